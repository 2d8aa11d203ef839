"""What changed between two sets of results."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterable, Iterator, Mapping, Sequence
from dataclasses import dataclass, field
from itertools import chain
from pathlib import Path
from typing import Any, NamedTuple

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import ALL_SCENARIOS, BREACHES, Finding, Status
from hydrolink.outputs.cells import write_rows
from hydrolink.readers.inputs import file_hash
from hydrolink.store.cause_changes import CauseChange, cause_changes
from hydrolink.store.drift import Drift, drifts
from hydrolink.store.results import FINDINGS_FILE, StoredStudy

KINDS = ("new", "worsened", "no_longer_evaluated", "improved", "fixed", "waived")

COLUMNS = (
    *("study", "change", "scenario", "rule", "element_type", "element_id"),
    *("old_status", "new_status", "old_value", "new_value", "limit", "unit"),
)

_JUDGED = (*BREACHES, Status.PASS, Status.WAIVED)


class Change(NamedTuple):
    """A finding that differs; ``old`` or ``new`` is None where it is in one set only."""

    kind: str
    old: Finding | None
    new: Finding | None

    @property
    def finding(self) -> Finding:
        """Its latest form."""
        found = self.new or self.old
        assert found
        return found

    @property
    def by_rule_only(self) -> bool:
        """Whether the same value has another verdict: the rule changed, and not the network."""
        old, new = self.old, self.new
        if not (old and new) or old.value is None or old.value != new.value:
            return False
        return {old.status, new.status} <= {*BREACHES, Status.PASS}


@dataclass(frozen=True)
class Comparison:
    """One study's changed findings, worst first, the inputs that differ, and the causes."""

    study: str
    changes: list[Change]
    inputs: list[str]
    causes: list[CauseChange] = field(default_factory=list)
    drifts: list[Drift] = field(default_factory=list)

    @property
    def counts(self) -> dict[str, int]:
        """How many changes there are of each kind."""
        tally = Counter(change.kind for change in self.changes)
        return {kind: tally[kind] for kind in KINDS}

    @property
    def regressed(self) -> bool:
        """Whether a failure is new, or has got worse."""
        return any(
            change.kind in ("new", "worsened") and change.finding.status is Status.FAIL
            for change in self.changes
        )

    def rows(self) -> Iterator[tuple[Any, ...]]:
        """The changes under :data:`COLUMNS`."""
        for change in self.changes:
            sides, latest = (change.old, change.new), change.finding
            statuses = [side.status.value if side else "" for side in sides]
            values = [side.value if side else None for side in sides]
            yield (
                self.study,
                change.kind,
                *latest.key,
                *statuses,
                *values,
                latest.limit,
                latest.unit,
            )
        for each in self.drifts:
            where = each.scenario, "fit.drift", each.element_type, each.element_id
            sides_of = each.old_status, each.new_status, each.old_rmse, each.new_rmse
            yield self.study, "drifted", *where, *sides_of, None, each.unit


def compare(old: Mapping[str, StoredStudy], new: Mapping[str, StoredStudy]) -> list[Comparison]:
    """A comparison for each study that is in either set."""
    return [compare_study(name, old.get(name), new.get(name)) for name in {**new, **old}]


def write_changes(path: Path, comparisons: Sequence[Comparison]) -> None:
    """Write every change as CSV."""
    write_rows(path, COLUMNS, (row for each in comparisons for row in each.rows()))


def exit_code_on_new(studies: Sequence[StoredStudy], comparisons: Sequence[Comparison]) -> int:
    """The exit code when only new or worsened failures count. Codes 2 and 3 apply as usual."""
    codes = [code for study in studies if (code := study.summary["exit_code"]) > 1]
    return max(codes, default=int(any(each.regressed for each in comparisons)))


def compare_study(name: str, old: StoredStudy | None, new: StoredStudy | None) -> Comparison:
    """What changed in one study, which either set may lack."""
    changes, inputs = _unrelated(old, new), []
    if old and new and old.ran and new.ran:
        inputs = _changed_inputs(old, new)
        # If the study was removed, its model now runs under its name, without its scenarios.
        if new.has_study_file or not old.has_study_file:
            changes = iter(()) if _same_findings(old, new) else _changes(old, new)
    ordered = _worst_first(changes)
    causes = cause_changes(old, new, ((each.kind, each.finding) for each in ordered))
    drifted = drifts(old.summary, new.summary) if old and new else []
    return Comparison(name, ordered, inputs, causes, drifted)


