"""The checklists and the conclusions."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Finding, Status, count
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content import labels
from hydrolink.outputs.content.grid import GRID_NOTE, evaluated, scenario_grid
from hydrolink.outputs.content.rules import RuleOutcome, inconclusive_runs, with_status
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.narrative import phrases
from hydrolink.outputs.narrative.phrases import by_rows, mid_sentence, name_list, quoted, shown_rows
from hydrolink.outputs.word.tables import Span
from hydrolink.outputs.word.writer import Writer
from hydrolink.rules.checklists import Checklist, Item, checklist_notes

_ITEM = Text("Item"), Text("Governing case"), Text("Value"), Text("Limit"), Text("Outcome")
_MAX_REASONS = 4

_BREACHES = {
    Status.FAIL: Text("These checks are not met:"),
    Status.WARN: Text("These checks need attention:"),
}

_CONSEQUENCES = {
    Status.INCONCLUSIVE: Text(
        "Compliance cannot be assessed until the inconclusive calculations are repeated "
        "successfully."
    ),
    Status.FAIL: Text(
        "As calculated, the works do not meet all the criteria adopted. The points listed "
        "must be corrected, or waived with reasons, and the calculation repeated."
    ),
    Status.WARN: Text("The points that need attention are left to the designer's judgement."),
    Status.NOT_EVALUATED: Text(
        "Compliance cannot be declared for the checks that were not made, until their data are "
        "supplied."
    ),
}


def checklist_chapter(out: Writer, result: StudyResult, forms: Sequence[Checklist]) -> None:
    """The grid of scenarios against checklists, then each checklist that has findings."""
    wording, raised = out.wording, [form for form in forms if form.raised]
    out.heading(1, Text("Checklists"))
    others = name_list((form.code for form in forms if not form.raised), wording)
    unused = others and Text("This study has no findings for {forms}.", forms=others)
    out.text(*checklist_notes(result.pack), unused)
    if len(grid := scenario_grid(result, raised)) > 1 and raised:
        shown, note = shown_rows(len(grid))
        rows: list[list[str | Span]] = [
            [wording.scenario(name), *map(out.outcome, statuses)]
            for name, statuses in list(grid.items())[:shown]
        ]
        rows.append(
            [wording(Text("Whole checklist")), *(out.outcome(form.status) for form in raised)]
        )
        headings = (Text("Scenario"), *(form.code for form in raised))
        lead = Text("The grid gives the worst outcome of each checklist in each scenario.")
        note = out.joined([GRID_NOTE, note]).text
        out.table(
            Text("Outcome by scenario and checklist"), by_rows(headings, rows), lead, note=note
        )
    for form in raised:
        _checklist(out, form)


def _checklist(out: Writer, form: Checklist) -> None:
    wording = out.wording
    out.heading(2, f"{form.code} – {wording(form.title)}")
    rows = [
        (
            out.stacked(item.title, out.styled(_remark(item, wording), "Source")),
            _place(found, wording),
            phrases.value_of(found, wording),
            phrases.limit_of(found, wording),
            out.outcome(item.status),
        )
        for item in form.items
        if (found := item.worst)
    ]
    untested: dict[str, list[str]] = {}
    for item in (item for item in form.items if not item.worst):
        untested.setdefault(item.note, []).append(quoted(item.title, wording))
    notes = (
        wording(
            Text("Not evaluated, since {reason}: {items}.", reason=reason, items=", ".join(titles))
        )
        for reason, titles in untested.items()
    )
    status = mid_sentence(wording.status(form.status), wording)
    out.table(
        Text("Checklist {code}", code=form.code),
        by_rows(_ITEM, rows, numeric=[2, 3]),
        Text("Items evaluated: {done} of {count}.", done=evaluated(form), count=len(form.items)),
        Text(
            "The overall outcome, which is that of its worst item, is “{status}”.",
            status=status,
        ),
        note=" ".join(notes),
    )


def _remark(item: Item, wording: Wording) -> str:
    """The item's clause, and the note that stands in for a missing value."""
    valued = item.worst and item.worst.value is not None
    return " · ".join(
        filter(None, (wording.clause(item.clause), "" if valued else wording(item.note)))
    )


def _place(finding: Finding, wording: Wording) -> str:
    return ", ".join(
        filter(None, (wording(finding.element_id), phrases.scenario_of(finding, wording)))
    )


