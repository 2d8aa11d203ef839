"""Checking a value against a rule: the one place where a status is decided."""

from __future__ import annotations

import math
from collections.abc import Iterable, Sequence
from typing import TYPE_CHECKING

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.finding_table import STATUSES, Findings
from hydrolink.core.findings import ALL_SCENARIOS, NETWORK, NO_SCENARIO, Bound, Finding, Status
from hydrolink.core.labels import group_rows
from hydrolink.core.text import Text
from hydrolink.rules.pack import Pack

if TYPE_CHECKING:
    import pandas as pd

Limit = float | Sequence[float] | None

# Margins are rounded to this many decimals, so that a value which differs from its limit only by
# floating-point noise meets it.
_DECIMALS = 9


class Judge:
    """Collects the findings of one scenario.

    A rule that is switched off, or that belongs to another case, gives no finding. With an
    ``inconclusive_reason``, every verdict is inconclusive. The run's ``audit`` withholds only the
    verdicts that its entries affect.
    """

    def __init__(
        self,
        pack: Pack,
        scenario: str = NO_SCENARIO,
        case: str | None = None,
        inconclusive_reason: str = "",
        audit: Iterable[AuditEntry] = (),
    ) -> None:
        self.pack = pack
        self.scenario = scenario
        self.case = case
        self.inconclusive_reason = inconclusive_reason
        self.audit = [entry for entry in audit if entry.withholds]
        self.findings = Findings()

    def applies(self, rule: str) -> bool:
        """Whether a rule is tested in this scenario."""
        spec = self.pack.rules[rule]
        return spec.enabled and (self.case is None or not spec.cases or self.case in spec.cases)

    def check(
        self,
        rule: str,
        element_type: str,
        element_id: str,
        value: float | None,
        *,
        minimum: Limit = None,
        maximum: Limit = None,
        offset: float = 0.0,
        time_s: float | None = None,
        note: str = "",
    ) -> None:
        """Check one value. A missing value is not evaluated, and ``note`` should say why.

        ``minimum`` and ``maximum`` replace the pack's limits with the element's own; ``offset`` is
        added to the limits.
        """
        if not self.applies(rule):
            return
        if value is None or math.isnan(value) or math.isnan(offset):
            self.missing(rule, element_type, element_id, note or Text("no value was computed"))
            return
        spec = self.pack.rules[rule]
        bands = _bands(_band(minimum, spec.min), _band(maximum, spec.max))
        outcomes = [_compare(value, band, bound, offset) for bound, band in bands.items()]
        if not outcomes:
            self.missing(rule, element_type, element_id, note or Text("no limit is given"))
            return
        status, margin, limit, side = min(outcomes, key=lambda each: (each[0].rank, each[1]))
        status, note = self._audited(rule, element_id, status, note)
        when = None if time_s is None or math.isnan(time_s) else float(time_s)
        where = self.scenario, rule, spec.clause, element_type, element_id
        figures = float(value), limit, spec.unit, margin
        self.findings.append(Finding(*where, status, *figures, side, when, note))

    def check_column(
        self,
        rule: str,
        table: pd.DataFrame,
        column: str,
        *,
        time: str | None = None,
        offset: str | None = None,
        missing: str = "",
    ) -> None:
        """Check a column of a result table; ``time`` and ``offset`` name other columns.

        ``missing`` is the note of the rows that have no value.
        """
        if not self.applies(rule) or not len(table):
            return
        spec = self.pack.rules[rule]
        values = _numbers(table[column])
        offsets = _numbers(table[offset]) if offset else np.zeros(len(table))
        bands = _bands(spec.min, spec.max)
        ranks, margins, limits, sides = _compare_column(values, bands, offsets)
        absent = np.isnan(values)
        unchecked = absent | np.isnan(offsets) | (not bands)
        notes = np.full(len(table), "", dtype=object)
        uncomputed = Text("no value was computed")
        notes[unchecked] = [Text("no limit is given")]
        notes[np.isnan(offsets)] = [uncomputed]
        notes[absent] = [missing or uncomputed]
        ranks[unchecked], sides[unchecked] = Status.NOT_EVALUATED.rank, ""
        ids = table.index.tolist()
        self._audit_column(rule, ids, ranks, notes)
        times = _numbers(table[time]) if time else np.nan
        figures = {"value": values, "limit": limits, "margin": margins, "time_s": times}
        self.findings.add_columns(
            len(table),
            scenario=self.scenario,
            rule=rule,
            clause=spec.clause,
            element_type=table["type"].tolist(),
            element_id=ids,
            status=ranks,
            unit=spec.unit,
            bound=sides.tolist(),
            note=notes.tolist(),
            **{name: np.where(unchecked, np.nan, each) for name, each in figures.items()},
        )

    def missing(self, rule: str, element_type: str, element_id: str, note: str) -> None:
        """Record that a rule could not be tested; the note names the input that it lacks."""
        self.state(rule, element_type, element_id, Status.NOT_EVALUATED, note)

    def not_applicable(self, rule: str, element_type: str, element_id: str, note: str) -> None:
        """Record that a rule does not apply to an element, and why."""
        self.state(rule, element_type, element_id, Status.NOT_APPLICABLE, note)

    def state(
        self,
        rule: str,
        element_type: str,
        element_id: str,
        status: Status,
        note: str = "",
        time_s: float | None = None,
    ) -> None:
        """Record a status that does not come from comparing a value with a limit."""
        if not self.applies(rule):
            return
        spec = self.pack.rules[rule]
        status, note = self._audited(rule, element_id, status, note)
        where = self.scenario, rule, spec.clause, element_type, element_id
        self.findings.append(Finding(*where, status, unit=spec.unit, time_s=time_s, note=note))

    def _audited(self, rule: str, element_id: str, status: Status, note: str) -> tuple[Status, str]:
        """The final status and note, after the audit and the rule's severity are applied."""
        if status not in (Status.PASS, Status.WARN, Status.FAIL):
            return status, note
        if self.inconclusive_reason:
            return Status.INCONCLUSIVE, self.inconclusive_reason
        touching = [e for e in self.audit if e.touches_rule(rule) and e.touches_element(element_id)]
        for entry in touching:
            if entry.status is AuditStatus.INCONCLUSIVE:
                return Status.INCONCLUSIVE, entry.note
        if touching and status is Status.PASS:
            return Status.NOT_EVALUATED, touching[0].note
        return (Status(self.pack.rules[rule].severity) if status is Status.FAIL else status), note

    def _audit_column(
        self, rule: str, ids: list[str], ranks: np.ndarray, notes: np.ndarray
    ) -> None:
        """``_audited`` in place, once for each group of rows with the same status and entries."""
        groups = ranks.astype(np.int64)
        for entry in self.audit:
            if entry.elements is not None and entry.touches_rule(rule):
                touched = np.fromiter(map(entry.touches_element, ids), bool, len(ids))
                groups = np.unique(2 * groups + touched, return_inverse=True)[1]
        for _, rows in group_rows(groups):
            first = rows[0]
            status, note = self._audited(rule, ids[first], STATUSES[ranks[first]], "")
            ranks[rows] = status.rank
            if note:
                notes[rows] = [note]


