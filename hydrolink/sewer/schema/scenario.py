"""A scenario of a sewer, and the changes that it can make."""

from __future__ import annotations

from math import nan
from typing import TYPE_CHECKING, Annotated, ClassVar, Literal

from pydantic import Field, PrivateAttr

from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import NonNegative, OneOrMore, Positive
from hydrolink.rules.cases import SewerCase
from hydrolink.rules.materials import Condition
from hydrolink.rules.selection import Selection
from hydrolink.rules.strickler import Surface, strickler
from hydrolink.sewer.schema.elements import Diameter, Percent, Size, Strickler
from hydrolink.sewer.schema.rain import RainReading
from hydrolink.study.population import Year
from hydrolink.study.scenarios import Change, Matrix, Scenario

if TYPE_CHECKING:
    import pandas as pd

STEADY_CASES = ("mean", "half_peak", "peak", "dilution")
DRY_CASES = (*STEADY_CASES, "daily")
DESIGN_STORM_KEYS = ("return_period_years", "storm_shape", "storm_minutes")

StormShape = Literal["chicago", "uniform"]
Minutes = Annotated[int, Field(ge=1, le=7 * 24 * 60)]
ClimateFactor = Annotated[float, Field(gt=0, le=5)]


class SewerChange(Change):
    """New values for some catchments, nodes, links or subcatchments. Levels are above datum."""

    KEYS: ClassVar = {
        "zones": ("flow_factor",),
        "nodes": ("add_inflow_l_s", "water_level_m"),
        "links": (
            *("diameter_mm", "height_m", "width_m", "material", "strickler"),
            *("crest_m", "start_level_m", "stop_level_m", "status"),
        ),
        "subcatchments": ("impervious_pct", "area_ha"),
    }
    TYPES: ClassVar[dict[str, tuple[str, ...]]] = {
        "water_level_m": ("outfall",),
        "diameter_mm": ("conduit", "channel", "orifice"),
        **dict.fromkeys(("height_m", "width_m"), ("conduit", "orifice", "weir")),
        **dict.fromkeys(("material", "strickler"), ("conduit",)),
        "crest_m": ("weir",),
        **dict.fromkeys(("start_level_m", "stop_level_m"), ("pump",)),
    }
    """The types of element that have a key, where not all do."""

    zones: Selection | None = Field(None, description="The catchments to change, or industry.")
    nodes: Selection | None = Field(None, description="The nodes to change.")
    links: Selection | None = Field(None, description="The links to change.")
    subcatchments: Selection | None = Field(None, description="The subcatchments to change.")
    flow_factor: NonNegative | None = Field(None, description="Multiplies the foul flow.")
    add_inflow_l_s: NonNegative | None = Field(None, description="A constant flow into each.")
    water_level_m: float | None = Field(None, description="Level of an outfall's receiving water.")
    diameter_mm: Diameter | None = Field(
        None, description="Makes a conduit or orifice circular, with this diameter."
    )
    height_m: Size | None = Field(None, description="Inner height of another shape.")
    width_m: Size | None = Field(None, description="Width of a rectangle, bed or weir.")
    material: Surface | None = Field(None, description="A conduit's material.")
    strickler: Strickler | None = Field(None, description="A conduit's kₛ, in m^(1/3)/s.")
    crest_m: float | None = Field(None, description="A weir's crest level.")
    start_level_m: float | None = Field(None, description="A pump's start level.")
    stop_level_m: float | None = Field(None, description="A pump's stop level.")
    status: Literal["closed"] | None = Field(
        None, description="Kept for the whole run, whatever the model's controls say."
    )
    impervious_pct: Percent | None = Field(None, description="Part that is roofed or paved.")
    area_ha: Positive | None = Field(None, description="A subcatchment's area.")


