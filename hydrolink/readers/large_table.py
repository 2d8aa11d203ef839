"""Tables of millions of cells, read by column so that each distinct cell is parsed once."""

from __future__ import annotations

import csv
import io
import itertools
import re
from dataclasses import dataclass, replace
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hydrolink.core.errors import InputError, Place
from hydrolink.readers.files import MEGABYTE
from hydrolink.readers.source import Source
from hydrolink.readers.table import (
    LONG_ROW_HINT,
    MAX_TITLE_ROWS,
    Recognise,
    Table,
    tabulate,
    trimmed,
)
from hydrolink.readers.table_file import decode_table, table_in

MAX_MEGABYTES = 400
SMALL_BYTES = MEGABYTE // 2
"""Up to this size a file is read as any other table is."""

_HEAD_CHARACTERS = 200_000
_LAST_ROWS = 5


class Coded(NamedTuple):
    """A column as its distinct cells, not yet trimmed, and each row's position among them."""

    codes: np.ndarray
    cells: list[Any]

    @classmethod
    def of(cls, column: Any) -> Coded:
        """Code a sequence of cells. An empty cell is None."""
        codes, cells = pd.factorize(np.asarray(column, dtype=object))
        return cls(np.where(codes < 0, len(cells), codes).astype(np.int32), [*cells.tolist(), None])

    def trimmed(self) -> list[Any]:
        """The distinct cells without the blanks around them."""
        return [trimmed(cell) for cell in self.cells]

    def only(self, kept: np.ndarray) -> Coded:
        """The column with some of its rows, and without the cells that only the others had."""
        codes = self.codes[kept]
        used = np.bincount(codes, minlength=len(self.cells)) > 0
        cells = list(itertools.compress(self.cells, used.tolist()))
        return Coded((np.cumsum(used, dtype=np.int32) - 1)[codes], cells)


@dataclass(frozen=True)
class LargeTable:
    """Columns under the headings of ``head``, which has the first rows. ``lines`` number them."""

    head: Table
    columns: list[Coded]
    lines: np.ndarray

    def place(self, row: int) -> Place:
        """Where a row stands in the file."""
        return Place(self.head.source, int(self.lines[row]))

    def place_of(self, column: Coded, cell: int) -> Place:
        """Where one of a column's distinct cells first stands."""
        return self.place(int(np.argmax(column.codes == cell)))

    def only(self, kept: np.ndarray) -> LargeTable:
        """The table with the rows that a mask keeps."""
        if kept.all():
            return self
        return replace(self, columns=[c.only(kept) for c in self.columns], lines=self.lines[kept])


def read_large_table(content: bytes, source: Source, recognise: Recognise) -> LargeTable:
    """The table in the content of a CSV file or a workbook."""
    path, name = source.file, str(source.file)
    if len(content) > SMALL_BYTES and content.startswith(b"PK\x03\x04") and path.suffix != ".zip":
        return _from_workbook(content, name, recognise, source.sheet)
    if len(content) <= SMALL_BYTES or content.startswith((b"PK\x03\x04", b"\xd0\xcf\x11\xe0")):
        table = table_in(content, path, recognise, source.sheet, source.encoding)
        columns = [Coded.of(table.column(n)) for n in range(len(table.headings))]
        return LargeTable(table, columns, np.array(table.numbers, dtype=int))
    text = decode_table(content, name, source.encoding).rstrip("\x00\x1a")
    top = text[: max(text.rfind(end, 0, _HEAD_CHARACTERS) for end in "\r\n") + 1]
    head = table_in(top.encode(), path, recognise, source.sheet, "utf-8")
    if not head.rows:
        raise InputError("there are no rows of data", "Check the file.", Place(name))
    skipped = "".join(itertools.islice(io.StringIO(top, newline=""), head.numbers[0] - 1))
    # pandas would take a first row that is too long as having an index, so it gets an empty one.
    body = (head.delimiter * len(head.headings) + "\n" + text[len(skipped) :]).encode()
    del text
    return _without_extras(head, _split(body, head))


def _split(body: bytes, head: Table) -> list[Coded]:
    """The columns, with one more for what stands beyond the last heading."""
    try:
        frame = pd.read_csv(
            io.BytesIO(body),
            sep=head.delimiter,
            header=None,
            names=range(len(head.headings) + 1),
            dtype=object,
            na_filter=False,
            skipinitialspace=head.delimiter != "\t",
            skip_blank_lines=False,
            quoting=csv.QUOTE_MINIMAL,
        )
    except pd.errors.ParserError as error:
        if found := re.search(r"in line (\d+), saw (\d+)", str(error)):
            raise _too_long(head, head.numbers[0] + int(found[1]) - 2) from None
        cause = "a quoted cell does not end properly"
        raise InputError(cause, "Close or remove the quotes.", Place(head.source)) from None
    return [Coded.of(frame[n].to_numpy()[1:]) for n in frame]


def _too_long(head: Table, line: int) -> InputError:
    cause = f"the row has more cells than the {len(head.headings)} headings"
    return InputError(cause, LONG_ROW_HINT, Place(head.source, line))


def _from_workbook(
    content: bytes, name: str, recognise: Recognise, sheet: str | None
) -> LargeTable:
    from python_calamine import CalamineError, CalamineWorkbook

    from hydrolink.readers.workbook import choose_sheet

    chosen = choose_sheet(content, name, recognise, sheet)
    try:
        book = CalamineWorkbook.from_filelike(io.BytesIO(content))
        rows = book.get_sheet_by_name(chosen).to_python(skip_empty_area=False)
    except CalamineError as error:
        cause = f"this is not a readable .xlsx workbook ({error})"
        raise InputError(cause, "Save it again as .xlsx or CSV.", Place(name)) from None
    top = [[_whole(cell) for cell in row] for row in rows[: 2 * MAX_TITLE_ROWS]]
    head = tabulate(enumerate(top, 1), f"{name}, sheet {chosen}", recognise)
    if not head.rows:
        raise InputError("there are no rows of data", "Check the file.", Place(head.source))
    cells = np.array(rows[head.numbers[0] - 1 :], dtype=object)
    return _without_extras(head, [Coded.of(column) for column in cells.T])


def _whole(cell: Any) -> Any:
    return int(cell) if isinstance(cell, float) and cell.is_integer() else cell


def _without_extras(head: Table, columns: list[Coded]) -> LargeTable:
    """Drop comments, repeated headings and totals, as ``tabulate`` does. Empty rows stay."""
    width, count = len(head.headings), len(columns[0].codes)
    table = LargeTable(head, columns, np.arange(count) + head.numbers[0])
    first = [str(cell) for cell in columns[0].trimmed()]
    extra = np.array([cell == head.headings[0] or cell.startswith("# ") for cell in first])
    kept = ~extra[columns[0].codes]
    for column in columns[width:]:
        filled = np.array([cell is not None for cell in column.trimmed()])[column.codes] & kept
        if filled.any():
            raise _too_long(head, int(table.lines[filled.argmax()]))
    last = [
        (row, [column.cells[column.codes[row]] for column in columns[:width]])
        for row in range(max(count - _LAST_ROWS, 0), count)
    ]
    data = tabulate([(-1, list(head.headings)), *last], head.source, head.headings.__contains__)
    kept[[row for row, _ in last if row not in data.numbers]] = False
    return replace(table, columns=columns[:width]).only(kept)
