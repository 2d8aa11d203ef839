"""Reading a table from a CSV file or a workbook, with any delimiter or encoding."""

from __future__ import annotations

import csv
import io
import itertools
import re
from collections.abc import Iterator
from dataclasses import replace
from pathlib import Path

from hydrolink.core.errors import InputError, Place
from hydrolink.readers.files import decode, read_bytes
from hydrolink.readers.table import (
    MAX_MEGABYTES,
    MAX_TITLE_ROWS,
    Recognise,
    Row,
    Table,
    heading_score,
    tabulate,
    trimmed,
)

_OTHER_SCRIPT = re.compile(r"[^\W\x00-\x7f]{4,}")
_DELIMITERS = ";,\t| "
_OTHER_DELIMITER = re.compile(f"[{_DELIMITERS.strip(' ')}]")


def read_table(
    path: Path, recognise: Recognise, sheet: str | None = None, encoding: str | None = None
) -> Table:
    """The table in a file. Its heading row is the first with the most wanted headings."""
    return table_in(read_bytes(path, MAX_MEGABYTES), path, recognise, sheet, encoding)


def table_in(
    content: bytes, path: Path, recognise: Recognise, sheet: str | None, encoding: str | None
) -> Table:
    """The table in the content of a file."""
    if content.startswith(b"\xd0\xcf\x11\xe0"):
        cause = "this is an old-style or password-protected Excel file"
        raise InputError(cause, "Save it as .xlsx or CSV, without a password.", Place(str(path)))
    if path.suffix.lower() == ".zip":
        raise InputError("this is an archive", "Unpack it, and name its file.", Place(str(path)))
    if content.startswith(b"PK\x03\x04"):
        from hydrolink.readers.workbook import read_workbook

        return read_workbook(content, str(path), recognise, sheet)
    text = decode_table(content, str(path), encoding).rstrip("\x00\x1a")
    if "\x00" in text:
        hint = "Give a CSV, XLSX, .gpkg, .shp or .geojson file."
        raise InputError("this is not a table", hint, Place(str(path)))
    if sheet is not None:
        raise InputError("only a workbook has sheets", "Remove 'sheet'.", Place(str(path)))
    delimiter = max(_DELIMITERS, key=lambda each: _fit(text[:100_000], each, recognise))
    table = tabulate(_split(text, delimiter, str(path)), str(path), recognise)
    return replace(table, delimiter=delimiter)


def decode_table(content: bytes, source: str, encoding: str | None) -> str:
    """A file's text, in the encoding that is stated or else found."""
    if encoding is not None:
        try:
            return content.decode(encoding).lstrip("\ufeff")
        except UnicodeError:
            cause = f"the file is not in the encoding {encoding}"
            raise InputError(cause, "Correct 'encoding', or remove it.", Place(source)) from None
    text, found = decode(content, source)
    if not found.startswith("utf") and (word := _OTHER_SCRIPT.search(text)):
        cause = f"the file is not in a Western code page: it has {word[0][:20]!r}"
        hint = "Save it as UTF-8, or give its 'encoding', such as cp1251."
        raise InputError(cause, hint, Place(source, text.count("\n", 0, word.start()) + 1))
    return text


def _fit(text: str, delimiter: str, recognise: Recognise) -> tuple[int, int]:
    """How many headings a delimiter separates. A space must give two or more known headings."""
    lines = itertools.islice(filter(str.strip, text.splitlines()), MAX_TITLE_ROWS)
    rows = (next(csv.reader([line], delimiter=delimiter, skipinitialspace=True)) for line in lines)
    if delimiter == " ":  # "Data e ora locale;P1" has spaces within a heading.
        rows = (row for row in rows if not any(_OTHER_DELIMITER.search(c.strip()) for c in row))
    scores = [heading_score([trimmed(cell) for cell in row], recognise) for row in rows]
    known, words = max(scores, default=(0, 0))
    return (known if known > 1 else 0, 0) if delimiter == " " else (known, words)


def _split(text: str, delimiter: str, source: str) -> Iterator[Row]:
    # Blanks after a closing quote are harmless, but a strict reader would stop at them.
    text = re.sub(rf'"[ \xa0]+(?=[{delimiter}\r\n]|$)', '"', text) if delimiter != " " else text
    stream = io.StringIO(text, newline="")
    csv.field_size_limit(max(csv.field_size_limit(), len(text)))  # A shape can be very long.
    reader = csv.reader(stream, delimiter=delimiter, skipinitialspace=True, strict=True)
    line = 1
    try:
        for cells in reader:
            yield line, cells
            line = reader.line_num + 1
    except csv.Error:
        cause = "a quoted cell that starts on this row does not end properly"
        raise InputError(cause, "Close or remove the quotes.", Place(source, line)) from None
