"""What can be fitted in a water network, and its automatic groups."""

from __future__ import annotations

import itertools
import math
from collections.abc import Iterator

import numpy as np
import pandas as pd

from hydrolink.analyses.calibration.grouping import (
    EVERYWHERE,
    Adjustable,
    column_of,
    largest,
    own_values,
)
from hydrolink.analyses.calibration.groups import Property
from hydrolink.core.model import Model
from hydrolink.core.numerics.graph import components
from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.controls import commands

_ROUGHNESS = (("PIPES", 5),)
_LOSS = Text("Loss coefficient")
ROUGHNESS = {
    each.key: each._replace(ageing=-1 if each.key == "hazen_williams_c" else 1)
    for each in (
        Property(
            "hazen_williams_c", Text("Hazen-Williams C"), "", _ROUGHNESS, (0.3, 1.5), 0.3, (30, 160)
        ),
        Property(
            "roughness_mm", Text("Roughness"), "mm", _ROUGHNESS, (0.02, 200), 1.5, (0.001, 20)
        ),
        Property("manning_n", Text("Manning's n"), "", _ROUGHNESS, (0.6, 3), 0.3, (0.008, 0.04)),
    )
}
DEMAND = Property(
    "demand",
    Text("Demand"),
    "l/s",
    (("JUNCTIONS", 2), ("DEMANDS", 1)),
    (0.4, 2.5),
    0.2,
    additive=True,
)
INFLOW = DEMAND._replace(title=Text("Inflow given as a negative demand"), sign=-1)
EMITTER = Property(
    "emitter",
    Text("Leakage at a pressure of 1 m"),
    "l/s",
    (("EMITTERS", 1),),
    (0.1, 20),
    1,
    additive=True,
)
LEAK_AREA = Property(
    "leak_area", Text("Leak area"), "mm²/100 m", (("LEAKAGE", 1), ("LEAKAGE", 2)), (0.1, 20), 1
)
MINOR_LOSS = Property(
    "loss_coefficient", _LOSS, "", (("VALVES", 6), ("PIPES", 6)), (0.1, 1000), 1.5
)
THROTTLE = Property(
    "throttle", Text("Throttle valve setting"), "", (("VALVES", 5),), (0.05, 1000), 1.5
)

_DIAMETER_GROUPS = 12
_ZONES = 5
_VALVE_GROUPS = 4
_FIRST_LEAKAGE = 0.1
"""Where a model has no leakage, a factor of 2 adds this share of its demand at ``_PRESSURE_M``."""
_PRESSURE_M = 40


def adjustables(base: BaseModel, measured: Model, detailed: bool) -> list[Adjustable]:
    """``measured`` is the measured scenario's model. Unless ``detailed``, the groups are few."""
    file, used = InpFile.of(base.model), InpFile.of(measured)
    use = base.use_l_s[base.use_l_s > 0]
    zones = largest(_zones(base.network, use), use, _ZONES if detailed else 1)
    inflows = (base.network.nodes["demand_l_s"] - base.use_l_s).loc[lambda each: each < -1e-9]
    found = [
        _roughness(base, file, used, _DIAMETER_GROUPS if detailed else 3),
        Adjustable("demand", DEMAND, "nodes", use, zones),
        Adjustable("demand", INFLOW, "nodes", inflows, dict.fromkeys(inflows.index, EVERYWHERE)),
        *_leakage(base, file),
        *_valve_losses(base, file, used, detailed),
    ]
    return [each for each in found if len(each.values)]


