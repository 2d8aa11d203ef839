"""Result tables as the columns that the page's scripts read."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from hydrolink.core.findings import Status
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.outputs.content.audit import AUDIT
from hydrolink.outputs.content.digits import column_decimals
from hydrolink.outputs.content.headings import is_time
from hydrolink.outputs.content.plan import Plan
from hydrolink.outputs.content.rules import worst_first
from hydrolink.outputs.content.verdicts import NOWHERE
from hydrolink.outputs.content.wording import Wording, is_number

MAX_VALUES = 1_200_000

_GROUPS = {"node": "nodes", "link": "links", "subcatchment": "subcatchments"}
_FIRST = (
    *("age_max_h", "chlorine_min_mg_l", "trace_max_pct", "chemical_max_mg_l"),
    *("pressure_min_m", "filling_max", "velocity_max_m_s", "pressure_max_m", "flow_max_l_s"),
    *("flood_volume_m3", "head_max_m", "diameter_mm"),
)
"""The quantities that come first, and that a page too large for them all keeps."""

Data = dict[str, Any]


def quantities(result: StudyResult, plan: Plan, wording: Wording) -> list[Data]:
    """Each numeric result: for each scenario, its value at every element of a group."""
    scenarios = result.scenarios.values()
    known: dict[tuple[str, str], bool] = {}
    for group, attribute in _GROUPS.items():
        for scenario in scenarios:
            for column, cells in getattr(scenario, attribute).select_dtypes("number").items():
                known[column, group] = known.get((column, group)) or bool(cells.notna().any())
    found = [key for key, filled in known.items() if filled and not is_time(key[0])]
    found.sort(key=lambda each: _FIRST.index(each[0]) if each[0] in _FIRST else len(_FIRST))
    ids = {group: plan.sites.ids[attribute] for group, attribute in _GROUPS.items()}
    sizes = np.cumsum([len(ids[group]) * len(scenarios) for _, group in found])
    kept: dict[tuple[str, str], list[np.ndarray | None]] = {
        key: []
        for key, size in zip(found, sizes, strict=True)
        if size <= MAX_VALUES or key[0] == found[0][0]
    }
    for scenario in scenarios:
        for (column, group), values in kept.items():
            cells = getattr(scenario, _GROUPS[group]).get(column)
            numeric = cells is not None and cells.dtype.kind in "fiu"
            values.append(cells.reindex(ids[group]).to_numpy(float, copy=True) if numeric else None)
    return [_quantity(column, group, values, wording) for (column, group), values in kept.items()]


def _quantity(column: str, group: str, values: list[np.ndarray | None], wording: Wording) -> Data:
    decimals = column_decimals(*(each for each in values if each is not None))
    return {
        "group": group,
        "title": wording.heading(column),
        "decimals": decimals,
        "least": "min" in column.split("_"),
        "values": [None if each is None else _rounded(each, decimals) for each in values],
    }


def tables(result: StudyResult, plan: Plan, wording: Wording) -> list[Data]:
    """The study's other tables. One with a row for each of some elements can colour the map."""
    audit_last = sorted(result.described_tables(), key=lambda each: each[0].name == AUDIT.name)
    return [
        _table(spec, worst_first(table).reset_index(drop=not table.index.name), plan, wording)
        for spec, table in audit_last
        if len(table) and spec.listed
    ]


def _table(spec: TableSpec, table: pd.DataFrame, plan: Plan, wording: Wording) -> Data:
    """Empty columns are left out. So is a repair's code, since its note says the same."""
    shown = [key for key in table if key != "kind" and table[key].dropna().ne("").any()]
    return {
        "title": wording(spec.title),
        "section": "summary-tables" if spec.in_summary else "other-tables",
        "lead": wording(spec.lead) if spec.in_summary else "",
        "columns": [_column(key, spec.headings.get(key, ""), table[key], wording) for key in shown],
        "elements": _elements(table, plan),
    }


def _column(name: str, title: str, column: pd.Series, wording: Wording) -> Data:
    head = {"title": wording.heading(name, title)}
    cells = column.tolist()
    if name == "status" and set(cells) <= set(Status):
        return head | {"kind": "status", "values": [Status(cell).rank for cell in cells]}
    if not all(is_number(cell) or pd.isna(cell) for cell in cells):
        return head | {"kind": "text", "values": wording.cells(name, cells)}
    decimals = wording.decimals(name, cells)
    values = _rounded(column.to_numpy(float, na_value=np.nan), decimals)
    kind = "time" if is_time(name) else "number"
    return head | {"kind": kind, "decimals": decimals, "values": values}


def _elements(table: pd.DataFrame, plan: Plan) -> list[int | None] | None:
    for group in _GROUPS:
        if f"{group}_id" in table:
            numbers = plan.sites.numbers(_GROUPS[group], table[f"{group}_id"])
            return [None if n == NOWHERE else n for n in numbers.tolist()]
    return None


def _rounded(values: np.ndarray, decimals: int) -> Callable[[], list[float]]:
    """A function that rounds the values when the page is written. Integers have no ".0"."""

    def rounded() -> list[float]:
        near = values.round(decimals)
        whole = (near == near.round()) & (np.abs(near) < 1e18)
        cells = near.astype(object)
        cells[whole] = near[whole].astype(np.int64)
        return list(cells.tolist())

    return rounded
