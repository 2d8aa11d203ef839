"""The calibration of a water study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

from hydrolink.analyses.calibration import water_groups
from hydrolink.analyses.calibration.analysis import Calibration
from hydrolink.analyses.calibration.epanet_trials import EpanetSetup
from hydrolink.analyses.calibration.grouping import Adjustable
from hydrolink.analyses.calibration.groups import Group, changed_ids, with_factors
from hydrolink.analyses.calibration.readings import Accuracy
from hydrolink.analyses.calibration.subject import Subject
from hydrolink.analyses.calibration.trials import Probe
from hydrolink.analyses.compare.water import WaterCompare
from hydrolink.analyses.leakage.analysis import Leakage
from hydrolink.core.model import Model
from hydrolink.water.model import base as water_base
from hydrolink.water.model.editor import Editor
from hydrolink.water.model.export import export_parts
from hydrolink.water.run import WaterRun, implied_demand


class WaterCalibration(Calibration, WaterCompare):
    """Measurements to fit the model to, and what to fit. A bare path is ``measured``."""

    def _subject(self, run: WaterRun, scenario: str) -> Subject:
        return _Water(run, scenario)


class _Water:
    """A water study. The interface is ``Subject``."""

    accuracy = Accuracy(level_m=0.1, of_flow=0.015, of_peak=0.005, datum_m=0.5)
    step = 0.03
    can_audit = True
    warm_up_s = 0.0

    def __init__(self, run: WaterRun, scenario: str) -> None:
        self._run, self._name = run, scenario
        self.engine, self.network = run.base.engine, run.base.network
        self.model = run.model_of(scenario)
        self._leakage: Leakage | None = getattr(run.study, "leakage", None)

    def adjustables(self, probes: Sequence[Probe], detailed: bool) -> list[Adjustable]:
        study, base = self._run.study, self._run.base
        stated = {
            "demand": study.demand or implied_demand(study, base) or base.junction_supplies,
            "leakage": self._leakage,
        }
        found = water_groups.adjustables(base, self.model, detailed)
        return [each for each in found if not stated.get(each.parameter)]

    def can_follow(self, probes: Sequence[Probe]) -> bool:
        def kind(probe: Probe) -> str:
            table = self.network.links if probe.point.on_link else self.network.nodes
            return str(table.at[probe.point.element_id, "type"])

        return any(kind(probe) in ("tank", "pump") and probe.times_s[-1] > 0 for probe in probes)

    def closable(self) -> list[str]:
        return water_groups.closable(self._run.base, self.model)

    def setup(
        self, groups: Sequence[Group], probes: Sequence[Probe], closed: Sequence[str]
    ) -> EpanetSetup:
        return EpanetSetup(self._closing(self.model, closed), self.engine, groups, probes)

    def _closing(self, model: Model, links: Sequence[str]) -> Model:
        editor = Editor(model, self._run.base.inventory)
        editor.hold(dict.fromkeys(links, "CLOSED"))
        return editor.finish()

    def anticipate(
        self, groups: Sequence[Group], factors: Sequence[float], closed: Sequence[str]
    ) -> float:
        if not self._leakage:
            return 0
        change = self._leakage.size(
            self._run, lambda model: self._closing(with_factors(model, groups, factors), closed)
        )
        self.model = self._run.model_of(self._name)
        return change

    def adopt(
        self, groups: Sequence[Group], factors: Sequence[float], closed: Sequence[str]
    ) -> None:
        run = self._run
        model = self._closing(with_factors(run.base.model, groups, factors), closed)
        run.base = water_base.with_values(run.base, model, run.job.runner)
        roughness = run.base.inventory.roughness_column
        run.base.network.links.loc[changed_ids(groups, factors, roughness), "roughness_typed"] = (
            True
        )
        if self._leakage:
            self._leakage.size(run)
        if run.study.network.inp:
            parts = partial(export_parts, run.study.network, run.base, run.study.changes)
            run.base = replace(run.base, network=replace(run.base.network, parts=parts))
        self.model = run.model_of(self._name)
