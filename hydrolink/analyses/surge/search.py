"""The smallest air vessel, and the shortest closing time, with which a network passes."""

from __future__ import annotations

import functools
import itertools
from collections.abc import Callable, Sequence

import numpy as np

from hydrolink.analyses.surge.events import Event
from hydrolink.analyses.surge.keys import NodeVessel
from hydrolink.analyses.surge.model import SurgeModel
from hydrolink.analyses.surge.trials import Outcome, Plan, Trial, Trials
from hydrolink.core.calculation import Calculation
from hydrolink.core.text import Text
from hydrolink.rules import bounds
from hydrolink.works.surge.protection import LONGEST_CLOSURE_S, SIZES, confirmed, rounded_up

_FEEDING_S = 10, 300
"""The first and the maximum air volume to try, as seconds of the flow that is stopped."""


class Search:
    """Finds protection by bisection. What already fails in the steady state is ignored."""

    def __init__(self, trials: Trials) -> None:
        self._trials = trials

    def sized(
        self, models: Sequence[SurgeModel], vessels: Sequence[NodeVessel], sheet: Calculation
    ) -> list[NodeVessel]:
        """The vessels. Those with no volumes get the smallest that passes, plus the margin."""
        given = [each for each in vessels if each.air_m3]
        if not (unsized := [each for each in vessels if not each.air_m3]):
            return given
        pack = self._trials.pack
        found = self._smallest_vessel(models, given, unsized, sheet)
        if not found:
            sheet.notes.append(Text("No air vessel was found to pass, so none is fitted."))
            return given
        margin = pack.parameters["surge.vessel_margin_pct"]
        percent = pack.value("surge.vessel_margin_pct")
        sheet.given("m", margin.name, percent, "%", "default", clause=margin.clause)
        air, volume = (rounded_up((1 + percent / 100) * each) for each in found)
        volume = max(volume, rounded_up(1.1 * air))
        note = Text("the smallest that passes with the margin, rounded up")
        sheet.step("U_a", Text("Air in the vessel under the static head"), air, "m³", note=note)
        sheet.step("W", Text("Volume of the vessel"), volume, "m³", note=note)
        sizes = {"air_m3": air, "volume_m3": volume}
        return [*given, *(each.model_copy(update=sizes) for each in unsized)]

    def advice(
        self, outcome: Outcome, rebuilt: Callable[[Event], SurgeModel], sheet: Calculation
    ) -> Text | None:
        """What would make a failing closure, or a failing trip of one station, pass."""
        trial, model, event = outcome.trial, outcome.model, outcome.model.event
        if not self._fails(trial):
            return None
        vessels = trial.plan.vessels
        if event.close or event.stop_demand:
            return self._shortest_closure(model, vessels, rebuilt, sheet)
        if not (event.trip and (node := _vessel_node(model))):
            return None
        here = [each for each in vessels if each.node == node][:1] or [NodeVessel(node=node)]
        others = [each for each in vessels if each is not here[0]]
        if not (found := self._smallest_vessel([model], others, here, sheet)):
            return Text(
                "No air vessel at {node} alone was found to pass: consider air valves, or a vessel "
                "on the suction side too.",
                node=node,
            )
        return Text(
            "The smallest air vessel at {node} that passes has a volume of {volume:g} m³, "
            "with {air:g} m³ of air.",
            node=node,
            air=found[0],
            volume=found[1],
        )

    def _shortest_closure(
        self,
        model: SurgeModel,
        vessels: Sequence[NodeVessel],
        rebuilt: Callable[[Event], SurgeModel],
        sheet: Calculation,
    ) -> Text:
        def plans(time: float) -> list[Plan]:
            return [self._plan(rebuilt(model.event._replace(closing_time=time)), vessels)]

        times = [t for t in SIZES if (model.event.closing_time or 0) < t <= LONGEST_CLOSURE_S]
        guess = self._plan(model, vessels).settings.patience / 3
        if not times or not (found := self._minimum(plans, times, guess)):
            return Text("No closing time up to an hour was found to pass.")
        name = Text("Shortest closing time that passes")
        sheet.step("T_least", name, found[0], "s", note=Text("by simulation"))
        return Text("The network passes with a closing time of {time:g} s.", time=found[0])

    def _smallest_vessel(
        self,
        models: Sequence[SurgeModel],
        kept: Sequence[NodeVessel],
        tried: Sequence[NodeVessel],
        sheet: Calculation,
    ) -> tuple[float, float] | None:
        """The air and the volume of the ``tried`` vessels, which are all alike."""

        def plans(air: float) -> list[Plan]:
            own = [each.model_copy(update={"air_m3": air, "volume_m3": None}) for each in tried]
            return [self._plan(model, [*kept, *own]) for model in models]

        flow = max(map(_flow, models), default=0)
        sizes = [size for size in SIZES if size <= _FEEDING_S[1] * flow]
        if not sizes or not (found := self._minimum(plans, sizes, _FEEDING_S[0] * flow)):
            return None
        air, trials = found
        airs = (
            volumes.max()
            for trial in trials
            for (keys, _), volumes in trial.volumes
            if isinstance(keys, NodeVessel) and keys.volume_m3 is None
        )
        water = max(bounds.minimum(self._trials.judge, "surge.vessel_water"), 0) / 100
        volume, note = rounded_up(max(airs, default=air) / (1 - water)), Text("by simulation")
        sheet.step("U_least", Text("Air in the smallest vessel that passes"), air, "m³", note=note)
        sheet.step("W_least", Text("Smallest vessel that passes"), volume, "m³", note=note)
        return air, volume

    def _plan(self, model: SurgeModel, vessels: Sequence[NodeVessel]) -> Plan:
        return self._trials.plan(model, vessels, duration=None, until_cavity=True)

    def _minimum(
        self, plans: Callable[[float], list[Plan]], sizes: Sequence[float], guess: float
    ) -> tuple[float, list[Trial]] | None:
        """A size and its runs: found on twice the usual step, and confirmed on half of it."""

        @functools.lru_cache(maxsize=4)
        def runs(size: float, scale: float) -> list[Trial] | None:
            found = list(self._trials.run([_scaled(plan, scale) for plan in plans(size)]))
            trials = [each for each in found if isinstance(each, Trial)]
            return trials if len(trials) == len(found) else None

        def passes(size: float, *scales: float) -> bool | None:
            coarser: Sequence[Trial | None] = ()
            for scale in scales:
                if (trials := runs(size, scale)) is None:
                    return None
                pairs = itertools.zip_longest(trials, coarser)
                if any(trial.broken or self._fails(trial, before) for trial, before in pairs):
                    return False
                if not all(trial.transient.over for trial in trials):
                    return None
                coarser = trials
            return True

        size = confirmed(lambda s: passes(s, 2), lambda s: passes(s, 1, 0.5), sizes, guess)
        return None if size is None else (size, runs(size, 0.5) or [])

    def _fails(self, trial: Trial, coarser: Trial | None = None) -> bool:
        envelope, judge = trial.envelope, self._trials.judge
        found = envelope.breaches(judge, coarser.envelope if coarser else None)
        return bool(found.any() and (found & ~envelope.steady_breaches(judge)).any())


def _scaled(plan: Plan, scale: float) -> Plan:
    settings = plan.settings._replace(max_steps=round(plan.settings.max_steps / scale))
    return plan._replace(step=plan.step * scale, settings=settings)


def _flow(model: SurgeModel) -> float:
    """The flow that an event stops; for a start, the run-out of the largest pump."""
    return model.stopped_flow or max((link.curve[-1][0] for link in model.pumps.links), default=0)


def _vessel_node(model: SurgeModel) -> str | None:
    """The delivery of the pumps, past any check valves, if they are one station."""
    steady, pumps = model.steady, np.array(model.event.trip)
    if not len(pumps := pumps[steady.flow[pumps] > 0]) or not model.event.one_station:
        return None
    node = steady.end[pumps[steady.flow[pumps].argmax()]]
    while len(on := np.flatnonzero((steady.start == node) & steady.is_check & (steady.flow > 0))):
        node = steady.end[on[0]]
    return None if steady.fixed[node] else str(steady.point.nodes["id"][node])
