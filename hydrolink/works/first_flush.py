"""The threshold of a first-flush separator on a storm sewer."""

from __future__ import annotations

import math
from typing import Self

from pydantic import Field, model_validator

from hydrolink.core.text import Text
from hydrolink.formulas import sections
from hydrolink.readers.schema import Positive, invalid
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.parts import GravityPipe, lacking

_RULE = "overflow.threshold"
_CLAUSE = "LG 007 (7.8)"


class FirstFlush(Work):
    """The first rain, which must all reach the foul sewer, and the crest that holds it back."""

    title = Text("First-flush threshold")

    area_ha: Amount = Field(description="Area drained.")
    runoff_coefficient: Positive = Field(1, le=1, description="Share of the rain that runs off.")
    rain_mm: Positive | None = Field(
        None, description="Depth of the first rain, if not the pack's."
    )
    duration_minutes: Positive | None = Field(None, description="Its duration, if not the pack's.")
    sewer: GravityPipe | None = Field(
        None, description="The storm sewer, where the flow goes on in it with no throttle."
    )
    crest_height_m: Positive | None = Field(
        None, description="Height of the crest over its invert."
    )

    @model_validator(mode="after")
    def _crest_is_inside(self) -> Self:
        if self.sewer and (self.crest_height_m or 0) >= self.sewer.diameter_mm / 1000:
            cause = "the crest is not below the sewer's crown"
            raise invalid(cause, "Give it in m.", "crest_height_m")
        return self

    def design(self, sheet: Sheet) -> None:
        sheet.input("S", Text("Area drained"), "area_ha")
        sheet.input("phi", Text("Runoff coefficient"), "runoff_coefficient")
        sheet.parameter("h_p", "first_flush.rain_mm", "rain_mm")
        sheet.parameter("t", "first_flush.duration_minutes", "duration_minutes")
        sheet.calculate("W", Text("First-flush volume"), "m³", "10 * phi * S * h_p")
        flow = sheet.calculate("Q_t", Text("First-flush flow"), "l/s", "1000 * W / (60 * t)")
        start = self._crest(sheet, self.sewer) if self.sewer else None
        sheet.check(_RULE, start, minimum=flow, note=lacking(self, "sewer", "crest_height_m"))

    def _crest(self, sheet: Sheet, sewer: GravityPipe) -> float | None:
        """Record the minimum crest, and return the flow at which the one given starts to spill."""
        shape, slope, wall = sewer.write(sheet)
        minimum = sections.normal_depth(shape, sheet["Q_t"] / 1000, slope, wall)
        if math.isnan(minimum):
            sheet.notes.append(Text("The sewer cannot carry the first flush with a free surface."))
        else:
            name, note = Text("Minimum height of the crest"), Text("Depth of uniform flow")
            sheet.step("c_min", name, minimum, "m", clause=_CLAUSE, note=note)
        if (crest := sheet.optional("c", Text("Height of the crest"), "crest_height_m")) is None:
            return None
        flow = 1000 * sections.uniform_flow(shape, crest, slope, wall)
        name = Text("Flow at which it starts to spill")
        return sheet.step("Q_0", name, flow, "l/s", clause=_CLAUSE)
