"""A water quality run as columns, series and charts."""

from __future__ import annotations

from dataclasses import replace
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.analyses.quality.runs import QualityRun
from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.numerics.patterns import thinned
from hydrolink.core.results import ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR

_MAX_TANKS = 4
_MAX_POINTS = 2000


class Quantity(NamedTuple):
    """How a substance is reported. ``sides`` are the extremes that get columns, the worse first."""

    title: Text
    ending: str
    unit: str
    sides: tuple[str, ...]


QUANTITIES = {
    "age": Quantity(Text("Water age"), "h", "h", ("max",)),
    "chlorine": Quantity(Text("Chlorine"), "mg_l", "mg/l", ("min", "max")),
    "chemical": Quantity(Text("Concentration"), "mg_l", "mg/l", ("max", "min")),
    "trace": Quantity(Text("Share of traced water"), "pct", "%", ("max", "min")),
}


def record(scenario: ScenarioResult, run: QualityRun) -> None:
    """Add the run's columns and series to its scenario, and its files to the scenario's model."""
    solution, nodes, links = run.solution, scenario.nodes, scenario.links
    files = {f"quality-{name}.inp": each.model.content for name, each in run.substances.items()}
    scenario.model = replace(scenario.model, files={**scenario.model.files, **files})
    scenario.facts["quality_duration_s"] = run.duration_s
    if not solution.nodes or solution.flows is None:
        return
    times = pd.Index(solution.times_s, name="time_s")
    for name in run.substances:
        ending = QUANTITIES[name].ending
        for table, found in ((nodes, solution.nodes[name]), (links, solution.links[name])):
            sides = {"min": (found.low, found.low_time_s), "max": (found.high, found.high_time_s)}
            for side in QUANTITIES[name].sides:
                table[f"{name}_{side}_{ending}"], table[f"{name}_{side}_time_s"] = sides[side]
            table[f"{name}_settled"] = found.settled
        if len(ids := nodes.index[run.series_at]):
            scenario.series[f"{name}_{ending}"] = pd.DataFrame(solution.series[name], times, ids)
    nodes["turnover_pct"] = solution.flows.turnover_pct
    links["flow_mean_l_s"] = solution.flows.mean_flow_l_s


def charts(scenario: ScenarioResult, run: QualityRun, several: bool) -> list[Chart]:
    """For each substance, the range at the customers and the worst tanks, over the whole run."""
    hours, found = np.array(run.solution.times_s) / HOUR, []
    tanks = scenario.nodes[scenario.nodes["type"] == "tank"]
    for name, ranges in run.solution.ranges.items():
        title, ending, unit, sides = QUANTITIES[name]
        lines = {
            "min": _curve(Text("Lowest at customers"), hours, ranges[:, 0]),
            "max": _curve(Text("Highest at customers"), hours, ranges[:, 1]),
        }
        curves = [lines[side] for side in sides]
        worst = tanks[f"{name}_{sides[0]}_{ending}"].sort_values(ascending=sides[0] == "min")
        for tank in worst.index[:_MAX_TANKS]:
            values = scenario.series[f"{name}_{ending}"][tank].to_numpy()
            curves.append(_curve(Text("Tank {id}", id=tank), hours, values))
        label = Text("{quantity} ({unit})", quantity=title, unit=unit)
        if several:
            title = Text("{title} – {scenarios}", title=title, scenarios=scenario.name)
        found.append(Chart(f"{name}-{scenario.name}", title, Text("Time (h)"), label, curves))
    return found


def _curve(label: Text, hours: np.ndarray, values: np.ndarray) -> Curve:
    return Curve(label, *thinned(hours, values, _MAX_POINTS))
