"""An EPANET file from the elements that a study describes, in litres a second and metres."""

from __future__ import annotations

from hydrolink.engines.epanet.units import REFERENCE_VISCOSITY
from hydrolink.engines.inp import InpFile
from hydrolink.gis.geometry import write_map
from hydrolink.rules.fittings import loss_coefficient
from hydrolink.rules.materials import roughness
from hydrolink.study.elements import check_topology
from hydrolink.water.schema.elements import VALVE_SETTINGS, Pipe
from hydrolink.water.schema.network import WaterNetwork

_UNSIZED_MM = 300
_PIPE_STATUS = {"open": "Open", "closed": "Closed", "check_valve": "CV"}
_OPTIONS: list[list[str | float]] = [
    ["UNITS", "LPS"],
    ["TRIALS", 200],
    ["ACCURACY", 1e-4],
]


def generate(network: WaterNetwork, title: str) -> InpFile:
    """A steady model, with the roughness of used pipes and the nodes' own demands."""
    nodes = [*network.junctions, *network.reservoirs, *network.tanks]
    links = [*network.pipes, *network.pumps, *network.valves]
    check_topology(nodes, links)
    if not network.junctions or not (network.reservoirs or network.tanks):
        raise network.error("a network needs a junction, and a reservoir or tank", "Add one.")
    file = InpFile("[END]\n", source="the generated model")
    file.set_title(title)
    _write_nodes(file, network)
    _write_pipes_and_valves(file, network)
    _write_pumps(file, network)
    file.append("OPTIONS", [*_OPTIONS, ["HEADLOSS", _head_loss_formula(network)]])
    file.append("OPTIONS", [["VISCOSITY", network.viscosity_m2_s / REFERENCE_VISCOSITY]])
    write_map(file, nodes, links)
    return file


def _write_nodes(file: InpFile, network: WaterNetwork) -> None:
    junctions = ((j.id, j.elevation_m, j.demand_l_s) for j in network.junctions)
    file.append("JUNCTIONS", junctions, "ID, elevation m, demand l/s")
    file.append("RESERVOIRS", ([r.id, r.head_m] for r in network.reservoirs), "ID, head m")
    tanks = (
        (t.id, t.elevation_m, t.level_m, t.level_min_m, t.level_max_m, t.diameter_m, 0)
        for t in network.tanks
    )
    file.append("TANKS", tanks, "ID, floor m, start, minimum and maximum depth m, diameter m")


def _write_pipes_and_valves(file: InpFile, network: WaterNetwork) -> None:
    pipes = (
        (
            *(pipe.id, pipe.from_node, pipe.to_node, pipe.length_m),
            pipe.diameter_mm or _UNSIZED_MM,
            pipe.hazen_williams_c or _used_roughness(pipe, network),
            pipe.loss_coefficient + loss_coefficient(pipe.fittings),
            _PIPE_STATUS[pipe.status],
        )
        for pipe in network.pipes
    )
    file.append("PIPES", pipes, "ID, from, to, length m, diameter mm, roughness mm or C, K, status")
    junctions = {junction.id for junction in network.junctions}
    rows = []
    for valve in network.valves:
        name, key = VALVE_SETTINGS[valve.type]
        if valve.type != "throttle" and not junctions >= {valve.from_node, valve.to_node}:
            cause = f"EPANET cannot join the valve {valve.id} straight to a tank or reservoir"
            raise valve.error(cause, "Put a junction and a short pipe between them.")
        ends = valve.id, valve.from_node, valve.to_node
        rows.append([*ends, valve.diameter_mm, name, getattr(valve, key) or 0, 0])
    file.append("VALVES", rows, "ID, from, to, diameter mm, type, setting, K")


def _head_loss_formula(network: WaterNetwork) -> str:
    if not any(pipe.hazen_williams_c for pipe in network.pipes):
        return "D-W"
    for pipe in (pipe for pipe in network.pipes if pipe.roughness_mm or not pipe.hazen_williams_c):
        cause = f"{pipe.id}: a model has one head-loss formula"
        raise pipe.error(cause, "Give every pipe hazen_williams_c and no roughness_mm, or none.")
    return "H-W"


def _used_roughness(pipe: Pipe, network: WaterNetwork) -> float:
    if pipe.roughness_mm is not None:
        return pipe.roughness_mm
    if (material := pipe.material or network.material) is None:
        raise pipe.error(f"{pipe.id} has no roughness", "Give it a material or roughness_mm.")
    if (found := roughness(material, "used")) is None:
        raise pipe.error(f"the documents give no roughness for {material}", "Give roughness_mm.")
    return found[0]


def _write_pumps(file: InpFile, network: WaterNetwork) -> None:
    tanks = [tank.id for tank in network.tanks]
    for pump in network.pumps:
        drive = ("HEAD", pump.id) if pump.curve else ("POWER", pump.power_kw or 0)
        file.append("PUMPS", [[pump.id, pump.from_node, pump.to_node, *drive]])
        points = sorted((point.flow_l_s, point.head_m) for point in pump.curve or ())
        file.append("CURVES", ([pump.id, *point] for point in points), f"PUMP: {pump.id}")
        if pump.status == "closed":
            file.append("STATUS", [[pump.id, "Closed"]])
        if pump.tank is None:
            continue
        pump.require_known("tank", "tank", [pump.tank], tanks)
        switches = (("OPEN", "BELOW", pump.start_level_m), ("CLOSED", "ABOVE", pump.stop_level_m))
        for state, side, level in switches:
            control = ["LINK", pump.id, state, "IF", "NODE", pump.tank, side]
            file.append("CONTROLS", [[*control, level or 0]])
