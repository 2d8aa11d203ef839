"""The longitudinal profile of a water network or a sewer, along the path between nodes."""

from __future__ import annotations

import itertools
from collections.abc import Collection
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.numerics.graph import shortest_path_tree
from hydrolink.core.results import Network, ScenarioResult, StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.figures.curves import scenario_label
from hydrolink.study.report import Profile

_MAX_LINES = 4


class Route(NamedTuple):
    """Nodes in order with their distances from the first, and the links between them."""

    nodes: list[str]
    links: list[str]
    distances: list[float]


def profile_charts(
    result: StudyResult, spec: Profile, known: Collection[str], max_lines: int = _MAX_LINES
) -> list[Chart]:
    """A profile, on as many charts as its scenarios need; ``known`` are all of the study's."""
    if (network := result.network) is None:
        raise spec.error("a profile needs a network", "Remove it, or give the study one.")
    spec.require_known("scenarios", "scenario", spec.scenarios, known)
    route = find_route(network, spec)
    scenarios = [result.scenarios.get(name) for name in spec.scenarios or known]
    solved = [each for each in scenarios if each and not each.nodes.empty]
    if result.kind == "sewer":
        fixed, lines = _sewer(network, route), [_top_water(each, route) for each in solved]
    else:
        fixed, lines = _main(network, route, spec.cover_m), [_heads(each, route) for each in solved]
        surges = [_surge(result, each.name, network, route) for each in solved]
        lines = [[*own, *surge] for own, surge in zip(lines, surges, strict=True)]
    ends = {"start": spec.start, "end": spec.end}
    title = Text("Longitudinal profile from {start} to {end}", **ends)
    if spec.title:
        title = Text("{title}", title=spec.title)
    elif spec.scenarios:
        title = Text("{title} – {scenarios}", title=title, scenarios=", ".join(spec.scenarios))
    each_chart = max_lines // max(map(len, lines), default=1)
    return [
        Chart(
            "profile-{start}-{end}".format(**ends),
            title,
            Text("Distance (m)"),
            Text("Elevation (m a.s.l.)"),
            [*fixed, *itertools.chain(*lines[first : first + each_chart])],
            list(zip(route.distances, route.nodes, strict=True)),
        )
        for first in range(0, len(lines) or 1, each_chart)
    ]


def find_route(network: Network, spec: Profile) -> Route:
    """The shortest path through the profile's nodes, in either direction of each link."""
    stops = [spec.start, *spec.via, spec.end]
    spec.require_known(None, "node", stops, network.nodes.index)
    links = network.links
    nodes, lengths = network.nodes.index, links["length_m"].fillna(0).to_numpy(float)
    starts, ends = nodes.get_indexer(links["from_node"]), nodes.get_indexer(links["to_node"])
    route = Route([spec.start], [], [0.0])
    for start, end in itertools.pairwise(stops):
        here, goal = nodes.get_indexer([start, end])
        tree = shortest_path_tree(len(nodes), starts, ends, lengths, np.array([goal]))
        while here != goal:
            if (link := tree[here]) < 0:
                cause = f"no path joins {start} to {end}"
                raise spec.error(cause, "Choose nodes that are connected.")
            here = starts[link] + ends[link] - here
            route.nodes.append(nodes[here])
            route.links.append(links.index[link])
            route.distances.append(route.distances[-1] + float(lengths[link]))
    return route


def _along(table: pd.DataFrame, column: str, route: Route) -> np.ndarray:
    return np.asarray(table.reindex(route.nodes, columns=[column])[column], dtype=float)


def _main(network: Network, route: Route, cover_m: float) -> list[Curve]:
    """The ground and the pipe. A reservoir is left out: its elevation is a water level."""
    nodes = network.nodes
    ground = _along(nodes[nodes["type"] != "reservoir"], "elevation_m", route)
    known = np.isfinite(ground)
    x, y = np.array(route.distances)[known].tolist(), ground[known]
    pipe = Text("Pipe, {cover:g} m under ground", cover=cover_m)
    return [
        Curve(Text("Ground"), x, y.tolist(), "ground"),
        Curve(pipe, x, (y - cover_m).tolist(), "pipe"),
    ]


def _heads(scenario: ScenarioResult, route: Route) -> list[Curve]:
    """One line for a steady run, by Colebrook where there is that figure; else the envelope."""
    minimum, largest, design = (
        _along(scenario.nodes, f"head_{which}_m", route) for which in ("min", "max", "design")
    )
    name = scenario_label(scenario.name, scenario.inconclusive_reason)
    if np.isfinite(design).all():
        lines = [(Text("Piezometric line (Colebrook), {scenario}", scenario=name), design)]
    elif np.allclose(minimum, largest, atol=0.005, rtol=0, equal_nan=True):
        lines = [(Text("Piezometric line, {scenario}", scenario=name), minimum)]
    else:
        lines = [
            (Text("Highest piezometric line, {scenario}", scenario=name), largest),
            (Text("Lowest piezometric line, {scenario}", scenario=name), minimum),
        ]
    return [Curve(label, route.distances, heads.tolist(), "water") for label, heads in lines]


def _surge(result: StudyResult, scenario: str, network: Network, route: Route) -> list[Curve]:
    """The envelope of a scenario's surge events, along the inside of each pipe."""
    if not (known := result.surge_lines.get(scenario)):
        return []
    forward = network.links.loc[route.links, "from_node"] == route.nodes[:-1]
    heads = np.hstack([known[link][:, :: 1 if way else -1] for link, way in forward.items()])
    places = heads.shape[1] // len(route.links)
    x = np.linspace(route.distances[:-1], route.distances[1:], places).T.ravel()
    drawn = np.isfinite(heads[0])
    labels = (
        Text("Maximum head in a surge, {scenario}", scenario=scenario),
        Text("Minimum head in a surge, {scenario}", scenario=scenario),
    )
    lines = zip(labels, heads[:, drawn].tolist(), strict=True)
    return [Curve(label, x[drawn].tolist(), y) for label, y in lines if y]


def _sewer(network: Network, route: Route) -> list[Curve]:
    """Each conduit has its own two inverts, so the lines step at a drop or a change of size."""
    links = network.links.loc[route.links]
    forward = (links["from_node"] == route.nodes[:-1]).to_numpy()
    inverts = links[["invert_from_m", "invert_to_m"]].to_numpy(float)
    inverts = np.where(forward[:, None], inverts, inverts[:, ::-1])
    inverts[~links["type"].isin(["conduit", "channel"]).to_numpy()] = np.nan
    crowns = inverts + links[["height_m"]].to_numpy(float)
    # Two points at every node, the ends included: where a conduit arrives, and where one leaves.
    x = np.repeat(route.distances, 2).tolist()
    ground = _along(network.nodes, "ground_m", route)
    return [
        Curve(Text("Ground"), route.distances, ground.tolist(), "ground"),
        Curve(Text("Invert"), x, [np.nan, *inverts.ravel(), np.nan], "pipe"),
        Curve(Text("Crown"), x, [np.nan, *crowns.ravel(), np.nan], "pipe"),
    ]


def _top_water(scenario: ScenarioResult, route: Route) -> list[Curve]:
    name = scenario_label(scenario.name, scenario.inconclusive_reason)
    label = Text("Top water level, {scenario}", scenario=name)
    levels = _along(scenario.nodes, "head_max_m", route)
    return [Curve(label, route.distances, levels.tolist(), "water")]
