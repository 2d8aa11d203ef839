"""The rows of a table or layer as records, ready to be validated against a schema."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence
from typing import Any, TypeVar

from pydantic import BaseModel

from hydrolink.core.errors import MAX_ERRORS, InputError, Place, listing, raise_all, suggest
from hydrolink.core.units import NO_UNIT
from hydrolink.readers import dates
from hydrolink.readers.cells import Cells, as_written
from hydrolink.readers.headings import Match, match_columns, near_miss, position_of, stem
from hydrolink.readers.layers import is_layer, read_layer, with_shapes
from hydrolink.readers.schema import Reading
from hydrolink.readers.source import Column, Source
from hydrolink.readers.table import Table
from hydrolink.readers.table_file import read_table
from hydrolink.readers.validation import validate
from hydrolink.readers.yaml_file import PlacedDict

T = TypeVar("T")

Aliases = Mapping[str, Sequence[str]]

SHAPE_KEY = "wkt"
"""The key under which a table may give its rows' shapes."""

_END_HEADINGS = {"from": ["from_node"], "to": ["to_node"]}


def keys_of(schema: type[BaseModel]) -> dict[str, Any]:
    """The keys of a schema, as users write them, with their types."""
    return {info.alias or name: info.annotation for name, info in schema.model_fields.items()}


def required_keys(schema: type[BaseModel]) -> list[str]:
    """The keys that have no default."""
    return [info.alias or name for name, info in schema.model_fields.items() if info.is_required()]


def read_records(
    source: Source,
    keys: Mapping[str, Any],
    required: Collection[str],
    derived: Collection[str] = (),
    aliases: Aliases | None = None,
) -> tuple[list[PlacedDict], Table]:
    """A record for each row, in the keys' types and units, and the table that they came from.

    The table must have a column for each ``required`` key. Empty cells are left out. ``derived``
    keys can be had in another way, and ``aliases`` are further headings by which a key is known.
    """
    errors: list[InputError] = []
    table = open_table(source, keys, aliases)
    matches = find_columns(table, source, keys, errors, aliases)
    errors += missing_columns(table, source, matches, keys.keys() - set(derived), required)
    records = records_of(table, source, keys, matches, errors)
    raise_all(errors)
    return records, table


def open_table(source: Source, keys: Mapping[str, Any], aliases: Aliases | None = None) -> Table:
    """The rows that a source keeps, with their shapes if ``SHAPE_KEY`` is among the keys."""
    for key in (key for key in source.columns if key not in keys):
        raise source.error(f"columns: unknown key {key!r}", suggest(key, keys), "columns")
    others = {**_END_HEADINGS, **(aliases or {})}
    table = _open(source, [*keys, *(name for key in keys for name in others.get(key, ()))])
    return _shaped(table, source) if SHAPE_KEY in keys else table


def find_columns(
    table: Table,
    source: Source,
    keys: Collection[str],
    errors: list[InputError],
    aliases: Aliases | None = None,
) -> dict[str, Match]:
    """The column of each key that has one."""
    wanted = [key for key in keys if key != SHAPE_KEY]
    return match_columns(table, source, wanted, {**_END_HEADINGS, **(aliases or {})}, errors)


def missing_columns(
    table: Table,
    source: Source,
    matches: Mapping[str, Match],
    watched: Collection[str],
    required: Collection[str],
) -> list[InputError]:
    """Errors for the ``required`` keys with no column, and for near misses of ``watched`` keys."""
    taken = {match.position for match in matches.values()}
    spare = [heading for n, heading in enumerate(table.headings) if n not in taken]
    unmatched = sorted(set(watched) - {*matches, *source.columns, SHAPE_KEY})
    near = {key: error for key in unmatched if (error := near_miss(key, spare, table))}
    errors = list(near.values())
    if missing := [key for key in required if key not in matches and key not in near]:
        cause = f"there is no column for {listing(missing)}; it has {listing(table.headings, 30)}"
        hint = f"Rename the column, or name it in the study: 'columns: {{{missing[0]}: HEADING}}'."
        errors.append(InputError(cause, hint, Place(table.source)))
    return errors


