"""The study keys of fire flow."""

from __future__ import annotations

from typing import Annotated, Self

from pydantic import Field, model_validator

from hydrolink.analyses.sweeps.keys import Fitting, Pressure, Sweep
from hydrolink.readers.schema import Count, Id, invalid
from hydrolink.readers.source import Source
from hydrolink.rules.selection import Selection

Flow = Annotated[float, Field(gt=0, le=10_000)]


class Hydrant(Fitting):
    """A hydrant. A bare ID stands for ``node_id``."""

    node_id: Id | None = Field(None, description="Its junction; by default the nearest.")
    flow_l_s: Flow | None = Field(None, description="Required flow at this hydrant.")

    short_key = "node_id"


class FireFlowKeys(Sweep):
    """The study keys of the analysis."""

    flow_l_s: Flow | None = Field(None, description="The required flow; by default Conti's.")
    population: Annotated[Count, Field(gt=0, le=10**8)] | None = Field(
        None, description="Inhabitants for Conti's formula; by default the scenario's."
    )
    min_pressure_m: Pressure | None = Field(
        None, description="Minimum pressure at the hydrant; by default the pack's."
    )
    customer_pressure_m: Pressure | None = Field(
        None, description="Minimum pressure of other customers; by default min_pressure_m."
    )
    nodes: Selection | None = Field(None, description="The junctions to test; by default all.")
    hydrants: list[Hydrant] | Source | None = Field(
        None, description="The hydrants to test instead: a list, a table or a layer of points."
    )
    available_flow: bool = Field(True, description="Whether to search for the available flow.")

    @model_validator(mode="after")
    def _alternatives(self) -> Self:
        self.require_one("flow_l_s", "population", optional=True)
        self.require_one("nodes", "hydrants", optional=True)
        if self.hydrants == []:
            raise invalid(
                "the list of hydrants is empty", "Add hydrants, or remove the key.", "hydrants"
            )
        return self
