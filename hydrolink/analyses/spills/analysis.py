"""The ``spills`` key of a sewer study."""

from __future__ import annotations

import math
from dataclasses import replace
from datetime import datetime
from typing import Annotated, ClassVar, cast

from pydantic import Field

from hydrolink.analyses.spills import plan, rain
from hydrolink.analyses.spills.pieces import Setup, simulate_piece
from hydrolink.analyses.spills.report import Totals
from hydrolink.analyses.spills.trial import Trial, run_trial, wettest_day
from hydrolink.core.errors import listing
from hydrolink.core.tasks import Task, run_one
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, HOUR
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inflows import base_inflows, dry_weather_flows, has_hydrographs
from hydrolink.engines.swmm.times import route_throughout
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Id, OneOrMore, Positive
from hydrolink.sewer.audit.sources import ignored_water
from hydrolink.sewer.audit.values import impossible_values
from hydrolink.sewer.model.dry_weather import forget_saved
from hydrolink.sewer.model.scenario import SETTLING_S, build_scenario
from hydrolink.sewer.model.zones import place_zones
from hydrolink.sewer.run import SewerRun
from hydrolink.sewer.schema.rain import RainReading
from hydrolink.sewer.schema.scenario import SewerScenario
from hydrolink.study.analysis import Analysis
from hydrolink.study.scenarios import BASE
from hydrolink.works.rain_curve.gauge import depths_by_time, spacing
from hydrolink.works.rain_curve.keys import GaugeReading

_DRAIN_MARGIN = 1.25
_ASSUMED = ("spills.threshold_l_s", "spills.sewage_bod_mg_l", "spills.runoff_bod_mg_l")


