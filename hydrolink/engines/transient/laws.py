"""The flow through each link and device at a trial head, and how each moves on in time. Compiled.

No flow into a node ever rises with its head, which is what lets ``junctions`` always find a root.
"""

from __future__ import annotations

import functools
import math
from typing import Any

import numba
import numpy as np

from hydrolink.core.units import ATMOSPHERE, GRAVITY
from hydrolink.engines.transient.records import (
    AIR_VALVE,
    OUTFLOW,
    RELIEF_VALVE,
    TRACE,
    VESSEL,
)

_OPTIONS: dict[str, Any] = {"error_model": "numpy", "_nrt": False, "no_cfunc_wrapper": True}
jit: Any = functools.partial(numba.njit, **_OPTIONS)
"""Nothing is allocated in the loop, so it need not count references, which is slow."""

compiled = jit(no_cpython_wrapper=True)
"""For functions that only compiled code calls."""

_AIR_RT = 287.05 * 293.15
_AIR_GAMMA = 1.4
_CHOKED = (2 / (_AIR_GAMMA + 1)) ** (_AIR_GAMMA / (_AIR_GAMMA - 1))
_LAMINAR = 1e-7
"""Makes the flow of air linear in the last 0.01 mm of head, where a root has no derivative."""

_NO_FLOW = 1e-7


@compiled
def look_up(table: np.ndarray, first: int, last: int, x: float) -> tuple[float, float]:
    """The value and the slope at x, between these rows of a table. The last value holds beyond."""
    for row in range(first + 1, last):
        if x < table[row, 0]:
            slope = (table[row, 1] - table[row - 1, 1]) / (table[row, 0] - table[row - 1, 0])
            return table[row, 1] + slope * (x - table[row, 0]), slope
    return table[last - 1, 1], 0.0


@compiled
def move_link(link: Any, table: np.ndarray, time: float, step: float) -> bool:
    """Set a valve's opening or a pump's speed for a step. True while its law is running."""
    if link.last_law > link.first_law:
        link.share = look_up(table, link.first_law, link.last_law, time)[0]
        return bool(time < table[link.last_law - 1, 0])
    if link.run_down >= 0:
        drag = link.torque * link.share + (1 - link.torque) * link.flow / link.duty
        link.share *= link.run_down / (link.run_down + step * drag + 1e-300)
    return False


@compiled
def link_flow(link: Any, table: np.ndarray, fall: float) -> tuple[float, float]:
    """The flow under a fall in head, and its derivative.

    A pump's table gives the flow against the root of the head below shut-off. So it scales with the
    speed on both axes, and continues as a parabola, which is the whole curve of a stopped pump.
    """
    drive, share = fall - link.offset + link.inertia * link.flow, link.share
    if link.last_curve > link.first_curve:
        drive += link.shutoff * share * share
        if drive <= 0:
            return 0.0, 0.0
        root, end = math.sqrt(drive), link.last_curve - 1
        slope = table[end, 1] / table[end, 0]
        flow = slope * root
        if root < share * table[end, 0]:
            flow, slope = look_up(table, link.first_curve, link.last_curve, root / share)
            flow *= share
        return flow, slope / (2 * root + 1e-6)
    if share <= 0 or (link.one_way != 0 and drive < 0):
        return 0.0, 0.0
    resistance = link.resistance + link.valve * (1 / (share * share) - 1)
    root = math.sqrt(link.linear * link.linear + 4 * resistance * abs(drive))
    return 2 * drive / (link.linear + root), 1 / root


