"""A table of cells under headings, found among a file's titles, notes and totals."""

from __future__ import annotations

import contextlib
import itertools
import math
import re
import unicodedata
from collections.abc import Callable, Iterable, Iterator, Sequence
from dataclasses import dataclass, replace
from typing import Any

from hydrolink.core.errors import InputError, Place
from hydrolink.core.units import UNITS
from hydrolink.readers.notation import Unreadable, number

MAX_MEGABYTES = 100
MAX_ROWS = 1_000_000
MAX_TITLE_ROWS = 50
LONG_ROW_HINT = (
    "Give every column a heading, and quote cells that contain the separator or a decimal comma."
)

Row = tuple[int, list[Any]]
"""A row's line number, and its cells."""

Recognise = Callable[[str], bool]
"""Whether a cell is the heading of a wanted column."""

_BLANKS = " \t\r\n\xa0\u202f\u200b\ufeff"
_KEPT_AS_TEXT = re.compile(r'="(.*)"')
_BRACKETED = re.compile(r"[(\[].*[)\]]")
_FOOTER = re.compile(r"total[ei]( generale| complessivo)?:?|(fonte|source|not[ae]) ?:.*", re.I)
_SYMBOLS = {each for name, unit in UNITS.items() for each in (name.replace("_", "/"), unit.symbol)}
_SYMBOLS |= {"mc", "mc/h", "mc/s", "L/s", "Bar", "mbar", "mca", "m.c.a.", "mH2O", "m s.l.m.", "°C"}
_SYMBOLS |= {"V", "ft", "psi", "gpm", "cfs"}


@dataclass(frozen=True)
class Table:
    """Cells under headings. A cell is text, None, or a number or date that the file stores as one.

    ``numbers`` are the rows' line numbers or, if it ``is_layer``, the features'. A layer has
    ``shapes``, one for each row, and may declare its ``crs``. ``name_length`` is where its format
    cuts headings short, if it does.
    """

    source: str
    headings: list[str]
    rows: list[Sequence[Any]]
    numbers: list[int]
    delimiter: str = ""
    is_layer: bool = False
    shapes: Any = None
    crs: str | None = None
    name_length: int | None = None

    def place(self, row: int) -> Place:
        """Where a row stands in the file."""
        if self.is_layer:
            return Place(f"{self.source}, feature {self.numbers[row]}")
        return Place(self.source, self.numbers[row])

    def column(self, index: int) -> list[Any]:
        """The cells under one heading."""
        return [row[index] for row in self.rows]

    def only(self, kept: list[int]) -> Table:
        """The table with some of its rows."""
        return replace(
            self,
            rows=[self.rows[row] for row in kept],
            numbers=[self.numbers[row] for row in kept],
            shapes=None if self.shapes is None else self.shapes[kept],
        )


def tabulate(rows: Iterable[Row], source: str, recognise: Recognise) -> Table:
    """A table from raw rows, without titles, empty rows, comments, totals or repeated headings."""
    filled = _filled(rows)
    top = list(itertools.islice(filled, MAX_TITLE_ROWS))
    if not top:
        raise InputError("the table is empty", "Give it headings and rows.", Place(source))
    start = max(range(len(top)), key=lambda row: heading_score(top[row][1], recognise))
    header, below = top[start][1], top[start + 1 :]
    headings = ["" if cell is None else str(cell) for cell in header]
    if below and all(map(_is_unit, below[0][1])):
        headings = list(
            itertools.starmap(_with_unit, itertools.zip_longest(headings, below.pop(0)[1]))
        )
    table = Table(source, headings, [], [])
    for line, cells in itertools.chain(below, filled):
        if cells == header or str(cells[0]).startswith(("# ", "```")):
            continue
        if len(table.rows) == MAX_ROWS:
            cause = f"the table has more than {MAX_ROWS:,} rows"
            raise InputError(cause, "Split it.", Place(source))
        if len(cells) > len(headings):
            cause = f"the row has {len(cells)} cells under {len(headings)} headings"
            raise InputError(cause, LONG_ROW_HINT, Place(source, line))
        table.rows.append(cells + [None] * (len(headings) - len(cells)))
        table.numbers.append(line)
    while table.rows and _is_footer(table):
        del table.rows[-1], table.numbers[-1]
    return table


def _is_unit(cell: Any) -> bool:
    return cell in (None, "-") or cell in _SYMBOLS or bool(_BRACKETED.fullmatch(str(cell)))


def _with_unit(heading: str | None, unit: str | None) -> str:
    unit = (unit or "").strip("()[]-")
    return f"{heading or ''} ({unit})" if unit else heading or ""


def _is_footer(table: Table) -> bool:
    """Whether the last row is a total or a note. "Total" may also be the name of a firm."""
    cells = table.rows[-1]
    first = str(next(cell for cell in cells if cell is not None))
    if first.casefold() == "total":
        return None in cells or any(_adds_up(table.column(n)) for n in range(len(cells)))
    return bool(_FOOTER.fullmatch(first))


def _adds_up(column: list[Any]) -> bool:
    """Whether the last of several numbers is the sum of the others."""
    for mark in ",.":
        with contextlib.suppress(Unreadable, TypeError):
            *terms, last = (number(c, mark) if isinstance(c, str) else c or 0 for c in column)
            if len(terms) > 1 and last and math.isclose(sum(terms), last):
                return True
    return False


def heading_score(cells: Sequence[Any], recognise: Recognise) -> tuple[int, int]:
    """How much a row looks like the headings: by the names wanted, then by its count of words."""
    words = [cell for cell in cells if isinstance(cell, str) and cell[:1].isalpha()]
    return sum(isinstance(cell, str) and recognise(cell) for cell in cells), len(words)


def trimmed(cell: Any) -> Any:
    """A cell without surrounding blanks and with normalised accents; None if it is empty.

    >>> trimmed(' ="007" '), trimmed(" ")
    ('007', None)
    """
    if not isinstance(cell, str):
        return cell
    cell = cell.strip(_BLANKS)
    if not cell.isascii():
        cell = unicodedata.normalize("NFC", cell).replace("\xa0", " ")
    if cell.startswith("=") and (found := _KEPT_AS_TEXT.fullmatch(cell)):
        cell = found[1]
    return cell or None


def _filled(rows: Iterable[Row]) -> Iterator[Row]:
    for line, raw in rows:
        cells = [trimmed(cell) for cell in raw]
        while cells and cells[-1] is None:
            cells.pop()
        if cells:
            yield line, cells
