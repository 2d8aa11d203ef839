"""The time loop, compiled by numba. Only a task imports this module.

The points of all pipes lie end to end in one array, and the nodes follow them. Every point is first
stepped as if it were inside a pipe; those at the ends are then given their nodes' heads.
"""

from __future__ import annotations

import contextlib
import functools
import gc
import hashlib
from collections.abc import Callable
from pathlib import Path
from typing import Any

import filelock
import numba
import numpy as np

from hydrolink.engines.transient import records as r
from hydrolink.engines.transient.junctions import CAVITY_CONDUCTANCE, solve_group, solve_single_node
from hydrolink.engines.transient.laws import (
    accept_device,
    compiled,
    jit,
    move_device,
    move_link,
)

_BLOCK = 40
"""The number of steps between tests of whether the envelope is still growing."""

_GAIN_M = 1e-7
_WAIT_S = 120


@compiled
def _step_points(old: np.ndarray, new: np.ndarray, points: np.ndarray, count: int) -> None:
    head, leaving, arriving = old[r.HEAD], old[r.LEAVING], old[r.ARRIVING]
    new_head, new_leaving, new_arriving = new[r.HEAD], new[r.LEAVING], new[r.ARRIVING]
    impedance, resistance = points[r.IMPEDANCE], points[r.RESISTANCE]
    for i in range(count - 2):
        forward = head[i] + impedance[i] * leaving[i]
        backward = head[i + 2] - impedance[i + 1] * arriving[i + 2]
        behind = impedance[i] + resistance[i] * abs(leaving[i])
        ahead = impedance[i + 1] + resistance[i + 1] * abs(arriving[i + 2])
        flow = (forward - backward) / (behind + ahead)
        new_head[i + 1] = forward - behind * flow
        new_leaving[i + 1] = flow
        new_arriving[i + 1] = flow


@compiled
def _feed_nodes(old: np.ndarray, points: np.ndarray, pipes: np.ndarray, nodes: np.ndarray) -> None:
    """Bring each pipe's waves to its nodes, delayed by its lag."""
    for number in range(len(pipes)):
        pipe = pipes[number]
        cell, lag = pipe.last - 1, pipe.lag
        flow = old[r.LEAVING, cell]
        wave = old[r.HEAD, cell] + points[r.IMPEDANCE, cell] * flow - pipe.offset
        impedance = points[r.IMPEDANCE, cell] + points[r.RESISTANCE, cell] * abs(flow)
        pipe.end_admittance = 1 / (impedance + lag * (pipe.forward_impedance - impedance))
        pipe.end_supply = (wave + lag * (pipe.forward - wave)) * pipe.end_admittance
        pipe.forward, pipe.forward_impedance = wave, impedance
        cell = pipe.first
        flow = old[r.ARRIVING, cell + 1]
        wave = old[r.HEAD, cell + 1] - points[r.IMPEDANCE, cell] * flow
        impedance = points[r.IMPEDANCE, cell] + points[r.RESISTANCE, cell] * abs(flow)
        pipe.start_admittance = 1 / (impedance + lag * (pipe.backward_impedance - impedance))
        pipe.start_supply = (wave + lag * (pipe.backward - wave)) * pipe.start_admittance
        pipe.backward, pipe.backward_impedance = wave, impedance
        start, end = nodes[pipe.start], nodes[pipe.end]
        start.supply += pipe.start_supply
        start.admittance += pipe.start_admittance
        end.supply += pipe.end_supply
        end.admittance += pipe.end_admittance


@compiled
def _set_pipe_ends(new: np.ndarray, pipes: np.ndarray, nodes: np.ndarray) -> None:
    for number in range(len(pipes)):
        pipe = pipes[number]
        start, end = nodes[pipe.start].head, nodes[pipe.end].head
        new[r.HEAD, pipe.first], new[r.HEAD, pipe.last] = start, end + pipe.offset
        new[r.LEAVING, pipe.first] = pipe.start_admittance * start - pipe.start_supply
        new[r.ARRIVING, pipe.last] = pipe.end_supply - pipe.end_admittance * end


