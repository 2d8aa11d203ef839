"""The checks of a sewer's run, of its nodes and of its conduits."""

from __future__ import annotations

from collections.abc import Collection
from dataclasses import replace

import pandas as pd

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import ALL_SCENARIOS, NETWORK, Status
from hydrolink.core.results import Network, ScenarioResult
from hydrolink.core.shapes import OPEN_SHAPES
from hydrolink.core.text import Text
from hydrolink.engines.swmm.inventory import CONDUITS
from hydrolink.engines.swmm.readings import continuity_errors
from hydrolink.rules import bounds
from hydrolink.rules.elements import DAMP, DRY_L_S, is_wet
from hydrolink.rules.judge import Judge, untested
from hydrolink.rules.pack import Pack
from hydrolink.rules.selected import check_selected
from hydrolink.sewer.audit.balance import MAX_UNSETTLED_PCT
from hydrolink.sewer.audit.physics import LEVELS, RAISED_RIM
from hydrolink.sewer.model.direction import draining_backwards
from hydrolink.sewer.model.paths import as_flowing
from hydrolink.sewer.model.roles import SEWERS
from hydrolink.sewer.structure_checks import check_overflows, check_stations, check_unseen

_MIN_FLOOD_M3 = 0.1
_ENOUGH_CYCLES = 20
_CLEANSING = {
    "sewer.velocity_mean": ("combined", "foul"),
    "sewer.self_cleansing_combined": ("combined",),
    "sewer.self_cleansing_foul": ("foul",),
}
_IN_RAIN = {
    "sewer.filling": ("combined", "storm", "outlet"),
    "sewer.velocity_max_storm": ("combined", "storm"),
    "sewer.outlet_velocity": ("outlet",),
    "sewer.overflow_volume": ("overflow",),
}


def is_unsettled(scenario: ScenarioResult, pack: Pack) -> bool:
    """Whether a steady run is too short for its tanks to fill, or for its pumps to cycle.

    SWMM's continuity error grows while water backs up in a submerged inlet, and falls again as
    the well empties. So the error is reliable only over several pump cycles.
    """
    facts, nodes, links = scenario.facts, scenario.nodes, scenario.links
    if "steady_continuity_pct" not in facts:
        return False
    idle = nodes[(nodes["pumps_running_max"] == 0) & (nodes["inflow_max_l_s"] > DRY_L_S)]
    rising = idle["head_max_time_s"] >= facts["duration_s"] - facts["routing_step_s"]
    starts = links.groupby("from_node")["starts"].max()
    strictest = pack.rules["sewer.continuity"].limits.warn_above
    has_error = abs(facts["steady_continuity_pct"]) > strictest
    return bool(
        max(facts["still_filling_pct"], facts.get("still_draining_pct", 0)) > MAX_UNSETTLED_PCT
        or rising.any()
        or (has_error and (starts < _ENOUGH_CYCLES).any())
    )


def check_scenario(
    scenario: ScenarioResult, network: Network, lined: pd.Series, pack: Pack
) -> Findings:
    """The findings of one simulated scenario. ``lined`` says which inverts are lined in it."""
    judge = Judge(pack, scenario.name, scenario.case, scenario.inconclusive_reason, scenario.audit)
    if scenario.nodes.empty:
        judge.state("sewer.continuity", *NETWORK, Status.FAIL)
        return judge.findings
    for part, error in continuity_errors(scenario.facts).items():
        judge.check("sewer.continuity", "network", part, abs(error))
    nodes = scenario.nodes.join(network.nodes[["standby_pumps"]])
    links = scenario.links.join(
        network.links[["role", "pumped", "flushed", "starts_per_h"]]
    ).assign(lined=lined)
    _check_flooding(judge, nodes, links, scenario)
    conduits = links.dropna(subset="filling_max")
    gravity = conduits[conduits["role"].isin(SEWERS)]
    # An open channel has no crown, but filling at mid-length can hide water above its banks.
    topped = gravity[~gravity["shape"].isin(OPEN_SHAPES) | (gravity["surcharge_m"] > 0)]
    _check_surcharge(judge, topped, nodes, scenario.facts["dynamic_wave"])
    simulated = _flow_findings(judge, conduits) + check_selected("sewer", scenario, network, pack)
    uniform = gravity.dropna(subset="filling_uniform")
    speed = uniform["velocity_uniform_m_s"]
    uniform = uniform.assign(
        filling_max=uniform["filling_uniform"], velocity_max_m_s=speed, velocity_min_m_s=speed
    )
    if len(uniform):
        selected = check_selected("sewer", replace(scenario, links=uniform), network, pack)
        built_in = [name for name in selected.distinct("rule") if not pack.is_own(name)]
        _check_uniform_flow(
            judge, simulated, _flow_findings(judge, uniform) + selected.where(rule=built_in)
        )
    check_overflows(judge, links, is_wet(scenario))
    check_stations(judge, nodes, as_flowing(links, network.links.get("backwards")), scenario.facts)
    return judge.findings + simulated


