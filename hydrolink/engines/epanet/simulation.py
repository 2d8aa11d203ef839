"""A whole EPANET run, reduced as it goes to the extremes over every step that is solved."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from dataclasses import dataclass, field, replace
from typing import Any, NamedTuple, Protocol

import numpy as np

from hydrolink.core.audit import AuditEntry
from hydrolink.core.model import Model
from hydrolink.engines.epanet.audit.fallback import on_either_engine
from hydrolink.engines.epanet.audit.ledger import Record
from hydrolink.engines.epanet.audit.solver import AuditedSolver, halted, not_converged
from hydrolink.engines.epanet.codes import Alert, State, Time
from hydrolink.engines.epanet.inventory import Columns, link_columns, node_columns, viscosity
from hydrolink.engines.epanet.low_pressure import LowPressureStates
from hydrolink.engines.epanet.state import Snapshot, StateReader
from hydrolink.engines.epanet.toolkit import Project, SolverError
from hydrolink.formulas.friction import velocity


class Series(NamedTuple):
    """One quantity: a row for each time, a column for each ID."""

    ids: np.ndarray
    values: np.ndarray


@dataclass(frozen=True)
class Solution:
    """The results of a run as columns, which are empty if no step was solved."""

    nodes: Columns
    links: Columns
    times_s: list[int]
    series: dict[str, Series]
    facts: dict[str, Any]
    inconclusive_reason: str
    audit: list[AuditEntry]
    states: dict[int, Columns] = field(default_factory=dict)


class Audit(Protocol):
    """Tests of one run, which see every step that is solved."""

    def step(self, time_s: int, now: Snapshot) -> None:
        """Look at the state after a solve."""

    def entries(self) -> list[AuditEntry]:
        """The outcome of each test, once the run has ended."""


class Auditor(Protocol):
    """What a run is checked against. It is an argument of a task, so it holds plain values."""

    def watch(self, project: Project) -> Audit:
        """Begin the audit of a project that is open and not yet solved."""


def simulate(
    model: Model, engine: str, every_series: bool = False, auditors: Sequence[Auditor] = ()
) -> Solution:
    """Run a model to its end, under audit. Tank levels are always series. This is a task."""
    attempt = functools.partial(_attempt, model, every_series, auditors)
    solution, records = on_either_engine(
        model, engine, attempt, lambda s: not s.inconclusive_reason
    )
    return replace(solution, audit=[*solution.audit, *(record.entry for record in records)])


def _attempt(
    model: Model, every_series: bool, auditors: Sequence[Auditor], engine: str
) -> tuple[Solution, list[Record]]:
    with Project(model, engine) as project:
        audits = [auditor.watch(project) for auditor in auditors]
        solver = AuditedSolver(project)
        recorder = _Recorder(project, solver.reader, every_series)
        alerts: dict[int, list[int]] = {Alert.UNBALANCED: [], Alert.UNSTABLE: []}
        duration, inconclusive_reason = project.time(Time.DURATION), ""
        try:
            for now in solver.steps():
                alerts.get(solver.alert, []).append(solver.time_s)
                recorder.record(solver.time_s, now)
                for audit in audits:
                    audit.step(solver.time_s, now)
        except SolverError as error:
            inconclusive_reason = error.reason
        if unbalanced := alerts[Alert.UNBALANCED]:
            inconclusive_reason = not_converged(unbalanced[0])
        elif not inconclusive_reason and recorder.times[-1] < duration:
            inconclusive_reason = halted(recorder.times[-1])
        facts = {
            "duration_s": duration,
            "steps": len(recorder.times),
            "unbalanced_steps": len(unbalanced),
            "unstable_steps": len(alerts[Alert.UNSTABLE]),
            "pressure_driven": recorder.reader.pressure_driven,
            "peak_time_s": recorder.peak_time(),
            "viscosity_m2_s": viscosity(project),
        }
        entries = [entry for audit in audits for entry in audit.entries()]
        records = solver.ledger.take()
    # The project is closed first, so that the columns can reuse its memory.
    nodes, links = recorder.columns()
    run = recorder.times, recorder.series(), facts, inconclusive_reason, entries
    return Solution(nodes, links, *run, recorder.low_pressure.states()), records


class _Highest:
    """The highest value so far of each element, and when it came; NaN until there is one."""

    def __init__(self, count: int) -> None:
        self._best = np.full(count, -np.inf)
        self.time = np.full(count, np.nan)

    def add(self, values: np.ndarray, time: int) -> np.ndarray:
        higher = values > self._best
        np.copyto(self._best, values, where=higher)
        self.time[higher] = time
        return higher

    @property
    def value(self) -> np.ndarray:
        return np.where(np.isnan(self.time), np.nan, self._best)


class _Recorder:
    def __init__(self, project: Project, reader: StateReader, every_series: bool) -> None:
        self.reader = reader
        self.times: list[int] = []
        self.low_pressure = LowPressureStates(reader)
        self._nodes = node_columns(project)
        self._links = link_columns(project, self._nodes["id"])
        self._ends = project.ends
        self._tanks = self._nodes["type"] == "tank"
        self._pumps = self._links["type"] == "pump"
        self._every_series = every_series
        self._highest: dict[str, _Highest] = {}
        self._rows: dict[str, list[np.ndarray]] = {}
        self._totals: list[float] = []
        self._cut_off_steps = np.zeros(len(self._tanks))
        self._peak_flow = np.zeros(len(self._pumps))

    def record(self, time: int, now: Snapshot) -> None:
        self.times.append(time)
        self.low_pressure.add(time, now)
        self._totals.append((now.demand_l_s + now.undelivered_l_s)[self.reader.is_junction].sum())
        self._cut_off_steps += now.cut_off
        drop = now.head_m[self._ends[0]] - now.head_m[self._ends[1]]
        off_curve = (now.state == State.CANNOT_LIFT) | (now.state == State.PAST_CURVE)
        for name, values in (
            ("head", now.head_m),
            ("-head", -now.head_m),
            ("demand", now.demand_l_s),
            ("undelivered", now.undelivered_l_s),
            ("cut_off", now.cut_off),
            ("-flow", -abs(now.flow_l_s)),
            ("loss", np.where(self._pumps, -drop, abs(drop))),
            ("off_curve", off_curve),
        ):
            self._add(name, values, time)
        np.copyto(self._peak_flow, now.flow_l_s, where=self._add("flow", abs(now.flow_l_s), time))
        for name, values in self._series_of(now).items():
            self._rows.setdefault(name, []).append(values)

    def _add(self, name: str, values: np.ndarray, time: int) -> np.ndarray:
        if name not in self._highest:
            self._highest[name] = _Highest(len(values))
        return self._highest[name].add(values, time)

    def _series_of(self, now: Snapshot) -> Columns:
        pressure = now.head_m - self.reader.elevation_m
        kept = {"level_m": pressure[self._tanks]}
        if self._every_series:
            kept |= {"pressure_m": pressure, "head_m": now.head_m, "demand_l_s": now.demand_l_s}
            kept |= {"flow_l_s": now.flow_l_s, "velocity_m_s": self._speed(abs(now.flow_l_s))}
        return kept

    def _speed(self, flow_l_s: np.ndarray) -> np.ndarray:
        return np.asarray(velocity(flow_l_s / 1000, self._links["diameter_mm"] / 1000))

    def peak_time(self) -> int:
        return self.times[int(np.argmax(self._totals))] if self.times else 0

    def series(self) -> dict[str, Series]:
        links = self._links["id"]
        ids = {"level_m": self._nodes["id"][self._tanks], "flow_l_s": links, "velocity_m_s": links}
        return {
            name: Series(ids.get(name, self._nodes["id"]), np.array(rows))
            for name, rows in self._rows.items()
        }

    def columns(self) -> tuple[Columns, Columns]:
        if not self.times:
            return {}, {}
        top = self._highest
        # A reservoir's elevation is only the base of its head pattern.
        depth = np.where(self._nodes["type"] == "reservoir", 0, 1)
        level_start, level_end = np.full((2, len(depth)), np.nan)
        level_start[self._tanks] = self._rows["level_m"][0]
        level_end[self._tanks] = self._rows["level_m"][-1]
        nodes = {
            "pressure_min_m": depth * (-top["-head"].value - self.reader.elevation_m),
            "pressure_min_time_s": top["-head"].time,
            "pressure_max_m": depth * (top["head"].value - self.reader.elevation_m),
            "pressure_max_time_s": top["head"].time,
            "head_min_m": -top["-head"].value,
            "head_max_m": top["head"].value,
            "demand_max_l_s": top["demand"].value,
            "undelivered_max_l_s": top["undelivered"].value,
            "undelivered_time_s": self._first("undelivered"),
            "disconnected_pct": 100 * self._cut_off_steps / len(self.times),
            "disconnected_time_s": self._first("cut_off"),
            "level_start_m": level_start,
            "level_end_m": level_end,
        }
        links = {
            "flow_l_s": self._peak_flow,
            "flow_min_l_s": -top["-flow"].value,
            "flow_max_l_s": top["flow"].value,
            "velocity_max_m_s": self._speed(top["flow"].value),
            "flow_max_time_s": top["flow"].time,
            "loss_max_m": np.where(self._pumps, np.nan, top["loss"].value),
            "lift_max_m": np.where(self._pumps, top["loss"].value, np.nan),
            "off_curve_time_s": self._first("off_curve"),
        }
        return self._nodes | nodes, self._links | links

    def _first(self, name: str) -> np.ndarray:
        """When a quantity was highest, where it was ever above zero."""
        return np.where(self._highest[name].value > 0, self._highest[name].time, np.nan)
