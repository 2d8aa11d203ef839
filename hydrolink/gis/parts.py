"""Reading each part of a network as records with shapes."""

from __future__ import annotations

import copy
from collections.abc import Collection, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Annotated, Any, NamedTuple, TypeVar

import numpy as np
import shapely
from pydantic import create_model

from hydrolink.core.errors import InputError, Place, collected, listing
from hydrolink.core.text import Text, joined
from hydrolink.core.units import WATER_VISCOSITY
from hydrolink.gis.aliases import replaced, with_aliases
from hydrolink.gis.draft import ENDS, Draft, at_end
from hydrolink.gis.layout import FLUID, NOT_CARRIED, Layout, OtherColumns
from hydrolink.readers.frame import declared_crs
from hydrolink.readers.headings import Match, plain, position_of
from hydrolink.readers.layers import HEIGHT_COLUMNS, is_empty, layer_names, read_layer
from hydrolink.readers.lists import names_a_file
from hydrolink.readers.records import (
    SHAPE_KEY,
    find_columns,
    keys_of,
    missing_columns,
    open_table,
    read_records,
    records_of,
    required_keys,
)
from hydrolink.readers.schema import Id, Positive, Reading, Section
from hydrolink.readers.source import Source
from hydrolink.readers.table import Table
from hydrolink.readers.validation import validate
from hydrolink.readers.yaml_file import PlacedDict

S = TypeVar("S", bound=Section)

_DRAWN = ("id", "x", "y", *ENDS, "vertices", "length_m", "outline", "outlet", "area_ha")
"""The keys that can be taken from a feature's shape."""

_BOOKKEEPING = ("", "fid", "original_id", SHAPE_KEY, *HEIGHT_COLUMNS)
"""Columns that a file format or an export adds: they are not listed as unused."""


@dataclass
class Part:
    """The records of one key of the network, each with a shape or None.

    ``heights`` are the levels that its links take from their 3D shapes, and ``aliased`` the keys
    that were read from headings with no unit.
    """

    key: str
    place: Place
    records: list[PlacedDict]
    shapes: Any
    crs: str | None = None
    heights: list[str] = field(default_factory=list)
    aliased: list[str] = field(default_factory=list)


class _Position(Section):
    """The keys of a listed element that are needed before the element is complete."""

    id: Id | None = None
    x: float | None = None
    y: float | None = None
    length_m: Positive | None = None
    vertices: list[tuple[float, float]] | None = None
    outline: list[tuple[float, float]] | None = None


class PartKeys(NamedTuple):
    """The keys that the layer of a part may have, with their types, and those that it must have.

    A heading that nearly matches one of the ``watched`` keys is refused.
    """

    types: dict[str, Any]
    required: Sequence[str] = ()
    watched: Collection[str] = ()
    others: OtherColumns = OtherColumns()


def part_keys(layout: Layout, part: str, element: type[Section]) -> PartKeys:
    """The keys of a layer of elements that a study could also list."""
    types, optional = keys_of(element), set(_DRAWN)
    if part in layout.links:
        types |= {at_end(level, end): float for end in ENDS for level in layout.levels}
    elif part == layout.nodes[0]:
        optional |= set(layout.levels)
    required = [name for name in required_keys(element) if name not in optional]
    others = layout.columns.get(part, OtherColumns())
    return PartKeys({**types, **others.keys}, required, types.keys() - set(_DRAWN), others)


def read_parts(
    draft: Draft,
    keys: Mapping[str, PartKeys],
    data: dict[str, Any],
    reading: Reading,
    errors: list[InputError],
) -> list[Part]:
    """Every part that the study gives, links first. Their faults are added to ``errors``."""
    layout, place = draft.layout, draft.place
    given = {key: data[key] for key in layout.parts if data.get(key)}
    if data.get("layers"):
        given = _named_layers(data["layers"], layout.parts, reading, place) | given
    parts = []
    for key in (key for key in (*layout.links, *layout.nodes, *layout.areas) if key in given):
        here = Place(place.file, getattr(data, "lines", {}).get(key, place.line))
        with collected(errors):
            if names_a_file(given[key]):
                source = source_of(given[key], reading, here)
                parts.append(_from_file(layout, keys[key], key, source, reading, errors))
            else:
                parts.append(_from_list(key, given[key], here))
            _complete(parts[-1].records, keys[key].others, errors)
    return parts


def _complete(records: list[PlacedDict], others: OtherColumns, errors: list[InputError]) -> None:
    for record in records if others.words or others.complete else ():
        for key in others.words.keys() & record.keys():
            record[key] = others.words[key].get(str(record[key]).lower(), record[key])
        try:
            if others.complete and record.keys() & others.keys.keys():
                others.complete(record)
        except (TypeError, ValueError) as error:
            errors.append(InputError(str(error), "Correct it.", record.place))


def value_errors(element: type[Section], records: list[PlacedDict]) -> list[InputError]:
    """What is wrong with the values that some records have, whatever they still lack."""
    fields: dict[str, Any] = {
        name: (Annotated[info.annotation, *info.metadata, None], None)
        for name, info in element.model_fields.items()
        if name not in ("id", "from_node", "to_node")
    }
    schema = create_model(element.__name__, __base__=Section, **fields)
    schema.ranges = element.ranges
    errors: list[InputError] = []
    for record in records:
        with collected(errors):
            read_early(schema, record, record.place)
    return errors


def not_carried(file: Any, reading: Reading, place: Place) -> str:
    """What an exported network says that it lacks, if anything."""
    path = source_of({"file": file}, reading, place).file
    rows = read_layer(path, NOT_CARRIED).rows if NOT_CARRIED in layer_names(path) else []
    return ", ".join(str(row[0]) for row in rows)


