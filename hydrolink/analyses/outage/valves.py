"""Placing isolation valves on the model's links."""

from __future__ import annotations

import numpy as np
import shapely

from hydrolink.analyses.outage.keys import IsolationValve
from hydrolink.analyses.sweeps.fittings import Finder
from hydrolink.analyses.sweeps.keys import Sweep
from hydrolink.core.errors import InputError
from hydrolink.core.results import Network
from hydrolink.readers.source import Source


def place_valves(
    given: list[IsolationValve] | Source, spec: Sweep, network: Network
) -> list[IsolationValve]:
    """The valves, each with its ``link_id``, unless no link or too many are nearest to it."""
    finder, links = Finder(spec, network), network.links
    valves = finder.named(finder.read(given, IsolationValve, "link_id"), "link_id", links, "link")
    valves = finder.named(valves, "node_id", network.nodes, "node")
    if any(each.link_id is None for each in valves):
        lines = finder.measured(_lines(network))
        # At a junction of two links, either will do. With more links, the choice is ambiguous.
        for near in (n for n in finder.nearest(valves, "link_id", lines) if len(n.shapes) <= 2):
            link = near.shapes[0]
            along = shapely.line_locate_point(lines[link], near.point, normalized=True)
            node = links["from_node" if along <= 0.5 else "to_node"].iloc[link]
            update = {"link_id": links.index[link], "node_id": node}
            valves[near.at] = valves[near.at].model_copy(update=update)
    for each in (each for each in valves if each.link_id is not None):
        ends = [links.at[each.link_id, end] for end in ("from_node", "to_node")]
        whole = each.node_id is None and links.at[each.link_id, "type"] == "valve"
        if each.node_id not in ends and not whole:
            cause = f"the valve on {each.link_id} must be at one of its ends"
            raise InputError(cause, f"Give node_id: {' or '.join(ends)}.", finder.place(each))
    return valves


def _lines(network: Network) -> np.ndarray:
    points = dict(zip(network.nodes.index, network.nodes[["x", "y"]].to_numpy(), strict=True))
    paths = (
        np.array([points[start], *network.vertices.get(name, ()), points[end]])
        for name, start, end in network.links[["from_node", "to_node"]].itertuples()
    )
    return np.array([shapely.linestrings(p) if np.isfinite(p).all() else None for p in paths])
