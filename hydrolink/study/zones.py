"""What the demand zones of water studies and the catchments of sewer studies have in common."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import pandas as pd

from hydrolink.core.calculation import Calculation
from hydrolink.core.results import Assumption, StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.readers.schema import Section
from hydrolink.rules.pack import Pack

ZONES = TableSpec("zones", Text("Design flows by zone"))


def refuse_double_counts(
    zones: Mapping[str, tuple[Section, pd.DataFrame]], flow_column: str, what: str
) -> None:
    """Refuse two zones that both take their size from the population or the flow of one node.

    Each zone comes with its nodes. Zones that state their own size may overlap, as residents and
    visitors do.
    """
    owners: dict[str, str] = {}
    for name, (zone, nodes) in zones.items():
        if zone.given("population", "mean_flow_l_s"):
            continue
        counted = nodes["population"] > 0
        if not counted.any() and not zone.given("measured"):
            counted = nodes[flow_column] > 0
        for node in nodes.index[counted]:
            if (other := owners.setdefault(node, name)) != name:
                cause = f"{node} is in the {what} {other} and {name}, and would be counted twice"
                hint = "Take it out of one, or give one its own population."
                raise zone.error(cause, hint, "nodes")


def daily_pattern_assumption(pack: Pack) -> Assumption:
    """The pack's hourly multipliers, for the report's list of assumptions."""
    pattern = pack.parameters["water.daily_pattern"]
    shape = " ".join(f"{value:g}" for value in pack.value("water.daily_pattern"))
    return Assumption(pattern.name, shape, origin=pattern.clause)


def record_zones(
    result: StudyResult, scenarios: Iterable[tuple[str, int | None, list[Calculation]]]
) -> None:
    """Add the zones' calculations to the result, once for each design year, earliest first.

    Each scenario is given as its name, its year and the calculations of its zones.
    """
    first = {year: (name, flows) for name, year, flows in reversed(list(scenarios)) if flows}
    for year in sorted(first, key=lambda year: year or 0):
        name, flows = first[year]
        for calc in flows:
            if len(first) > 1:
                calc.scenario = name
            result.calculations.append(calc)
            zone = calc.element_id
            result.warnings += (Text("{zone}: {note}", zone=zone, note=note) for note in calc.notes)


def busiest(horizons: Iterable[pd.DataFrame]) -> pd.DataFrame:
    """Each zone's row from the year of its largest mean flow, which need not be the last year."""
    rows = pd.concat(horizons)
    largest = rows.sort_values("mean_l_s", kind="stable").groupby(level=0).tail(1)
    return largest.loc[rows.index.unique()]
