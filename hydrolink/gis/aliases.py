"""Columns under the names that EPANET, SWMM and their GIS plug-ins give them.

Such a heading has no unit, and may have several meanings. It is read only if its values fit
exactly one of them, and the reading is always reported.
"""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from typing import Any, NamedTuple

from hydrolink.core.errors import InputError, Place
from hydrolink.readers.headings import plain
from hydrolink.readers.records import column_values
from hydrolink.readers.source import Column, Source
from hydrolink.readers.table import Table


class Meaning(NamedTuple):
    """A key that a column may hold, and the range in which its values other than 0 must then lie.

    A meaning that is not ``readable`` is never chosen: it only makes the others ambiguous.
    """

    key: str
    low: float = -math.inf
    high: float = math.inf
    unit: str | None = None
    readable: bool = True


class Alias(NamedTuple):
    """Headings, in lower case and without punctuation, with what they may mean.

    It ``replaces`` some further keys, and is not read if the layer has one of those. It is read
    only ``beside`` a certain other heading, if one is named. A column that fits no single meaning
    is refused, unless the alias is ``optional``: that column is left unused.
    """

    headings: str
    meanings: tuple[Meaning, ...]
    replaces: tuple[str, ...] = ()
    beside: str = ""
    optional: bool = False


def alias(headings: str, key: str, *limits: float, **options: Any) -> Alias:
    """An alias with one meaning."""
    return Alias(headings, (Meaning(key, *limits[:2]),), **options)  # type: ignore[arg-type]


NAME = alias("name dcid", "id", optional=True)
LINK_NAMES = (
    NAME,
    alias("fromnode node1 startnode startnodename inletnode", "from"),
    alias("tonode node2 endnode endnoden endnodename outletnode", "to"),
)
LENGTH = alias("length", "length_m", 0, optional=True)


def with_aliases(
    source: Source,
    table: Table,
    aliases: Sequence[Alias],
    keys: dict[str, Any],
    taken: dict[str, int | None],
    errors: list[InputError],
) -> dict[str, Column | None]:
    """The columns that the aliases add. ``taken`` has the column of each key that has its own."""
    names = [plain(heading).replace("_", "") for heading in table.headings]
    added: dict[str, Column | None] = {}
    for each in aliases:
        known = {*taken, *source.columns, *added}
        if known & {*each.replaces, *(meaning.key for meaning in each.meanings)}:
            continue
        wanted = each.headings.split()
        free = [n for n, name in enumerate(names) if name in wanted and n not in taken.values()]
        if not free or (each.beside and each.beside not in names):
            continue
        try:
            added |= _column(each, table, free[0], keys, source)
        except InputError as error:
            if not each.optional:
                errors.append(error)
                added |= dict.fromkeys(meaning.key for meaning in each.meanings if meaning.readable)
    return added


def _column(
    each: Alias, table: Table, position: int, keys: dict[str, Any], source: Source
) -> dict[str, Column]:
    heading, first = table.headings[position], each.meanings[0]
    # A size or a roughness of 0 is an empty field.
    empty = dict.fromkeys(["*", "0"] if first.low >= 0 else ["*"])
    spec = Column.model_validate({"column": heading, "values": empty})
    if not math.isfinite(first.low) and len(each.meanings) == 1:
        cells = [cell for cell in table.column(position) if cell is not None]
        # A column of names that repeat, such as those of streets, holds no IDs.
        repeated = first.key == "id" and len(set(cells)) < max(len(cells), len(table.rows) / 2)
        return {} if repeated else {first.key: spec}
    values = [value for value in column_values(table, position, spec, source) if value]
    if not values:
        return {first.key: spec.model_copy(update={"unit": first.unit})}
    low, high = min(values), max(values)
    fitting = [meaning for meaning in each.meanings if meaning.low <= low and high <= meaning.high]
    if len(fitting) == 1 and fitting[0].readable:
        return {fitting[0].key: spec.model_copy(update={"unit": fitting[0].unit})}
    cause = (
        f"the column {heading!r} has values from {low:g} to {high:g}, and its meaning is unclear"
    )
    choices = " or ".join(
        dict.fromkeys(_choice(m, heading) for m in each.meanings if m.key in keys)
    )
    hint = f"Say what it holds under 'columns': {choices}; '{first.key}: null' ignores the column."
    raise InputError(cause, hint, Place(table.source))


def _choice(meaning: Meaning, heading: str) -> str:
    column = f"{{column: {heading}, unit: {meaning.unit}}}" if meaning.unit else heading
    return f"'{meaning.key}: {column}'"


def replaced(aliases: Sequence[Alias], present: Collection[str]) -> set[str]:
    """The keys that a layer can do without, because it has others in their place."""
    return {
        key
        for each in aliases
        if any(meaning.key in present for meaning in each.meanings)
        for key in each.replaces
    }
