"""The volume, outlet and emptying time of a detention tank."""

from __future__ import annotations

import math

import numpy as np

from hydrolink.core.calculation import Curve
from hydrolink.core.errors import suggest
from hydrolink.core.text import Text
from hydrolink.engines.swmm.detention import Site, Tank
from hydrolink.formulas import runoff
from hydrolink.formulas.rainfall import RainLaw
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.invariance.keys import InvarianceKeys
from hydrolink.works.invariance.verification import Verification, verify, write_verification
from hydrolink.works.shared.rain import exponent_symbol, exponents

_CLAUSE = "R.R. 7/2017, second-hand"
_DISCHARGES, _VOLUMES = "invariance.discharge_l_s_ha", "invariance.storage_m3_ha"
_ALLOWED, _OUTLET = Text("Allowed discharge"), Text("Flow of the outlet, with the tank full")
_ROUTED = Text("Volume by routing")
_MARGIN = 1.01
"""The factor on the required volume, which allows for the different shape of SWMM's runoff."""
_MAX_VERIFICATIONS = 4
_LONGEST_H = 240
_FITTED_H = 24


class Invariance(InvarianceKeys):
    """A tank that holds a development's runoff, and lets out no more than is allowed."""

    title = Text("Hydraulic invariance")

    def design(self, sheet: Sheet) -> None:
        if self.at and "ground_m" not in getattr(sheet.context.result.network, "nodes", ()):
            raise self.error("'at' needs a sewer network", "Remove 'at' and 'to'.", "at")
        _, verification = self.lay_out(sheet)
        write_verification(sheet, verification, sheet["Q_lim"])

    def lay_out(self, sheet: Sheet) -> tuple[Tank, Verification]:
        """Write the volume and the outlet, and return the tank that SWMM has verified."""
        self.write_area(sheet)
        rain = self.write_rain(sheet)
        self._write_outflows(sheet, self._write_allowed(sheet))
        _write_rainfall_only(sheet, rain)
        if not sheet.optional("t_c", Text("Time of concentration"), "concentration_minutes"):
            sheet.parameter("t_c", "sizing.entry_minutes")
        self._write_routing(sheet, rain)
        formula = "max(W_0, W_r)"
        if (per_hectare := sheet.pack.value(_VOLUMES).get(self.zone)) is not None:
            sheet.from_pack_table("w_min", _VOLUMES, per_hectare, "m³/ha")
            sheet.calculate("W_min", Text("Minimum volume"), "m³", "w_min * S_r")
            formula = "max(W_0, W_r, W_min)"
        required = sheet.calculate("W_req", Text("Required volume"), "m³", formula)
        sheet.parameter("phi_0", "runoff.before_development", "runoff_before")
        tank, verification = self._write_volume(sheet, rain, required)
        sheet.check("invariance.volume", sheet["W"], minimum=required)
        self._write_emptying(sheet)
        return tank, verification

    def _write_allowed(self, sheet: Sheet) -> float:
        zones = sheet.pack.value(_DISCHARGES)
        if self.zone and self.zone not in {*zones, *sheet.pack.value(_VOLUMES)}:
            hint = "Choose a region's pack, such as lombardia."
            hint = suggest(self.zone, zones) if zones else hint
            raise self.error(f"the pack {sheet.pack.name} has no zone {self.zone!r}", hint, "zone")
        if self.zone not in zones:
            return sheet.input("Q_lim", _ALLOWED, "discharge_l_s")
        note = Text("zone {zone}", zone=self.zone)
        sheet.from_pack_table("u_lim", _DISCHARGES, zones[self.zone], "l/(s·ha)", note)
        typed = sheet.optional(
            "Q_g", Text("Discharge limit of the receiving water"), "discharge_l_s"
        )
        formula = "u_lim * S_r" if typed is None else "min(u_lim * S_r, Q_g)"
        return sheet.calculate("Q_lim", _ALLOWED, "l/s", formula)

    def _write_outflows(self, sheet: Sheet, allowed: float) -> None:
        """Record ``Q_u`` of the outlet, and ``Q_inf`` into the ground."""
        sheet.input("H", Text("Depth of water"), "depth_m")
        if self.outlet == "orifice" and (allowed or self.outlet_diameter_mm):
            sheet.parameter("mu", "invariance.orifice_coefficient")
            name = Text("Diameter of the orifice")
            if sheet.optional("d", name, "outlet_diameter_mm") is None:
                formula = "1000 * sqrt(Q_lim / (250 * pi * mu * sqrt(2 * g * H)))"
                exact = sheet.calculate(
                    "d_max", Text("Maximum diameter of the orifice"), "mm", formula
                )
                sheet.step(
                    "d", name, math.floor(exact) or exact / 2, "mm", note=Text("rounded down")
                )
            sheet.calculate("Q_u", _OUTLET, "l/s", "mu * pi * d**2 / 4000 * sqrt(2 * g * H)")
        else:
            sheet.calculate("Q_u", _OUTLET, "l/s", "Q_lim")
        name = Text("Infiltration flow")
        if sheet.optional("A_inf", Text("Area of infiltration"), "infiltration_area_m2"):
            sheet.input("k_f", Text("Permeability"), "permeability_m_s")
            sheet.calculate("Q_inf", name, "l/s", "1000 * k_f * A_inf")
        else:
            sheet.given("Q_inf", name, 0, "l/s", "default")

    def _outflows(self, sheet: Sheet) -> tuple[float, float]:
        """The outflow that depends on the level, with the tank full; and the constant outflow."""
        if self.outlet == "orifice":
            return sheet["Q_u"], sheet["Q_inf"]
        return 0, sheet["Q_u"] + sheet["Q_inf"]

    def _write_routing(self, sheet: Sheet, rain: RainLaw) -> None:
        from scipy.optimize import brentq

        longest = min(max(5 * sheet["D_w"], 2), _LONGEST_H)
        hours = np.union1d(np.geomspace(max(min(sheet["D_w"] / 5, 0.5), 0.02), longest, 60), [1])
        runoff_m3 = 10 * sheet["S_r"] * np.array(list(map(rain.depth, hours)))

        concentration_h, outflows = sheet["t_c"] / 60, self._outflows(sheet)

        def held(full: float) -> np.ndarray:
            return runoff.routed_volumes(runoff_m3, hours, concentration_h, full, *outflows)

        tiny, volume = 1e-6 * runoff_m3[-1], 0.0
        if held(tiny).max() > tiny:
            volume = brentq(lambda full: held(full).max() - full, tiny, runoff_m3[-1], rtol=1e-5)
        volumes = held(max(volume, tiny))
        note = Text("the tank just holds the worst storm of constant intensity")
        critical = hours[volumes.argmax()]
        sheet.step("D_r", Text("Critical duration by routing"), critical, "h")
        if critical > _FITTED_H:
            sheet.notes.append(
                Text("The critical storm lasts over 24 h, beyond the usual range of a rain curve.")
            )
        if critical >= _LONGEST_H:
            raise ValueError(f"the outflow is so small that the worst storm exceeds {_LONGEST_H} h")
        outflow = sheet["Q_lim"] + sheet["Q_inf"]
        by_rain = np.maximum(runoff_m3 - 3.6 * outflow * hours, 0)
        lines = [
            Curve(_ROUTED, hours.tolist(), volumes.tolist()),
            Curve(Text("Volume by rainfall only"), hours.tolist(), by_rain.tolist()),
        ]
        sheet.chart(
            "volumes", Text("Volume to store"), (Text("Duration (h)"), Text("Volume (m³)")), lines
        )
        sheet.step("W_r", _ROUTED, volume, "m³", note=note)

    def _write_volume(
        self, sheet: Sheet, rain: RainLaw, required: float
    ) -> tuple[Tank, Verification]:
        """If no volume is given, the designed one is increased until SWMM finds no overflow."""
        name, hours = Text("Volume adopted"), sheet["t_c"] / 60
        area_before, intensity = sheet["phi_0"] * sheet["S"], rain.depth(hours) / hours
        site = Site(area_before, sheet["S_r"], 3600 * hours, intensity)
        depth, infiltration = sheet["H"], sheet["Q_inf"]
        falling, constant = self._outflows(sheet)
        diameter, mu = (sheet["d"] / 1000, sheet["mu"]) if falling else (0, 0)
        volume = self.volume_m3 or max(math.ceil(_MARGIN * required), 1)
        for left in reversed(range(_MAX_VERIFICATIONS)):
            tank = Tank(volume / depth, depth, diameter, mu, constant - infiltration, infiltration)
            verification = verify(sheet, site, tank, rain.depth, sheet["D_r"])
            if self.volume_m3 or not left or not (overflow := verification.highest("overflow_m3")):
                break
            volume = math.ceil(_MARGIN * (volume + overflow))
        if sheet.optional("W", name, "volume_m3") is None:
            note = Text("rounded up, with 1 % to spare, and verified in SWMM")
            sheet.step("W", name, volume, "m³", note=note)
        sheet.calculate("A", Text("Plan area of the tank"), "m²", "W / H")
        return tank, verification

    def _write_emptying(self, sheet: Sheet) -> None:
        falling, constant = self._outflows(sheet)
        name = Text("Emptying time at constant flow")
        hours = sheet.calculate("t_0", name, "h", "W / (3.6 * (Q_u + Q_inf))")
        if falling:
            hours, formula = 2 * sheet["W"] / (3.6 * falling), "2 * W / (3.6 * Q_u)"
            if constant:
                hours *= 1 - constant / falling * math.log1p(falling / constant)
                formula += " * (1 - Q_inf / Q_u * ln(1 + Q_u / Q_inf))"
            sheet.step("t_e", Text("Emptying time as the level falls"), hours, "h", formula)
        sheet.check("invariance.emptying", hours)


