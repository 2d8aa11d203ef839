"""The search for the fewest and cheapest pipes to open or replace.

Each round tries a few likely pipes at a generous size, and keeps the one that helps most. A design
that may be the best is then reduced to the smallest sizes that do as well.
"""

from __future__ import annotations

import contextlib
import itertools
import time
from collections.abc import Iterator

import numpy as np

from hydrolink.analyses.remedy.water.pipe_trials import OPEN, Moves, PipeTrials, Score, Targets
from hydrolink.analyses.sizing.problem import Problem
from hydrolink.analyses.sizing.trials import BudgetSpent, Run
from hydrolink.core.progress import log
from hydrolink.engines.epanet.toolkit import Project

MAX_MOVES = 6
_OF_EACH_LIST = 3
_GENEROUS_M_S = 1.0
_PROGRESS_RATIO = 0.97
_GROWING = 0.7
"""The share of the time for finding a design. The rest is for making it cheaper."""


def search_pipes(problem: Problem, targets: Targets, deadline: float) -> list[Moves]:
    """The few designs that are worth a full run, the best first. This is a task."""
    with contextlib.ExitStack() as stack:
        projects = [stack.enter_context(Project(x.model, problem.engine)) for x in problem.loads]
        trials = PipeTrials(problem, targets, projects)
        search, start = _Search(problem, targets, trials), trials.score(())
        if not start.left[1]:
            return []
        trials.deadline = time.time() + _GROWING * (deadline - time.time())
        with contextlib.suppress(BudgetSpent):
            search.grow(start)
        trials.deadline = deadline
        with contextlib.suppress(BudgetSpent):
            for is_clean in (False, True):
                search.trim(search.best(is_clean))
        log.debug("%d designs tried", len(trials.scores))
        # The full run may differ a little, so the generous design is kept as a reserve.
        found = [search.best(True), search.best(False), *search.generous]
        return list(dict.fromkeys(each.moves for each in found if each.left < start.left))


def _with(moves: Moves, pipe: int, choice: int) -> Moves:
    """The moves, with another choice for a pipe. A pipe that is opened stays open."""
    kept = [move for move in moves if move[0] != pipe or OPEN in (move[1], choice)]
    return tuple(sorted([*kept, (pipe, choice)] if choice else kept))


