"""What SWMM really applied during a run, read from the engine for the audit."""

from __future__ import annotations

import math
from collections.abc import Collection, Sequence
from dataclasses import dataclass, field
from typing import NamedTuple, TypeVar

from hydrolink.core.units import HOUR
from hydrolink.engines.swmm.inventory import Inventory
from hydrolink.engines.swmm.project import Project, solver

K = TypeVar("K")

_MIN_SAMPLES, _MAX_SAMPLES = 24, 200
_PUMP_SAMPLES = 400
_DEPTH, _HEAD = solver.swmm_NODE_DEPTH, solver.swmm_NODE_HEAD
_FLOW, _SETTING = solver.swmm_LINK_FLOW, solver.swmm_LINK_SETTING


class Inflows(NamedTuple):
    """The inflow from outside at every node in one step, in the file's unit of flow.

    ``dry_weather_l_s`` is the dry-weather part for the whole network. ``wet`` says whether any
    runoff or groundwater has entered so far.
    """

    time_s: float
    flows: list[float]
    dry_weather_l_s: float
    wet: bool


class Duty(NamedTuple):
    """A running pump at one time, with the state of its well."""

    time_s: float
    flow_l_s: float
    setting: float
    head_m: float
    depth_m: float
    volume_m3: float


class Level(NamedTuple):
    """A water level above datum, and when it was reached."""

    level_m: float
    time_s: float


@dataclass
class Evidence:
    """Readings of a run, by the ID of the element.

    ``first_heads`` are those before the first step, and ``backflow_l_s`` the flow that comes in
    from each outfall in the first minute. ``lowest`` and ``switching`` are read at every step, for
    the outfalls and pumps that were asked for. By pump, whether it ran in the step before and
    whether it runs, ``switching`` has its well's lowest level if it runs, and else the highest.
    ``stored_m3`` is the water in the network as the run starts, and as its results start.
    Where pumps rotate, the n-th of them in ``switching`` stands for the n-th to run, and
    ``out_of_turn`` has how much longer another pump had stood at a start, in s, with the time.
    ``fullest_m3`` is the maximum volume in the wet wells, and in the tanks that were asked for.
    ``late_rise_m`` is what the last tenth of the results adds to each node's maximum level.
    """

    inflows: list[Inflows] = field(default_factory=list)
    duties: dict[str, list[Duty]] = field(default_factory=dict)
    first_heads: dict[str, float] = field(default_factory=dict)
    backflow_l_s: dict[str, float] = field(default_factory=dict)
    lowest: dict[str, Level] = field(default_factory=dict)
    switching: dict[tuple[str, bool, bool], Level] = field(default_factory=dict)
    stored_m3: list[float] = field(default_factory=list)
    out_of_turn: dict[str, tuple[float, float]] = field(default_factory=dict)
    fullest_m3: dict[str, float] = field(default_factory=dict)
    late_rise_m: dict[str, float] = field(default_factory=dict)


class PumpDuties:
    """Reads the running pumps when asked. ``duties`` has the readings of each pump."""

    def __init__(self, project: Project, inventory: Inventory) -> None:
        self._project, self._pumps = project, []
        self.duties: dict[str, list[Duty]] = {}
        nodes = {name: index for index, name in enumerate(project.nodes)}
        for index, link in enumerate(inventory.links):
            if link["type"] == "pump":
                ends = nodes[link["from_node"]], nodes[link["to_node"]]
                self._pumps.append((index, *ends, self.duties.setdefault(link["id"], [])))

    def read(self, time_s: float) -> None:
        """Take one reading."""
        value, units = self._project.value, self._project.units
        for pump, well, end, duties in self._pumps:
            if (setting := value(_SETTING, pump)) > 0:
                head = (value(_HEAD, end) - value(_HEAD, well)) * units.length
                depth = value(_DEPTH, well) * units.length
                volume = value(solver.swmm_NODE_VOLUME, well) * units.volume
                flow = value(_FLOW, pump) * units.flow
                duties.append(Duty(time_s, flow, setting, head, depth, volume))


