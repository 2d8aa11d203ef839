"""The solved state of a project at one time, in SI, with cut-off junctions recognised."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from hydrolink.core.numerics.graph import components, joined_to
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.codes import Link, Node, State
from hydrolink.engines.epanet.inventory import pressure_driven
from hydrolink.engines.epanet.toolkit import Project

IMPOSSIBLE_PRESSURE_M = 1e4
"""EPANET forces demand through a closed link, or a flow valve, at pressures far beyond this."""


class Snapshot(NamedTuple):
    """Arrays over all nodes or links.

    A junction that is ``cut_off`` has no open path to a source. Where that leaves demand stranded,
    its head means nothing and is NaN, and its demand counts as undelivered.
    """

    head_m: np.ndarray
    demand_l_s: np.ndarray
    undelivered_l_s: np.ndarray
    cut_off: np.ndarray
    flow_l_s: np.ndarray
    state: np.ndarray


class StateReader:
    """Reads snapshots of one project."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self.elevation_m = project.values("node", Node.ELEVATION) * project.units.length_m
        self.is_junction = project.types("node") == codes.NODE_TYPES.index("junction")
        self._is_pipe = np.array(codes.LINK_TYPES)[project.types("link")] == "pipe"
        self._is_check_valve = project.types("link") == codes.CHECK_VALVE_PIPE
        self.pressure_driven = pressure_driven(project)
        at_tank = (project.types("node") == codes.TANK)[np.array(project.ends)].any(axis=0)
        self._switches = ~self._is_pipe | self._is_check_valve | at_tank
        self._state_readers = functools.lru_cache(maxsize=1)(
            lambda links: project.reader("link", Link.STATE, np.frombuffer(links, int))
        )
        self._pipe_parts = functools.lru_cache(maxsize=8)(self._label_pipe_parts)
        self._parts = functools.lru_cache(maxsize=16)(self._label_parts)

    def read(self) -> Snapshot:
        """The state after the latest solve."""
        project, units = self._project, self._project.units
        head = project.values("node", Node.HEAD) * units.length_m
        demand = project.values("node", Node.DEMAND) * units.flow_l_s
        flow = project.values("link", Link.FLOW) * units.flow_l_s
        short = np.zeros(len(head))
        if self.pressure_driven:
            short = np.maximum(project.values("node", Node.DEMAND_DEFICIT), 0) * units.flow_l_s
        # The toolkit gives a closed link no flow, so a pipe that has some need not be asked.
        state = np.full(len(flow), State.OPEN)
        unsure = np.flatnonzero(~self._is_pipe | (flow == 0))
        state[unsure] = self._state_readers(unsure.tobytes())()
        closed = unsure[(state[unsure] <= State.CLOSED) & (flow[unsure] == 0)]
        part = self._parts(closed.tobytes())
        cut_off = ~joined_to(~self.is_junction, part)
        stranded = self.is_junction & ~(abs(head - self.elevation_m) < IMPOSSIBLE_PRESSURE_M)
        if cut_off.any() or stranded.any():
            draws = demand + short != 0
            self._join_idle_parts(cut_off, closed, part, draws)
            stranded, cut_off = stranded | joined_to(cut_off & draws, part), cut_off | stranded
            head[stranded] = np.nan
            short[stranded] += np.maximum(demand[stranded], 0)
            demand[stranded] = 0
        return Snapshot(head, demand, short, cut_off, flow, state)

    def _join_idle_parts(
        self, cut_off: np.ndarray, closed: np.ndarray, part: np.ndarray, draws: np.ndarray
    ) -> None:
        """A check valve with no demand behind it may close on rounding, and cuts nothing off."""
        first, second = (end[closed[self._is_check_valve[closed]]] for end in self._project.ends)
        idle = ~joined_to(draws, part)
        while (feeds := ~cut_off[first] & cut_off[second] & idle[second]).any():
            cut_off &= ~np.isin(part, part[second[feeds]])

    def _label_parts(self, closed: bytes) -> np.ndarray:
        """The connected parts. Those of the pipes alone seldom change, so they are found first."""
        numbers = np.frombuffer(closed, int)
        part = self._pipe_parts(numbers[~self._switches[numbers]].tobytes())
        joins = self._switches.copy()
        joins[numbers] = False
        return components(len(part), *(part[end[joins]] for end in self._project.ends))[part]

    def _label_pipe_parts(self, closed: bytes) -> np.ndarray:
        joins = ~self._switches
        joins[np.frombuffer(closed, int)] = False
        return components(len(self.elevation_m), *(end[joins] for end in self._project.ends))
