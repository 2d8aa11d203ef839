"""A steady state of EPANET, made exact so that a transient can start from it."""

from __future__ import annotations

import math
from collections.abc import Collection

import numpy as np

from hydrolink.core.numerics.graph import components, shortest_path_tree
from hydrolink.core.units import GRAVITY
from hydrolink.engines.epanet.codes import State
from hydrolink.engines.epanet.operating_point import OperatingPoint

_CLEAR_LOSS_M = 0.05
_CLEAR_SPEED_M_S = 0.1
_SLOW_FRICTION = 0.02
"""Darcy's factor where the steady flow is too slow to show the friction of a transient's flows."""

NO_FLOW = 1e-6


class Steady:
    """Columns over the model's nodes and links, in SI.

    A node is ``alive`` unless it is disconnected and drained, and ``fixed`` if it is a tank or a
    reservoir. A link is ``joined`` if both its nodes are alive, and ``open`` if water can pass.
    """

    def __init__(self, point: OperatingPoint, time_s: int) -> None:
        nodes, links, now = point.nodes, point.links, point.now
        self.point, self.time_s = point, time_s
        self.start, self.end = links["start"], links["end"]
        self.fixed, self.head = nodes["type"] != "junction", now.head_m
        self.level = np.where(nodes["type"] == "reservoir", self.head, nodes["elevation_m"])
        self.alive = np.isfinite(self.head) & ~(now.cut_off & (self.head < self.level))
        self.joined = self.alive[self.start] & self.alive[self.end]
        self.is_pipe, self.is_pump = links["type"] == "pipe", links["type"] == "pump"
        self.is_check = links["valve"] == "check"
        self.fall = self.head[self.start] - self.head[self.end]
        self.area = math.pi * (links["diameter_mm"] / 1000) ** 2 / 4
        # A regulating valve that holds back a head with no flow is closed, whatever its status.
        tight = (links["type"] == "valve") & (abs(now.flow_l_s) < 1000 * NO_FLOW)
        tight &= abs(self.fall) > _CLEAR_LOSS_M
        self.open = self.joined & ((now.state > State.CLOSED) | (now.flow_l_s != 0)) & ~tight
        self.flow, self.demand = self._balanced()
        self.resistance = self._resistances()

    def of_elements(self, column: str) -> np.ndarray:
        """A column such as ``id`` or ``type``, for the nodes and then the links."""
        return np.append(self.point.nodes[column], self.point.links[column])

    def pipe_levels(self) -> tuple[np.ndarray, np.ndarray]:
        """The level of each link's ends. At a reservoir it is that of the other end, if lower."""
        is_reservoir = self.point.nodes["type"] == "reservoir"
        lower = np.minimum(self.level[self.start], self.level[self.end])
        start, end = (
            np.where(is_reservoir[n], lower, self.level[n]) for n in (self.start, self.end)
        )
        return start, end

    def zones(self, closed: Collection[int] = ()) -> np.ndarray:
        """A label for each node. Pumps, regulating valves and closed links bound a zone."""
        regulates = np.isin(self.point.links["valve"], ["prv", "psv", "pbv", "fcv"])
        passes = self.open & ~self.is_pump & ~(regulates & (self.point.now.state == State.ACTIVE))
        passes[list(closed)] = False
        return components(len(self.head), self.start[passes], self.end[passes])

    def static_heads(self, zones: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Each node's static head, and whether a free surface in its zone sets it.

        It is the steady head, kept within the levels of the zone's tanks and reservoirs.
        """
        low, high = np.full((2, len(zones)), np.nan)
        np.fmin.at(low, zones[self.fixed], self.head[self.fixed])
        np.fmax.at(high, zones[self.fixed], self.head[self.fixed])
        return np.fmin(np.fmax(self.head, low[zones]), high[zones]), np.isfinite(low[zones])

    def _balanced(self) -> tuple[np.ndarray, np.ndarray]:
        """Flows and demands that balance exactly; otherwise a closed pipe would slowly fill.

        EPANET's small imbalance at each node is sent to a source along the links with the most
        flow.
        """
        from scipy.sparse import csc_matrix
        from scipy.sparse.linalg import spsolve

        count, now = len(self.head), self.point.now
        flow = np.where(self.open, now.flow_l_s / 1000, 0)
        flow = np.where(self.is_pump | self.is_check, np.maximum(flow, 0), flow)
        links, sources = np.flatnonzero(self.open), np.flatnonzero(self.fixed)
        start, end = self.start[links], self.end[links]
        tree = shortest_path_tree(count, start, end, 1 / (abs(flow[links]) + NO_FLOW), sources)
        fed = tree >= 0
        flow[~(fed | self.fixed)[self.start]] = 0
        demand = np.where(fed, now.demand_l_s / 1000, 0)
        places = np.concatenate([end, start]), np.tile(np.arange(len(links)), 2)
        inflow = csc_matrix((np.repeat([1.0, -1.0], len(links)), places), (count, len(links)))
        if fed.any():
            lacking = (demand - inflow @ flow[links])[fed]
            flow[links[tree[fed]]] += spsolve(inflow[:, tree[fed]][fed].tocsc(), lacking)
        return flow, demand

    def _resistances(self) -> np.ndarray:
        """Each pipe's and valve's loss over Q², fitted to EPANET's heads where they show it."""
        links, squared = self.point.links, self.flow * abs(self.flow)
        friction = np.nan_to_num(_SLOW_FRICTION * 1000 * links["length_m"] / links["diameter_mm"])
        nominal = (friction + links["loss_coefficient"]) / (2 * GRAVITY * self.area**2)
        clear = (abs(self.fall) > _CLEAR_LOSS_M) | (abs(self.flow) > _CLEAR_SPEED_M_S * self.area)
        clear &= (self.fall * squared > 0) & (abs(self.flow) > NO_FLOW)
        return np.asarray(np.divide(self.fall, squared, out=nominal, where=clear))
