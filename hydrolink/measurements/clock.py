"""Clocks that change for summer time."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable

import numpy as np
import pandas as pd

from hydrolink.core.units import HOUR, clock
from hydrolink.measurements.records import Log

EPOCH = dt.datetime(1970, 1, 1)
LOCAL_ZONE = "Europe/Rome"

_OFFSET = re.compile(
    r"(?<![a-z])(?:(?:utc|gmt) ?(?:([+-]) ?(\d\d?)(?::?(\d\d))?)?(?![a-z\d])|(ora solare))", re.I
)


def offset_in(text: str, whole: bool = False) -> float | None:
    """The seconds by which a clock is ahead of UTC, if a text, or the ``whole`` of it, says so.

    >>> offset_in("Date Time, GMT+01:00"), offset_in("time_utc"), offset_in("Data (ora solare)")
    (3600, 0, 3600)
    """
    if not (found := _OFFSET.fullmatch(text) if whole else _OFFSET.search(text)):
        return None
    sign, hours, minutes, is_standard_time = found.groups("0")
    if is_standard_time != "0":
        return HOUR
    return (-1 if sign == "-" else 1) * (int(hours) * HOUR + int(minutes) * 60)


def _stamps(seconds: np.ndarray) -> pd.DatetimeIndex:
    return pd.DatetimeIndex(seconds.astype("int64").astype("datetime64[s]"))


def _seconds(stamps: pd.DatetimeIndex) -> np.ndarray:
    return np.where(stamps.isna(), np.nan, stamps.as_unit("s").asi8)


class Clock:
    """The times that one file has, each with its earlier and its later meaning in a zone.

    The two differ in the hour that repeats in autumn, and are NaN in the one that spring skips.
    """

    def __init__(self, written_s: np.ndarray, zone: str) -> None:
        self._written = np.unique(pd.unique(written_s[~np.isnan(written_s)]))
        stamps = _stamps(self._written)
        self._early, self._late = (
            _seconds(stamps.tz_localize(zone, np.full(len(stamps), summer), "NaT"))
            for summer in (True, False)
        )
        self._repeated = self._written[self._early < self._late]

    @property
    def crosses_change(self) -> bool:
        """Whether the zone's clocks change between the first time and the last."""
        return len(np.unique(self._written - self._early)) > 1 or len(self._repeated) > 0

    def is_followed(self, series: Iterable[np.ndarray]) -> bool:
        """Whether the times show summer time: an hour is missing in spring, or twice in autumn."""
        if np.isnan(self._early).any():
            return False
        if (np.diff(self._written - self._early) > 0).any():
            return True
        return len(self._repeated) > 0 and any(
            np.isin(times, self._repeated).sum() > np.isin(times, self._repeated - HOUR).sum()
            and pd.Series(times[np.isin(times, self._repeated)]).duplicated().any()
            for times in series
        )

    def in_utc(self, written_s: np.ndarray) -> np.ndarray:
        """One sensor's times, in the file's order; NaN for one that cannot be placed.

        Of a time that stands twice in the repeated hour, the first is the earlier. One that stands
        once is placed only if the clock is seen to go back before or after it.
        """
        at = np.searchsorted(self._written, written_s)
        found = self._early[at]
        rows = np.flatnonzero(found < self._late[at])
        if len(rows) and written_s[0] > written_s[-1]:
            rows = rows[::-1]
        for day in np.unique(written_s[rows] // (24 * HOUR)):
            own = rows[written_s[rows] // (24 * HOUR) == day]
            times = pd.Series(written_s[own])
            if len(back := np.flatnonzero(np.diff(times) <= 0)) == 1:
                late = own[back[0] + 1 :]
            else:
                late = own[times.duplicated()]
                found[own[~times.duplicated(keep=False)]] = np.nan
            found[late] = self._late[at[late]]
        return np.asarray(found)


def on_wall(log: Log) -> np.ndarray:
    """A dated log's times as the local clock showed them."""
    if log.zone is None:
        return log.times_s
    return _seconds(_stamps(log.times_s).tz_localize("UTC").tz_convert(log.zone).tz_localize(None))


def on_log_clock(moment: dt.datetime, log: Log) -> float:
    """A local date and time, as a dated log counts it."""
    stamp = pd.Timestamp(moment)
    if log.zone is None:
        local = stamp.tz_convert(LOCAL_ZONE).tz_localize(None) if stamp.tz else stamp
        return float((local - EPOCH).total_seconds())
    return float(
        (stamp if stamp.tz else stamp.tz_localize(log.zone, True, "shift_forward")).timestamp()
    )


def as_date(wall_s: float) -> dt.datetime:
    """Seconds since 1970 as a date and time."""
    return EPOCH + dt.timedelta(seconds=float(wall_s))


def shown(log: Log, row: int) -> str:
    """The time of one reading, for a report."""
    if not log.dated:
        return "-" * int(log.times_s[row] < 0) + clock(abs(log.times_s[row]))
    return f"{as_date(on_wall(log.only(np.array([row])))[0]):%Y-%m-%d %H:%M}"
