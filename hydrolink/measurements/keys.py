"""How a study names its measurements."""

from __future__ import annotations

import datetime as dt
import zoneinfo
from typing import Annotated, Any, ClassVar, Literal

from pydantic import AfterValidator, Field, ValidationInfo, field_validator

from hydrolink.measurements.clock import offset_in
from hydrolink.readers.dates import typed_moment
from hydrolink.readers.ranges import Ranges
from hydrolink.readers.schema import Id, OneOrMore, Section, invalid
from hydrolink.readers.source import Source


def _known_zone(name: str) -> str:
    try:
        if offset_in(name, whole=True) is None:
            zoneinfo.ZoneInfo(name)
    except (zoneinfo.ZoneInfoNotFoundError, ValueError, OSError):
        hint = "Give one such as Europe/Rome, UTC or UTC+1."
        raise invalid(f"{name!r} is not a time zone", hint) from None
    return name


class SensorRow(Section):
    """What a tag of the telemetry measures, and where."""

    ranges: ClassVar = {"height_m": Ranges((-1000, 1000), (-10, 30))}

    tag: Id = Field(description="Its name in the measurements.")
    element_id: Id | None = Field(None, description="Its node or link; by default the tag.")
    element_type: Literal["node", "link"] | None = Field(
        None, description="Needed only where a node and a link share the ID."
    )
    quantity: str | None = Field(None, description="pressure, head, level, depth or flow.")
    unit: str | None = Field(None, description="Unit of its readings, such as bar or m3/h.")
    height_m: float | None = Field(
        None, description="Its height above the node's elevation or invert; negative if below."
    )
    elevation_m: float | None = Field(None, description="Its own elevation, instead of height_m.")
    reversed: bool = Field(
        False, description="Whether the meter's positive direction is opposite to the link's."
    )


class MeasuredFile(Source):
    """A table of readings, or a calibration file of EPANET or SWMM. A bare path is ``file``."""

    quantity: str | None = Field(
        None, description="The quantity that it contains, where the file does not say."
    )
    unit: str | None = Field(None, description="Unit of its readings, where the file does not say.")
    time_zone: Annotated[str, AfterValidator(_known_zone)] | None = Field(
        None, description="Zone of its clock, such as UTC; by default the file shows it."
    )


class Telemetry(Section):
    """Files of readings, and what their tags stand for. A bare path is ``measured``."""

    measured: OneOrMore[MeasuredFile] = Field(min_length=1, description="The files of readings.")
    sensors: list[SensorRow] | Source | None = Field(
        None, description="The element, quantity, unit and height of each tag: a list or a table."
    )

    @classmethod
    def shorthand(cls, value: Any) -> Any:
        return {"measured": value}


class MeasuredRun(Telemetry):
    """Measurements, and the run that they belong to."""

    scenario: Id | None = Field(
        None, description="The scenario that was measured; needed if the study has several."
    )
    start: dt.datetime | Literal["latest"] | None = Field(
        None, description="Date and time at which the run starts, or latest for the last readings."
    )

    @field_validator("start", mode="before")
    @classmethod
    def _moment(cls, value: Any, info: ValidationInfo) -> Any:
        return value if value == "latest" else typed_moment(value, info)
