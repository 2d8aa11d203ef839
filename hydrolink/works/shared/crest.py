"""A weir's crest: thin, broad or notched, and free or drowned."""

from __future__ import annotations

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from hydrolink.core.numerics.roots import reach
from hydrolink.core.text import Text
from hydrolink.formulas import weirs
from hydrolink.readers.keys import Keys
from hydrolink.readers.quantities import CREST
from hydrolink.readers.schema import Count, Positive, invalid
from hydrolink.works.framework.sheet import Sheet

_V_NOTCH = "0.0000448 * n * (1000 * h)**(5 / 2)"


class Crest(Keys):
    """A rectangular weir, or a row of 90° V-notches."""

    ranges: ClassVar = {"length_m": CREST}
    at_most_one = ("thickness_m or mu",)

    length_m: Positive | None = Field(None, description="Length of a rectangular crest.")
    thickness_m: Positive | None = Field(
        None, description="Thickness of a broad crest, along the flow; a thin plate if left out."
    )
    notches: Annotated[Count, Field(ge=1)] | None = Field(
        None, description="Number of 90° V-notches, instead of a rectangular crest."
    )
    mu: Positive | None = Field(
        None, le=1, description="Discharge coefficient in free flow, if not the pack's."
    )

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        for key in self.given("length_m", "thickness_m", "mu") if self.notches else ():
            raise invalid(f"{key} does not apply to V-notches", "Remove it, or notches.", key)
        return self


class Rating:
    """The relation between a crest's head and its flow, with its steps on a sheet.

    ``tail`` is the level downstream over the crest, in m. A drowned rectangular weir passes the
    smaller of the free and the drowned flow, because the two formulas do not agree at the crest.
    """

    def __init__(self, sheet: Sheet, crest: Crest, tail: float) -> None:
        self.sheet, self.crest, self.tail = sheet, crest, max(tail, 0)
        if crest.notches:
            sheet.input("n", Text("Number of V-notches"), "notches", crest)
            return
        sheet.optional("L", Text("Length of the crest"), "length_m", crest)
        broad = sheet.optional("s", Text("Thickness of the crest"), "thickness_m", crest)
        self.mu = sheet.parameter("mu_0" if broad else "mu", "weir.thin_coefficient", "mu", crest)
        if self.tail:
            self.mu_drowned = sheet.parameter("mu_d", "weir.drowned_coefficient")

    def flow(self, head: float) -> float:
        """The flow in l/s at a head; per metre of crest if the length is not known."""
        return self._law(head)[0]

    def head(self, flow_l_s: float) -> float:
        """The level upstream, in m over the crest."""
        return reach(self.flow, flow_l_s, self.tail)

    def write(self, symbol: str, name: Text, value: float, unit: str, head: float) -> float:
        """Record the step for whichever of ``Q``, ``h`` and ``L`` was the unknown."""
        _, formula, clause = self._law(head)
        formula = formula if symbol == "Q" else f"Q == {formula}"
        return self.sheet.step(symbol, name, value, unit, formula, clause=clause)

    def _law(self, head: float) -> tuple[float, str, str]:
        if notches := self.crest.notches:
            flow = 1000 * notches * weirs.submerged_v_notch_flow(head, self.tail)
            if self.tail:
                return flow, f"{_V_NOTCH} * (1 - (h_2 / h)**(5 / 2))**0.385", "Villemonte"
            return flow, _V_NOTCH, "LG 007 (10.6)"
        length, mu, written = self.crest.length_m or 1, self.mu, "mu"
        if thickness := self.crest.thickness_m:
            mu = weirs.broad_coefficient(head, thickness, mu)
            written = "mu_0 * min(1, 0.7 + 0.185 * h / s)"
        flow = 1000 * weirs.weir_flow(length, head, mu)
        free = flow, f"1000 * {written} * L * h * sqrt(2 * g * h)", "LG 007 (10.5)"
        if not self.tail:
            return free
        flow = 1000 * weirs.submerged_weir_flow(
            length, head - self.tail, self.tail, self.mu_drowned
        )
        formula = "1000 * mu_d * L * (h_2 + 2 / 3 * (h - h_2)) * sqrt(2 * g * (h - h_2))"
        return min(free, (flow, formula, "Baciacavallo §3.4"))
