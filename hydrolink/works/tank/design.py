"""A storage tank: its volume, dimensions, level and outlets."""

from __future__ import annotations

from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.core.units import DAY
from hydrolink.formulas.tanks import lowest_level
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.parts import lacking
from hydrolink.works.tank.keys import TankKeys
from hydrolink.works.tank.outlets import write_outlets
from hydrolink.works.tank.volume import MANUAL, write_volume


class Tank(TankKeys):
    """A storage tank. A size that is given is verified; one that is left out is calculated."""

    title = Text("Storage tank")

    def design(self, sheet: Sheet) -> None:
        write_volume(self, sheet)
        built = self._dimensions(sheet)
        note = lacking(self, "depth_m")
        sheet.check("tank.swing", None if note else sheet["Delta_z"], note=note)
        self._volume(sheet, built)
        self._balancing_share(sheet, built)
        self._level(sheet)
        write_outlets(self, sheet)

    def _dimensions(self, sheet: Sheet) -> float | None:
        """Record the sizes that hold the volume, and return that of the basins given, if any."""
        sheet.input("n", Text("Number of basins"), "basins")
        sheet.parameter("Delta_z", "tank.depth_m", "depth_m")
        sheet.parameter("f_a", "tank.air_space_m")
        sheet.calculate("H", Text("Inner height"), "m", "Delta_z + f_a", clause=MANUAL)
        name = Text("Minimum plan area of each basin")
        sheet.calculate("S_min", name, "m²", "V_tot / (n * Delta_z)", clause=MANUAL)
        sheet.calculate("r_min", Text("Minimum radius of a round basin"), "m", "sqrt(S_min / pi)")
        name = Text("Plan area of each basin")
        if sheet.optional("D", Text("Inner diameter"), "diameter_m"):
            sheet.calculate("S", name, "m²", "pi * D**2 / 4")
        elif sheet.optional("S", name, "area_m2") is None:
            sheet.calculate("S", name, "m²", "S_min")
            return None
        return sheet.calculate("V", Text("Volume of the basins"), "m³", "n * S * Delta_z")

    def _volume(self, sheet: Sheet, built: float | None) -> None:
        """Basins that are too small fail even where the fire volume is not known."""
        if built is None:
            sheet.needs("tank.volume", "diameter_m / area_m2")
        elif sheet.find("V_i").origin == "default" and round(built - sheet["V_tot"], 9) >= 0:
            note = Text("needs population for the fire volume; 0 neglects it")
            sheet.check("tank.volume", None, note=note)
        else:
            sheet.check("tank.volume", built, minimum=sheet["V_tot"])
            sheet.check_scale(sheet["Q_g"], 1000 * built / DAY)

    def _balancing_share(self, sheet: Sheet, built: float | None) -> None:
        """The share adopted or, if the basins cannot hold it, the share that they leave."""
        volume = "V_C" if built is None else "min(V_C, V - V_R - V_i)"
        name = Text("Balancing volume as a fraction of the peak day's volume")
        share = sheet.calculate("p_C", name, "%", f"100 * {volume} / V_g")
        note = "" if built else lacking(self, "balancing_pct")
        adopted = None if note else share
        held = adopted
        if built is not None and self.balancing_pct is None:
            # A flat pattern needs little balancing, so check the room that the basins have.
            name = Text("Fraction available for balancing")
            held = sheet.calculate("p_V", name, "%", "100 * (V - V_R - V_i) / V_g")
        sheet.check("tank.balancing_min", held, note=note)
        if self.pumping_h is None:
            sheet.check("tank.balancing_max", adopted, note=note)
        else:
            sheet.state("tank.balancing_max", Status.NOT_APPLICABLE, Text("the supply is pumped"))

    def _level(self, sheet: Sheet) -> None:
        lowest = None
        if (tap := sheet.optional("a", Text("Highest tap"), "highest_tap_m")) is not None:
            lowest = lowest_level(
                tap,
                sheet.parameter("Delta_y_b", "tank.building_loss_m"),
                sheet.parameter("h_t", "tank.tap_head_m"),
                sheet.parameter("Delta_y", "tank.network_loss_m", "network_loss_m"),
            )
            name, formula = Text("Lowest water level needed"), "a + Delta_y_b + h_t + Delta_y"
            sheet.step("z_min", name, lowest, "m", formula, clause=MANUAL)
            name = Text("Top water level needed")
            sheet.calculate("z_top", name, "m", "z_min + Delta_z", clause=MANUAL)
        floor = sheet.optional("z", Text("Lowest water level"), "floor_m")
        note = lacking(self, "floor_m", "highest_tap_m")
        sheet.check("tank.level", floor, minimum=lowest, note=note)
