"""Reading from an open project what varies in time: patterns, controls and rules."""

from __future__ import annotations

import ctypes
import operator
from collections.abc import Iterator
from typing import Any, Literal, NamedTuple

import numpy as np

from hydrolink.core.units import DAY
from hydrolink.engines.epanet.codes import GPV, LINK_TYPES, NODE_TYPES, Count, Link, Time
from hydrolink.engines.epanet.toolkit import Kind, Project
from hydrolink.engines.inp import InpFile
from hydrolink.water.audit.intent_terms import Cycle

_INT, _FLOAT = ctypes.c_int, ctypes.c_double
_CONTROL_CLOCKS = {2: "time", 3: "clock"}
_RULE_CLOCKS = {9: "time", 10: "clock"}
_RULE_STATUS = {1: "open", 2: "closed"}
_RELATIONS = operator.eq, operator.ne, operator.le, operator.ge, operator.lt, operator.gt
_OR = 3
_HEAD_PATTERN = 2
_NEWER = "EPANET 2.3"


class Action(NamedTuple):
    """What a control or a rule does to a link: a ``status``, or a setting in the file's units.

    ``times`` are its conditions on the ``time`` of the run or on the ``clock``, in seconds.
    ``condition`` holds all its conditions, as the engine numbers them; a rule's begin with its
    priority. ``otherwise`` marks an action of a rule's ELSE.
    """

    link: int
    status: str
    setting: float | None
    by_rule: bool
    times: tuple[tuple[str, float], ...]
    condition: tuple[float, ...]
    otherwise: bool = False

    @property
    def premises(self) -> list[tuple[float, ...]]:
        """The conditions of its rule."""
        return [self.condition[at : at + 7] for at in range(1, len(self.condition), 7)]

    @property
    def by_time_alone(self) -> bool:
        """Whether it has no condition but times."""
        return len(self.times) == (len(self.premises) if self.by_rule else 1)

    @property
    def scheduled(self) -> bool:
        """Whether the THEN of a rule orders it by time alone."""
        return self.by_rule and self.by_time_alone and not self.otherwise

    def is_due(self, time_s: int, start_clock_s: int) -> bool:
        """Whether its rule's conditions on time call for it. OR binds more tightly than AND."""
        now = {"time": time_s, "clock": (time_s + start_clock_s) % DAY}
        groups: list[list[bool]] = [[]]
        for joined_by, _, _, variable, relation, _, value in self.premises:
            groups += [] if joined_by == _OR else [[]]
            if kind := _RULE_CLOCKS.get(int(variable)):
                groups[-1].append(_RELATIONS[int(relation)](now[kind], int(value)))
        return all(any(group) for group in groups if group) != self.otherwise


def name_of(project: Project, kind: Kind, number: int) -> tuple[str, str]:
    """An element's type and ID."""
    kinds = LINK_TYPES if kind == "link" else NODE_TYPES
    return kinds[project.get(f"get{kind}type", _INT, int(number) + 1)], project.id_of(kind, number)


def cycles(project: Project, kind: Kind, numbers: np.ndarray) -> dict[int, Cycle]:
    """The head patterns of reservoirs, or the speed patterns of pumps, where they have one."""
    code: Any = _HEAD_PATTERN if kind == "node" else Link.SPEED_PATTERN
    timing = project.time(Time.PATTERN_STEP), project.time(Time.PATTERN_START)
    found = {}
    for number in numbers.tolist():
        if pattern := round(project.value(kind, code, number)):
            periods = range(1, project.get("getpatternlen", _INT, pattern) + 1)
            values = [project.get("getpatternvalue", _FLOAT, pattern, at) for at in periods]
            found[number] = Cycle(values, *timing)
    return found


def actions(project: Project) -> list[Action]:
    """All that the controls and rules in force can do."""
    return [*_of_controls(project), *_of_rules(project)]


def _enabled(project: Project, what: Literal["control", "rule"], count: Count) -> list[int]:
    return [index for index in range(1, project.count(count) + 1) if project.enabled(what, index)]


def _of_controls(project: Project) -> Iterator[Action]:
    # For OPEN and CLOSED, EPANET 2.2 shows settings of 1 and 0, and 2.3 huge ones.
    statuses = {1e10: "open", -1e10: "closed"}
    if project.version < _NEWER:
        statuses = {1: "open", 0: "closed"}
    for at, index in enumerate(_enabled(project, "control", Count.CONTROLS)):
        kind, link, setting, node, level = project.get_several("getcontrol", "iidid", index)
        times = ((_CONTROL_CLOCKS[kind], level),) if kind in _CONTROL_CLOCKS else ()
        status = statuses.get(setting, "")
        if (link_type := project.get("getlinktype", _INT, link)) == GPV:
            # EPANET shows the number of the valve's curve, whatever the control says.
            rows = (row.tokens for row in InpFile.of(project.model).rows("CONTROLS"))
            status = [row[2].lower() for row in rows if row[-1].upper() != "DISABLED"][at]
        elif LINK_TYPES[link_type] != "valve":
            status = "closed" if setting <= 0 else "open" if setting in (1, 1e10) else ""
        setting = None if status else setting
        yield Action(link - 1, status, setting, False, times, (kind, node, level))


def _of_rules(project: Project) -> Iterator[Action]:
    for rule in _enabled(project, "rule", Count.RULES):
        count, *branches, priority = project.get_several("getrule", "iiid", rule)
        premises = [
            project.get_several("getpremise", "iiiiiid", rule, at + 1) for at in range(count)
        ]
        times = tuple((_RULE_CLOCKS[p[3]], p[6]) for p in premises if p[3] in _RULE_CLOCKS)
        condition = (priority, *(value for premise in premises for value in premise))
        for branch, size in zip(("getthenaction", "getelseaction"), branches, strict=True):
            otherwise = branch == "getelseaction"
            for at in range(size):
                link, code, setting = project.get_several(branch, "iid", rule, at + 1)
                kind = LINK_TYPES[project.get("getlinktype", _INT, link)]
                status = _RULE_STATUS.get(code, "closed" if kind != "valve" and not setting else "")
                if status or abs(setting) < 1e10:
                    setting = None if status or kind == "pipe" else setting
                    yield Action(link - 1, status, setting, True, times, condition, otherwise)
