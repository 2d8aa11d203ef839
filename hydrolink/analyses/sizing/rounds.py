"""The search as rounds of tasks.

A few chains of designs each advance by one stage in a round, and then exchange their designs.
Chains and rounds depend only on the problem, so a budget of evaluations gives the same design with
any number of workers.
"""

from __future__ import annotations

import math
import time
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.sizing.problem import Design, Problem, Stage, StageResult
from hydrolink.core.errors import EngineError
from hydrolink.core.tasks import Failure, Runner, Task

_WORK_PER_STAGE = 150_000
"""The number of links times the number of solves in a stage: about one second of work."""

_STAGE_EVALUATIONS = 10, 1000
_MIN_SHARED_EVALUATIONS = 40
_ROUNDS_WITHOUT_PROGRESS = 3
_MIN_IMPROVEMENT = 0.003
_EXPLORING_TEMPERATURE = 0.4
_UNTRIED = math.inf, math.inf


class Budget(NamedTuple):
    """The maximum evaluations and seconds to spend; one of them may be infinite."""

    evaluations: float
    seconds: float


class _Chain(NamedTuple):
    choices: np.ndarray
    as_tree: bool = False
    rank: tuple[float, float] = _UNTRIED
    stalled: bool = False


def run_stage(problem: Problem, stage: Stage) -> StageResult:
    """Continue the search from a design. This is a task, so only the workers load SciPy."""
    from hydrolink.analyses.sizing.search import Search
    from hydrolink.analyses.sizing.trials import Trials

    # One evaluation is reserved for checking the last design from scratch.
    with Trials(problem, stage.evaluations - 1, stage.deadline) as trials:
        return Search(problem, stage, trials).run()


class Rounds:
    """One search. ``history`` lists each new best design, with the evaluations used until then.

    ``starts`` are the first design, and one to try if that leads to nothing within the limits.
    ``work`` is the number of links times the number of solves in one evaluation.
    """

    def __init__(
        self, problem: Problem, starts: list[np.ndarray], work: float, seed: int, budget: Budget
    ) -> None:
        self.history: list[tuple[int, Design]] = []
        self.evaluations = 0
        self.problem, self._starts, self.seed, self._budget = problem, starts, seed, budget
        self._stage = int(np.clip(_WORK_PER_STAGE / work, *_STAGE_EVALUATIONS))
        self._chains = 4 if _WORK_PER_STAGE / work > 150 else 2
        self._deadline = time.time() + budget.seconds

    @property
    def out_of_time(self) -> bool:
        """Whether the clock has passed the limit."""
        return time.time() >= self._deadline

    def run(self, runner: Runner) -> Iterator[float]:
        """Search, and yield the share of the budget that is spent after each stage."""
        chains = [_Chain(self._starts[0], as_tree=at > 0) for at in range(self._chains)]
        number, violations = 0, [math.inf] * _ROUNDS_WITHOUT_PROGRESS
        while not number or max(self._spent()) < 1:
            stages = self._stages(chains, number)
            tasks = [
                Task("sizing", run_stage, (self.problem, stage), cache=False) for stage in stages
            ]
            for at, outcome in enumerate(runner.run(tasks)):
                if not isinstance(outcome, Failure):
                    chains[at] = self._record(outcome, chains[at])
                elif self.history:  # A crash loses only its stage, not the designs already found.
                    self.evaluations += stages[at].evaluations
                else:
                    raise EngineError(f"the search for diameters stopped: {outcome.reason}")
                yield min(max(self._spent()), 1)
            best = self.history[-1][1]
            if best.violation > 0.99 * violations[number] or self.problem.is_solved_by(best):
                return
            self._restart_worst(chains, number)
            violations.append(best.violation or math.inf)
            number += 1

    def _restart_worst(self, chains: list[_Chain], number: int) -> None:
        """Restart the worst chain if it stalls: early from a new tree, later from the best."""
        worst = max(range(len(chains)), key=lambda at: chains[at].rank)
        best = self.history[-1][1]
        if best.violation and not number:
            chains[worst] = _Chain(self._starts[-1])
        elif chains[worst].stalled and self._temperature() > _EXPLORING_TEMPERATURE:
            chains[worst] = _Chain(self._starts[0], as_tree=True)
        elif chains[worst].stalled:
            chains[worst] = _Chain(best.choices, rank=best.rank)

    def _spent(self) -> tuple[float, float]:
        """The shares of the evaluations and of the time."""
        left = self._deadline - time.time()
        by_clock = 1 - left / self._budget.seconds if math.isfinite(left) else 0
        return self.evaluations / self._budget.evaluations, by_clock

    def _temperature(self) -> float:
        by_count, by_clock = self._spent()
        return 1 - (by_count if math.isfinite(self._budget.evaluations) else by_clock)

    def _stages(self, chains: list[_Chain], number: int) -> list[Stage]:
        left = min(self._budget.evaluations - self.evaluations, self._stage * len(chains))
        sharing = int(np.clip(left // min(self._stage, _MIN_SHARED_EVALUATIONS), 1, len(chains)))
        return [
            Stage(
                chain.choices,
                chain.rank == _UNTRIED,
                chain.as_tree,
                [
                    other.choices
                    for other in chains
                    if other is not chain and other.rank != _UNTRIED
                ],
                (self.seed, number, at),
                self._temperature(),
                int(left // sharing),
                self._deadline,
            )
            for at, chain in enumerate(chains[:sharing])
        ]

    def _record(self, reached: StageResult, before: _Chain) -> _Chain:
        self.evaluations += reached.evaluations
        if not self.history or reached.best.rank < self.history[-1][1].rank:
            self.history.append((self.evaluations, reached.best))
        now = reached.current
        gained = now._replace(cost=now.cost * (1 + _MIN_IMPROVEMENT)).rank < before.rank
        return _Chain(now.choices, False, now.rank, not gained)
