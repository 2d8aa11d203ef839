"""The method of characteristics, with steady friction and discrete vapour cavities.

An air valve that closes and opens makes spikes of no duration, which grow with every halving of the
step. So once one has begun to vent, the waves are damped by a viscosity a·D that does not depend
on the step. It rounds their fronts, and leaves the height of a slam as it is.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.engines.transient import records as r
from hydrolink.engines.transient.layout import Layout
from hydrolink.engines.transient.network import Mesh, Network, mesh_of

_ROWS = 4096
"""The steps that the loop takes at one call; a longer trace is thinned."""

_SLICES = 1000


class Settings(NamedTuple):
    """How to run. ``vapour`` is the gauge head at which water boils.

    Without a ``duration`` the run ends after ``max_steps``, or when it has been quiet for
    ``patience`` seconds: no device is busy, and the envelope has grown by less than ``still`` or
    ``still_share`` of its width. ``until_cavity`` also ends it if the column separates. Unless it
    is ``damped``, air valves leave their spikes. ``watched`` are the nodes whose heads are traced.
    """

    patience: float
    max_steps: int
    vapour: float = -math.inf
    duration: float | None = None
    watched: Sequence[int] = ()
    until_cavity: bool = False
    damped: bool = True
    still: float = 1e-3
    still_share: float = 0.0


@dataclass(frozen=True)
class Transient:
    """The extremes with their times, at the points of the pipes and then at the nodes; and traces.

    ``heads`` has a column for each watched place, and ``volumes`` an entry for each device; in a
    long run they keep only the extremes of each slice of time. ``cavity`` is the maximum volume of
    vapour. ``over`` is false if the run may have ended before the extremes occurred.
    """

    head_max: np.ndarray
    time_max: np.ndarray
    head_min: np.ndarray
    time_min: np.ndarray
    times: np.ndarray
    heads: np.ndarray
    volumes: list[np.ndarray]
    cavity: float
    over: bool
    steps: int


def simulate_network(network: Network, time_step: float, settings: Settings) -> Transient:
    """Run a transient in a network. This is a task."""
    return solve(mesh_of(network, time_step), settings)


def solve(mesh: Mesh, settings: Settings, traced_points: Sequence[int] = ()) -> Transient:
    """Run a transient. ``traced_points`` are points of the pipes to trace after the nodes."""
    from hydrolink.engines.transient.kernel import loop_for

    layout, step = Layout(mesh, settings.vapour), mesh.time_step
    runs, patience = _run(layout, settings), round(settings.patience / step)
    run, count = runs[0], len(layout.beside)
    watched = np.array([*(count + layout.place[list(settings.watched)]), *traced_points], np.int64)
    rows = np.empty((_ROWS, len(watched) + len(layout.devices)))
    state = layout.states, layout.points, layout.beside, layout.pipes
    arrays = runs, *state, layout.parts, watched, rows
    times = np.zeros(1)
    traces = np.array([[*layout.states[0, r.HEAD, watched], *layout.devices["volume"]]])
    advance = loop_for(arrays)
    while filled := advance(arrays):
        if len(times) > 4 * _ROWS:
            times, traces = thinned(times, traces, _SLICES)
        times = np.append(times, step * np.arange(run["done"] - filled + 1, run["done"] + 1))
        traces = np.concatenate([traces, rows[:filled]])
        if run["unbalanced"] or not np.isfinite(layout.states[:, r.HEAD]).all():
            raise ArithmeticError("the transient diverged")
    order = np.concatenate([np.arange(count), count + layout.place])
    high, time_high, low, time_low = layout.points[[r.HIGH, r.TIME_HIGH, r.LOW, r.TIME_LOW]]
    return Transient(
        high[order],
        time_high[order],
        low[order],
        time_low[order],
        times,
        traces[:, : len(watched)],
        list(traces.T[len(watched) + np.argsort(layout.device_order)]),
        float(run["max_cavity"]),
        over=bool(3 * (run["done"] - run["last_change"]) >= patience),
        steps=int(run["done"]),
    )


def thinned(times: np.ndarray, columns: np.ndarray, slices: int) -> tuple[np.ndarray, np.ndarray]:
    """The first and last rows, and those with a column's extremes in each slice of time."""
    part = (times * (slices / times[-1])).astype(int)
    starts = np.flatnonzero(np.diff(part, prepend=-1))
    sizes, kept = np.diff(starts, append=len(times)), [np.array([0, len(times) - 1])]
    for column in columns.T:
        for extreme in (np.minimum, np.maximum):
            hits = np.flatnonzero(column == np.repeat(extreme.reduceat(column, starts), sizes))
            kept.append(hits[np.searchsorted(hits, starts)])
    rows = np.unique(np.concatenate(kept))
    return times[rows], columns[rows]


def _run(layout: Layout, settings: Settings) -> np.ndarray:
    runs, step = np.zeros(1, r.RUN), layout.mesh.time_step
    runs["step"], runs["still"], runs["still_share"] = step, settings.still, settings.still_share
    runs["last"], runs["patience"] = settings.max_steps, round(settings.patience / step)
    if settings.duration:
        runs["last"] = runs["patience"] = max(math.ceil(settings.duration / step - 1e-6), 1)
    runs["until_cavity"], runs["sweeps"] = settings.until_cavity, settings.damped * layout.sweeps
    return runs
