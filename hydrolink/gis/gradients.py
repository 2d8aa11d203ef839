"""The inverts of gravity conduits that are given by offsets or by a slope."""

from __future__ import annotations

import math
from collections import defaultdict, deque

from hydrolink.core.errors import InputError
from hydrolink.core.text import Text
from hydrolink.gis.draft import ENDS, OFFSET, Draft, Item, at_end

_INVERT = "invert_m"
_ROUNDING_M = 0.01
_SLOPE_AGREES = 0.1
"""A slope agrees with the levels if the two falls differ by less than this fraction."""


def settle_offsets(draft: Draft) -> Text | None:
    """SWMM's offsets are heights above the node's floor, or levels. Find which these are."""
    ends = [
        (link, key, node)
        for link in draft.links
        for key, node in zip((at_end(OFFSET, end) for end in ENDS), link.ends, strict=True)
        if key in link.record and key in draft.aliased.get(link.part, ()) and node
    ]
    as_heights = as_levels = True
    differ = False
    for link, key, node in ends:
        value, floor = link.number(key), node.number(_INVERT)
        ground = node.number("ground_m", math.inf)
        # A comparison with a floor that is not known is false.
        as_heights &= not (value < -_ROUNDING_M or floor + value >= ground)
        as_levels &= not (value < floor - _ROUNDING_M or value >= ground)
        differ |= bool(value and floor)
    if differ and as_heights == as_levels:
        cause = "the offsets could be heights above the floors of the nodes, or levels above datum"
        if not as_heights:
            cause = "the offsets fit neither as heights above the nodes' floors nor as levels"
        hint = (
            "Name their columns under 'columns': offset_from_m and offset_to_m for heights, "
            "invert_from_m and invert_to_m for levels."
        )
        raise InputError(cause, hint, ends[0][0].record.place)
    if not differ or as_heights:
        return None
    for link, key, _ in ends:
        link.record.setdefault(_level_key(draft, link, key), link.record.pop(key))
    return Text("The offsets are read as levels above datum: as heights they reach the ground.")


def apply_offsets(draft: Draft) -> None:
    """Turn each offset into a level, where the floor of its node is known."""
    keys = [at_end(OFFSET, end) for end in ENDS]
    for link in draft.links:
        for key, node in zip(keys, link.ends, strict=True):
            if key in link.record and node and _INVERT in node.record:
                level = round(node.number(_INVERT) + link.number(key), 6)
                link.record.setdefault(_level_key(draft, link, key), level)
                del link.record[key]


def _level_key(draft: Draft, link: Item, offset: str) -> str:
    return draft.layout.columns[link.part].sill or offset.replace("offset", "invert")


def apply_slopes(draft: Draft) -> None:
    """Calculate inverts from slopes, starting at the known levels: downstream, else upstream."""
    falls = {}
    for link in (link for link in draft.links if "slope_pct" in link.record):
        falls[link] = link.number("slope_pct") / 100 * link.number("length_m")
        del link.record["slope_pct"]
    if not falls:
        return
    at_node: dict[Item, list[tuple[Item, int]]] = defaultdict(list)
    for link in draft.links:
        for side, node in enumerate(link.ends):
            at_node[node].append((link, side))
    keys = [at_end(_INVERT, end) for end in ENDS]

    def level(link: Item, side: int) -> float:
        """Its own, else its node's floor, else the lowest invert there."""
        node = link.ends[side]
        others = (other.number(keys[end]) for other, end in at_node[node])
        lowest = min((each for each in others if not math.isnan(each)), default=math.nan)
        return link.number(keys[side], node.number(_INVERT, lowest))

    waiting, unlaid = deque(_from_upstream(list(falls))), set(falls)
    while waiting:
        if (link := waiting.popleft()) not in unlaid:
            continue
        top, bottom, fall = level(link, 0), level(link, 1), falls[link]
        if math.isnan(top) and math.isnan(bottom):
            continue
        unlaid.remove(link)
        # A branch keeps its own slope, and joins a manhole with no stated floor at any height.
        stated = keys[1] in link.record or _INVERT in link.ends[1].record
        if math.isnan(top) or math.isnan(bottom) or not stated:
            top = bottom + fall if math.isnan(top) else top
            link.record |= {keys[0]: round(top, 6), keys[1]: round(top - fall, 6)}
        elif abs(top - bottom - fall) > max(_SLOPE_AGREES * abs(fall), 2 * _ROUNDING_M):
            text = Text(
                "its slope gives a fall of {given:.2f} m, and its levels, which are used, "
                "{found:.2f} m",
                given=fall,
                found=top - bottom,
            )
            draft.add_problem("slope", link, text)
        waiting += (other for node in link.ends for other, _ in at_node[node] if other in unlaid)
    for link in (link for link in falls if link in unlaid):
        draft.add_problem("slope", link, Text("its slope is not used: no level is known near it"))


def _from_upstream(links: list[Item]) -> list[Item]:
    """The links, each after those that drain into it. Those of a loop come last."""
    arriving: dict[Item, int] = defaultdict(int)
    leaving: dict[Item, list[Item]] = defaultdict(list)
    for link in links:
        leaving[link.ends[0]].append(link)
        arriving[link.ends[1]] += 1
    ordered = [link for link in links if not arriving[link.ends[0]]]
    for link in ordered:
        arriving[link.ends[1]] -= 1
        if not arriving[link.ends[1]]:
            ordered += leaving[link.ends[1]]
    return list(dict.fromkeys([*ordered, *links]))
