"""Checking what EPANET did against what the scenario asks for."""

from __future__ import annotations

import contextlib
import functools
from dataclasses import dataclass, replace

import numpy as np

from hydrolink.core.audit import AuditEntry
from hydrolink.core.text import Text
from hydrolink.engines.epanet.codes import LINK_TYPES, NODE_TYPES, Link, Node, Time
from hydrolink.engines.epanet.inventory import demand_law, pressure_driven, take_inventory
from hydrolink.engines.epanet.simulation import Audit
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project
from hydrolink.engines.inp import InpFile
from hydrolink.water.audit.intent_changes import Devices, HeldLinks, compare_with_base
from hydrolink.water.audit.intent_coverage import Coverage
from hydrolink.water.audit.intent_outcome import Outcome, excess
from hydrolink.water.audit.intent_terms import Cycle, Demands, Statement

_LEVEL = Text("the level")
_SAME_L_S = 1e-7
"""Below any tolerance, so that a step within it needs no closer look."""


@dataclass(frozen=True)
class Intent:
    """The auditor of a scenario's intent."""

    statement: Statement

    def at(self, time_s: int) -> Intent:
        """The intent of a steady model that stands for one moment of the scenario."""
        return Intent(replace(self.statement, instant_s=time_s, duration_s=0))

    def watch(self, project: Project) -> _Audit:
        """Begin the audit of a project that is open and not yet solved."""
        return _Audit(project, self.statement)


class _Audit:
    def __init__(self, project: Project, intent: Statement) -> None:
        self._project, self._intent = project, intent
        self._demand = Outcome(project, "intent.demand", Text("Demands are as stated"))
        self._values = Outcome(project, "intent.value", Text("Sizes and levels are as stated"))
        self._compare_data()
        devices, whole = _devices(project), intent.instant_s is None
        self._tests: list[Audit] = [Coverage(project, intent.demands, devices)] if whole else []
        with contextlib.ExitStack() as stack:
            base = project
            if intent.base:
                base = stack.enter_context(Project(intent.base, project.engine, solvable=False))
            self._tests[:0] = [HeldLinks(project, intent, base)] if intent.holds else []
            self._unchanged = compare_with_base(project, intent, base, devices) if whole else []
        self._factors = self._drawn = b""
        self._asked = np.zeros(0)
        self._junctions = intent.demands.count - len(devices.reservoirs) - len(devices.tanks)

    def _compare_data(self) -> None:
        project, intent, compare = self._project, self._intent, self._values.compare
        units, unit = project.units, intent.roughness_unit
        diameters = project.values("link", Link.DIAMETER) * units.diameter_mm
        compare(Text("the diameter"), "link", intent.diameter_mm, diameters, "mm")
        roughness = project.values("link", Link.ROUGHNESS) * (units.roughness_mm if unit else 1)
        compare(Text("the roughness"), "link", intent.roughness, roughness, unit)
        compare(Text("the duration"), None, [intent.duration_s], [project.time(Time.DURATION)], "s")
        model = Text("the demand model (1 is pressure-driven)")
        compare(model, None, [intent.pressure_driven], [pressure_driven(project)])
        if intent.required_pressure_m:
            found = demand_law(project).required_m
            # EPANET takes nothing under 0.1, in the file's own unit of pressure.
            asked = max(intent.required_pressure_m, 0.1 * units.pressure_m)
            compare(Text("the required pressure"), None, [asked], [found], "m")

    def step(self, time_s: int, now: Snapshot) -> None:
        self._compare_demands(time_s, now)
        intent, level = self._intent, _LEVEL
        if heads := intent.heads_m:
            found = now.head_m[nodes := list(heads)]
            self._values.compare(level, "node", [*heads.values()], found, "m", nodes, time_s)
        if intent.levels_m and time_s == 0 and not intent.instant_s:
            floors = self._project.reader("node", Node.ELEVATION, nodes := list(intent.levels_m))()
            found = now.head_m[nodes] - floors * self._project.units.length_m
            self._values.compare(level, "node", [*intent.levels_m.values()], found, "m", nodes)
        for test in self._tests:
            test.step(time_s, now)

    def _compare_demands(self, time_s: int, now: Snapshot) -> None:
        """Junctions come first among the nodes."""
        demands, count = self._intent.demands, self._junctions
        factors = demands.factors(time_s + (self._intent.instant_s or 0))
        drawn = (now.demand_l_s + now.undelivered_l_s)[:count]
        if factors.tobytes() != self._factors:
            self._asked = demands.by_node(demands.flow_l_s * factors[demands.cycle])[:count]
        elif drawn.tobytes() == self._drawn:
            return
        self._factors, self._drawn = factors.tobytes(), drawn.tobytes()
        if self._demand.entries() and abs(drawn - self._asked).max() < _SAME_L_S:
            return
        if (differs := excess(self._asked, drawn) > 1).any():
            differs &= self._follows_pressure[:count] | now.cut_off[:count]
            if differs.any():
                drawn = np.where(differs, self._own_demands.at(time_s)[:count], drawn)
        self._demand.compare(Text("the demand"), "node", self._asked, drawn, "l/s", None, time_s)

    @functools.cached_property
    def _follows_pressure(self) -> np.ndarray:
        """The nodes whose outflow is not just their demand, since it depends on the pressure."""
        project = self._project
        leaks = next(InpFile.of(project.model).rows("LEAKAGE"), None) is not None
        emitters = project.values("node", Node.EMITTER) > 0
        return np.asarray(emitters | leaks | pressure_driven(project))

    @functools.cached_property
    def _own_demands(self) -> Demands:
        """The demands that the engine holds, for the nodes whose outflow does not show them."""
        read = take_inventory(self._project.model, self._project.engine, solvable=False)
        timing = read.times["pattern_step"], read.times["pattern_start"]
        cycles = [Cycle(values, *timing) for values in ([1.0], *read.patterns.values())]
        numbers = {name: number for number, name in enumerate(["", *read.patterns])}
        terms = [
            (node, numbers[pattern], flow)
            for node, name in enumerate(read.nodes["id"])
            for flow, pattern in read.demands.get(name, ())
        ]
        return Demands(len(read.nodes["id"]), cycles, np.array(terms, float).reshape(-1, 3))

    def entries(self) -> list[AuditEntry]:
        others = [entry for test in self._tests for entry in test.entries()]
        return self._demand.entries() + self._values.entries() + self._unchanged + others


def _devices(project: Project) -> Devices:
    nodes = np.array(NODE_TYPES)[project.types("node")]
    links = np.array(LINK_TYPES)[project.types("link")]
    chosen = nodes == "reservoir", nodes == "tank", links == "pump", links == "valve"
    return Devices(*map(np.flatnonzero, chosen))
