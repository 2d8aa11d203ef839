"""Giving each failure and warning to exactly one cause, and ranking the causes."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import numpy as np

from hydrolink.core.causes import Cause
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import BREACHES
from hydrolink.core.labels import group_rows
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
        names = ledger.breaches.labels("scenario")
        for code, places in group_rows(ledger.breaches.codes("scenario")):
            scenario = result.scenarios.get(names[code])
            if scenario and not scenario.nodes.empty:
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
        self._rows = np.flatnonzero(result.records.mask(status=BREACHES))
        self.breaches = result.records[self._rows]
        self._free = np.ones(len(self._rows), dtype=bool)
        self._claims: dict[str, list[tuple[Claim, np.ndarray]]] = {}

    def unclaimed(self) -> np.ndarray:
        return np.flatnonzero(self._free)

    def consult(self, finders: Iterable[Finder], evidence: Evidence, places: np.ndarray) -> None:
        places = places[_in_tables(evidence, self.breaches[places])]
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
                self._claims.setdefault(name, []).append((claim, places))

    def causes(self) -> list[Cause]:
        tiers, weights = harm(self.breaches)

        def rank(claim: Claim, places: np.ndarray) -> tuple[int, float]:
            tier = tiers[places].min()
            return tier, -claim.emphasis * weights[places][tiers[places] == tier].sum()

        ids = np.empty(len(self._rows), dtype=object)
        for name, claims in self._claims.items():
            for _, places in claims:
                ids[places] = name
        self._records.assign(self._rows, cause_id=ids)
        breaches, ranked = self._records[self._rows], []
        for name, claims in self._claims.items():
            claims.sort(key=lambda each: rank(*each))
            places = np.unique(np.concatenate([own for _, own in claims]))
            lead, own = claims[0]
            scenario = self.breaches.codes("scenario")[own[weights[own].argmax()]]
            suspects = dict.fromkeys(each for claim, _ in claims for each in claim.suspects)
            cause = Cause(
                name,
                lead.kind,
                *lead.element,
                lead.explanation,
                self.breaches.labels("scenario")[scenario],
                tuple(each for each in suspects if each != lead.element)[:MAX_SUSPECTS],
                breaches[places],
                self._rows[places],
            )
            ranked.append((rank(lead, places), name, cause))
        return [cause for *_, cause in sorted(ranked, key=lambda each: each[:2])]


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
