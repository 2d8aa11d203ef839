"""What frontal overflows and side weirs share: their flows, their throttle and their outlet."""

from __future__ import annotations

import math
from typing import ClassVar, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from hydrolink.core.text import Text
from hydrolink.formulas import sections, weirs
from hydrolink.readers.quantities import CREST
from hydrolink.readers.schema import Positive, invalid
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.parts import GravityPipe, Opening, lacking

CLAUSE = "LG 007 §7.3"
_MAX_ONWARD = Text("Maximum flow that may be passed on")


class Throttle(NamedTuple):
    """An opening at the invert, whose head is measured from ``datum`` m above the invert."""

    area: float
    datum: float
    mu: float

    def flow(self, depth: float) -> float:
        """The flow in l/s with the water at a depth in m."""
        return float(1000 * weirs.orifice_flow(self.area, depth - self.datum, self.mu))

    def depth(self, flow_l_s: float) -> float:
        """The depth in m that gives a flow."""
        return float(self.datum + weirs.orifice_head(flow_l_s / 1000, self.area, self.mu))


class SpillingWork(Work):
    """A chamber that passes on the flow up to a threshold, and spills the rest."""

    ranges: ClassVar = {"length_m": CREST}
    one_of = ("mean_foul_l_s or threshold_l_s",)

    flow_max_l_s: Amount = Field(description="Maximum flow that arrives.")
    mean_foul_l_s: Amount | None = Field(None, description="Mean foul flow of a combined sewer.")
    threshold_l_s: Amount | None = Field(
        None, description="Instead, the flow to pass on before it spills, such as a first flush."
    )
    crest_height_m: Positive = Field(le=10, description="Height of the crest over the invert.")
    length_m: Positive | None = Field(None, description="Length of the crest.")
    mu: Positive | None = Field(
        None, le=1, description="The crest's coefficient, if not the pack's."
    )
    throttle: Opening | None = Field(None, description="The outlet opening, at the invert.")
    throttle_head: Literal["top", "centre"] = Field(
        "top",
        description="Measure the throttle's head from its top, as LG 007 does, or its centre.",
    )
    outlet: GravityPipe | None = Field(None, description="The pipe that carries the spill away.")

    @model_validator(mode="after")
    def _flows_in_order(self) -> Self:
        maximum, mean = self.flow_max_l_s, self.mean_foul_l_s
        if isinstance(maximum, float) and isinstance(mean, float) and maximum < mean:
            raise invalid("it is under the mean foul flow", "Give both in l/s.", "flow_max_l_s")
        return self

    def write_flows(self, sheet: Sheet) -> None:
        """Record ``Q_max``, the threshold ``Q_t``, and the crest's height ``c``."""
        sheet.input("Q_max", Text("Maximum flow"), "flow_max_l_s")
        name = Text("Flow to pass on before spilling")
        if sheet.optional("Q_n", Text("Mean foul flow"), "mean_foul_l_s"):
            sheet.given_minimum("r", Text("Dilution ratio"), "overflow.dilution")
            sheet.calculate("Q_t", name, "l/s", "r * Q_n")
        else:
            sheet.input("Q_t", name, "threshold_l_s")
        sheet.input("c", Text("Height of the crest"), "crest_height_m")

    @property
    def datum(self) -> str:
        """The formula of the height from which the throttle's head is measured."""
        return "a" if self.throttle_head == "top" else "a / 2"

    def throttle_of(self, area: float, height: float, mu: float) -> Throttle:
        """An opening of this size, with its head measured as ``throttle_head`` says."""
        return Throttle(area, height if self.throttle_head == "top" else height / 2, mu)

    def write_throttle(self, sheet: Sheet, area: float, height: float, mu: float) -> Throttle:
        """Record the datum ``a_0`` of an opening that is on the sheet, and ``Q_0`` at the crest."""
        if height >= self.crest_height_m:
            cause = "the crest is not above the throttle, so the throttle cannot run full"
            hint = "Raise the crest, or make the throttle lower."
            raise sheet.error(cause, hint, "crest_height_m")
        sheet.calculate("a_0", Text("Datum of the throttle's head"), "m", self.datum)
        throttle, name = (
            self.throttle_of(area, height, mu),
            Text("Flow at which it starts to spill"),
        )
        flow, formula = throttle.flow(sheet["c"]), "1000 * mu_o * A * sqrt(2 * g * (c - a_0))"
        sheet.step("Q_0", name, flow, "l/s", formula, clause="LG 007 (7.12)")
        sheet.check_scale(min(sheet["Q_t"], sheet["Q_max"]), flow)
        return throttle

    def check_threshold(self, sheet: Sheet, flow_l_s: float | None, note: str = "") -> None:
        """Check the flow at which it starts to spill."""
        if self.mean_foul_l_s is None:
            sheet.check("overflow.threshold", flow_l_s, minimum=sheet["Q_t"], note=note)
        else:
            ratio = None if flow_l_s is None else flow_l_s / sheet["Q_n"]
            sheet.check("overflow.dilution", ratio, note=note)

    def write_max_passed_on(self, sheet: Sheet, depth: str) -> None:
        """Record ``Q_vmax`` for the works downstream, given the formula of the water's depth.

        A head measured from the throttle's top is on the safe side for every rule of the overflow
        itself, but it underestimates the flow that is passed on.
        """
        formula = f"min(Q_max, 1000 * mu_o * A * sqrt(2 * g * ({depth} - a / 2)))"
        note = Text("with the head from the throttle's centre: use it for the works downstream")
        sheet.calculate("Q_vmax", _MAX_ONWARD, "l/s", formula, note=note)

    def write_no_spill(self, sheet: Sheet) -> None:
        """Record that the whole flow is passed on."""
        sheet.notes.append(Text("The maximum flow does not reach the crest."))
        sheet.calculate("Q_v", Text("Flow passed on"), "l/s", "Q_max")
        sheet.calculate("Q_vmax", _MAX_ONWARD, "l/s", "Q_max")

    def write_spill(self, sheet: Sheet) -> None:
        """Record what is spilled, given the flow ``Q_v`` that goes on, and check the outlet."""
        spill = sheet.calculate("Q_sf", Text("Flow spilled"), "l/s", "Q_max - Q_v", clause=CLAUSE)
        if self.mean_foul_l_s is not None:
            name = Text("Flow passed on, divided by the mean foul flow")
            sheet.calculate("r_v", name, "", "Q_v / Q_n")
        if self.outlet is None:
            self.skip_outlet(sheet, lacking(self, "outlet"))
            return
        capacity = self.outlet.write_capacity(sheet, "overflow.outlet_filling_pct")
        sheet.check("overflow.outlet_capacity", capacity, minimum=spill)
        shape = sections.Circular(self.outlet.diameter_mm / 1000)
        # A pipe carries least when it is used, but runs fastest when it is new.
        wall = self.outlet.strickler or self.outlet.write_strickler(sheet, "new")
        depth = sections.normal_depth(shape, spill / 1000, sheet["i"] / 100, wall)
        # A pipe that cannot carry the flow with a free surface runs full.
        depth = shape.height if math.isnan(depth) else depth
        area = shape.wetted(depth).area
        sheet.step("y", Text("Depth of uniform flow"), depth, "m", clause="LG 007 (7.8)")
        speed = spill / (1000 * area) if area else 0.0
        sheet.step("V", Text("Velocity in the outlet"), speed, "m/s", clause="LG 007 (7.8)")
        sheet.check("overflow.outlet_velocity", speed)

    def skip_outlet(self, sheet: Sheet, note: str) -> None:
        """Record that the outlet could not be checked."""
        for rule in ("overflow.outlet_capacity", "overflow.outlet_velocity"):
            sheet.check(rule, None, note=note)
