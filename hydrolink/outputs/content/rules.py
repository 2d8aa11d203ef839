"""A study's findings grouped by rule: what was checked, what failed, and the remedy."""

from __future__ import annotations

from collections.abc import Iterable
from dataclasses import dataclass
from functools import cached_property

import pandas as pd

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Finding, Status, count
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content import labels
from hydrolink.outputs.content.wording import Wording
from hydrolink.rules.pack import Rule


@dataclass(frozen=True)
class RuleOutcome:
    """One rule and some of its findings, worst first."""

    id: str
    rule: Rule
    findings: Findings

    @property
    def title(self) -> Text:
        """What is checked."""
        return Text(self.rule.title)

    @property
    def explanation(self) -> Text:
        """What the value is, and to what it applies."""
        return Text(self.rule.explanation)

    @property
    def remedy(self) -> Text:
        """What usually fixes a breach."""
        return Text(self.rule.remedy)

    @property
    def force(self) -> Text:
        """How binding the rule is."""
        return labels.FORCES[self.rule.force]

    @property
    def worst(self) -> Finding:
        """The governing finding."""
        return self.findings[0]

    @property
    def status(self) -> Status:
        """The worst status."""
        return self.worst.status

    @property
    def counts(self) -> dict[str, int]:
        """How many findings have each status that occurs, worst first."""
        return {status: number for status, number in count(self.findings).items() if number}

    @cached_property
    def elements(self) -> Findings:
        """The worst finding of each element, worst first."""
        return self.findings.first_of("element_type", "element_id")

    @cached_property
    def scenarios(self) -> dict[str, Finding]:
        """The worst finding of each scenario, worst first."""
        return {finding.scenario: finding for finding in self.findings.first_of("scenario")}

    @property
    def reasons(self) -> dict[str, Findings]:
        """The findings by their note: why they were waived, or could not be evaluated."""
        return self.findings.groups("note")

    def overall(self, result: StudyResult) -> Status:
        """Its status in a study. It is inconclusive if a scenario that could fail it crashed."""
        return Status.INCONCLUSIVE if result.lost_to(self.scenarios) else self.status

    def limits(self, wording: Wording) -> str:
        """The pack's limits, such as "≤ 70 … 80 m"; empty if each element has its own."""
        bands = (("min", self.rule.min), ("max", self.rule.max))
        written = [
            f"{labels.BOUNDS[bound]}\N{NO-BREAK SPACE}"
            f"{' … '.join(map(wording.number, sorted(band)))}"
            for bound, band in bands
            if band
        ]
        return "; ".join(wording.with_unit(each, self.rule.unit) for each in written)


def rule_outcomes(result: StudyResult) -> list[RuleOutcome]:
    """Every rule that gave a finding: by status, and then in the pack's order."""
    place = {name: number for number, name in enumerate(result.pack.rules)}
    outcomes = [
        RuleOutcome(name, result.pack.rules[name], findings)
        for name, findings in result.records.by_rule().items()
    ]
    return sorted(outcomes, key=lambda outcome: (outcome.status.rank, place[outcome.id]))


def with_status(outcomes: Iterable[RuleOutcome], *statuses: Status) -> list[RuleOutcome]:
    """The rules with only their findings of some statuses, such as ``BREACHES``."""
    narrowed = (
        RuleOutcome(each.id, each.rule, each.findings.where(status=statuses)) for each in outcomes
    )
    return sorted((each for each in narrowed if each.findings), key=lambda each: each.status.rank)


def worst_first(table: pd.DataFrame) -> pd.DataFrame:
    """A result table sorted by outcome, if it has one, so that an excerpt has the worst rows."""
    if "status" not in table:
        return table
    if "residual_pressure_m" in table:
        table = table.sort_values("residual_pressure_m")
    ranks = {status.value: status.rank for status in Status}
    return table.sort_values("status", key=lambda column: column.map(ranks), kind="stable")


def inconclusive_runs(result: StudyResult) -> dict[str, list[str]]:
    """Each reason why results cannot be trusted, with the scenarios that it affects."""
    reasons: dict[str, dict[str, None]] = {}
    for scenario in result.scenarios.values():
        if scenario.inconclusive_reason:
            reasons.setdefault(scenario.inconclusive_reason, {})[scenario.name] = None
    for finding in result.records.where(status=Status.INCONCLUSIVE).first_of("note", "scenario"):
        reasons.setdefault(finding.note, {})[finding.scenario] = None
    return {reason: list(names) for reason, names in reasons.items()}
