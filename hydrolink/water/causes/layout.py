"""The facts of a scenario that do not depend on time: pressure zones, and unusual elements."""

from __future__ import annotations

import functools

import numpy as np

from hydrolink.core.numerics.graph import components
from hydrolink.study.causes.evidence import Evidence, numbers
from hydrolink.study.causes.neighbours import largest_beside, narrowness

_USUAL_DEMAND_RATIO = 8


class Layout:
    """Arrays over a scenario's nodes and links.

    ``narrowness`` and ``demand_excess`` are on the scale of ``Fault.strength``: 0 is normal, and a
    typing mistake in a diameter or a demand gives about 3.
    """

    def __init__(self, evidence: Evidence) -> None:
        self.evidence = evidence
        nodes, links = evidence.nodes, evidence.links
        self.starts, self.ends = evidence.ends
        node_type, link_type = nodes["type"].to_numpy(object), links["type"].to_numpy(object)
        self.is_junction, self.is_tank = node_type == "junction", node_type == "tank"
        self.is_pipe, self.is_pump = link_type == "pipe", link_type == "pump"
        self.valve = links["valve"].to_numpy(object)
        self.elevation_m = numbers(nodes, "elevation_m")
        self.diameter_mm = numbers(links, "diameter_mm")
        self.length_m = numbers(links, "length_m")
        self.demand_l_s = self.is_junction * np.fmax(
            numbers(nodes, "demand_max_l_s"), numbers(nodes, "undelivered_max_l_s")
        )
        self.never_flows = numbers(links, "flow_max_l_s") == 0

    @functools.cached_property
    def beside_mm(self) -> np.ndarray:
        """The largest other pipe at each end of each link."""
        return largest_beside(self.evidence, np.where(self.is_pipe, self.diameter_mm, np.nan))

    @functools.cached_property
    def narrowness(self) -> np.ndarray:
        """How narrow each pipe is, compared with its neighbours."""
        return narrowness(np.where(self.is_pipe, self.diameter_mm, np.nan), self.beside_mm)

    @functools.cached_property
    def usual_demand_l_s(self) -> float:
        """The median of the demands, leaving out the largest."""
        others = np.sort(self.demand_l_s[self.demand_l_s > 0])[:-1]
        return float(np.median(others)) if len(others) else np.inf

    @functools.cached_property
    def demand_excess(self) -> np.ndarray:
        """How large each junction's demand is, compared with the usual one."""
        ratios = self.demand_l_s / (_USUAL_DEMAND_RATIO * self.usual_demand_l_s)
        large = np.flatnonzero(ratios > 1)
        large = large[np.argsort(-ratios[large], kind="stable")]
        excess = np.zeros(len(ratios))
        excess[large] = 0.75 * np.minimum(np.log2(ratios[large]), 3.5)
        # The more large users there are, the less unusual each one is.
        excess[large] -= np.minimum(np.log2(1 + np.arange(len(large))) / 4, 1)
        if len(large):
            lead = ratios[large[0]] / np.partition(ratios, -2)[-2]
            excess[large[0]] += min(np.log2(lead) / 2, 1)
        return np.maximum(excess, 0)

    @functools.cached_property
    def divides(self) -> np.ndarray:
        """The links that separate pressure zones: pumps and regulating valves."""
        return np.asarray(self.is_pump | np.isin(self.valve, ("prv", "psv", "fcv", "pbv")))

    @functools.cached_property
    def zone(self) -> np.ndarray:
        """A number for each node, the same within a pressure zone."""
        joins = ~self.divides & ~self.never_flows
        if not joins.any() or (self.never_flows.mean() > 0.5):  # With no demand, little flows.
            joins = ~self.divides
        return components(len(self.is_junction), self.starts[joins], self.ends[joins])
