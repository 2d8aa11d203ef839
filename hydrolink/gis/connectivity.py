"""Drawing errors that only the user can resolve: duplicates, gaps and disconnected parts."""

from __future__ import annotations

from collections import defaultdict

import numpy as np
import shapely

from hydrolink.core.errors import InputError
from hydrolink.core.numerics.graph import components, joined_to
from hydrolink.core.text import Text
from hydrolink.gis.draft import Draft, Item, drawn, length_of, numbered
from hydrolink.gis.layout import LOST_LOAD

_MAX_LOST = 0.01
"""If disconnected parts have more than this share of a load, the network cannot pass."""


def drop_unusable_links(draft: Draft) -> None:
    """Leave out links with no ends, pipes of no length, and pipes that are drawn twice."""
    kept = []
    between: dict[frozenset[Item], list[Item]] = defaultdict(list)
    for link in draft.links:
        start, end = link.ends
        if start is None or end is None:
            draft.add_problem(
                "no_shape", link, Text("it has no shape and no nodes, and is left out")
            )
        elif start is end and not link.named and link.part == draft.layout.links[0]:
            draft.add_repair(
                "collapsed", link, Text("both its ends join one node, so it is left out")
            )
        elif first := _same(link, parallel := between[frozenset(link.ends)], draft):
            draft.add_problem("duplicate", link, _repeats(link, first))
        else:
            parallel.append(link)
            kept.append(link)
    draft.links = kept


def _repeats(link: Item, kept: Item) -> Text:
    sizes = [each.record.get("diameter_mm") for each in (link, kept)]
    if None in sizes or sizes[0] == sizes[1]:
        return Text("it duplicates {other}, which is kept", other=kept.id)
    figures = {"own": link.number("diameter_mm"), "size": kept.number("diameter_mm")}
    return Text(
        "it ({own:g} mm) overlaps {other} ({size:g} mm), which is kept", other=kept.id, **figures
    )


def _same(link: Item, parallel: list[Item], draft: Draft) -> Item | None:
    """The link that this one duplicates. Pumps and links with named nodes may share a line."""

    def repeats(other: Item) -> bool:
        if link.named or other.path is None or {link.part, other.part} != {draft.layout.links[0]}:
            return link.record == other.record
        return bool(shapely.hausdorff_distance(*drawn([link, other])[1]) <= draft.snapping.snap_m)

    return next(filter(repeats, parallel), None)


def find_gaps(draft: Draft) -> None:
    """Report each unconnected end, and each node on no link, that is close to a line."""
    reach = draft.snapping.gap_m
    attached = defaultdict(list)
    for link in draft.links:
        for node in link.ends:
            attached[node].append(link)
    links_if_loose = {draft.layout.nodes[0]: 1}
    nodes, points = drawn(
        node
        for node in draft.nodes
        if not node.named and len(attached[node]) <= links_if_loose.get(node.part, 0)
    )
    links, lines = drawn(draft.links)
    some, near = shapely.STRtree(lines).query(points, "dwithin", reach)
    distances = shapely.distance(points[some], lines[near])
    gaps: dict[Item, Text] = {}
    for pair in np.argsort(distances, kind="stable").tolist():
        node, link = nodes[some[pair]], links[near[pair]]
        # A short stub is near whatever it starts from.
        stubs = (
            own for own in attached[node] if own.path is None or length_of(own.path) <= 2 * reach
        )
        if node not in link.ends and not any({*stub.ends} & {*link.ends} for stub in stubs):
            figures = {"distance": float(distances[pair]), "link": link.id}
            gaps.setdefault(node, Text("it stops {distance:.2f} m short of {link}", **figures))
    for node, text in gaps.items():
        draft.add_problem("gap", node, text)


def drop_islands(draft: Draft) -> None:
    """Leave out whatever no link joins to a source, or to an outfall."""
    starts, ends = numbered(draft.nodes, [*(link.ends for link in draft.links), *draft.bridges])
    sources = np.array([node.part in draft.layout.sources for node in draft.nodes], dtype=bool)
    sources &= np.isin(np.arange(len(sources)), [starts, ends])
    if not sources.any():
        cause = f"no link reaches any of the {' or '.join(draft.layout.sources)}"
        hint = "Give one at a link's end; check its coordinate system, or raise 'snap_m'."
        raise InputError(cause, hint, draft.place)
    fed = joined_to(sources, components(len(sources), starts, ends))
    lost = {node for node, joined in zip(draft.nodes, fed, strict=True) if not joined}
    for node in (node for node in draft.nodes if node in lost and _typed(node, draft)):
        hint = "Check its x and y, and the coordinate system of the layers; or raise 'snap_m'."
        raise node.error("it is not joined to the network", hint)
    text = Text("it is not joined to the network, and is left out")
    for item in (*draft.links, *draft.nodes):
        if (item.ends[0] if item.ends else item) in lost:
            draft.add_problem("island", item, text)
    gone = {node.id for node in lost} - {node.id for node in draft.nodes if node not in lost}
    while cut_off := [a for a in draft.areas if a not in lost and a.record.get("outlet") in gone]:
        for area in cut_off:
            draft.add_problem("island", area, text)
            lost.add(area)
        gone = {area.id for area in cut_off} - {node.id for node in draft.nodes}
    for key in draft.layout.loads:
        _check_lost_load(draft, key, draft.nodes, lost)
    _check_lost_load(draft, "area_ha", draft.areas, lost)
    draft.nodes = [node for node in draft.nodes if node not in lost]
    draft.links = [link for link in draft.links if link.ends[0] not in lost]
    draft.areas = [area for area in draft.areas if area not in lost]


def _check_lost_load(draft: Draft, key: str, items: list[Item], lost: set[Item]) -> None:
    if not (part := sum(max(item.number(key, 0), 0) for item in items if item in lost)):
        return
    if (share := part / sum(max(item.number(key, 0), 0) for item in items)) > _MAX_LOST:
        text = Text(
            "{pct:.1f} % of {key} is on disconnected parts, and is left out",
            pct=100 * share,
            key=key,
        )
        draft.add_problem(LOST_LOAD, None, text)


def _typed(node: Item, draft: Draft) -> bool:
    """Whether a node is listed in the study file, and so is certainly meant to be in the model."""
    return node.original is not None and node.record.place.file == draft.place.file
