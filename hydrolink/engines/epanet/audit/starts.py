"""Pumps that EPANET leaves off when they should run."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrolink.core.numerics.graph import components, joined_to
from hydrolink.core.text import Text
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.links import PUMPS, STALLED_L_S
from hydrolink.engines.epanet.audit.reading import CERTAIN, HEAD_M, NONE, Reading, Test
from hydrolink.engines.epanet.codes import Link, Node, State
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project

CONTROLS = Test(
    "physics.control", Text("Controls and rules act"), Text("control or rule not applied")
)

_BELOW = 0


class _Switch(NamedTuple):
    pump: int
    node: int
    sign: int
    head: float
    speed: float


class PressureSwitches:
    """A pump runs if a control on a junction's pressure says so.

    EPANET 2.2 compares only speeds, so it never starts a closed pump that still has its speed.
    """

    def __init__(self, project: Project) -> None:
        self._switches: list[_Switch] = []
        pumps, junctions = project.types("link") == codes.PUMP, project.types("node") == 0
        for index, (link, node) in enumerate(project.controls(), 1):
            if pumps[link] and node >= 0 and junctions[node]:
                kind, _, speed, _, level = project.get_several("getcontrol", "iidid", index)
                head = project.value("node", Node.ELEVATION, node)
                head += level * project.units.pressure_m / project.units.length_m
                sign = -1 if kind == _BELOW else 1
                self._switches.append(_Switch(link, node, sign, head, speed))
        self.heads = np.array([each.node for each in self._switches], dtype=int)
        self.links = np.array([each.pump for each in self._switches], dtype=int)
        self.demands = NONE
        self._project, self._read_heads = project, project.reader("node", Node.HEAD, self.heads)

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        # A junction that is cut off has no head in the snapshot, but its control acts all the same.
        heads = zip(self._switches, self._read_heads(), strict=True)
        commanded = {
            each.pump: each.speed for each, head in heads if each.sign * (head - each.head) > 0
        }
        for pump, speed in commanded.items():
            stopped = speed > 0 and now.state[pump] == State.CLOSED
            if stopped and self._project.value("link", Link.SETTING, pump):
                return Reading(CONTROLS, "link", pump, speed, 0.0, "", CERTAIN)
        return Reading(CONTROLS, "link", int(self.links[0]), np.nan, np.nan, "", 0.0)


class StalledPumps:
    """A constant-power pump can lift water to any head, so it stops only if its outlet is closed.

    EPANET may settle with such a pump at no flow, and the valve after it closed for lack of
    pressure. ``outlets`` are the closed valves that the latest reading blames.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self.links = np.array(list(project.powers), dtype=int)
        self.heads = np.array(project.ends)[:, self.links].ravel()
        self.demands = NONE
        self._types, self._nodes = project.types("link"), project.types("node")
        self.outlets: list[int] = []

    def not_running(self, now: Snapshot) -> np.ndarray:
        """The pumps that are switched on and carry nothing."""
        idle = now.flow_l_s[self.links] < STALLED_L_S
        return self.links[idle & (now.state[self.links] != State.CLOSED)]

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``, but it needs a whole snapshot if any pump is ``not_running``."""
        self.outlets = []
        if not len(not_running := self.not_running(now)):
            return None
        project, (first, second) = self._project, self._project.ends
        joins = now.state > State.CLOSED
        joins[not_running] = False
        part = components(len(self._nodes), first[joins], second[joins])
        supplied = joined_to(self._nodes != codes.JUNCTION, part)
        takes = supplied | joined_to(now.demand_l_s + now.undelivered_l_s > STALLED_L_S, part)
        one_way = np.isin(self._types, (codes.CHECK_VALVE_PIPE, codes.PRV, codes.PSV))
        closed = np.flatnonzero(one_way & (now.state == State.CLOSED) & takes[second])
        for pump in not_running.tolist():
            inlet, outlet = first[pump], second[pump]
            # An empty or a full tank stops a pump too.
            if not supplied[inlet] or codes.TANK in self._nodes[[inlet, outlet]]:
                continue
            beyond = closed[part[first[closed]] == part[outlet]].tolist()
            self.outlets = [valve for valve in beyond if self._would_open(valve, now)]
            if self.outlets or supplied[outlet]:
                speed = project.value("link", Link.SETTING, pump)
                power = project.powers[pump] * project.units.power_kw * speed**3
                return Reading(PUMPS, "link", pump, power, 0.0, "kW", CERTAIN)
        return None

    def _would_open(self, valve: int, now: Snapshot) -> bool:
        project = self._project
        setting = project.value("link", Link.SETTING, valve) * project.units.pressure_m
        if self._types[valve] != codes.PRV or not setting:
            return bool(setting)
        node = project.ends[1][valve]
        ground = project.value("node", Node.ELEVATION, node) * project.units.length_m
        return not now.head_m[node] - ground > setting - HEAD_M
