"""Did SWMM apply the inflows and the rain that the scenario states?"""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hydrolink.core.audit import AuditEntry
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.swmm.readings import (
    INFLOW,
    Reading,
    Test,
    inflow_reading,
    inflow_tolerance,
)
from hydrolink.sewer.audit.intent import Foul
from hydrolink.sewer.audit.own import NO_FLOW, Clock
from hydrolink.sewer.audit.run import Run
from hydrolink.sewer.schema.scenario import DRY_CASES

RAIN = Test("rain", Text("Rain is that of the scenario"))

_RAIN_SHARE, _RAIN_FLOOR_MM = 0.01, 0.01
_CLOCK_SLACK_S = 1
"""SWMM rounds the time to a second to find the hour, so a reading may belong to either side."""
_OTHER_RAIN = Text("SWMM did not apply the rain that the scenario states")
_EVERY_NODE = "*"


def audit_loads(run: Run) -> list[AuditEntry]:
    """The tests of inflow and rain."""
    return INFLOW.entries(_inflows(run)) + RAIN.entries(_rain(run))


def asked_inflows(run: Run, node: str, clock: Clock) -> tuple[np.ndarray, np.ndarray]:
    """The dry-weather and the external flow that a node should take at some times, in l/s."""
    intent, none = run.intent, np.zeros(len(clock.times_s))
    own, foul = run.own.foul.get(node, NO_FLOW), intent.foul.get(node) or Foul(own=1)
    dry = foul.stated[clock.hour]
    if own.flow and foul.own:  # A factor is for sewage, and not for water that is taken out.
        dry = dry + own.at(clock) * (foul.own if own.flow > 0 else 1)
    if own.flow > 0 and foul.own_day:
        dry = dry + foul.own_day * own.day[clock.hour]
    added = intent.added_l_s.get(node, 0)
    if intent.case in DRY_CASES and node in run.own.linked:
        added += max(run.own.linked[node].y.min(), 0)
    if not (added or node in run.own.baselines):
        return dry, none
    baseline, series = run.own.baselines.get(node, NO_FLOW), run.own.hydrographs.get(node)
    mean = float(baseline.day.mean())
    if intent.case not in DRY_CASES:
        steady = baseline.at(clock) if intent.case == "as_is" else mean
        return dry, added + steady + (np.interp(clock.times_s, *series, 0, 0) if series else none)
    flow = mean + added + (max(series.y.min(), 0) if series else 0)
    if intent.case == "daily" and baseline.varies:
        shape = baseline._replace(flow=1)
        return dry, flow * shape.at(clock) / (shape.day.mean() or 1)
    return dry, none + (flow * intent.dilution if flow > 0 else flow)


