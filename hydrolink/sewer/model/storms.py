"""A scenario's rain, from a curve or from measurements, with the calculation steps."""

from __future__ import annotations

import functools
import itertools
import math
from typing import NamedTuple

from hydrolink.core.calculation import Calculation
from hydrolink.core.errors import listing
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR, clock
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.units import units_of
from hydrolink.formulas import rainfall
from hydrolink.rules.pack import Pack
from hydrolink.sewer.model.dry_weather import forget_saved
from hydrolink.sewer.model.foul_flows import coefficient
from hydrolink.sewer.schema.rain import Rain, RainReading
from hydrolink.sewer.schema.scenario import SewerScenario
from hydrolink.works.rain_curve.curves import SHORT_EXPONENT

_SERIES = "hydrolink_rain"
_BLOCK_MINUTES = 5
_NOTABLE_BASIN_KM2 = 0.5
"""From this area, the areal reduction of a short storm in Rome is more than 4 %."""


class Storm(NamedTuple):
    """Intensities in mm/h, by the second at which each block of ``block_s`` starts."""

    calculation: Calculation
    block_s: int
    blocks: dict[int, float]

    @property
    def duration_s(self) -> int:
        """From the start of its first block to the end of its last."""
        return max(self.blocks) + self.block_s


def design_storm(rain: Rain, scenario: SewerScenario, area_km2: float, pack: Pack) -> Storm:
    """The storm of a scenario, over subcatchments of some area."""
    calc = Calculation(Text("Design storm"), "storm")
    name = pack.parameters["sewer.storm_minutes"].name
    if scenario.storm_minutes:
        minutes = round(calc.given("t", name, scenario.storm_minutes[0], "min"))
    else:
        minutes = round(coefficient(calc, "t", "storm_minutes", scenario, pack))
    curve = _curve(calc, rain, scenario, area_km2, pack)
    factor = _climate(calc, scenario)
    depth, formula = factor * curve(minutes / 60), "k * a * (t / 60)**n"
    calc.step("h", Text("Depth of rain"), depth, "mm", formula, clause="LG 007 (7.4)")
    calc.step("i", Text("Mean intensity"), depth * 60 / minutes, "mm/h", "60 * h / t")
    block = _BLOCK_MINUTES if minutes % _BLOCK_MINUTES == 0 else 1
    if scenario.storm_shape == "uniform":
        shape = rainfall.uniform_storm(curve, minutes / 60, minutes // block)
    else:
        if not 0 < (peak := coefficient(calc, "r", "storm_peak", scenario, pack)) < 1:
            raise scenario.error("sewer.storm_peak must lie between 0 and 1", "Correct it.")
        shape = rainfall.chicago_storm(curve, minutes / 60, minutes // block, peak)
        note = Text("Chicago storm, in blocks of {block} min", block=block)
        calc.step("i_max", Text("Maximum intensity"), factor * max(shape), "mm/h", note=note)
    return Storm(calc, 60 * block, {60 * block * n: factor * i for n, i in enumerate(shape)})


def depth_curve(
    rain: Rain, scenario: SewerScenario, area_km2: float, pack: Pack
) -> rainfall.DepthAt:
    """The depth of a scenario's design storm in mm, by its duration in hours."""
    calc = Calculation(Text("Design storm"), "storm")
    calc.given("t", Text("Duration of the storm"), 60, "min")
    curve = _curve(calc, rain, scenario, area_km2, pack)
    return lambda hours: scenario.climate_factor * curve(hours)


def measured_storm(readings: list[RainReading], scenario: SewerScenario) -> Storm:
    """Measured rain. Its interval is the shortest time between two readings."""
    times = _seconds(readings)
    gaps = [later - earlier for earlier, later in itertools.pairwise(times)]
    if not gaps:
        hint = "Add the next reading, even if it is 0."
        raise scenario.error("one reading does not show its interval", hint, "measured_rain")
    for reading, gap in zip(readings[1:], gaps, strict=True):
        if gap <= 0:
            raise reading.error("this reading is not after the one before", "Sort the readings.")
    block = min(gaps)
    for reading, gap in zip(readings[1:], gaps, strict=True):
        if gap % block:
            cause = (
                f"this reading comes after {gap / 60:g} min, and others every {block / 60:g} min"
            )
            raise reading.error(cause, "Give the depths at equal intervals.")
    calc = Calculation(Text("Measured rain"), "storm")
    calc.given("Delta_t", Text("Interval of the readings"), block / 60, "min", "table")
    total = math.fsum(reading.depth_mm for reading in readings)
    calc.given("h_0", Text("Measured depth"), total, "mm", "table")
    factor = _climate(calc, scenario)
    calc.step("h", Text("Depth of rain"), factor * total, "mm", "k * h_0")
    intensities = (factor * reading.depth_mm * HOUR / block for reading in readings)
    return Storm(calc, block, dict(zip(times, intensities, strict=True)))


def apply_storm(file: InpFile, storm: Storm, start_s: float) -> None:
    """Make every rain gauge of a model read a storm that begins ``start_s`` into the run."""
    taken = {row.tokens[0].lower() for row in file.rows("TIMESERIES")}
    name = next(new for n in itertools.count() if (new := f"{_SERIES}{n or ''}") not in taken)
    for row in file.rows("RAINGAGE"):
        file.replace(row, [row.tokens[0], "INTENSITY", clock(storm.block_s), 1, "TIMESERIES", name])
    unit = units_of(file).rain
    rows = ((name, clock(start_s + time), value / unit) for time, value in storm.blocks.items())
    file.append("TIMESERIES", rows, "Rain of the scenario: time since the start, intensity")
    forget_saved(file, "RAINFALL", "RUNOFF", "RDII")
    for option in ("IGNORE_RAINFALL", "IGNORE_RDII"):
        if file.option("OPTION", option):
            file.set_option("OPTIONS", option, "NO")
    # The model's month must not scale the storm, or turn it to snow.
    for row in file.rows("ADJUST"):
        if row.tokens[0].upper().startswith("RAIN"):
            file.replace(row, [])
    if any(file.rows("TEMPERATURE")):
        file.set_option("OPTIONS", "IGNORE_SNOWMELT", "YES")


def _climate(calc: Calculation, scenario: SewerScenario) -> float:
    name = Text("Climate factor")
    if scenario.given("climate_factor"):
        return calc.given("k", name, scenario.climate_factor)
    return calc.given("k", name, scenario.climate_factor, origin="default")


def _curve(
    calc: Calculation, rain: Rain, scenario: SewerScenario, area_km2: float, pack: Pack
) -> rainfall.DepthAt:
    """Record the ``a`` and ``n`` that hold for the storm's duration ``t``."""
    if rain.curves:
        return _own(calc, rain, scenario)
    if rain.statistics is None:
        return _rome(calc, rain, scenario, area_km2)
    period = scenario.return_period_years or rain.return_period_years
    if period is None or period <= 1:
        hint = "Give return_period_years, above 1, in the scenario or under 'rain'."
        raise (scenario if period else rain).error("the storm has no usable return period", hint)
    law = rain.statistics.law(period, pack.value(SHORT_EXPONENT))
    calc.given("T_r", Text("Return period"), period, "years")
    calc.given("a", Text("Depth in one hour"), law.a, "mm", "result")
    calc.given("n", Text("Exponent of the duration"), law.exponent(calc["t"] / 60), "", "result")
    return law.depth


def _own(calc: Calculation, rain: Rain, scenario: SewerScenario) -> rainfall.DepthAt:
    curves = {curve.return_period_years: curve for curve in rain.curves or ()}
    period = scenario.return_period_years or (min(curves) if len(curves) == 1 else None)
    if period not in curves:
        cause = f"there is no curve for {period:g} years" if period else "the storm has no curve"
        hint = f"Give return_period_years as one of: {listing(f'{each:g}' for each in curves)}."
        raise (scenario if period else rain).error(cause, hint, "return_period_years")
    curve = curves[period]
    calc.given("T_r", Text("Return period"), period, "years")
    calc.given("a", Text("Depth in one hour"), curve.a, "mm")
    calc.given("n", Text("Exponent of the duration"), curve.n)
    return functools.partial(rainfall.rain_depth, curve.a, curve.n)


def _rome(calc: Calculation, rain: Rain, scenario: SewerScenario, area: float) -> rainfall.DepthAt:
    if scenario.return_period_years:
        cause = "LG 007 gives the curves of Rome without a return period"
        hint = "Remove return_period_years, or give your own 'curves'."
        raise scenario.error(cause, hint, "return_period_years")
    if rain.area_km2 is None:
        calc.given("A", Text("Basin area"), area, "km²", "result")
        if area > _NOTABLE_BASIN_KM2:
            note = Text(
                "The rain is reduced for a basin of {area:.1f} km², which underestimates the "
                "flow in conduits that drain a smaller area: check those with a smaller area_km2.",
                area=area,
            )
            calc.notes.append(note)
    else:
        area = calc.given("A", Text("Basin area"), rain.area_km2, "km²")
    a, n = rainfall.rome_curve(calc["t"] / 60, area)
    depth, exponent = Text("Depth in one hour"), Text("Exponent of the duration")
    if area > rainfall.ROME_SMALL_BASIN_KM2:
        calc.step("a", depth, a, "mm", "33.72 * exp(-0.117 * A) + 58.92", clause="LG 007 (7.7)")
        calc.given("n", exponent, n, "", "table", clause="LG 007 (7.7)")
    else:
        point, note = rainfall.rome_curve(calc["t"] / 60), Text("curve of Rome, at a point")
        calc.given("a_0", depth, point[0], "mm", "table", clause="LG 007 (7.5)", note=note)
        calc.given("n_0", exponent, point[1], "", "table", clause="LG 007 (7.5)", note=note)
        calc.step(
            "a", depth, a, "mm", "a_0 * (1 - 0.052 * A + 0.002 * A**2)", clause="LG 007 (7.6)"
        )
        calc.step("n", exponent, n, "", "n_0 + 0.0175 * A", clause="LG 007 (7.6)")
    return lambda hours: rainfall.rome_depth(hours, area)


def _seconds(readings: list[RainReading]) -> list[int]:
    """The time of each reading since the first."""
    first, times = readings[0], []
    for reading in readings:
        if reading.time and first.time:
            times.append(round((reading.time - first.time).total_seconds()))
        elif reading.elapsed_minutes is not None and first.elapsed_minutes is not None:
            times.append(round(60 * (reading.elapsed_minutes - first.elapsed_minutes)))
        else:
            raise reading.error("time and elapsed_minutes are mixed", "Use one throughout.")
    return times