def _worst_first(changes: Iterable[Change]) -> list[Change]:
    return sorted(changes, key=lambda change: (KINDS.index(change.kind), change.finding.severity))


def _unrelated(old: StoredStudy | None, new: StoredStudy | None) -> Iterator[Change]:
    """The changes if no finding of one set is matched with one of the other."""
    pairs = chain(
        ((finding, None) for finding in (old.findings() if old else ())),
        ((None, finding) for finding in (new.findings() if new else ())),
    )
    return (Change(kind, was, now) for was, now in pairs if (kind := _kind(was, now)))


def _changes(old: StoredStudy, new: StoredStudy) -> Iterator[Change]:
    earlier, later = old.findings(), new.findings()
    before, after = ({f.key: f for f in side} for side in _differing(earlier, later))
    # Some rules give one finding for the whole network until they have an element to name.
    cleared = {f.key[:2] for f in later.where(element_id="", status=Status.PASS)}
    tested = {f.key[:2] for f in later.where(status=_JUDGED).first_of("scenario", "rule")}
    runs = [{each["name"]: each for each in s.summary.get("scenarios", ())} for s in (old, new)]
    for key in {**after, **before}:
        was, now = before.get(key), after.get(key)
        kind = _kind(was, now)
        if was and not now and key[:2] in (cleared if was.element_id else tested):
            kind = ("fixed" if was.element_id else kind) if was.status in BREACHES else None
        if was and kind in ("fixed", "improved") and not _checked_again(was, *runs):
            kind = "no_longer_evaluated"
        if kind:
            yield Change(kind, was, now)


def _differing(old: Findings, new: Findings) -> tuple[Findings, Findings]:
    """Both sets, without the findings that pass in both or have the same status and margin."""
    keys = (old + new).keys("scenario", "rule", "element_type", "element_id")
    before, after = np.split(keys, [len(old)])
    shared, in_old, in_new = np.intersect1d(before, after, return_indices=True)
    was, now = old[in_old], new[in_new]
    settled = (was.codes("margin") == now.codes("margin")) | now.mask(status=Status.PASS)
    same = shared[(was.ranks == now.ranks) & settled]
    return old[~np.isin(before, same)], new[~np.isin(after, same)]


def _checked_again(breach: Finding, old: Mapping[str, Any], new: Mapping[str, Any]) -> bool:
    """Whether the scenarios of a breach ran again, as the same case and up to its time."""
    names = old.keys() if breach.scenario == ALL_SCENARIOS else old.keys() & {breach.scenario}
    for name in names:
        if name not in new or new[name].get("case") != old[name].get("case"):
            return False
        was, now = (side[name].get("facts", {}).get("duration_s") or 0 for side in (old, new))
        if now < was and (breach.time_s is None or now < breach.time_s):
            return False
    return True


def _kind(old: Finding | None, new: Finding | None) -> str | None:
    was_breach = old is not None and old.status in BREACHES
    if new is None or new.status not in _JUDGED:
        return "no_longer_evaluated" if old and old.status in _JUDGED else None
    if new.status not in BREACHES:
        return ("waived" if new.status is Status.WAIVED else "fixed") if was_breach else None
    if old is None or not was_breach:
        return "new"
    if new.status is not old.status:
        return "worsened" if new.status is Status.FAIL else "improved"
    was, now = old.margin or 0, new.margin or 0
    return "worsened" if now < was and not math.isclose(now, was, abs_tol=1e-6) else None


def _same_findings(old: StoredStudy, new: StoredStudy) -> bool:
    before, after = (file_hash(side.folder / FINDINGS_FILE) for side in (old, new))
    return bool(before) and before == after


def _changed_inputs(old: StoredStudy, new: StoredStudy) -> list[str]:
    before, after = (
        {
            **side.summary["inputs"],
            "(rule pack)": side.summary["pack"],
            "(engine)": side.summary["engine"],
            "(hydrolink)": side.summary["hydrolink"],
        }
        for side in (old, new)
    )
    return [name for name in {**after, **before} if before.get(name) != after.get(name)]
