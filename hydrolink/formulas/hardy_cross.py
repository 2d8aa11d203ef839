"""Balancing a looped network by Hardy Cross's corrections of flow. Acquedotti §2.3.1.

Nodes are named, pipes are numbered by their order, and units are SI.
"""

from __future__ import annotations

from collections import defaultdict, deque
from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

Path = list[tuple[int, int]]
"""Pipes in turn, each with +1 if it is followed from its first node and −1 if from its second."""

_Neighbours = dict[str, list[tuple[int, int, str]]]

_MAX_ITERATIONS = 500
_CONVERGED_M3_S = 1e-7


class Loop(NamedTuple):
    """A closed path, or one between two fixed levels that differ by ``fall``."""

    path: Path
    fall: float

    def imbalance(self, losses: np.ndarray) -> float:
        """Σh along it, less its fall, in m. It is zero when the loop is balanced.

        >>> Loop([(0, 1), (1, -1)], 0).imbalance(np.array([3.0, 1.0]))
        2.0
        """
        return float(sum(sign * losses[pipe] for pipe, sign in self.path) - self.fall)


class Correction(NamedTuple):
    """One loop's correction in one iteration, both counted from 1: q = −Σh / (n·Σ|h/Q|)."""

    iteration: int
    loop: int
    imbalance: float
    resistance: float
    flow: float


class Network:
    """Pipes between nodes. The loops are cut to leave a tree from each of the fixed ``levels``.

    >>> ring = Network([("A", "B"), ("A", "B")], {"A": 10})
    >>> start = ring.open_flows({"B": 3})
    >>> flows, _ = ring.balance(start, lambda q: np.array([1, 4]) * q * abs(q))
    >>> start.tolist(), flows.round(4).tolist()
    ([3.0, 0.0], [2.0, 1.0])
    """

    def __init__(self, ends: Sequence[tuple[str, str]], levels: Mapping[str, float]) -> None:
        self.ends, self.levels = ends, levels
        self.routes = _routes(_neighbours(ends, range(len(ends))), levels)
        if lost := sorted({node for pair in ends for node in pair} - self.routes.keys()):
            raise ValueError(f"no fixed level is connected to {', '.join(lost)}")
        self.loops = self._loops()

    def open_flows(self, demands: Mapping[str, float]) -> np.ndarray:
        """The flows that meet the demands with every loop cut."""
        flows = np.zeros(len(self.ends))
        for node, demand in demands.items():
            for pipe, sign in self.routes[node][1]:
                flows[pipe] += sign * demand
        return flows

    def balance(
        self,
        flows: np.ndarray,
        losses: Callable[[np.ndarray], np.ndarray],
        exponent: float = 2,
        least_flow: np.ndarray | float = 1e-5,
    ) -> tuple[np.ndarray, list[Correction]]:
        """The balanced flows, and the corrections that led to them.

        The loops are corrected one after another, because correcting all at once can diverge.
        h/Q is taken at ``least_flow`` or more, so that a loop with no flow can be corrected.
        """
        flows, history = flows.copy(), []
        for iteration in range(1, _MAX_ITERATIONS + 1):
            for number, loop in enumerate(self.loops, 1):
                pipes, signs = np.array(loop.path).T
                size = np.maximum(abs(flows), least_flow)
                resistance = float((losses(size) / size)[pipes].sum())
                excess = loop.imbalance(losses(flows))
                correction = -excess / (exponent * resistance)
                flows[pipes] += signs * correction
                history.append(Correction(iteration, number, excess, resistance, correction))
            if all(abs(each.flow) < _CONVERGED_M3_S for each in history[-len(self.loops) :]):
                break
        return flows, history

    def heads(self, losses: np.ndarray) -> dict[str, float]:
        """The head at each node, down from its fixed level."""
        return {
            node: self.levels[source] - Loop(path, 0).imbalance(losses)
            for node, (source, path) in self.routes.items()
        }

    def _loops(self) -> list[Loop]:
        """Close each cut pipe by the shortest way, so that loops share few pipes."""
        joined = {path[-1][0] for _, path in self.routes.values() if path}
        cut = [pipe for pipe in range(len(self.ends)) if pipe not in joined]
        loops = []
        for pipe in sorted(cut, key=lambda p: sum(len(self.routes[n][1]) for n in self.ends[p])):
            start, end = self.ends[pipe]
            back = _routes(_neighbours(self.ends, sorted(joined)), [end])
            if start in back:
                loops.append(Loop([(pipe, 1), *back[start][1]], 0))
            else:
                (high, down), (low, up) = self.routes[start], self.routes[end]
                path = [*down, (pipe, 1), *((each, -sign) for each, sign in reversed(up))]
                loops.append(Loop(path, self.levels[high] - self.levels[low]))
            joined.add(pipe)
        return loops


def _neighbours(ends: Sequence[tuple[str, str]], pipes: Iterable[int]) -> _Neighbours:
    found: _Neighbours = defaultdict(list)
    for pipe in pipes:
        start, end = ends[pipe]
        found[start].append((pipe, 1, end))
        found[end].append((pipe, -1, start))
    return found


def _routes(neighbours: _Neighbours, sources: Iterable[str]) -> dict[str, tuple[str, Path]]:
    """For each node that can be reached, the nearest source and the path from it."""
    routes: dict[str, tuple[str, Path]] = {source: (source, []) for source in sources}
    waiting = deque(routes)
    while waiting:
        source, path = routes[node := waiting.popleft()]
        for pipe, sign, other in neighbours[node]:
            if other not in routes:
                routes[other] = source, [*path, (pipe, sign)]
                waiting.append(other)
    return routes
