"""The heads, flows and limits of a water study's present state, for the kinds of remedy."""

from __future__ import annotations

import functools

import numpy as np

from hydrolink.analyses.remedy.case import Case
from hydrolink.analyses.sizing.limits import Limits
from hydrolink.analyses.sizing.problem import Load
from hydrolink.engines.epanet.choice import open_model
from hydrolink.engines.epanet.inventory import Inventory
from hydrolink.engines.inp import InpFile


class Hydraulics:
    """Arrays in the order of the network's tables. Those by scenario have a row for each.

    ``can_rise`` and ``can_fall`` are how far each node's head may move within its limits in every
    scenario. They are negative where it is already past a limit.
    """

    def __init__(self, case: Case) -> None:
        self._runner, self.scenarios = case.bench.runner, case.scenarios
        self.nodes, self.links = case.network.nodes, case.network.links
        self._wanted = case.bench.engine or case.state.study.engine
        self.limits = [Limits([each], case.network, case.result.pack) for each in self.scenarios]
        unbounded = np.full(len(self.nodes), np.inf)
        self.loads: list[Load] = [each.load(np.zeros(0), False, unbounded) for each in self.limits]
        self.starts, self.ends = (
            self.nodes.index.get_indexer(self.links[end]) for end in ("from_node", "to_node")
        )
        self.low, self.high = (self.by_scenario("nodes", f"head_{end}_m") for end in ("min", "max"))
        self.flow_l_s = self.by_scenario("links", "flow_max_l_s").max(axis=0)
        self.lowest, self.ground = np.fmin.reduce(self.low), self.nodes["elevation_m"].to_numpy()
        self.min_head = np.array([load.min_head for load in self.loads])
        self.max_head = np.array([load.max_head for load in self.loads])
        self.can_rise = _smallest(self.max_head - self.high)
        self.can_fall = _smallest(self.low - self.min_head)

    def by_scenario(self, table: str, column: str) -> np.ndarray:
        """A column of the scenarios' nodes or links."""
        return np.array([getattr(each, table)[column].to_numpy(float) for each in self.scenarios])

    @functools.cached_property
    def opened(self) -> tuple[str, Inventory]:
        """The engine, and what it finds in the first scenario's model."""
        return open_model(self.scenarios[0].model, self._wanted, self._runner)

    @property
    def metre(self) -> float:
        """The model's unit of length, in metres."""
        return self.opened[1].units.length_m

    @functools.cached_property
    def file(self) -> InpFile:
        """The first scenario's model."""
        return InpFile.of(self.scenarios[0].model)


def _smallest(margins: np.ndarray) -> np.ndarray:
    """The minimum over the scenarios; infinite for a node that has no head in any of them."""
    return np.asarray(np.fmin.reduce(margins, initial=np.inf))
