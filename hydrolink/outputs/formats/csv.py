"""Findings and result tables as CSV, and each scenario's model."""

from __future__ import annotations

from collections.abc import Iterator
from pathlib import Path

import numpy as np
import pandas as pd

from hydrolink.core.finding_table import NUMBERS, Findings
from hydrolink.core.findings import count
from hydrolink.core.results import StudyResult
from hydrolink.core.units import clock
from hydrolink.outputs.cells import cell, cells, write_cells
from hydrolink.outputs.formats.settings import Settings

FINDING_COLUMNS = (
    *("scenario", "rule", "clause", "element_type", "element_id", "value", "limit", "unit"),
    *("margin", "time", "status", "bound", "note", "cause_id"),
)
_BATCH_CELLS = 200_000


def write(result: StudyResult, folder: Path, settings: Settings) -> None:
    """Write ``findings.csv``, worst first, the study's other tables, and ``scenarios/``."""
    write_cells(folder / "findings.csv", FINDING_COLUMNS, map(_rows, _in_order(result.records)))
    for name, table in result.tables.items():
        write_table(folder / f"{name}.csv", table)
    for name, text in result.files.items():
        (folder / name).write_text(text, "utf-8")
    for scenario in result.scenarios.values():
        inside = scenario.model.write(folder / "scenarios" / scenario.name).parent
        write_table(inside / "nodes.csv", scenario.nodes)
        write_table(inside / "links.csv", scenario.links)
        if not scenario.subcatchments.empty:
            write_table(inside / "subcatchments.csv", scenario.subcatchments)


def write_table(path: Path, table: pd.DataFrame) -> None:
    """Write a table, with its index first if that has a name."""
    indexed = bool(table.index.name) or table.columns.empty
    header = [*([table.index.name or "id"] if indexed else []), *table.columns]
    ids = [table.index.to_numpy(object)] if indexed else []
    step = max(1, _BATCH_CELLS // len(header))
    if indexed and len(table.columns) > len(table) and set(table.dtypes) == {np.dtype(float)}:
        # A time series has few rows, and a column for each element.
        wide = zip(ids[0], table.to_numpy(), strict=True)
        write_cells(path, header, ([[cell(first), *cells(row)]] for first, row in wide))
        return
    columns = [*ids, *(_values(column) for _, column in table.items())]
    parts = (
        zip(*(cells(column[start : start + step]) for column in columns), strict=True)
        for start in range(0, len(table), step)
    )
    write_cells(path, header, parts)


def _values(column: pd.Series) -> np.ndarray:
    return np.asarray(column.to_numpy(float if column.dtype == float else object))


def _in_order(findings: Findings) -> Iterator[Findings]:
    """Batches: by status, then by rule, then worst first."""
    ordered, start = findings.worst_first(), 0
    for size in count(findings).values():
        for _, own in sorted(ordered[start : start + size].groups("rule").items()):
            yield from (part for _, part in own.batches(_BATCH_CELLS // len(FINDING_COLUMNS)))
        start += size


def _rows(findings: Findings) -> Iterator[tuple[str, ...]]:
    def column(name: str) -> list[str]:
        if name == "time":
            return list(findings.converted("time_s", lambda s: "" if s is None else clock(s)))
        if name in (*NUMBERS, "element_id"):
            return cells(findings.column(name))
        return list(findings.converted(name, cell).tolist())

    return zip(*map(column, FINDING_COLUMNS), strict=True)
