"""Choosing elements by ID, pattern, tag or attribute."""

from __future__ import annotations

import fnmatch
import math
from typing import TYPE_CHECKING, Self

from pydantic import Field, model_validator

from hydrolink.core.errors import InputError, Place, suggest
from hydrolink.readers.schema import Id, OneOrMore, Section, invalid
from hydrolink.rules.materials import stored_names

if TYPE_CHECKING:
    import pandas as pd


class Range(Section):
    """Bounds on an attribute; the ends are included."""

    min: float | None = Field(None, description="Minimum value.")
    max: float | None = Field(None, description="Maximum value.")

    @model_validator(mode="after")
    def _bounded(self) -> Self:
        if not self.given("min", "max"):
            raise invalid("the range has no bound", "Give min, max or both.")
        if self.min is not None and self.max is not None and self.min > self.max:
            raise invalid("min is above max", "Swap them.", "min")
        return self


class Selection(Section):
    """Elements that meet every condition given."""

    short_key = "ids"

    ids: OneOrMore[Id] = Field(["*"], min_length=1, description="IDs, or patterns with * and ?.")
    tag: OneOrMore[Id] | None = Field(None, description="Tags, from the study or [TAGS].")
    type: OneOrMore[str] | None = Field(None, description="Types, such as pipe or tank.")
    where: dict[str, Range | OneOrMore[Id]] = Field(
        {}, description="Attributes, each with a value, a list of values, or min and max."
    )

    @property
    def conditions(self) -> dict[str, Range | list[str]]:
        """What is wanted of each column, beyond the ID."""
        given = {"tag": self.tag, "type": self.type, **self.where}
        return {column: wanted for column, wanted in given.items() if wanted is not None}

    def covers(self, table: pd.DataFrame) -> pd.Series:
        """Whether each row is chosen. Unlike ``pick``, it may choose nothing."""
        import pandas as pd

        chosen = pd.Series(True, table.index)
        if "*" not in self.ids:
            chosen &= table.index.isin([n for name in self.ids for n in _named(table, name)])
        for column, wanted in self.conditions.items():
            chosen &= _meets(table[column], wanted)
        return chosen

    def unknown_ids(self, table: pd.DataFrame) -> list[str]:
        """Its IDs and patterns that match no row."""
        return [name for name in self.ids if name != "*" and not _named(table, name)]

    def pick(self, table: pd.DataFrame, what: str, place: Place | None = None) -> list[str]:
        """The chosen IDs, in the table's order. Choosing nothing is an error.

        ``what`` is what the table's rows are called, and ``place`` where the selection is written.
        """
        place = self.place() or place
        named: set[str] = set()
        for name in self.ids:
            if not (found := _named(table, name)):
                raise InputError(f"{name!r} matches no {what}", suggest(name, table.index), place)
            named.update(found)
        chosen = table[table.index.isin(named)]
        for column, wanted in self.conditions.items():
            if column not in table:
                cause = f"a {what} has no attribute {column!r}"
                raise InputError(cause, suggest(column, table.columns), place)
            kept = chosen[_meets(chosen[column], wanted)]
            if kept.empty:
                present = sorted({str(value) for value in chosen[column].dropna()} - {""})
                hint = "" if isinstance(wanted, Range) else suggest("".join(wanted[:1]), present)
                cause = f"the selection matches no {what}: none has that {column}"
                raise InputError(cause, hint or "Widen the range.", place)
            chosen = kept
        return list(chosen.index)


def _named(table: pd.DataFrame, name: str) -> list[str]:
    """The IDs that a name or pattern matches. The ID in an element's layer matches too."""
    known = table.index
    found = [name] if name in known else []
    if not found and ("*" in name or "?" in name):
        found = [each for each in known if matches(each, name)]
    if "original_id" in table:
        found += known[table["original_id"] == name].tolist()
    return found


def matches(name: str, pattern: str) -> bool:
    """Whether an ID fits a pattern, in which only * and ? are special.

    >>> matches("P[1]a", "P[1]*"), matches("P1", "p?")
    (True, False)
    """
    return fnmatch.fnmatchcase(name, pattern.replace("[", "[[]"))


def _meets(values: pd.Series, wanted: Range | list[str]) -> pd.Series:
    import pandas as pd

    if isinstance(wanted, Range):
        minimum = -math.inf if wanted.min is None else wanted.min
        maximum = math.inf if wanted.max is None else wanted.max
        return pd.to_numeric(values, errors="coerce").round(6).between(minimum, maximum)
    if values.dtype.kind in "if":
        return values.round(6).isin(pd.to_numeric(pd.Series(wanted), errors="coerce").dropna())
    words = {each.casefold() for each in wanted}
    if values.name == "material":
        words.update(*map(stored_names, wanted))
    return values.isin([each for each in values.unique() if str(each).casefold() in words])
