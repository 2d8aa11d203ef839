"""Low velocities, as districts and dead ends."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.numerics.graph import components
from hydrolink.core.text import Text
from hydrolink.study.causes.evidence import Claim, Evidence, figure, numbers
from hydrolink.study.causes.general import MAX_SUSPECTS
from hydrolink.study.causes.sentences import explanation, named

OWN_CAUSE_SHARE = 0.02
"""A group of slow links is a cause of its own if it has this share of the network's links."""


def slow_links(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """Connected slow links form a group, which is named after its longest link.

    A group with no loop, joined to the network at one node, is a dead end. Small groups share one
    cause of each kind, so that a city has a few causes and not thousands.
    """
    # These are the findings of every scenario, so only small arrays have a row for each.
    links = np.concatenate([evidence.links_of(f).astype(np.int32) for _, f in findings.batches()])
    slow, count = np.unique(links), len(evidence.nodes)
    starts, ends = (end[slow] for end in evidence.ends)
    part = components(count, starts, ends)
    every, own = (
        np.bincount(np.concatenate(pair), minlength=count)
        for pair in (evidence.ends, (starts, ends))
    )
    is_source = evidence.nodes["type"].ne("junction").to_numpy()
    exits = np.bincount(part, (own > 0) & ((every > own) | is_source), count)
    size = np.bincount(part[starts], minlength=count)
    dead = (exits <= 1) & (size == np.bincount(part, own > 0, count) - 1)
    large = size >= OWN_CAUSE_SHARE * len(evidence.links)
    group = part[evidence.ends[0]]
    for label in np.flatnonzero(large & (size > 0)):
        yield _claim(evidence, findings, links, (group == label)[links], bool(dead[label]), 1)
    for is_dead in (True, False):
        small = ~large & (size > 0) & (dead == is_dead)
        if small.any():
            claim = _claim(
                evidence, findings, links, small[group][links], is_dead, int(small.sum())
            )
            yield claim._replace(subject="(small)")


def _claim(
    evidence: Evidence,
    findings: Findings,
    links: np.ndarray,
    which: np.ndarray,
    dead_end: bool,
    groups: int,
) -> Claim:
    own = np.unique(links[which])
    lengths = np.nan_to_num(numbers(evidence.links, "length_m")[own])
    longest, *others = map(
        evidence.link, own[np.argsort(-lengths, kind="stable")][: MAX_SUSPECTS + 1]
    )
    values = {"count": len(own), "length": round(lengths.sum()), "id": longest.element_id}
    if groups > 1 and dead_end:
        place = Text("{groups:,} small dead ends ({length:,} m in all)", groups=groups, **values)
    elif groups > 1:
        place = Text("{groups:,} short stretches ({length:,} m in all)", groups=groups, **values)
    elif len(own) > 1 and dead_end:
        place = Text("A dead end of {count:,} pipes ({length:,} m) at {id}", **values)
    elif len(own) > 1:
        place = Text("A district of {count:,} pipes ({length:,} m) around {id}", **values)
    elif dead_end:
        place = Text("{link}, a dead end of {length:,} m", link=named(longest), **values)
    else:
        place = Text("{link} ({length:,} m)", link=named(longest), **values)
    kind = "dead_end" if dead_end else "district"
    return Claim(kind, longest, explanation(place, [_speeds(findings[which])]), which, others)


def _speeds(findings: Findings) -> Text:
    if np.isnan(speeds := findings.codes("value")).all():
        return Text("too little flow to stay clean")
    # Rounded down, so that no velocity reads as equal to its limit.
    low, high = (math.floor(100 * each) / 100 for each in (np.nanmin(speeds), np.nanmax(speeds)))
    limit = figure(np.nanmax(findings.first_of("limit").codes("limit")))
    if low == high:
        return Text("low velocity, {low:g} m/s (minimum {limit:g} m/s)", low=low, limit=limit)
    values = {"low": low, "high": high, "limit": limit}
    return Text("low velocity, {low:g} to {high:g} m/s (minimum {limit:g} m/s)", **values)
