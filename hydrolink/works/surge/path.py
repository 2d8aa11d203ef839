"""A main taken from a path of links in the study's water network."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import TYPE_CHECKING

from hydrolink.core.errors import listing
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.works.framework.sheet import Sheet, Unavailable
from hydrolink.works.shared.linked import NO_FLOW_L_S
from hydrolink.works.shared.route import chain
from hydrolink.works.surge.keys import PathLink, PipeWall, SurgeKeys
from hydrolink.works.surge.main import Idle, Source, Station
from hydrolink.works.surge.walls import Pipe, layered

if TYPE_CHECKING:
    import pandas as pd

_OPEN_VALVE_LOSS_M = 1.0


def from_path(sheet: Sheet, keys: SurgeKeys, path: Sequence[PathLink]) -> Source:
    """The main at its maximum flow in the sheet's scenario, under its highest static level."""
    results, network = sheet.results(), sheet.context.result.network
    if network is None or "pressure_driven" not in results.facts:
        raise keys.error("links need a water network", "Give station or reaches.", "links")
    names = [part.link for part in path]
    ids, links = chain(sheet, names), results.links.loc[names]
    pumps = [place for place, kind in enumerate(links["type"]) if kind == "pump"]
    if pumps != ([] if keys.valve else [0]):
        hint = "List one pump and then its pipes; or list pipes with no pump, and give valve."
        raise keys.error(f"{keys.id}: the links are neither pumped nor closed", hint, "links")
    nodes = results.nodes.loc[ids]
    pumped, kinds = keys.valve is None, links["type"].tolist()
    first, last = kinds.index("pipe"), len(kinds) - kinds[::-1].index("pipe")
    beside_event = links.iloc[first if pumped else last - 1]
    if links["flow_max_l_s"].iloc[0 if pumped else -1] < NO_FLOW_L_S:
        raise Idle(Text("it carries no flow in this scenario"))
    if len(still := links.index[links["flow_max_l_s"] < NO_FLOW_L_S]):
        raise Unavailable(Text("the flow does not pass through {links}", links=listing(still)))
    backward = (links["from_node"] == ids[:-1]) != (links["flow_l_s"] >= 0)
    if backward[beside_event.name]:
        raise Unavailable(Text("the maximum flow runs against the order of the links"))
    # A tank's pipe may carry most as it drains. That loss is not the main's, and would damp it.
    links = links.assign(loss_max_m=links["loss_max_m"].mask(backward, 0.0))
    sheet.given("Q", Text("Flow"), beside_event["flow_max_l_s"], "l/s", "result")
    level_range = _record_levels(sheet, ids, pumped)
    _check_alone(sheet, nodes, results.links)
    pipes = []
    losses = _losses(links, pumped)
    for part in (part for part in path if part.link in losses):
        link, material = links.loc[part.link], network.links.at[part.link, "material"]
        wall = layered(keys.pipe, PipeWall().model_copy(update={"material": material}), part)
        pipes.append(Pipe(part.link, link.length_m, link.diameter_mm, losses[part.link], wall))
    if not keys.profile:
        sheet.notes.append(Text("The pipe is assumed to run straight between its nodes' levels."))
    distances = itertools.accumulate(links["length_m"].fillna(0), initial=0.0)
    levels = nodes[["elevation_m", "head_min_m"]].min(axis=1)
    levels = levels.where(nodes["type"] == "reservoir", nodes["elevation_m"])
    profile = list(map(Station, distances, levels, ids))[first : last + 1]
    return Source(pipes, "result", profile, level_range)


def _record_levels(sheet: Sheet, ids: list[str], pumped: bool) -> float:
    """Record the levels at the ends, and return the range of the one that holds the static head."""
    ends = ("H_u", Text("Upstream level"), ids[0]), ("H_d", Text("Downstream level"), ids[-1])
    fixed = ids[-1 if pumped else 0]
    for symbol, name, node in ends:
        head = sheet.node(node, "head_max_m" if node == fixed else "head_min_m")
        sheet.given(symbol, name, head, "m", "result", note=node)
    if level_range := sheet.node(fixed, "head_max_m") - sheet.node(fixed, "head_min_m"):
        name = Text("Range of the static level, subtracted from the minimum heads")
        sheet.given("Delta_z", name, level_range, "m", "result", note=fixed)
    return level_range


def _losses(links: pd.DataFrame, pumped: bool) -> dict[str, float]:
    """Each pipe's loss. An open valve on the way adds to that of the pipe before it."""
    on_the_way = links.iloc[1:] if pumped else links
    if not pumped and links["type"].iloc[-1] == "valve":
        on_the_way = links.iloc[:-1]
    pipes = on_the_way.index[on_the_way["type"] == "pipe"]
    losses, pipe = dict.fromkeys(pipes, 0.0), pipes[0]
    for name, loss in on_the_way["loss_max_m"].items():
        if name in losses:
            pipe = name
        elif loss > _OPEN_VALVE_LOSS_M:
            raise Unavailable(Text("the valve {valve} regulates within the main", valve=name))
        losses[pipe] += loss
    return losses


def _check_alone(sheet: Sheet, nodes: pd.DataFrame, links: pd.DataFrame) -> None:
    """Warn of every node at which the network differs from the single main that is simulated."""
    inner = nodes.iloc[1:-1]
    if len(tanks := inner.index[inner["type"] != "junction"]):
        cause = f"the links run through the free surface at {tanks[0]}"
        hint = "End them there, and check the rest as another main."
        raise sheet.work.error(cause, hint, "links")
    flowing = links[(links["flow_max_l_s"] > 0) & (links["type"] != "pump")]
    meeting = [*flowing["from_node"], *flowing["to_node"]]
    odd = [
        name
        for name, node in nodes[nodes["type"] == "junction"].iterrows()
        if name not in inner.index or node["demand_max_l_s"] > 0 or meeting.count(name) > 2
    ]
    note = Text("branches, demands or no fixed level at {nodes}", nodes=listing(odd))
    status = Status.FAIL if odd else Status.PASS
    sheet.state("surge.single_main", status, note if odd else "")
