"""Following a sewer's links, each in the direction in which it is drawn."""

from __future__ import annotations

import heapq
from collections import defaultdict
from collections.abc import Iterable

import pandas as pd

from hydrolink.core.results import Network


class Paths:
    """Follows some links downstream, or upstream."""

    def __init__(self, links: pd.DataFrame, upstream: bool = False) -> None:
        start, end = ("to_node", "from_node") if upstream else ("from_node", "to_node")
        self._next: dict[str, list[tuple[str, float]]] = defaultdict(list)
        for here, there, length in zip(
            links[start], links[end], links["length_m"].fillna(0), strict=True
        ):
            self._next[here].append((there, length))

    def reach(self, nodes: Iterable[str]) -> dict[str, float]:
        """These nodes and all that can be reached from them, with the shortest distance in m."""
        waiting = sorted((0.0, node) for node in nodes)
        reached: dict[str, float] = {}
        while waiting:
            distance, node = heapq.heappop(waiting)
            if node not in reached:
                reached[node] = distance
                for there, length in self._next[node]:
                    heapq.heappush(waiting, (distance + length, there))
        return reached


def drained(network: Network, links: pd.DataFrame | None = None) -> dict[str, float]:
    """The nodes with an outfall downstream, and their distance from the nearest in m.

    ``links`` are those to follow, in the direction of flow; by default, all of the network's.
    """
    outfalls = network.nodes.index[network.nodes["type"] == "outfall"]
    links = as_flowing(network.links) if links is None else links
    return Paths(links, upstream=True).reach(outfalls)


def as_flowing(links: pd.DataFrame, turn: pd.Series | None = None) -> pd.DataFrame:
    """The links, with the ends swapped for those that are drawn against their flow.

    These are the ones in ``turn``; by default, those that the table marks as ``backwards``.
    """
    turn = links.get("backwards") if turn is None else turn.reindex(links.index, fill_value=False)
    if turn is None or not turn.any():
        return links
    pairs = ("from_node", "to_node"), ("invert_from_m", "invert_to_m")
    swapped = {a: links[a].mask(turn, links[b]) for pair in pairs for a, b in (pair, pair[::-1])}
    return links.assign(**swapped, slope_pct=links["slope_pct"].mask(turn, 0 - links["slope_pct"]))
