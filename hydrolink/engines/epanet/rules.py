"""A model's [RULES], applied to one instant.

EPANET looks at its rules only between one time step and the next, so in a single solve they never
act. They are evaluated here as it does, with its tolerance and priorities.
"""

from __future__ import annotations

import functools
import math
import operator
from collections.abc import Callable, Collection
from enum import IntEnum
from typing import NamedTuple

import numpy as np

from hydrolink.core.units import DAY
from hydrolink.engines.epanet.codes import Count, Link, Node, State, Time
from hydrolink.engines.epanet.inventory import system_demand
from hydrolink.engines.epanet.toolkit import Project

_OR, _SYSTEM = 3, 8
_IS_OPEN, _IS_CLOSED, _IS_ACTIVE = 1, 2, 3
_NO_SETTING = -1e10
_TOLERANCE = 1e-3
_EXACT = operator.eq, operator.ne, operator.le, operator.ge, operator.lt, operator.gt
_TOLERANT: tuple[Callable[[float], bool], ...] = (
    lambda over: abs(over) <= _TOLERANCE,
    lambda over: abs(over) >= _TOLERANCE,
    lambda over: over <= -_TOLERANCE,
    lambda over: over >= _TOLERANCE,
    lambda over: over <= _TOLERANCE,
    lambda over: over >= -_TOLERANCE,
)


class _Variable(IntEnum):
    DEMAND = 0
    HEAD = 1
    GRADE = 2
    LEVEL = 3
    PRESSURE = 4
    FLOW = 5
    STATUS = 6
    SETTING = 7
    TIME = 9
    CLOCK_TIME = 10
    FILL_TIME = 11
    DRAIN_TIME = 12


class _Premise(NamedTuple):
    joined_by: int
    subject: int
    position: int
    variable: int
    relation: int
    status: int
    value: float


class _Action(NamedTuple):
    position: int
    status: int
    setting: float


class _Rule(NamedTuple):
    premises: list[_Premise]
    then: list[_Action]
    otherwise: list[_Action]
    priority: float
    enabled: bool


class Change(NamedTuple):
    """A link's setting after a rule and before it; 1 and 0 for open and closed."""

    link: int
    after: float
    before: float


