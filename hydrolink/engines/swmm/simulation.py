"""Running a SWMM model, and gathering its extremes in SI."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hydrolink.core.model import Model
from hydrolink.core.units import DAY, FOOT
from hydrolink.engines.swmm import series
from hydrolink.engines.swmm.evidence import Evidence, HeldLevels, Samples
from hydrolink.engines.swmm.inflows import has_hydrographs
from hydrolink.engines.swmm.inventory import CONDUITS, Inventory, describe
from hydrolink.engines.swmm.observers import Minima, Observer, Overflows, Pumps, SettledHeads
from hydrolink.engines.swmm.project import Project, open_project, solver
from hydrolink.engines.swmm.remarks import Remarks
from hydrolink.engines.swmm.times import refuse_endless_run

LAST_PART = 0.1
"""The share of a run, at its end, in which a rising level means that it is still filling."""

_VOLUME_SAMPLE_S = 60


@dataclass(frozen=True)
class Watch:
    """What to observe beyond SWMM's statistics.

    ``mains`` gives the pumps that feed each rising main. A ``steady`` run has constant loads: its
    minimum velocities are kept, with its storage and continuity error after warm-up.
    ``settled`` leaves pump starts out of the heads along mains. ``overflows`` gives where each
    spills. The levels of ``outfalls``, and those at which ``pumps`` switch, are read at every step.
    ``rotating`` lists the pumps that take turns, by well. The volumes of ``tanks`` and of wet
    wells are kept.
    """

    mains: Mapping[str, Sequence[str]] = field(default_factory=dict)
    overflows: Mapping[str, str] = field(default_factory=dict)
    steady: bool = False
    settled: bool = False
    series: bool = False
    outfalls: Sequence[str] = ()
    pumps: Sequence[str] = ()
    rotating: Sequence[Sequence[str]] = ()
    tanks: Sequence[str] = ()


@dataclass(frozen=True)
class Solution:
    """A run's inventory, whose records now hold its results too."""

    inventory: Inventory
    facts: dict[str, Any]
    series: dict[str, series.Series]
    remarks: Remarks
    evidence: Evidence


def simulate(model: Model, watch: Watch) -> Solution:
    """Run a model. As in SWMM's report, results begin at its report start. This is a task."""
    with open_project(model, start=True) as project:
        inventory = describe(project)
        refuse_endless_run(project.file, inventory.duration_s, inventory.routing_step_s)
        balances = [_Balance(project, inventory)] if watch.steady else []
        evidence = Evidence()
        throughout: list[Observer] = [*balances, Samples(project, inventory, evidence)]
        if watch.outfalls or watch.pumps:
            held = watch.outfalls, watch.pumps, watch.rotating
            throughout.append(HeldLevels(project, inventory, evidence, *held))
        time_s = _advance(throughout, 0, inventory.report_start_s, inventory.duration_s)
        recorders = [series.summary(project, inventory)]
        if watch.series:
            recorders.append(series.everything(project, inventory))
        observers: list[Observer] = [*throughout, *recorders]
        if any(link["type"] == "pump" for link in inventory.links):
            observers.append(Pumps(project, inventory, watch.mains))
        if watch.settled and watch.mains:
            observers.append(SettledHeads(project, inventory, watch.mains))
        if watch.overflows:
            observers.append(Overflows(project, inventory, watch.overflows))
        if watch.steady:
            observers.append(Minima(project, inventory))
        end_s = inventory.duration_s
        time_s = _advance(observers, time_s, end_s - LAST_PART * (end_s - time_s), end_s)
        earlier = max_heads(project, inventory)
        _advance(observers, time_s, end_s, end_s)
        _add_statistics(project, inventory)
        for node, head in zip(inventory.nodes, earlier.values(), strict=False):
            evidence.late_rise_m[node["id"]] = node["head_max_m"] - head
        wells = {link["from_node"] for link in inventory.links if link["type"] == "pump"}
        tanks = {node["id"] for node in inventory.nodes if node["type"] == "storage"}
        for name in {*watch.tanks, *wells & tanks}:
            volume = solver.storage_get_stats(project.nodes.index(name)).maxVol
            evidence.fullest_m3[name] = volume * project.units.volume
        for observer in observers:
            observer.finish()
        facts = _facts(project, inventory)
    for balance in balances:
        facts |= balance.facts
    recorded = {name: values for each in recorders for name, values in each.series.items()}
    return Solution(inventory, facts, recorded, project.remarks, evidence)


def max_heads(project: Project, inventory: Inventory) -> dict[str, float]:
    """The maximum level so far at each node. SWMM keeps none for a model with no links."""
    return {
        node["id"]: node["invert_m"] + solver.node_get_stats(index).maxDepth * project.units.length
        for index, node in enumerate(inventory.nodes if inventory.links else ())
    }


def _advance(observers: Sequence[Observer], time_s: float, until_s: float, end_s: float) -> float:
    """Step at SWMM's own pace: a stride would change its steps, and so its results."""
    steps = [observer.step for observer in observers]
    while time_s < until_s:
        before, time_s = time_s, solver.swmm_step() * DAY or end_s
        for step in steps:
            step(time_s, time_s - before)
    return time_s


