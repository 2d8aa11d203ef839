"""Giving each failure and warning to exactly one cause, and ranking the causes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from hydrolink.core.causes import Cause
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import BREACHES
from hydrolink.core.results import StudyResult
from hydrolink.study.causes.evidence import Claim, Evidence, Finder
from hydrolink.study.causes.general import MAX_SUSPECTS, general_claims
from hydrolink.study.causes.ranking import harm


def find_causes(result: StudyResult, finders: Sequence[Finder]) -> list[Cause]:
    """The causes of a study, most important first. Each failure and warning gets its ``cause_id``.

    The finders are called in their order, and the first one that explains a finding keeps it.
    """
    ledger = _Ledger(result)
    if not ledger.breaches:
        return []
    if network := result.network:
        for name in ledger.breaches.distinct("scenario"):
            scenario = result.scenarios.get(name)
            if scenario and not scenario.nodes.empty:
                places = _rows_of(ledger.breaches.mask(scenario=name))
                evidence = Evidence(result, scenario, scenario.nodes, scenario.links)
                ledger.consult((f for f in finders if not f.all_scenarios), evidence, places)
        evidence = Evidence(result, None, network.nodes, network.links)
        ledger.consult((f for f in finders if f.all_scenarios), evidence, ledger.unclaimed())
    if len(rest := ledger.unclaimed()):
        ledger.enter(general_claims(result, ledger.breaches[rest]), rest)
    return ledger.causes()


class _Ledger:
    """The claims made so far. A finding is identified by its row in ``breaches``."""

    def __init__(self, result: StudyResult) -> None:
        self._records = result.records
        self._rows = _rows_of(result.records.mask(status=BREACHES))
        self.breaches = result.records[self._rows]
        self._free = np.ones(len(self._rows), dtype=bool)
        self._claims: dict[str, list[Claim]] = {}  # Each selects its rows in ``breaches``.

    def unclaimed(self) -> np.ndarray:
        return _rows_of(self._free)

    def consult(self, finders: Iterable[Finder], evidence: Evidence, places: np.ndarray) -> None:
        parts = self.breaches[places].batches()
        places = places[np.concatenate([_in_tables(evidence, part) for _, part in parts])]
        rules, names = self.breaches.codes("rule")[places], self.breaches.labels("rule")
        for finder in finders:
            wanted = np.array([name in finder.rules for name in names])
            if len(given := places[wanted[rules] & self._free[places]]):
                with np.errstate(all="ignore"):  # A value that is missing is NaN, and stays so.
                    self.enter(finder.find(evidence, self.breaches[given]), given)
        evidence.release()

    def enter(self, claims: Iterable[Claim], given: np.ndarray) -> None:
        for claim in claims:
            places = given[claim.which]
            if len(places := places[self._free[places]]):
                self._free[places] = False
                name = f"{claim.kind}:{claim.subject or claim.element.element_id}"
                self._claims.setdefault(name, []).append(claim._replace(which=places))

    def causes(self) -> list[Cause]:
        tiers, weights = np.empty(len(self._rows), np.uint8), np.empty(len(self._rows))
        for start, part in self.breaches.batches():
            tiers[start : start + len(part)], weights[start : start + len(part)] = harm(part)

        def rank(claim: Claim, places: np.ndarray) -> tuple[int, float]:
            tier = int(tiers[places].min())
            return tier, -claim.emphasis * weights[places][tiers[places] == tier].sum()

        for name, claims in self._claims.items():
            for claim in claims:
                self._records.assign(self._rows[claim.which], cause_id=name)
        ranked = []
        for name, claims in self._claims.items():
            claims.sort(key=lambda each: rank(each, each.which))
            places = np.unique(np.concatenate([claim.which for claim in claims]))
            lead, own = claims[0], claims[0].which
            scenario = self.breaches.codes("scenario")[own[weights[own].argmax()]]
            suspects = dict.fromkeys(each for claim in claims for each in claim.suspects)
            cause = Cause(
                name,
                lead.kind,
                *lead.element,
                lead.explanation,
                self.breaches.labels("scenario")[scenario],
                tuple(each for each in suspects if each != lead.element)[:MAX_SUSPECTS],
                self._records[self._rows[places]],
                self._rows[places],
            )
            ranked.append((rank(lead, places), name, cause))
        return [cause for *_, cause in sorted(ranked, key=lambda each: each[:2])]


def _rows_of(mask: np.ndarray) -> np.ndarray:
    return np.flatnonzero(mask).astype(np.int32)


def _in_tables(evidence: Evidence, findings: Findings) -> np.ndarray:
    """Which findings are about a node or a link: a work may share a rule, or an ID, with one."""
    found = np.zeros(len(findings), dtype=bool)
    types = findings.column("element_type")
    for table, places_of in (
        (evidence.nodes, evidence.nodes_of),
        (evidence.links, evidence.links_of),
    ):
        own = table["type"].to_numpy(object)
        if len(among := np.flatnonzero(findings.mask(element_type=set(own)))):
            places = places_of(findings[among])
            found[among] |= (places >= 0) & (own[places] == types[among])
    return found
