"""A run of the study with some steps, and its comparison with another such run."""

from __future__ import annotations

import functools
from collections.abc import Sequence
from typing import Any

import numpy as np

from hydrolink.analyses.remedy.steps import Step
from hydrolink.core.causes import Cause
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Status
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.study.causes.ranking import LOSS_OF_SERVICE

Key = tuple[str, str, str, str]
"""A finding's scenario, rule, element type and element ID."""

_WITHOUT_WATER = ("water.disconnected", "water.undelivered", "water.pressure_negative")


def keys_of(findings: Findings) -> set[Key]:
    """The keys that identify the findings from one run to the next."""
    columns = ("scenario", "rule", "element_type", "element_id")
    return set(zip(*map(findings.column, columns), strict=True))


class State:
    """The result of a full run of ``study``, which has the ``steps`` among its changes.

    Its ``failures`` include any loss of service in an inconclusive run, because a gross mistake in
    a model can stop the engine from converging. Its ``faults`` are the failures and all
    inconclusive findings.
    """

    def __init__(self, study: Any, steps: Sequence[Step], result: StudyResult) -> None:
        self.study, self.steps, self.result = study, list(steps), result
        records = result.records
        inconclusive = records.mask(status=Status.INCONCLUSIVE)
        past = records.mask(rule=LOSS_OF_SERVICE) & (records.codes("margin") < 0)
        past |= records.mask(rule="water.disconnected", element_type="junction")
        self._inconclusive_rows = np.flatnonzero(inconclusive & past)
        self.failures = keys_of(records[records.mask(status=Status.FAIL) | (inconclusive & past)])
        self.faults = self.failures | keys_of(records[inconclusive])
        self.cache: dict[Any, Any] = {}

    @functools.cached_property
    def causes(self) -> dict[Cause, set[Key]]:
        """The causes that have failures, most important first, each with its failures."""
        causes = [cause for cause in self.result.causes if cause.status is Status.FAIL]
        found = {each: keys_of(each.findings.where(status=Status.FAIL)) for each in causes}
        if not len(rows := self._inconclusive_rows):
            return found
        findings = self.result.records[rows]
        worst = findings.worst_first()[0]
        text = Text("The run is inconclusive: {reason}", reason=worst.note)
        head = "inconclusive:run", "inconclusive", worst.element_type, worst.element_id, text
        return {Cause(*head, worst.scenario, (), findings, rows): keys_of(findings), **found}

    @functools.cached_property
    def without_water(self) -> set[str]:
        """The junctions that have no supply. Their passes of a maximum pressure mean nothing."""
        return {name for _, rule, _, name in self.failures if rule in _WITHOUT_WATER}

    @property
    def objection(self) -> str:
        """The first objection of any of its steps; blank if there is none."""
        objections = (step.objection(self.result) for step in self.steps if step.objection)
        return next(filter(None, objections), "")

    def cleared_by(self, other: State) -> set[Key]:
        """Its failures that the other state clears. One that is not evaluated is not cleared."""
        records = other.result.records
        unjudged = records.mask(status=Status.NOT_EVALUATED) & ~(records.codes("margin") >= 0)
        lost = set(other.result.lost_to(other.result.scenarios))
        gone = self.failures - other.faults - keys_of(records[unjudged])
        return {key for key in gone if key[0] not in lost}

    def broken_by(self, other: State) -> set[Key]:
        """The other's failures and inconclusive findings that are new."""
        dry = self.without_water
        inconclusive = other.faults - keys_of(other.result.records.where(status=Status.FAIL))
        return {
            key
            for key in other.faults - self.faults
            if key in inconclusive or not (key[2] == "junction" and key[3] in dry)
        }
