"""A thrust block at an end, tee, bend or reducer."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from hydrolink.core.text import Text
from hydrolink.core.units import GRAVITY
from hydrolink.formulas import laying
from hydrolink.readers.quantities import SIZE
from hydrolink.readers.schema import Positive, invalid
from hydrolink.works.framework.keys import Amount, AmountOrZero
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.linked import LinkedWork, ends, highest_head
from hydrolink.works.shared.parts import Diameter, lacking, write_surge

_RULE = "thrust_block.safety"
_CLAUSE = "Acquedotti §2.4"
_OWN_KEYS = {"bend": "angle_deg", "reducer": "outlet_diameter_mm"}


class ThrustBlock(LinkedWork):
    """A block that passes the thrust of the test pressure to the side of the trench.

    Without its length and height, it finds the bearing area that is needed.
    """

    title = Text("Thrust block")
    required_without: ClassVar = {"link": ("diameter_mm", "test_pressure_bar or pressure_m")}
    one_of = ("soil or soil_kn_m3",)
    together = ("length_m and height_m",)
    at_most_one = ("test_pressure_bar or pressure_m", "test_pressure_bar or surge_m")
    ranges: ClassVar = {"length_m": SIZE}

    fitting: Literal["end", "tee", "bend", "reducer"] = Field(
        description="The fitting that it supports."
    )
    diameter_mm: Diameter | None = Field(
        None, description="Inner diameter: for a tee the branch's, for a reducer the larger."
    )
    angle_deg: float | None = Field(None, gt=0, le=180, description="Angle of a bend.")
    outlet_diameter_mm: Diameter | None = Field(None, description="A reducer's smaller diameter.")
    test_pressure_bar: Amount | None = Field(None, description="Maximum test pressure.")
    pressure_m: Amount | None = Field(
        None, description="Maximum working pressure, from which the test pressure is calculated."
    )
    surge_m: AmountOrZero | None = Field(
        None,
        description="Surge on the working pressure; by default the maximum that the law allows.",
    )
    soil: Literal["clayey_sand", "medium_soil", "sand_or_gravel"] | None = Field(
        None, description="The soil that it bears on."
    )
    soil_kn_m3: Positive | None = Field(
        None, le=500, description="The soil's coefficient K₁, instead of its name."
    )
    depth_m: Positive = Field(le=20, description="Depth of the pipe's axis.")
    length_m: Positive | None = Field(None, le=20, description="Length of the bearing face.")
    height_m: Positive | None = Field(None, description="Height of the bearing face.")

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterator[str]:
        yield from super().needed(given)
        if key := _OWN_KEYS.get(str(given.get("fitting")).lower()):
            yield key

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for fitting, key in _OWN_KEYS.items():
            if self.fitting != fitting and self.given(key):
                raise invalid(f"{key} is for a {fitting}", "Remove it.", key)
        if (self.height_m or 0) > 2 * self.depth_m:
            hint = "Keep height_m within twice depth_m."
            raise invalid("the bearing face would stand out of the ground", hint, "height_m")
        return self

    def design(self, sheet: Sheet) -> None:
        self._thrust(sheet)
        soil = self._soil(sheet)
        depth = sheet.input("H", Text("Depth of the axis"), "depth_m")
        if (safety := sheet.limits(_RULE).warn_below) > 0:
            formula = f"{safety} * F / (K_1 * H)"
            sheet.calculate("S_min", Text("Minimum bearing area"), "m²", formula, clause=_CLAUSE)
        if self.length_m is None:
            sheet.check(_RULE, None, note=lacking(self, "length_m", "height_m"))
            return
        area = sheet.input("L", Text("Length of the block"), "length_m")
        area *= sheet.input("h", Text("Height of the block"), "height_m")
        reaction = laying.soil_reaction(soil, depth, area)
        name = Text("Reaction of the soil")
        sheet.step("B", name, reaction, "kN", "K_1 * H * L * h", clause=_CLAUSE)
        sheet.check(_RULE, sheet.calculate("n", Text("Safety factor"), "", "B / F"))

    def _thrust(self, sheet: Sheet) -> float:
        inner_diameter = self.take(sheet, "D", Text("Diameter"), "diameter_mm")
        outlet = sheet.optional("d", Text("Smaller diameter"), "outlet_diameter_mm") or 0
        if outlet >= inner_diameter:
            cause = "outlet_diameter_mm is not under diameter_mm"
            raise self.error(cause, "Swap them.", "outlet_diameter_mm")
        pressure = self._test_pressure(sheet)
        name = Text("Thrust coefficient")
        if angle := sheet.optional("alpha", Text("Angle of the bend"), "angle_deg"):
            factor = laying.bend_factor(math.radians(angle))
            sheet.step("K", name, factor, "", "2 * sin(pi * alpha / 360)", clause=_CLAUSE)
        else:
            factor = sheet.given("K", name, 1, "", "table", clause=_CLAUSE)
        force = laying.thrust(1e5 * pressure, inner_diameter / 1000, factor, outlet / 1000) / 1000
        formula = f"K * p_t * pi * {'(D**2 - d**2)' if outlet else 'D**2'} / 40000"
        return sheet.step("F", Text("Thrust"), force, "kN", formula, clause=_CLAUSE)

    def _test_pressure(self, sheet: Sheet) -> float:
        test, working = Text("Test pressure"), Text("Maximum working pressure")
        if self.test_pressure_bar is not None:
            return sheet.input("p_t", test, "test_pressure_bar")
        if self.pressure_m is not None or self.link is None:
            head = sheet.input("p", working, "pressure_m")
        else:
            lowest = min(sheet.node(node, "elevation_m") for node in ends(sheet, self.link))
            source = Text("the network's highest head over the lower end of {link}", link=self.link)
            head = highest_head(sheet) - lowest
            sheet.given("p", working, head, "m", "result", note=source)
        if write_surge(sheet, head) is None:
            cause = f"the law sets no surge at a pressure of {head:.0f} m"
            raise sheet.error(cause, "Give surge_m, or test_pressure_bar.")
        sheet.parameter("c", "thrust_block.test_factor")
        return sheet.calculate("p_t", test, "bar", "c * g * (p + Delta_p) / 100")

    def _soil(self, sheet: Sheet) -> float:
        name = Text("Soil coefficient")
        if self.soil is None:
            return sheet.input("K_1", name, "soil_kn_m3")
        clause = sheet.pack.parameters["thrust_block.soils_kg_m3"].clause
        known = sheet.pack.value("thrust_block.soils_kg_m3")
        if self.soil not in known:
            raise self.error(f"the pack has no soil {self.soil!r}", "Give soil_kn_m3.", "soil")
        value = known[self.soil] * GRAVITY / 1000
        return sheet.given(
            "K_1", name, value, "kN/m³", "table", clause=clause, note=Text(self.soil)
        )
