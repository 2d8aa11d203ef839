"""Water quality, routed by EPANET over the audited hydraulics of a run.

The hydraulics are solved once and saved, and each substance is then routed over that file, as
EPANET itself does. Routing alongside the solver would be wrong: a rule closes its link before the
water of the step that led up to it has been moved.
"""

from __future__ import annotations

import contextlib
import copy
import ctypes
import functools
import tempfile
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace
from pathlib import Path
from typing import NamedTuple

import numpy as np

from hydrolink.core.audit import AuditEntry
from hydrolink.core.model import Model
from hydrolink.core.units import DAY
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.fallback import on_either_engine
from hydrolink.engines.epanet.audit.ledger import Record
from hydrolink.engines.epanet.audit.solver import AuditedSolver, halted, not_converged
from hydrolink.engines.epanet.codes import Alert, Link, Node, Time
from hydrolink.engines.epanet.settling import Extremes, QualityTracker, Tolerance
from hydrolink.engines.epanet.simulation import Auditor
from hydrolink.engines.epanet.toolkit import Project, SolverError

NEW_WATER_PCT = 99.0
"""Water is free of the run's starting values when this much of it has entered since the start."""


class Substance(NamedTuple):
    """A model set up for one analysis. ``scale`` turns the engine's values into those reported.

    EPANET passes water through a pipe with a check valve in no time. ``plain_pipes`` is the same
    model without those valves, if it has any; over the same flows, it shows what that hides.
    """

    model: Model
    tolerance: Tolerance
    scale: float = 1.0
    plain_pipes: Model | None = None


class Flows(NamedTuple):
    """What the hydraulics show. The first three are over nodes, the last over links.

    ``turnover_pct`` is a tank's daily outflow over its mean volume, in the second half of the run
    and at least its last day. ``undelivered`` marks junctions that were cut off with a demand.
    """

    draws: np.ndarray
    undelivered: np.ndarray
    turnover_pct: np.ndarray
    mean_flow_l_s: np.ndarray


@dataclass(frozen=True)
class QualitySolution:
    """The results by substance, for nodes and links. There are none if the run did not end.

    ``series`` has a row for each of ``times_s``, and a column for each node that was asked for.
    ``ranges`` has the lowest and the highest value at the junctions that draw water.
    """

    inconclusive_reason: str
    audit: list[AuditEntry]
    flows: Flows | None = None
    nodes: dict[str, Extremes] = field(default_factory=dict)
    links: dict[str, Extremes] = field(default_factory=dict)
    with_plain_pipes: dict[str, Extremes] = field(default_factory=dict)
    times_s: list[int] = field(default_factory=list)
    series: dict[str, np.ndarray] = field(default_factory=dict)
    ranges: dict[str, np.ndarray] = field(default_factory=dict)


def simulate_quality(
    model: Model,
    engine: str,
    substances: Mapping[str, Substance],
    new_water: Model,
    series_at: np.ndarray,
    auditors: Sequence[Auditor] = (),
) -> QualitySolution:
    """Run a model under audit, and route the substances through it. This is a task.

    ``new_water`` is a model whose quality is the percentage of water that entered during the run.
    """
    attempt = functools.partial(_attempt, model, substances, new_water, series_at, auditors)
    found, records = on_either_engine(model, engine, attempt, lambda s: not s.inconclusive_reason)
    return replace(found, audit=[*found.audit, *(record.entry for record in records)])


def _attempt(
    model: Model,
    substances: Mapping[str, Substance],
    new_water: Model,
    series_at: np.ndarray,
    auditors: Sequence[Auditor],
    engine: str,
) -> tuple[QualitySolution, list[Record]]:
    with tempfile.TemporaryDirectory(dir=".") as folder:
        saved = bytes(Path(Path(folder).name, "hydraulics"))
        records: list[Record] = []
        try:
            with Project(model, engine) as project:
                solution, records = _solve_hydraulics(project, auditors)
                if solution.inconclusive_reason:
                    return solution, records
                project.call("savehydfile", saved)
            return _route(solution, engine, saved, substances, new_water, series_at), records
        except SolverError as error:
            return QualitySolution(error.reason, []), records


def _solve_hydraulics(
    project: Project, auditors: Sequence[Auditor]
) -> tuple[QualitySolution, list[Record]]:
    audits = [auditor.watch(project) for auditor in auditors]
    project.saves_hydraulics = True
    solver, duration = AuditedSolver(project), project.time(Time.DURATION)
    meter = _Meter(project, duration)
    for now in solver.steps():
        if solver.alert == Alert.UNBALANCED:
            return QualitySolution(not_converged(solver.time_s), []), solver.ledger.take()
        meter.add(solver.time_s, now.demand_l_s, now.flow_l_s)
        meter.undelivered |= now.cut_off & (now.undelivered_l_s > 0)
        for audit in audits:
            audit.step(solver.time_s, now)
    reason = halted(solver.time_s) if solver.time_s < duration else ""
    entries = [entry for audit in audits for entry in audit.entries()]
    solution = QualitySolution(reason, entries, meter.flows())
    return solution, solver.ledger.take()


