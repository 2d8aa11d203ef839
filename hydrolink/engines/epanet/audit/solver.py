"""Solving a project so that every answer is audited, and corrected where that can be done."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Collection, Iterator

import numpy as np

from hydrolink.core.text import Text
from hydrolink.core.units import clock
from hydrolink.engines.epanet.audit.corrections import REGULATING, Corrections
from hydrolink.engines.epanet.audit.inspection import Inspection
from hydrolink.engines.epanet.audit.ledger import Ledger
from hydrolink.engines.epanet.audit.links import PUMPS
from hydrolink.engines.epanet.audit.nodes import TankBalance
from hydrolink.engines.epanet.audit.reading import CERTAIN, Reading
from hydrolink.engines.epanet.audit.starts import CONTROLS
from hydrolink.engines.epanet.codes import Alert, Link, Option, Time
from hydrolink.engines.epanet.rules import Rules
from hydrolink.engines.epanet.state import Snapshot, StateReader
from hydrolink.engines.epanet.toolkit import Options, Project, SolverError

TIGHT_HEAD_M = 0.001
TIGHT_FLOW_L_S = 0.01
"""The limits of a solve that is done again: on any link's loss, and on its last change of flow."""

_STILL_L_S = 2.0
_LOOSEST_ACCURACY = 0.1
_OFTEN = 0.2
_MAX_CORRECTIONS = 8
_MAX_RULE_ROUNDS = 20
_TIGHTER = Text("solved again with tighter convergence limits")
_FAILED = Alert.UNBALANCED, Alert.UNSTABLE


def not_converged(time_s: float) -> Text:
    """The reason why a run has no result."""
    return Text("EPANET did not converge at {time}", time=clock(time_s))


def halted(time_s: float) -> Text:
    """The reason why a run that ended early has no result."""
    return Text("EPANET halted at {time}", time=clock(time_s))