def check_across(scenarios: Collection[ScenarioResult], network: Network, pack: Pack) -> Findings:
    """The findings that belong to no scenario, and the rules whose scenario was not run."""
    links, cases = network.links, {scenario.case for scenario in scenarios}
    roles = set(links.loc[links["type"].isin(CONDUITS) | (links["role"] == "overflow"), "role"])
    moved = (entry for each in scenarios for entry in each.audit if entry.test == LEVELS.id)
    design = Judge(pack, audit=dict.fromkeys(moved))
    flowing = as_flowing(links, draining_backwards(network, scenarios))
    design.check_column("sewer.slope", flowing[links["role"].isin(SEWERS)], "slope_pct")
    needed = {**_CLEANSING, "sewer.overflow_dry": ("overflow",)}
    rules = [rule for rule, where in needed.items() if roles.intersection(where)]
    rules += ["sewer.standby"] * bool((links["type"] == "pump").any())
    judge = Judge(pack, ALL_SCENARIOS)
    if not any(map(is_wet, scenarios)):
        note = Text("needs a scenario with the case {case}", case="storm")
        if "storm" in cases:
            note = Text("no runoff enters the network in the storm")
        for rule in (rule for rule, where in _IN_RAIN.items() if roles.intersection(where)):
            judge.missing(rule, *NETWORK, note)
    if "overflow" in roles and "dilution" not in cases:
        note = Text("needs a scenario with the case {case}", case="dilution")
        judge.missing("sewer.overflow_dilution", *NETWORK, note)
    for name in links.index[(links["type"] == "weir") & (links["role"] == "")]:
        note = Text("needs its role, overflow or regulator, among the network's attributes")
        judge.missing("sewer.overflow_dilution", "weir", name, note)
    for name in links.index[links["may_be_gravity"]]:
        note = Text("it is treated as a rising main, but may run by gravity: needs its role")
        judge.missing("sewer.filling", links.at[name, "type"], name, note)
    check_unseen(judge, flowing, scenarios)
    return design.findings + judge.findings + untested(pack, rules, cases)


def _check_flooding(
    judge: Judge, nodes: pd.DataFrame, links: pd.DataFrame, scenario: ScenarioResult
) -> None:
    """Flooding at each node, including the flooding that SWMM's statistics leave out."""
    facts = scenario.facts
    rule, inside = "sewer.flooding", nodes[nodes["type"] != "outfall"]
    dead_end = ~inside.index.isin(links["from_node"]) & (inside["type"] != "storage")
    vanishes = dead_end & (inside["inflow_max_l_s"] > 0) & (not facts["dynamic_wave"])
    judged = inside.assign(flood=inside["flood_volume_m3"].mask(vanishes))
    allowed = judge.pack.rules[rule].limits.fail_above
    for entry in (entry for entry in scenario.audit if entry.test == RAISED_RIM.id and entry.note):
        # The volume leaves out the water that stands between the ground and the raised rim.
        over = judged[judged.index.isin(entry.elements or ()) & (judged["flood"] <= allowed)]
        for name, node in over.iterrows():
            judge.state(rule, node["type"], name, Status.FAIL, entry.note, node["head_max_time_s"])
        judged = judged.drop(over.index)
    note = Text("no link leaves it, and this routing treats it as an outfall")
    judge.check_column(rule, judged, "flood", time="flood_max_time_s", missing=note)
    early = facts["flood_volume_m3"]
    if facts["warm_up_s"] and early > _MIN_FLOOD_M3 and not inside["flood_volume_m3"].any():
        note = Text("{volume:,.1f} m³ flood before the results begin", volume=early)
        judge.state(rule, *NETWORK, Status.WARN, note)


