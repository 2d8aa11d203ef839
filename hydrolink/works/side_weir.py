"""A side weir on a rectangular channel, at constant specific energy."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import ClassVar

from pydantic import Field

from hydrolink.core.findings import Status
from hydrolink.core.numerics.roots import reach
from hydrolink.core.text import Text
from hydrolink.formulas import side_weir, weirs
from hydrolink.readers.schema import Positive
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.parts import lacking
from hydrolink.works.shared.spilling import CLAUSE, SpillingWork


class SideWeir(SpillingWork):
    """A side overflow. It finds the length for a flow to pass on, or that flow from the length.

    The energy comes from the depth of the arriving flow, or from the throttle that holds it back.
    """

    title = Text("Side weir")
    one_of = ("depth_m or throttle",)
    at_most_one = ("length_m or onward_l_s", "mu or chart_mu")
    required_with: ClassVar = {"throttle": ("length_m or onward_l_s",)}

    width_m: Positive = Field(description="Width of the channel.")
    depth_m: Amount | None = Field(
        None, description="Depth of the maximum flow at the weir's start, if no throttle sets it."
    )
    onward_l_s: Amount | None = Field(
        None,
        description="Flow to pass on at the peak, if no length is given; by default the threshold.",
    )
    chart_mu: Positive | None = Field(
        None,
        le=1,
        description="The whole weir's coefficient, read from LG 007 figure 7.2, instead of mu.",
    )

    def design(self, sheet: Sheet) -> None:
        self.write_flows(sheet)
        sheet.input("B", Text("Width of the channel"), "width_m")
        energy_at, fast = self._control(sheet)
        if self._stays_below(sheet, energy_at(sheet["Q_max"]), fast):
            self.write_no_spill(sheet)
        elif not self._split_flow(sheet, energy_at, fast):
            note = Text("no steady surface over the whole crest gives these flows")
            sheet.notes.append(note)
            sheet.state("side_weir.profile", Status.FAIL, note)
            self.check_threshold(sheet, *((sheet["Q_0"], "") if self.throttle else (None, note)))
            self.skip_outlet(sheet, note)
            return
        if self.throttle:
            self.check_threshold(sheet, sheet["Q_0"])
        elif sheet["Q_v"] < min(sheet["Q_t"], sheet["Q_max"]):
            note = Text("even at the maximum flow no more is passed on")
            self.check_threshold(sheet, sheet["Q_v"], note)
        else:
            self.check_threshold(sheet, None, lacking(self, "throttle"))
        self.write_spill(sheet)

    def _control(self, sheet: Sheet) -> tuple[Callable[[float], float], bool]:
        """The specific energy for each flow passed on, and whether the flow is supercritical."""
        if self.throttle:
            return self.write_throttle(sheet, *self.throttle.write_opening(sheet)).depth, False
        depth = sheet.input("h_1", Text("Depth at the start of the weir"), "depth_m")
        flow = sheet["Q_max"] / 1000
        energy = side_weir.specific_energy(flow, self.width_m, depth)
        formula = "h_1 + (Q_max / (1000 * B * h_1))**2 / (2 * g)"
        sheet.step("H", Text("Specific energy"), energy, "m", formula, clause=CLAUSE)
        return lambda _: energy, depth < 2 * energy / 3

    def _stays_below(self, sheet: Sheet, energy: float, fast: bool) -> bool:
        """Whether the whole flow stays below the crest, and no spill is required."""
        flow = sheet["Q_max"]
        if self.length_m is None and self._target_flow(sheet) < flow:
            return False
        if energy <= self.crest_height_m:
            return True
        return side_weir.depth_at_energy(flow / 1000, self.width_m, energy, fast) <= sheet["c"]

    def _target_flow(self, sheet: Sheet) -> float:
        return sheet["Q_t"] if self.onward_l_s is None else sheet.number("onward_l_s")

    def _split_flow(self, sheet: Sheet, energy_at: Callable[[float], float], fast: bool) -> bool:
        """Record the length and the flow passed on; false if there is no solution."""
        flow, crest, name = sheet["Q_max"], self.crest_height_m, Text("Flow passed on")
        chart = sheet.optional("mu_t", Text("Coefficient of the whole weir"), "chart_mu")
        mu = chart or sheet.parameter("mu", "weir.thin_coefficient", "mu")

        def length_for(onward: float) -> float:
            energy = energy_at(onward)
            whole = side_weir.side_weir_length(
                flow / 1000, onward / 1000, self.width_m, crest, energy, mu, fast
            )
            if chart and math.isfinite(whole):
                return float(weirs.weir_length((flow - onward) / 1000, energy - crest, mu))
            return whole

        if length := sheet.optional("L", Text("Length of the crest"), "length_m"):
            onward = reach(lambda each: -length_for(each), -length, high=flow)
            # A crest that is longer than it takes to spill everything is a solution too.
            if not math.isclose(length_for(onward), length, rel_tol=1e-4) and onward > 1e-6:
                return False
            sheet.step("Q_v", name, onward, "l/s", note=Text("solved from the length"))
        else:
            sheet.optional("Q_w", Text("Flow to pass on at the peak"), "onward_l_s")
            onward, wanted = (
                min(self._target_flow(sheet), flow),
                "Q_w" if self.onward_l_s else "Q_t",
            )
            sheet.step("Q_v", name, onward, "l/s", f"min({wanted}, Q_max)")
            if math.isinf(length_for(onward)):
                return False
        self._write_profile(sheet, energy_at(onward), fast, length_for(onward))
        return True

    def _write_profile(self, sheet: Sheet, energy: float, fast: bool, length: float) -> None:
        crest, width = self.crest_height_m, self.width_m
        start, end = (
            side_weir.depth_at_energy(sheet[flow] / 1000, width, energy, fast)
            for flow in ("Q_max", "Q_v")
        )
        if self.throttle:
            formula = "a_0 + (Q_v / (1000 * mu_o * A))**2 / (2 * g)"
            sheet.step("H", Text("Specific energy"), energy, "m", formula, clause="LG 007 (7.12)")
            self.write_max_passed_on(sheet, "H")
            formula = "H == h_1 + (Q_max / (1000 * B * h_1))**2 / (2 * g)"
            sheet.step("h_1", Text("Depth at the start of the weir"), start, "m", formula)
        formula = "H == h_2 + (Q_v / (1000 * B * h_2))**2 / (2 * g)"
        sheet.step("h_2", Text("Depth at the end of the weir"), end, "m", formula, clause=CLAUSE)
        formula = "Q_max / (1000 * B * sqrt(g * h_1**3))"
        sheet.check("side_weir.froude", sheet.calculate("Fr", Text("Froude number"), "", formula))
        sheet.state("side_weir.profile", Status.PASS)
        name = Text("Length of the spilling crest")
        spilled = "(Q_max - Q_v) / (1000 * {} * sqrt(2 * g * (H - c)**3))"
        if self.chart_mu:
            sheet.step("L_s", name, length, "m", spilled.format("mu_t"), clause=CLAUSE)
            return
        for symbol, title, depth in (
            ("Phi_1", Text("De Marchi's function at the start"), start),
            ("Phi_2", Text("De Marchi's function at the end"), end),
        ):
            h = f"h_{symbol[-1]}"
            formula = (
                f"(2 * H - 3 * c) / (H - c) * sqrt((H - {h}) / ({h} - c))"
                f" - 3 * acos(sqrt(({h} - c) / (H - c)))"
            )
            sheet.step(symbol, title, side_weir.de_marchi(depth, energy, crest), "", formula)
        sheet.step("L_s", name, length, "m", "B / mu * (Phi_2 - Phi_1)", clause=CLAUSE)
        if length > 0:
            name = Text("Coefficient of the whole weir")
            sheet.calculate("mu_t", name, "", spilled.format("L_s"), clause=CLAUSE)
