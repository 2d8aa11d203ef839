"""The rules of the pack as bounds on heads and flows, for the search to keep within."""

from __future__ import annotations

from collections.abc import Iterable, Iterator
from typing import Any

import numpy as np
import pandas as pd

from hydrolink.analyses.fire.keys import FireFlowKeys
from hydrolink.analyses.sizing import pack_rules
from hydrolink.analyses.sizing.problem import Load
from hydrolink.core.model import Model
from hydrolink.core.results import Network, ScenarioResult
from hydrolink.core.tasks import Runner
from hydrolink.core.units import DAY
from hydrolink.engines.epanet.inventory import Inventory
from hydrolink.formulas.friction import Values
from hydrolink.rules import bounds
from hydrolink.rules.elements import STILL_M_S, Elements
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack, Rule
from hydrolink.rules.selection import Selection
from hydrolink.water.model.editor import Editor
from hydrolink.water.model.steady import instant_of

_SPARE_M = 0.001
"""A margin above the minimum pressure, so that another version of EPANET passes too."""


def fire_state(
    fires: FireFlowKeys, model: Model, inventory: Inventory, engine: str, runner: Runner
) -> Model:
    """The steady, demand-driven model that a scenario's fires start from."""
    instant = instant_of(model, inventory, engine, fires.time_h, runner, fires.place("time_h"))
    editor = Editor(instant.model, inventory)
    editor.set_demand_model(None)
    return editor.finish()


class Limits:
    """The limits at which the rules fail in one scenario.

    ``surveys`` are runs of the scenario with the pipes that a search may start from. The first has
    the widest pipes.
    """

    def __init__(self, surveys: list[ScenarioResult], network: Network, pack: Pack) -> None:
        self._scenario = scenario = surveys[0]
        self._network = network
        self._lowest = np.min([each.nodes["pressure_min_m"] for each in surveys], axis=0)
        self._judge = Judge(pack, scenario.name, scenario.case)
        self._rules = pack_rules.binding_rules(scenario, pack)

    def load(self, roughness: np.ndarray, every_junction: bool, rating_m: np.ndarray) -> Load:
        """The scenario's load. ``rating_m`` is the maximum pressure for each node's pipes."""
        limits = self._at_nodes(every_junction, rating_m) | self._at_links()
        return Load(self._scenario.model, roughness, **limits)

    def fire_load(self, roughness: np.ndarray, steady: Model, sites: pd.DataFrame) -> Load:
        """The load of the fires at ``sites``, rows of the fire-flow table, under the fire rules."""
        nodes, links = self._scenario.nodes, self._scenario.links
        numbers = nodes.index.get_indexer(sites["node_id"])
        customers = self._minimum("fire.customer_pressure", nodes["served"], _SPARE_M)
        min_head = np.tile(customers, (len(sites), 1))
        hydrants = self._minimum("fire.residual_pressure", sites["node_id"].notna(), _SPARE_M)
        min_head[np.arange(len(sites)), numbers] = hydrants
        at_nodes, at_links = np.full(len(nodes), np.inf), np.full(len(links), np.inf)
        return Load(
            steady,
            roughness,
            min_head + nodes["elevation_m"].to_numpy(),
            max_head=at_nodes,
            swing=at_nodes,
            recovery=-at_nodes,
            max_velocity=at_links,
            min_velocity=-at_links,
            valve_flow=-at_links,
            supplied=np.zeros(len(nodes), dtype=bool),
            pumps_on_curve=False,
            fires=tuple(zip(numbers.tolist(), sites["required_flow_l_s"].tolist(), strict=True)),
        )

    def _minimum(self, rule: str, where: pd.Series, offset: Values = 0.0) -> np.ndarray:
        return np.where(where, bounds.minimum(self._judge, rule) + offset, -np.inf)

    def _maximum(self, rule: str, where: pd.Series) -> np.ndarray:
        return np.where(where, bounds.maximum(self._judge, rule), np.inf)

    def _ranges(self, rules: Iterable[Rule], *columns: str) -> Iterator[tuple[np.ndarray, ...]]:
        """The lowest and highest values that each rule on one of the columns allows.

        A head is given as a pressure.
        """
        for rule in rules:
            if (column := pack_rules.bounded_column(rule)) and column in columns:
                elements = Elements("water", rule.group, self._scenario, self._network)
                datum = elements.stored("elevation_m").to_numpy() if "head" in column else 0
                yield tuple(end - datum for end in pack_rules.allowed_range(rule, column, elements))

    def _min_pressures(self, rules: Iterable[Rule]) -> list[np.ndarray]:
        lows = (low for low, _ in self._ranges(rules, *pack_rules.MIN_COLUMNS))
        return [np.where(low > 0, low + _SPARE_M, low) for low in lows]

    def _at_nodes(self, every_junction: bool, rating_m: np.ndarray) -> dict[str, Any]:
        nodes = self._scenario.nodes
        served = nodes["served"]
        tank, whole_day = nodes["type"] == "tank", self._scenario.facts["duration_s"] >= DAY
        # A design must not save money by emptying a tank, even if an empty tank only warns.
        not_empty = (
            nodes["level_low_m"] + self._judge.pack.rules["water.tank_empty"].limits.fail_below
        )
        never_empty = tank & (self._lowest >= not_empty) & self._judge.applies("water.tank_empty")
        minima = [
            np.where(never_empty, not_empty, -np.inf),
            self._minimum("water.tank_empty", tank, nodes["level_low_m"]),
            *self._min_pressures(self._rules.values()),
        ]
        if every_junction and (service := self._rules.get("water.pressure_min")):
            everywhere = service.model_copy(update={"nodes": Selection(type=["junction"])})
            for min_head in self._min_pressures([everywhere]):
                minima.append(np.where(nodes["pressure_min_m"] >= min_head, min_head, -np.inf))
        maxima = (high for _, high in self._ranges(self._rules.values(), *pack_rules.MAX_COLUMNS))
        ground = nodes["elevation_m"].to_numpy()
        drawing = (served & (nodes["demand_max_l_s"] > 0)).to_numpy()
        return {
            "min_head": ground + np.max(minima, axis=0),
            "max_head": ground + np.min([rating_m, *maxima], axis=0),
            "swing": self._maximum("water.pressure_swing", served),
            "recovery": self._minimum("water.tank_recovery", tank & whole_day),
            "supplied": drawing & bounds.binds(self._judge, "water.undelivered"),
        }

    def _at_links(self) -> dict[str, Any]:
        links = self._scenario.links
        asked, unlimited = links["flow_set_l_s"], np.full(len(links), np.inf)
        ranges = self._ranges(self._rules.values(), pack_rules.VELOCITY)
        lows, highs = zip((-unlimited, unlimited), *ranges, strict=True)
        pump = (links["type"] == "pump").to_numpy()  # It has no velocity.
        min_velocity = np.where(pump, 0, np.max(lows, axis=0))
        share = 1 - self._maximum("water.valve_flow", asked > 0) / 100
        valve_flow = asked.to_numpy() / 1000 * share
        return {
            "max_velocity": np.where(pump, np.inf, np.min(highs, axis=0).clip(STILL_M_S)),
            "min_velocity": np.where(min_velocity > 0, min_velocity, -np.inf),
            "valve_flow": np.where(valve_flow > 0, valve_flow, -np.inf),
            "pumps_on_curve": bounds.binds(self._judge, "water.pump_curve"),
        }
