"""How a study's further tables are to be shown."""

from __future__ import annotations

from collections.abc import Mapping
from typing import NamedTuple


class TableSpec(NamedTuple):
    """What the outputs need to know of a table, which is written as ``<name>.csv``.

    ``headings`` are for the columns that only this table has, without their units. A table with a
    ``lead`` has a section of the Word report, which opens with that sentence and leaves out the
    ``details`` columns. The HTML page and the workbook show the table if it is ``listed``.
    A table ``in_summary`` lists changes that the verdict assumes, and is shown next to the verdict.
    """

    name: str
    title: str
    lead: str = ""
    headings: Mapping[str, str] = {}
    details: tuple[str, ...] = ()
    listed: bool = True
    in_summary: bool = False