def untested(pack: Pack, rules: Iterable[str], cases: Iterable[str]) -> Findings:
    """A not-evaluated finding for each of the rules whose cases are not among those run."""
    judge = Judge(pack, ALL_SCENARIOS)
    run = set(cases)
    for rule in rules:
        if (needed := pack.rules[rule].cases) and not run.intersection(needed):
            note = Text("needs a scenario with the case {case}", case=needed[0])
            judge.missing(rule, *NETWORK, note)
    return judge.findings


def _band(own: Limit, from_pack: Sequence[float] | None) -> Sequence[float] | None:
    if own is None:
        return from_pack
    band = own if isinstance(own, Sequence) else [own]
    return None if any(math.isnan(end) for end in band) else band


def _bands(
    minimum: Sequence[float] | None, maximum: Sequence[float] | None
) -> dict[Bound, Sequence[float]]:
    both: dict[Bound, Sequence[float] | None] = {"min": minimum, "max": maximum}
    return {side: band for side, band in both.items() if band}


def _ends(band: Sequence[float], side: Bound) -> tuple[int, float, float]:
    """The sign of a margin, then the limit for a failure and the limit for a warning."""
    return (1, min(band), max(band)) if side == "min" else (-1, max(band), min(band))


def _compare(
    value: float, band: Sequence[float], side: Bound, offset: float
) -> tuple[Status, float, float, Bound]:
    """Status, margin, limit and side. Only a failure is measured from the limit for a failure."""
    sign, fail_at, warn_at = _ends(band, side)
    fail_at, warn_at = fail_at + offset, warn_at + offset
    if (margin := round(sign * (value - fail_at), _DECIMALS)) < 0:
        return Status.FAIL, margin, fail_at, side
    margin = round(sign * (value - warn_at), _DECIMALS) + 0.0
    return Status.WARN if margin < 0 else Status.PASS, margin, warn_at, side


def _compare_column(
    values: np.ndarray, bands: dict[Bound, Sequence[float]], offsets: np.ndarray
) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
    """``_compare`` for a column, with the status as a rank. The worse of two sides counts."""
    ranks = np.full(len(values), len(STATUSES), dtype=np.uint8)
    margins, limits = np.full((2, len(values)), np.nan)
    sides = np.full(len(values), "", dtype=object)
    for side, band in bands.items():
        sign, fail_at, warn_at = _ends(band, side)
        fails = _margins(sign, values, fail_at + offsets) < 0
        limit = np.where(fails, fail_at, warn_at) + offsets
        margin = _margins(sign, values, limit)
        rank = np.select(
            [fails, margin < 0], [Status.FAIL.rank, Status.WARN.rank], Status.PASS.rank
        )
        worse = (rank < ranks) | ((rank == ranks) & (margin < margins))
        ranks[worse], margins[worse], limits[worse] = rank[worse], margin[worse], limit[worse]
        sides[worse] = side
    return ranks, margins, limits, sides


def _margins(sign: int, values: np.ndarray, limits: np.ndarray) -> np.ndarray:
    with np.errstate(all="ignore"):
        exact = sign * (values - limits)
        # NumPy rounds by scaling, which would change a large number.
        return np.where(np.abs(exact) < 1e6, exact.round(_DECIMALS), exact) + 0.0


def _numbers(column: pd.Series) -> np.ndarray:
    return np.asarray(column.to_numpy(float, na_value=np.nan))
