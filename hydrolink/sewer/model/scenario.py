"""The SWMM model of one scenario."""

from __future__ import annotations

import math
from dataclasses import dataclass, replace

import pandas as pd

from hydrolink.core.errors import InputError
from hydrolink.core.model import Model
from hydrolink.core.results import Assumption, Network
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, HOUR
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.boundaries import hold_highest_levels
from hydrolink.engines.swmm.inflows import (
    average_baselines,
    base_inflows,
    has_hydrographs,
    keep_base_inflows,
)
from hydrolink.engines.swmm.simulation import Watch
from hydrolink.engines.swmm.times import route_throughout, set_period
from hydrolink.engines.swmm.timeseries import read_unit_hydrographs
from hydrolink.rules.pack import Pack
from hydrolink.rules.strickler import is_lined
from hydrolink.sewer.model.base import BaseModel
from hydrolink.sewer.model.changes import Changes
from hydrolink.sewer.model.dry_weather import apply_dry_weather, without_rain
from hydrolink.sewer.model.paths import Paths, as_flowing, drained
from hydrolink.sewer.model.pump_controls import control_pumps
from hydrolink.sewer.model.storms import Storm, apply_storm, design_storm, measured_storm
from hydrolink.sewer.model.zones import Zone, dilution
from hydrolink.sewer.schema.rain import Rain
from hydrolink.sewer.schema.scenario import (
    DESIGN_STORM_KEYS,
    DRY_CASES,
    STEADY_CASES,
    SewerScenario,
)
from hydrolink.study.zones import daily_pattern_assumption

SETTLING_S = (2 * HOUR, 8 * HOUR, DAY)
"""The minimum warm-up and steady run: the first is tried, and the others if it proves too short."""

_FILLING_SPEED_M_S = 0.25


@dataclass(frozen=True)
class BuiltScenario:
    """A scenario's model, with what the checks need to know of how it was made.

    ``foul_means`` is the mean foul flow that reaches each overflow, in l/s. ``lined`` says
    which inverts are lined, where the study or a material tells.
    """

    spec: SewerScenario
    model: Model
    watch: Watch
    storm: Storm | None
    foul_means: dict[str, float]
    lined: pd.Series
    assumptions: list[Assumption]
    notes: list[Text]


def build_scenario(
    name: str,
    scenario: SewerScenario,
    base: BaseModel,
    zones: dict[str, Zone],
    rain: Rain | None,
    pack: Pack,
    settling_s: float,
) -> BuiltScenario:
    """Apply a scenario to the base model. One that changes nothing leaves the file as it is."""
    if (case := case_to_run(scenario, base, zones, rain)) != scenario.case:
        scenario = scenario.model_copy(update={"case": case})
    _refuse_unused_keys(name, scenario, zones)
    file = InpFile.of(base.model)
    foul = apply_dry_weather(file, base, zones, scenario, pack)
    shaped = (z.default_pattern and (base.generated or not z.from_model) for z in zones.values())
    assumptions = []
    if case in ("daily", "as_is") and any(shaped):
        assumptions.append(daily_pattern_assumption(pack))
    storm = _storm(name, scenario, base, rain, pack) if case == "storm" else None
    if case in DRY_CASES and _has_clock_rules(file):
        settling_s = max(settling_s, DAY)
    assumptions += _set_period(file, scenario, base, storm, zones, settling_s)
    if scenario.routing_step_s:
        file.set_option("OPTIONS", "ROUTING_STEP", scenario.routing_step_s)
    if case in (*STEADY_CASES, "storm"):
        average_baselines(file)
    changes = Changes(file, base.network, scenario, base.square)
    changes.apply()
    for outfall, level in hold_highest_levels(file).items() if case != "as_is" else ():
        label = Text("Level at the outfall {outfall}, the model's highest", outfall=outfall)
        assumptions.append(Assumption(label, level, "m", "hydrolink"))
    inflows = foul.index.to_series().map(base_inflows(file)).clip(lower=0)
    means = _foul_at_overflows(base.network, foul + inflows)
    if inflows.any() and means:
        label = Text("External inflow that never stops, counted as foul flow at overflows")
        assumptions.append(Assumption(label, inflows.sum(), "l/s", "hydrolink"))
    if case in DRY_CASES:
        if has_hydrographs(file):
            label = Text("Inflow hydrographs in dry weather")
            assumptions.append(Assumption(label, Text("their minimum flow"), origin="hydrolink"))
        without_rain(file)
        keep_base_inflows(file, dilution(case, pack))
    if storm or case in DRY_CASES:
        route_throughout(file)
    control_pumps(file, base, scenario, changes.closed_pumps)
    model = file.model()
    if model.content != base.model.content:
        model = replace(model, source=f"the model of the scenario {name}")
    chambers = as_flowing(base.network.links).loc[list(means), "from_node"].to_dict()
    settled = base.generated or bool(base.designed.mains)
    watch = Watch(base.mains, chambers, steady=case in STEADY_CASES, settled=settled)
    assumptions += changes.assumptions
    lined = _linings(base.network.links, changes.new_materials)
    return BuiltScenario(scenario, model, watch, storm, means, lined, assumptions, changes.notes)


def case_to_run(
    scenario: SewerScenario, base: BaseModel, zones: dict[str, Zone], rain: Rain | None
) -> str:
    """A described network has no run of its own, so ``as_is`` becomes a storm or the mean flow."""
    if not base.generated or scenario.case != "as_is":
        return scenario.case
    return "storm" if scenario.measured_rain or (rain and not zones) else "mean"


