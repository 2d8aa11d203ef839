"""A transient's extremes at every node and along every pipe, and how far each is from its limits.

The elements are the model's nodes and then its links. Each has its worst point under each rule.
"""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrolink.analyses.surge.model import SurgeModel
from hydrolink.core.units import METRES_PER_BAR
from hydrolink.engines.transient.network import Network, cell_counts, places
from hydrolink.engines.transient.solver import Transient
from hydrolink.formulas.surge import allowed_surge
from hydrolink.rules import bounds
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack

OVERPRESSURE, CLASS = "surge.overpressure", "surge.pressure_class"
VAPOUR, DEPRESSION = "surge.vapour", "surge.depression"
RULES = OVERPRESSURE, CLASS, VAPOUR, DEPRESSION

_UNKNOWN = -1e-12
"""The margin of a point with no limit: it sorts after any failure and before any pass."""

_SAME_M = 1e-3
_ROUNDING = 1e-6


class Worst(NamedTuple):
    """Each element's worst point under a rule, in the rule's unit; NaN if it was not simulated.

    ``spare`` is its margin to its own ``limit``, or the value itself if the pack has the limit.
    ``share`` is where it lies along its pipe.
    """

    spare: np.ndarray
    value: np.ndarray
    limit: np.ndarray
    time: np.ndarray
    share: np.ndarray


