"""The audit of a run: was it simulated as asked, and are its results physically possible?"""

from __future__ import annotations

import enum
import fnmatch
from collections.abc import Iterable
from typing import NamedTuple


class AuditStatus(enum.StrEnum):
    """The outcome of a test of a run. Members are ordered from worst to best."""

    INCONCLUSIVE = "inconclusive"
    """The run fails the test, so the findings that it affects have no verdict."""
    NOT_COVERED = "not_evaluated"
    """The run leaves out a case that may be worse: failures are kept, and passes are withheld."""
    CORRECTED = "corrected"
    """The first solution failed the test, and the reported solution meets it."""
    PASS = "pass"


class AuditEntry(NamedTuple):
    """One test of one run, at the element and time where it comes closest to failing, or fails.

    ``test`` is a stable ID, and ``title`` its name in a report. ``asked`` is what the scenario or
    a physical law requires, and ``found`` what the engine gave. Unless the test passes, ``note``
    gives the element, the time and both numbers in a sentence.

    The entry affects the findings of ``rules``, which may be patterns, at the IDs in ``elements``
    and for the whole network. ``None`` means every element. It never affects the rules that
    match ``except_rules``.
    """

    test: str
    title: str
    status: AuditStatus
    element_type: str = ""
    element_id: str = ""
    asked: float | None = None
    found: float | None = None
    unit: str = ""
    time_s: float | None = None
    note: str = ""
    rules: tuple[str, ...] = ("*",)
    elements: frozenset[str] | None = None
    except_rules: tuple[str, ...] = ()

    @property
    def withholds(self) -> bool:
        """Whether the findings that it affects can lose their verdict."""
        return self.status in (AuditStatus.INCONCLUSIVE, AuditStatus.NOT_COVERED)

    def touches_rule(self, rule: str) -> bool:
        """Whether it affects a rule."""
        named, excepted = (
            any(fnmatch.fnmatchcase(rule, pattern) for pattern in patterns)
            for patterns in (self.rules, self.except_rules)
        )
        return named and not excepted

    def touches_element(self, element_id: str) -> bool:
        """Whether it affects an element. An empty ID means the whole network."""
        return self.elements is None or not element_id or element_id in self.elements


def whole_run_reason(entries: Iterable[AuditEntry]) -> str:
    """The note of the first entry that makes the whole run inconclusive; empty if none does."""
    for entry in entries:
        everything = entry.elements is None and "*" in entry.rules and not entry.except_rules
        if everything and entry.status is AuditStatus.INCONCLUSIVE:
            return entry.note
    return ""
