"""Flow valves that are closed at some times, and short of their flow at others."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.text import Text
from hydrolink.core.units import clock
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project

TEST = "intent.valve_flow", Text("Flow valves pass their flow whenever they are open")

_RULES = ("water.valve_flow",)
_SHARE = 1e-3


@dataclass(frozen=True)
class SetFlows:
    """``water.valve_flow`` takes the maximum flow of a valve that closes, which may hide a gap."""

    flows_l_s: dict[str, float]

    def watch(self, project: Project) -> _Audit:
        """Begin the audit of a project."""
        ids = project.ids("link", project.counts["link"])
        return _Audit({name: flow for name, flow in self.flows_l_s.items() if flow}, ids)


class _Audit:
    def __init__(self, asked: dict[str, float], ids: list[str]) -> None:
        self._asked, self._links = asked, np.array([ids.index(name) for name in asked], int)
        self._flows: dict[int, np.ndarray] = {}

    def step(self, time_s: int, now: Snapshot) -> None:
        self._flows[time_s] = now.flow_l_s[self._links]

    def entries(self) -> list[AuditEntry]:
        found, times = [], list(self._flows)
        columns = np.array(list(self._flows.values())).T
        for (name, asked), flows in zip(self._asked.items(), columns, strict=False):
            closed = abs(flows) < _SHARE * asked
            at = int(np.where(closed, np.inf, flows).argmin())
            if closed.any() and not closed[at] and flows[at] < (1 - _SHARE) * asked:
                note = Text(
                    "at {time} the valve {valve} passes {found:.4g} l/s instead of {asked:.4g} l/s",
                    time=clock(times[at]),
                    valve=name,
                    found=flows[at],
                    asked=asked,
                )
                where = *TEST, AuditStatus.NOT_COVERED, "valve", name, asked, flows[at], "l/s"
                found.append(AuditEntry(*where, times[at], note, _RULES, frozenset([name])))
        return found
