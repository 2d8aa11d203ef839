"""Inserting pumps and valves into pipes. A GIS draws them on a pipe, which would bypass them."""

from __future__ import annotations

import itertools
from collections import defaultdict

import numpy as np
import shapely

from hydrolink.core.errors import listing
from hydrolink.core.numerics.graph import components, joined_to
from hydrolink.core.text import Text
from hydrolink.gis.draft import Draft, Item, drawn, numbered


def drop_covered_pipes(draft: Draft) -> None:
    """Leave out the stretch of pipe that a pump, valve or weir is drawn along."""
    kind = draft.layout.links[0]
    devices, lines = drawn(
        link
        for link in draft.links
        if link.part != kind and not link.named and link.ends[0] is not link.ends[1]
    )
    if not devices:
        return
    pipes, under = drawn(link for link in draft.links if link.part == kind)
    pairs = shapely.STRtree(under).query(shapely.buffer(lines, draft.snapping.snap_m), "covers")
    covered = {pipes[pipe]: devices[device] for device, pipe in pairs.T.tolist()}
    for pipe, device in covered.items():
        text = Text("it lies under {other}, which takes its place", other=device.id)
        draft.add_problem("duplicate", pipe, text)
    draft.links = [link for link in draft.links if link not in covered]


def insert_points(draft: Draft) -> None:
    """Break the pipe at each device that is drawn as a point. Several at one point are parallel."""
    groups: dict[Item, list[Item]] = defaultdict(list)
    attached: dict[Item, list[Item]] = defaultdict(list)
    for link in draft.links:
        if link.ends[0] is link.ends[1] and not link.named:
            groups[link.ends[0]].append(link)
        else:
            for node in link.ends:
                attached[node].append(link)
    for node, devices in groups.items():
        _open_at(draft, node, devices, attached[node])
    if draft.layout.by_gravity:
        for device in itertools.chain(*groups.values()):
            draft.add_repair("inserted", device, Text("it was put at the start of its conduit"))
    elif groups:
        _face_away_from_sources(draft, list(groups.values()))


def _open_at(draft: Draft, node: Item, devices: list[Item], links: list[Item]) -> None:
    """Move one link to a copy of the node, and join the two by the devices, in its direction."""
    first, plain = devices[0], node.part == draft.layout.nodes[0]
    if len({each.part for each in devices}) > 1:
        hint = "Move one along its pipe, or give them 'from' and 'to'."
        raise first.error("devices of different kinds share its point", hint)
    if gravity := draft.layout.by_gravity:
        links = [link for link in links if link.ends[0] is node] or links
    if len(links) != (2 if plain and not gravity else 1) or (gravity and links[0].ends[1] is node):
        cause = f"it is a point at the end of {listing(link.id for link in links)}"
        hint = "Move it onto the one pipe that it acts on, or give it 'from' and 'to'."
        raise first.error(cause if links else "it is a point that lies on no pipe", hint)
    moved = max(links, key=lambda link: link.ends[0] is node)
    side = moved.ends.index(node)
    copy = moved.ends[side] = draft.make_node(first, node.path)
    if plain or gravity:
        copy.record |= {key: node.record[key] for key in draft.layout.levels if key in node.record}
    node.through = ()
    for device in devices:
        device.ends = [copy, node] if side else [node, copy]


def _face_away_from_sources(draft: Draft, groups: list[list[Item]]) -> None:
    """Turn each device away from the source, if only one of its sides has a source."""
    inserted = {device for group in groups for device in group}
    others = [*(link.ends for link in draft.links if link not in inserted), *draft.bridges]
    zone = np.unique(
        components(len(draft.nodes), *numbered(draft.nodes, others)), return_inverse=True
    )[1]
    sources = np.bincount(zone, [node.part in draft.layout.sources for node in draft.nodes]) > 0
    starts, ends = (zone[side] for side in numbered(draft.nodes, [g[0].ends for g in groups]))
    for number, group in enumerate(groups):
        rest = components(len(sources), np.delete(starts, number), np.delete(ends, number))
        before, after = joined_to(sources, rest)[[starts[number], ends[number]]]
        for device in group:
            if before and after:
                text = Text("both its sides have a source: it faces the way its pipe is drawn")
                draft.add_problem("direction", device, text)
                continue
            if after:
                device.ends.reverse()
            text = Text("it was put in its pipe, facing away from the source")
            draft.add_repair("inserted", device, text)
