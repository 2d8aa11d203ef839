"""Available pipes, with their prices: the user's own, or a built-in catalogue's."""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

from pydantic import Field

from hydrolink.core.calculation import Calculation
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.formulas.sizing import pipe_price
from hydrolink.readers.schema import NonNegative, Positive, Section, invalid
from hydrolink.rules.catalogue import catalogue
from hydrolink.rules.materials import Material
from hydrolink.rules.pack import Pack

MAX_OFFERS = 500

INDICATIVE = Text(
    "The built-in prices are invented and only indicative: give a catalogue for real costs."
)

BILL = TableSpec("quantities", Text("Bill of quantities"))
BILL_COLUMNS = {
    "material": Text("Material"),
    "nominal_mm": Text("Nominal size"),
    "class_bar": Text("Pressure class"),
    "diameter_mm": Text("Inner diameter"),
    "price_eur_m": Text("Unit price"),
    "pipes": Text("Pipes"),
    "length_m": Text("Length"),
    "cost_eur": Text("Cost"),
}


class Offer(Section):
    """A pipe that may be chosen."""

    diameter_mm: float = Field(ge=5, le=10_000, description="Inner diameter.")
    cost_per_m: NonNegative = Field(description="Price of a metre, laid, in euros.")
    nominal_mm: Positive | None = Field(None, description="Nominal size, DN.")
    class_bar: Positive | None = Field(None, description="Pressure class, PN.")
    material: Material | None = Field(None, description="Material, which sets a roughness in mm.")
    roughness_mm: Positive | None = Field(None, description="Roughness, under Darcy-Weisbach.")
    hazen_williams_c: Positive | None = Field(None, description="C, under Hazen-Williams.")

    @property
    def label(self) -> str:
        """Its material, nominal size and pressure class, as far as the catalogue gives them."""
        sizes = {"DN": self.nominal_mm, "PN": self.class_bar}
        marks = (f"{mark} {value:g}" for mark, value in sizes.items() if value)
        return (
            Text("{material} {size}", material=Text(self.material), size=" ".join(marks))
            if self.material
            else " ".join(marks)
        )

    def bears(self, pressure_bar: float) -> bool:
        """Whether its class is enough for a pressure. With no class, it always is."""
        return (self.class_bar or math.inf) >= pressure_bar


def built_in_offers(material: str, pack: Pack) -> list[Offer]:
    """A material's catalogue at indicative prices: the laying, and the wall by its volume.

    Raises ``ValueError`` if there is no such catalogue.
    """
    pipes, prices = catalogue(material), pack.value("sizing.wall_prices")
    if (per_m3 := prices.get(material, prices.get(material.partition("_")[0]))) is None:
        raise ValueError(f"sizing.wall_prices has no price for {material}")
    fixed, by_size = pack.value("sizing.laying_eur_m"), pack.value("sizing.laying_by_size")
    offers = []
    for pipe in pipes:
        wall_m2 = math.pi * (pipe.outer_mm - pipe.wall_mm) * pipe.wall_mm / 1e6
        offers.append(
            Offer(
                diameter_mm=pipe.inner_mm,
                cost_per_m=round(fixed + by_size * pipe.outer_mm + per_m3 * wall_m2, 1),
                nominal_mm=pipe.nominal_mm,
                class_bar=pipe.class_bar,
                material=material,
            )
        )
    return offers


def plain_offers(pack: Pack, parameter: str) -> list[Offer]:
    """The diameters that a parameter lists, of no material, at indicative prices."""
    law = pack.value("sizing.unit_price_eur_m"), pack.value("sizing.price_exponent")
    fixed, by_size = pack.value("sizing.laying_eur_m"), pack.value("sizing.laying_by_size")
    return [
        Offer(diameter_mm=mm, cost_per_m=round(fixed + by_size * mm + pipe_price(mm / 1000, *law)))
        for mm in pack.value(parameter)
    ]


def bearing(offers: Iterable[Offer], pressure_bar: float) -> list[Offer]:
    """For each size, the cheapest pipe that is rated for a pressure; narrowest first.

    >>> light, heavy = (Offer(diameter_mm=90, cost_per_m=pn, class_bar=pn) for pn in (10, 16))
    >>> bearing([heavy, light], 9) == [light], bearing([heavy, light], 11) == [heavy]
    (True, True)
    """
    cheapest: dict[tuple[object, ...], Offer] = {}
    for offer in sorted(offers, key=lambda offer: offer.cost_per_m):
        if offer.bears(pressure_bar):
            size = offer.nominal_mm or offer.diameter_mm
            finish = offer.material, offer.roughness_mm, offer.hazen_williams_c
            cheapest.setdefault((size, *finish), offer)
    return sorted(cheapest.values(), key=lambda offer: offer.diameter_mm)


def bill(laid: Iterable[tuple[Offer, float]]) -> list[tuple[Any, ...]]:
    """Rows of ``BILL_COLUMNS`` from pipes and their lengths: one for each kind, narrowest first."""
    lengths: dict[tuple[Any, ...], list[float]] = {}
    for o, length in sorted(laid, key=lambda each: each[0].diameter_mm):
        kind = o.material, o.nominal_mm, o.class_bar, o.diameter_mm, o.cost_per_m
        lengths.setdefault(kind, []).append(length)
    return [(*kind, len(each), sum(each), kind[-1] * sum(each)) for kind, each in lengths.items()]


def write_bill(calc: Calculation, laid: Iterable[tuple[Offer, float]]) -> None:
    """Record the cost as ``C_tot``, and the bill without the columns that its catalogue lacks."""
    rows = bill(laid)
    calc.step("C_tot", Text("Cost"), sum(row[-1] for row in rows), "€")
    cells = dict(zip(BILL_COLUMNS, zip(*rows, strict=True), strict=False))
    if shown := {key: column for key, column in cells.items() if set(column) != {None}}:
        headings, title = {key: BILL_COLUMNS[key] for key in shown}, Text("Bill of quantities")
        calc.tabulate("quantities", title, headings, zip(*shown.values(), strict=True))


def require_catalogue_size(offers: list[Offer] | None) -> None:
    """For validators: refuse a catalogue that is empty or too long."""
    if offers is not None and not 0 < len(offers) <= MAX_OFFERS:
        cause = f"the catalogue has {len(offers):,} pipes"
        raise invalid(cause, f"List from 1 to {MAX_OFFERS}.", "catalogue")
