"""Trials of a water model, in an EPANET project that stays open."""

from __future__ import annotations

import contextlib
import ctypes
import functools
import itertools
import time
import uuid
import zlib
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from typing import Any

import numpy as np

from hydrolink.analyses.calibration.following import Follower
from hydrolink.analyses.calibration.groups import Group
from hydrolink.analyses.calibration.trials import Closures, Probe, Simulated, Trial
from hydrolink.core.model import Model
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.solver import AuditedSolver
from hydrolink.engines.epanet.codes import Alert, Link, Node, Option, Time
from hydrolink.engines.epanet.state import IMPOSSIBLE_PRESSURE_M
from hydrolink.engines.epanet.toolkit import Kind, Project, SolverError
from hydrolink.measurements.epanet import Probes
from hydrolink.measurements.records import FLOW

_ACCURACY = 1e-4
"""Small changes of a factor must not drown in the solver's own error."""
_EXTRA_TRIALS = 10.0
_CODES: dict[str, tuple[Kind, tuple[Node | Link, ...]]] = {
    "hazen_williams_c": ("link", (Link.ROUGHNESS,)),
    "roughness_mm": ("link", (Link.ROUGHNESS,)),
    "manning_n": ("link", (Link.ROUGHNESS,)),
    "loss_coefficient": ("link", (Link.MINOR_LOSS,)),
    "throttle": ("link", (Link.INITIAL_SETTING,)),
    "leak_area": ("link", (Link.LEAK_AREA, Link.LEAK_EXPANSION)),
    "emitter": ("node", (Node.EMITTER,)),
}


@dataclass(frozen=True)
class EpanetSetup:
    """All that the trials of one model share."""

    model: Model = field(compare=False)
    engine: str
    groups: Sequence[Group] = field(compare=False)
    probes: Sequence[Probe] = field(compare=False)
    identity: str = field(default_factory=lambda: uuid.uuid4().hex)

    def open(self) -> _TrialSolver:
        """Open the model."""
        return _TrialSolver(self)


