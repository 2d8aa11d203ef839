"""The volume that a tank needs: balancing, reserve and fire."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hydrolink.core.calculation import Calculation, Curve
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR, unit_of
from hydrolink.formulas import fire, tanks
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.tank.keys import TankKeys

MANUAL = "Acquedotti §2.2.2"


def write_volume(tank: TankKeys, sheet: Sheet) -> None:
    """Record the demand, the supply, each part of the volume, and the total ``V_tot``."""
    zones = _zones(tank, sheet)
    flow = _demand(sheet, zones, "Q_g", Text("Peak-day flow"), "peak_day_l_s")
    if flow is None or flow <= 0:
        hint = "Give peak_day_l_s, or name demand zones under 'zones'."
        raise tank.error(f"{tank.id} supplies no demand", hint)
    name = Text("Volume drawn on the peak day")
    sheet.calculate("V_g", name, "m³", "86.4 * Q_g", clause="LG 007 (9.1)")
    _supply(sheet)
    _balancing(tank, sheet, zones)
    sheet.input("t_R", Text("Longest interruption of supply"), "reserve_h")
    sheet.calculate("V_R", Text("Reserve volume"), "m³", "3.6 * Q_g * t_R", clause="LG 007 §9.1")
    _fire(sheet, zones)
    sheet.calculate("V_tot", Text("Volume needed"), "m³", "V_C + V_R + V_i", clause="LG 007 §9.1")


def _zones(tank: TankKeys, sheet: Sheet) -> list[Calculation]:
    """The demand of the zones that it supplies, each at the horizon when it is maximum."""
    result = sheet.context.result
    zones = [c for c in result.calculations if c.kind == "zone" and result.kind == "water"]
    known = {zone.element_id: zone for zone in sorted(zones, key=lambda zone: zone["Q_g"])}
    if tank.zones is None:
        return list(known.values()) if len(known) == 1 and tank.peak_day_l_s is None else []
    tank.require_known("zones", "demand zone", tank.zones, known)
    return [known[name] for name in dict.fromkeys(tank.zones)]


def _demand(
    sheet: Sheet, zones: list[Calculation], symbol: str, name: Text, key: str
) -> float | None:
    """The tank's own key, or else the sum of the step with that symbol over its zones."""
    if (own := sheet.optional(symbol, name, key)) is not None or not zones:
        return own
    total, source = sum(zone[symbol] for zone in zones), ", ".join(z.element_id for z in zones)
    return sheet.given(symbol, name, total, unit_of(key).symbol, "result", note=source)


def _supply(sheet: Sheet) -> None:
    name = Text("Design inflow")
    if sheet.optional("t_p", Text("Hours of pumping per day"), "pumping_h") is None:
        sheet.calculate("Q_in", name, "l/s", "Q_g", clause="LG 007 §9.2")
    else:
        sheet.input("t_0", Text("Hour at which pumping starts"), "pumping_start_h")
        sheet.calculate("Q_in", name, "l/s", "24 * Q_g / t_p", clause=MANUAL)


def _balancing(tank: TankKeys, sheet: Sheet, zones: list[Calculation]) -> None:
    """By the mass curve if there is a pattern. A percentage that is given is then a minimum."""
    sheet.parameter("p", "tank.balancing_pct", "balancing_pct")
    name, formula = Text("Balancing volume by percentage"), "V_p"
    sheet.calculate("V_p", name, "m³", "p / 100 * V_g", clause="LG 007 (9.1)")
    if pattern := _pattern(tank, sheet, zones):
        _mass_curve(tank, sheet, pattern)
        # The pack's invented pattern may raise the guideline's figure, but never lower it.
        trusted = tank.balancing_pct is None and pattern is not _default_pattern(sheet)
        formula = "V_m" if trusted else "max(V_p, V_m)"
    sheet.calculate("V_C", Text("Balancing volume"), "m³", formula)


def _default_pattern(sheet: Sheet) -> Sequence[float]:
    pattern: Sequence[float] = sheet.pack.value("water.daily_pattern")
    return pattern


def _pattern(tank: TankKeys, sheet: Sheet, zones: list[Calculation]) -> Sequence[float] | None:
    """The tank's pattern, or its zones' if each has one, or for a pumped supply the pack's."""
    if tank.pattern:
        return tank.pattern
    if zones and all(any(table.key == "pattern" for table in zone.tables) for zone in zones):
        shapes = np.array([zone.table("pattern").column("multiplier") for zone in zones])
        flows = np.array([zone["Q_g"] for zone in zones])
        return list((flows / shapes.sum(axis=1)) @ shapes)
    if tank.pumping_h is None:
        return None
    sheet.notes.append(Text("No daily pattern is given, so the mass curve uses the rule pack's."))
    return _default_pattern(sheet)


def _mass_curve(tank: TankKeys, sheet: Sheet, pattern: Sequence[float]) -> None:
    hours = tank.pumping_h or 24
    start = tank.pumping_start_h if hours < 24 else 0
    curve = tanks.mass_curve(sheet["Q_g"] / 1000, pattern, start * HOUR, hours * HOUR)
    note = Text("from the mass curve")
    sheet.step("V_1", Text("Maximum surplus of inflow"), curve.surplus, "m³", note=note)
    sheet.step("V_2", Text("Maximum deficit of inflow"), curve.deficit, "m³", note=note)
    name = Text("Balancing volume by the mass curve")
    sheet.step("V_m", name, curve.volume, "m³", "V_1 + V_2", clause=MANUAL)
    title, time = Text("Mass curve of the peak day"), (curve.time / HOUR).tolist()
    stored = curve.inflow - curve.outflow + curve.deficit
    lines = {
        "inflow_m3": Curve(Text("Cumulative inflow"), time, curve.inflow.tolist()),
        "outflow_m3": Curve(Text("Cumulative outflow"), time, curve.outflow.tolist()),
        "stored_m3": Curve(Text("Balancing volume stored"), time, stored.tolist()),
    }
    columns = {key: (line.label, line.y) for key, line in lines.items()}
    sheet.tabulate_columns("mass_curve", title, {"time_h": (Text("Time"), time), **columns})
    axes = Text("Time (h)"), Text("Volume (m³)")
    sheet.chart("mass_curve", title, axes, list(lines.values()))


def _fire(sheet: Sheet, zones: list[Calculation]) -> float:
    name = Text("Fire volume")
    if (population := _demand(sheet, zones, "P", Text("Population served"), "population")) is None:
        sheet.notes.append(Text("No population is given, so no fire volume is counted."))
        return sheet.given("V_i", name, 0, "m³", "default", clause="LG 007 §9.1")
    flow = 1000 * fire.conti_flow(population)
    sheet.step("Q_i", Text("Fire flow by Conti"), flow, "l/s", "6 * sqrt(P / 1000)", clause=MANUAL)
    volume = fire.conti_volume(population, HOUR * sheet.parameter("t_i", "tank.fire_duration_h"))
    return sheet.step("V_i", name, volume, "m³", "3.6 * Q_i * t_i", clause=MANUAL)
