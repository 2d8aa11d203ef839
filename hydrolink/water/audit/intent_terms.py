"""The terms in which a scenario's intent is stated: plain values in SI, and no rows of a file.

Nodes and links are numbered as in the engine.
"""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model
from hydrolink.core.offloading import Offloadable


class Cycle(NamedTuple):
    """Multipliers that repeat. Each lasts ``step_s``, and a run starts ``offset_s`` into them."""

    values: Sequence[float]
    step_s: int
    offset_s: int = 0

    def at(self, time_s: int | np.ndarray) -> np.ndarray:
        """The multiplier at each time."""
        period = (time_s + self.offset_s) // self.step_s
        return np.asarray(np.asarray(self.values)[period % len(self.values)])


class Demands:
    """The demand of every node, as terms: a flow at a node, times the multiplier of a cycle."""

    def __init__(self, count: int, cycles: Sequence[Cycle], terms: np.ndarray) -> None:
        """``terms`` has a row for each term: its node, its cycle and its flow in l/s."""
        self.count, self.cycles = count, cycles
        self.node, self.cycle = terms[:, 0].astype(int), terms[:, 1].astype(int)
        self.flow_l_s = terms[:, 2]
        self.values = np.concatenate([cycle.values for cycle in cycles], dtype=float)
        sizes = np.array([(len(each.values), each.step_s, each.offset_s) for each in cycles])
        self.length, self.step_s, self.offset_s = sizes.T
        self.start = np.cumsum(self.length) - self.length

    def places(self, time_s: int) -> np.ndarray:
        """Where each cycle's multiplier at a time stands in ``values``."""
        return np.asarray(self.start + (time_s + self.offset_s) // self.step_s % self.length)

    def factors(self, time_s: int) -> np.ndarray:
        """The multiplier of each cycle at a time."""
        return np.asarray(self.values[self.places(time_s)])

    def by_node(self, flows_l_s: np.ndarray) -> np.ndarray:
        """A flow for each term, added up at the nodes."""
        return np.bincount(self.node, flows_l_s, self.count).astype(float)

    def at(self, time_s: int) -> np.ndarray:
        """Each node's demand at a time, l/s."""
        return self.by_node(self.flow_l_s * self.factors(time_s)[self.cycle])


class Hold(NamedTuple):
    """What a link is told to do. With no ``status``, the model's controls may still close it.

    ``setting`` is a relative speed, a loss coefficient, or a value in ``unit``.
    """

    kind: str
    status: str = ""
    setting: float | None = None
    unit: str = ""


@dataclass(frozen=True)
class Statement(Offloadable):
    """What a scenario asks for. Whatever it leaves out must be as in the ``base`` model.

    ``base`` is None if the scenario runs that very file. ``instant_s`` is set for a steady model
    that stands for one moment of the scenario.
    """

    base: Model | None
    demands: Demands
    holds: dict[int, Hold]
    diameter_mm: np.ndarray
    roughness: np.ndarray
    roughness_unit: str
    heads_m: dict[int, float]
    levels_m: dict[int, float]
    duration_s: int
    pressure_driven: bool
    required_pressure_m: float | None
    instant_s: int | None = None
