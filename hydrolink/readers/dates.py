"""Whether 03/04/2025 is in April or in March: a date is read in the order that its column shows."""

from __future__ import annotations

import datetime as dt
import itertools
import re
from collections.abc import Iterable, Sequence
from typing import Annotated, Any, get_args

from pydantic import BeforeValidator, ValidationInfo, WithJsonSchema

from hydrolink.core.text import Text
from hydrolink.readers.notation import DateOrder, Unreadable, moment
from hydrolink.readers.schema import invalid

_NUMERIC = re.compile(r"(\d{1,2})([-/. ])(\d{1,2})[-/. ]\d{2,4}(?!\d)(.*)", re.S)
_MONTHS = 12


def _parts(cells: Iterable[Any]) -> list[re.Match[str]]:
    return [found for cell in cells if isinstance(cell, str) and (found := _NUMERIC.match(cell))]


def _is_ambiguous(date: re.Match[str]) -> bool:
    first, second = int(date[1]), int(date[3])
    return first != second and max(first, second) <= _MONTHS


def _shown(dates: list[re.Match[str]]) -> DateOrder | None:
    """The order of the first date that has only one reading."""
    for date in dates:
        if (int(date[1]) > _MONTHS) != (int(date[3]) > _MONTHS):
            return "day_first" if int(date[1]) > _MONTHS else "month_first"
    return None


def date_order(column: Sequence[Any], others: Iterable[Any], european: bool) -> DateOrder | None:
    """The order of a column's dates; None if some can be read in two ways and nothing decides it.

    ``others`` are the cells of the table's other columns of dates. A table is ``european`` if it
    has semicolons or decimal commas.

    >>> date_order(["03/04/2025", "03/13/2025"], [], False), date_order(["03/04/2025"], [], False)
    ('month_first', None)
    """
    dates = _parts(column)
    if order := _shown(dates) or _shown(_parts(others)):
        return order
    if not any(map(_is_ambiguous, dates)):
        return "day_first"
    if order := _order_of_series(dates):
        return order
    if any(date[4].lower().endswith(("am", "pm")) for date in dates):
        return None
    # Where the month comes first, it is never followed by a point.
    return "day_first" if european or all(date[2] == "." for date in dates) else None


def _order_of_series(dates: list[re.Match[str]]) -> DateOrder | None:
    """The order in which a series has consecutive days, where the other order jumps by months.

    A reading on the first of each month is as likely as one a day, so that series gives None.
    """
    days = list(dict.fromkeys(date[0].removesuffix(date[4]) for date in dates))
    within_days = len(days) < len(dates) and all(date[4] for date in dates)
    for order, other in itertools.permutations(get_args(DateOrder)):
        try:
            own, turned = ([moment(day, each) for day in days] for each in (order, other))
        except Unreadable:
            return None
        steps = {abs(after - before) for before, after in itertools.pairwise(own)}
        if steps == {dt.timedelta(days=1)} and (within_days or any(d.day > 1 for d in turned)):
            return order
    return None


def in_order(cell: Any, order: DateOrder | None) -> dt.datetime:
    """A cell of a column whose order is known; if it is not, a date that has only one reading."""
    if order is None and any(map(_is_ambiguous, _parts([cell]))):
        one, other = moment(cell, "day_first"), moment(cell, "month_first")
        hint = "Say which order the table has: 'dates: day_first' or 'dates: month_first'."
        raise Unreadable(f"{cell} could be {one:%Y-%m-%d} or {other:%Y-%m-%d}", hint)
    return moment(cell, order or "day_first")


def typed_moment(value: Any, info: ValidationInfo) -> dt.datetime:
    """For validators: a date in a study, where the day comes first unless the year does."""
    try:
        found = moment(value)
    except Unreadable as error:
        raise invalid(*error.args) from None
    if info.context and isinstance(value, str):
        info.context.dates.append((info.field_name, value))
    return found


def _local_time(value: Any, info: ValidationInfo) -> dt.datetime:
    return typed_moment(value, info).replace(tzinfo=None)


Moment = Annotated[
    dt.datetime,
    BeforeValidator(_local_time),
    WithJsonSchema({"type": "string", "x-type": "date and time"}),
]
"""A local date and time in a study or a table; the day comes first unless the year does."""


def date_notes(typed: Sequence[tuple[str, Any]]) -> list[Text]:
    """A note for each key with a date such as 03/04/2025, unless another date shows the order."""
    if _shown(_parts(value for _, value in typed)):
        return []
    ambiguous = {key: each for key, each in typed[::-1] if any(map(_is_ambiguous, _parts([each])))}
    return [
        Text(
            "{key}: {written} is read with the day first, as {date}.",
            key=key,
            written=written,
            date=f"{moment(written):%Y-%m-%d}",
        )
        for key, written in ambiguous.items()
    ]
