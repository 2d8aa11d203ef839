"""Reshaping a series: stretching its multipliers, or thinning it for a chart."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hydrolink.core.numerics.roots import reach

_MAX_POWER = 40.0


def stretched(pattern: Sequence[float], extreme: float) -> list[float]:
    """A pattern with mean 1 and the same shape, whose maximum or minimum is ``extreme``.

    Each multiplier is raised to the same power. An extreme above 1 sets the maximum, and one below
    1 the minimum. If no power reaches it, as for a flat pattern, the result is constant.

    >>> [round(value, 3) for value in stretched([1, 1, 2], 2)]
    [0.5, 0.5, 2.0]
    """
    shape = np.maximum(np.asarray(pattern, dtype=float) / max(pattern), 1e-6)
    pick = np.max if extreme > 1 else np.min

    def raised(power: float) -> np.ndarray:
        values = shape**power
        return np.asarray(values / values.mean())

    def spread(power: float) -> float:
        return float(abs(pick(raised(power)) - 1))

    if spread(_MAX_POWER) < abs(extreme - 1):
        return [extreme] * len(pattern)
    power = reach(spread, abs(extreme - 1), high=_MAX_POWER)
    return [float(value) for value in raised(power)]


def thinned(x: np.ndarray, y: np.ndarray, points: int = 600) -> tuple[list[float], list[float]]:
    """A series cut to about so many points: its ends, and the extremes of each interval."""
    kept = np.arange(len(x))
    if len(x) > points:
        parts = np.array_split(kept, points // 2)
        extremes = [part[pick(y[part])] for part in parts for pick in (np.argmin, np.argmax)]
        kept = np.unique([0, *extremes, len(x) - 1])
    return x[kept].tolist(), y[kept].tolist()
