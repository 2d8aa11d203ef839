"""Plots of measured against simulated values."""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np

from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.fit import FIGURE_PREFIX
from hydrolink.core.numerics.patterns import thinned
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.measurements.records import Measurements, Quantity, Sensor

MAX_SERIES = 24
"""Only so many sensors, the worst ones, are plotted over time."""

_MAX_MARKS = 100
_MAX_POINTS = 1000
_GAP_STEPS = 3
_AXES: dict[Quantity, Text] = {
    "pressure_m": Text("Pressure (m)"),
    "head_m": Text("Head (m)"),
    "level_m": Text("Level (m)"),
    "depth_m": Text("Depth (m)"),
    "flow_l_s": Text("Flow (l/s)"),
}
_MEASURED, _SIMULATED = Text("Measured"), Text("Simulated")


def fit_charts(found: Measurements, worst_first: Sequence[int], zero_s: float) -> Iterator[Chart]:
    """Each quantity's means against the line of equality, then each sensor over time."""
    pairs = list(zip(found.sensors, found.simulated(), strict=True))
    is_steady = len(found.trace.times_s) < 2
    for quantity, axis in _AXES.items():
        means = [
            (float(sensor.values.mean()), float(simulated.mean()))
            for sensor, simulated in pairs
            if sensor.quantity == quantity and len(simulated) and np.isfinite(simulated).all()
        ]
        if len(means) > (0 if is_steady else 2):
            ends = [float(np.min(means)), float(np.max(means))]
            x, y = zip(*means, strict=True)
            yield Chart(
                f"{FIGURE_PREFIX}{quantity}",
                Text("Simulated against measured, on average: {quantity}", quantity=axis),
                _MEASURED,
                _SIMULATED,
                [Curve(Text("Sensors"), x, y, "points"), Curve(Text("Equal"), ends, ends, "limit")],
            )
    drawn = [column for column in worst_first if len(found.sensors[column].values)]
    for column in () if is_steady else drawn[:MAX_SERIES]:
        sensor = found.sensors[column]
        name = sensor.tag
        if name != sensor.element_id:
            name = f"{name} ({sensor.element_id})"
        yield Chart(
            f"{FIGURE_PREFIX}{sensor.tag}-{sensor.quantity}",
            Text("Measured and simulated: {sensor}", sensor=name),
            Text("Time (h)"),
            _AXES[sensor.quantity],
            [_simulated(found, column, zero_s), *_measured(sensor, zero_s)],
        )


def _simulated(found: Measurements, column: int, zero_s: float) -> Curve:
    trace = found.trace
    shown = trace.times_s >= zero_s
    times, values = trace.times_s[shown], trace.values[shown, column]
    if trace.stepped[column]:
        times, values = np.repeat(times, 2)[1:], np.repeat(values, 2)[:-1]
    return Curve(_SIMULATED, *_thinned(times - zero_s, values))


def _measured(sensor: Sensor, zero_s: float) -> Iterator[Curve]:
    """The readings or, where several days fall on one, their mean and their extremes."""
    times, values = sensor.times_s - zero_s, sensor.values
    distinct, starts = np.unique(times, return_index=True)
    if len(times) > 1.5 * len(distinct):
        low, high = (extreme.reduceat(values, starts) for extreme in (np.minimum, np.maximum))
        means = np.add.reduceat(values, starts) / np.diff(starts, append=len(values))
        yield Curve(Text("Measured, mean of the days"), *_thinned(distinct, means))
        yield Curve(Text("Lowest measured"), *_thinned(distinct, low), "limit")
        yield Curve(Text("Highest measured"), *_thinned(distinct, high), "limit")
    elif len(times) <= _MAX_MARKS:
        yield Curve(_MEASURED, *_thinned(times, values), "points")
    else:
        gaps = np.flatnonzero(np.diff(times) > _GAP_STEPS * np.median(np.diff(distinct))) + 1
        broken = np.insert(times, gaps, times[gaps]), np.insert(values, gaps, np.nan)
        yield Curve(_MEASURED, *_thinned(*broken))


def _thinned(times_s: np.ndarray, values: np.ndarray) -> tuple[list[float], list[float]]:
    return thinned(times_s / HOUR, values, _MAX_POINTS)
