"""A bellmouth that a main spills over: the head on its rim, and the rim's level."""

from __future__ import annotations

from typing import ClassVar

from pydantic import Field

from hydrolink.core.text import Text
from hydrolink.formulas.friction import local_loss, velocity
from hydrolink.formulas.weirs import weir_head
from hydrolink.readers.schema import Positive
from hydrolink.works.framework.keys import Amount, Level
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.linked import LinkedWork, ends, from_network, lowest_heads
from hydrolink.works.shared.parts import Diameter, usual_flow

_RULE = "bellmouth.level"
_CLAUSE = "Locone §10.2"


class Bellmouth(LinkedWork):
    """The flared end of a main, whose rim is a circular weir.

    Given the water level it finds the rim's, and given the rim's it finds the water's.
    """

    title = Text("Bellmouth")
    required_without: ClassVar = {"link": ("flow_l_s",)}

    flow_l_s: Amount | None = Field(None, description="Flow over the rim.")
    rim_diameter_mm: Diameter = Field(description="Diameter of the rim.")
    water_level_m: Level | None = Field(None, description="Piezometric level that is allowed for.")
    rim_level_m: Level | None = Field(None, description="Level of the rim.")
    mu: Positive | None = Field(None, le=1, description="Discharge coefficient, if not the pack's.")

    def design(self, sheet: Sheet) -> None:
        flow = self.take(sheet, "Q", Text("Flow"), "flow_l_s", "flow_max_l_s")
        diameter = sheet.input("D", Text("Diameter of the rim"), "rim_diameter_mm")
        mu = sheet.parameter("mu", "bellmouth.coefficient", "mu")
        length = sheet.calculate("L", Text("Length of the rim"), "m", "pi * D / 1000")
        head = weir_head(flow / 1000, length, mu)
        formula = "(Q / (1000 * mu * L * sqrt(2 * g)))**(2 / 3)"
        note = ""
        if (jet := local_loss(1, velocity(flow / 1000, diameter / 1000))) > head:
            head, formula = jet, "(4000 * Q / (pi * D**2))**2 / (2 * g)"
            note = Text("the rim is too narrow to act as a weir: the water leaves it as a jet")
        sheet.step("h", Text("Head on the rim"), head, "m", formula, clause=_CLAUSE, note=note)
        sheet.check_scale(flow, usual_flow(diameter))
        if (allowed := self._water_level(sheet)) is not None:
            sheet.calculate("z_max", Text("Maximum level of the rim"), "m", "H - h")
        if (rim := sheet.optional("z", Text("Level of the rim"), "rim_level_m")) is not None:
            sheet.calculate("H_w", Text("Water level over the rim"), "m", "z + h")
        if rim is None or allowed is None:
            sheet.needs(_RULE, "rim_level_m" if rim is None else "water_level_m")
        else:
            sheet.check(_RULE, rim + head - allowed)

    def _water_level(self, sheet: Sheet) -> float | None:
        name, key = Text("Design piezometric level"), "water_level_m"
        if self.water_level_m is not None or self.link is None:
            return sheet.optional("H", name, key)
        node = ends(sheet, self.link)[1]
        return from_network(sheet, "H", name, lowest_heads(sheet, [node])[0], key, node)
