"""The peak, the volume and the timing of each storm at a sensor."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

MIN_COVERAGE = 0.8
"""The share of a storm's rain, and of the time just after it, that readings must cover."""

_AFTER_RAIN_S = 1800
_NEAR_PEAK = 0.8
_GAP_STEPS = 1.5
_MISSED_PEAK = 0.1
_MIN_READINGS = 3


class Storm(NamedTuple):
    """From the first rain, through the last, to the end of the dry spell after it."""

    start_s: float
    rain_end_s: float
    end_s: float


class Hydrograph(NamedTuple):
    """One storm's figures. ``integral`` is in the quantity's unit times seconds."""

    peak: float
    rise: float
    peak_time_s: float
    integral: float


UNKNOWN = Hydrograph(math.nan, math.nan, math.nan, math.nan)


def storms_of(rain_s: Sequence[tuple[float, float]], dry_s: float, end_s: float) -> list[Storm]:
    """Periods of rain that are less than ``dry_s`` apart are one storm.

    >>> [tuple(each) for each in storms_of([(0, 10), (20, 30), (90, 95)], 50, 100)]
    [(0, 30, 80), (90, 95, 100)]
    """
    storms: list[Storm] = []
    for start, end in rain_s:
        if storms and start < storms[-1].end_s:
            start = storms.pop().start_s
        storms.append(Storm(start, end, min(end + dry_s, end_s)))
    return storms


def coverage(times_s: np.ndarray, storm: Storm, step_s: float) -> float:
    """The share of the storm that is within one step of a reading."""
    if len(times_s) < _MIN_READINGS:
        return 0.0
    grid = np.linspace(storm.start_s, min(storm.rain_end_s + _AFTER_RAIN_S, storm.end_s), 200)
    after = np.clip(np.searchsorted(times_s, grid), 1, len(times_s) - 1)
    nearest = np.minimum(abs(times_s[after] - grid), abs(times_s[after - 1] - grid))
    return float(np.mean(nearest <= step_s))


def misses_peak(
    times_s: np.ndarray, step_s: float, run_s: np.ndarray, simulated: np.ndarray
) -> bool:
    """Whether the model is clearly higher where readings are missing than at any reading."""
    edges = np.r_[-np.inf, times_s, np.inf]
    after = np.searchsorted(edges, run_s)
    if not (in_gap := np.diff(edges)[after - 1] > _GAP_STEPS * step_s).any():
        return False
    higher = simulated[in_gap].max() - np.interp(times_s, run_s, simulated).max()
    return bool(higher > _MISSED_PEAK * max(np.ptp(simulated), abs(simulated.max()) / 2))


def hydrograph(times_s: np.ndarray, values: np.ndarray) -> Hydrograph:
    """The time of a peak is the centre of its top fifth, so noise on a flat top hardly moves it."""
    if np.isnan(values).any():
        return UNKNOWN
    peak, rise = float(values.max()), float(np.ptp(values))
    above = np.maximum(values - peak + (1 - _NEAR_PEAK) * rise, 0)
    time_s = float(np.average(times_s, weights=above if above.any() else None))
    return Hydrograph(peak, rise, time_s, float(np.trapezoid(values, times_s)))