class _Search:
    def __init__(self, problem: Problem, targets: Targets, trials: PipeTrials) -> None:
        self._problem, self._targets, self._trials = problem, targets, trials
        self.generous: list[Score] = []
        project = trials.solvers[0].project
        self._starts, self._ends = (end[problem.pipes] for end in project.ends)
        self._beside = self._widest_beside(project.counts["node"])

    def best(self, clean: bool) -> Score:
        """The best so far; if ``clean``, of those that break nothing."""
        scores = (each for each in self._trials.scores.values() if not (clean and each.broken))
        return min(scores, key=lambda each: (each.rank[0], bool(each.broken), each.rank))

    def grow(self, now: Score) -> None:
        """Add moves, until all is within the limits or none helps."""
        while (now.left[1] or now.broken) and len(now.moves) < MAX_MOVES:
            tried = []
            for moves in self._candidates(now.moves):
                if self._may_be_best(moves):
                    tried.append(score := self._trials.score(moves))
                    if not score.left[1]:
                        if not (score.broken or self.generous):
                            self.generous.append(score)
                        tried.append(self.trim(score))
            if not tried or self._is_solved():
                return
            best = min(each.deficit + each.excess for each in tried)
            if best > _PROGRESS_RATIO * (now.deficit + now.excess):
                best = min(each.deficit for each in tried)
                tried = [
                    each for each in tried if each.deficit == best < _PROGRESS_RATIO * now.deficit
                ]
            if not tried:
                return
            now = min(tried, key=lambda each: (round(each.deficit + each.excess, 1), each.cost))

    def _is_solved(self) -> bool:
        return not self.best(clean=True).left[1]

    def _may_be_best(self, moves: Moves) -> bool:
        """Whether a design could be cheaper than one that already clears everything."""
        if not self._is_solved():
            return True
        smallest = [self._problem.cost[pipe, 1] for pipe, choice in moves if choice != OPEN]
        best = self.best(clean=True)
        return bool((len(moves), sum(smallest)) < (len(best.moves), best.cost))

    def trim(self, score: Score) -> Score:
        """Reduce or remove each move, the most expensive first, while the design stays as good."""
        trials, goal = self._trials, (score.left, score.elsewhere)

        def holds(other: Score) -> bool:
            return (other.left, other.elsewhere) <= goal

        for pipe, choice in sorted(score.moves, key=lambda move: -self._problem.cost[move]):
            moves = score.moves
            without = trials.score(tuple(move for move in moves if move != (pipe, choice)))
            if holds(without) and without.broken <= score.broken:
                score = without
                continue
            if choice == OPEN:
                continue
            low, high = 0, choice
            while high - low > 1:
                middle = (low + high) // 2
                is_enough = holds(trials.score(_with(moves, pipe, middle)))
                low, high = (low, middle) if is_enough else (middle, high)
            # Too narrow a pipe may break one limit, and too wide a pipe another.
            wider, narrower = range(high, choice)[:3], range(high - 1, 0, -1)[:3]
            for size in (*wider, choice, *narrower):
                if not trials.score(_with(moves, pipe, size)).broken:
                    break
            tried = (trials.score(_with(moves, pipe, size)) for size in (high, size, choice))
            score = min(filter(holds, tried), key=lambda each: (each.broken, each.cost))
        return score

    def _candidates(self, moves: Moves) -> Iterator[Moves]:
        """Designs with one more move. The cause's own suspect comes first."""
        trials, runs = self._trials, self._trials.runs(moves)
        choices = trials.choices(moves)
        generous = self._generous_sizes(runs, choices)
        closed = trials.closed.copy()
        closed[[pipe for pipe, choice in moves if choice == OPEN]] = False
        drop = np.concatenate([abs(r.head[:, self._starts] - r.head[:, self._ends]) for r in runs])
        near = self._targets.low[self._starts] | self._targets.low[self._ends]
        narrowness = np.maximum(self._beside / self._problem.diameter[:, 0], 1)
        can_widen = ~closed & (generous > choices)
        lists = [
            self._targets.suspects,
            _highest(closed * np.minimum(drop.max(axis=0), 1e3) * (1 + 9 * near)),
            _highest(can_widen * self._forecast(moves, generous)),
            _highest(can_widen * np.minimum(drop, 1e3).mean(axis=0) * narrowness**2),
            _highest(can_widen * self._overspeed(runs)),
        ]
        in_turn = itertools.zip_longest(*(each[:_OF_EACH_LIST] for each in lists))
        for pipe in dict.fromkeys(pipe for turn in in_turn for pipe in turn if pipe is not None):
            if closed[pipe] or can_widen[pipe]:
                yield _with(moves, pipe, OPEN if closed[pipe] else int(generous[pipe]))

    def _generous_sizes(self, runs: list[Run], choices: np.ndarray) -> np.ndarray:
        """Sizes at least 1.5 times as wide, as wide as the neighbours, and slow at this flow."""
        problem = self._problem
        flow = np.max([abs(run.flow).max(axis=0) for run in runs], axis=0)[problem.pipes]
        now = problem.diameter[np.arange(len(choices)), choices]
        wanted = np.max(
            [1.5 * now, self._beside, np.sqrt(4 / np.pi * flow / _GENEROUS_M_S)], axis=0
        )
        return np.minimum((problem.diameter < wanted[:, None]).sum(axis=1), problem.widest)

    def _widest_beside(self, nodes: int) -> np.ndarray:
        """The widest pipe at either end of each, itself included."""
        widest = np.zeros(nodes)
        for end in (self._starts, self._ends):
            np.maximum.at(widest, end, self._problem.diameter[:, 0])
        return np.maximum(widest[self._starts], widest[self._ends])

    def _overspeed(self, runs: list[Run]) -> np.ndarray:
        """Each pipe's velocity over its limit, where that is more than 1."""
        shares = [
            (abs(run.flow) / run.area).max(axis=0) / solver.load.max_velocity
            for solver, run in zip(self._trials.solvers, runs, strict=True)
        ]
        share = np.max(shares, axis=0)[self._problem.pipes]
        return np.where(share > 1, share * (1 + 9 * self._targets.links[self._problem.pipes]), 0)

    def _forecast(self, moves: Moves, generous: np.ndarray) -> np.ndarray:
        """How much of the head deficit each pipe would remove at its generous size."""
        from hydrolink.analyses.sizing.forecast import Forecaster  # It loads SciPy.

        gain = np.zeros(len(generous))
        forecaster = Forecaster(self._problem, self._trials.solvers, np.random.default_rng(0))
        with np.errstate(all="ignore"), contextlib.suppress(RuntimeError):  # A singular matrix.
            found = forecaster.forecast(self._trials.for_forecast(moves), generous)
            lacking = found.margin < 0
            shares = np.nan_to_num(found.effect[:, lacking] / -found.margin[lacking])
            gain[found.pipe] = np.clip(shares, -1, 1).sum(axis=1)
        return gain


def _highest(values: np.ndarray) -> list[int]:
    order = np.argsort(-values, kind="stable")[:_OF_EACH_LIST]
    return [int(at) for at in order if values[at] > 0]
