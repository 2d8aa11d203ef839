"""Finding the readings that cannot be used: gaps, duplicates, and stuck or spiking sensors."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrolink.core.errors import InputError
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.measurements.clock import shown
from hydrolink.measurements.records import FLOW, Log, Omission, Quantity, Remarks

STUCK_S = 3 * HOUR
STUCK_ALONE_S = 12 * HOUR
STUCK_READINGS = 4
SPIKE_STEPS = 6
"""A spike is at least this many times the sensor's ordinary step from one reading to the next."""

_GAP_STEPS = 1.5
_MANY_VALUES = 5
_MIN_READINGS = 8
_MAX_RESETS = 0.05
"""Of a counter's changes, at most this share go backward; in a short record, one."""
_LONGEST_MEAN_S = 1.05 * HOUR
_VACUUM_M = -11


class _Scale(NamedTuple):
    """What is possible, the smallest spike, and a change that a working sensor would show.

    For a flow, the last two are shares of its size.
    """

    possible: tuple[float, float]
    spike: float
    change: float


_SCALES: dict[Quantity, _Scale] = {
    "pressure_m": _Scale((_VACUUM_M, 2000), 5, 0.5),
    "head_m": _Scale((-500, 6000), 5, 0.5),
    "level_m": _Scale((-1, 6000), 0.5, 0.1),
    "depth_m": _Scale((-1, 200), 0.3, 0.03),
    "flow_l_s": _Scale((-1e7, 1e7), 0.5, 0.1),
}


def leave_out(log: Log, rows: np.ndarray, reason: Text, remarks: Remarks) -> None:
    """Report the readings that a mask marks."""
    if len(at := np.flatnonzero(rows)):
        ends = shown(log, at[0]), shown(log, at[-1])
        remarks.omissions.append(Omission(log.tag, reason, len(at), *ends))


def in_order(log: Log, remarks: Remarks) -> Log:
    """A log in order of time, with a number at each time and each time once."""
    log = log.only(np.argsort(log.times_s, kind="stable"))
    _report_gaps(log, remarks)
    leave_out(log, blank := np.isnan(log.values), Text("no value"), remarks)
    log = replace(log.only(~blank), blank_s=log.times_s[blank])
    again = np.diff(log.times_s, prepend=np.nan) == 0
    if not again.any():
        return log
    differs = again & ~np.isclose(log.values, np.roll(log.values, 1), rtol=1e-9, atol=0)
    disputed = np.isin(log.times_s, log.times_s[differs])
    leave_out(log, again & ~disputed, Text("duplicate"), remarks)
    leave_out(log, disputed, Text("different values at one time"), remarks)
    return log.only(~again & ~disputed)


def _report_gaps(log: Log, remarks: Remarks) -> None:
    """Count the missing rows of a sensor that has a regular step."""
    steps = np.diff(log.times_s)
    if len(real := steps[steps > 0]) < _MIN_READINGS:
        return
    usual = np.median(real)
    gaps = np.flatnonzero(steps > _GAP_STEPS * usual)
    if len(gaps) and np.isclose(real, usual, rtol=0.1).mean() > 0.5:
        missing = int((np.round(steps[gaps] / usual) - 1).sum())
        ends = shown(log, gaps[0]), shown(log, gaps[-1] + 1)
        remarks.omissions.append(Omission(log.tag, Text("gap"), missing, *ends))


def counted_flow(log: Log, remarks: Remarks) -> Log:
    """A counter's mean flow between each two readings, at the time halfway between them."""
    steps, volumes = np.diff(log.times_s), np.diff(log.values)
    if not len(log.values):
        return log
    if not len(steps) or (usual := np.median(steps)) > _LONGEST_MEAN_S:
        cause = f"{log.tag!r} is a volume, and a counter must be read at least once an hour"
        hint = "Export it more often. If it is a flow, give its unit, such as m3/h."
        raise InputError(cause, hint, log.place)
    backward = volumes * (np.sign(np.sign(volumes).sum()) or 1) < 0
    if backward.sum() > max(_MAX_RESETS * np.count_nonzero(volumes), len(volumes) >= _MIN_READINGS):
        cause = f"{log.tag!r} is a volume that rises and falls, so it is not a counter's total"
        hint = "Export the running total, or the flow in a unit such as m3/h."
        raise InputError(cause, hint, log.place)
    flow = replace(log, times_s=log.times_s[:-1] + steps / 2, values=volumes / steps, counter=False)
    # One wrong total gives a step backward, and a false step forward just before or after it.
    reset = np.convolve(backward, np.ones(3))[1:-1] > 0
    leave_out(flow, reset, Text("counter went backward"), remarks)
    long = (steps > max(_GAP_STEPS * usual, _LONGEST_MEAN_S)) & ~reset
    leave_out(flow, long, Text("mean flow of over an hour"), remarks)
    return flow.only(~reset & ~long)


