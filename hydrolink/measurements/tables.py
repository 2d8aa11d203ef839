"""The series in a long or a wide table of telemetry."""

from __future__ import annotations

import re
from collections.abc import Callable, Iterator
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.core.errors import InputError, Place, listing, suggest
from hydrolink.core.units import HOUR
from hydrolink.measurements import cells
from hydrolink.measurements.cells import Times
from hydrolink.measurements.clock import offset_in
from hydrolink.measurements.keys import MeasuredFile
from hydrolink.measurements.quantities import Label, label_of, split_heading
from hydrolink.readers.cells import as_written
from hydrolink.readers.headings import plain, position_of, stem
from hydrolink.readers.large_table import Coded, read_large_table

_HEADINGS = {
    "date": "date data giorno day",
    "time": "time timestamp datetime date_time time_stamp data_ora dataora data_e_ora ora orario "
    "tempo istante elapsed hour hours ore t",
    "tag": "tag tagname tag_name sensor sensor_id sensore codice strumento punto logger id",
    "element_id": "element_id element elemento node node_id nodo link link_id",
    "quantity": "quantity grandezza variable variabile parameter parametro",
    "unit": "unit units unita unita_di_misura um u_m udm",
    "value": "value valore reading lettura misura",
    "quality": "quality qualita validita valid valido validity status stato",
}
_ROLES = {word: role for role, words in _HEADINGS.items() for word in words.split()}
_VAGUE = {"t", "id", "logger", "misura", "status", "stato"}
"""Headings that give way to a clearer one."""
_TIME_WORDS = re.compile(
    r"(^|_)(utc(_\d+)*|gmt(_\d+)*|local|locale|solare|di|del|della|lettura|misura|rilevazione|"
    r"rilevamento|acquisizione|campionamento|registrazione)(?=_|$)"
)
"""What the heading of a date or a time may have besides."""
_BAD = re.compile(
    r"(bad|invalid|uncertain|error|fault|fail|guast|errat|cattiv|incert|non_valid|not_valid).*"
    r"|ko"
)
_NO = {"n", "no", "false", "falso"}
"""Bad under a heading such as valid. As a status they may mean normal, or no alarm."""
_OPC_GOOD = 192
_SUMMARY = re.compile(r"(min|max|mean|average|avg|media|minim[oau]m?|massim[oa]|maximum):?", re.I)
_BRACKETS = re.compile(r"\s*[(\[](.*)[)\]]$")
_NUMBER = re.compile(r"[-+]?[\d.,]+")
_EXCEL_DATE = re.compile(r"[2-7]\d{4}([.,]\d+)?")
_CLOCK = re.compile(r"\d+:\d\d(:[\d.]+)?( ?[ap]m)?|\d+ days?, .*", re.I)
_MARKS = {"comma": ",", "point": ".", None: None}


class Series(NamedTuple):
    """Readings as a file has them. ``names`` are what the sensor table may call them.

    ``read`` gives the values, once it is known whether they are too small to have thousands.
    """

    names: tuple[str, ...]
    element_id: str
    quantity: str | None
    unit: str | None
    label: Label
    times: Times
    read: Callable[[bool], np.ndarray]
    place: Place


def _role(heading: str) -> str | None:
    bare = _BRACKETS.sub("", heading[:200])
    timing = _ROLES.get(_TIME_WORDS.sub("", plain(bare)).strip("_"))
    if timing in ("date", "time"):
        return timing
    return _ROLES.get(plain(bare)) or _ROLES.get(stem(bare)[0])


def _is_summary(cell: str) -> bool:
    return bool(_SUMMARY.fullmatch(cell))


