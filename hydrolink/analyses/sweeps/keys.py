"""The study keys that fire flow and outages share."""

from __future__ import annotations

import re
from typing import Annotated, Any, Literal

from pydantic import BeforeValidator, Field, WithJsonSchema

from hydrolink.readers.schema import Id, OneOrMore, Positive, Section, invalid
from hydrolink.study.analysis import Analysis
from hydrolink.water.run import WaterRun

_TIME = re.compile(r"(\d{1,5}):([0-5]\d)(?::([0-5]\d))?|(\d{1,5}(?:\.\d+)?)")


def _hours(value: Any) -> Any:
    if value == "peak":
        return value
    if not (found := _TIME.fullmatch(str(value).strip())):
        hint = "Write hours from the start of the run, as 7.5 or 7:30, or 'peak'."
        raise invalid(f"{value!r} is not a time", hint)
    hours, minutes, seconds, decimal = (float(part or 0) for part in found.groups())
    return decimal + hours + minutes / 60 + seconds / 3600


Time = Annotated[
    float | Literal["peak"],
    BeforeValidator(_hours),
    WithJsonSchema({"type": ["number", "string"], "x-type": "hours, H:MM or peak"}),
]
Pressure = Annotated[float, Field(ge=0, le=1000)]


class Fitting(Section):
    """Something on the network, which is placed by the model's IDs or on the map."""

    id: Id | None = Field(None, description="Its name.")
    x: float | None = Field(
        None, description="Easting, if no ID gives the location; a layer has its own coordinates."
    )
    y: float | None = Field(None, description="Northing.")

    @property
    def name(self) -> str:
        """Its ID, or else its coordinates."""
        return self.id or f"{self.x:.10g} {self.y:.10g}"


class Sweep(Analysis[WaterRun]):
    """The keys that fire flow and outages share."""

    scenarios: OneOrMore[Id] | None = Field(
        None, min_length=1, description="The scenarios to start from; by default all."
    )
    time_h: Time = Field(
        0, description="The time in the run whose state is used, or peak for the maximum demand."
    )
    snap_m: Positive = Field(
        50, description="How far a hydrant or valve placed on the map may be from the network."
    )
