"""Sizing a water study's pipes before it is run: search, confirm by the usual checks, report."""

from __future__ import annotations

import math
import time
from collections.abc import Callable, Mapping
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.fire.analysis import FireFlow
from hydrolink.analyses.shortcuts import ADVISORY
from hydrolink.analyses.sizing.bill import quantities, search_calculation
from hydrolink.analyses.sizing.formulation import Formulation, formulate, max_pressures_bar
from hydrolink.analyses.sizing.keys import EVALUATIONS, OVERHEAD_S, TIME_LIMIT_S, SizingKeys
from hydrolink.analyses.sizing.limits import fire_state
from hydrolink.analyses.sizing.offers import offers_by_pipe
from hydrolink.analyses.sizing.pack_rules import only_checked
from hydrolink.analyses.sizing.rounds import Budget, Rounds
from hydrolink.core.errors import listing
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import ALL_SCENARIOS, NETWORK, Finding, Status, by_rule
from hydrolink.core.model import Model
from hydrolink.core.progress import log, progress
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge
from hydrolink.rules.prices import BILL, INDICATIVE, Offer
from hydrolink.study.analysis import Analysis
from hydrolink.study.job import Job
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.replacement import with_pipes
from hydrolink.water.run import WaterRun
from hydrolink.water.schema.study import WaterScenarios

TABLE = TableSpec("sizing", Text("Chosen diameters"), Text("The search chose these pipes."))

_MAX_PROOFS = 5
_MAX_ENLARGEMENTS = 30
_RESERVED_RUNS = 10
"""The number of runs for enlarging pipes, for which part of the time limit is reserved."""


class _Proof(NamedTuple):
    """A design, run and checked as any study is."""

    choices: np.ndarray
    run: StudyResult
    classes: Findings
    faults: list[Finding]


def sized(sizing: SizingKeys, run: WaterRun) -> BaseModel | None:
    """The model with its pipes chosen, or None if no design meets the limits."""
    started = time.monotonic()
    study, base, job = run.study, run.base, run.job
    # The design must not depend on which of the scenarios the command runs.
    every = study.expand()
    sizing.require_known("scenarios", "scenario", sizing.scenarios, every)
    scenarios = {name: every[name] for name in sizing.scenarios or every}
    fires = next((each for each in study.analyses if isinstance(each, FireFlow)), None)
    fires = fires and fires.model_copy(update={"available_flow": False})
    others = {key: None for key, value in study if isinstance(value, Analysis)}
    to_meet = study.model_copy(update=others | {"fireflow": fires, "check_scenarios": True})

    def examine(chosen: Mapping[str, Offer]) -> StudyResult:
        scratch = StudyResult(job.result.name, job.result.kind, job.pack)
        trial = replace(job, result=scratch, series=False)
        WaterRun(to_meet, trial, with_pipes(base, chosen), scenarios).run_scenarios()
        return scratch

    def at_fire(model: Model) -> Model:
        assert fires
        return fire_state(fires, model, base.inventory, base.engine, job.runner)

    formulation = formulate(sizing, base, offers_by_pipe(sizing, base, job.pack), examine, at_fire)
    survey, survey_s = formulation.survey, time.monotonic() - started
    checked_only = only_checked(survey.scenarios.values(), base.network, job.pack)
    budget = _budget(sizing, survey_s, 3 + _RESERVED_RUNS * bool(checked_only))
    search = Rounds(formulation.problem, formulation.starts, formulation.work, sizing.seed, budget)
    _search(search, job, planned_by_clock=math.isinf(budget.evaluations))

    def prove(choices: np.ndarray) -> _Proof:
        run = examine(chosen := formulation.chosen(choices))
        classes = _check_classes(chosen, base, run, survey)
        return _Proof(choices, run, classes, _faults(run.records + classes))

    # The search uses the same limits as the checks, so its best design rarely fails them.
    within = [design for _, design in reversed(search.history) if not design.violation]
    for design in within[:_MAX_PROOFS] or [search.history[-1][1]]:
        proof = prove(design.choices)
        if all(each.rule in checked_only and each.status is Status.FAIL for each in proof.faults):
            break
    else:
        _report_infeasible(job.result, proof.faults, search.evaluations, survey)
        return None
    deadline = started + (sizing.time_limit_s or math.inf) - OVERHEAD_S - survey_s
    proof = _enlarged(proof, formulation, prove, deadline)
    chosen = formulation.chosen(proof.choices)
    job.result.records += proof.classes
    _report(job.result, sizing, base, chosen, search, proof)
    job.result.warnings += _advisory_notes(study, proof.run)
    if checked_only:
        note = Text(
            "The search cannot design for these rules: {rules}. The design was checked against "
            "them afterwards, and pipes were enlarged only if that met them all.",
            rules=listing(checked_only),
        )
        job.result.warnings.append(note)
    return with_pipes(base, chosen)


def _enlarged(
    proof: _Proof, formulation: Formulation, prove: Callable[[np.ndarray], _Proof], deadline: float
) -> _Proof:
    """The design with its failing pipes made wider, a size at a time, if that meets every rule."""
    last = proof
    for _ in range(_MAX_ENLARGEMENTS):
        failing = {each.element_id for each in last.faults if each.element_type == "pipe"}
        steps = np.array([pipe in failing for pipe in formulation.options])
        choices = np.minimum(last.choices + steps, formulation.problem.widest)
        if (choices == last.choices).all() or time.monotonic() > deadline:
            break
        last = prove(choices)
    return proof if last.faults else last


