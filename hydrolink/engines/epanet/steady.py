"""Many solves of one model at time zero, each after a small change."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import NamedTuple, TypeVar

import numpy as np

from hydrolink.core.model import Model
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.fallback import on_either_engine
from hydrolink.engines.epanet.audit.ledger import Ledger, Record
from hydrolink.engines.epanet.audit.reading import Reading
from hydrolink.engines.epanet.audit.solver import AuditedSolver
from hydrolink.engines.epanet.codes import Alert, Link, Node, Option, State
from hydrolink.engines.epanet.state import IMPOSSIBLE_PRESSURE_M, Snapshot
from hydrolink.engines.epanet.toolkit import Options, Project, SolverError

HEAD_ERROR_M = 0.001
"""The maximum error in any link's head loss.

EPANET's own test is on the sum of all flows, which one hydrant hardly changes in a large network.
"""

FLOW_CHANGE_L_S = 0.05
"""The maximum change of a pressure-driven demand in the last trial. EPANET 2.2 does not test it."""

CLOSE_CALL_M = 0.01
"""A pressure this near its limit is not judged on a solve that began from another case."""

_DAMP_LIMIT = 0.01
T = TypeVar("T")


class BaseCase(NamedTuple):
    """Each node's pressure, NaN if cut off; if it met our limits; and on which engine."""

    pressure_m: np.ndarray
    strict: bool
    engine: str


def solve_base(model: Model, engine: str, start_s: int) -> tuple[BaseCase | None, list[Record]]:
    """A model at time zero, unless it does not converge, and its audit. This is a task."""

    def read(solver: SteadySolver, base: Snapshot) -> BaseCase:
        pressure = np.where(base.cut_off, np.nan, base.head_m - solver.reader.elevation_m)
        return BaseCase(pressure, solver.strict, solver.project.engine)

    return solve_steady(model, engine, start_s, read)


def solve_steady(
    model: Model, engine: str, start_s: int, read: Callable[[SteadySolver, Snapshot], T]
) -> tuple[T | None, list[Record]]:
    """What ``read`` takes from a model's solution at time zero, if it converges; and the audit."""

    def attempt(engine: str) -> tuple[T | None, list[Record]]:
        with Project(model, engine) as project:
            solver = SteadySolver(project, ledger=Ledger(project, start_s))
            if solver.base is None:
                return None, []
            solver.keep(solver.readings)
            return read(solver, solver.base), solver.ledger.take()

    return on_either_engine(model, engine, attempt, lambda found: found is not None)


