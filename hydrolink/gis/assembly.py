"""From the parts that a study names to complete, connected and validated elements."""

from __future__ import annotations

import contextlib
import gc
import itertools
from collections.abc import Iterator
from typing import Any

import numpy as np
import shapely

from hydrolink.core.errors import InputError, Place, collected, raise_all
from hydrolink.core.results import Repair
from hydrolink.core.text import Text
from hydrolink.core.units import FOOT
from hydrolink.engines.identifiers import fit_ids, id_fault
from hydrolink.gis import connectivity, devices, gradients, joining
from hydrolink.gis.draft import ENDS, Draft, Item, at_end, drawn
from hydrolink.gis.layout import NOT_CARRIED, LayerReport, Layout, Schemas, Snapping
from hydrolink.gis.levels import fill_levels
from hydrolink.gis.parts import (
    Part,
    not_carried,
    part_keys,
    read_early,
    read_parts,
    value_errors,
    viscosity,
)
from hydrolink.gis.shapes import add_part, common_frame
from hydrolink.readers.crs import LOCAL
from hydrolink.readers.frame import Frame
from hydrolink.readers.records import validate_records
from hydrolink.readers.schema import Reading, Section
from hydrolink.readers.yaml_file import PlacedDict

_LENGTH_RATIOS = 0.9, 2
"""The minimum and maximum ratio of a pipe's given length to its length on the map."""

_TO_SCALE = 0.8


@contextlib.contextmanager
def _without_cycle_collection() -> Iterator[None]:
    """Pause the garbage collector, which would add a third to the time and free nothing."""
    enabled = gc.isenabled()
    gc.disable()
    try:
        yield
    finally:
        if enabled:
            gc.enable()


@_without_cycle_collection()
def assemble(
    layout: Layout, schemas: Schemas, data: dict[str, Any], reading: Reading
) -> tuple[dict[str, list[Section]], LayerReport]:
    """The elements of each part, and what was found while joining them."""
    place = getattr(data, "place", Place("network"))
    draft = Draft(layout, read_early(Snapping, data, place), place)
    keys = {part: part_keys(layout, part, schema) for part, schema in schemas.items()}
    errors: list[InputError] = []
    parts = read_parts(draft, keys, data, reading, errors)
    if data.get("layers") and (lost := not_carried(data["layers"], reading, place)):
        text = Text(
            "These layers are missing part of their source model: {what}. "
            "To accept that, delete their layer not_carried.",
            what=lost,
        )
        draft.add_problem(NOT_CARRIED, None, text)
    with collected(errors):
        frame = None if errors else _build(draft, parts, schemas, reading)
    for read in parts if errors else ():
        errors += value_errors(schemas[read.key], read.records)
    raise_all(errors)

    groups = draft.groups
    originals = {group: _name(draft, items) for group, items in groups.items()}
    write_references(draft)
    write_coordinates(draft, frame)
    records: dict[str, list[PlacedDict]] = {part: [] for part in layout.parts}
    for item in itertools.chain(*groups.values()):
        records[item.part].append(item.record)
    elements = {}
    for part, each in records.items():
        with collected(errors):
            elements[part] = validate_records(schemas[part], each, reading)
    raise_all(errors)
    report = LayerReport(frame.crs if frame else reading.crs, repairs(draft, frame), originals)
    if data.get("layers"):
        report.viscosity_m2_s = viscosity(data["layers"], reading, place)
    return elements, report


def _build(draft: Draft, parts: list[Part], schemas: Schemas, reading: Reading) -> Frame | None:
    """Join the parts, and give every element its length and its levels."""
    layout = draft.layout
    frame = common_frame(layout, parts, reading)
    for part in parts:
        add_part(draft, part, frame)
    joining.join_by_name(draft, reading.bridges)
    if frame is not None:
        joining.merge_duplicate_nodes(draft)
        joining.snap_ends(draft)
    reading.layer_notes += filter(None, [gradients.settle_offsets(draft)])
    gradients.apply_offsets(draft)
    join_links(draft, frame)
    connectivity.drop_islands(draft)
    add_lengths(draft, frame)
    gradients.apply_slopes(draft)
    for level in layout.levels:
        with_level = [part for part in layout.nodes if level in schemas[part].model_fields]
        fill_levels(draft, level, with_level)
        _drop_node_levels(draft, schemas, level)
    gradients.apply_offsets(draft)
    return frame


def join_links(draft: Draft, frame: Frame | None) -> None:
    """Split the links at tees, and put devices in line. With no frame, links name their nodes."""
    if frame is not None:
        joining.split_at_tees(draft)
    connectivity.drop_unusable_links(draft)
    if frame is not None:
        devices.drop_covered_pipes(draft)
        devices.insert_points(draft)
        connectivity.find_gaps(draft)
    _number_made_nodes(draft)


def _number_made_nodes(draft: Draft) -> None:
    taken = {node.id.casefold() for node in draft.nodes}
    free = (f"N{number}" for number in itertools.count(1) if f"n{number}" not in taken)
    for node in (node for node in draft.nodes if not node.id):
        node.record["id"] = next(free)


