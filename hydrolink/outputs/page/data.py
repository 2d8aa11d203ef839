"""The data that the page's scripts read."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any

import numpy as np

from hydrolink.core.calculation import Chart
from hydrolink.core.causes import Cause
from hydrolink.core.findings import BREACHES, NO_SCENARIO, Status
from hydrolink.core.results import StudyResult
from hydrolink.outputs.content.causes import affected, site_of
from hydrolink.outputs.content.labels import COLOURS
from hydrolink.outputs.content.plan import Plan, scenario_ranks
from hydrolink.outputs.content.rules import RuleOutcome
from hydrolink.outputs.content.verdicts import withholds_pass
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.page.findings import finding_data, listed
from hydrolink.outputs.page.quantities import quantities, tables
from hydrolink.outputs.page.series import series_data

_GROUPS = ("node", "link", "subcatchment")
_UP_TO_WARN = (Status.INCONCLUSIVE, *BREACHES)
"""The findings that the page lists first; none of the others has a cause."""
MAX_CAUSES = 100


def page_data(
    result: StudyResult,
    outcomes: list[RuleOutcome],
    plan: Plan,
    series: list[Chart],
    wording: Wording,
) -> dict[str, Any]:
    """Elements, scenarios, rules and statuses are referred to by their place in these lists."""
    by_scenario = scenario_ranks(result, plan)
    rules = [outcome.id for outcome in outcomes]
    findings, reach = listed(outcomes), plan.untested(result.records)
    rows = np.flatnonzero(withholds_pass(findings))
    missing = findings[rows].column("rule")
    causes = result.causes[:MAX_CAUSES]
    places = {cause.cause_id: place for place, cause in enumerate(causes)}
    return {
        **finding_data(findings, plan, list(by_scenario), rules, wording),
        "causes": _cause_data(causes, plan, wording),
        "causeOf": findings.where(status=_UP_TO_WARN).converted("cause_id", places.get),
        "general": [
            (n, reach.get(rule, [])) for n, rule in zip(rows.tolist(), missing, strict=True)
        ],
        "groups": {group: _span(plan, group) for group in _GROUPS},
        "sourceIds": _source_ids(result, plan),
        "statuses": [{"code": s, "label": wording.status(s), "colour": COLOURS[s]} for s in Status],
        "scenarios": [
            {
                "name": name,
                "label": wording.scenario(name),
                "simulated": name in result.scenarios,
                "always": name == NO_SCENARIO,
                "doubt": wording(result.scenarios[name].inconclusive_reason)
                if name in result.scenarios
                else "",
                "ranks": (ranks + ord("0")).tobytes().decode(),
            }
            for name, ranks in by_scenario.items()
        ],
        "rules": [
            {
                "id": each.id,
                "title": wording(each.title),
                "clause": wording.clause(each.rule.clause),
                "unit": wording.unit(each.rule.unit),
                "checklists": each.rule.checklists,
            }
            for each in outcomes
        ],
        "quantities": quantities(result, plan, wording),
        "tables": tables(result, plan, wording),
        "series": [series_data(chart, wording) for chart in series],
    }


def _source_ids(result: StudyResult, plan: Plan) -> list[tuple[int | None, str]]:
    """The user's own ID of each element that had to be renamed for the engine."""
    return [
        (plan.number(group, name), original)
        for group in _GROUPS
        for name, original in getattr(result.network, f"{group}s", {})
        .get("original_id", {})
        .items()
        if isinstance(original, str) and original not in ("", name)
    ]


def _span(plan: Plan, group: str) -> list[int]:
    span = plan.sites.spans[f"{group}s"]
    return [span.start, span.stop] if span.stop > span.start else [0, 0]


def _cause_data(causes: Sequence[Cause], plan: Plan, wording: Wording) -> list[dict[str, Any]]:
    """Elements are given by their numbers; one that is not in the network has none."""
    return [
        {
            "id": cause.cause_id,
            "text": wording(cause.explanation),
            "status": cause.status.rank,
            "element": site_of(cause.element, plan.sites),
            "suspects": [
                n for each in cause.suspects if (n := site_of(each, plan.sites)) is not None
            ],
            "affected": affected(cause, plan.sites).tolist(),
        }
        for cause in causes
    ]
