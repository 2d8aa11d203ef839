"""The levels of nodes that have none: from their links, or else interpolated."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from hydrolink.core.errors import InputError
from hydrolink.core.numerics.interpolation import interpolated
from hydrolink.core.text import Text
from hydrolink.gis.draft import ENDS, Draft, Item, at_end, numbered

_BRANCH_WEIGHT = 1e-9
"""A tee takes its level from its main, and from its branch only if the main has none."""

_NO_LEVEL_M = -999, 9999
"""At and beyond these, a level is a GIS's code for no value."""

_CLEAR_OF_ZERO_M = 10
"""If every other level is above this, a level of exactly 0 is probably an empty field."""

_DEFAULT_DEPTH_M = 2
"""The depth of a manhole whose interpolated level would put its floor above the ground."""


def fill_levels(
    draft: Draft, level: str, with_level: Sequence[str], only: list[Item] | None = None
) -> None:
    """Take a node's missing level from its links' ends, or else interpolate it and report that.

    ``with_level`` are the kinds of node that have this level. With ``only``, just these nodes are
    filled in, and the levels of the others are not checked.
    """
    given: dict[Item, float] = {}
    for link in draft.links:
        for node, end in zip(link.ends, ENDS, strict=True):
            if (key := at_end(level, end)) in link.record:
                given[node] = min(link.number(key), given.get(node, math.inf))
    unknown = []
    laid = _on_sized_conduits(draft) if level in draft.layout.straight else set(draft.nodes)
    for node in draft.nodes if only is None else only:
        if node.part == draft.layout.nodes[0] and level not in node.record:
            if node in given:
                node.record[level] = given[node]
            elif node in laid:
                unknown.append(node)
    if only is None:
        _flag_placeholders(draft, level, with_level)
    if unknown:
        _estimate(draft, level, unknown, with_level)


def _on_sized_conduits(draft: Draft) -> set[Item]:
    """The nodes on some conduit that has a size. The floors of the others are left to sizing."""
    conduits = [link for link in draft.links if link.part == draft.layout.links[0]]
    sized = [link for link in conduits if link.record.keys() & {"diameter_mm", "height_m"}]
    on_any, on_sized = ({n for link in links for n in link.ends} for links in (conduits, sized))
    return on_sized | (set(draft.nodes) - on_any)


def _flag_placeholders(draft: Draft, level: str, with_level: Sequence[str]) -> None:
    levels = {n: n.number(level) for n in draft.nodes if n.part in with_level and level in n.record}
    for node, value in levels.items():
        if value <= _NO_LEVEL_M[0] or value >= _NO_LEVEL_M[1]:
            hint = f"If it stands for no value, give its column 'values: {{{value:g}: null}}'."
            raise node.error(f"{level} is {value:g}", hint)
    if min(filter(None, levels.values()), default=0) > _CLEAR_OF_ZERO_M:
        text = Text("its {key} is 0, far below all others: it may stand for no value", key=level)
        for node in (node for node, value in levels.items() if not value):
            draft.add_problem("missing_level", node, text)


def _estimate(draft: Draft, level: str, unknown: list[Item], with_level: Sequence[str]) -> None:
    known = [node.number(level) if node.part in with_level else math.nan for node in draft.nodes]
    weights = [
        [
            (_BRANCH_WEIGHT if node.through and link not in node.through else 1)
            / max(link.record.get("length_m", 1), 0.01)
            for node in link.ends
        ]
        for link in draft.links
    ]
    ends = numbered(draft.nodes, [link.ends for link in draft.links])
    levels = interpolated(np.array(known), *ends, np.array(weights))
    estimates = dict(zip(draft.nodes, levels.round(3).tolist(), strict=True))
    for node in unknown:
        if math.isnan(value := estimates[node]):
            hint = (
                f"Give it to the {node.part}, or give the links {at_end(level, 'from')}. The "
                "heights of 3D shapes are the columns shape_z_start and shape_z_end."
            )
            raise InputError(f"no node of this link's network has {level}", hint, node.record.place)
        if level == "invert_m" and value >= (ground := node.number("ground_m")):
            value = ground - _DEFAULT_DEPTH_M
        elif level == "ground_m" and value <= (floor := node.number("invert_m")):
            value = floor + _DEFAULT_DEPTH_M
        node.record[level] = value
        text = Text("it has no {key}: {value:.2f} m is interpolated", key=level, value=value)
        draft.add_problem("missing_level", node, text)
