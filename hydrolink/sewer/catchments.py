"""The areas and flows that drain to each conduit, for hand calculations."""

from __future__ import annotations

from collections import Counter, defaultdict
from collections.abc import Mapping

import pandas as pd

from hydrolink.core.results import ScenarioResult
from hydrolink.rules.pack import Pack
from hydrolink.sewer.model.paths import Paths


def beyond_hand_methods(links: pd.DataFrame) -> pd.Series:
    """Whether each link is at or below a pump, a structure or a division of the flow."""
    leaving = links["from_node"]
    divided = leaving[leaving.duplicated() | (links["type"] != "conduit")]
    return leaving.isin(Paths(links).reach(divided))


def runoff_areas(scenario: ScenarioResult, pack: Pack, whole: bool = False) -> Mapping[str, float]:
    """The area that runs off to each node, φ·A in m²; or the ``whole`` area that drains there."""
    paved, pervious = (pack.value(f"sizing.{key}_runoff") for key in ("paved", "pervious"))
    areas: dict[str, float] = defaultdict(float)
    outlets = dict(scenario.subcatchments.get("outlet", {}))
    for each in scenario.subcatchments.itertuples():
        node = each.outlet
        for _ in outlets:  # A subcatchment may drain to itself.
            if node in scenario.nodes.index:
                break
            node = outlets[node]
        runoff = pervious + (paved - pervious) * each.impervious_pct / 100
        areas[node] += 1e4 * each.area_ha * (1 if whole else runoff)
    return areas


def from_upstream(links: pd.DataFrame) -> list[str]:
    """The start nodes of a tree's links, each after all the nodes that drain to it."""
    ends = dict(zip(links["from_node"], links["to_node"], strict=True))
    waiting = Counter(ends.values())
    ready = [node for node in ends if not waiting[node]]
    for node in ready:
        waiting[below := ends[node]] -= 1
        ready += [below] if below in ends and not waiting[below] else []
    return ready


def summed(links: pd.DataFrame, entering: Mapping[str, float]) -> dict[str, float]:
    """For each link of a tree, the sum over its start node and all the nodes upstream."""
    ends = dict(zip(links["from_node"], links["to_node"], strict=True))
    totals = {node: entering[node] for node in ends}
    for node in from_upstream(links):
        if ends[node] in totals:
            totals[ends[node]] += totals[node]
    return links["from_node"].map(totals).to_dict()