class AuditedSolver:
    """The solves of one project. ``ledger`` keeps what the audit finds.

    ``time_s`` and ``alert`` are those of the latest solve. With ``quick``, the whole solution is
    read only if something looks wrong.
    """

    def __init__(self, project: Project, ledger: Ledger | None = None) -> None:
        self.project, self.reader = project, StateReader(project)
        self.rules, self.ledger = Rules(project), ledger or Ledger(project)
        self._inspection = Inspection(project, self.reader)
        self.corrections = Corrections(project, self._inspection)
        self.time_s = self.alert = 0
        self.quick = False
        self._now: Snapshot | None = None
        self._tightened = 0
        # EPANET cannot be made to go on once it has halted, so the halting is done here.
        self._halts = project.option(Option.EXTRA_TRIALS) < 0
        if self._halts:
            project.call("setoption", Option.EXTRA_TRIALS, 0.0)
        for pump, read in project.misread_powers.items():
            asked, kilowatts = project.powers[pump], project.units.power_kw
            misread = Reading(PUMPS, "link", pump, asked * kilowatts, read * kilowatts, "kW", 1)
            self.ledger.add(misread, 0, Text("the pump was given the power that the file states"))

    @property
    def now(self) -> Snapshot:
        """The latest solution."""
        if self._now is None:
            self._now = self.reader.read()
        return self._now

    def steps(
        self, until_s: int | None = None, change: tuple[int, Callable[[], None]] | None = None
    ) -> Iterator[Snapshot]:
        """Run from time zero to the end, or to a time, and give the solution of each step.

        Rules act within the step if there is no other, and at the time that is asked for.
        ``change`` is a time, and a function that changes the project before that time is solved.
        """
        project, balance = self.project, TankBalance(self.project)
        last = until_s if project.time(Time.DURATION) else 0
        project.restart()
        stay_tight, next_s = False, 0
        for step in itertools.count():
            if change and next_s >= change[0]:
                change[1]()
                change = None
            # Where many steps need the tight limits, it is quicker to begin with them.
            stay_tight |= self._tightened > _OFTEN * (step + 10)
            if stay_tight and not self._solve_within(self._tight_limits):
                stay_tight, self._tightened = False, 0
            if not stay_tight:
                self.solve()
            if self.alert != Alert.UNBALANCED:
                if self.time_s == until_s:
                    self._solve_tightly()
                for reading in self.review(with_rules=self.time_s == last):
                    self.ledger.add(reading, self.time_s)
            if gained := balance.step(self.time_s, self.now, self.alert != Alert.UNBALANCED):
                self.ledger.add(gained, self.time_s)
            yield self.now
            if self.time_s == until_s or (self._halts and self.alert == Alert.UNBALANCED):
                return
            # EPANET would step over a time that is not one of its own.
            stop_s = change[0] if change else until_s
            longest = None if stop_s is None else stop_s - self.time_s
            if (length := project.advance(1 if balance.about_to_stop() else longest)) <= 0:
                return
            next_s = self.time_s + length

    def solve(self) -> None:
        """Solve the present time step, with no audit yet."""
        self._solve()
        if self.alert == Alert.UNBALANCED and self._nearly_still():
            # EPANET's accuracy is relative to the sum of the flows, which here is only noise.
            limits = self._tight_limits | {Option.ACCURACY: _LOOSEST_ACCURACY}
            if not self._solve_within(limits):
                self.alert = Alert.UNBALANCED

    def review(self, with_rules: bool, held: Collection[int] = ()) -> list[Reading]:
        """Audit the latest solution, correct it, and let the rules act on all but ``held`` links.

        The readings are those of the solution that stands in the end.
        """
        readings = self._corrected()
        if not (with_rules and len(self.rules.links)):
            return readings
        seen = [self.rules.states()]
        while self.alert != Alert.UNBALANCED:
            if not (changed := self.rules.act(self.time_s, held)):
                break
            self.solve()
            readings = [] if self.alert == Alert.UNBALANCED else self._corrected()
            # A simple control or a speed pattern may undo what a rule does.
            if (states := self.rules.states()) == seen[-1]:
                break
            missed = Reading(CONTROLS, "link", *changed[0], "", CERTAIN)
            if states in seen or len(seen) > _MAX_RULE_ROUNDS:
                return [*readings, missed]
            if not self.quick:
                self.ledger.add(missed, self.time_s, Text("solved again after the rules had acted"))
            seen.append(states)
        return readings

    def _corrected(self) -> list[Reading]:
        if not self.quick:
            self._reactivate_valves()
        readings = self._inspect()
        made: dict[str, tuple[Reading, str]] = {}
        tried: set[tuple[str, int]] = set()
        for _ in range(_MAX_CORRECTIONS):
            if not (breaches := [each for each in readings if each.broken]):
                break
            fresh = [each for each in breaches if (each.test.id, each.number) not in tried]
            tried.update((each.test.id, each.number) for each in fresh)
            changes = [(each, self.corrections.apply(each, self.now)) for each in fresh]
            if not any(change for _, change in changes):
                if ("", 0) in tried:
                    break
                tried.add(("", 0))
                self._tightened += 1
            try:
                self._solve_tightly()
            finally:
                self.corrections.solved()
            if self.alert == Alert.UNBALANCED:
                return readings
            for each, change in changes:
                made.setdefault(each.test.id, (each, change or _TIGHTER))
            readings = self._inspect()
        uncorrected = {each.test.id for each in readings if each.broken}
        for test in made.keys() - uncorrected:
            self.ledger.add(made[test][0], self.time_s, made[test][1])
        return readings

    def _reactivate_valves(self) -> None:
        """Zones in series come back one at a time."""
        for _ in range(_MAX_CORRECTIONS):
            cut_off = self.now.cut_off.sum()
            if not (idle := cut_off and self.corrections.reopen_idle_valves(self.now)):
                return
            self._solve_tightly()
            if self.now.cut_off.sum() >= cut_off:
                return
            self.ledger.add(idle, self.time_s, REGULATING)

    def _inspect(self) -> list[Reading]:
        readings = self._inspection.quick() if self.quick else None
        if readings is None:
            readings = self._inspection.whole(self.now)
        if self.alert == Alert.UNSTABLE:
            # The links' states were frozen, which water.convergence reports.
            return [each for each in readings if each.test is not CONTROLS]
        return readings

    def _solve(self) -> None:
        self._now = None
        self.time_s, self.alert = self.project.solve()

    def _solve_tightly(self) -> None:
        """Within tight limits if EPANET can meet them; else within the model's own."""
        if not self._solve_within(self._tight_limits):
            self.solve()

    def _solve_within(self, limits: Options) -> bool:
        own = {option: self.project.option(option) for option in limits}
        try:
            self.project.set_options(limits)
            self._solve()
        except SolverError:
            return False
        finally:
            self.project.set_options(own)
        return self.alert not in _FAILED

    @functools.cached_property
    def _tight_limits(self) -> Options:
        return self.project.tightened(TIGHT_HEAD_M, TIGHT_FLOW_L_S)

    def _nearly_still(self) -> bool:
        project = self.project
        return bool(
            np.abs(project.values("link", Link.FLOW)).sum() * project.units.flow_l_s < _STILL_L_S
        )
