"""The keys of a storage tank and of its outlets."""

from __future__ import annotations

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from hydrolink.readers.quantities import CREST, SMALL_HEAD
from hydrolink.readers.schema import Count, Id, NonNegative, OneOrMore, Positive, Section, invalid
from hydrolink.works.framework.keys import Amount, AmountOrZero, Level
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.parts import GravityPipe


class Overflow(Section):
    """A broad-crested weir at the top water level."""

    ranges: ClassVar = {"length_m": CREST}

    length_m: Positive | None = Field(None, description="Length of the crest in each basin.")
    clearance_m: Positive | None = Field(
        None, le=5, description="Height of the inspection windows and vents over the crest."
    )
    mu: Positive | None = Field(None, le=1, description="Discharge coefficient, if not the pack's.")


class Downpipe(Section):
    """The pipe that empties the trough behind the overflow."""

    ranges: ClassVar = {"head_m": SMALL_HEAD}

    diameter_mm: Positive | None = Field(None, ge=10, description="Inner diameter.")
    head_m: Positive = Field(
        le=10, description="Depth of water that the trough allows over its mouth."
    )


class BottomOutlet(Section):
    """The outlet that empties a basin."""

    diameter_mm: Positive = Field(ge=10, description="Inner diameter.")
    drop_m: NonNegative = Field(0, description="How far its centre is below the floor.")


class TankKeys(Work):
    """The keys of a storage tank."""

    at_most_one = ("diameter_m or area_m2",)

    zones: OneOrMore[Id] | None = Field(
        None,
        description="Zones that give its flow, population and pattern; by default the only one.",
    )
    peak_day_l_s: Amount | None = Field(None, description="Mean flow drawn on the peak day.")
    population: Count | None = Field(
        None, description="Inhabitants, for Conti's fire volume; 0 for none."
    )
    pattern: list[NonNegative] | None = Field(
        None,
        min_length=24,
        max_length=24,
        description="Hourly multipliers from midnight, for the mass curve.",
    )
    pumping_h: Positive | None = Field(
        None, le=24, description="Hours of pumping per day; without it the feed is by gravity."
    )
    pumping_start_h: NonNegative = Field(22, le=24, description="Hour at which pumping starts.")
    inflow_max_l_s: Amount | None = Field(
        None, description="An inflow above the peak day's that the overflow must take."
    )
    balancing_pct: Positive | None = Field(
        None, le=100, description="Balancing volume as a share of the peak day's."
    )
    reserve_h: NonNegative = Field(description="Longest interruption of supply that it must cover.")
    basins: Annotated[Count, Field(ge=1)] = Field(1, description="Number of equal basins.")
    depth_m: Amount | None = Field(
        None, description="Lowest to top water level, if not the pack's."
    )
    diameter_m: Positive | None = Field(None, description="Inner diameter of each round basin.")
    area_m2: Positive | None = Field(None, description="Plan area of each basin, of any shape.")
    floor_m: Level | None = Field(None, description="Elevation of the lowest water level.")
    highest_tap_m: Level | None = Field(None, description="Elevation of the most unfavourable tap.")
    network_loss_m: AmountOrZero | None = Field(
        None, description="Head lost on the way to that tap's building, if not the pack's."
    )
    overflow: Overflow | None = Field(None, description="The overflow weir.")
    downpipe: Downpipe | None = Field(None, description="The overflow's downpipe.")
    bottom_outlet: BottomOutlet | None = Field(None, description="The bottom outlet.")
    drain: GravityPipe | None = Field(None, description="The pipe that carries both away.")

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.pattern is not None and not any(self.pattern):
            raise invalid("the pattern is all zeros", "Give a value above zero.", "pattern")
        if self.given("pumping_start_h") and self.pumping_h is None:
            cause = "pumping has a start hour but no duration"
            raise invalid(cause, "Add pumping_h.", "pumping_start_h")
        if (self.diameter_m or self.area_m2) and self.depth_m is None:
            raise invalid("a basin of known size needs its depth of water", "Add depth_m.")
        return self
