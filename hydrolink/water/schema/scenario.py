"""A scenario of a pressurised network, and the changes that it can make."""

from __future__ import annotations

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from hydrolink.readers.keys import Keys
from hydrolink.readers.schema import NonNegative, OneOrMore, Positive, invalid
from hydrolink.rules.cases import WaterCase
from hydrolink.rules.materials import Condition, Material
from hydrolink.rules.selection import Selection
from hydrolink.study.population import Year
from hydrolink.study.scenarios import Change, Matrix, Scenario


class WaterChange(Change, Keys):
    """New values for some zones, nodes or links."""

    at_most_one = ("demand_factor or demand_l_s",)

    KEYS: ClassVar = {
        "zones": ("demand_factor", "demand_l_s"),
        "nodes": ("demand_factor", "demand_l_s", "add_demand_l_s", "head_m", "level_m"),
        "links": (
            *("diameter_mm", "material", "roughness_mm", "hazen_williams_c"),
            *("speed", "pressure_m", "flow_l_s", "loss_coefficient", "status"),
        ),
    }

    zones: Selection | None = Field(None, description="The demand zones to change.")
    nodes: Selection | None = Field(None, description="The nodes to change.")
    links: Selection | None = Field(None, description="The links to change.")
    demand_factor: NonNegative | None = Field(None, description="Multiplies the demand.")
    demand_l_s: float | None = Field(None, description="A constant demand for each, instead.")
    add_demand_l_s: float | None = Field(None, description="A constant demand added to each.")
    head_m: float | None = Field(None, description="A reservoir's level.")
    level_m: NonNegative | None = Field(None, description="A tank's depth at the start.")
    diameter_mm: Positive | None = Field(None, description="Inner diameter of a pipe or valve.")
    material: Material | None = Field(None, description="A pipe's material.")
    roughness_mm: Positive | None = Field(None, description="Roughness, under Darcy-Weisbach.")
    hazen_williams_c: Positive | None = Field(None, description="C, under Hazen-Williams.")
    speed: Positive | None = Field(None, description="A pump's relative speed.")
    pressure_m: NonNegative | None = Field(None, description="A pressure valve's setting.")
    flow_l_s: NonNegative | None = Field(None, description="A flow valve's setting.")
    loss_coefficient: NonNegative | None = Field(None, description="A throttle's setting.")
    status: Literal["open", "closed"] | None = Field(
        None, description="Kept for the whole run, whatever the model's controls say."
    )


class WaterScenario(Scenario):
    """One state of the network to simulate and check."""

    case: WaterCase = Field("as_is", description="Demand case; as_is keeps the model's own.")
    year: Year | None = Field(None, description="Design year, for projected populations.")
    condition: Condition | None = Field(None, description="Pipes new, or used (the default).")
    duration_h: NonNegative | None = Field(
        None, le=24 * 366, description="Length of the run, 0 for steady; by default the model's."
    )
    demand_model: Literal["demand_driven", "pressure_driven"] | None = Field(
        None,
        description="Whether demand falls when the pressure is low; by default as in the model.",
    )
    required_pressure_m: float | None = Field(
        None, ge=0.1, description="Pressure-driven: the pressure for full demand."
    )
    changes: list[WaterChange] = Field([], description="Changes, after those inherited.")

    @model_validator(mode="after")
    def _pressure_fits_model(self) -> Self:
        if self.demand_model == "demand_driven" and self.required_pressure_m is not None:
            cause = "a demand-driven run has no required pressure"
            hint = "Remove it. The minimum pressure to check is water.pressure_min, under 'limits'."
            raise invalid(cause, hint, "required_pressure_m")
        return self


class WaterMatrix(Matrix):
    """Every combination of these keys, named by their values joined with '-'."""

    case: OneOrMore[WaterCase] | None = Field(None, description="Demand cases.")
    year: OneOrMore[Year] | None = Field(None, description="Design years.")
    condition: OneOrMore[Condition] | None = Field(None, description="Pipe conditions.")
