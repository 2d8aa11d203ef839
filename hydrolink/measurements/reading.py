"""From a study's files of readings to one log for each sensor."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from dataclasses import replace

import numpy as np

from hydrolink.core.errors import InputError, Place
from hydrolink.core.text import Text
from hydrolink.measurements.calibration_files import is_calibration_file, read_calibration_file
from hydrolink.measurements.cleaning import counted_flow, in_order
from hydrolink.measurements.clock import LOCAL_ZONE, Clock, as_date, offset_in
from hydrolink.measurements.keys import MeasuredFile, SensorRow, Telemetry
from hydrolink.measurements.quantities import (
    Label,
    is_counter,
    is_other_unit,
    quantity_of,
    resolve,
    settle,
    stated,
)
from hydrolink.measurements.records import FLOW, Log, Omission, Quantity, Remarks
from hydrolink.measurements.sensor_table import SensorTable
from hydrolink.measurements.tables import Export, Series
from hydrolink.readers.files import decode, read_bytes
from hydrolink.readers.large_table import MAX_MEGABYTES
from hydrolink.readers.table_file import decode_table

_START_BYTES = 4096

ERROR_CODES = (-99999, -32768, -9999, -999.9, -999, 9999, 32767, 65535, 99999)
"""What loggers write when they have no reading."""


def read_logs(
    keys: Telemetry,
    remarks: Remarks,
    model_units: Mapping[Quantity, float] | None = None,
    sensors: SensorTable | None = None,
) -> list[Log]:
    """Each sensor's readings, in order of time and each time once.

    ``model_units`` are the factors from a model's own units, in which calibration files are.
    """
    sensors = sensors or SensorTable(keys, remarks)
    parts: dict[tuple[str, str, str, bool], list[Log]] = {}
    for source in keys.measured:
        for log in _read_file(source, sensors, remarks, model_units or {}):
            parts.setdefault((log.tag, log.element_id, log.quantity, log.counter), []).append(log)
    for row in sensors.unused():
        remarks.omissions.append(Omission(row.tag, Text("not in the measurements"), 0))
        if not is_other_unit(row.unit):
            remarks.absent.append(row.tag)
    if not parts:
        hint = "Check the file, and that its tags are those of the sensor table."
        raise InputError("there are no readings", hint, Place(str(keys.measured[0].file)))
    logs = [in_order(_joined(each), remarks) for each in parts.values()]
    # All files are placed on the run by one clock. Times that have a zone are already in UTC.
    zones = sorted({log.zone for log in logs if log.zone}, key=lambda z: (z != LOCAL_ZONE, z))
    logs = [replace(log, zone=zones[0]) if log.zone else log for log in logs]
    return list(_with_flows(logs, remarks))


def _with_flows(logs: list[Log], remarks: Remarks) -> Iterator[Log]:
    """Counters as flows. A meter that also gives its flow must not count twice."""
    flows = (log for log in logs if log.quantity == FLOW and not log.counter and len(log.values))
    metered = {log.element_id for log in flows}
    for log in logs:
        if log.counter and log.element_id in metered:
            reason = Text("counter of a meter that also gives its flow")
            remarks.omissions.append(Omission(log.tag, reason, len(log.values)))
        else:
            yield counted_flow(log, remarks) if log.counter else log


def _read_file(
    source: MeasuredFile,
    sensors: SensorTable,
    remarks: Remarks,
    model_units: Mapping[Quantity, float],
) -> Iterator[Log]:
    content, name = read_bytes(source.file, MAX_MEGABYTES), str(source.file)
    if is_calibration_file(decode(content[:_START_BYTES], name)[0]):
        every = list(read_calibration_file(decode_table(content, name, source.encoding), source))
    else:
        every, model_units = list(Export(content, source).series()), {}
    logs = []
    for series in every:
        word, unit = series.quantity or series.label.quantity, series.unit or series.label.unit
        quantity = quantity_of(word, unit)
        row = sensors.row_for(series.names, quantity)
        if is_other_unit(unit) and quantity is None:
            reason = Text("not a pressure, a level or a flow")
        elif row is None and sensors.rows and not _describes_itself(series, source):
            reason = Text("not in the sensor table")
        else:
            logs.append(_log(series, row, source, model_units))
            continue
        name = " ".join(filter(None, (series.names[0], series.quantity)))
        remarks.omissions.append(Omission(name, reason, len(series.times.seconds)))
    in_utc = any(series.times.in_utc for series in every)
    yield from (log for log in logs if not log.dated)
    yield from _with_zone([log for log in logs if log.dated], in_utc, source, remarks)


def _describes_itself(series: Series, source: MeasuredFile) -> bool:
    """Whether a series that the sensor table lacks is named in full, as in the plainest file."""
    try:
        return stated(series.quantity, None, None).quantity is not None or bool(
            series.label.quantity or source.quantity
        )
    except InputError:
        return False


def _label(series: Series, row: SensorRow | None, source: MeasuredFile, own_units: bool) -> Label:
    """What the file says of a series, then the sensor table, which must agree, then the study.

    A calibration file has its ``own_units``, those of the model.
    """
    known = own_units or bool(series.label.unit)
    own = stated(series.quantity, series.unit, series.place, known)
    label = Label(own.quantity or series.label.quantity, series.label.unit)
    label = settle(label, own.unit, series.place)
    if row:
        listed = stated(row.quantity, row.unit, row.place(), own_units or bool(label.unit))
        if listed.quantity and label.quantity not in (None, listed.quantity):
            cause = f"{row.tag!r} is {label.quantity} in the file, and {listed.quantity} here"
            raise row.error(cause, "Correct one of them.", "quantity")
        label = Label(label.quantity or listed.quantity, label.unit)
        label = settle(label, listed.unit, row.place())
    default = stated(source.quantity, source.unit, source.place(), own_units)
    return Label(label.quantity or default.quantity, label.unit or default.unit)


def _log(
    series: Series,
    row: SensorRow | None,
    source: MeasuredFile,
    model_units: Mapping[Quantity, float],
) -> Log:
    tag, place = row.tag if row else series.names[-1], series.place
    label = _label(series, row, source, bool(model_units))
    if model_units and label.unit is None:
        if label.quantity is None:
            cause = "this calibration file does not say what it measures"
            hint = "Give 'quantity' or --quantity: pressure, head, level, depth or flow."
            raise InputError(cause, hint, Place(place.file))
        quantity, factor = label.quantity, model_units[label.quantity]
    else:
        quantity, factor = resolve(tag, label, place)
    timed = ~np.isnan(series.times.seconds)
    values = series.read(quantity != FLOW and factor >= 1)[timed]
    values = np.where(np.isin(values, ERROR_CODES), np.nan, values * factor)
    element = row.element_id if row and row.element_id else series.element_id
    times, dated = series.times.seconds[timed], series.times.dated
    log = Log(tag, element, quantity, times, values, place, dated, counter=is_counter(label))
    log = replace(log, maybe_of_day=series.times.maybe_of_day)
    if row is None:
        return log
    return replace(
        log,
        values=-values if row.reversed else values,
        place=row.place() or place,
        element_type=row.element_type,
        height_m=row.height_m or 0.0,
        elevation_m=row.elevation_m,
    )


def _with_zone(logs: list[Log], in_utc: bool, source: MeasuredFile, remarks: Remarks) -> list[Log]:
    """The dated logs of one file, with their times in UTC if their clock changes."""
    offset_s = offset_in(source.time_zone or "", whole=True)
    zone = source.time_zone if source.time_zone and offset_s is None else LOCAL_ZONE
    if not logs:
        return logs
    if in_utc or offset_s is not None:
        note = Text("{file}: its times are converted to {zone}.", file=source.file.name, zone=zone)
        remarks.notes.append(note)
        ahead_s = 0 if in_utc else offset_s or 0
        return [replace(log, times_s=log.times_s - ahead_s, zone=zone) for log in logs]
    clock = Clock(np.concatenate([log.times_s for log in logs]), zone)
    if source.time_zone is None and not clock.is_followed(log.times_s for log in logs):
        if clock.crosses_change:
            note = Text("{file}: its clock does not change for summer time.", file=source.file.name)
            remarks.notes.append(note)
        return logs
    if clock.crosses_change:
        note = Text("{file}: its clock changes for summer time.", file=source.file.name)
        remarks.notes.append(note)
    placed = []
    for log in logs:
        times = clock.in_utc(log.times_s)
        if (lost := np.isnan(times)).any():
            ends = (f"{as_date(each):%Y-%m-%d %H:%M}" for each in log.times_s[lost][[0, -1]])
            reason = Text("time is ambiguous at a clock change")
            remarks.omissions.append(Omission(log.tag, reason, int(lost.sum()), *ends))
        placed.append(replace(log, times_s=times, zone=zone).only(~lost))
    return placed


def _joined(logs: list[Log]) -> Log:
    """One sensor's readings from several files, or in several units."""
    first = next((log for log in logs if log.zone), logs[0])
    if len(logs) == 1:
        return first
    if any(log.dated != first.dated for log in logs):
        cause = f"{first.tag!r} has both dates and times of the run"
        raise InputError(cause, "Give all its readings in one way.", logs[-1].place)
    if first.zone:  # A file of a month with no clock change does not show its zone.
        logs = [log if log.zone else _in_zone(log, first.zone) for log in logs]
    times, values = zip(*((log.times_s, log.values) for log in logs), strict=True)
    return replace(first, times_s=np.concatenate(times), values=np.concatenate(values))


def _in_zone(log: Log, zone: str) -> Log:
    times = Clock(log.times_s, zone).in_utc(log.times_s)
    return replace(log, times_s=times, zone=zone).only(~np.isnan(times))
