"""Findings and elements as the columns that the page's scripts read."""

from __future__ import annotations

import base64
import bisect
import itertools
from collections.abc import Callable, Hashable, Iterator, Sequence
from typing import Any

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Status
from hydrolink.core.labels import group_rows
from hydrolink.outputs.content.digits import finding_decimals
from hydrolink.outputs.content.labels import BOUNDS, shown_type
from hydrolink.outputs.content.plan import Plan
from hydrolink.outputs.content.rules import RuleOutcome
from hydrolink.outputs.content.verdicts import NOWHERE
from hydrolink.outputs.content.wording import Wording

MAX_FINDINGS = 150_000

_GRID = 1_000_000
"""Coordinates are whole numbers up to this, which is finer than any zoom shows."""


class Pool(dict[Any, int]):
    """Numbers each value the first time that it is looked up."""

    def __missing__(self, value: Hashable) -> int:
        self[value] = len(self)
        return self[value]


def listed(outcomes: Sequence[RuleOutcome], maximum: int = MAX_FINDINGS) -> Findings:
    """The findings that the page lists, worst first.

    Above the limit, each rule keeps the same number of its worst findings in each scenario.
    """
    counts = (np.bincount(each.findings.codes("scenario")) for each in outcomes)
    sizes = np.array([size for own in counts for size in own], dtype=int)
    depths = range(1, sizes.max(initial=0) + 1)
    depth = max(1, bisect.bisect(depths, maximum, key=lambda n: np.minimum(sizes, n).sum()))
    findings = Findings()
    for own in (each.findings for each in outcomes):
        kept = [rows[:depth].copy() for _, rows in group_rows(own.codes("scenario"))]
        findings += own[np.sort(np.concatenate(kept))]
    return findings[np.argsort(findings.ranks, kind="stable")]


def finding_data(
    findings: Findings, plan: Plan, scenarios: list[str], rules: list[str], wording: Wording
) -> dict[str, Any]:
    """``findings`` and ``elements``: the network's, then any other that a finding is about."""
    others, kinds, notes = Pool(), Pool(), findings.distinct("note")
    hosts: dict[int, int | None] = {}
    numbers = plan.numbers(findings)
    outside = np.flatnonzero(numbers == NOWHERE)
    for row, finding in zip(outside, findings[outside], strict=True):
        numbers[row] = number = len(plan.ids) + others[shown_type(finding), finding.element_id]
        hosts[number] = next(iter(plan.places(finding)), None)
    decimals = _decimals(findings)

    def places(field: str, names: list[str]) -> np.ndarray:
        return findings.converted(field, {name: n for n, name in enumerate(names)}.__getitem__)

    def figures(field: str) -> Callable[[], list[float | None]]:
        return lambda: _rounded(findings.codes(field), decimals)

    columns = {
        "scenario": places("scenario", scenarios),
        "rule": places("rule", rules),
        "element": numbers,
        "status": findings.ranks,
        "bound": "".join(findings.converted("bound", lambda bound: BOUNDS[bound] or " ")),
        "time": findings.converted("time_s", lambda time: None if time is None else round(time)),
        "note": places("note", notes),
        "decimals": decimals,
        **{field: figures(field) for field in ("value", "limit", "margin")},
    }
    shapes, backdrops = _on_grid(plan)
    elements = {
        "id": itertools.chain(plan.ids, (name for _, name in others)),
        "type": [kinds[kind] for kind in (*plan.types, *(kind for kind, _ in others))],
        "shape": shapes,
        "hosts": list(hosts.items()),
    }
    return {
        "findings": columns,
        "elements": elements,
        "backdrops": backdrops,
        "notes": [wording(note) for note in notes],
        "types": [{"code": kind, "label": wording.element_type(kind)} for kind in kinds],
    }


def _decimals(findings: Findings) -> np.ndarray:
    """Two, unless a finding may be a count, have a small limit, or be close to its limit."""
    values, limits = findings.codes("value"), findings.codes("limit")
    close = np.isclose(values, limits, atol=0.011) & (findings.ranks != Status.PASS.rank)
    special = close | findings.mask(unit="") | ((limits != 0) & (np.abs(limits) < 0.1))
    decimals = np.full(len(findings), 2)
    decimals[special] = list(map(finding_decimals, findings[special]))
    return decimals


def _rounded(values: np.ndarray, decimals: np.ndarray) -> list[float | None]:
    """Round as ``round`` does. Scaling is inexact near a half, so those values use ``round``."""
    with np.errstate(all="ignore"):
        scaled = values * 10.0**decimals
        cells = (scaled.round() / 10.0**decimals).astype(object)
        unsure = (np.abs(scaled % 1 - 0.5) < 1e-4) | (np.abs(scaled) > 1e10)
    cells[unsure] = list(map(round, values[unsure].tolist(), decimals[unsure].tolist()))
    cells[np.isnan(values)] = None
    return list(cells.tolist())


def _on_grid(plan: Plan) -> tuple[Iterator[list[int]], list[dict[str, Any]]]:
    """Each shape as x, y, x, y…, with y downwards as on a screen; and the backdrops likewise."""
    if not len(points := plan.shapes.points):
        return ([] for _ in plan.ids), []
    origin = points[:, 0].min(), points[:, 1].max()
    scale = np.array([1, -1]) * _GRID / (np.ptp(points, axis=0).max() or 1)

    def placed(rows: np.ndarray) -> np.ndarray:
        return np.asarray(((rows - origin) * scale).round().astype(int).ravel())

    backdrops = [
        {
            "corners": placed(each.corners),
            "picture": base64.b64encode(each.picture).decode(),
            "lines": list(map(placed, each.lines)),
        }
        for each in plan.backdrops
    ]
    flat, ends = placed(points), itertools.pairwise(map(int, 2 * plan.shapes.starts))
    return (flat[start:end].tolist() for start, end in ends), backdrops
