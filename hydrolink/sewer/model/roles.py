"""The role of each link of a sewer, where the study gives none."""

from __future__ import annotations

import pandas as pd

from hydrolink.core.results import Network
from hydrolink.engines.swmm.inventory import CONDUITS
from hydrolink.sewer.model.direction import drawn_backwards
from hydrolink.sewer.model.paths import Paths, as_flowing
from hydrolink.sewer.schema.network import SewerNetwork

SEWERS = ("combined", "foul", "storm", "outlet")
"""The roles of conduits that are meant to run part-full, by gravity."""


def add_roles(network: Network, spec: SewerNetwork) -> None:
    """Give each link with no role the one that follows from its position in the network.

    Links also get three flags. ``pumped``: there is a pump upstream. ``may_be_gravity``: it is
    treated as a rising main, although nothing shows that it is under pressure. ``backwards``: it is
    drawn against its flow.
    """
    nodes, links = network.nodes, network.links
    stated = links["role"].where(links["type"] != "pump", "")
    conduit = links["type"].isin(CONDUITS) & (links["shape"] != "dummy")
    role = pd.Series(spec.system, links.index, dtype=object).where(conduit, "regulator")
    role[links["shape"] == "street"] = "storm"  # A street's surface carries no sewage.
    if spec.inp:  # A weir may or may not be an overflow, and only its owner can say.
        role[links["type"] == "weir"] = ""
    overflows = stated == "overflow"
    links["backwards"] = drawn_backwards(network, overflows) if spec.inp else False
    if spec.inp:
        links["backwards"] |= overflows & _toward_sewer(network, as_flowing(links)[~overflows])
    flowing = as_flowing(links)
    spilled = Paths(flowing).reach(flowing.loc[overflows, "to_node"])
    sources = nodes.index[~nodes.index.isin(spilled)]
    carried = Paths(flowing[~overflows]).reach(sources)
    role[conduit & ~flowing["from_node"].isin(carried)] = "outlet"
    delivered = links.loc[links["type"] == "pump", "to_node"]
    links["pumped"] = flowing["from_node"].isin(Paths(flowing).reach(delivered))
    mains, certain = _rising_mains(network, delivered)
    role[conduit & mains] = "rising_main"
    links["may_be_gravity"] = conduit & mains & ~certain & stated.isna()
    links["role"] = stated.where(stated.notna(), role).astype(str)


def pumps_of_mains(links: pd.DataFrame) -> dict[str, list[str]]:
    """The pumps that feed each rising main."""
    links = as_flowing(links)
    mains, pumps = links[links["role"] == "rising_main"], links[links["type"] == "pump"]
    upstream = Paths(mains, upstream=True)
    return {
        main: list(pumps.index[pumps["to_node"].isin(upstream.reach([start]))])
        for main, start in mains["from_node"].items()
    }


def _toward_sewer(network: Network, others: pd.DataFrame) -> pd.Series:
    """The links that end at a node with a supply of water, and start at one with none."""
    nodes, links = network.nodes, network.links
    fed = nodes.index.isin(others["to_node"]) | (nodes["inflow_l_s"] > 0)
    fed |= nodes.index.isin(network.subcatchments.get("outlet", []))
    supplied = nodes.index[fed & (nodes["type"] != "outfall")]
    return links["to_node"].isin(supplied) & ~links["from_node"].isin(supplied)


def _rising_mains(network: Network, delivered: pd.Series) -> tuple[pd.Series, pd.Series]:
    """The links that look like rising mains, and those of them that certainly are.

    Many models seal every manhole, so a sealed manhole is no evidence where other water enters.
    """
    nodes, links = network.nodes, as_flowing(network.links)
    start, force_main = links["from_node"], links["shape"] == "force_main"
    joined = nodes.index.isin(links.loc[~links["pumped"] & (links["type"] != "pump"), "to_node"])
    joined |= nodes.index.isin(network.subcatchments.get("outlet", [])) | (nodes["inflow_l_s"] > 0)
    lifting = force_main | (links["slope_pct"] < 0)
    pressurised = lifting | start.isin(nodes.index[nodes["sealed"].astype(bool) & ~joined])
    fed = pressurised & start.isin(Paths(links[pressurised]).reach(delivered))
    before_a_lift = start.isin(Paths(links[fed], upstream=True).reach(start[fed & lifting]))
    return fed | force_main, (fed & before_a_lift) | (force_main & links["pumped"])
