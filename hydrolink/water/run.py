"""Running a water study: build each scenario, simulate it in EPANET, and check it."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import dataclass, field, replace
from functools import partial
from typing import cast

import numpy as np
import pandas as pd

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.errors import listing
from hydrolink.core.findings import ALL_SCENARIOS, Status
from hydrolink.core.model import Model
from hydrolink.core.results import ScenarioResult
from hydrolink.core.tasks import Failure, Task, run_one
from hydrolink.core.text import Text
from hydrolink.engines.epanet.inventory import Columns, Inventory
from hydrolink.engines.epanet.run_length import refuse_endless
from hydrolink.engines.epanet.simulation import Auditor, Solution, simulate
from hydrolink.rules.judge import Judge
from hydrolink.study.job import Job
from hydrolink.water.audit import still_water, time_step
from hydrolink.water.audit.hydrostatic import hydrostatic_gaps
from hydrolink.water.audit.intent import Intent
from hydrolink.water.audit.intent_additions import audit_additions, state_additions
from hydrolink.water.audit.intent_statement import state_intent
from hydrolink.water.audit.set_flows import SetFlows
from hydrolink.water.audit.stranded import StrandedDemand
from hydrolink.water.audit.values import VALUES_TEST, ModelValues
from hydrolink.water.audit.zero_patterns import zero_pattern_gaps
from hydrolink.water.checks import check_across, check_scenario
from hydrolink.water.colebrook import add_design_figures
from hydrolink.water.inputs import record_inputs
from hydrolink.water.model.additions import overruled_levels, with_additions
from hydrolink.water.model.base import BaseModel, open_base, open_file, table_of
from hydrolink.water.model.editor import Editor
from hydrolink.water.model.export import export_parts
from hydrolink.water.model.scenario import BuiltScenario, build_scenario
from hydrolink.water.schema.demand import WaterDemand
from hydrolink.water.schema.scenario import WaterScenario
from hydrolink.water.schema.study import WaterScenarios
from hydrolink.water.surge_screen import screen_pumps


@dataclass
class WaterRun:
    """A water study that is being run. Its analyses receive this object.

    ``specs`` are the scenarios to run, and ``built`` their models. An analysis that starts from one
    moment of a scenario calls ``start_at``: a study that does not check its scenarios shows those
    ``instants`` instead. An analysis sets ``stopped`` if it leaves no network to run.
    """

    study: WaterScenarios
    job: Job
    base: BaseModel
    specs: dict[str, WaterScenario]
    built: dict[str, BuiltScenario] = field(default_factory=dict)
    instants: dict[str, BuiltScenario] = field(default_factory=dict)
    stopped: bool = False
    additions_audit: list[AuditEntry] = field(default_factory=list)
    _intents: dict[str, Intent] = field(default_factory=dict, init=False)
    _expected: list[tuple[str, Model, Auditor]] = field(default_factory=list, init=False)

    @classmethod
    def open(cls, study: WaterScenarios, job: Job) -> WaterRun:
        """Read the study's network."""
        specs = study.chosen(job.only)
        base = open_base(study.network, job.result.title, job.engine or study.engine, job.runner)
        audit: list[AuditEntry] = []
        if study.structural_changes:
            base, audit = _with_additions(study, base, job)
        if study.changes:
            parts = partial(export_parts, study.network, base, study.changes)
            base = replace(base, network=replace(base.network, parts=parts))
        job.result.network, job.result.engine = base.network, base.inventory.version
        job.result.warnings += base.proof.notes
        return cls(study, job, base, specs, additions_audit=audit)

    def solve(self) -> None:
        """Fill in the job's result."""
        for analysis in self.study.analyses:
            analysis.prepare(self)
            if self.stopped:
                return
        if unsized := self.base.unsized_pipes:
            cause = f"these pipes have no diameter: {listing(sorted(unsized))}"
            hint = "Give each its diameter_mm, or add 'sizing:' to the study to have them chosen."
            raise self.study.network.error(cause, hint, "pipes")
        self.job.result.network = self.base.network
        self.run_scenarios()

    def run_scenarios(self) -> None:
        """Build, simulate and check the scenarios, then run the analyses that start from them."""
        study, base, result = self.study, self.base, self.job.result
        demand = study.demand or implied_demand(study, base)
        result.storage.expect(len(self.specs), len(base.network.nodes) + len(base.network.links))
        self.built = {name: self._build(name, demand, spec) for name, spec in self.specs.items()}
        record_inputs(result, base, self.built)
        if study.check_scenarios:
            self._simulate(self.built, self._intents)
            self._check()
        for analysis in study.analyses:
            analysis.analyse(self)
        result.assumptions[:] = dict.fromkeys(result.assumptions)
        result.warnings[:] = dict.fromkeys(result.warnings)

    def model_of(self, name: str) -> Model:
        """The model of any of the study's scenarios, from the network as it now stands."""
        demand = self.study.demand or implied_demand(self.study, self.base)
        return build_scenario(self.base, demand, self.study.expand()[name], self.job.pack).model

    def expect(self, name: str, auditor: Auditor) -> None:
        """Add an auditor to a scenario. It is dropped if the network changes again."""
        self._expected.append((name, self.base.model, auditor))

    def _auditors(self, name: str, intent: Intent) -> list[Auditor]:
        wanted = (name, self.base.model) if intent.statement.instant_s is None else None
        expected = (each[2] for each in self._expected if each[:2] == wanted)
        flows = self.built[name].set_flows
        always: list[Auditor] = [intent, StrandedDemand, ModelValues]
        return [*always, *expected, *([SetFlows(flows)] if flows else [])]

    def start_at(self, name: str, model: Model, time_s: int) -> list[AuditEntry]:
        """Record the steady model of a scenario's instant, and return the audit that affects it."""
        if name not in self.instants:
            self.instants[name] = replace(self.built[name], model=model)
            if not self.study.check_scenarios:
                self._simulate({name: self.instants[name]}, {name: self._intents[name].at(time_s)})
        result = self.job.result
        run_up = (entry for scenario, entry in result.analysis_audit if scenario == name)
        return [
            *zero_pattern_gaps(self.built[name]),
            *(e for e in result.scenarios[name].audit if _spoils_instant(e)),
            *filter(_still_swings, run_up),
        ]

    def shorten_step(self, name: str, until_s: int) -> bool:
        """Give an unchecked scenario a shorter step, if its tanks swing up to a time."""
        base, built, job = self.base, self.built[name], self.job
        if self.study.check_scenarios or not until_s or "tank" not in base.inventory.nodes["type"]:
            return False

        def run(model: Model) -> ScenarioResult:
            editor = Editor(model, base.inventory)
            editor.set_duration(until_s + base.inventory.times["hydraulic_step"])
            (outcome,) = job.runner.run([Task(name, simulate, (editor.finish(), base.engine))])
            return _scenario_result(name, replace(built, model=model), outcome, base.inventory)

        finer = time_step.refined(first := run(built.model), run)
        if finer is not first:
            self.built[name] = replace(built, model=finer.model)
        job.result.analysis_audit += [(name, e) for e in finer.audit if e.test == time_step.TEST[0]]
        return finer is not first

    def _build(self, name: str, demand: WaterDemand | None, spec: WaterScenario) -> BuiltScenario:
        built = build_scenario(self.base, demand, spec, self.job.pack)
        statement = state_intent(self.base, spec, built.zones, self.job.pack, built.model)
        self._intents[name] = Intent(statement)
        storage = self.job.result.storage
        storage.offload(built, "served")
        storage.offload(built.model, "content")
        storage.offload(statement, "demands", "diameter_mm", "roughness")
        return built

    def _simulate(self, built: dict[str, BuiltScenario], intents: dict[str, Intent]) -> None:
        """Run the scenarios. One that needs damping or a shorter step keeps the changed model."""
        scenarios, base = self.job.result.scenarios, self.base
        for intent in intents.values():
            refuse_endless(base.model, base.inventory, intent.statement.duration_s)
        scenarios.update(self._results(built, intents))
        for gradient in still_water.GRADIENTS:
            again = {
                name: replace(each, model=still_water.damped(each.model, gradient))
                for name, each in built.items()
                if scenarios[name].facts.get("unbalanced_steps")
                and still_water.is_still(intents[name].statement, each.spec.case, base)
            }
            for name, result in self._results(again, intents) if again else ():
                if result.facts.get("unbalanced_steps") == 0:
                    result.add_audit([still_water.correction(gradient)])
                    scenarios[name], built[name] = result, again[name]

        def rerun(name: str, model: Model) -> ScenarioResult:
            return next(self._results({name: replace(built[name], model=model)}, intents))[1]

        for name in built:
            finer = time_step.refined(scenarios[name], partial(rerun, name))
            if finer is not scenarios[name]:
                scenarios[name], built[name] = finer, replace(built[name], model=finer.model)

    def _results(
        self, built: dict[str, BuiltScenario], intents: dict[str, Intent]
    ) -> Iterator[tuple[str, ScenarioResult]]:
        job, engine = self.job, self.base.engine
        tasks = [
            Task(
                name,
                simulate,
                (each.model, engine, job.series, self._auditors(name, intents[name])),
            )
            for name, each in built.items()
        ]
        for name, outcome in zip(built, job.runner.run(tasks, job.result.name), strict=True):
            scenario = _scenario_result(name, built[name], outcome, self.base.inventory)
            set_tanks = list(intents[name].statement.levels_m)
            scenario.add_audit(self.additions_audit + zero_pattern_gaps(built[name]))
            scenario.add_audit(hydrostatic_gaps(scenario, set_tanks, job.pack))
            odd = (entry for entry in scenario.audit if entry.test == VALUES_TEST)
            job.result.warnings += [cast(Text, entry.note) for entry in odd]
            job.result.offload(scenario)
            yield name, scenario

    def _check(self) -> None:
        result, network, pack = self.job.result, self.base.network, self.job.pack
        for scenario in result.scenarios.values():
            with result.storage.in_memory(scenario):
                if design_figures := add_design_figures(scenario):
                    result.calculations.append(design_figures)
                result.records += check_scenario(scenario, network, pack)
                result.records += screen_pumps(scenario, pack, self.study.works)
        complete = len(self.specs) == len(self.study.expand())
        result.records += check_across(result.scenarios.values(), network, pack, complete)
        judge, note = Judge(pack, ALL_SCENARIOS), Text("it is disconnected, and has no demand")
        for junction in self.base.proof.idle_junctions:
            judge.state("water.disconnected", "junction", junction, Status.WARN, note)
        result.records += judge.findings


