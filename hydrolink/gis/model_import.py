"""The layers and tables of an exported model, with any edits, as its input file again."""

from __future__ import annotations

import base64
import binascii
import itertools
from collections import Counter, defaultdict
from pathlib import Path
from typing import Any

from pydantic import create_model

from hydrolink.core.errors import InputError, Place, listing, raise_all
from hydrolink.engines.identifiers import fit_ids, id_fault
from hydrolink.engines.inp import InpFile, split
from hydrolink.gis import assembly, joining
from hydrolink.gis.draft import Draft, Item
from hydrolink.gis.layout import LayerReport, Layout, Snapping
from hydrolink.gis.levels import fill_levels
from hydrolink.gis.model_format import FILES, PREFIX, ModelFormat, Record, Rows, line
from hydrolink.gis.parts import PartKeys, read_early, read_parts, source_of
from hydrolink.gis.shapes import add_part, common_frame
from hydrolink.readers.frame import Frame
from hydrolink.readers.layers import layer_names, read_layer
from hydrolink.readers.schema import Id, Reading, Section

_SHAPES = ("x", "y", "vertices", "outline")
_TAG_WORDS = {"nodes": "Node", "links": "Link", "subcatchments": "Subcatch"}


def import_model(
    kind: type[ModelFormat], layout: Layout, data: dict[str, Any], reading: Reading
) -> LayerReport | None:
    """The model in the study's ``layers``, if they are those of a whole model."""
    place = getattr(data, "place", Place("network"))
    path = source_of({"file": data["layers"]}, reading, place).file
    names = layer_names(path)
    if not (tables := [name for name in names if name.lower().startswith(PREFIX)]):
        return None
    sections = {name[len(PREFIX) :].upper(): _lines(path, name) for name in tables}
    layout = layout._replace(
        nodes=tuple(kind.nodes),
        links=tuple(kind.links),
        areas=tuple(kind.areas),
        once=(*layout.once, f"{PREFIX}losses"),
    )
    draft = Draft(layout, read_early(Snapping, data, place), place)
    frame = _join(draft, kind, data, reading)
    report = LayerReport(frame.crs if frame else reading.crs, assembly.repairs(draft, frame))
    writer = _Writer(kind(InpFile(_text(sections))), report)
    for group, items in draft.groups.items():
        writer.add(group, items)
    raise_all(writer.errors)
    ordered = {name: sections.pop(name) for name in kind.first if name in sections}
    ordered |= writer.sections
    for name, lines in sections.items():
        ordered[name] = ordered.get(name, []) + lines
    file = InpFile(_text(ordered), source=f"{path} as model.inp")
    file.files = _files(path) if FILES in names else {}
    report.model = file.model()
    return report


def _join(
    draft: Draft, kind: type[ModelFormat], data: dict[str, Any], reading: Reading
) -> Frame | None:
    """Connect the newly drawn elements. The model's own elements are not changed."""
    layout = draft.layout
    types: dict[str, Any] = dict.fromkeys(kind.numbers.split(), float)
    types |= dict.fromkeys(["id", "tag", "from", "to", *kind.texts.split()], str)
    types |= dict.fromkeys(kind.lists, list) | dict(kind.attributes)
    keys = {
        part: PartKeys(types | {PREFIX + section.lower(): str for section in sections})
        for part, sections in kind.parts().items()
    }
    errors: list[InputError] = []
    parts = read_parts(draft, keys, data, reading, errors)
    raise_all(errors)
    frame = common_frame(layout, parts, reading)
    for part in parts:
        add_part(draft, part, frame)
    joining.join_by_name(draft, [])
    if frame is not None:
        joining.snap_ends(draft)
    assembly.join_links(draft, frame)
    assembly.add_lengths(draft, frame)
    for level in layout.levels:
        fill_levels(draft, level, layout.nodes, [n for n in draft.nodes if n.original is None])
    for items in draft.groups.values():
        _name_new(items, layout.ids_ignore_case)
    assembly.write_references(draft)
    assembly.write_coordinates(draft, frame)
    return frame


def _name_new(items: list[Item], ignore_case: bool) -> None:
    """Controls and rules name the model's elements, so only IDs that were made here may change."""
    own = [item for item in items if item.id == item.original]
    new = [item for item in items if item.id != item.original]
    counts = Counter(item.id for item in own)
    if repeated := [item for item in own if counts[item.id] > 1]:
        cause = f"several features have the same ID: {listing({i.id: i for i in repeated})}"
        raise InputError(cause, "Give each its own, or leave it empty.", repeated[-1].record.place)
    names = fit_ids([item.id for item in (*own, *new)], ignore_case)
    for item, name in zip(new, names[len(own) :], strict=True):
        item.record["id"] = name


