"""A table from a sheet of an Excel workbook."""

from __future__ import annotations

import contextlib
import io
import itertools
import re
import warnings
import zipfile
from collections.abc import Iterator
from typing import Any

import openpyxl

from hydrolink.core.errors import InputError, Place, listing, suggest
from hydrolink.readers.files import MEGABYTE
from hydrolink.readers.table import MAX_TITLE_ROWS, Recognise, Row, Table, heading_score, tabulate

MAX_UNPACKED_MEGABYTES = 300


class Padded(int):
    """A whole number that the sheet shows with leading zeros, as IDs often are."""

    width = 0

    def __str__(self) -> str:
        return f"{int(self):0{self.width}d}"


def read_workbook(content: bytes, source: str, recognise: Recognise, sheet: str | None) -> Table:
    """The named sheet, or the only one that has the wanted headings."""
    with _opened(content, source) as values:
        formulas = openpyxl.load_workbook(io.BytesIO(content), read_only=True)
        name = _choose(values, sheet, recognise, source)
        source = f"{source}, sheet {name}"
        return tabulate(_rows(values[name], formulas[name], source), source, recognise)


def choose_sheet(content: bytes, source: str, recognise: Recognise, sheet: str | None) -> str:
    """The name of the sheet that ``read_workbook`` would read."""
    with _opened(content, source) as values:
        return _choose(values, sheet, recognise, source)


@contextlib.contextmanager
def _opened(content: bytes, source: str) -> Iterator[Any]:
    try:
        _refuse_oversize(content, source)
        with warnings.catch_warnings(action="ignore"):
            yield openpyxl.load_workbook(io.BytesIO(content), read_only=True, data_only=True)
    except InputError:
        raise
    except Exception as error:  # openpyxl passes on whatever its ZIP and XML parsers raise.
        cause = f"this is not a readable .xlsx workbook ({error})"
        raise InputError(cause, "Save it again as .xlsx or CSV.", Place(source)) from None


def _refuse_oversize(content: bytes, source: str) -> None:
    size = sum(part.file_size for part in zipfile.ZipFile(io.BytesIO(content)).infolist())
    if size > MAX_UNPACKED_MEGABYTES * MEGABYTE:
        cause = f"the workbook unpacks to more than {MAX_UNPACKED_MEGABYTES} MB"
        raise InputError(cause, "Save the one sheet that is needed as CSV.", Place(source))


def _choose(book: Any, wanted: str | None, recognise: Recognise, source: str) -> str:
    sheets = {sheet.title: sheet for sheet in book.worksheets}
    for sheet in sheets.values():
        sheet.reset_dimensions()  # Some programs record a wrong size, which would hide rows.
    if wanted is not None:
        for name in (name for name in sheets if name.strip().casefold() == wanted.casefold()):
            return str(name)
        raise InputError(f"there is no sheet {wanted!r}", suggest(wanted, sheets), Place(source))
    scores = {}
    for name, sheet in sheets.items():
        top = itertools.islice(sheet.iter_rows(values_only=True), MAX_TITLE_ROWS)
        known = max((heading_score(row, recognise)[0] for row in top), default=-1)
        scores[name] = known, sheet.sheet_state == "visible"
    best = [str(name) for name, score in scores.items() if score == max(scores.values())]
    if len(best) > 1 and scores[best[0]][0] > 0:
        cause = f"several sheets could be the table: {listing(best)}"
        raise InputError(cause, "Name one with 'sheet'.", Place(source))
    return best[0]


def _rows(values: Any, formulas: Any, source: str) -> Iterator[Row]:
    formulas.reset_dimensions()
    both = zip(values.iter_rows(), formulas.iter_rows(), strict=True)
    for line, (cells, typed) in enumerate(both, start=1):
        for cell, formula in zip(cells, typed, strict=True):
            if formula.data_type == "f" and cell.value is None and cell.data_type == "n":
                cause = f"the formula in {formula.coordinate} has no stored result"
                hint = "Open the workbook in Excel or LibreOffice, and save it."
                raise InputError(cause, hint, Place(source, line))
        yield line, [_shown(cell) for cell in cells]


def _shown(cell: Any) -> Any:
    """A cell's value. A percentage, or a number with leading zeros, is given as it is shown."""
    if type(value := cell.value) not in (int, float):
        return value
    form = re.sub(r'"[^"]*"|\\.', "", cell.number_format or "")
    if "%" in form:
        return f"{value * 100:.12e}%"
    if re.fullmatch("00+", form) and value == int(value):
        value = Padded(value)
        value.width = len(form)
    return value
