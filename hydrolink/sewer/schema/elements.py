"""The elements of a sewer that is described in the study. Levels are above datum."""

from __future__ import annotations

import math
from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from hydrolink.readers.keys import Keys
from hydrolink.readers.schema import Id, NonNegative, Positive, invalid
from hydrolink.rules.strickler import Surface
from hydrolink.study.elements import Element, Link, Node
from hydrolink.works.shared.pump_curve import CurvePoints

System = Literal["combined", "foul", "storm"]
Role = Literal[
    "combined", "foul", "storm", "outlet", "throttle", "rising_main", "overflow", "regulator"
]
ROLE_HELP = (
    "Which rules apply: combined, foul or storm sewer; outlet of an overflow; throttle or siphon, "
    "which may run full; rising_main; overflow, which spills; regulator, which has none."
)

Strickler = Annotated[float, Field(ge=5, le=200)]
Percent = Annotated[float, Field(ge=0, le=100)]
Diameter = Annotated[float, Field(ge=20, le=20_000)]
Size = Annotated[float, Field(gt=0, le=50)]

SHAPE_KEYS = {
    "circular": ("diameter_mm",),
    "egg": ("height_m",),
    "rectangular": ("height_m", "width_m"),
    "rectangular_open": ("height_m", "width_m"),
    "trapezoidal": ("height_m", "width_m", "side_slope"),
}


def _floor() -> Any:
    """NaN stands for a floor that is left to sizing."""
    text = "Invert level; if left out, it is chosen under the study's sizing key."
    return Field(default_factory=lambda: math.nan, description=text)


class Manhole(Node):
    """A chamber where conduits meet, and where flow may enter."""

    ground_m: float = Field(description="Level of its cover; water that reaches it floods.")
    invert_m: float = _floor()
    population: NonNegative | None = Field(None, description="Inhabitants that it drains.")
    inflow_l_s: NonNegative = Field(0, description="Mean foul flow, where rules do not set it.")

    @model_validator(mode="after")
    def _floor_below_ground(self) -> Self:
        if self.invert_m >= self.ground_m:
            cause = f"the floor of {self.id} is not below its ground level"
            raise invalid(cause, "Give both as levels above datum.", "invert_m")
        return self


class Storage(Manhole):
    """A tank or wet well with vertical walls."""

    area_m2: Positive = Field(description="Plan area.")
    rotation: bool = Field(False, description="Whether the pumps that draw from it take turns.")


class Outfall(Node):
    """A point where one link discharges from the network."""

    invert_m: float = _floor()
    ground_m: float | None = Field(None, description="Ground level, for profiles.")
    water_level_m: float | None = Field(None, description="Level of the receiving water.")
    free_fall: bool = Field(False, description="Critical depth at the end, not uniform flow.")
    flap: bool = Field(False, description="Whether a flap stops flow from coming back.")


