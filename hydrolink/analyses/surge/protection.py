"""The study's vessels, air valves, surge tanks and relief valves, as devices of a transient."""

from __future__ import annotations

import math
from collections.abc import Callable, Sequence

import numpy as np

from hydrolink.analyses.surge.keys import (
    AtNode,
    NetworkSurgeKeys,
    NodeAirValve,
    NodeReliefValve,
    NodeSurgeTank,
    NodeVessel,
    Throttled,
)
from hydrolink.analyses.surge.steady import Steady
from hydrolink.core.results import Network
from hydrolink.core.units import ATMOSPHERE, GRAVITY
from hydrolink.engines.transient.devices import AirValve, Device, ReliefValve, SurgeTank, Vessel
from hydrolink.rules.pack import Pack

Fitted = tuple[AtNode, Device]


def check_nodes(keys: NetworkSurgeKeys, network: Network) -> None:
    """Refuse a device that is not at a junction, and an unknown node to watch."""
    nodes = network.nodes
    junctions = nodes.index[nodes["type"] == "junction"]
    for each in (*keys.vessels, *keys.air_valves, *keys.surge_tanks, *keys.relief_valves):
        each.require_known("node", "junction", [each.node], junctions)
    keys.require_known("watch", "node", keys.watch, nodes.index)


def fitted(
    keys: NetworkSurgeKeys, vessels: Sequence[NodeVessel], steady: Steady, pack: Pack
) -> list[Fitted]:
    """Each device with its keys, the vessels last. One at a drained node is left out."""
    site = _Site(steady, pack)
    kinds: tuple[tuple[Sequence[AtNode], Callable[..., Device]], ...] = (
        (keys.air_valves, site.air_valve),
        (keys.relief_valves, site.relief_valve),
        (keys.surge_tanks, site.surge_tank),
        (vessels, site.vessel),
    )
    return [
        (each, make(each, node))
        for listed, make in kinds
        for each in listed
        if steady.alive[node := int(np.argmax(steady.point.nodes["id"] == each.node))]
    ]


class _Site:
    def __init__(self, steady: Steady, pack: Pack) -> None:
        self._pack, self._head, self._level = pack, steady.head, steady.level
        self._static = steady.static_heads(steady.zones())[0]

    def air_valve(self, keys: NodeAirValve, node: int) -> Device:
        discharge = self._pack.value("surge.air_valve_discharge")
        areas = discharge * _area(keys.inlet_mm), discharge * _area(keys.outlet_mm)
        self._needs_pressure(keys, node)
        return AirValve(node, self._level[node], *areas)

    def relief_valve(self, keys: NodeReliefValve, node: int) -> Device:
        level, pack = self._level[node], self._pack
        if (pressure := self._head[node] - level) >= keys.pressure_m:
            cause = f"the relief valve would be open in the steady state, under {pressure:.2f} m"
            raise keys.error(cause, "Set it higher.", "pressure_m")
        area = pack.value("surge.relief_valve_discharge") * _area(keys.diameter_mm)
        fully = keys.pressure_m * (1 + pack.value("surge.relief_valve_opening_pct") / 100)
        return ReliefValve(node, level, area, level + keys.pressure_m, level + fully)

    def surge_tank(self, keys: NodeSurgeTank, node: int) -> Device:
        head, top = self._head[node], math.inf if keys.top_m is None else keys.top_m
        if head >= top:
            cause = f"the surge tank would overflow in the steady state, at a head of {head:.2f} m"
            raise keys.error(cause, "Raise its top.", "top_m")
        self._needs_pressure(keys, node)
        return SurgeTank(node, min(self._static[node], top), head, keys.area_m2, top, _loss(keys))

    def vessel(self, keys: NodeVessel, node: int) -> Device:
        heads = self._level[node], self._static[node], self._head[node]
        if min(heads[1:]) <= heads[0] - ATMOSPHERE:
            cause = "the vessel is more than an atmosphere above the static or steady head"
            raise keys.error(cause, "Put it at a lower node.", "node")
        exponent = keys.polytropic_exponent or self._pack.value("surge.polytropic_exponent")
        return Vessel(node, *heads, keys.air_m3 or math.nan, exponent, _loss(keys))

    def _needs_pressure(self, keys: AtNode, node: int) -> None:
        if (pressure := self._head[node] - self._level[node]) < 0:
            cause = f"air would enter at {keys.node} in the steady state, under {pressure:.2f} m"
            raise keys.error(cause, "Put the device at a node under pressure.", "node")


def _area(diameter_mm: float) -> float:
    return math.pi * diameter_mm**2 / 4e6


def _loss(keys: Throttled) -> float:
    if not (keys.diameter_mm and keys.loss_coefficient):
        return 0.0
    return keys.loss_coefficient / (2 * GRAVITY * _area(keys.diameter_mm) ** 2)
