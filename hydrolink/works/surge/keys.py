"""The keys of a main, and of the transient to check it for."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import Annotated, Any, ClassVar, Literal, Self

from pydantic import Field, model_validator

from hydrolink.core.results import Network
from hydrolink.readers.keys import Keys
from hydrolink.readers.quantities import HEAD
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Id, NonNegative, OneOrMore, Positive, Section, invalid
from hydrolink.rules.fittings import Fittings
from hydrolink.rules.materials import Material
from hydrolink.works.framework.keys import Amount, AmountOrZero, Level, links_added_by
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.parts import Diameter

Restraint = Literal["anchored", "anchored_upstream", "expansion_joints"]

_TYPED = "flow_l_s", "head_upstream_m", "head_downstream_m"


class PipeWall(Keys):
    """The properties that give a pipe's wave speed and its strength."""

    at_most_one: ClassVar[tuple[str, ...]] = ("restraint or restraint_factor",)

    material: Material | None = Field(None, description="Material, in English or Italian.")
    class_bar: Annotated[float, Field(gt=0, le=100)] | None = Field(
        None, description="Nominal pressure, PN."
    )
    wall_mm: Annotated[float, Field(ge=0.5)] | None = Field(
        None, description="Wall thickness; by default the catalogue's for the material and class."
    )
    modulus_gpa: Annotated[float, Field(ge=0.05, le=500)] | None = Field(
        None, description="Elastic modulus; by default the material's."
    )
    restraint: Restraint | None = Field(
        None, description="Axial restraint; by default anchored, which gives the fastest wave."
    )
    restraint_factor: Annotated[float, Field(gt=0, le=3)] | None = Field(
        None, description="The factor on D/s instead; 1 gives LG 007 (8.10)."
    )
    wave_speed_m_s: Annotated[float, Field(ge=20, le=1600)] | None = Field(
        None, description="The wave speed itself, instead of wall, modulus and restraint."
    )


class SurgeReach(PipeWall):
    """A uniform length of a main that is given in the study."""

    at_most_one = (
        "roughness_mm or loss_m",
        "fittings or loss_m",
        "loss_coefficient or loss_m",
    )

    id: Id | None = Field(None, description="Its name in findings; its number by default.")
    length_m: Amount = Field(description="Length.")
    diameter_mm: Diameter = Field(description="Inner diameter.")
    roughness_mm: NonNegative | None = Field(
        None, description="Absolute roughness; by default the material's when new."
    )
    fittings: Fittings = Field({}, description="Named fittings, and how many of each.")
    loss_coefficient: NonNegative = Field(0, description="Sum of K for any other local losses.")
    loss_m: AmountOrZero | None = Field(
        None, description="Its total head loss in steady flow, instead of those three."
    )


class PathLink(PipeWall):
    """A link of the network: its ID alone, or with what differs from ``pipe``."""

    link: Id = Field(description="The link.")

    @classmethod
    def shorthand(cls, value: Any) -> Any:
        return {"link": value}


class AxisPoint(Section):
    """A point of the main's profile."""

    distance_m: NonNegative = Field(description="Distance along the pipe from its upstream end.")
    axis_m: float = Field(description="Level of the pipe's axis.")
    name: Id | None = Field(None, description="Its label on the profile.")


class PumpTrip(Section):
    """Pumps at the start of the main that all lose power at once, behind a check valve."""

    ranges: ClassVar = {"head_m": HEAD}

    head_m: Amount | None = Field(None, description="Duty head; by default what the main needs.")
    shutoff_head_m: Amount | None = Field(
        None, description="Shut-off head; by default the station's, or 4/3 of the duty head."
    )
    inertia_kg_m2: Positive | None = Field(
        None,
        description="Of one pump with its motor. Without it they are assumed to stop instantly.",
    )
    speed_rpm: Positive | None = Field(None, description="Duty speed.")
    efficiency_pct: Annotated[float, Field(ge=10, le=100)] | None = Field(
        None, description="Efficiency at the duty point."
    )
    count: Annotated[int, Field(ge=1)] = Field(1, description="Equal pumps that feed the main.")
    stopping_time: Literal["shortest", "mendiluce", "abreu", "abreu_as_printed"] = Field(
        "shortest",
        description="The one that the formulas use. abreu_as_printed follows Baciacavallo §3, "
        "whose χ is 9.55 times too large.",
    )

    @model_validator(mode="after")
    def _rotor_complete(self) -> Self:
        needed = "inertia_kg_m2", "speed_rpm", "efficiency_pct"
        missing = [key for key in needed if not self.given(key)]
        if missing and (self.inertia_kg_m2 or self.stopping_time.startswith("abreu")):
            raise invalid("the pump's run-down cannot be calculated", f"Add {', '.join(missing)}.")
        return self


class LawPoint(Section):
    """A point of a valve's closing law."""

    time_pct: float = Field(ge=0, le=100, description="Time, as a share of the closing time.")
    kv_ratio: float = Field(ge=0, le=1, description="Kv divided by the initial Kv; not the stroke.")


