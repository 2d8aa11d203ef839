"""Works that can sit on a link of the network, and take from it the values not given."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING

from pydantic import Field

from hydrolink.core.errors import suggest
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.core.units import unit_of
from hydrolink.readers.schema import Id
from hydrolink.works.framework.sheet import Sheet, Unavailable
from hydrolink.works.framework.work import Work

if TYPE_CHECKING:
    import pandas as pd

    from hydrolink.core.results import Network

NO_FLOW_L_S = 1e-3
"""A simulated flow under this is numerical noise, and counts as no flow."""

_STEADY_M = 0.01


class LinkedWork(Work):
    """A work whose ``link`` gives the values of the keys that are left out."""

    link: Id | None = Field(
        None, description="The link of the network that gives it the values that are not given."
    )

    def on_links(self, network: Network | None) -> Sequence[str]:
        return [self.link] if self.link else []

    def take(self, sheet: Sheet, symbol: str, name: Text, key: str, column: str = "") -> float:
        """Record and return a key or, if it was left out, a column of the link in the same unit."""
        if getattr(self, key) is not None or self.link is None:
            return sheet.input(symbol, name, key)
        column = column or key
        value = sheet.link(self.link, column)
        return from_network(sheet, symbol, name, value, key, f"{self.link}: {column}")

    def idle(self, sheet: Sheet, flow_l_s: float, *rules: str) -> bool:
        """Whether no water flows; if so, the rules are recorded as not applicable."""
        if flow_l_s >= NO_FLOW_L_S:
            return False
        note = Text("it carries no flow in this scenario")
        for rule in rules:
            sheet.state(rule, Status.NOT_APPLICABLE, note)
        return True


def from_network(
    sheet: Sheet, symbol: str, name: Text, value: float, key: str, source: str
) -> float:
    """Record and return a simulated value that is used in place of a key."""
    return sheet.given(symbol, name, value, unit_of(key).symbol, "result", note=source)


def link_row(sheet: Sheet, link: str) -> pd.Series:
    """A link's results in the sheet's scenario."""
    links = sheet.results().links
    if link not in links.index:
        raise sheet.error(f"there is no link {link!r}", suggest(link, links.index))
    return links.loc[link]


def ends(sheet: Sheet, link: str) -> list[str]:
    """The nodes of a link, in the direction of its flow."""
    row = link_row(sheet, link)
    nodes = [row["from_node"], row["to_node"]]
    return nodes[::-1] if row.get("flow_l_s", 0) < -NO_FLOW_L_S else nodes


def lowest_heads(sheet: Sheet, nodes: list[str]) -> list[float]:
    """Colebrook's heads if all of the nodes have them, and otherwise the lowest simulated."""
    table = sheet.results().nodes
    designed = "head_design_m" in table and table.loc[nodes, "head_design_m"].notna().all()
    return [sheet.node(node, "head_design_m" if designed else "head_min_m") for node in nodes]


def steady_heads(sheet: Sheet, nodes: list[str]) -> list[float]:
    """The heads at the time of the maximum flow. They are known only if they are constant."""
    for node in nodes:
        if sheet.node(node, "head_max_m") - sheet.node(node, "head_min_m") > _STEADY_M:
            raise Unavailable(Text("the head at {node} varies: needs a steady scenario", node=node))
    return lowest_heads(sheet, nodes)


def highest_head(sheet: Sheet) -> float:
    """The highest head anywhere in the network, which bounds the static head of any part."""
    return float(sheet.results().nodes["head_max_m"].max())
