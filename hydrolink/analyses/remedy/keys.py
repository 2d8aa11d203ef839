"""The study keys of the search for remedies."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import NonNegative, Positive
from hydrolink.rules.prices import Offer, require_catalogue_size
from hydrolink.rules.selection import Selection
from hydrolink.study.analysis import Search


class RemedyKeys(Search):
    """The study keys of the search."""

    time_limit_s: Positive = Field(300, description="Time limit for the whole study.")
    catalogue: Rows[Offer] | None = Field(
        None, description="Available pipes, with prices; by default the built-in ones."
    )
    locked: Selection | None = Field(None, description="Links to leave as they are.")
    storage_cost_eur_m3: NonNegative = Field(600, description="Price of added storage.")

    @model_validator(mode="after")
    def _catalogue_size(self) -> Self:
        require_catalogue_size(self.catalogue)
        return self


class WaterRemedyKeys(RemedyKeys):
    """The further keys of a water study."""

    valve_cost_eur: NonNegative = Field(15_000, description="Price of a new reducing valve.")
    booster_cost_eur: NonNegative = Field(
        150_000, description="Price of a new booster, with the cost of running it."
    )