def _spoils_instant(entry: AuditEntry) -> bool:
    breaks_intent = entry.test.startswith("intent.") and entry.status is AuditStatus.INCONCLUSIVE
    return breaks_intent or entry.test == VALUES_TEST or _still_swings(entry)


def _still_swings(entry: AuditEntry) -> bool:
    return entry.test == time_step.TEST[0] and entry.withholds


def _with_additions(
    study: WaterScenarios, base: BaseModel, job: Job
) -> tuple[BaseModel, list[AuditEntry]]:
    """The base model with the study's structural changes, and their audit."""
    changes, engine = study.structural_changes, base.engine
    changed = open_file(
        with_additions(base, changes), base.proof, study.network, engine, job.runner
    )
    job.result.warnings += overruled_levels(base, changes)
    asked = state_additions(changes, base.network)
    task = Task(base.model.source, audit_additions, (base.model, changed.model, engine, asked))
    return replace(changed, original=base), run_one(job.runner, task)


def implied_demand(study: WaterScenarios, base: BaseModel) -> WaterDemand | None:
    """The pack's default demand, if there is a census, or inhabitants but no demand at all."""
    nodes = base.network.nodes
    unserved = (nodes["population"] > 0).any() and not base.use_l_s.any()
    return WaterDemand() if study.network.census or unserved else None


