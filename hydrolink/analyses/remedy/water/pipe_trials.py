"""Solving a network with a few opened or replaced pipes, and comparing it with the original."""

from __future__ import annotations

import time
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.sizing.problem import Design, Problem
from hydrolink.analyses.sizing.trials import BudgetSpent, Margins, Run, Solver, Trial
from hydrolink.engines.epanet.codes import Link
from hydrolink.engines.epanet.toolkit import Project

Moves = tuple[tuple[int, int], ...]
"""Pipes of the problem, each with its new choice or ``OPEN``, in order."""

OPEN = -1


class Targets(NamedTuple):
    """The failing limits that the search is to meet, as masks over the nodes and the links.

    ``fires`` adds the limits of every fire. ``faults`` adds the pumps that are off their curves,
    and the steps that do not converge. The junctions ``without_water`` are allowed too much
    pressure once they are supplied. For each load, ``held`` are the links whose status its scenario
    sets, and ``sized_m`` the diameters that it sets, or NaN.
    """

    low: np.ndarray
    swing: np.ndarray
    links: np.ndarray
    fires: bool
    faults: bool
    without_water: np.ndarray
    suspects: list[int]
    held: list[np.ndarray]
    sized_m: list[np.ndarray]


_NOISE_M = 1e-6
_WORST_M = 1e4
_MAX_TRIALS = 200


class Score(NamedTuple):
    """How good a design is.

    ``left`` counts the target limits that it still fails: first the minimum heads, then all of
    them. ``broken`` counts the limits that were met and now fail, and ``elsewhere`` all other
    failing limits. ``deficit`` and ``excess`` are smooth measures of ``left`` and ``broken``.
    """

    moves: Moves
    left: tuple[int, int]
    elsewhere: int
    broken: int
    deficit: float
    excess: float
    cost: float

    @property
    def rank(self) -> tuple[object, ...]:
        """A sort key, the best first."""
        return self.left, len(self.moves), self.elsewhere, self.cost


class PipeTrials:
    """The scenarios kept open. ``scores`` has every design that was tried, by its moves."""

    def __init__(self, problem: Problem, targets: Targets, projects: list[Project]) -> None:
        self.scores: dict[Moves, Score] = {}
        self.deadline = np.inf
        self._problem, self._targets = problem, targets
        self.solvers: list[Solver] = []
        for load, project, sized in zip(problem.loads, projects, targets.sized_m, strict=True):
            fixed = sized[problem.pipes, None]
            own = replace(problem, diameter=np.where(np.isnan(fixed), problem.diameter, fixed))
            self.solvers.append(Solver(own, load, project))
        self._opened: set[int] = set()
        self._last: tuple[Moves, list[Run]] = (), self._solve(())
        self._closed = [
            (solver.project.values("link", Link.INITIAL_STATUS) == 0) & ~run.flow.any(axis=0) & ~own
            for solver, run, own in zip(self.solvers, self._last[1], targets.held, strict=True)
        ]
        self.closed = np.any(self._closed, axis=0)[problem.pipes]
        self._faults = 0 if targets.faults else sum(run.faults for run in self._last[1])
        margins, is_target, self._is_head, exempt = self._flattened(self._last[1])
        self._is_target = is_target & (margins < -_NOISE_M)
        self._was_met = (margins >= -_NOISE_M) & ~exempt
        self._watched = [
            (targets.fires if solver.load.fires else targets.low) | (each.min_head.min(axis=0) >= 0)
            for solver, each in zip(self.solvers, self._margins(self._last[1]), strict=True)
        ]

    def score(self, moves: Moves) -> Score:
        """Solve a design, unless that has been done."""
        if moves not in self.scores:
            margins = self._flattened(self.runs(moves))[0]
            past = margins < -_NOISE_M
            harm = past + np.log1p(np.clip(-margins, 0, _WORST_M))
            left = past & self._is_target
            self.scores[moves] = Score(
                moves,
                (int((left & self._is_head).sum()), int(left.sum())),
                int((past & ~self._was_met).sum()),
                int((past & self._was_met).sum()),
                float(harm[self._is_target].sum()),
                float(harm[self._was_met].sum()),
                self._problem.cost_of(self.choices(moves)),
            )
        return self.scores[moves]

    def runs(self, moves: Moves) -> list[Run]:
        """A design's hydraulics."""
        if moves != self._last[0]:
            if time.time() > self.deadline or len(self.scores) > _MAX_TRIALS:
                raise BudgetSpent
            self._last = moves, self._solve(moves)
        return self._last[1]

    def for_forecast(self, moves: Moves) -> Trial:
        """A design with only the minimum heads that are targets, or that were met before."""
        runs = self.runs(moves)
        margins = [
            each._replace(
                min_head=np.where(watched, each.min_head, np.inf),
                max_head=np.full_like(each.max_head, np.inf),
            )
            for each, watched in zip(self._margins(runs), self._watched, strict=True)
        ]
        return Trial(Design(0, 0, self.choices(moves)), runs, margins)

    def choices(self, moves: Moves) -> np.ndarray:
        """The choice for every pipe."""
        choices = np.zeros(len(self._problem.pipes), int)
        for pipe, choice in moves:
            choices[pipe] = max(choices[pipe], choice)
        return choices

    def _solve(self, moves: Moves) -> list[Run]:
        opened = {self._problem.pipes[pipe] for pipe, choice in moves if choice == OPEN}
        for link in opened ^ self._opened:
            for solver, closed in zip(self.solvers, self._closed, strict=True):
                if closed[link]:
                    solver.project.set("link", Link.INITIAL_STATUS, link, link in opened)
        self._opened = opened
        return [solver.solve(self.choices(moves), from_scratch=True) for solver in self.solvers]

    def _margins(self, runs: list[Run]) -> list[Margins]:
        """The margins without the pressure swing, which is a separate limit here."""
        lowest = np.full(len(self._targets.low), -np.inf)
        return [each.margins(run, lowest) for each, run in zip(self.solvers, runs, strict=True)]

    def _flattened(self, runs: list[Run]) -> list[np.ndarray]:
        """For every limit: its margin, and whether it is a target, a minimum head, and exempt."""
        targets = self._targets
        usual = [(s, run) for s, run in zip(self.solvers, runs, strict=True) if not s.load.fires]
        heads = np.concatenate([run.head for _, run in usual])
        swing = np.min([solver.load.swing for solver, _ in usual], axis=0) - np.ptp(heads, axis=0)
        faults = np.array([self._faults - sum(run.faults for run in runs)], float)
        parts: list[tuple[object, ...]] = [
            (swing, targets.swing, False, targets.without_water),
            (faults, targets.faults, False, False),
        ]
        for solver, margins in zip(self.solvers, self._margins(runs), strict=True):
            worst = Margins(*(table.min(axis=0) for table in margins))
            parts += [
                (worst.min_head, targets.fires if solver.load.fires else targets.low, True, False),
                (worst.max_head, False, False, targets.without_water),
                (worst.recovery, targets.low[np.isfinite(solver.load.recovery)], False, False),
                (worst.max_velocity, targets.links, False, False),
                (worst.min_velocity, False, False, False),
                (worst.valve_flow, targets.links[solver.flow_valves], False, False),
            ]
        spread = (np.broadcast_arrays(*map(np.asarray, part)) for part in parts)
        return [np.concatenate(column) for column in zip(*spread, strict=True)]
