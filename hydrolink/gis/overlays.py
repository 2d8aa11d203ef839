"""Population from census sections, and building heights, at a network's junctions."""

from __future__ import annotations

from typing import Any, NamedTuple

import numpy as np
import pandas as pd
import shapely

from hydrolink.core.errors import InputError, Place
from hydrolink.core.results import Network, Repair
from hydrolink.core.text import Text
from hydrolink.gis.overlay_keys import CensusLayer, Overlay
from hydrolink.readers.crs import LOCAL, undeclared
from hydrolink.readers.frame import Frame, declared_crs, looks_local
from hydrolink.readers.records import read_records
from hydrolink.readers.source import Source
from hydrolink.readers.table import Table
from hydrolink.readers.yaml_file import PlacedDict

FAR_M = 1000
"""A feature further than this from the network is reported, as it may not belong to it."""

NEIGHBOUR_M = 100
"""A junction that is nearest to no building takes the nearest one, if it is within this."""

_TALLEST_M = 500
_MAX_OVERLAP = 0.5
"""Two sections overlap if they share more than this fraction of the smaller one."""

_SECTION = {"id": str, "population": int}
_ISTAT_HEADINGS = {
    "population": ("P1", "POP21", "POP_2011", "POP_2001"),
    "id": ("SEZ21_ID", "SEZ2011", "SEZ2001"),
}


class _Features(NamedTuple):
    """Features and junctions on one plane, with each feature's nearest junction."""

    names: np.ndarray
    shapes: Any
    values: np.ndarray
    junctions: pd.Index
    points: Any
    nearest: np.ndarray
    frame: Frame

    def only(self, kept: np.ndarray) -> _Features:
        """A copy with only some of the features."""
        names = "names", "shapes", "values", "nearest"
        return self._replace(**{name: getattr(self, name)[kept] for name in names})

    def note_at(self, kind: str, feature: int, note: Text, repaired: bool = False) -> Repair:
        """A repair or an unresolved problem at a feature."""
        x, y = self.frame.mapped(shapely.get_coordinates(self.shapes[feature].centroid))[0].tolist()
        return Repair(kind, repaired, str(self.names[feature]), note, (x, y))


def census_population(spec: CensusLayer, network: Network, serving: pd.Index) -> pd.Series:
    """Each junction's inhabitants. Each section is divided by the junctions' Thiessen polygons."""
    records, table = _read(spec, _SECTION, ["id" if spec.counts else "population"])
    if spec.counts:
        _join_counts(records, spec.counts)
    for record in (record for record in records if "population" not in record):
        raise InputError("the section has no population", "Write 0 if it is empty.", record.place)
    features = _features(spec, records, table, "population", network, serving)
    features = _whole_sections(features, network, report=spec.counts is None)
    network.repairs += _overlaps(features)
    shares, sections, junctions = _thiessen_shares(features)
    people = np.bincount(junctions, shares * features.values[sections], len(features.junctions))
    figures = {"people": round(features.values.sum()), "sections": len(features.values)}
    note = Text("{people:,} inhabitants of {sections:,} sections were distributed", **figures)
    network.repairs.append(Repair("census", True, "", note))
    return pd.Series(people, features.junctions)


def building_heights(spec: Overlay, network: Network, serving: pd.Index) -> pd.Series:
    """For each junction, the tallest building that is nearest to it, or else its nearest one."""
    records, table = _read(spec, {"height_m": float}, ["height_m"])
    for record in (record for record in records if record.get("height_m") == 0):
        del record["height_m"]
    for record in (record for record in records if record.get("height_m", 0) > _TALLEST_M):
        raise _not_a_value("height_m", record)
    features = _features(spec, records, table, "height_m", network, serving)
    buildings, junctions = shapely.STRtree(features.points).query_nearest(features.shapes)
    bare = np.setdiff1d(np.arange(len(features.points)), junctions)
    found, beside = shapely.STRtree(features.shapes).query_nearest(
        features.points[bare], NEIGHBOUR_M
    )
    buildings, names = np.append(buildings, beside), features.junctions[[*junctions, *bare[found]]]
    untyped = network.nodes.loc[names, "building_height_m"].isna().to_numpy()
    for pair in np.flatnonzero(np.isnan(features.values[buildings]) & untyped):
        note = Text("building {name} has no height", name=str(features.names[buildings[pair]]))
        remark = features.note_at("missing_height", buildings[pair], note)
        network.repairs.append(remark._replace(element_id=names[pair]))
    return pd.Series(features.values[buildings], names).groupby(level=0).max()


