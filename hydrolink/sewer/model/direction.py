"""Which conduits of a model are drawn against the direction in which their water drains."""

from __future__ import annotations

from collections.abc import Iterable

import pandas as pd

from hydrolink.core.results import Network, ScenarioResult
from hydrolink.engines.swmm.inventory import CONDUITS
from hydrolink.rules.elements import DRY_L_S
from hydrolink.sewer.model.paths import Paths, as_flowing, drained


def drawn_backwards(network: Network, overflows: pd.Series) -> pd.Series:
    """The conduits that lead to nodes with no other path to an outfall, so that water flows back.

    A conduit that falls toward such nodes is not marked if they only store water: that is, if there
    is a tank among them, or they have no inflow.
    """
    nodes, links = network.nodes, network.links[~overflows]
    turned = pd.Series(False, network.links.index)
    has_supply = (nodes["inflow_l_s"] > 0) | (nodes["population"] > 0)
    has_supply |= nodes.index.isin(network.subcatchments.get("outlet", []))
    either_way = pd.concat([links, as_flowing(links, ~turned)])
    while True:
        reached = list(drained(network, as_flowing(links, turned)))
        into = links["from_node"].isin(reached) & ~links["to_node"].isin(reached)
        candidates = links[into & links["type"].isin(CONDUITS)]
        if candidates.empty:
            return turned
        if (found := candidates.index[candidates["slope_pct"] <= 0]).empty:
            beyond = Paths(either_way[~either_way["to_node"].isin(reached)])
            parts = (
                (name, list(beyond.reach([end]))) for name, end in candidates["to_node"].items()
            )
            found = pd.Index(
                name
                for name, part in parts
                if has_supply[part].any() and not nodes.loc[part, "type"].eq("storage").any()
            )
        if found.empty:
            return turned
        turned[found] = True


def draining_backwards(network: Network, scenarios: Iterable[ScenarioResult]) -> pd.Series:
    """The network's ``backwards`` links, and conduits in loops that the results show to be so.

    Such a conduit rises in its drawn direction, and has flow although the level at its low end
    never reaches the invert at its high end. The low end must have another outlet: otherwise the
    conduit has a real adverse slope.
    """
    links = network.links
    known = links.get("backwards", pd.Series(False, links.index))
    if not (rising := (links["slope_pct"] < 0) & ~known).any():
        return known
    down, other = pd.Series(False, links.index), pd.Series(False, links.index)
    for scenario in (each for each in scenarios if not each.nodes.empty):
        flows = scenario.links["flow_max_l_s"].reindex(links.index) > DRY_L_S
        too_low = links["from_node"].map(scenario.nodes["head_max_m"]) < links["invert_to_m"]
        down |= flows & too_low
        other |= flows & ~too_low
    if not (found := rising & down & ~other).any():
        return known
    outlets = links[(links["role"] != "overflow") & (links["type"] != "weir")]
    reached = list(drained(network, as_flowing(outlets, known | found)))
    return known | (found & links["from_node"].isin(reached))