@compiled
def move_device(device: Any, table: np.ndarray, time: float, step: float) -> bool:
    """Get ready for a step. True while its law is running.

    A vessel's gas law is linearised over one step, from its exact value at the start.
    """
    if device.kind == OUTFLOW:
        device.flow = -device.size * look_up(table, device.first_law, device.last_law, time)[0]
        return bool(time < table[device.last_law - 1, 0])
    if device.kind < AIR_VALVE:
        if device.kind == VESSEL:
            pressure = device.pressure * (device.size / device.volume) ** device.exponent
            device.slope = device.exponent * pressure / device.volume * step / 2
        else:
            pressure, device.slope = -device.volume / device.outlet, step / 2 / device.outlet
        device.head = device.level + pressure - device.slope * device.flow
    return False


@compiled
def device_flow(device: Any, head: float, step: float) -> float:
    """The flow into its node if the step ends at this head."""
    if device.kind == OUTFLOW:
        return float(device.flow)
    if device.kind == AIR_VALVE:
        return float((_pocket(device, head, step)[0] - device.volume) / step)
    drop = device.head - head
    if device.kind == RELIEF_VALVE:
        if drop >= 0:
            return 0.0
        opening = min(drop / (device.head - device.top), 1.0)
        return float(-opening * device.size * math.sqrt(2 * GRAVITY * (head - device.level)))
    root = math.sqrt(device.slope * device.slope + 4 * device.resistance * abs(drop))
    return float(2 * drop / (device.slope + root))


@compiled
def accept_device(device: Any, head: float, rest: float, time: float, step: float) -> bool:
    """End the step at this head. True if the device's worst effect may be still to come.

    For an air valve that is until its largest pockets have been driven out. For a vessel or a tank
    it is until, since its widest swing, the water has turned at a high and at a low level; or until
    it has stopped.
    """
    if device.kind == OUTFLOW:
        return False
    if device.kind == AIR_VALVE:
        if device.free_air > 0 and head > device.level:
            device.vented = 1
        device.volume, device.free_air = _pocket(device, head, step)
        device.maximum = max(device.maximum, device.volume)
        device.large = device.volume > (0.0 if device.large else device.maximum / 2)
        return bool(device.large != 0 and device.level < rest)
    flow = device_flow(device, head, step)
    change, device.flow = step * (flow + device.flow) / 2, flow
    if device.kind == RELIEF_VALVE:
        device.volume -= change
        return False
    floor = device.volume / 2
    if device.kind != VESSEL:
        floor = (device.level - device.top) * device.outlet
    device.volume = max(device.volume + change, floor)
    device.maximum = max(device.maximum, abs(flow))
    if abs(flow) > TRACE * device.maximum + _NO_FLOW:
        device.active_at = time
    if abs(device.volume - device.first_volume) > device.swing:
        device.swing = abs(device.volume - device.first_volume)
        device.refilled = device.peaked = device.drained = 0
    if flow < 0:
        device.refilled |= device.volume < device.size
        fell_back = device.peaked != 0 and device.volume > device.first_volume - device.swing / 2
        device.drained |= device.volume >= device.size or fell_back
    else:
        device.peaked |= device.refilled
    return bool(device.peaked * device.drained == 0 and time < 1.25 * device.active_at)


@compiled
def _pocket(valve: Any, head: float, step: float) -> tuple[float, float]:
    """The pocket's volume at the end of the step, and what it would be in the open air.

    The air passes as through a nozzle, which chokes at a pressure ratio of 0.528.
    """
    atmospheres = max(1 + (head - valve.level) / ATMOSPHERE, 1e-3)
    if atmospheres >= 1 and valve.free_air == 0:
        return 0.0, 0.0
    ratio = max(min(atmospheres, 1 / atmospheres), _CHOKED)
    work = max(ratio ** (2 / _AIR_GAMMA) - ratio ** (1 + 1 / _AIR_GAMMA), 0.0)
    speed = math.sqrt(2 * _AIR_GAMMA / (_AIR_GAMMA - 1) * _AIR_RT / (work + _LAMINAR)) * work
    area = valve.size if atmospheres < 1 else -valve.outlet * atmospheres
    free_air = max(valve.free_air + step * area * speed, 0.0)
    return free_air / atmospheres, free_air