def _write_rainfall_only(sheet: Sheet, rain: RainLaw) -> None:
    """The method of *sole piogge*. With two exponents, the worst storm may last just an hour."""
    area, outflow = sheet["S_r"], sheet["Q_lim"] + sheet["Q_inf"]
    found = {
        key: runoff.critical_duration(area, rain.a, n, outflow)
        for key, n in exponents(rain).items()
    }
    candidates = {
        key: hours for key, hours in found.items() if exponent_symbol(rain, hours) == key
    } or {"": 1.0}
    volumes = {
        key: runoff.stored_volume(area, rain.depth(hours), hours, outflow)
        for key, hours in candidates.items()
    }
    key, name = max(volumes, key=volumes.__getitem__), Text("Critical duration")
    if key:
        formula = f"((Q_lim + Q_inf) / (2.78 * S_r * a * {key}))**(1 / ({key} - 1))"
        sheet.step("D_w", name, candidates[key], "h", formula, clause=_CLAUSE)
    else:
        sheet.step("D_w", name, 1, "h", note=Text("where the curve changes its exponent"))
    formula = f"10 * S_r * a * D_w**{key or 'n'} - 3.6 * (Q_lim + Q_inf) * D_w"
    sheet.step("W_0", Text("Volume by rainfall only"), volumes[key], "m³", formula, clause=_CLAUSE)
