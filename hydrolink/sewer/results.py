"""SWMM's records of one run, as a scenario's tables and chart."""

from __future__ import annotations

from typing import cast

import numpy as np
import pandas as pd

from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.errors import listing
from hydrolink.core.results import ScenarioResult
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inventory import CONDUITS
from hydrolink.engines.swmm.simulation import Solution
from hydrolink.engines.swmm.units import units_of
from hydrolink.sewer.audit.sources import IGNORED
from hydrolink.sewer.audit.values import VALUES_TEST
from hydrolink.sewer.model.base import LINK_COLUMNS, NODE_COLUMNS, table_of
from hydrolink.sewer.model.scenario import BuiltScenario
from hydrolink.sewer.schema.scenario import STEADY_CASES

_NODE_RESULTS = (
    *("depth_max_m", "head_max_m", "head_max_time_s", "inflow_max_l_s"),
    *("flood_volume_m3", "flood_duration_h", "flood_max_time_s", "pumps", "pumps_running_max"),
    "lateral_max_l_s",
)
_LINK_RESULTS = (
    *("flow_max_l_s", "flow_max_time_s", "velocity_max_m_s", "velocity_min_m_s", "filling_max"),
    *("surcharge_m", "surcharge_time_s", "volume_m3", "foul_mean_l_s"),
    *("spill_start_l_s", "spill_start_time_s", "flow_one_pump_l_s"),
    *("capacity_l_s", "running_h", "starts", "starts_max_per_h", "starts_max_time_s"),
)
_MAX_CURVES = 6
_USUAL_UNCONVERGED_PCT = 20
"""SWMM's own test models reach 14 %, with sound results."""


def scenario_result(name: str, built: BuiltScenario, outcome: Solution | Failure) -> ScenarioResult:
    """A scenario's tables, which have the same columns whatever is in the model."""
    scenario = ScenarioResult(name, built.spec.case, built.model, built.spec.description)
    if isinstance(outcome, Failure):
        scenario.inconclusive_reason = outcome.reason
        return scenario
    found, scenario.facts = outcome.inventory, dict(outcome.facts)
    scenario.nodes = table_of(found.nodes, NODE_COLUMNS + _NODE_RESULTS).drop(columns="sealed")
    scenario.links = table_of(found.links, LINK_COLUMNS + _LINK_RESULTS)
    scenario.subcatchments = table_of(found.subcatchments, ())
    scenario.links["foul_mean_l_s"] = pd.Series(built.foul_means, dtype=float)
    _add_surcharge(scenario.nodes, scenario.links)
    for quantity, (times, ids, values) in outcome.series.items():
        scenario.series[quantity] = pd.DataFrame(values, pd.Index(times, name="time_s"), ids)
    return scenario


def engine_warnings(
    scenario: ScenarioResult, outcome: Solution | Failure, generated: bool
) -> list[Text]:
    """What SWMM changed in a user's model, skipped, or did not solve."""
    if isinstance(outcome, Failure):
        return []
    messages = [
        Text(
            "SWMM warning {warning}.",
            warning=Text("{what}: {names}", what=what, names=listing(names)) if names else what,
        )
        for what, names in ({} if generated else outcome.remarks.warnings).items()
    ]
    if (share := outcome.remarks.unconverged_pct) > _USUAL_UNCONVERGED_PCT:
        messages.append(
            Text(
                "{scenario}: {share:.0f} % of SWMM's steps did not converge.",
                scenario=scenario.name,
                share=share,
            )
        )
    return messages + (
        _model_limits(scenario, InpFile.of(scenario.model)) if scenario.model else []
    )


def _model_limits(scenario: ScenarioResult, file: InpFile) -> list[Text]:
    """The settings of a model that make its results look better than they are."""
    noted = IGNORED.id, VALUES_TEST
    notes = [cast(Text, entry.note) for entry in scenario.audit if entry.test in noted]
    if any(file.rows("EVENT")):
        notes.append(Text("The model routes flow only in its [EVENTS]: other times are unchecked."))
    litres, flows = units_of(file).flow, scenario.links["flow_max_l_s"].to_dict()
    limits = {row.tokens[0]: float("".join(row.tokens[8:9]) or 0) for row in file.rows("CONDUIT")}
    if held := [name for name, limit in limits.items() if 0 < 0.999 * limit * litres < flows[name]]:
        note = Text(
            "The model's maximum flow limits these conduits: {ids}. The results downstream hold "
            "only if a real device limits the flow there.",
            ids=listing(held),
        )
        notes.append(note)
    return notes


def hydrograph(scenario: ScenarioResult) -> Chart | None:
    """The rain, and the flow at the busiest outfalls, of a run whose loads vary."""
    flows = scenario.series.get("outfall_flow_l_s")
    if scenario.case in STEADY_CASES or flows is None or len(flows) < 2:
        return None
    hours = flows.index.to_numpy() / HOUR
    curves = [
        Curve(Text("Outfall {name}", name=name), hours.tolist(), flows[name].tolist())
        for name in flows.max().nlargest(_MAX_CURVES).index
    ]
    rain = scenario.series.get("rain_mm_h")
    if rain is not None and rain.to_numpy().any():
        middles = (hours - (hours[-1] - hours[0]) / (len(hours) - 1) / 2).tolist()
        curves.insert(0, Curve(Text("Rain (mm/h)"), middles, rain.max(axis=1).tolist(), "bars"))
    title = Text("Flow at the outfalls: {scenario}", scenario=scenario.name)
    return Chart(f"storm-{scenario.name}", title, Text("Time (h)"), Text("Flow (l/s)"), curves)


def _add_surcharge(nodes: pd.DataFrame, links: pd.DataFrame) -> None:
    """Add the maximum level above the crown at either end. SWMM's mid-length depth can hide it."""
    above, times = [], []
    for end in ("from", "to"):
        at = nodes.loc[links[f"{end}_node"]]
        crown = links[f"invert_{end}_m"] + links["height_m"]
        above.append(at["head_max_m"].to_numpy(float) - crown.to_numpy(float))
        times.append(at["head_max_time_s"].to_numpy(float))
    conduit = links["type"].isin(CONDUITS).to_numpy()
    links["surcharge_m"] = np.where(conduit, np.maximum(*above).round(5), np.nan)
    links["surcharge_time_s"] = np.where(conduit, np.where(above[0] > above[1], *times), np.nan)
