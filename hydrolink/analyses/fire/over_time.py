"""Runs of a fire over its whole duration, for the cases in which a tank may empty."""

from __future__ import annotations

import bisect
import functools
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, NamedTuple, TypeVar

import numpy as np

from hydrolink.analyses.fire.cases import FireCase, FireSetup
from hydrolink.analyses.sweeps.chunks import sweep
from hydrolink.analyses.sweeps.reserve import TEST
from hydrolink.analyses.sweeps.validity import VAPOUR_M
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.epanet.audit.fallback import on_either_engine
from hydrolink.engines.epanet.audit.ledger import Record, breach_of
from hydrolink.engines.epanet.audit.nodes import TankLimits
from hydrolink.engines.epanet.audit.reading import FLOW_L_S
from hydrolink.engines.epanet.audit.solver import AuditedSolver, halted, not_converged
from hydrolink.engines.epanet.codes import Alert, Option, State
from hydrolink.engines.epanet.toolkit import Project, SolverError

if TYPE_CHECKING:  # Workers import this module, and need no pandas.
    from hydrolink.analyses.sweeps.start import Start

MAX_RUNS = 200
"""The most fires of one scenario that are run over time."""

_RUNS_IN_TASK = 8
_EMPTY_M = 0.001

T = TypeVar("T")


def confirm(
    start: Start, limits: FireSetup, cases: Sequence[FireCase], lasts_h: np.ndarray
) -> dict[int, AuditEntry]:
    """The entries that withhold passes, by the position of their case.

    ``lasts_h`` is the estimated time until a tank is empty; NaN for a case that needs no run.
    """
    flagged = np.flatnonzero(~np.isnan(lasts_h))
    if not len(flagged):
        return {}
    urgent = flagged[lasts_h[flagged].argsort(kind="stable")].tolist()
    begin_s = start.instant.time_s
    end_s = begin_s + round(limits.duration_h * HOUR)
    setup = _Setup(start.model_until(end_s), start.base.engine, begin_s, end_s, limits)
    title, chosen = f"Fires over time, {start.name}", [cases[at] for at in urgent[:MAX_RUNS]]
    outcomes = sweep(start.job.runner, title, setup, chosen, _RUNS_IN_TASK)
    found = dict(zip(urgent, outcomes, strict=False))
    entries = {}
    for at in flagged.tolist():
        outcome = found.get(at, Failure(Text("only {count} fires are run", count=MAX_RUNS)))
        if isinstance(outcome, Failure):
            note = Text(
                "a tank may be empty after about {found:.1f} h of a {asked:g} h fire, and a run "
                "over time could not check this: {reason}",
                found=float(lasts_h[at]),
                asked=limits.duration_h,
                reason=outcome.reason,
            )
            outcome = _Shortage("", float(lasts_h[at]), note)
        if outcome:
            tank, after_h, note = outcome
            where = *TEST, AuditStatus.NOT_COVERED, "tank" if tank else "network", tank
            entries[at] = AuditEntry(*where, limits.duration_h, after_h, "h", note=note)
    return entries


class _Shortage(NamedTuple):
    tank: str
    after_h: float
    note: Text


class _Step(NamedTuple):
    """``time_s`` counts from the start of the fire. A pressure is -inf where it is cut off."""

    time_s: int
    pressure_m: np.ndarray
    past_curve: np.ndarray


@dataclass(frozen=True)
class _Setup:
    """A demand-driven model that runs from time zero to the end of the fire."""

    model: Model
    engine: str
    begin_s: int
    end_s: int
    limits: FireSetup

    def open(self) -> _Runs:
        return _Runs(self)


