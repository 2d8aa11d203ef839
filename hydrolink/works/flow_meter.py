"""An electromagnetic flow meter: range, velocity and straight runs."""

from __future__ import annotations

import math
from typing import ClassVar, Self

from pydantic import Field, model_validator

from hydrolink.core.text import Text
from hydrolink.readers.schema import NonNegative, Positive, invalid
from hydrolink.works.framework.keys import Amount, AmountOrZero
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.linked import NO_FLOW_L_S, LinkedWork
from hydrolink.works.shared.parts import Diameter, lacking, usual_flow

_LOW, _HIGH, _VELOCITY = "flow_meter.range_low", "flow_meter.range_high", "flow_meter.velocity"


class FlowMeter(LinkedWork):
    """An electromagnetic flow meter, which may be narrower than its pipe."""

    title = Text("Flow meter")
    required_without: ClassVar = {"link": ("flow_l_s", "diameter_mm")}

    flow_l_s: Amount | None = Field(None, description="Maximum flow to measure.")
    flow_min_l_s: AmountOrZero | None = Field(None, description="Minimum flow to measure.")
    diameter_mm: Diameter | None = Field(None, description="Nominal diameter of the meter.")
    range_min_l_s: NonNegative | None = Field(
        None, description="Low end of the manufacturer's range."
    )
    range_max_l_s: Positive | None = Field(
        None, description="High end of the manufacturer's range."
    )
    full_scale_l_s: Positive | None = Field(
        None, description="Full scale that it is set to; without it the velocity cannot pass."
    )
    straight_upstream_m: NonNegative | None = Field(
        None, description="Straight pipe before the electrodes."
    )
    straight_downstream_m: NonNegative | None = Field(None, description="Straight pipe after them.")

    @model_validator(mode="after")
    def _in_order(self) -> Self:
        for low, high in (("range_min_l_s", "range_max_l_s"), ("flow_min_l_s", "flow_l_s")):
            minimum, maximum = getattr(self, low), getattr(self, high)
            if isinstance(minimum, float) and isinstance(maximum, float) and minimum > maximum:
                raise invalid(f"{low} is above {high}", "Swap them.", low)
        return self

    def design(self, sheet: Sheet) -> None:
        flow = self.take(sheet, "Q_max", Text("Maximum flow"), "flow_l_s", "flow_max_l_s")
        inner_diameter = self.take(sheet, "D", Text("Diameter"), "diameter_mm")
        if not self.idle(sheet, flow, _LOW, _HIGH, _VELOCITY):
            self._velocity(sheet, flow)
            self._range(sheet, flow)
            sheet.check_scale(flow, usual_flow(inner_diameter))
        for side, symbol, name in (
            ("upstream", "L_u", Text("Straight pipe upstream")),
            ("downstream", "L_d", Text("Straight pipe downstream")),
        ):
            rule, key = f"flow_meter.straight_{side}", f"straight_{side}_m"
            length = sheet.optional(symbol, name, key)
            diameters = None if length is None else 1000 * length / inner_diameter
            sheet.check(rule, diameters, note=lacking(self, key))

    def _velocity(self, sheet: Sheet, flow: float) -> None:
        scale = sheet.optional("Q_fs", Text("Full scale"), "full_scale_l_s")
        formula = f"4000 * {'Q_fs' if scale and scale > flow else 'Q_max'} / (pi * D**2)"
        name = Text("Velocity at full scale") if scale else Text("Maximum velocity")
        speed = sheet.calculate("V", name, "m/s", formula, clause="Locone §12")
        limit = sheet.limits(_VELOCITY).warn_above
        if scale:
            sheet.check(_VELOCITY, speed)
        elif speed > limit:
            sheet.check(_VELOCITY, speed, note=Text("even at the maximum flow"))
        else:
            sheet.needs(_VELOCITY, "full_scale_l_s")
        if math.isfinite(limit):
            name = Text("Minimum diameter for the velocity limit")
            sheet.calculate("D_min", name, "mm", f"D * sqrt(V / {limit})")

    def _range(self, sheet: Sheet, flow: float) -> None:
        high = sheet.optional("Q_hi", Text("High end of the range"), "range_max_l_s")
        if high is None and flow <= (self.full_scale_l_s or flow):
            sheet.needs(_HIGH, "range_max_l_s")
        else:
            sheet.check(_HIGH, flow, maximum=min(filter(None, (high, self.full_scale_l_s))))
        low = sheet.optional("Q_lo", Text("Low end of the range"), "range_min_l_s")
        if low is None or (self.flow_min_l_s is None and self.link is None):
            sheet.needs(_LOW, "range_min_l_s" if low is None else "flow_min_l_s")
            return
        minimum = self.take(sheet, "Q_min", Text("Minimum flow"), "flow_min_l_s")
        if minimum < NO_FLOW_L_S:
            note = Text("the flow stops at times: needs the minimum running flow")
            sheet.check(_LOW, None, note=note)
        else:
            sheet.check(_LOW, minimum, minimum=low)
