"""The volumes of a wet well, and the cycles of its pumps. Flows in m³/s, volumes in m³.

Except in LG 007's formulas, pumps start one after another as the level rises and all stop at one
level. ``flows[j]`` is then the flow of the first j + 1 pumps together, and ``volumes[j]`` lies
between the start levels of pumps j and j + 1; the first begins at the stop level.
"""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hydrolink.core.units import HOUR
from hydrolink.formulas.friction import Values

_SHARES = np.linspace(0, 1, 2001)[1:-1]


def single_pump_volume(flow: float, starts_per_h: float) -> float:
    """Minimum volume for one pump, whose worst inflow is half its flow: V = T·Q/4. LG 007 (8.6).

    >>> single_pump_volume(0.4, 8)
    45.0
    """
    return HOUR / starts_per_h * flow / 4


def staggered_volume(
    volume: float, pumps: int, spacing: float, area: float, rotation: bool = False
) -> float:
    """Volume for equal pumps whose start and stop levels are each ``spacing`` m apart.

    V_tot = V + (n − 1)·ΔH·S, LG 007 (8.7); if they take turns, V/n + (n − 1)·ΔH·S, LG 007 (8.8).

    >>> staggered_volume(45, 4, 0.1, 50), staggered_volume(45, 4, 0.1, 50, rotation=True)
    (60.0, 26.25)
    """
    return volume / (pumps if rotation else 1) + (pumps - 1) * area * spacing


def baciacavallo_volumes(flows: Sequence[float], starts_per_h: float) -> list[float]:
    """w_j = Q_j·T/4 − Σ w_i·(Q_i + … + Q_j) / (Q_j + 2·(Q_i + … + Q_j−1)). Baciacavallo §3.

    From the second pump on, these are too small to limit the starts as required.

    >>> [round(volume, 1) for volume in baciacavallo_volumes([0.4, 0.8, 1.2, 1.6], 10)]
    [36.0, 12.0, 6.4, 4.0]
    """
    before = [0.0, *flows]
    volumes: list[float] = []
    for j, total in enumerate(flows):
        own = total - before[j]
        shared = sum(
            w * (total - before[i]) / (own + 2 * (before[j] - before[i]))
            for i, w in enumerate(volumes)
        )
        volumes.append(max(single_pump_volume(own, starts_per_h) - shared, 0.0))
    return volumes


def cycle_time(volumes: Sequence[float], flows: Sequence[float], inflow: Values) -> Values:
    """Seconds between starts at an inflow that needs all these pumps, and not one more.

    T = Σ w_i/(q − Q_i−1) + Σ w_i/(Q_n − q). For one pump it is LG 007 (8.4), whose Q + q should
    read Q − q.

    >>> cycle_time([45], [0.4], 0.2)
    450.0
    """
    filling = sum(w / (inflow - running) for w, running in zip(volumes, [0, *flows], strict=False))
    return filling + sum(volumes) / (flows[-1] - inflow)


def worst_inflow(volumes: Sequence[float], flows: Sequence[float]) -> tuple[float, float]:
    """The inflow at which the last of these pumps starts most often, and its starts per hour.

    >>> inflow, starts = worst_inflow([44.37, 14.79, 7.395], [0.4, 0.8, 1.2])
    >>> round(inflow, 3), round(starts, 1)
    (0.906, 9.6)
    """
    inflows = _inflows(flows)
    times = cycle_time(volumes, flows, inflows)
    return float(inflows[times.argmin()]), float(HOUR / times.min())


def exact_volumes(flows: Sequence[float], starts_per_h: float) -> list[float]:
    """The minimum volumes that limit every pump's starts per hour, at every steady inflow.

    >>> [round(volume, 2) for volume in exact_volumes([0.4, 0.8, 1.2, 1.6], 8)]
    [45.0, 17.65, 12.04, 9.21]
    """
    volumes: list[float] = []
    for count in range(1, len(flows) + 1):
        running, inflows = flows[:count], _inflows(flows[:count])
        lacking = HOUR / starts_per_h - cycle_time([*volumes, 0], running, inflows)
        for_each_m3 = cycle_time([0] * (count - 1) + [1], running, inflows)
        volumes.append(max(float((lacking / for_each_m3).max()), 0.0))
    return volumes


def _inflows(flows: Sequence[float]) -> np.ndarray:
    low, high = [0, *flows][-2:]
    if high <= low:
        raise ValueError(f"pump {len(flows)} adds no flow")
    return np.asarray(low + (high - low) * _SHARES)
