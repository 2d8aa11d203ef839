"""A study's sewer: a SWMM file, or elements described in the study."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Sequence
from typing import Any, Self

from pydantic import Field, model_validator

from hydrolink.engines.swmm.inventory import CONDUITS
from hydrolink.gis.network import LayeredNetwork, Layout
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Count, InputPath, Positive
from hydrolink.rules.strickler import Surface
from hydrolink.sewer.schema.columns import COLUMNS
from hydrolink.sewer.schema.elements import (
    ROLE_HELP,
    Conduit,
    Manhole,
    Orifice,
    Outfall,
    Pump,
    Role,
    Storage,
    Subcatchment,
    System,
    Weir,
)
from hydrolink.sewer.schema.swmm_layers import SwmmLayers
from hydrolink.study.elements import ElementAttributes


class SewerAttributes(ElementAttributes):
    """Facts about chosen elements that a model file cannot hold."""

    NODE_KEYS = "population", "standby_pumps"
    LINK_KEYS = "material", "lined", "flushed", "role", "starts_per_h"

    standby_pumps: Count | None = Field(
        None, description="Standby pumps that a wet well has, and the model leaves out."
    )
    material: Surface | None = Field(None, description="Material, which sets the roughness.")
    lined: bool | None = Field(None, description="Whether the invert is lined against wear.")
    flushed: bool | None = Field(None, description="Whether it is cleaned by flushing.")
    role: Role | None = Field(None, description=ROLE_HELP)
    starts_per_h: Positive | None = Field(
        None, description="Maximum starts per hour that the manufacturer allows."
    )

    def element_types(self, key: str) -> Sequence[str]:
        if key == "role" and self.role in ("throttle", "overflow", "regulator"):
            return (*CONDUITS, "orifice", "weir", "outlet")
        if key == "starts_per_h":
            return ("pump",)
        return CONDUITS if key in self.LINK_KEYS else ()


class SewerNetwork(LayeredNetwork):
    """The network. A bare path stands for ``inp``, or for ``layers`` if it is a GeoPackage."""

    layout = Layout(
        nodes=("manholes", "storages", "outfalls"),
        links=("conduits", "pumps", "weirs", "orifices"),
        areas=("subcatchments",),
        sources=("outfalls",),
        levels=("invert_m", "ground_m"),
        straight=("invert_m",),
        loads=("inflow_l_s", "population"),
        once=("loss_coefficient",),
        columns=COLUMNS,
        references=("outlet",),
        ids_ignore_case=True,
    )
    model_format = SwmmLayers

    inp: InputPath | None = Field(None, description="An existing SWMM model.")
    manholes: Rows[Manhole] = Field([], description="Manholes.")
    storages: Rows[Storage] = Field([], description="Tanks and wet wells.")
    outfalls: Rows[Outfall] = Field([], description="Outfalls.")
    conduits: Rows[Conduit] = Field([], description="Sewers, channels and rising mains.")
    pumps: Rows[Pump] = Field([], description="Pumps.")
    weirs: Rows[Weir] = Field([], description="Weirs.")
    orifices: Rows[Orifice] = Field([], description="Orifices.")
    subcatchments: Rows[Subcatchment] = Field([], description="Areas that produce runoff.")
    system: System = Field("combined", description="The role of the conduits that do not give one.")
    material: Surface | None = Field(
        None, description="Material of the conduits that do not give one."
    )
    lined: bool | None = Field(
        None, description="Whether inverts are lined; by default, all but concrete and masonry."
    )
    attributes: list[SewerAttributes] = Field([], description="Attributes of chosen elements.")

    @model_validator(mode="after")
    def _floors_from_conduits(self) -> Self:
        """A node with no invert takes its lowest conduit's, if all have a size and a level."""
        inverts: dict[str, list[float]] = defaultdict(list)
        for each in self.conduits:
            for node, level in (
                (each.from_node, each.invert_from_m),
                (each.to_node, each.invert_to_m),
            ):
                inverts[node].append(math.nan if level is None or each.is_unsized else level)
        parts: list[list[Any]] = [self.manholes, self.storages, self.outfalls]
        for nodes in parts:
            for number, end in enumerate(nodes):
                levels = inverts[end.id]
                if math.isnan(end.invert_m) and levels and not math.isnan(sum(levels)):
                    nodes[number] = end.model_copy(update={"invert_m": min(levels)})
        return self

    @property
    def nodes(self) -> list[Manhole | Outfall]:
        """Every described node."""
        return [*self.manholes, *self.storages, *self.outfalls]

    @property
    def links(self) -> list[Conduit | Pump | Weir | Orifice]:
        """Every described link."""
        return [*self.conduits, *self.pumps, *self.weirs, *self.orifices]