class Rules:
    """The rules of an open project, and the ``links`` that they control.

    ``added_demand`` is what has been added to the model's demands, in the file's units.
    """

    def __init__(self, project: Project) -> None:
        self._project = project
        self._rules = [self._read(index + 1) for index in range(project.count(Count.RULES))]
        driven = {each.position - 1 for rule in self._rules for each in rule.then + rule.otherwise}
        self.links = np.array(sorted(driven), dtype=int)
        self.added_demand = 0.0
        self._start_clock = project.time(Time.START_CLOCK)
        self._readers = [project.reader("link", c, self.links) for c in (Link.STATE, Link.SETTING)]
        self._system_demand = functools.cache(functools.partial(system_demand, project))

    def _read(self, index: int) -> _Rule:
        get = self._project.get_several
        premises, then, otherwise, priority = get("getrule", "iiid", index)
        return _Rule(
            [_Premise(*get("getpremise", "iiiiiid", index, n + 1)) for n in range(premises)],
            [_Action(*get("getthenaction", "iid", index, n + 1)) for n in range(then)],
            [_Action(*get("getelseaction", "iid", index, n + 1)) for n in range(otherwise)],
            priority,
            self._project.enabled("rule", index),
        )

    def states(self) -> bytes:
        """The state and setting of the driven links, to compare with those of another solve."""
        return b"".join(read().tobytes() for read in self._readers) if self._rules else b""

    def time_premises(self, time_s: int) -> list[bool]:
        """Whether each premise on the time or the clock holds, in the file's order."""
        timed = _Variable.TIME, _Variable.CLOCK_TIME
        premises = (each for rule in self._rules for each in rule.premises)
        return [self._holds(each, time_s) for each in premises if each.variable in timed]

    def act(self, time_s: int, held: Collection[int] = ()) -> list[Change]:
        """Take the actions that the latest solution calls for, on all but the ``held`` links."""
        chosen: dict[int, tuple[float, _Action]] = {}
        for rule in self._rules:
            if not rule.enabled:
                continue
            for action in rule.then if self._fires(rule, time_s) else rule.otherwise:
                link = action.position - 1
                if link not in chosen or rule.priority > chosen[link][0]:
                    chosen[link] = rule.priority, action
        taken = (self._take(link, each) for link, (_, each) in chosen.items() if link not in held)
        return [change for change in taken if change]

    def _take(self, link: int, action: _Action) -> Change | None:
        project = self._project
        is_open = bool(project.value("link", Link.STATUS, link))
        if action.status == (_IS_CLOSED if is_open else _IS_OPEN):
            project.set("link", Link.STATUS, link, not is_open)
            return Change(link, float(not is_open), float(is_open))
        if action.setting == _NO_SETTING:
            return None
        setting = project.value("link", Link.SETTING, link)
        if abs(setting - action.setting) <= _TOLERANCE:
            # A valve that is fixed open or closed shows a setting of zero, too.
            is_valve = project.value("link", Link.DIAMETER, link) > 0
            if action.setting or not is_valve or self._status(link) == _IS_ACTIVE:
                return None
        project.set("link", Link.SETTING, link, action.setting)
        return Change(link, action.setting, setting)

    def _fires(self, rule: _Rule, time_s: int) -> bool:
        """OR binds more tightly than AND."""
        holds = True
        for premise in rule.premises:
            if premise.joined_by == _OR:
                holds = holds or self._holds(premise, time_s)
            elif not holds:
                return False
            else:
                holds = self._holds(premise, time_s)
        return holds

    def _holds(self, premise: _Premise, time_s: int) -> bool:
        if premise.variable in (_Variable.TIME, _Variable.CLOCK_TIME):
            # EPANET first looks at its rules just after time zero.
            now = max(time_s, 1)
            if premise.variable == _Variable.CLOCK_TIME:
                now = (now + self._start_clock) % DAY
            return bool(_EXACT[premise.relation](now, int(premise.value)))
        if premise.status > 0:
            found = self._status(premise.position - 1)
            return premise.relation < 2 and bool(_EXACT[premise.relation](found, premise.status))
        return _TOLERANT[premise.relation](self._value(premise, time_s) - premise.value)

    def _status(self, link: int) -> int:
        if not self._project.value("link", Link.STATUS, link):
            return _IS_CLOSED
        active = self._project.value("link", Link.STATE, link) == State.ACTIVE
        return _IS_ACTIVE if active else _IS_OPEN

    def _value(self, premise: _Premise, time_s: int) -> float:
        """In the file's units; NaN, which meets no condition, if there is none."""
        if premise.subject == _SYSTEM:
            return self._system_demand(time_s) + self.added_demand
        read = _VALUES.get(premise.variable)
        return read(self._project, premise.position - 1) if read else math.nan


def _node(code: Node) -> Callable[[Project, int], float]:
    return lambda project, node: project.value("node", code, node)


def _level(project: Project, node: int) -> float:
    return project.value("node", Node.HEAD, node) - project.value("node", Node.ELEVATION, node)


def _seconds_to(limit: Node, sign: int, project: Project, tank: int) -> float:
    inflow = project.value("node", Node.DEMAND, tank) * project.units.flow_l_s / 1000
    room = project.value("node", limit, tank) - project.value("node", Node.TANK_VOLUME, tank)
    return room * project.units.length_m**3 / inflow if sign * inflow > 1e-8 else math.nan


_VALUES: dict[int, Callable[[Project, int], float]] = {
    _Variable.DEMAND: _node(Node.DEMAND),
    _Variable.HEAD: _node(Node.HEAD),
    _Variable.GRADE: _node(Node.HEAD),
    _Variable.LEVEL: _level,
    _Variable.PRESSURE: _node(Node.PRESSURE),
    _Variable.FLOW: lambda project, link: abs(project.value("link", Link.FLOW, link)),
    _Variable.SETTING: lambda project, link: project.value("link", Link.SETTING, link),
    _Variable.FILL_TIME: functools.partial(_seconds_to, Node.MAX_VOLUME, 1),
    _Variable.DRAIN_TIME: functools.partial(_seconds_to, Node.MIN_VOLUME, -1),
}
