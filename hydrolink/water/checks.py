"""The checks of a pressurised network that a pack cannot write as an expression."""

from __future__ import annotations

from collections.abc import Collection, Sequence

import numpy as np
import pandas as pd

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import ALL_SCENARIOS, NETWORK, Status
from hydrolink.core.results import Network, ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import DAY
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack
from hydrolink.rules.selected import check_selected


def check_scenario(scenario: ScenarioResult, network: Network, pack: Pack) -> Findings:
    """The findings of one simulated scenario."""
    judge = Judge(pack, scenario.name, scenario.case, scenario.inconclusive_reason, scenario.audit)
    unstable = scenario.facts.get("unstable_steps")
    note = Text("EPANET converged only by freezing the links' states") if unstable else ""
    judge.state("water.convergence", *NETWORK, Status.WARN if unstable else Status.PASS, note)
    if scenario.nodes.empty:
        return judge.findings
    nodes, links = scenario.nodes, scenario.links
    junctions = nodes[nodes["type"] == "junction"]
    _check_connection(judge, junctions)
    if not junctions["served"].any():
        judge.missing("water.pressure_min", *NETWORK, Text("no junction has demand"))
    _check_delivery(judge, junctions, links, scenario.facts["pressure_driven"])
    _check_tanks(judge, nodes[nodes["type"] == "tank"], scenario)
    _check_pumps(judge, links[links["type"] == "pump"])
    return judge.findings + check_selected("water", scenario, network, pack)


def check_across(
    scenarios: Collection[ScenarioResult], network: Network, pack: Pack, complete: bool
) -> Findings:
    """The findings that span scenarios. ``complete`` is false if some were left out."""
    reason = next(filter(None, (scenario.inconclusive_reason for scenario in scenarios)), "")
    audit = [entry for scenario in scenarios for entry in scenario.audit]
    judge = Judge(pack, ALL_SCENARIOS, inconclusive_reason=reason, audit=audit)
    cases = {scenario.case for scenario in scenarios}
    solved = [scenario for scenario in scenarios if not scenario.nodes.empty]
    peak, low = _missing_cases(cases, network)
    if peak:
        judge.missing("water.pressure_min", *NETWORK, peak)
        judge.missing("water.velocity_max", *NETWORK, peak)
    if low and any(scenario.nodes["served"].any() for scenario in solved):
        judge.missing("water.pressure_max", *NETWORK, low)
    if not complete:
        judge.missing("water.pressure_swing", *NETWORK, Text("needs every scenario of the study"))
    elif sum(scenario.facts["steps"] for scenario in solved) < 2:
        note = Text("needs several scenarios, or a run over time")
        judge.missing("water.pressure_swing", *NETWORK, note)
    elif judge.applies("water.pressure_swing"):
        note = Text("it is disconnected")
        judge.check_column("water.pressure_swing", _swings(solved), "swing", missing=note)
        if peak or low:
            judge.missing("water.pressure_swing", *NETWORK, peak or low)
    return judge.findings


def _swings(scenarios: Sequence[ScenarioResult]) -> pd.DataFrame:
    """The range of head over all the scenarios, at each node that is served in any."""
    worst = {"type": "first", "served": "any", "head_max_m": "max", "head_min_m": "min"}
    nodes = scenarios[0].nodes[list(worst)]
    for scenario in scenarios[1:]:
        both = pd.concat([nodes, scenario.nodes[list(worst)]])
        nodes = both.groupby(level=0, sort=False).agg(worst)
    return nodes[nodes["served"]].assign(swing=lambda own: own["head_max_m"] - own["head_min_m"])


def _missing_cases(cases: set[str], network: Network) -> tuple[str, str]:
    """Two notes: if no scenario has the maximum demand, and if none has the minimum. Else empty.

    A network of mains only is designed for the peak day. The case ``as_is`` counts as both.
    """
    mains_only = not (network.links["role"] == "distribution").any()
    ends = ["peak_day", "peak_hour"] if mains_only else ["peak_hour"], ["night", "static"]
    peak, low = (
        ""
        if cases & {"as_is", *needed}
        else Text("needs a scenario with the case {case}", case=needed[0])
        for needed in ends
    )
    return peak, low


