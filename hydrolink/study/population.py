"""The population served: given, or projected to the design year."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import AfterValidator, Field, model_validator

from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Count, NonNegative, Section, invalid

Year = Annotated[int, Field(ge=1800, le=2300)]

WHOLE_NETWORK = "network"
"""The name of the one zone or catchment of a study that names none."""

OTHER_NODES = "other nodes"
"""The name of the loads that lie outside every named zone or catchment."""


def _not_all_zeros(pattern: list[float]) -> list[float]:
    if not any(pattern):
        raise invalid("the values are all zeros", "Give at least one value above zero.")
    return pattern


Hourly = Annotated[
    list[NonNegative], Field(min_length=24, max_length=24), AfterValidator(_not_all_zeros)
]
"""A multiplier for each hour of the day."""


class Census(Section):
    """The population in one year."""

    year: Year = Field(description="Year of the count.")
    inhabitants: Count = Field(gt=0, description="Inhabitants in that year.")


class Population(Section):
    """Inhabitants: a bare number, compound growth from a year, or three censuses."""

    short_key = "inhabitants"

    inhabitants: Count | None = Field(None, description="Inhabitants; in `year`, if that is given.")
    year: Year | None = Field(None, description="Year that growth starts from.")
    growth_pct: float | None = Field(
        None, gt=-100, le=100, description="Compound annual growth rate."
    )
    censuses: Rows[Census] | None = Field(
        None, description="Three equally spaced censuses, to which a logistic curve is fitted."
    )

    @model_validator(mode="after")
    def _one_method(self) -> Self:
        self.require_one("inhabitants", "censuses")
        self.require_one("growth_pct", "censuses", optional=True)
        if self.growth_pct is not None and self.year is None:
            raise invalid("growth needs the year that it starts from", "Add 'year'.")
        if self.censuses is not None:
            years = sorted(census.year for census in self.censuses)
            if len(years) != 3 or not 0 < years[1] - years[0] == years[2] - years[1]:
                cause = f"the logistic fit needs three equally spaced censuses, not {years}"
                raise invalid(cause, "Give years such as 1991, 2001 and 2011.", "censuses")
        return self
