"""The network's results: by rule, then by reach and by node in the governing scenario."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from typing import Any

import numpy as np
import pandas as pd

from hydrolink.core.findings import Status
from hydrolink.core.results import ScenarioResult, StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content.headings import column_title
from hydrolink.outputs.content.plan import plan_of, scenario_ranks
from hydrolink.outputs.content.rules import RuleOutcome
from hydrolink.outputs.content.verdicts import withholds_pass
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.narrative import phrases
from hydrolink.outputs.narrative.element_statuses import ElementStatuses, element_statuses
from hydrolink.outputs.narrative.phrases import (
    MAX_COMPARED,
    frame_columns,
    name_list,
)
from hydrolink.outputs.word.tables import Column
from hydrolink.outputs.word.writer import Writer

_GEOMETRY = (
    *("from_node", "to_node", "length_m", "diameter_mm", "shape", "height_m", "width_m"),
    *("slope_pct", "roughness_mm", "hazen_williams_c", "manning_n", "strickler"),
    "loss_coefficient",
)
_PIPE_RESULTS = (
    *("flow_max_l_s", "flow_full_l_s", "velocity_max_m_s", "velocity_uniform_m_s", "filling_max"),
    *("filling_uniform", "reynolds", "friction_factor", "gradient_m_km", "loss_colebrook_m"),
    *("loss_friction_m", "loss_local_m", "loss_max_m"),
)
_SYMBOLS = {
    "flow_l_s": "Q",
    "flow_max_l_s": "Q max",
    "velocity_m_s": "V",
    "velocity_max_m_s": "V max",
    "reynolds": "Re",
    "friction_factor": "λ",
    "gradient_m_km": "J",
}
"""Headings that are short enough for the table of a pipe's results to fit the page."""
_DEVICE_RESULTS = (
    *("type", "from_node", "to_node", "flow_max_l_s", "lift_max_m", "loss_design_m", "loss_max_m"),
    *("running_h", "starts_max_per_h"),
)
_NODE_RESULTS = (
    *("elevation_m", "ground_m", "invert_m", "demand_max_l_s", "head_design_m", "head_min_m"),
    *("head_max_m", "pressure_min_m", "pressure_max_m", "depth_max_m", "flood_volume_m3"),
)
_COMPARED = {
    "link": (
        Text("The same reaches are compared across the scenarios, one quantity at a time."),
        ("flow_max_l_s", "velocity_max_m_s", "filling_max", "loss_design_m"),
    ),
    "node": (Text("The nodes are compared in the same way."), ("pressure_min_m", "depth_max_m")),
}
_STEADY = {
    "flow_max_l_s": "flow_l_s",
    "velocity_max_m_s": "velocity_m_s",
    "demand_max_l_s": "demand_l_s",
    "head_min_m": "head_m",
    "loss_max_m": "loss_simulated_m",
    "pressure_min_m": "pressure_m",
}
"""In steady flow a quantity has no minimum or maximum, and has these names."""


def network_results(out: Writer, result: StudyResult, outcomes: Sequence[RuleOutcome]) -> None:
    """The sections on the simulations themselves."""
    plan = plan_of(result)
    ranks = scenario_ranks(result, plan)
    ordered = sorted(result.scenarios.values(), key=lambda each: _severity(each, ranks[each.name]))
    _overview(out, result, outcomes, ordered)
    if not (solved := [each for each in ordered if len(each.links)]):
        return
    first = solved[0]
    # Over every scenario, so that a reach which fails in another is not printed as a pass.
    statuses = element_statuses(result, plan)
    _reaches(out, result, first, statuses["link"])
    _nodes(out, result, first, statuses["node"])
    if solved[1:]:
        chosen = {each.name for each in solved[:MAX_COMPARED]}
        compared = [each for each in result.scenarios.values() if each.name in chosen]
        out.heading(2, Text("Scenario comparison"))
        pipes = first.links[first.links["type"].isin(phrases.PIPES)]
        _compared(out, compared, "link", *statuses["link"].excerpt(pipes))
        junctions = first.nodes[first.nodes["type"] != "reservoir"]
        _compared(out, compared, "node", *statuses["node"].excerpt(junctions))


def _severity(scenario: ScenarioResult, ranks: np.ndarray) -> tuple[bool, int, float]:
    """Trusted scenarios first; then by their elements' worst breach, and by their flows."""
    flow = scenario.links["flow_max_l_s"].sum() if len(scenario.links) else 0
    return (
        bool(scenario.inconclusive_reason),
        ranks.min(initial=Status.WARN.rank + 1),
        -round(flow, 1),
    )


