"""An iterated local search, whose moves are picked from forecasts and tried in the engine."""

from __future__ import annotations

import contextlib

import numpy as np

from hydrolink.analyses.sizing.forecast import Forecast, Forecaster
from hydrolink.analyses.sizing.moves import exchange, repairs, savings
from hydrolink.analyses.sizing.perturbation import Perturbation
from hydrolink.analyses.sizing.problem import Design, Problem, Stage, StageResult
from hydrolink.analyses.sizing.trials import BudgetSpent, Trial, Trials
from hydrolink.formulas.friction import velocity

_TEMPERATURE = 0.3
"""At the start, a design is accepted if it costs about this share of a mean pipe more."""

_FIRST_SPEEDS_M_S = 0.1, 0.3, 0.6, 1.0
_MAX_STALLS = 3
_MAX_MISSES = 4
_MIN_MOVES_TO_REPAIR = 5


class Search:
    """One stage of a chain of designs."""

    def __init__(self, problem: Problem, stage: Stage, trials: Trials) -> None:
        self._problem, self._trials, self._temperature = (
            problem,
            trials,
            _TEMPERATURE * stage.temperature,
        )
        self._rng = np.random.default_rng(stage.seed)
        self._forecaster = Forecaster(problem, trials.solvers, self._rng)
        self._perturbation = Perturbation(
            problem, trials.solvers[0].project.ends, stage.elite, self._rng
        )
        self._is_first = stage.is_first
        self._nothing_held = np.zeros(len(stage.start), dtype=bool)
        start = stage.start
        if stage.as_tree:
            start = self._perturbation.as_tree(start, self._forecaster.is_source)
        self._current = trials.solve(start)
        self._proved = self._seen = self._start = self._current.design

    def run(self) -> StageResult:
        """Search until the evaluations or the time are spent."""
        with contextlib.suppress(BudgetSpent):
            self._iterate()
        best = self._prove()
        current = best if best.rank < self._start.rank else self._current.design
        return StageResult(best, current, self._trials.used)

    def _iterate(self) -> None:
        self._current = self._repaired(self._current, self._nothing_held)
        for speed in _FIRST_SPEEDS_M_S if self._is_first else ():
            if (choices := self._at_velocity(speed)) is not None:
                trial = self._repaired(self._attempt(choices), self._nothing_held)
                self._current = min(self._current, trial, key=lambda each: each.design.rank)
        self._current = self._with_savings(self._current, self._nothing_held)
        while not self._problem.is_solved_by(self._prove()):
            old = self._current.design
            choices = self._perturbation.perturbed(self._current)
            # The changed pipes are held at first, or the search would simply undo the change.
            trial = self._repaired(self._attempt(choices), choices < old.choices)
            trial = self._with_savings(trial, choices > old.choices)
            allowance = self._temperature * old.cost / len(choices) * self._rng.exponential()
            if trial.design.rank < old._replace(cost=old.cost + allowance).rank:
                self._current = trial

    def _at_velocity(self, speed: float) -> np.ndarray | None:
        """All pipes narrowed at once, as far as their flows stay under a velocity."""
        problem, old = self._problem, self._current.design.choices
        flows = np.concatenate([abs(run.flow) for run in self._current.runs]).max(axis=0)
        too_fast = velocity(flows[problem.pipes, None], problem.diameter) > speed
        new = np.clip(too_fast.sum(axis=1), problem.cheapest, np.maximum(old, problem.cheapest))
        return new if problem.cost_of(new) < self._current.design.cost else None

    def _prove(self) -> Design:
        """The best design so far, solved from scratch: other initial flows differ slightly."""
        if self._seen.rank < self._proved.rank:
            fresh = self._trials.solve(self._seen.choices).design
            self._proved = self._seen = min(self._proved, fresh, key=lambda design: design.rank)
        return self._proved

    def _attempt(self, choices: np.ndarray) -> Trial:
        trial = self._trials.attempt(choices)
        if trial.design.rank < self._seen.rank:
            self._seen = trial.design
        return trial

    def _moved(self, trial: Trial, forecast: Forecast, moves: list[int]) -> Trial:
        choices = trial.design.choices.copy()
        choices[forecast.pipe[moves]] = forecast.choice[moves]
        return self._attempt(choices)

    def _repaired(self, trial: Trial, held: np.ndarray) -> Trial:
        """Apply repairs until every limit is met, or they stop helping."""
        best, stalls = trial, 0
        while trial.design.violation and stalls < _MAX_STALLS:
            forecast = self._forecaster.forecast(trial)
            if moves := repairs(forecast, held[forecast.pipe], self._rng):
                trial = self._moved(trial, forecast, moves)
            elif not held.any():
                break
            if trial.design.violation < 0.99 * best.design.violation:
                best = trial
            else:
                stalls, held = stalls + 1, self._nothing_held
        return best

    def _with_savings(self, trial: Trial, held: np.ndarray) -> Trial:
        """Take savings for as long as the limits hold."""
        while not trial.design.violation:
            forecast = self._forecaster.forecast(trial)
            cheaper = self._cheaper(trial, forecast, held)
            if cheaper is None and held.any():
                cheaper = self._cheaper(trial, forecast, held := self._nothing_held)
            if cheaper is None:
                break
            trial = cheaper
        return trial

    def _cheaper(self, trial: Trial, forecast: Forecast, held: np.ndarray) -> Trial | None:
        """A cheaper design within the limits. If the forecast is wrong, fewer moves are tried."""
        barred, maximum = held[forecast.pipe], len(held)
        for _ in range(_MAX_MISSES):
            moves = savings(forecast, barred, self._rng)[:maximum]
            if not (moves := moves or exchange(forecast, barred, self._rng)):
                break
            cheaper = self._moved(trial, forecast, moves)
            if len(moves) >= _MIN_MOVES_TO_REPAIR:
                cheaper = self._repaired(cheaper, self._nothing_held)
            if cheaper.design.rank < trial.design.rank:
                return cheaper
            maximum = max(len(moves) // 3, 1)
            barred[moves[0]] |= len(moves) <= 2
        return None
