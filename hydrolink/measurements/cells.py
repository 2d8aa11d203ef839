"""The numbers and times in the columns of an export."""

from __future__ import annotations

import datetime as dt
import math
import re
from collections.abc import Sequence
from typing import Any, NamedTuple

import numpy as np

from hydrolink.core.errors import InputError
from hydrolink.core.units import DAY, HOUR
from hydrolink.measurements.clock import EPOCH
from hydrolink.readers import dates, notation
from hydrolink.readers.large_table import Coded, LargeTable
from hydrolink.readers.notation import DateOrder, Unreadable
from hydrolink.readers.table import trimmed

_EXCEL_EPOCH = dt.datetime(1899, 12, 31)
_SAMPLE = 2000
_NO_VALUE = re.compile(r"\D*|#.*")
"""Exports write words in place of a reading: n.d., NaN, Bad, #N/A, #DIV/0!."""

_STARTS_AS_NUMBER = re.compile(r"\s*[-+−]?[.,]?\d")
_DAY_AND_TIME = re.compile(r"(\S{6,10})[ T]+(\d\d?[:.]\d\d(?:[:.]\d\d)?)")
_ZONE_AFTER = re.compile(r"(.{6,40}?\d) ?(UTC|GMT|CES?T|\+0\d:00)")
_HOURS_AHEAD = {"UTC": 0, "GMT": 0, "CET": 1, "CEST": 2} | {f"+0{n}:00": n for n in range(10)}


class Times(NamedTuple):
    """Each row's time in seconds, NaN if it has none. ``in_utc`` if their offset is stated.

    Times such as 08:30 with no date are ``maybe_of_day``, unless their heading says that they are
    times of the run.
    """

    seconds: np.ndarray
    dated: bool
    in_utc: bool = False
    maybe_of_day: bool = False


