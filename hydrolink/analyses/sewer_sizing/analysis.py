"""Sizing a sewer before it is run: lay it by hand methods, and correct it until SWMM agrees."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import replace

from pydantic import Field

from hydrolink.analyses.sewer_sizing.layout import Laid, Rules, lay
from hydrolink.analyses.sewer_sizing.needs import Needs, limit_of
from hydrolink.analyses.sewer_sizing.offers import sewer_offers
from hydrolink.analyses.sewer_sizing.reaches import as_laid, open_reaches
from hydrolink.analyses.sewer_sizing.report import report_layout
from hydrolink.core.errors import EngineError
from hydrolink.core.findings import Finding, Status
from hydrolink.core.results import StudyResult
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import NonNegative
from hydrolink.rules import bounds
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack
from hydrolink.rules.prices import Offer
from hydrolink.sewer.model.stations import placed_stations, stand_ins
from hydrolink.sewer.run import SewerRun, run_scenarios
from hydrolink.sewer.schema.study import SewerScenarios
from hydrolink.study.analysis import Analysis
from hydrolink.study.job import Job

_MAX_ROUNDS = 8
_MIN_SLOPE = 1e-4


class SewerSizing(Analysis[SewerRun]):
    """Diameters and inverts that the network leaves out, to be chosen from its ground levels."""

    catalogue: Rows[Offer] | None = Field(
        None, description="Available pipes, with prices; by default the pack's diameters."
    )
    min_diameter_mm: NonNegative = Field(0, description="Minimum inner diameter to choose.")

    def prepare(self, run: SewerRun) -> None:
        run.study = _sized(self, run.study, run.job)


def _sized(sizing: SewerSizing, study: SewerScenarios, job: Job) -> SewerScenarios:
    """The study with its diameters and inverts filled in."""
    if not (offers := sewer_offers(sizing.catalogue, job.pack, sizing.min_diameter_mm)):
        hint = "Ask for a smaller diameter."
        raise sizing.error("no available pipe is that large", hint, "min_diameter_mm")
    stations, rules = stand_ins(placed_stations(study)), _rules(job.pack)
    reaches = open_reaches(study.network, stations, list(offers))

    def with_layout(laid: Mapping[str, Laid], flushed: set[str]) -> SewerScenarios:
        return study.model_copy(update={"network": as_laid(study.network, laid, flushed)})

    def examine(laid: Mapping[str, Laid]) -> StudyResult:
        scratch = StudyResult(job.result.name, job.result.kind, job.pack, job.result.title)
        run_scenarios(with_layout(laid, set()), replace(job, result=scratch, only=(), series=False))
        for scenario in (each for each in scratch.scenarios.values() if each.links.empty):
            raise EngineError(
                f"the scenario {scenario.name} cannot be sized: {scenario.inconclusive_reason}"
            )
        return scratch

    # Any layout is good enough to find the loads, and which rules apply to each conduit.
    survey = examine(lay(reaches, rules))
    _refuse_without_max_flow(study, survey)
    needs = Needs(study, survey, [reach.id for reach in reaches])
    for rounds in range(1, _MAX_ROUNDS + 1):
        laid = lay([reach._replace(needs=needs.of(reach.id)) for reach in reaches], rules)
        result = examine(laid)
        breaches = _breaches(result, laid)
        slow = {f.element_id for f in breaches if limit_of(f.rule) == "min_velocity"}
        # A conduit that the layout could not make self-cleansing gains nothing from another try.
        too_flat = {name for name in slow if laid[name].slope < laid[name].to_cleanse}
        too_flat |= {name for name in slow if not needs.can_be_corrected(name)}
        breaches = [f for f in breaches if f.element_id not in too_flat or f.bound != "min"]
        if rounds == _MAX_ROUNDS or not (breaches or needs.are_changed_by(result)):
            break
        needs.learn(result, breaches)
    report_layout(job.result, not sizing.catalogue, reaches, laid, needs, offers, slow, rounds)
    return with_layout(laid, slow)


def _refuse_without_max_flow(study: SewerScenarios, survey: StudyResult) -> None:
    """Without a scenario of maximum flow, every conduit would get the narrowest size."""
    cases = {scenario.case for scenario in survey.scenarios.values()}
    needed = ["storm"] if study.network.subcatchments else survey.pack.rules["sewer.filling"].cases
    if needed and not cases.intersection(needed):
        storm = ", storm" * bool(study.network.subcatchments)
        cause = "no scenario has the maximum flow, which the conduits are sized for"
        raise study.error(cause, f"Add 'cases: [mean, half_peak, peak{storm}]'.", "sizing")


def _rules(pack: Pack) -> Rules:
    judge = Judge(pack)
    return Rules(
        cover=max(bounds.minimum(judge, "sizing.sewer_cover"), 0),
        depth=bounds.maximum(judge, "sizing.sewer_depth"),
        min_slope=max(bounds.minimum(judge, "sizing.sewer_slope") / 100, _MIN_SLOPE),
        max_slope=min(bounds.maximum(judge, "sizing.sewer_slope") / 100, 0.5),
        cleansing_slope=pack.value("sizing.cleansing_slope_pct") / 100,
        entry_minutes=pack.value("sizing.entry_minutes"),
    )


def _breaches(result: StudyResult, laid: Mapping[str, Laid]) -> list[Finding]:
    """The findings of conduits past a limit, also in an inconclusive run such as a flooded one."""
    return [
        finding
        for finding in result.records
        if finding.element_type == "conduit" and finding.element_id in laid
        if limit_of(finding.rule) and finding.status.rank <= Status.FAIL.rank
        if (finding.margin or 0) < 0
    ]
