"""The structures: each shown once, in its governing scenario, and compared in the others."""

from __future__ import annotations

from collections.abc import Mapping, Sequence

from hydrolink.core.errors import listing
from hydrolink.core.findings import Finding, Status, by_rule, worst
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content.works import WorkSheet
from hydrolink.outputs.figures.catalogue import StudyFigure
from hydrolink.outputs.narrative import phrases
from hydrolink.outputs.narrative.calculation_steps import compared, differences, write_calculation
from hydrolink.outputs.narrative.phrases import (
    MAX_COMPARED,
    figures_of,
    name_list,
    quoted,
    shown_rows,
)
from hydrolink.outputs.narrative.purposes import PURPOSES
from hydrolink.outputs.word.tables import Column, Span
from hydrolink.outputs.word.writer import Writer

MAX_IN_FULL = 12
"""Of one kind of structure."""

Sheets = Sequence[WorkSheet]

_NOT_PASSED = {
    Status.FAIL: Text("Checks not met"),
    Status.WARN: Text("Checks that need attention"),
    Status.NOT_EVALUATED: Text("Checks not made"),
    Status.WAIVED: Text("Checks waived"),
    Status.INCONCLUSIVE: Text("Inconclusive checks"),
}


def structures(
    out: Writer,
    result: StudyResult,
    works: Mapping[str, list[Sheets]],
    figures: Sequence[StudyFigure],
) -> None:
    """A section for each kind of structure."""
    out.heading(1, Text("Calculation of the structures"))
    out.text(
        Text(
            "Each step gives the formula, the same formula with its numbers, and the result. "
            "The numbers are in the units of the data, and are rounded only for printing."
        ),
        Text(
            "A structure that depends on the simulation is calculated in every scenario, and "
            "shown for the one with the worst outcome."
        )
        if any(sheets[1:] for group in works.values() for sheets in group)
        else "",
    )
    for kind, group in works.items():
        title = out.wording(group[0][0].calculation.title)
        out.heading(2, title if group[1:] else _name(out, group[0]))
        if not group[1:]:
            out.text(PURPOSES.get(kind, ""))
            _structure(out, result, group[0], figures)
            continue
        by_outcome = sorted(
            group,
            key=lambda sheets: min(
                (f.severity for f in sheets[0].findings), default=(len(Status), 0)
            ),
        )
        shown, note = shown_rows(len(group))
        listed = by_outcome[:shown] if note else group
        _summary(out, result, listed, PURPOSES.get(kind, ""), len(group), note)
        brief = _is_routine(group)
        maximum = 1 if brief else MAX_IN_FULL
        if group[maximum:] and not brief:
            out.text(
                Text("Only the {shown} with the worst outcome are shown in full.", shown=maximum)
            )
        for sheets in by_outcome[:maximum] if group[maximum:] else group:
            out.heading(3, _name(out, sheets))
            _structure(out, result, sheets, figures)
        if brief:
            _comparison_section(out, result, listed, title, note)


def _is_routine(group: Sequence[Sheets]) -> bool:
    """Whether several structures repeat one short calculation, so that a table can hold them."""
    firsts = [sheets[0].calculation for sheets in group]
    formulas = {tuple((step.symbol, step.formula) for step in each.steps) for each in firsts}
    more = any(
        each.tables or each.charts or each.notes or each.inconclusive_reason for each in firsts
    )
    return len(group) > 3 and len(formulas) == 1 and not more


def _comparison_section(
    out: Writer, result: StudyResult, group: Sequence[Sheets], title: str, note: str
) -> None:
    out.heading(3, Text("The other structures of this kind"))
    firsts = {sheets[0].calculation.element_id: sheets[0].calculation for sheets in group}
    governing = [
        each.scenario if each.scenario in result.scenarios else "" for each in firsts.values()
    ]
    scenario = {out.wording(Text("Scenario")): governing} if any(governing) else {}
    out.table(
        Text("{name}: comparison", name=title),
        compared(list(firsts), scenario | differences(out, firsts), Text("Structure")),
        Text("The others are calculated in the same way; the table gives the differences."),
        note=note,
    )
    found = [by_rule(each for sheet in sheets for each in sheet.findings) for sheets in group]
    columns = [
        Column(f"{out.wording(Text(result.pack.rules[rule].title))} {limit}".strip(), cells, True)
        for rule in dict.fromkeys(rule for own in found for rule in own)
        for limit, cells in [
            phrases.finding_cells(out, [own.get(rule, [None])[0] for own in found])
        ]
    ]
    out.table(
        Text("{name}: checks", name=title),
        [Column(Text("Structure"), list(firsts)), *columns],
        Text("Each check is given at its worst over the scenarios."),
        note=phrases.comparison_note(0, out.wording),
    )


