"""The finding: one rule, checked against one element, in one scenario."""

from __future__ import annotations

import enum
import functools
from collections import Counter
from collections.abc import Iterable
from typing import Literal, NamedTuple

ALL_SCENARIOS = "all"
"""The scenario of a finding that spans every scenario."""

NO_SCENARIO = "design"
"""The scenario of a finding that needs no simulation."""

NETWORK = ("network", "")
"""The element type and ID of a finding about the whole network."""

Bound = Literal["min", "max", ""]


class Status(enum.StrEnum):
    """The outcome of a check. Members are ordered from worst to best."""

    INCONCLUSIVE = "inconclusive"
    FAIL = "fail"
    WARN = "warn"
    NOT_EVALUATED = "not_evaluated"
    WAIVED = "waived"
    PASS = "pass"
    NOT_APPLICABLE = "not_applicable"

    @property
    def rank(self) -> int:
        """The position from worst to best: 0 for the worst status."""
        return _RANKS[self]


BREACHES = (Status.FAIL, Status.WARN)

_RANKS = {status: rank for rank, status in enumerate(Status)}


class Finding(NamedTuple):
    """The result of checking one rule on one element.

    ``margin`` is how far the value is inside the limit, in the rule's unit: negative when it is
    outside. ``bound`` says whether the limit is a minimum or a maximum. ``note`` gives the reason
    when there is no verdict, or else an assumption that the verdict depends on.
    """

    scenario: str
    rule: str
    clause: str
    element_type: str
    element_id: str
    status: Status
    value: float | None = None
    limit: float | None = None
    unit: str = ""
    margin: float | None = None
    bound: Bound = ""
    time_s: float | None = None
    note: str = ""

    @property
    def key(self) -> tuple[str, str, str, str]:
        """The fields that identify the same finding in another run."""
        return self.scenario, self.rule, self.element_type, self.element_id

    @property
    def severity(self) -> tuple[int, float]:
        """A sort key that puts the worst findings of a rule first."""
        return self.status.rank, self.margin or 0.0


def worst(statuses: Iterable[Status]) -> Status:
    """The status of a group. A group in which nothing was checked is not a pass."""
    return min(set(statuses), key=_RANKS.__getitem__, default=Status.NOT_EVALUATED)


@functools.singledispatch
def count(findings: Iterable[Finding]) -> dict[str, int]:
    """How many findings have each status, worst first."""
    tally = Counter(finding.status for finding in findings)
    return {status.value: tally[status] for status in Status}


def by_rule(findings: Iterable[Finding]) -> dict[str, list[Finding]]:
    """Findings grouped by rule, with the worst rules, and the worst findings of each, first."""
    groups: dict[str, list[Finding]] = {}
    for finding in sorted(findings, key=lambda finding: finding.severity):
        groups.setdefault(finding.rule, []).append(finding)
    return groups