def _sample(column: Coded) -> list[str]:
    cells = (trimmed(cell) for cell in column.cells[:: len(column.cells) // _SAMPLE + 1])
    return [notation.bare(cell) for cell in cells if isinstance(cell, str)]


def has_numbers(column: Coded) -> bool:
    """Whether any cell is a number, or starts as one."""
    return any(_STARTS_AS_NUMBER.match(str(cell)) for cell in column.cells)


def marks_in(columns: Sequence[Coded]) -> set[str]:
    """The decimal marks that some columns show clearly."""
    return notation.marks_shown(cell for column in columns for cell in _sample(column))


def decimal_mark(column: Coded, in_table: set[str], delimiter: str, small: bool) -> str | None:
    """A column's decimal mark; None if 1.200 is ambiguous. ``small`` values have no thousands."""
    cells = _sample(column)
    if own := notation.marks_shown(cells):
        return own.pop() if len(own) == 1 else None
    written = {cell[-4] for cell in notation.ambiguous_numbers(cells)}
    if len(written) == 1 and small:
        return written.pop()
    if len(in_table) == 1:
        return next(iter(in_table))
    if len(written) == 1 and (delimiter, *written) in ((",", "."), (";", ",")):
        return written.pop()
    return None


def numbers(table: LargeTable, column: Coded, mark: str | None) -> np.ndarray:
    """Each row's number; NaN where it has none."""
    found = np.full(len(column.cells), np.nan)
    # With no mark, only whole numbers can skip the careful reading.
    refused = {",": ".", ".": ",", None: "."}[mark]
    for at, cell in enumerate(column.cells):
        try:
            if refused in cell:
                raise ValueError(cell)
            found[at] = float(cell.replace(",", ".") if mark == "," else cell)
        except (TypeError, ValueError):
            try:
                found[at] = _number(cell, mark)
            except Unreadable as error:
                cause, hint = error.args
                raise InputError(cause, hint, table.place_of(column, at)) from None
    found[np.isinf(found)] = np.nan
    return np.asarray(found[column.codes])


def _number(cell: Any, mark: str | None) -> float:
    if isinstance(cell, int | float) and not isinstance(cell, bool):
        return float(cell)
    if (cell := trimmed(cell)) is None or _NO_VALUE.fullmatch(str(cell)):
        return math.nan
    return notation.number(notation.bare(str(cell)), mark)


def _each(table: LargeTable, column: Coded, cells: list[Any], read: Any) -> np.ndarray:
    found = np.full(len(cells), np.nan)
    for at, cell in enumerate(cells):
        try:
            found[at] = math.nan if cell is None else read(cell)
        except Unreadable as error:
            cause, hint = error.args
            raise InputError(cause, hint, table.place_of(column, at)) from None
    return np.asarray(found[column.codes])


def _as_duration(cell: Any) -> Any:
    """Excel gives a time of 24:00 or more as a date in January 1900."""
    if isinstance(cell, dt.date) and cell.year <= 1900:
        return dt.datetime.fromisoformat(cell.isoformat()) - _EXCEL_EPOCH
    return cell


def _on_clock(cell: Any) -> float:
    """A time of day or a duration. Excel keeps one as a fraction of a day, so 24:00 is 1."""
    if isinstance(cell := _as_duration(cell), dt.datetime):
        cell = cell.time()
    if isinstance(cell, int | float) and 0 <= cell <= 1:
        return float(round(cell * DAY))
    return notation.elapsed(cell).total_seconds()


def clock_times(table: LargeTable, column: Coded) -> np.ndarray:
    """Each row's time of day, in seconds."""
    return _each(table, column, column.trimmed(), _on_clock)


def elapsed_times(table: LargeTable, column: Coded, unit_s: float, mark: str | None) -> Times:
    """Times since the start of the run: numbers in a unit, or hours and minutes."""

    def read(cell: Any) -> float:
        if isinstance(cell := _as_duration(cell), dt.timedelta) or ":" in str(cell):
            return notation.elapsed(cell).total_seconds()
        if isinstance(cell, int | float):
            return cell * unit_s
        return notation.number(notation.bare(str(cell)), mark) * unit_s

    seconds = np.round(_each(table, column, column.trimmed(), read))
    if unit_s == HOUR and _are_hours_and_minutes(np.unique(seconds[~np.isnan(seconds)]) / HOUR):
        cause = "times such as 8.30 could be decimal hours, or hours and minutes"
        raise InputError(cause, "Write them as 8:30, or as 8.5.", table.place(0))
    return Times(seconds, False)


def _are_hours_and_minutes(hours: np.ndarray) -> bool:
    """Whether decimal hours have equal steps only if their decimals are read as minutes."""
    minutes = np.round(hours % 1 * 100, 6)
    steps = np.unique(np.diff(hours // 1 * 60 + minutes))
    regular = len(hours) > 3 and len(steps) == 1 and minutes.max() < 60
    return bool(regular and np.ptp(np.diff(hours)) > 0.1)


def dated_times(table: LargeTable, column: Coded, order: DateOrder | None, european: bool) -> Times:
    """Dates, with or without times of day, as seconds since 1970."""
    cells = column.trimmed()
    order = order or dates.date_order(cells, (), european)
    days: dict[str, float] = {}
    offsets: set[bool] = set()

    def moment(cell: Any) -> float:
        zoned = _ZONE_AFTER.fullmatch(cell) if isinstance(cell, str) else None
        found = dates.in_order(zoned[1] if zoned else cell, order)
        if zoned and not found.tzinfo:
            found = found.replace(tzinfo=dt.timezone(dt.timedelta(hours=_HOURS_AHEAD[zoned[2]])))
        offsets.add(found.tzinfo is not None)
        if len(offsets) > 1:
            cause = f"some times state their offset from UTC and some do not, as at {cell}"
            raise Unreadable(cause, "Export all of them in one way.")
        return found.timestamp() if found.tzinfo else (found - EPOCH).total_seconds()

    def read(cell: Any) -> float:
        if not (isinstance(cell, str) and (parts := _DAY_AND_TIME.fullmatch(cell))):
            return moment(cell)
        if parts[1] not in days or True in offsets:
            days[parts[1]] = moment(parts[1])
        return days[parts[1]] + notation.elapsed(parts[2]).total_seconds()

    return Times(np.round(_each(table, column, cells, read)), True, offsets == {True})
