"""The sheets of a study's workbook."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any

import pandas as pd

from hydrolink._version import __version__
from hydrolink.core.findings import Finding, count
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content import inputs, labels
from hydrolink.outputs.content.causes import CAUSES, cause_table
from hydrolink.outputs.content.digits import finding_decimals
from hydrolink.outputs.content.rules import inconclusive_runs, rule_outcomes
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.workbook.book import Figure, Sheet
from hydrolink.rules.checklists import checklist_notes, checklists

_FINDING = ("scenario", "element_type", "element_id", "value", "bound", "limit", "unit", "margin")
_TITLES = {
    "item": Text("Item"),
    "checklist": Text("Checklist"),
    "rule_id": Text("Rule ID"),
    "bound": Text("Kind of limit"),
    "force": Text("Force"),
    "description": Text("Description"),
    "calculation": Text("Calculation"),
    "calculated": Text("Element"),
    "calculated_in": Text("Scenario"),
    "quantity": Text("Quantity"),
    "symbol": Text("Symbol"),
    "formula": Text("Formula"),
    "origin": Text("Origin"),
    "remedy": Text("Usual remedy"),
    **{f"{status}_count": name for status, name in labels.STATUSES.items()},
}
_ELEMENTS = {"nodes": Text("Nodes"), "links": Text("Links"), "subcatchments": Text("Subcatchments")}


def study_sheets(result: StudyResult, wording: Wording) -> Iterator[Sheet]:
    """The verdict and the causes first, then the checks, the results and the calculations."""
    yield _summary(result, wording)
    yield _causes(result)
    yield _checklists(result, wording)
    yield _findings(result, wording)
    yield _rules(result, wording)
    rows = (
        (s.name, s.case, s.description, s.inconclusive_reason) for s in result.scenarios.values()
    )
    yield _sheet(Text("Scenarios"), ("scenario", "case", "description", "doubt"), rows)
    for attribute, name in _ELEMENTS.items():
        yield _elements(result, attribute, name)
    for spec, table in result.described_tables():
        if spec.listed:
            flat = table.reset_index(drop=not table.index.name)
            yield _frame(spec.title, flat, {**_TITLES, **spec.headings})
    yield _steps(result, wording)
    yield from _calculation_tables(result)
    assumed = [
        (a.name, _given(a.value), a.unit, wording.clause(a.origin)) for a in result.assumptions
    ]
    yield _sheet(Text("Assumed values"), ("quantity", "value", "unit", "origin"), assumed)


def _sheet(name: str, keys: Sequence[str], rows: Iterable[Sequence[Any]], frozen: int = 1) -> Sheet:
    return Sheet(name, dict(zip(keys, zip(*rows, strict=True), strict=False)), _TITLES, frozen)


def _frame(
    name: str, table: pd.DataFrame, titles: Mapping[str, str] = _TITLES, frozen: int = 1
) -> Sheet:
    filled = table.dropna(axis="columns", how="all")
    return Sheet(name, {str(key): filled[key].tolist() for key in filled}, titles, frozen)


def _summary(result: StudyResult, wording: Wording) -> Sheet:
    rows: list[tuple[Any, Any]] = [
        (Text("Study"), result.title),
        (Text("Description"), result.description),
        *inputs.title_block(result),
        (
            Text("Outcome"),
            f"{wording.status(result.verdict)}. {wording(labels.VERDICTS[result.verdict])}",
        ),
        *((labels.STATUSES[status], n) for status, n in count(result.records).items() if n),
        *(
            (Text("These results cannot be trusted"), f"{', '.join(names)}: {wording(reason)}")
            for reason, names in inconclusive_runs(result).items()
        ),
        (Text("Rule pack"), f"{result.pack.name}, v{result.pack.version}"),
        (Text("Solver"), result.engine),
        ("hydrolink", __version__),
        *((Text("Checklists"), note) for note in checklist_notes(result.pack)),
        *((Text("Note"), warning) for warning in dict.fromkeys(result.warnings)),
        *((f"SHA-256, {path}", digest) for path, digest in result.inputs.items()),
    ]
    return _sheet(Text("Summary"), ("item", "value"), (row for row in rows if row[1] != ""), 0)


def _causes(result: StudyResult) -> Sheet:
    keys = ["status", "explanation", "element_type", "element_id", "findings", "suspects"]
    table = cause_table(result.causes)[[*keys, "scenario", "cause_id"]]
    return _frame(CAUSES.title, table, CAUSES.headings, 0)


def _finding(finding: Finding | None, wording: Wording) -> tuple[Any, ...]:
    """The cells under ``_FINDING``."""
    if finding is None:
        return (None,) * len(_FINDING)
    decimals = finding_decimals(finding)
    value, limit, margin = (
        Figure(each, decimals) for each in (finding.value, finding.limit, finding.margin)
    )
    place = wording.scenario(finding.scenario), labels.shown_type(finding), finding.element_id
    return *place, value, labels.BOUNDS[finding.bound], limit, finding.unit, margin


def _checklists(result: StudyResult, wording: Wording) -> Sheet:
    rows = (
        (
            f"{form.code} – {wording(form.title)}",
            *(item.title, item.status, item.clause, *_finding(item.worst, wording), item.note),
        )
        for form in checklists(result)
        if form.raised
        for item in sorted(form.items, key=lambda item: item.worst is None)
    )
    keys = ("checklist", "item", "status", "clause", *_FINDING, "note")
    return _sheet(Text("Checklists"), keys, rows, 0)


def _findings(result: StudyResult, wording: Wording) -> Sheet:
    titles = {name: Text(rule.title) for name, rule in result.pack.rules.items()}
    pairs = zip(result.records, result.records.column("cause_id"), strict=True)
    rows = (
        (f.status, titles[f.rule], *_finding(f, wording), f.time_s, f.clause, f.note, f.rule, cause)
        for f, cause in sorted(pairs, key=lambda p: (p[0].status.rank, p[0].rule, p[0].severity))
    )
    keys = ("status", "rule", *_FINDING, "time_s", "clause", "note", "rule_id", "cause_id")
    return _sheet(Text("Findings"), keys, rows)


def _rules(result: StudyResult, wording: Wording) -> Sheet:
    rows = (
        (
            *(each.title, each.overall(result), each.limits(wording), each.rule.clause, each.force),
            *(*count(each.findings).values(), each.explanation, each.remedy, each.id),
        )
        for each in rule_outcomes(result)
    )
    counts = (f"{status}_count" for status in count(()))
    keys = (
        "rule",
        "status",
        "limit",
        "clause",
        "force",
        *counts,
        "description",
        "remedy",
        "rule_id",
    )
    return _sheet(Text("Rules applied"), keys, rows)


def _elements(result: StudyResult, attribute: str, name: str) -> Sheet:
    """Every scenario in one sheet, to be filtered. An unreliable run is marked on each row."""
    tables = {
        scenario.name: table.assign(
            doubt=pd.Series(
                [scenario.inconclusive_reason or None] * len(table), table.index, object
            )
        )
        for scenario in result.scenarios.values()
        if len(table := getattr(scenario, attribute))
    }
    stacked = (
        pd.concat(tables, names=["scenario", "id"]).reset_index() if tables else pd.DataFrame()
    )
    return _frame(name, stacked, frozen=2)


def _given(value: float | str) -> Figure | str:
    return value if isinstance(value, str) else Figure(value, _decimals(value))


def _decimals(value: float) -> int:
    """Enough for five significant digits, and none that would be zeros."""
    return next((n for n in range(12) if not abs(round(value, n) - value) > 5e-5 * abs(value)), 2)


def _steps(result: StudyResult, wording: Wording) -> Sheet:
    rows = (
        (
            *(each.title, wording.subject(each), wording.scenario(each.scenario)),
            *(step.name, step.symbol, _given(step.value), step.unit, step.formula),
            *(inputs.step_origin(step, wording), each.inconclusive_reason),
        )
        for each in result.calculations
        for step in each.steps
    )
    place = "calculation", "element_id", "scenario"
    keys = (*place, "quantity", "symbol", "value", "unit", "formula", "origin", "doubt")
    return _sheet(Text("Calculations"), keys, rows, 2)


def _calculation_tables(result: StudyResult) -> Iterator[Sheet]:
    """A sheet for each kind of table, with the rows of every element and scenario."""
    groups: dict[tuple[str, Text], list[dict[str, Any]]] = {}
    titles: dict[tuple[str, Text], dict[str, str]] = {}
    for each in result.calculations:
        scenario = each.scenario if each.scenario in result.scenarios else None
        about = {"calculated": each.element_id or None, "calculated_in": scenario}
        for table in each.tables:
            key = each.kind, table.title
            titles.setdefault(key, dict(_TITLES)).update(table.columns)
            groups.setdefault(key, []).extend(
                {
                    **about,
                    **dict(zip(table.columns, row, strict=True)),
                    "doubt": each.inconclusive_reason or None,
                }
                for row in table.rows
            )
    for key, rows in groups.items():
        yield _frame(key[1], pd.DataFrame(rows, dtype=object), titles[key])
