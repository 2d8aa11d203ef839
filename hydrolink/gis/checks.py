"""The findings on unresolved problems in a network's layers, and the passes that they affect."""

from __future__ import annotations

from collections import defaultdict
from collections.abc import Callable
from functools import partial
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.core.errors import listing
from hydrolink.core.findings import NO_SCENARIO, Status
from hydrolink.core.numerics.graph import components
from hydrolink.core.results import Network, Repair, StudyResult
from hydrolink.core.text import Text
from hydrolink.gis.layout import LOST_LOAD, NOT_CARRIED
from hydrolink.rules.judge import Judge

Affected = np.ndarray
"""A mask over a study's findings."""

_CASE_TABLES = {"fireflow": ("fire.", "node_id"), "outages": ("outage.", "link_id")}
"""The tables that repeat a status: the start of their rules' IDs, and the column of element IDs."""


class Problem(NamedTuple):
    """How one kind of problem is reported.

    One with no ``title`` is about the whole network, and is reported with its own note. ``affects``
    picks the findings that cannot pass, given the elements that have the problem; ``reason`` is
    the note that those findings get. ``warns`` puts it among the study's warnings too.
    """

    title: Text | None = None
    rule: str = "layers.complete"
    status: Status = Status.NOT_EVALUATED
    affects: Callable[[StudyResult, Network, set[str]], Affected] | None = None
    reason: Text | None = None
    warns: bool = False


def check_problems(result: StudyResult, network: Network) -> None:
    """Add a finding for each kind of problem, and withdraw the passes that depend on a guess."""
    judge = Judge(result.pack)
    found: dict[str, list[Repair]] = defaultdict(list)
    for repair in (repair for repair in network.repairs if not repair.repaired):
        found[repair.kind].append(repair)
    names = {kind: list(dict.fromkeys(r.element_id for r in each)) for kind, each in found.items()}
    for kind, problem in PROBLEMS.items():
        if kind in found and problem.affects:
            affected = problem.affects(result, network, set(names[kind]))
            _withhold(result, affected, problem.reason or found[kind][0].note)
    for kind in sorted(found, key=lambda kind: PROBLEMS[kind].title is not None):
        problem, note = PROBLEMS[kind], found[kind][0].note
        if problem.warns:
            result.warnings.append(note)
        if problem.title:
            figures = {"count": len(names[kind]), "ids": listing(names[kind])}
            note = Text("{what}: {count:,} ({ids})", what=problem.title, **figures)
        judge.state(problem.rule, "network", kind, problem.status, note)
    result.records += judge.findings


def _on_heights(result: StudyResult, network: Network, nodes: set[str]) -> Affected:
    return result.records.mask(rule="water.pressure_min", element_id=nodes)


def _simulated(result: StudyResult, network: Network, names: set[str]) -> Affected:
    return ~result.records.mask(scenario=NO_SCENARIO)


def _on_levels(result: StudyResult, network: Network, guessed: set[str]) -> Affected:
    """The findings at nodes with a guessed level, and of the conduits and works next to them."""
    nodes, links = network.nodes, network.links
    regulated = _regulated(network, guessed)
    ends = guessed | regulated
    touching = set(links.index[links["from_node"].isin(ends) | links["to_node"].isin(ends)])
    mask = result.records.mask
    affected = mask(element_type="conduit", element_id=touching)
    types = nodes.loc[nodes.index.isin(ends), "type"]
    for kind in set(types):
        affected |= mask(element_type=kind, element_id=set(types.index[types == kind]))
    for work in (each for each in result.calculations if touching & {*each.on_links}):
        affected |= mask(element_type=work.kind, element_id=partial(_is_part_of, work.element_id))
    return affected


def _is_part_of(work: str, element: str) -> bool:
    return work in (element, element.partition("/")[0])


def _regulated(network: Network, guessed: set[str]) -> set[str]:
    """The nodes whose head is set by a valve whose pressure setting is at a guessed level."""
    nodes, links = network.nodes, network.links
    if "valve" not in links:
        return set()
    reducing = links["valve"] == "prv"
    held = {*links.loc[reducing, "to_node"], *links.loc[links["valve"] == "psv", "from_node"]}
    ends = (nodes.index.get_indexer(links.loc[~reducing, end]) for end in ("from_node", "to_node"))
    zones = pd.Series(components(len(nodes), *ends), nodes.index)
    return set(zones.index[zones.isin(zones[list(held & guessed)])])


def _withhold(result: StudyResult, affected: Affected, note: Text) -> None:
    """Turn passes into not evaluated: in the findings, and in the tables that repeat them."""
    records = result.records
    passed = affected & records.mask(status=Status.PASS)
    before = records[passed]
    records.assign(passed | (affected & records.mask(note="")), note=note)
    records.assign(passed, status=Status.NOT_EVALUATED, margin=None)
    for name, (rules, column) in _CASE_TABLES.items():
        if (table := result.tables.get(name)) is not None and "status" in table:
            own = before.where(rule=[r for r in before.distinct("rule") if r.startswith(rules)])
            withheld = {(finding.scenario, finding.element_id) for finding in own}
            cases = pd.MultiIndex.from_frame(table.reset_index()[["scenario", column]])
            rows = cases.isin(withheld) & (table["status"] == Status.PASS)
            table.loc[rows, ["status", "note"]] = Status.NOT_EVALUATED.value, note


_of_drawing = partial(Problem, rule="layers.drawing", status=Status.FAIL)

PROBLEMS = {
    "island": Problem(Text("disconnected elements, left out")),
    "no_shape": Problem(Text("links with no shape, left out")),
    "missing_level": Problem(
        Text("nodes with no level"),
        affects=_on_levels,
        reason=Text("it depends on a level that is not known"),
    ),
    "missing_height": Problem(
        Text("junctions with a building of unknown height"),
        affects=_on_heights,
        reason=Text("it serves a building whose height is not known"),
    ),
    LOST_LOAD: Problem(affects=_simulated),
    NOT_CARRIED: Problem(status=Status.INCONCLUSIVE, warns=True),
    "gap": _of_drawing(Text("gaps")),
    "duplicate": _of_drawing(Text("duplicates")),
    "direction": _of_drawing(Text("pumps and valves whose direction is uncertain")),
    "length": _of_drawing(Text("pipes whose length is not as drawn")),
    "slope": _of_drawing(Text("conduits whose slope is not used")),
    "overlap": _of_drawing(Text("census sections that overlap")),
    "distant": _of_drawing(Text("features far from the network")),
}
"""Every kind of problem, by its name in ``repairs.csv``."""
