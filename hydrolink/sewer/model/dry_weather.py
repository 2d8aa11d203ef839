"""Writing a case's dry-weather flows into a model."""

from __future__ import annotations

import numpy as np
import pandas as pd

from hydrolink.engines.inp import InpFile, Token
from hydrolink.engines.swmm.inflows import dry_weather_rows, dry_weather_shapes
from hydrolink.engines.swmm.units import units_of
from hydrolink.rules.pack import Pack
from hydrolink.sewer.model.base import BaseModel
from hydrolink.sewer.model.zones import Zone
from hydrolink.sewer.schema.scenario import SewerScenario


def apply_dry_weather(
    file: InpFile, base: BaseModel, zones: dict[str, Zone], scenario: SewerScenario, pack: Pack
) -> pd.Series:
    """Write the zones' flows at their nodes, and return every node's mean foul flow in l/s.

    In a run over a day, a user's model keeps its own patterns. SWMM allows one set of patterns at a
    node, so only the hourly one is kept where a node also takes other flows.
    """
    nodes = base.network.nodes.index
    factors = _factors(zones, scenario)
    flows, mean = np.zeros((len(nodes), 24)), np.zeros(len(nodes))
    sources, kept = np.zeros(len(nodes)), np.full(len(nodes), np.nan)
    by_hour = not base.generated and scenario.case in ("daily", "as_is")
    shapes = dry_weather_shapes(file) if by_hour else {}
    for name, zone in zones.items():
        rows = nodes.get_indexer(zone.nodes)
        foul = factors[name] * zone.foul(scenario.case, pack)
        if by_hour and zone.own_flows:
            for node, day in zip(zone.nodes, foul, strict=True):
                if zone.from_model or node.upper() in shapes:
                    day[:] = day.mean() * shapes.get(node.upper(), 1)
            kept[rows] = factors[name] if zone.from_model else np.nan
        np.add.at(flows, rows, foul + zone.infiltration[:, None])
        np.add.at(mean, rows, factors[name] * zone.hourly.mean(axis=1))
        np.add.at(sources, rows, 1)
    kept[sources > 1] = np.nan
    _scale(file, dict(zip(nodes.str.upper(), kept, strict=True)))
    replaced = (sources > 0) & np.isnan(kept)
    _write(file, nodes[replaced], flows[replaced])
    return pd.Series(mean, nodes)


def without_rain(file: InpFile) -> None:
    """Remove the rain from a model, and what is left of earlier rain: saved results, snow, LIDs."""
    if any(file.rows("RAINGAGE")):
        file.set_option("OPTIONS", "IGNORE_RAINFALL", "YES")
    if any(file.rows("SNOWPACK")):
        file.set_option("OPTIONS", "IGNORE_SNOWMELT", "YES")
    for row in (row for row in file.rows("LID_USAGE") if float(row.tokens[5])):
        file.replace(row, [*row.tokens[:5], 0, *row.tokens[6:]])  # Its initial saturation.
    forget_saved(file, "RAINFALL", "RUNOFF", "RDII")


def forget_saved(file: InpFile, *kinds: str) -> None:
    """Remove interface files of some kinds, which SWMM would use instead of the scenario's data."""
    for row in file.rows("FILE"):
        if row.tokens[1].upper().startswith(kinds):
            file.replace(row, [])


def _factors(zones: dict[str, Zone], scenario: SewerScenario) -> dict[str, float]:
    factors = dict.fromkeys(zones, 1.0)
    for change in scenario.changes:
        if change.zones:
            for name in change.pick(pd.DataFrame(index=list(zones))):
                factors[name] *= change.flow_factor or 0
    return factors


def _scale(file: InpFile, factors: dict[str, float]) -> None:
    """Multiply the baselines of some nodes, and leave their patterns."""
    for node, row in dry_weather_rows(file).items():
        factor, flow = factors[node], float(row.tokens[2])
        if flow > 0 and factor != 1 and not np.isnan(factor):
            file.replace(row, [*row.tokens[:2], flow * factor, *row.tokens[3:]])


def _write(file: InpFile, nodes: pd.Index, flows: np.ndarray) -> None:
    """SWMM takes one flow for a node, so write the sum of its zones, with a combined pattern."""
    replaced = {node.upper() for node in nodes}
    for row in file.rows("DWF"):
        if row.tokens[1].upper() == "FLOW" and row.tokens[0].upper() in replaced:
            file.replace(row, [])
    taken = {row.tokens[0].upper() for row in file.rows("PATTERN")}
    names = (
        name for n in range(1, len(taken) + len(nodes) + 1) if (name := f"DAY{n}") not in taken
    )
    patterns: dict[tuple[float, ...], str] = {}
    rows: list[list[Token]] = []
    litres = units_of(file).flow
    for node, day in zip(nodes, flows, strict=True):
        if (mean := day.mean()) > 0:
            rows.append([node, "FLOW", mean / litres])
            if np.ptp(day) > 1e-9 * mean:
                shape = tuple(np.round(day / mean, 5).tolist())
                patterns[shape] = patterns.get(shape) or next(names)
                rows[-1].append(patterns[shape])
    file.append("DWF", rows, "Dry-weather flow of the scenario")
    file.append("PATTERNS", ([name, "HOURLY", *shape] for shape, name in patterns.items()))
