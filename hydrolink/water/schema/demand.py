"""Demand from rules or from measurements."""

from __future__ import annotations

from typing import Annotated, Literal, Self

from pydantic import Field, model_validator

from hydrolink.readers.keys import Keys
from hydrolink.readers.schema import Id, NonNegative, Positive, Section, invalid
from hydrolink.rules.selection import Selection
from hydrolink.study.population import OTHER_NODES, WHOLE_NETWORK, Hourly, Population

Peak = Annotated[float, Field(ge=1)]


class Allowance(Section):
    """Litres per inhabitant per day: a bare number, or d₀·Nᵃ·(1 + r·t)."""

    short_key = "base"

    base: Positive = Field(description="d₀, in litres per inhabitant per day.")
    exponent: float = Field(0, ge=-1, le=1, description="a, the power of the population.")
    growth_pct: float = Field(0, description="r, the change each year after `year`.")
    year: int | None = Field(None, description="Year to which d₀ refers.")

    @model_validator(mode="after")
    def _growth_has_a_start(self) -> Self:
        if self.growth_pct and self.year is None:
            raise invalid("growth needs the year that it starts from", "Add 'year'.")
        return self


class Zone(Keys):
    """A population with one set of coefficients. What is not given comes from the pack."""

    at_most_one = ("mean_flow_l_s or allowance_l_inh_day", "mean_flow_l_s or losses_pct")

    population: Population | None = Field(
        None, description="Inhabitants; by default the sum of its nodes' populations."
    )
    mean_flow_l_s: Positive | None = Field(
        None, description="A measured mean flow, losses included, instead of the allowance."
    )
    allowance_l_inh_day: Allowance | None = Field(None, description="Net allowance (dotazione).")
    losses_pct: NonNegative | None = Field(None, description="Losses, added to the net demand.")
    day_peak: Peak | None = Field(None, description="Peak-day flow divided by mean flow.")
    hour_peak: Peak | None = Field(None, description="Peak-hour flow divided by mean flow.")
    night_factor: NonNegative | None = Field(
        None, le=1, description="Night flow divided by mean flow."
    )
    pattern: Hourly | None = Field(None, description="Hourly multipliers from midnight.")
    share_pct: NonNegative = Field(100, le=100, description="Part that this network supplies.")
    nodes: Selection | None = Field(None, description="The junctions to spread it over.")
    spread: Literal["population", "length", "existing"] | None = Field(
        None, description="Weights; by default population, else existing demand, else pipe length."
    )


class WaterDemand(Zone):
    """One zone over the whole network, or the keys that the named zones share."""

    zones: dict[Id, Zone] = Field({}, description="Zones by name.")

    @model_validator(mode="after")
    def _zones_have_their_own_size(self) -> Self:
        for key in self.given("population", "mean_flow_l_s", "nodes") if self.zones else ():
            raise invalid(f"{key} cannot be shared by the zones", "Give it in each zone.", key)
        if OTHER_NODES in self.zones:
            raise invalid(f"the name {OTHER_NODES!r} is reserved", "Rename the zone.", "zones")
        return self

    def named_zones(self) -> dict[str, Zone]:
        """Each zone, with the shared keys filled in."""
        shared = self.model_fields_set - {"zones"}
        return {
            name: zone.model_copy(
                update={key: getattr(self, key) for key in shared - zone.model_fields_set}
            )
            for name, zone in self.zones.items()
        } or {WHOLE_NETWORK: self}
