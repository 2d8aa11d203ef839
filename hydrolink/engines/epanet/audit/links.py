"""The laws of pipes and pumps, as the EPANET manual states them."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hydrolink.core.text import Text
from hydrolink.core.units import FOOT
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.reading import (
    FLOW_L_S,
    HEAD_M,
    NONE,
    SHARE,
    Reading,
    Test,
    worse,
    worst,
)
from hydrolink.engines.epanet.codes import Link, Option, State
from hydrolink.engines.epanet.inventory import viscosity
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project

HEAD_LOSS = Test(
    "physics.head_loss",
    Text("Head losses follow the flows"),
    Text("head loss does not match the flow"),
)
PUMPS = Test(
    "physics.pump",
    Text("Pumps operate on their curve or at their power"),
    Text("pump off its curve or power"),
)

STALLED_L_S = 0.001

_GRAVITY = 32.2 * FOOT
_WATER_KN_M3 = 0.7457 / (8.814 * FOOT**4)
"""EPANET's weight of water: one horsepower lifts a cubic foot a second by 8.814 ft."""


class Links:
    """Some links, and the heads at their ends."""

    def __init__(self, project: Project, *types: int) -> None:
        every = project.types("link")
        self.links = np.flatnonzero(np.isin(every, types))
        self._types = every[self.links]
        self._ends = np.array(project.ends)[:, self.links]
        self.heads, self.demands = np.unique(self._ends), NONE
        self._project = project

    def _fixed(self, code: Link) -> np.ndarray:
        return self._project.reader("link", code, self.links)()

    def _velocity_heads(self) -> np.ndarray:
        """The velocity head of 1 l/s in each link, m."""
        inner_diameter = self._fixed(Link.DIAMETER) * self._project.units.diameter_mm / 1000
        return np.asarray((0.004 / (math.pi * inner_diameter**2)) ** 2 / (2 * _GRAVITY))


