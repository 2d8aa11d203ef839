"""A sewage lift station: wet well, levels, duty points, power, and starts by simulation."""

from __future__ import annotations

import math

from hydrolink.core.text import Text
from hydrolink.engines.swmm.station import Main, Station
from hydrolink.formulas.sections import strickler_velocity
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.lift_station.keys import RisingMain, StationKeys
from hydrolink.works.lift_station.well import (
    find_levels,
    flows_at,
    pumping_from,
    site_of,
    write_well,
)
from hydrolink.works.shared.pump_curve import pump_curve
from hydrolink.works.shared.pumping import write_power, write_pump_power

_HEADROOM_M = 10


class LiftStation(StationKeys):
    """A wet well with equal pumps, which start one after another. Levels are above datum."""

    title = Text("Lift station")

    def design(self, sheet: Sheet) -> None:
        from hydrolink.works.lift_station.trials import simulate_worst_inflows

        station = self.lay_out(sheet)
        middle = (sheet["z_stop"] + sheet["z_top"]) / 2
        simulate_worst_inflows(sheet, station, flows_at(self, sheet, middle), self.starts_per_h)

    def lay_out(self, sheet: Sheet) -> Station:
        """Write the steps that need no simulation, and return the station for SWMM."""
        inflow = sheet.input("Q_in", Text("Maximum inflow"), "inflow_l_s")
        sheet.input("n", Text("Duty pumps"), "duty_pumps")
        spare = sheet.input("n_s", Text("Standby pumps"), "standby_pumps")
        if self.given("standby_pumps"):
            sheet.check("sewer.standby", spare)
        else:
            sheet.needs("sewer.standby", "standby_pumps")
        site = site_of(self, sheet)
        well = find_levels(self, sheet, site)
        write_well(self, sheet, site, well)
        flows = flows_at(self, sheet, sheet["z_stop"])
        sheet.step("Q", Text("Flow of the duty pumps at the stop level"), 1000 * flows[-1], "l/s")
        if self.main is None:
            sheet.needs("sewer.main_velocity", "main")
        else:
            self._write_head(sheet, self.main, flows[0])
        # A pump can be regulated to a constant flow below its curve, but not above it.
        lifted = min(sheet["Q"], sheet["Q_d"]) if self.curve else sheet["Q"]
        sheet.check("sewer.station_flow", lifted, minimum=inflow)
        spacing = max(sheet.minimum("sewer.start_spacing"), 0.01)
        standby = [well.starts[-1] + spacing * n for n in range(1, self.standby_pumps + 1)]
        stops = well.stops + well.stops[-1:] * self.standby_pumps
        constant = self.pump_flow_l_s is not None or not self.curve
        return Station(
            self.id,
            floor=sheet["z_f"],
            ground=sheet["z_top"] + _HEADROOM_M if math.isnan(site.ground) else site.ground,
            area=self.area_m2,
            switches=list(zip(well.starts + standby, stops, strict=True)),
            pump=flows[0] if constant else pump_curve(self.curve or ()),
            main=self._modelled(self.main, well.flows) if self.main else None,
            rotation=self.rotation,
        )

    def _write_head(self, sheet: Sheet, main: RisingMain, one_pump: float) -> None:
        if sheet.input("z_d", Text("Delivery level"), "delivery_level_m") <= sheet["z_top"]:
            raise ValueError("the delivery level is not above the water in the well")
        sheet.calculate("H_g", Text("Static head"), "m", "z_d - z_stop", clause="LG 007 §8.1.1")
        sheet.step("n_m", Text("Pumps on each rising main"), 1 if main.each_pump else sheet["n"])
        flow = sheet.calculate("Q_m", Text("Flow in each rising main"), "l/s", "Q * n_m / n")
        main.write_loss(sheet, "Q_m", "Y")
        sheet.calculate("H", Text("Total head"), "m", "H_g + Y", clause="LG 007 (8.1)")
        design_power, duties = write_power(sheet), {}
        if self.curve:
            duties = pumping_from(self, sheet["z_stop"]).write(sheet, "sewer.pump_curve")
            one_pump = min(one_pump, duties[1].flow)
        write_pump_power(sheet, duties, design_power / self.duty_pumps)
        sheet.calculate("P_inst", Text("Installed power"), "kW", "P_p * (n + n_s)")
        speed = main.speed(1000 * one_pump)
        sheet.step("V_1", Text("Velocity with one pump"), speed, "m/s")
        sheet.check("sewer.main_velocity", speed)
        if self.curve and not self.pump_flow_l_s:
            flow = self._write_maximum(sheet, main)
        sheet.check("sewer.velocity_max_foul", max(speed, main.speed(flow)))

    def _write_maximum(self, sheet: Sheet, main: RisingMain) -> float:
        """The pumps deliver most when the well is full. That flow is the one used for surge."""
        flow = 1000 * flows_at(self, sheet, sheet["z_top"])[-1] * sheet["n_m"] / sheet["n"]
        note = Text("Highest start level")
        sheet.step("Q_top", Text("Flow in each rising main"), flow, "l/s", note=note)
        sheet.step("Y_top", Text("Friction and local losses"), main.loss(flow), "m", note=note)
        sheet.calculate("H_top", Text("Total head"), "m", "z_d - z_top + Y_top", note=note)
        return flow

    def _modelled(self, main: RisingMain, flows: list[float]) -> Main:
        """The main for SWMM, with a Strickler coefficient that includes its local losses."""
        flow_l_s, delivery = 1000 * flows[0], self.delivery_level_m or 0
        diameter, gradient = main.diameter_mm / 1000, main.loss(flow_l_s) / main.length_m
        strickler = main.speed(flow_l_s) / strickler_velocity(diameter / 4, gradient, 1)
        return Main(main.length_m, diameter, strickler, delivery, flows[-1], not main.each_pump)
