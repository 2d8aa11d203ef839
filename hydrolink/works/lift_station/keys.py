"""The keys of a lift station and of its rising main."""

from __future__ import annotations

import itertools
from typing import Annotated, ClassVar, Literal, Self

from pydantic import Field, model_validator

from hydrolink.core.text import Text
from hydrolink.formulas.pipe_laws import hazen_williams_gradient
from hydrolink.readers.schema import Count, OneOrMore, Positive, invalid
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.parts import PressurePipe
from hydrolink.works.shared.placed import Placed
from hydrolink.works.shared.pump_curve import CurvePoints


class RisingMain(PressurePipe):
    """The pipe from the pumps to the delivery."""

    at_most_one = ("roughness_mm or hazen_williams_c",)

    hazen_williams_c: float | None = Field(None, ge=40, le=170, description="C, instead of ε.")
    each_pump: bool = Field(False, description="Whether each pump has one of its own.")

    @model_validator(mode="after")
    def _has_a_roughness(self) -> Self:
        return self if self.hazen_williams_c else super()._has_a_roughness()  # type: ignore[operator]

    def _friction_loss(self, flow_l_s: float) -> float:
        if (c := self.hazen_williams_c) is None:
            return super()._friction_loss(flow_l_s)
        gradient = hazen_williams_gradient(flow_l_s / 1000, self.diameter_mm / 1000, c)
        return float(self.length_m * gradient)

    def _write_wall(self, sheet: Sheet) -> None:
        if not sheet.optional("C", Text("Hazen-Williams coefficient"), "hazen_williams_c", self):
            super()._write_wall(sheet)

    def _write_friction(self, sheet: Sheet, flow: str) -> tuple[str, str]:
        if self.hazen_williams_c is None:
            return super()._write_friction(sheet, flow)
        formula = f"10.675 * L * ({flow} / 1000)**1.852 / (C**1.852 * (D / 1000)**4.8704)"
        sheet.calculate("Y_f", Text("Friction loss"), "m", formula, clause="Baciacavallo §3")
        return "Y_f + K * V**2 / (2 * g)", ""


class StationKeys(Placed):
    """The keys of a lift station. Levels are above datum."""

    required = ("stop_level_m or inlet_invert_m or at",)
    at_most_one = ("at or inlet_invert_m", "at or ground_m")
    required_with: ClassVar = {
        "curve or delivery_level_m or efficiency_pct": ("main",),
        "main": ("delivery_level_m",),
        "start_levels_m": ("stop_level_m",),
    }

    inflow_l_s: Amount = Field(description="Maximum inflow.")
    duty_pumps: Annotated[Count, Field(ge=1, le=12)] = Field(
        1, description="Equal pumps that run together."
    )
    standby_pumps: Annotated[Count, Field(le=12)] = Field(1, description="Standby pumps.")
    rotation: bool = Field(False, description="Whether all its pumps take turns, standby included.")
    pump_flow_l_s: Positive | None = Field(
        None, description="Constant flow of each; by default its curve's, or the inflow's share."
    )
    curve: CurvePoints | None = Field(None, description="One pump's duty point, or its curve.")
    efficiency_pct: float | None = Field(None, ge=5, le=100, description="Overall efficiency.")
    starts_per_h: float = Field(
        ge=1, le=60, description="Maximum starts per hour that the manufacturer allows."
    )
    area_m2: Positive = Field(description="Plan area of the wet well.")
    method: Literal["exact", "baciacavallo", "lg007"] = Field(
        "exact", description="Which volumes set the levels; in lg007 the stops are staggered too."
    )
    stop_level_m: float | None = Field(
        None, description="Lowest stop level; by default as high as the inlet allows."
    )
    start_levels_m: OneOrMore[float] | None = Field(
        None, description="Start levels to verify, instead of those of the method."
    )
    submergence_m: Positive | None = Field(None, description="From the stop level to the floor.")
    inlet_invert_m: float | None = Field(None, description="Invert of the inlet, if not 'at' one.")
    ground_m: float | None = Field(None, description="Ground level, if it is not 'at' a manhole.")
    delivery_level_m: float | None = Field(None, description="Level that the main lifts to.")
    main: RisingMain | None = Field(None, description="The rising main.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.rotation and self.duty_pumps + self.standby_pumps < 2:
            raise invalid("one pump cannot rotate", "Add a standby pump.", "rotation")
        if self.start_levels_m is not None:
            levels = [self.stop_level_m or 0, *self.start_levels_m]
            rising = all(low < high for low, high in itertools.pairwise(levels))
            if len(self.start_levels_m) != self.duty_pumps or not rising:
                hint = "Give one for each duty pump, rising from above the stop level."
                raise invalid("the start levels do not fit the pumps", hint, "start_levels_m")
        return self