class _Meter:
    """Adds up the flows of the later part of a run. Each holds until the next step."""

    def __init__(self, project: Project, duration_s: int) -> None:
        types = project.types("node")
        self._junctions, self._tanks = types == codes.JUNCTION, np.flatnonzero(types == codes.TANK)
        self._read_volumes = project.reader("node", Node.TANK_VOLUME, self._tanks)
        self._ends = project.ends
        self._litres = 1000 * project.units.length_m**3
        self._span = min(duration_s, DAY * max(1, duration_s // (2 * DAY)))
        self._start = duration_s - self._span
        self._draws, self.undelivered = np.zeros((2, len(types)), bool)
        self._outflow, self._volume = np.zeros((2, len(self._tanks)))
        self._flow = np.zeros(project.counts["link"])
        self._before: tuple[int, np.ndarray, np.ndarray] | None = None

    def add(self, time_s: int, demand_l_s: np.ndarray, flow_l_s: np.ndarray) -> None:
        self._draws |= self._junctions & (demand_l_s > 0)
        volume = self._read_volumes() * self._litres
        if self._before and time_s > self._start:
            then, flow, earlier = self._before
            seconds = time_s - max(then, self._start)
            giving = np.where(flow > 0, *self._ends)
            self._outflow += np.bincount(giving, abs(flow), len(self._draws))[self._tanks] * seconds
            self._volume += (earlier + volume) / 2 * seconds
            self._flow += abs(flow) * seconds
        self._before = time_s, flow_l_s, volume

    def flows(self) -> Flows:
        turnover = np.full(len(self._draws), np.nan)
        if self._span >= DAY:
            volume = np.where(self._volume > 0, self._volume, np.nan)
            turnover[self._tanks] = 100 * DAY * self._outflow / volume
        return Flows(self._draws, self.undelivered, turnover, self._flow / max(self._span, 1))


def _route(
    solved: QualitySolution,
    engine: str,
    saved: bytes,
    substances: Mapping[str, Substance],
    new_water: Model,
    series_at: np.ndarray,
) -> QualitySolution:
    """Route all the substances through the saved steps together, so that no step is stored."""
    assert solved.flows
    with contextlib.ExitStack() as stack:
        tracer = _open(stack, new_water, engine, saved)
        projects = {name: _open(stack, s.model, engine, saved) for name, s in substances.items()}
        duration, draws = tracer.time(Time.DURATION), solved.flows.draws
        nodes, links = (
            {
                n: QualityTracker(tracer.counts[kind], duration, s.tolerance)
                for n, s in substances.items()
            }
            for kind in ("node", "link")
        )
        times: list[int] = []
        rows: dict[str, list[np.ndarray]] = {name: [] for name in substances}
        ranges: dict[str, list[tuple[float, float]]] = {name: [] for name in substances}
        plain = {
            name: (_open(stack, s.plain_pipes, engine, saved), copy.deepcopy(nodes[name]))
            for name, s in substances.items()
            if s.plain_pipes
        }
        every = [tracer, *projects.values(), *(project for project, _ in plain.values())]
        while True:
            time = max(project.get("runQ", ctypes.c_long) for project in every)
            times.append(time)
            new_at_nodes = tracer.values("node", Node.QUALITY) >= NEW_WATER_PCT
            new_in_links = tracer.values("link", Link.QUALITY) >= NEW_WATER_PCT
            for name, project in projects.items():
                scale = substances[name].scale
                values = project.values("node", Node.QUALITY) * scale
                nodes[name].add(time, values, new_at_nodes)
                links[name].add(time, project.values("link", Link.QUALITY) * scale, new_in_links)
                rows[name].append(values[series_at])
                drawn = values[draws] if draws.any() else values
                ranges[name].append((drawn.min(), drawn.max()))
            for name, (project, tracker) in plain.items():
                values = project.values("node", Node.QUALITY) * substances[name].scale
                tracker.add(time, values, new_at_nodes)
            if max(project.get("nextQ", ctypes.c_long) for project in every) <= 0:
                break
    return replace(
        solved,
        nodes={name: each.extremes() for name, each in nodes.items()},
        links={name: each.extremes() for name, each in links.items()},
        with_plain_pipes={name: each.extremes() for name, (_, each) in plain.items()},
        times_s=times,
        series={name: np.array(each) for name, each in rows.items()},
        ranges={name: np.array(each) for name, each in ranges.items()},
    )


def _open(stack: contextlib.ExitStack, model: Model, engine: str, saved: bytes) -> Project:
    project = stack.enter_context(Project(model, engine, solvable=False))
    project.call("usehydfile", saved)
    project.call("openQ")
    stack.callback(project.call, "closeQ")
    project.call("initQ", 0)
    return project