class Spills(Analysis[SewerRun]):
    """The spills and floods in each year of a long record of rain."""

    uses_scenarios: ClassVar[bool] = False

    gauge_series: Rows[GaugeReading] | None = Field(
        None, description="A gauge's record, instead of the model's own rain and period."
    )
    outfalls: Annotated[OneOrMore[Id], Field(min_length=1)] | None = Field(
        None, description="The overflows' outfalls; by default all but those to treatment."
    )
    separation_h: Positive | None = Field(
        None, description="Time without flow that separates two spills, if not the pack's."
    )

    def analyse(self, run: SewerRun) -> None:
        job, base = run.job, run.opened[0]
        result, nodes = job.result, base.network.nodes
        outfalls = list(nodes.index[nodes["type"] == "outfall"])
        self.require_known("outfalls", "outfall", self.outfalls, outfalls)
        if base.network.links.empty:
            raise self.error("the model has no links", "Add the sewers and their overflows.")
        file = _model(run)
        origin, period, record = self._rain(run, file)
        gaps = ignored_water(file, own_rain=True) + impossible_values(file, base.inventory.start)
        rain.remove_rain(file)
        flows, inflows = dry_weather_flows(file), base_inflows(file)
        sources = {name: q for name in nodes.index if (q := flows[name] + inflows[name]) > 0}
        threshold, *_ = [job.assume(key) for key in _ASSUMED]
        separation_h = self.separation_h or job.assume("spills.separation_h")
        setup = Setup(file.model(), origin, threshold, separation_h * HOUR, sum(sources.values()))
        index = {name: position for position, name in enumerate(nodes.index)}
        reason = plan.reason_to_run_whole(file)
        storm = {} if reason else wettest_day(record.gauges)
        arguments = setup, tuple(index[name] for name in outfalls), storm
        trial = run_one(job.runner, Task("drain-down time", run_trial, arguments))
        foul = plan.joined_to(base.network, sources)
        setup = replace(
            setup,
            overflows=tuple(index[name] for name in self._overflows(run, outfalls, trial)),
            foul=tuple(index[name] for name in outfalls if name in foul),
            fill_s=round(trial.fill_s),
            drained_m3=trial.drained_m3,
        )
        drain_s = math.inf
        if not reason and math.isfinite(trial.drain_s):
            drain_s = HOUR * math.ceil(_DRAIN_MARGIN * trial.drain_s / HOUR)
            if trial.floods_when_dry or trial.dry_m3.keys() & setup.overflows:
                reason = Text("the sewer spills or floods in dry weather")
            else:
                setup = replace(setup, drain_s=drain_s)
        elif not reason:
            reason = Text("the sewer does not drain within two weeks of a storm")
        pieces = plan.cut(setup, record.gauges, period, drain_s)
        tasks = [
            Task(
                f"spills from {rain.stamp(origin, each.start_s)[0]}", simulate_piece, (setup, each)
            )
            for each in pieces
        ]
        totals = Totals(setup, period, record, list(nodes.index))
        for piece, outcome in zip(pieces, job.runner.run(tasks, result.name), strict=True):
            totals.add(piece, outcome)
        result.analysis_audit += [(BASE, entry) for entry in gaps]
        result.warnings += [cast(Text, entry.note) for entry in gaps]
        totals.write(result, gaps)
        result.warnings.append(_method(totals, reason))

    def _rain(self, run: SewerRun, file: InpFile) -> tuple[datetime, rain.Period, rain.Record]:
        """The start of the run, the period to count, and the rain."""
        base, gauges = run.opened[0], rain.used_gauges(file)
        if self.gauge_series is None:
            ignored = file.keyword("IGNORE_RAINFALL") == "YES"
            if base.generated or ((ignored or not gauges) and not has_hydrographs(file)):
                hint = "Give a gauge's record with --rain or gauge_series, or add it to the model."
                raise self.error("spills needs a record of rain, and the model uses none", hint)
            start = base.inventory.start
            period = base.inventory.report_start_s, base.inventory.duration_s
            readings = {} if ignored else rain.model_readings(file, start)
            return start, period, rain.record_of(readings, period)
        if not gauges:
            hint = "Add subcatchments to the network."
            raise self.error("nothing in the model takes the rain", hint, "gauge_series")
        if len(depths := depths_by_time(self.gauge_series)) < 2:
            hint = "Give the whole record."
            raise self.error("the record has too few readings", hint, "gauge_series")
        interval, lists_dry = spacing(depths)
        if len(close := depths.index[1:][depths.index[1:] - depths.index[:-1] < interval]):
            cause = f"the reading at {close[0]} is less than an interval after the one before"
            raise self.error(cause, "Give the depths at equal intervals.", "gauge_series")
        file.set_option("OPTIONS", "IGNORE_RAINFALL", "NO")
        start, gauge = depths.index[0].to_pydatetime(), rain.table_readings(depths, interval)
        end_s = float(gauge.times_s[-1] + gauge.interval_s)
        if not lists_dry:  # Leave time for the last storm to drain.
            year_end = (datetime(depths.index[-1].year + 1, 1, 1) - start).total_seconds()
            end_s = min(end_s + DAY, year_end)
        record = rain.record_of({row.tokens[0]: gauge for row in gauges}, (0, end_s))
        return start, (0, end_s), record

    def _overflows(self, run: SewerRun, outfalls: list[str], trial: Trial) -> list[str]:
        if self.outfalls:
            chosen = [name for name in outfalls if name in self.outfalls]
        else:
            network = run.opened[0].network
            dry = {network.nodes.index[index]: volume for index, volume in trial.dry_m3.items()}
            treated = plan.treatment_outfalls(network, dry)
            chosen = [name for name in outfalls if name not in treated]
        if others := [name for name in outfalls if name not in chosen]:
            note = Text(
                "These outfalls are taken to lead to treatment, and their flow is not a spill: "
                "{ids}.",
                ids=listing(others),
            )
            run.job.result.warnings.append(note)
        return chosen


def _model(run: SewerRun) -> InpFile:
    """The network with the study's loads, defaults and changes, hour by hour."""
    study, pack, base = run.study, run.job.pack, run.opened[0]
    changes = [*study.defaults.changes, *(c for c in study.changes if not c.is_structural)]
    keys = {key: getattr(study.defaults, key) for key in ("year", "condition", "routing_step_s")}
    keys["changes"] = changes
    zones = place_zones(study.loads, base.network, pack, study.defaults.year)
    if base.generated and zones:
        keys["case"] = "daily"
    elif base.generated:
        keys["measured_rain"] = [RainReading(elapsed_minutes=n, depth_mm=0) for n in (0, 5)]
    spec = SewerScenario().model_copy(update=keys)
    file = InpFile.of(build_scenario(BASE, spec, base, zones, None, pack, SETTLING_S[0]).model)
    route_throughout(file)
    forget_saved(file, "RAINFALL", "RUNOFF", "RDII")
    return file


def _method(totals: Totals, reason: Text | None) -> Text:
    how = Text(
        "Flow was routed until {hours:g} h after rain at most, in {share:.0f} % of the time.",
        hours=totals.drain_s / HOUR,
        share=100 * totals.routed_s / (totals.period[1] - totals.period[0]),
    )
    if reason or math.isinf(totals.drain_s):
        why = reason or Text("the sewer does not drain within two weeks of a storm")
        how = Text("Dry weather was simulated too, because {reason}.", reason=why)
    hours = totals.setup.separation_s / HOUR
    return Text("A new spill starts after {hours:g} h without flow. {how}", hours=hours, how=how)
