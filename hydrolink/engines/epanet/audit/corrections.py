"""Changes to an open project that let EPANET find the answer that it missed."""

from __future__ import annotations

import contextlib
from collections.abc import Callable

import numpy as np

from hydrolink.core.text import Text
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit import links, nodes, starts, valves
from hydrolink.engines.epanet.audit.inspection import Inspection
from hydrolink.engines.epanet.audit.reading import Reading
from hydrolink.engines.epanet.codes import Link, Node, Option, State
from hydrolink.engines.epanet.library import EPANET_23
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project

REGULATING = Text("solved again with the valve regulating")

_THROTTLED = 1e8
_NO_LOSS = 1e-12
"""EPANET 2.2 refuses a loss coefficient of zero."""


class Corrections:
    """Each correction says what it did, or gives nothing if it does not apply."""

    def __init__(self, project: Project, inspection: Inspection) -> None:
        self._project, self._inspection = project, inspection
        self._types = project.types("link")
        self._undo = contextlib.ExitStack()
        self.backflow_barred = False
        self._by_test: dict[str, Callable[[Reading, Snapshot], str]] = {
            nodes.EMITTERS.id: self._bar_backflow,
            nodes.TANK_LIMITS.id: self._close_tank,
            starts.CONTROLS.id: self._clear_speed,
            links.PUMPS.id: self._restart_pump,
            valves.VALVES.id: self._release_valve,
        }

    def apply(self, breach: Reading, now: Snapshot) -> str:
        """Make the change that a breach calls for, ahead of another solve."""
        correct = self._by_test.get(breach.test.id)
        return correct(breach, now) if correct else ""

    def reopen_idle_valves(self, now: Snapshot) -> Reading | None:
        """Make the reducing valves that have no demand behind them regulate; give the first.

        EPANET may close one on rounding, and then leave the zone behind it at any pressure.
        """
        project, (first, second) = self._project, self._project.ends
        idle = (self._types == codes.PRV) & (now.state == State.CLOSED)
        idle &= now.cut_off[second] & ~now.cut_off[first] & ~np.isnan(now.head_m[second])
        found = None
        for valve in np.flatnonzero(idle).tolist():
            if setting := project.value("link", Link.SETTING, valve):
                pressure = project.value("node", Node.PRESSURE, second[valve])
                asked, given = (each * project.units.pressure_m for each in (setting, pressure))
                found = found or Reading(valves.VALVES, "link", valve, asked, given, "m", 1)
                self._reopen(valve)
        return found

    def solved(self) -> None:
        """Take back the changes that were meant for one solve."""
        self._undo.close()

    def allow_backflow(self) -> None:
        """Take back the one change that lasts."""
        if self.backflow_barred:
            self._project.call("setoption", Option.EMITTER_BACKFLOW, 1.0)
            self.backflow_barred = False

    def _bar_backflow(self, *_: object) -> str:
        project = self._project
        if project.engine != EPANET_23 or not project.option(Option.EMITTER_BACKFLOW):
            return ""
        project.call("setoption", Option.EMITTER_BACKFLOW, 0.0)
        self.backflow_barred = True
        return Text("solved again with no backflow through emitters")

    def _close_tank(self, breach: Reading, now: Snapshot) -> str:
        """EPANET 2.2 closes a tank's link only if it loses some head, so make it lose some."""
        project, (first, second) = self._project, self._project.ends
        limits = self._inspection.tank_limits
        head, flow = now.head_m[limits.heads], now.flow_l_s
        giving, taking = np.where(flow > 0, first, second), np.where(flow > 0, second, first)
        barred = np.isin(giving, limits.heads[head <= limits.empty_m])
        barred |= np.isin(taking, limits.heads[head >= limits.full_m])
        # It looks at only one end of a link between two tanks or reservoirs.
        barred &= (project.types("node")[np.array(project.ends)] == codes.JUNCTION).any(axis=0)
        chosen = np.flatnonzero(barred & (flow != 0) & (self._types <= codes.PLAIN_PIPE)).tolist()
        for link in chosen:
            own = project.value("link", Link.MINOR_LOSS, link) or _NO_LOSS
            project.set("link", Link.MINOR_LOSS, link, _THROTTLED)
            self._undo.callback(project.set, "link", Link.MINOR_LOSS, link, own)
        return Text("solved again with the tank's pipe closed") if chosen else ""

    def _clear_speed(self, breach: Reading, _: Snapshot) -> str:
        self._project.set("link", Link.SETTING, breach.number, 0)
        return Text("solved again so that the control starts the pump")

    def _restart_pump(self, breach: Reading, now: Snapshot) -> str:
        stalled = self._inspection.stalled
        if breach.number not in stalled.not_running(now):
            return ""
        for link in (breach.number, *stalled.outlets):
            if self._types[link] != codes.CHECK_VALVE_PIPE:
                self._reopen(link)
        return Text("solved again with the pump running")

    def _release_valve(self, breach: Reading, now: Snapshot) -> str:
        """Once EPANET has given up a valve's setting, it never tries it again."""
        if now.state[breach.number] != State.SHORT_OF_PRESSURE:
            return ""
        self._reopen(breach.number)
        return REGULATING

    def _reopen(self, link: int) -> None:
        setting = self._project.value("link", Link.SETTING, link)
        self._project.set("link", Link.STATUS, link, 0)
        self._project.set("link", Link.SETTING, link, setting)
