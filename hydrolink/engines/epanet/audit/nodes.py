"""The laws of junctions and tanks."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrolink.core.text import Text
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.reading import (
    FLOW_L_S,
    HEAD_M,
    NONE,
    SHARE,
    Reading,
    Test,
    worst,
)
from hydrolink.engines.epanet.codes import Node, Option
from hydrolink.engines.epanet.inventory import demand_law
from hydrolink.engines.epanet.library import EPANET_23
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project

CONTINUITY = Test(
    "physics.continuity", Text("Continuity of flow at the nodes"), Text("continuity error")
)
TANK_BALANCE = Test(
    "physics.tank_balance",
    Text("Tank volumes follow their inflow"),
    Text("wrong change in a tank's volume"),
)
TANK_LIMITS = Test(
    "physics.tank_limits",
    Text("No flow out of an empty tank or into a full one"),
    Text("flow out of an empty tank or into a full one"),
)
EMITTERS = Test(
    "physics.emitter",
    Text("No emitter or leak supplies water"),
    Text("backflow through an emitter or leak"),
)
DEMANDS = Test(
    "physics.pressure_demand",
    Text("Pressure-driven demands follow the pressure"),
    Text("demand does not match the pressure"),
)

_AT_LIMIT_M = 1e-9
_LEVEL_M = 0.001
_MIN_TOLERANCE_M3 = 1e-12
_BACKFLOW_L_S = 0.001
_ROUNDING_S = 2
"""EPANET rounds to a second the time at which a tank fills or empties, and may round its level."""


class Continuity:
    """What the links bring to each of some nodes is what leaves the network there."""

    def __init__(self, project: Project, nodes: np.ndarray) -> None:
        self._count = project.counts["node"]
        chosen = np.zeros(self._count, dtype=bool)
        chosen[nodes] = True
        ends = np.array(project.ends)
        self.demands, self.links = nodes, np.flatnonzero(chosen[ends].any(axis=0))
        self._ends = ends[:, self.links]
        self.heads = np.unique(self._ends)
        place = np.full(self._count, len(nodes))
        place[nodes] = np.arange(len(nodes))
        self._places = tuple(place[self._ends])

    def _sums(self, end: int, values: np.ndarray) -> np.ndarray:
        return np.bincount(self._places[end], values, len(self.demands) + 1)[:-1]

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        flow, asked = now.flow_l_s[self.links], now.demand_l_s[self.demands]
        arriving = self._sums(1, flow)
        found = arriving - self._sums(0, flow)
        if (unknown := np.isnan(now.head_m)).any():
            stranded = unknown[self._ends]
            # EPANET takes stranded demand through a closed link, which errs on the safe side.
            beside = self._sums(0, stranded[1]) + self._sums(1, stranded[0]) > 0
            found[(beside & (found > asked)) | unknown[self.demands]] = np.nan
        tolerance = FLOW_L_S + SHARE * (abs(arriving) + abs(asked))
        return worst(CONTINUITY, "node", self.demands, asked, found, "l/s", tolerance)


class TankLimits:
    """An empty tank gives no water, and a full one takes none unless it can overflow."""

    def __init__(self, project: Project) -> None:
        self.heads = self.demands = tanks = np.flatnonzero(project.types("node") == codes.TANK)
        self.links = NONE
        floor, low, high, spills = (
            project.reader("node", code, tanks)()
            for code in (Node.ELEVATION, Node.MIN_LEVEL, Node.MAX_LEVEL, Node.CAN_OVERFLOW)
        )
        metres = project.units.length_m
        self.empty_m = (floor + low) * metres + _AT_LIMIT_M
        self.full_m = np.where(spills > 0, np.inf, (floor + high) * metres - _AT_LIMIT_M)
        columns = tanks, self.empty_m, self.full_m
        self._tanks = list(zip(*(each.tolist() for each in columns), strict=True))

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        found: Reading | None = None
        for tank, empty_m, full_m in self._tanks:
            head, inflow = now.head_m.item(tank), now.demand_l_s.item(tank)
            barred = head <= empty_m if inflow < 0 else head >= full_m
            excess = barred * abs(inflow) / FLOW_L_S
            if excess > (found.excess if found else -1):
                asked = 0.0 if barred else inflow
                found = Reading(TANK_LIMITS, "node", tank, asked, inflow, "l/s", excess)
        return found


class _Tank(NamedTuple):
    number: int
    lowest_m3: float
    highest_m3: float
    slack_m3: float
    spills: bool


class TankBalance:
    """From one step of a run to the next, each tank gains the volume that flows into it.

    Tanks are few, so a loop over them is quicker than arrays.
    """

    def __init__(self, project: Project) -> None:
        limits, metres = TankLimits(project), project.units.length_m
        self._read = project.reader("node", Node.TANK_VOLUME, limits.heads)
        self._cubic_metres = metres**3
        lowest, highest, diameter = (
            project.reader("node", code, limits.heads)()
            for code in (Node.MIN_VOLUME, Node.MAX_VOLUME, Node.TANK_DIAMETER)
        )
        slack = _LEVEL_M * np.pi / 4 * (diameter * metres) ** 2
        columns = limits.heads, lowest * metres**3, highest * metres**3, slack
        self._tanks = list(map(_Tank, *(c.tolist() for c in (*columns, np.isinf(limits.full_m)))))
        self._time_s = 0
        self._before: list[tuple[_Tank, float, float]] = []
        """Each tank with its volume, m³, and inflow, m³/s, if the latest step converged."""

    def step(self, time_s: int, now: Snapshot, converged: bool) -> Reading | None:
        """The worst tank over the step that has just ended."""
        volumes = [volume * self._cubic_metres for volume in self._read().tolist()]
        found: Reading | None = None
        for (tank, held, inflow), volume in zip(self._before, volumes, strict=False):
            asked = inflow * (time_s - self._time_s)
            if tank.spills:
                asked = min(asked, tank.highest_m3 - held)
            tolerance = _ROUNDING_S * abs(inflow) + SHARE * abs(asked) + tank.slack_m3
            excess = abs(volume - held - asked) / max(tolerance, _MIN_TOLERANCE_M3)
            if excess > (found.excess if found else -1):
                gained = volume - held
                found = Reading(TANK_BALANCE, "node", tank.number, asked, gained, "m³", excess)
        self._time_s, self._before = time_s, []
        if converged:
            inflows = [now.demand_l_s.item(tank.number) / 1000 for tank in self._tanks]
            self._before = list(zip(self._tanks, volumes, inflows, strict=True))
        return found

    def about_to_stop(self) -> bool:
        """Whether a tank fills or empties within a second.

        EPANET would round that time to zero, and then let the flow go on for a whole step.
        """
        for tank, held, inflow in self._before:
            room = held - tank.lowest_m3 if inflow < 0 else tank.highest_m3 - held
            moving = abs(inflow) > FLOW_L_S / 1000 and not (tank.spills and inflow > 0)
            if moving and 0 < room < abs(inflow) / 2:
                return True
        return False


class Emitters:
    """Under negative pressure, EPANET lets an emitter draw water in from the air."""

    def __init__(self, project: Project) -> None:
        self._project, units = project, project.units
        self.heads = np.flatnonzero(project.values("node", Node.EMITTER))
        self.demands = self.links = NONE
        self._ground = project.reader("node", Node.ELEVATION, self.heads)() * units.length_m

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        pressure = now.head_m[self.heads] - self._ground
        found, negative = 0 * pressure, np.flatnonzero(pressure < 0)
        if len(negative):
            found[negative] = np.minimum(other_outflows(self._project, self.heads[negative]), 0)
        return worst(EMITTERS, "node", self.heads, 0 * pressure, found, "l/s", _BACKFLOW_L_S)


def other_outflows(project: Project, nodes: np.ndarray | None = None) -> np.ndarray:
    """What some nodes, or all, lose through emitters and leaks, l/s."""

    def read(code: Node) -> np.ndarray:
        return project.reader("node", code, nodes)()

    if project.engine == EPANET_23:
        flows = read(Node.EMITTER_FLOW) + read(Node.LEAKAGE_FLOW)
    elif (flows := read(Node.EMITTER)).any():
        pressure = read(Node.PRESSURE)
        flows *= np.sign(pressure) * abs(pressure) ** project.option(Option.EMITTER_EXPONENT)
    return np.asarray(flows * project.units.flow_l_s)


class Leaks:
    """The leaks of EPANET 2.3 only lose water."""

    def __init__(self, project: Project, nodes: np.ndarray) -> None:
        self.heads, self.demands, self.links = nodes, NONE, NONE
        self._read = project.reader("node", Node.LEAKAGE_FLOW, nodes)
        self._l_s = project.units.flow_l_s

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        found = np.minimum(self._read() * self._l_s, 0)
        asked = 0 * now.head_m[self.heads]
        return worst(EMITTERS, "node", self.heads, asked, found, "l/s", FLOW_L_S)


class PressureDemands:
    """A junction that has no other outflow gets the share of its demand that its pressure gives."""

    def __init__(self, project: Project, nodes: np.ndarray) -> None:
        self.heads = self.demands = nodes
        self.links = NONE
        self._law = demand_law(project)
        self._ground = project.reader("node", Node.ELEVATION, nodes)() * project.units.length_m

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        pressure, found = now.head_m[self.heads] - self._ground, now.demand_l_s[self.heads]
        full = found + now.undelivered_l_s[self.heads]
        low, high = (full * self._law.share(pressure + error) for error in (-HEAD_M, HEAD_M))
        asked = np.where(full > 0, np.clip(found, low, high), np.nan)
        return worst(DEMANDS, "node", self.heads, asked, found, "l/s", FLOW_L_S + SHARE * abs(full))
