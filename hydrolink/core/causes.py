"""The cause: the common reason for a group of failures and warnings."""

from __future__ import annotations

from dataclasses import dataclass, field
from typing import NamedTuple

import numpy as np

from hydrolink.core.finding_table import STATUSES, Findings
from hydrolink.core.findings import Status


class Element(NamedTuple):
    """A node, a link or a work, as a finding names it."""

    element_type: str
    element_id: str


@dataclass(frozen=True, eq=False)
class Cause:
    """What produces some of a study's failures and warnings, and the element to look at.

    ``kind`` is one of the words that docs/causes.md lists, such as ``bottleneck``. ``cause_id`` is
    the kind and its subject, as in ``bottleneck:P12``, so it is the same from run to run.
    ``suspects`` are other elements that may contribute, the most likely first. The numbers in
    the explanation are those of ``scenario``. ``rows`` are the rows of the ``findings`` among
    the study's records.
    """

    cause_id: str
    kind: str
    element_type: str
    element_id: str
    explanation: str
    scenario: str
    suspects: tuple[Element, ...] = field(repr=False)
    findings: Findings = field(repr=False)
    rows: np.ndarray = field(repr=False)

    @property
    def element(self) -> Element:
        """The element to look at."""
        return Element(self.element_type, self.element_id)

    @property
    def status(self) -> Status:
        """The status of its worst finding."""
        return STATUSES[self.findings.ranks.min()]
