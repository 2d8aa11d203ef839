"""Random changes that move a design out of a local optimum, by giving the water other routes."""

from __future__ import annotations

import numpy as np

from hydrolink.analyses.sizing.problem import Problem
from hydrolink.analyses.sizing.trials import Trial
from hydrolink.core.numerics.graph import shortest_path_tree

_DETOUR = 0.5
_LONGEST_ROUTE = 20
_LARGEST_DISTRICT = 40


class Perturbation:
    """Makes random changes to connected parts of one network; ``elite`` are other good designs."""

    def __init__(
        self,
        problem: Problem,
        ends: tuple[np.ndarray, np.ndarray],
        elite: list[np.ndarray],
        rng: np.random.Generator,
    ) -> None:
        self._problem, self._ends, self._elite, self._rng = problem, ends, elite, rng
        self._cheapest = problem.cheapest
        self._pipe_of = {link: pipe for pipe, link in enumerate(problem.pipes.tolist())}
        self._neighbours: dict[int, list[tuple[int, int]]] = {}
        for link, (first, second) in enumerate(np.transpose(ends).tolist()):
            self._neighbours.setdefault(first, []).append((link, second))
            self._neighbours.setdefault(second, []).append((link, first))

    def perturbed(self, trial: Trial) -> np.ndarray:
        """The trial's choices after one random change; the same if no change is possible."""
        kinds = [
            self._make_cheapest,
            self._narrow_route,
            self._widen_route,
            self._widen_district,
            self._copy_from_elite,
        ]
        flows = trial.runs[self._rng.integers(len(trial.runs))].flow
        flow, old = flows[abs(flows).sum(axis=1).argmax()], trial.design.choices
        for kind in self._rng.integers(len(kinds), size=20):
            kinds[kind](new := old.copy(), flow)
            if ((new := np.clip(new, 0, self._problem.widest)) != old).any():
                break
        return new

    def as_tree(self, choices: np.ndarray, is_source: np.ndarray) -> np.ndarray:
        """Keep the choices on a tree of short routes from the sources; elsewhere, the cheapest.

        One wide pipe carries more for its price than two narrow ones, so good designs are nearly
        trees.
        """
        problem, lengths = self._problem, np.zeros(len(self._ends[0]))
        lengths[problem.pipes] = problem.cost[:, -1] * self._rng.lognormal(0, _DETOUR, len(choices))
        tree = shortest_path_tree(len(is_source), *self._ends, lengths, np.flatnonzero(is_source))
        on_tree = np.isin(problem.pipes, tree)
        return np.where(on_tree, choices, self._cheapest)

    def _make_cheapest(self, choices: np.ndarray, _: np.ndarray) -> None:
        pipe = self._one_of(choices != self._cheapest)
        choices[pipe] = self._cheapest[pipe]

    def _narrow_route(self, choices: np.ndarray, flow: np.ndarray) -> None:
        pipe = self._one_of(choices != self._cheapest)
        choices[self._route(pipe, flow, _LONGEST_ROUTE // 4)] -= 1

    def _widen_route(self, choices: np.ndarray, flow: np.ndarray) -> None:
        pipe = int(self._rng.integers(len(choices)))
        route = self._route(pipe, flow, _LONGEST_ROUTE)
        choices[route] = np.maximum(choices[route], choices[pipe] + self._rng.integers(1, 4))

    def _widen_district(self, choices: np.ndarray, _: np.ndarray) -> None:
        pipe = int(self._rng.integers(len(choices)))
        district = self._around(pipe, min(self._random_count(), _LARGEST_DISTRICT))
        choices[district] += self._rng.integers(1, 3)

    def _copy_from_elite(self, choices: np.ndarray, _: np.ndarray) -> None:
        if self._elite:
            other = self._elite[self._rng.integers(len(self._elite))]
            count = max(self._random_count(), len(choices) // 10)
            district = self._around(self._one_of(other != choices), count)
            choices[district] = other[district]

    def _one_of(self, wanted: np.ndarray) -> int:
        return int(self._rng.choice(np.flatnonzero(wanted) if wanted.any() else len(wanted)))

    def _random_count(self) -> int:
        """A random number of pipes, uniform on a logarithmic scale."""
        return int((len(self._cheapest) + 1) ** self._rng.random())

    def _around(self, pipe: int, count: int) -> list[int]:
        """A pipe and the nearest pipes to be sized, ``count`` in all."""
        nodes = [int(self._ends[0][self._problem.pipes[pipe]])]
        seen, found = set(nodes), {pipe: None}
        for node in nodes:
            for link, other in self._neighbours[node]:
                if len(found) >= count:
                    return list(found)
                found[self._pipe_of.get(link, pipe)] = None
                if other not in seen:
                    seen.add(other)
                    nodes.append(other)
        return list(found)

    def _route(self, pipe: int, flow: np.ndarray, maximum: int) -> list[int]:
        """A pipe, and the pipes to be sized on a random route upstream from it."""
        starts, ends = self._ends
        route = [link := int(self._problem.pipes[pipe])]
        node = int(starts[link] if flow[link] > 0 else ends[link])
        for _ in range(self._rng.integers(maximum)):
            feeding = [
                (abs(flow[link]) * self._rng.random(), link, other)
                for link, other in self._neighbours[node]
                if (flow[link] > 0) == (ends[link] == node)
            ]
            if not feeding:
                break
            link, node = max(feeding)[1:]
            route.append(link)
        return [self._pipe_of[link] for link in route if link in self._pipe_of]