class SteadySolver:
    """Solves a project again and again, from the last solution where that gives the same answer.

    Starting from the last flows takes a third of the iterations. But EPANET remembers which pumps
    and valves were closed, so such a solve stands only if they all end as in the base case. Any
    other is done again from scratch, as is every solve of a model whose controls watch a pressure.

    ``base`` is the first solution, with the ``closed`` links closed, or None if that does not
    converge; ``strict`` is false if it meets only the model's own limits. ``switching`` marks the
    links that may open or close of themselves. ``warm_started`` says whether the latest solution
    began from the one before it.

    Every solution is audited, and the model's rules act on it. ``readings`` are those of the
    latest, after any correction.
    """

    def __init__(
        self, project: Project, closed: Sequence[int] = (), ledger: Ledger | None = None
    ) -> None:
        self.project = project
        self._audit = audit = AuditedSolver(project, ledger)
        self.reader, self.rules, self.ledger = audit.reader, audit.rules, audit.ledger
        self.readings: list[Reading] = []
        is_junction, controls = self.reader.is_junction, project.controls()
        self.switching = project.types("link") != codes.PLAIN_PIPE
        self.switching |= ~is_junction[np.array(project.ends)].all(axis=0)
        self.switching[[link for link, _ in controls]] = True
        self.switching[self.rules.links] = True
        self._states = project.reader("link", Link.STATE, np.flatnonzero(self.switching))
        flow_l_s = FLOW_CHANGE_L_S if self.reader.pressure_driven else None
        strict = project.tightened(HEAD_ERROR_M, flow_l_s)
        # Some models, as with a pump that works against a dead end, never meet our limits.
        self._limits = [strict, {option: project.option(option) for option in strict}]
        while self._limits and not self._from_scratch(self._limits[0], closed):
            del self._limits[0]
        self.base = audit.now if self._limits else None
        self._base_rules, audit.quick = self.rules.states(), True
        self._base_bars_backflow = audit.corrections.backflow_barred
        self._base_states, self._base_open = self._states(), project.values("link", Link.STATUS)
        watch_pressure = any(node >= 0 and is_junction[node] for _, node in controls)
        self.strict = len(self._limits) > 1
        self._may_warm_start = self.strict and not watch_pressure
        self._last_closed: Sequence[int] = ()
        self._warm = self.warm_started = False

    def forget(self) -> None:
        """Make the next solve start from scratch."""
        self._warm = False

    def solve(self, closed: Sequence[int] = ()) -> bool:
        """Solve with some links closed, which nothing may control. True if it converges."""
        if not self._base_bars_backflow:
            self._audit.corrections.allow_backflow()
        # A pump or valve that is closed loses its setting, which only a restart gives back.
        plain = self._may_warm_start and not (closed and self.switching[list(closed)].any())
        self.warm_started = self._warm and plain and self._warm_start(closed)
        solved = self.warm_started or any(self._from_scratch(each, closed) for each in self._limits)
        solved = solved or self._damped(closed)
        self._warm = self.warm_started or (solved and plain and self._as_base())
        self._last_closed = closed
        return solved

    def keep(self, readings: Sequence[Reading]) -> bool:
        """Record the audit of a solution that is reported. True if it passes every test."""
        for reading in readings:
            self.ledger.add(reading, 0)
        return not any(reading.broken for reading in readings)

    def closed(self) -> np.ndarray:
        """Whether each of the ``switching`` links is closed in the latest solution."""
        return self._states() <= State.CLOSED

    def pressures(self, junctions: np.ndarray) -> Callable[[], np.ndarray]:
        """A quick way to read some junctions' pressure, m; -inf where no water can reach."""
        heads = self.project.reader("node", Node.HEAD, junctions)
        metres, ground = self.project.units.length_m, self.reader.elevation_m[junctions]

        def read() -> np.ndarray:
            pressure = heads() * metres - ground
            return np.where(abs(pressure) < IMPOSSIBLE_PRESSURE_M, pressure, -np.inf)

        return read

    def _warm_start(self, closed: Sequence[int]) -> bool:
        for link in self._last_closed:
            self.project.set("link", Link.STATUS, link, self._base_open[link])
        return self._converges(self._limits[0], closed) and self._as_base()

    def _from_scratch(self, limits: Options, closed: Sequence[int]) -> bool:
        self.project.restart()
        return self._converges(limits, closed)

    def _damped(self, closed: Sequence[int]) -> bool:
        """Solve with damping, which delays status changes until the flows nearly converge."""
        own = self.project.option(Option.DAMP_LIMIT)
        try:
            return self._from_scratch(self._limits[0] | {Option.DAMP_LIMIT: _DAMP_LIMIT}, closed)
        finally:
            self.project.call("setoption", Option.DAMP_LIMIT, own)

    def _as_base(self) -> bool:
        same_states = np.array_equal(self._states(), self._base_states)
        return same_states and self.rules.states() == self._base_rules

    def _converges(self, limits: Options, closed: Sequence[int]) -> bool:
        """Solve. Convergence in the extra trials does not count, since statuses are frozen."""
        for link in closed:
            self.project.set("link", Link.STATUS, link, 0)
        self.project.set_options(limits)
        audit, failed = self._audit, (Alert.UNBALANCED, Alert.UNSTABLE)
        try:
            audit.solve()
            if audit.alert not in failed:
                self.readings = audit.review(with_rules=True, held=closed)
        except SolverError:
            return False
        return audit.alert not in failed
