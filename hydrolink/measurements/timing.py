"""Placing the readings of a log on the time of a run."""

from __future__ import annotations

import datetime as dt
import math
from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from hydrolink.core.errors import InputError
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, HOUR, clock
from hydrolink.measurements.clock import as_date, on_log_clock, on_wall
from hydrolink.measurements.records import Log, Remarks

STEADY_WITHIN_S = HOUR / 2

Start = dt.datetime | Literal["latest"] | None


class Period(NamedTuple):
    """The time that a model simulates. EPANET has only a time of day, and SWMM a ``date``.

    Measured times count from ``zero_s``, which is after any warm-up that hydrolink has added.
    """

    duration_s: float
    clock_s: float = 0
    date: dt.datetime | None = None
    zero_s: float = 0


def run_times(
    logs: Sequence[Log], period: Period, start: Start, remarks: Remarks
) -> list[np.ndarray]:
    """For each log, each reading's time in the run; NaN for those that lie outside it.

    A log that has no value is placed like the others, but does not set the run's start.
    """
    dated = [log for log in logs if log.dated and np.isfinite(log.values).any()]
    span = period.duration_s - period.zero_s
    if not span:
        return _steady(logs, dated, period, start, remarks)
    starts_s = (period.clock_s + period.zero_s) % DAY
    if starts_s and (unclear := next((log for log in logs if log.maybe_of_day), None)):
        cause = (
            f"the times could be times of day, or count from the run's start at {clock(starts_s)}"
        )
        hint = "Add their date, or name the column time_h if they count from the start."
        raise InputError(cause, hint, unclear.place)
    begins = _beginning(dated, period, start) if dated else None
    repeat_s = math.ceil(span / DAY) * DAY
    found, repeated, changes = [], False, False
    for log in logs:
        times = log.times_s
        if begins and log.dated and len(times):
            times = times - on_log_clock(begins, log)
            outside = (times < 0) | (times > span)
            if log.zone and not outside.all():
                within = log.only(~outside)
                changes |= bool(np.ptp(on_wall(within) - within.times_s) > 1)
            if start is None and period.date is None and outside.any():
                # Demand follows the clock on the wall, also after that has changed.
                wall = on_wall(log) - (begins - as_date(0)).total_seconds()
                times = np.where(outside, wall % repeat_s, times)
                repeated |= bool((times[outside] <= span).any())
        found.append(np.where((times >= 0) & (times <= span), times + period.zero_s, np.nan))
    if changes:
        remarks.notes.append(
            Text(
                "The clocks change during the run, and the model's patterns do not. "
                "After the change, the demand may be one hour early or late."
            )
        )
    if begins and not isinstance(start, dt.datetime):
        when = f"{begins:%Y-%m-%d %H:%M}"
        remarks.notes.append(
            Text(
                "The run is assumed to start at {time}, and to repeat every {hours} h.",
                time=when,
                hours=repeat_s // HOUR,
            )
            if repeated
            else Text("The run is assumed to start at {time}.", time=when)
        )
    return found


def _beginning(dated: Sequence[Log], period: Period, start: Start) -> dt.datetime:
    if isinstance(start, dt.datetime):
        return start
    if period.date and start is None:
        return period.date + dt.timedelta(seconds=period.zero_s)
    ends = np.array([on_wall(log.only(np.array([0, -1]))) for log in dated])
    if start is None:
        return as_date(ends.min() // DAY * DAY + period.clock_s)
    # A day's export ends one step before midnight, and is a whole day all the same.
    latest = ends.max() + min(HOUR, period.duration_s / 2) - (period.duration_s - period.zero_s)
    return as_date((latest - period.clock_s) // DAY * DAY + period.clock_s)


def _steady(
    logs: Sequence[Log], dated: Sequence[Log], period: Period, start: Start, remarks: Remarks
) -> list[np.ndarray]:
    """The reading nearest to the one moment of a steady run, or all if that moment is not known."""
    begins = _beginning(dated, period, start) if dated and start else None
    has_zero = any(np.isfinite(log.values[log.times_s == 0]).any() for log in logs if not log.dated)
    found, averaged = [], False
    for log in logs:
        times = np.full(len(log.times_s), np.nan)
        if not (begins if log.dated else has_zero):
            times[:] = 0
            averaged |= np.isfinite(log.values).sum() > 1
        elif len(times):
            away = abs(log.times_s - (on_log_clock(begins, log) if begins and log.dated else 0))
            times[away.argmin()] = 0 if away.min() <= STEADY_WITHIN_S else np.nan
        found.append(times)
    if averaged:
        remarks.notes.append(
            Text("The run is steady: every reading is checked against its one result.")
        )
    return found