class SewerNetworkChange(SewerChange):
    """New values for some elements in every scenario, or storage to add."""

    STRUCTURAL: ClassVar = {"nodes": ("add_volume_m3",)}
    KEYS: ClassVar = {**SewerChange.KEYS, "nodes": SewerChange.KEYS["nodes"] + STRUCTURAL["nodes"]}

    add_volume_m3: Positive | None = Field(
        None, description="Storage to add at a node, between its invert and the ground."
    )

    def show_in(self, links: pd.DataFrame, chosen: pd.Series, condition: Condition) -> None:
        """Write its sizes and roughness into a table of links, with what follows from them."""
        for key, value in self.link_columns.items():
            rows = chosen & links["type"].isin(self.TYPES[key])
            links.loc[rows, key] = value
            if key == "diameter_mm":
                links.loc[rows, ["height_m", "width_m", "side_slope"]] = value / 1000, nan, nan
                links.loc[rows & (links["shape"] != "force_main"), "shape"] = "circular"
            elif key == "height_m":
                links.loc[rows & links["diameter_mm"].notna(), "diameter_mm"] = 1000 * value
            elif key != "width_m":
                links.loc[rows, "strickler_typed"] = key == "strickler"
                if key == "material":
                    links.loc[rows, "strickler"] = strickler(value, condition)[0]


class SewerScenario(Scenario):
    """One state of the sewer to simulate and check. Keys about rain act in the storm case."""

    case: SewerCase = Field(
        "as_is",
        description="Load case. dilution is five times the mean, daily a dry day hour by hour.",
    )
    year: Year | None = Field(None, description="Design year, for projected populations.")
    condition: Condition | None = Field(None, description="Conduits new, or used (the default).")
    return_period_years: Positive | None = Field(
        None, description="Return period of the rain curve to use."
    )
    storm_shape: StormShape = Field("chicago", description="Shape of the design storm.")
    storm_minutes: Annotated[OneOrMore[Minutes], Field(min_length=1, max_length=30)] | None = Field(
        None, description="Its duration. Several make a scenario each, and find the critical one."
    )
    measured_rain: Rows[RainReading] | None = Field(None, description="Measured rain instead.")
    climate_factor: ClimateFactor = Field(1, description="Multiplies design or measured rain.")
    warm_up_h: NonNegative | None = Field(
        None, le=24 * 30, description="Time to fill the sewers; by default from their length."
    )
    duration_h: Positive | None = Field(
        None, le=24 * 366 * 30, description="Length of the run after warm-up."
    )
    routing_step_s: float | None = Field(None, ge=0.1, le=3600, description="SWMM's longest step.")
    changes: list[SewerChange] = Field([], description="Changes, after those inherited.")

    _sweep: str | None = PrivateAttr(None)

    @property
    def sweep(self) -> str | None:
        """The scenario whose list of storm durations this one comes from, if any."""
        return self._sweep

    def basin_km2(self, subcatchments: pd.DataFrame) -> float:
        """The area of all the subcatchments, after its changes."""
        areas = subcatchments["area_ha"].copy()
        for change in (change for change in self.changes if change.area_ha):
            areas[change.pick(subcatchments)] = change.area_ha
        return float(areas.sum()) / 100

    def by_duration(self, name: str) -> dict[str, SewerScenario]:
        """A scenario for each of its storm durations, by name; or itself."""
        if self.case != "storm" or self.measured_rain or len(self.storm_minutes or ()) < 2:
            return {name: self}
        variants = {}
        for minutes in sorted(self.storm_minutes or ()):
            each = variants[f"{name}-{minutes}min"] = self.model_copy(
                update={"storm_minutes": [minutes]}
            )
            each._sweep = name
        return variants


class SewerMatrix(Matrix):
    """Every combination of these keys, named by their values joined with '-'."""

    case: OneOrMore[SewerCase] | None = Field(None, description="Load cases.")
    year: OneOrMore[Year] | None = Field(None, description="Design years.")
    condition: OneOrMore[Condition] | None = Field(None, description="Conduit conditions.")
    return_period_years: OneOrMore[Positive] | None = Field(None, description="Return periods.")
    storm_shape: OneOrMore[StormShape] | None = Field(None, description="Storm shapes.")
    climate_factor: OneOrMore[ClimateFactor] | None = Field(None, description="Climate factors.")
