"""The scenarios that a sweep starts from, and the solving of its cases."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, NamedTuple, cast

import numpy as np
import pandas as pd

from hydrolink.analyses.sweeps.audited import Audited, AuditedSetup, Plan, sweep_entries
from hydrolink.analyses.sweeps.chunks import NO_BASE, sweep
from hydrolink.analyses.sweeps.keys import Sweep
from hydrolink.analyses.sweeps.validity import Unconfirmed
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.model import Model
from hydrolink.core.results import Assumption
from hydrolink.core.tables import TableSpec
from hydrolink.core.tasks import Failure, Task, run_one
from hydrolink.core.text import Text
from hydrolink.engines.epanet.audit.ledger import Record, breach_of
from hydrolink.engines.epanet.inventory import take_inventory
from hydrolink.engines.epanet.steady import BaseCase, solve_base
from hydrolink.engines.inp import InpFile
from hydrolink.rules.judge import Judge
from hydrolink.water.audit.intent_coverage import TEST as COVERAGE
from hydrolink.water.model.editor import Editor
from hydrolink.water.model.scenario import inhabitants
from hydrolink.water.model.steady import Instant, instant_of, peak_note
from hydrolink.water.run import WaterRun

ESTIMATED = Text("No population is given: inhabitants are estimated from the mean demand.")


class SweepResult(NamedTuple):
    """A row for each case; one with no results has an ``inconclusive_reason``.

    Its column ``audit`` has the entries that withhold the passes of that case alone.

    ``before`` holds each customer's ``pressure_m`` in the base case: NaN if it is cut off.
    """

    cases: pd.DataFrame
    before: pd.DataFrame


class Start:
    """One scenario at one instant. ``result`` takes the sweep's assumptions and warnings."""

    def __init__(self, run: WaterRun, name: str, instant: Instant) -> None:
        self.name, self.instant, self._built = name, instant, run.built[name]
        self.base, self.job, self.result = run.base, run.job, run.job.result

    @property
    def customers(self) -> pd.DataFrame:
        """The junctions that have customers, with their ``number`` in the model."""
        nodes = self.base.network.nodes.assign(number=range(len(self.base.network.nodes)))
        return nodes[nodes.index.isin(self._built.served)]

    @property
    def scenario_file(self) -> InpFile:
        """The model of the whole run, with all its controls."""
        return InpFile.of(self._built.model)

    def inhabitants(self) -> pd.Series:
        """The population at each node, NaN if unknown. An estimate adds a warning."""
        people, estimated = inhabitants(self._built, self.base)
        if estimated:
            self.result.warnings.append(ESTIMATED)
        return people

    def model(self, required_pressure_m: float | None) -> Model:
        """The steady model: pressure-driven up to a pressure, or, with None, demand-driven."""
        editor = Editor(self.instant.model, self.base.inventory)
        editor.set_demand_model(required_pressure_m)
        return editor.finish()

    def model_until(self, end_s: int) -> Model:
        """The model of the whole run, demand-driven, and ending at a time."""
        editor = Editor(self._built.model, self.base.inventory)
        editor.set_demand_model(None)
        editor.set_duration(end_s)
        return editor.finish()

    def record(self, case: Text, entry: AuditEntry) -> None:
        """Add an entry that concerns one case to the result's audit."""
        note = Text("{case}: {note}", case=case, note=entry.note)
        entry = entry._replace(note=note, time_s=self.instant.time_s)
        self.result.analysis_audit.append((self.name, entry))

    def run(
        self, title: str, model: Model, plan: Plan, cases: Mapping[Text, Any], row: Any
    ) -> SweepResult:
        """Solve the base case and, if it is valid, the others. ``row`` is an outcome's type."""
        base, records = self._base_case(model)
        before = self.customers[:0].assign(pressure_m=np.nan)
        found: list[Audited | Failure]
        if isinstance(base, Failure):
            found = [base] * len(cases)
        else:
            before = self.customers.assign(pressure_m=base.pressure_m[self.customers["number"]])
            setup = AuditedSetup(model, base.engine, self.instant.time_s, plan)
            found = sweep(self.job.runner, f"{title}, {self.name}", setup, list(cases.values()))
        done = [Audited(each, []) if isinstance(each, Failure) else each for each in found]
        breaches = [each.records for each in done]
        entries = sweep_entries([*self.instant.audit, *records], breaches, list(cases))
        self.result.analysis_audit += [(self.name, entry) for entry in entries]
        outcomes = [each.outcome for each in done]
        own: list[list[AuditEntry]] = [[] for _ in outcomes]
        for at, name in enumerate(cases):
            if isinstance(outcomes[at], Unconfirmed):
                outcomes[at], entry = outcomes[at]
                own[at].append(entry)
                self.record(name, entry)
        blank = [np.nan] * len(row._fields)
        rows = [blank if isinstance(each, Failure) else each for each in outcomes]
        table = pd.DataFrame(rows, columns=row._fields, dtype=float)
        reasons = [each.reason if isinstance(each, Failure) else "" for each in outcomes]
        table["inconclusive_reason"] = pd.Series(reasons, dtype=object)
        table["audit"] = pd.Series(own, dtype=object)
        return SweepResult(table, before)

    def node_ids(self, numbers: pd.Series) -> np.ndarray:
        """The IDs of nodes given by number; empty for none."""
        names = np.append(self.base.inventory.nodes["id"], "")
        return names[numbers.fillna(-1).to_numpy(int)]

    def link_ids(self, numbers: pd.Series) -> np.ndarray:
        """The same for links."""
        return np.append(self.base.inventory.links["id"], "")[numbers.fillna(-1).to_numpy(int)]

    def _base_case(self, model: Model) -> tuple[BaseCase | Failure, list[Record]]:
        if self.instant.inconclusive_reason:
            return Failure(cast(Text, self.instant.inconclusive_reason)), []
        task = Task(self.name, solve_base, (model, self.base.engine, self.instant.time_s))
        (solved,) = self.job.runner.run([task])
        if isinstance(solved, Failure):
            return solved, []
        found, records = solved
        if found is None:
            return NO_BASE, records
        if breach := breach_of(records):
            return Failure(breach), records
        if not found.strict:
            note = Text(
                "{scenario}: EPANET cannot balance every link, so the cases meet only the model's "
                "own accuracy. Look for a pump that works against a closed valve.",
                scenario=self.name,
            )
            self.result.warnings.append(note)
        return found, records


