"""Keeping the rising mains of a described sewer full of water, as they are between pump runs."""

from __future__ import annotations

import math

from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm import writer
from hydrolink.gis.geometry import write_map
from hydrolink.sewer.model.base import BaseModel
from hydrolink.sewer.model.paths import Paths
from hydrolink.sewer.schema.elements import Conduit
from hydrolink.sewer.schema.network import SewerNetwork

_FASTEST_M_S = 4


def static_levels(network: SewerNetwork) -> dict[str, float]:
    """The static water level at each node from which a rising main starts."""
    floors = {node.id: node.invert_m for node in network.nodes}
    mains = {each.from_node: each for each in network.conduits if each.role == "rising_main"}
    levels = {}
    for start in mains:
        ahead, node = {}, start
        while node in mains and node not in ahead:
            ahead[node] = _end_levels(mains[node], floors)[1]
            node = mains[node].to_node
        levels[start] = max(ahead.values())
    return levels


def drown_ends(file: InpFile, network: SewerNetwork) -> None:
    """End each rising main in a chamber that spills at the crown, so that the main stays full."""
    nodes = {node.id: node for node in network.nodes}
    floors = {name: node.invert_m for name, node in nodes.items()}
    mains = [each for each in network.conduits if each.role == "rising_main"]
    continued = {main.from_node for main in mains}
    last = {main.id: main for main in mains if main.to_node not in continued}
    for row in [row for row in file.rows("CONDUITS") if row.tokens[0] in last]:
        main = last[row.tokens[0]]
        chamber = writer.delivery_id(main.id)
        file.replace(row, [*row.tokens[:2], chamber, *row.tokens[3:]])
        flow = main.barrels * _FASTEST_M_S * math.pi * ((main.diameter_mm or 0) / 2000) ** 2
        plan = main.barrels * main.length_m * (main.diameter_mm or 0) / 1000
        writer.add_delivery(file, chamber, main.to_node, *_end_levels(main, floors), flow, plan)
        write_map(file, [nodes[main.to_node].model_copy(update={"id": chamber, "tag": ""})], [])


def check_valves(file: InpFile, base: BaseModel) -> dict[str, list[str]]:
    """The generated mains that close when their pumps stop: those that carry no other water."""
    links = base.network.links
    mains = links["role"] == "rising_main"
    fed = {row.tokens[0] for section in ("DWF", "INFLOWS") for row in file.rows(section)}
    fed |= {row.tokens[2] for row in file.rows("SUBCATCHMENTS")}
    fed |= set(links.loc[~mains & (links["type"] != "pump"), "to_node"])
    mixed = Paths(links[mains]).reach(fed)
    return {
        main: pumps
        for main, pumps in base.mains.items()
        if pumps and links.at[main, "from_node"] not in mixed
        if base.generated or main in base.designed.mains
    }


def _end_levels(main: Conduit, floors: dict[str, float]) -> tuple[float, float]:
    """The invert and the crown at a main's end."""
    invert = floors[main.to_node] if main.invert_to_m is None else main.invert_to_m
    return invert, invert + (main.diameter_mm or 0) / 1000