class _TrialSolver:
    def __init__(self, setup: EpanetSetup) -> None:
        self._project = project = Project(setup.model, setup.engine)
        self._probes = probes = setup.probes
        self._numbers = {
            kind: {name: at for at, name in enumerate(project.ids(kind, count))}
            for kind, count in project.counts.items()
        }
        self._setters = [self._setter(group) for group in setup.groups]
        self._factors = [1.0] * len(setup.groups)
        project.call("setoption", Option.ACCURACY, min(project.option(Option.ACCURACY), _ACCURACY))
        project.call("setoption", Option.EXTRA_TRIALS, _EXTRA_TRIALS)
        self._end_s = min(max(probe.times_s[-1] for probe in probes), project.time(Time.DURATION))
        reader = Probes(project, [probe.point for probe in probes])
        self._read, self._in_tank = reader.read, ~reader.stepped
        self._follower = Follower(project, probes, reader)
        switched = project.types("link") == codes.PUMP
        switched |= (project.types("node") == codes.TANK)[np.array(project.ends)].any(axis=0)
        switched[[link for link, _ in project.controls()]] = True
        self._statuses = project.reader("link", Link.STATUS, np.flatnonzero(switched))

    @functools.cached_property
    def _auditor(self) -> AuditedSolver:
        return AuditedSolver(self._project)

    def close(self) -> None:
        self._project.close()

    def run(self, cases: Sequence[Trial | Closures]) -> list[Any]:
        return [self._closures(c) if isinstance(c, Closures) else self._trial(c) for c in cases]

    def _setter(self, group: Group) -> Callable[[float], None]:
        """A function that changes a group by a factor, from the values in the file."""
        project, columns = self._project, []
        if group.property.key == "demand":
            nodes = [self._numbers["node"][name] + 1 for name in group.ids]
            (counts,) = project.get_each("getnumdemands", ctypes.c_int, nodes)
            owners = np.repeat(np.arange(len(nodes)), counts)
            places = [
                (n, k + 1) for n, count in zip(nodes, counts, strict=True) for k in range(count)
            ]
            (values,) = project.get_each(
                "getbasedemand", ctypes.c_double, *zip(*places, strict=True)
            )
            own = values * group.property.sign > 0
            places, owners = list(itertools.compress(places, own)), owners[own]
            columns.append(("setbasedemand", places, values[own]))
        else:
            kind, wanted = _CODES[group.property.key]
            numbers = [self._numbers[kind][name] for name in group.ids]
            owners = np.arange(len(numbers))
            for code in wanted:
                places = [(number + 1, int(code)) for number in numbers]
                columns.append((f"set{kind}value", places, project.reader(kind, code, numbers)()))

        def change(factor: float) -> None:
            for function, places, values in columns:
                changed = group.changed(values, owners, factor).tolist()
                for place, value in zip(places, changed, strict=True):
                    project.call(function, *place, value)

        return change

    def _steps(self, trial: Trial, until_s: float) -> Generator[tuple[int, np.ndarray]]:
        """Solve each step. Gives its time, and the probes as they read before following."""
        project = self._project
        for at, factor in enumerate(trial.factors):
            if factor != self._factors[at]:
                self._setters[at](factor)
                self._factors[at] = factor
        project.restart()
        time_s = 0
        with contextlib.suppress(SolverError), self._follower.following(trial.follow) as solve:
            while True:
                arriving = self._read()
                solve(time_s, arriving)
                if trial.audited:
                    self._auditor.solve()
                    if self._auditor.alert != Alert.UNBALANCED:
                        self._auditor.review(with_rules=False)
                yield time_s, arriving
                if time_s >= until_s or not (length_s := project.advance()):
                    return
                time_s += length_s

    def _trial(self, trial: Trial) -> Simulated:
        steps = [
            (time_s, arriving, self._read(), zlib.crc32(self._statuses().tobytes()))
            for time_s, arriving in self._steps(trial, self._end_s)
        ]
        if not steps:
            count = sum(len(probe.times_s) for probe in self._probes)
            return Simulated(np.full(count, np.nan), np.zeros(count))
        times, arriving, solved, hashes = map(np.array, zip(*steps, strict=True))
        values, states = [], []
        for column, probe in enumerate(self._probes):
            step = np.searchsorted(times, probe.times_s, "right") - 1
            found = solved[step, column]
            if self._in_tank[column]:
                # A level moves evenly from where one step leaves it to where the next one finds it.
                knots = np.column_stack([times, times + 1e-3]).ravel()
                levels = np.column_stack([arriving[:, column], solved[:, column]]).ravel()
                found = np.interp(probe.times_s, knots, levels)
            if times[-1] < self._end_s:
                found[probe.times_s > times[-1]] = np.nan
            values.append(found if probe.quantity == FLOW else _plausible(found))
            states.append(hashes[step] * (not self._in_tank[column]))
        return Simulated(np.concatenate(values), np.concatenate(states))

    def _closures(self, case: Closures) -> np.ndarray:
        changes = np.full((len(case.links), len(self._probes)), np.nan)
        numbers = [self._numbers["link"][link] for link in case.links]
        deadline, waiting = time.monotonic() + case.allowed_s, None
        while waiting is None or (waiting and time.monotonic() < deadline):
            with contextlib.closing(self._steps(case.trial, case.time_s)) as steps:
                if not any(time_s >= min(case.time_s, self._end_s) for time_s, _ in steps):
                    break
                if waiting is None:
                    flows = abs(self._project.values("link", Link.FLOW)[numbers])
                    changes[flows == 0] = 0
                    waiting = [row for row in np.argsort(flows, kind="stable") if flows[row]]
                with contextlib.suppress(SolverError):
                    self._project.solve()  # As the closures are solved: without the audit.
                before = self._read()
                while waiting and time.monotonic() < deadline:
                    row = waiting.pop()
                    changes[row] = self._while_closed(numbers[row]) - before
                    # A closure may stall or switch a pump for good. The run is then repeated.
                    if not self._returns_to(before):
                        break
        return changes

    def _returns_to(self, before: np.ndarray) -> bool:
        with contextlib.suppress(SolverError):
            self._project.solve()
            return bool(np.allclose(self._read(), before, 0.005, 0.02))
        return False

    def _while_closed(self, link: int) -> np.ndarray | float:
        """The probes with a link closed; NaN if it is a junction's only supply."""
        project = self._project
        has_setting = codes.PRV <= project.types("link")[link] != codes.GPV
        setting = project.value("link", Link.SETTING, link) if has_setting else 0
        project.set("link", Link.STATUS, link, 0)
        try:
            _, alert = project.solve()
            heads = [project.value("node", Node.HEAD, end[link]) for end in project.ends]
            stranded = (
                abs(heads[0] - heads[1]) * project.units.length_m > IMPOSSIBLE_PRESSURE_M / 10
            )
            return np.nan if stranded or alert == Alert.UNBALANCED else self._read()
        except SolverError:
            return np.nan
        finally:
            project.set("link", Link.SETTING if setting else Link.STATUS, link, setting or 1)


def _plausible(values: np.ndarray) -> np.ndarray:
    return np.where(abs(values) < IMPOSSIBLE_PRESSURE_M, values, np.nan)
