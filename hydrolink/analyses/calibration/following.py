"""Keeping an EPANET run at the measured tank levels and pump states.

In a free run, a small change of a factor moves the time at which a pump switches, and every later
reading jumps. A run that is put back on the measurements at each step has no such memory.
"""

from __future__ import annotations

import contextlib
import itertools
import math
from collections.abc import Callable, Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.calibration.trials import Probe
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.codes import Count, Link, Node
from hydrolink.engines.epanet.toolkit import Project, SolverError
from hydrolink.measurements.epanet import Probes
from hydrolink.measurements.records import FLOW

_RUNNING = 0.1
"""A pump runs if it gives this share of its maximum measured flow."""
_INSIDE = 1e-6
_AT_LIMIT = 1e-3
_NEAR_M = 0.15
_NOISE_M = 0.25
_PRESSURE_ERROR_M = 0.1
_CLEARLY = 3.0


class _Control(NamedTuple):
    """A simple control as the toolkit has it, numbered from 1."""

    position: int
    kind: int
    link: int
    setting: float
    node: int
    level: float


class _Followed(NamedTuple):
    column: int
    number: int
    times_s: np.ndarray
    values: np.ndarray

    def latest(self, after_s: float, until_s: float) -> int | None:
        """The position of its last reading in an interval, if it has one."""
        at = int(self.times_s.searchsorted(until_s, "right")) - 1
        return at if at >= 0 and self.times_s[at] > after_s else None


