"""A frontal overflow with a throttle, from still water."""

from __future__ import annotations

import math

from pydantic import Field

from hydrolink.core.numerics.roots import reach
from hydrolink.core.text import Text
from hydrolink.formulas import weirs
from hydrolink.readers.schema import Positive
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.parts import lacking
from hydrolink.works.shared.spilling import CLAUSE, SpillingWork, Throttle

_ONWARD = "1000 * mu_o * A * sqrt(2 * g * (c + h_s - a_0))"
_EACH_METRE = "1000 * mu * h_s * sqrt(2 * g * h_s)"


class Overflow(SpillingWork):
    """A frontal sewer overflow. A throttle or a length that is left out is calculated."""

    title = Text("Frontal overflow")
    required = ("length_m or head_max_m",)

    head_max_m: Positive | None = Field(
        None, le=5, description="Maximum head allowed on the crest."
    )

    def design(self, sheet: Sheet) -> None:
        self.write_flows(sheet)
        opening = self.throttle.write_opening(sheet) if self.throttle else self._min_opening(sheet)
        throttle = self.write_throttle(sheet, *opening)
        note = lacking(self, "throttle")
        self.check_threshold(sheet, None if note else sheet["Q_0"], note)
        allowed = sheet.optional("h_max", Text("Maximum head allowed"), "head_max_m")
        if sheet["Q_max"] <= sheet["Q_0"]:
            sheet.step("h_s", Text("Head on the weir"), 0, "m")
            self.write_no_spill(sheet)
        else:
            self._split_flow(sheet, throttle)
        note = lacking(self, "length_m", "head_max_m")
        sheet.check("overflow.head", None if note else sheet["h_s"], maximum=allowed, note=note)
        self.write_spill(sheet)

    def _min_opening(self, sheet: Sheet) -> tuple[float, float, float]:
        """The round throttle that passes the threshold with the water at the crest."""
        mu, crest = sheet.parameter("mu_o", "orifice.coefficient"), self.crest_height_m

        def passes(diameter: float) -> float:
            return self.throttle_of(math.pi * diameter**2 / 4, diameter, mu).flow(crest)

        # With the head measured from its top, a throttle passes most at 4/5 of the crest's height.
        diameter = reach(passes, sheet["Q_t"], high=0.8 * crest)
        if passes(diameter) < sheet["Q_t"]:
            cause = f"no round throttle under this crest passes {sheet['Q_t']:.4g} l/s"
            raise sheet.error(cause, "Raise the crest, or give a wide throttle.", "crest_height_m")
        name = Text("Minimum diameter of the throttle")
        formula = f"Q_t == 1000 * mu_o * pi * a**2 / 4 * sqrt(2 * g * (c - {self.datum}))"
        sheet.step("a", name, diameter, "m", formula, clause=CLAUSE)
        area = sheet.calculate("A", Text("Area of the opening"), "m²", "pi * a**2 / 4")
        return area, diameter, mu

    def _split_flow(self, sheet: Sheet, throttle: Throttle) -> None:
        """Divide the maximum flow between throttle and crest."""
        mu, crest = sheet.parameter("mu", "weir.thin_coefficient", "mu"), self.crest_height_m
        flow, name = sheet["Q_max"], Text("Head on the weir")
        if length := sheet.optional("L", Text("Length of the crest"), "length_m"):
            head = reach(
                lambda h: throttle.flow(crest + h) + 1000 * weirs.weir_flow(length, h, mu), flow
            )
            formula = f"Q_max == {_ONWARD} + L * {_EACH_METRE}"
            sheet.step("h_s", name, head, "m", formula, clause="LG 007 (7.11), (7.12)")
        else:
            # The throttle alone may pass the whole flow before the head allowed is reached.
            head = min(sheet["h_max"], throttle.depth(flow) - crest)
            sheet.step("h_s", name, head, "m", "h_max" if head == sheet["h_max"] else "")
        onward = min(throttle.flow(crest + head), flow)
        sheet.step("Q_v", Text("Flow passed on"), onward, "l/s", _ONWARD, clause="LG 007 (7.12)")
        self.write_max_passed_on(sheet, "c + h_s")
        if not length:
            minimum = weirs.weir_length((flow - onward) / 1000, head, mu)
            name, formula = Text("Minimum length of the crest"), f"(Q_max - Q_v) / ({_EACH_METRE})"
            sheet.step("L", name, minimum, "m", formula, clause="LG 007 (7.11)")
