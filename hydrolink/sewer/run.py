"""Running a sewer study: build each scenario, simulate it in SWMM, and check it."""

from __future__ import annotations

from collections import defaultdict
from dataclasses import dataclass, field, replace
from functools import partial

import pandas as pd

from hydrolink.core.errors import listing
from hydrolink.core.results import Assumption, ScenarioResult, StudyResult
from hydrolink.core.text import Text
from hydrolink.engines.swmm.files import gather_files
from hydrolink.engines.swmm.proofreading import proofread
from hydrolink.sewer.checks import check_across, check_scenario
from hydrolink.sewer.critical_storms import CRITICAL_STORMS, critical_storms
from hydrolink.sewer.model.additions import add_storage
from hydrolink.sewer.model.base import BaseModel, open_base, refuse_dead_ends
from hydrolink.sewer.model.direction import draining_backwards
from hydrolink.sewer.model.export import export_parts
from hydrolink.sewer.model.generation import SURFACE_PARAMETERS, generate
from hydrolink.sewer.model.roles import SEWERS
from hydrolink.sewer.model.scenario import BuiltScenario, case_to_run
from hydrolink.sewer.model.stations import add_stations, placed_stations, stand_ins
from hydrolink.sewer.model.zones import place_zones, zone_table
from hydrolink.sewer.results import engine_warnings, hydrograph
from hydrolink.sewer.schema.scenario import DRY_CASES
from hydrolink.sewer.schema.study import SewerScenarios
from hydrolink.sewer.solving import Horizons, simulate_scenarios
from hydrolink.sewer.uniform_flow import add_uniform_flow
from hydrolink.study.job import Job
from hydrolink.study.zones import ZONES, busiest, record_zones
from hydrolink.works.rain_curve.design import record_study_rain


@dataclass
class SewerRun:
    """A sewer study that is being run. Its analyses receive this object."""

    study: SewerScenarios
    job: Job
    _opened: tuple[BaseModel, Horizons] | None = field(default=None, init=False)

    @property
    def opened(self) -> tuple[BaseModel, Horizons]:
        """The base model and its zones, read when first needed. An analysis may replace them."""
        self._opened = self._opened or _open(self.study, self.job)
        return self._opened

    @opened.setter
    def opened(self, opened: tuple[BaseModel, Horizons]) -> None:
        self._opened = opened

    def solve(self) -> None:
        """Fill in the job's result."""
        if curves := self.study.rain and self.study.rain.statistics:
            record_study_rain(curves, self.job.context)
        for analysis in self.study.analyses:
            analysis.prepare(self)
        if self.study.check_scenarios or any(each.uses_scenarios for each in self.study.analyses):
            run_scenarios(self.study, self.job, self._opened)
        else:
            base, result = self.opened[0], self.job.result
            result.network, result.engine = base.network, base.inventory.version
        for analysis in self.study.analyses:
            analysis.analyse(self)


def run_scenarios(
    study: SewerScenarios, job: Job, opened: tuple[BaseModel, Horizons] | None = None
) -> None:
    """Build, simulate and check the scenarios."""
    result, pack = job.result, job.pack
    scenarios = study.chosen(job.only)
    base, horizons = opened or _open(study, job)
    result.network, result.engine = base.network, base.inventory.version
    storms = {
        name: each
        for name, each in study.expand().items()
        if case_to_run(each, base, horizons[each.year], study.rain) == "storm"
    }
    study.refuse_unused_rain(storms)
    built, outcomes = simulate_scenarios(scenarios, base, horizons, study.rain, job)
    _record_inputs(study, job, horizons, built)
    if study.rain and not job.only and not any(each.storm for each in built.values()):
        result.warnings.append(Text("No scenario uses the study's rain: add the case storm."))
    gravity = base.network.links["role"].isin(SEWERS)
    for name, outcome in outcomes.items():
        scenario = result.scenarios[name]
        messages = built[name].notes + engine_warnings(scenario, outcome, base.generated)
        result.warnings += [each for each in dict.fromkeys(messages) if each not in result.warnings]
        if not scenario.nodes.empty:
            backwards = draining_backwards(base.network, [scenario])
            result.calculations += filter(None, [add_uniform_flow(scenario, gravity, backwards)])
            result.charts += filter(None, [hydrograph(scenario)])
        if study.check_scenarios:
            result.records += check_scenario(scenario, base.network, built[name].lined, pack)
    if study.check_scenarios:
        result.records += check_across(result.scenarios.values(), base.network, pack)
    _find_critical_storms(result, built)


