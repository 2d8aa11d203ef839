"""Which causes are new, worse or gone, according to the changes in their findings."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Iterable, Mapping
from typing import Any, NamedTuple

from hydrolink.core.findings import BREACHES, Finding
from hydrolink.store.results import StoredCause, StoredStudy

KINDS = ("new", "worsened", "gone")


class CauseChange(NamedTuple):
    """A cause in its latest form, and how many of its findings changed in that way.

    ``wording`` is its explanation in the language of its reports, where the summary has that.
    """

    kind: str
    cause: StoredCause
    findings: int
    wording: str


def cause_changes(
    old: StoredStudy | None, new: StoredStudy | None, changes: Iterable[tuple[str, Finding]]
) -> list[CauseChange]:
    """``changes`` has each changed finding with its kind of change.

    A cause that has only changed its name, with the same findings, is not listed. Nor is one gone
    if some of its findings were not evaluated again. Results from before there were causes have
    none: against those, a cause is new if all its findings are.
    """
    if not (kinds := {finding.key: kind for kind, finding in changes}):
        return []
    before, after = (side.causes() if side else {} for side in (old, new))
    found = []
    for name, tally in _tallies(new, after, kinds).items():
        known = name in before if before else tally["new"] < after[name].findings
        if count := tally["new"] + tally["worsened"]:
            found.append(_change("worsened" if known else "new", new, after[name], count))
    gone = {name: cause for name, cause in before.items() if name not in after}
    for name, tally in _tallies(old, gone, kinds).items():
        if tally["fixed"] and not tally["no_longer_evaluated"] + tally["waived"]:
            found.append(_change("gone", old, gone[name], tally["fixed"]))
    return sorted(found, key=lambda change: KINDS.index(change.kind))


def _change(kind: str, study: StoredStudy | None, cause: StoredCause, count: int) -> CauseChange:
    listed = study.summary["causes"] if study else ()
    wordings = (each["wording"] for each in listed if each["cause_id"] == cause.cause_id)
    return CauseChange(kind, cause, count, next(wordings, cause.explanation))


def _tallies(
    study: StoredStudy | None,
    causes: Mapping[str, StoredCause],
    kinds: Mapping[Any, str],
) -> dict[str, Counter[str]]:
    """For each of some causes, in their order, its changed findings counted by kind."""
    tallies: dict[str, Counter[str]] = defaultdict(Counter)
    if study and causes:
        held = study.findings().where(status=BREACHES, cause_id=causes.keys())
        keys = zip(
            *map(held.column, ("scenario", "rule", "element_type", "element_id")), strict=True
        )
        for name, key in zip(held.column("cause_id"), keys, strict=True):
            if key in kinds:
                tallies[name][kinds[key]] += 1
    return {name: tallies[name] for name in causes if name in tallies}
