"""From a described sewer to the reaches that are to be laid, and back."""

from __future__ import annotations

import graphlib
import math
from collections import Counter, defaultdict
from collections.abc import Collection, Mapping, Sequence

import numpy as np

from hydrolink.analyses.sewer_sizing.layout import End, Laid, Reach
from hydrolink.core.errors import listing
from hydrolink.sewer.model.roles import SEWERS
from hydrolink.sewer.schema.elements import Conduit, Manhole, Outfall
from hydrolink.sewer.schema.network import SewerNetwork
from hydrolink.study.elements import Link, check_topology

MAX_CONDUITS = 5000


def open_reaches(
    network: SewerNetwork, stations: Sequence[Link], diameters_mm: Sequence[float]
) -> list[Reach]:
    """The conduits that lack a diameter or the level of an end, from upstream."""
    links = [*network.links, *stations]
    check_topology(network.nodes, links)
    nodes = {node.id: node for node in network.nodes}
    leaving = Counter(link.from_node for link in links)
    widest_above: dict[str, float] = defaultdict(float)
    for typed in filter(_can_be_laid, network.conduits):
        widest_above[typed.to_node] = max(widest_above[typed.to_node], typed.diameter_mm or 0)
    reaches: dict[str, Reach] = {}
    for link in links:
        start, end = nodes[link.from_node], nodes[link.to_node]
        unlevelled = [node for node in (start, end) if math.isnan(node.invert_m)]
        if not unlevelled and not (isinstance(link, Conduit) and link.is_unsized):
            continue
        if not _can_be_laid(link):
            cause = f"only single circular gravity conduits are sized, and {link.id} is not one"
            raise link.error(cause, "Give its size, and the invert_m of both its nodes.")
        if math.isnan(start.invert_m) and leaving[start.id] > 1:
            raise start.error(f"the flow divides at {start.id}", "Give its invert_m.")
        assert isinstance(link, Conduit)
        # If both nodes have a given invert, the conduit lies as in any other study.
        ends = _end(start, link.invert_from_m), _end(end, link.invert_to_m, not unlevelled)
        divided = leaving[start.id] > 1
        minimum = 0 if divided else min(widest_above[start.id], diameters_mm[-1])
        diameters = (
            [link.diameter_mm] if link.diameter_mm else [mm for mm in diameters_mm if mm >= minimum]
        )
        choices = np.array(diameters) / 1000
        reaches[link.id] = Reach(link.id, *ends, link.length_m, choices, link.is_unsized, divided)
    if not 0 < len(reaches) <= MAX_CONDUITS:
        hint = f"Leave out diameter_mm and invert_m for 1 to {MAX_CONDUITS:,} conduits."
        raise network.error(f"{len(reaches):,} conduits are left to size", hint)
    return _from_upstream(list(reaches.values()), network)


def _can_be_laid(link: Link) -> bool:
    if not isinstance(link, Conduit):
        return False
    return link.shape == "circular" and link.barrels == 1 and link.role in (None, *SEWERS)


def _end(node: Manhole | Outfall, invert: float | None, at_floor: bool = False) -> End:
    if node.ground_m is None and math.isnan(node.invert_m):
        raise node.error(f"{node.id} has no level", "Give its ground_m or its invert_m.")
    ground = math.inf if node.ground_m is None else node.ground_m
    if invert is None and (at_floor or node.ground_m is None):
        invert = node.invert_m
    return End(node.id, ground, None if math.isnan(node.invert_m) else node.invert_m, invert)


def _from_upstream(reaches: list[Reach], network: SewerNetwork) -> list[Reach]:
    order: graphlib.TopologicalSorter[str] = graphlib.TopologicalSorter()
    for reach in reaches:
        order.add(reach.end.node, reach.start.node)
    try:
        position = {node: at for at, node in enumerate(order.static_order())}
    except graphlib.CycleError as cycle:
        cause = f"the conduits to size form a loop through {listing(cycle.args[1][1:])}"
        raise network.error(cause, "Check that they go 'from' upstream 'to' downstream.") from None
    return sorted(reaches, key=lambda reach: position[reach.start.node])


def as_laid(
    network: SewerNetwork, laid: Mapping[str, Laid], flushed: Collection[str]
) -> SewerNetwork:
    """The network with its sizes and levels. A node with no invert gets its conduits' lowest."""
    floors: dict[str, float] = {}
    conduits = []
    for conduit in network.conduits:
        if one := laid.get(conduit.id):
            for node, level in ((conduit.from_node, one.top), (conduit.to_node, one.bottom)):
                floors[node] = min(floors.get(node, level), level)
            keys: dict[str, object] = {"invert_from_m": one.top, "invert_to_m": one.bottom}
            keys |= {"diameter_mm": one.diameter_mm}
            keys |= {"flushed": True} if conduit.id in flushed else {}
            conduit = conduit.model_copy(update=keys)
        conduits.append(conduit)
    nodes = {
        key: [
            node.model_copy(update={"invert_m": floors[node.id]})
            if math.isnan(node.invert_m)
            else node
            for node in getattr(network, key)
        ]
        for key in ("manholes", "storages", "outfalls")
    }
    return network.model_copy(update={"conduits": conduits, **nodes})