def conclusions(
    out: Writer, result: StudyResult, outcomes: Sequence[RuleOutcome], forms: Sequence[Checklist]
) -> None:
    """The verdict, then every failure, warning, waiver and check that was not made."""
    wording = out.wording
    out.heading(1, Text("Conclusions"))
    counts = {Status(status): number for status, number in count(result.records).items() if number}
    tally = (
        f"{wording.number(n)} {quoted(mid_sentence(wording.status(s), wording), wording)}"
        for s, n in counts.items()
    )
    out.text(
        out.styled(labels.VERDICTS[result.verdict], "Strong"),
        Text(
            "Counted by rule, element and scenario, the outcomes are: {tally}.",
            tally=name_list(tally, wording),
        )
        if counts
        else "",
    )
    for spec, table in result.described_tables():
        if spec.in_summary and len(table):
            out.text(
                Text("This outcome assumes the changes in the section “{title}”.", title=spec.title)
            )
    out.bullets(
        Text("These results cannot be trusted, and support no conclusion:"),
        (
            f"{name_list(map(wording.scenario, names), wording)}: {wording(reason).rstrip('.')}."
            for reason, names in list(inconclusive_runs(result).items())[: phrases.EXCERPT_ROWS]
        ),
    )
    for status, lead in _BREACHES.items():
        out.bullets(lead, (_breach(out, each) for each in with_status(outcomes, status)))
    waived = Text("Some checks are not met, and are waived for the reasons given.")
    _reasons(out, with_status(outcomes, Status.WAIVED), Text("Checks waived"), waived)
    unmade = Text("Some checks could not be made, for the reasons given.")
    _reasons(out, with_status(outcomes, Status.NOT_EVALUATED), Text("Checks not made"), unmade)
    off = result.pack.switched_off
    out.bullets(
        Text("These rules were switched off for this study, and were not tested:"),
        (
            f"{quoted(Text(rule.title), wording)} [{wording.clause(rule.clause)}]."
            for name, rule in result.pack.rules.items()
            if name in off
        ),
    )
    present = {result.verdict, *counts}
    untested = {
        item.rule
        for form in forms
        if form.raised
        for item in form.items
        if not item.worst and item.status is Status.NOT_EVALUATED
    }
    out.text(
        *(said for status, said in _CONSEQUENCES.items() if status in present),
        Text(
            "These conclusions are valid for the data, the assumptions and the cases in "
            "this report."
        ),
        Text(
            "They do not extend to the items of the checklists that were not tested ({count}).",
            count=len(untested),
        )
        if untested
        else "",
        keep_next=True,
    )


def _breach(out: Writer, outcome: RuleOutcome) -> Span:
    wording, first = out.wording, outcome.worst
    names = [each.element_id or wording.element(each) for each in outcome.elements]
    figures = {"value": phrases.value_of(first, wording), "limit": phrases.limit_of(first, wording)}
    place = _place(first, wording) or wording.element(first)
    place += f"; {wording(first.note).rstrip('.')}" if first.note else ""
    return out.joined(
        [
            out.styled(quoted(outcome.title, wording), "Strong"),
            f"[{wording.clause(outcome.rule.clause)}].",
            Text(
                "It concerns {count:,} elements: {names}.",
                count=len(names),
                names=name_list(names, wording, 6),
            )
            if names[1:]
            else "",
            Text(
                "The worst value is {value} ({place}), against a limit of {limit}.",
                place=place,
                **figures,
            )
            if all(figures.values())
            else Text("The worst case is {place}.", place=place),
            outcome.remedy
            and Text("Usual remedy: {remedy}", remedy=mid_sentence(outcome.remedy, wording)),
        ]
    )


def _reasons(out: Writer, outcomes: Sequence[RuleOutcome], caption: Text, lead: Text) -> None:
    wording, rows = out.wording, []
    for outcome in outcomes:
        reasons = list(RuleOutcome(outcome.id, outcome.rule, outcome.elements).reasons.items())
        if rest := Findings(each for _, findings in reasons[_MAX_REASONS:] for each in findings):
            reasons[_MAX_REASONS:] = [(Text("The tables of results give the other cases."), rest)]
        for number, (reason, findings) in enumerate(reasons):
            names = name_list((each.element_id for each in findings if each.element_id), wording, 4)
            rows.append(("" if number else wording(outcome.title), names, wording(reason)))
    headings = (Text("Rule"), Text("Elements"), Text("Reason"))
    out.table(caption, by_rows(headings, rows), lead)
