"""A SWMM file from the elements that a study describes."""

from __future__ import annotations

import graphlib
import math
from collections.abc import Iterator, Mapping, Sequence

from hydrolink.core.errors import InputError, collected, listing, raise_all, suggest
from hydrolink.engines.inp import InpFile, Token
from hydrolink.engines.swmm import writer
from hydrolink.engines.swmm.inventory import SHAPES
from hydrolink.gis.geometry import write_map
from hydrolink.rules.pack import Pack
from hydrolink.rules.strickler import strickler
from hydrolink.sewer.model.rising_mains import drown_ends, static_levels
from hydrolink.sewer.schema.elements import Conduit, Manhole, Orifice, Outfall, Pump, Storage, Weir
from hydrolink.sewer.schema.network import SewerNetwork
from hydrolink.study.elements import Link, check_topology
from hydrolink.works.shared.pump_curve import pump_curve

GAUGE = "rain"
SURFACE_PARAMETERS = (
    *("sewer.paved_manning", "sewer.pervious_manning"),
    *("sewer.paved_storage_mm", "sewer.pervious_storage_mm"),
    *("sewer.ground_slope_pct", "sewer.curve_number"),
)

_SWMM_SHAPES = {ours: theirs for theirs, ours in SHAPES.items()}
_ROUNDING_M = 0.0051
"""Two levels that differ by less than this are the same level, rounded to the centimetre."""

Nodes = Mapping[str, Manhole | Outfall]


def generate(network: SewerNetwork, title: str, pack: Pack, stations: Sequence[Link]) -> InpFile:
    """A dry-weather model, with the roughness of used conduits and the nodes' own inflows.

    ``stations`` are temporary links for the lift stations that will be added later.
    """
    check_topology(network.nodes, [*network.links, *stations])
    _check_outfalls(network)
    _check_sized(network)
    nodes = {node.id: node for node in network.nodes}
    file = writer.new_file(title)
    _write_nodes(file, network)
    errors: list[InputError] = []
    for conduit in network.conduits:
        with collected(errors):
            _write_conduit(file, conduit, nodes, network)
    for pump in network.pumps:
        with collected(errors):
            _write_pump(file, pump, nodes[pump.from_node])
    regulators: list[Weir | Orifice] = [*network.orifices, *network.weirs]
    for regulator in regulators:
        with collected(errors):
            _write_regulator(file, regulator, nodes[regulator.from_node], pack)
    raise_all([*errors, *_outlet_errors(network, nodes)])
    drown_ends(file, network)
    _write_subcatchments(file, network, pack)
    write_map(file, network.nodes, network.links)
    return file


def _check_sized(network: SewerNetwork) -> None:
    hint = "Give it, or add 'sizing: {}' to the study to have it chosen."
    errors = [
        node.error(f"{node.id} has no invert_m", hint)
        for node in network.nodes
        if math.isnan(node.invert_m)
    ]
    for conduit in (conduit for conduit in network.conduits if conduit.is_unsized):
        errors.append(conduit.error(f"the circular conduit {conduit.id} has no diameter_mm", hint))
    raise_all(errors)


def _outlet_errors(network: SewerNetwork, nodes: Nodes) -> Iterator[InputError]:
    """A subcatchment drains to a node, or over other subcatchments to one."""
    areas = {each.id: each for each in network.subcatchments}
    outlet_nodes = {each.outlet.upper() for each in areas.values() if each.outlet in nodes}
    for each in network.subcatchments:
        if each.outlet not in nodes and each.outlet not in areas:
            cause = f"{each.id}: there is no node {each.outlet!r}, and no such subcatchment"
            yield each.error(cause, suggest(each.outlet, [*nodes, *areas]), "outlet")
        if each.id.upper() in outlet_nodes:
            cause = f"the subcatchment {each.id} has the ID of an outlet, and SWMM confuses the two"
            yield each.error(cause, "Rename it, as with a prefix.", "id")
    onward = {name: [each.outlet] for name, each in areas.items() if each.outlet not in nodes}
    try:
        graphlib.TopologicalSorter(onward).prepare()
    except graphlib.CycleError as cycle:
        names = cycle.args[1][1:]
        cause = f"the rain of these subcatchments never reaches a node: {listing(names)}"
        yield areas[names[0]].error(cause, "Give one of them a node as its outlet.", "outlet")


def _check_outfalls(network: SewerNetwork) -> None:
    if not network.outfalls:
        raise network.error("a sewer needs an outfall", "Add one under 'outfalls'.")
    taken: dict[str, str] = dict.fromkeys((outfall.id for outfall in network.outfalls), "")
    for link in network.links:
        if link.from_node in taken:
            raise link.error(f"{link.id} starts at an outfall", "Swap its ends.", "from")
        if other := taken.get(link.to_node):
            cause = f"{other} and {link.id} end at the same outfall, and SWMM allows one link"
            raise link.error(cause, "Give each an outfall, or join them at a manhole.", "to")
        if link.to_node in taken:
            taken[link.to_node] = link.id


