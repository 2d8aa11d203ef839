"""The keys of a detention tank and its outlets."""

from __future__ import annotations

from typing import ClassVar, Literal, Self

from pydantic import Field, model_validator

from hydrolink.readers.ranges import Ranges
from hydrolink.readers.schema import Id, Positive, invalid
from hydrolink.works.framework.keys import AmountOrZero
from hydrolink.works.shared.placed import Placed
from hydrolink.works.shared.rain import RainedOn


class InvarianceKeys(Placed, RainedOn):
    """The keys of the work ``invariance``."""

    ranges: ClassVar = {
        "permeability_m_s": Ranges((1e-12, 1), (1e-7, 0.005)),
        "concentration_minutes": Ranges((0.5, 1440), (3, 120)),
        "runoff_before": Ranges((0, 1), (0.05, 0.7)),
    }
    required = ("discharge_l_s or zone",)
    required_with: ClassVar = {
        "infiltration_area_m2": ("permeability_m_s",),
        "permeability_m_s": ("infiltration_area_m2",),
    }

    discharge_l_s: AmountOrZero | None = Field(
        None, description="Allowed discharge; 0 if all the water must infiltrate."
    )
    zone: Id | None = Field(
        None, description="A zone of the pack, which gives the discharge and the minimum volume."
    )
    outlet: Literal["orifice", "constant"] = Field(
        "orifice", description="An orifice in the floor, or a pump or regulator of constant flow."
    )
    outlet_diameter_mm: Positive | None = Field(
        None, description="The orifice; by default the largest that is allowed."
    )
    infiltration_area_m2: Positive | None = Field(
        None, description="Area through which it infiltrates."
    )
    permeability_m_s: Positive | None = Field(
        None, description="Design permeability of that ground."
    )
    depth_m: Positive = Field(1, description="Depth of water when the tank is full.")
    volume_m3: Positive | None = Field(None, description="The volume adopted; by default designed.")
    concentration_minutes: Positive | None = Field(
        None, description="Time of concentration; by default the pack's time of entry."
    )
    runoff_before: Positive | None = Field(
        None, le=1, description="Runoff coefficient before the development, if not the pack's."
    )

    @model_validator(mode="after")
    def _can_empty(self) -> Self:
        if self.discharge_l_s == 0 and not self.permeability_m_s:
            hint = "Allow a discharge, or give infiltration_area_m2 and permeability_m_s."
            raise invalid("the tank would never empty", hint, "discharge_l_s")
        if self.outlet_diameter_mm and self.outlet != "orifice":
            raise invalid("only an orifice has a diameter", "Remove one of the two.", "outlet")
        return self
