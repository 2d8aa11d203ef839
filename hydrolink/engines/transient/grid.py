"""A main of several reaches, cut into cells that a wave crosses in the same time."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.core.units import GRAVITY


class Reach(NamedTuple):
    """A uniform length of pipe, in SI. ``loss`` is the head that it loses at the steady flow."""

    length: float
    diameter: float
    wave_speed: float
    loss: float = 0.0

    @property
    def area(self) -> float:
        """The area of the cross-section."""
        return math.pi * self.diameter**2 / 4


@dataclass(frozen=True)
class Grid:
    """The nodes' distances and levels, and each cell's impedance a/(gA), loss and diameter."""

    time_step: float
    distance: np.ndarray
    level: np.ndarray
    impedance: np.ndarray
    loss: np.ndarray
    diameter: np.ndarray

    def nearest(self, distance: float | np.ndarray) -> np.ndarray:
        """The node nearest to each distance."""
        return np.asarray(np.searchsorted((self.distance[:-1] + self.distance[1:]) / 2, distance))


def cells_to_suit(reaches: Sequence[Reach], distances: Sequence[float], cells: int) -> int:
    """The number of cells, up to 50 % more, that puts nodes nearest to these distances.

    >>> cells_to_suit([Reach(900, 0.3, 1000)], [300], 10)
    12
    """
    times = np.cumsum([0, *(reach.length / reach.wave_speed for reach in reaches)])
    shares = np.interp(distances, np.cumsum([0, *(r.length for r in reaches)]), times / times[-1])

    def miss(count: int) -> float:
        return round(float(abs(shares - np.round(shares * count) / count).max(initial=0)), 4)

    return min(range(cells, cells + cells // 2 + 1), key=miss)


def cut(reaches: Sequence[Reach], distances: np.ndarray, levels: np.ndarray, cells: int) -> Grid:
    """The grid of a main whose profile has these distances and levels.

    A cell that spans a joint takes its share of each reach's inertia and loss. So the main keeps
    its phase time, inertia and loss exactly, however short a reach is, and no wave speed is
    adjusted. A node takes the highest level of the profile points nearest to it, to keep summits.
    """
    times = np.cumsum([0, *(reach.length / reach.wave_speed for reach in reaches)])
    nodes = np.linspace(0, times[-1], cells + 1)

    def running(amounts: list[float]) -> np.ndarray:
        return np.asarray(np.interp(nodes, times, np.cumsum([0, *amounts])))

    distance = running([reach.length for reach in reaches])
    inertia = np.diff(running([reach.length / (GRAVITY * reach.area) for reach in reaches]))
    loss = np.diff(running([reach.loss for reach in reaches]))
    step = float(nodes[1])
    weighted = running([each.length * each.diameter for each in reaches])
    diameter, level = np.diff(weighted) / np.diff(distance), np.interp(distance, distances, levels)
    grid = Grid(step, distance, level, inertia / step, loss, diameter)
    np.maximum.at(grid.level, grid.nearest(distances), levels)
    return grid
