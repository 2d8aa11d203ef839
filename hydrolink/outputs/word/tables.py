"""Tables that fit the page: their column widths, and their markup."""

from __future__ import annotations

import bisect
from collections.abc import Iterator, Mapping, Sequence
from typing import NamedTuple

from hydrolink.outputs.word import markup
from hydrolink.outputs.word.measure import TWIPS, text_height, text_width
from hydrolink.outputs.word.styles import CELL_MARGIN, TABLE_SIZE

_WIDEST_WORD = 120
_SHORT_TEXT = 75
_TEXT_WIDTH, _MAX_LINES = 105, 2.5
"""The minimum width of a column of text, unless less fits it in ``_MAX_LINES`` lines."""
_PADDING = 2 * CELL_MARGIN + 2
_SUBSTITUTE_WIDTH = 1.15
"""Where Arial is missing, the substitute font is up to this much wider."""
_KEPT_WHOLE = 140
"""A table up to this height, in points, stays on one page."""


class Span(NamedTuple):
    """Text that is already marked up, with its plain form to measure."""

    text: str
    runs: str


class Column(NamedTuple):
    """A heading and its cells. Numbers are aligned to the right."""

    heading: str
    cells: Sequence[str | Span]
    numeric: bool = False

    @property
    def texts(self) -> list[str]:
        """Its cells as plain text."""
        return [cell.text if isinstance(cell, Span) else cell for cell in self.cells]


def parts_that_fit(columns: Sequence[Column], room: float) -> Iterator[list[Column]]:
    """The table, or if it is too wide, even parts of it that each repeat its first column."""
    first, *others = columns
    minimum = [_extent(column)[0] for column in others]
    room -= _extent(first)[0]
    each = next(
        (
            each
            for count in range(1, len(others))
            for each in [-(-len(others) // count)]
            if all(sum(minimum[at : at + each]) <= room for at in range(0, len(others), each))
        ),
        1,
    )
    for at in range(0, len(others) or 1, each):
        yield [first, *others[at : at + each]]


def column_widths(columns: Sequence[Column], room: float) -> list[float]:
    """Where text must wrap, columns share the room by how much of it they hold."""
    minimum, maximum = zip(*map(_extent, columns), strict=True)
    if sum(minimum) >= room:
        return [size * room / sum(minimum) for size in minimum]
    minimum = tuple(size * min(_SUBSTITUTE_WIDTH, room / sum(minimum)) for size in minimum)
    maximum = tuple(map(max, minimum, maximum))
    if sum(maximum) <= room:
        stretched = room if sum(maximum) > 0.45 * room else 0.6 * room
        return [size * stretched / sum(maximum) for size in maximum]
    held = [1 + sum(map(len, column.texts)) / len(column.cells) for column in columns]

    def widths(scale: float) -> list[float]:
        return [
            min(max(scale * h, low), high)
            for h, low, high in zip(held, minimum, maximum, strict=True)
        ]

    fitting = bisect.bisect(range(25_000), room, key=lambda n: sum(widths(n / 50)))
    return widths((fitting - 1) / 50)


def row_heights(columns: Sequence[Column], widths: Sequence[float]) -> list[tuple[float, bool]]:
    """Roughly how high each row is, the headings first, and whether it stays with the next."""
    rows = list(zip(*([column.heading, *column.texts] for column in columns), strict=True))
    rooms = [width - 2 * CELL_MARGIN for width in widths]
    heights = [4.5 + max(map(text_height, row, [TABLE_SIZE] * len(row), rooms)) for row in rows]
    whole, last = sum(heights) <= _KEPT_WHOLE, len(rows) - 1
    return [(h, n < last and (whole or n < 3 or n == last - 1)) for n, h in enumerate(heights)]


def table_markup(
    columns: Sequence[Column],
    widths: Sequence[float],
    styles: Mapping[str, str],
    style: str = "Report Table",
    min_height: int = 0,
    noted: bool = False,
) -> str:
    """A table whose headings repeat on each page, and whose rows are never split.

    If it is ``noted``, its last row stays with the note beneath.
    """
    strong = f'<w:rStyle w:val="{markup.escaped(styles["Strong"])}"/>'
    headings = [Span("", markup.run(column.heading, strong)) for column in columns]
    rows = [headings, *zip(*(column.cells for column in columns), strict=True)]
    twips = [round(width * TWIPS) for width in widths]
    looks = [styles["Table Number" if column.numeric else "Table Text"] for column in columns]
    written = []
    for number, (row, (_, kept)) in enumerate(zip(rows, row_heights(columns, widths), strict=True)):
        keep = markup.KEEP_NEXT * (kept or (noted and number == len(rows) - 1))
        cells = "".join(
            f'<w:tc><w:tcPr><w:tcW w:w="{width}" w:type="dxa"/></w:tcPr>'
            f"{markup.paragraph(look, _runs(cell), keep)}</w:tc>"
            for cell, width, look in zip(row, twips, looks, strict=True)
        )
        kind = f'<w:trHeight w:val="{min_height * TWIPS}"/>' if number else "<w:tblHeader/>"
        written.append(f"<w:tr><w:trPr><w:cantSplit/>{kind}</w:trPr>{cells}</w:tr>")
    grid = "".join(f'<w:gridCol w:w="{width}"/>' for width in twips)
    return (
        f'<w:tbl><w:tblPr><w:tblStyle w:val="{markup.escaped(styles[style])}"/>'
        f'<w:tblW w:w="{sum(twips)}" w:type="dxa"/>'
        '<w:tblLayout w:type="fixed"/><w:tblLook w:val="0620" w:firstRow="1"/></w:tblPr>'
        f"<w:tblGrid>{grid}</w:tblGrid>{''.join(written)}</w:tbl>"
    )


def _runs(cell: str | Span) -> str:
    return cell.runs if isinstance(cell, Span) else markup.run(cell)


def _extent(column: Column) -> tuple[float, float]:
    """The minimum width, which breaks no word and no short cell, and the width that wraps none."""
    texts = {line for text in column.texts for line in text.split("\n")}
    words = {word for text in (column.heading, *texts) for word in text.split(" ")}
    word = min(max(text_width(each, TABLE_SIZE) for each in words), _WIDEST_WORD)
    line = max((text_width(each, TABLE_SIZE) for each in texts), default=0)
    minimum = max(word, min(line, _SHORT_TEXT), min(line / _MAX_LINES, _TEXT_WIDTH))
    maximum = max(minimum, min(line, 400), text_width(column.heading, TABLE_SIZE) / 2)
    return 1.02 * minimum + _PADDING, 1.02 * maximum + _PADDING
