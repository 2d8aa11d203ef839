"""Running the events in parallel: a first run, then finer steps and other assumptions."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator, Sequence
from dataclasses import dataclass, field, replace
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.surge.envelope import Envelope
from hydrolink.analyses.surge.keys import NetworkSurgeKeys, NodeVessel
from hydrolink.analyses.surge.model import SurgeModel
from hydrolink.analyses.surge.protection import Fitted, fitted
from hydrolink.core.findings import Status
from hydrolink.core.numerics.graph import distances
from hydrolink.core.tasks import Failure, Runner, Task
from hydrolink.core.text import Text
from hydrolink.engines.transient.devices import AirValve, SurgeTank
from hydrolink.engines.transient.network import Network
from hydrolink.engines.transient.solver import Settings, Transient, simulate_network
from hydrolink.rules.judge import Judge

_UPDATES_A_SECOND = 2e6
"""Cell updates in each simulated second. A large network gets a longer step to stay within it."""

_FEW_CELLS = 500
_STEPS_S = 0.001, 0.005
_LONGEST_S = 1200
_PATIENCE_S = 20
_USUAL_UPDATES = 1e9
_MAX_UPDATES, _MAX_CELLS = 1e11, 2e6
_HALVINGS = 3


class Plan(NamedTuple):
    """One simulation to run."""

    model: SurgeModel
    network: Network
    devices: list[Fitted]
    step: float
    settings: Settings

    @property
    def vessels(self) -> list[NodeVessel]:
        """The keys of its air vessels."""
        return [keys for keys, _ in self.devices if isinstance(keys, NodeVessel)]


class Trial(NamedTuple):
    """One simulation that was run."""

    plan: Plan
    transient: Transient
    envelope: Envelope

    @property
    def volumes(self) -> list[tuple[Fitted, np.ndarray]]:
        """Each device of the protection, with its volume in time."""
        own = self.transient.volumes[: len(self.plan.devices)]
        return list(zip(self.plan.devices, own, strict=True))

    def vessel_water(self) -> list[tuple[str, float]]:
        """The node of each vessel, and the minimum share of it that holds water, %."""
        return [
            (keys.node, 100 * (1 - air.max() / keys.volume_m3))
            for (keys, _), air in self.volumes
            if isinstance(keys, NodeVessel) and keys.volume_m3
        ]

    def tank_water(self) -> list[tuple[str, float]]:
        """The node of each surge tank, and the minimum depth in it."""
        level = self.plan.network.nodes.level
        return [
            (keys.node, tank.steady_head - given.max() / tank.area - level[int(tank.at)])
            for (keys, tank), given in self.volumes
            if isinstance(tank, SurgeTank)
        ]

    @property
    def broken(self) -> Text | None:
        """Why its later heads are only indicative, if they are."""
        if self.transient.cavity:
            return Text("the water column separates")
        if any(water < 0 for _, water in self.vessel_water()):
            return Text("the air vessel empties")
        if any(depth < 0 for _, depth in self.tank_water()):
            return Text("the surge tank empties")
        return None


@dataclass
class Outcome:
    """All the runs of an event. ``trial`` has the finest step, and ``coarser`` the one before.

    ``others`` are the runs with other assumptions, each with its description. ``advice`` is what
    would make the event pass.
    """

    trial: Trial
    coarser: Trial | None = None
    others: list[tuple[Text, Trial | Failure]] = field(default_factory=list)
    advice: Text | None = None

    def refine(self, finer: Trial, ran_to_its_end: bool) -> None:
        """Take a finer run. If the first run chose its own duration, keep its ``over``."""
        if ran_to_its_end:
            over = self.trial.transient.over
            finer = finer._replace(transient=replace(finer.transient, over=over))
        self.coarser, self.trial = self.trial, finer

    @property
    def model(self) -> SurgeModel:
        """What was simulated."""
        return self.trial.plan.model

    @property
    def shift(self) -> float | None:
        """How far the envelope moved on the last halving of the step, in per cent of its width."""
        return self.coarser.envelope.shift(self.trial.envelope) if self.coarser else None

    @property
    def unreliable_reason(self) -> Text | None:
        """Why its heads cannot show that a rule is met."""
        if self.trial.broken or self.trial.transient.over:
            return self.trial.broken
        time = self.trial.transient.times[-1]
        return Text(
            "the transient lasts longer than {time:.1f} s, so give a longer duration_s", time=time
        )


class Trials:
    """Runs the transients of one scenario. ``judge`` says which rules apply in it."""

    def __init__(self, keys: NetworkSurgeKeys, runner: Runner, judge: Judge) -> None:
        self.keys, self.runner, self.judge, self.pack = keys, runner, judge, judge.pack

    def plan(self, model: SurgeModel, vessels: Sequence[NodeVessel], **settings: object) -> Plan:
        """An event's first run, which lasts until the worst is over unless it has a duration."""
        devices = fitted(self.keys, vessels, model.steady, self.pack)
        network = model.network._replace(devices=[*(d for _, d in devices), *model.network.devices])
        travel = _travel_time(network)
        step = max(math.sqrt(travel / _UPDATES_A_SECOND), np.clip(travel / _FEW_CELLS, *_STEPS_S))
        step = self.keys.time_step_s or float(f"{step:.1e}")
        updates = travel / step**2 * (self.keys.duration_s or _PATIENCE_S)
        if travel / step > _MAX_CELLS or updates > _MAX_UPDATES:
            cause = f"a step of {step:g} s needs {travel / step:,.0f} cells, too many for this run"
            raise self.keys.error(cause, "Lengthen the step, or leave it out.", "time_step_s")
        lasts = max(model.event.closing_time or 0, model.event.starting_time or 0)
        patience = max(_PATIENCE_S, 6 * _time_to_furthest(network, model.origins))
        longest = min(_LONGEST_S, _USUAL_UPDATES * step**2 / max(travel, step))
        steps = round((lasts + max(longest, 2 * patience)) / step)
        vapour = self.pack.value("surge.vapour_pressure_m")
        own = Settings(patience, steps, vapour, self.keys.duration_s, still=0.01, still_share=0.01)
        return Plan(model, network, devices, step, own._replace(**settings))  # type: ignore[arg-type]

    def run(self, plans: Sequence[Plan], title: str = "") -> Iterator[Trial | Failure]:
        """Simulate the plans in parallel."""
        tasks = [
            Task(plan.model.event.name, simulate_network, (plan.network, plan.step, plan.settings))
            for plan in plans
        ]
        for plan, found in zip(plans, self.runner.run(tasks, title), strict=True):
            if isinstance(found, Failure):
                yield found
            else:
                envelope = Envelope(plan.model, plan.network, plan.step, found, self.pack)
                yield Trial(plan, found, envelope)

    def confirmed(self, first: Sequence[Trial], title: str) -> list[Outcome | Failure]:
        """Run each event on half its step, and halve it again while its envelope changes."""
        outcomes: list[Outcome | Failure] = [Outcome(trial) for trial in first]
        others = [list(self._variations(trial)) for trial in first]
        for halving in range(_HALVINGS):
            to_refine = [
                (number, each)
                for number, each in enumerate(outcomes)
                if isinstance(each, Outcome) and (not halving or self._worth_halving(each))
            ]
            plans = [self.finer(each.trial) for _, each in to_refine]
            plans += [plan for own in others for _, plan in own if not halving]
            found = iter(list(self.run(plans, title)))
            for (number, each), finer in zip(to_refine, found, strict=False):
                if isinstance(finer, Failure):
                    outcomes[number] = finer
                else:
                    each.refine(finer, ran_to_its_end=not self.keys.duration_s)
            for number, each in to_refine if not halving else ():
                each.others = [(name, next(found)) for name, _ in others[number]]
        return outcomes

    def finer(self, trial: Trial) -> Plan:
        """The same run on half its step, which also records the heads at its worst nodes."""
        plan, envelope = trial.plan, trial.envelope
        count, ids = envelope.node_count, plan.model.steady.point.nodes["id"].tolist()
        rise = envelope.highest(envelope.high - envelope.steady)[:count]
        pressure = envelope.lowest(envelope.low - envelope.level)[:count]
        lowest = np.where(plan.model.steady.fixed, np.inf, pressure)
        origins = [node for node in plan.model.origins if not plan.network.nodes.fixed[node]]
        watched = [*origins[:1], int(np.nanargmax(rise)), int(np.nanargmin(lowest))]
        watched = list(dict.fromkeys([*watched, *map(ids.index, self.keys.watch)]))
        settings = plan.settings._replace(duration=trial.transient.times[-1], watched=watched)
        return plan._replace(step=plan.step / 2, settings=settings)

    def _worth_halving(self, outcome: Outcome) -> bool:
        plan, judge = outcome.trial.plan, Judge(self.pack, case=self.judge.case)
        judge.check("surge.time_step", "", "", outcome.shift)
        updates = 4 * outcome.trial.transient.steps * _travel_time(plan.network) / plan.step
        moves = any(finding.status is not Status.PASS for finding in judge.findings)
        return moves and not outcome.trial.broken and updates < _USUAL_UPDATES

    def _variations(self, trial: Trial) -> Iterator[tuple[Text, Plan]]:
        """The event at each end of the ranges of what was assumed, unless nothing can pass."""
        plan, model = trial.plan, trial.plan.model
        if trial.broken:
            return
        speeds = model.walls.speed[:, model.pipe_links]
        rows = {0: Text("the same wave speeds")}
        if (speeds != speeds[0]).any():
            rows = {1: Text("lower wave speeds"), 2: Text("higher wave speeds")}
        factors = {1.0: Text("the same inertia")}
        if model.pumps.estimated:
            spread = self.pack.value("surge.inertia_spread_factor")
            factors = {1 / spread: Text("less inertia"), spread: Text("more inertia")}
        for row, factor in itertools.product(rows, factors):
            if row or factor != 1:
                links = list(model.network.links)
                for pump in model.pumps.estimated:
                    run_down = factor * (links[pump].run_down or 0)
                    links[pump] = links[pump]._replace(run_down=run_down)
                pipes = model.network.pipes._replace(wave_speed=speeds[row])
                other = model._replace(network=model.network._replace(pipes=pipes, links=links))
                name = Text("{speeds} and {inertia}", speeds=rows[row], inertia=factors[factor])
                alone = factors[factor] if not row else rows[row] if factor == 1 else name
                yield alone, self.plan(other, plan.vessels)
        if any(isinstance(device, AirValve) and air.any() for (_, device), air in trial.volumes):
            undamped = plan._replace(settings=plan.settings._replace(damped=False))
            yield Text("the spikes of the air valves not damped"), undamped


def _travel_time(network: Network) -> float:
    """The time that a wave takes to cross every pipe, one after another."""
    return float((network.pipes.length / network.pipes.wave_speed).sum())


def _time_to_furthest(network: Network, origins: Sequence[int]) -> float:
    """The time that a wave takes from the event to the furthest node."""
    pipes, links = network.pipes, network.links
    starts = np.append(pipes.start, [link.start for link in links]).astype(int)
    ends = np.append(pipes.end, [link.end for link in links]).astype(int)
    times = np.append(pipes.length / pipes.wave_speed, np.zeros(len(links)))
    if not origins:
        return 0.0
    found = distances(len(network.nodes.head), starts, ends, times, np.array(origins)).min(axis=0)
    return float(found[np.isfinite(found)].max())
