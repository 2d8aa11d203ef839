"""The EPANET model of one scenario."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass

import pandas as pd

from hydrolink.core.model import Model
from hydrolink.core.offloading import Offloadable
from hydrolink.core.results import Assumption
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, HOUR
from hydrolink.engines.epanet.inventory import Demand
from hydrolink.rules.pack import Pack
from hydrolink.study.zones import daily_pattern_assumption
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.changes import Changes
from hydrolink.water.model.consumption import Consumption
from hydrolink.water.model.editor import Editor
from hydrolink.water.model.loads import apply_loads
from hydrolink.water.model.zones import PlacedZone, place_zones
from hydrolink.water.schema.demand import WaterDemand
from hydrolink.water.schema.scenario import WaterScenario


@dataclass(frozen=True)
class BuiltScenario(Offloadable):
    """A scenario's model, with what the checks need to know of how it was made.

    ``served`` are the junctions that have customers, even if these draw nothing in this case.
    ``set_flows`` is what each flow valve is asked to pass, in l/s. ``never_drawing`` are the served
    junctions whose only demands have a pattern of all zeros.
    """

    spec: WaterScenario
    model: Model
    zones: dict[str, PlacedZone]
    served: set[str]
    set_flows: dict[str, float]
    assumptions: list[Assumption]
    never_drawing: Sequence[str] = ()


def build_scenario(
    base: BaseModel, demand: WaterDemand | None, scenario: WaterScenario, pack: Pack
) -> BuiltScenario:
    """Apply a scenario to the base model. One that changes nothing leaves the file as it is."""
    editor = Editor(base.model, base.inventory)
    duration = base.inventory.times["duration"]
    if scenario.duration_h is not None:
        editor.set_duration(duration := round(scenario.duration_h * HOUR))
    zones: dict[str, PlacedZone] = {}
    set_flows = dict(base.valve_flows)
    assumptions = []
    supplies = base.junction_supplies or base.valve_supplies
    if demand or supplies or scenario.case != "as_is" or any(c.zones for c in scenario.changes):
        zones = place_zones(demand, base, pack, scenario.year)
        # A run shorter than a day might miss the hour that its case is about, so it is steady.
        steady = duration == 0 or (duration < DAY - HOUR and scenario.case != "as_is")
        set_flows |= apply_loads(editor, base, zones, scenario, pack, steady)
        if steady and duration:
            held = Text("constant, at the flow of the case")
            assumptions.append(Assumption(Text("Demand in runs shorter than a day"), held))
        if not steady and any(zone.spec.pattern is None for zone in zones.values()):
            assumptions.append(daily_pattern_assumption(pack))
    steps = (step for zone in zones.values() for step in zone.flows.steps)
    if scenario.year and not any(step.symbol in ("y", "r_d") for step in steps):
        name = Text("Demand in {year}", year=str(scenario.year))
        assumptions.append(Assumption(name, Text("as given, with no growth")))
    changes = Changes(editor, base.network, scenario, set_flows)
    changes.apply()
    assumptions += _set_demand_model(editor, scenario, pack)
    use = Consumption(base.inventory.patterns)
    served = _drawing(base.inventory.demands, use) - _zoned(zones, everywhere=True)
    served |= _drawing(editor.demands, use) | _zoned(zones) | set(base.junction_supplies)
    if (model := editor.finish()) == base.model:
        model = base.model
    assumptions += changes.assumptions
    idle = [node for node, each in editor.demands.items() if use.never_draws(each)]
    return BuiltScenario(scenario, model, zones, served, changes.set_flows, assumptions, idle)


def inhabitants(built: BuiltScenario, base: BaseModel) -> tuple[pd.Series, bool]:
    """The population at each node, NaN if unknown, and whether any is estimated from a flow.

    A node has its share of its zones' population. It keeps its own population if it is in no zone,
    or if the zone's population is only an estimate.
    """
    own = base.network.nodes["population"]
    placed = [(zone, zone.shares) for zone in built.zones.values()]
    for node, names in base.junction_supplies.items():
        placed += [(built.zones[name], pd.Series({node: 1.0})) for name in names]
    placed = [
        (zone, shares)
        for zone, shares in placed
        if len(shares) and not (zone.estimated and own[shares.index].sum() > 0)
    ]
    if not placed:
        return own, False
    people = pd.concat([shares * zone.flows["P"] for zone, shares in placed]).groupby(level=0).sum()
    return people.reindex(own.index).fillna(own), any(zone.estimated for zone, _ in placed)


def _drawing(demands: dict[str, list[Demand]], use: Consumption) -> set[str]:
    return {node for node, each in demands.items() if any(map(use.has_customers, each))}


def _zoned(zones: dict[str, PlacedZone], everywhere: bool = False) -> set[str]:
    return {
        node
        for zone in zones.values()
        for node, share in zone.shares.items()
        if everywhere or share
    }


def _set_demand_model(editor: Editor, scenario: WaterScenario, pack: Pack) -> list[Assumption]:
    required = scenario.required_pressure_m
    if scenario.demand_model == "demand_driven":
        editor.set_demand_model(None)
        return []
    if scenario.demand_model is None and required is None:
        return []
    editor.settle_demands()
    if required is not None:
        editor.set_demand_model(required)
    elif not editor.inventory.pressure_driven:
        rule = pack.rules["water.pressure_min"]
        editor.set_demand_model(required := max(rule.limits.warn_below, 0.1))
        return [Assumption(Text("Pressure for full demand"), required, "m", rule.clause)]
    return []
