"""A channel or a part-full pipe in uniform flow, solved for depth, flow or diameter."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hydrolink.core.calculation import Curve
from hydrolink.core.findings import NO_SCENARIO, Status
from hydrolink.core.text import Text
from hydrolink.formulas import sections
from hydrolink.readers.schema import NonNegative, Positive, invalid
from hydrolink.rules.materials import Condition
from hydrolink.rules.remarks import far_from_reference
from hydrolink.rules.strickler import Surface, is_lined, strickler
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.linked import LinkedWork, link_row
from hydrolink.works.shared.parts import Diameter, lacking

_SIZES = {
    "circular": ("diameter_mm",),
    "egg": ("height_m",),
    "rectangular": ("height_m", "width_m"),
    "trapezoidal": ("height_m", "width_m", "side_slope"),
}


class Channel(LinkedWork):
    """A channel, or a pipe with a free surface, in uniform flow by Chézy-Strickler.

    Given the flow it finds the depth, and given the depth it finds the flow. A circular pipe with
    no diameter gets the minimum that keeps within the filling limit.
    """

    title = Text("Channel")
    required_without: ClassVar = {
        "link": ("slope_pct", "material or strickler", "flow_l_s or depth_m")
    }
    at_most_one = ("flow_l_s or depth_m",)

    system: Literal["foul", "combined", "storm"] | None = Field(
        None, description="The kind of sewer that it is, for a sewer's limits; else an aqueduct's."
    )
    shape: Literal["circular", "egg", "rectangular", "trapezoidal"] = Field(
        "circular", description="Its cross-section."
    )
    diameter_mm: Diameter | None = Field(None, description="Inner diameter of a circular one.")
    height_m: Amount | None = Field(None, description="Height of any other, to its crown or bank.")
    width_m: NonNegative | None = Field(None, description="Width of the bed.")
    side_slope: NonNegative | None = Field(
        None, description="Side slope: horizontal metres per vertical metre."
    )
    slope_pct: Amount | None = Field(None, description="Slope of the bed.")
    material: Surface | None = Field(None, description="Material, or kind of channel wall.")
    condition: Condition = Field(
        "used", description="Whether to use the material's coefficient when new or when used."
    )
    strickler: Positive | None = Field(
        None, ge=10, le=200, description="Strickler's kₛ in m^⅓/s, if not the material's."
    )
    flow_l_s: Amount | None = Field(None, description="Flow.")
    depth_m: Amount | None = Field(None, description="The depth of water, instead of the flow.")
    mean_foul_l_s: Amount | None = Field(None, description="A sewer's mean foul flow.")
    peak_foul_l_s: Amount | None = Field(
        None, description="Its peak foul flow; in a foul sewer, the flow by default."
    )

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterator[str]:
        yield from super().needed(given)
        shape = str(given.get("shape", "circular")).lower()
        if "link" not in given and (shape != "circular" or "depth_m" in given):
            yield from _SIZES.get(shape, ())

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if self.system not in ("foul", "combined"):
            for key in self.given("mean_foul_l_s", "peak_foul_l_s"):
                raise invalid(f"{key} is for a foul or combined sewer", "Give system.", key)
        if self.link is None or self.given("shape"):
            self._refuse_other_sizes(self.shape)
        return self

    def _refuse_other_sizes(self, shape: str) -> None:
        for key in self.given("diameter_mm", *_SIZES["trapezoidal"]):
            if key not in _SIZES[shape]:
                hint = f"Give {', '.join(_SIZES[shape])}, or another shape."
                raise self.error(f"{self.id}: {key} is not for the shape {shape}", hint, key)

    def design(self, sheet: Sheet) -> None:
        shape = self._shape_name(sheet)
        rules = self._filling_rules(shape)
        slope = self.take(sheet, "i", Text("Slope"), "slope_pct") / 100
        roughness = self._strickler(sheet)
        depth = sheet.optional("y", Text("Depth"), "depth_m")
        flow = 0.0
        if depth is None:
            flow = self.take(sheet, "Q", Text("Flow"), "flow_l_s", "flow_max_l_s") / 1000
            if self.link and self.idle(sheet, 1000 * flow, *rules):
                return
        if slope <= 0:
            sheet.check(rules[0], None, note=Text("uniform flow needs a fall"))
            return
        section = self._section(sheet, shape, flow, slope, roughness)
        if depth is None:
            depth = sections.normal_depth(section, flow, slope, roughness)
        elif depth > section.height:
            raise self.error("depth_m is above the section", "Check its size.", "depth_m")
        full = 1000 * sections.uniform_flow(section, section.height, slope, roughness)
        sheet.step("Q_full", Text("Flow when full"), full, "l/s", clause="LG 007 (6.5), (6.6)")
        if math.isnan(depth):
            note = Text("the section cannot carry the flow with a free surface")
            sheet.state(rules[0], Status.FAIL, note)
        else:
            self._write_flow(sheet, section, depth)
            self._check_maximum_flow(sheet, rules)
            sheet.check_scale(sheet["Q"], full)
            if self.system in ("foul", "combined"):
                self._check_self_cleansing(sheet, section)
        write_rating(sheet, section, slope, roughness, depth)

    def _filling_rules(self, shape: str) -> list[str]:
        if self.system is None:
            return ["channel.filling"]
        if shape not in ("circular", "egg"):
            return ["sewer.filling_open"]
        return ["sewer.filling", *(["sewer.filling_foul"] if self.system == "foul" else [])]

    def _check_maximum_flow(self, sheet: Sheet, rules: list[str]) -> None:
        """Check the filling and the maximum velocity, taking ``Q`` as the maximum flow."""
        for rule in rules:
            sheet.check(rule, sheet["f"])
        if self.system:
            flow = "foul" if self.system == "foul" else "storm"
            sheet.check(f"sewer.velocity_max_{flow}", sheet["V"])
            if self.material is None or not is_lined(self.material):
                rule = "sewer.velocity_max_unlined"
                too_fast = sheet["V"] > sheet.limits(rule).warn_above
                note = lacking(self, "material") if too_fast else ""
                sheet.check(rule, None if note else sheet["V"], note=note)

    def _check_self_cleansing(self, sheet: Sheet, section: sections.Shape) -> None:
        """Check the minimum velocities, each at its own flow."""
        flow, slope = sheet["Q"], sheet["i"] / 100
        mean = sheet.optional("Q_n", Text("Mean foul flow"), "mean_foul_l_s")
        peak = sheet.optional("Q_p", Text("Peak foul flow"), "peak_foul_l_s")
        # A simulated flow is that of one scenario, and so need not be the maximum.
        alone = sheet.scenario == NO_SCENARIO
        if max(mean or 0, peak or 0) > (flow if alone else sheet["Q_full"]):
            raise ValueError("a foul flow is above the maximum flow that it carries")
        if self.system == "foul" and alone:
            peak = peak or flow
        at_mean = Text("Velocity at the mean foul flow")
        at_half = Text("Velocity at half the peak foul flow")
        for rule, key, low, symbol, name in (
            ("sewer.velocity_mean", "mean_foul_l_s", mean, "V_n", at_mean),
            (
                f"sewer.self_cleansing_{self.system}",
                "peak_foul_l_s",
                (peak or 0) / 2,
                "V_p",
                at_half,
            ),
        ):
            if low:
                depth = sections.normal_depth(section, low / 1000, slope, sheet["k_s"])
                speed = low / (1000 * section.wetted(depth).area)
                sheet.check(rule, sheet.step(symbol, name, speed, "m/s", clause="LG 007 (7.8)"))
            elif not alone:
                continue  # The network's own scenarios test it.
            elif sheet["V"] < sheet.limits(rule).fail_below:
                sheet.check(rule, sheet["V"], note=Text("even at the maximum flow"))
            else:
                sheet.needs(rule, key)

    def _shape_name(self, sheet: Sheet) -> str:
        if self.link is None or self.given("shape"):
            return self.shape
        shape = str(link_row(sheet, self.link).get("shape")).removesuffix("_open")
        if shape not in _SIZES:
            cause = f"{self.link} is not a conduit of a shape that this work knows"
            raise self.error(cause, "Give shape and its sizes.", "link")
        self._refuse_other_sizes(shape)
        if self.flow_l_s is None and sheet.link(self.link, "barrels") > 1:
            raise self.error(f"{self.link} has several barrels", "Give flow_l_s for one.", "link")
        return shape

    def _strickler(self, sheet: Sheet) -> float:
        name = Text("Strickler coefficient")
        if self.material is None:
            return self.take(sheet, "k_s", name, "strickler")
        value, clause = strickler(self.material, self.condition)
        if self.strickler is not None:
            sheet.notes += far_from_reference(name, self.strickler, value)
            return sheet.input("k_s", name, "strickler")
        return sheet.given("k_s", name, value, "", "table", clause=clause, note=Text(self.material))

    def _section(
        self, sheet: Sheet, shape: str, flow: float, slope: float, roughness: float
    ) -> sections.Shape:
        if shape == "circular":
            if self.diameter_mm is None and self.link is None and flow:
                return _min_circle(sheet, self._filling_rules(shape), flow, slope, roughness)
            return sections.Circular(self.take(sheet, "D", Text("Diameter"), "diameter_mm") / 1000)
        height = self.take(sheet, "H", Text("Height"), "height_m")
        if shape == "egg":
            return sections.Egg(height)
        width, banks = self.take(sheet, "b", Text("Width of the bed"), "width_m"), 0.0
        if shape == "trapezoidal":
            banks = self.take(sheet, "s", Text("Side slope"), "side_slope")
        if not width + banks:
            raise self.error("the section has no width", "Give width_m above 0.", "width_m")
        return sections.Trapezoidal(height, width, banks)

    def _write_flow(self, sheet: Sheet, section: sections.Shape, depth: float) -> None:
        wet, clause = section.wetted(depth), "LG 007 (6.5), (6.6)"
        if self.depth_m is None:
            sheet.step("y", Text("Depth"), depth, "m", note=Text("at which uniform flow carries Q"))
        sheet.step("A", Text("Wetted area"), wet.area, "m²")
        sheet.step("P", Text("Wetted perimeter"), wet.perimeter, "m")
        sheet.calculate("R", Text("Hydraulic radius"), "m", "A / P")
        formula = "k_s * R**(2 / 3) * sqrt(i / 100)"
        flow = wet.area * sheet.calculate("V", Text("Velocity"), "m/s", formula, clause=clause)
        if self.depth_m is not None:
            sheet.calculate("Q", Text("Flow"), "l/s", "1000 * V * A")
        sheet.step("Fr", Text("Froude number"), sections.froude(section, flow, depth))
        if not math.isnan(critical := sections.critical_depth(section, flow)):
            sheet.step("y_c", Text("Critical depth"), critical, "m")
        formula = "10**5 * y / D" if isinstance(section, sections.Circular) else "100 * y / H"
        sheet.calculate("f", Text("Filling"), "%", formula)


def _min_circle(
    sheet: Sheet, rules: list[str], flow: float, slope: float, roughness: float
) -> sections.Shape:
    """The smallest pipe within the filling limit. Its flow is proportional to D^(8/3)."""
    limits = [sheet.limits(rule).warn_above for rule in rules]
    filling = min([*limits, 100 * sections.Circular.fullest]) / 100
    unit_flow = sections.uniform_flow(sections.Circular(1), filling, slope, roughness)
    diameter = math.ceil(1000 * (flow / unit_flow) ** (3 / 8))
    note = Text("the smallest size that is no more than {filling:g} % full", filling=100 * filling)
    return sections.Circular(sheet.step("D", Text("Diameter"), diameter, "mm", note=note) / 1000)


def write_rating(
    sheet: Sheet, section: sections.Shape, slope: float, roughness: float, depth: float
) -> None:
    """Record the rating curve, with the working point at ``Q`` if its depth is known."""
    depths = np.linspace(0, section.height, 51)
    flows = 1000 * sections.uniform_flow(section, depths, slope, roughness)
    speeds = sections.strickler_velocity(section.wetted(depths).radius, slope, roughness)
    tenths, title = slice(5, None, 5), Text("Rating curve")
    columns = {
        "filling_pct": (Text("Filling"), np.arange(10, 101, 10)),
        "depth_m": (Text("Depth"), depths[tenths]),
        "flow_l_s": (Text("Flow"), flows[tenths]),
        "velocity_m_s": (Text("Velocity"), speeds[tenths]),
    }
    sheet.tabulate_columns("rating", title, columns)
    curves = [Curve(Text("Uniform flow"), flows.tolist(), depths.tolist())]
    if not math.isnan(depth):
        curves.append(Curve(Text("Working point"), [sheet["Q"]], [depth], "points"))
    sheet.chart("rating", title, (Text("Flow (l/s)"), Text("Depth (m)")), curves)
