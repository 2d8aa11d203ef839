"""The elements of a pressurised network that is described in the study."""

from __future__ import annotations

from typing import Literal, Self

from pydantic import Field, model_validator

from hydrolink.readers.schema import Id, NonNegative, OneOrMore, Positive, invalid
from hydrolink.rules.fittings import Fittings
from hydrolink.rules.materials import Material
from hydrolink.study.elements import Link, Node
from hydrolink.works.shared.pump_curve import CurvePoints

PipeRole = Literal["distribution", "main", "fitting"]

VALVE_SETTINGS = {
    "pressure_reducing": ("PRV", "pressure_m"),
    "pressure_sustaining": ("PSV", "pressure_m"),
    "flow_control": ("FCV", "flow_l_s"),
    "throttle": ("TCV", "loss_coefficient"),
}
"""For each type of valve, EPANET's name and the key that sets it."""


class Junction(Node):
    """A point where pipes meet or water is drawn."""

    elevation_m: float = Field(description="Ground level.")
    demand_l_s: float = Field(0, description="Mean demand, where rules do not set it.")
    population: NonNegative | None = Field(None, description="Inhabitants that it serves.")
    building_height_m: NonNegative | None = Field(None, description="Tallest building served.")
    supplies: OneOrMore[Id] = Field([], description="Demand zones whose whole flow it draws.")


class Reservoir(Node):
    """A water level that stays fixed: a source, or a tank that a main delivers to."""

    head_m: float = Field(description="Water level above datum.")


class Tank(Node):
    """A round tank whose level follows its inflow and outflow."""

    elevation_m: float = Field(description="Level of its floor.")
    diameter_m: Positive = Field(description="Inner diameter.")
    level_m: NonNegative = Field(description="Depth of water at the start.")
    level_min_m: NonNegative = Field(0, description="Depth at which it stops supplying.")
    level_max_m: Positive = Field(description="Depth at which it is full.")

    @model_validator(mode="after")
    def _levels_in_order(self) -> Self:
        if not self.level_min_m <= self.level_m <= self.level_max_m:
            raise invalid("level_m is outside level_min_m to level_max_m", "Correct it.", "level_m")
        return self


class Pipe(Link):
    """A pipe. Its roughness is given, or follows from its material and the scenario's condition."""

    length_m: Positive = Field(description="Length.")
    diameter_mm: Positive | None = Field(
        None, description="Inner diameter; if left out, it is chosen under the study's sizing key."
    )
    material: Material | None = Field(None, description="Material, in English or Italian.")
    roughness_mm: Positive | None = Field(None, description="Absolute roughness, new or used.")
    hazen_williams_c: Positive | None = Field(
        None, description="Hazen-Williams C instead, if every pipe has one."
    )
    fittings: Fittings = Field({}, description="Named fittings, and how many of each.")
    loss_coefficient: NonNegative = Field(0, description="K of further local losses.")
    status: Literal["open", "closed", "check_valve"] = Field("open", description="Its status.")
    role: PipeRole = Field(
        "distribution",
        description="Which velocity limits apply; a fitting, such as a meter run, has none.",
    )


class Pump(Link):
    """A pump, which may be switched by the level of a tank."""

    curve: CurvePoints | None = Field(None, description="Its duty point, or its curve.")
    power_kw: Positive | None = Field(None, description="Constant hydraulic power instead.")
    status: Literal["open", "closed"] = Field("open", description="Its initial status.")
    tank: Id | None = Field(None, description="The tank that switches it.")
    start_level_m: NonNegative | None = Field(None, description="It starts below this depth.")
    stop_level_m: NonNegative | None = Field(None, description="It stops above this depth.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("curve", "power_kw")
        if len(self.given("tank", "start_level_m", "stop_level_m")) not in (0, 3):
            raise invalid(
                "tank, start_level_m and stop_level_m must be given together", "Give all three."
            )
        if self.tank and (self.start_level_m or 0) >= (self.stop_level_m or 0):
            raise invalid("the pump must start below where it stops", "Swap them.", "stop_level_m")
        return self


class Valve(Link):
    """A regulating valve, with the one setting that its type takes."""

    type: Literal["pressure_reducing", "pressure_sustaining", "flow_control", "throttle"] = Field(
        description="What it regulates."
    )
    diameter_mm: Positive = Field(description="Inner diameter.")
    pressure_m: NonNegative | None = Field(None, description="Pressure that it holds.")
    flow_l_s: NonNegative | None = Field(None, description="Flow that it passes.")
    supplies: OneOrMore[Id] = Field([], description="Demand zones whose flow it passes instead.")
    loss_coefficient: NonNegative | None = Field(None, description="K of a throttle.")

    @model_validator(mode="after")
    def _setting_fits_type(self) -> Self:
        settings = "pressure_m", "flow_l_s", "supplies", "loss_coefficient"
        self.require_one(*settings)
        (given,), needed = self.given(*settings), VALVE_SETTINGS[self.type][1]
        if needed != {"supplies": "flow_l_s"}.get(given, given):
            raise invalid(f"a {self.type} valve is not set by {given}", f"Give {needed}.", given)
        return self
