"""Dry-weather flow: from people, from measurements, from the ground and from industry."""

from __future__ import annotations

from typing import Annotated, Any, Literal, Self

from pydantic import Field, model_validator

from hydrolink.readers.dates import Moment
from hydrolink.readers.keys import Keys
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Id, NonNegative, Positive, Section, invalid
from hydrolink.rules.selection import Selection
from hydrolink.study.population import OTHER_NODES, Hourly, Population

TYPED_FLOWS = "flows at nodes"
INDUSTRY = "industry"
TOTAL = "total"

PEAK_METHODS = ("by_population", "wpcf", "observed")


WorkingDays = Annotated[float, Field(gt=0, le=366)]
WorkingHours = Annotated[int, Field(ge=1, le=24)]


class Peak(Keys):
    """Peak foul flow divided by mean foul flow: a number, or the name of a method."""

    one_of = ("coefficient or method",)

    coefficient: float | None = Field(None, ge=1, le=50, description="A coefficient of your own.")
    method: Literal["by_population", "wpcf", "observed"] | None = Field(
        None, description="LG 007 (7.3); 20·P^−0.2; or the value observed in Italian sewers."
    )

    @classmethod
    def shorthand(cls, value: Any) -> Any:
        return {"method" if str(value)[:1].isalpha() and value else "coefficient": value}

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        schema = super().__get_pydantic_json_schema__(core, handler)
        full = handler.resolve_ref_schema(schema)
        full["else"] = {"anyOf": list(full["properties"].values())}
        return schema


class FlowReading(Section):
    """One of a row of flows, measured at equal intervals over whole dry days."""

    flow_l_s: NonNegative = Field(description="Flow.")


class Catchment(Section):
    """A population with one set of coefficients. What is not given comes from the pack."""

    population: Population | None = Field(
        None, description="Inhabitants; by default the sum of its nodes' populations."
    )
    mean_flow_l_s: Positive | None = Field(None, description="A known mean foul flow instead.")
    measured: Rows[FlowReading] | None = Field(
        None, description="Measured flows: they give the peak, and the mean if nothing else does."
    )
    allowance_l_inh_day: Positive | None = Field(None, description="Net allowance (dotazione).")
    return_coefficient: Positive | None = Field(
        None, le=1, description="Fraction that reaches the sewer."
    )
    peak: Peak | None = Field(None, description="Peak coefficient, or its method.")
    pattern: Hourly | None = Field(None, description="Hourly multipliers from midnight.")
    infiltration_l_s: NonNegative | None = Field(None, description="Total infiltration.")
    infiltration_l_s_km: NonNegative | None = Field(
        None, description="Alternatively, infiltration per length of sewer."
    )
    infiltration_pct: NonNegative | None = Field(
        None, description="Alternatively, infiltration as a percentage of the mean foul flow."
    )
    nodes: Selection | None = Field(None, description="The nodes to spread it over.")
    spread: Literal["population", "length", "existing"] | None = Field(
        None, description="Weights; by default population, else existing flow, else sewer length."
    )

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one(*INFILTRATION_KEYS, optional=True)
        self.require_one("measured", "peak", optional=True)
        if self.measured is not None and not any(each.flow_l_s for each in self.measured):
            raise invalid("no measured flow is above zero", "Check the table.", "measured")
        return self


INFILTRATION_KEYS = ("infiltration_l_s", "infiltration_l_s_km", "infiltration_pct")
_OWN_KEYS = ("population", "mean_flow_l_s", "measured", "nodes", "infiltration_l_s")


class Firm(Section):
    """An industrial discharge."""

    id: Id = Field(description="Its name.")
    node: Id = Field(description="The node that it discharges to.")
    volume_m3_year: Positive = Field(description="Volume that its permit allows.")
    working_days: WorkingDays | None = Field(
        None, description="Working days per year of this firm."
    )
    working_hours: WorkingHours | None = Field(
        None, description="Working hours per day of this firm."
    )


class MeterReading(Section):
    """The volume discharged in an hour or less."""

    time: Moment = Field(description="Date and time at which the interval starts.")
    volume_m3: NonNegative = Field(description="Volume in the interval, not the running total.")


class Industry(Section):
    """Firms that share one working day. What is not given comes from the pack."""

    firms: Rows[Firm] = Field(description="The discharges.")
    working_days: WorkingDays | None = Field(None, description="Working days per year.")
    working_hours: WorkingHours | None = Field(None, description="Working hours per day.")
    margin_pct: NonNegative | None = Field(None, description="Margin for future connections.")
    meter: Rows[MeterReading] | None = Field(
        None, description="Readings of some working days, which give the hourly coefficients."
    )
    coefficients: Hourly | None = Field(
        None, description="The hourly coefficients from midnight, instead of meter readings."
    )

    @model_validator(mode="after")
    def _one_shape(self) -> Self:
        self.require_one("meter", "coefficients", optional=True)
        if not self.firms:
            raise invalid("there is no firm", "List one, or remove 'industry'.", "firms")
        return self


class SewerLoads(Catchment):
    """One catchment over the whole network, or the keys that the named catchments share."""

    catchments: dict[Id, Catchment] = Field({}, description="Catchments by name.")
    industry: Industry | None = Field(None, description="Industrial discharges.")

    @model_validator(mode="after")
    def _catchments_have_their_own_size(self) -> Self:
        for key in self.given(*_OWN_KEYS) if self.catchments else ():
            raise invalid(f"{key} cannot be shared by the catchments", "Give it in each.", key)
        for name in self.catchments.keys() & {OTHER_NODES, TYPED_FLOWS, INDUSTRY, TOTAL}:
            raise invalid(f"the name {name!r} is reserved", "Rename the catchment.", "catchments")
        return self

    def filled(self, catchment: Catchment) -> Catchment:
        """A catchment with the shared keys that it does not replace."""
        shared = self.model_fields_set - {"catchments", "industry", *_OWN_KEYS}
        if catchment.given(*INFILTRATION_KEYS):
            shared -= set(INFILTRATION_KEYS)
        return catchment.model_copy(
            update={key: getattr(self, key) for key in shared - catchment.model_fields_set}
        )
