"""The study keys of the search for least-cost pipes."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Count, Id, NonNegative, OneOrMore, Positive, invalid
from hydrolink.rules.materials import Material
from hydrolink.rules.prices import Offer, require_catalogue_size
from hydrolink.rules.selection import Selection
from hydrolink.study.analysis import Analysis
from hydrolink.water.run import WaterRun

EVALUATIONS = 10_000
TIME_LIMIT_S = 300
OVERHEAD_S = 4.5
"""The part of a time limit that is reserved for starting up and writing the results."""


class SizingKeys(Analysis[WaterRun]):
    """The study keys of the analysis."""

    pipes: Selection | None = Field(
        None,
        description="Pipes to size, besides any with no diameter; all by default, if every "
        "pipe has one.",
    )
    locked: Selection | None = Field(None, description="Pipes to leave as they are.")
    repair: bool = Field(False, description="A pipe that has a diameter may stay, at no cost.")
    catalogue: Rows[Offer] | None = Field(None, description="Available pipes, with prices.")
    material: Material | None = Field(
        None, description="A built-in catalogue instead; by default, each pipe's own material's."
    )
    min_diameter_mm: NonNegative = Field(0, description="Minimum inner diameter to choose.")
    class_bar: NonNegative = Field(0, description="Minimum pressure class to choose.")
    scenarios: OneOrMore[Id] | None = Field(None, description="Scenarios to meet; all by default.")
    every_junction: bool = Field(
        False,
        description="Apply the minimum pressure to junctions with no demand too, wherever the "
        "largest pipes can give it.",
    )
    seed: Count = Field(0, description="Seed of the search.")
    evaluations: Count | None = Field(
        None,
        ge=10,
        description=f"Designs to try; with no limit given, {EVALUATIONS:,} in {TIME_LIMIT_S} s.",
    )
    time_limit_s: Positive | None = Field(None, description="Time limit of the search.")

    @model_validator(mode="after")
    def _one_catalogue(self) -> Self:
        self.require_one("catalogue", "material", optional=True)
        require_catalogue_size(self.catalogue)
        if self.scenarios == []:
            raise invalid(
                "there is no scenario to meet", "Name one, or remove the key.", "scenarios"
            )
        return self