class Envelope:
    """Columns over the points: the nodes, then the points of each pipe from its start.

    ``element`` is the element of each point. ``judged`` marks the elements that the rules apply to:
    all but tanks and reservoirs.
    """

    def __init__(
        self, model: SurgeModel, network: Network, step: float, found: Transient, pack: Pack
    ) -> None:
        steady, pipes, counts = model.steady, network.pipes, cell_counts(network.pipes, step)
        self.node_count, self.size = len(steady.head), len(steady.head) + len(steady.flow)
        nodes, inner = np.flatnonzero(steady.alive), int((counts + 1)[counts > 0].sum())
        pipe, share = places(np.maximum(counts, 1))
        ends = inner + np.where(share == 0, pipes.start[pipe], pipes.end[pipe])
        own = np.where((share == 0) | (share == 1), ends, np.cumsum(counts[pipe] > 0) - 1)
        at = np.concatenate([inner + nodes, own])

        def along(of_nodes: np.ndarray, start: np.ndarray, end: np.ndarray) -> np.ndarray:
            return np.concatenate([of_nodes[nodes], start[pipe] + share * (end - start)[pipe]])

        head, static = network.nodes.head, model.static
        self.element = np.concatenate([nodes, self.node_count + model.pipe_links[pipe]])
        self.share = np.concatenate([np.full(len(nodes), np.nan), share])
        self.level = along(steady.level, pipes.start_level, pipes.end_level)
        self.steady = along(head, head[pipes.start], head[pipes.end])
        self.static = along(static, static[pipes.start], static[pipes.end])
        self._time_high, self._time_low = found.time_max[at], found.time_min[at]
        self.high = np.where(self._time_high > 0, found.head_max[at], self.steady)
        self.low = np.where(self._time_low > 0, found.head_min[at], self.steady)
        classes = model.walls.class_bar[model.pipe_links]
        self.rating = along(_node_classes(model), classes, classes) * METRES_PER_BAR
        static_bar = (self.static - self.level) / METRES_PER_BAR
        allowed = allowed_surge(static_bar, pack.value("surge.allowed_bar")) * METRES_PER_BAR
        self.rise = np.maximum(allowed, self.steady - self.static)
        self.judged = ~np.append(steady.fixed, np.zeros(len(steady.flow), bool))
        self._vapour = pack.value("surge.vapour_pressure_m")
        self.worst = self._worst_by_rule(self.high, self.low)

    def highest(self, values: np.ndarray) -> np.ndarray:
        """The maximum of each element."""
        found = np.full(self.size, np.nan)
        np.fmax.at(found, self.element, values)
        return found

    def lowest(self, values: np.ndarray) -> np.ndarray:
        """The minimum of each element."""
        return -self.highest(-values)

    def line(self, link: int) -> slice:
        """The points of a link; none if it is not a pipe."""
        element = self.node_count + link
        return slice(*np.searchsorted(self.element, [element, element + 1]))

    def shift(self, finer: Envelope) -> float:
        """How far it moves on a finer step, in per cent of its width."""
        moves = [
            abs(finer.highest(finer.high) - self.highest(self.high)),
            abs(finer.lowest(finer.low) - self.lowest(self.low)),
        ]
        return float(100 * np.nanmax(moves) / max((finer.high - finer.low).max(), 0.1))

    def spare(self, rule: str, coarser: Envelope | None = None) -> np.ndarray:
        """Each element's margin, less the error of the time step if a coarser run shows it."""
        own = self.worst[rule].spare
        moved = abs(own - coarser.spare(rule)) if coarser else 0
        return np.asarray(own - np.where(moved > _ROUNDING, moved, 0))

    def breaches(self, judge: Judge, coarser: Envelope | None = None) -> np.ndarray:
        """For each rule, whether each element fails it, or may within the error of the step."""
        return _failing({rule: self.spare(rule, coarser) for rule in RULES}, judge)

    def steady_breaches(self, judge: Judge) -> np.ndarray:
        """The same before the event, which no protection can change."""
        worst = self._worst_by_rule(self.steady, self.steady)
        return _failing({rule: worst[rule].spare for rule in RULES}, judge)

    def _worst_by_rule(self, high: np.ndarray, low: np.ndarray) -> dict[str, Worst]:
        pressure = low - self.level
        return {
            OVERPRESSURE: self._under(high - self.static, self.rise),
            CLASS: self._under(high - self.level, self.rating),
            VAPOUR: self._over((pressure - self._vapour).round(9) + 0.0),
            DEPRESSION: self._over(pressure.round(4) + 0.0),
        }

    def _under(self, metres: np.ndarray, limit: np.ndarray) -> Worst:
        """A maximum limit. A head that stays at its steady value must not fail by rounding."""
        value = np.where(abs(limit - metres) < _SAME_M, limit, metres) / METRES_PER_BAR
        limit = limit / METRES_PER_BAR
        spare = np.nan_to_num(limit - value, nan=_UNKNOWN)
        return self._worst(spare, value, limit, self._time_high)

    def _over(self, value: np.ndarray) -> Worst:
        return self._worst(value, value, np.full(len(value), np.nan), self._time_low)

    def _worst(self, spare: np.ndarray, *others: np.ndarray) -> Worst:
        hits = np.flatnonzero(spare == self.lowest(spare)[self.element])
        hits = hits[self.judged[self.element[hits]]]
        columns = np.full((5, self.size), np.nan)
        columns[:, self.element[hits]] = [each[hits] for each in (spare, *others, self.share)]
        return Worst(*columns)


def _node_classes(model: SurgeModel) -> np.ndarray:
    """The lowest class among each node's pipes; a node with none takes its neighbours'."""
    steady = model.steady
    classes = np.full(len(steady.head), np.inf)
    with np.errstate(invalid="ignore"):
        for end in (steady.start, steady.end):
            np.minimum.at(classes, end[steady.is_pipe], model.walls.class_bar[steady.is_pipe])
        bare, own = np.isinf(classes), classes.copy()
        for end, other in ((steady.start, steady.end), (steady.end, steady.start)):
            np.minimum.at(classes, end[bare[end]], own[other[bare[end]]])
    return np.where(np.isinf(classes), np.nan, classes)


def _failing(spares: dict[str, np.ndarray], judge: Judge) -> np.ndarray:
    minima = {rule: 2 * _UNKNOWN if bounds.binds(judge, rule) else -np.inf for rule in RULES[:2]}
    minima |= {rule: bounds.minimum(judge, rule) for rule in RULES[2:]}
    return np.array([spares[rule] < minimum for rule, minimum in minima.items()])