class Follower:
    """Follows the probes that are on tanks and pumps.

    A pump with no meter is left to its controls. But where its tank has come so near a switching
    level that the run may have missed the switch, the other sensors decide whether it runs.
    """

    def __init__(self, project: Project, probes: Sequence[Probe], reader: Probes) -> None:
        self._project, self._read = project, reader.read
        tanks, pumps, link_types = {}, {}, project.types("link")
        self._witnesses: list[tuple[_Followed, float]] = []
        for column, (probe, number) in enumerate(zip(probes, reader.numbers.tolist(), strict=True)):
            own = _Followed(column, number, probe.times_s[probe.fitted], probe.values[probe.fitted])
            peak = abs(probe.values).max()
            if not reader.stepped[column]:
                tanks[number] = own
            elif (
                probe.point.on_link and probe.quantity == FLOW and link_types[number] == codes.PUMP
            ):
                pumps[number] = own._replace(values=own.values > max(_RUNNING * peak, 0.1))
            if reader.stepped[column]:
                error = 0.02 * peak + 0.01 if probe.quantity == FLOW else _PRESSURE_ERROR_M
                self._witnesses.append((own, error))
        self._tanks, self._pumps = list(tanks.values()), list(pumps.values())
        wanted = (Node.ELEVATION, Node.TANK_LEVEL, Node.MIN_LEVEL, Node.MAX_LEVEL)
        self._sizes = {n: [project.value("node", code, n) for code in wanted] for n in tanks}
        self._controls = [
            _Control(index, *project.get_several("getcontrol", "iidid", index))
            for index in range(1, project.count(Count.CONTROLS) + 1)
        ]
        self._switches: dict[int, list[_Control]] = {
            tank: [
                each
                for each in self._controls
                if each.node == tank + 1 and each.link - 1 not in pumps
                if link_types[each.link - 1] == codes.PUMP
            ]
            for tank in tanks
        }
        self._partners = self._find_partners()
        self._suspended: set[int] = set()
        self._levels: dict[int, list[float]] = {}
        self._last_s, self._last = -1.0, np.empty(0)

    def _find_partners(self) -> dict[int, dict[int, bool]]:
        """The pipes that each pump's controls also switch, and whether they open as it starts."""
        types, partners = self._project.types("link"), dict[int, dict[int, bool]]()
        triggered: dict[tuple[int, int, float], list[_Control]] = {}
        for each in (each for each in self._controls if each.node):
            triggered.setdefault((each.kind, each.node, each.level), []).append(each)
        for controls in triggered.values():
            for pump, pipe in itertools.permutations(controls, 2):
                if (types[pump.link - 1], types[pipe.link - 1]) == (codes.PUMP, codes.PLAIN_PIPE):
                    alike = (pump.setting > 0) == (pipe.setting > 0)
                    partners.setdefault(pump.link - 1, {})[pipe.link - 1] = alike
        return partners

    @contextlib.contextmanager
    def following(self, wanted: bool) -> Iterator[Callable[[int, np.ndarray], object]]:
        """For one run, a function that solves a step, given its time and the probes before it."""
        if not wanted:
            yield lambda *_: self._project.solve()
            return
        self._last_s, self._levels = -1.0, {}
        try:
            yield self._solve
        finally:
            for pump in list(self._suspended):
                self._suspend(pump, False)
            for number, (_, level, *_) in self._sizes.items():
                self._set_level(number, level)

    def _solve(self, time_s: int, arriving: np.ndarray) -> None:
        leaving = arriving.copy()
        in_doubt = [pump for tank in self._tanks for pump in self._level(tank, time_s, leaving)]
        states = {}
        for pump in self._pumps:
            if (at := pump.latest(self._last_s, time_s)) is not None:
                self._suspend(pump.number, False)
                states[pump.number] = bool(pump.values[at])
                self._switch(pump.number, states[pump.number])
        self._project.solve()
        # Controls act within the solve. Those that undo a measured state wait for the next reading.
        if undone := [pump for pump, running in states.items() if self._switch(pump, running)]:
            for number in undone:
                self._suspend(number, True)
            self._project.solve()
        for number in dict.fromkeys(in_doubt):
            self._decide(number, time_s)
        self._last_s, self._last = time_s, leaving

    def _level(self, tank: _Followed, time_s: int, probes: np.ndarray) -> list[int]:
        """Correct a tank and ``probes`` by any new reading, and give the pumps in doubt."""
        project, passed = self._project, self._levels.setdefault(tank.number, [])
        passed.append(project.value("node", Node.HEAD, tank.number) - self._sizes[tank.number][0])
        if (at := tank.latest(self._last_s, time_s)) is None:
            return []
        simulated = probes[tank.column]
        if tank.times_s[at] < time_s:
            ends = self._last[tank.column], simulated
            simulated = np.interp(tank.times_s[at], (self._last_s, time_s), ends)
        for each in self._switches[tank.number]:
            self._suspend(each.link - 1, False)
        shift_m = tank.values[at] - simulated
        # A tank that is empty or full is cut off, and the noise of a reading must not open it.
        *_, empty, full = self._sizes[tank.number]
        if not empty + _AT_LIMIT < passed[-1] < full - _AT_LIMIT and abs(shift_m) < _NOISE_M:
            shift_m = 0.0
        probes[tank.column] += shift_m
        shift = shift_m / project.units.length_m
        self._set_level(tank.number, passed[-1] + shift)
        self._levels[tank.number] = [passed[-1] + shift]
        margin = 2 * abs(shift) + _NEAR_M / project.units.length_m
        low, high = min(passed) - margin, max(passed) + margin
        return [each.link - 1 for each in self._switches[tank.number] if low < each.level < high]

    def _decide(self, pump: int, time_s: int) -> None:
        """Switch a pump over, if the sensors then clearly fit better.

        Its controls then wait for the tank's next reading, since noise may have triggered them.
        """
        readings = [
            (each.column, each.values[at], error)
            for each, error in self._witnesses
            if (at := each.latest(self._last_s, time_s)) is not None
        ]

        def misfit() -> float:
            now = self._read()
            return sum(math.log1p(((now[n] - value) / error) ** 2) for n, value, error in readings)

        if (before := misfit()) > _CLEARLY:
            self._switch(pump, not (running := self._runs(pump)))
            self._suspend(pump, True)
            self._project.solve()
            if misfit() > min(before - _CLEARLY, before / 2):
                self._suspend(pump, False)
                self._switch(pump, running)
                self._project.solve()

    def _set_level(self, tank: int, level: float) -> None:
        *_, low, high = self._sizes[tank]
        try:
            self._project.set("node", Node.TANK_LEVEL, tank, min(max(level, low), high))
        except SolverError:  # Rounding has put it outside the tank.
            inside = min(max(level, low + _INSIDE), high - _INSIDE)
            self._project.set("node", Node.TANK_LEVEL, tank, inside)

    def _runs(self, pump: int) -> bool:
        return self._project.value("link", Link.STATE, pump) != codes.State.CLOSED

    def _switch(self, pump: int, running: bool) -> bool:
        """Start or stop a pump, and say whether that changed anything."""
        if changed := self._runs(pump) != running:
            speed = self._project.value("link", Link.SETTING, pump) or 1
            self._project.set("link", Link.SETTING, pump, speed * running)
            for pipe, alike in self._partners.get(pump, {}).items():
                self._project.set("link", Link.STATUS, pipe, running == alike)
        return changed

    def _suspend(self, pump: int, suspended: bool) -> None:
        """Turn a pump's simple controls off or on again. One that is set to link 0 does nothing."""
        if suspended != (pump in self._suspended):
            self._suspended ^= {pump}
            links = {pump, *self._partners.get(pump, ())}
            for each in (each for each in self._controls if each.link - 1 in links):
                self._project.call("setcontrol", *each._replace(link=0 if suspended else each.link))
