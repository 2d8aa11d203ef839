"""A least-cost problem as the search sees it: arrays in SI, in the engine's own numbering."""

from __future__ import annotations

from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model


@dataclass(frozen=True)
class Load:
    """One scenario with its limits, which are infinite where there is none.

    ``min_head``, ``max_head`` and ``swing`` limit each node's head at every time. ``recovery`` is
    the minimum rise of a tank over the run. Both velocity limits apply to a link's maximum velocity
    in the run. ``valve_flow`` is the minimum flow of a flow control valve. ``roughness`` has a
    value, in the file's units, for each choice of each pipe to be sized.

    ``fires`` are pairs of a node and a flow in l/s. With fires, the model is steady and is solved
    once for each, and ``min_head`` has a row for each.
    """

    model: Model
    roughness: np.ndarray
    min_head: np.ndarray
    max_head: np.ndarray
    swing: np.ndarray
    recovery: np.ndarray
    max_velocity: np.ndarray
    min_velocity: np.ndarray
    valve_flow: np.ndarray
    supplied: np.ndarray
    pumps_on_curve: bool
    fires: tuple[tuple[int, float], ...] = ()


@dataclass(frozen=True)
class Problem:
    """The pipes to be sized and their choices: a row for each pipe, from narrowest to widest.

    Shorter rows are padded with their last choice, whose position is ``widest``. ``resistance`` is
    head loss over flow squared at a usual velocity; it only guides the search.
    """

    engine: str
    loads: list[Load]
    pipes: np.ndarray
    diameter: np.ndarray
    cost: np.ndarray
    resistance: np.ndarray
    widest: np.ndarray

    @property
    def cheapest(self) -> np.ndarray:
        """Each pipe's cheapest choice, which in a repair is to keep it."""
        return np.asarray(self.cost.argmin(axis=1))

    def cost_of(self, choices: np.ndarray) -> float:
        """The cost of one choice for each pipe."""
        return float(self.cost[np.arange(len(choices)), choices].sum())

    def is_solved_by(self, design: Design) -> bool:
        """Whether a design is within the limits at the lowest possible cost."""
        return not design.violation and design.cost <= self.cost_of(self.cheapest)


class Design(NamedTuple):
    """A choice for each pipe. ``violation`` sums how far it is past the limits, in metres."""

    violation: float
    cost: float
    choices: np.ndarray

    @property
    def rank(self) -> tuple[float, float]:
        """A sort key: designs within the limits come first, in order of cost."""
        return round(self.violation, 6) if self.violation else -1, round(self.cost, 6)


class Stage(NamedTuple):
    """The part of the search that one task does.

    ``temperature`` falls from 1 to 0 as the budget of the whole search is spent. In the first stage
    of a chain, ``as_tree`` reduces the start to a random tree of short routes.
    """

    start: np.ndarray
    is_first: bool
    as_tree: bool
    elite: list[np.ndarray]
    seed: tuple[int, ...]
    temperature: float
    evaluations: int
    deadline: float


class StageResult(NamedTuple):
    """A stage's best design, the design to continue from, and the evaluations that it used."""

    best: Design
    current: Design
    evaluations: int