class Export:
    """A table of telemetry, and the role of each of its columns."""

    def __init__(self, content: bytes, source: MeasuredFile) -> None:
        for key in (key for key in source.columns if key not in _HEADINGS):
            raise source.error(f"columns: unknown key {key!r}", suggest(key, _HEADINGS), "columns")
        named = {plain(spec.column) for spec in source.columns.values() if spec and spec.column}
        self._source = source
        self._table = read_large_table(
            content, source, lambda cell: bool(_role(cell)) or plain(cell[:200]) in named
        )
        self._head = self._table.head
        self._place = Place(self._head.source)
        for heading, values in source.where.items():
            chosen = {value.casefold() for value in values}
            at = position_of(heading, self._head, source.place("where"))
            self._table = self._table.only(self._rows(at, lambda c, s=chosen: c.casefold() in s))
        if len(self._table.lines):
            self._at = self._roles()
            self._timed = self._at.get("date", self._at.get("time", 0))
            self._table = self._table.only(~self._rows(self._timed, _is_summary))
        if not len(self._table.lines):
            raise InputError("there are no rows of data", "Check the file.", self._place)
        self._others = [
            n for n, h in enumerate(self._head.headings) if h and n not in self._at.values()
        ]
        numeric = [self._at["value"]] if "value" in self._at else self._others
        self._marks = cells.marks_in([self._table.columns[n] for n in numeric])
        self._numbers: dict[tuple[int, str | None], np.ndarray] = {}
        self._mark_of: dict[tuple[int, bool], str | None] = {}
        self.times = self._times()

    def _rows(self, position: int, test: Callable[..., bool]) -> np.ndarray:
        column = self._table.columns[position]
        texts = ("" if cell is None else as_written(cell) for cell in column.trimmed())
        return np.asarray(np.array([test(text) for text in texts])[column.codes])

    def _roles(self) -> dict[str, int]:
        head, source = self._head, self._source
        at = {
            role: position_of(spec.column, head, source.place("columns"))
            for role, spec in source.columns.items()
            if spec and spec.column
        }
        for role in (role for role in _HEADINGS if role not in source.columns):
            found = [
                n for n, h in enumerate(head.headings) if _role(h) == role and n not in at.values()
            ]
            clear = [n for n in found if plain(_BRACKETS.sub("", head.headings[n])) not in _VAGUE]
            if role == "quality" and not at.keys() & {"tag", "element_id"}:
                found = clear  # In a wide table, a status is that of one pump or sensor.
            if len(found := clear or found) > 1:
                cause = (
                    f"several columns could be {role}: {listing(head.headings[n] for n in found)}"
                )
                raise InputError(cause, f"Name one: 'columns: {{{role}: HEADING}}'.", self._place)
            at |= {role: found[0]} if found else {}
        if not at.keys() & {"date", "time"} and not head.headings[0]:
            at["time"] = 0
        if not at.keys() & {"date", "time"}:
            cause = f"the table has no column of times; it has {listing(head.headings, 12)}"
            hint = "Name it time_h for hours of the run, or timestamp for dates and times."
            raise InputError(cause, hint, self._place)
        return at

    def _mark(self, position: int, small: bool) -> str | None:
        if (position, small) not in self._mark_of:
            self._mark_of[position, small] = _MARKS[self._source.decimal] or cells.decimal_mark(
                self._table.columns[position], self._marks, self._head.delimiter, small
            )
        return self._mark_of[position, small]

    def _times(self) -> Times:
        table, position = self._table, self._timed
        column, heading = table.columns[position], self._head.headings[position]
        european = self._head.delimiter == ";" or self._marks == {","}
        spec = self._source.columns.get("time")
        unit = stem(f"time ({spec.unit})" if spec and spec.unit else heading)[1]
        unit_s = unit.factor if unit and unit.dimension == "time" else None
        unit_s = {"hour": HOUR, "hours": HOUR, "ore": HOUR, "time_min": 60}.get(
            plain(heading), unit_s
        )
        first = next((str(cell) for cell in column.trimmed() if cell is not None), "")
        if "date" not in self._at and (unit_s or _CLOCK.fullmatch(first)):
            mark = self._mark(position, unit_s == HOUR)
            times = cells.elapsed_times(table, column, unit_s or HOUR, mark)
            of_run = unit or plain(heading) == "elapsed" or (times.seconds > 24 * HOUR).any()
            return times._replace(maybe_of_day=":" in first and not of_run)
        if _NUMBER.fullmatch(first) and first.count(".") < 2 and not _EXCEL_DATE.fullmatch(first):  # noqa: SIM102
            if not re.fullmatch(r"(19|20)\d{6}", first):
                cause = f"the column {heading!r} has numbers such as {first}, and no unit of time"
                hint = "Name it time_h or time_s for the time of the run, or write dates and times."
                raise InputError(cause, hint, self._place)
        times = cells.dated_times(table, column, self._source.dates, european)
        if self._at.keys() >= {"date", "time"}:
            of_day = cells.clock_times(table, table.columns[self._at["time"]])
            times = times._replace(seconds=times.seconds // (24 * HOUR) * 24 * HOUR + of_day)
        headings = (self._head.headings[self._at[r]] for r in ("time", "date") if r in self._at)
        if times.in_utc or (offset_s := offset_in(" ".join(headings))) is None:
            return times
        return times._replace(seconds=times.seconds - offset_s, in_utc=True)

    def _bad_rows(self, position: int) -> np.ndarray:
        """By a word, by an OPC code if the column has those, or by a validity of 0."""
        is_opc = self._rows(position, lambda cell: cell == str(_OPC_GOOD)).any()
        heading = plain(_BRACKETS.sub("", self._head.headings[position]))
        codes = set(map(str, range(_OPC_GOOD if is_opc else heading.startswith("valid"))))
        words = () if heading in _VAGUE else _NO
        return self._rows(
            position, lambda c: c in codes or plain(c) in words or bool(_BAD.fullmatch(plain(c)))
        )

    def _reader(self, position: int, rows: np.ndarray | slice) -> Callable[[bool], np.ndarray]:
        def read(small: bool) -> np.ndarray:
            key = position, self._mark(position, small)
            if key not in self._numbers:
                values = cells.numbers(self._table, self._table.columns[position], key[1])
                if "quality" in self._at:
                    values[self._bad_rows(self._at["quality"])] = np.nan
                if (untimed := np.isnan(self.times.seconds) & ~np.isnan(values)).any():
                    place = self._table.place(int(untimed.argmax()))
                    raise InputError(
                        "this reading has no time", "Add it, or delete the row.", place
                    )
                self._numbers[key] = values
            return self._numbers[key][rows]

        return read

    def series(self) -> Iterator[Series]:
        """Each tag of a long table, or each column of a wide one."""
        if self._at.keys() & {"tag", "element_id"}:
            yield from self._long()
            return
        if "value" in self._at:
            self._others.append(self._at["value"])
        for position in self._others:
            name, label = split_heading(heading := self._head.headings[position])
            if label == Label() and not cells.has_numbers(self._table.columns[position]):
                continue  # A column of remarks.
            names = heading, _BRACKETS.sub("", heading), name
            read = self._reader(position, slice(None))
            yield Series(names, name, None, None, label, self.times, read, self._place)

    def _value_columns(self) -> dict[int, Label]:
        headings = self._head.headings
        if (position := self._at.get("value")) is not None:
            heading, spec = headings[position], self._source.columns.get("value")
            unit = found[1] if (found := _BRACKETS.search(heading)) else None
            unit = unit or (known.symbol if (known := stem(heading)[1]) else None)
            label = label_of(heading) or Label(None, unit)
            return {position: label._replace(unit=spec.unit) if spec and spec.unit else label}
        if labels := {n: each for n in self._others if (each := label_of(headings[n]))}:
            return labels
        cause = f"the table has no column of values; it has {listing(headings, 12)}"
        raise InputError(
            cause, "Call it value, or give its heading: 'columns: {value: HEADING}'.", self._place
        )

    def _long(self) -> Iterator[Series]:
        roles = [role for role in ("tag", "element_id", "quantity", "unit") if role in self._at]
        texts = {role: _texts(self._table.columns[self._at[role]]) for role in roles}
        groups = np.zeros(len(self._table.lines), dtype=np.int64)
        for column in texts.values():
            groups = pd.factorize(groups * len(column.cells) + column.codes)[0]
        order = np.argsort(groups.astype(np.min_scalar_type(groups.max())), kind="stable")
        value_columns = self._value_columns()
        for rows in np.split(order, np.cumsum(np.bincount(groups))[:-1]):
            said = {role: column.cells[column.codes[rows[0]]] for role, column in texts.items()}
            place, name = self._table.place(rows[0]), said.get("tag") or said.get("element_id")
            times = self.times._replace(seconds=self.times.seconds[rows])
            if name is None:
                if np.isnan(times.seconds).all():
                    continue
                raise InputError("this row names no sensor", "Add it, or delete the row.", place)
            for position, label in value_columns.items():
                read = self._reader(position, rows)
                if len(value_columns) == 1 or not np.isnan(read(True)).all():
                    about = said.get("element_id") or name, said.get("quantity"), said.get("unit")
                    yield Series((name,), *about, label, times, read, place)


def _texts(column: Coded) -> Coded:
    """A column of names, in which cells that differ only by blanks are one."""
    merged = Coded.of([None if cell is None else as_written(cell) for cell in column.trimmed()])
    return Coded(merged.codes[column.codes], merged.cells)
