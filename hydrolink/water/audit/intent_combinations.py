"""Whether a run covers what its patterns, time controls and rules do together after it ends."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.core.units import DAY
from hydrolink.water.audit.intent_reading import Action
from hydrolink.water.audit.intent_terms import Cycle

_MAX_SPAN_S = 366 * DAY
_MAX_SAMPLES = 20_000
_ANY = -2
"""The state of a link with no daily routine, after its last control: the model no longer says."""


class Load(NamedTuple):
    """A sum of cycles, each times its weight. The higher it is, the lower the pressures are."""

    terms: Sequence[tuple[Cycle, float]]
    tolerance: float

    def at(self, times: np.ndarray) -> np.ndarray:
        """Its value at each time, in tolerances."""
        values = (weight * cycle.at(times) for cycle, weight in self.terms)
        return sum(values, np.zeros(len(times))) / self.tolerance


class Schedule(NamedTuple):
    """The actions of a link on which only time acts, and one that it starts as, if any."""

    actions: Sequence[Action]
    initial: Action | None

    def switches(self, start_clock_s: int, end_s: int) -> Iterator[tuple[int, Action]]:
        """Each time at which a control or rule acts; those on the clock up to ``end_s``."""

        def moments(kind: str, time: float) -> Sequence[int]:
            daily = range(int(time - start_clock_s) % DAY, end_s + 1, DAY)
            return daily if kind == "clock" else [int(time)]

        for action in (each for each in self.actions if not each.by_rule):
            yield from ((time, action) for time in moments(*action.times[0]))
        if rules := [each for each in self.actions if each.by_rule]:
            # What a rule orders can change at each time that is named, just after, or at midnight.
            named = {("time", 0.0), *(time for each in self.actions for time in each.times)}
            named |= {(kind, 0) for kind, _ in named}
            for time in {at + after for each in named for at in moments(*each) for after in (0, 1)}:
                if due := [each for each in rules if each.is_due(time or 1, start_clock_s)]:
                    yield time, max(due, key=lambda each: each.condition[0])

    def at(self, times: np.ndarray, start_clock_s: int) -> np.ndarray:
        """A number for its state at each time."""
        states = [(action.status, action.setting) for action in self.actions]
        switches = sorted(self.switches(start_clock_s, times[-1]), key=lambda each: each[0])
        given = self.initial, *(action for _, action in switches)
        numbers = np.array([states.index((a.status, a.setting)) if a else -1 for a in given])
        return numbers[np.searchsorted([time for time, _ in switches], times, "right")]

    @property
    def is_daily(self) -> bool:
        """Whether anything acts by the clock."""
        return any(kind == "clock" for each in self.actions for kind, _ in each.times)

    @property
    def single_times(self) -> list[int]:
        """The times that come only once. A rule may act a second after its own."""
        times = ((kind, time + each.by_rule) for each in self.actions for kind, time in each.times)
        return [int(time) for kind, time in times if kind == "time"]


def schedules_of(actions: Sequence[Action], initial: Action | None) -> list[Schedule]:
    """The schedule of a link. If more than time acts on it, the hours of each of its rules."""
    if all(each.by_time_alone for each in actions):
        return [Schedule(actions, initial)]
    timed = {each.condition: each for each in actions if each.by_rule and each.times}
    hours = {"within": False, "outside": True}
    return [
        Schedule([rule._replace(status=name, otherwise=hours[name]) for name in hours], None)
        for rule in timed.values()
    ]


def missed_times(
    loads: Sequence[Load], schedules: Sequence[Schedule], duration_s: int, start_clock_s: int
) -> dict[int, int]:
    """The first later time that no time of the run stands for, by what the run lacks.

    0 is for the links' states alone. 1 is for those states with every load as high, and -1 as low.
    """
    cycles = [cycle for load in loads for cycle, _ in load.terms]
    if len(cycles) + len(schedules) < 2:
        return {}
    last = max((time for each in schedules for time in each.single_times), default=0)
    daily = any(each.is_daily for each in schedules)
    periods = [len(each.values) * each.step_s for each in cycles] + [DAY] * daily
    # A pattern that has one closing value after the run's whole days is not meant to repeat.
    closing = any(len(each.values) * each.step_s == duration_s + each.step_s for each in cycles)
    span = max(periods) if closing and duration_s and not duration_s % DAY else math.lcm(*periods)
    # Clock controls may not be in their daily routine until the second day.
    end = min(max(last, span - 1 + DAY * daily), _MAX_SPAN_S)
    if end <= duration_s:
        return {}
    moments = [[0], *([time for time, _ in s.switches(start_clock_s, end)] for s in schedules)]
    for step, offset in {(each.step_s, each.offset_s) for each in cycles}:
        moments.append(list(range(-offset % step, end + 1, step)))
    times = np.unique(np.concatenate(moments).astype(int))
    in_run = int(times.searchsorted(duration_s, "right"))
    times = times[: in_run + _MAX_SAMPLES]
    values = np.array([each.at(times) for each in loads]).reshape(-1, len(times))
    states = np.array([each.at(times, start_clock_s) for each in schedules]).reshape(-1, len(times))
    once = np.array([not each.is_daily for each in schedules], bool)
    states[np.ix_(once, times > max(last, duration_s))] = _ANY
    missed = {}
    for sign in (0, 1, -1):
        left = np.arange(in_run, len(times))
        for at in np.argsort(-sign * values[:, :in_run].sum(axis=0)):
            same = (states[:, left] == states[:, [at]]) | (states[:, left] == _ANY)
            milder = sign * (values[:, left] - values[:, [at]]) <= 1
            if not len(left := left[~(same.all(axis=0) & milder.all(axis=0))]):
                break
        else:
            missed[sign] = int(times[left[0]])
    return missed
