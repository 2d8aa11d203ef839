"""The audit of a sweep: every case's solves are checked against physics and what was asked."""

from __future__ import annotations

import functools
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, NamedTuple, Protocol

from hydrolink.analyses.sweeps.chunks import NO_BASE
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.engines.epanet.audit.fallback import second_engine
from hydrolink.engines.epanet.audit.ledger import Ledger, Record, breach_of, replaced, worst_records
from hydrolink.engines.epanet.steady import SteadySolver
from hydrolink.engines.epanet.toolkit import Project

BREACHED = Failure(Text("EPANET's results fail the audit"))
"""The outcome of a case that fails the audit. It is later replaced by the audit's own note."""


class Cases(Protocol):
    """Solves the cases of a sweep, and calls the solver's ``keep`` for each result that it uses."""

    def run(self, cases: Sequence[Any]) -> Iterator[Any]:
        """The outcome of each case, or a ``Failure``, solved only when it is asked for."""


class Plan(Protocol):
    """What a sweep does with its model. It is an argument of a task, so it holds plain values."""

    def begin(self, solver: SteadySolver) -> Cases:
        """Get ready, with a solver whose base case has converged."""


class Audited(NamedTuple):
    """A case's outcome and its failed tests. A chunk's last case also has the closest passes."""

    outcome: Any
    records: list[Record]


@dataclass(frozen=True)
class AuditedSetup:
    """The steady model of the instant ``time_s``, and what to do with it."""

    model: Model
    engine: str
    time_s: int
    plan: Plan

    def open(self) -> AuditedCaseSolver:
        """Open the model in this worker."""
        return AuditedCaseSolver(self)


class _OnEngine:
    """The cases on one engine."""

    def __init__(self, setup: AuditedSetup, engine: str) -> None:
        self.project = Project(setup.model, engine)
        ledger = Ledger(self.project, setup.time_s)
        self._solver = solver = SteadySolver(self.project, ledger=ledger)
        usable = solver.base is not None and not any(each.broken for each in solver.readings)
        self._cases = setup.plan.begin(solver) if usable else None
        self._corrected_in_base = {each.entry.test for each in solver.ledger.take(passes=False)}

    def run(self, cases: Sequence[Any]) -> list[Audited]:
        if self._cases is None:
            return [Audited(NO_BASE, [])] * len(cases)
        self._solver.forget()
        done = []
        for count, outcome in enumerate(self._cases.run(cases), 1):
            records = self._solver.ledger.take(passes=count == len(cases))
            done.append(Audited(outcome, list(filter(self._is_new, records))))
        return done

    def _is_new(self, record: Record) -> bool:
        corrected = record.entry.status is AuditStatus.CORRECTED
        return not (corrected and record.entry.test in self._corrected_in_base)


class AuditedCaseSolver:
    """Solves the cases. One that fails the audit on EPANET 2.2 is solved again on 2.3."""

    def __init__(self, setup: AuditedSetup) -> None:
        self._setup = setup
        self._opened = [_OnEngine(setup, setup.engine)]

    @functools.cached_property
    def _second(self) -> _OnEngine | None:
        if (engine := second_engine(self._setup.model, self._setup.engine)) is None:
            return None
        self._opened.append(_OnEngine(self._setup, engine))
        return self._opened[-1]

    def close(self) -> None:
        """Free the models."""
        for each in self._opened:
            each.project.close()

    def run(self, cases: Sequence[Any]) -> list[Audited]:
        """The outcome of each case, with its audit."""
        done = self._opened[0].run(cases)
        breached = [at for at, each in enumerate(done) if breach_of(each.records)]
        if breached and self._second:
            again = self._second.run([cases[at] for at in breached])
            for at, (outcome, records) in zip(breached, again, strict=True):
                if not isinstance(outcome, Failure) and not breach_of(records):
                    done[at] = Audited(outcome, replaced(done[at].records, records))
        return [
            Audited(Failure(breach_of(records)) if outcome is BREACHED else outcome, records)
            for outcome, records in done
        ]


def sweep_entries(
    base: Sequence[Record], cases: Sequence[Sequence[Record]], names: Sequence[Text]
) -> list[AuditEntry]:
    """A row for each test, at its worst in the whole sweep; then one for every other failure."""
    records = list(base)
    for name, found in zip(names, cases, strict=True):
        for entry, excess in found:
            note = entry.note and Text("{case}: {note}", case=name, note=entry.note)
            records.append(Record(entry._replace(note=note), excess))
    summary = worst_records(records)
    shown = set(map(id, summary))
    others = (r for r in records if r.entry.status is not AuditStatus.PASS and id(r) not in shown)
    return [record.entry for record in (*summary, *others)]
