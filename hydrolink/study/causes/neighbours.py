"""Comparing a link with its neighbours, and grouping connected links."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.labels import group_rows
from hydrolink.core.numerics.graph import components
from hydrolink.study.causes.evidence import Evidence

_RARE_SHARE = 0.002
_COMMON_SHARE = 0.05
_MANY = 20


def largest_beside(evidence: Evidence, sizes: np.ndarray) -> np.ndarray:
    """The largest size among the other links at each link's two ends, in two rows; NaN if none."""
    nodes, both = np.concatenate(evidence.ends), np.nan_to_num(np.tile(sizes, 2))
    first, second = np.zeros((2, len(evidence.nodes)))
    np.maximum.at(first, nodes, both)
    is_first = both == first[nodes]
    np.maximum.at(second, nodes[~is_first], both[~is_first])
    alone = np.bincount(nodes[is_first], minlength=len(first))[nodes] == 1
    beside = np.where(is_first & alone, second[nodes], first[nodes])
    return np.where(beside > 0, beside, np.nan).reshape(2, -1)


def narrowness(sizes: np.ndarray, beside: np.ndarray) -> np.ndarray:
    """How narrow each link is, as a weighted log₂ of its neighbours' size over its own.

    A small link at the end of a branch is normal and gets less weight, especially if there are many
    like it. A size that is rare in the network gets more weight.
    """
    doublings = np.log2(beside / sizes)
    ends = np.isfinite(doublings).sum(axis=0)
    mean = np.nansum(doublings, axis=0) * np.where(ends == 2, 0.5, 0.6)
    _, kinds, counts = np.unique(sizes.round(3), return_inverse=True, return_counts=True)
    rare = counts[kinds] <= max(1, _RARE_SHARE * len(sizes))
    service_line = (ends == 1) & (counts[kinds] >= max(_MANY, _COMMON_SHARE * len(sizes)))
    return np.select([rare & (mean > 0.5), service_line], [mean + 1, 0.3 * mean], 0.75 * mean)


def patches(evidence: Evidence, links: np.ndarray) -> Iterator[np.ndarray]:
    """Groups of connected links, as positions in ``links``, which may repeat a link."""
    starts, ends = (end[links] for end in evidence.ends)
    part = components(len(evidence.nodes), starts, ends)
    return (places for _, places in group_rows(part[starts]))
