"""Checking the rules that a pack writes as a selection and an expression."""

from __future__ import annotations

from collections.abc import Iterator

import pandas as pd

from hydrolink.core.audit import AuditEntry
from hydrolink.core.errors import listing
from hydrolink.core.expressions import evaluate, parse
from hydrolink.core.finding_table import Findings
from hydrolink.core.results import Network, ScenarioResult
from hydrolink.core.text import Text
from hydrolink.rules.columns import COLUMNS, analyses_of, kinds_of, unknown_values
from hydrolink.rules.elements import Elements
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack
from hydrolink.rules.schema import GROUPS, Rule

_SELECTION = ("selection", "")
"""The element type and ID of a finding about what a rule selects."""
_SURVEYED = {"material": ("pipe", "conduit"), "building_height_m": ("junction",)}
"""The columns in which a blank means that the value is not known, and the types that have them."""


def selection_rules(pack: Pack, kind: str) -> dict[str, Rule]:
    """The rules of this form that fit a kind of network."""
    return {n: rule for n, rule in pack.rules.items() if rule.group and kind in kinds_of(n, rule)}


def check_selected(
    kind: str,
    scenario: ScenarioResult,
    network: Network,
    pack: Pack,
    analyses: frozenset[str] = frozenset(),
) -> Findings:
    """The findings of these rules in one simulated scenario.

    A rule that reads the columns of an analysis is checked only if ``analyses`` lists it.
    """
    rules = {
        name: rule
        for name, rule in selection_rules(pack, kind).items()
        if (needed := analyses_of(kind, rule)) <= analyses and bool(needed) == bool(analyses)
    }
    audit = list(_extended_audit(scenario.audit, kind, rules, pack))
    judge = Judge(pack, scenario.name, scenario.case, scenario.inconclusive_reason, audit)
    for name, rule in rules.items():
        if judge.applies(name):
            _check(judge, name, Elements(kind, rule.group, scenario, network))
    return judge.findings


def _extended_audit(
    audit: list[AuditEntry], kind: str, rules: dict[str, Rule], pack: Pack
) -> Iterator[AuditEntry]:
    """The audit's entries, extended to users' rules that read the same results as those named."""
    similar_rules = {
        name: [
            other
            for column in (*rule.columns, *rule.selection.conditions)
            for other in COLUMNS[kind][rule.group][column].same_results
        ]
        for name, rule in rules.items()
        if pack.is_own(name, "value", "offset")
    }
    for entry in audit:
        yield entry
        if touched := [
            n for n, others in similar_rules.items() if any(map(entry.touches_rule, others))
        ]:
            yield entry._replace(rules=tuple(touched), except_rules=())


def _check(judge: Judge, name: str, elements: Elements) -> None:
    rule = judge.pack.rules[name]
    chosen = elements.chosen_by(rule)
    if judge.pack.is_own(name, *GROUPS):
        _report_unmatched(judge, name, elements, bool(chosen.any()))
    if not chosen.any():
        return
    times = {elements.columns[column].time for column in rule.columns} - {None}
    time = times.pop() if len(times) == 1 else None
    needed = [*rule.columns, *filter(None, [time, "idle" if rule.skip_idle else None])]
    table = elements.table(needed)[chosen]
    if rule.skip_idle:
        for element, kind in table.loc[table["idle"], "type"].items():
            judge.not_applicable(name, kind, element, Text("it carries no flow in this scenario"))
        table = table[~table["idle"]]
    numbers = {column: table[column].astype(float) for column in rule.columns}
    offset = evaluate(parse(rule.offset or "0"), numbers)
    table = table.assign(value=evaluate(parse(rule.value), numbers), offset=offset)
    table["value"] = table["value"].where(table["offset"].notna())
    for note, rows in _by_reason(table, rule, elements):
        judge.check_column(name, rows, "value", time=time, offset="offset", missing=note)


def _by_reason(
    table: pd.DataFrame, rule: Rule, elements: Elements
) -> Iterator[tuple[Text, pd.DataFrame]]:
    """The rows in groups, each with the note for those of its rows that have no value."""
    if table["value"].isna().any():
        disconnected = elements.stored("disconnected_pct")[table.index] > 0
        for column in rule.columns:
            absent = table[column].isna()
            by_disconnection = absent & disconnected & bool(elements.columns[column].same_results)
            yield Text("it is disconnected"), table[by_disconnection]
            yield Text("it has no {column}", column=column), table[absent & ~by_disconnection]
            table, disconnected = table[~absent], disconnected[~absent]
    yield Text("the value is not a finite number, as after a division by zero"), table


def _report_unmatched(judge: Judge, name: str, elements: Elements, any_chosen: bool) -> None:
    """Report an empty selection, so that a mistyped tag or ID does not look like a pass."""
    selection = judge.pack.rules[name].selection
    table = elements.table(["original_id"])
    by_type = selection.model_copy(update={"ids": ["*"], "tag": None, "where": {}})
    if unknown := selection.unknown_ids(table):
        note = Text("no element has the ID {ids}", ids=listing(unknown))
        judge.missing(name, *_SELECTION, note)
    elif not by_type.covers(table).any():
        judge.not_applicable(name, *_SELECTION, Text("the network has no element of that type"))
    elif unknown := unknown_values(elements.kind, judge.pack.rules[name]):
        note = Text("its conditions have unknown values: {values}", values=listing(unknown))
        judge.missing(name, *_SELECTION, note)
    elif not any_chosen:
        judge.missing(name, *_SELECTION, Text("no element meets the conditions of the rule"))
    else:
        _report_unsurveyed(judge, name, elements)


def _report_unsurveyed(judge: Judge, name: str, elements: Elements) -> None:
    """Report the elements that the rule might select, if their material or height were given."""
    selection = judge.pack.rules[name].selection
    table = elements.table(["original_id", *selection.conditions])
    others = {key: each for key, each in selection.where.items() if key not in _SURVEYED}
    candidates = selection.model_copy(update={"where": others}).covers(table)
    for column in (column for column in _SURVEYED if column in selection.where):
        blank = table[column].isna() | (table[column] == "")
        if len(ids := table.index[candidates & blank & table["type"].isin(_SURVEYED[column])]):
            note = Text(
                "it may also apply where {column} is not given: {ids}",
                ids=listing(ids),
                column=column,
            )
            judge.missing(name, *_SELECTION, note)
            return
