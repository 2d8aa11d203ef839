"""Writing tables as worksheets, in which numbers stay numbers and text stays text."""

from __future__ import annotations

import functools
import itertools
import math
import re
import textwrap
from collections.abc import Callable, Iterable, Mapping, Sequence
from pathlib import Path
from typing import Any, NamedTuple

import xlsxwriter
from xlsxwriter.exceptions import FileCreateError

from hydrolink.core.units import DAY
from hydrolink.outputs.content.headings import is_time
from hydrolink.outputs.content.labels import COLOURS
from hydrolink.outputs.content.wording import NOTHING, Wording, is_number

MAX_ROWS = 1_048_575
"""Excel's limit, without the heading row. A longer table continues in further sheets."""

_LONGEST_NAME = 31
_MIN_WIDTH, _MAX_WIDTH = 9, 60
_SAMPLE = 2000
_HEADING = {"bold": True, "font_color": "white", "bg_color": "#1F3A56", "text_wrap": True}
_LINE_HEIGHT, _MAX_HEIGHT = 15, 409


class Figure(NamedTuple):
    """A number with decimals of its own, for a column whose rows differ in unit."""

    value: float | None
    decimals: int


class Sheet(NamedTuple):
    """A table by columns, whose keys end in their unit. ``frozen`` columns stay in view."""

    name: str
    columns: Mapping[str, Sequence[Any]]
    titles: Mapping[str, str] = {}
    frozen: int = 1


def write_book(path: Path, sheets: Iterable[Sheet], wording: Wording) -> None:
    """Write each sheet that has rows, with filters and frozen headings."""
    book = xlsxwriter.Workbook(path, {"constant_memory": True, "use_zip64": True})
    look = functools.cache(lambda **style: book.add_format({"valign": "top", **style}))
    taken = {"history"}  # Excel keeps this name for itself.
    for sheet in sheets:
        count = max(map(len, sheet.columns.values()), default=0)
        for first in range(0, count, MAX_ROWS):
            part = {key: cells[first : first + MAX_ROWS] for key, cells in sheet.columns.items()}
            page = book.add_worksheet(sheet_name(wording(sheet.name), taken))
            _fill(page, sheet._replace(columns=part), look, wording)
    try:
        book.close()
    except FileCreateError as error:
        raise error.args[0] from None


def sheet_name(title: str, taken: set[str]) -> str:
    """A new name that Excel accepts. It is added to ``taken``.

    >>> taken = set()
    >>> sheet_name("a/b: [c]", taken), sheet_name("A B C", taken)
    ('a b c', 'A B C (2)')
    """
    clean = " ".join(re.sub(r"[\[\]:*?/\\\x00-\x1f]", " ", title).split())
    endings = itertools.chain([""], (f" ({number})" for number in itertools.count(2)))
    names = (_cut(clean, _LONGEST_NAME - len(end)).strip("' ") + end for end in endings)
    name = next(name for name in names if name and name.casefold() not in taken)
    taken.add(name.casefold())
    return name


def _cut(name: str, maximum: int) -> str:
    return name if len(name) <= maximum else f"{name[: maximum - 1]}…"


def _fill(page: Any, sheet: Sheet, look: Callable[..., Any], wording: Wording) -> None:
    writers, wrapped = [], []
    lines = 1
    for at, (key, cells) in enumerate(sheet.columns.items()):
        heading = wording.heading(key, sheet.titles.get(key, ""))
        width = _width(key, heading, cells, wording)
        lines = max(lines, len(textwrap.wrap(heading, width - 2)))
        page.set_column(at, at, width)
        page.write_string(0, at, heading, look(align="center", **_HEADING))
        wrapped += [at] * (width == _MAX_WIDTH)
        writers.append(_cell_writer(page, at, key, cells, width == _MAX_WIDTH, look, wording))
    page.set_row(0, _LINE_HEIGHT * lines + 3)
    row = 0
    for row, cells in enumerate(zip(*sheet.columns.values(), strict=True), start=1):
        longest = max((len(wording(cells[at])) for at in wrapped), default=0)
        if longest > _MAX_WIDTH:  # LibreOffice would not make room by itself.
            page.set_row(row, min(_LINE_HEIGHT * math.ceil(longest / _MAX_WIDTH), _MAX_HEIGHT))
        for write, cell in zip(writers, cells, strict=True):
            write(row, cell)
    page.autofilter(0, 0, row, len(writers) - 1)
    page.freeze_panes(1, sheet.frozen)
    page.set_landscape()
    page.set_paper(9)  # A4
    page.fit_to_pages(1, 0)
    page.repeat_rows(0)
    page.ignore_errors({"number_stored_as_text": "A1:XFD1048576"})


def _width(key: str, heading: str, cells: Sequence[Any], wording: Wording) -> int:
    sample = [c.value if isinstance(c, Figure) else c for c in cells[:: 1 + len(cells) // _SAMPLE]]
    longest = max(len(each) + 3 for each in wording.cells(key, sample))
    # A filter's button covers the end of the heading.
    headed = max(*(len(word) + 4 for word in heading.split() or [""]), len(heading) // 2 + 3)
    return min(max(longest, headed, _MIN_WIDTH), _MAX_WIDTH)


def _cell_writer(
    page: Any,
    at: int,
    key: str,
    cells: Sequence[Any],
    wraps: bool,
    look: Callable[..., Any],
    wording: Wording,
) -> Callable[[int, Any], None]:
    """Text takes the text format, so that it stays text even after it is edited."""
    scale = DAY if is_time(key) else 1
    shared = look(num_format="[h]:mm:ss" if is_time(key) else _places(wording.decimals(key, cells)))
    # Excel shows #### for a long text in the text format.
    kind = {"text_wrap": True, "quote_prefix": True} if wraps else {"num_format": "@"}
    indented = functools.partial(look, align="left", indent=1)
    text = indented(**kind)

    def write(row: int, cell: Any) -> None:
        style = shared
        if isinstance(cell, Figure):
            cell, style = cell.value, look(num_format=_places(cell.decimals))
        if not is_number(cell):
            if (word := wording.word(key, cell)) and (word != NOTHING or isinstance(cell, str)):
                colour = COLOURS.get(cell) if key == "status" else None
                page.write_string(
                    row, at, word, indented(bold=True, font_color=colour) if colour else text
                )
        elif math.isinf(cell):
            page.write_string(row, at, wording.number(cell), text)
        else:
            page.write_number(row, at, cell / scale, style)

    return write


def _places(decimals: int) -> str:
    """A number format. Excel shows it with the user's own separators."""
    return f"#,##0.{'0' * decimals}" if decimals else "0"
