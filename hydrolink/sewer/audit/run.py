"""A run under audit."""

from __future__ import annotations

import functools
import math
from collections import defaultdict
from collections.abc import Iterable, Mapping, Sequence
from dataclasses import dataclass
from typing import Any

from hydrolink.core.model import Model
from hydrolink.engines.swmm.simulation import Solution
from hydrolink.rules.pack import Pack
from hydrolink.sewer.audit.intent import Intent
from hydrolink.sewer.audit.own import OwnInputs

Record = dict[str, Any]

LEVEL_TOLERANCE_M = 0.01
NOTABLE = 0.05
"""The share of a flow or a volume that may be left out."""


@dataclass
class Run:
    """What was asked, the model before the scenario, the model that was run, and the answer.

    ``mains`` gives the pumps that feed each rising main. ``separate`` are the foul sewers and
    rising mains, which have the same limits in any weather.
    """

    intent: Intent
    own: OwnInputs
    model: Model
    solution: Solution
    pack: Pack
    mains: Mapping[str, Sequence[str]]
    separate: frozenset[str]

    @functools.cached_property
    def nodes(self) -> dict[str, Record]:
        """Its nodes with their results, by ID."""
        return {node["id"]: node for node in self.solution.inventory.nodes}

    @functools.cached_property
    def links(self) -> dict[str, Record]:
        """Its links with their results, by ID."""
        return {link["id"]: link for link in self.solution.inventory.links}

    @functools.cached_property
    def ends(self) -> dict[str, list[tuple[Record, str, float]]]:
        """The links at each node, each with its other node and its invert at this one."""
        ends = defaultdict(list)
        for link in self.links.values():
            for here, there in (("from", "to"), ("to", "from")):
                invert = link.get(f"invert_{here}_m", math.inf)
                ends[link[f"{here}_node"]].append((link, link[f"{there}_node"], invert))
        return ends

    @property
    def period_s(self) -> tuple[float, float]:
        """When its results begin and end."""
        return self.solution.inventory.report_start_s, self.solution.inventory.duration_s

    def around(
        self, nodes: Iterable[str], below: float | None = None, without: str | None = None
    ) -> frozenset[str]:
        """The nodes and links that are joined to some nodes, or that a level there reaches.

        The search does not pass through the link ``without``.
        """
        reached = list(nodes)
        seen, links = set(reached), set() if without is None else {without}
        for node in reached:
            for link, other, invert in self.ends[node]:
                if (below is None or invert < below) and link["id"] not in links:
                    links.add(link["id"])
                    reached += [] if other in seen else [other]
                    seen.add(other)
        return frozenset(seen | links)

    def downstream(self, nodes: Iterable[str], flow_l_s: float) -> frozenset[str]:
        """The elements at and below some nodes, as far as so much more flow would be notable."""
        reached = [n for n in nodes if flow_l_s > NOTABLE * self.nodes[n]["inflow_max_l_s"]]
        seen, links = set(reached), set()
        for name in reached:
            for link, other, _ in self.ends[name]:
                links.add(link["id"])
                is_lower = self.nodes[other]["head_max_m"] <= self.nodes[name]["head_max_m"]
                notable = flow_l_s > NOTABLE * link["flow_max_l_s"]
                if (is_lower or link["from_node"] == name) and notable and other not in seen:
                    seen.add(other)
                    reached.append(other)
        return frozenset(seen | links)
