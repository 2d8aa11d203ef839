"""The rain of a long run, and its gaps. Times are in seconds since the start of the run."""

from __future__ import annotations

import io
import re
from collections.abc import Iterable, Mapping
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.core.errors import InputError, Place
from hydrolink.core.units import HOUR, clock
from hydrolink.engines.inp import InpFile, Row
from hydrolink.engines.swmm.timeseries import read_seconds, read_series
from hydrolink.engines.swmm.units import units_of
from hydrolink.works.rain_curve.gauge import LONGEST_DRY_SPELL

Period = tuple[float, float]

_READING = re.compile(r"\s*(\S+)" + r"\s+(\d+)" * 5 + r"\s+([^\s;]+)")


class Gauge(NamedTuple):
    """The start and the depth of each wet interval."""

    interval_s: float
    times_s: np.ndarray
    depths_mm: np.ndarray

    def between(self, start_s: float, end_s: float) -> Gauge:
        """The intervals that start in a period."""
        first, last = np.searchsorted(self.times_s, (start_s, end_s))
        return Gauge(self.interval_s, self.times_s[first:last], self.depths_mm[first:last])


class Record(NamedTuple):
    """The gauges that a model uses, and the periods that each did not measure."""

    gauges: dict[str, Gauge]
    gaps: dict[str, list[Period]]


def merged(starts: Iterable[float], ends: Iterable[float]) -> list[Period]:
    """Periods in order, with those that touch joined.

    >>> merged([5, 0, 1], [6, 2, 3])
    [(0.0, 3.0), (5.0, 6.0)]
    """
    joined: list[Period] = []
    for start, end in sorted(zip(map(float, starts), map(float, ends), strict=True)):
        if joined and start <= joined[-1][1]:
            joined[-1] = joined[-1][0], max(end, joined[-1][1])
        elif end > start:
            joined.append((start, end))
    return joined


def used_gauges(file: InpFile) -> list[Row]:
    """The gauges of a subcatchment or a unit hydrograph."""
    rows = (row for section in ("SUBCATCHMENT", "HYDROGRAPH") for row in file.rows(section))
    used = {word.upper() for row in rows for word in row.tokens[1:2]}
    return [row for row in file.rows("RAINGAGE") if row.tokens[0].upper() in used]


def record_of(readings: Mapping[str, Gauge], period: Period) -> Record:
    """Readings as they were given, with dry and unmeasured intervals, made into a record."""
    gauges = {}
    for name, (interval_s, times, depths) in readings.items():
        wet = (depths > 0) & (times + interval_s > 0) & (times < period[1])
        gauges[name] = Gauge(interval_s, times[wet], depths[wet])
    return Record(gauges, {name: _gaps(each, period) for name, each in readings.items()})


def _gaps(readings: Gauge, period: Period) -> list[Period]:
    """Periods of empty depths or missing rows.

    A record that leaves out its dry intervals shows a gap only by a very long time with no row.
    """
    interval_s, times, depths = readings
    lists_dry = (
        len(times) > 1
        and (depths == 0).mean() > 0.5
        and len(times) * interval_s > 0.25 * np.ptp(times)
    )
    allowed_s = interval_s / 2 if lists_dry else LONGEST_DRY_SPELL.total_seconds()
    starts, ends = np.append(period[0], times + interval_s), np.append(times, period[1])
    silent, empty = ends - starts > allowed_s, times[np.isnan(depths)]
    starts, ends = np.append(starts[silent], empty), np.append(ends[silent], empty + interval_s)
    return merged(starts.clip(*period), ends.clip(*period))


def model_readings(file: InpFile, start: datetime) -> dict[str, Gauge]:
    """The readings of a model's own gauges, as depths."""
    found = {}
    for row in used_gauges(file):
        name, form, interval, _, source, series = row.tokens[:6]
        if source.upper().startswith("FILE"):
            times, values = _from_file(file, row, start)
        else:
            times, values = read_series(file, {series.upper()}, start)[series.upper()]
            values = values * units_of(file).rain
        interval_s = round(read_seconds(interval))
        if form.upper().startswith("INT"):
            values = values * interval_s / HOUR
        elif form.upper().startswith("CUM"):  # A total that falls has started again.
            rises = np.diff(values, prepend=0)
            values = np.where(rises < 0, values, rises)
        found[name] = Gauge(interval_s, times.round(), np.where(values < 0, np.nan, values))
    return found


def _from_file(file: InpFile, row: Row, start: datetime) -> tuple[np.ndarray, np.ndarray]:
    name, station, unit = [*row.tokens[5:], "", ""][:3]
    lines = io.TextIOWrapper(io.BytesIO(file.files[name]), file.encoding, "replace")

    def reading(found: re.Match[str]) -> Period:
        year, month, day, hour, minute = map(int, found.groups()[1:6])
        since = datetime(year, month, day) - start
        return since.total_seconds() + hour * HOUR + minute * 60, float(found[7])

    own = (m for m in map(_READING.match, lines) if m and m[1].upper() == station.upper())
    table: np.ndarray = np.fromiter(map(reading, own), np.dtype((float, 2)))
    if not len(table):
        cause = f"the rain file {name} is not in SWMM's own format, so its gaps cannot be found"
        hint = "Give the record as a table of time and depth_mm, with --rain or gauge_series."
        raise InputError(cause, hint, Place(file.source))
    return table[:, 0], table[:, 1] * (1 if unit.upper().startswith("MM") else 25.4)


def table_readings(depths: pd.Series, interval: pd.Timedelta) -> Gauge:
    """A table of depths by time, counted from its first."""
    times = (depths.index - depths.index[0]).total_seconds().to_numpy()
    return Gauge(interval.total_seconds(), times, depths.to_numpy())


def remove_rain(file: InpFile) -> None:
    """Take the readings out of a model. It cannot run again until ``write_rain`` is called."""
    series = set()
    for row in file.rows("RAINGAGE"):
        if row.tokens[4].upper().startswith("FILE"):
            file.files.pop(row.tokens[5], None)
        else:
            series.add(row.tokens[5].upper())
    for row in file.rows("TIMESERIES"):
        if row.tokens[0].upper() in series:
            if row.tokens[1].upper() == "FILE":
                file.files.pop(row.tokens[2], None)
            file.replace(row, [])


def write_rain(file: InpFile, gauges: Mapping[str, Gauge], origin: datetime) -> None:
    """Give each gauge of a model these depths, or no rain if it is not among them."""
    unit, dry = units_of(file).rain, Gauge(HOUR, np.zeros(0), np.zeros(0))
    for number, row in enumerate(list(file.rows("RAINGAGE"))):
        name, series = row.tokens[0], f"hydrolink_spills{number}"
        interval_s, times, depths = gauges.get(name, dry)
        file.replace(row, [name, "VOLUME", clock(interval_s), row.tokens[3], "TIMESERIES", series])
        readings = list(zip(times.tolist(), depths.tolist(), strict=True)) or [(0, 0)]
        file.append("TIMESERIES", ([series, *stamp(origin, t), mm / unit] for t, mm in readings))


def stamp(origin: datetime, time_s: float) -> list[str]:
    """A date and a time as SWMM reads them."""
    return f"{origin + timedelta(seconds=round(time_s)):%m/%d/%Y %H:%M:%S}".split()
