"""Simulating and auditing a study's scenarios, with a second run where the first is not valid."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.results import ScenarioResult
from hydrolink.core.tasks import Failure, Task
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.boundaries import start_at_tailwater
from hydrolink.engines.swmm.simulation import Solution, simulate
from hydrolink.rules.pack import Pack
from hydrolink.sewer.audit.balance import START_UP, audit_balance
from hydrolink.sewer.audit.changes import audit_changes
from hydrolink.sewer.audit.coverage import RISING, audit_coverage
from hydrolink.sewer.audit.intent import Intent, state_designed, state_intent
from hydrolink.sewer.audit.loads import audit_loads
from hydrolink.sewer.audit.own import OwnInputs
from hydrolink.sewer.audit.physics import audit_physics
from hydrolink.sewer.audit.run import Run
from hydrolink.sewer.audit.sources import audit_rain
from hydrolink.sewer.checks import is_unsettled
from hydrolink.sewer.model.base import BaseModel
from hydrolink.sewer.model.scenario import SETTLING_S, BuiltScenario, build_scenario
from hydrolink.sewer.model.zones import Zone
from hydrolink.sewer.results import scenario_result
from hydrolink.sewer.schema.rain import Rain
from hydrolink.sewer.schema.scenario import SewerScenario
from hydrolink.study.job import Job

Horizons = dict[int | None, dict[str, Zone]]
"""The zones of each design year, earliest first."""


def simulate_scenarios(
    scenarios: Mapping[str, SewerScenario],
    base: BaseModel,
    horizons: Horizons,
    rain: Rain | None,
    job: Job,
) -> tuple[dict[str, BuiltScenario], dict[str, Solution | Failure]]:
    """Add each scenario's result, with its audit, to the job's result.

    A scenario that has not reached a steady state, or its highest levels, is run again for longer.
    One in which tailwater surges into the empty sewer is run again, from still water at that level.
    """
    runs, results = _Runs(base, horizons, job), job.result.scenarios
    for settling_s in SETTLING_S:
        runs.run(
            {
                name: build_scenario(
                    name, spec, base, horizons[spec.year], rain, job.pack, settling_s
                )
                for name, spec in scenarios.items()
                if name not in runs.built or _is_too_short(results[name], job.pack)
            }
        )
    surges = {name: found for name in scenarios if (found := _start_up_surges(results[name].audit))}
    runs.run({name: _from_still_water(runs.built[name], runs.outcomes[name]) for name in surges})
    for name, entries in surges.items():
        if not (_start_up_surges(audit := results[name].audit) or results[name].nodes.empty):
            audit[:] = [entry for entry in audit if entry.test != START_UP.id]
            audit += map(_corrected, entries)
    return runs.built, runs.outcomes


class _Runs:
    """The latest run of each scenario."""

    def __init__(self, base: BaseModel, horizons: Horizons, job: Job) -> None:
        self._base, self._horizons, self._job = base, horizons, job
        self._own = OwnInputs(base.model, base.inventory)
        roles = base.network.links["role"]
        self._separate = frozenset(roles.index[roles.isin(["foul", "rising_main"])])
        self.built: dict[str, BuiltScenario] = {}
        self.outcomes: dict[str, Solution | Failure] = {}

    def run(self, scenarios: Mapping[str, BuiltScenario]) -> None:
        """Simulate and audit those whose model differs from the one that was last run."""
        job, tasks, intents = self._job, {}, {}
        for name, each in scenarios.items():
            if name not in self.built or each.model.content != self.built[name].model.content:
                self.built[name] = each
                intents[name] = intent = self._intent(each)
                pumps = intent.of("start_level_m") | intent.of("stop_level_m")
                held = tuple(intent.of("water_level_m"))
                watch = replace(each.watch, series=job.series, outfalls=held, pumps=tuple(pumps))
                watch = replace(watch, rotating=intent.rotating, tanks=tuple(intent.designed.areas))
                tasks[name] = Task(name, simulate, (each.model, watch))
        if not tasks:
            return
        solved = job.runner.run(list(tasks.values()), job.result.name)
        for name, outcome in zip(tasks, solved, strict=True):
            self.outcomes[name], built = outcome, self.built[name]
            job.result.scenarios[name] = result = scenario_result(name, built, outcome)
            if not isinstance(outcome, Failure):
                roles = self._base.mains, self._separate
                run = Run(intents[name], self._own, built.model, outcome, job.pack, *roles)
                result.add_audit(audit_run(run))

    def _intent(self, built: BuiltScenario) -> Intent:
        base, spec = self._base, built.spec
        patterned = None if base.generated else self._own.patterned
        zones = self._horizons[spec.year]
        intent = state_intent(spec, base.network, zones, patterned, self._job.pack)
        state_designed(intent, base.designed)
        if built.storm:
            intent.rain, intent.block_s = built.storm.blocks, built.storm.block_s
        return intent


def _is_too_short(result: ScenarioResult, pack: Pack) -> bool:
    return is_unsettled(result, pack) or any(entry.test == RISING.id for entry in result.audit)


def _start_up_surges(audit: list[AuditEntry]) -> list[AuditEntry]:
    return [entry for entry in audit if entry.test == START_UP.id and entry.withholds]


def _from_still_water(built: BuiltScenario, outcome: Solution | Failure) -> BuiltScenario:
    assert isinstance(outcome, Solution)
    file, evidence = InpFile.of(built.model), outcome.evidence
    levels = {name: evidence.first_heads[name] for name, q in evidence.backflow_l_s.items() if q}
    start_at_tailwater(file, outcome.inventory, levels)
    return replace(built, model=file.model())


def _corrected(entry: AuditEntry) -> AuditEntry:
    note = Text("{breach}; it was run again from still water at that level", breach=entry.note)
    return entry._replace(status=AuditStatus.CORRECTED, note=note)


def audit_run(run: Run) -> list[AuditEntry]:
    """One entry for each test that applies and is met, and one for each breach."""
    entries = audit_balance(run)
    if run.solution.facts["routed"] and run.links:
        entries += audit_loads(run) + audit_changes(run) + audit_coverage(run)
        entries += audit_rain(run) + audit_physics(run)
    return entries
