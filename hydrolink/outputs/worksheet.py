"""A few calculations and their findings, as plain text for a terminal or as JSON."""

from __future__ import annotations

import dataclasses
import re
from collections.abc import Iterator, Sequence
from typing import Any

from hydrolink._version import __version__
from hydrolink.core.calculation import Calculation, Chart, Step, Table
from hydrolink.core.findings import Finding, count
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content import typeset
from hydrolink.outputs.content.inputs import step_origin
from hydrolink.outputs.content.typeset import Atom, Box, Fenced, Fraction, Root, Row, Scripts
from hydrolink.outputs.content.wording import Wording, is_number
from hydrolink.outputs.summary import FORMAT

_INDENT = "  "


def as_lines(result: StudyResult, wording: Wording) -> Iterator[str]:
    """Steps, tables, notes and findings, then the verdict."""
    for calculation in result.calculations:
        yield from (wording(calculation.title), "")
        yield from _steps(calculation.steps, wording)
        for table in calculation.tables:
            yield from ("", wording(table.title), *_table(table, wording))
        for note in calculation.notes:
            yield from ("", wording(note))
    yield from ("", wording(Text("Checks")))
    for finding in result.records:
        yield _finding(finding, result.pack.rules[finding.rule].title, wording)
    yield from ("", f"{wording(Text('Verdict'))}: {wording.status(result.verdict).upper()}")


def as_data(result: StudyResult, wording: Wording) -> dict[str, Any]:
    """The one calculation of a result and its findings. ``values`` has each step by its symbol."""
    (calculation,) = result.calculations
    return {
        "format": FORMAT,
        "hydrolink": __version__,
        "pack": {"name": result.pack.name, "version": result.pack.version},
        "verdict": result.verdict.value,
        "exit_code": result.exit_code,
        "counts": count(result.records),
        **_calculation_data(calculation, wording),
        "findings": [each._asdict() | {"note": wording(each.note)} for each in result.records],
    }


def _calculation_data(calculation: Calculation, wording: Wording) -> dict[str, Any]:
    return {
        "kind": calculation.kind,
        "title": wording(calculation.title),
        "values": {step.symbol: step.value for step in calculation.steps},
        "steps": [
            {field.name: getattr(step, field.name) for field in dataclasses.fields(step)}
            | {"name": wording(step.name), "note": wording(step.note)}
            | {"inputs": [each.symbol for each in step.inputs]}
            for step in calculation.steps
        ],
        "tables": {
            table.key: [
                {
                    column: wording(cell) if isinstance(cell, str) else cell
                    for column, cell in zip(table.columns, row, strict=True)
                }
                for row in table.rows
            ]
            for table in calculation.tables
        },
        "charts": {chart.key: _curves(chart, wording) for chart in calculation.charts},
        "notes": [wording(note) for note in calculation.notes],
    }


def _curves(chart: Chart, wording: Wording) -> list[dict[str, Any]]:
    return [{"label": wording(c.label), "x": list(c.x), "y": list(c.y)} for c in chart.curves]


def _steps(steps: Sequence[Step], wording: Wording) -> Iterator[str]:
    typeset_steps = [typeset.typeset(step, wording) for step in steps]
    results = [f"{_flat(each.symbol)} = {' '.join(_result(each.result))}" for each in typeset_steps]
    width = max((len(wording(step.name)) for step in steps), default=0)
    room = max(map(len, results), default=0)
    for step, typeset_step, result in zip(steps, typeset_steps, results, strict=True):
        origin = wording(step.note) if step.origin == "typed" else step_origin(step, wording)
        line = f"{wording(step.name):<{width}}  {result:<{room}}  {origin}"
        yield _INDENT + line.rstrip()
        for box in typeset_step.sides:
            yield f"{_INDENT}{'':<{width}}    {'' if typeset_step.implicit else '= '}{_flat(box)}"


def _result(box: Box) -> Iterator[str]:
    return map(_flat, box.items if isinstance(box, Row) else [box])


def _flat(box: Box) -> str:
    """A formula on one line."""
    match box:
        case Atom(text, "operator") if text != "·":
            return "; " if text == ";" else f" {text} "
        case Atom(text):
            return text
        case Row(items):
            fenced = Fraction if _in_product(items) else ()
            parts = (_whole(each) if isinstance(each, fenced) else _flat(each) for each in items)
            return re.sub(r"^ − |(?<== ) − ", "−", "".join(parts))
        case Fraction(top, bottom):
            is_sum = isinstance(top, Row) and not _in_product(top.items)
            return f"{_whole(top) if is_sum else _flat(top)}/{_whole(bottom)}"
        case Scripts(base, sub, sup):
            power = "" if sup is None else f"^{_whole(sup)}"
            return _flat(base) + ("" if sub is None else f"_{_flat(sub)}") + power
        case Root(body):
            return f"√{_whole(body)}"
        case Fenced(body, opening, closing):
            return f"{opening}{_flat(body)}{closing}"


def _in_product(items: Sequence[Box]) -> bool:
    return Atom("·", "operator") in items


def _whole(box: Box) -> str:
    """In brackets, unless it is a single term."""
    compound = isinstance(box, Row | Fraction) or (isinstance(box, Atom) and "·" in box.text)
    return f"({_flat(box)})" if compound else _flat(box)


def _table(table: Table, wording: Wording) -> Iterator[str]:
    columns = []
    for key, title in table.columns.items():
        values = table.column(key)
        cells = [wording(title), wording.column_unit(key), *wording.cells(key, values)]
        align = str.rjust if any(map(is_number, values)) else str.ljust
        width = max(map(len, cells))
        columns.append([align(cell, width) for cell in cells])
    lines = ((_INDENT + "  ".join(row)).rstrip() for row in zip(*columns, strict=True))
    return filter(None, lines)


def _finding(finding: Finding, title: str, wording: Wording) -> str:
    figures = wording.figures(finding)
    _, _, part = finding.element_id.partition("/")
    limit = figures.limit and wording(Text("limit {limit}", limit=figures.limit))
    facts = part, wording.with_unit(figures.value, finding.unit), limit, wording(finding.note)
    details = ", ".join(filter(None, facts))
    status = wording.status(finding.status).upper()
    line = ": ".join(filter(None, (wording(Text(title)), details)))
    return f"{_INDENT}{status:<15} {line} [{wording.clause(finding.clause)}]"
