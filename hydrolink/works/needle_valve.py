"""A needle valve: Kv, opening, velocity and cavitation."""

from __future__ import annotations

import itertools
from typing import ClassVar, Self

import numpy as np
from pydantic import Field, model_validator

from hydrolink.core.calculation import Curve
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.formulas import valves
from hydrolink.readers.keys import Keys
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import NonNegative, Positive, invalid
from hydrolink.works.framework.keys import Amount, Level
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.linked import LinkedWork, ends, from_network, steady_heads
from hydrolink.works.shared.parts import Diameter

_VELOCITY, _OPENING, _CAVITATION = RULES = (
    "needle_valve.velocity",
    "needle_valve.opening",
    "needle_valve.cavitation",
)
_ROUNDING = 0.005
"""A Kv within this fraction of an end of the curve is at that end."""


class ValvePoint(Keys):
    """A point of the manufacturer's curves."""

    one_of = ("kv_ratio or loss_coefficient",)

    opening_pct: float = Field(ge=0, le=100, description="Opening.")
    kv_ratio: float | None = Field(None, ge=0, le=1, description="Kv/Kvs at that opening.")
    loss_coefficient: Positive | None = Field(
        None, description="Alternatively, K for the velocity in the nominal diameter."
    )
    sigma_limit: NonNegative | None = Field(None, description="Critical cavitation index there.")