class PipeLosses(Links):
    """The fall in head along each open pipe is the loss that its flow gives."""

    def __init__(self, project: Project) -> None:
        super().__init__(project, codes.CHECK_VALVE_PIPE, codes.PLAIN_PIPE)
        units, roughness = project.units, self._fixed(Link.ROUGHNESS)
        length = self._fixed(Link.LENGTH) * units.length_m
        inner_diameter = self._fixed(Link.DIAMETER) * units.diameter_mm / 1000
        velocity_head = self._velocity_heads()
        self._minor = self._fixed(Link.MINOR_LOSS) * velocity_head
        self._formula = codes.ROUGHNESS_COLUMNS[round(project.option(Option.HEAD_LOSS_FORMULA))]
        self._exponent = 2.0
        if self._formula == "hazen_williams_c":
            self._exponent = 1.852
            self._resistance = 10.667 * length / (1000 * roughness) ** 1.852 / inner_diameter**4.871
        elif self._formula == "manning_n":
            slope = (roughness / (1.49 * FOOT)) ** 2 / (inner_diameter / 4 / FOOT) ** 1.333
            self._resistance = 2 * _GRAVITY * velocity_head * slope * length
        else:
            self._resistance = velocity_head * length / inner_diameter
            self._reynolds = 0.004 / (math.pi * inner_diameter * viscosity(project))
            self._relative = roughness * units.roughness_mm / 1000 / inner_diameter

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        flow, (first, second) = now.flow_l_s[self.links], now.head_m[self._ends]
        size = abs(flow)
        found = np.where(flow < 0, second - first, first - second)
        found[now.state[self.links] <= State.CLOSED] = np.nan
        friction, minor = self._resistance * size**self._exponent, self._minor * size * size
        if self._formula == "roughness_mm":
            low, high = self._friction_factors(size)
            asked = np.clip(found, low * friction + minor, high * friction + minor)
            asked = np.where(low == high, low * friction + minor, asked)
        else:
            asked = friction + minor
        return worst(HEAD_LOSS, "link", self.links, asked, found, "m", HEAD_M + SHARE * asked)

    def _friction_factors(self, size: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """Laminar, or by Swamee and Jain; in the transition, anything between the two."""
        reynolds = np.maximum(self._reynolds * size, 1e-9)
        laminar = 64 / reynolds
        turbulent = self._relative / 3.7 + 5.74 / np.maximum(reynolds, 2000) ** 0.9
        turbulent = 0.25 / np.log10(turbulent) ** 2
        low = np.where(reynolds < 4000, laminar, turbulent)
        return low, np.where(reynolds <= 2000, laminar, turbulent)


class Curve(NamedTuple):
    """Head, m, against flow, l/s: straight lines between the points, extended at both ends."""

    flows: np.ndarray
    heads: np.ndarray

    def at(self, flow: float) -> float:
        last = min(max(int(self.flows.searchsorted(flow)), 1), len(self.flows) - 1)
        (q0, q1), (h0, h1) = self.flows[last - 1 : last + 1], self.heads[last - 1 : last + 1]
        return float(h0 + (h1 - h0) * (flow - q0) / (q1 - q0))

    def power_function(self) -> tuple[float, float, float] | None:
        """A, B and C of h = A - B·q^C, which stands for one point, or three that start at zero."""
        flows, heads = self
        if len(flows) == 1:
            return 4 / 3 * heads[0], heads[0] / 3 / flows[0] ** 2, 2.0
        if len(flows) != 3 or flows[0]:
            return None
        falls = heads[0] - heads[1:]
        exponent = math.log(falls[1] / falls[0]) / math.log(flows[2] / flows[1])
        return heads[0], falls[0] / flows[1] ** exponent, exponent


class Pumps(Links):
    """A running pump adds the head of its curve or power, at its speed, and none runs backwards.

    One that EPANET stops for too much lift must indeed face more than it can give.
    """

    def __init__(self, project: Project) -> None:
        super().__init__(project, codes.PUMP)
        self._speeds = project.reader("link", Link.SETTING, self.links)
        self._terms = np.full((3, len(self.links)), np.nan)
        self._tables: dict[int, Curve] = {}
        for at, pump in enumerate(self.links.tolist()):
            if pump in project.powers:
                kilowatts = project.powers[pump] * project.units.power_kw
                self._terms[:, at] = 0, -1000 * kilowatts / _WATER_KN_M3, -1
            elif index := project.value("link", Link.HEAD_CURVE, pump):
                curve = Curve(*project.curve(index))
                if terms := curve.power_function():
                    self._terms[:, at] = terms
                else:
                    self._tables[at], self._terms[0, at] = curve, curve.heads[0]
        self._constant_power = np.flatnonzero(self._terms[2] < 0)

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        flow, (first, second) = now.flow_l_s[self.links], now.head_m[self._ends]
        state, speed = now.state[self.links], np.maximum(self._speeds(), 1e-6)
        rated, found = np.maximum(flow / speed, 1e-9), second - first
        shutoff, factor, exponent = self._terms
        asked = shutoff - factor * rated**exponent
        for at, curve in self._tables.items():
            asked[at] = curve.at(rated[at])
        asked *= speed * speed
        if (idle := (state <= State.CLOSED) & (flow == 0)).any():
            at_least = np.maximum(found, shutoff * speed * speed)
            asked = np.where(idle, np.where(state == State.CANNOT_LIFT, at_least, np.nan), asked)
        if len(powered := self._constant_power):
            # With no flow, a constant power would give any head at all.
            asked[powered[flow[powered] < STALLED_L_S]] = np.nan
        lift = worst(PUMPS, "link", self.links, asked, found, "m", HEAD_M + SHARE * abs(asked))
        if flow.min() > -FLOW_L_S:
            return lift
        forwards = np.maximum(flow, 0) + 0 * found
        return worse(lift, worst(PUMPS, "link", self.links, forwards, flow, "l/s", FLOW_L_S))
