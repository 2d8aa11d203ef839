"""The calibration files of EPANET and SWMM.

Neither states its quantity, and both are in the model's units. EPANET's rows are a location, a time
and a value, and the location need not be repeated. In SWMM's, a location has a line to itself, and
each row below it is a day or a date, a time and a value.
"""

from __future__ import annotations

import re
from collections.abc import Iterator

import numpy as np

from hydrolink.core.errors import InputError, Place
from hydrolink.core.units import DAY, HOUR, unit_of
from hydrolink.measurements.cells import Times
from hydrolink.measurements.clock import EPOCH
from hydrolink.measurements.keys import MeasuredFile
from hydrolink.measurements.quantities import QUANTITIES, Label, find_unit
from hydrolink.measurements.tables import Series
from hydrolink.readers import notation
from hydrolink.readers.headings import conversion, plain
from hydrolink.readers.notation import Unreadable

_NUMBER = r"[-+]?(\d+[.,]?\d*|\.\d+)([eE][-+]?\d+)?"
_ROW = re.compile(rf"([^\s,]+\s+)?[\d:.,]+\s+{_NUMBER}")


def _rows(text: str) -> Iterator[tuple[int, str]]:
    for number, line in enumerate(text.splitlines(), 1):
        if row := line.partition(";")[0].strip():
            yield number, row


def is_calibration_file(start: str) -> bool:
    """Whether a file begins with rows of readings, and no headings."""
    rows = [row for _, row in _rows(start)][:2]
    if rows and len(rows[0].split()) == 1 and "," not in rows[0]:
        rows = rows[1:]
    return bool(rows) and bool(_ROW.fullmatch(rows[0]))


def read_calibration_file(text: str, source: MeasuredFile) -> Iterator[Series]:
    """Each location's series. A comment or the file's name may say what they measure."""
    name = str(source.file)
    comments = " ".join(line.partition(";")[2] for line in text[:2000].splitlines())
    words = plain(f"{source.file.stem} {comments}").split("_")
    named = {QUANTITIES[word] for word in words if word in QUANTITIES}
    label = Label(named.pop() if len(named) == 1 and not source.quantity else None)
    if label.quantity and not source.unit:
        label = label._replace(unit=_unit_in(comments, label.quantity))
    rows = [(number, row.split()) for number, row in _rows(text)]
    of_swmm = len(rows[0][1]) == 1
    found: dict[tuple[str, bool], list[tuple[int, float, float]]] = {}
    location = None
    for number, cells in rows:
        if len(cells) == (1 if of_swmm else 3):
            location = cells.pop(0)
        try:
            if cells and (location is None or len(cells) != 2 + of_swmm):
                form = "a day or date" if of_swmm else "a location"
                raise Unreadable("the row cannot be read", f"Write {form}, a time and a value.")
            if cells and location:
                day_s, dated = _day(cells[0], source) if of_swmm else (0, False)
                reading = number, day_s + _hours(cells[-2]), _number(cells[-1])
                found.setdefault((location, dated), []).append(reading)
        except Unreadable as error:
            cause, hint = error.args
            raise InputError(cause, hint, Place(name, number)) from None
    for (location, dated), readings in found.items():
        lines, seconds, values = map(np.array, zip(*readings, strict=True))
        times, place = Times(np.round(seconds), dated), Place(name, int(lines[0]))
        yield Series((location,), location, None, None, label, times, lambda _, v=values: v, place)  # type: ignore[misc]


def _unit_in(comments: str, quantity: str) -> str | None:
    """A unit of the quantity that a comment has in brackets, as in "Pressure (bar)"."""
    bracketed = re.findall(r"[(\[]([^()\[\]]*)[)\]]", comments)
    units = {unit: written for written in bracketed if (unit := find_unit(written))}
    fitting = [written for unit, written in units.items() if conversion(unit, unit_of(quantity))]
    return fitting[0] if len(fitting) == 1 else None


def _number(text: str) -> float:
    return notation.number(text, "," if "," in text else ".")


def _hours(text: str) -> float:
    return notation.elapsed(text).total_seconds() if ":" in text else _number(text) * HOUR


def _day(text: str, source: MeasuredFile) -> tuple[float, bool]:
    if re.fullmatch(_NUMBER, text):
        return _number(text) * DAY, False
    return (notation.moment(text, source.dates or "month_first") - EPOCH).total_seconds(), True
