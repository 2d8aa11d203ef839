"""What can be fitted in a sewer, and its automatic groups: by the sensor that each drains to."""

from __future__ import annotations

from collections.abc import Collection, Iterable, Mapping, Sequence

import pandas as pd

from hydrolink.analyses.calibration.grouping import (
    EVERYWHERE,
    Adjustable,
    column_of,
    largest,
    own_values,
)
from hydrolink.analyses.calibration.groups import Property, cell
from hydrolink.core.model import Model
from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inflows import dry_weather_rows
from hydrolink.engines.swmm.units import units_of
from hydrolink.measurements.records import FLOW, Point
from hydrolink.sewer.model.base import BaseModel

IMPERVIOUSNESS = Property(
    "imperviousness", Text("Imperviousness"), "%", (("SUBCATCH", 4),), (0.3, 3), 0.35, (0, 100)
)
WIDTH = Property("width", Text("Width"), "m", (("SUBCATCH", 5),), (0.1, 10), 0.7)
ROUGHNESS = Property(
    "manning_n", Text("Manning's n"), "", (("CONDUIT", 4),), (0.6, 2.5), 0.25, (0.008, 0.15)
)
DRY_FLOW = Property(
    "dry_flow", Text("Dry-weather flow"), "l/s", (("DWF", 2),), (0.2, 5), 0.4, additive=True
)
HORTON = Property(
    "horton",
    Text("Maximum infiltration rate"),
    "mm/h",
    (("INFIL", 1), ("INFIL", 2)),
    (0.1, 10),
    0.7,
)
GREEN_AMPT = Property(
    "green_ampt", Text("Soil conductivity"), "mm/h", (("INFIL", 2),), (0.1, 10), 0.8
)
CURVE_NUMBER = Property(
    "curve_number", Text("Curve number"), "", (("INFIL", 1),), (0.6, 1.5), 0.15, (30, 98)
)
_METHODS = {"HORTON": HORTON, "GREEN_AMPT": GREEN_AMPT, "CURVE_NUMBER": CURVE_NUMBER}
_CATCHMENTS = 4
_NO_MANNING_N = ("force_main", "dummy", "street")
"""Shapes for which SWMM does not use the roughness in the conduit's row."""
METERED, UNMETERED = Text("upstream of the sensors"), Text("upstream of no sensor")


def adjustables(
    base: BaseModel, measured: Model, points: Sequence[Point], own_flows: bool, detailed: bool
) -> list[Adjustable]:
    """``measured`` is the measured scenario's model, which may not use the base's ``own_flows``.

    Unless ``detailed``, all that is upstream of any sensor is one group for each property.
    """
    file, used, network = InpFile.of(base.model), InpFile.of(measured), base.network
    units, count = units_of(file), _CATCHMENTS if detailed else 1
    meters = [point for point in points if point.quantity == FLOW]
    # A meter tells its own catchment from the next one. A level sensor alone hardly does.
    of_node = _catchments(network, points) | _catchments(network, meters)
    areas, paved = column_of(file, "SUBCATCH", 3), column_of(file, "SUBCATCH", 4)
    of_area = _merged(_outlets(file, of_node), areas, count)

    def offer(parameter: str, property_: Property, ids: Iterable[str], unit: float) -> Adjustable:
        values = own_values(file, used, property_)
        values = values[(values > 0) & values.index.isin(list(ids))] * unit
        labels = {name: of_area[name] for name in values.index}
        return Adjustable(parameter, property_, "subcatchments", values, labels, unit)

    found = [
        offer("imperviousness", IMPERVIOUSNESS, areas.index, 1),
        offer("width", WIDTH, areas.index, units.length),
    ]
    for property_, ids in soils(file).items():
        ids = [name for name in ids if paved.get(name, 0) < 100]
        found.append(offer("infiltration", property_, ids, units.rain if property_.unit else 1))
    conduits = network.links[network.links["type"] == "conduit"]
    conduits = conduits[~conduits["shape"].isin(_NO_MANNING_N)]
    values = own_values(file, used, ROUGHNESS)
    values = values[values.index.isin(conduits.index)]
    labels = _reaches(network, of_node, values.index, detailed)
    found.append(Adjustable("roughness", ROUGHNESS, "links", values, labels))
    if own_flows:
        rows = dry_weather_rows(file)
        nodes = [node for node in network.nodes.index if node.upper() in rows]
        flows = pd.Series([cell(rows[node.upper()], 2) for node in nodes], nodes, float)
        flows = flows[flows > 0] * units.flow
        labels = _merged({node: of_node.get(node, UNMETERED) for node in flows.index}, flows, count)
        found.append(Adjustable("dry_flow", DRY_FLOW, "nodes", flows, labels, units.flow))
    return [each for each in found if len(each.values)]


