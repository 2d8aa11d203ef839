"""A study's pressurised network: an EPANET file, or elements in the study or in layers."""

from __future__ import annotations

from pydantic import Field

from hydrolink.gis.network import LayeredNetwork, Layout
from hydrolink.gis.overlay_keys import Overlay
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import InputPath, NonNegative
from hydrolink.rules.materials import Material
from hydrolink.study.elements import ElementAttributes
from hydrolink.water.schema.columns import COLUMNS
from hydrolink.water.schema.elements import Junction, Pipe, PipeRole, Pump, Reservoir, Tank, Valve
from hydrolink.water.schema.epanet_layers import EpanetLayers


class Attributes(ElementAttributes):
    """Facts about chosen elements that a model file cannot hold."""

    NODE_KEYS = "population", "building_height_m"
    LINK_KEYS = "material", "role"

    building_height_m: NonNegative | None = Field(None, description="Tallest building served.")
    material: Material | None = Field(None, description="Material, which sets the roughness.")
    role: PipeRole | None = Field(None, description="Which velocity limits apply.")


class WaterNetwork(LayeredNetwork):
    """The network. A bare path stands for ``inp``, or for ``layers`` if it is a GeoPackage."""

    layout = Layout(
        nodes=("junctions", "reservoirs", "tanks"),
        links=("pipes", "pumps", "valves"),
        sources=("reservoirs", "tanks"),
        levels=("elevation_m",),
        loads=("demand_l_s", "population"),
        once=("fittings", "loss_coefficient"),
        columns=COLUMNS,
        references=("tank",),
    )
    model_format = EpanetLayers

    inp: InputPath | None = Field(None, description="An existing EPANET model.")
    junctions: Rows[Junction] = Field([], description="Junctions.")
    reservoirs: Rows[Reservoir] = Field([], description="Fixed water levels.")
    tanks: Rows[Tank] = Field([], description="Tanks.")
    pipes: Rows[Pipe] = Field([], description="Pipes.")
    pumps: Rows[Pump] = Field([], description="Pumps.")
    valves: Rows[Valve] = Field([], description="Regulating valves.")
    material: Material | None = Field(
        None, description="Material of the pipes that do not give one."
    )
    building_height_m: NonNegative | None = Field(
        None, description="Building height at the junctions that do not give one."
    )
    buildings: Overlay | None = Field(
        None,
        description="Buildings, whose `height_m` sets the nearest junction's minimum pressure.",
    )
    attributes: list[Attributes] = Field([], description="Attributes of chosen elements.")
