"""The design flows, and the analyses of the whole network that have a table or a calculation."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hydrolink.core.calculation import CALIBRATION, Calculation
from hydrolink.core.findings import NO_SCENARIO
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.outputs.content.rules import worst_first
from hydrolink.outputs.figures.catalogue import StudyFigure
from hydrolink.outputs.narrative.calculation_steps import compared, differences, write_calculation
from hydrolink.outputs.narrative.phrases import (
    DRAWN,
    MAX_COMPARED,
    figures_of,
    frame_columns,
    shown_rows,
)
from hydrolink.outputs.word.writer import Writer
from hydrolink.study.zones import ZONES

LOAD_KINDS = ("zone", "storm")
INTRODUCTION = "introduction"


def design_flows(
    out: Writer,
    result: StudyResult,
    calculations: Sequence[Calculation],
    figures: Sequence[StudyFigure],
) -> None:
    """How each zone's flows and each storm follow from the data."""
    out.heading(1, Text("Design flows"))
    out.text(Text("This chapter derives the loads that are applied to the model."), keep_next=True)
    calculation_sections(out, calculations, figures)
    if "zones" in result.tables:
        out.heading(2, Text("Summary of the flows"))
        zones = result.tables["zones"]
        shown, note = shown_rows(len(zones))
        lead = Text("The flows of each zone are summarised below.")
        out.table(ZONES.title, frame_columns(out, zones[:shown]), lead, note=note)


def calculation_sections(
    out: Writer, calculations: Iterable[Calculation], figures: Sequence[StudyFigure]
) -> None:
    """A section for each title. The longest calculation is shown, and the others compared."""
    groups: dict[str, list[Calculation]] = {}
    for each in calculations:
        groups.setdefault(each.title, []).append(each)
    for title, group in groups.items():
        out.heading(2, title)
        first = max(group, key=lambda each: (len(each.steps), [s.value for s in each.steps[-1:]]))
        worked = [first, *(each for each in group if each is not first and each.tables)]
        for each in worked[:MAX_COMPARED]:
            label = _label(out, each)
            lead = Text("The calculation is shown in full for “{name}”.", name=label)
            name = f"{out.wording(title)} ({label})" if group[1:] else title
            write_calculation(out, each, name, lead if group[1:] else "")
        if group[1:]:
            shown, note = shown_rows(len(group))
            named = {_label(out, each): each for each in group[:shown]}
            out.table(
                Text("{name}: comparison", name=title),
                compared(list(named), differences(out, named), Text("Element")),
                Text("The others are calculated in the same way; the table gives the differences."),
                note=note,
            )
        out.figures(figures_of(figures, *group)[:MAX_COMPARED], DRAWN)


def _label(out: Writer, calculation: Calculation) -> str:
    parts = (out.wording.subject(calculation), calculation.scenario)
    return ", ".join(out.wording(part) for part in parts if part not in ("", NO_SCENARIO))


def other_tables(out: Writer, result: StudyResult, chapter: str = "") -> None:
    """A section for each further table, such as the fire flows; a long one gives its worst rows."""
    for spec, table in result.described_tables():
        if not spec.lead or table.empty or _chapter_of(spec) != chapter:
            continue
        out.heading(2, spec.title)
        shown, note = shown_rows(len(table))
        leads = [spec.lead]
        if "status" in table:
            table = worst_first(table)
            leads.append(Text("The worst cases come first."))
        unwanted = [*spec.details, *(["scenario"] if len(result.scenarios) == 1 else [])]
        rows = table.drop(columns=unwanted, errors="ignore")[:shown]
        out.table(spec.title, frame_columns(out, rows, spec.headings), *leads, note=note)


def _chapter_of(spec: TableSpec) -> str:
    if spec.in_summary:
        return INTRODUCTION
    return CALIBRATION if spec.name.startswith(CALIBRATION) else ""