def _open(study: SewerScenarios, job: Job) -> tuple[BaseModel, Horizons]:
    """The base model and its zones. Stations are designed for the largest flows of any year."""
    spec, stations = study.network, placed_stations(study)
    if spec.inp:
        file, notes = proofread(spec.read_model(spec.inp))
        job.result.warnings += notes + gather_files(file, spec.inp.parent)
    else:
        file = generate(spec, job.result.title, job.pack, stand_ins(stations))
    first = base = open_base(file, spec, job.runner)
    if changes := study.structural_changes:
        add_storage(file, base.network, changes)
        base = open_base(file, spec, job.runner)
    added_storage = first.model, base.model
    years = sorted({each.year for each in study.expand().values()}, key=lambda year: year or 0)
    horizons = {year: place_zones(study.loads, base.network, job.pack, year) for year in years}
    if tables := [zone_table(zones, job.pack) for zones in horizons.values() if zones]:
        job.result.add_table(ZONES, busiest(tables))
    if stations:
        job.result.network = base.network
        base = add_stations(file, study, base, job.context)
    refuse_dead_ends(base, spec)
    if study.changes:
        parts = partial(export_parts, spec, base, study.changes, added_storage)
        base = replace(base, network=replace(base.network, parts=parts))
    return base, horizons


def _record_inputs(
    study: SewerScenarios, job: Job, horizons: Horizons, built: dict[str, BuiltScenario]
) -> None:
    result = job.result
    # A model that runs as it is, with its own flows, does not use the calculated ones.
    years = {n: s.spec.year for n, s in built.items() if study.loads or s.spec.case in DRY_CASES}
    record_zones(
        result,
        (
            (name, year, [zone.flows for zone in horizons[year].values()])
            for name, year in years.items()
        ),
    )
    storms = [each.storm.calculation for each in built.values() if each.storm]
    result.calculations += storms
    result.warnings += dict.fromkeys(note for storm in storms for note in storm.notes)
    if not study.network.given("system"):
        name = Text("Kind of sewer, where none is given")
        result.assumptions.append(Assumption(name, Text("combined"), origin="hydrolink"))
    for key in SURFACE_PARAMETERS if study.network.subcatchments else ():
        job.assume(key)
    result.assumptions += dict.fromkeys(a for each in built.values() for a in each.assumptions)


def _find_critical_storms(result: StudyResult, built: dict[str, BuiltScenario]) -> None:
    sweeps: dict[str, dict[int, ScenarioResult]] = defaultdict(dict)
    for name, each in built.items():
        if each.spec.sweep and each.spec.storm_minutes:
            sweeps[each.spec.sweep][each.spec.storm_minutes[0]] = result.scenarios[name]
    tables = []
    for name, storms in sweeps.items():
        if len(storms) > 1 and not any(storm.nodes.empty for storm in storms.values()):
            tables.append(table := critical_storms(name, storms))
            if len(longest := table.loc[table["critical_minutes"] == max(storms), "id"]):
                ids = listing(longest)
                note = Text("A storm longer than those tried may be worse for: {ids}.", ids=ids)
                result.warnings.append(Text("{zone}: {note}", zone=name, note=note))
    if tables:
        result.add_table(CRITICAL_STORMS, pd.concat(tables, ignore_index=True))
