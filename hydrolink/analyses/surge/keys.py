"""The study keys of surge in a network."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from hydrolink.analyses.sweeps.keys import Time
from hydrolink.readers.keys import Keys
from hydrolink.readers.schema import Id, NonNegative, OneOrMore, Positive, Section, invalid
from hydrolink.rules.selection import Selection
from hydrolink.study.analysis import Analysis
from hydrolink.water.run import WaterRun
from hydrolink.works.surge.keys import PipeWall

Seconds = Annotated[float, Field(ge=0, le=3600)]

ACTIONS = "trip", "start", "close", "stop_demand"


class SurgeActions(Section):
    """Things that all begin at the same moment."""

    trip: OneOrMore[Id] = Field([], description="Pumps that lose power.")
    start: OneOrMore[Id] = Field([], description="Pumps that start.")
    close: OneOrMore[Id] = Field(
        [], description="Valves that close; or pipes, which close at their downstream end."
    )
    stop_demand: OneOrMore[Id] = Field(
        [], description="Junctions whose demand, or hydrant flow, falls evenly to zero."
    )
    closing_time_s: Seconds | None = Field(
        None, description="Time in which a valve closes or a demand stops; by default at once."
    )
    starting_time_s: Seconds | None = Field(
        None, description="Time in which a pump reaches its speed; by default at once."
    )
    time_h: Time | None = Field(
        None,
        description="The time in the run at which it happens; by default when the flow that it "
        "stops is highest.",
    )

    @property
    def acts(self) -> bool:
        """Whether anything is named."""
        return any(getattr(self, key) for key in ACTIONS)


class SurgeEvent(SurgeActions):
    """An event. A time that it does not give is taken from ``surge``."""

    id: Id | None = Field(None, description="Its name; by default what it does.")

    @model_validator(mode="after")
    def _does_something(self) -> Self:
        if not self.acts:
            raise invalid("the event does nothing", f"Give one of: {', '.join(ACTIONS)}.")
        return self


class SurgePipes(PipeWall):
    """What differs from ``pipe`` for some pipes."""

    links: Selection = Field(description="The pipes.")


class SurgePumps(Section):
    """How some pumps run down."""

    links: Selection = Field(description="The pumps.")
    inertia_kg_m2: NonNegative | None = Field(
        None, description="Of one pump with its motor; by default estimated from its power."
    )
    speed_rpm: Positive | None = Field(None, description="Speed on its curve.")
    efficiency_pct: Annotated[float, Field(ge=10, le=100)] | None = Field(
        None, description="Efficiency at the duty point."
    )

    @model_validator(mode="after")
    def _speed_with_inertia(self) -> Self:
        if self.inertia_kg_m2 and not self.speed_rpm:
            raise invalid("an inertia needs the pump's speed", "Add speed_rpm.", "inertia_kg_m2")
        return self


class AtNode(Keys):
    """A device at a junction."""

    node: Id = Field(description="The junction.")


class Throttled(AtNode):
    """A device whose connection may lose head, the same in both directions."""

    together = ("diameter_mm and loss_coefficient",)

    diameter_mm: Positive | None = Field(
        None, description="Diameter of its connection or throttle."
    )
    loss_coefficient: NonNegative | None = Field(
        None, description="K for the velocity in that diameter."
    )


class NodeVessel(Throttled):
    """An air vessel. Without its volumes, hydrolink sizes it."""

    together = ("volume_m3 and air_m3",)

    volume_m3: Positive | None = Field(None, description="Whole volume.")
    air_m3: Positive | None = Field(None, description="Air in it under the static head.")
    polytropic_exponent: Annotated[float, Field(ge=1, le=1.4)] | None = Field(
        None, description="From 1, isothermal, to 1.4, adiabatic; by default the pack's."
    )

    @model_validator(mode="after")
    def _air_fits(self) -> Self:
        if self.air_m3 and self.volume_m3 and self.air_m3 >= self.volume_m3:
            raise invalid("the air would fill the vessel", "Lower it.", "air_m3")
        return self


class NodeSurgeTank(Throttled):
    """An open surge tank, whose floor is at the junction's elevation."""

    area_m2: Positive = Field(description="Area of its water surface.")
    top_m: float | None = Field(None, description="Level at which it overflows; by default none.")


class NodeAirValve(AtNode):
    """An air valve."""

    inlet_mm: float = Field(ge=0.5, description="Diameter through which air enters.")
    outlet_mm: float = Field(ge=0.5, description="Diameter through which it leaves.")


class NodeReliefValve(AtNode):
    """A relief valve that discharges to the open air."""

    diameter_mm: Positive = Field(description="Inner diameter.")
    pressure_m: Positive = Field(description="Pressure at which it begins to open.")


class NetworkSurgeKeys(SurgeActions, Analysis[WaterRun]):
    """The study keys of the analysis."""

    events: OneOrMore[SurgeEvent] | None = Field(
        None,
        description="Several events, each simulated by itself. With none named, each pumping "
        "station trips in turn, and then all at once.",
    )
    scenarios: OneOrMore[Id] | None = Field(
        None, min_length=1, description="The scenarios to start from; by default all."
    )
    pipe: PipeWall = Field(PipeWall(), description="Default values for every pipe.")
    pipes: OneOrMore[SurgePipes] = Field([], description="Different values for some pipes.")
    wave_speed_m_s: Annotated[float, Field(ge=20, le=1600)] | None = Field(
        None, description="One wave speed for all pipes, whatever their walls."
    )
    pumps: OneOrMore[SurgePumps] = Field([], description="The pumps' inertia and speed.")
    vessels: OneOrMore[NodeVessel] = Field([], description="Air vessels.")
    air_valves: OneOrMore[NodeAirValve] = Field([], description="Air valves.")
    surge_tanks: OneOrMore[NodeSurgeTank] = Field([], description="Surge tanks.")
    relief_valves: OneOrMore[NodeReliefValve] = Field([], description="Relief valves.")
    watch: OneOrMore[Id] = Field(
        [], max_length=8, description="Additional nodes whose head is plotted over time."
    )
    duration_s: Annotated[float, Field(gt=0, le=7200)] | None = Field(
        None, description="Time to simulate; by default until the worst is over."
    )
    time_step_s: Annotated[float, Field(ge=1e-4, le=1)] | None = Field(
        None, description="The first time step; it is halved to confirm the envelope."
    )
    search: bool = Field(
        True, description="Whether to find the vessel or closing time that a failing event needs."
    )

    @model_validator(mode="after")
    def _one_way_to_name_events(self) -> Self:
        if self.acts and self.events is not None:
            hint = "Move the event that is outside it into the list."
            raise invalid("events are named both in 'events' and beside it", hint, "events")
        return self
