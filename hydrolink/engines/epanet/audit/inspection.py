"""All the laws of one project, checked against its latest solution."""

from __future__ import annotations

import functools
from collections.abc import Iterable

import numpy as np

from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit import links, nodes, valves
from hydrolink.engines.epanet.audit.reading import HEAD_M, NONE, Law, Reading
from hydrolink.engines.epanet.audit.starts import PressureSwitches, StalledPumps
from hydrolink.engines.epanet.codes import Link, Node, State, Statistic
from hydrolink.engines.epanet.library import EPANET_23
from hydrolink.engines.epanet.state import IMPOSSIBLE_PRESSURE_M, Snapshot, StateReader
from hydrolink.engines.epanet.toolkit import Project

_LOSSES = links.PipeLosses, valves.ValveLosses, links.Pumps


class Inspection:
    """Measures a solution, either whole or, for the many solves of a sweep, at its devices."""

    def __init__(self, project: Project, reader: StateReader) -> None:
        self._project, self._reader = project, reader
        self.stalled = StalledPumps(project)
        self.tank_limits = nodes.TankLimits(project)
        self._emitters = nodes.Emitters(project)
        kinds = links.Pumps, valves.ValveSettings, valves.ValveGains, PressureSwitches
        devices: list[Law] = [kind(project) for kind in kinds]
        self._verified: dict[Law, bytes] = {}
        self._head_error = 0.0
        self._devices = _in_use([self.tank_limits, self._emitters, *devices])

    @functools.cached_property
    def _everywhere(self) -> list[Law]:
        project, leaking = self._project, NONE
        laws: list[Law] = [*self._devices, self.stalled]
        laws += links.PipeLosses(project), valves.ValveLosses(project)
        laws.append(nodes.Continuity(project, np.arange(project.counts["node"])))
        if project.engine == EPANET_23:
            leaks = sum(project.values("link", c) for c in (Link.LEAK_AREA, Link.LEAK_EXPANSION))
            leaking = np.unique(np.array(project.ends)[:, np.flatnonzero(leaks)])
            laws.append(nodes.Leaks(project, leaking))
        if self._reader.pressure_driven:
            others = np.union1d(self._emitters.heads, leaking)
            plain = np.setdiff1d(np.flatnonzero(self._reader.is_junction), others)
            laws.append(nodes.PressureDemands(project, plain))
        return _in_use(laws)

    def whole(self, now: Snapshot) -> list[Reading]:
        """Every law, at every element that is joined to a source."""
        if now.cut_off.any():
            now = now._replace(head_m=np.where(now.cut_off, np.nan, now.head_m))
        error = self._project.statistic(Statistic.HEAD_ERROR) * self._project.units.length_m
        if not error <= self._head_error:
            self._verified.clear()
            self._head_error = min(max(error, self._head_error, HEAD_M / 50), HEAD_M)
        readings = _measure([law for law in self._everywhere if self._is_due(law, now)], now)
        if not error < HEAD_M or any(each.broken for each in readings):
            self._verified.clear()
        return readings

    def _is_due(self, law: Law, now: Snapshot) -> bool:
        """Recalculating every link's loss or lift would take most of the audit's time.

        EPANET has its own figure for the maximum error in them. It is trusted while it is no
        higher than when they were last found right, and while no pump or valve changes state. A
        pipe has one law whenever it is open.
        """
        if not isinstance(law, _LOSSES):
            return True
        states = b"" if isinstance(law, links.PipeLosses) else now.state[law.links].tobytes()
        due, self._verified[law] = self._verified.get(law) != states, states
        return due

    @functools.cached_property
    def _sample(self) -> _Sample:
        project = self._project
        # EPANET's method keeps continuity by itself, except at the valves that hold a pressure.
        holding = np.isin(project.types("link"), (codes.PRV, codes.PSV))
        continuity = nodes.Continuity(project, np.unique(np.array(project.ends)[:, holding]))
        return _Sample(project, _in_use([*self._devices, continuity]))

    def quick(self) -> list[Reading] | None:
        """The laws of the devices, or None if anything calls for a look at the whole solution.

        Reading every pipe would take longer than the solve, so EPANET's own figure for the
        maximum error in a head loss stands in.
        """
        project = self._project
        if not project.statistic(Statistic.HEAD_ERROR) * project.units.length_m < HEAD_M:
            return None
        now = self._sample.read()
        if len(self.stalled.links) and len(self.stalled.not_running(now)):
            return None
        readings = _measure(self._sample.laws, now)
        return None if any(each.broken for each in readings) else readings


class _Sample:
    """A snapshot in which only the values that some laws need are kept up to date."""

    def __init__(self, project: Project, laws: list[Law]) -> None:
        self.laws, self._units = laws, project.units
        self._heads, self._demands, self._links = (
            np.unique(np.concatenate([NONE, *(getattr(law, name) for law in laws)]))
            for name in ("heads", "demands", "links")
        )
        self._read_heads = project.reader("node", Node.HEAD, self._heads)
        self._read_demands = project.reader("node", Node.DEMAND, self._demands)
        self._read_flows = project.reader("link", Link.FLOW, self._links)
        self._read_states = project.reader("link", Link.STATE, self._links)
        node_count, link_count = project.counts["node"], project.counts["link"]
        at_links = np.zeros(link_count), np.full(link_count, State.OPEN)
        head, demand, undelivered = np.zeros((3, node_count))
        self._now = Snapshot(head, demand, undelivered, np.zeros(node_count, bool), *at_links)

    def read(self) -> Snapshot:
        now, units = self._now, self._units
        head = self._read_heads() * units.length_m
        head[abs(head) > 2 * IMPOSSIBLE_PRESSURE_M] = np.nan
        now.head_m[self._heads] = head
        now.demand_l_s[self._demands] = self._read_demands() * units.flow_l_s
        now.flow_l_s[self._links] = self._read_flows() * units.flow_l_s
        now.state[self._links] = self._read_states()
        return now


def _in_use(laws: Iterable[Law]) -> list[Law]:
    return [law for law in laws if len(law.heads)]


def _measure(laws: list[Law], now: Snapshot) -> list[Reading]:
    return [reading for law in laws if (reading := law.measure(now))]
