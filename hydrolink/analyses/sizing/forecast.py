"""Forecasts of how a change of one pipe would affect the tightest limits.

The network is linearised about a solved design. The changed pipe keeps its quadratic loss law, and
acts on the rest of the network as a source of head. One factorisation then gives the effect of
every change.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np
from scipy import sparse
from scipy.sparse.linalg import splu

from hydrolink.analyses.sizing.problem import Problem
from hydrolink.analyses.sizing.trials import METRES_PER_SHARE, Margins, Run, Solver, Trial
from hydrolink.engines.epanet.codes import NODE_TYPES, VALVE_TYPES

_STEPS = np.array([-2, -1, 1, 2])
_PROBES = 40
_FORECASTS_PER_BYPASS = 3
_MAX_TIMES = 2
_MAX_FIRES = 24
_MAX_CELLS = 1_000_000
_NEAR_M = 0.2 * METRES_PER_SHARE
_MIN_FLOW_M3_S = 1e-6
_FIXED_HEAD = 1e4


class Forecast(NamedTuple):
    """Moves that each give one pipe another choice.

    ``effect`` has a row for each move and a column for each limit: the change of ``margin``, in
    metres.
    """

    pipe: np.ndarray
    choice: np.ndarray
    cost: np.ndarray
    effect: np.ndarray
    margin: np.ndarray


class _Limits(NamedTuple):
    """Limits whose margin changes by ``weight`` × (head at ``plus`` − head at ``minus``).

    A limit on a ``link`` follows its flow, so that change is multiplied by the link's conductance.
    """

    margin: np.ndarray
    step: np.ndarray
    plus: np.ndarray
    minus: np.ndarray
    weight: np.ndarray
    link: np.ndarray


class Forecaster:
    """Makes the forecasts of one problem."""

    def __init__(self, problem: Problem, solvers: list[Solver], rng: np.random.Generator) -> None:
        self._problem, self._solvers, self._rng = problem, solvers, rng
        project = solvers[0].project
        self.starts, self.ends = project.ends
        self.is_source = project.types("node") != NODE_TYPES.index("junction")
        self._datum = count = len(self.is_source)
        links = np.arange(len(self.starts))
        self._cheapest = problem.cheapest
        diagonal = np.arange(count + 1)
        rows = np.concatenate([self.starts, self.ends, self.starts, self.ends, diagonal])
        cols = np.concatenate([self.starts, self.ends, self.ends, self.starts, diagonal])
        self._matrix = sparse.csc_matrix((np.ones(len(rows)), (rows, cols)))
        self._cells = np.unique(cols * (count + 1) + rows, return_inverse=True)[1]
        self._incidence = sparse.csr_matrix(
            (np.repeat([1.0, -1.0], len(links)), (rows[: 2 * len(links)], np.tile(links, 2))),
            shape=(count + 1, len(links)),
        )
        self._probes = np.zeros((len(links), min(_PROBES, len(links))))
        self._probes[links, links % _PROBES] = rng.choice([-1, 1], len(links))
        self._valves = np.array([VALVE_TYPES.get(code, "") for code in solvers[0].types])
        self._bypasses: dict[tuple[Solver, int], np.ndarray] = {}
        self._made = 0

    def forecast(self, trial: Trial, wanted: np.ndarray | None = None) -> Forecast:
        """The moves of each pipe to nearby sizes and to its cheapest; or only to ``wanted``."""
        problem, choices = self._problem, trial.design.choices
        if not self._made % _FORECASTS_PER_BYPASS:
            self._bypasses.clear()
        self._made += 1
        targets = np.column_stack([choices[:, None] + _STEPS, self._cheapest])
        valid = (targets >= 0) & (targets <= problem.widest[:, None])
        valid[:, -1] = abs(self._cheapest - choices) > _STEPS[-1]
        if wanted is not None:
            targets, valid = wanted[:, None], (wanted != choices)[:, None]
        pipe, column = np.nonzero(valid)
        choice = targets[pipe, column]
        maximum = max(_MAX_CELLS // (len(pipe) * len(self._solvers) + 1), 20)
        effects, margins = [], []
        for solver, run, each in zip(self._solvers, trial.runs, trial.margins, strict=True):
            limits = self._tightest(solver, run, each, maximum)
            max_steps = _MAX_FIRES if solver.load.fires else _MAX_TIMES
            steps = list(dict.fromkeys(limits.step.tolist()))[:max_steps] or [0]
            for step in steps:
                here = limits.step == step
                if step == steps[0] and not solver.load.fires:  # Other times are taken as this one.
                    here |= (limits.step[:, None] != steps).all(axis=1)
                some = _Limits(*(column[here] for column in limits))
                effects.append(self._effects(solver, run, step, some, choices, pipe, choice))
                margins += [some.margin, np.zeros(1)]
        cost = problem.cost[pipe, choice] - problem.cost[pipe, choices[pipe]]
        margin = np.maximum(np.concatenate(margins), -1e4).astype(np.float32)
        return Forecast(
            pipe, choice, cost, np.hstack(effects) if effects[1:] else effects[0], margin
        )

    def _tightest(self, solver: Solver, run: Run, margins: Margins, maximum: int) -> _Limits:
        """The limits worth watching, tightest first."""
        parts = []

        def at_nodes(table: np.ndarray, nodes: np.ndarray, sign: float) -> None:
            ones, own = np.ones(len(nodes), dtype=int), table[:, nodes]
            parts.append((own.min(0), own.argmin(0), nodes, self._datum * ones, sign * ones, -ones))

        def at_links(margin: np.ndarray, links: np.ndarray, limit: np.ndarray, sign: int) -> None:
            if len(links):
                step = abs(run.flow[:, links]).argmax(0)
                weight = sign * np.sign(run.flow[step, links]) / (run.area * limit)[links]
                ends = self.starts[links], self.ends[links]
                parts.append((margin, step, *ends, METRES_PER_SHARE * weight, links))

        # A node need not be watched if a node that it feeds is nearer to its minimum head.
        low, when = margins.min_head.min(0), margins.min_head.argmin(0)
        forward = run.flow[when[self.starts], np.arange(len(self.starts))] >= 0
        upper = np.where(forward, self.starts, self.ends)
        lower = self.starts + self.ends - upper
        watched = np.isfinite(low) & ~self.is_source
        covered = watched[lower] & (low[lower] < low[upper]) & (when[lower] == when[upper])
        covered[solver.devices] = False
        watched[upper[covered]] = False
        at_nodes(margins.min_head, np.flatnonzero(watched), 1)
        if len(high := np.flatnonzero(margins.max_head.min(0) < _NEAR_M)):
            at_nodes(margins.max_head, high, -1)
        fast = margins.max_velocity.min(0)
        at_links(fast[fast < _NEAR_M], np.flatnonzero(fast < _NEAR_M), solver.load.max_velocity, -1)
        at_links(margins.min_velocity[0], solver.mains, solver.load.min_velocity, 1)
        if len(valves := solver.flow_valves):
            ones, table = np.ones(len(valves), dtype=int), margins.valve_flow
            ends = self.starts[valves], self.ends[valves]
            parts.append((table.min(0), table.argmin(0), *ends, ones, -ones))
        columns = [np.concatenate(column) for column in zip(*parts, strict=True)]
        order = np.argsort(columns[0], kind="stable")[:maximum]
        return _Limits(*(column[order] for column in columns))

    def _effects(
        self,
        solver: Solver,
        run: Run,
        step: int,
        limits: _Limits,
        choices: np.ndarray,
        pipe: np.ndarray,
        choice: np.ndarray,
    ) -> np.ndarray:
        """A column for each limit, and a last for the velocity in a moved pipe that has none."""
        problem, flow = self._problem, run.flow[step]
        link = problem.pipes[pipe]
        drop = abs(run.head[step, self.starts] - run.head[step, self.ends])
        conductance, factors = self._linearised(solver, run, step, drop)
        # The changed pipe and the rest of the network must agree on its flow and its loss.
        g, q, h = conductance[link], abs(flow[link]) + _MIN_FLOW_M3_S, drop[link]
        if (solver, step) not in self._bypasses:
            self._bypasses[solver, step] = self._bypass(conductance, factors)
        bypass = self._bypasses[solver, step][link]
        rest = g * bypass / (1 - bypass)
        loss = h * problem.resistance[pipe, choice] / problem.resistance[pipe, choices[pipe]]
        reach = q + rest * h
        gain = 2 * reach / (q + np.sqrt(q**2 + 4 * rest * loss * reach))
        source = np.sign(flow[link]) * (g * (loss * gain**2 - h) - q * (gain - 1))

        count, is_flow = len(limits.margin), limits.link >= 0
        weight = limits.weight * np.where(is_flow, conductance[limits.link], 1)
        pull = np.zeros((self._datum + 1, count), order="F")
        pull[limits.plus, np.arange(count)] = weight
        pull[limits.minus, np.arange(count)] = -weight
        heads = factors.solve(pull) if count else pull
        across = np.zeros((len(problem.pipes), count + 1), dtype=np.float32)
        across[:, :-1] = heads[self.starts[problem.pipes]] - heads[self.ends[problem.pipes]]
        effect = across[pipe]
        effect *= source.astype(np.float32)[:, None]

        peak = abs(run.flow).max(0)[link]
        speed = peak * gain / (np.pi / 4 * problem.diameter[pipe, choice] ** 2)
        effect[:, -1] = METRES_PER_SHARE * np.minimum(1 - speed / solver.load.max_velocity[link], 0)
        if is_flow.any():
            moves, own = np.nonzero(link[:, None] == limits.link[is_flow])
            own = np.flatnonzero(is_flow)[own]
            change = speed[moves] * run.area[link[moves]] - peak[moves]
            at_peak = run.flow[abs(run.flow[:, link[moves]]).argmax(0), link[moves]]
            effect[moves, own] = limits.weight[own] * np.sign(at_peak) * change
            effect[moves[limits.weight[own] * at_peak < 0], -1] = 0
        return effect

    def _linearised(
        self, solver: Solver, run: Run, step: int, drop: np.ndarray
    ) -> tuple[np.ndarray, sparse.linalg.SuperLU]:
        """Each link's change of flow for a metre of loss, and the factors of the node equations."""
        conductance = (abs(run.flow[step]) + _MIN_FLOW_M3_S) / (2 * drop + 1e-5)
        held = np.append(self.is_source, True) * _FIXED_HEAD + 1e-12
        if len(solver.devices):
            conductance[solver.is_pump] *= 3  # The slope of a one-point curve at its duty.
            active = solver.devices[run.active[step]]
            kinds = self._valves[active]
            held[self.ends[active[kinds == "prv"]]] = _FIXED_HEAD
            held[self.starts[active[kinds == "psv"]]] = _FIXED_HEAD
            conductance[active[(kinds == "prv") | (kinds == "psv") | (kinds == "fcv")]] = 1e-10
            conductance[solver.flow_valves] = 1e-10
        terms = np.concatenate([conductance, conductance, -conductance, -conductance, held])
        self._matrix.data = np.bincount(self._cells, terms)
        options = {"SymmetricMode": True}
        factors = splu(self._matrix, "MMD_AT_PLUS_A", 0.0, 1, 1, options)
        return conductance, factors

    def _bypass(self, conductance: np.ndarray, factors: sparse.linalg.SuperLU) -> np.ndarray:
        """For each link, the share of a flow between its ends that goes by other routes.

        It is the diagonal of a projection, estimated from a few random probes. The estimate is
        exact in a small network, and for any link that is not in a loop.
        """
        root = np.sqrt(conductance)[:, None]
        heads = factors.solve(self._incidence @ (root * self._probes))
        left = self._probes - root * (heads[self.starts] - heads[self.ends])
        return np.minimum(np.einsum("ij,ij->i", left, left), 0.95)