def _inflows(run: Run) -> Iterator[Reading]:
    """The worst node and time, and the network's dry-weather flow, which runoff cannot hide."""
    samples = run.solution.evidence.inflows
    skips = run.intent.case in ("as_is", "storm") and any(run.own.file.rows("EVENT"))
    if skips:  # Between its events, SWMM applies no inflow at all.
        samples = [sample for sample in samples if any(sample.flows)]
    if not samples or not run.solution.facts["routed"]:
        return
    times = np.array([sample.time_s for sample in samples])
    shifted = [np.maximum(times + side * _CLOCK_SLACK_S, 0) for side in (-1, 0, 1)]
    clock = Clock(run.solution.inventory.start, np.concatenate(shifted))
    found = np.array([sample.flows for sample in samples]).T * run.own.units.flow
    wet, others = np.array([sample.wet for sample in samples]), _other_water(run)
    if run.own.uses("INFLOWS") and run.intent.case not in DRY_CASES:
        wet[:] = True
        others |= dict.fromkeys(run.nodes.keys() - others.keys(), True)
    loaded = {*run.own.foul, *run.own.baselines, *run.intent.foul, *run.intent.added_l_s}
    loaded |= run.own.linked.keys()
    asked, total = np.zeros((len(found), len(clock.times_s))), np.zeros(len(clock.times_s))
    for row, name in enumerate(run.nodes):
        if name in loaded:
            dry, external = asked_inflows(run, name, clock)
            asked[row] = dry + external
            total += dry
    low, high = _band(asked)
    for row, name in enumerate(run.nodes):
        if name in others:
            high[row, wet] = math.inf
            low[row, wet] = low[row, wet] if others[name] else -math.inf
    # Street inlets move water between nodes as if it came from outside.
    if not any(run.own.file.rows("INLET_USAGE")):
        elements = [(node["type"], name) for name, node in run.nodes.items()]
        yield _furthest(elements, times, found, low, high)
    dry_weather = np.array([sample.dry_weather_l_s for sample in samples])
    # The total grows by half of this step's flow and half of the last's.
    late = Clock(
        run.solution.inventory.start,
        np.maximum(times - run.solution.facts["routing_step_s"] - 1, 0),
    )
    if not skips and (same := late.hour == clock.hour[-len(times) :]).any():
        band = (limit[:, same] for limit in _band(total[None]))
        yield _furthest([("network", _EVERY_NODE)], times[same], dry_weather[None, same], *band)


def _band(asked: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """For each row and time, the minimum and the maximum of the three readings of the clock."""
    readings = asked.reshape(len(asked), 3, -1)
    return readings.min(axis=1), readings.max(axis=1)


def _furthest(
    elements: list[tuple[str, str]],
    times: np.ndarray,
    found: np.ndarray,
    low: np.ndarray,
    high: np.ndarray,
) -> Reading:
    """Of readings that are equally close, the one with the largest flow."""
    asked = np.clip(found, low, high)
    excess = (np.abs(found - asked) / inflow_tolerance(asked)).round(3)
    row, at = divmod(int(np.where(excess == excess.max(), np.abs(asked), -1).argmax()), len(times))
    return inflow_reading(*elements[row], asked[row, at], found[row, at], times[at])


def _other_water(run: Run) -> dict[str, bool]:
    """The nodes that runoff or groundwater can enter, and whether it can only add to their flow."""
    named = (("SUBCATCHMENT", 2, True), ("RDII", 0, True), ("LID_USAGE", 9, True))
    others = {
        run.own.node_id(row.tokens[position]): adds
        for section, position, adds in (*named, ("GROUNDWATER", 2, False))
        for row in run.own.file.rows(section)
        if len(row.tokens) > position
    }
    return dict.fromkeys(run.nodes, True) | others if run.own.uses("RDII") else others


def _rain(run: Run) -> Iterator[Reading]:
    """The depth on each subcatchment, and the peak and its time at each gauge."""
    intent = run.intent
    if intent.rain is None and intent.case not in DRY_CASES:
        return
    rain = intent.rain or {}
    depth = sum(rain.values()) * intent.block_s / HOUR
    tolerance = _RAIN_FLOOR_MM + _RAIN_SHARE * depth
    for each in (each for each in run.solution.inventory.subcatchments if each["area_ha"] > 0):
        where = "subcatchment", each["id"]
        yield Reading(*where, depth, each["rain_mm"], "mm", tolerance, why=_OTHER_RAIN)
    gauges = run.solution.series.get("rain_mm_h")
    if (
        rain
        and gauges
        and gauges.values.size
        and run.solution.facts["routing_step_s"] < intent.block_s
    ):
        peak, (row, column) = max(rain.values()), divmod(gauges.values.argmax(), len(gauges.ids))
        where, found = ("gauge", gauges.ids[column]), gauges.values[row, column]
        tolerance, time_s = _RAIN_FLOOR_MM + _RAIN_SHARE * peak, gauges.times_s[row]
        yield Reading(*where, peak, found, "mm/h", tolerance, time_s, why=_OTHER_RAIN)
