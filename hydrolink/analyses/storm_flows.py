"""The storm flow of every conduit by the hand methods, next to the flow in SWMM."""

from __future__ import annotations

import math
from collections import defaultdict

import pandas as pd
from pydantic import Field

from hydrolink.core.calculation import Calculation
from hydrolink.core.results import ScenarioResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.formulas.rainfall import DepthAt, RainLaw
from hydrolink.formulas.runoff import reservoir_flow
from hydrolink.readers.schema import Positive
from hydrolink.sewer import catchments
from hydrolink.sewer.model.paths import as_flowing
from hydrolink.sewer.model.storms import depth_curve
from hydrolink.sewer.run import SewerRun
from hydrolink.sewer.uniform_flow import wetted_areas
from hydrolink.study.analysis import Analysis
from hydrolink.works.shared import rain
from hydrolink.works.shared.storm_methods import write_rational, write_reservoir

TABLE = TableSpec(
    "storm_flows",
    Text("Storm flows by hand"),
    Text(
        "Each conduit's storm flow is found by the rational and the storage methods, and "
        "shown beside the simulated flow, which includes the foul flow. Neither method is "
        "valid downstream of a pump, a structure or a division of the flow, or where a "
        "conduit does not fall."
    ),
    {
        "storage_m3_ha": Text("Storage per hectare"),
        "rational_l_s": Text("Flow by the rational method"),
        "reservoir_l_s": Text("Flow by the storage method"),
        "simulated_l_s": Text("Maximum flow in SWMM"),
    },
    details=("area_ha", "storage_m3_ha"),
)
_FULL_L_S = 1e12


class StormFlows(Analysis[SewerRun]):
    """Each conduit's flow in the design storms, by the rational and the storage methods."""

    entry_minutes: Positive | None = Field(None, description="Time of entry, if not the pack's.")
    storage_m3_ha: Positive | None = Field(
        None, description="Storage on the surfaces, if not the pack's."
    )

    def analyse(self, run: SewerRun) -> None:
        result, pack, curves = run.job.result, run.job.pack, run.study.rain
        specs = {
            n: s for n, s in run.study.expand().items() if s.case == "storm" and not s.measured_rain
        }
        if curves is None or not specs:
            hint = "Give the study its 'rain', and a scenario with the case storm."
            raise self.error("the hand methods need a design storm", hint)
        entry = self.entry_minutes or run.job.assume("sizing.entry_minutes")
        storage = self.storage_m3_ha or run.job.assume("runoff.surface_storage_m3_ha")
        for key in ("sizing.paved_runoff", "sizing.pervious_runoff"):
            run.job.assume(key)
        tables = []
        for name, scenario in result.scenarios.items():
            if name in specs and not scenario.links.empty:
                basin = scenario.subcatchments["area_ha"].sum() / 100
                tree = _Tree(scenario, run, depth_curve(curves, specs[name], basin, pack))
                tables.append(tree.table(entry, storage))
                result.calculations += tree.largest()
        if tables:
            result.add_table(TABLE, pd.concat(tables, ignore_index=True))


