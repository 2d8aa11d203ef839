"""A study's findings, grouped into the checklists of its pack."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from hydrolink.core.errors import listing
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Finding, Status, count, worst
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.rules.cases import CASES
from hydrolink.rules.columns import kinds_of
from hydrolink.rules.pack import Pack, Rule, load_pack


@dataclass(frozen=True)
class Item:
    """One rule of a checklist, with its evidence.

    ``counts`` has the findings of each status, and ``worst`` the worst of them. With no finding
    the item is not evaluated, and ``note`` says why; otherwise it is the worst finding's note. An
    item that might have failed in a crashed scenario is inconclusive.
    """

    rule: str
    title: Text
    clause: str
    force: str
    status: Status
    by_scenario: dict[str, Status]
    counts: dict[str, int]
    worst: Finding | None
    note: str


@dataclass(frozen=True)
class Checklist:
    """One checklist, with its items in the order of the pack."""

    id: str
    code: str
    title: Text
    items: list[Item]

    @property
    def status(self) -> Status:
        """The worst status of its items: a pass only if none was left unchecked."""
        return worst(item.status for item in self.items)

    @property
    def raised(self) -> list[Item]:
        """The items that have a finding; none if the checklist does not concern the study."""
        return [item for item in self.items if item.worst]


def checklists(result: StudyResult) -> list[Checklist]:
    """All the checklists of the pack, filled from the study's findings."""
    found = result.records.by_rule()
    pack, off = result.pack, result.pack.switched_off
    rules = {name: rule for name, rule in pack.rules.items() if rule.enabled or name in off}
    none = Findings()  # Most rules have no finding, and an empty table is slow to set up.
    items = {name: _item(result, name, rule, found.get(name, none)) for name, rule in rules.items()}
    # A rule in no checklist, such as a structure's missing input, goes in every checklist in use.
    general = [item for name, item in items.items() if item.worst and not rules[name].checklists]
    checked = [rules[name] for name, item in items.items() if item.worst]
    unrelated = _other_service(pack, checked, result.kind)
    filled = []
    for key, form in pack.checklists.items():
        own = [
            items[name] if rule.group or key not in unrelated else _item(result, name, rule, none)
            for name, rule in rules.items()
            if key in rule.checklists
        ]
        added = key not in load_pack().checklists
        own = [
            _exempt_other_kind(result, item) if added or pack.is_own(item.rule) else item
            for item in own
        ]
        in_use = any(item.worst for item in own)
        listed = own + general if in_use else own
        filled.append(Checklist(key, form.code or key, Text(form.title), listed))
    return filled


def checklist_notes(pack: Pack) -> list[Text]:
    """The pack's notes on its checklists."""
    return list(dict.fromkeys(Text(form.note) for form in pack.checklists.values() if form.note))


def checklist_table(result: StudyResult) -> pd.DataFrame:
    """A row for each item of each checklist, with its counts and its worst finding."""
    return pd.DataFrame(
        {
            "checklist": checklist.code,
            "rule": item.rule,
            "title": item.title,
            "clause": item.clause,
            "status": item.status.value,
            **item.counts,
            **{
                key: getattr(item.worst, key, None)
                for key in ("scenario", "element_id", "value", "limit", "unit")
            },
            "note": item.note,
        }
        for checklist in checklists(result)
        for item in checklist.items
    )


def _other_service(pack: Pack, checked: list[Rule], own: str) -> set[str]:
    """The checklists of water or sewers, if the study has only rules that both share (surge)."""
    kinds = {key: form.kind for key, form in pack.checklists.items()}
    used = [{kinds[key] for key in rule.checklists} - {None} for rule in checked]
    unused = [kind for kind in CASES if {kind} not in used and kind != own]
    return {key for key, kind in kinds.items() if [kind] == unused}


def _exempt_other_kind(result: StudyResult, item: Item) -> Item:
    """Mark a water rule as not applicable in a sewer study, and a sewer rule in a water study."""
    kinds = kinds_of(item.rule, result.pack.rules[item.rule])
    if item.worst or result.kind not in CASES or result.kind in kinds:
        return item
    note = Text("it is for another kind of network")
    return replace(item, status=Status.NOT_APPLICABLE, note=note)


def _item(result: StudyResult, name: str, rule: Rule, findings: Findings) -> Item:
    """The item of a rule, from its findings in order of worst first."""
    by_scenario = {finding.scenario: finding.status for finding in findings.first_of("scenario")}
    first = findings[0] if findings else None
    status = first.status if first else Status.NOT_EVALUATED
    if lost := result.lost_to(by_scenario):
        note: str = Text("these scenarios gave no results: {names}", names=listing(lost))
        status = Status.INCONCLUSIVE
    elif first:
        note = first.note
    elif rule.enabled:
        note = Text("the study has nothing to test it on")
    else:
        note = Text("the rule is switched off")
    head = name, Text(rule.title), rule.clause, rule.force
    return Item(*head, status, by_scenario, count(findings), first, note)
