"""The map of a model: coordinates, vertices, outlines and tags, alike in EPANET and SWMM."""

from __future__ import annotations

import math
from collections.abc import Iterator, Sequence

import pandas as pd

from hydrolink.core.results import Network, Point
from hydrolink.engines.identifiers import id_fault
from hydrolink.engines.inp import InpFile
from hydrolink.study.elements import Link, Node


def mapped_network(
    file: InpFile,
    nodes: pd.DataFrame,
    links: pd.DataFrame,
    subcatchments: pd.DataFrame | None = None,
) -> Network:
    """The elements of a model, with the positions and tags that its file gives them."""
    places = dict(_points(file, "COORDINATE"))
    found = [places.get(name, (math.nan, math.nan)) for name in nodes.index.tolist()]
    tags = {
        (row.tokens[0].upper()[:4], row.tokens[1]): row.tokens[2]
        for row in file.rows("TAG")
        if len(row.tokens) > 2
    }

    def tagged(table: pd.DataFrame, kind: str) -> pd.DataFrame:
        return table.assign(tag=[tags.get((kind, name), "") for name in table.index.tolist()])

    return Network(
        nodes=tagged(nodes, "NODE").assign(x=[x for x, _ in found], y=[y for _, y in found]),
        links=tagged(links, "LINK"),
        subcatchments=tagged(pd.DataFrame() if subcatchments is None else subcatchments, "SUBC"),
        vertices=_paths(file, "VERTICES"),
        outlines=_paths(file, "POLYGON"),
    )


def write_map(file: InpFile, nodes: Sequence[Node], links: Sequence[Link]) -> None:
    """Add the positions and tags of described elements to their model."""
    placed = (
        (node.id, node.x, node.y) for node in nodes if node.x is not None and node.y is not None
    )
    file.append("COORDINATES", placed)
    file.append("VERTICES", ([link.id, *point] for link in links for point in link.vertices))
    for kind, elements in (("Node", nodes), ("Link", links)):
        # A tag that the file cannot hold is still known to the study.
        tagged = (each for each in elements if each.tag and not id_fault(each.tag))
        file.append("TAGS", ([kind, each.id, each.tag] for each in tagged))


def _paths(file: InpFile, section: str) -> dict[str, list[Point]]:
    paths: dict[str, list[Point]] = {}
    for name, point in _points(file, section):
        paths.setdefault(name, []).append(point)
    return paths


def _points(file: InpFile, section: str) -> Iterator[tuple[str, Point]]:
    """Each point with its element. An invalid row is skipped, as the engines skip it."""
    for _, _, tokens in file.rows(section):
        try:
            point = float(tokens[1]), float(tokens[2])
        except (IndexError, ValueError):
            continue
        if math.isfinite(point[0] + point[1]):
            yield tokens[0], point
