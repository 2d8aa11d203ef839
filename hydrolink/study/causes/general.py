"""Causes for what no finder explains: one for each work and rule, and one for a poor fit."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.causes import Element
from hydrolink.core.errors import listing
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Finding
from hydrolink.core.labels import group_rows
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.study.causes.evidence import Claim, figure

MAX_SUSPECTS = 5


def general_claims(result: StudyResult, findings: Findings) -> Iterator[Claim]:
    """Claims for all the findings: by work, then for a poor fit, then by rule."""
    owners = _works(result, findings)
    for work in dict.fromkeys(owners[owners != ""]):
        own = findings[owners == work].worst_first()
        text = _sentence(result, own.where(rule=own[0].rule))
        if others := own.distinct("rule")[1:]:
            text = Text("{text} Other rules not met: {rules}.", text=text, rules=", ".join(others))
        yield Claim("work", Element(own[0].element_type, work), text, owners == work)
    of_fit = findings.converted("rule", _is_misfit).astype(bool)
    if (of_fit := of_fit & (owners == "")).any():
        yield _poor_fit(findings[of_fit].worst_first(), of_fit)
    rest = np.flatnonzero((owners == "") & ~of_fit)
    for _, places in group_rows(findings.codes("rule")[rest]):
        own = findings[rest[places]].worst_first()
        first, *suspects = elements_of(own, MAX_SUSPECTS + 1)
        yield Claim("rule", first, _sentence(result, own), rest[places], suspects, own[0].rule)


def _is_misfit(rule: str) -> bool:
    return rule.startswith("fit.") and rule not in ("fit.suspect", "fit.coverage")


def _poor_fit(findings: Findings, which: np.ndarray) -> Claim:
    """One cause for all the sensors, since one error in a model shows at many of them."""
    elements = elements_of(findings)
    text = Text(
        "The model and the measurements disagree at {ids}. Check the sensors, then calibrate.",
        ids=listing((each.element_id for each in elements), MAX_SUSPECTS),
    )
    return Claim("fit", elements[0], text, which, elements[1 : MAX_SUSPECTS + 1], "measurements")


def elements_of(findings: Findings, maximum: int | None = None) -> list[Element]:
    """The distinct elements of some findings, in their order."""
    distinct = findings.first_of("element_type", "element_id")[:maximum]
    return [Element(each.element_type, each.element_id) for each in distinct]


def measured(finding: Finding) -> str:
    """A finding's value beside its limit, or else its note."""
    if finding.value is None or finding.limit is None:
        return finding.note
    digits = next(
        (n for n in range(3, 7) if figure(finding.value, n) != figure(finding.limit, n)), 3
    )
    unit = f" {finding.unit}".replace(" 1/", "/").rstrip()
    named = {"value": figure(finding.value, digits), "limit": figure(finding.limit, digits)}
    if finding.bound == "min":
        return Text("{value:,.12g}{unit} (minimum {limit:,.12g}{unit})", unit=unit, **named)
    return Text("{value:,.12g}{unit} (maximum {limit:,.12g}{unit})", unit=unit, **named)


def _works(result: StudyResult, findings: Findings) -> np.ndarray:
    """The work that each finding is about, whole or in part; blank for the network's elements."""
    works = {each.element_id for each in result.calculations}
    network = result.network

    def owner(name: str) -> str:
        work = name if name in works else name.partition("/")[0]
        if work not in works:
            return ""
        in_network = network and (name in network.nodes.index or name in network.links.index)
        return "" if in_network else work

    return findings.converted("element_id", owner)


def _sentence(result: StudyResult, findings: Findings) -> Text:
    """The explanation of one rule's findings, which must be sorted worst first."""
    worst, count = findings[0], len(findings.first_of("element_type", "element_id"))
    if not worst.element_id:
        text = Text("“{rule}” is not met")
    elif count == 1:
        text = Text("“{rule}” is not met at {id}")
    else:
        text = Text("“{rule}” is not met at {count:,} elements, worst at {id}")
    title = Text(result.pack.rules[worst.rule].title or worst.rule)
    text = text.filled(rule=title, count=count, id=worst.element_id)
    if detail := measured(worst):
        return Text("{text}: {detail}.", text=text, detail=detail)
    return Text("{text}.", text=text)
