"""The cells of one column, as values of a key's type and in its unit."""

from __future__ import annotations

import datetime as dt
import re
from collections.abc import Iterator
from typing import Annotated, Any, Literal, get_args, get_origin

from hydrolink.core.errors import InputError
from hydrolink.core.units import Unit, unit_of
from hydrolink.readers import dates, notation, thousands
from hydrolink.readers.headings import Match, conversion, plain, unit_named
from hydrolink.readers.notation import DateOrder, Unreadable
from hydrolink.readers.table import Table
from hydrolink.readers.yaml_file import parse_yaml

_NO_VALUE = {"-", "--", "n.d.", "n/d", "n/a", "null", "<null>"}
_NO_NUMBER = {"nd", "na", "nan", "none"}
_BOOLEANS = {"si": "true", "vero": "true", "falso": "false"}
_WITH_UNIT = re.compile(r"(?P<before>€?)\s*(?P<number>[-+.,\d]+(?:[eE][-+]?\d+)?)\s*(?P<after>.*)")


def as_written(cell: Any) -> str:
    """A cell as text. A whole number has no decimals, though its file stored it with them."""
    return str(int(cell)) if isinstance(cell, float) and cell.is_integer() else str(cell)


def _types(annotation: Any) -> Iterator[Any]:
    """What a type can be: plain types, containers, and the words of a choice."""
    origin, arguments = get_origin(annotation), get_args(annotation)
    if origin is Literal:
        yield from arguments
    elif origin in (None, list, dict, tuple):
        yield origin or annotation
    else:
        for each in arguments[:1] if origin is Annotated else arguments:
            yield from _types(each)


class Cells:
    """One key's cells, and their conversion to its type and unit."""

    def __init__(self, key: str, annotation: Any, match: Match, table: Table) -> None:
        self._key, self._match, self._table = key, match, table
        self._types = set(_types(annotation))
        self._numeric = bool(self._types & {int, float}) and str not in self._types
        self.has_dates = bool(self._types & {dt.datetime, dt.date})
        self.order: DateOrder | None = None
        self.cells: list[Any] = [None] * len(table.rows)
        if match.position is not None:
            self.cells = table.column(match.position)
        codes = match.spec.values.items()
        self._codes = {code.casefold(): self._stated(meant, "values") for code, meant in codes}
        texts = {cell for cell in self.cells if isinstance(cell, str)} if self._numeric else ()
        self._parts = {text: _WITH_UNIT.fullmatch(notation.bare(text)) for text in texts}
        self._digits = [parts["number"] for parts in self._parts.values() if parts]
        self.marks = notation.marks_shown(self._digits)

    def _stated(self, text: str | None, key: str) -> Any:
        """A value that the study puts in place of a cell."""
        if text is None or not self._numeric or plain(text) in self._types:
            return text
        try:
            return notation.number(text, "." if "." in text else None)
        except Unreadable:
            cause, hint = f"{self._key}: {text!r} is not a number", "Write it with a decimal point."
            raise self._match.spec.error(cause, hint, key) from None

    def mark(self, in_table: set[str]) -> str | None:
        """The decimal mark for cells such as 1.200, if the rest of the table shows it."""
        ambiguous = notation.ambiguous_numbers(self._digits)
        written = {cell[-4] for cell in ambiguous}
        if self.marks or len(written) != 1:
            return next(iter(self.marks)) if len(self.marks) == 1 else None
        if float not in self._types and not all(cell.endswith("000") for cell in ambiguous):
            return "," if written == {"."} else "."
        if in_table == written and thousands.look_like_thousands(ambiguous, self._digits):
            return None
        if in_table:
            return next(iter(in_table)) if len(in_table) == 1 else None
        if (self._table.delimiter, *written) == (";", ","):
            return ","
        # Programs write decimals such as 1.234. A final zero suggests thousands typed by a person.
        typed = any(cell.endswith("0") for cell in ambiguous)
        return "." if (self._table.delimiter, *written) == (",", ".") and not typed else None

    def values(self, mark: str | None, errors: list[InputError]) -> Iterator[Any]:
        """Each row's value, or None."""
        default = self._stated(self._match.spec.default, "default")
        for row, cell in enumerate(self.cells):
            try:
                if self._codes and (code := as_written(cell).casefold()) in self._codes:
                    value = self._codes[code]
                else:
                    value = None if cell is None else self._value(cell, mark)
            except Unreadable as error:
                cause = f"{self._table.headings[self._match.position or 0]}: {error.args[0]}"
                errors.append(InputError(cause, error.args[1], self._table.place(row)))
                value = None
            yield default if value is None else value

    def _value(self, cell: Any, mark: str | None) -> Any:
        if isinstance(cell, str) and cell.casefold() in _NO_VALUE:
            return None
        if self._numeric:
            return self._number(cell, mark)
        if self.has_dates:
            return dates.in_order(cell, self.order)
        if dt.time in self._types:
            return (dt.datetime.min + notation.elapsed(cell) % dt.timedelta(days=1)).time()
        if dt.timedelta in self._types:
            return notation.elapsed(cell)
        if self._types & {list, dict} and str(cell).startswith(("[", "{")):
            try:
                return _unplaced(parse_yaml(f"cell: {cell}", "")["cell"])
            except InputError as error:
                raise Unreadable(error.cause, error.hint) from None
        text = as_written(cell)
        if bool in self._types:
            return _BOOLEANS.get(plain(text), text)
        return plain(text) if str not in self._types and plain(text) in self._types else text

    def _number(self, cell: Any, mark: str | None) -> Any:
        wanted, unit = unit_of(self._key), self._match.unit
        if type(cell) is not float and wanted.dimension == "time" and ":" in str(cell):
            return notation.elapsed(cell).total_seconds() / wanted.factor
        if isinstance(cell, str):
            if cell.casefold() in _NO_NUMBER:
                return None
            if plain(cell) in self._types:
                return plain(cell)
            digits, unit = self._digits_and_unit(cell)
            cell = notation.number(digits, mark)
        elif isinstance(cell, bool) or not isinstance(cell, int | float):
            raise Unreadable(f"{cell} is not a number", "Format the cell as a number; retype it.")
        factor = (conversion(unit, wanted) or 1) * self._match.spec.factor
        return float(cell) if factor == 1 else float(f"{cell * factor:.14g}")

    def _digits_and_unit(self, cell: str) -> tuple[str, Unit]:
        """A cell may carry its own unit, as in 150 mm or € 12,50."""
        unit = self._match.unit
        if (parts := self._parts[cell]) is None:
            return cell, unit
        written = parts["before"] + parts["after"]
        if not written or (written == "€" and unit.dimension.startswith("money")):
            return parts["number"], unit
        own = unit_named(written)
        return (parts["number"], own) if own and conversion(own, unit) else (cell, unit)


def _unplaced(value: Any) -> Any:
    """A value parsed from a cell, without its YAML positions: errors must give the row's line."""
    if isinstance(value, dict):
        return {key: _unplaced(each) for key, each in value.items()}
    return [_unplaced(each) for each in value] if isinstance(value, list) else value
