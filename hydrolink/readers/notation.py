"""Numbers and dates as people type them. Each function raises ``Unreadable`` rather than guess."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterable
from typing import Any, Literal

from hydrolink.core.units import DAY

DateOrder = Literal["day_first", "month_first"]

_GROUPING = re.compile(r"(?<=\d)[ \xa0\u202f\u2009'’](?=\d{3}(?!\d))")
_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}([.,])\d{3}")
_FORMS = {
    mark: re.compile(
        rf"[+-]?(([1-9]\d{{0,2}}([{other}]\d{{3}})+|\d+)([{mark}]\d*)?|[{mark}]\d+)([eE][+-]?\d+)?"
    )
    for mark, other in (".,", ",.")
}
_MONTHS = (
    *("gen jan", "feb", "mar", "apr", "mag may", "giu jun"),
    *("lug jul", "ago aug", "set sep", "ott oct", "nov", "dic dec"),
)
_DATE = re.compile(r"(\d{1,4})[-/. ]+(\d{1,2}|[a-z]{3,9})[-/. ]+(\d{1,4})(?:[t, ]+(.+))?")
_NAMED_FIRST = re.compile(r"^([a-z]{3,9})\.? (\d{1,2}),? ")
_SERIAL = re.compile(r"[2-7]\d{4}([.,]\d+)?")
_EXCEL_EPOCH = dt.datetime(1899, 12, 30)
_CLOCK = re.compile(r"(\d+)[:.](\d\d)(?:[:.](\d\d(?:[.,]\d+)?))? ?([ap]m)?")


class Unreadable(ValueError):
    """A cell that cannot be read as its column's type. The arguments are the cause and the hint."""


def bare(text: str) -> str:
    """A number's text without the spaces that group its digits, and with a plain minus."""
    return _GROUPING.sub("", text.replace("−", "-").replace("–", "-"))


def marks_shown(cells: Iterable[Any]) -> set[str]:
    """The decimal marks of those cells that can be read in only one way.

    >>> marks_shown(["1.200", "3,5"]), marks_shown(["1.200", "850"]), marks_shown(["1.200.000"])
    ({','}, set(), {','})
    """
    shown = set()
    for text in {cell for cell in cells if isinstance(cell, str)}:
        if len(fitting := [mark for mark, form in _FORMS.items() if form.fullmatch(text)]) == 1:
            shown.add(fitting[0])
    return shown


def ambiguous_numbers(cells: Iterable[Any]) -> list[str]:
    """The cells, such as 1.200, whose mark could be either a decimal or a thousands separator."""
    return [cell for cell in cells if isinstance(cell, str) and _EITHER.fullmatch(cell)]


def number(text: str, mark: str | None) -> float:
    """A number with the given decimal mark; with none given, one that has a single reading.

    >>> number("1.234,5", None), number("1.200", ","), number("1.200", ".")
    (1234.5, 1200.0, 1.2)
    """
    if mark is None and (either := _EITHER.fullmatch(text)):
        small, large = float(text.replace(",", ".")), text.replace(either[1], "")
        hint = "Say which mark the table has for decimals: 'decimal: comma' or 'decimal: point'."
        raise Unreadable(f"{text} could be {small:g} or {large}", hint)
    for each in mark or ".,":
        if _FORMS[each].fullmatch(text):
            return float(text.replace("," if each == "." else ".", "").replace(",", "."))
    if marks_shown([text]):
        cause = f"{text} does not have the table's decimal mark, {mark!r}"
        raise Unreadable(cause, "Correct it, or the table's 'decimal'.")
    raise Unreadable(f"{text!r} is not a number", "Write a number, or leave the cell empty.")


def elapsed(cell: Any) -> dt.timedelta:
    """A time of day, or a duration, written as on a clock.

    >>> str(elapsed("8.30")), str(elapsed("1:05:10 PM"))
    ('8:30:00', '13:05:10')
    """
    if isinstance(cell, dt.timedelta):
        return cell
    found = _CLOCK.fullmatch(str(cell).lower())
    if not found or int(found[2]) > 59:
        raise Unreadable(f"{str(cell)!r} is not a time", "Write it as 08:30 or 08:30:00.")
    hours = int(found[1]) % 12 + 12 * (found[4] == "pm") if found[4] else int(found[1])
    seconds = float((found[3] or "0").replace(",", "."))
    return dt.timedelta(hours=hours, minutes=int(found[2]), seconds=seconds)


def moment(cell: Any, order: DateOrder = "day_first") -> dt.datetime:
    """A date, with or without a time. The order holds unless the year comes first.

    A number of five digits is a date that lost its format in Excel.

    >>> str(moment(45323.5))
    '2024-02-01 12:00:00'
    >>> str(moment("01/02/2024 8.30")), str(moment("2024-02-01")), str(moment("1 febbraio 24"))
    ('2024-02-01 08:30:00', '2024-02-01 00:00:00', '2024-02-01 00:00:00')
    """
    if _SERIAL.fullmatch(str(cell)):
        days = float(str(cell).replace(",", "."))
        return _EXCEL_EPOCH + dt.timedelta(seconds=round(days * DAY))
    try:
        return dt.datetime.fromisoformat(str(cell))
    except ValueError:
        found = _DATE.fullmatch(_NAMED_FIRST.sub(r"\2 \1 ", str(cell).lower()))
    try:
        if found is None:
            raise ValueError(cell)
        day, month, year, time = found.groups()
        if len(day) == 4:
            day, year = year, day
        elif order == "month_first" and month.isdigit():
            day, month = month, day
        if month.isalpha():
            month = str([month[:3] in names.split() for names in _MONTHS].index(True) + 1)
        date = dt.datetime.strptime(f"{day} {month} {year}", f"%d %m %{'yY'[len(year) > 2]}")
        return date + elapsed(time) if time else date
    except (ValueError, OverflowError):
        hint = "Write the day first, as 31/12/2024 or 31/12/2024 08:30."
        if order == "month_first":
            hint = "The table's dates have the month first: write all of them in one order."
        raise Unreadable(f"{str(cell)!r} is not a date", hint) from None
