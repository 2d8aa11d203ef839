"""The state that a run has reached at a chosen time."""

from __future__ import annotations

import functools
from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure
from hydrolink.engines.epanet.audit.fallback import on_either_engine
from hydrolink.engines.epanet.audit.ledger import Ledger, Record, breach_of
from hydrolink.engines.epanet.audit.solver import AuditedSolver, halted, not_converged
from hydrolink.engines.epanet.codes import Alert, Link
from hydrolink.engines.epanet.toolkit import Project, SolverError


class Moment(NamedTuple):
    """Every node's head, NaN if it is cut off, and every link's state and setting.

    Settings are in the file's own units. ``time_premises`` says whether each of the rules'
    conditions on the time or the clock holds.
    """

    head_m: np.ndarray
    state: np.ndarray
    setting: np.ndarray
    time_premises: list[bool]


def run_to(
    model: Model, engine: str, time_s: int, start_s: int = 0
) -> tuple[Moment | Failure, list[Record]]:
    """Run a model up to a time, and no further, with the audit of that run. This is a task."""
    attempt = functools.partial(_attempt, model, time_s, start_s)
    moment, records = on_either_engine(model, engine, attempt, lambda m: isinstance(m, Moment))
    if isinstance(moment, Moment) and (breach := breach_of(records)):
        return Failure(breach), records
    return moment, records


def _attempt(
    model: Model, time_s: int, start_s: int, engine: str
) -> tuple[Moment | Failure, list[Record]]:
    with Project(model, engine) as project:
        solver = AuditedSolver(project, Ledger(project, start_s))
        return _moment(solver, time_s, start_s), solver.ledger.take()


def _moment(solver: AuditedSolver, time_s: int, start_s: int) -> Moment | Failure:
    try:
        for _ in solver.steps(time_s):
            if solver.alert == Alert.UNBALANCED:
                return Failure(not_converged(start_s + solver.time_s))
    except SolverError as error:
        return Failure(error.reason)
    if solver.time_s < time_s:
        return Failure(halted(solver.time_s))
    head = np.where(solver.now.cut_off, np.nan, solver.now.head_m)
    state, setting = (solver.project.values("link", code) for code in (Link.STATE, Link.SETTING))
    return Moment(head, state, setting, solver.rules.time_premises(time_s))
