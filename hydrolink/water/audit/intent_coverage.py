"""Whether a run covers the extremes of everything that varies over time in its model."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, clock
from hydrolink.engines.epanet.codes import Link, Node, State, Time
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Kind, Project
from hydrolink.water.audit.intent_changes import Devices
from hydrolink.water.audit.intent_combinations import Load, missed_times, schedules_of
from hydrolink.water.audit.intent_reading import Action, actions, cycles, name_of
from hydrolink.water.audit.intent_terms import Demands

TEST = "intent.coverage", Text("The run covers the model's variations over time")

_DEMAND = 0.01
"""The part of a demand, or of their total, that a run may miss."""
_SEPARATE_PEAKS = 0.05
"""Peaks that the run misses bear on the whole network if they add up to this part of the total."""
_HEAD_M = 0.05
_SPEED = 0.001
_MAX_SAMPLES = 20_000_000

# The rules that what is left out cannot make worse.
_ALWAYS = ("water.convergence", "water.velocity_min", "water.main_velocity_min")
IF_PRESSURES_FALL = (*_ALWAYS, "water.pressure_max", "water.disconnected")
_IF_PRESSURES_RISE = (
    *_ALWAYS,
    *("water.disconnected", "water.pressure_min", "water.pressure_negative", "water.undelivered"),
    "water.tank_*",
)
_IF_DEMAND_FALLS = (*_IF_PRESSURES_RISE, "water.velocity_max", "water.valve_*", "surge.screen")


class Coverage:
    """Follows a run, and then says what it has left out."""

    def __init__(self, project: Project, demands: Demands, devices: Devices) -> None:
        self._project, self._demands, self._devices = project, demands, devices
        self._times: list[int] = []
        self._duration = project.time(Time.DURATION)
        self._start_clock = project.time(Time.START_CLOCK)
        # A rule may also fall between two rule steps, be overridden, or never be true.
        self._actions = actions(project)
        self._initial: dict[int, Action] = {}
        late = [each for each in self._actions if each.scheduled or self._out_of_reach(each)]
        # A schedule repeats a few states many times, and the first of each will do.
        first: dict[tuple[int, str, float | None], Action] = {}
        for action in late:
            first.setdefault((action.link, action.status, action.setting), action)
        self._unseen = list(first.values())
        self._is_valve = set(devices.valves.tolist())

    def _out_of_reach(self, action: Action) -> bool:
        """Whether it depends on a time that the run does not reach."""
        start, end = self._start_clock, self._duration
        for kind, time in action.times:
            if kind == "clock" and action.by_rule:
                time = DAY
            elif kind == "clock":
                time = (time - start) % DAY
            if time > end or (action.by_rule and not end):
                return True
        return False

    def step(self, time_s: int, now: Snapshot) -> None:
        """Look at the state after a solve."""
        if not self._times:
            self._initial = {a.link: a for a in self._actions if a.times and self._in_force(a, now)}
        self._times.append(time_s)
        self._unseen = [action for action in self._unseen if not self._in_force(action, now)]

    def _in_force(self, action: Action, now: Snapshot) -> bool:
        closed = now.state[action.link] == State.CLOSED
        if action.status == "closed":
            return bool(closed)
        setting = self._project.value("link", Link.SETTING, action.link)
        if action.setting is not None:
            return math.isclose(setting, action.setting, rel_tol=1e-6)
        regulates = action.link in self._is_valve and now.state[action.link] == State.ACTIVE
        return not closed and not regulates

    def entries(self) -> list[AuditEntry]:
        """An entry for each kind of thing that is left out, or one that passes."""
        if not self._times or self._times[-1] < self._duration:
            return []
        demand = list(self._demand())
        gaps = [entry for entry in demand if entry.withholds]
        gaps += [*self._heads(), *self._links()]
        for entry in self._combinations():
            spared = (set(gap.except_rules) for gap in gaps if gap.elements is None)
            if not any(rules <= set(entry.except_rules) for rules in spared):
                gaps.append(entry)
        return gaps or demand[:1]

    def _combinations(self) -> Iterator[AuditEntry]:
        project, demands = self._project, self._demands
        speeds = cycles(project, "link", self._devices.pumps)
        loads = [Load([(pattern, -1)], _SPEED) for pattern in speeds.values()]
        for node, pattern in cycles(project, "node", self._devices.reservoirs).items():
            head = project.value("node", Node.ELEVATION, node) * project.units.length_m
            loads.append(Load([(pattern, -head)], _HEAD_M))
        flows = np.bincount(demands.cycle, demands.flow_l_s, len(demands.cycles))
        terms = [
            (c, q) for c, q in zip(demands.cycles, flows, strict=True) if q and np.ptp(c.values)
        ]
        peaks = np.maximum.reduceat(abs(demands.values), demands.start)
        loads.append(Load(terms, _DEMAND * max(float(abs(flows) @ peaks), 1e-6)))
        by_link: dict[int, list[Action]] = {}
        for action in self._actions:
            by_link.setdefault(action.link, []).append(action)
        schedules = [
            schedule
            for link, own in by_link.items()
            if link not in speeds
            for schedule in schedules_of(own, self._initial.get(link))
        ]
        spared = {0: _ALWAYS[:1], 1: IF_PRESSURES_FALL, -1: _IF_DEMAND_FALLS}
        for sign, time in missed_times(loads, schedules, self._duration, self._start_clock).items():
            note = Text(
                "the run does not cover what the patterns and time controls do together at {time}: "
                "it ends at {end}",
                time=clock(time),
                end=clock(self._duration),
            )
            entry = AuditEntry(*TEST, AuditStatus.NOT_COVERED, "network", "", time, self._duration)
            yield entry._replace(unit="s", time_s=time, note=note, except_rules=spared[sign])

    def _gap(
        self, kind: Kind, number: int, figures: tuple[float, float, str], note: Text
    ) -> AuditEntry:
        entry = AuditEntry(*TEST, AuditStatus.NOT_COVERED, *name_of(self._project, kind, number))
        asked, found, unit = figures
        return entry._replace(
            asked=asked, found=found, unit=unit, note=note, except_rules=_ALWAYS[:1]
        )

    def _demand(self) -> Iterator[AuditEntry]:
        demands = self._demands
        weights = np.bincount(demands.cycle, demands.flow_l_s, len(demands.length))
        used = np.bincount(demands.cycle, abs(demands.flow_l_s), len(weights)) > 0
        seen = np.zeros(len(demands.values), bool)
        totals = []
        for time in self._times:
            totals.append(float(weights @ demands.factors(time)))
            seen[demands.places(time)] = True
        if seen[np.repeat(used, demands.length)].all():
            yield AuditEntry(
                *TEST, AuditStatus.PASS, "network", "", max(totals), max(totals), "l/s"
            )
            return
        step = int(demands.step_s[used].min())
        span = min(int((demands.length * demands.step_s)[used].max()), 366 * DAY)
        times = range(0, span, max(step, span * len(weights) // _MAX_SAMPLES))
        every = np.array([weights @ demands.factors(time) for time in times])
        for sign, spared in ((1, IF_PRESSURES_FALL), (-1, _IF_DEMAND_FALLS)):
            in_model, in_run = self._extremes(sign, seen)
            at, found = int((sign * every).argmax()), sign * max(sign * each for each in totals)
            scale = max(abs(in_run).sum(), 1e-6)
            missed = sign * (in_model - in_run)
            entry = AuditEntry(*TEST, AuditStatus.PASS, "network", "", every[at], found, "l/s")
            entry = entry._replace(time_s=times[at], except_rules=spared)
            if sign * (every[at] - found) > _DEMAND * scale:
                note = Text(
                    "the run does not cover the total demand of {asked:.4g} l/s at {time}: it "
                    "reaches {found:.4g} l/s",
                    asked=every[at],
                    time=clock(times[at]),
                    found=found,
                )
                entry = entry._replace(status=AuditStatus.NOT_COVERED, note=note)
            elif (nodes := np.flatnonzero(missed > _DEMAND * abs(in_run) + 1e-6)).size:
                worst = int(missed.argmax())
                entry = self._node_gap(worst, in_model[worst], in_run[worst])
                ids = self._project.ids("node", demands.count)
                local = missed.sum() < _SEPARATE_PEAKS * scale
                touched = frozenset(ids[node] for node in nodes) if local else None
                entry = entry._replace(elements=touched, except_rules=spared)
            yield entry

    def _extremes(self, sign: int, seen: np.ndarray) -> Iterator[np.ndarray]:
        """The sum of the highest, or the lowest, of each node's demands: ever, and in the run."""
        demands = self._demands
        for values in (demands.values, np.where(seen, demands.values, np.nan)):
            high, low = (
                f.reduceat(values, demands.start)[demands.cycle] for f in (np.fmax, np.fmin)
            )
            yield demands.by_node(
                demands.flow_l_s * np.where(sign * demands.flow_l_s > 0, high, low)
            )

    def _node_gap(self, node: int, asked: float, found: float) -> AuditEntry:
        note = Text(
            "the run does not cover the demand of {asked:.4g} l/s at {element}: it reaches "
            "{found:.4g} l/s",
            asked=asked,
            element=name_of(self._project, "node", node)[1],
            found=found,
        )
        return self._gap("node", node, (asked, found, "l/s"), note)

    def _heads(self) -> Iterator[AuditEntry]:
        project, times = self._project, np.array(self._times)
        patterns = cycles(project, "node", self._devices.reservoirs)
        for pick, spared in ((np.min, IF_PRESSURES_FALL), (np.max, _IF_PRESSURES_RISE)):
            heads = []
            for node, pattern in patterns.items():
                base = project.value("node", Node.ELEVATION, node) * project.units.length_m
                asked, found = pick(base * np.array(pattern.values)), pick(base * pattern.at(times))
                heads.append((abs(asked - found), node, asked, found))
            if heads and max(heads)[0] > _HEAD_M:
                _, node, asked, found = max(heads)
                note = Text(
                    "the run does not cover the level of {asked:.2f} m at {element}: it reaches "
                    "{found:.2f} m",
                    asked=asked,
                    element=name_of(project, "node", node)[1],
                    found=found,
                )
                yield self._gap("node", node, (asked, found, "m"), note)._replace(
                    except_rules=spared
                )

    def _links(self) -> list[AuditEntry]:
        """The first pump speed, or action of a control or rule, that the run never has."""
        project, times = self._project, np.array(self._times)
        for pump, pattern in cycles(project, "link", self._devices.pumps).items():
            for pick in (np.min, np.max):
                asked, found = float(pick(pattern.values)), float(pick(pattern.at(times)))
                if abs(asked - found) > _SPEED:
                    note = Text(
                        "the run does not cover the speed of {asked:g} at {element}: it reaches "
                        "{found:g}",
                        asked=asked,
                        element=name_of(project, "link", pump)[1],
                        found=found,
                    )
                    return [self._gap("link", pump, (asked, found, ""), note)]
        if self._unseen:
            action = self._unseen[0]
            link, time = action.link, action.times[0][1]
            note = Text(
                "the run does not cover what a control or rule does to {element} at {time}: it "
                "ends at {end}",
                element=name_of(project, "link", link)[1],
                time=clock(time),
                end=clock(self._duration),
            )
            if not self._out_of_reach(action):
                note = Text(
                    "what a rule orders for {element} at {time} never takes effect in the run",
                    element=name_of(project, "link", link)[1],
                    time=clock(time),
                )
            return [self._gap("link", link, (time, self._duration, "s"), note)]
        return []
