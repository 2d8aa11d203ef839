"""The demands of one scenario: each zone's flow in its case, put on junctions and valves."""

from __future__ import annotations

import functools
from typing import NamedTuple

import pandas as pd

from hydrolink.core.numerics.patterns import stretched
from hydrolink.engines.epanet.inventory import Demand
from hydrolink.rules.pack import Pack
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.consumption import Consumption
from hydrolink.water.model.editor import Editor
from hydrolink.water.model.zone_flows import CASE_FLOWS
from hydrolink.water.model.zones import PlacedZone
from hydrolink.water.schema.scenario import WaterScenario


class _Load(NamedTuple):
    """A zone's flow: the design value of the case, and the mean and pattern of its day."""

    design_l_s: float
    daily_l_s: float
    hourly: list[float] | None


def apply_loads(
    editor: Editor,
    base: BaseModel,
    zones: dict[str, PlacedZone],
    scenario: WaterScenario,
    pack: Pack,
    steady: bool,
) -> dict[str, float]:
    """Replace the junctions' demands, and give the flow of each valve that supplies zones."""
    case = "mean" if scenario.case == "as_is" else scenario.case
    loads = {name: _load(zone, case, steady, pack) for name, zone in zones.items()}
    fixed = _change_zones(loads, scenario)
    use = Consumption(base.inventory.patterns)
    for node in (node for zone in zones.values() for node in zone.shares.index):
        editor.demands[node] = use.inflows(base.inventory.demands.get(node, ()))
    pattern_of = functools.cache(editor.daily_pattern)

    def draw(node: str, load: _Load, share: float) -> None:
        if flow := share * load.daily_l_s:
            pattern = pattern_of(tuple(load.hourly)) if load.hourly else ""
            editor.demands[node] = [*editor.demands.get(node, ()), Demand(flow, pattern)]

    existing = base.use_l_s.to_dict()
    for name, zone in zones.items():
        scaled = zone.own_patterns and not steady and case in ("mean", "peak_day")
        for node, share in zone.shares.items():
            own = use.of(base.inventory.demands.get(node, ()))
            if scaled and name not in fixed and existing[node] > 0 and any(d.pattern for d in own):
                factor = share * loads[name].daily_l_s / existing[node]
                editor.demands[node] += [Demand(flow * factor, pattern) for flow, pattern in own]
            else:
                draw(node, loads[name], share)
    for node, names in base.junction_supplies.items():
        for name in names:
            draw(node, loads[name], 1)
    return {
        valve: sum(loads[name].design_l_s for name in names)
        for valve, names in base.valve_supplies.items()
    }


def _load(zone: PlacedZone, case: str, steady: bool, pack: Pack) -> _Load:
    """In a run over time, the peak hour is the maximum of a peak day.

    The night flow is the minimum of a mean day.
    """
    design = zone.flows[CASE_FLOWS[case]] if case in CASE_FLOWS else 0.0
    if steady or design == 0:
        return _Load(design, design, None)
    hourly = zone.spec.pattern or pack.value("water.daily_pattern")
    daily = zone.flows["Q_g" if case.startswith("peak") else "Q_a"]
    if case in ("mean", "peak_day"):
        return _Load(design, daily, [value * len(hourly) / sum(hourly) for value in hourly])
    if (design > daily) != (case == "peak_hour"):
        return _Load(design, design, None)
    return _Load(design, daily, stretched(hourly, design / daily))


def _change_zones(loads: dict[str, _Load], scenario: WaterScenario) -> set[str]:
    """Apply the scenario's changes to zones, and name those that now have a constant flow."""
    fixed = set()
    table = pd.DataFrame(index=list(loads))
    for change in scenario.changes:
        for name in change.pick(table) if change.zones else ():
            if (flow := change.demand_l_s) is not None:
                loads[name] = _Load(flow, flow, None)
                fixed.add(name)
            if (factor := change.demand_factor) is not None:
                design, daily, hourly = loads[name]
                loads[name] = _Load(design * factor, daily * factor, hourly)
    return fixed
