"""Simulating a designed station at the inflow that is worst for each of its pumps."""

from __future__ import annotations

import itertools
import math
from dataclasses import replace

from hydrolink.core.audit import AuditEntry
from hydrolink.core.tasks import Failure, Task
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.swmm.readings import (
    INFLOW,
    SET,
    continuity_entry,
    inflow_reading,
    rotation_entries,
    switching_readings,
)
from hydrolink.engines.swmm.simulation import Solution, Watch, simulate
from hydrolink.engines.swmm.station import TRIAL, Station, station_alone
from hydrolink.formulas.wet_well import worst_inflow
from hydrolink.works.framework.sheet import Sheet

_LONGEST_CYCLE_S = 4 * HOUR
_COLUMNS = {
    "pump": Text("Pump"),
    "inflow_l_s": Text("Worst inflow"),
    "theory_per_h": Text("Starts, in theory"),
    "simulated_per_h": Text("Starts, SWMM"),
}


def simulate_worst_inflows(
    sheet: Sheet, station: Station, flows: list[float], allowed: float
) -> None:
    """Record and check each duty pump's starts. ``flows`` are those of one pump, two, and so on."""
    worst = [_worst(station, flows[:count]) for count in range(1, len(flows) + 1)]
    switches = dict(zip(replace(station, name=TRIAL).pumps, station.switches, strict=True))
    watch = Watch(pumps=tuple(switches), rotating=[tuple(switches)] * station.rotation)
    if station.rotation:
        note = Text(
            "The {count} pumps run in rotation. The levels and the worst inflow of a pump are "
            "those of its place in the starting order, and the starts are those of any one pump.",
            count=len(switches),
        )
        sheet.notes.append(note)
    tasks = []
    for pump, (inflow, starts) in zip(station.pumps, worst, strict=False):
        cycle = min(HOUR / starts, _LONGEST_CYCLE_S)
        model = station_alone(station, inflow, 2 * cycle, HOUR + 2 * cycle)
        tasks.append(Task(pump, simulate, (model, watch)))
    limit = sheet.limits("sewer.continuity").fail_above
    rows = []
    for number, outcome in enumerate(sheet.context.runner.run(tasks), 1):
        inflow, theory = worst[number - 1]
        starts = theory
        if isinstance(outcome, Failure):
            sheet.mark_inconclusive(outcome.reason)
        else:
            starts = max(link.get("starts_max_per_h", 0) for link in outcome.inventory.links)
            sheet.add_audit(_audit(outcome, 1000 * inflow, switches, limit), f"pump{number}")
        note = Text("simulated at its worst inflow, {flow:,.1f} l/s", flow=1000 * inflow)
        simulated = math.nan if sheet.judge.inconclusive_reason else starts
        rows.append((number, 1000 * inflow, theory, simulated))
        # SWMM switches one step late, which lengthens each cycle. That must not give a pass.
        if starts <= allowed < round(theory, 3):
            note = Text("in theory, at its worst inflow, {flow:,.1f} l/s", flow=1000 * inflow)
            starts = theory
        sheet.check("sewer.pump_starts", starts, part=f"pump{number}", maximum=allowed, note=note)
    sheet.tabulate("starts", Text("Starts at the worst inflow"), _COLUMNS, rows)


def _audit(
    trial: Solution, inflow_l_s: float, switches: dict[str, tuple[float, float]], limit_pct: float
) -> list[AuditEntry]:
    """Whether SWMM conserved water, fed the well as asked, and switched at the designed levels."""
    samples = trial.evidence.inflows
    fed = (inflow_reading("network", "*", inflow_l_s, sum(s.flows), s.time_s) for s in samples)
    starts, stops = ({pump: levels[n] for pump, levels in switches.items()} for n in (0, 1))
    return [
        continuity_entry(trial, limit_pct),
        *INFLOW.entries(fed),
        *SET.entries(switching_readings(trial.evidence, starts, stops)),
        *rotation_entries(trial.evidence),
    ]


def _worst(station: Station, flows: list[float]) -> tuple[float, float]:
    """The worst inflow for the last of some pumps, and its starts per hour.

    In rotation, all the pumps of the station share the starts of a cycle.
    """
    installed = len(station.switches)
    start, stop = station.switches[len(flows) - 1]
    if stop > station.switches[0][1]:  # It cycles alone, while the earlier pumps keep running.
        inflow, starts = worst_inflow([station.area * (start - stop)], [flows[-1] - flows[-2]])
        return flows[-2] + inflow, starts / (installed if station.rotation else 1)
    levels = [stop, *(start for start, _ in station.switches[: len(flows)])]
    volumes = [station.area * (b - a) for a, b in itertools.pairwise(levels)]
    inflow, cycles = worst_inflow(volumes, flows)
    return inflow, cycles * (len(flows) / installed if station.rotation else 1)