def add_lengths(draft: Draft, frame: Frame | None) -> None:
    """Measure the pipes that have no length, and check the lengths of the others."""
    links, lines = drawn(link for link in draft.links if link.part == draft.layout.links[0])
    lengths = shapely.length(lines).tolist()
    if frame is not None:
        _check_scale(draft, links, lengths, frame)
    for link, length in zip(links, lengths, strict=True):
        typed = link.record.setdefault("length_m", length)
        minimum, maximum, slack = *_LENGTH_RATIOS, draft.snapping.gap_m
        if not link.named and not minimum * length - slack <= typed <= maximum * length + slack:
            figures = {"typed": typed, "drawn": length}
            text = Text("its length is {typed:g} m, but it is drawn {drawn:.1f} m long", **figures)
            draft.add_problem("length", link, text)


def _check_scale(draft: Draft, links: list[Item], lengths: list[float], frame: Frame) -> None:
    """Refuse lengths that seem to be in feet, or must be measured on a sketch with no scale."""
    pairs = zip(links, lengths, strict=True)
    ratios = [link.number("length_m") / n for link, n in pairs if n and "length_m" in link.record]
    if not ratios:
        return
    ratio = float(np.median(ratios))
    cause = f"the lengths in the layer are {ratio:.3g} times those drawn"
    if "length_m" in draft.aliased[links[0].part] and abs(ratio * FOOT - 1) < 0.05:
        hint = "If it is in feet, give each column its unit, as 'length_m: {column: …, unit: ft}'."
        raise InputError(cause, hint, links[0].record.place)
    if frame.crs == LOCAL and not _TO_SCALE < ratio < 1 / _TO_SCALE:
        for link in (link for link in links if "length_m" not in link.record):
            raise link.error(f"it cannot be measured: {cause}", "Give it length_m.")


def _drop_node_levels(draft: Draft, schemas: Schemas, level: str) -> None:
    """Remove from the links the levels that were only there to give their nodes a level."""
    for part, end in itertools.product(draft.layout.links, ENDS):
        if (key := at_end(level, end)) not in schemas[part].model_fields:
            for link in (link for link in draft.links if link.part == part):
                link.record.pop(key, None)


def _name(draft: Draft, items: list[Item]) -> dict[str, str]:
    """Give each item an ID that the engines take. Return the user's ID of those that changed."""
    # An ID that the user wrote takes priority over a generated one.
    items = sorted(items, key=lambda item: item.id != item.original)
    fitted = fit_ids([item.id for item in items], draft.layout.ids_ignore_case)
    for item, name in zip(items, fitted, strict=True):
        if name != item.id:
            text = Text("another element has the ID {name}", name=item.id)
            if id_fault(item.id):
                text = Text("the engines do not accept the ID {name}", name=item.id)
            draft.add_repair("renamed", item, text)
            item.record["id"] = name
    return {i.id: i.original for i in items if i.original and i.original != i.id}


def write_references(draft: Draft) -> None:
    """Name each link's nodes, and follow the renaming of nodes that other keys name."""
    for link in draft.links:
        link.record["from"], link.record["to"] = link.ends[0].id, link.ends[1].id
    named = [*draft.nodes, *draft.areas]
    renamed = {item.original: item.id for item in reversed(named) if item.original}
    for item, key in itertools.product([*named, *draft.links], draft.layout.references):
        if isinstance(name := item.record.get(key), str):
            item.record[key] = renamed.get(name, name)
    inlets, points = drawn(node for node in draft.nodes if node.part == draft.layout.nodes[0])
    tree = shapely.STRtree(points)
    for area in draft.areas:
        if "outlet" not in area.record and area.path is not None and inlets:
            inlet = inlets[tree.nearest(shapely.polygons(area.path).centroid)]
            area.record["outlet"] = inlet.id
            text = Text("it drains to the nearest node, {node}", node=inlet.id)
            draft.add_repair("outlet", area, text)


def _mapped(paths: list[np.ndarray], frame: Frame | None) -> Iterator[list[list[float]]]:
    points = np.concatenate([np.empty((0, 2)), *paths])
    every = iter((frame.mapped(points) if frame else points).tolist())
    return (list(itertools.islice(every, len(path))) for path in paths)


def write_coordinates(draft: Draft, frame: Frame | None) -> None:
    items = [item for item in (*draft.nodes, *draft.links, *draft.areas) if item.path is not None]
    paths = [item.path for item in items if item.path is not None]
    for item, points in zip(items, _mapped(paths, frame), strict=True):
        if item.part in draft.layout.nodes:
            item.record["x"], item.record["y"] = points[0]
        elif item.part in draft.layout.links:
            item.record["vertices"] = points[1:-1]
        else:
            item.record["outline"] = points[:-1]


def repairs(draft: Draft, frame: Frame | None) -> list[Repair]:
    """The notes under the final IDs, unresolved problems first."""
    notes = sorted(draft.notes, key=lambda note: note.repaired)
    spots = [note.at or (note.item.at if note.item else None) for note in notes]
    places = _mapped([np.reshape(spot or (), (-1, 2)) for spot in spots], frame)
    return [
        Repair(
            n.kind,
            n.repaired,
            n.item.id if n.item else "",
            n.text,
            (at[0][0], at[0][1]) if at else None,
        )
        for n, at in zip(notes, places, strict=True)
    ]
