"""The order of the report's chapters. Empty chapters are left out."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

from hydrolink.core.calculation import CALIBRATION, NETWORK_SURGE, Calculation
from hydrolink.core.finding_table import Findings
from hydrolink.core.fit import FIGURE_PREFIX
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content.rules import RuleOutcome, rule_outcomes
from hydrolink.outputs.content.works import work_sheets
from hydrolink.outputs.figures.catalogue import StudyFigure, study_figures
from hydrolink.outputs.narrative import closing, loads, method, opening
from hydrolink.outputs.narrative.fit import calibration_chapter, fit_section, fit_sentence
from hydrolink.outputs.narrative.phrases import cut_note
from hydrolink.outputs.narrative.reaches import network_results
from hydrolink.outputs.narrative.structures import Sheets, structures
from hydrolink.outputs.narrative.surge import surge_chapter
from hydrolink.outputs.word.frame import signature
from hydrolink.outputs.word.writer import Writer
from hydrolink.rules.checklists import checklists
from hydrolink.works.kinds import KINDS

MAX_FIGURES = 12
"""Of the network's profiles and time series."""


def write_chapters(out: Writer, result: StudyResult) -> None:
    """Write the whole text."""
    outcomes, forms = rule_outcomes(result), checklists(result)
    figures = study_figures(result, out.wording)
    of_fit = [each for each in figures if each.name.startswith(FIGURE_PREFIX)]
    figures = [each for each in figures if not each.name.startswith(FIGURE_PREFIX)]
    works = _works(result)
    others = [
        each
        for each in result.calculations
        if each.kind not in (*works, CALIBRATION, NETWORK_SURGE)
    ]
    opening.introduction(out, result, (group[0][0].calculation.title for group in works.values()))
    fit_sentence(out, result.fit)
    loads.other_tables(out, result, loads.INTRODUCTION)
    opening.cause_section(out, result)
    opening.criteria(out, result, outcomes)
    if result.network:
        opening.description(out, result.network, [each for each in figures if not each.chart])
    if flows := [each for each in others if each.kind in loads.LOAD_KINDS]:
        loads.design_flows(out, result, flows, figures)
    if result.scenarios:
        method.scenarios(out, result)
        method.method(out, result)
    method.audit_section(out, result)
    calibration_chapter(out, result, figures)
    if result.network:
        _verification(out, result, _of_network(result, works), others, figures)
        fit_section(out, of_fit)
    surge_chapter(out, result, figures)
    if works:
        structures(out, result, works, figures)
    closing.checklist_chapter(out, result, forms)
    method.record(out, result)
    closing.conclusions(out, result, outcomes, forms)
    signature(out, result)


def _works(result: StudyResult) -> dict[str, list[Sheets]]:
    """The sheets of each structure, the governing one first, by kind."""
    found: dict[str, dict[str, Sheets]] = {}
    for sheets in work_sheets(result):
        if (first := sheets[0].calculation).kind in KINDS:
            own = found.setdefault(first.kind, {})
            both = [*own.get(first.element_id, ()), *sheets]
            own[first.element_id] = sorted(both, key=lambda sheet: not sheet.findings)
    return {kind: list(own.values()) for kind, own in found.items()}


def _of_network(result: StudyResult, works: dict[str, list[Sheets]]) -> list[RuleOutcome]:
    """The rules, without the findings that the sections on structures show."""
    sheets = (sheet for group in works.values() for own in group for sheet in own)
    given = {finding.key for sheet in sheets for finding in sheet.findings}
    return rule_outcomes(
        replace(result, records=Findings(f for f in result.records if f.key not in given))
    )


def _verification(
    out: Writer,
    result: StudyResult,
    outcomes: Sequence[RuleOutcome],
    calculations: Sequence[Calculation],
    figures: Sequence[StudyFigure],
) -> None:
    out.heading(1, Text("Verification of the network"))
    if result.scenarios:
        network_results(out, result, outcomes)
    if drawn := [each for each in figures if each.chart and not each.calculation]:
        drawn.sort(key=lambda each: not (each.chart and each.chart.stations))
        out.heading(2, Text("Profiles and graphs"))
        out.text(cut_note(MAX_FIGURES, drawn))
        lead = Text("The simulated levels and flows are drawn below.")
        out.figures(drawn[:MAX_FIGURES], lead)
    rest = (each for each in calculations if each.kind not in loads.LOAD_KINDS)
    loads.calculation_sections(
        out, (each for each in rest if not method.is_by_reach(each, result)), figures
    )
    loads.other_tables(out, result)
