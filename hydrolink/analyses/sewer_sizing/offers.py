"""The pipes on offer for a sewer."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.rules.pack import Pack
from hydrolink.rules.prices import Offer, bearing, plain_offers


def sewer_offers(
    catalogue: Sequence[Offer] | None, pack: Pack, minimum_mm: float = 0
) -> dict[float, Offer]:
    """The cheapest offer of each diameter, narrowest first; by default the pack's.

    The keys are in mm, rounded so that a diameter finds its offer after a conversion to metres.
    """
    every = catalogue or plain_offers(pack, "sizing.sewer_diameters_mm")
    for offer in every:
        for key in offer.given("material", "roughness_mm", "hazen_williams_c"):
            hint = "Give the conduits their material, and remove it from the catalogue."
            raise offer.error(f"a sewer's catalogue cannot set {key}", hint, key)
    offers: dict[float, Offer] = {}
    for offer in bearing((each for each in every if each.diameter_mm >= minimum_mm), 0):
        offers.setdefault(round(offer.diameter_mm, 6), offer)
    return offers
