"""A lift station's flows, volumes and levels, which depend on one another."""

from __future__ import annotations

import itertools
import math
from typing import NamedTuple

from hydrolink.core.calculation import Origin
from hydrolink.core.text import Text
from hydrolink.formulas import wet_well
from hydrolink.formulas.pumps import HeadAt
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.lift_station.keys import StationKeys
from hydrolink.works.shared.pumping import Pumping

_ITERATIONS = 4
_OVERSHOOT_M = 0.02
"""How far the water may rise past a start level while the pump accelerates."""
_COLUMNS = {
    "pump": Text("Pump"),
    "flow_l_s": Text("Total flow of the running pumps"),
    "exact_m3": Text("Exact volume"),
    "baciacavallo_m3": Text("Volume by Baciacavallo §3"),
    "adopted_m3": Text("Volume adopted"),
    "start_m": Text("Start level"),
    "stop_m": Text("Stop level"),
}


class Site(NamedTuple):
    """The inlet and ground levels at a station; NaN where they are not known."""

    inlet: float
    ground: float


class Well(NamedTuple):
    """For each duty pump: the total flow in m³/s with the well full, and its two levels."""

    flows: list[float]
    starts: list[float]
    stops: list[float]


def site_of(keys: StationKeys, sheet: Sheet) -> Site:
    """The levels that are given, or those of the network node that the station is at."""
    if keys.at is None or keys.to is None:
        return Site(*(math.nan if z is None else z for z in (keys.inlet_invert_m, keys.ground_m)))
    if (network := sheet.context.result.network) is None or "ground_m" not in network.nodes:
        raise keys.error("'at' needs a sewer network", "Give inlet_invert_m instead.", "at")
    for key, name in (("at", keys.at), ("to", keys.to)):
        keys.require_known(key, "node", [name], network.nodes.index)
    links = network.links
    inlets = links[(links["to_node"] == keys.at) & (links["role"] != "rising_main")]
    inlet = float(inlets["invert_to_m"].min())
    if math.isnan(inlet) and keys.stop_level_m is None:
        raise keys.error(f"no sewer enters {keys.at}", "Give stop_level_m.", "at")
    return Site(inlet, float(network.nodes.at[keys.at, "ground_m"]))


def pumping_from(keys: StationKeys, level: float) -> Pumping:
    """The pumps, with the well at a level."""
    main, static = keys.main, (keys.delivery_level_m or 0) - level
    assert main

    def system(running: int) -> HeadAt:
        return lambda flow: static + main.loss(1000 * flow / (running if main.each_pump else 1))

    return Pumping(keys.curve or (), system, keys.duty_pumps, main.each_pump)


def flows_at(keys: StationKeys, sheet: Sheet, level: float) -> list[float]:
    """The flow in m³/s of one pump, of two, and so on, with the well at a level."""
    if keys.curve and keys.pump_flow_l_s is None:
        flows = [duty.flow for duty in pumping_from(keys, level).duties().values()]
        if flows[0] <= 0:
            raise ValueError("the pumps cannot lift to the delivery level")
        return flows
    each = (keys.pump_flow_l_s or sheet["Q_in"] / keys.duty_pumps) / 1000
    return [each * count for count in range(1, keys.duty_pumps + 1)]


def find_levels(keys: StationKeys, sheet: Sheet, site: Site) -> Well:
    """The start and stop levels. They are found for the flows with the well full: the maximum."""
    spacing = sheet.minimum("sewer.start_spacing")
    highest = site.inlet - _OVERSHOOT_M - sheet.minimum("sewer.well_level")
    top = highest if keys.stop_level_m is None else keys.stop_level_m
    for _ in range(_ITERATIONS):
        flows = flows_at(keys, sheet, top)
        rises = list(itertools.accumulate(_heights(keys, flows, spacing)))
        stop = highest - rises[-1] if keys.stop_level_m is None else keys.stop_level_m
        starts = keys.start_levels_m or [round(stop + rise, 6) for rise in rises]
        top = starts[-1]
    staggered = keys.method == "lg007"
    return Well(flows, starts, [round(stop + staggered * (s - starts[0]), 6) for s in starts])


