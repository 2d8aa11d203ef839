"""The runs that size the leaks, and that find what each scenario loses."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model
from hydrolink.engines.epanet.audit.nodes import other_outflows
from hydrolink.engines.epanet.audit.solver import AuditedSolver
from hydrolink.engines.epanet.codes import Alert, Node, Option
from hydrolink.engines.epanet.toolkit import Project, SolverError

SIZED_WITHIN = 1e-4
"""Of a district's losses, as a share."""

_MAX_ROUNDS = 40


class Losing(NamedTuple):
    """Means over a run, at each node, and each node's lowest pressure. NaN if the run failed."""

    leakage_l_s: np.ndarray
    pressure_m: np.ndarray
    lowest_m: np.ndarray


def _run(project: Project, solver: AuditedSolver) -> Losing:
    count = project.counts["node"]
    sums, lowest, last = np.zeros((2, count)), np.full(count, np.inf), np.zeros((2, count))
    before = 0
    try:
        for now in solver.steps():
            if solver.alert == Alert.UNBALANCED:
                raise SolverError
            sums += last * (solver.time_s - before)
            pressure = np.nan_to_num(now.head_m - solver.reader.elevation_m)
            # An emitter draws water in at a negative pressure, which saves none.
            leakage = np.where(now.cut_off, 0, np.maximum(other_outflows(project), 0))
            last = np.array([leakage, pressure])
            lowest, before = np.minimum(lowest, pressure), solver.time_s
    except SolverError:
        return Losing(*np.full((3, count), np.nan))
    leakage, pressure = sums / before if before else last
    return Losing(leakage, pressure, lowest)


def losing(model: Model, engine: str) -> Losing:
    """What a model loses. This is a task."""
    with Project(model, engine) as project:
        return _run(project, AuditedSolver(project))


def size_leaks(
    model: Model, engine: str, weights_m: np.ndarray, asked_l_s: np.ndarray, exponent: float
) -> tuple[np.ndarray, np.ndarray]:
    """Each node's emitter coefficient, and what each district then loses. This is a task.

    ``weights_m`` has a row for each district: the length of pipe that each node stands for. A node
    that is ever without pressure gets no leak, since an emitter would draw water in there.
    """
    with Project(model, engine) as project:
        project.call("setoption", Option.EMITTER_EXPONENT, float(exponent))
        own, solver = project.values("node", Node.EMITTER), AuditedSolver(project)
        dry = _run(project, solver)
        weights_m = weights_m * ((dry.lowest_m > 0) & (own == 0))
        members, units = weights_m > 0, project.units
        per_scale = weights_m @ (np.maximum(dry.pressure_m, 0) / units.pressure_m) ** exponent
        if not (per_scale > 0).all():
            return 0 * own, np.where(per_scale > 0, asked_l_s, per_scale)
        scales = asked_l_s / units.flow_l_s / per_scale
        for _ in range(_MAX_ROUNDS):
            coefficients = scales @ weights_m
            for node in np.flatnonzero(coefficients).tolist():
                project.set("node", Node.EMITTER, node, coefficients[node])
            found = members @ _run(project, solver).leakage_l_s
            if not (found > 0).all() or np.allclose(found, asked_l_s, rtol=SIZED_WITHIN, atol=0):
                break
            scales = scales * asked_l_s / found
        return coefficients, found