class _Runs:
    """Each run opens the model again, so that none depends on those before it."""

    def __init__(self, setup: _Setup) -> None:
        self._setup = setup

    def run(self, cases: Sequence[FireCase]) -> list[_Shortage | Failure | None]:
        return [self._audited(functools.partial(self._shortage, case)) for case in cases]

    def close(self) -> None:
        """No model stays open."""

    @functools.cached_property
    def _without_fire(self) -> list[_Step] | Failure:
        return self._audited(lambda solver: list(self._steps(solver, None)))

    def _audited(self, run: Callable[[AuditedSolver], T]) -> T | Failure:
        model = self._setup.model

        def attempt(engine: str) -> tuple[T | Failure, list[Record]]:
            with Project(model, engine) as project:
                solver = AuditedSolver(project)
                try:
                    return run(solver), solver.ledger.take(passes=False)
                except _Stopped as error:
                    return Failure(error.args[0]), solver.ledger.take(passes=False)
                except SolverError as error:
                    return Failure(error.reason), []

        outcome, records = on_either_engine(
            model, self._setup.engine, attempt, lambda each: not isinstance(each, Failure)
        )
        return Failure(breach) if (breach := breach_of(records)) else outcome

    def _steps(self, solver: AuditedSolver, case: FireCase | None) -> Iterator[_Step]:
        project, begin_s, end_s = solver.project, self._setup.begin_s, self._setup.end_s

        def open_hydrant() -> None:
            if case:
                flow = solver.rules.added_demand = case.flow_l_s / project.units.flow_l_s
                flow /= project.option(Option.DEMAND_MULTIPLIER)
                project.call("adddemand", case.node + 1, float(flow), project.add_pattern(), b"")

        for now in solver.steps(end_s, (begin_s, open_hydrant)):
            # Before the fire, the run is the one that the instant was taken from.
            during = solver.time_s >= begin_s
            if solver.alert == Alert.UNBALANCED or (during and solver.alert == Alert.UNSTABLE):
                raise _Stopped(not_converged(solver.time_s))
            if during:
                pressure = np.where(now.cut_off, -np.inf, now.head_m - solver.reader.elevation_m)
                yield _Step(solver.time_s - begin_s, pressure, now.state == State.PAST_CURVE)
        if solver.time_s < end_s:
            raise _Stopped(halted(solver.time_s))

    def _shortage(self, case: FireCase, solver: AuditedSolver) -> _Shortage | None:
        """The first fault after a tank has emptied, with the tank that emptied last before it."""
        tanks, emptied_s = TankLimits(solver.project), dict[int, int]()
        was_empty = np.ones(len(tanks.heads), bool)
        for step in self._steps(solver, case):
            empty = solver.now.head_m[tanks.heads] < tanks.empty_m + _EMPTY_M
            empty &= solver.now.demand_l_s[tanks.heads] > -FLOW_L_S
            for tank in tanks.heads[empty & ~was_empty].tolist():
                emptied_s.setdefault(tank, step.time_s)
            was_empty = empty
            if emptied_s and (fault := self._fault(case, solver, step)):
                tank, time_s = emptied_s.popitem()
                note = Text(
                    "the tank {tank} is empty after {found:.1f} h of a {asked:g} h fire, and after "
                    "{later:.1f} h {fault}",
                    tank=(name := solver.project.id_of("node", tank)),
                    found=time_s / HOUR,
                    asked=self._setup.limits.duration_h,
                    later=step.time_s / HOUR,
                    fault=fault,
                )
                return _Shortage(name, time_s / HOUR, note)
        return None

    def _fault(self, case: FireCase, solver: AuditedSolver, step: _Step) -> Text | None:
        """What is wrong at a step, and is not wrong at the same time without the fire."""
        project, limits, pressure = solver.project, self._setup.limits, step.pressure_m
        flow, minimum = abs(solver.now.flow_l_s), np.full(len(pressure), -np.inf)
        minimum[np.array(project.ends)[:, flow > FLOW_L_S]] = VAPOUR_M
        minimum[np.isinf(pressure) | ~solver.reader.is_junction] = -np.inf
        minimum[list(limits.customers)] = min(limits.customer_m)
        minimum[case.node] = min(limits.hydrant_m)
        low, past_curve = pressure < minimum, step.past_curve
        if (low.any() or past_curve.any()) and isinstance(steps := self._without_fire, list):
            usual = steps[bisect.bisect(steps, step.time_s, key=lambda each: each.time_s) - 1]
            lowered = pressure < usual.pressure_m - limits.further_drop_m
            low &= (usual.pressure_m >= minimum) | lowered
            past_curve = past_curve & ~usual.past_curve
        if low.any():
            node = int(np.where(low, pressure, np.inf).argmin())
            name, found = project.id_of("node", node), float(pressure[node])
            if found == -np.inf:
                return Text("{node} gets no water", node=name)
            return Text("the pressure at {node} is {pressure:.1f} m", node=name, pressure=found)
        if past_curve.any():
            name = project.id_of("link", int(past_curve.argmax()))
            return Text("the pump {pump} runs past the end of its curve", pump=name)
        return None


class _Stopped(Exception):
    """A run that has no valid solution up to its end. Its argument is the reason."""