def _read(
    source: Source, keys: dict[str, type], required: list[str]
) -> tuple[list[PlacedDict], Table]:
    return read_records(source, keys, required, keys.keys() - {*required}, _ISTAT_HEADINGS)


def _not_a_value(key: str, record: PlacedDict) -> InputError:
    hint = f"If it is a code, say what it stands for: 'values: {{{record[key]:g}: …}}'."
    return InputError(f"{key} is {record[key]:g}", hint, record.place)


def _join_counts(sections: list[PlacedDict], source: Source) -> None:
    """Give each section its population from a table, where an empty section may have no row."""
    people = {section.get("id"): 0 for section in sections}
    for count in _read(source, _SECTION, list(_SECTION))[0]:
        if "id" not in count or "population" not in count:
            raise InputError("the row has no id or no population", "Complete it.", count.place)
        if count["id"] in people:
            people[count["id"]] += count["population"]
        elif count["population"]:
            hint = "Filter the table with 'where', as the layer is."
            raise InputError(f"the layer has no section {count['id']}", hint, count.place)
    for section in sections:
        section["population"] = people[section.get("id")]


def _whole_sections(features: _Features, network: Network, report: bool) -> _Features:
    """Features with one ID and one population are the parts of a section, which counts once."""
    shapes, kept = features.shapes.copy(), np.ones(len(features.shapes), dtype=bool)
    alike = pd.Series(kept).groupby([features.names, features.values]).indices
    for first, *others in (rows for rows in alike.values() if len(rows) > 1):
        shapes[first], kept[others] = shapely.union_all(shapes[[first, *others]]), False
        if report:
            note = Text(
                "{count} features have its ID and its population, which counts once",
                count=len(others) + 1,
            )
            network.repairs.append(features.note_at("duplicate", first, note))
    return features._replace(shapes=shapes).only(kept)


def _overlaps(features: _Features) -> list[Repair]:
    """A problem for each section that overlaps another, as its people may be counted twice."""
    shapes, sizes = features.shapes, shapely.area(features.shapes)
    pairs = shapely.STRtree(shapes).query(shapes, "intersects")
    firsts, seconds = pairs[:, pairs[0] < pairs[1]]
    common = shapely.area(shapely.intersection(shapes[firsts], shapes[seconds]))
    overlaps = common > _MAX_OVERLAP * np.minimum(sizes[firsts], sizes[seconds])
    return [
        features.note_at(
            "overlap", n, Text("it overlaps {other}: both count", other=features.names[other])
        )
        for other, n in zip(firsts[overlaps], seconds[overlaps], strict=True)
    ]