class Samples:
    """Reads inflows and pumps at intervals, so that the cost does not grow with the duration."""

    def __init__(self, project: Project, inventory: Inventory, evidence: Evidence) -> None:
        self._project, self._evidence = project, evidence
        self._warm_s, duration = inventory.report_start_s, inventory.duration_s
        # An interval of whole days would always read the same hour of a pattern.
        hours = math.ceil(duration / _MAX_SAMPLES / HOUR)
        while math.gcd(hours, 24 * 7) > 1:
            hours += 1
        self._interval = min(hours * HOUR, duration / _MIN_SAMPLES)
        self._pump_interval = (duration - self._warm_s) / _PUMP_SAMPLES
        nodes = {name: index for index, name in enumerate(project.nodes)}
        outfalls = {node["id"] for node in inventory.nodes if node["type"] == "outfall"}
        self._pumps, self._outfall_links = PumpDuties(project, inventory), []
        evidence.duties = self._pumps.duties
        for index, link in enumerate(inventory.links):
            for end, inward in (("from_node", 1), ("to_node", -1)):
                if link[end] in outfalls:
                    self._outfall_links.append((link[end], index, inward * project.units.flow))
        self._due, self._inflows_due = 0.0, self._interval / 2
        self._pumps_due = self._warm_s if evidence.duties else math.inf
        self._dry_m3: float | None = None
        metre = project.units.length
        evidence.first_heads = {name: project.value(_HEAD, i) * metre for name, i in nodes.items()}
        evidence.stored_m3.append(self._stored())

    def step(self, time_s: float, length_s: float) -> None:
        if time_s < self._due:
            return
        evidence, starting = self._evidence, time_s - length_s < 60
        for name, link, inward in self._outfall_links if starting else ():
            flow = self._project.value(_FLOW, link) * inward
            evidence.backflow_l_s[name] = max(flow, evidence.backflow_l_s.get(name, 0))
        if time_s >= self._warm_s and len(evidence.stored_m3) == 1:
            evidence.stored_m3.append(self._stored())
        if time_s >= self._pumps_due:
            self._pumps_due = time_s + self._pump_interval
            self._pumps.read(time_s)
        if time_s >= self._inflows_due:
            self._read_inflows(time_s, length_s)
        warm = self._warm_s if time_s < self._warm_s else math.inf
        self._due = 0 if starting else min(self._inflows_due, self._pumps_due, warm)

    def finish(self) -> None:
        """Its values are in the evidence already."""

    def _read_inflows(self, time_s: float, length_s: float) -> None:
        """The dry-weather flow is the growth of SWMM's total, so a reading takes two steps."""
        totals, value = solver.system_get_routing_totals(), self._project.value
        before, self._dry_m3 = self._dry_m3, totals.dwInflow * self._project.units.volume
        if before is None or length_s <= 0:
            return
        flows = [value(solver.swmm_NODE_LATFLOW, i) for i in range(len(self._project.nodes))]
        dry = 1000 * (self._dry_m3 - before) / length_s
        wet = bool(totals.wwInflow or totals.iiInflow or totals.gwInflow)
        self._evidence.inflows.append(Inflows(time_s - length_s, flows, dry, wet))
        self._dry_m3 = None
        self._inflows_due = max(self._inflows_due + self._interval, time_s)

    def _stored(self) -> float:
        return float(sum(self._project.volumes()) * self._project.units.volume)


class HeldLevels:
    """Reads at every step the outfalls and the pumps whose levels a scenario has set."""

    def __init__(
        self,
        project: Project,
        inventory: Inventory,
        evidence: Evidence,
        outfalls: Collection[str],
        pumps: Collection[str],
        rotating: Sequence[Sequence[str]] = (),
    ) -> None:
        self._project, self._evidence = project, evidence
        nodes = {name: index for index, name in enumerate(project.nodes)}
        self._outfalls = {name: nodes[name] for name in outfalls}
        self._pumps = {
            link["id"]: (index, nodes[link["from_node"]])
            for index, link in enumerate(inventory.links)
            if link["id"] in pumps
        }
        self._before: dict[str, tuple[bool, float]] = {}
        self._rotating = rotating
        self._idle_since = {pump: 0.0 for pumps in rotating for pump in pumps}

    def step(self, time_s: float, length_s: float) -> None:
        value, metre, seen = self._project.value, self._project.units.length, self._evidence
        for name, node in self._outfalls.items():
            _keep(seen.lowest, name, value(_HEAD, node) * metre, time_s, -1)
        running = {name: value(_SETTING, pump) > 0 for name, (pump, _) in self._pumps.items()}
        for pumps in self._rotating:
            self._note_turns(pumps, running, time_s)
            count = sum(running[name] for name in pumps)
            running |= {name: stage < count for stage, name in enumerate(pumps)}
        for name, (_, well) in self._pumps.items():
            # A pump is switched by the level that the step before has left.
            runs = running[name]
            if name in self._before:
                ran, level = self._before[name]
                _keep(seen.switching, (name, ran, runs), level, time_s, -1 if runs else 1)
            self._before[name] = runs, value(_HEAD, well) * metre

    def finish(self) -> None:
        """Its values are in the evidence already."""

    def _note_turns(self, pumps: Sequence[str], running: dict[str, bool], time_s: float) -> None:
        since, worst = self._idle_since, self._evidence.out_of_turn
        for name in pumps:
            if not running[name]:
                since.setdefault(name, time_s)
            elif name in since:
                earliest = min(since[other] for other in pumps if other in since)
                now = since.pop(name) - earliest, time_s
                worst[name] = max(now, worst.get(name, now))


def _keep(extremes: dict[K, Level], key: K, level: float, time_s: float, sign: int) -> None:
    if key not in extremes or sign * (level - extremes[key].level_m) > 0:
        extremes[key] = Level(level, time_s)
