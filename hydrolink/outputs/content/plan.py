"""A network in plan: where each element is, and the worst status that it has."""

from __future__ import annotations

import math
from collections.abc import Iterable
from dataclasses import dataclass, field
from functools import cached_property

import numpy as np

from hydrolink.core.background import Backdrop
from hydrolink.core.finding_table import Findings, in_columns
from hydrolink.core.findings import NO_SCENARIO, Finding, Status
from hydrolink.core.results import Network, StudyResult
from hydrolink.outputs.content.paths import Paths, link_paths, node_paths
from hydrolink.outputs.content.verdicts import NOWHERE, Sites, withholds_pass

UNCHECKED = len(Status)
"""The rank of an element that no finding is about."""


@dataclass(frozen=True)
class Plan:
    """Nodes, links and subcatchments, numbered in that order.

    A shape is a node's point, a link's line or a subcatchment's outline, and is empty where
    coordinates are missing; x and y are to one scale. ``groups`` says which of the three each
    element is.
    """

    ids: list[str]
    types: list[str]
    groups: list[str]
    shapes: Paths
    sites: Sites
    backdrops: list[Backdrop] = field(default_factory=list)

    def number(self, kind: str, name: str) -> int | None:
        """The element with an ID and a type or group, if it is part of the network."""
        numbers = (self.sites.number(group, name) for group in self.sites.ids)
        found = (n for n in numbers if n is not None and kind in (self.types[n], self.groups[n]))
        return next(found, None)

    def numbers(self, findings: Findings) -> np.ndarray:
        """:meth:`number` for the element of every finding, with ``NOWHERE`` for None."""
        numbers = self.sites.named(findings)
        rows = np.flatnonzero(numbers != NOWHERE)
        kinds, (types, groups) = findings[rows].column("element_type"), self._kinds
        numbers[rows[(kinds != types[numbers[rows]]) & (kinds != groups[numbers[rows]])]] = NOWHERE
        return numbers

    @cached_property
    def _kinds(self) -> tuple[np.ndarray, np.ndarray]:
        return np.array(self.types, dtype=object), np.array(self.groups, dtype=object)

    def places(self, finding: Finding) -> list[int]:
        """Where a finding shows, so that a pipe which fails a work's check is not drawn as a pass.

        That is its own element; else its work's links, as in the GIS layers; else the one node or
        link that its part of a work is named after.
        """
        if (number := self.number(finding.element_type, finding.element_id)) is not None:
            return [number]
        group, names = self.sites.of(finding)
        if group == "links" and (links := [self.number("link", name) for name in names]):
            return [each for each in links if each is not None]
        part = finding.element_id.partition("/")[2]
        named = [n for g in ("node", "link") if (n := self.number(g, part)) is not None]
        return named if len(named) == 1 else []

    def untested(self, findings: Findings) -> dict[str, list[str]]:
        """``Sites.untested``, with the groups named as here."""
        reach = self.sites.untested(findings)
        return {rule: [group.removesuffix("s") for group in own] for rule, own in reach.items()}

    def ranks(self, findings: Iterable[Finding]) -> np.ndarray:
        """The rank of each element's worst status."""
        ranks = np.full(len(self.ids), UNCHECKED, dtype=np.uint8)
        for _, part in in_columns(findings).batches():
            numbers = self.numbers(part)
            own = numbers != NOWHERE
            np.minimum.at(ranks, numbers[own], part.ranks[own])
            for finding in part[~own]:
                for number in self.places(finding):
                    ranks[number] = min(ranks[number], finding.status.rank)
        return ranks


def scenario_ranks(result: StudyResult, plan: Plan) -> dict[str, np.ndarray]:
    """Each scenario's ranks. Findings that need no simulation count in every scenario.

    No element passes a rule that went untested for the whole network, or after an unreliable run.
    """
    records = result.records
    held_in = {name: (name, NO_SCENARIO) for name in result.scenarios}
    sources = {name: held_in.get(name, name) for name in [*held_in, *records.distinct("scenario")]}
    ranks = {name: plan.ranks(records.where(scenario=own)) for name, own in sources.items()}
    ever = np.min([plan.ranks(()), *ranks.values()], axis=0) < UNCHECKED
    reach, missing = plan.untested(records), records[withholds_pass(records)]
    for name, own in ranks.items():
        checked = own < UNCHECKED if name in result.scenarios else ever
        for lack in missing.where(scenario=sources[name]):
            for group in reach[lack.rule]:
                span = plan.sites.spans[f"{group}s"]
                np.minimum(own[span], lack.status.rank, out=own[span], where=checked[span])
        if name in result.scenarios and result.scenarios[name].inconclusive_reason:
            own[:] = Status.INCONCLUSIVE.rank
    return ranks


def worst_ranks(result: StudyResult, plan: Plan) -> np.ndarray:
    """Each element's rank at its worst in any scenario."""
    return np.asarray(np.min([plan.ranks(()), *scenario_ranks(result, plan).values()], axis=0))


def plan_of(result: StudyResult) -> Plan:
    """The plan of a study's network; with none, it is empty."""
    if (network := result.network) is None:
        return Plan([], [], [], Paths.of([]), Sites(result))
    tables = {"node": network.nodes, "link": network.links, "subcatchment": network.subcatchments}
    ids: list[str] = []
    groups: list[str] = []
    for group, table in tables.items():
        ids += table.index.tolist()
        groups += [group] * len(table)
    types = [*network.nodes["type"].tolist(), *network.links["type"].tolist()]
    outlines = Paths.of([network.outlines.get(name, []) for name in ids[len(types) :]])
    paths = Paths.joined(node_paths(network), link_paths(network), outlines)
    scale = _x_scale(network), 1
    shapes = Paths(paths.points * scale, paths.starts)
    backdrops = [each.scaled(scale) for each in result.backdrops]
    return Plan(ids, types + groups[len(types) :], groups, shapes, Sites(result), backdrops)


def _x_scale(network: Network) -> float:
    """The scale of x relative to y: a degree of longitude is shorter than one of latitude."""
    y = network.nodes["y"].dropna()
    if not network.crs or y.empty or y.abs().max() >= 90:
        return 1
    import pyproj

    return math.cos(math.radians(y.mean())) if pyproj.CRS(network.crs).is_geographic else 1
