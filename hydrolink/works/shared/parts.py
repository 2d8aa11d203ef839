"""Pipes, channels and openings that several kinds of work are made of."""

from __future__ import annotations

import math
from collections.abc import Iterator, Mapping
from typing import Annotated, Any, ClassVar, Self

from pydantic import Field, model_validator

from hydrolink.core.text import Text
from hydrolink.core.units import METRES_PER_BAR, WATER_VISCOSITY
from hydrolink.formulas import friction, sections
from hydrolink.formulas.surge import allowed_surge
from hydrolink.readers.keys import Keys
from hydrolink.readers.quantities import SHORT_PIPE
from hydrolink.readers.schema import NonNegative, Positive, Section, invalid
from hydrolink.rules.fittings import Fittings, fitting_list, loss_coefficient
from hydrolink.rules.materials import Condition, Material, roughness
from hydrolink.rules.remarks import ROUGHNESS_RATIO, far_from_reference
from hydrolink.rules.strickler import Surface, strickler
from hydrolink.works.framework.keys import OrRef
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.loss_laws import refuse_unlikely, write_friction_factor

_WALL_KEYS = "material", "roughness_mm", "hazen_williams_c"

Diameter = OrRef[Annotated[float, Field(ge=10)]]
"""A diameter in mm, or a reference to one. Its minimum catches one that is given in metres."""


def usual_flow(diameter_mm: float) -> float:
    """The flow in l/s that runs at 1 m/s in a pipe, for :meth:`Sheet.check_scale`."""
    return math.pi * diameter_mm**2 / 4000


def lacking(section: Section, *keys: str) -> str:
    """The note "needs ..." for those of the keys that are not given; empty if all are given."""
    missing = [key for key in keys if getattr(section, key) is None]
    return Text("needs {key}", key=", ".join(missing)) if missing else ""


def write_surge(sheet: Sheet, pressure_m: float) -> float | None:
    """Record and return ``Delta_p``: the work's ``surge_m``, or else the legal maximum.

    There is none at a pressure for which the law sets no limit.
    """
    name = Text("Surge")
    if (typed := sheet.optional("Delta_p", name, "surge_m")) is not None:
        return typed
    bars = allowed_surge(pressure_m / METRES_PER_BAR, sheet.pack.value("surge.allowed_bar"))
    if math.isnan(bars):
        return None
    clause = sheet.pack.parameters["surge.allowed_bar"].clause
    surge = round(bars * METRES_PER_BAR, 2)
    return sheet.given("Delta_p", name, surge, "m", "table", clause=clause)


class PressurePipe(Keys):
    """A pipe that runs full."""

    ranges: ClassVar = {"length_m": SHORT_PIPE}

    length_m: Positive = Field(description="Length.")
    diameter_mm: Positive = Field(ge=10, description="Inner diameter.")
    material: Material | None = Field(None, description="Material, which gives the roughness.")
    condition: Condition = Field(
        "used", description="Whether to use the material's roughness when new or when used."
    )
    roughness_mm: NonNegative | None = Field(None, description="Absolute roughness, if known.")
    fittings: Fittings = Field({}, description="How many of each fitting it has.")
    loss_coefficient: NonNegative = Field(0, description="Sum of K for any other local losses.")

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterator[str]:
        yield from super().needed(given)
        yield " or ".join(key for key in _WALL_KEYS if key in cls.model_fields)

    @model_validator(mode="after")
    def _has_a_roughness(self) -> Self:
        if self.roughness_mm is None and not (self.material and roughness(self.material, "used")):
            raise invalid("the pipe's roughness is not known", "Give material, or roughness_mm.")
        refuse_unlikely(self, "colebrook", "roughness_mm")
        if self._roughness[0] > self.diameter_mm / 10:
            raise invalid("the roughness is over a tenth of the diameter", "Give both in mm.")
        return self

    @property
    def _roughness(self) -> tuple[float, str]:
        if self.roughness_mm is not None:
            return self.roughness_mm, ""
        return roughness(str(self.material), self.condition) or (math.nan, "")

    @property
    def _local(self) -> float:
        return loss_coefficient(self.fittings) + self.loss_coefficient

    def speed(self, flow_l_s: float) -> float:
        """The velocity of a flow, m/s."""
        return float(friction.velocity(flow_l_s / 1000, self.diameter_mm / 1000))

    def loss(self, flow_l_s: float) -> float:
        """Friction and local losses at a flow, m."""
        local = friction.local_loss(self._local, self.speed(flow_l_s))
        return float(self._friction_loss(flow_l_s) + local)

    def write_loss(self, sheet: Sheet, flow: str, symbol: str) -> float:
        """Record the loss as ``symbol``, with its steps, for the step ``flow`` in l/s."""
        sheet.input("L", Text("Length"), "length_m", self)
        sheet.input("D", Text("Inner diameter"), "diameter_mm", self)
        self._write_wall(sheet)
        name, listed = Text("Sum of local loss coefficients"), fitting_list(self.fittings)
        sheet.given("K", name, self._local, "", "table" if listed else "typed", note=listed)
        sheet.velocity(flow)
        formula, clause = self._write_friction(sheet, flow)
        name, loss = Text("Friction and local losses"), self.loss(sheet[flow])
        return sheet.step(symbol, name, loss, "m", formula, clause=clause)

    def _friction_loss(self, flow_l_s: float) -> float:
        diameter, rough = self.diameter_mm / 1000, self._roughness[0] / 1000
        return float(friction.friction_loss(flow_l_s / 1000, diameter, self.length_m, rough))

    def _write_wall(self, sheet: Sheet) -> None:
        name, (rough, source) = Text("Absolute roughness"), self._roughness
        sheet.given("epsilon", name, rough, "mm", "table" if source else "typed", clause=source)
        if self.material and (usual := roughness(self.material, self.condition)):
            sheet.notes += far_from_reference(name, rough, usual[0], ROUGHNESS_RATIO)

    def _write_friction(self, sheet: Sheet, flow: str) -> tuple[str, str]:
        """Record the steps for friction. Return the formula of the whole loss, and its clause."""
        formula = f"V * D / (1000 * {WATER_VISCOSITY})"
        sheet.calculate("Re", Text("Reynolds number"), "", formula, clause="LG 007 (6.8)")
        write_friction_factor(sheet, sheet["epsilon"] / sheet["D"])
        return "(1000 * lambda_ * L / D + K) * V**2 / (2 * g)", "LG 007 (6.7), (6.15)"