def _roughness(base: BaseModel, file: InpFile, used: InpFile, count: int) -> Adjustable:
    """By material and diameter. Where those are too many, neighbouring sizes are merged."""
    property_ = ROUGHNESS[base.inventory.roughness_column]
    unit = base.inventory.units.roughness_mm if property_.unit else 1.0
    values = own_values(file, used, property_) * unit
    pipes = base.network.links.loc[values.index]
    sizes, labels = pipes["diameter_mm"].round(), dict[str, str]()
    materials = pipes["material"] if pipes["material"].nunique() <= count / 3 else pipes["type"][:0]
    by_material = pipes.groupby(materials.reindex(pipes.index, fill_value=""))
    for material, own in by_material:
        lengths = own["length_m"].groupby(sizes).sum()
        for members in _classes(lengths, count // by_material.ngroups):
            low, high = members[0], members[-1]
            label = (
                Text("{low:.0f} to {high:.0f} mm", low=low, high=high)
                if low < high
                else f"{low:.0f} mm"
            )
            if material:
                label = Text("{zone}: {note}", zone=Text(str(material)), note=label)
            labels |= dict.fromkeys(own.index[sizes[own.index].isin(members)], label)
    return Adjustable(
        "roughness", property_, "links", values, labels, unit, sizes=sizes.clip(lower=1)
    )


def _classes(lengths: pd.Series, count: int) -> list[list[float]]:
    """Diameters in classes, given the length of each. Close, short sizes merge first."""
    classes = [[float(size)] for size in lengths.index]
    weights = lengths.to_list()
    while len(classes) > count:
        spans = np.log([(b[-1] + 1) / (a[0] + 1) for a, b in itertools.pairwise(classes)])
        at = int(np.argmin(spans * np.sqrt(np.minimum(weights[:-1], weights[1:]))))
        classes[at : at + 2] = [classes[at] + classes[at + 1]]
        weights[at : at + 2] = [weights[at] + weights[at + 1]]
    return classes


def _zones(network: Network, use: pd.Series) -> dict[str, str]:
    """The pressure zone of each junction with demand, named for its largest demand."""
    nodes, links = network.nodes, network.links
    plain = links[(links["type"] != "pump") & ~links["valve"].isin(["prv", "psv", "fcv"])]
    ends = (nodes.index.get_indexer(plain[end]) for end in ("from_node", "to_node"))
    part = pd.Series(components(len(nodes), *ends), nodes.index)[use.index]
    names = {zone: Text("zone of {node}", node=n) for zone, n in use.groupby(part).idxmax().items()}
    return {str(node): names[zone] for node, zone in part.items()}


def _leakage(base: BaseModel, file: InpFile) -> Iterator[Adjustable]:
    """The model's own leaks and emitters. With none, emitters in proportion to pipe length."""
    units, nodes, links = base.inventory.units, base.network.nodes, base.network.links
    areas = column_of(file, "LEAKAGE", 1)
    if len(areas := areas[(areas > 0) | (column_of(file, "LEAKAGE", 2) > 0)]):
        unit, labels = 1 / units.length_m, dict.fromkeys(areas.index, EVERYWHERE)
        yield Adjustable("leakage", LEAK_AREA, "links", areas * unit, labels, unit)
    exponent = float((file.option("OPTIONS", "EMIT EXPO") or ["0.5"])[0])
    unit = units.flow_l_s / units.pressure_m**exponent
    junctions = nodes.index[nodes["type"] == "junction"]
    values = column_of(file, "EMITTERS", 1).reindex(junctions, fill_value=0) * unit
    if values.any():
        leaking = values[values > 0]
        labels = dict.fromkeys(leaking.index, EVERYWHERE)
        yield Adjustable("leakage", EMITTER, "nodes", leaking, labels, unit)
    elif not len(areas):
        halves = pd.concat([links.set_index(end)["length_m"] for end in ("from_node", "to_node")])
        served = junctions[base.use_l_s[junctions] > 0]
        lengths = halves.groupby(level=0).sum().reindex(served, fill_value=0)
        total = _FIRST_LEAKAGE * base.use_l_s.sum() / math.pow(_PRESSURE_M, exponent)
        steps, labels = total * lengths / (lengths.sum() or 1), dict.fromkeys(served, EVERYWHERE)
        yield Adjustable("leakage", EMITTER, "nodes", values[served], labels, unit, steps)


def _valve_losses(
    base: BaseModel, file: InpFile, used: InpFile, detailed: bool
) -> Iterator[Adjustable]:
    """A throttle valve's setting, unless a control sets it; and any other link's minor loss."""
    links = base.network.links
    set_elsewhere = {command.link for command in commands(used)}
    set_elsewhere |= {row.tokens[0] for row in used.rows("STATUS")}
    throttled = (links["valve"] == "tcv") & ~links.index.isin(set_elsewhere)
    minor = ~throttled & (links["type"] != "pump") & (links["valve"] != "gpv")
    for property_, values in (
        (THROTTLE, column_of(file, "VALVES", 5).reindex(links.index[throttled])),
        (MINOR_LOSS, links.loc[minor, "loss_coefficient"].astype(float)),
    ):
        valves = values.index[(values > 0) & (links.loc[values.index, "type"] == "valve")]
        apart = detailed and len(valves) <= _VALVE_GROUPS
        labels = {valve: valve if apart else Text("all valves") for valve in valves}
        steps = pd.Series(1.0, values.index)
        yield Adjustable("valve_loss", property_, "links", values, labels, minimum_steps=steps)


def closable(base: BaseModel, measured: Model) -> list[str]:
    """The pipes and valves that might be closed without anyone knowing: not those to a dead end."""
    nodes, links = base.network.nodes, base.network.links
    ends = np.array([nodes.index.get_indexer(links[end]) for end in ("from_node", "to_node")])
    junction, looped = (nodes["type"] == "junction").to_numpy(), np.ones(len(links), bool)
    while True:
        leaves = junction & (np.bincount(ends[:, looped].ravel(), minlength=len(nodes)) == 1)
        if not (last := looped & leaves[ends].any(axis=0)).any():
            break
        looped &= ~last
    controlled = links.index.isin({command.link for command in commands(InpFile.of(measured))})
    free = (links["type"] != "pump") & (links["valve"] != "check") & ~controlled
    return list(links.index[looped & free])
