"""Whether a run covers the extremes of everything that varies over time in its model."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, HOUR
from hydrolink.engines.swmm.readings import (
    Reading,
    Test,
)
from hydrolink.sewer.audit.clock_rules import uncovered_rules
from hydrolink.sewer.audit.intent import Foul
from hydrolink.sewer.audit.loads import asked_inflows
from hydrolink.sewer.audit.own import NO_FLOW, Clock
from hydrolink.sewer.audit.run import LEVEL_TOLERANCE_M, NOTABLE, Run
from hydrolink.sewer.audit.sources import missed_hydrographs
from hydrolink.sewer.schema.scenario import STEADY_CASES

_UNCOVERED = AuditStatus.NOT_COVERED
HIGH_WATER = Test(
    "high_water", Text("The run covers the highest level at each outfall"), _UNCOVERED
)
LOW_WATER = Test(
    "low_water",
    Text("The run covers the lowest level at each outfall"),
    _UNCOVERED,
    ("sewer.velocity_max*", "sewer.outlet_velocity", "sewer.overflow*"),
)
PEAKS = Test("peak_inflow", Text("The run covers the peak of each inflow"), _UNCOVERED)
CLOCK_RULES = Test("clock_rules", Text("The run covers the rules that act by time"), _UNCOVERED)
HOT_START = Test("hot_start", Text("The run starts from the model's saved state"), _UNCOVERED)
RISING = Test("peak_level", Text("The run covers the highest level at each node"), _UNCOVERED)
DILUTED = Test(
    "dilution_flow",
    Text("The diluted flow reaches each overflow"),
    _UNCOVERED,
    ("sewer.overflow_dilution",),
)

_RISE_M = 5e-4
"""The rise at the end of a run that counts under a constant load, or after a storm."""
_YEAR_S = 366 * DAY


def audit_coverage(run: Run) -> list[AuditEntry]:
    """The tests of outfall levels, inflows, rules and saved states."""
    return [
        *_high_water(run),
        *LOW_WATER.entries(_low_water(run)),
        *PEAKS.entries([*_peaks(run), *missed_hydrographs(run)]),
        *CLOCK_RULES.entries(uncovered_rules(run)),
        *HOT_START.entries(_hot_start(run)),
        *RISING.entries(_rising(run)),
        *DILUTED.entries(_lost_before_overflows(run)),
    ]


def _varying_levels(run: Run) -> Iterator[tuple[str, float, float]]:
    """The lowest and highest level of each outfall that the scenario leaves to the model.

    A model that runs as it is has chosen its own period out of a series. A tide has no such period,
    and nor has a series with wrong dates.
    """
    for name, (times, levels) in run.own.varying_levels.items():
        if name in run.intent.of("water_level_m") or not run.solution.facts["dynamic_wave"]:
            continue
        period = [run.own.inventory.report_start_s, run.own.inventory.duration_s]
        overlaps = times[0] < period[1] and times[-1] > 0
        if run.intent.case == "as_is" and name not in run.own.tidal and overlaps:
            within = levels[(times >= period[0]) & (times <= period[1])]
            yield name, *_span(np.append(within, np.interp(period, times, levels)))
        else:
            yield name, *_span(levels)


def _span(values: np.ndarray) -> tuple[float, float]:
    return float(values.min()), float(values.max())


def _high_water(run: Run) -> list[AuditEntry]:
    why, readings = Text("the run does not reach the highest level of the outfall"), []
    held = []
    for name, lowest, highest in _varying_levels(run):
        if all(highest <= invert for *_, invert in run.ends[name]):
            continue
        found, time_s = run.nodes[name]["head_max_m"], run.nodes[name]["head_max_time_s"]
        figures = highest, found, "m", LEVEL_TOLERANCE_M, time_s, -1
        readings.append(reading := Reading("outfall", name, *figures, run.around([name]), why))
        if run.intent.case != "as_is" and reading.excess <= 1 and lowest < highest:
            note = Text(
                "the level of {outfall} varies from {lowest:.2f} to {highest:.2f} m, and is held "
                "at the highest for the whole run",
                outfall=name,
                lowest=lowest,
                highest=highest,
            )
            held.append(HIGH_WATER.entry(reading, AuditStatus.CORRECTED, note))
    entries = HIGH_WATER.entries(readings)
    return held + [entry for entry in entries if entry.withholds or not held]


def _low_water(run: Run) -> Iterator[Reading]:
    """Water runs fastest, and spills soonest, when the outfall does not hold it back."""
    why = Text("velocities and spills are highest at the outfall's lowest level, which is not run")
    for name, lowest, highest in _varying_levels(run) if run.intent.case != "as_is" else ():
        if any(invert < highest for *_, invert in run.ends[name]):
            figures = lowest, run.nodes[name]["head_max_m"], "m", LEVEL_TOLERANCE_M, None, 1
            yield Reading("outfall", name, *figures, run.around([name], highest), why)


def _peaks(run: Run) -> Iterator[Reading]:
    """The patterns that a run follows. A constant load is its case's own choice."""
    case, own, (start, end) = run.intent.case, run.own, run.period_s
    if case not in ("as_is", "daily"):
        return
    hours = np.append(np.arange(start, min(end, start + _YEAR_S), HOUR), end - 1)
    clock = Clock(own.inventory.start, hours)
    why = Text("the run leaves out the peak of an inflow")
    missed: dict[str, tuple[float, float]] = {}
    for name in run.nodes:
        foul = run.intent.foul.get(name) or Foul(own=1)
        flow, baseline = own.foul.get(name, NO_FLOW), own.baselines.get(name, NO_FLOW)
        if not (flow.varies or baseline.varies or foul.stated.any()):
            continue
        peak = foul.own * flow.peak
        if foul.own_day or foul.stated.any():
            worst_day = flow.day * flow.peak / (flow.day.max() or 1)
            peak += float((foul.stated + foul.own_day * worst_day).max())
        seen = float(asked_inflows(run, name, clock)[0].max())
        if baseline.varies:
            peak, seen = peak + baseline.peak, seen + float(baseline.at(clock).max())
        missed[name] = peak, seen
    short = {name: peak - seen for name, (peak, seen) in missed.items() if peak > seen + 1e-6}
    reach = run.downstream(short, sum(short.values()))
    for name, (peak, seen) in missed.items():
        tolerance = NOTABLE * max(run.nodes[name]["inflow_max_l_s"], peak, 1e-3)
        where = run.nodes[name]["type"], name
        yield Reading(*where, peak, seen, "l/s", tolerance, None, -1, reach, why)


