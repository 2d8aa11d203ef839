"""The flows and limits of the conduits to be laid, in each scenario.

Foul flows are summed from upstream, and storm flows come from the rational method. Neither is valid
downstream of a pump or a division of the flow, so SWMM's flows are used there. If SWMM then finds a
conduit past a limit, its flows are used for that scenario too, and the limit is tightened until it
is met.
"""

from __future__ import annotations

import math
from collections import Counter, defaultdict
from collections.abc import Callable, Iterable
from dataclasses import dataclass

from hydrolink.analyses.sewer_sizing.layout import Need
from hydrolink.core.findings import Finding, Status
from hydrolink.core.results import StudyResult
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inflows import dry_weather_flows
from hydrolink.formulas.rainfall import rational_flow
from hydrolink.rules import bounds
from hydrolink.rules.judge import Judge
from hydrolink.sewer.catchments import beyond_hand_methods, runoff_areas, summed
from hydrolink.sewer.model.storms import depth_curve
from hydrolink.sewer.schema.scenario import SewerScenario
from hydrolink.sewer.schema.study import SewerScenarios

_LIMITS = {
    "filling": ("sewer.filling", "sewer.surcharge"),
    "max_velocity": ("sewer.velocity_max", "sewer.outlet_velocity"),
    "min_velocity": ("sewer.velocity_mean", "sewer.self_cleansing"),
}
"""The rules behind each limit of a need, by the start of their IDs."""

_SAFETY = 0.98
_TIGHTER = 0.93
_MAX_STEEPENINGS = 2


def limit_of(rule: str) -> str:
    """Which limit of a need a rule sets, if any."""
    return next((name for name, rules in _LIMITS.items() if rule.startswith(rules)), "")


@dataclass
class Flow:
    """A conduit's flow in one scenario, in m³/s; ``area`` is that which runs off, φ·A in m²."""

    foul: float
    area: float
    intensity: Callable[[float], float] | None
    simulated: float = 0.0

    def rain(self, minutes: float) -> float:
        """The intensity in mm/h, for a time of concentration."""
        return self.intensity(max(minutes, 1)) if self.intensity and self.area else 0

    def by_hand(self, minutes: float) -> float:
        """The foul flow and the rational storm flow."""
        return self.foul + rational_flow(1, self.rain(minutes), self.area)

    def __call__(self, minutes: float) -> float:
        return max(self.by_hand(minutes), self.simulated)


class Needs:
    """The needs of some conduits, from a first run of the study, and from what later runs show."""

    def __init__(self, study: SewerScenarios, survey: StudyResult, conduits: Iterable[str]) -> None:
        assert survey.network
        self._links, self._pack = survey.network.links, survey.pack
        self._strickler = {name: each.links["strickler"] for name, each in survey.scenarios.items()}
        self._tightened: Counter[tuple[str, str]] = Counter()
        self._use_simulated: set[str] = set()
        below = beyond_hand_methods(self._links)
        self.by_swmm = set(self._links.index[below])
        self.flows: dict[str, dict[str, Flow]] = {conduit: {} for conduit in conduits}
        for name, spec in study.expand().items():
            scenario = survey.scenarios[name]
            fouls = summed(self._links[~below], dry_weather_flows(InpFile.of(scenario.model)))
            areas = summed(self._links[~below], runoff_areas(scenario, self._pack))
            intensity = self._intensity(study, spec, survey)
            if spec.measured_rain or spec.case == "daily" or spec.changes:
                self._use_simulated.add(name)
            for conduit, flows in self.flows.items():
                flows[name] = Flow(fouls.get(conduit, 0) / 1000, areas.get(conduit, 0), intensity)
        self._rules: dict[tuple[str, str], set[str]] = defaultdict(set)
        self.learn(survey, [])

    def learn(self, run: StudyResult, breaches: list[Finding]) -> None:
        """Take the flows of a run, and tighten the limits that it shows to be broken."""
        for finding in (f for f in run.records if f.status is not Status.NOT_APPLICABLE):
            self._rules[finding.element_id, finding.scenario].add(finding.rule)
        tighten = {(f.element_id, limit_of(f.rule)) for f in breaches if self._was_known(f, run)}
        self._tightened.update(tighten)
        self._use_simulated |= {f.scenario for f in breaches if limit_of(f.rule) != "min_velocity"}
        for name, scenario in run.scenarios.items():
            simulated = (scenario.links["flow_max_l_s"] / 1000).to_dict()
            for conduit, flows in self.flows.items():
                if name in self._use_simulated or conduit in self.by_swmm:
                    flows[name].simulated = simulated[conduit]

    def can_be_corrected(self, conduit: str) -> bool:
        """Whether a conduit that is too slow may be made steeper again; only a little helps."""
        return self._tightened[conduit, "min_velocity"] < _MAX_STEEPENINGS

    def are_changed_by(self, run: StudyResult) -> bool:
        """Whether a run changes the flows of the conduits whose flows come only from SWMM."""
        return any(
            not math.isclose(
                run.scenarios[name].links.at[conduit, "flow_max_l_s"] / 1000,
                flow.simulated,
                rel_tol=1 - _TIGHTER,
                abs_tol=1e-4,
            )
            for conduit in self.by_swmm.intersection(self.flows)
            for name, flow in self.flows[conduit].items()
        )

    def of(self, conduit: str) -> list[Need]:
        """A conduit's need in each scenario."""
        judge, needs = Judge(self._pack), []
        share = {limit: _SAFETY * _TIGHTER ** self._tightened[conduit, limit] for limit in _LIMITS}
        for name, flow in self.flows[conduit].items():
            rules = defaultdict(list)
            for rule in self._rules[conduit, name] - {"sewer.surcharge"}:
                rules[limit_of(rule)].append(rule)
            filling = min((bounds.maximum(judge, rule) for rule in rules["filling"]), default=100)
            max_velocity = min(
                (bounds.maximum(judge, rule) for rule in rules["max_velocity"]), default=math.inf
            )
            min_velocity = max(
                [0, *(bounds.minimum(judge, rule) for rule in rules["min_velocity"])]
            )
            limits = (
                min(filling, 100) / 100 * share["filling"],
                max_velocity * share["max_velocity"],
                min_velocity / share["min_velocity"],
            )
            needs.append(Need(flow, self._strickler[name][conduit], *limits))
        return needs

    def _was_known(self, breach: Finding, run: StudyResult) -> bool:
        """Whether a conduit failed at a flow that it was laid for, so its limit must tighten."""
        flow = self.flows[breach.element_id][breach.scenario]
        found = run.scenarios[breach.scenario].links.at[breach.element_id, "flow_max_l_s"] / 1000
        return limit_of(breach.rule) == "min_velocity" or _SAFETY * found <= flow.simulated

    def _intensity(
        self, study: SewerScenarios, spec: SewerScenario, survey: StudyResult
    ) -> Callable[[float], float] | None:
        """The mean intensity of the scenario's design storm, mm/h, if it lasted some minutes."""
        if spec.case != "storm" or spec.measured_rain or (rain := study.rain) is None:
            return None
        assert survey.network
        depth = depth_curve(rain, spec, spec.basin_km2(survey.network.subcatchments), self._pack)
        return lambda minutes: depth(minutes / 60) * 60 / minutes