def _faults(findings: Findings) -> list[Finding]:
    return list(findings[findings.ranks <= Status.FAIL.rank])


def _budget(sizing: SizingKeys, survey_s: float, runs: int) -> Budget:
    """The search's budget, less the time for some more ``runs`` as long as the survey."""
    limit = sizing.time_limit_s or (math.inf if sizing.evaluations else TIME_LIMIT_S)
    evaluations = sizing.evaluations or (math.inf if sizing.time_limit_s else EVALUATIONS)
    return Budget(evaluations, max(limit - OVERHEAD_S - runs * survey_s, limit / 4))


def _search(search: Rounds, job: Job, planned_by_clock: bool) -> None:
    try:
        with progress(f"Sizing {job.result.name}", 100) as advance:
            shown = 0
            for spent in search.run(job.runner):
                while shown < 100 * spent:
                    shown += 1
                    advance()
    except KeyboardInterrupt:
        if not search.history:
            raise
        log.warning("Keeping the best design so far; interrupt again to abandon it.")
        job.result.warnings.append(Text("The search was interrupted; its best design is kept."))
    else:
        if search.out_of_time and not planned_by_clock:
            note = Text("The time limit cut the search short, so another run may differ.")
            job.result.warnings.append(note)


def _check_classes(
    chosen: Mapping[str, Offer], base: BaseModel, proof: StudyResult, survey: StudyResult
) -> Findings:
    """Check the pressure classes, also in the survey: head loss vanishes when the flow stops."""
    judge = Judge(proof.pack, ALL_SCENARIOS)
    runs = [*proof.scenarios.values(), *survey.scenarios.values()]
    pressures = max_pressures_bar(runs, base.network.links).to_dict()
    for pipe, offer in chosen.items():
        if offer.class_bar:
            judge.check(
                "sizing.pressure_class", "pipe", pipe, pressures[pipe], maximum=offer.class_bar
            )
    return judge.findings


def _report(
    result: StudyResult,
    sizing: SizingKeys,
    base: BaseModel,
    chosen: Mapping[str, Offer],
    search: Rounds,
    proof: _Proof,
) -> None:
    links = base.network.links
    tables = quantities(chosen, links["length_m"])
    for spec in (TABLE, BILL):
        result.add_table(spec, tables[spec.name])
    before = links["diameter_mm"].drop(list(base.unsized_pipes)).reindex(list(chosen))
    result.tables["sizing"]["diameter_before_mm"] = before.to_numpy()
    result.calculations.append(
        calc := search_calculation(search, chosen, links["length_m"], proof.run)
    )
    outcome = Text(
        "Sizing lays {pipes:,.0f} of {open:,.0f} pipes, {length:,.0f} m in all, for {cost:,.0f} €.",
        pipes=calc["n_p"],
        open=calc["n"],
        length=calc["L"],
        cost=calc["C_tot"],
    )
    judge = Judge(result.pack, ALL_SCENARIOS)
    if broken := list(by_rule(proof.faults)):
        note = Text(
            "the design fails {rules}, which the search cannot design for", rules=listing(broken)
        )
        judge.state("sizing.feasible", *NETWORK, Status.FAIL, note)
    else:
        judge.state("sizing.feasible", *NETWORK, Status.PASS, outcome)
    result.records += judge.findings
    result.warnings.append(outcome)
    if not sizing.catalogue:
        calc.notes.append(INDICATIVE)
        result.warnings.append(INDICATIVE)


def _advisory_notes(study: WaterScenarios, proof: StudyResult) -> list[Text]:
    """A note for each limit that the design breaks, where the study only warns of it."""
    notes = []
    for name in ADVISORY:
        if name not in study.limits or study.limits[name].severity != "warn":
            continue
        rule = proof.pack.rules[name]
        minimum, maximum = rule.limits.fail_below, rule.limits.fail_above
        past = {
            finding.element_id: None
            for finding in proof.records.where(rule=name, status=Status.WARN)
            if finding.value is not None and not minimum <= finding.value <= maximum
        }
        if past:
            note = Text(
                "The design breaks {rule} at {elements}. That only warns here, and fails in "
                "hydrolink check.",
                rule=name,
                elements=listing(list(past)),
            )
            notes.append(note)
    return notes


def _report_infeasible(
    result: StudyResult, faults: list[Finding], tried: int, survey: StudyResult
) -> None:
    """Report that no design meets the limits, with the failures of the closest one."""
    first = next(iter(by_rule(faults).values()))[0]
    inconclusive_reason = first.note if first.status is Status.INCONCLUSIVE else ""
    note = Text(
        "not in {tried:,} tries; the closest fails {rule} at {element} in the scenario {scenario}",
        tried=tried,
        rule=first.rule,
        element=first.element_id or first.element_type,
        scenario=first.scenario,
    )
    judge = Judge(result.pack, ALL_SCENARIOS, inconclusive_reason=inconclusive_reason)
    judge.state("sizing.feasible", *NETWORK, Status.FAIL, note)
    result.records += judge.findings + faults
    result.warnings.append(
        Text("No model is written: the failures are those of the closest design.")
    )
    with_widest = {finding.rule for finding in _faults(survey.records)}
    if first.rule in with_widest:
        result.warnings.append(
            Text("The largest available pipes fail {rule} too.", rule=first.rule)
        )
    elif not with_widest and first.rule != "sizing.pressure_class":
        result.warnings.append(Text("The largest available pipes pass: allow more tries or time."))