def _check_surcharge(
    judge: Judge, conduits: pd.DataFrame, nodes: pd.DataFrame, dynamic_wave: bool
) -> None:
    """Only dynamic wave routing includes backwater, so only it can show no surcharge."""
    rule = "sewer.surcharge"
    if not (dynamic_wave or conduits.empty):
        judge.missing(rule, *NETWORK, Text("needs routing by dynamic wave"))
        conduits = conduits[conduits["surcharge_m"] > 0]
    # A junction that is given no depth ends at the highest crown, so the water cannot rise higher.
    flooded, above = nodes.index[nodes["flood_volume_m3"] > 0], conduits["surcharge_m"]
    capped = (above == 0) & (
        conduits["from_node"].isin(flooded) | conduits["to_node"].isin(flooded)
    )
    note = Text("its manhole floods at the crown: needs the ground level")
    judged = conduits.assign(above=above.mask(capped))
    judge.check_column(rule, judged, "above", time="surcharge_time_s", missing=note)


def _flow_findings(settings: Judge, conduits: pd.DataFrame) -> Findings:
    """The findings on wear and self-cleansing, from simulated or from uniform flow."""
    judge = Judge(
        settings.pack,
        settings.scenario,
        settings.case,
        settings.inconclusive_reason,
        settings.audit,
    )
    # An empty conduit shows nothing about wear.
    empty = (conduits["flow_max_l_s"] < DRY_L_S) & (conduits["filling_max"] < DAMP)
    role = conduits["role"]
    _check_unlined(judge, conduits[role.isin(SEWERS) & ~empty])
    for rule, roles in _CLEANSING.items():
        if judge.applies(rule):
            _check_cleansing(judge, rule, conduits[role.isin(roles)])
    return judge.findings


def _check_unlined(judge: Judge, conduits: pd.DataFrame) -> None:
    """If the lining is unknown, a conduit passes at the unlined limit, or is not evaluated."""
    rule, speed = "sewer.velocity_max_unlined", conduits["velocity_max_m_s"]
    unknown = conduits["lined"].isna() & (speed > judge.pack.rules[rule].limits.warn_above)
    judged = conduits.assign(speed=speed.mask(unknown))[conduits["lined"].ne(True)]
    note = Text("it is too fast for an unlined invert: needs its material, or 'lined'")
    judge.check_column(rule, judged, "speed", time="flow_max_time_s", missing=note)


def _check_cleansing(judge: Judge, rule: str, conduits: pd.DataFrame) -> None:
    dry, pumped = conduits["flow_max_l_s"] < DRY_L_S, conduits["pumped"]
    for name, kind in conduits.loc[dry & ~pumped, "type"].items():
        judge.not_applicable(rule, kind, name, Text("it carries no flow in this scenario"))
    speed = conduits["velocity_max_m_s"].where(pumped, conduits["velocity_min_m_s"]).mask(dry)
    note = Text("the pumps upstream did not run: lengthen duration_h")
    flushed = conduits["flushed"].eq(True) & (speed < bounds.minimum(judge, rule))
    for name, slow in speed[flushed].items():
        relies = Text("at {speed:.2f} m/s it relies on flushing", speed=slow)
        judge.state(rule, conduits.at[name, "type"], name, Status.WARN, relies)
    judged = conduits.assign(speed=speed)[(~dry | pumped) & ~flushed]
    judge.check_column(rule, judged, "speed", missing=note)


def _check_uniform_flow(judge: Judge, simulated: Findings, uniform: Findings) -> None:
    """Report the conduits that meet a rule in the simulation, but fail it in uniform flow."""
    met = {(f.rule, f.element_id) for f in simulated if f.status in (Status.PASS, Status.WARN)}
    failing = {
        finding.element_id: finding
        for finding in uniform
        if finding.status is Status.FAIL and (finding.rule, finding.element_id) in met
    }
    for name, finding in failing.items():
        figures = {"value": finding.value, "unit": finding.unit, "limit": finding.limit}
        note = Text("uniform flow gives {value:.2f} {unit}, against {limit:g}", **figures)
        judge.state("sewer.uniform_flow", "conduit", name, Status.FAIL, note)
    if uniform and not failing:
        judge.state("sewer.uniform_flow", *NETWORK, Status.PASS)
