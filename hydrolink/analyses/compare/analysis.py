"""The comparison of one scenario with measurements."""

from __future__ import annotations

from typing import Any

import numpy as np

from hydrolink.analyses.compare import report
from hydrolink.analyses.compare.charts import MAX_SERIES, fit_charts
from hydrolink.analyses.compare.checks import FitJudge
from hydrolink.analyses.compare.storms import Storm, storms_of
from hydrolink.core.audit import AuditStatus
from hydrolink.core.results import ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.measurements.keys import MeasuredRun
from hydrolink.measurements.loading import SWMM, load_measurements
from hydrolink.rules.judge import Judge
from hydrolink.study.analysis import Analysis
from hydrolink.study.job import Job
from hydrolink.study.scenarios import NetworkStudy


class Compare(MeasuredRun, Analysis[Any]):
    """Measurements to hold a scenario against. A bare path is ``measured``."""

    def scenario_name(self, study: NetworkStudy) -> str:
        """The scenario that was measured."""
        return study.present_scenario(self, self.scenario)

    def prepare(self, run: Any) -> None:
        """Refuse a wrong scenario before anything is run."""
        self.scenario_name(run.study)

    def analyse(self, run: Any) -> None:
        """Add the fit to the run's result."""
        name, result = self.scenario_name(run.study), run.job.result
        if run.job.only and name not in run.job.only:
            note = Text("The scenario {name} was not run, so its fit is unknown.", name=name)
            result.warnings.append(note)
        else:
            self._compare(*self._measured(run, name), run.job)

    def _measured(self, run: Any, name: str) -> tuple[ScenarioResult, str, float]:
        """The scenario, its engine, and the time from which readings count."""
        raise NotImplementedError

    def _compare(self, scenario: ScenarioResult, engine: str, zero_s: float, job: Job) -> None:
        result = job.result
        found = load_measurements(self, scenario.model, engine, job.runner, zero_s)
        reason = scenario.inconclusive_reason or found.trace.inconclusive_reason
        # A run that leaves out the worst hour can still fit the hours that it has.
        breaches = [each for each in scenario.audit if each.status is AuditStatus.INCONCLUSIVE]
        judge = Judge(job.pack, scenario.name, scenario.case, reason, breaches)
        end_s = float(found.trace.times_s.max(initial=0))
        storms = storms_of(found.trace.rain_s, HOUR * job.pack.value("fit.dry_spell_h"), end_s)
        if not storms and scenario.facts.get("wet_inflow_m3"):  # The storm is given as hydrographs.
            first, last = found.span_s()
            storms = [Storm(first, last, last)]
        fits = FitJudge(judge, engine == SWMM, storms, zero_s, found.span_s())
        runs = ((found.trace.times_s, values) for values in found.trace.values.T)
        judged = list(map(fits.sensor, found.sensors, found.simulated(), runs))
        if storms and not fits.storm_rows:
            note = Text("The readings cover none of the model's storms, so no storm is compared.")
            result.warnings.append(note)
        absent = fits.absent(found.remarks.absent)
        result.records += fits.findings
        order = sorted(
            range(len(judged)),
            key=lambda n: (judged[n][1].status.rank, -np.nan_to_num(judged[n][2])),
        )
        worst_first = [judged[n][1] for n in order]
        result.fit = report.model_fit(worst_first, scenario.name, result.records, absent)
        report.add_tables(result, [each[:2] for each in judged], fits.storm_rows)
        report.add_remarks(result, found.remarks)
        result.charts += fit_charts(found, order, zero_s)
        if len(order) > MAX_SERIES and end_s:
            note = Text("Only the {count} sensors that fit worst are plotted.", count=MAX_SERIES)
            result.warnings.append(note)
