"""Pipe materials: their Italian and English names, and their roughness under pressure."""

from __future__ import annotations

import contextlib
from typing import Annotated, Literal

from pydantic import AfterValidator

from hydrolink.core.text import Text
from hydrolink.rules.reference import look_up, reference_table

Condition = Literal["new", "used"]
CONDITION_NAMES = {"new": Text("new"), "used": Text("used")}

Material = Annotated[str, AfterValidator(lambda name: look_up("materials", name)["material"])]
"""A material by any of its names, stored under the one that the reference tables use."""


def roughness(material: str, condition: Condition) -> tuple[float, str] | None:
    """Absolute roughness in mm and its source, if the documents give one.

    >>> roughness("steel", "used")
    (0.5, 'Locone §10.1')
    """
    row = look_up("materials", material)
    value = row[f"{condition}_mm"]
    return (float(value), row[f"{condition}_source"]) if value else None


def coefficient(
    formula: str, material: str | None, condition: Condition, roughness_mm: float | None
) -> tuple[float, str] | None:
    """The index of a practical formula and its source: the material's, or that of a roughness.

    >>> coefficient("strickler", "cast_iron", "used", 1), coefficient("bazin", None, "used", 0.5)
    ((75.0, 'LG 007 table 4'), (0.16, 'Adduttore table 5.I'))
    """
    row = look_up("materials", material) if material else {}
    if own := row.get(f"{condition}_{formula}"):
        return float(own), "LG 007 table 4"
    if own := row.get(formula):
        return float(own), "Adduttore, practical formulas"
    for band in reference_table("equivalent_roughness"):
        if roughness_mm is not None and roughness_mm <= float(band["roughness_mm"]):
            return (float(band[formula]), "Adduttore table 5.I") if band.get(formula) else None
    return None


def stored_names(name: str) -> set[str]:
    """What a material or a kind of channel wall is called in the result tables; none if unknown.

    >>> stored_names("Ghisa sferoidale"), stored_names("gold")
    ({'ductile_iron'}, set())
    """
    found = set()
    for table, key in (("materials", "material"), ("strickler", "surface")):
        with contextlib.suppress(ValueError):
            found.add(look_up(table, name)[key])
    return found
