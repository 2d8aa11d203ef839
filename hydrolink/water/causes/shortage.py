"""Why junctions are cut off or have low pressure, and why tanks empty."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.labels import group_rows
from hydrolink.core.numerics.graph import components
from hydrolink.core.text import Text
from hydrolink.study.causes.evidence import Claim, Evidence, figure, numbers
from hydrolink.study.causes.fault import Fault
from hydrolink.water.causes import faults
from hydrolink.water.causes.layout import Layout
from hydrolink.water.causes.levels import low_source
from hydrolink.water.causes.supply import Supply
from hydrolink.water.causes.suspects import closure, closure_strength, suspects
from hydrolink.water.causes.tanks import Drains

TANKS = ("water.tank_empty", "water.tank_recovery")
FAST = "water.velocity_max"
RULES = ("water.disconnected", "water.undelivered", *faults.LOW_PRESSURE, *TANKS, FAST)

_MIN_SHARE = 0.3
"""A fault explains a junction's low pressure if it causes at least this share of the deficit."""
_ASSUMED_DEFICIT_M = 5.0


class _Assignment:
    """The number of the fault that explains each node and each link; -1 if there is none."""

    def __init__(self, layout: Layout) -> None:
        self.faults: list[Fault] = []
        self.of_node = np.full(len(layout.is_junction), -1)
        self.of_link = np.full(len(layout.is_pipe), -1)
        self._numbers: dict[tuple[str, str], int] = {}

    def number(self, fault: Fault) -> int:
        """The number of a fault. If it is found twice, its first description is kept."""
        key = fault.kind, fault.element.element_id
        if key not in self._numbers:
            self._numbers[key] = len(self.faults)
            self.faults.append(fault)
        return self._numbers[key]

    def known(self, fault: Fault) -> bool:
        return (fault.kind, fault.element.element_id) in self._numbers