class Lining(Keys):
    """The wall of a channel, or of a pipe that runs part-full."""

    required = ("material or strickler",)

    material: Surface | None = Field(
        None, description="Material, which gives the coefficient of a used pipe."
    )
    strickler: Positive | None = Field(
        None, ge=10, le=200, description="Gauckler-Strickler coefficient, m^(1/3)/s, if known."
    )

    def write_strickler(self, sheet: Sheet, condition: Condition = "used") -> float:
        """Record and return the coefficient, as ``k_s``."""
        name, unit = Text("Gauckler-Strickler coefficient"), "m^(1/3)/s"
        if self.strickler is not None:
            if self.material:
                usual = strickler(self.material, condition)
                sheet.notes += far_from_reference(name, self.strickler, usual[0])
            return sheet.given("k_s", name, self.strickler, unit)
        value, source = strickler(str(self.material), condition)
        note = Text("new pipes") if condition == "new" else ""
        return sheet.given("k_s", name, value, unit, "table", clause=source, note=note)


class GravityPipe(Lining):
    """A round pipe in uniform, part-full flow."""

    diameter_mm: Positive = Field(ge=10, description="Inner diameter.")
    slope_pct: Positive = Field(description="Fall of its invert.")

    def write(self, sheet: Sheet) -> tuple[sections.Circular, float, float]:
        """Record its data, and return its section, its slope in m/m and its coefficient."""
        diameter = sheet.input("D_p", Text("Diameter of the gravity pipe"), "diameter_mm", self)
        slope = sheet.input("i", Text("Slope"), "slope_pct", self)
        return sections.Circular(diameter / 1000), slope / 100, self.write_strickler(sheet)

    def write_capacity(self, sheet: Sheet, filling: str) -> float:
        """Record and return the flow in l/s at the filling that a parameter of the pack allows."""
        shape, *_ = self.write(sheet)
        wet = shape.wetted(shape.height * sheet.parameter("f", filling) / 100)
        sheet.step("A_p", Text("Wetted area at that filling"), wet.area, "m²")
        sheet.step("R", Text("Hydraulic radius"), wet.radius, "m")
        name, formula = (
            Text("Capacity of the pipe"),
            "1000 * k_s * A_p * R**(2 / 3) * sqrt(i / 100)",
        )
        return sheet.calculate("Q_cap", name, "l/s", formula, clause="LG 007 (6.5), (6.6)")


class Opening(Keys):
    """A round or rectangular opening with sharp edges."""

    one_of: ClassVar[tuple[str, ...]] = ("diameter_mm or width_m", "diameter_mm or height_m")

    diameter_mm: Positive | None = Field(None, ge=5, description="Diameter, if it is round.")
    width_m: Positive | None = Field(None, description="Width, if it is rectangular.")
    height_m: Positive | None = Field(None, description="Height, or the opening of its gate.")
    mu: Positive | None = Field(None, le=1, description="Discharge coefficient, if not the pack's.")

    def write_opening(self, sheet: Sheet) -> tuple[float, float, float]:
        """Record and return its area ``A``, height ``a`` and coefficient ``mu_o``."""
        if self.diameter_mm is None:
            sheet.input("b", Text("Width of the opening"), "width_m", self)
            sheet.input("a", Text("Height of the opening"), "height_m", self)
        else:
            sheet.given("a", Text("Diameter of the opening"), self.diameter_mm / 1000, "m")
        formula = "pi * a**2 / 4" if self.diameter_mm else "a * b"
        area = sheet.calculate("A", Text("Area of the opening"), "m²", formula)
        return area, sheet["a"], sheet.parameter("mu_o", "orifice.coefficient", "mu", self)
