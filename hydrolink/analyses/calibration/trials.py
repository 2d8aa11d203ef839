"""Running the model with trial factors, on all cores and within a budget."""

from __future__ import annotations

import contextlib
import functools
import math
import time
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple

import numpy as np

from hydrolink.analyses.sweeps.chunks import Setup, run_chunk
from hydrolink.core.tasks import Failure, Runner, Task
from hydrolink.measurements.records import Point

_REMEMBERED = 150
_RESERVED = 2
_TASK_S = 0.25
"""Runs are put together in tasks of about this length."""


class Probe(NamedTuple):
    """A sensor, as an engine needs to know it. Only the ``fitted`` readings may be followed."""

    tag: str
    point: Point
    times_s: np.ndarray
    values: np.ndarray
    fitted: np.ndarray

    @property
    def quantity(self) -> str:
        """What it measures."""
        return self.point.quantity


class Trial(NamedTuple):
    """A factor for each group. With ``follow``, tanks and pumps are kept as they were measured.

    An ``audited`` run is slower, and corrects the engine's errors as a scenario's run does.
    """

    factors: tuple[float, ...]
    follow: bool = False
    audited: bool = False


class Closures(NamedTuple):
    """A trial that stops at a time, and there closes each of some links in turn.

    If that takes longer than ``allowed_s``, those with the minimum flow are left out.
    """

    trial: Trial
    time_s: float
    links: tuple[str, ...]
    allowed_s: float = math.inf


class Simulated(NamedTuple):
    """A value for each reading of each probe, NaN if the run gave none.

    ``states`` differs between two runs where their pumps and valves were not in the same state.
    """

    values: np.ndarray
    states: np.ndarray


class OutOfBudgetError(Exception):
    """There is no time, or there are no runs, left for what was asked."""


@dataclass
class Budget:
    """``deadline`` is a time of ``time.monotonic``."""

    deadline: float = math.inf
    evaluations: float = math.inf


class Trials:
    """Runs trials, and remembers the latest.

    ``setup_for(closed)`` gives the model with some links closed. ``count`` is the number of runs
    so far, and ``run_s`` how long one takes. ``ran_out`` says that some were refused.
    """

    def __init__(
        self,
        runner: Runner,
        setup_for: Callable[[tuple[str, ...]], Setup[Any, Any]],
        readings: int,
        budget: Budget,
    ) -> None:
        self.budget, self.count, self.run_s, self.ran_out = budget, 0, 0.0, False
        self._runner, self._setup_for = runner, functools.cache(setup_for)
        self._kept = 0
        self._failed = Simulated(np.full(readings, np.nan), np.zeros(readings))
        self._known: dict[tuple[tuple[str, ...], Trial], Simulated] = {}

    def time_a_run(self, groups: int) -> None:
        """Run the model as it is, to learn how long a run takes."""
        self.run([((), Trial((1.0,) * groups))])

    def forget(self) -> None:
        """Start again, because the model has changed."""
        self._setup_for.cache_clear()
        self._known.clear()

    def has_room_for(self, runs: float) -> bool:
        """Whether so many more runs fit in the budget."""
        runs += self._kept
        rounds = math.ceil(runs / self._runner.jobs) + _RESERVED
        in_time = time.monotonic() + rounds * self.run_s <= self.budget.deadline
        return in_time and self.count + runs + _RESERVED <= self.budget.evaluations

    def require(self, runs: float) -> None:
        """Stop the search unless there is room for so many more runs."""
        if not self.has_room_for(runs):
            self.ran_out = True
            raise OutOfBudgetError

    @contextlib.contextmanager
    def keeping(self, runs: int) -> Iterator[None]:
        """A stage that ends early rather than use the last runs: so many, or a third of all."""
        self._kept = next((n for n in range(runs, 0, -1) if self.has_room_for(3 * n)), 0)
        try:
            with contextlib.suppress(OutOfBudgetError):
                yield
        finally:
            self._kept = 0

    @contextlib.contextmanager
    def reserve(self) -> Iterator[None]:
        """Allow the few last runs, for which the budget has kept room."""
        budget, self.budget = self.budget, Budget()
        try:
            yield
        finally:
            self.budget = budget

    def run(self, cases: Sequence[tuple[tuple[str, ...], Trial]]) -> list[Simulated]:
        """The outcome of each trial, which comes with the links that are closed in it."""
        if new := [case for case in dict.fromkeys(cases) if case not in self._known]:
            if self.count:
                self.require(len(new))
            self._solve(new)
        found = [self._known[case] for case in cases]
        self._known |= {case: self._known.pop(case) for case in dict.fromkeys(cases)}
        for case in list(self._known)[:-_REMEMBERED]:
            del self._known[case]
        return found

    def _solve(self, cases: Sequence[tuple[tuple[str, ...], Trial]]) -> None:
        jobs, started = self._runner.jobs, time.monotonic()
        size = max(1, min(math.ceil(len(cases) / jobs), int(_TASK_S / (self.run_s or _TASK_S))))
        chunks = []
        for closed in dict.fromkeys(closed for closed, _ in cases):
            own = [trial for links, trial in cases if links == closed]
            chunks += [(closed, own[at : at + size]) for at in range(0, len(own), size)]
        outcomes = self._runner.run([self._task(*chunk) for chunk in chunks])
        for (closed, trials), done in zip(chunks, outcomes, strict=True):
            results = [self._failed] * len(trials) if isinstance(done, Failure) else done
            self._known.update(zip(((closed, each) for each in trials), results, strict=True))
        self.count += len(cases)
        latest_s = (time.monotonic() - started) / math.ceil(len(cases) / jobs)
        self.run_s = (latest_s + (self.run_s or latest_s)) / 2

    def closures(self, closed: tuple[str, ...], case: Closures) -> np.ndarray:
        """For each link, how its closing changes each probe; NaN if it cannot be closed."""
        jobs = self._runner.jobs
        case = case._replace(allowed_s=(self.budget.deadline - time.monotonic()) / 8)
        parts = [case._replace(links=case.links[at::jobs]) for at in range(jobs)]
        tasks = [self._task(closed, [part]) for part in parts]
        outcomes = [each for each in self._runner.run(tasks) if not isinstance(each, Failure)]
        self.count += 1
        if len(outcomes) < jobs:
            return np.empty((0, 0))
        changes = np.empty((len(case.links), outcomes[0][0].shape[1]))
        for at, each in enumerate(outcomes):
            changes[at::jobs] = each[0]
        return changes

    def _task(self, closed: tuple[str, ...], cases: Sequence[Any]) -> Task[Any]:
        return Task("calibration", run_chunk, (self._setup_for(closed), cases), cache=False)
