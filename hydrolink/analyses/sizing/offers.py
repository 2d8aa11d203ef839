"""The pipes to be sized, and the catalogue pipes that are available for each."""

from __future__ import annotations

import functools

from hydrolink.analyses.sizing.keys import SizingKeys
from hydrolink.core.errors import listing
from hydrolink.rules.pack import Pack
from hydrolink.rules.prices import Offer, bearing, built_in_offers
from hydrolink.water.model.base import BaseModel

MAX_PIPES = 20_000


def offers_by_pipe(sizing: SizingKeys, base: BaseModel, pack: Pack) -> dict[str, list[Offer]]:
    """The offers for each pipe to be sized, of every class, in the model's order of pipes."""

    @functools.cache
    def offered(material: str) -> list[Offer]:
        try:
            every = sizing.catalogue or built_in_offers(material, pack)
        except ValueError as error:
            raise sizing.error(str(error), "Give sizing a catalogue or another material.") from None
        require_usable_roughness(every, base.inventory.roughness_column)
        wide = [offer for offer in every if offer.diameter_mm >= sizing.min_diameter_mm]
        if not bearing(wide, sizing.class_bar):
            raise sizing.error(
                "no available pipe has a large enough diameter and pressure class",
                "Ask for a smaller diameter.",
            )
        return [offer for offer in wide if offer.bears(sizing.class_bar)]

    materials = base.network.links["material"][_chosen(sizing, base)]
    if not (sizing.catalogue or sizing.material) and len(bare := materials.index[materials == ""]):
        cause = f"there is nothing to choose from for {listing(bare)}"
        raise sizing.error(cause, "Give sizing a catalogue or a material.")
    return {pipe: offered(sizing.material or own) for pipe, own in materials.items()}


def _chosen(sizing: SizingKeys, base: BaseModel) -> list[str]:
    links = base.network.links
    pipes = links[links["type"] == "pipe"]
    chosen = set(base.unsized_pipes)
    if sizing.pipes:
        chosen |= set(sizing.pipes.pick(pipes, "pipe", sizing.place("pipes")))
    elif sizing.repair or not chosen:
        chosen = set(pipes.index)
    locked = sizing.locked.pick(pipes, "pipe", sizing.place("locked")) if sizing.locked else []
    if bare := [pipe for pipe in locked if pipe in base.unsized_pipes]:
        cause = f"a locked pipe needs a diameter: {listing(bare)}"
        raise sizing.error(cause, "Give it one, or unlock it.", "locked")
    if not (chosen := chosen.difference(locked)):
        raise sizing.error("no pipe is left to size", "Lock fewer pipes.", "locked")
    if len(chosen) > MAX_PIPES:
        cause = f"there are {len(chosen):,} pipes to size, over the limit of {MAX_PIPES:,}"
        raise sizing.error(cause, "Choose some with 'pipes', or lock others.")
    return [pipe for pipe in pipes.index if pipe in chosen]


def require_usable_roughness(offers: list[Offer], column: str) -> None:
    """Refuse a catalogue whose roughness is for another head-loss formula than the model's."""
    for offer in offers:
        if (given := offer.given("roughness_mm", "hazen_williams_c")) and column not in given:
            cause = f"the model's head-loss formula takes {column}, not {given[0]}"
            raise offer.error(cause, "Give that in the catalogue, or remove the column.", given[0])
