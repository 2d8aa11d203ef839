"""A district's mean day, and its nights, from the readings of its meters and pressure loggers."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.core.errors import listing
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, HOUR
from hydrolink.measurements.cleaning import faulty
from hydrolink.measurements.clock import on_wall
from hydrolink.measurements.keys import Telemetry
from hydrolink.measurements.reading import read_logs
from hydrolink.measurements.records import FLOW, Log, Omission, Remarks
from hydrolink.measurements.sensor_table import SensorTable, listed_quantity

HOURS = 24


class District(NamedTuple):
    """``flow_l_s`` and ``pressure_m`` have a mean for each hour of the day, or are empty.

    ``measured_days`` counts the hours in which every meter has a reading, and none is frozen.
    """

    flow_l_s: np.ndarray
    pressure_m: np.ndarray
    days: float
    measured_days: float
    night_flow_l_s: float
    night_hour: int
    notes: list[Text]


def read_district(keys: Telemetry, night_hours: Sequence[float]) -> District:
    """The flows add up to the inflow, and the pressures are averaged."""
    remarks = Remarks()
    sensors = SensorTable(keys, remarks)
    logs = read_logs(keys, remarks, sensors=sensors)
    logs = [log.only(~faulty(log, None, remarks)) for log in logs]
    if len({log.dated for log in logs}) > 1:
        cause = "some readings have dates, and others have hours from the start"
        raise keys.error(cause, "Give all of them in one way.", "measured")
    meters = _meters(logs, sensors, remarks)
    loggers = [log for log in logs if log.quantity == "pressure_m" and len(log.values)]
    if not meters and not loggers:
        raise keys.error("there is no reading of flow or pressure", "Check the files.", "measured")
    pressures = []
    for log in loggers:
        day = _mean_day(_hourly(log), log.tag, keys)
        if day.min() > max(0, -log.height_m):
            pressures.append(day + log.height_m)
        else:
            reason = Text("no pressure at some hours of every day")
            remarks.omissions.append(Omission(log.tag, reason, len(log.values)))
    pressure = np.mean(pressures, axis=0) if pressures else np.empty(0)
    notes = [*remarks.notes, *remarks.summary()]
    if not meters:
        hour = int(sum(night_hours) / len(night_hours))
        return District(np.empty(0), pressure, math.nan, math.nan, math.nan, hour, notes)
    hourly = [_hourly(log) for log in meters]
    for log, own in zip(meters, hourly, strict=True):
        _mean_day(own, log.tag, keys)
    inflow = pd.concat(hourly, axis=1).dropna().sum(axis=1)
    if len(meters) > 1:
        names = listing((log.tag for log in meters), len(meters))
        notes.append(Text("The inflow is the sum of these meters: {names}.", names=names))
    trusted = inflow.index
    for log, own in zip(meters, hourly, strict=True):
        if len(frozen := _frozen_hours(own)):
            note = Text("{sensor} has one value for a day or more: check it.", sensor=log.tag)
            notes.append(note)
            # A standby inlet, or a controlled flow, has one value throughout.
            trusted = trusted.difference(frozen) if np.ptp(own.round(9)) else trusted
    flow = _mean_day(inflow, "the inflow", keys)
    first, last = int(night_hours[0]), math.ceil(night_hours[-1])
    night = inflow[np.isin(inflow.index % HOURS, range(first, last))]
    nights = night.groupby(night.index // HOURS)
    # A night with hours missing may lack its lowest one.
    lowest = nights.min()[nights.size() == nights.size().max()]
    days = _days(meters)
    hour = first + int(flow[first:last].argmin())
    measured_days = min(len(trusted) / HOURS, days)
    return District(flow, pressure, days, measured_days, float(lowest.median()), hour, notes)


def _meters(logs: Sequence[Log], sensors: SensorTable, remarks: Remarks) -> list[Log]:
    """The flows across the district's boundary: only the listed ones, if an inlet is listed."""
    for row in (row for row in sensors.unused() if listed_quantity(row) == FLOW):
        hint = "The inflow needs every meter. Export it, or remove it from the sensor table."
        raise row.error(f"the meter {row.tag!r} is not in the measurements", hint, "tag")
    meters = [log for log in logs if log.quantity == FLOW]
    inlets = {row.tag for row in sensors.rows if not row.reversed}
    if not any(log.tag in inlets for log in meters):
        return meters
    listed, reason = {row.tag for row in sensors.rows}, Text("not in the sensor table")
    remarks.omissions += [
        Omission(m.tag, reason, len(m.values)) for m in meters if m.tag not in listed
    ]
    return [log for log in meters if log.tag in listed]


def _frozen_hours(hourly: pd.Series) -> pd.Index:
    """The hours in which a meter stays at one value for a day or more, as a dead one does."""
    spells = hourly.groupby((hourly.round(9).diff() != 0).cumsum())
    return hourly.index[spells.transform("size") >= HOURS]


def _hourly(log: Log) -> pd.Series:
    """The mean of each hour of the local clock that has readings."""
    return pd.Series(log.values).groupby((on_wall(log) // HOUR).astype(int)).mean()


def _mean_day(hourly: pd.Series, name: str, keys: Telemetry) -> np.ndarray:
    day = hourly.groupby(hourly.index % HOURS).mean()
    if len(day) < HOURS:
        hour = min(set(range(HOURS)) - set(day.index))
        cause = f"{name} is not measured between {hour}:00 and {hour + 1}:00 on any day"
        hint = "A balance needs a whole day of readings, at least one an hour, from every meter."
        raise keys.error(cause, hint, "measured")
    return np.asarray(day.to_numpy())


def _days(meters: Sequence[Log]) -> float:
    """From the first reading to one step after the last, unless that one closes a whole day."""
    first, last = min(m.times_s[0] for m in meters), max(m.times_s[-1] for m in meters)
    step = float(np.median(np.diff(meters[0].times_s)))
    return float(last - first + (step if (last - first) % DAY else 0)) / DAY