@compiled
def _record_points(run: Any, old: np.ndarray, new: np.ndarray, points: np.ndarray) -> float:
    """Open and close cavities, and widen the envelope. Returns the volume of vapour.

    Usually no head is outside the envelope, and a quick first pass detects that.
    """
    head, high, low, cavity = new[r.HEAD], points[r.HIGH], points[r.LOW], points[r.CAVITY]
    vapour_head, outside, vapour = points[r.VAPOUR_HEAD], 0, 0.0
    for i in range(len(head)):
        outside += (head[i] > high[i] + _GAIN_M) | (head[i] < low[i] - _GAIN_M)
    if outside == 0 and run.cavity == 0:
        return vapour
    for i in range(len(head)):
        if head[i] < vapour_head[i] or cavity[i] > 0:
            behind, ahead = points[r.IMPEDANCE, i - 1], points[r.IMPEDANCE, i]
            behind += points[r.RESISTANCE, i - 1] * abs(old[r.LEAVING, i - 1])
            ahead += points[r.RESISTANCE, i] * abs(old[r.ARRIVING, i + 1])
            per_metre = (1 / behind + 1 / ahead) * run.step
            free = head[i] - cavity[i] / per_metre
            cavity[i] = max(vapour_head[i] - free, 0.0) * per_metre
            vapour += cavity[i]
            free = max(free, vapour_head[i])
            new[r.ARRIVING, i] -= (free - head[i]) / behind
            new[r.LEAVING, i] += (free - head[i]) / ahead
            head[i] = free
        if head[i] > high[i] + _GAIN_M:
            high[i], points[r.TIME_HIGH, i] = head[i], run.done * run.step
        elif head[i] < low[i] - _GAIN_M:
            low[i], points[r.TIME_LOW, i] = head[i], run.done * run.step
    return vapour


@compiled
def _damp(new: np.ndarray, points: np.ndarray, beside: np.ndarray) -> None:
    """Spread heads and flows by the cells' viscosity. ``beside`` gives each point's two cells."""
    stress, gradient, viscosity = points[r.STRESS], points[r.GRADIENT], points[r.VISCOSITY]
    for i in range(len(beside) - 1):
        stress[i] = viscosity[i] * (new[r.ARRIVING, i + 1] - new[r.LEAVING, i])
        gradient[i] = viscosity[i] * (new[r.HEAD, i + 1] - new[r.HEAD, i])
    for i in range(len(beside)):
        behind, ahead = beside[i, 0], beside[i, 1]
        new[r.ARRIVING, i] += stress[ahead] - stress[behind]
        new[r.LEAVING, i] += stress[ahead] - stress[behind]
        new[r.HEAD, i] += gradient[ahead] - gradient[behind]


@compiled
def _still_changing(run: Any, points: np.ndarray, nodes: np.ndarray) -> bool:
    """Whether the envelope has grown since it was last noted, or a cavity has yet to collapse."""
    gain = width = vapour = 0.0
    for i in range(points.shape[1]):
        high, low = points[r.HIGH, i], points[r.LOW, i]
        gain = max(gain, max(high - points[r.NOTED_HIGH, i], points[r.NOTED_LOW, i] - low))
        width = max(width, high - low)
        if points[r.VAPOUR_HEAD, i] < points[r.REST, i]:
            vapour += points[r.CAVITY, i]
    for number in range(len(nodes)):
        if nodes[number].vapour_head < nodes[number].rest:
            vapour += nodes[number].cavity
    if gain <= max(run.still, run.still_share * width):
        return bool(vapour > r.TRACE * run.max_cavity)
    for i in range(points.shape[1]):
        points[r.NOTED_HIGH, i], points[r.NOTED_LOW, i] = points[r.HIGH, i], points[r.LOW, i]
    return True


