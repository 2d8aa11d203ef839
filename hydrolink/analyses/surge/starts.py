"""The audited steady state that each event starts from, or why there is none."""

from __future__ import annotations

from typing import cast

import numpy as np

from hydrolink.analyses.surge.events import Event
from hydrolink.analyses.surge.steady import NO_FLOW, Steady
from hydrolink.analyses.surge.trials import Trial
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.errors import listing
from hydrolink.core.tasks import Failure, Task
from hydrolink.core.text import Text
from hydrolink.core.units import clock
from hydrolink.engines.epanet.audit.ledger import breach_of
from hydrolink.engines.epanet.audit.solver import not_converged
from hydrolink.engines.epanet.operating_point import operating_point
from hydrolink.water.model.steady import instant_of
from hydrolink.water.run import WaterRun

STILL_M = 0.01
"""How far a head may move with no event."""


class Starts:
    """The steady states of a scenario. ``audit`` lists where its run differs from its intent."""

    def __init__(self, run: WaterRun, name: str) -> None:
        self._run, self._name = run, name
        self._found: dict[object, Steady | Failure] = {}
        self.audit: list[AuditEntry] = []

    def at(self, event: Event) -> Steady | Failure:
        """The state at the time of an event."""
        if event.time_h not in self._found:
            self._found[event.time_h] = self._solve(event)
        return self._found[event.time_h]

    def _solve(self, event: Event) -> Steady | Failure:
        run, name, base = self._run, self._name, self._run.base
        when = event.time_h or 0, run.job.runner, event.keys.place("time_h")
        instant = instant_of(run.built[name].model, base.inventory, base.engine, *when)
        self.audit = run.start_at(name, instant.model, instant.time_s)
        entries = run.job.result.analysis_audit
        entries += [(name, record.entry) for record in instant.audit]
        if instant.inconclusive_reason:
            return Failure(cast(Text, instant.inconclusive_reason))
        task = Task(name, operating_point, (instant.model, base.engine, instant.time_s))
        (solved,) = run.job.runner.run([task])
        if isinstance(solved, Failure):
            return solved
        point, records = solved
        entries += [(name, record.entry) for record in records]
        if point is None:
            return Failure(not_converged(instant.time_s))
        if breach := breach_of(records):
            return Failure(breach)
        steady = Steady(point, instant.time_s)
        pressure = np.where(steady.alive, steady.head - steady.level, np.inf)
        if pressure.min() <= run.job.pack.value("surge.vapour_pressure_m"):
            reason = Text(
                "at {time} the steady pressure at {node} is {pressure:.1f} m, below vapour "
                "pressure, so the pipes cannot be full",
                time=clock(instant.time_s),
                node=point.nodes["id"][pressure.argmin()],
                pressure=float(pressure.min()),
            )
            return Failure(reason)
        return steady


def refuse_idle(event: Event, steady: Steady) -> None:
    """Refuse an event that was named, but would change nothing at its time."""
    point, keys, time = steady.point, event.keys, clock(steady.time_s)
    hint = "Choose another time or scenario, or name another element."
    for key, numbers, flows, ids in (
        ("trip", event.trip, steady.flow, point.links["id"]),
        ("close", event.close, steady.flow, point.links["id"]),
        ("stop_demand", event.stop_demand, steady.demand, point.nodes["id"]),
    ):
        if getattr(keys, key) and abs(flows[list(numbers)]).max() <= NO_FLOW:
            cause = f"there is no flow to stop at {listing(ids[list(numbers)])}, at {time}"
            raise keys.error(cause, hint, key)
    for pump in event.start:
        if steady.flow[pump] > NO_FLOW or not steady.joined[pump]:
            state = "is already running" if steady.joined[pump] else "is disconnected"
            raise keys.error(f"pump {point.links['id'][pump]} {state} at {time}", hint, "start")


def held_still(trial: Trial) -> AuditEntry:
    """The audit of a run with no event, at the element whose head moves most."""
    envelope, steady = trial.envelope, trial.plan.model.steady
    moves = np.maximum(envelope.high - envelope.steady, envelope.steady - envelope.low)
    at = int(moves.argmax())
    kind, name = (steady.of_elements(key)[envelope.element[at]] for key in ("type", "id"))
    title, drift = Text("With no event, the transient stays in its steady state"), float(moves[at])
    where = kind, name, 0.0, drift, "m", steady.time_s
    if drift <= STILL_M:
        return AuditEntry("physics.surge_steady", title, AuditStatus.PASS, *where)
    note = Text("with no event, the head at {name} moves by {drift:.2f} m", name=name, drift=drift)
    return AuditEntry(
        "physics.surge_steady", title, AuditStatus.INCONCLUSIVE, *where, note, ("surge.*",)
    )
