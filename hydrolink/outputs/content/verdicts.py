"""Which elements a finding is about, and the one status that each shows on the map."""

from __future__ import annotations

import itertools
from collections.abc import Sequence

import numpy as np
import pandas as pd

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import NETWORK, Finding, Status
from hydrolink.core.results import StudyResult

GROUPS = ("nodes", "links", "subcatchments")

NOWHERE = -1
"""The number of an element that is not in the network."""

_OF_WORST = ("status", "scenario", "rule", "clause", "value", "limit", "unit", "margin", "cause_id")


class Sites:
    """The elements of the network that findings are about, numbered through ``GROUPS``.

    The findings of a work go to its links, or to the one among them that the finding's part names.
    """

    def __init__(self, result: StudyResult) -> None:
        network = result.network
        tables = {group: getattr(network, group) if network else pd.DataFrame() for group in GROUPS}
        self.ids = {group: table.index for group, table in tables.items()}
        ends = list(itertools.accumulate(map(len, tables.values()), initial=0))
        self.spans = dict(
            zip(GROUPS, itertools.starmap(slice, itertools.pairwise(ends)), strict=True)
        )
        self.size = ends[-1]
        self._groups = {
            kind: group
            for group, table in tables.items()
            for kind in (
                group.removesuffix("s"),
                *(table["type"].unique() if "type" in table else ()),
            )
        }
        self._works = {(each.kind, each.element_id): each.on_links for each in result.calculations}
        self._names: list[str] = []
        self._numbers: dict[str, np.ndarray] = {}

    def number(self, group: str, name: str) -> int | None:
        """The number of an element of a group, if there is one with that ID."""
        ids = self.ids[group]
        return int(self.spans[group].start + ids.get_loc(name)) if name in ids else None

    def numbers(self, group: str, names: Sequence[str] | pd.Series) -> np.ndarray:
        """The number of each of some IDs in a group, or ``NOWHERE``."""
        rows = self.ids[group].get_indexer(pd.Index(names, dtype=object))
        return np.where(rows < 0, NOWHERE, rows + self.spans[group].start).astype(np.int32)

    def of(self, finding: Finding) -> tuple[str, Sequence[str]]:
        """The group, and the IDs in it; none for a finding that has no place."""
        kind, name = finding.element_type, finding.element_id
        work, _, part = name.partition("/")
        if links := self._works.get((kind, work)):
            return "links", [own for own in (part, f"{work}.{part}") if own in links] or links
        return (self._groups[kind], [name]) if kind in self._groups else ("", [])

    def named(self, findings: Findings) -> np.ndarray:
        """The number of the element that each finding names by type and ID, or ``NOWHERE``."""
        names, codes = findings.labels("element_id"), findings.codes("element_id")
        if names is not self._names or len(names) != len(self._numbers[GROUPS[0]]):
            self._names, self._numbers = names, {g: self.numbers(g, names) for g in GROUPS}
        found = np.full(len(findings), NOWHERE, dtype=np.int32)
        for group, numbers in self._numbers.items():
            rows = findings.mask(element_type=[k for k, g in self._groups.items() if g == group])
            found[rows] = numbers[codes[rows]]
        return found

    def placed(self, findings: Findings) -> tuple[np.ndarray, np.ndarray]:
        """:meth:`of` for every finding: rows in order, each with the number of an element."""
        numbers = self.named(findings)
        on_links = {key for key, links in self._works.items() if links}
        works = {name for _, name in on_links}
        of_work = findings.mask(
            element_type={kind for kind, _ in on_links},
            element_id=lambda name: name.partition("/")[0] in works,
        )
        pairs = [
            (row, number)
            for row, (group, names) in zip(
                np.flatnonzero(of_work), map(self.of, findings[of_work]), strict=True
            )
            for name in names
            if (number := self.number(group, name)) is not None
        ]
        plain = np.flatnonzero(~of_work & (numbers != NOWHERE))
        more_rows, more_numbers = np.array(pairs, dtype=int).reshape(-1, 2).T
        rows = np.concatenate([plain, more_rows])
        order = np.argsort(rows, kind="stable")
        return rows[order], np.concatenate([numbers[plain], more_numbers])[order]

    def untested(self, findings: Findings) -> dict[str, Sequence[str]]:
        """For each rule that went untested on the whole network, the groups that it may affect.

        Those are the groups in which it has findings, or all groups if it has none.
        """
        rules = findings[withholds_pass(findings)].distinct("rule")
        kinds = {rule: findings.where(rule=rule).distinct("element_type") for rule in rules}
        return {
            rule: sorted({self._groups[kind] for kind in own if kind in self._groups}) or GROUPS
            for rule, own in kinds.items()
        }


def withholds_pass(findings: Findings) -> np.ndarray:
    """Which findings say that the network as a whole went untested, or is inconclusive."""
    kind, name = NETWORK
    is_inconclusive = findings.mask(element_type=kind, status=Status.INCONCLUSIVE)
    untested = findings.mask(element_type=kind, element_id=name, status=Status.NOT_EVALUATED)
    return np.asarray(is_inconclusive | untested)


def verdicts(findings: Findings, sites: Sites, group: str, general: Findings) -> pd.DataFrame:
    """The worst finding of each element of a group, by row: its own, or one of ``general``.

    Both come worst first. An element that no rule tests does not count as passing.
    """
    worst = np.full(sites.size, len(findings))
    for start, part in findings.batches():
        rows, numbers = sites.placed(part)
        np.minimum.at(worst, numbers, start + rows)
    worst = worst[sites.spans[group]]
    tested = np.flatnonzero(worst < len(findings))
    shown = findings[worst[tested]]
    if general:
        shown.assign(shown.ranks > general[0].status.rank, cause_id="", **general[0]._asdict())
    table = findings_table(shown, _OF_WORST).set_axis(tested).reindex(range(len(worst)))
    return table.assign(status=table["status"].fillna(Status.NOT_APPLICABLE.value))


def findings_table(findings: Findings, fields: Sequence[str]) -> pd.DataFrame:
    """Some fields of findings, in the types that a GIS file takes."""
    columns = {name: findings.column(name) for name in fields}
    columns["status"] = findings.converted("status", str)
    return pd.DataFrame({name: pd.Series(own, dtype=own.dtype) for name, own in columns.items()})
