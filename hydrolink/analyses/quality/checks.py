"""The findings of a water quality run."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from dataclasses import replace

from hydrolink.analyses.quality.audit import computed, unsettled_elsewhere
from hydrolink.analyses.quality.runs import QualityRun
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import ALL_SCENARIOS, NETWORK, Status
from hydrolink.core.results import Network, ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import DAY
from hydrolink.rules.columns import COLUMNS, analyses_of
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack
from hydrolink.rules.selected import check_selected, selection_rules

_HIGH_DEMAND = ("peak_day", "peak_hour")


def check_quality(
    scenario: ScenarioResult, run: QualityRun, audit: list[AuditEntry], network: Network, pack: Pack
) -> Findings:
    """The findings of every rule that reads the run's columns. ``audit`` is of that run."""
    reason = scenario.inconclusive_reason or run.solution.inconclusive_reason
    judge = Judge(pack, scenario.name, scenario.case, reason, audit)
    if not run.solution.nodes:
        judge.state("quality.run", *NETWORK, Status.INCONCLUSIVE, reason)
        return judge.findings
    judge.state("quality.run", *NETWORK, Status.PASS)
    entries = [*_extended_to_quality(audit), *unsettled_elsewhere(scenario, run, pack)]
    tanks = scenario.nodes[scenario.nodes["type"] == "tank"]
    judge.audit = [entry for entry in entries if entry.withholds]
    note = Text("needs a duration of at least 24 h") if run.duration_s < DAY else ""
    judge.check_column("quality.tank_turnover", tanks, "turnover_pct", missing=note)
    # The scenario's audit does not affect a rule that reads only the water quality run.
    unaffected = "quality.run", "quality.tank_turnover", *_quality_only(pack)
    entries += [e._replace(except_rules=(*e.except_rules, *unaffected)) for e in scenario.audit]
    audited = replace(scenario, audit=entries, inconclusive_reason=reason)
    return judge.findings + check_selected("water", audited, network, pack, computed(run))


def _extended_to_quality(audit: list[AuditEntry]) -> Iterator[AuditEntry]:
    """An unreliable flow anywhere makes the water quality unreliable everywhere."""
    for entry in audit:
        yield entry
        if entry.status is AuditStatus.INCONCLUSIVE and entry.touches_rule("water.velocity_max"):
            yield entry._replace(rules=("quality.*",), elements=None, except_rules=())


def _quality_only(pack: Pack) -> Iterator[str]:
    """The rules that read water quality, and no hydraulic result of the scenario."""
    for name, rule in selection_rules(pack, "water").items():
        known = COLUMNS["water"][rule.group]
        read = [known[column] for column in (*rule.columns, *rule.selection.conditions)]
        if analyses_of("water", rule) and all(c.analysis or not c.same_results for c in read):
            yield name


def check_cases(cases: set[str], names: Iterable[str], pack: Pack) -> Findings:
    """Water is freshest when demand is highest, so the peak cases alone cannot show a pass."""
    judge = Judge(pack, ALL_SCENARIOS)
    if cases.issubset(_HIGH_DEMAND):
        note = Text("needs a scenario with the case {case}", case="mean")
        for rule in (f"quality.{name}" for name in names if f"quality.{name}" in pack.rules):
            judge.missing(rule, *NETWORK, note)
    return judge.findings