def _hot_start(run: Run) -> Iterator[Reading]:
    """A storm that comes after a warm-up finds room that the saved state does not have."""
    stored, start = run.solution.evidence.stored_m3, run.period_s[0]
    if run.intent.case in ("storm", "as_is") and run.own.uses("HOTSTART") and len(stored) == 2:
        later = run.intent.rain is not None or start > run.own.inventory.report_start_s
        found = stored[1] if later else stored[0]
        why = Text("the water of the hot start drains away during the warm-up")
        tolerance = 1 + NOTABLE * stored[0]
        yield Reading("network", "*", stored[0], found, "m³", tolerance, start, -1, why=why)


def _lost_before_overflows(run: Run) -> Iterator[Reading]:
    """An overflow that does not spill proves nothing if some of its flow has flooded upstream."""
    overflows = [link for link in run.links.values() if "backflow_m3" in link]
    if run.intent.case != "dilution" or not overflows:
        return
    floods = {name: node["flood_volume_m3"] for name, node in run.nodes.items()}
    why = Text("water floods upstream of the overflow")
    for link in overflows:
        upstream = [link["from_node"], link["to_node"]]
        for name in upstream if any(floods.values()) else ():
            feeding = {other for each, other, _ in run.ends[name] if each["to_node"] == name}
            upstream += sorted(feeding.difference(upstream))
        lost, own = sum(floods[name] for name in upstream), frozenset([link["id"]])
        yield Reading(link["type"], link["id"], 0, lost, "m³", 0.1, None, 1, own, why)


def _rising(run: Run) -> Iterator[Reading]:
    """A level that is at its maximum as the run ends, and still rising, will go higher.

    That is normal in a wet well whose pumps have yet to start.
    """
    facts, rises = run.solution.facts, run.solution.evidence.late_rise_m
    end = facts["duration_s"]
    pumps = (link for link in run.links.values() if link["type"] == "pump")
    ready = {pump["from_node"] for pump in pumps if pump["id"] not in run.intent.closed}
    is_strict = run.intent.case in STEADY_CASES or run.intent.rain is not None
    tolerance = _RISE_M if is_strict else LEVEL_TOLERANCE_M
    rising = [
        node
        for name, node in run.nodes.items()
        if rises[name] > tolerance and node["type"] != "outfall"
        if node["head_max_time_s"] >= end - 2 * facts["routing_step_s"] - 1
        if name not in ready or node["pumps_running_max"]
    ]
    if rising:
        node = max(rising, key=lambda node: rises[node["id"]])
        reach = run.around([n["id"] for n in rising], max(n["rim_m"] for n in rising))
        why = Text("the level is still rising at the end of the run")
        figures = 0, rises[node["id"]], "m", tolerance, end, 1
        yield Reading(node["type"], node["id"], *figures, reach, why)
