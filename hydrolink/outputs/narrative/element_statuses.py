"""Each element's worst outcome in any scenario, and the rule that gives it."""

from __future__ import annotations

from typing import NamedTuple

import pandas as pd

from hydrolink.core.findings import BREACHES, Status, by_rule
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content.plan import UNCHECKED, Plan, worst_ranks
from hydrolink.outputs.narrative.phrases import name_list, quoted, shown_rows
from hydrolink.outputs.word.tables import Column
from hydrolink.outputs.word.writer import Writer


class ElementStatuses(NamedTuple):
    """The worst outcome of each node, or of each link.

    ``marks`` has each one's ``rank``, and its ``place`` among the worst for the rule that gives it.
    ``breaches`` has the elements that break each rule, by status and the rule's title.
    """

    marks: pd.DataFrame
    breaches: dict[tuple[Status, str], list[str]]

    def excerpt(self, table: pd.DataFrame) -> tuple[pd.DataFrame, str]:
        """All of a table; or the rows that are worst for each rule, and a note that says so."""
        shown, note = shown_rows(len(table))
        if not note:
            return table, note
        order = self.marks.reindex(table.index).sort_values(["rank", "place"]).index
        return table.loc[order[:shown]], note

    def checked(self, table: pd.DataFrame) -> bool:
        """Whether any row has an outcome."""
        return bool((self.marks["rank"].reindex(table.index) < UNCHECKED).any())

    def outcomes(self, out: Writer, table: pd.DataFrame) -> Column:
        """The outcome of each row."""
        own = self.marks["rank"].reindex(table.index, fill_value=UNCHECKED)
        return Column(Text("Outcome"), [out.outcome([*Status, None][rank]) for rank in own])

    def reasons(self, out: Writer, table: pd.DataFrame) -> str:
        """Which rules the rows break, since the figures beside an outcome may not show why."""
        wording = out.wording
        return " ".join(
            f"{wording.status(status)} – {quoted(Text(title), wording)}: {listed}."
            for (status, title), names in self.breaches.items()
            if (listed := name_list((name for name in names if name in table.index), wording))
        )


def element_statuses(result: StudyResult, plan: Plan) -> dict[str, ElementStatuses]:
    """The statuses of the ``node`` and ``link`` groups."""
    best = [(UNCHECKED, 0)] * len(plan.ids)
    breaches: dict[str, dict[tuple[Status, str], list[str]]] = {"node": {}, "link": {}}
    for rule, findings in by_rule(result.records).items():
        for place, finding in enumerate(findings):
            for number in plan.places(finding):
                best[number] = min(best[number], (finding.status.rank, place))
                if finding.status in BREACHES and plan.groups[number] in breaches:
                    key = finding.status, result.pack.rules[rule].title
                    breaches[plan.groups[number]].setdefault(key, []).append(plan.ids[number])
    columns = {"rank": worst_ranks(result, plan), "place": [place for _, place in best]}
    marks = pd.DataFrame(columns, [plan.groups, plan.ids])
    return {group: ElementStatuses(marks.loc[group], own) for group, own in breaches.items()}