def _sharing(columns: Columns, known: Columns) -> Columns:
    """The columns, sharing each text column that equals the network's own, to save memory."""
    texts = (name for name in columns if name in known and known[name].dtype == object)
    return columns | {n: known[n] for n in texts if np.array_equal(columns[n], known[n])}


def _scenario_result(
    name: str, built: BuiltScenario, outcome: Solution | Failure, inventory: Inventory
) -> ScenarioResult:
    scenario = ScenarioResult(name, built.spec.case, built.model, built.spec.description)
    if scenario.case == "as_is" and built.zones:
        scenario.case = "mean"
    if isinstance(outcome, Failure):
        scenario.inconclusive_reason = outcome.reason
        return scenario
    scenario.facts, scenario.inconclusive_reason = outcome.facts, outcome.inconclusive_reason
    scenario.add_audit(outcome.audit)
    scenario.states = outcome.states
    scenario.nodes = table_of(_sharing(outcome.nodes, inventory.nodes))
    scenario.links = table_of(_sharing(outcome.links, inventory.links))
    if outcome.nodes:
        scenario.nodes["served"] = scenario.nodes.index.isin(built.served)
        scenario.links["flow_set_l_s"] = pd.Series(built.set_flows, dtype=float)
    times = pd.Index(outcome.times_s, name="time_s")
    for quantity, (ids, values) in outcome.series.items():
        scenario.series[quantity] = pd.DataFrame(values, times, ids)
    return scenario