def _name(out: Writer, sheets: Sheets) -> str:
    first = sheets[0].calculation
    return f"{out.wording(first.title)} {quoted(first.element_id, out.wording)}"


def _summary(
    out: Writer, result: StudyResult, group: Sequence[Sheets], purpose: str, count: int, note: str
) -> None:
    firsts = [sheets[0] for sheets in group]
    columns = [
        Column(Text("Structure"), [sheet.calculation.element_id for sheet in firsts]),
        Column(Text("Outcome"), [out.outcome(sheet.status) for sheet in firsts]),
        *(
            Column(heading, [_titles(out, result, sheets, status) for sheets in group])
            for status, heading in _NOT_PASSED.items()
        ),
    ]
    lead = Text("The study has {count} structures of this kind, with these outcomes.", count=count)
    caption = Text("{name}: summary", name=firsts[0].calculation.title)
    out.table(caption, columns, purpose, lead, note=note)


def _structure(
    out: Writer, result: StudyResult, sheets: Sheets, figures: Sequence[StudyFigure]
) -> None:
    first, name = sheets[0].calculation, _name(out, sheets)
    links = listing(first.on_links) if first.on_links else ""
    write_calculation(
        out,
        first,
        name,
        Text("In the network it is on: {links}.", links=links) if links else "",
        Text("The governing scenario is “{name}”.", name=first.scenario) if sheets[1:] else "",
    )
    out.figures(figures_of(figures, *(each.calculation for each in sheets)), phrases.DRAWN)
    _checks(out, result, sheets, name)
    if sheets[1:]:
        _other_scenarios(out, result, sheets, name)
    out.text(*_verdict(out, result, sheets))


def _checks(out: Writer, result: StudyResult, sheets: Sheets, name: str) -> None:
    """Each check at its own worst, which need not be in the scenario that is shown."""
    every = (each for sheet in sheets for each in sheet.findings)
    worst_of: dict[tuple[str, str], Finding] = {}
    # Rounded, so that where scenarios agree the one that is shown is named.
    for each in sorted(every, key=lambda f: (f.status.rank, round(f.margin or 0, 4))):
        worst_of.setdefault((each.rule, each.element_id), each)
    shown, note = shown_rows(len(worst_of))
    findings, own_id = list(worst_of.values())[:shown], sheets[0].calculation.element_id
    titles = [Text(result.pack.rules[each.rule].title) for each in findings]
    parts = [out.wording(each.element_id).removeprefix(own_id).lstrip("/") for each in findings]
    columns = phrases.finding_columns(out, findings, titles, parts)
    lead = Text("The results are checked against their limits.")
    if sheets[1:]:
        columns.insert(2, Column(Text("Scenario"), [each.scenario for each in findings]))
        lead = Text("Each check is given at its worst over the scenarios.")
    out.table(Text("{name}: checks", name=name), columns, lead, note=note)


def _other_scenarios(out: Writer, result: StudyResult, sheets: Sheets, name: str) -> None:
    chosen = {sheet.calculation.scenario: sheet for sheet in sheets[:MAX_COMPARED]}
    ordered = {key: chosen[key] for key in result.scenarios if key in chosen}
    rows: dict[str, Sequence[str | Span]] = {
        **differences(out, {key: each.calculation for key, each in ordered.items()}),
        out.wording(Text("Outcome")): [out.outcome(each.status) for each in ordered.values()],
    }
    cut = Text(
        "The {shown} worst of {count} scenarios are shown.", shown=len(chosen), count=len(sheets)
    )
    out.table(
        Text("{name}: comparison", name=name),
        compared(list(ordered), rows, Text("Scenario")),
        Text(
            "The calculation is repeated in the other scenarios; the table gives the differences."
        ),
        note=cut if sheets[MAX_COMPARED:] else "",
    )


def _verdict(out: Writer, result: StudyResult, sheets: Sheets) -> list[str]:
    """The checks that do not pass, by status, or a sentence that all pass."""
    if worst(sheet.status for sheet in sheets if sheet.status) is Status.PASS:
        return [Text("The checks of this calculation are all met.")]
    titles = {
        heading: _titles(out, result, sheets, status) for status, heading in _NOT_PASSED.items()
    }
    return [f"{out.wording(heading)}: {own}." for heading, own in titles.items() if own]


def _titles(out: Writer, result: StudyResult, sheets: Sheets, status: Status) -> str:
    rules = (each.rule for sheet in sheets for each in sheet.findings if each.status is status)
    titles = (quoted(Text(result.pack.rules[rule].title), out.wording) for rule in rules)
    return name_list(titles, out.wording, maximum=20)