def starts(spec: Sweep, run: WaterRun) -> Iterator[tuple[Start, Judge]]:
    """Each scenario to sweep, with a judge whose findings are then added to the result."""
    base, job = run.base, run.job
    spec.require_known("scenarios", "scenario", spec.scenarios, run.study.expand())
    for name, built in run.built.items():
        if spec.scenarios and name not in spec.scenarios:
            continue
        when = spec.time_h, job.runner, spec.place("time_h")
        instant = instant_of(built.model, base.inventory, base.engine, *when)
        if run.shorten_step(name, instant.time_s):
            instant = instant_of(run.built[name].model, base.inventory, base.engine, *when)
        audit = run.start_at(name, instant.model, instant.time_s)
        audit += _missed_peak(spec, run, name, instant.time_s)
        judge = Judge(job.pack, name, audit=audit)
        yield Start(run, name, instant), judge
        job.result.records += judge.findings
    if run.instants and (base.network.nodes["type"] == "tank").any():
        held = Text("held at their level: they do not drain")
        job.result.assumptions.append(Assumption(Text("Tanks in a fire or an outage"), held))


def _missed_peak(spec: Sweep, run: WaterRun, name: str, time_s: int) -> list[AuditEntry]:
    """Warn if the default time is not the peak. Withhold passes if the peak was asked for."""
    if spec.time_h not in (0, "peak"):
        return []
    base, model, result = run.base, run.built[name].model, run.job.result
    task = Task(name, take_inventory, (model, base.engine, False))
    inventory = base.inventory if model is base.model else run_one(run.job.runner, task)
    result.warnings += (notes := peak_note(inventory, time_s, name))
    # A steady model has been run on to its peak.
    if not notes or spec.time_h != "peak" or not inventory.times["duration"]:
        return []
    entry = AuditEntry(*COVERAGE, AuditStatus.NOT_COVERED, "network", time_s=time_s, note=notes[0])
    result.analysis_audit.append((name, entry))
    return [entry]


def keep_table(run: WaterRun, spec: TableSpec, tables: list[pd.DataFrame]) -> None:
    """Join the tables of all the scenarios, and add them to the result."""
    if tables:
        run.job.result.add_table(spec, pd.concat(tables, ignore_index=True))