def _check_connection(judge: Judge, junctions: pd.DataFrame) -> None:
    """A junction with no demand may be disconnected for a time, such as behind a stopped pump."""
    share, served = junctions["disconnected_pct"], junctions["served"]
    disconnected = junctions[
        (share == 100) | ((share > 0) & (served | (junctions["undelivered_max_l_s"] > 0)))
    ]
    for name, row in disconnected.iterrows():
        status, note = Status.FAIL, Text("it is disconnected")
        if not row["served"]:
            status, note = Status.WARN, Text("it is disconnected, and has no demand")
        judge.state(
            "water.disconnected", "junction", name, status, note, row["disconnected_time_s"]
        )
    if disconnected.empty:
        judge.state("water.disconnected", *NETWORK, Status.PASS)


def _check_delivery(
    judge: Judge, junctions: pd.DataFrame, links: pd.DataFrame, pressure_driven: bool
) -> None:
    """Demands and flow valves. A demand-driven run always delivers to connected junctions."""
    short = junctions["undelivered_max_l_s"] > 0
    judged = junctions[short | (junctions["served"] & pressure_driven)]
    judge.check_column(
        "water.undelivered", judged, "undelivered_max_l_s", time="undelivered_time_s"
    )
    valves = links[links["flow_set_l_s"] > 0]
    # A valve that closes for a time, such as at a full tank, is checked at its maximum flow.
    stops = valves["flow_min_l_s"] < 1e-3 * valves["flow_set_l_s"]
    passed = valves["flow_min_l_s"].mask(stops, valves["flow_max_l_s"])
    passed = passed.mask(valves["flow_l_s"] < 0, 0)  # EPANET lets it flow backwards.
    shortfall = (100 * (1 - passed / valves["flow_set_l_s"])).clip(lower=0)
    judge.check_column("water.valve_flow", valves.assign(shortfall=shortfall), "shortfall")
    if "loss_design_m" in valves:
        judge.check_column(
            "water.valve_head", valves.dropna(subset="loss_design_m"), "loss_design_m"
        )


def _check_tanks(judge: Judge, tanks: pd.DataFrame, scenario: ScenarioResult) -> None:
    tanks = tanks.assign(
        above_minimum=tanks["pressure_min_m"] - tanks["level_low_m"],
        gain=_gain_over_whole_days(scenario.series["level_m"]),
    )
    if scenario.facts["duration_s"] < DAY:
        # A shorter run can show that a tank empties, but not that it does not.
        empty = tanks["above_minimum"] < judge.pack.rules["water.tank_empty"].limits.warn_below
        tanks = tanks.assign(above_minimum=tanks["above_minimum"].where(empty), gain=np.nan)
    note, when = Text("needs a duration of at least 24 h"), "pressure_min_time_s"
    judge.check_column("water.tank_empty", tanks, "above_minimum", time=when, missing=note)
    judge.check_column("water.tank_recovery", tanks, "gain", missing=note)


def _gain_over_whole_days(levels: pd.DataFrame) -> pd.Series:
    """Each tank's last level, minus its level at the same hour on the first day."""
    times = levels.index.to_numpy()
    first = [np.interp(times[-1] % DAY, times, levels[tank]) for tank in levels]
    return levels.iloc[-1] - np.array(first)


def _check_pumps(judge: Judge, pumps: pd.DataFrame) -> None:
    for name, pump in pumps.iterrows():
        where = "water.pump_curve", "pump", name
        if pd.notna(pump["off_curve_time_s"]):
            note = Text("it cannot give the head, or runs past the end of its curve")
            judge.state(*where, Status.FAIL, note, pump["off_curve_time_s"])
        elif pump["flow_max_l_s"] > 0:
            judge.state(*where, Status.PASS)
        else:
            judge.not_applicable(*where, Text("it carries no flow in this scenario"))
