"""Where a main's data come from: its keys, or a path of the network."""

from __future__ import annotations

from hydrolink.core.findings import NO_SCENARIO, Status
from hydrolink.core.text import Text
from hydrolink.formulas.friction import friction_loss, local_loss, velocity
from hydrolink.rules.fittings import loss_coefficient
from hydrolink.rules.materials import roughness
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge.keys import SurgeKeys, SurgeReach
from hydrolink.works.surge.main import Idle, Source, Station
from hydrolink.works.surge.path import from_path
from hydrolink.works.surge.walls import Pipe, layered

_MIN_VELOCITY_M_S = 0.01


def read(sheet: Sheet, keys: SurgeKeys) -> Source:
    """Record the main's flow and end levels, and return the rest."""
    if keys.links:
        return from_path(sheet, keys, keys.links)
    sheet.input("Q", Text("Flow"), "flow_l_s", keys)
    sheet.input("H_u", Text("Upstream level"), "head_upstream_m", keys)
    sheet.input("H_d", Text("Downstream level"), "head_downstream_m", keys)
    reaches = enumerate(keys.reaches or (), 1)
    pipes = [_typed(sheet, keys, reach, str(number)) for number, reach in reaches]
    _require_flow(sheet, keys, pipes)
    if keys.profile:
        return Source(pipes, "result" if keys.station else "typed")
    note = Text("the pipe is assumed to run straight from the suction level to the delivery level")
    sheet.state("surge.profile", Status.FAIL, note)
    length = sum(pipe.length_m for pipe in pipes)
    return Source(pipes, "result", [Station(0, sheet["H_u"]), Station(length, sheet["H_d"])])


def _require_flow(sheet: Sheet, keys: SurgeKeys, pipes: list[Pipe]) -> None:
    """A main that hardly flows has no surge, so a flow given in m³/s would pass."""
    speed = velocity(sheet["Q"] / 1000, min(pipe.diameter_mm for pipe in pipes) / 1000)
    if speed >= _MIN_VELOCITY_M_S:
        return
    if sheet.scenario != NO_SCENARIO:
        raise Idle(Text("it carries no flow in this scenario"))
    cause = f"{keys.id}: {sheet['Q']:g} l/s moves at only {speed:.2g} m/s in this main"
    key = "station" if keys.station else "flow_l_s"
    raise keys.error(cause, "Give the flow in l/s, not m³/s.", key)


def _typed(sheet: Sheet, keys: SurgeKeys, reach: SurgeReach, number: str) -> Pipe:
    """A new pipe is assumed, since friction damps a surge."""
    name, wall = reach.id or number, layered(keys.pipe, reach)
    length, inner_diameter = sheet.number("length_m", reach), sheet.number("diameter_mm", reach)
    if reach.loss_m is not None:
        return Pipe(name, length, inner_diameter, sheet.number("loss_m", reach), wall)
    if (rough := reach.roughness_mm) is None:
        if not wall.material or not (found := roughness(wall.material, "new")):
            hint = "Give it a material, roughness_mm or loss_m."
            raise reach.error(f"{keys.id}: reach {name} has no roughness", hint)
        rough = found[0]
    if rough > inner_diameter / 10:
        cause = f"{keys.id}: the roughness of reach {name} is over a tenth of its diameter"
        raise reach.error(cause, "Give both in mm.", "roughness_mm")
    flow = sheet["Q"] / 1000
    loss = friction_loss(flow, inner_diameter / 1000, length, rough / 1000)
    local = loss_coefficient(reach.fittings) + reach.loss_coefficient
    loss += local_loss(local, velocity(flow, inner_diameter / 1000))
    return Pipe(name, length, inner_diameter, float(loss), wall)
