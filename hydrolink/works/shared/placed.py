"""The keys of a work that can become part of a sewer."""

from __future__ import annotations

from collections.abc import Mapping
from typing import ClassVar, Self

from pydantic import Field, model_validator

from hydrolink.engines.identifiers import id_fault
from hydrolink.readers.schema import Id, OneOrMore, invalid
from hydrolink.works.framework.work import Work


class Placed(Work):
    """A work that takes the place of a node, and delivers to another."""

    required_with: ClassVar[Mapping[str, tuple[str, ...]]] = {"at": ("to",), "to": ("at",)}

    at: Id | None = Field(
        None, description="The node of the network that becomes its well or tank."
    )
    to: Id | None = Field(None, description="The node of the network that it delivers to.")
    replaces: OneOrMore[Id] = Field([], description="Links of a SWMM file that it replaces.")

    @model_validator(mode="after")
    def _has_a_place(self) -> Self:
        if self.replaces and not self.at:
            raise invalid("it is not part of the network", "Add 'at' and 'to'.", "replaces")
        if self.at and self.at == self.to:
            raise invalid(f"it delivers to its own node, {self.at}", "Choose another.", "to")
        if self.at and (fault := id_fault(f"{self.id}.main24.in")):
            raise invalid(f"its parts are named after it, but {fault}", "Shorten or rename.", "id")
        return self
