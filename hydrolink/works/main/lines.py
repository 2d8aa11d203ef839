"""The piezometric and static lines of a main."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hydrolink.core.numerics.roots import solve_rising
from hydrolink.core.text import Text
from hydrolink.formulas import profiles
from hydrolink.works.shared.route import Route

Losses = Callable[[float], np.ndarray]
"""The loss from the inlet to each station at an inflow in m³/s, with the offtakes as they are."""


class Line(NamedTuple):
    """A piezometric line, and its stretches that are in suction or run part-full.

    ``full_pipe_heads`` is the line if the pipe stayed full. ``key`` names it in columns.
    """

    key: str
    label: Text
    heads: np.ndarray
    full_pipe_heads: np.ndarray
    stretches: list[profiles.Stretch]


def static_line(route: Route, crown: np.ndarray, top: float, delivery: float, vented: bool) -> Line:
    """The line with the valve closed. With an inlet valve, each dip stays full to its summit."""
    heads, empty = np.full_like(crown, max(top, delivery)), []
    if vented:
        heads = profiles.traced_from_downstream(crown, still := np.zeros_like(crown), delivery)
        empty = profiles.running_part_full(route.distance, crown, still, delivery)
    return Line("static", Text("Static line"), heads, heads, empty)


def max_flow(crown: np.ndarray, losses: Losses, source: float, delivery: float) -> float:
    """The maximum inflow in m³/s for which the line is nowhere below the crown."""
    room = source - np.r_[crown[1:-1], max(crown[-1], delivery)]
    if room.min() <= 0:
        return 0.0
    return float(solve_rising(lambda q: (losses(q)[1:] / room).max(), 1e-12, 1e4, "flow"))


def valve_open_line(
    route: Route, crown: np.ndarray, losses: Losses, top: float, delivery: float
) -> Line:
    """A main that is regulated from upstream has its highest pressure with the valve open."""
    loss = losses(max_flow(crown, losses, top, delivery))
    heads = profiles.traced_from_downstream(crown, loss, delivery)
    empty = profiles.running_part_full(route.distance, crown, loss, delivery)
    return Line("open", Text("Piezometric line, valve fully open"), heads, heads, empty)


def wetted_crown(route: Route, source: float, delivery: float) -> np.ndarray:
    """The crown levels. An end whose axis is under water is an opening, and not a summit."""
    crown = route.crown.copy()
    for end, level in ((0, source), (-1, delivery)):
        if route.axis[end] <= level:
            crown[end] = min(crown[end], level)
    return crown
