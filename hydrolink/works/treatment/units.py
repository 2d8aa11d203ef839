"""The units of a treatment works, and the head loss across each.

Each unit finds the step ``Q`` (l/s) and the level ``z_d`` below it on the sheet. The levels between
units are those of still water, so the loss of every unit includes its velocity head.
"""

from __future__ import annotations

import math
from typing import Annotated, Any, ClassVar, NamedTuple

from pydantic import AfterValidator, Discriminator, Field, Tag, field_validator

from hydrolink.core.text import Text
from hydrolink.formulas import sections, weirs
from hydrolink.formulas.backwater import upstream_depth
from hydrolink.readers.keys import Keys
from hydrolink.readers.quantities import SHORT_PIPE
from hydrolink.readers.schema import Count, Id, NonNegative, Positive, Section
from hydrolink.rules.fittings import Fittings
from hydrolink.rules.reference import look_up
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.crest import Crest, Rating
from hydrolink.works.shared.parts import Lining, Opening, PressurePipe

_OPEN_HEIGHT_M = 100.0


class Passage(NamedTuple):
    """The formula of the level above a unit, and the velocities in it if they have limits."""

    formula: str
    speeds: tuple[float, ...] = ()


class Unit(Keys):
    """One loss of head, with the tank or chamber above it."""

    id: Id = Field(description="Its name in findings and on the profile.")
    type: str = Field(description="pipe, channel, weir, orifice, screen or loss.")
    top_m: float | None = Field(None, description="Top of the walls above it, for the freeboard.")
    parallel: Annotated[Count, Field(ge=1)] = Field(
        1, description="How many share the flow equally."
    )
    flow_max_l_s: Amount | None = Field(
        None, description="A new maximum flow, from here downstream."
    )
    mean_flow_l_s: Amount | None = Field(None, description="A new mean flow, from here downstream.")

    def write_steps(self, sheet: Sheet) -> Passage:
        """Record the steps from the level below the unit to the level above it."""
        raise NotImplementedError


class Pipe(Unit, PressurePipe):
    """A pipe that runs full; one that may run part-full is a channel."""

    fittings: Fittings = Field(
        {},
        validate_default=True,
        description="How many of each fitting it has. An entrance or exit not listed is added.",
    )
    invert_m: float | None = Field(
        None, description="Invert of its outlet, if that may be uncovered."
    )
    pumped: bool = Field(False, description="Whether a pump drives it.")

    @field_validator("fittings")
    @classmethod
    def _with_its_ends(cls, fittings: dict[str, int]) -> dict[str, int]:
        listed = [look_up("fittings", name)["fitting"].partition("_")[0] for name in fittings]
        return {end: 1 for end in ("entrance", "exit") if end not in listed} | fittings

    def write_steps(self, sheet: Sheet) -> Passage:
        self.write_loss(sheet, "Q", "Delta_H")
        invert = sheet.optional("z_b", Text("Invert level"), "invert_m", self)
        start = "z_d" if invert is None else "max(z_d, z_b + D / 1000)"
        return Passage(f"{start} + Delta_H", (sheet["V"],))


class Channel(Unit, Lining):
    """A rectangular channel, or a round pipe with a free surface."""

    ranges: ClassVar = {"length_m": SHORT_PIPE}
    one_of = ("width_m or diameter_mm",)

    length_m: Positive = Field(description="Length.")
    width_m: Positive | None = Field(None, description="Width, if it is rectangular.")
    diameter_mm: Positive | None = Field(None, ge=10, description="Inner diameter, if it is round.")
    invert_m: float = Field(description="Invert at its downstream end.")
    slope_pct: NonNegative = Field(0, description="Fall of its invert.")
    loss_coefficient: NonNegative = Field(0.5, description="K of its entrance and bends.")

    def write_steps(self, sheet: Sheet) -> Passage:
        length = sheet.input("L", Text("Length"), "length_m", self)
        shape: sections.Shape
        if inner_diameter := sheet.optional("D", Text("Inner diameter"), "diameter_mm", self):
            shape = sections.Circular(inner_diameter / 1000)
        else:
            width = sheet.input("B", Text("Width of the channel"), "width_m", self)
            shape = sections.Rectangular(_OPEN_HEIGHT_M, width)
        slope = sheet.input("i", Text("Slope"), "slope_pct", self) / 100
        wall, flow = self.write_strickler(sheet), sheet["Q"] / 1000
        foot = _write_depth(sheet, shape, self)
        head = upstream_depth(shape, flow, length, slope, wall, foot)
        name, note = Text("Depth at the upstream end"), Text("backwater by the standard step")
        sheet.step("y_u", name, head, "m", clause="LG 007 §10.2", note=note)
        # Down a steep channel the water runs on faster than critical, at most to uniform flow.
        uniform = sections.normal_depth(shape, flow, slope, wall)
        depths = [head, foot, *([uniform] if uniform < head <= sheet["y_c"] * (1 + 1e-6) else [])]
        speeds = tuple(flow / shape.wetted(depth).area for depth in depths)
        sheet.step("V", Text("Velocity at the upstream end"), speeds[0], "m/s")
        sheet.input("K", Text("Sum of local loss coefficients"), "loss_coefficient", self)
        return Passage("z_b + i * L / 100 + y_u + (1 + K) * V**2 / (2 * g)", speeds)


