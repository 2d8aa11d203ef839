"""The checks of a sewer's simulated overflows, pumps, rising mains and wet wells."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping
from typing import Any

import pandas as pd

from hydrolink.core.findings import Status
from hydrolink.core.results import ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.formulas.friction import velocity
from hydrolink.rules import bounds
from hydrolink.rules.judge import Judge
from hydrolink.sewer.model.roles import SEWERS

_SAME_SIZE = 0.95
"""Two pumps count as the same size if the ratio of their capacities is at least this."""
_COARSE_STEP_S = 5
_STILL_M_S = 0.2
"""The water in an idle main oscillates at less than this velocity."""


def check_overflows(judge: Judge, links: pd.DataFrame, wet: bool) -> None:
    """When each overflow starts to spill, and how much."""
    overflows = links[links["role"] == "overflow"]
    no_load = Text("needs the foul flow that reaches it")
    volume = overflows["volume_m3"]
    dry = overflows.assign(spilt=volume.where((volume > 0) | (overflows["foul_mean_l_s"] > 0)))
    judge.check_column(
        "sewer.overflow_dry", dry, "spilt", time="spill_start_time_s", missing=no_load
    )
    if wet:
        judge.check_column("sewer.overflow_volume", overflows, "volume_m3")
    for name, link in overflows.iterrows():
        where = "sewer.overflow_dilution", link["type"], name
        start, mean = link["spill_start_l_s"], link["foul_mean_l_s"]
        if not mean > 0:
            judge.missing(*where, no_load)
        elif not math.isnan(start):
            figures = {"flow": start, "mean": mean, "volume": link["volume_m3"]}
            note = Text(
                "it starts at {flow:.1f} l/s (mean {mean:.1f}) and spills {volume:,.1f} m³",
                **figures,
            )
            judge.check(*where, start / mean, time_s=link["spill_start_time_s"], note=note)
        else:
            status = Status.PASS if judge.case == "dilution" else Status.NOT_APPLICABLE
            judge.state(*where, status, Text("it does not spill in this scenario"))


def check_stations(
    judge: Judge, nodes: pd.DataFrame, links: pd.DataFrame, facts: Mapping[str, Any]
) -> None:
    """Starts, rising mains, standby and top levels."""
    pumps = links[links["type"] == "pump"]
    for name, pump in pumps.iterrows():
        _check_starts(judge, name, pump, facts)
    for name, main in links[links["role"] == "rising_main"].iterrows():
        where = "sewer.main_velocity", main["type"], name
        if math.isnan(main["flow_one_pump_l_s"]) and main["velocity_max_m_s"] < _STILL_M_S:
            judge.not_applicable(*where, Text("it carries no flow in this scenario"))
            continue
        flow = main["flow_one_pump_l_s"] / 1000 / main["barrels"]
        speed = velocity(flow, main["diameter_mm"] / 1000)
        note = Text("needs a round main, and a time at which one pump runs alone")
        judge.check(*where, speed, note=note if math.isnan(speed) else "")
    inlets = (
        links[links["role"].isin([*SEWERS, "throttle"])].groupby("to_node")["invert_to_m"].min()
    )
    for name, well in nodes[nodes["pumps"] > 0].iterrows():
        _check_standby(judge, name, well, pumps[pumps["from_node"] == name])
        _check_level(judge, name, well, inlets.get(name))


def check_unseen(judge: Judge, links: pd.DataFrame, scenarios: Collection[ScenarioResult]) -> None:
    """Report what no scenario can check: a missing rising main, or pumps that never run."""
    mains = links.loc[links["role"] == "rising_main", "from_node"]
    solved = [scenario.links for scenario in scenarios if not scenario.links.empty]
    for _, pumps in links[links["type"] == "pump"].groupby("from_node", sort=False):
        for name in pumps.index[~pumps["to_node"].isin(mains)][:1]:
            note = Text("the model has no rising main for it")
            judge.missing("sewer.main_velocity", "pump", name, note)
        if solved and not any(run.loc[pumps.index, "flow_max_l_s"].any() for run in solved):
            note = Text("no pump of its well runs in any scenario")
            judge.missing("sewer.pump_starts", "pump", pumps.index[0], note)


def _check_level(judge: Judge, name: str, well: pd.Series, inlet: float | None) -> None:
    """Until a pump starts the water is still rising, so the level can fail but not pass."""
    rule = "sewer.well_level"
    where = rule, well["type"], name
    if inlet is None:
        judge.not_applicable(*where, Text("no gravity conduit enters it"))
    elif (drop := inlet - well["head_max_m"]) < bounds.minimum(judge, rule) or _has_pumped(well):
        judge.check(*where, drop, time_s=well["head_max_time_s"])
    elif well["inflow_max_l_s"] > 0:
        judge.missing(*where, Text("no pump of it runs in this scenario"))
    else:
        judge.not_applicable(*where, Text("it carries no flow in this scenario"))


def _has_pumped(well: pd.Series) -> bool:
    return bool(well["pumps_running_max"] > 0)


def _check_starts(judge: Judge, name: str, pump: pd.Series, facts: Mapping[str, Any]) -> None:
    rule, rate = "sewer.pump_starts", pump["starts_max_per_h"]
    own = None if math.isnan(pump["starts_per_h"]) else pump["starts_per_h"]
    maximum = own or judge.pack.rules[rule].limits.fail_above
    if pump["flow_max_l_s"] == 0:
        judge.not_applicable(rule, "pump", name, Text("it carries no flow in this scenario"))
    elif facts["duration_s"] - facts["warm_up_s"] < HOUR and rate <= maximum:
        judge.missing(rule, "pump", name, Text("needs a run of at least an hour"))
    else:
        step, note = facts["routing_step_s"], ""
        if step > _COARSE_STEP_S:
            note = Text(
                "the routing step of {step:g} s is too long to count the starts reliably", step=step
            )
        judge.check(
            rule, "pump", name, rate, maximum=own, time_s=pump["starts_max_time_s"], note=note
        )


def _check_standby(judge: Judge, name: str, well: pd.Series, pumps: pd.DataFrame) -> None:
    """A user's model often leaves the standby pump out, so a missing one is not a failure."""
    where = "sewer.standby", well["type"], name
    spare = well["pumps"] - max(well["pumps_running_max"], 1)
    if spare > 0 and not well["standby_pumps"] > 0 and not _can_lose_largest(well, pumps):
        judge.missing(*where, Text("its idle pumps are too small to replace the largest"))
    elif not math.isnan(well["standby_pumps"]):
        judge.check(*where, spare + well["standby_pumps"])
    elif not _has_pumped(well):
        judge.not_applicable(*where, Text("no pump of it runs in this scenario"))
    elif spare > 0:
        judge.check(*where, spare)
    else:
        judge.missing(*where, Text("every pump of the model runs: needs standby_pumps"))


def _can_lose_largest(well: pd.Series, pumps: pd.DataFrame) -> bool:
    """Whether, without the largest pump, the rest have the capacity that was on duty at once."""
    capacity = pumps["capacity_l_s"].astype(float).fillna(math.inf).sort_values(ascending=False)
    duty = capacity[pumps["flow_max_l_s"] > 0].head(int(well["pumps_running_max"]))
    return bool(capacity.iloc[1:].sum() >= _SAME_SIZE * duty.sum())
