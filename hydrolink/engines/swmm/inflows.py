"""The flows that a SWMM file feeds to its nodes, in l/s by the node's ID."""

from __future__ import annotations

import math
from collections.abc import Iterator
from statistics import fmean

import numpy as np

from hydrolink.engines.inp import InpFile, Row
from hydrolink.engines.swmm.sections import NODES, PATTERN_LENGTHS
from hydrolink.engines.swmm.times import GENERATED_START
from hydrolink.engines.swmm.timeseries import read_linked_inflows, read_series
from hydrolink.engines.swmm.units import units_of

_DEFAULTS = ("", "FLOW", "", "FLOW", "1", "1", "0", "")
"""The words of an external inflow: node, FLOW, series, type, two factors, baseline, pattern."""


class _AnyCase(dict[str, float]):
    """Flows by ID in capitals, as SWMM compares them. Any other node has none."""

    def __missing__(self, name: str) -> float:
        return self.get(name.upper(), 0.0)


def read_patterns(file: InpFile) -> dict[str, tuple[str, list[float]]]:
    """Each pattern's type and factors, by name in capitals. SWMM fills a short one with ones."""
    words: dict[str, list[str]] = {}
    for row in file.rows("PATTERN"):
        words.setdefault(row.tokens[0].upper(), []).extend(row.tokens[1:])
    patterns = {}
    for name, (word, *factors) in words.items():
        length = PATTERN_LENGTHS[kind := word.upper()[:3]]
        patterns[name] = kind, [*map(float, factors[:length]), *[1.0] * length][:length]
    return patterns


class _Patterns:
    """A file's patterns. SWMM uses one of each type at a node."""

    def __init__(self, file: InpFile) -> None:
        self._all = read_patterns(file)

    def by_type(self, names: list[str]) -> dict[str, list[float]]:
        return dict(self._all[name.upper()] for name in names[:4] if name)

    def mean(self, names: list[str]) -> float:
        """A weekend pattern only stands in for the hourly one, and is left out."""
        return math.prod(fmean(each) for kind, each in self.by_type(names).items() if kind != "WEE")


def dry_weather_flows(file: InpFile) -> dict[str, float]:
    """Each node's baseline times the means of its patterns."""
    patterns, litres = _Patterns(file), units_of(file).flow
    return _AnyCase(
        (node, float(row.tokens[2]) * litres * patterns.mean(row.tokens[3:]))
        for node, row in dry_weather_rows(file).items()
    )


def dry_weather_shapes(file: InpFile) -> dict[str, np.ndarray]:
    """The hourly pattern of each node that has one, with a mean of 1, by ID in capitals."""
    patterns = _Patterns(file)
    return {
        node: np.array(hours) / fmean(hours)
        for node, row in dry_weather_rows(file).items()
        if any(hours := patterns.by_type(row.tokens[3:]).get("HOU", []))
    }


def dry_weather_rows(file: InpFile) -> dict[str, Row]:
    """The row that gives each node its dry-weather flow, by ID in capitals."""
    return {row.tokens[0].upper(): row for row in file.rows("DWF") if is_flow(row)}


def is_flow(row: Row) -> bool:
    """Whether a row of inflows is of water, and not of a pollutant."""
    return row.tokens[1].upper() == "FLOW"


def base_inflows(file: InpFile) -> dict[str, float]:
    """The part of each external inflow that never stops: baseline, and minimum of the series."""
    patterns, litres = _Patterns(file), units_of(file).flow
    series = read_series(file, {w[2].upper() for _, w in _external(file)} - {""}, GENERATED_START)
    flows = _AnyCase()
    for _, (node, _, name, _, _, scale, baseline, pattern) in _external(file):
        values = float(scale) * series[name.upper()].y if name else np.zeros(0)
        minimum = max(float(values.min()), 0) if values.size else 0
        flows[node.upper()] = (float(baseline) * patterns.mean([pattern]) + minimum) * litres
    if linked := read_linked_inflows(file, GENERATED_START):
        nodes = {row.tokens[0].upper() for section in NODES for row in file.rows(section)}
        for node in sorted(nodes & linked.keys()):
            flows[node] += max(float(linked[node].y.min()), 0)
    return flows


def has_hydrographs(file: InpFile) -> bool:
    """Whether any external inflow follows a time series or another model's results."""
    return any(words[2] for _, words in _external(file)) or bool(_interface_rows(file))


def average_baselines(file: InpFile) -> None:
    """Hold each external inflow's baseline at the mean of its pattern."""
    patterns = _Patterns(file)
    for row, (*words, baseline, pattern) in _external(file):
        if pattern:
            file.replace(row, [*words, float(baseline) * patterns.mean([pattern])])


def keep_base_inflows(file: InpFile, factor: float = 1) -> None:
    """Cut each external inflow to its base flow, and multiply those that bring water in."""
    flows, patterns, litres = base_inflows(file), _Patterns(file), units_of(file).flow
    if linked := _interface_rows(file):
        listed = {words[0].upper() for _, words in _external(file)}
        file.append("INFLOWS", [[node, "FLOW", ""] for node in flows if node not in listed])
        for row in linked:
            file.replace(row, [])
    for row, (node, what, series, *_, pattern) in _external(file):
        flow = flows[node] / litres / (patterns.mean([pattern]) or 1)
        if series or linked or factor != 1:
            baseline = max(flow, flow * factor)
            file.replace(row, [node, what, "", "FLOW", 1, 1, baseline, *filter(None, [pattern])])


def _interface_rows(file: InpFile) -> list[Row]:
    return [row for row in file.rows("FILE") if " ".join(row.tokens[:2]).upper() == "USE INFLOWS"]


def _external(file: InpFile) -> Iterator[tuple[Row, list[str]]]:
    for row in filter(is_flow, file.rows("INFLOW")):
        words = zip([*row.tokens, *[""] * len(_DEFAULTS)], _DEFAULTS, strict=False)
        yield row, [word or default for word, default in words]