class _Tree:
    """The conduits of a scenario where the hand methods are valid, each with its calculation."""

    def __init__(self, scenario: ScenarioResult, run: SewerRun, depth_at: DepthAt) -> None:
        assert run.job.result.network
        self._scenario, self._depth_at, self._pack = scenario, depth_at, run.job.pack
        links = as_flowing(run.job.result.network.links)
        self._links = links[~catchments.beyond_hand_methods(links)]
        self._calculations: dict[str, Calculation] = {}

    def table(self, entry_minutes: float, surface_m3_ha: float) -> pd.DataFrame:
        """A row for each conduit of the network."""
        scenario, links = self._scenario, self._links
        own = scenario.links.loc[links.index]
        total_area, runoff_area = (
            catchments.summed(links, catchments.runoff_areas(scenario, self._pack, each))
            for each in (True, False)
        )
        velocity = own["flow_full_l_s"] / 1000 / wetted_areas(own, pd.Series(_FULL_L_S, own.index))
        minutes = self._concentration(own["length_m"] / velocity / 60, entry_minutes)
        for name in links.index:
            if runoff_area[name] > 0 and math.isfinite(minutes[name]):
                self._rational(
                    name,
                    total_area[name] / 1e4,
                    runoff_area[name] / total_area[name],
                    minutes[name],
                )
        flows = self._column("Q_r").reindex(own.index).fillna(0)
        volumes = wetted_areas(own, flows) * own["length_m"]
        upstream = catchments.summed(links, dict(zip(links["from_node"], volumes, strict=True)))
        for name, calc in self._calculations.items():
            self._reservoir(calc, surface_m3_ha, upstream[name])
        steps = {
            "area_ha": "S",
            "runoff_area_ha": "S_r",
            "concentration_minutes": "t_c",
            "intensity_mm_h": "i",
            "storage_m3_ha": "w",
            "rational_l_s": "Q_r",
            "reservoir_l_s": "Q_i",
        }
        conduits = scenario.links[scenario.links["type"] == "conduit"]
        table = pd.DataFrame({key: self._column(s) for key, s in steps.items()}, conduits.index)
        simulated = math.nan if scenario.inconclusive_reason else conduits["flow_max_l_s"]
        table = table.assign(simulated_l_s=simulated, scenario=scenario.name)
        return table.reset_index(names="link_id")

    def largest(self) -> list[Calculation]:
        """The calculation of the conduit with the largest flow, if there is any."""
        return sorted(self._calculations.values(), key=lambda calc: calc["Q_r"])[-1:]

    def _column(self, symbol: str) -> pd.Series:
        return pd.Series(
            {name: calc[symbol] for name, calc in self._calculations.items()}, dtype=float
        )

    def _concentration(self, travel: pd.Series, entry_minutes: float) -> dict[str, float]:
        """The time at each conduit's end, by its slowest path: infinite past a flat one."""
        leaving = dict(zip(self._links["from_node"], self._links.index, strict=True))
        at_node: dict[str, float] = defaultdict(lambda: entry_minutes)
        minutes = dict.fromkeys(self._links.index, math.inf)
        travel = travel.fillna(math.inf)
        for node in catchments.from_upstream(self._links):
            name = leaving[node]
            minutes[name], end = at_node[node] + travel[name], self._links.at[name, "to_node"]
            at_node[end] = max(at_node[end], minutes[name])
        return minutes

    def _rational(self, name: str, area_ha: float, coefficient: float, minutes: float) -> None:
        calc = Calculation(
            Text("Storm flow of a conduit"), "storm_flows", name, self._scenario.name
        )
        calc.given("S", Text("Area drained"), area_ha, "ha", "result")
        calc.given("phi", Text("Runoff coefficient"), coefficient, "", "result")
        calc.step("S_r", Text("Contributing area"), area_ha * coefficient, "ha", "phi * S")
        note = Text("time of entry, and of travel at the velocity of the full conduits")
        calc.step("t_c", Text("Time of concentration"), minutes, "min", note=note)
        write_rational(calc, _write_law(calc, _law_at(self._depth_at, minutes / 60)))
        self._calculations[name] = calc

    def _reservoir(self, calc: Calculation, surface_m3_ha: float, in_conduits_m3: float) -> None:
        calc.given("w_0", Text("Storage on the surfaces"), surface_m3_ha, "m³/ha", "result")
        note = Text("uniform flow, at the flows of the rational method")
        calc.step(
            "W_c", Text("Water in this conduit and those upstream"), in_conduits_m3, "m³", note=note
        )
        storage = surface_m3_ha + in_conduits_m3 / calc["S"]
        calc.step("w", Text("Storage per hectare"), storage, "m³/ha", "w_0 + W_c / S")
        short, long = (_law_at(self._depth_at, hours) for hours in (0.25, 3))
        choose = min if short.n >= long.n else max
        law = choose(
            (short, long), key=lambda law: reservoir_flow(calc["phi"] * law.a, law.n, storage / 10)
        )
        write_reservoir(calc, _write_law(calc, law))


def _law_at(depth_at: DepthAt, hours: float) -> RainLaw:
    """The single law h = a·tⁿ that a curve follows around a duration."""
    n = round(math.log(depth_at(hours * 1.000001) / depth_at(hours)) / math.log(1.000001), 6)
    return RainLaw(depth_at(hours) / hours**n, n, n)


def _write_law(calc: Calculation, law: RainLaw) -> RainLaw:
    calc.given("a", rain.ONE_HOUR, law.a, "mm", "result")
    calc.given("n", rain.EXPONENT, law.n, "", "result")
    return law
