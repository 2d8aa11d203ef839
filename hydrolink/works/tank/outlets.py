"""A tank's overflow, downpipe, bottom outlet and drain, each for one basin alone."""

from __future__ import annotations

import math

from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.formulas import tanks, weirs
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.parts import lacking
from hydrolink.works.tank.keys import BottomOutlet, Downpipe, Overflow, TankKeys


def write_outlets(tank: TankKeys, sheet: Sheet) -> None:
    """Size or verify each outlet, as far as the tank's keys allow."""
    maximum = sheet.optional("Q_top", Text("Maximum inflow"), "inflow_max_l_s")
    formula = "Q_in" if maximum is None else "max(Q_in, Q_top)"
    sheet.calculate("Q_s", Text("Flow to be spilled"), "l/s", formula, clause="LG 007 §9.2")
    if tank.downpipe or tank.bottom_outlet:
        sheet.parameter("mu_o", "orifice.coefficient")
    if tank.overflow:
        _overflow(tank.overflow, sheet)
    else:
        sheet.needs("tank.overflow", "overflow")
    if tank.downpipe:
        _downpipe(tank.downpipe, sheet)
    else:
        sheet.needs("tank.downpipe", "downpipe")
    if tank.bottom_outlet:
        _bottom_outlet(tank.bottom_outlet, sheet)
    if tank.drain and tank.bottom_outlet:
        capacity = tank.drain.write_capacity(sheet, "tank.drain_filling_pct")
        sheet.check("tank.drain", capacity, minimum=sheet["Q_d"])
    else:
        sheet.check("tank.drain", None, note=lacking(tank, "bottom_outlet", "drain"))


def _overflow(part: Overflow, sheet: Sheet) -> None:
    head, clause = None, "LG 007 (9.2)"
    sheet.parameter("mu", "tank.overflow_coefficient", "mu", part)
    name = Text("Height of the vents over the crest")
    if clearance := sheet.optional("h_max", name, "clearance_m", part):
        formula = "Q_s / (1000 * mu * sqrt(2 * g * h_max**3))"
        sheet.calculate("L_min", Text("Minimum length of the crest"), "m", formula, clause=clause)
    if sheet.optional("L", Text("Length of the crest"), "length_m", part):
        formula = "(Q_s / (1000 * mu * L * sqrt(2 * g)))**(2 / 3)"
        head = sheet.calculate("h_s", Text("Head on the weir"), "m", formula, clause=clause)
    note = lacking(part, "length_m", "clearance_m")
    sheet.check("tank.overflow", head, maximum=clearance, note=note)


def _downpipe(part: Downpipe, sheet: Sheet) -> None:
    """An orifice; but under a head of less than 3/8 of its diameter, its rim acts as a weir."""
    head, clause = sheet.input("h_d", Text("Head on the downpipe"), "head_m", part), "LG 007 (9.3)"
    # The flows in l/s for a diameter of 1 mm; the first is proportional to D², the second to D.
    orifice = 1000 * weirs.orifice_flow(math.pi / 4e6, head, sheet["mu_o"])
    rim = 1000 * weirs.weir_flow(math.pi / 1000, head, sheet.pack.value("weir.thin_coefficient"))
    minimum = max(math.sqrt(sheet["Q_s"] / orifice), sheet["Q_s"] / rim)
    size = "sqrt(4000 * Q_s / (pi * mu_o * sqrt(2 * g * h_d)))"
    flow = "mu_o * pi * D_d**2 / 4000 * sqrt(2 * g * h_d)"
    if max(minimum, part.diameter_mm or 0) > rim / orifice:
        sheet.parameter("mu_r", "weir.thin_coefficient")
        clause += ", (10.5)"
        size = f"max({size}, Q_s / (mu_r * pi * sqrt(2 * g * h_d**3)))"
        flow = f"min({flow}, mu_r * pi * D_d * sqrt(2 * g * h_d**3))"
    sheet.calculate("D_min", Text("Minimum diameter of the downpipe"), "mm", size, clause=clause)
    capacity = None
    if sheet.optional("D_d", Text("Diameter of the downpipe"), "diameter_mm", part):
        name = Text("Capacity of the downpipe")
        capacity = sheet.calculate("Q_dp", name, "l/s", flow, clause=clause)
    sheet.check("tank.downpipe", capacity, minimum=sheet["Q_s"], note=lacking(part, "diameter_mm"))


def _bottom_outlet(part: BottomOutlet, sheet: Sheet) -> None:
    sheet.input("D_b", Text("Diameter of the bottom outlet"), "diameter_mm", part)
    drop = sheet.input("d", Text("Depth of the outlet below the floor"), "drop_m", part)
    area = sheet.calculate("A_b", Text("Area of the opening"), "m²", "pi * (D_b / 1000)**2 / 4")
    name = Text("Maximum flow of the bottom outlet")
    formula = "1000 * mu_o * A_b * sqrt(2 * g * (Delta_z + d))"
    sheet.calculate("Q_b", name, "l/s", formula, clause="LG 007 (9.4)")
    hours = tanks.emptying_time(sheet["S"], area, sheet["Delta_z"], drop, sheet["mu_o"]) / HOUR
    formula = "2 * S * (sqrt(Delta_z + d) - sqrt(d)) / (3600 * mu_o * A_b * sqrt(2 * g))"
    sheet.step("T", Text("Time to empty one basin"), hours, "h", formula, clause="LG 007 §9.2.2")
    name = Text("Flow that the drain must carry")
    sheet.calculate("Q_d", name, "l/s", "max(Q_s, Q_b)", clause="LG 007 §9.3")
