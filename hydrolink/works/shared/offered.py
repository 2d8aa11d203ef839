"""The keys by which a work names the pipes that it may choose from."""

from __future__ import annotations

from collections.abc import Callable

from pydantic import Field

from hydrolink.core.units import METRES_PER_BAR
from hydrolink.formulas.friction import velocity
from hydrolink.readers.rows import Rows
from hydrolink.rules import bounds
from hydrolink.rules.prices import INDICATIVE, Offer, bearing, built_in_offers
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.commercial import OfMaterial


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


def slow_enough(sheet: Sheet, offers: list[Offer], flow: float) -> list[Offer]:
    """The offers in which a flow in m³/s does not fail for its velocity, or else the widest."""
    maximum = bounds.maximum(sheet.judge, "water.velocity_max")
    return [o for o in offers if velocity(flow, o.diameter_mm / 1000) <= maximum] or offers[-1:]
