"""Reporting as not evaluated the rules that need a case, or water quality, that was not run."""

from __future__ import annotations

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import ALL_SCENARIOS, NETWORK
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.rules.cases import CASES
from hydrolink.rules.columns import analyses_of, kinds_of
from hydrolink.rules.elements import Elements
from hydrolink.rules.judge import Judge, untested
from hydrolink.rules.schema import GROUPS
from hydrolink.rules.selected import selection_rules


def check_tied_rules(result: StudyResult, scenarios_checked: bool) -> Findings:
    """A not-evaluated finding for each such rule that concerns the study and has no finding."""
    cases = {each.case for each in result.scenarios.values()}
    tied = [
        name
        for name, rule in result.pack.rules.items()
        if cases and rule.cases and cases.isdisjoint(rule.cases)
        if _concerns_study(result, name, scenarios_checked)
    ]
    found = result.records.distinct("rule") if tied else []
    lacking = untested(result.pack, [name for name in tied if name not in found], cases)
    return lacking + _without_quality(result, tied) if cases and scenarios_checked else lacking


def _without_quality(result: StudyResult, tied: list[str]) -> Findings:
    """The water quality rules that the user added or changed, if they have no finding."""
    pack, judge = result.pack, Judge(result.pack, ALL_SCENARIOS)
    for name, rule in selection_rules(pack, result.kind).items():
        wanted = analyses_of(result.kind, rule) and pack.is_own(name, "value", "min", "max")
        if wanted and name not in tied and not result.records.where(rule=name):
            judge.missing(name, *NETWORK, Text("needs a water quality run that computes it"))
    return judge.findings


def _concerns_study(result: StudyResult, name: str, scenarios_checked: bool) -> bool:
    """Whether a rule concerns the study. A built-in one needs an element that it selects."""
    pack, kind = result.pack, result.kind
    rule, topic = pack.rules[name], name.partition(".")[0]
    if not rule.group:
        checked = topic not in CASES or (topic == kind and scenarios_checked)
        return checked and pack.is_own(name, "cases")
    if not (result.network and scenarios_checked and kind in kinds_of(name, rule)):
        return False
    return pack.is_own(name, *GROUPS) or any(
        Elements(kind, rule.group, scenario, result.network).chosen_by(rule).any()
        for scenario in result.scenarios.values()
    )
