"""Putting the parts of a network on one plane, as nodes, links and areas."""

from __future__ import annotations

from typing import Any

import numpy as np
import shapely

from hydrolink.core.text import Text
from hydrolink.gis.draft import ENDS, Draft, Item
from hydrolink.gis.layout import Layout
from hydrolink.gis.parts import Part
from hydrolink.readers.crs import LOCAL, undeclared
from hydrolink.readers.frame import Frame, looks_local
from hydrolink.readers.layers import joined_lines
from hydrolink.readers.schema import Reading

_POINT, _LINE, _POLYGON = 0, 1, 2
_SHAPE_NAMES = ("point", "line", "polygon")


def common_frame(layout: Layout, parts: list[Part], reading: Reading) -> Frame | None:
    """The stated coordinate system, else that of the first layer that has one, else a local grid.

    The result is None if no system is known and nothing has to be measured.
    """
    placed = [part for part in parts if not shapely.is_missing(part.shapes).all()]
    stated = reading.crs
    crs = stated or next((part.crs for part in placed if part.crs), None)
    if crs is None and (measured := [part for part in placed if _is_measured(layout, part)]):
        points = np.concatenate([shapely.get_coordinates(part.shapes) for part in placed])
        if not looks_local(points):
            raise undeclared(f"the {measured[0].key}", measured[0].place)
        crs = stated = LOCAL
        note = Text("The layers have no coordinate system: they are taken as a grid in metres.")
        reading.layer_notes.append(note)
    if crs is None or not placed:
        return None
    for part in placed:
        # Coordinates typed in the study go with its layers; a file's could be in anything.
        if not (part.crs or stated or part.place.line):
            raise undeclared(f"the {part.key}", part.place)
    first = placed[0]
    return Frame(crs, shapely.get_coordinates(first.shapes), first.crs or crs, first.place)


def _is_measured(layout: Layout, part: Part) -> bool:
    """Whether a shape must give what some record lacks."""
    needed = {key: set(ENDS) for key in layout.links} | {layout.links[0]: {*ENDS, "length_m"}}
    needed |= {key: {"area_ha", "outlet"} for key in layout.areas}
    return any(
        shape is not None and not record.keys() >= needed.get(part.key, set())
        for record, shape in zip(part.records, part.shapes, strict=True)
    )


def add_part(draft: Draft, part: Part, frame: Frame | None) -> None:
    """Add a part's elements to the draft, with their shapes on the frame's plane."""
    layout = draft.layout
    items = [Item(part.key, record, original=record.get("id")) for record in part.records]
    for number, item in enumerate(items, start=1):
        item.record.setdefault("id", f"{part.key.removesuffix('s')}_{number}")
    shapes = joined_lines(part.shapes)
    if frame is not None:
        shapes = frame.measured(shapes, part.crs or frame.crs, part.place)
        if part.crs not in (None, frame.crs):
            text = Text("{part}: converted from {crs}", part=part.key, crs=(part.crs or "")[:40])
            draft.add_repair("reprojected", None, text)
    if part.key in layout.nodes:
        for item, paths in zip(items, _paths(items, shapes, _POINT), strict=True):
            if len(paths) > 1:
                raise item.error("its shape is several points", "Split it into single points.")
            item.path = paths[0] if paths else None
        draft.nodes += items
    elif part.key in layout.links:
        draft.heights[part.key], draft.aliased[part.key] = part.heights, part.aliased
        _add_links(draft, items, shapes, shapely.get_num_geometries(part.shapes))
    else:
        _add_areas(draft, items, shapes)
    if frame is not None:
        _measure_vertices(items, part, frame)


def _paths(items: list[Item], shapes: Any, dimension: int) -> list[list[np.ndarray]]:
    """The coordinates of each part of each shape."""
    parts, owners = shapely.get_parts(shapes, return_index=True)
    parts, owners = parts[~shapely.is_empty(parts)], owners[~shapely.is_empty(parts)]
    for wrong in np.flatnonzero(shapely.get_dimensions(parts) != dimension)[:1]:
        item, found = items[owners[wrong]], _SHAPE_NAMES[shapely.get_dimensions(parts[wrong])]
        cause = f"it is drawn as a {found}, and {item.part} are {_SHAPE_NAMES[dimension]}s"
        hint = "Give it 'from' and 'to', or draw it" if dimension == _LINE else "Draw it"
        raise item.error(cause, f"{hint} as one; or name another layer.")
    if dimension == _POLYGON:
        parts = shapely.get_exterior_ring(parts)
    points, stops = shapely.get_coordinates(parts), shapely.get_num_coordinates(parts).cumsum()
    paths: list[list[np.ndarray]] = [[] for _ in items]
    for owner, path in zip(owners.tolist(), np.split(points, stops[:-1]), strict=False):
        paths[owner].append(path)
    return paths


def _add_links(draft: Draft, links: list[Item], shapes: Any, counts: Any) -> None:
    named = np.array([all(end in link.record for end in ENDS) for link in links])
    points = shapely.get_dimensions(shapes) == _POINT
    shapes = np.where(named & points, None, shapes)
    for row in np.flatnonzero(points & (counts == 1) & ~named):
        if links[row].part != draft.layout.links[0] and not links[row].record.keys() & set(ENDS):
            shapes[row] = shapely.linestrings(shapely.get_coordinates([shapes[row]] * 2))
    for link, paths, count in zip(links, _paths(links, shapes, _LINE), counts, strict=True):
        link.named, link.ends = all(end in link.record for end in ENDS), [None, None]
        if len(paths) > 1 and not link.named:
            pieces = draft.pieces(link, paths)
            draft.links += pieces
            text = Text("its separate parts became {count} links", count=len(pieces))
            draft.add_repair("multipart", link, text, pieces[0].at)
            continue
        link.path = np.concatenate(paths) if paths else None
        draft.links.append(link)
        if count > 1:
            draft.add_repair(
                "multipart", link, Text("its {count} parts were joined", count=int(count))
            )


def _add_areas(draft: Draft, areas: list[Item], shapes: Any) -> None:
    """An area's outline is its largest ring, but its size includes all its parts."""
    sizes = shapely.area(shapes)
    for area, rings, size in zip(areas, _paths(areas, shapes, _POLYGON), sizes, strict=True):
        if rings:
            area.path = max(rings, key=lambda ring: shapely.area(shapely.polygons(ring)))
            area.record.setdefault("area_ha", float(size) / 1e4)
    draft.areas += areas


def _measure_vertices(items: list[Item], part: Part, frame: Frame) -> None:
    """Listed vertices become a path once the link's nodes are known."""
    for item in (item for item in items if item.record.get("vertices")):
        points = shapely.points(item.record["vertices"])
        moved = frame.measured(points, part.crs or frame.crs, item.record.place)
        item.record["vertices"] = shapely.get_coordinates(moved).tolist()
