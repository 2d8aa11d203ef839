"""A network while it is being joined up."""

from __future__ import annotations

import copy
import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from typing import Any, NamedTuple

import numpy as np
import shapely

from hydrolink.core.errors import InputError, Place
from hydrolink.core.results import Point
from hydrolink.core.text import Text
from hydrolink.gis.layout import Layout, Snapping
from hydrolink.readers.yaml_file import PlacedDict

ENDS = ("from", "to")
OFFSET = "offset_m"
"""The height of a link's end above the floor of its node."""


@dataclass(eq=False, slots=True)
class Item:
    """An element: its keys, and its shape on the plane if it has one.

    A node's ``path`` is one point, and a link's runs between its ``ends``. ``named`` marks a link
    that names both its nodes, and a node that some link names: snapping does not change these
    connections. ``original`` is the ID that the user gave it. At a tee, ``through`` has the two
    pieces of the main.
    """

    part: str
    record: PlacedDict
    path: np.ndarray | None = None
    ends: list[Any] = field(default_factory=list)
    named: bool = False
    original: str | None = None
    through: tuple[Item, ...] = ()

    @property
    def id(self) -> str:
        """Its present ID, if it has one yet."""
        return str(self.record.get("id", ""))

    @property
    def at(self) -> Point | None:
        """A point on it."""
        if self.path is None:
            return None
        size = len(self.path)
        (x0, y0), (x1, y1) = self.path[(size - 1) // 2].tolist(), self.path[size // 2].tolist()
        return (x0 + x1) / 2, (y0 + y1) / 2

    def number(self, key: str, default: float = math.nan) -> float:
        """The value of a key that is needed before the element is validated."""
        try:
            return float(self.record.get(key, default))
        except (TypeError, ValueError):
            raise self.error(f"{key} is not a number", "Write one, with a decimal point.") from None

    def error(self, cause: str, hint: str) -> InputError:
        """An error about this element."""
        return InputError(f"{self.id}: {cause}" if self.id else cause, hint, self.record.place)


class Note(NamedTuple):
    """A repair or an unresolved problem. It is about an item, whose ID may yet change."""

    kind: str
    repaired: bool
    item: Item | None
    text: Text
    at: Point | None


@dataclass
class Draft:
    """The elements so far, and what has been done to them.

    ``heights`` has, for each kind of link, the levels that are read from the ends of its 3D shape.
    ``aliased`` has the keys of each part that were read from headings with no unit.
    """

    layout: Layout
    snapping: Snapping
    place: Place
    nodes: list[Item] = field(default_factory=list)
    links: list[Item] = field(default_factory=list)
    areas: list[Item] = field(default_factory=list)
    bridges: list[list[Item]] = field(default_factory=list)
    heights: dict[str, list[str]] = field(default_factory=dict)
    aliased: dict[str, list[str]] = field(default_factory=dict)
    notes: list[Note] = field(default_factory=list)

    @property
    def groups(self) -> dict[str, list[Item]]:
        """The elements, under the names of a network's tables."""
        return {"nodes": self.nodes, "links": self.links, "subcatchments": self.areas}

    def add_repair(self, kind: str, item: Item | None, text: Text, at: Point | None = None) -> None:
        """Record a repair."""
        self.notes.append(Note(kind, True, item, text, at or (item.at if item else None)))

    def add_problem(self, kind: str, item: Item | None, text: Text) -> None:
        """Record a problem that only the user can resolve."""
        self.notes.append(Note(kind, False, item, text, item.at if item else None))

    def make_node(self, link: Item, at: np.ndarray | None, name: str | None = None) -> Item:
        """Add a node for a link that has none at some point."""
        node = Item(self.layout.nodes[0], PlacedDict(link.record.place), original=name)
        node.path = None if at is None else at.reshape(1, 2).copy()
        if name is not None:
            node.record["id"] = name
        self.nodes.append(node)
        self.add_repair("node_made", node, Text("a node was made for {link}", link=link.id))
        return node

    def pieces(self, link: Item, paths: list[np.ndarray]) -> list[Item]:
        """A link in several pieces, which share its typed length and are numbered after it."""
        lengths = [length_of(path) for path in paths]
        at_start, at_finish = (
            (end, *own, *(at_end(level, end) for level in (*self.layout.levels, OFFSET)))
            for end, own in zip(ENDS, (self.layout.once, ()), strict=True)
        )
        pieces = []
        for number, (path, length) in enumerate(zip(paths, lengths, strict=True), start=1):
            record = copy.copy(link.record)
            record["id"] = f"{link.id}_{number}"
            if "length_m" in record:
                record["length_m"] *= length / sum(lengths)
            dropped = at_start if number > 1 else ()
            dropped += at_finish if number < len(paths) else ()
            for key in dropped:
                record.pop(key, None)
            pieces.append(Item(link.part, record, path, [None, None], link.named, link.original))
        return pieces


def at_end(level: str, end: str) -> str:
    """The key by which a link gives a level at one of its ends.

    >>> at_end("invert_m", "from")
    'invert_from_m'
    """
    return f"{level.removesuffix('_m')}_{end}_m"


def length_of(path: np.ndarray) -> float:
    """The length of a line."""
    steps = path[1:] - path[:-1]
    return float(np.hypot(steps[:, 0], steps[:, 1]).sum())


def numbered(nodes: list[Item], ends: list[list[Item]]) -> tuple[np.ndarray, np.ndarray]:
    """The position among the nodes of each pair's start, and of its end."""
    numbers = {node: number for number, node in enumerate(nodes)}
    pairs = np.array([numbers[node] for pair in ends for node in pair], dtype=int)
    return pairs[0::2], pairs[1::2]


def drawn(items: Iterable[Item]) -> tuple[list[Item], Any]:
    """Those of some nodes, or of some links, that have a shape; and their shapes."""
    placed = [item for item in items if item.path is not None]
    paths = [item.path for item in placed if item.path is not None]
    if not paths:
        return [], np.empty(0, dtype=object)
    if len(paths[0]) == 1:
        return placed, shapely.points(np.concatenate(paths))
    owners = np.repeat(np.arange(len(paths)), [len(path) for path in paths])
    return placed, shapely.linestrings(np.concatenate(paths), indices=owners)