def are_simulated(logs: Sequence[Log]) -> bool:
    """Whether half of the pressure sensors go below vacuum, as only a simulation's do.

    A transmitter that has failed reads below vacuum too, but it repeats one value.
    """
    below = [log.values[log.values < _VACUUM_M] for log in logs if log.quantity == "pressure_m"]
    varying = sum(len(np.unique(each)) > len(each) / 2 for each in below)
    return varying >= max(len(below) / 2, 2)


def faulty(
    log: Log, simulated: np.ndarray | None, remarks: Remarks, allow_vacuum: bool = False
) -> np.ndarray:
    """Report and mark the readings that are impossible, stuck or spikes.

    What a model shows too is no fault: a pressure that a valve holds, a pump's short run.
    """
    low, high = _SCALES[log.quantity].possible
    if allow_vacuum and log.quantity == "pressure_m":
        low = -high
    bad = np.asarray((log.values < low) | (log.values > high))
    leave_out(log, bad, Text("impossible value"), remarks)
    for find, reason in ((_spikes, Text("spike")), (_stuck, Text("stuck at one value"))):
        rest = np.flatnonzero(~bad)
        if len(rest) >= STUCK_READINGS:
            found = np.zeros(len(bad), bool)
            found[rest] = find(log.only(rest), None if simulated is None else simulated[rest])
            leave_out(log, found, reason, remarks)
            bad |= found
    return bad


def _size(log: Log) -> float:
    return float(np.quantile(abs(log.values), 0.9)) if log.quantity == FLOW else 1.0


def _jumps(values: np.ndarray, back: int, ahead: int) -> tuple[np.ndarray, np.ndarray]:
    """How far each value stands out from one before and one after it, and how far those differ."""
    padded, rows = np.r_[values[3:1:-1], values, values[-3:-5:-1]], np.arange(len(values)) + 2
    before, after = padded[rows - back], padded[rows + ahead]
    up = np.maximum(values - np.maximum(before, after), 0)
    return up + np.minimum(values - np.minimum(before, after), 0), abs(after - before)


def _spikes(log: Log, simulated: np.ndarray | None) -> np.ndarray:
    """One or two readings that leave the range of all the others, and come straight back.

    A short storm can fill two readings of flow or depth, so their spikes have only one.
    """
    values, found = log.values, np.zeros(len(log.values), bool)
    if len(values) < _MIN_READINGS:
        return found
    step = np.quantile(abs(np.diff(values)), 0.7)
    smallest = max(SPIKE_STEPS * step, _SCALES[log.quantity].spike * _size(log))
    size = np.zeros(len(values))
    for reach in [(1, 1)] if log.quantity in (FLOW, "depth_m") else [(1, 1), (1, 2), (2, 1)]:
        jump, apart = _jumps(values, *reach)
        own = (abs(jump) > smallest) & (apart < abs(jump) / 4)
        if simulated is not None:
            own &= ~(_jumps(simulated, *reach)[0] * np.sign(jump) > abs(jump) / 4)
        found, size = found | own, np.where(own, abs(jump), size)
    if log.quantity == FLOW:  # A pump that stops for a moment.
        found &= values != 0
    others = values if found.all() else values[~found]
    beyond = np.maximum(values - others.max(), others.min() - values)
    return np.asarray(found & (beyond > size / 4))


def _stuck(log: Log, simulated: np.ndarray | None) -> np.ndarray:
    """Hours of one value, in which the model moves. No flow and no depth are real states."""
    values, times = log.values, log.times_s
    starts = np.flatnonzero(np.diff(values, prepend=np.nan) != 0)
    counts = np.diff(starts, append=len(values))
    flat = (counts >= STUCK_READINGS) & (times[starts + counts - 1] - times[starts] >= STUCK_S)
    if log.quantity in (FLOW, "depth_m"):
        flat &= values[starts] != 0
    if simulated is None:
        # With no model to say otherwise, a value that a pump or a valve may hold is believed.
        lasting = times[starts + counts - 1] - times[starts] >= STUCK_ALONE_S
        flat &= lasting & (len(starts) > len(values[starts][flat]) * _MANY_VALUES)
    elif flat.any():
        steps = np.diff(np.unique(values))
        resolution = steps.min() if len(steps) > 1 else 0
        smallest = _SCALES[log.quantity].change * _size(log)
        moved = np.fmax.reduceat(simulated, starts) - np.fmin.reduceat(simulated, starts)
        flat &= moved > np.clip(2 * resolution, smallest, 5 * smallest)
    return np.repeat(flat, counts)
