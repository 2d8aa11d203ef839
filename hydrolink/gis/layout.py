"""How water and sewer networks are laid out as layers, and the report of reading them."""

from __future__ import annotations

from collections.abc import Callable, Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any, NamedTuple

from pydantic import Field

from hydrolink.core.model import Model
from hydrolink.core.results import Repair
from hydrolink.core.units import WATER_VISCOSITY
from hydrolink.gis.aliases import Alias
from hydrolink.readers.schema import Section

Schemas = Mapping[str, type[Section]]
"""The schema of the elements of each part of a network."""

NOT_CARRIED = "not_carried"
"""The table in which an export by an earlier release lists what it lacks of its model."""

FLUID = "fluid"
"""The table of an exported network that holds the viscosity that it was solved with."""

LOST_LOAD = "lost_load"
"""The problem of a network whose disconnected parts have much of its demand or its area."""


class OtherColumns(NamedTuple):
    """What the layer of one part may have beyond the keys of its elements.

    ``keys`` are further keys, with their types; ``complete`` turns them into the element's own, and
    raises ValueError if it cannot. ``words`` are other programs' words for the values of a key.
    ``sill`` is the level that a device's offset gives.
    """

    aliases: Sequence[Alias] = ()
    keys: Mapping[str, type] = {}
    complete: Callable[[dict[str, Any]], None] | None = None
    words: Mapping[str, Mapping[str, str]] = {}
    sill: str = ""


class Layout(NamedTuple):
    """The keys of a network that list its elements, and how those elements behave.

    The first of ``nodes`` is the kind that is added where a node is missing, and the first of
    ``links`` is the kind that is split at tees. Elements that reach none of the ``sources`` are
    disconnected. A node needs its ``levels``; the ``straight`` ones vary linearly along a link.
    ``loads`` are added when two nodes are merged. A split link keeps the keys in ``once`` on its
    first piece only. ``references`` are other keys that name a node.
    """

    nodes: tuple[str, ...]
    links: tuple[str, ...]
    sources: tuple[str, ...]
    levels: tuple[str, ...]
    straight: tuple[str, ...] = ()
    loads: tuple[str, ...] = ()
    once: tuple[str, ...] = ()
    references: tuple[str, ...] = ()
    areas: tuple[str, ...] = ()
    ids_ignore_case: bool = False
    columns: Mapping[str, OtherColumns] = {}

    @property
    def by_gravity(self) -> bool:
        """Whether water runs along each link the way that it is drawn."""
        return bool(self.straight)

    @property
    def parts(self) -> tuple[str, ...]:
        """Every key that lists elements."""
        return (*self.nodes, *self.links, *self.areas)


@dataclass
class LayerReport:
    """What reading a network found, beyond its elements.

    ``original_ids`` has, for nodes, links and subcatchments, the user's ID of each renamed one.
    The layers of an exported model give that ``model``, and the ``attributes`` that it cannot hold:
    by group, key and ID.
    """

    crs: str | None
    repairs: list[Repair] = field(default_factory=list)
    original_ids: dict[str, dict[str, str]] = field(default_factory=dict)
    viscosity_m2_s: float = WATER_VISCOSITY
    model: Model | None = None
    attributes: dict[str, dict[str, dict[str, Any]]] = field(default_factory=dict)


class Snapping(Section):
    """The distances by which drawn lines are joined."""

    snap_m: float = Field(
        0.1,
        ge=0.001,
        le=50,
        description="A line's end is joined to a node or line within this distance.",
    )
    gap_m: float = Field(
        2,
        ge=0,
        le=500,
        description="An unconnected end within this distance of another line is reported as a gap.",
    )
