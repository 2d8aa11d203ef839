"""Why a tank empties."""

from __future__ import annotations

import numpy as np

from hydrolink.study.causes.evidence import numbers
from hydrolink.study.causes.fault import Fault
from hydrolink.water.causes import faults
from hydrolink.water.causes.layout import Layout
from hydrolink.water.causes.suspects import ALWAYS_CLOSED

_NARROW = 2.0
_MIN_LOSS_M = 3.0
_MAIN_SHARE = 0.55
_DEMAND_SHARE = 0.15


class Drains:
    """The elements of a scenario that are unusual enough to empty a tank."""

    def __init__(self, layout: Layout) -> None:
        self._layout, links, zone = layout, layout.evidence.links, layout.zone
        self._loss, self._flow = numbers(links, "loss_max_m"), numbers(links, "flow_max_l_s")
        costly = self._loss > _MIN_LOSS_M
        self._narrow = np.flatnonzero(costly & (self._flow > 0) & (layout.narrowness >= _NARROW))
        closed = layout.never_flows & ~layout.divides & (layout.valve != "check")
        self._closed = np.flatnonzero(costly & closed)
        self._large = np.flatnonzero(layout.demand_excess >= 1)
        self._zones = np.array([zone[layout.starts], zone[layout.ends]])
        self._borders = self._zones[:, self._zones[0] != self._zones[1]]
        self._demand_l_s = np.bincount(zone, np.nan_to_num(layout.demand_l_s))
        self._main_mm = np.fmax(np.fmin(*layout.beside_mm), layout.diameter_mm)
        self._largest_mm = np.zeros(len(zone))
        for end in layout.starts, layout.ends:
            np.fmax.at(self._largest_mm, end, layout.diameter_mm)

    def of(self, tank: int) -> Fault | None:
        """The most unusual one in a tank's zone and the zones next to it, if any."""
        layout, loss, own = self._layout, self._loss, self._layout.zone[tank]
        near = np.union1d([own], self._borders[:, (self._borders == own).any(axis=0)])

        def on_its_mains(links: np.ndarray) -> np.ndarray:
            """Those of the links that are in a main about as large as the tank's own."""
            large = self._main_mm[links] >= _MAIN_SHARE * self._largest_mm[tank]
            return np.asarray(links[large & np.isin(self._zones[:, links], near).any(axis=0)])

        found = []
        if len(narrow := on_its_mains(self._narrow)):
            link = narrow[(2 ** layout.narrowness[narrow] * loss[narrow]).argmax()]
            found.append(faults.head_loss(layout, link, loss[link], self._flow[link]))
        if len(closed := on_its_mains(self._closed)):
            in_own_zone = (self._zones[:, closed] == own).any(axis=0)
            link = closed[np.lexsort((loss[closed], in_own_zone))[-1]]
            found.append(faults.closed_link(layout, link, ALWAYS_CLOSED, loss[link]))
        nodes = self._large[np.isin(layout.zone[self._large], near)]
        heavy = layout.demand_l_s[nodes] > _DEMAND_SHARE * self._demand_l_s[near].sum()
        found += [faults.large_demand(layout, node) for node in nodes[heavy]]
        return max(found, key=lambda fault: fault.strength, default=None)
