"""The laws of pipes, pumps and valves, as the EPANET manual states them."""

from __future__ import annotations

import ctypes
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
from hydrolink.engines.epanet.codes import Link, Node, Option, State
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
VALVES = Test(
    "physics.valve",
    Text("Valves follow their setting and status"),
    Text("valve off its setting"),
)

STALLED_L_S = 0.001

_GRAVITY = 32.2 * FOOT
_WATER_KN_M3 = 0.7457 / (8.814 * FOOT**4)
"""EPANET's weight of water: one horsepower lifts a cubic foot a second by 8.814 ft."""


class _Links:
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


class PipeLosses(_Links):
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


class _Curve(NamedTuple):
    """Head, m, against flow, l/s: straight lines between the points, extended at both ends."""

    flows: np.ndarray
    heads: np.ndarray

    @classmethod
    def read(cls, project: Project, index: float) -> _Curve:
        flow, head, points = ctypes.c_double(), ctypes.c_double(), []
        for point in range(project.get("getcurvelen", ctypes.c_int, round(index))):
            slots = ctypes.byref(flow), ctypes.byref(head)
            project.call("getcurvevalue", round(index), point + 1, *slots)
            points.append(
                (flow.value * project.units.flow_l_s, head.value * project.units.length_m)
            )
        return cls(*np.array(points).T)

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


class Pumps(_Links):
    """A running pump adds the head of its curve or power, at its speed, and none runs backwards.

    One that EPANET stops for too much lift must indeed face more than it can give.
    """

    def __init__(self, project: Project) -> None:
        super().__init__(project, codes.PUMP)
        self._speeds = project.reader("link", Link.SETTING, self.links)
        self._terms = np.full((3, len(self.links)), np.nan)
        self._tables: dict[int, _Curve] = {}
        for at, pump in enumerate(self.links.tolist()):
            if pump in project.powers:
                kilowatts = project.powers[pump] * project.units.power_kw
                self._terms[:, at] = 0, -1000 * kilowatts / _WATER_KN_M3, -1
            elif index := project.value("link", Link.HEAD_CURVE, pump):
                curve = _Curve.read(project, index)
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


class ValveLosses(_Links):
    """An open valve loses the head of its loss coefficient, its setting or its curve."""

    def __init__(self, project: Project) -> None:
        super().__init__(project, *range(codes.PRV, codes.PCV + 1))
        self._settings = project.reader("link", Link.SETTING, self.links)
        self._velocity_head, self._minor = self._velocity_heads(), self._fixed(Link.MINOR_LOSS)
        self._regulates = np.isin(self._types, (codes.PRV, codes.PSV, codes.FCV))
        curves = self._fixed(Link.INITIAL_SETTING)
        self._curves = {
            at: _Curve.read(project, curves[at]) for at in np.flatnonzero(self._types == codes.GPV)
        }

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        flow, (first, second) = now.flow_l_s[self.links], now.head_m[self._ends]
        state, setting, found = now.state[self.links], self._settings(), first - second
        throttled = (self._types == codes.TCV) & ((setting != 0) | (state == State.ACTIVE))
        asked = np.where(throttled, setting, self._minor) * self._velocity_head * flow * abs(flow)
        for at, curve in self._curves.items():
            loss = curve.at(abs(flow[at])) if len(curve.flows) > 1 else np.nan
            asked[at] = math.copysign(1, flow[at]) * loss if abs(flow[at]) > FLOW_L_S else np.nan
        broken = setting * self._project.units.pressure_m
        asked = np.where((self._types == codes.PBV) & (broken > abs(asked)), broken, asked)
        # A valve that is partly closed may lose more than an open one, but never less.
        partly = (self._regulates & (state == State.ACTIVE)) | (self._types == codes.PCV)
        asked = np.where(partly & (found * flow >= 0) & (abs(found) > abs(asked)), found, asked)
        asked[(state <= State.CLOSED) | (partly & (abs(flow) < FLOW_L_S))] = np.nan
        return worst(VALVES, "link", self.links, asked, found, "m", HEAD_M + SHARE * abs(asked))


class ValveSettings(_Links):
    """Check valves, pressure valves and flow valves do what they are there for.

    A valve that is fixed open or closed shows a setting of zero, and regulates nothing.
    """

    def __init__(self, project: Project) -> None:
        super().__init__(project, codes.CHECK_VALVE_PIPE, codes.PRV, codes.PSV, codes.FCV)
        units = project.units
        self._settings = project.reader("link", Link.SETTING, self.links)
        held = np.where(self._types == codes.PRV, self._ends[1], self._ends[0])
        ground = project.reader("node", Node.ELEVATION, held)() * units.length_m
        columns = self.links, self._types, ground, *self._ends
        self._valves = list(zip(*(each.tolist() for each in columns), strict=True))
        self._metres, self._l_s = units.pressure_m, units.flow_l_s

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        found: Reading | None = None
        settings, head = self._settings().tolist(), now.head_m.item
        for (link, kind, ground, first, second), setting in zip(
            self._valves, settings, strict=True
        ):
            state = now.state.item(link), now.flow_l_s.item(link), head(first), head(second)
            for asked, value, unit in self._duties(kind, ground, setting, *state):
                excess = abs(value - asked) / (HEAD_M if unit == "m" else FLOW_L_S + SHARE * asked)
                if excess > (found.excess if found else -1):
                    found = Reading(VALVES, "link", link, asked, value, unit, excess)
        return found

    def _duties(
        self,
        kind: int,
        ground: float,
        setting: float,
        state: int,
        flow: float,
        h1: float,
        h2: float,
    ) -> list[tuple[float, float, str]]:
        """What is asked of one valve and what it does: a flow, a pressure or a fall in head."""
        if math.isnan(h1 - h2) or (not setting and state < State.ACTIVE):
            return []
        if kind == codes.FCV:
            limit = setting * self._l_s
            return [
                (limit if state == State.ACTIVE else max(min(flow, limit), 0), max(flow, 0), "l/s")
            ]
        duties = [(max(flow, 0), flow, "l/s")]
        if kind == codes.CHECK_VALVE_PIPE:
            return [(min(h1 - h2, 0), h1 - h2, "m")] if state == State.CLOSED else duties
        # A reducing valve keeps the pressure below it down, a sustaining valve that above it up.
        limit = setting * self._metres
        pressure, within, beyond = (
            (h2 - ground, min, max) if kind == codes.PRV else (h1 - ground, max, min)
        )
        if state == State.CLOSED:
            return [(beyond(pressure, limit), pressure, "m")] if h1 - h2 > HEAD_M else []
        if state == State.ACTIVE:
            duties.append((limit, pressure, "m"))
            if flow > FLOW_L_S:
                duties.append((max(h1 - h2, 0), h1 - h2, "m"))
        elif flow > FLOW_L_S:
            duties.append((within(pressure, limit), pressure, "m"))
        return duties
