"""The keys by which a work names the pipes that it may choose from."""

from __future__ import annotations

from collections.abc import Callable

from pydantic import Field

from hydrolink.core.text import Text
from hydrolink.core.units import METRES_PER_BAR
from hydrolink.formulas.friction import velocity
from hydrolink.formulas.pipe_laws import Law
from hydrolink.readers.rows import Rows
from hydrolink.rules import bounds, materials
from hydrolink.rules.materials import Condition
from hydrolink.rules.prices import INDICATIVE, Offer, bearing, built_in_offers
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.commercial import OfMaterial
from hydrolink.works.shared.loss_laws import LAWS

_OWN_ROUGHNESS = Text(
    "Where the catalogue gives a pipe's roughness, its head loss uses that. The roughness above "
    "gives the theoretical diameters."
)


class Offered(OfMaterial):
    """Pipes from the user's catalogue, or else from the material's."""

    catalogue: Rows[Offer] | None = Field(
        None, description="Pipes to choose from, with prices, instead of the material's own."
    )

    def offers(self, sheet: Sheet, head_in: Callable[[float], float] = lambda _: 0) -> list[Offer]:
        """The pipes of the class that withstand the pressure head, smallest first."""
        every = self.catalogue
        if not every:
            if self.material is None:
                raise self.error("there is nothing to choose from", "Give material or catalogue.")
            every = built_in_offers(self.material, sheet.pack)
            sheet.notes.append(INDICATIVE)
        strong = (o for o in every if o.bears(head_in(o.diameter_mm) / METRES_PER_BAR))
        if not (chosen := bearing(strong, self.class_bar or 0)):
            raise ValueError("no available pipe has a high enough pressure class")
        return chosen

    def law_of(self, sheet: Sheet, offer: Offer, law: Law, condition: Condition = "used") -> Law:
        """The loss formula for one pipe of the catalogue.

        The pipe's own coefficient comes first, then one given for the work, then its material's.
        """
        is_colebrook = law.name == "colebrook"
        own = getattr(offer, key := LAWS[law.name].key, None)
        if not (own or self.given("roughness_mm", key)) and offer.material != self.material:
            found = materials.coefficient(law.name, offer.material, condition, None)
            if is_colebrook and offer.material:
                found = materials.roughness(offer.material, condition)
            own = found[0] if found else None
        if own is None:
            return law
        sheet.notes.append(_OWN_ROUGHNESS)
        return law._replace(coefficient=own / 1000 if is_colebrook else own)


def slow_enough(sheet: Sheet, offers: list[Offer], flow: float) -> list[Offer]:
    """The offers in which a flow in m³/s meets the maximum velocity, or else the largest."""
    maximum = bounds.maximum(sheet.judge, "water.velocity_max")
    return [o for o in offers if velocity(flow, o.diameter_mm / 1000) <= maximum] or offers[-1:]