def shortages(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """Trace each junction to its source, in the stored state in which its head is lowest.

    A fault on that path also explains the pipes that it overloads and the tanks that it empties.
    """
    fast = findings.mask(rule=FAST)
    if fast.all() or not (evidence.scenario and evidence.scenario.states):
        return
    layout, states = evidence.shared(Layout), list(evidence.scenario.states.values())
    nodes = np.where(fast, -1, evidence.nodes_of(findings))
    deficit = np.zeros(len(layout.is_junction))
    deficit[nodes[~fast]] = _ASSUMED_DEFICIT_M
    low = findings.mask(rule=faults.LOW_PRESSURE)
    deficit[nodes[low]] = 0
    np.fmax.at(deficit, nodes[low], -findings.codes("margin")[low])
    short = np.unique(nodes[~fast & layout.is_junction[nodes]])
    lowest = np.nan_to_num([state["head_m"][short] for state in states], nan=-np.inf).argmin(axis=0)
    assignment = _Assignment(layout)
    for number in np.unique(lowest):
        supply, own = Supply(layout, states[number]), short[lowest == number]
        _assign_closures(supply, own[supply.cut_off[own]], assignment)
        if len(own := own[~supply.cut_off[own]]):
            _assign_suspects(supply, own, deficit[own], assignment)
        if len(own := own[assignment.of_node[own] < 0]):
            _assign_paths(supply, own, deficit[own], assignment)
    _assign_tanks(layout, np.unique(nodes[findings.mask(rule=TANKS)]), assignment)
    assigned = np.where(
        fast, assignment.of_link[evidence.links_of(findings)], assignment.of_node[nodes]
    )
    for number, which in group_rows(assigned):
        if number >= 0:
            yield faults.claim(assignment.faults[number], findings, which)


def _assign_closures(supply: Supply, nodes: np.ndarray, assignment: _Assignment) -> None:
    """Explain each disconnected part by one of the closed links around it."""
    if not len(nodes):
        return
    layout, cut_off = supply.layout, supply.cut_off
    starts, ends = layout.starts, layout.ends
    inside = cut_off[starts] & cut_off[ends]
    part = components(len(cut_off), starts[inside], ends[inside])
    around = np.flatnonzero((cut_off[starts] != cut_off[ends]) & supply.closed)
    strength = closure_strength(supply)
    outer = np.where(cut_off[starts[around]], ends[around], starts[around])
    order = np.lexsort((-supply.head_m[outer], -strength[around]))
    around = around[order]
    parts = part[starts[around] + ends[around] - outer[order]]
    links_around = {label: around[places] for label, places in group_rows(parts)}
    for label, places in group_rows(part[nodes]):
        if label in links_around:
            found = [closure(supply, n, strength[n]) for n in links_around[label][:4].tolist()]
            fault = found[0]._replace(suspects=[each.element for each in found[1:]])
        else:
            node = layout.evidence.node(nodes[places[0]])
            text = Text("No link joins junction {id} to a source", id=node.element_id)
            fault = Fault("unconnected", node, text)
        assignment.of_node[nodes[places]] = assignment.number(fault)


def _assign_suspects(
    supply: Supply, nodes: np.ndarray, deficit_m: np.ndarray, assignment: _Assignment
) -> None:
    """Explain each junction by the unusual element with the largest effect on its head."""
    if not (found := list(suspects(supply))):
        return
    gains = np.array([each.gain_m[nodes] for each in found])
    strengths = np.array([[each.fault.strength] for each in found])
    scores = np.where(gains >= _MIN_SHARE * deficit_m, gains * 2**strengths, 0)
    for place, own in group_rows(np.where(scores.any(axis=0), scores.argmax(axis=0), -1)):
        if place >= 0:
            fault, _, overloaded = found[place]
            rivals = [found[n].fault.element for n in np.flatnonzero(scores[:, own].any(axis=1))]
            number = assignment.number(fault._replace(suspects=[*rivals, *fault.suspects]))
            assignment.of_node[nodes[own]] = number
            assignment.of_link[overloaded[assignment.of_link[overloaded] < 0]] = number


def _assign_paths(
    supply: Supply, nodes: np.ndarray, deficit_m: np.ndarray, assignment: _Assignment
) -> None:
    """With no unusual element, the cause is the steepest loss on the path, or the source's head."""
    layout, trees, feed = supply.layout, supply.trees, supply.feed
    lost = trees.total(supply.loss_m)[nodes]
    lengths = np.fmax(layout.length_m[feed], 1)
    steepest = trees.best(supply.loss_m * np.sqrt(supply.loss_m / lengths) * (feed >= 0))[nodes]
    by_losses = (2 * lost >= deficit_m) & (feed[steepest] >= 0) & (supply.loss_m[steepest] > 0)
    sources = trees.best(trees.is_root | (layout.is_pump[feed] & (feed >= 0)))[nodes]
    # A reducing valve is the cause if it could make up the deficit, and that pipe alone could not.
    spare_m = np.append(supply.drop_m * supply.reduces, 0)[feed[sources]]
    too_low = (spare_m >= deficit_m) & (supply.loss_m[steepest] < deficit_m)
    by_losses &= ~np.isin(sources, sources[too_low])
    for node, places in group_rows(steepest[by_losses]):
        own, link = nodes[by_losses][places], int(feed[node])
        fault = faults.head_loss(layout, link, supply.loss_m[node], supply.flow_l_s[link])
        path = trees.path(own[deficit_m[by_losses][places].argmax()])
        path = path[(feed[path] >= 0) & (supply.loss_m[path] > 0)]
        others = map(layout.evidence.link, feed[path[np.argsort(-supply.loss_m[path])[:6]]])
        total_m = lost[by_losses][places].max()
        text = Text(
            "{text}, of {lost:,.12g} m lost from the source",
            text=fault.text,
            lost=figure(total_m),
        )
        text = text if supply.loss_m[node] < 0.95 * total_m else fault.text
        number = assignment.number(fault._replace(text=text, suspects=list(others)))
        assignment.of_node[own] = assignment.of_link[link] = number
    rest, rest_deficit = nodes[~by_losses], deficit_m[~by_losses]
    for source, places in group_rows(sources[~by_losses]):
        worst = places[rest_deficit[places].argmax()]
        fault = low_source(supply, source, int(rest[worst]), rest_deficit[worst])
        assignment.of_node[rest[places]] = assignment.number(fault)


def _assign_tanks(layout: Layout, tanks: np.ndarray, assignment: _Assignment) -> None:
    """The fault that empties a tank also explains all the effects of the empty tank."""
    if not len(tanks):
        return
    nodes, drains = layout.evidence.nodes, Drains(layout)
    empties = numbers(nodes, "pressure_min_m") < numbers(nodes, "level_low_m") + 0.02
    for tank in tanks.tolist():
        own = faults.falling_tank(layout, tank)
        deeper = drains.of(tank)
        assignment.of_node[tank] = number = assignment.number(own)
        if deeper and (empties[tank] or assignment.known(deeper)):
            further = assignment.number(deeper._replace(suspects=[own.element]))
            for assigned in assignment.of_node, assignment.of_link:
                assigned[assigned == number] = further
