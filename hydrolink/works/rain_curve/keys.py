"""Where a rain curve comes from. A study's ``rain`` has these keys too."""

from __future__ import annotations

from typing import Annotated, ClassVar, Literal

from pydantic import Field

from hydrolink.readers.dates import Moment
from hydrolink.readers.ranges import Ranges
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Count, NonNegative, OneOrMore, Positive, Section

SOURCES = "annual_maxima", "gauge_series", "regional_gev"

DURATIONS_H = {f"depth_{n}min_mm": n / 60 for n in (5, 10, 15, 20, 30, 45)}
DURATIONS_H |= {f"depth_{n}h_mm": n for n in (1, 2, 3, 6, 12, 24)}

Period = Annotated[float, Field(gt=1)]


def _headings(key: str) -> tuple[str, ...]:
    """The column headings that hydrological yearbooks use for a duration: 1h, 3 ore, 15 min."""
    hours = DURATIONS_H[key]
    number, units = (hours, "h ora ore") if hours >= 1 else (60 * hours, "min minuti")
    return tuple(f"{number:.0f}{gap}{unit}" for unit in units.split() for gap in ("", "_"))


class AnnualMaxima(Section):
    """One year's maximum depth for each duration. Column headings may be 1h, 3 ore or 15 min."""

    headings: ClassVar = {"year": ("anno",), **{key: _headings(key) for key in DURATIONS_H}}
    ranges: ClassVar = dict.fromkeys(DURATIONS_H, Ranges((0, 2000), (2, 600)))

    year: Count = Field(description="The year.")
    depth_5min_mm: Positive | None = Field(None, description="In 5 minutes.")
    depth_10min_mm: Positive | None = Field(None, description="In 10 minutes.")
    depth_15min_mm: Positive | None = Field(None, description="In 15 minutes.")
    depth_20min_mm: Positive | None = Field(None, description="In 20 minutes.")
    depth_30min_mm: Positive | None = Field(None, description="In 30 minutes.")
    depth_45min_mm: Positive | None = Field(None, description="In 45 minutes.")
    depth_1h_mm: Positive | None = Field(None, description="In 1 h.")
    depth_2h_mm: Positive | None = Field(None, description="In 2 h.")
    depth_3h_mm: Positive | None = Field(None, description="In 3 h.")
    depth_6h_mm: Positive | None = Field(None, description="In 6 h.")
    depth_12h_mm: Positive | None = Field(None, description="In 12 h.")
    depth_24h_mm: Positive | None = Field(None, description="In 24 h.")


class GaugeReading(Section):
    """Rain in one interval of a gauge's record. Intervals are equal; dry ones may be left out."""

    headings: ClassVar = {"time": ("data", "data_ora"), "depth_mm": ("pioggia", "pioggia_mm")}

    time: Moment = Field(description="Date and time of the interval.")
    depth_mm: NonNegative | None = Field(None, description="Depth; empty if it was not measured.")


class RegionalGev(Section):
    """A region's published parameters for one place: h = a₁·w_T·tⁿ."""

    ranges: ClassVar = {
        "a1_mm": Ranges((0.01, 1000), (10, 100)),
        "alpha": Ranges((0.001, 5), (0.15, 0.5)),
        "kappa": Ranges((-1, 1), (-0.3, 0.2)),
        "epsilon": Ranges((0.001, 5), (0.7, 0.95)),
    }

    a1_mm: Positive = Field(description="Mean of the annual maximum depth in one hour.")
    n: float = Field(gt=0, lt=1, description="Exponent of the duration.")
    alpha: Positive = Field(description="Scale of the growth curve w_T.")
    kappa: float = Field(
        description="Its shape; under 0 for a heavy tail, 0 for a Gumbel distribution."
    )
    epsilon: Positive = Field(description="Its position.")


class RainStatistics(Section):
    """The keys from which a curve is calculated for any return period."""

    ranges: ClassVar = {"n_under_hour": Ranges((0.001, 1), (0.3, 0.8))}

    annual_maxima: Rows[AnnualMaxima] | None = Field(None, description="A gauge's annual maxima.")
    gauge_series: Rows[GaugeReading] | None = Field(
        None, description="A gauge's whole record, instead of its annual maxima."
    )
    regional_gev: RegionalGev | None = Field(
        None, description="A region's parameters, instead of a gauge."
    )
    distribution: Literal["gumbel", "gev"] = Field("gumbel", description="The distribution to fit.")
    return_period_years: Period | None = Field(None, description="The design return period.")
    other_periods_years: OneOrMore[Period] = Field(
        [2, 5, 10, 20, 50, 100, 200], description="Further return periods, to tabulate and draw."
    )
    n_under_hour: float | None = Field(
        None, gt=0, le=1, description="Exponent under an hour; by default fitted, else the pack's."
    )
