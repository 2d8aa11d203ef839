"""A short trial of dry days and one storm, which shows how the network fills and drains."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field

import numpy as np

from hydrolink.analyses.spills.pieces import (
    LEAD_S,
    MAX_DRAIN_S,
    Setup,
    model_for,
    outflow_l_s,
    stored_m3,
)
from hydrolink.analyses.spills.rain import Gauge
from hydrolink.core.units import DAY, HOUR
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inflows import keep_base_inflows, read_patterns
from hydrolink.engines.swmm.project import Project, open_project, solver
from hydrolink.sewer.model.dry_weather import forget_saved

_SAMPLE_S = 120
_LEFT = 0.02
"""The share of a storm's water that may remain in a network that counts as drained."""


@dataclass
class Trial:
    """``dry_m3`` is the dry-weather volume of each outfall that flows in dry weather.

    ``drain_s`` is infinite if the network did not drain. The other fields are as in ``Setup``.
    """

    dry_m3: dict[int, float] = field(default_factory=dict)
    floods_when_dry: bool = False
    fill_s: float = LEAD_S
    drain_s: float = math.inf
    drained_m3: tuple[float, ...] = ()


def wettest_day(gauges: Mapping[str, Gauge]) -> dict[str, Gauge]:
    """The 24 hours with the most rain at any gauge, with times from their start."""
    most, start = 0.0, 0.0
    for _, times, depths in (gauge for gauge in gauges.values() if len(gauge.times_s)):
        totals = np.append(0, depths.cumsum())
        daily = totals[np.searchsorted(times, times + DAY)] - totals[:-1]
        most, start = max((most, start), (daily.max(), times[daily.argmax()]))
    days = {name: gauge.between(start, start + DAY) for name, gauge in gauges.items()}
    return {name: day._replace(times_s=day.times_s - start) for name, day in days.items()}


def run_trial(setup: Setup, outfalls: tuple[int, ...], storm: dict[str, Gauge]) -> Trial:
    """Simulate the highest dry-weather flow, then a storm until it has drained. This is a task."""
    weekends = any(kind == "WEE" for kind, _ in read_patterns(InpFile.of(setup.model)).values())
    dry_s = DAY * (2 + weekends * max((4 - setup.origin.weekday()) % 7 + 1, 1))
    rain = {name: each._replace(times_s=each.times_s + dry_s) for name, each in storm.items()}
    wet_s = max((g.times_s[-1] + g.interval_s for g in rain.values() if len(g.times_s)), default=0)
    end_s = max(wet_s, dry_s) + MAX_DRAIN_S
    file = model_for(setup, (0, end_s), rain)
    forget_saved(file, "INFLOWS")
    keep_base_inflows(file)
    _at_seasonal_peak(file)
    with open_project(file.model(), start=True) as project:
        samples = _samples(project, outfalls, end_s)
        trial, usual = _dry_weather(project, samples, outfalls, dry_s, setup.threshold_l_s)
        quiet = [position for position, index in enumerate(outfalls) if index not in trial.dry_m3]
        peak = usual
        for time_s, stored, flows in samples:
            peak = np.maximum(peak, stored)
            limit = usual + _LEFT * (peak - usual)
            spilling = (flows[quiet] > setup.threshold_l_s).any()
            # The runoff of a short storm may take a while to reach the sewer.
            if time_s >= wet_s + HOUR and not spilling and (stored <= limit).all():
                trial.drain_s = time_s - wet_s if wet_s else HOUR
                trial.drained_m3 = tuple(limit.tolist())
                break
    return trial


_Samples = Iterator[tuple[float, np.ndarray, np.ndarray]]


def _samples(project: Project, outfalls: tuple[int, ...], end_s: float) -> _Samples:
    """The time, the water stored, and the flows at the outfalls."""
    time_s = 0.0
    while time_s < end_s:
        due = min(time_s + _SAMPLE_S, end_s)
        while time_s < due:
            time_s = solver.swmm_step() * DAY or end_s
        yield time_s, stored_m3(project), np.array([outflow_l_s(project, i) for i in outfalls])


def _dry_weather(
    project: Project, samples: _Samples, outfalls: tuple[int, ...], dry_s: float, threshold: float
) -> tuple[Trial, np.ndarray]:
    """The results of the dry days after the first, and the maximum volumes stored in them."""
    rows = []
    for row in samples:
        rows.append(row)
        if row[0] >= dry_s:
            break
    times, stored, flows = map(np.array, zip(*rows, strict=True))
    settled = times > DAY
    low, high = stored[settled].min(axis=0), stored[settled].max(axis=0)
    trial = Trial()
    for index, flow in zip(outfalls, flows[settled].T, strict=True):
        if flow.max() > threshold:
            trial.dry_m3[index] = float(flow.mean() * (dry_s - DAY) / 1000)
    nodes = range(len(project.nodes))
    trial.floods_when_dry = any(solver.node_get_stats(index).volFlooded > 0.1 for index in nodes)
    trial.fill_s += float(times[np.argmax((stored >= 0.95 * low).all(axis=1))])
    return trial, high + 0.1 * (high - low) + 0.1


def _at_seasonal_peak(file: InpFile) -> None:
    """Hold each monthly and daily pattern at its maximum."""
    patterns, written = read_patterns(file), set()
    for row in file.rows("PATTERN"):
        kind, factors = patterns[name := row.tokens[0].upper()]
        if kind in ("MON", "DAI"):
            peaks = [max(factors)] * len(factors)
            word = "MONTHLY" if kind == "MON" else "DAILY"
            file.replace(row, [] if name in written else [row.tokens[0], word, *peaks])
            written.add(name)
