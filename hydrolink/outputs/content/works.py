"""A study's calculations, gathered by the work that they are for."""

from __future__ import annotations

from typing import NamedTuple

from hydrolink.core.calculation import Calculation
from hydrolink.core.findings import Finding, Status
from hydrolink.core.results import StudyResult


class WorkSheet(NamedTuple):
    """A calculation with the findings that it gave, worst first."""

    calculation: Calculation
    findings: list[Finding]

    @property
    def status(self) -> Status | None:
        """Its worst status, if it checks anything or is inconclusive."""
        if self.calculation.inconclusive_reason:
            return Status.INCONCLUSIVE
        return self.findings[0].status if self.findings else None


def work_sheets(result: StudyResult) -> list[list[WorkSheet]]:
    """The sheets of each work, one for each scenario, with the governing one first.

    A calculation that checks nothing stands alone.
    """
    found: dict[tuple[str, str, str], list[Finding]] = {
        (each.kind, each.element_id, each.scenario): []
        for each in result.calculations
        if each.element_id
    }
    for finding in result.records.where(element_type={kind for kind, _, _ in found}):
        for name in {finding.element_id, finding.element_id.partition("/")[0]}:
            found.get((finding.element_type, name, finding.scenario), []).append(finding)
    groups: dict[object, list[WorkSheet]] = {}
    for each in result.calculations:
        findings = found.get((each.kind, each.element_id, each.scenario), [])
        sheet = WorkSheet(each, sorted(findings, key=lambda finding: finding.severity))
        groups.setdefault((each.kind, each.element_id) if findings else id(each), []).append(sheet)
    return [sorted(sheets, key=_severity) for sheets in groups.values()]


def _severity(sheet: WorkSheet) -> tuple[int, list[float]]:
    """The sheet with the smallest margin governs. In a tie, the next check decides."""
    margins = [float(f"{each.margin:.3g}") for each in sheet.findings if each.margin is not None]
    return sheet.status.rank if sheet.status else len(Status), [*margins, float("inf")]
