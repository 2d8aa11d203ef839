"""Correcting, or refusing, what SWMM would silently drop or misread in a user's model."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hydrolink.core.errors import InputError, listing
from hydrolink.core.text import Text
from hydrolink.engines.foreign_sections import skip_sections
from hydrolink.engines.inp import InpFile, Row, join
from hydrolink.engines.swmm.inflows import is_flow
from hydrolink.engines.swmm.sections import (
    FREE_TEXT,
    LINKS,
    PATTERN_LENGTHS,
    SECTIONS,
    is_section,
)
from hydrolink.engines.swmm.timeseries import read_date

_MAX_WORDS, _MAX_BYTES = 40, 1020
"""SWMM drops the later words of a line, and takes the rest of a long line for another."""
_PAIRS_A_LINE = 6
_READ_AFTER = {"XSECT": LINKS, "LOSS": LINKS, "SUBAREA": ("SUBCATCHMENT",)}
"""SWMM reads in one pass, and loses parts of these rows if their element is defined later."""
_ONE_ROW_EACH = ("XSECT", "LOSS", "SUBAREA", "INFIL", "RDII", "DWF", "INFLOW")
_SUSPECT = re.compile(r"[^\x00-\x7f]|,|\d:\d|nan|inf|[ap]m\b", re.I)
_READING = re.compile(r"\d+:\d+(:\d+(\.\d*)?)?|[+-]?(\d+\.?\d*|\.\d+)(e[+-]?\d+)?", re.I | re.A)
_MISREAD = (
    (re.compile(r"[+-]?[\d.:]*\d,\d+"), "has a decimal comma", "SWMM needs a decimal point."),
    (
        re.compile(r"[+-]?[\d.]+[^\x00-\x7f].*|[\u2010-\u2015\u2212][\d.]+"),
        "has a character that does not belong in a number",
        "Retype it with plain digits, and a hyphen for the minus sign.",
    ),
    (re.compile(r"[+-]?(nan|inf|infinity)", re.I), "is not a number", "Write a number there."),
    (
        re.compile(r"\d+:\d+(:\d+)?[^\d:.].*|[ap]m", re.I),
        "is not part of a time on the 24-hour clock",
        "Write times as hours:minutes.",
    ),
)


def proofread(file: InpFile) -> tuple[InpFile, list[Text]]:
    """A model that SWMM reads as it was meant, and notes on it. Its lines keep their numbers."""
    foreign = [name for name in file.sections if not is_section(name)]
    notes = skip_sections(file, foreign, SECTIONS.values(), "SWMM")
    if errors := [*_misread_words(file), *_lost_rows(file), *_lost_factors(file)]:
        raise InputError.of_all(errors)
    short = [name for name, (kind, rows) in _patterns(file).items() if _count(rows) < _size(kind)]
    if short:
        notes.append(Text("SWMM fills these short patterns with ones: {ids}.", ids=listing(short)))
    return _within_limits(file), notes


def _misread_words(file: InpFile) -> Iterator[InputError]:
    rows = [row for key in SECTIONS if key not in FREE_TEXT for row in file.rows(key)]
    names = {row.tokens[0].upper() for row in rows}
    names |= {
        row.tokens[1].upper()
        for row in rows
        if row.tokens[0].upper() in ("RULE", "X1") and row.tokens[1:]
    }
    for row in (row for row in rows if _SUSPECT.search(" ".join(row.tokens[1:]))):
        words = [word.upper() for word in row.tokens]
        last = words.index("FILE") if "FILE" in words else len(words)
        for word in (word for word in row.tokens[1:last] if word.upper() not in names):
            for pattern, fault, hint in _MISREAD:
                if pattern.fullmatch(word):
                    yield InputError(f"{word} {fault}", hint, file.place(row))
    for row in (row for row in file.rows("TIMESERIES") if row.tokens[1:]):
        for word in row.tokens[1:] if row.tokens[1].upper() != "FILE" else ():
            known = _READING.fullmatch(word) or read_date(word)
            if not (known or any(pattern.fullmatch(word) for pattern, *_ in _MISREAD)):
                hint = "Write dates as month/day/year, and times as hours:minutes."
                yield InputError(f"{word} is not a date, a time or a number", hint, file.place(row))
    for row in (row for row in file.rows("OPTION") if len(row.tokens) == 1):
        if re.search(r"[=:,\xa0]", row.tokens[0]):
            cause = f"SWMM would ignore the option {row.tokens[0]!r}"
            yield InputError(cause, "Put a space between its name and its value.", file.place(row))


def _lost_rows(file: InpFile) -> Iterator[InputError]:
    """Of two rows for one element SWMM keeps the last, though inflows may be meant to add up."""
    for section in _ONE_ROW_EACH:
        seen: dict[str, Row] = {}
        is_inflow = section in ("DWF", "INFLOW")
        for row in (row for row in file.rows(section) if len(row.tokens) > 2):
            if is_inflow and not is_flow(row):
                continue
            first = seen.setdefault(row.tokens[0].upper(), row)
            if first is not row and (is_inflow or first.tokens[1:] != row.tokens[1:]):
                cause = (
                    f"{row.tokens[0]} has another row in [{SECTIONS[section]}], at line "
                    f"{file.place(first).line}, which SWMM would ignore"
                )
                yield InputError(cause, "Join the two in one row, or remove one.", file.place(row))


def _lost_factors(file: InpFile) -> Iterator[InputError]:
    patterns = _patterns(file)
    for name, (kind, rows) in patterns.items():
        if (count := _count(rows)) > (size := _size(kind)) > 0:
            cause = f"the pattern {name} has {count} factors, and SWMM would use the first {size}"
            hint = f"Give a pattern of the type {kind} {size} factors."
            yield InputError(cause, hint, file.place(rows[-1]))
    kinds = {name.upper(): kind[:3] for name, (kind, _) in patterns.items()}
    for row in file.rows("DWF"):
        used = [kinds[name] for name in set(map(str.upper, row.tokens[3:])) if name in kinds]
        if len(set(used)) < len(used):
            cause = f"{row.tokens[0]} has two patterns of one type, and SWMM would use the last"
            yield InputError(cause, "Multiply them into one, or remove one.", file.place(row))


def _patterns(file: InpFile) -> dict[str, tuple[str, list[Row]]]:
    rows: dict[str, list[Row]] = {}
    for row in (row for row in file.rows("PATTERN") if len(row.tokens) > 1):
        rows.setdefault(row.tokens[0].upper(), []).append(row)
    return {own[0].tokens[0]: (own[0].tokens[1].upper(), own) for own in rows.values()}


def _count(rows: list[Row]) -> int:
    return sum(len(row.tokens) - 1 for row in rows) - 1


def _size(kind: str) -> int:
    return PATTERN_LENGTHS.get(kind[:3], 0)


def _within_limits(file: InpFile) -> InpFile:
    """Rows that must be split or read later move to the end, and a long comment is cut."""
    moved: dict[str, list[list[str]]] = {}
    gone: list[Row] = []
    for section in (key for key in SECTIONS if key not in FREE_TEXT):
        rows = list(file.rows(section))
        long = [row for row in rows if _is_too_long(row.tokens, file.encoding)]
        if long and section not in ("TIMESERIES", "CURVE"):
            cause = f"SWMM reads only {_MAX_WORDS} words and {_MAX_BYTES} characters of a line"
            raise InputError(cause, "Split the line, or shorten it.", file.place(long[0]))
        if names := {row.tokens[0].upper() for row in long}:
            rows = [row for row in rows if row.tokens[0].upper() in names]
            moved[section] = [part for row in rows for part in _split(row.tokens)]
            gone += rows
        elif rows and section in _READ_AFTER:
            blocks = (row.block for other in _READ_AFTER[section] for row in file.rows(other))
            if rows[0].block < max(blocks, default=0):
                moved[section] = [row.tokens for row in rows]
                gone += rows
    for row in gone:
        file.replace(row, [])
    lines = _lines(file)
    long_lines = [n for n, line in enumerate(lines) if 4 * len(line) > _MAX_BYTES]
    fitted = {n: _fitted(lines[n], file.encoding) for n in long_lines}
    if not moved and all(lines[n] == line for n, line in fitted.items()):
        return file
    lines = [fitted.get(n, line) for n, line in enumerate(lines)]
    for section, parts in moved.items():
        lines += [f"[{SECTIONS[section]}]", *(" ".join(join([w]) for w in part) for part in parts)]
    return _with_lines(file, [*lines, ""])


def _is_too_long(words: list[str], encoding: str) -> bool:
    return len(words) > _MAX_WORDS or len(" ".join(words).encode(encoding)) > _MAX_BYTES


def _split(words: list[str]) -> Iterator[list[str]]:
    """The row of a curve or a time series in parts, each of whole pairs."""
    name, *rest = words
    part, numbers = [name], 0
    for word in rest:
        if numbers == 2 * _PAIRS_A_LINE:
            yield part
            part, numbers = [name], 0
        part.append(word)
        numbers += not (word[:1].isalpha() or read_date(word))
    yield part


def _fitted(line: str, encoding: str) -> str:
    if len(line.encode(encoding)) <= _MAX_BYTES:
        return line
    data = re.sub(r"[ \t]+", " ", line.partition(";")[0])
    return data.encode(encoding)[:_MAX_BYTES].decode(encoding, "ignore")


def _lines(file: InpFile) -> list[str]:
    return file.model().text.split("\n")


def _with_lines(file: InpFile, lines: list[str]) -> InpFile:
    return InpFile("\n".join(lines), file.encoding, file.source)