def _reaches(
    network: Network, metered: Collection[str], ids: Iterable[str], detailed: bool
) -> dict[str, str]:
    """The conduits above the sensors, those below them, and the branches that pass no sensor.

    The conduit that leaves a sensor's node sets its depth, so it counts as above. Those further
    down act only by backwater.
    """
    links, below = network.links, set[str]()
    ends = links.groupby("from_node")["to_node"].agg(list).to_dict()
    for node in (queue := list(metered)):
        onward = {other for other in ends.get(node, ()) if other not in metered} - below
        below |= onward
        queue += onward
    names: dict[str, str] = {node: Text("downstream of the sensors") for node in below if detailed}
    names |= dict.fromkeys(metered, METERED)
    labels = {name: names.get(links.at[name, "from_node"], UNMETERED) for name in ids}
    return dict.fromkeys(labels, EVERYWHERE) if set(labels.values()) == {METERED} else labels


def _merged(labels: Mapping[str, str], weights: pd.Series, count: int) -> dict[str, str]:
    metered = {name: label for name, label in labels.items() if label != UNMETERED}
    merged = largest(metered, weights, count)
    if len(metered) < len(labels) and EVERYWHERE in merged.values():
        merged = dict.fromkeys(metered, METERED)
    return {**labels, **merged}


def _catchments(network: Network, points: Sequence[Point]) -> dict[str, str]:
    """For each node that drains to a sensor, the name of the nearest one's catchment."""
    links, upstream = network.links, dict[str, list[str]]()
    for start, end in zip(links["from_node"], links["to_node"], strict=True):
        upstream.setdefault(end, []).append(start)
    found: dict[str, str] = {}
    for point in points:
        node = str(links.at[point.element_id, "from_node"]) if point.on_link else point.element_id
        found.setdefault(node, Text("upstream of {sensor}", sensor=point.element_id))
    for node in (queue := list(found)):
        for other in upstream.get(node, ()):
            if other not in found:
                found[other] = found[node]
                queue.append(other)
    return found


def _outlets(file: InpFile, of_node: Mapping[str, str]) -> dict[str, str]:
    """The catchment of each subcatchment, which may drain through others."""
    rows = [row.tokens for row in file.rows("SUBCATCH")]
    onward = {row[0].upper(): row[2].upper() for row in rows}
    labels, found = {node.upper(): label for node, label in of_node.items()}, {}
    for name, _, outlet, *_ in rows:
        at, passed = outlet.upper(), set()
        while at not in labels and at in onward and at not in passed:
            passed.add(at)
            at = onward[at]
        found[name] = labels.get(at, UNMETERED)
    return found


def soils(file: InpFile) -> dict[Property, list[str]]:
    """The subcatchments by their infiltration method: the one in their row, or else the model's."""
    default, found = (
        (file.option("OPTION", "INFILTRATION") or ["HORTON"])[0],
        dict[Property, list[str]](),
    )
    for row in file.rows("INFIL"):
        words = (word.upper().removeprefix("MODIFIED_") for word in (row.tokens[-1], default))
        method = next((_METHODS[word] for word in words if word in _METHODS), HORTON)
        found.setdefault(method, []).append(row.tokens[0])
    return found
