"""A few whole states of a run, which between them show each junction near its lowest pressure.

The extremes of different elements come at different times. To explain a low pressure takes the
heads and flows of one time.
"""

from __future__ import annotations

import numpy as np

from hydrolink.engines.epanet.inventory import Columns
from hydrolink.engines.epanet.state import Snapshot, StateReader

MAX_STATES = 4

_BATCH = 12
_SCALE_M = 15
_CUT_OFF = 8.0
_WORTH_KEEPING = 0.05


class LowPressureStates:
    """Keeps the steps of a run that best show the junctions' lowest pressures."""

    def __init__(self, reader: StateReader) -> None:
        self._elevation_m = reader.elevation_m.astype(np.float32)
        self._is_junction = reader.is_junction
        self._worst = np.full(len(self._is_junction), -1, dtype=np.float32)
        self._kept: dict[int, tuple[np.ndarray, Columns]] = {}

    def add(self, time_s: int, now: Snapshot) -> None:
        """Keep a step if some junction has a lower pressure in it than in any step before."""
        head = now.head_m.astype(np.float32)
        deficit = (self._elevation_m - head) / _SCALE_M
        severity = np.exp(np.minimum(deficit, 0)) + np.log1p(np.maximum(deficit, 0))
        severity[now.cut_off] = 1
        severity[np.isnan(head)] = _CUT_OFF
        severity *= self._is_junction
        if not (severity > 1.01 * self._worst).any():
            return
        np.maximum(self._worst, severity, out=self._worst)
        state = {
            "head_m": head,
            "demand_l_s": (now.demand_l_s + now.undelivered_l_s).astype(np.float32),
            "flow_l_s": now.flow_l_s.astype(np.float32),
            "state": now.state.astype(np.int8),
        }
        self._kept[time_s] = severity, state
        if len(self._kept) >= _BATCH:
            self._choose()

    def states(self) -> dict[int, Columns]:
        """The states by time, the most useful first. ``demand_l_s`` is the requested demand."""
        if self._kept:
            self._choose()
        return {time_s: state for time_s, (_, state) in self._kept.items()}

    def _choose(self) -> None:
        """Keep a few states: each is the one that adds most low pressures to those before it."""
        times = list(self._kept)
        unseen = np.array([severity for severity, _ in self._kept.values()])
        chosen: list[int] = []
        while len(chosen) < MAX_STATES:
            best = int(unseen.sum(axis=1).argmax())
            if chosen and unseen[best].max() < _WORTH_KEEPING:
                break
            chosen.append(times[best])
            unseen = np.maximum(unseen - unseen[best], 0)
        self._kept = {time_s: self._kept[time_s] for time_s in chosen}