def _has_clock_rules(file: InpFile) -> bool:
    return any(word.upper() == "CLOCKTIME" for row in file.rows("CONTROL") for word in row.tokens)


def _linings(links: pd.DataFrame, new_materials: dict[str, str]) -> pd.Series:
    known = {name: is_lined(material) for name, material in links["material"].items() if material}
    known |= links["lined"].dropna().to_dict()
    known |= {name: is_lined(material) for name, material in new_materials.items()}
    return pd.Series(known, links.index, dtype=object)


def _refuse_unused_keys(name: str, scenario: SewerScenario, zones: dict[str, Zone]) -> None:
    added = any(change.add_inflow_l_s for change in scenario.changes)
    if scenario.case in DRY_CASES and not zones and not added:
        cause = f"the scenario {name} has no dry-weather flow"
        raise scenario.error(cause, "Add 'loads' with a population, or run only 'cases: storm'.")
    if scenario.case == "as_is":
        for key in scenario.given("measured_rain", "storm_minutes", "climate_factor"):
            cause = f"the scenario {name} keeps the model's rain, so {key} would change nothing"
            raise scenario.error(cause, "Add 'case: storm', or move the key.", key)


def _storm(
    name: str, scenario: SewerScenario, base: BaseModel, rain: Rain | None, pack: Pack
) -> Storm | None:
    """The scenario's rain, or None where a user's model keeps its own."""
    shaped = scenario.given(*DESIGN_STORM_KEYS, "climate_factor")
    subcatchments = base.network.subcatchments
    if not (rain or scenario.measured_rain or shaped or base.generated):
        file = InpFile.of(base.model)
        if any(file.rows("RAINGAGE")) or any(file.rows("FILE")) or has_hydrographs(file):
            return None
    if subcatchments.empty:
        cause = f"the scenario {name} is a storm, and the network has no subcatchments"
        raise scenario.error(cause, "Add subcatchments, or leave the case out.")
    if scenario.measured_rain:
        storm = measured_storm(scenario.measured_rain, scenario)
    elif rain:
        storm = design_storm(rain, scenario, scenario.basin_km2(subcatchments), pack)
    else:
        hint = "Add 'rain: rome', your own 'rain: {curves: …}', or measured_rain."
        raise InputError(f"the scenario {name} has no rain", hint, scenario.place())
    storm.calculation.scenario = name
    return storm


def _set_period(
    file: InpFile,
    scenario: SewerScenario,
    base: BaseModel,
    storm: Storm | None,
    zones: dict[str, Zone],
    settling_s: float,
) -> list[Assumption]:
    """Set the warm-up and the duration, so that the sewers carry their foul flow from the start."""
    inventory, filling_s = base.inventory, max(settling_s, _filling_time_s(base.network))
    if storm:
        lag_s = _lag_s(file, inventory.start.month)
        warm_up, duration = filling_s * bool(zones), storm.duration_s + max(filling_s, lag_s)
    elif scenario.case in DRY_CASES:
        warm_up, duration = filling_s, DAY if scenario.case == "daily" else settling_s
    else:
        warm_up = inventory.report_start_s
        duration = inventory.duration_s - warm_up
        if not all(zone.from_model for zone in zones.values()):
            duration = max(duration, DAY)  # A shorter run would miss the peak of the study's loads.
    if scenario.warm_up_h is not None:
        warm_up = round(scenario.warm_up_h * HOUR)
    if scenario.duration_h is not None:
        duration = max(round(scenario.duration_h * HOUR), 1)
    if storm and duration < storm.duration_s:
        hint = "Lengthen the run, or remove duration_h."
        raise scenario.error("the run would end before the rain does", hint, "duration_h")
    if storm:
        apply_storm(file, storm, warm_up)
        if has_hydrographs(file):  # The run must cover all of them.
            warm_up, duration = 0, max(warm_up + duration, inventory.duration_s)
    if (warm_up, warm_up + duration) != (inventory.report_start_s, inventory.duration_s):
        set_period(file, inventory.start, warm_up, duration)
    if warm_up and scenario.warm_up_h is None:
        label = Text("Warm-up, which results leave out")
        return [Assumption(label, warm_up / HOUR, "h", "hydrolink")]
    return []


def _lag_s(file: InpFile, month: int) -> float:
    """How long after the rain the infiltration of [RDII] reaches its peak, up to a day."""
    months = (year[month - 1] for year in read_unit_hydrographs(file).values())
    hours = (peak_h for responses in months for share, peak_h in responses.values() if share)
    return min(max(hours, default=0) * HOUR, DAY)


def _filling_time_s(network: Network) -> float:
    """The travel time of slow flow from the farthest node to an outfall, rounded up to hours."""
    farthest = max(drained(network).values(), default=0)
    return HOUR * math.ceil(farthest / _FILLING_SPEED_M_S / HOUR)


def _foul_at_overflows(network: Network, foul: pd.Series) -> dict[str, float]:
    links = as_flowing(network.links)
    spills = links["role"] == "overflow"
    # Water leaves a dead end against the direction in which its links are drawn.
    backward = links[~spills & ~links["to_node"].isin(drained(network))]
    turned = backward.rename(columns={"from_node": "to_node", "to_node": "from_node"})
    upstream = Paths(pd.concat([links[~spills], turned]), upstream=True)
    return {
        name: float(foul[list(upstream.reach([node]))].sum())
        for name, node in links.loc[spills, "from_node"].items()
    }
