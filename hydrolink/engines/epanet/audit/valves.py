"""The laws of valves, as the EPANET manual states them."""

from __future__ import annotations

import math

import numpy as np

from hydrolink.core.text import Text
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.links import Curve, Links
from hydrolink.engines.epanet.audit.reading import FLOW_L_S, HEAD_M, SHARE, Reading, Test, worst
from hydrolink.engines.epanet.codes import Link, Node, State
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project

VALVES = Test(
    "physics.valve",
    Text("Valves follow their setting and status"),
    Text("valve off its setting"),
)
_VALVE_GAINS = VALVES._replace(fault=Text("negative head loss in a valve"))
_MOVING_L_S = 0.01


class ValveLosses(Links):
    """An open valve loses the head of its loss coefficient, its setting or its curve."""

    def __init__(self, project: Project) -> None:
        super().__init__(project, *range(codes.PRV, codes.PCV + 1))
        self._settings = project.reader("link", Link.SETTING, self.links)
        self._velocity_head, self._minor = self._velocity_heads(), self._fixed(Link.MINOR_LOSS)
        self._regulates = np.isin(self._types, (codes.PRV, codes.PSV, codes.FCV))
        curves = self._fixed(Link.INITIAL_SETTING)
        self._curves = {
            at: Curve(*project.curve(curves[at])) for at in np.flatnonzero(self._types == codes.GPV)
        }

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        flow, (first, second) = now.flow_l_s[self.links], now.head_m[self._ends]
        state, setting, found = now.state[self.links], self._settings(), first - second
        throttled = (self._types == codes.TCV) & ((setting != 0) | (state == State.ACTIVE))
        asked = np.where(throttled, setting, self._minor) * self._velocity_head * flow * abs(flow)
        for at, curve in self._curves.items():
            loss = curve.at(abs(flow[at])) if len(curve.flows) > 1 else np.nan
            # Extended below its first point, a curve may give a negative loss.
            known = abs(flow[at]) > FLOW_L_S or loss < 0
            asked[at] = math.copysign(max(loss, 0), flow[at]) if known else np.nan
        broken = setting * self._project.units.pressure_m
        asked = np.where((self._types == codes.PBV) & (broken > abs(asked)), broken, asked)
        # A valve that is partly closed may lose more than an open one, but never less.
        partly = (self._regulates & (state == State.ACTIVE)) | (self._types == codes.PCV)
        asked = np.where(partly & (found * flow >= 0) & (abs(found) > abs(asked)), found, asked)
        asked[(state <= State.CLOSED) | (partly & (abs(flow) < FLOW_L_S))] = np.nan
        return worst(VALVES, "link", self.links, asked, found, "m", HEAD_M + SHARE * abs(asked))


class ValveGains(Links):
    """No valve raises the head in the direction of its flow.

    EPANET keeps a breaker valve's drop in the direction in which it is drawn, whichever way the
    water goes, and extends a general valve's curve to negative losses.
    """

    def __init__(self, project: Project) -> None:
        super().__init__(project, codes.PBV, codes.GPV)

    def measure(self, now: Snapshot) -> Reading | None:
        """As ``Law.measure``."""
        flow, (first, second) = now.flow_l_s[self.links], now.head_m[self._ends]
        loss = np.where(abs(flow) > _MOVING_L_S, np.sign(flow) * (first - second), np.nan)
        return worst(_VALVE_GAINS, "link", self.links, np.maximum(loss, 0), loss, "m", HEAD_M)


class ValveSettings(Links):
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
