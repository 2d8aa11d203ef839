"""The keys that name a commercial pipe. Several works that have a diameter use them."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from hydrolink.core.text import Text
from hydrolink.readers.keys import Keys
from hydrolink.readers.schema import Positive, invalid
from hydrolink.rules.catalogue import PipeSize, pipe_size
from hydrolink.rules.materials import Condition, Material, roughness
from hydrolink.rules.remarks import ROUGHNESS_RATIO, far_from_reference
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.parts import Diameter


class OfMaterial(Keys):
    """A pipe's material and class."""

    material: Material | None = Field(None, description="Material, in English or Italian.")
    class_bar: Positive | None = Field(None, description="Pressure class, PN.")

    def wall(
        self, sheet: Sheet, symbol: str, name: Text, key: str, condition: Condition
    ) -> float | None:
        """Record and return the roughness in mm that is given, or else the material's."""
        typed = sheet.optional(symbol, name, key)
        if self.material is None or (found := roughness(self.material, condition)) is None:
            return typed
        if typed is not None:
            sheet.notes += far_from_reference(name, typed, found[0], ROUGHNESS_RATIO)
            return typed
        value, clause = found
        return sheet.given(
            symbol, name, value, "mm", "table", clause=clause, note=Text(self.material)
        )


class Commercial(OfMaterial):
    """An inner diameter that is given, or that a catalogue gives."""

    at_most_one = ("diameter_mm or nominal_mm",)

    diameter_mm: Diameter | None = Field(None, description="Inner diameter.")
    nominal_mm: Positive | None = Field(
        None,
        description="Nominal size; the material's catalogue then gives the inner diameter.",
    )

    @model_validator(mode="after")
    def _in_the_catalogue(self) -> Self:
        if self.nominal_mm and not (self.material and self.class_bar):
            raise invalid("nominal_mm needs material and class_bar", "Add them.", "nominal_mm")
        try:
            _ = self.size
        except ValueError as error:
            raise invalid(str(error), "Or give diameter_mm.", "nominal_mm") from None
        return self

    @property
    def size(self) -> PipeSize | None:
        """The catalogue's pipe, if a nominal size is given."""
        if self.nominal_mm is None or self.material is None:
            return None
        return pipe_size(self.material, self.nominal_mm, self.class_bar)

    def inner_diameter(self, sheet: Sheet) -> float | None:
        """Record and return the inner diameter in mm, as ``D``, if it is given."""
        name = Text("Inner diameter")
        if (size := self.size) is None:
            return sheet.optional("D", name, "diameter_mm")
        return sheet.given("D", name, size.inner_mm, "mm", "table", note=self.named(size))

    def named(self, size: PipeSize) -> str:
        """A pipe of the catalogue, as it is ordered."""
        material, (nominal, rating, *_) = Text(str(self.material)), size
        return Text("{material} DN {dn:g} PN {pn:g}", material=material, dn=nominal, pn=rating)