def _write_nodes(file: InpFile, network: SewerNetwork) -> None:
    sealed = static_levels(network)
    for node in network.manholes:
        writer.add_junction(file, node.id, node.invert_m, node.ground_m, sealed.get(node.id))
    for tank in network.storages:
        stops = (pump.stop_level_m for pump in network.pumps if pump.from_node == tank.id)
        level = min(stops, default=tank.invert_m)
        writer.add_storage(file, tank.id, tank.invert_m, tank.ground_m, tank.area_m2, level)
    for end in network.outfalls:
        free = "FREE" if end.free_fall else "NORMAL"
        boundary = free if end.water_level_m is None else end.water_level_m
        writer.add_outfall(file, end.id, end.invert_m, boundary, end.flap)
    fed = (node for node in (*network.manholes, *network.storages) if node.inflow_l_s)
    file.append("DWF", ([node.id, "FLOW", node.inflow_l_s] for node in fed), "Node, mean flow l/s")


def _write_conduit(file: InpFile, conduit: Conduit, nodes: Nodes, network: SewerNetwork) -> None:
    height = conduit.height_m or (conduit.diameter_mm or 0) / 1000
    inverts = [
        _level(conduit, key, nodes[end], height * (conduit.role != "rising_main"))
        for key, end in (("invert_from_m", conduit.from_node), ("invert_to_m", conduit.to_node))
    ]
    if abs(inverts[0] - inverts[1]) >= conduit.length_m:
        cause = f"{conduit.id} falls {abs(inverts[0] - inverts[1]):g} m, as much as it is long"
        raise conduit.error(cause, "Check its length and its inverts.", "length_m")
    if (material := conduit.material or network.material) is None and not conduit.strickler:
        raise conduit.error(f"{conduit.id} has no roughness", "Give it a material or strickler.")
    banks = [conduit.side_slope or 0] * 2
    section: list[Token] = [_SWMM_SHAPES[conduit.shape], height, conduit.width_m or 0, *banks]
    roughness = conduit.strickler or strickler(str(material), "used")[0]
    writer.add_conduit(
        file,
        _ends(conduit),
        conduit.length_m,
        roughness,
        inverts,
        section,
        conduit.loss_coefficient,
        conduit.barrels,
    )


def _write_pump(file: InpFile, pump: Pump, well: Manhole | Outfall) -> None:
    if not isinstance(well, Storage):
        cause = f"{pump.id} draws from {well.id}, which has no volume"
        raise pump.error(cause, f"List {well.id} under 'storages', with its area_m2.", "from")
    if not well.invert_m < pump.stop_level_m < pump.start_level_m < well.ground_m:
        cause = f"the levels of {pump.id} are not inside {well.id}"
        hint = f"Give levels above datum, between {well.invert_m:g} and {well.ground_m:g} m."
        raise pump.error(cause, hint, "stop_level_m")
    curve = pump_curve(pump.curve) if pump.curve else (pump.flow_l_s or 0) / 1000
    depths = pump.start_level_m - well.invert_m, pump.stop_level_m - well.invert_m
    writer.add_pump(file, _ends(pump), curve, *depths)


def _write_regulator(
    file: InpFile, link: Weir | Orifice, node: Manhole | Outfall, pack: Pack
) -> None:
    if isinstance(link, Weir):
        crest = _level(link, "crest_m", node, 0.01)
        mu = link.mu or pack.value("weir.thin_coefficient")
        sizes = (node.ground_m or 0) - crest, link.width_m
        writer.add_weir(file, _ends(link), crest, sizes, mu, link.flap)
        return
    height = link.height_m or (link.diameter_mm or 0) / 1000
    section: list[Token] = [
        "RECT_CLOSED" if link.width_m else "CIRCULAR",
        height,
        link.width_m or 0,
    ]
    mu = link.mu or pack.value("orifice.coefficient")
    sill = _level(link, "invert_m", node, height)
    writer.add_orifice(file, _ends(link), sill, section, mu, link.flap)


def _level(link: Link, key: str, node: Manhole | Outfall, height: float) -> float:
    """The level of a link's end. It must lie within its node, or SWMM would change a level."""
    level: float = node.invert_m if getattr(link, key) is None else getattr(link, key)
    if level < node.invert_m - _ROUNDING_M:
        cause = f"{link.id} is at {level:g} m, below the floor of {node.id} at {node.invert_m:g} m"
        raise link.error(cause, "Give levels above datum, or lower the floor.", key)
    if isinstance(node, Manhole) and level + height > node.ground_m + _ROUNDING_M:
        cause = f"{link.id} reaches {level + height:g} m, above the ground at {node.id}"
        raise link.error(cause, "Check its size and level, and the node's ground_m.", key)
    return max(level, node.invert_m)


def _write_subcatchments(file: InpFile, network: SewerNetwork, pack: Pack) -> None:
    if not network.subcatchments:
        return
    file.append("RAINGAGES", [[GAUGE, "INTENSITY", "0:05", 1, "TIMESERIES", GAUGE]])
    file.append("TIMESERIES", [[GAUGE, "0:00", 0]])
    *surfaces, slope, number = map(pack.value, SURFACE_PARAMETERS)
    for each in network.subcatchments:
        width = each.width_m or round(100 * math.sqrt(each.area_ha), 2)
        sizes = each.area_ha, each.impervious_pct, width, each.slope_pct or slope, 0
        file.append("SUBCATCHMENTS", [[each.id, GAUGE, each.outlet, *sizes]])
        file.append("SUBAREAS", [[each.id, *surfaces, 0, "OUTLET"]])
        file.append("INFILTRATION", [[each.id, each.curve_number or number, 0, 7]])
        file.append("POLYGONS", ([each.id, *point] for point in each.outline))


def _ends(link: Link) -> writer.Ends:
    return link.id, link.from_node, link.to_node
