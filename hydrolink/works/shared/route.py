"""The route of a main: its stations, and the levels of the ground and of the pipe at each."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from dataclasses import dataclass

import numpy as np
from pydantic import Field

from hydrolink.readers.schema import Id, NonNegative, Positive, Section
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.linked import link_row

_SAME_PLACE_M = 0.5


class Station(Section):
    """A point of the profile. Ground and pipe run straight from one to the next."""

    distance_m: NonNegative = Field(description="Distance along the main.")
    ground_m: float = Field(description="Ground level.")
    axis_m: float | None = Field(None, description="Level of the pipe's axis.")
    name: Id = Field("", description="Its name on the drawing.")
    diameter_mm: Positive | None = Field(None, description="Inner diameter from here on.")
    offtake_l_s: NonNegative = Field(0, description="Flow that leaves the main here.")


@dataclass(frozen=True)
class Route:
    """A value for each station; ``diameters_mm`` has one for each reach between two.

    ``assumed`` marks where the pipe's level is not given.
    """

    names: list[str]
    distance: np.ndarray
    ground: np.ndarray
    axis: np.ndarray
    crown: np.ndarray
    assumed: np.ndarray
    diameters_mm: np.ndarray

    def label(self, station: int) -> str:
        """A station's name, or else its distance."""
        return self.names[station] or f"{self.distance[station]:.0f} m"


def widest_at_stations(reaches: np.ndarray) -> np.ndarray:
    """At each station, the greater value of the reaches on its two sides."""
    return np.asarray(np.maximum(np.r_[reaches[0], reaches], np.r_[reaches, reaches[-1]]))


def lay(
    stations: Sequence[Station],
    diameters_mm: Sequence[float],
    wall_mm: float,
    cover_m: float,
    cover_is_given: bool,
) -> Route:
    """Lay the pipe at the cover where it has no level of its own.

    If the cover is only assumed, the pipe runs straight between the levels that are given.
    """
    distance, ground, axis = (
        np.array([getattr(each, key) for each in stations], dtype=float)
        for key in ("distance_m", "ground_m", "axis_m")
    )
    radius = (widest_at_stations(np.array(diameters_mm)) / 2 + wall_mm) / 1000
    if not cover_is_given and (known := ~np.isnan(axis)).any():
        axis = np.interp(distance, distance[known], axis[known], left=np.nan, right=np.nan)
    assumed = np.isnan(axis) & (not cover_is_given)
    axis = np.where(np.isnan(axis), ground - cover_m - radius, axis)
    names = [each.name for each in stations]
    return Route(names, distance, ground, axis, axis + radius, assumed, np.array(diameters_mm))


def along_links(
    sheet: Sheet, links: Sequence[str], profile: Sequence[Station]
) -> tuple[list[str], list[Station], list[float], list[float]]:
    """The nodes of a chain of links, its stations (with those of a profile) and its diameters.

    The fourth item is each station's position among the nodes: 1.5 is midway from the second
    node to the third.
    """
    nodes = chain(sheet, links)
    rows = [link_row(sheet, link) for link in links]
    marks = np.r_[0, np.cumsum(np.nan_to_num([row["length_m"] for row in rows]))]
    for stray in (each for each in profile if each.distance_m > marks[-1] + _SAME_PLACE_M):
        cause = f"the station at {stray.distance_m:g} m is past the links' {marks[-1]:.2f} m"
        raise stray.error(cause, "Measure distances from the start of the first link.")
    at_nodes = [
        _at_node(sheet, *each, profile, marks[-1]) for each in zip(nodes, marks, strict=True)
    ]
    stations, diameters, places = [at_nodes[0]], [], [0.0]
    widest = np.nanmax([row["diameter_mm"] for row in rows])
    for n, (start, end) in enumerate(itertools.pairwise(marks)):
        inside = [s for s in profile if start + _SAME_PLACE_M < s.distance_m < end - _SAME_PLACE_M]
        stations += [*inside, at_nodes[n + 1]]
        places += [*(n + (s.distance_m - start) / (end - start) for s in inside), n + 1]
        diameters += [np.nan_to_num(rows[n]["diameter_mm"], nan=widest)] * (len(inside) + 1)
    return nodes, stations, diameters, places


def chain(sheet: Sheet, links: Sequence[str]) -> list[str]:
    """The nodes along links that are listed in order from upstream."""
    rows = [link_row(sheet, link) for link in links]
    if not any(row["type"] == "pipe" for row in rows):
        raise sheet.work.error("none of the links is a pipe", "List a main's pipes.", "links")
    pairs = [[row["from_node"], row["to_node"]] for row in rows]
    backwards = pairs[0][1] not in pairs[1] if len(pairs) > 1 else rows[0]["flow_l_s"] < 0
    nodes = [pairs[0][int(backwards)]]
    for link, pair in zip(links, pairs, strict=True):
        if nodes[-1] not in pair or (onward := pair[1 - pair.index(nodes[-1])]) in nodes:
            cause = f"{link} does not continue from {nodes[-1]}"
            raise sheet.error(cause, "List the links in order from upstream.", "links")
        nodes.append(onward)
    return nodes


def _at_node(
    sheet: Sheet, node: str, distance: float, profile: Sequence[Station], length: float
) -> Station:
    """The station at a node.

    It is the profile's own if there is one there. Otherwise the ground level is interpolated from
    a profile that covers the whole main, or else it is the node's elevation.
    """
    place = {"distance_m": float(distance)}
    for station in profile:
        if abs(station.distance_m - distance) <= _SAME_PLACE_M:
            return station.model_copy(update={**place, "name": station.name or node})
    marks, levels = [s.distance_m for s in profile], [s.ground_m for s in profile]
    if len(marks) > 2 and marks[0] <= _SAME_PLACE_M and marks[-1] >= length - _SAME_PLACE_M:
        return Station(**place, name=node, ground_m=float(np.interp(distance, marks, levels)))
    if sheet.results().nodes.at[node, "type"] == "reservoir":
        hint = f"Add a station to profile with distance_m: {distance:.2f} and its ground_m."
        raise sheet.error(f"the reservoir {node} has no ground level", hint)
    return Station(**place, name=node, ground_m=sheet.node(node, "elevation_m"))