class Weir(Unit, Crest):
    """A weir, or the V-notches of a launder."""

    one_of = ("length_m or notches",)

    crest_m: float = Field(description="Level of the crest, or of the notches' vertex.")

    def write_steps(self, sheet: Sheet) -> Passage:
        sheet.input("z_c", Text("Level of the crest"), "crest_m", self)
        tail = sheet.calculate("h_2", Text("Level downstream over the crest"), "m", "z_d - z_c")
        rating = Rating(sheet, self, tail)
        head = rating.head(sheet["Q"])
        rating.write("h", Text("Head on the weir"), head, "m", head)
        return Passage("z_c + h")


class Orifice(Unit, Opening):
    """An opening in a wall, or a gate. The level above it is never taken below its top."""

    invert_m: float = Field(description="Level of its sill.")

    def write_steps(self, sheet: Sheet) -> Passage:
        self.write_opening(sheet)
        sheet.input("z_b", Text("Invert level"), "invert_m", self)
        formula = "(Q / (1000 * mu_o * A))**2 / (2 * g)"
        sheet.calculate("Delta_H", Text("Head loss"), "m", formula, clause="LG 007 (10.4)")
        return Passage("max(max(z_d, z_b + a / 2) + Delta_H, z_b + a)")


Bars = Annotated[str, AfterValidator(lambda name: look_up("bars", name)["bars"])]


class Screen(Unit):
    """A bar screen across a rectangular channel."""

    width_m: Positive = Field(description="Width of the channel.")
    invert_m: float = Field(description="Invert of the channel.")
    bar_mm: Positive = Field(description="Width of a bar.")
    gap_mm: Positive = Field(description="Clear gap between bars.")
    bars: Bars = Field(
        "rectangular", description="rectangular, rounded_upstream, round or rounded."
    )
    angle_deg: Positive = Field(90, ge=10, le=90, description="Angle from the horizontal.")
    clogged_pct: NonNegative = Field(0, lt=100, description="Share of the gaps that is blocked.")

    def write_steps(self, sheet: Sheet) -> Passage:
        width = sheet.input("B", Text("Width of the channel"), "width_m", self)
        _write_depth(sheet, sections.Rectangular(_OPEN_HEIGHT_M, width), self)
        speed = sheet.calculate("V", Text("Velocity"), "m/s", "Q / (1000 * B * y)")
        bar = sheet.input("b", Text("Width of a bar"), "bar_mm", self)
        gap = sheet.input("s", Text("Gap between bars"), "gap_mm", self)
        angle = sheet.input("alpha", Text("Angle of the screen"), "angle_deg", self)
        sheet.input("p", Text("Clogged fraction"), "clogged_pct", self)
        row = look_up("bars", self.bars)
        name = Text("Shape factor of the bars")
        shape = sheet.given("K", name, float(row["k"]), "", "table", clause=row["source"])
        name = Text("Clear share of the section")
        clear = sheet.calculate("m", name, "%", "(100 - p) * s / (s + b)")
        loss = weirs.screen_loss(speed, shape, bar, gap, math.radians(angle), clear / 100)
        formula = "K * (b / s)**(4 / 3) * sin(pi * alpha / 180) * (100 / m)**2 * V**2 / (2 * g)"
        sheet.step("Delta_H", Text("Head loss"), loss, "m", formula, clause="LG 007 (10.7)")
        return Passage("z_b + y + V**2 / (2 * g) + Delta_H")


class Loss(Unit):
    """A loss that a manufacturer states, applied in full at every flow."""

    loss_m: NonNegative = Field(description="The loss at the maximum flow.")

    def write_steps(self, sheet: Sheet) -> Passage:
        sheet.input("Delta_H", Text("Head loss"), "loss_m", self)
        return Passage("z_d + Delta_H")


def _write_depth(sheet: Sheet, shape: sections.Shape, unit: Section) -> float:
    """The depth at a channel's downstream end: critical, if the water falls freely there."""
    sheet.input("z_b", Text("Invert level"), "invert_m", unit)
    critical = sections.critical_depth(shape, sheet["Q"] / 1000)
    if math.isnan(critical):
        raise ValueError("a channel is far too narrow for its flow")
    sheet.step("y_c", Text("Critical depth"), critical, "m")
    return sheet.calculate("y", Text("Depth at the downstream end"), "m", "max(z_d - z_b, y_c)")


def _type_of(data: Any) -> str:
    return f"<{data.get('type') if isinstance(data, dict) else getattr(data, 'type', '')}>"


AnyUnit = Annotated[
    Annotated[Pipe, Tag("<pipe>")]
    | Annotated[Channel, Tag("<channel>")]
    | Annotated[Weir, Tag("<weir>")]
    | Annotated[Orifice, Tag("<orifice>")]
    | Annotated[Screen, Tag("<screen>")]
    | Annotated[Loss, Tag("<loss>")],
    Discriminator(
        _type_of,
        custom_error_type="hydrolink",
        custom_error_message="{cause}",
        custom_error_context={
            "cause": "a unit needs a known type",
            "hint": "Give 'type:' one of pipe, channel, weir, orifice, screen, loss.",
            "key": "type",
        },
    ),
]
"""A unit of the type that its ``type`` key names."""