class ValveClosure(Keys):
    """A valve at the end of a main that is fed by a fixed level."""

    at_most_one = ("law or curve",)

    closing_time_s: Annotated[float, Field(ge=0, le=3600)] = Field(description="Closing time.")
    law: Literal["linear_kv", "linear_flow"] = Field(
        "linear_kv", description="Whether its Kv, or the flow itself, falls evenly."
    )
    curve: Rows[LawPoint] | None = Field(None, description="Alternatively, its Kv over time.")

    @model_validator(mode="after")
    def _curve_closes(self) -> Self:
        if self.curve is None:
            return self
        points = [(point.time_pct, point.kv_ratio) for point in self.curve]
        rising = all(a[0] < b[0] for a, b in itertools.pairwise(points))
        if not rising or points[:1] + points[-1:] != [(0, 1), (100, 0)]:
            hint = "Go from time_pct 0 with kv_ratio 1 to time_pct 100 with kv_ratio 0."
            raise invalid("the curve must run in order from open to closed", hint, "curve")
        return self


class AirVessel(Keys):
    """An air vessel just after the check valve. Without its volumes, hydrolink sizes it."""

    at_most_one = ("throttle or throttle_loss_m",)
    together = ("volume_m3 and air_m3",)

    volume_m3: Amount | None = Field(None, description="Whole volume.")
    air_m3: Amount | None = Field(None, description="Air in it under the static head.")
    throttle: Literal["none", "optimal"] = Field("none", description="Its throttle.")
    throttle_loss_m: NonNegative | None = Field(
        None, description="The throttle's loss at the main's steady flow instead."
    )
    polytropic_exponent: Annotated[float, Field(ge=1, le=1.4)] | None = Field(
        None, description="From 1, isothermal, to 1.4, adiabatic; by default the pack's."
    )


class SurgeAirValve(Section):
    """An air valve on the main."""

    distance_m: NonNegative = Field(description="Distance from the main's upstream end.")
    inlet_mm: float = Field(ge=0.5, description="Diameter through which air enters.")
    outlet_mm: float = Field(ge=0.5, description="Diameter through which it leaves.")


class SurgeKeys(Work):
    """A main, given by its reaches or taken from the study, and the transient to check it for."""

    at_most_one = ("links or station", "links or reaches", "pump or valve")
    required_without: ClassVar = {
        "links or station": ("reaches", *_TYPED, "profile", "pump or valve or vessel")
    }

    links: Annotated[OneOrMore[PathLink], Field(min_length=1)] | None = Field(
        None, description="Links of the water network, in order from the pump or the source."
    )
    station: Id | None = Field(None, description="A lift or pumping station listed earlier.")
    reaches: Annotated[Rows[SurgeReach], Field(min_length=1)] | None = Field(
        None,
        description="The reaches of the main, from its upstream end; a lift station has its own.",
    )
    flow_l_s: Amount | None = Field(None, description="With reaches: the steady flow.")
    head_upstream_m: Level | None = Field(
        None, description="With reaches: the level of the source, or that the pumps draw from."
    )
    head_downstream_m: Level | None = Field(
        None, description="With reaches: the level that the main, or its valve, delivers to."
    )
    profile: Rows[AxisPoint] | None = Field(
        None, description="The pipe's levels from end to end; for links, their nodes' by default."
    )
    pipe: PipeWall = Field(PipeWall(), description="Default values for every reach.")
    pump: PumpTrip | None = Field(
        None, description="The pump trip; implied by links, a station or a vessel."
    )
    valve: ValveClosure | None = Field(None, description="A valve closure instead.")
    vessel: AirVessel | None = Field(None, description="An air vessel at the pumps.")
    air_valves: Rows[SurgeAirValve] = Field([], description="Air valves.")
    duration_s: Positive | None = Field(
        None, description="Time to simulate; by default until the worst is over."
    )
    cell_m: Positive | None = Field(
        None, description="Mean length of the simulation's cells; they are halved if necessary."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        taken = self.given("links", "station")
        if taken and (extra := self.given(*_TYPED)):
            cause = f"{extra[0]} comes from the {taken[0]}"
            raise invalid(cause, "Remove it, or give the whole main under reaches.", extra[0])
        if self.profile is not None and len(self.profile) < 2:
            raise invalid("the profile needs both ends of the main", "Add them.", "profile")
        if self.valve and (pumped := self.given("vessel", "station")):
            raise invalid(f"{pumped[0]} goes with a pump trip", "Remove it, or the valve.", "valve")
        distances = [point.distance_m for point in self.profile or ()]
        if any(a >= b for a, b in itertools.pairwise(distances)):
            raise invalid("the profile's distances must rise", "Put them in order.", "profile")
        levels = [point.axis_m for point in self.profile or ()]
        if levels and (climb := max(levels) - min(levels)) > 1.01 * distances[-1]:
            cause = f"the profile's levels span {climb:g} m in {distances[-1]:g} m of pipe"
            raise invalid(cause, "Give distances along the pipe, in metres.", "profile")
        return self

    def on_links(self, network: Network | None) -> Sequence[str]:
        if self.station:
            return links_added_by(self.station, network)
        return [each.link for each in self.links or ()]