def _overview(
    out: Writer, result: StudyResult, outcomes: Sequence[RuleOutcome], ordered: list[ScenarioResult]
) -> None:
    wording = out.wording
    out.heading(2, Text("Summary of the checks"))
    for each in [each for each in ordered if each.inconclusive_reason][:MAX_COMPARED]:
        lead = Text("The results of scenario “{name}” cannot be trusted.", name=each.name)
        out.text(out.styled(lead, "Strong"), phrases.sentence(each.inconclusive_reason, wording))
    missing = (each for each in outcomes if withholds_pass(each.findings).any())
    if missing_titles := name_list(
        (phrases.quoted(each.title, wording) for each in missing), wording
    ):
        out.text(
            Text(
                "These checks could not be completed on the network, so no element that they "
                "may affect is given as a pass: {rules}.",
                rules=missing_titles,
            )
        )
    simulated = [each for each in outcomes if result.scenarios.keys() & each.scenarios.keys()]
    if len(ordered) == 1:
        findings = [each.scenarios[ordered[0].name] for each in simulated]
        titles, places = [each.title for each in simulated], list(map(wording.element, findings))
        lead = Text("For each rule, the table gives the worst element.")
        out.table(
            Text("Checks of the network"),
            phrases.finding_columns(out, findings, titles, places),
            lead,
        )
        return
    chosen = {each.name for each in ordered[:MAX_COMPARED]}
    names = [name for name in result.scenarios if name in chosen]
    rows = [
        (wording(each.title), limit, *cells)
        for each in simulated
        for limit, cells in [phrases.finding_cells(out, list(map(each.scenarios.get, names)))]
    ]
    headings = [Text("Rule"), Text("Limit"), *names]
    out.table(
        Text("Governing value of each rule, by scenario"),
        phrases.by_rows(headings, rows, numeric=range(1, len(headings))),
        Text("For each rule, the table gives the worst value in the network in each scenario."),
        note=phrases.comparison_note(len(ordered), wording),
    )


def _reaches(
    out: Writer, result: StudyResult, scenario: ScenarioResult, marks: ElementStatuses
) -> None:
    out.heading(2, Text("Results by reach"))
    is_pipe = scenario.links["type"].isin(phrases.PIPES)
    pipes, note = marks.excerpt(scenario.links[is_pipe])
    checked = marks.checked(pipes)
    devices, device_note = marks.excerpt(scenario.links[~is_pipe])
    if result.tables.keys() & {"fireflow", "outages"}:
        out.text(
            Text(
                "The results by reach and by node are those of normal operation. The emergency "
                "cases have their own sections, but count in the outcomes."
            )
        )
    if len(result.scenarios) > 1:
        out.text(
            Text(
                "The tables are given in full for the governing scenario, “{name}”: among those "
                "with the worst outcome, it is the one with the maximum flows.",
                name=scenario.name,
            )
        )
    out.table(
        Text("Data of the reaches ({name})", name=scenario.name),
        _columns(out, pipes, _GEOMETRY, scenario),
        Text("The network is too large to list, so the reaches with the worst outcome are chosen.")
        if note and checked
        else "",
        Text("Each reach is modelled with the geometry and the roughness shown."),
        note=note,
    )
    keys = [k for k in _PIPE_RESULTS if k != "loss_max_m" or "loss_friction_m" not in pipes]
    out.table(
        Text("Results by reach ({name})", name=scenario.name),
        [*_columns(out, pipes, keys, scenario), marks.outcomes(out, pipes)],
        *_velocities(out, result),
        Text(
            "The outcome of a reach is the worst in any scenario, and covers the structures on it."
        )
        if checked
        else Text("No rule was checked on individual reaches."),
        note=out.joined([note, marks.reasons(out, pipes)]).text,
    )
    out.table(
        Text("Pumps, valves and other devices ({name})", name=scenario.name),
        [*_columns(out, devices, _DEVICE_RESULTS, scenario), marks.outcomes(out, devices)],
        Text("The links that are not pipes are listed separately."),
        note=out.joined([device_note, marks.reasons(out, devices)]).text,
    )


def _over_scenarios(result: StudyResult, group: str) -> pd.DataFrame:
    """The nodes or links of every scenario that can be trusted, by scenario and ID."""
    tables = {
        name: getattr(s, group) for name, s in result.scenarios.items() if not s.inconclusive_reason
    }
    return pd.concat(tables) if tables else pd.DataFrame()


def _where(wording: Wording, result: StudyResult, key: Any) -> str:
    scenario, element = wording.scenario(key[0]), wording(key[1])
    return f"{element} ({scenario})" if len(result.scenarios) > 1 else element


