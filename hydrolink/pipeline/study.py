"""Running one study, from its file to its result."""

from __future__ import annotations

import datetime
import functools
from pathlib import Path

from hydrolink.core.errors import InputError, Place
from hydrolink.core.paths import path_from
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.tasks import Runner
from hydrolink.core.text import Text, translate
from hydrolink.gis.summary import export_notes, record_map, refuse_unwritable
from hydrolink.outputs.content.audit import AUDIT, audit_table
from hydrolink.outputs.content.causes import CAUSES, cause_table
from hydrolink.outputs.figures.profiles import profile_charts
from hydrolink.pipeline.options import Options
from hydrolink.pipeline.sources import Source
from hydrolink.readers.inputs import recording
from hydrolink.readers.schema import Reading
from hydrolink.readers.unusual import input_notes
from hydrolink.rules.checklists import checklist_table
from hydrolink.rules.pack import Pack, load_pack
from hydrolink.rules.tied_rules import check_tied_rules
from hydrolink.study.analysis import Search, Workbench
from hydrolink.study.base import Study
from hydrolink.study.causes.diagnosis import find_causes
from hydrolink.study.causes.evidence import Finder
from hydrolink.study.declared import check_declared
from hydrolink.study.job import Job
from hydrolink.study.scenarios import NetworkStudy
from hydrolink.study.waivers import apply_waivers
from hydrolink.works.framework.work import design_all

CHECKLISTS = TableSpec("checklists", Text("Checklists"), listed=False)


def _water_finders() -> list[Finder]:
    from hydrolink.water.causes.finders import FINDERS

    return FINDERS


def _sewer_finders() -> list[Finder]:
    from hydrolink.sewer.causes.finders import FINDERS

    return FINDERS


_FINDERS = {"water": _water_finders, "sewer": _sewer_finders}
"""They are imported on demand, so that a water study does not load SWMM."""


def run_study(source: Source, options: Options, runner: Runner) -> StudyResult:
    """Simulate the study's network, if it has one, then design its works."""
    with recording() as inputs:
        result = _run(source, options, runner)
    folder = source.path.parent
    result.inputs = {path_from(folder, path): digest for path, digest in inputs.digests.items()}
    return result


def _run(source: Source, options: Options, runner: Runner) -> StudyResult:
    study, reading = source.load(options.crs)
    examine = functools.partial(_solve_and_check, source.name, reading, options, runner)
    try:
        if options.quality or options.until_settled:
            study = _with_quality(study, options, reading)
        for key, search in (item for item in study if isinstance(item[1], Search)):
            if options.scenarios:
                raise study.error(f"{key} needs every scenario", "Run it without --scenario.", key)
            chosen: StudyResult = search.run(study, Workbench(examine, runner, options.engine))
            if isinstance(chosen.title, Text):  # The outputs print a title as it is.
                chosen.title = translate(chosen.title, options.lang)
            return chosen
        return examine(study)
    except InputError as error:
        raise InputError(error.cause, error.hint, error.place or Place(str(source.path))) from None


def _solve_and_check(
    name: str, reading: Reading, options: Options, runner: Runner, study: Study
) -> StudyResult:
    pack, warnings = _pack(study, reading.folder, options.rules)
    result = StudyResult(name, study.kind, pack, study.title or name)
    result.description = study.description
    result.warnings = warnings + input_notes(study, reading)
    result.title_block = study.report.model_dump(exclude={"profiles", "background"})
    declared = check_declared(study, pack)
    refuse_unwritable(study, options.formats)
    job = Job(
        runner,
        result,
        only=tuple(options.scenarios),
        series=options.series or "series" in options.formats,
        engine=options.engine,
        crs=reading.crs,
    )
    study.solve(job)
    if isinstance(study, NetworkStudy):
        result.scenario_parts = study.name_parts()
        result.network = result.network and study.as_changed(result.network)
    design_all(study.works, job.context)
    for profile in study.report.profiles:
        known = study.expand() if isinstance(study, NetworkStudy) else ()
        result.charts += profile_charts(result, profile, known)
    result.backdrops = study.report.backdrops(result.network)
    record_map(result, options.formats)
    result.warnings += export_notes(study, options.formats)
    checked = getattr(study, "check_scenarios", True)
    result.records += check_tied_rules(result, checked) + declared
    apply_waivers(study.waivers, result, datetime.date.today())
    result.causes = find_causes(result, _FINDERS.get(result.kind, list)())
    result.add_table(CAUSES, cause_table(result.causes))
    if result.scenarios or result.audit:
        result.add_table(AUDIT, audit_table(result))
    result.add_table(CHECKLISTS, checklist_table(result))
    return result


def _with_quality(study: Study, options: Options, reading: Reading) -> Study:
    if study.kind != "water":
        cause = f"water quality does not apply to a {study.kind} study"
        raise InputError(cause, "Give an EPANET model or a water study.")
    from hydrolink.analyses.quality.options import with_quality

    return with_quality(study, options.quality, options.until_settled, reading)


def _pack(study: Study, folder: Path, override: str | None) -> tuple[Pack, list[Text]]:
    """The study's pack, and a warning for each rule that is off and each unusual value."""
    pack = load_pack(override) if override else load_pack(study.rules, folder, study.place("rules"))
    pack = pack.override(study.limits, study.parameters, "study")
    off = [Text("The rule {rule} is switched off.", rule=name) for name in pack.switched_off]
    return pack, off + pack.unusual_values
