"""The study keys of outages."""

from __future__ import annotations

from typing import Self

from pydantic import Field, model_validator

from hydrolink.analyses.sweeps.keys import Fitting, Pressure, Sweep
from hydrolink.readers.schema import Id, Positive, invalid
from hydrolink.readers.source import Source
from hydrolink.rules.selection import Selection


class IsolationValve(Fitting):
    """A valve that can be closed, at one end of a link. A bare ID stands for ``link_id``."""

    link_id: Id | None = Field(None, description="The link that it is on; by default the nearest.")
    node_id: Id | None = Field(
        None, description="The end that it is at; not needed if the link is a valve of the model."
    )

    short_key = "link_id"


class OutageKeys(Sweep):
    """The study keys of the analysis."""

    min_pressure_m: Pressure | None = Field(
        None,
        description="Pressure for full service; by default the pack's minimum service pressure.",
    )
    links: Selection | None = Field(
        None,
        description="The links to take out of service, alone or with their segments; by "
        "default every pipe and pump.",
    )
    valves: list[IsolationValve] | Source | None = Field(
        None, description="Isolation valves, to close whole segments: a list, a table or a layer."
    )
    duration_h: Positive | None = Field(
        None, description="Time until the repair. An outage cannot pass if a tank empties sooner."
    )

    @model_validator(mode="after")
    def _some_valves(self) -> Self:
        if self.valves == []:
            raise invalid("the list of valves is empty", "Add valves, or remove the key.", "valves")
        return self
