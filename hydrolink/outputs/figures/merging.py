"""One figure for a work, where its chart is nearly the same in every scenario."""

from __future__ import annotations

from collections.abc import Iterator, Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrolink.core.calculation import Calculation, Chart, Curve
from hydrolink.core.text import Text
from hydrolink.outputs.figures.curves import scenario_label

_MAX_MERGED = 4


class Charted(NamedTuple):
    """A chart, and the calculations that it stands for."""

    chart: Chart
    calculations: list[Calculation]


def merged_charts(calculations: Sequence[Calculation]) -> Iterator[Charted]:
    """The calculations' charts. A work's charts that differ in only one curve are merged."""
    groups: dict[tuple[str, str, str], list[Charted]] = {}
    for each in calculations:
        for chart in each.charts:
            key = each.kind, each.element_id, chart.key
            groups.setdefault(key, []).append(Charted(chart, [each]))
    for group in groups.values():
        for first in range(0, len(group), _MAX_MERGED):
            yield from _merged(group[first : first + _MAX_MERGED])


def _merged(group: list[Charted]) -> list[Charted]:
    charts = [each.chart for each in group]
    first, owners = charts[0], [each.calculations[0] for each in group]
    if any(_outline(chart) != _outline(first) for chart in charts):
        return group
    versions = list(zip(*(chart.curves for chart in charts), strict=True))
    differs = [not all(_same(curve, each[0]) for curve in each) for each in versions]
    if sum(differs) > 1:
        return group
    curves: list[Curve] = []
    for each, apart in zip(versions, differs, strict=True):
        curves += map(_named, each, owners) if apart else each[:1]
    return [Charted(replace(first, curves=curves), owners)]


def _outline(chart: Chart) -> object:
    return chart.title, [curve.label for curve in chart.curves], list(chart.stations)


def _same(one: Curve, other: Curve) -> bool:
    return np.array_equal([one.x, one.y], [other.x, other.y], equal_nan=True)


def _named(curve: Curve, owner: Calculation) -> Curve:
    scenario = scenario_label(owner.scenario, owner.inconclusive_reason)
    return replace(curve, label=Text("{curve}, {scenario}", curve=curve.label, scenario=scenario))
