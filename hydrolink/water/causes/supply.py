"""The path by which water reaches each node at one time."""

from __future__ import annotations

import functools
from collections.abc import Mapping

import numpy as np

from hydrolink.core.numerics.forest import Forest
from hydrolink.core.numerics.graph import components, joined_to
from hydrolink.engines.epanet.codes import State
from hydrolink.engines.epanet.state import IMPOSSIBLE_PRESSURE_M
from hydrolink.water.causes.layout import Layout

_STILL_L_S = 1e-3
_LEVEL_M = 0.01


class Supply:
    """One state of a scenario as trees: a node's parent is the node that gives it most water.

    The roots are the reservoirs, the tanks, and the outlets of active pressure-reducing valves,
    since nothing upstream of these changes the head. ``upper`` and ``lower`` are each link's ends,
    by head. A node with no valid head gets the lowest possible one.
    """

    def __init__(self, layout: Layout, state: Mapping[str, np.ndarray]) -> None:
        self.layout = layout
        self.head_m = np.nan_to_num(state["head_m"].astype(float), nan=-IMPOSSIBLE_PRESSURE_M)
        self.demand_l_s, self.state = state["demand_l_s"], state["state"]
        self.flow_l_s = np.abs(state["flow_l_s"].astype(float))
        self._forward = state["flow_l_s"] > 0
        self.closed = (self.state <= State.CLOSED) & (self.flow_l_s == 0)
        starts, ends = layout.starts, layout.ends
        falls = self.head_m[starts] >= self.head_m[ends]
        self.upper, self.lower = np.where(falls, starts, ends), np.where(falls, ends, starts)
        self.drop_m = self.head_m[self.upper] - self.head_m[self.lower]
        self.reduces = (layout.valve == "prv") & (self.state == State.ACTIVE)

    @functools.cached_property
    def cut_off(self) -> np.ndarray:
        """The nodes with no open path from a reservoir or a tank.

        A pump that draws from nodes with no valid head is open, but brings them nothing.
        """
        layout = self.layout
        stranded = self.head_m == -IMPOSSIBLE_PRESSURE_M
        draws = layout.divides & stranded[layout.starts] & ~stranded[layout.ends]
        return ~joined_to(~layout.is_junction, self._parts(~self.closed & ~draws))

    @functools.cached_property
    def _feeding(self) -> tuple[np.ndarray, np.ndarray]:
        """Each node's parent, and the link from it, or -1. Nodes in still water count as one."""
        layout, count = self.layout, len(self.head_m)
        origins = np.where(self._forward, layout.starts, layout.ends)
        targets = np.where(self._forward, layout.ends, layout.starts)
        still = ~self.closed & (self.flow_l_s < _STILL_L_S) & (self.drop_m < _LEVEL_M)
        pool = self._parts(still)
        feeds = np.flatnonzero(~self.closed & (pool[origins] != pool[targets]))
        idle = feeds[self.flow_l_s[feeds] < _STILL_L_S]
        origins[idle], targets[idle] = layout.starts[idle], layout.ends[idle]
        feeds = feeds[np.argsort(self.flow_l_s[feeds], kind="stable")]
        inlet, feed = np.arange(count), np.full(count, -1)
        inlet[pool[targets[feeds]]] = targets[feeds]  # The last, and so the largest, stays.
        feed[targets[feeds]] = feeds
        sources = np.flatnonzero(~layout.is_junction)
        inlet[pool[sources]] = sources
        parent = inlet[pool]
        parent[sources] = sources
        feed[(parent != np.arange(count)) | ~layout.is_junction] = -1
        fed = np.flatnonzero(feed >= 0)
        fed = fed[~self.reduces[feed[fed]]]
        parent[fed] = origins[feed[fed]]
        return parent, feed

    @property
    def feed(self) -> np.ndarray:
        """The link that brings each node most water; -1 if there is none."""
        return self._feeding[1]

    @functools.cached_property
    def trees(self) -> Forest:
        """The paths to the sources."""
        return Forest(self._feeding[0])

    @functools.cached_property
    def loss_m(self) -> np.ndarray:
        """The head lost between each node and its parent."""
        return np.maximum(self.head_m[self.trees.parent] - self.head_m, 0)

    def relief(self, node: int, path: np.ndarray, regained_m: np.ndarray) -> np.ndarray:
        """Roughly, the head that each node would gain from smaller losses on one node's path.

        A node gains ``regained_m`` along the part of the path that it shares. A node with another
        path, but in the same area of low head, gains at least half as much as ``node``.
        """
        along = np.zeros(len(self.head_m))
        along[path] = regained_m
        half = regained_m.sum() / 2
        low = self.head_m < self.head_m[node] + half
        layout = self.layout
        part = self._parts(~self.closed & ~layout.divides & low[layout.starts] & low[layout.ends])
        low_area = (part == part[node]) & layout.is_junction
        beyond = low_area[self.trees.best(low_area)]
        return np.asarray(np.maximum(self.trees.total(along), half * beyond))

    def _parts(self, links: np.ndarray) -> np.ndarray:
        return components(len(self.head_m), self.layout.starts[links], self.layout.ends[links])