class _Fluid(Section):
    viscosity_m2_s: Positive


def viscosity(file: Any, reading: Reading, place: Place) -> float:
    """The viscosity that an exported network was solved with."""
    if FLUID not in layer_names(source_of({"file": file}, reading, place).file):
        return WATER_VISCOSITY
    source = source_of({"file": file, "layer": FLUID}, reading, place)
    records, _ = read_records(source, keys_of(_Fluid), required_keys(_Fluid))
    return validate(_Fluid, records[0]).viscosity_m2_s


def source_of(value: Any, reading: Reading, place: Place) -> Source:
    try:
        return validate(Source, value, reading)
    except InputError as error:
        raise InputError(error.cause, error.hint, error.place or place) from None


def _named_layers(file: Any, keys: tuple[str, ...], reading: Reading, place: Place) -> dict:
    path = source_of({"file": file}, reading, place).file
    names = layer_names(path)
    if not (found := [name for name in names if name.lower() in keys]):
        cause = f"no layer is named as a part of a network: it has {listing(names)}"
        hint = f"Give each part its layer, as '{keys[0]}: {{file: {file}, layer: NAME}}'."
        raise InputError(cause, hint, Place(str(path)))
    return {
        name.lower(): {"file": file, "layer": name} for name in found if not is_empty(path, name)
    }


def _from_file(
    layout: Layout,
    keys: PartKeys,
    key: str,
    source: Source,
    reading: Reading,
    errors: list[InputError],
) -> Part:
    types, aliases = keys.types | {SHAPE_KEY: str}, keys.others.aliases
    table = open_table(
        source, types, {"id": [h for each in aliases for h in each.headings.split()]}
    )
    matches = find_columns(table, source, types, errors)
    taken = {name: match.position for name, match in matches.items()}
    added = with_aliases(source, table, aliases, types, taken, errors)
    source = source.model_copy(update={"columns": source.columns | added})
    matches |= find_columns(table, source, added, errors)
    unneeded = replaced(aliases, [*matches, *added]) | added.keys()
    required = [name for name in keys.required if name not in unneeded]
    errors += missing_columns(table, source, matches, set(keys.watched) - unneeded, required)
    records = records_of(table, source, types, matches, errors)
    reading.layer_notes += _column_notes(table, source, matches, added)
    shapes = np.full(len(records), None) if table.shapes is None else table.shapes
    shapes[shapely.is_empty(shapes)] = None
    shapes = np.where(shapely.is_missing(shapes), _points(records), shapes)
    for record, shape in zip(records, shapes, strict=True):
        for name in ("x", "y", "vertices", "outline") if shape is not None else ():
            record.pop(name, None)
        if "vertices" in record or "outline" in record:
            _read_position(record)
    shaped = {k for k, c in source.columns.items() if c and plain(c.column or "") in HEIGHT_COLUMNS}
    heights = [level for level in layout.levels if shaped & {at_end(level, end) for end in ENDS}]
    return Part(
        key, Place(table.source), records, shapes, declared_crs(source, table), heights, [*added]
    )


def _column_notes(
    table: Table, source: Source, matches: Mapping[str, Match], added: Collection[str]
) -> Iterator[Text]:
    """How the headings with no unit were read, and every column that was not."""
    name = table.source.replace(str(source.file), source.file.name)
    read = [
        Text(
            "{heading} = {key}{unit}",
            heading=match.spec.column,
            key=key,
            unit=f" ({match.spec.unit})" if match.spec.unit else "",
        )
        for key, match in matches.items()
        if key in added
    ]
    if read:
        yield Text("{layer}: columns read as {columns}.", layer=name, columns=joined(read))
    used = {match.position for match in matches.values()}
    used |= {position_of(heading, table, None) for heading in source.where}
    shape = source.columns.get(SHAPE_KEY)
    known = {*_BOOKKEEPING, plain(shape.column or "") if shape else ""}
    unused = [h for n, h in enumerate(table.headings) if n not in used and plain(h) not in known]
    if unused:
        yield Text("{layer}: columns not used: {columns}.", layer=name, columns=", ".join(unused))


def _from_list(key: str, listed: Any, place: Place) -> Part:
    listed = [listed] if isinstance(listed, dict) else listed
    if not isinstance(listed, list) or not all(isinstance(each, dict) for each in listed):
        cause = f"{key} is neither a list of elements nor a table"
        raise InputError(cause, "Write a list, or name a table with 'file'.", place)
    records = []
    for each in listed:
        record = copy.copy(each) if isinstance(each, PlacedDict) else PlacedDict(place)
        record.update(each)
        _read_position(record)
        for name in (name for name in each if each[name] is None):
            del record[name]
        records.append(record)
    return Part(key, place, records, _points(records))


def read_early(schema: type[S], data: dict[str, Any], place: Place) -> S:
    """Validate the keys that a smaller schema has, before the others can be validated."""
    own = PlacedDict(place)
    own.lines = getattr(data, "lines", {})
    own.update({key: data[key] for key in schema.model_fields if key in data})
    return validate(schema, own)


def _read_position(record: PlacedDict) -> None:
    record.update(read_early(_Position, record, record.place).model_dump(exclude_unset=True))


def _points(records: list[PlacedDict]) -> Any:
    """The point of each record that has an x and a y, else None."""
    places = np.array([[each.get(key, np.nan) for key in "xy"] for each in records], dtype=float)
    places = places.reshape(-1, 2)
    return np.where(np.isnan(places).any(axis=1), None, shapely.points(places))