@compiled
def _solve_nodes(run: Any, parts: Any, heads: np.ndarray, first: int) -> tuple[bool, float]:
    """Find the nodes' heads. Returns whether a link or device is busy, and the vapour's volume."""
    nodes, links, devices, groups, entries, fills, table = parts
    step, time, busy, vapour = run.step, run.done * run.step, False, 0.0
    for number in range(len(links)):
        busy |= move_link(links[number], table, time, step)
    for number in range(len(devices)):
        busy |= move_device(devices[number], table, time, step)
    for number in range(len(groups)):
        if not solve_group(groups[number], nodes, links, devices, entries, fills, table, step):
            run.unbalanced += 1
    for number in range(len(nodes)):
        node = nodes[number]
        if node.grouped:
            node.cavity = CAVITY_CONDUCTANCE * max(node.vapour_head - node.head, 0.0) * step
            node.head = max(node.head, node.vapour_head)
        elif not node.fixed:
            solve_single_node(node, step)
        heads[first + number] = node.head
        vapour += node.cavity
        node.admittance = node.storage / step
        node.supply = node.admittance * node.head - node.outflow - node.cavity / step
    for number in range(len(links)):
        link = links[number]
        link.flow = link.trial
        if link.run_down >= 0 and link.flow > r.TRACE * link.duty:
            # A suction above the head at rest feeds the pipes for ever.
            busy |= nodes[link.start].head <= nodes[link.end].rest or link.share**2 > r.TRACE
    for number in range(len(devices)):
        node = nodes[devices[number].node]
        busy |= accept_device(devices[number], node.head, node.rest, time, step)
    return busy, vapour


@compiled
def _advance(arrays: Any) -> int:
    """Step until the run ends or ``traces`` is full, and return the number of rows filled."""
    runs, states, points, beside, pipes, parts, watched, traces = arrays
    run, nodes, devices = runs[0], parts[0], parts[2]
    for row in range(len(traces)):
        if run.done >= run.last:
            return row
        old, new = states[run.done % 2], states[1 - run.done % 2]
        run.done += 1
        _step_points(old, new, points, len(beside))
        _feed_nodes(old, points, pipes, nodes)
        busy, vapour = _solve_nodes(run, parts, new[r.HEAD], len(beside))
        _set_pipe_ends(new, pipes, nodes)
        run.cavity = _record_points(run, old, new, points)
        run.max_cavity = max(run.max_cavity, run.cavity + vapour)
        for column in range(len(watched)):
            traces[row, column] = new[r.HEAD, watched[column]]
        vented = 0
        for number in range(len(devices)):
            traces[row, len(watched) + number] = devices[number].volume
            vented |= devices[number].vented
        for _ in range(run.sweeps * vented):
            _damp(new, points, beside)
        if run.done % _BLOCK == 0 or run.done == run.last:
            if _still_changing(run, points, nodes) or busy:
                run.last_change = run.done
            if run.until_cavity and run.max_cavity > 0:
                run.last = run.last_change = run.done
            if run.done - run.last_change >= run.patience:
                run.last = run.done
    return len(traces)


@functools.cache
def _loop() -> Any:
    """The compiled loop, with a cache key that covers all the files of this package.

    numba detects changes only in this file and in closures, so the closure holds their digest.

    It keeps the machine code beside the package, or else in the user's cache folder. If it can
    write to neither, each process compiles for itself.
    """
    sources = sorted(Path(__file__).parent.glob("*.py"))
    digest = hashlib.sha256(b"".join(path.read_bytes() for path in sources)).digest()
    version = int.from_bytes(digest[:7], "big")

    def advance(arrays: Any) -> int:
        return _advance(arrays) if version else 0

    loop = jit(advance, nogil=True)
    with contextlib.suppress(RuntimeError):
        loop.enable_caching()
    return loop


def loop_for(arrays: Any) -> Callable[[Any], int]:
    """The compiled loop. Of processes that start together, one compiles and the others wait."""
    loop = _loop()
    if not loop.signatures and (folder := loop.stats.cache_path):
        with contextlib.ExitStack() as stack:
            with contextlib.suppress(OSError):
                stack.enter_context(filelock.FileLock(Path(folder, "kernel.lock"), _WAIT_S))
            if gc.isenabled():  # Compiling makes many objects, which the collector would search.
                gc.disable()
                stack.callback(gc.enable)
            with contextlib.suppress(OSError):  # A full disk only costs the next run its time.
                loop.compile((numba.typeof(arrays),))
    return loop