def records_of(
    table: Table,
    source: Source,
    keys: Mapping[str, Any],
    matches: Mapping[str, Match],
    errors: list[InputError],
) -> list[PlacedDict]:
    """A record for each row. A cell that cannot be read is left out, and added to ``errors``."""
    records = [PlacedDict(table.place(row)) for row in range(len(table.rows))]
    columns = {key: Cells(key, keys[key], match, table) for key, match in matches.items()}
    shown = set().union(*(column.marks for column in columns.values()))
    dated = [column for column in columns.values() if column.has_dates]
    european = table.delimiter == ";" or shown == {","}
    for column in dated:
        others = (cell for each in dated if each is not column for cell in each.cells)
        column.order = source.dates or dates.date_order(column.cells, others, european)
    for key, column in columns.items():
        mark = source.decimal_mark or column.mark(shown)
        for record, value in zip(records, column.values(mark, errors), strict=True):
            if value is not None:
                record[key] = value
    return records


def column_values(table: Table, position: int, spec: Column, source: Source) -> list[float]:
    """The numbers in a column, as far as they can be read; 1.200 is taken as a decimal."""
    cells = Cells("value", float, Match(position, NO_UNIT, spec), table)
    mark = source.decimal_mark or cells.mark(set())
    found = cells.values(mark or ("," if table.delimiter == ";" else "."), [])
    return [value for value in found if value is not None]


def validate_records(schema: type[T], records: Iterable[Any], reading: Reading | None) -> list[T]:
    """Each record as an instance of the schema, or an error that lists the first few faults."""
    valid, errors = [], []
    for record in records:
        try:
            valid.append(validate(schema, record, reading))
        except InputError as error:
            errors.append(error)
            if len(errors) == MAX_ERRORS:
                break
    raise_all(errors)
    return valid


def _open(source: Source, keys: Collection[str]) -> Table:
    named = [spec.column for spec in source.columns.values() if spec and spec.column]
    wanted = {stem(name)[0] for name in (*keys, *named, *source.where)}
    if source.layer and source.file.suffix.lower() not in (".gpkg", ".shp"):
        raise source.error("only a GeoPackage has layers", "Remove 'layer'.", "layer")
    if is_layer(source.file):
        if source.sheet:
            raise source.error("only a workbook has sheets", "Name a layer with 'layer'.", "sheet")
        if source.encoding:
            hint = "Remove it. A Shapefile states its own in a .cpg file."
            raise source.error("only a text table takes an encoding", hint, "encoding")
        table = read_layer(source.file, source.layer)
    else:
        table = read_table(
            source.file, lambda cell: stem(cell[:200])[0] in wanted, source.sheet, source.encoding
        )
    if not table.rows:
        raise InputError("there are no rows of data", "Check the file.", Place(table.source))
    for heading, values in source.where.items():
        column = table.column(position_of(heading, table, source.place("where")))
        cells = ["" if cell is None else as_written(cell).casefold() for cell in column]
        chosen = {value.casefold() for value in values}
        if not (kept := [row for row, cell in enumerate(cells) if cell in chosen]):
            cause = f"no row of {table.source} has {heading} {listing(values)}"
            raise source.error(cause, suggest(listing(values), sorted(set(cells))), "where")
        table = table.only(kept)
    return table


def _shaped(table: Table, source: Source) -> Table:
    """A layer as it is, or a table with the shapes in its column of well-known text."""
    errors: list[InputError] = []
    found = {} if table.is_layer else match_columns(table, source, [SHAPE_KEY], {}, errors)
    if errors:
        raise errors[0]
    position = found[SHAPE_KEY].position if found else None
    return table if position is None else with_shapes(table, position)