class NeedleValve(LinkedWork):
    """A needle valve that dissipates the head between two levels.

    Its opening and critical cavitation index come from the manufacturer's curve, which is not
    extrapolated.
    """

    title = Text("Needle valve")
    required_without: ClassVar = {
        "link": ("flow_l_s", "diameter_mm", "head_upstream_m", "head_downstream_m")
    }

    flow_l_s: Amount | None = Field(None, description="Flow through it.")
    diameter_mm: Diameter | None = Field(None, description="Nominal diameter.")
    head_upstream_m: Level | None = Field(None, description="Piezometric level before it.")
    head_downstream_m: Level | None = Field(None, description="Piezometric level after it.")
    elevation_m: Level | None = Field(None, description="Level of its axis, for cavitation.")
    kvs_m3_h: Positive | None = Field(None, description="Kv when fully open.")
    curve: Rows[ValvePoint] = Field([], description="The manufacturer's curves, by opening.")
    sigma_limit: Positive | None = Field(
        None, description="Critical cavitation index, instead of the curve's."
    )

    @model_validator(mode="after")
    def _curve_rises(self) -> Self:
        by_ratio = {point.kv_ratio is not None for point in self.curve}
        if len(by_ratio) > 1:
            raise invalid("the curve mixes kv_ratio and loss_coefficient", "Use one.", "curve")
        if True in by_ratio and self.kvs_m3_h is None:
            raise invalid("a curve of kv_ratio needs kvs_m3_h", "Add it.", "curve")
        if any(a[0] == b[0] or a[1] >= b[1] for a, b in itertools.pairwise(self._points(1000))):
            hint = "List each opening once; kv_ratio rises with it, and loss_coefficient falls."
            raise invalid("the valve must pass more as it opens", hint, "curve")
        return self

    def design(self, sheet: Sheet) -> None:
        flow = self.take(sheet, "Q", Text("Flow"), "flow_l_s", "flow_max_l_s")
        inner_diameter = self.take(sheet, "D", Text("Diameter"), "diameter_mm")
        if self.idle(sheet, flow, *RULES):
            return
        sheet.check(_VELOCITY, sheet.velocity())
        self._head(sheet, "H_u", Text("Head upstream"), "head_upstream_m", 0)
        self._head(sheet, "H_d", Text("Head downstream"), "head_downstream_m", 1)
        loss = sheet.calculate("Delta_H", Text("Head to dissipate"), "m", "H_u - H_d")
        if loss <= 0:
            note = Text("there is no head to drive the flow")
            sheet.state(_OPENING, Status.FAIL, note)
            sheet.check(_CAVITATION, None, note=note)
            return
        kv = valves.kv(flow / 1000, loss)
        formula = "3.6 * Q / sqrt(g * Delta_H / 100)"
        sheet.step("K_v", Text("Flow coefficient"), kv, "m³/h", formula, clause="Locone §10.1")
        self._cavitation(sheet, self._opening(sheet, kv, inner_diameter))

    def _head(self, sheet: Sheet, symbol: str, name: Text, key: str, end: int) -> float:
        if getattr(self, key) is not None or self.link is None:
            return sheet.input(symbol, name, key)
        nodes = ends(sheet, self.link)
        return from_network(sheet, symbol, name, steady_heads(sheet, nodes)[end], key, nodes[end])

    def _points(self, inner_mm: float) -> list[tuple[float, float]]:
        """Pairs of opening and Kv, in order of opening."""

        def kv(point: ValvePoint) -> float:
            if point.loss_coefficient is None:
                return (point.kv_ratio or 0) * (self.kvs_m3_h or 0)
            return float(valves.kv_from_loss_coefficient(point.loss_coefficient, inner_mm / 1000))

        return sorted((point.opening_pct, kv(point)) for point in self.curve)

    def _opening(self, sheet: Sheet, kv: float, inner_mm: float) -> float | None:
        points = self._points(inner_mm)
        kvs = sheet.optional("K_vs", Text("Flow coefficient, fully open"), "kvs_m3_h")
        if kvs is not None:
            sheet.calculate("r", Text("Share of the full flow coefficient"), "", "K_v / K_vs")
        if kv > (kvs or dict(points).get(100, np.inf)):
            note = Text("it cannot pass the flow even when fully open")
            sheet.state(_OPENING, Status.FAIL, note)
            return None
        opening = _interpolate(kv, [point[::-1] for point in points])
        if opening is None:
            note = Text("no curve that is given reaches Kv {kv:.0f} m³/h", kv=kv)
            sheet.state(_OPENING, _status_outside_curve(sheet, kv, points), note)
            return None
        sheet.step("a", Text("Opening"), opening, "%", note=Text("from the manufacturer's curve"))
        sheet.check(_OPENING, opening)
        curves = [
            Curve(Text("Manufacturer's curve"), [a for a, _ in points], [k for _, k in points]),
            Curve(Text("Working point"), [opening], [kv], "points"),
        ]
        axes = Text("Opening (%)"), Text("Kv (m³/h)")
        sheet.chart("valve", Text("Flow coefficient by opening"), axes, curves)
        return opening

    def _cavitation(self, sheet: Sheet, opening: float | None) -> None:
        if self._level(sheet) is None:
            sheet.needs(_CAVITATION, "elevation_m")
            return
        pressure = sheet.calculate("p", Text("Pressure head downstream"), "m", "H_d - z")
        air = sheet.parameter("p_a", "needle_valve.atmosphere_m")
        vapour = sheet.parameter("p_v", "needle_valve.vapour_pressure_m")
        sigma = valves.cavitation_index(pressure, sheet["Delta_H"], sheet["V"], air, vapour)
        formula = "(p + p_a - p_v) / (Delta_H + V**2 / (2 * g))"
        sheet.step("sigma", Text("Cavitation index"), sigma, "", formula, clause="Locone §10.4")
        name = Text("Critical cavitation index")
        limit = sheet.optional("sigma_L", name, "sigma_limit")
        if limit is None and opening is not None:
            known = ((point.opening_pct, point.sigma_limit) for point in self.curve)
            if limit := _interpolate(opening, sorted((a, s) for a, s in known if s is not None)):
                sheet.step("sigma_L", name, limit, note=Text("from the manufacturer's curve"))
        if not limit and sigma < 0:
            below_vapour = Text("the pressure downstream is under the vapour pressure")
            sheet.check(_CAVITATION, sigma, minimum=0, note=below_vapour)
            return
        note = "" if limit else Text("needs sigma_limit at this opening; σ is {s:.2f}", s=sigma)
        sheet.check(_CAVITATION, sigma if limit else None, minimum=limit, note=note)

    def _level(self, sheet: Sheet) -> float | None:
        name = Text("Level of the valve")
        if self.elevation_m is not None or self.link is None:
            return sheet.optional("z", name, "elevation_m")
        # A reservoir's elevation is its water level, not the level of the valve.
        nodes = sheet.results().nodes.loc[ends(sheet, self.link)]
        levels = nodes["elevation_m"][nodes["type"] == "junction"]
        if levels.empty:
            return None
        return from_network(sheet, "z", name, levels.max(), "elevation_m", levels.idxmax())


def _status_outside_curve(sheet: Sheet, kv: float, points: list[tuple[float, float]]) -> Status:
    """An opening outside the curve is unknown. It fails if that end is already at the limit."""
    if not points:
        return Status.NOT_EVALUATED
    limits, below = sheet.limits(_OPENING), kv < points[0][1]
    fails = points[0][0] <= limits.fail_below if below else points[-1][0] >= limits.fail_above
    return Status.FAIL if fails else Status.NOT_EVALUATED


def _interpolate(x: float, points: list[tuple[float, float]]) -> float | None:
    """Linear interpolation between points; None outside them."""
    if not points or not points[0][0] * (1 - _ROUNDING) <= x <= points[-1][0] * (1 + _ROUNDING):
        return None
    return float(np.interp(x, [at for at, _ in points], [value for _, value in points]))