class _Writer:
    """Turns elements into the lines of their sections, and keeps their other attributes."""

    def __init__(self, layout: ModelFormat, report: LayerReport) -> None:
        self._layout, self._report = layout, report
        self._parts = layout.parts()
        order = itertools.zip_longest(*self._parts.values())  # The defining sections go first.
        self.sections: dict[str, list[str]] = {s: [] for each in order for s in each if s}
        self.errors: list[InputError] = []
        fields: Any = {key: (kind, None) for key, kind in {"tag": Id, **layout.attributes}.items()}
        self._attributes = create_model("Attributes", __base__=Section, **fields)

    def add(self, group: str, items: list[Item]) -> None:
        """Add the nodes, the links or the subcatchments."""
        found = self._report.attributes.setdefault(group, defaultdict(dict))
        for item in items:
            record: Record = dict(item.record)
            if item.part in self._layout.nodes:
                self._layout.node_records[type(self._layout).fold(item.id)] = record
            try:
                self._layout.before_import(item.part, record)
                attributes = read_early(self._attributes, record, item.record.place)
                self._write(item, record)
            except InputError as error:
                self.errors.append(error)
                continue
            except (ValueError, TypeError) as error:
                self.errors.append(item.error(str(error), "Correct it."))
                continue
            for key in attributes.model_fields_set:
                found[key][item.id] = getattr(attributes, key)
            self._write_map(group, item)

    def _write(self, item: Item, record: Record) -> None:
        own = self._parts[item.part]
        used = {"id", *_SHAPES, *self._attributes.model_fields}
        rows: Rows = {}
        for section in own:
            columns = list(self._layout.words(section, record))
            used |= {extra := PREFIX + section.lower(), *(column.key for column in columns)}
            rest = [words for each in record.get(extra, "").splitlines() if (words := split(each))]
            needed = section == own[0] or any(column.blank is None for column in columns)
            if not (needed or rest or any(column.key in record for column in columns)):
                continue
            if missing := [c.key for c in columns if c.blank is None and c.key not in record]:
                raise item.error(f"it has no {listing(missing)}", "Fill it in.")
            first = [c.write(record[c.key]) if c.key in record else c.blank or "" for c in columns]
            while first and not first[-1] and not rest:
                first.pop()
            first = [word or "*" for word in first] + (rest.pop(0) if rest else [])
            rows[section] = [first, *rest]
        self._layout.after_import(rows, record)
        if unused := [key for key in record if key not in used]:
            raise item.error(f"{listing(unused)} does not apply to it", "Empty that cell.")
        for section, each in rows.items():
            for words in each:
                self._add(section, words if section not in own else [item.id, *words])

    def _write_map(self, group: str, item: Item) -> None:
        record = item.record
        places = [(record["x"], record["y"])] if "x" in record else []
        for section, points in (
            ("COORDINATES", places),
            ("VERTICES", record.get("vertices", ())),
            ("POLYGONS", record.get("outline", ())),
        ):
            for point in points:
                self._add(section, [item.id, *(f"{value:.15g}" for value in point)])
        if "tag" in record and not id_fault(record["tag"]):
            self._add("TAGS", [_TAG_WORDS[group], item.id, record["tag"]])

    def _add(self, section: str, words: list[str]) -> None:
        if faulty := [word for word in words if any(mark in word for mark in ";\r\n")]:
            cause = f"{faulty[0]!r} is not allowed in a model"
            raise InputError(cause, "Remove its semicolon or line break.")
        self.sections.setdefault(section, []).append(line(words))


def _text(sections: dict[str, list[str]]) -> str:
    blocks = ("\n".join([f"[{name}]", *lines]) for name, lines in sections.items() if lines)
    return "\n\n".join(blocks) + "\n"


def _rows(path: Path, name: str) -> list[dict[str, Any]]:
    table = read_layer(path, name)
    if "text" not in table.headings and "base64" not in table.headings:
        raise InputError("the table has no column text", "Restore it.", Place(table.source))
    return [dict(zip(table.headings, row, strict=True)) for row in table.rows]


def _lines(path: Path, name: str) -> list[str]:
    return [each for row in _rows(path, name) for each in str(row.get("text") or "").splitlines()]


def _files(path: Path) -> dict[str, bytes]:
    files = {}
    for row in _rows(path, FILES):
        name, place = str(row.get("name")), Place(f"{path}, layer {FILES}")
        if name.strip(".") != name or not name.isascii() or set(name) & set('/\\:*?"<>|'):
            raise InputError(f"{name!r} is not a file name without folders", "Rename it.", place)
        try:
            content = base64.b64decode(row.get("base64") or "")
        except binascii.Error:
            raise InputError(f"{name} is damaged", "Export the model again.", place) from None
        files[name] = content or f"{row.get('text') or ''}\n".encode()
    return files