def _velocities(out: Writer, result: StudyResult) -> Iterator[Text]:
    if (links := _over_scenarios(result, "links")).empty:
        return
    roles = result.network.links.get("role", pd.Series()) if result.network else pd.Series()
    fitting = links.index.isin(roles.index[roles == "fitting"], level=1)
    speeds = links.loc[links["type"].isin(phrases.PIPES) & ~fitting, "velocity_max_m_s"].dropna()
    if fitting.any():
        yield Text(
            "Short fittings, such as tapers and meter runs, are not subject to the velocity "
            "limits of the pipes, and are left out here."
        )
    if (speeds > 0).any():
        speed = out.wording.quantity(round(speeds.max(), 2), "m/s")
        name = _where(out.wording, result, speeds.round(3).idxmax())
        yield Text("The maximum velocity, {speed}, is in reach {name}.", speed=speed, name=name)


def _nodes(
    out: Writer, result: StudyResult, scenario: ScenarioResult, marks: ElementStatuses
) -> None:
    out.heading(2, Text("Results by node"))
    nodes, note = marks.excerpt(scenario.nodes)
    if nodes.loc[nodes["type"] == "junction"].get("head_design_m", pd.Series()).isna().all():
        nodes = nodes.drop(columns="head_design_m", errors="ignore")  # Only a tree has them.
    supplied = "demand_max_l_s" in nodes and (nodes["demand_max_l_s"] < 0).any()
    sign = Text("A negative demand is a flow that enters the network.") if supplied else ""
    out.table(
        Text("Results by node ({name})", name=scenario.name),
        [*_columns(out, nodes, _NODE_RESULTS, scenario), marks.outcomes(out, nodes)],
        _extreme(out, result),
        Text("The nodes with the worst outcome are chosen.")
        if note and marks.checked(nodes)
        else "",
        Text("The table gives the levels at the nodes, with their worst outcome in any scenario."),
        note=out.joined([note, sign, marks.reasons(out, nodes)]).text,
    )


def _extreme(out: Writer, result: StudyResult) -> str:
    """The range of pressures in a water network; whether a sewer floods."""
    if (nodes := _over_scenarios(result, "nodes")).empty:
        return ""
    if "flood_volume_m3" in nodes:
        volumes = nodes["flood_volume_m3"].sort_values(ascending=False)
        worst = volumes[volumes > 0].groupby(level=1, sort=False).head(1)
        flooded = name_list((_where(out.wording, result, key) for key in worst.index), out.wording)
        return flooded and Text("Water overflows at {names}.", names=flooded)
    junctions = nodes[nodes["type"] == "junction"]
    minimum, maximum = (junctions[f"pressure_{end}_m"].dropna().round(2) for end in ("min", "max"))
    if minimum.empty or maximum.empty:
        return ""
    return Text(
        "Pressure at the junctions ranges from {minimum}, at {low}, to {maximum}, at {high}.",
        minimum=out.wording.quantity(minimum.min(), "m"),
        low=_where(out.wording, result, minimum.idxmin()),
        maximum=out.wording.quantity(maximum.max(), "m"),
        high=_where(out.wording, result, maximum.idxmax()),
    )


def _compared(
    out: Writer, scenarios: list[ScenarioResult], group: str, rows: pd.DataFrame, note: str
) -> None:
    lead, keys = _COMPARED[group]
    inconclusive = name_list(
        (each.name for each in scenarios if each.inconclusive_reason), out.wording
    )
    warning = (
        Text("The results of {names} cannot be trusted.", names=inconclusive)
        if inconclusive
        else ""
    )
    leads = [warning, lead]
    steady = not any(each.facts.get("duration_s") for each in scenarios)
    for key in (key for key in keys if key in rows and rows[key].notna().any()):
        tables = [getattr(each, f"{group}s") for each in scenarios]
        values = [table.get(key, pd.Series()).reindex(rows.index) for table in tables]
        cells = out.wording.cells(key, pd.concat(values).tolist())
        columns = [
            Column(each.name, cells[number * len(rows) : (number + 1) * len(rows)], True)
            for number, each in enumerate(scenarios)
        ]
        quantity = out.wording.heading(_STEADY.get(key, key) if steady else key)
        caption = Text("{quantity}, by scenario", quantity=quantity)
        names = Column(column_title(f"{group}_id"), list(rows.index))
        out.table(caption, [names, *columns], *leads, note=note)
        leads = []


def _columns(
    out: Writer, table: pd.DataFrame, keys: Sequence[str], scenario: ScenarioResult
) -> list[Column]:
    chosen = table[[key for key in keys if key in table]]
    if "diameter_mm" in chosen and chosen["diameter_mm"].notna().all():
        chosen = chosen.drop(columns=["shape", "height_m"], errors="ignore")
    if scenario.facts.get("duration_s") == 0:
        chosen = chosen.drop(columns=["head_max_m", "pressure_max_m"], errors="ignore")
        chosen = chosen.rename(columns=_STEADY)
    return frame_columns(out, chosen, _SYMBOLS if "reynolds" in chosen else {})