class Conduit(Link):
    """A sewer, channel or rising main."""

    length_m: Positive = Field(description="Length.")
    shape: Literal["circular", "egg", "rectangular", "rectangular_open", "trapezoidal"] = Field(
        "circular", description="Cross-section. An egg is 2/3 as wide as it is high."
    )
    diameter_mm: Diameter | None = Field(None, description="Inner diameter of a circle.")
    height_m: Size | None = Field(None, description="Inner height of any other shape.")
    width_m: Size | None = Field(None, description="Width of a rectangle, or a trapezoid's bed.")
    side_slope: NonNegative | None = Field(
        None, description="Side slope: horizontal metres per vertical metre."
    )
    barrels: int = Field(1, ge=1, le=100, description="Number of equal pipes side by side.")
    invert_from_m: float | None = Field(None, description="Invert at its start, if not the node's.")
    invert_to_m: float | None = Field(None, description="Invert at its end, if not the node's.")
    material: Surface | None = Field(None, description="Material, in English or Italian.")
    strickler: Strickler | None = Field(None, description="kₛ in m^(1/3)/s, new or used.")
    lined: bool | None = Field(None, description="Whether its invert is lined against wear.")
    flushed: bool | None = Field(None, description="Whether it is cleaned by flushing.")
    loss_coefficient: NonNegative = Field(0, description="K of its local losses.")
    role: Role | None = Field(None, description=f"{ROLE_HELP} By default, the network's system.")

    @property
    def is_unsized(self) -> bool:
        """Whether its diameter is yet to be chosen."""
        return self.shape == "circular" and self.diameter_mm is None

    @model_validator(mode="after")
    def _sizes_fit_shape(self) -> Self:
        needed = SHAPE_KEYS[self.shape]
        hint = f"Give {', '.join(needed)}, or another 'shape'."
        for key in ("diameter_mm", "height_m", "width_m", "side_slope"):
            if key in needed and key != "diameter_mm" and not self.given(key):
                raise invalid(f"the {self.shape} conduit {self.id} has no {key}", hint)
            if key not in needed and self.given(key):
                raise invalid(f"{key} does not apply to a {self.shape} conduit", hint, key)
        if self.role == "rising_main" and self.shape != "circular":
            raise invalid("a rising main is circular", "Give diameter_mm.", "shape")
        return self


class Pump(Link):
    """A pump that is switched by the level in its wet well."""

    curve: CurvePoints | None = Field(None, description="Its duty point, or its curve.")
    flow_l_s: Positive | None = Field(None, description="A constant flow instead.")
    start_level_m: float = Field(description="It starts above this level.")
    stop_level_m: float = Field(description="It stops below this level.")
    starts_per_h: Positive | None = Field(
        None, description="Maximum starts per hour that its manufacturer allows."
    )

    @model_validator(mode="after")
    def _complete(self) -> Self:
        self.require_one("curve", "flow_l_s")
        if self.start_level_m <= self.stop_level_m:
            raise invalid("the pump must start above where it stops", "Swap them.", "stop_level_m")
        return self


class Weir(Link):
    """A rectangular weir: Q = μ·L·h·√(2g·h)."""

    crest_m: float = Field(description="Level of its crest.")
    width_m: Size = Field(description="Length of its crest.")
    mu: Positive | None = Field(None, le=1, description="Discharge coefficient, if not the pack's.")
    flap: bool = Field(False, description="Whether a flap stops flow from coming back.")
    role: Literal["overflow", "regulator"] = Field(
        "overflow", description="An overflow spills out of the system; a regulator does not."
    )


class Orifice(Link, Keys):
    """An opening in a wall, round or rectangular: Q = μ·A·√(2g·h)."""

    one_of = ("diameter_mm or height_m", "diameter_mm or width_m")

    diameter_mm: Diameter | None = Field(None, description="Diameter of a round one.")
    height_m: Size | None = Field(None, description="Height of a rectangular one.")
    width_m: Size | None = Field(None, description="Width of a rectangular one.")
    invert_m: float | None = Field(None, description="Level of its sill, if not the node's floor.")
    mu: Positive | None = Field(None, le=1, description="Discharge coefficient, if not the pack's.")
    flap: bool = Field(False, description="Whether a flap stops flow from coming back.")
    role: Literal["overflow", "regulator"] = Field(
        "regulator", description="An overflow spills out of the system; a regulator does not."
    )


class Subcatchment(Element):
    """An area that drains to one outlet. What is not given comes from the pack."""

    outlet: Id = Field(description="The node, or the other subcatchment, that it drains to.")
    area_ha: Positive = Field(description="Area.")
    impervious_pct: Percent = Field(description="Part that is roofed or paved.")
    slope_pct: Positive | None = Field(None, description="Mean slope of the ground.")
    width_m: Positive | None = Field(None, description="Width of overland flow; by default √area.")
    curve_number: float | None = Field(
        None, ge=10, le=99, description="SCS curve number of the pervious part."
    )
    outline: list[tuple[float, float]] = Field([], description="Points [x, y] of its boundary.")
