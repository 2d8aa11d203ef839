"""The study's report as one HTML page, which needs no other file and no network."""

from __future__ import annotations

import base64
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import jinja2

from hydrolink._version import __version__
from hydrolink.core.calculation import Table
from hydrolink.core.findings import BREACHES, Status, count
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.core.units import clock
from hydrolink.outputs.content import audit, causes, inputs, labels, rules
from hydrolink.outputs.content.grid import GRID_NOTE, evaluated, scenario_grid
from hydrolink.outputs.content.plan import plan_of
from hydrolink.outputs.content.wording import Wording, is_number
from hydrolink.outputs.content.works import work_sheets
from hydrolink.outputs.figures.catalogue import StudyFigure, study_figures
from hydrolink.outputs.figures.levels import level_charts
from hydrolink.outputs.formats.settings import Settings
from hydrolink.outputs.page.data import page_data
from hydrolink.outputs.page.environment import templates
from hydrolink.outputs.page.mathml import step_mathml
from hydrolink.outputs.page.script import script_literal, script_pieces
from hydrolink.outputs.page.series import is_series
from hydrolink.rules.checklists import checklist_notes, checklists

MAX_FIGURES = 60


def write(result: StudyResult, folder: Path, settings: Settings) -> None:
    """Write ``report.html``."""
    wording = Wording.of(result, settings.language)
    page = _pages(wording).get_template("report.html").generate(_content(result, wording))
    with (folder / "report.html").open("w", encoding="utf-8") as file:
        file.writelines(page)


def prepare(settings: Settings) -> Iterator[object]:
    """Compile the templates, one at a time."""
    pages = _pages(Wording(settings.language))
    return map(pages.get_template, pages.list_templates(extensions=["html"]))


def _pages(wording: Wording) -> jinja2.Environment:
    pages = templates(wording)
    pages.filters.update(script=script_literal, script_pieces=script_pieces)
    pages.filters.update(address=_address, clock=clock, scenario=wording.scenario, worded=wording)
    pages.globals.update(mathml=step_mathml, step_origin=inputs.step_origin, Text=Text)
    pages.globals.update(
        table_columns=_table_columns, evaluated=evaluated, shown_type=labels.shown_type
    )
    return pages


def _content(result: StudyResult, wording: Wording) -> dict[str, Any]:
    forms = checklists(result)
    outcomes = rules.rule_outcomes(result)
    raised = [form for form in forms if form.raised]
    figures = study_figures(result, wording, overview=False)
    report_figures = [figure for figure in figures if not is_series(figure)]
    series = [figure.chart for figure in figures if figure.chart and is_series(figure)]
    series += level_charts(result)
    plan = plan_of(result)
    return {
        "result": result,
        "version": __version__,
        "title_block": inputs.title_block(result),
        "verdict": result.verdict,
        "verdict_sentence": labels.VERDICTS[result.verdict],
        "counts": {status: number for status, number in count(result.records).items() if number},
        "inconclusive_runs": rules.inconclusive_runs(result),
        "causes_lead": causes.LEAD,
        "audit": audit.audit_tests(result),
        "audit_lead": audit.LEAD,
        "audit_notes": audit.MAX_NOTES,
        "outcomes": outcomes,
        "to_fix": rules.with_status(outcomes, *BREACHES),
        "unchecked": rules.with_status(outcomes, Status.NOT_EVALUATED),
        "waived": rules.with_status(outcomes, Status.WAIVED),
        "forms": raised,
        "other_forms": [form for form in forms if not form.raised],
        "forms_notes": (GRID_NOTE, *checklist_notes(result.pack)),
        "grid": scenario_grid(result, raised),
        "works": work_sheets(result),
        "mapped": bool(len(plan.shapes.points)),
        "unplaced": int((plan.shapes.sizes == 0).sum()),
        "report_figures": report_figures[:MAX_FIGURES],
        "figures_left": len(report_figures[MAX_FIGURES:]) + len(series[MAX_FIGURES:]),
        "assumed": inputs.assumed_inputs(result, wording),
        "documents": inputs.cited_documents(result),
        "data": page_data(result, outcomes, plan, series[:MAX_FIGURES], wording),
    }


def _table_columns(table: Table, wording: Wording) -> list[dict[str, Any]]:
    return [
        {
            "heading": wording.heading(key, title),
            "align": "number" if any(map(is_number, table.column(key))) else "",
            "cells": wording.cells(key, table.column(key)),
        }
        for key, title in table.columns.items()
    ]


def _address(figure: StudyFigure) -> str:
    return f"data:image/svg+xml;base64,{base64.b64encode(figure.image('svg')).decode()}"
