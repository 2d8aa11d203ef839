"""What a transient needs of EPANET: when flows are highest, and one steady state in full."""

from __future__ import annotations

import contextlib
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model
from hydrolink.engines.epanet.audit.fallback import on_either_engine
from hydrolink.engines.epanet.audit.ledger import Record
from hydrolink.engines.epanet.audit.solver import AuditedSolver
from hydrolink.engines.epanet.codes import Alert, Link
from hydrolink.engines.epanet.inventory import Columns, link_columns, node_columns
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.steady import SteadySolver, solve_steady
from hydrolink.engines.epanet.toolkit import Project, SolverError


class OperatingPoint(NamedTuple):
    """A solved model. ``setting`` has the pumps' relative speeds.

    Each pump, by its number, has a curve of flows in m³/s and heads, or a power in kW. One whose
    curve is written in its own line, as for EPANET 1, has neither.
    """

    nodes: Columns
    links: Columns
    now: Snapshot
    setting: np.ndarray
    curves: dict[int, list[tuple[float, float]]]
    powers: dict[int, float]


class Flows(NamedTuple):
    """Flows in l/s: a row for each time, a column for each link and then each node asked for.

    Unless it is ``complete``, the run failed after the last of the times.
    """

    times_s: list[int]
    l_s: np.ndarray
    complete: bool


def operating_point(
    model: Model, engine: str, start_s: int
) -> tuple[OperatingPoint | None, list[Record]]:
    """A model at time zero, unless it does not converge, and its audit. This is a task."""

    return solve_steady(model, engine, start_s, _read_point)


def _read_point(solver: SteadySolver, base: Snapshot) -> OperatingPoint:
    project = solver.project
    nodes = node_columns(project)
    links = link_columns(project, nodes["id"])
    links["start"], links["end"] = project.ends
    powers = {pump: kw * project.units.power_kw for pump, kw in project.powers.items()}
    curves = {}
    for pump in np.flatnonzero(links["type"] == "pump").tolist():
        if pump not in powers and (index := project.value("link", Link.HEAD_CURVE, pump)):
            flows, heads = project.curve(index)
            curves[pump] = list(zip((flows / 1000).tolist(), heads.tolist(), strict=True))
    return OperatingPoint(nodes, links, base, project.values("link", Link.SETTING), curves, powers)


def flows_in_time(model: Model, engine: str, links: Sequence[int], nodes: Sequence[int]) -> Flows:
    """The flows of some links, and the demands of some nodes, over a run. This is a task."""

    def attempt(engine: str) -> tuple[Flows, list[Record]]:
        times, rows, complete = [], [], False
        with Project(model, engine) as project:
            solver = AuditedSolver(project)
            with contextlib.suppress(SolverError):
                for now in solver.steps():
                    if solver.alert == Alert.UNBALANCED:
                        break
                    times.append(solver.time_s)
                    rows.append([*now.flow_l_s[list(links)], *now.demand_l_s[list(nodes)]])
                else:
                    complete = True
            l_s = np.reshape(rows, (len(times), len(links) + len(nodes)))
            return Flows(times, l_s, complete), solver.ledger.take()

    return on_either_engine(model, engine, attempt, lambda found: found.complete)[0]
