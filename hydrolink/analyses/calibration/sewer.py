"""The calibration of a sewer study."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace
from functools import partial

import pandas as pd

from hydrolink.analyses.calibration import sewer_groups
from hydrolink.analyses.calibration.analysis import Calibration
from hydrolink.analyses.calibration.grouping import Adjustable
from hydrolink.analyses.calibration.groups import Group, changed_ids, with_factors
from hydrolink.analyses.calibration.readings import Accuracy
from hydrolink.analyses.calibration.subject import Subject
from hydrolink.analyses.calibration.swmm_trials import SwmmSetup
from hydrolink.analyses.calibration.trials import Probe
from hydrolink.analyses.compare.sewer import SewerCompare
from hydrolink.core.model import Model
from hydrolink.core.tasks import Task, run_one
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inflows import dry_weather_flows
from hydrolink.engines.swmm.inventory import Inventory, take_inventory
from hydrolink.measurements.loading import SWMM
from hydrolink.sewer.model import base as sewer_base
from hydrolink.sewer.model import scenario as sewer_scenario
from hydrolink.sewer.model.export import export_parts
from hydrolink.sewer.run import SewerRun
from hydrolink.study.scenarios import AS_IS


class SewerCalibration(Calibration, SewerCompare):
    """Measurements to fit the model to, and what to fit. A bare path is ``measured``."""

    def _subject(self, run: SewerRun, scenario: str) -> Subject:
        return _Sewer(run, scenario)


class _Sewer:
    """A sewer study. The interface is ``Subject``."""

    accuracy = Accuracy(level_m=0.02, of_flow=0.05, of_peak=0.02, datum_m=0.08)
    step = 0.1
    can_audit = False
    engine = SWMM

    def __init__(self, run: SewerRun, scenario: str) -> None:
        self._run, self._name = run, scenario
        self.network = run.opened[0].network
        self._build()

    def _build(self) -> None:
        run, (base, horizons) = self._run, self._run.opened
        spec, settling_s = run.study.expand()[self._name], sewer_scenario.SETTLING_S[0]
        self.model = sewer_scenario.build_scenario(
            self._name, spec, base, horizons[spec.year], run.study.rain, run.job.pack, settling_s
        ).model
        self.warm_up_s = 0.0
        # A model's own report start is no warm-up: its readings count from its start.
        if spec.case != AS_IS or base.generated:
            self.warm_up_s = self._inventory(self.model).report_start_s

    def _inventory(self, model: Model) -> Inventory:
        return run_one(self._run.job.runner, Task(model.source, take_inventory, (model,)))

    def adjustables(self, probes: Sequence[Probe], detailed: bool) -> list[Adjustable]:
        points, own_flows = [probe.point for probe in probes], not self._run.study.loads
        return sewer_groups.adjustables(
            self._run.opened[0], self.model, points, own_flows, detailed
        )

    def can_follow(self, probes: Sequence[Probe]) -> bool:
        return False

    def closable(self) -> list[str]:
        return []

    def setup(
        self, groups: Sequence[Group], probes: Sequence[Probe], closed: Sequence[str]
    ) -> SwmmSetup:
        return SwmmSetup(self.model, groups, probes)

    def anticipate(
        self, groups: Sequence[Group], factors: Sequence[float], closed: Sequence[str]
    ) -> float:
        return 0

    def adopt(
        self, groups: Sequence[Group], factors: Sequence[float], closed: Sequence[str]
    ) -> None:
        run, (base, horizons) = self._run, self._run.opened
        model = with_factors(base.model, groups, factors)
        inventory = self._inventory(model)
        nodes, links = base.network.nodes.copy(), base.network.links.copy()
        nodes["inflow_l_s"] = nodes.index.map(dry_weather_flows(InpFile.of(model))).astype(float)
        links["strickler"] = sewer_base.table_of(inventory.links, ("strickler",))["strickler"]
        links.loc[changed_ids(groups, factors, "manning_n"), "strickler_typed"] = True
        areas: pd.DataFrame = base.network.subcatchments.copy()
        areas.update(sewer_base.table_of(inventory.subcatchments, ()))
        network = replace(base.network, nodes=nodes, links=links, subcatchments=areas)
        base = replace(base, model=model, inventory=inventory, network=network)
        if run.study.network.inp:
            parts = partial(export_parts, run.study.network, base, run.study.changes)
            base = replace(base, network=replace(network, parts=parts))
        run.opened = base, horizons
        self._build()
