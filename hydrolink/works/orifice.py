"""A single orifice: its flow from its head, or its head from its flow."""

from __future__ import annotations

from typing import ClassVar

from pydantic import Field

from hydrolink.core.text import Text
from hydrolink.formulas.weirs import orifice_flow, orifice_head
from hydrolink.readers.quantities import HEAD
from hydrolink.works.framework.keys import Amount, AmountOrZero
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.parts import Opening

_CLAUSE = "LG 007 (10.4)"


class Orifice(Opening, Work):
    """A sharp-edged orifice or a gate, free or drowned. Give its flow or its head."""

    title = Text("Orifice")
    ranges: ClassVar = {"head_m": HEAD}
    one_of = ("flow_l_s or head_m",)

    flow_l_s: Amount | None = Field(None, description="Flow through it.")
    head_m: Amount | None = Field(None, description="Still level upstream, over its centre.")
    tailwater_m: AmountOrZero = Field(0, description="Level downstream over its centre, if any.")

    def design(self, sheet: Sheet) -> None:
        area, height, mu = self.write_opening(sheet)
        tail = sheet.input("h_2", Text("Level downstream over the centre"), "tailwater_m")
        name = Text("Level upstream over the centre")
        if (head := sheet.optional("h", name, "head_m")) is None:
            head = tail + orifice_head(sheet.input("Q", Text("Flow"), "flow_l_s") / 1000, area, mu)
            formula = "h_2 + (Q / (1000 * mu_o * A))**2 / (2 * g)"
            sheet.step("h", name, head, "m", formula, clause=_CLAUSE)
        elif head <= tail:
            raise ValueError("head_m is not above tailwater_m, so nothing flows")
        else:
            flow = 1000 * orifice_flow(area, head - tail, mu)
            formula = "1000 * mu_o * A * sqrt(2 * g * (h - h_2))"
            sheet.step("Q", Text("Flow"), flow, "l/s", formula, clause=_CLAUSE)
        sheet.calculate("V", Text("Velocity"), "m/s", "Q / (1000 * A)")
        sheet.check_scale(sheet["Q"], 1000 * area)
        sheet.check("orifice.covered", head - height / 2)