class _Balance:
    """Where the inflow of a steady run goes after warm-up: into storage, or continuity error.

    The loss is the trend of SWMM's error. Its value at any one time also holds the error in the
    volume of a pump's wave, which comes back when the wave has passed.
    """

    def __init__(self, project: Project, inventory: Inventory) -> None:
        self._project, self._warm_s = project, inventory.report_start_s
        self._interval = min(_VOLUME_SAMPLE_S, (inventory.duration_s - self._warm_s) / 10)
        self._maximum = np.zeros((2, len(project.nodes) + len(project.links)))
        self._minimum = np.full_like(self._maximum, math.inf)
        self._due = 0.0
        self._inflows: list[float] = []  # The first and the last.
        self._moments = np.zeros((3, 3))
        self.facts: dict[str, float] = {}

    def step(self, time_s: float, length_s: float) -> None:
        if time_s < self._due:
            return
        self._due, warm = time_s + self._interval, time_s > self._warm_s
        held = self._project.volumes()
        maximum = self._maximum[int(warm)]
        np.maximum(maximum, held, out=maximum)
        np.minimum(self._minimum[int(warm)], held, out=self._minimum[int(warm)])
        if warm:
            now = routing_totals(self._project)
            inflow = now["inflow_m3"]
            lost_pct = (inflow + now["initial_volume_m3"]) * now["routing_continuity_pct"]
            self._inflows[1:] = [inflow]
            self._moments += np.outer(sample := (1, inflow, lost_pct), sample)

    def finish(self) -> None:
        if self._inflows and (inflow := self._inflows[-1] - self._inflows[0]) > 0:
            growth = (
                np.maximum(self._maximum[1] - self._maximum[0], 0).sum()
                * self._project.units.volume
            )
            _, trend = np.linalg.solve(self._moments[:2, :2], self._moments[:2, 2])
            self.facts["still_filling_pct"] = float(100 * growth / inflow)
            if np.isfinite(self._minimum).all():
                fall = np.maximum(self._minimum[0] - self._minimum[1], 0).sum()
                drained = fall * self._project.units.volume
                self.facts["still_draining_pct"] = float(100 * drained / inflow)
            self.facts["steady_continuity_pct"] = float(trend)


def _add_statistics(project: Project, inventory: Inventory) -> None:
    units, start = project.units, project.value(solver.swmm_STARTDATE, 0)

    def seconds(date: float) -> float:
        return float(round((date - start) * DAY))

    for index, node in enumerate(inventory.nodes):
        if not inventory.links:  # SWMM then keeps no statistics of nodes, and crashes if asked.
            node["flood_volume_m3"] = 0.0
            continue
        stats = solver.node_get_stats(index)
        node |= {
            "depth_max_m": stats.maxDepth * units.length,
            "head_max_m": node["invert_m"] + stats.maxDepth * units.length,
            "head_max_time_s": seconds(stats.maxDepthDate),
            "inflow_max_l_s": stats.maxInflow * units.flow,
            "lateral_max_l_s": stats.maxLatFlow * units.flow,
            "flood_volume_m3": stats.volFlooded * units.volume,
            "flood_duration_h": stats.timeFlooded,
            "flood_max_time_s": seconds(stats.maxOverflowDate) if stats.maxOverflow else math.nan,
        }
    for index, link in enumerate(inventory.links):
        stats = solver.link_get_stats(index)
        link["flow_max_l_s"] = stats.maxFlow * units.flow
        link["flow_max_time_s"] = seconds(stats.maxFlowDate) if stats.maxFlow else math.nan
        if link["type"] in CONDUITS and link["shape"] != "dummy":
            link["velocity_max_m_s"] = stats.maxVeloc * units.length
            link["filling_max"] = stats.maxDepth / project.value(solver.swmm_LINK_FULLDEPTH, index)
    for index, subcatchment in enumerate(inventory.subcatchments):
        stats = solver.subcatch_get_stats(index)
        subcatchment |= {
            "rain_mm": stats.precip * units.rain,
            "runoff_m3": stats.runoff * units.volume,
            "runoff_max_l_s": stats.maxFlow * units.flow,
        }


def _facts(project: Project, inventory: Inventory) -> dict[str, Any]:
    routing = project.file.keyword("FLOW_ROUTING", "DYNWAVE")
    totals = solver.system_get_routing_totals()
    wet = totals.wwInflow + totals.iiInflow + totals.exInflow * has_hydrographs(project.file)
    facts = {
        "duration_s": inventory.duration_s,
        "warm_up_s": inventory.report_start_s,
        "routing_step_s": inventory.routing_step_s,
        "routed": not solver.simulation_get_setting(6),
        "dynamic_wave": routing.startswith(("DYNWAVE", "DW")),
        "runoff_inflow_m3": totals.wwInflow * project.units.volume,
        "wet_inflow_m3": wet * project.units.volume,
        **routing_totals(project),
    }
    if inventory.subcatchments:
        facts["runoff_continuity_pct"] = solver.system_get_runoff_totals().pctError
    return facts


def routing_totals(project: Project) -> dict[str, float]:
    """The volumes of the run so far, and its continuity error."""
    totals, volume = solver.system_get_routing_totals(), project.units.volume
    inflow = totals.dwInflow + totals.wwInflow + totals.iiInflow + totals.gwInflow + totals.exInflow
    return {
        "routing_continuity_pct": totals.pctError,
        "inflow_m3": inflow * volume,
        "initial_volume_m3": totals.initStorage * FOOT**3,  # The toolkit leaves it in SWMM's unit.
        "outflow_m3": totals.outflow * volume,
        "flood_volume_m3": totals.flooding * volume,
    }
