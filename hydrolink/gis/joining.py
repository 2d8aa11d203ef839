"""Joining links to nodes: by the names that they give, else by where they end."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from typing import Any

import numpy as np
import shapely

from hydrolink.core.errors import MAX_ERRORS, InputError, raise_all, suggest
from hydrolink.core.numerics.graph import components
from hydrolink.core.text import Text
from hydrolink.gis.draft import ENDS, Draft, Item, at_end, drawn

UNMOVED_M = 0.001
"""An end that moves less than this is corrected without a note: it is only rounding."""

_MAX_OFFSET_M = 20
"""A line that ends this much more than ``gap_m`` from the node that it names is refused."""

_SAME_LEVEL_M = 0.5
"""Two nodes in one place whose levels differ by more than this make the level uncertain."""

_LOOP = 4
"""A line that returns to its node within this many times ``snap_m`` is not a loop."""


def join_by_name(draft: Draft, bridges: list[tuple[str, str]]) -> None:
    """Give links the nodes that they name. A drawn link makes any such node that is missing."""
    by_id: dict[str, list[Item]] = defaultdict(list)
    for node in draft.nodes:
        by_id[node.id].append(node)
    errors: list[InputError] = []
    listed = any(node.part == draft.layout.nodes[0] for node in draft.nodes)
    for link in draft.links:
        for side, key in enumerate(ENDS):
            if (name := link.record.get(key)) is None:
                continue
            if (name := str(name)) not in by_id:
                if listed and link.path is None:
                    hint = suggest(name, by_id) if len(errors) < MAX_ERRORS else ""
                    errors.append(link.error(f"there is no node {name!r}", hint))
                    continue
                by_id[name].append(draft.make_node(link, None, name))
            node, *duplicates = by_id[name]
            for duplicate in (each for each in duplicates if each.record != node.record):
                cause = f"two nodes have this ID (the other is at {node.record.place})"
                errors.append(duplicate.error(cause, "Rename one."))
            link.ends[side], node.named = node, True
    raise_all(list({str(error): error for error in errors}.values()))
    for pair in (pair for pair in bridges if by_id.keys() >= set(pair)):
        draft.bridges.append(ends := [by_id[name][0] for name in pair])
        ends[0].named = ends[1].named = True
    _draw_named(draft)


def _draw_named(draft: Draft) -> None:
    """Fit drawn links to the nodes that they name, then draw the other links."""
    for link in draft.links:
        _fit_to_named_ends(draft, link)
    for link in (link for link in draft.links if link.named and link.path is None):
        start, end = (node.path for node in link.ends)
        if start is not None and end is not None:
            between = np.reshape(link.record.pop("vertices", []), (-1, 2))
            link.path = np.concatenate([start, between, end])


def _fit_to_named_ends(draft: Draft, link: Item) -> None:
    if link.path is None:
        return

    def misses(path: np.ndarray) -> list[float]:
        return [
            math.dist(node.at, path[-side]) if node and node.path is not None else 0
            for side, node in enumerate(link.ends)
        ]

    if sum(misses(link.path[::-1])) < sum(misses(link.path)):
        link.path = link.path[::-1]
        for level in draft.heights[link.part]:
            start, end = (at_end(level, each) for each in ENDS)
            swap = {start: end, end: start}
            link.record |= {swap[key]: link.record.pop(key) for key in swap if key in link.record}
    gap = max(draft.snapping.gap_m, draft.snapping.snap_m)
    for side, node in enumerate(link.ends):
        if node and node.path is None:
            node.path = link.path[[-side]]
        elif (miss := misses(link.path)[side]) > gap + _MAX_OFFSET_M:
            hint = (
                "Correct it, or raise 'gap_m'. To join lines where they are drawn, write "
                "'columns: {from: null, to: null}'; for a code that means no node, 'values'."
            )
            raise link.error(f"it ends {miss:,.0f} m from its node {node.id}", hint)
        elif miss > gap:
            text = Text(
                "it ends {distance:.2f} m from its node {node}", distance=miss, node=node.id
            )
            draft.add_problem("gap", link, text)
        elif node:
            _move_end(draft, link, side)


def merge_duplicate_nodes(draft: Draft) -> None:
    """Of nodes that share a place, keep one: a named one, else a source or tank, else the first."""
    plain = draft.layout.nodes[0]
    nodes, points = drawn(sorted(draft.nodes, key=lambda n: (not n.named, n.part == plain)))
    firsts, seconds = _near(points, points, draft.snapping.snap_m)
    gone: set[Item] = set()
    for first, second in np.column_stack([firsts, seconds])[firsts < seconds].tolist():
        kept, duplicate = nodes[first], nodes[second]
        if duplicate.named or {kept, duplicate} & gone or duplicate.part not in (plain, kept.part):
            continue
        gone.add(duplicate)
        if duplicate.part == kept.part:
            _merge_attributes(draft, kept, duplicate)
        text = Text("it coincides with {other}, and was merged with it", other=kept.id)
        draft.add_problem("duplicate", duplicate, text)
    draft.nodes = [node for node in draft.nodes if node not in gone]


def _merge_attributes(draft: Draft, kept: Item, duplicate: Item) -> None:
    """Add up the loads, keep the taller building, and copy what only the duplicate has."""
    for key in [key for key in duplicate.record if key in kept.record]:
        if key in draft.layout.loads and duplicate.id != kept.id:
            kept.record[key] = kept.number(key) + duplicate.number(key)
        elif key == "building_height_m":
            kept.record[key] = max(kept.number(key), duplicate.number(key))
        elif (
            key in draft.layout.levels
            and abs(kept.number(key) - duplicate.number(key)) > _SAME_LEVEL_M
        ):
            figures = {"key": key, "other": duplicate.id, "value": duplicate.number(key)}
            text = Text("{other}, in the same place, has {key} {value:g}", **figures)
            draft.add_problem("missing_level", kept, text)
    kept.record |= {key: value for key, value in duplicate.record.items() if key not in kept.record}


def snap_ends(draft: Draft) -> None:
    """Join each loose end to the nearest node, or else to the ends around it, at a new node."""
    loose = [
        (link, side, link.path[-side])
        for link in draft.links
        for side in (0, 1)
        if link.ends[side] is None and link.path is not None
    ]
    if not loose:
        return
    reach, ends = draft.snapping.snap_m, shapely.points(np.array([at for _, _, at in loose]))
    nodes, points = drawn(draft.nodes)
    found, nearest = shapely.STRtree(points).query_nearest(ends, reach, all_matches=False)
    node_of = {end: nodes[n] for end, n in zip(found.tolist(), nearest.tolist(), strict=True)}
    free = np.setdiff1d(np.arange(len(loose)), found)
    some, others = _near(ends[free], ends, reach)
    some, attached = free[some], np.isin(others, found)
    groups = components(len(loose), some[~attached], others[~attached]).tolist()
    for end, other in zip(some[attached].tolist(), others[attached].tolist(), strict=True):
        node_of.setdefault(groups[end], node_of[other])
    for group, (link, side, at) in zip(groups, loose, strict=True):
        if group not in node_of:
            node_of[group] = draft.make_node(link, at)
        link.ends[side] = node_of[group]
        _move_end(draft, link, side)


def split_at_tees(draft: Draft) -> None:
    """Split a pipe wherever a node lies on it. Lines that merely cross have no node, and stay."""
    reach, kind = draft.snapping.snap_m, draft.layout.links[0]
    pipes, lines = drawn(link for link in draft.links if link.part == kind)
    nodes, points = drawn(draft.nodes)
    some, under = _near(points, lines, reach)
    along = shapely.line_locate_point(lines[under], points[some])
    inside = (along > 0) & (along < shapely.length(lines[under]))
    tees: dict[Item, list[tuple[float, Item]]] = defaultdict(list)
    for n, p, distance in zip(*(a[inside].tolist() for a in (some, under, along)), strict=True):
        if nodes[n] not in pipes[p].ends and not (nodes[n].named and pipes[p].named):
            tees[pipes[p]].append((distance, nodes[n]))
    for side in (0, 1):
        for p, distance in _ends_on_themselves(lines, side, reach).items():
            if not pipes[p].named and pipes[p].ends[0] is not pipes[p].ends[1]:
                tees[pipes[p]].append((distance, pipes[p].ends[side]))
    for pipe, line in zip(pipes, lines, strict=True):
        if pipe in tees or pipe.ends[0] is pipe.ends[1]:
            _halve_loops(draft, pipe, line, tees[pipe])
    draft.links = [
        piece
        for link in draft.links
        for piece in (_split(draft, link, tees[link]) if tees.get(link) else [link])
    ]


def _ends_on_themselves(lines: Any, side: int, reach: float) -> dict[int, float]:
    """For each line that comes back to one of its own ends, how far along it does so."""
    points, owners = shapely.get_coordinates(lines, return_index=True)
    steps = np.diff(points, axis=0)
    sizes = np.hypot(*steps.T) * (owners[1:] == owners[:-1])
    firsts = np.searchsorted(owners, np.arange(len(lines) + 1))
    owners = owners[:-1]
    to_end = points[firsts[owners + side] - side] - points[:-1]
    share = ((to_end * steps).sum(axis=1) / np.maximum(sizes, UNMOVED_M) ** 2).clip(0, 1)
    before = sizes.cumsum() - sizes
    along = before - before[firsts[owners]] + share * sizes
    inside = np.minimum(along, np.bincount(owners, sizes)[owners] - along) > _LOOP * reach
    met = inside & (sizes > 0) & (np.hypot(*(to_end - share[:, None] * steps).T) <= reach)
    return dict(zip(owners[met].tolist(), along[met].tolist(), strict=True))


def _halve_loops(draft: Draft, pipe: Item, line: Any, tees: list[tuple[float, Item]]) -> None:
    """Add a node halfway along each loop, since a link cannot start and end at one node."""
    stops = [(0, pipe.ends[0]), *sorted(tees, key=lambda tee: tee[0]), (line.length, pipe.ends[1])]
    for (start, first), (end, last) in itertools.pairwise(stops):
        if first is last and end - start > _LOOP * draft.snapping.snap_m:
            at = shapely.get_coordinates(line.interpolate(halfway := (start + end) / 2))
            tees.append((halfway, draft.make_node(pipe, at)))


def _split(draft: Draft, pipe: Item, tees: list[tuple[float, Item]]) -> list[Item]:
    assert pipe.path is not None
    tees.sort(key=lambda tee: tee[0])
    chainage = np.hypot(*np.diff(pipe.path, axis=0, prepend=pipe.path[:1]).T).cumsum()
    stops = [(0.0, pipe.ends[0]), *tees, (chainage[-1], pipe.ends[1])]
    spans = list(itertools.pairwise(stops))
    paths = []
    for (start, first), (end, last) in spans:
        between = (chainage > start + UNMOVED_M) & (chainage < end - UNMOVED_M)
        paths.append(np.concatenate([first.path, pipe.path[between], last.path]))
    pieces = draft.pieces(pipe, paths)
    for piece, ((_, first), (_, last)) in zip(pieces, spans, strict=True):
        piece.ends = [first, last]
    for level in draft.layout.straight:
        _keep_slope(pipe, pieces, stops, level)
    for number, (_, node) in enumerate(tees):
        node.through = node.through or (pieces[number], pieces[number + 1])
        draft.add_repair("split", node, Text("{pipe} was split at this node", pipe=pipe.id))
    return pieces


def _keep_slope(
    pipe: Item, pieces: list[Item], stops: list[tuple[float, Item]], level: str
) -> None:
    """A gravity pipe runs straight between known levels, which gives those at its tees."""
    known = np.array([node.number(level) for _, node in stops])
    for side, end in enumerate(ENDS):
        known[-side] = pipe.number(at_end(level, end), known[-side])
    if np.isnan(known[[0, -1]]).any():
        return
    chainage, given = np.array([distance for distance, _ in stops]), ~np.isnan(known)
    levels = np.interp(chainage, chainage[given], known[given]).round(4).tolist()
    for stop in np.flatnonzero(~given).tolist():
        pieces[stop - 1].record[at_end(level, "to")] = levels[stop]
        pieces[stop].record[at_end(level, "from")] = levels[stop]


def _near(some: Any, others: Any, distance: float) -> np.ndarray:
    """The positions of each pair of shapes within a distance, in order."""
    pairs = shapely.STRtree(others).query(some, "dwithin", distance)
    return pairs[:, np.lexsort(pairs[::-1])]


def _move_end(draft: Draft, link: Item, side: int) -> None:
    assert link.path is not None
    node = link.ends[side]
    if (moved := math.dist(link.path[-side], node.path[0])) > UNMOVED_M:
        text = Text("its end was moved by {distance:.3f} m", distance=moved)
        draft.add_repair("snapped", link, text, node.at)
    link.path[-side] = node.path[0]
