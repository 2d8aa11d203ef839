"""The level of each tank over time."""

from __future__ import annotations

import math

import numpy as np
import pandas as pd

from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.numerics.patterns import thinned
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.outputs.figures.curves import scenario_label

_MAX_TURNS = 24
_MAX_LINES = 6
_LIMITS = {
    "level_high_m": Text("Highest allowed level"),
    "level_low_m": Text("Lowest allowed level"),
}


def level_charts(result: StudyResult) -> list[Chart]:
    """A chart for each tank, with a line for each scenario that runs over time."""
    lines: dict[str, list[Curve]] = {}
    for scenario in result.scenarios.values():
        levels = scenario.series.get("level_m", pd.DataFrame())
        label = scenario_label(scenario.name, scenario.inconclusive_reason)
        hours = levels.index.to_numpy(float) / HOUR
        for tank in levels.columns if len(levels) > 1 else ():
            curve = Curve(label, *thinned(hours, levels[tank].to_numpy(float)))
            lines.setdefault(tank, []).append(curve)
    return [
        _chart(result, tank, some) for tank, every in lines.items() for some in _together(every)
    ]


def _together(curves: list[Curve]) -> list[list[Curve]]:
    """The lines of each chart.

    The many cycles of a wet well would overlap on one chart. So two scenarios get a chart each:
    the one with the highest level, and the one that cycles fastest.
    """
    if all(_turns(curve) <= _MAX_TURNS for curve in curves):
        return [curves[n : n + _MAX_LINES] for n in range(0, len(curves), _MAX_LINES)]
    highest = max(curves, key=lambda curve: max(curve.y))
    fastest = max(curves, key=lambda curve: _turns(curve) / (curve.x[-1] - curve.x[0]))
    return [[highest]] if highest is fastest else [[highest], [fastest]]


def _turns(curve: Curve) -> int:
    steps = np.diff(np.round(curve.y, 2))
    return int(np.count_nonzero(np.diff(np.sign(steps[steps != 0]))))


def _chart(result: StudyResult, tank: str, curves: list[Curve]) -> Chart:
    assert result.network
    nodes, span = result.network.nodes, [0, max(curve.x[-1] for curve in curves)]
    limits = [
        Curve(label, span, [level, level], "limit")
        for column, label in _LIMITS.items()
        if column in nodes and math.isfinite(level := float(nodes.at[tank, column]))
    ]
    title = Text("Water level in {tank}", tank=tank)
    if len(curves) == 1 < len(result.scenarios):
        title = Text("{title} – {scenarios}", title=title, scenarios=curves[0].label)
    return Chart(f"levels-{tank}", title, Text("Time (h)"), Text("Level (m)"), curves + limits)
