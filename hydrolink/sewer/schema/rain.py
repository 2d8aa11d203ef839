"""The rainfall curves that design storms come from, and measured rain."""

from __future__ import annotations

import functools
from typing import Literal, Self

from pydantic import Field, model_validator

from hydrolink.readers.dates import Moment
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import NonNegative, Positive, Section, invalid
from hydrolink.works.rain_curve.curves import Curves
from hydrolink.works.rain_curve.keys import SOURCES, RainStatistics


class RainCurve(Section):
    """h = a·tⁿ for one return period, with h in mm and t in hours."""

    return_period_years: Positive = Field(description="Return period.")
    a: Positive = Field(le=1000, description="Depth in one hour, in mm.")
    n: float = Field(gt=0, le=1, description="Exponent of the duration.")


class Rain(RainStatistics):
    """Where design storms come from. A bare name stands for ``city``."""

    short_key = "city"

    city: Literal["rome"] | None = Field(None, description="A city whose curves LG 007 gives.")
    area_km2: NonNegative | None = Field(
        None, description="Basin that reduces the city's curves; by default the subcatchments'."
    )
    curves: Rows[RainCurve] | None = Field(None, description="Your own curves instead.")

    @functools.cached_property
    def statistics(self) -> Curves | None:
        """The curves of a gauge or a region, if it has them."""
        return Curves(self) if self.given(*SOURCES) else None

    @model_validator(mode="after")
    def _one_source(self) -> Self:
        self.require_one("city", "curves", *SOURCES)
        if not self.city:
            self.require_one("area_km2", *self.given("curves", *SOURCES))
        if not self.given(*SOURCES):
            for key in self.given(*RainStatistics.model_fields):
                raise invalid(f"{key} applies only to a gauge or a region", "Remove it.", key)
        periods = [curve.return_period_years for curve in self.curves or ()]
        if self.curves == [] or len(set(periods)) < len(periods):
            raise invalid("each return period needs one curve", "Correct the list.", "curves")
        return self


class RainReading(Section):
    """Rain in one interval. Intervals are of equal length, and dry ones may be left out."""

    time: Moment | None = Field(None, description="Date and time at which the interval starts.")
    elapsed_minutes: NonNegative | None = Field(
        None, description="Alternatively, the time since the first reading."
    )
    depth_mm: NonNegative = Field(le=1000, description="Depth in the interval.")

    @model_validator(mode="after")
    def _one_clock(self) -> Self:
        self.require_one("time", "elapsed_minutes")
        return self
