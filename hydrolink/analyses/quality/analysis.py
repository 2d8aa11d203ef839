"""The water quality analysis."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.analyses.quality.audit import audit_quality
from hydrolink.analyses.quality.checks import check_cases, check_quality
from hydrolink.analyses.quality.keys import QualityKeys
from hydrolink.analyses.quality.models import QualityModels
from hydrolink.analyses.quality.results import QUANTITIES, charts, record
from hydrolink.analyses.quality.runs import QualityRun, run_quality
from hydrolink.core.errors import listing
from hydrolink.core.results import Assumption, ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.water.run import WaterRun


class Quality(QualityKeys):
    """Water age, chlorine and source tracing, over the last 24 hours of a run."""

    def analyse(self, run: WaterRun) -> None:
        """Add the columns, findings and charts of water quality to each scenario."""
        result, pack = run.job.result, run.job.pack
        models = QualityModels(self, run.base.model, run.base.inventory)
        result.warnings += models.notes
        if models.trace:
            result.assumptions.append(Assumption(Text("Traced node"), models.trace))
        chosen = self._chosen(run)
        solved = [name for name in chosen if not result.scenarios[name].nodes.empty]
        for each in run_quality(self, models, run, solved):
            scenario = result.scenarios[each.name]
            with result.storage.in_memory(scenario):
                record(scenario, each)
                tests = audit_quality(scenario, each, run.base.network, pack)
                own = list(tests) if each.solution.nodes else []
                audit = [*each.solution.audit, *own]
                result.records += check_quality(scenario, each, audit, run.base.network, pack)
                result.charts += charts(scenario, each, len(chosen) > 1)
                result.warnings += self._warnings(scenario, each)
            if each.duration_s != scenario.facts["duration_s"]:
                name = Text("Length of the water quality run, {scenario}", scenario=each.name)
                result.assumptions.append(Assumption(name, each.duration_s / HOUR, "h"))
                own[:0] = [entry for entry in each.solution.audit if entry.status != "pass"]
            result.analysis_audit += [(each.name, entry) for entry in own]
        result.records += check_cases({run.specs[n].case for n in chosen}, models.names, pack)

    def _chosen(self, run: WaterRun) -> list[str]:
        every = run.study.expand()
        self.require_known("scenarios", "scenario", self.scenarios, every)
        wanted = self.scenarios or [name for name, spec in every.items() if spec.case != "static"]
        if not wanted:
            hint = "Add a scenario with demand, such as the case mean."
            raise self.error("no water flows in a static scenario", hint)
        return [name for name in run.specs if name in wanted]

    def _warnings(self, scenario: ScenarioResult, run: QualityRun) -> Iterator[Text]:
        for name, found in run.solution.nodes.items():
            if count := int(np.count_nonzero(~found.settled & run.in_use)):
                values = {"scenario": run.name, "quantity": QUANTITIES[name].title, "count": count}
                yield Text(
                    "{scenario}: {quantity} has not settled after {hours:g} h (nodes: {count}). "
                    "These nodes cannot pass unless a longer run settles them.",
                    hours=round(run.duration_s / HOUR, 2),
                    **values,
                )
        if run.cut_short:
            yield Text(
                "{scenario}: a longer water quality run could not be used: {reason}.",
                scenario=run.name,
                reason=run.cut_short,
            )
        if run.solution.flows and (lost := run.solution.flows.undelivered).any():
            yield Text(
                "{scenario}: these junctions are disconnected for part of the water quality run: "
                "{ids}.",
                scenario=run.name,
                ids=listing(scenario.nodes.index[lost].tolist()),
            )
