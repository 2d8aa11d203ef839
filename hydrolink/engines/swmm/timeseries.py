"""The time series and curves of a SWMM file, in the file's own units."""

from __future__ import annotations

import contextlib
import functools
import re
from collections.abc import Collection, Iterable
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from hydrolink.core.units import HOUR
from hydrolink.engines.inp import InpFile, split
from hydrolink.engines.swmm.units import flow_unit_l_s

_DATE = re.compile(r"(\d+|[A-Za-z]{3})[/-](\d+)[/-](\d+)")
_MONTHS = ("JAN", "FEB", "MAR", "APR", "MAY", "JUN", "JUL", "AUG", "SEP", "OCT", "NOV", "DEC")


class Points(NamedTuple):
    """A curve, or a time series whose ``x`` is in seconds since the start of the run."""

    x: np.ndarray
    y: np.ndarray


@functools.lru_cache(maxsize=64)
def read_date(word: str) -> datetime | None:
    """A date as SWMM writes it, with the month first; None if the word is not one.

    >>> read_date("mar-04-2024").month, read_date("31/01/2024")
    (3, None)
    """
    if not (found := _DATE.fullmatch(word)):
        return None
    month, day, year = found.groups()
    try:
        number = int(month) if month.isdigit() else _MONTHS.index(month.upper()) + 1
        return datetime(int(year), number, int(day))
    except ValueError:
        return None


def read_seconds(word: str) -> float:
    """A time in decimal hours, or as hours:minutes:seconds. Anything else is a ValueError.

    >>> read_seconds("1.5"), read_seconds("0:05")
    (5400.0, 300.0)
    """
    parts = word.split(":")
    return sum(float(part) * unit for part, unit in zip(parts, (HOUR, 60, 1), strict=False))


def read_series(file: InpFile, names: Collection[str], start: datetime) -> dict[str, Points]:
    """Some time series by their names in capitals, whether they are in the model or beside it."""
    lines: dict[str, list[list[str]]] = {}
    for row in file.rows("TIMESERIES") if names else ():
        if (name := row.tokens[0].upper()) not in names:
            continue
        if row.tokens[1].upper() == "FILE":
            text = file.files[row.tokens[2]].decode(file.encoding, "replace")
            lines[name] = [split(line.replace(",", " "))[:3] for line in text.splitlines()]
        else:
            lines.setdefault(name, []).append(row.tokens[1:])
    return {name: _points(rows, start) for name, rows in lines.items()}


def read_rain_file(file: InpFile, name: str, station: str, start: datetime) -> Points:
    """A station's readings, if its file is in SWMM's own format."""
    return _stamped(_lines(file, name), 5, start).get(station.upper(), _points([], start))


def read_linked_inflows(file: InpFile, start: datetime) -> dict[str, Points]:
    """The flows of a model's routing interface file in l/s, by the node's ID in capitals."""
    for words in (row.tokens for row in file.rows("FILE")):
        if [word.upper() for word in words[:2]] == ["USE", "INFLOWS"] and words[2:]:
            lines = _lines(file, words[2])
            litres = flow_unit_l_s("".join(lines[4][1:2]) if lines[4:] else "")
            return {id_: Points(x, y * litres) for id_, (x, y) in _stamped(lines, 6, start).items()}
    return {}


def read_curves(file: InpFile) -> dict[str, tuple[str, Points]]:
    """The type and the points of each curve, by its name in capitals."""
    words: dict[str, list[str]] = {}
    for row in file.rows("CURVE"):
        words.setdefault(row.tokens[0].upper(), []).extend(row.tokens[1:])
    curves = {}
    for name, (kind, *rest) in words.items():
        values = np.array([float(word) for word in rest if not word[:1].isalpha()])
        curves[name] = kind.upper(), Points(values[:-1:2], values[1::2])
    return curves


def read_unit_hydrographs(file: InpFile) -> dict[str, list[dict[str, tuple[float, float]]]]:
    """By name in capitals, month and response: the share of the rain, and the hours to its peak."""
    found: dict[str, list[dict[str, tuple[float, float]]]] = {}
    for name, month, *words in (row.tokens for row in file.rows("HYDROGRAPH") if row.tokens[2:]):
        # A row has one response, or in the old form all three.
        places = {words[0][0].upper(): 1} if words[0][0].isalpha() else {"S": 0, "M": 3, "L": 6}
        responses = {key: (float(words[at]), float(words[at + 1])) for key, at in places.items()}
        year = found.setdefault(name.upper(), [{} for _ in _MONTHS])
        for own, each in zip(_MONTHS, year, strict=True):
            each |= responses if month.upper().startswith((own, "ALL")) else {}
    return found


def _lines(file: InpFile, name: str) -> list[list[str]]:
    text = file.files.get(name, b"").decode(file.encoding, "replace")
    return [line.split() for line in text.splitlines()]


def _stamped(lines: list[list[str]], fields: int, start: datetime) -> dict[str, Points]:
    """Read the lines that have an ID, a time in some fields from the year on, and a value."""
    found: dict[str, list[tuple[float, float]]] = {}
    for words in lines:
        with contextlib.suppress(ValueError, IndexError, OverflowError):
            year, month, day, hour, minute, second = [*map(int, words[1 : fields + 1]), 0][:6]
            moment = datetime(year, month, day) + timedelta(0, second, hours=hour, minutes=minute)
            point = (moment - start).total_seconds(), float(words[fields + 1])
            found.setdefault(words[0].upper(), []).append(point)
    return {name: Points(*np.array(points).T) for name, points in found.items()}


def _points(lines: Iterable[list[str]], start: datetime) -> Points:
    """A time counts from the last date given, or from the start of the run."""
    day_s, times, values = 0.0, [], []
    for line in lines:
        time = None
        for word in line:
            if time is None and (date := read_date(word)):
                day_s = (date - start).total_seconds()
            elif time is None:
                time = word
            else:
                times.append(day_s + read_seconds(time))
                values.append(float(word))
                time = None
    return Points(np.array(times), np.array(values))
