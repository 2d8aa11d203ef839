"""Solving a design in the engine, and its margin to each limit of each scenario."""

from __future__ import annotations

import contextlib
import ctypes
import time
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.sizing.problem import Design, Load, Problem
from hydrolink.core.units import DAY
from hydrolink.engines.epanet.codes import LINK_TYPES, Alert, Link, Node, Option, State, Time
from hydrolink.engines.epanet.inventory import demand_law, pressure_driven
from hydrolink.engines.epanet.rules import Rules
from hydrolink.engines.epanet.toolkit import Project, SolverError

METRES_PER_SHARE = 20.0
"""A velocity or flow that is 5 % past its limit counts as much as a metre of pressure."""

_FAULT_M = 10.0
_NOISE_M = 1e-9
_WORST_M = 1e4
_RULE_ROUNDS = 5


class BudgetSpent(Exception):
    """The evaluations or the time allowed are used up."""


class Run(NamedTuple):
    """One scenario, solved: a row for each time step.

    ``faults`` counts the steps that did not converge, and the pumps that are off their curves.
    """

    head: np.ndarray
    flow: np.ndarray
    active: np.ndarray
    area: np.ndarray
    faults: int
    times: Sequence[int] = ()


class Margins(NamedTuple):
    """How far each node or link is inside a limit, in metres: a row for each time step."""

    min_head: np.ndarray
    max_head: np.ndarray
    recovery: np.ndarray
    max_velocity: np.ndarray
    min_velocity: np.ndarray
    valve_flow: np.ndarray


class Trial(NamedTuple):
    """A design with its hydraulics in every scenario."""

    design: Design
    runs: list[Run]
    margins: list[Margins]


class Solver:
    """One scenario's model, kept open."""

    def __init__(self, problem: Problem, load: Load, project: Project) -> None:
        self.load, self.project, self._problem = load, project, problem
        self.types = project.types("link")
        self.is_pump = np.array(LINK_TYPES)[self.types] == "pump"
        self.devices = np.flatnonzero(np.array(LINK_TYPES)[self.types] != "pipe")
        self.flow_valves = np.flatnonzero(np.isfinite(load.valve_flow))
        self.mains = np.flatnonzero(np.isfinite(load.min_velocity))
        self._tanks = np.flatnonzero(np.isfinite(load.recovery))
        self.min_head = np.maximum(load.min_head, _heads_for_full_demand(project, load))
        self._states = project.reader("link", Link.STATE, self.devices)
        self._duration = project.time(Time.DURATION)
        self._diameters = project.values("link", Link.DIAMETER) * project.units.diameter_mm / 1000
        self._diameters[self.is_pump] = 1.0
        self._choices = np.full(len(problem.pipes), -1)
        self._roughness_varies = np.ptp(load.roughness, axis=1) > 0
        self._must_reset = True
        self._rules = Rules(project)
        self._constant_pattern = project.add_pattern() if load.fires else b""
        self._per_l_s = 1 / (project.units.flow_l_s * project.option(Option.DEMAND_MULTIPLIER))

    def solve(self, choices: np.ndarray, from_scratch: bool) -> Run:
        """Run to the end, from the flows of the last run or ``from_scratch``."""
        self._choose(choices)
        project, units = self.project, self.project.units
        heads, flows, states, times, faults, now = [], [], [], [], 0, 0
        try:
            for _ in self._steps(from_scratch):
                now, alert = self._solve_step()
                faults += alert == Alert.UNBALANCED
                times.append(now)
                heads.append(project.values("node", Node.HEAD))
                flows.append(project.values("link", Link.FLOW))
                states.append(self._states())
        except SolverError:
            return self._failed_run()
        faults += now < self._duration
        self._must_reset = faults > 0
        head, flow = np.array(heads) * units.length_m, np.array(flows) * (units.flow_l_s / 1000)
        state = np.array(states)
        if self.load.pumps_on_curve and len(self.devices):
            pumps = state[:, self.is_pump[self.devices]]
            faults += ((pumps == State.CANNOT_LIFT) | (pumps == State.PAST_CURVE)).any(axis=0).sum()
        if not np.isfinite(head.sum() + flow.sum()):
            return self._failed_run()
        return Run(
            head, flow, state == State.ACTIVE, np.pi / 4 * self._diameters**2, int(faults), times
        )

    def _solve_step(self) -> tuple[int, int]:
        """EPANET does not apply rules in a steady run, but the checks of the design will."""
        solved = self.project.solve()
        for _ in range(_RULE_ROUNDS if len(self._rules.links) and not self._duration else 0):
            if not self._rules.act(0):
                break
            solved = self.project.solve()
        return solved

    def _failed_run(self) -> Run:
        self._must_reset = True
        sizes = self.project.counts["node"], len(self.types), len(self.devices)
        head, flow, active = (np.zeros((len(self.load.fires) or 1, size)) for size in sizes)
        return Run(head, flow, active > 0, np.pi / 4 * self._diameters**2, 1)

    def margins(self, run: Run, highest: np.ndarray) -> Margins:
        """The margins of a run; ``highest`` is each node's maximum head in any scenario."""
        load, mains, valves = self.load, self.mains, self.flow_valves
        speed = abs(run.flow) / run.area
        tanks = self._tanks
        rise = run.head[-1, tanks] - run.head[0, tanks]
        if len(tanks) and run.times and (hour := run.times[-1] % DAY):
            # As in the checks, the last level is compared with the first day's at the same hour.
            rise = run.head[-1, tanks] - [np.interp(hour, run.times, run.head[:, n]) for n in tanks]
        min_velocity = valve_flow = speed[:, :0]
        if len(mains):
            top = np.broadcast_to(speed[:, mains].max(axis=0), (len(speed), len(mains)))
            # As in the checks, a main that carries nothing has no minimum velocity.
            min_velocity = METRES_PER_SHARE * np.where(
                top < 1e-3, 1, top / load.min_velocity[mains] - 1
            )
        if len(valves):
            starts, ends = (run.head[:, end[valves]] for end in self.project.ends)
            short = METRES_PER_SHARE * (run.flow[:, valves] / load.valve_flow[valves] - 1)
            valve_flow = np.where(short < 0, short, starts - ends)
        return Margins(
            run.head - np.maximum(self.min_head, highest - load.swing),
            load.max_head - run.head,
            np.broadcast_to(rise - load.recovery[tanks], (len(speed), len(tanks))),
            METRES_PER_SHARE * (1 - speed / load.max_velocity),
            min_velocity,
            valve_flow,
        )

    def _steps(self, from_scratch: bool) -> Iterator[None]:
        """Make the project ready for each solve in turn."""
        project = self.project
        for node, flow_l_s in self.load.fires:
            project.call(
                "adddemand", node + 1, flow_l_s * self._per_l_s, self._constant_pattern, b""
            )
            self._rules.added_demand = flow_l_s / project.units.flow_l_s
            try:
                project.restart(reset_flows=from_scratch or self._must_reset)
                yield
            finally:
                last = project.get("getnumdemands", ctypes.c_int, node + 1)
                project.call("deletedemand", node + 1, last)
        if not self.load.fires:
            project.restart(reset_flows=from_scratch or self._must_reset)
            yield
            while self._duration and project.advance() > 0:
                yield

    def _choose(self, choices: np.ndarray) -> None:
        problem, project = self._problem, self.project
        for pipe in np.flatnonzero(choices != self._choices).tolist():
            link, choice = problem.pipes[pipe], choices[pipe]
            inner_diameter = self._diameters[link] = problem.diameter[pipe, choice]
            project.set(
                "link", Link.DIAMETER, link, 1000 * inner_diameter / project.units.diameter_mm
            )
            if self._roughness_varies[pipe]:
                project.set("link", Link.ROUGHNESS, link, self.load.roughness[pipe, choice])
        self._choices = choices