def write_well(keys: StationKeys, sheet: Sheet, site: Site, well: Well) -> None:
    """Record the volumes by every method, and the levels. Check the levels."""
    starts = sheet.input("N", Text("Starts allowed"), "starts_per_h")
    area = sheet.input("S", Text("Plan area"), "area_m2")
    sheet.calculate("T_c", Text("Shortest cycle"), "s", "3600 / N")
    _write_guideline_volumes(keys, sheet, well.flows[0])
    exact = wet_well.exact_volumes(well.flows, starts)
    report = wet_well.baciacavallo_volumes(well.flows, starts)
    name = Text("Volume by Baciacavallo §3")
    sheet.step("W_B", name, sum(report), "m³", clause="Baciacavallo §3", note=Text("see the table"))
    note = Text("the smallest volume that limits the starts at every inflow, with one stop level")
    sheet.step("W_e", Text("Exact volume"), sum(exact), "m³", note=note)
    origin: Origin = "computed" if keys.stop_level_m is None else "typed"
    stop = sheet.given("z_stop", Text("Stop level"), well.stops[0], "m", origin)
    origin = "typed" if keys.start_levels_m else "computed"
    sheet.given("z_top", Text("Highest start level"), well.starts[-1], "m", origin)
    sheet.calculate("h_u", Text("Working depth"), "m", "z_top - z_stop")
    sheet.calculate("W", Text("Volume adopted"), "m³", "S * h_u", clause="LG 007 (8.9)")
    sheet.parameter("h_s", "sewer.submergence_m", "submergence_m")
    sheet.calculate("z_f", Text("Floor level"), "m", "z_stop - h_s")
    _write_site(keys, sheet, site)
    heights = [high - low for low, high in itertools.pairwise([stop, *well.starts])]
    flows, volumes = [1000 * flow for flow in well.flows], [area * each for each in heights]
    rows = zip(itertools.count(1), flows, exact, report, volumes, well.starts, well.stops)
    sheet.tabulate("levels", Text("Volumes and levels"), _COLUMNS, rows)
    if len(heights) > 1:
        sheet.check("sewer.start_spacing", min(heights[1:]))


def _heights(keys: StationKeys, flows: list[float], spacing: float) -> list[float]:
    """The height from each level to the next, rounded up to the centimetre."""
    if keys.method == "lg007":
        first = wet_well.single_pump_volume(flows[0], keys.starts_per_h)
        volumes = [first / (len(flows) if keys.rotation else 1)] + [0.0] * (len(flows) - 1)
    else:
        method = wet_well.exact_volumes if keys.method == "exact" else wet_well.baciacavallo_volumes
        volumes = method(flows, keys.starts_per_h)
    return [max(math.ceil(round(100 * w / keys.area_m2, 6)) / 100, spacing) for w in volumes]


def _write_guideline_volumes(keys: StationKeys, sheet: Sheet, flow: float) -> None:
    sheet.step("Q_1", Text("Maximum flow of one pump"), 1000 * flow, "l/s")
    one, name = wet_well.single_pump_volume(flow, sheet["N"]), Text("Volume for one pump")
    sheet.step("W_1", name, one, "m³", "T_c * Q_1 / 4000", clause="LG 007 (8.6)")
    if keys.duty_pumps == 1:
        return
    spacing = sheet.given_minimum(
        "Delta_H", Text("Spacing of the levels"), "sewer.start_spacing", "m"
    )
    for symbol, name, turns, first, clause in (
        ("W_s", Text("Volume with staggered stops"), False, "W_1", "LG 007 (8.7)"),
        ("W_r", Text("Volume with pumps in rotation"), True, "W_1 / n", "LG 007 (8.8)"),
    ):
        volume = wet_well.staggered_volume(one, keys.duty_pumps, spacing, keys.area_m2, turns)
        sheet.step(symbol, name, volume, "m³", f"{first} + (n - 1) * Delta_H * S", clause=clause)


def _write_site(keys: StationKeys, sheet: Sheet, site: Site) -> None:
    origin: Origin = "result" if keys.at else "typed"
    if site.ground <= sheet["z_top"] or site.inlet < sheet["z_f"]:
        raise ValueError("the water must stay below the ground, and the inlet above the floor")
    if not math.isnan(site.ground):
        sheet.given("z_g", Text("Ground level"), site.ground, "m", origin, note=keys.at or "")
        sheet.calculate("h_t", Text("Depth of the well"), "m", "z_g - z_f", clause="LG 007 §8.2.1")
    if math.isnan(site.inlet):
        sheet.needs("sewer.well_level", "inlet_invert_m")
        return
    sheet.given("z_in", Text("Invert of the inlet"), site.inlet, "m", origin, note=keys.at or "")
    drop = sheet.calculate("h_d", Text("Drop from the inlet"), "m", "z_in - z_top")
    sheet.check("sewer.well_level", round(drop, 6))