def _features(
    spec: Overlay,
    records: list[PlacedDict],
    table: Table,
    key: str,
    network: Network,
    serving: pd.Index,
) -> _Features:
    """The features that are within reach, without those whose value is 0."""
    place = Place(table.source)
    values = np.array([record.get(key, np.nan) for record in records], dtype=float)
    for row in np.flatnonzero((values < 0) | np.isinf(values)):
        raise _not_a_value(key, records[row])
    if table.shapes is None:
        raise InputError("this is a table, not a layer", "Give a GIS file with shapes.", place)
    drawn = shapely.get_num_coordinates(table.shapes) > 0
    for row in np.flatnonzero(~drawn & (values > 0)):
        raise InputError("the feature has no usable shape", "Redraw it.", records[row].place)
    junctions, own = _junctions(spec, network, serving), declared_crs(spec, table)
    places, system = junctions.to_numpy(), network.crs or LOCAL
    every = np.concatenate([places, shapely.get_coordinates(table.shapes)])
    if network.crs is None and own != LOCAL and (own or not looks_local(every)):
        raise undeclared("the network", spec.place())
    frame = Frame(system, places, system, spec.place())
    points = frame.measured(shapely.points(places), system, spec.place())
    rows = np.flatnonzero(drawn & (values != 0))
    if not (values > 0).any():
        raise InputError(f"no feature has any {key}", "Check which column is read.", place)
    crs = own or system
    shapes = shapely.make_valid(frame.measured(table.shapes[rows], crs, place))
    (_, nearest), distances = shapely.STRtree(points).query_nearest(
        shapes, return_distance=True, all_matches=False
    )
    if (closest_m := distances.min()) > (spec.within_m or FAR_M):
        cause = f"the layer is {closest_m / 1000:,.1f} km from the network at its nearest"
        raise InputError(cause, "Check the coordinate system of both.", place)
    names = np.array([records[n].get("id", f"#{table.numbers[n]}") for n in rows], dtype=object)
    features = _Features(names, shapes, values[rows], junctions.index, points, nearest, frame)
    far = distances > (spec.within_m or FAR_M)
    for n in np.flatnonzero(far).tolist():
        figures = {"key": key, "value": float(features.values[n]), "distance": float(distances[n])}
        if spec.within_m:
            note = Text("{key} {value:g}, {distance:,.0f} m away, is left out", **figures)
            network.repairs.append(features.note_at("out_of_reach", n, note, repaired=True))
        elif not np.isnan(features.values[n]):
            note = Text("{key} {value:g} is taken from {distance:,.0f} m away", **figures)
            network.repairs.append(features.note_at("distant", n, note))
    return features.only(~far) if spec.within_m else features


def _junctions(spec: Overlay, network: Network, serving: pd.Index) -> pd.DataFrame:
    """The x and y of the junctions that may take the layer's figures."""
    nodes = network.nodes
    if spec.nodes:
        junctions = nodes[nodes["type"] == "junction"]
        serving = pd.Index(spec.nodes.pick(junctions, "junction", spec.place("nodes")))
    if (placed := nodes.loc[serving, ["x", "y"]].dropna()).empty:
        hint = "Give the model coordinates, or choose junctions with 'nodes'."
        raise spec.error("there is no junction on the map to receive this layer's values", hint)
    return placed


def _thiessen_shares(features: _Features) -> tuple[np.ndarray, np.ndarray, np.ndarray]:
    """Shares that sum to 1 for each section, with the section and the junction of each."""
    extent = shapely.box(*shapely.total_bounds([*features.shapes, *features.points])).buffer(1)
    sites = shapely.multipoints(
        np.unique(shapely.get_coordinates(features.points).round(3), axis=0)
    )
    cells = shapely.get_parts(shapely.voronoi_polygons(sites, extend_to=extent))
    if len(cells) < 2:
        cells = np.array([extent])
    own = shapely.STRtree(cells).query_nearest(features.points, all_matches=False)[1]
    cells = shapely.make_valid(cells[own])
    sections, junctions = shapely.STRtree(cells).query(features.shapes, "intersects")
    areas = shapely.area(shapely.intersection(features.shapes[sections], cells[junctions]))
    areas /= np.bincount(own)[own][junctions]  # Junctions in one place share their cell.
    # A section with no area, such as a point, goes to its nearest junction.
    bare = np.flatnonzero(np.bincount(sections, areas, len(features.shapes)) == 0)
    sections, junctions = np.append(sections, bare), np.append(junctions, features.nearest[bare])
    areas = np.append(areas, np.ones(len(bare)))
    return areas / np.bincount(sections, areas)[sections], sections, junctions
