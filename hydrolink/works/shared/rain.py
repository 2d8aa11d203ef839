"""The design rain of a work, and the area that it falls on."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar

from pydantic import Field

from hydrolink.core.errors import suggest
from hydrolink.core.text import Text
from hydrolink.formulas.rainfall import RainLaw
from hydrolink.readers.keys import Keys
from hydrolink.readers.ranges import Ranges
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Id, Positive
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work

ONE_HOUR = Text("Depth in one hour")
EXPONENT = Text("Exponent of the duration")
SHORT_EXPONENT = Text("Exponent under an hour")
RETURN_PERIOD = Text("Return period")

_AREA, _COEFFICIENT = Text("Area drained"), Text("Runoff coefficient")
_COEFFICIENTS = "runoff.coefficients"
_SURFACES = {
    "impervious": Text("Roofs and paving"),
    "semi_pervious": Text("Green roofs and draining paving"),
    "pervious": Text("Drained open ground"),
}
_COLUMNS = {"surface": Text("Surface"), "area_ha": Text("Area"), "runoff_coefficient": _COEFFICIENT}


class Surface(Keys):
    """A part of the area, with its type or its own coefficient."""

    required = ("type or runoff_coefficient",)

    name: str = Field("", description="What it is, for the report.")
    area_ha: Positive = Field(description="Its area.")
    type: Id | None = Field(
        None, description="impervious, semi_pervious, pervious, or a type of your pack."
    )
    runoff_coefficient: float | None = Field(
        None, ge=0, le=1, description="Its runoff coefficient, instead of a type."
    )


class RainedOn(Work):
    """The keys of a work that takes a design rain on an area."""

    ranges: ClassVar = {
        "a_mm": Ranges((0.01, 1000), (10, 200)),
        "n": Ranges((0.05, 1), (0.1, 0.8)),
        "n_under_hour": Ranges((0.05, 1), (0.3, 0.8)),
    }
    required_without: ClassVar = {"surfaces": ("area_ha", "runoff_coefficient")}
    required_with: ClassVar[Mapping[str, tuple[str, ...]]] = {
        "a_mm or n or n_under_hour": ("a_mm", "n")
    }
    at_most_one = (
        "area_ha or surfaces",
        "runoff_coefficient or surfaces",
        "a_mm or rain",
    )

    area_ha: Amount | None = Field(None, description="Area drained.")
    runoff_coefficient: Positive | None = Field(None, le=1, description="Share that runs off.")
    surfaces: Rows[Surface] | None = Field(
        None, description="The parts of the area, each with its type or coefficient."
    )
    a_mm: Positive | None = Field(None, description="Rain in one hour, of the curve h = a·tⁿ.")
    n: float | None = Field(None, gt=0, lt=1, description="Its exponent.")
    n_under_hour: float | None = Field(
        None, gt=0, lt=1, description="Its exponent under an hour; by default n."
    )
    rain: Id | None = Field(
        None,
        description="An earlier rain_curve, instead of a and n; by default the only one, or "
        "the study's.",
    )

    def write_area(self, sheet: Sheet) -> float:
        """Record S, φ and their product ``S_r``, which is returned, in hectares."""
        if self.surfaces is None:
            sheet.input("S", _AREA, "area_ha")
            sheet.input("phi", _COEFFICIENT, "runoff_coefficient")
        else:
            rows = [_row(each, sheet.pack.value(_COEFFICIENTS)) for each in self.surfaces]
            if not (contributing := sum(area * share for _, area, share in rows)):
                raise self.error("no surface gives any runoff", "Check the list.", "surfaces")
            sheet.tabulate("surfaces", Text("Surfaces"), _COLUMNS, rows)
            area = sum(row[1] for row in rows)
            sheet.step("S", _AREA, area, "ha", note=Text("sum of the surfaces"))
            typed = all(each.runoff_coefficient is not None for each in self.surfaces)
            clause = "" if typed else sheet.pack.parameters[_COEFFICIENTS].clause
            note = Text("mean, weighted by area")
            sheet.step("phi", _COEFFICIENT, contributing / area, clause=clause, note=note)
        return sheet.calculate("S_r", Text("Contributing area"), "ha", "phi * S")

    def write_rain(self, sheet: Sheet) -> RainLaw:
        """Record ``a``, ``n``, and ``n_1`` if there is another exponent under an hour."""
        if self.a_mm is not None:
            a, n = sheet.input("a", ONE_HOUR, "a_mm"), sheet.input("n", EXPONENT, "n")
            return RainLaw(a, n, sheet.optional("n_1", SHORT_EXPONENT, "n_under_hour") or n)
        earlier = sheet.context.result.calculations
        curves = {each.element_id: each for each in earlier if each.kind == "rain_curve"}
        name = self.rain or (next(iter(curves)) if len(curves) == 1 else None)
        if name is None:
            hint = "Give a_mm and n, or name an earlier rain_curve work as 'rain'."
            raise self.error(f"{self.id} has no rain", hint)
        if name not in curves:
            cause = f"no earlier rain_curve is named {name!r}"
            raise self.error(cause, suggest(name, curves), "rain")
        steps = {step.symbol: step for step in curves[name].steps}
        if "a" not in steps:
            hint = "Give it return_period_years."
            raise self.error(f"the rain curve {name} has no design return period", hint, "rain")
        for step in (steps[symbol] for symbol in ("T_r", "a", "n", "n_1")):
            sheet.given(step.symbol, step.name, step.value, step.unit, "result", note=name)
        return RainLaw(sheet["a"], sheet["n"], sheet["n_1"])


def exponents(rain: RainLaw) -> dict[str, float]:
    """A curve's one or two exponents, by their symbols."""
    return {"n": rain.n} | ({} if rain.n_under_hour == rain.n else {"n_1": rain.n_under_hour})


def exponent_symbol(rain: RainLaw, hours: float) -> str:
    """The symbol of the exponent that applies to a duration."""
    return "n_1" if hours < 1 and "n_1" in exponents(rain) else "n"


def _row(surface: Surface, coefficients: Mapping[str, float]) -> tuple[str, float, float]:
    kind, share = surface.type or "", surface.runoff_coefficient
    if kind and kind not in coefficients:
        cause = f"there is no type of surface {kind!r}"
        raise surface.error(cause, suggest(kind, coefficients), "type")
    name = surface.name or _SURFACES.get(kind, kind)
    return name, surface.area_ha, coefficients[kind] if share is None else share