class Trials(contextlib.ExitStack):
    """Tries designs until the evaluations are used, or the clock passes ``deadline``."""

    def __init__(self, problem: Problem, evaluations: int, deadline: float) -> None:
        super().__init__()
        self.solvers = [
            Solver(problem, load, self.enter_context(Project(load.model, problem.engine)))
            for load in problem.loads
        ]
        self.used = 0
        self._problem, self._allowed, self._deadline = problem, evaluations, deadline

    def attempt(self, choices: np.ndarray) -> Trial:
        """Solve a design from the last one's flows, if the budget allows."""
        if self.used >= self._allowed or time.time() > self._deadline:
            raise BudgetSpent
        return self.solve(choices, from_scratch=False)

    def solve(self, choices: np.ndarray, from_scratch: bool = True) -> Trial:
        """Solve a design in every scenario."""
        self.used += 1
        runs = [solver.solve(choices, from_scratch) for solver in self.solvers]
        highest = np.concatenate([run.head for run in runs]).max(axis=0)
        margins = [s.margins(run, highest) for s, run in zip(self.solvers, runs, strict=True)]
        violation = _FAULT_M * sum(run.faults for run in runs)
        for each in margins:
            worst = np.concatenate(each, axis=1).min(axis=0)
            violation -= float(np.maximum(worst[worst < -_NOISE_M], -_WORST_M).sum())
        return Trial(Design(violation, self._problem.cost_of(choices), choices), runs, margins)


def _heads_for_full_demand(project: Project, load: Load) -> np.ndarray | float:
    """In a pressure-driven model, the minimum head at which each junction gets all its demand."""
    if not pressure_driven(project):
        return -np.inf
    ground = project.values("node", Node.ELEVATION) * project.units.length_m
    return np.where(load.supplied, ground + demand_law(project).required_m, -np.inf)
