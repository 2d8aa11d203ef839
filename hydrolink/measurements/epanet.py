"""Sampling an EPANET run at sensors."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hydrolink.core.model import Model
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.fallback import on_either_engine
from hydrolink.engines.epanet.audit.ledger import Record
from hydrolink.engines.epanet.audit.solver import AuditedSolver, not_converged
from hydrolink.engines.epanet.codes import Alert, Link, Node, Time
from hydrolink.engines.epanet.inventory import link_columns, node_columns
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project, SolverError
from hydrolink.measurements.layout import Layout
from hydrolink.measurements.records import FLOW, Point, Trace
from hydrolink.measurements.timing import Period


def describe(model: Model, engine: str) -> Layout:
    """What measurements need to know of a model. This is a task."""
    with Project(model, engine, solvable=False) as project:
        nodes, units = node_columns(project), project.units
        links = link_columns(project, nodes["id"])
        lengths = dict.fromkeys(("head_m", "level_m", "depth_m"), units.length_m)
        return Layout(
            dict(zip(nodes["id"], nodes["type"], strict=True)),
            dict(zip(links["id"], links["type"], strict=True)),
            dict(zip(nodes["id"], nodes["elevation_m"].tolist(), strict=True)),
            Period(project.time(Time.DURATION), project.time(Time.START_CLOCK)),
            {"pressure_m": units.pressure_m, FLOW: units.flow_l_s, **lengths},  # type: ignore[dict-item]
        )


class Probes:
    """Reads some points of an open project, in the units of their quantities.

    The flow of a junction is its demand, that of a tank its inflow, and that of a reservoir what it
    supplies. Only a tank's level moves between two solves; all else is ``stepped``.
    """

    def __init__(self, project: Project, points: Sequence[Point]) -> None:
        numbers = {
            kind == "link": {name: n for n, name in enumerate(project.ids(kind, count))}
            for kind, count in project.counts.items()
        }
        self.numbers = np.array([numbers[p.on_link][p.element_id] for p in points], dtype=int)
        self._links = np.array([p.on_link for p in points], dtype=bool)
        self._demands = np.array([p.quantity == FLOW for p in points], dtype=bool) & ~self._links
        self._heads = ~self._links & ~self._demands
        nodes, units = np.where(self._links, 0, self.numbers), project.units
        kinds = project.types("node")[nodes]
        relative = self._heads & np.array([p.quantity != "head_m" for p in points], dtype=bool)
        self._datum = relative * project.values("node", Node.ELEVATION)[nodes] * units.length_m
        self._sign = np.where(self._demands & (kinds == codes.RESERVOIR), -1, 1)
        self._factor = np.where(self._heads, units.length_m, units.flow_l_s)
        self.stepped = ~(self._heads & (kinds == codes.TANK))
        self._readers = [
            (self._links, project.reader("link", Link.FLOW, self.numbers[self._links])),
            (self._demands, project.reader("node", Node.DEMAND, self.numbers[self._demands])),
            (self._heads, project.reader("node", Node.HEAD, self.numbers[self._heads])),
        ]

    def read(self) -> np.ndarray:
        """The values after the latest solve, straight from the engine."""
        row = np.empty(len(self.numbers))
        for chosen, read in self._readers:
            row[chosen] = read()
        return np.asarray(row * self._factor * self._sign - self._datum)

    def of(self, now: Snapshot) -> np.ndarray:
        """The values in a snapshot, where a junction that is cut off has no head."""
        row = np.empty(len(self.numbers))
        columns = now.flow_l_s, now.demand_l_s, now.head_m
        for (chosen, _), column in zip(self._readers, columns, strict=True):
            row[chosen] = column[self.numbers[chosen]]
        return np.asarray(row * self._sign - self._datum)


def sample(model: Model, engine: str, points: Sequence[Point]) -> Trace:
    """Every step of a run at some points, solved as a scenario is. This is a task."""

    def attempt(chosen: str) -> tuple[Trace, list[Record]]:
        with Project(model, chosen) as project:
            probes, solver = Probes(project, points), AuditedSolver(project)
            times, rows, reason = [], [], ""
            try:
                for now in solver.steps():
                    times.append(solver.time_s)
                    rows.append(probes.of(now))
                    if solver.alert == Alert.UNBALANCED and not reason:
                        reason = not_converged(times[-1])
            except SolverError as error:
                reason = error.reason
            values = np.array(rows).reshape(len(times), len(points))
            trace = Trace(np.array(times, dtype=float), values, probes.stepped, reason)
            return trace, solver.ledger.take()

    return on_either_engine(model, engine, attempt, lambda each: not each.inconclusive_reason)[0]
