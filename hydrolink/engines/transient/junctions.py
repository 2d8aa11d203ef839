"""The heads at the nodes at the end of a step. Compiled.

Where links join nodes, or devices stand, continuity is the gradient of a convex function of the
heads. Newton's method with a line search therefore finds the root, whichever check valves, air
valves and cavities open or close on the way.
"""

from __future__ import annotations

import math
from typing import Any

import numpy as np

from hydrolink.engines.transient.laws import compiled, device_flow, link_flow

CAVITY_CONDUCTANCE = 1e3
"""m²/s: how fast a cavity grows for each metre that its node is below the vapour head."""

_LAMINAR_M = 1e-3
"""Under this pressure an orifice is linear, as a root has no derivative at zero."""

_BALANCED = 1e-11
_HEAD_ROUNDING = 2e-12
_DELTA_M = 1e-7
_QUICK_EVALUATIONS, _EVALUATIONS = 8, 3000


@compiled
def solve_single_node(node: Any, step: float) -> None:
    """Balance a node that has only pipes and a demand."""
    head = node.supply / node.admittance
    node.cavity = max(node.vapour_head - head, 0.0) * node.admittance * step
    if node.orifice > 0 and head > node.level:
        half = node.orifice / (2 * node.admittance)
        root = (head - node.level) / (half + math.sqrt(half * half + head - node.level))
        head = node.level + root * root
    node.head = max(head, node.vapour_head)


@compiled
def solve_group(
    group: Any,
    nodes: np.ndarray,
    links: np.ndarray,
    devices: np.ndarray,
    entries: np.ndarray,
    fills: np.ndarray,
    table: np.ndarray,
    step: float,
) -> bool:
    """Balance a group of nodes. False if that fails.

    ``rate`` is how fast the convex function falls along a Newton step: zero at its minimum.
    If the whole step goes well past that point, false position and bisection take turns to find it:
    roughly at first, and then closely, as rough steps can go back and forth over a kink for ever.
    """
    at = low = high = start_rate = low_rate = high_rate = 0.0
    for evaluation in range(_EVALUATIONS):
        _evaluate(group, nodes, links, devices, entries, table, step)
        rate, balanced, stalled = 0.0, evaluation > 0, evaluation > 10 * _QUICK_EVALUATIONS
        for number in range(group.first_node, group.last_node):
            node = nodes[number]
            rate += node.residual * node.change
            stalled &= abs(node.change) < _DELTA_M  # Its derivative is no finer than that.
            if not abs(node.residual) < _BALANCED + _HEAD_ROUNDING * (node.slope + node.diagonal):
                balanced = False
        if balanced or stalled:
            return True
        near = start_rate * (0.3 if evaluation < _QUICK_EVALUATIONS else 1e-4)
        searching = rate < -near or (at < 1 and rate > near)
        if evaluation > 0 and searching and high - low > 1e-12:
            if rate < 0:
                high, high_rate = at, rate
            else:
                low, low_rate = at, rate
            share = low_rate / (low_rate - high_rate) if evaluation % 2 else 0.5
            move = low + share * (high - low) - at
            at += move
        else:
            start_rate = low_rate = _eliminate(group, nodes, entries, fills)
            low, high, at, move = 0.0, 1.0, 1.0, 1.0
        for number in range(group.first_node, group.last_node):
            nodes[number].head += move * nodes[number].change
    return False


@compiled
def _evaluate(
    group: Any,
    nodes: np.ndarray,
    links: np.ndarray,
    devices: np.ndarray,
    entries: np.ndarray,
    table: np.ndarray,
    step: float,
) -> None:
    """Each node's net inflow, and its derivatives: the node's own slope, and links' weights."""
    for number in range(group.first_node, group.last_node):
        node = nodes[number]
        node.residual = node.supply - node.admittance * node.head
        node.slope, node.diagonal = node.admittance, 0.0
        if node.head < node.vapour_head:
            node.residual += CAVITY_CONDUCTANCE * (node.vapour_head - node.head)
            node.slope += CAVITY_CONDUCTANCE
        elif node.orifice > 0 and node.head > node.level:
            pressure = node.head - node.level
            conductance = node.orifice / math.sqrt(max(pressure, _LAMINAR_M))
            node.residual -= conductance * pressure
            node.slope += conductance / 2 if pressure > _LAMINAR_M else conductance
        for entry in range(node.first_entry, node.last_entry):
            entries[entry].weight = 0.0
    for number in range(group.first_device, group.last_device):
        device = devices[number]
        node = nodes[device.node]
        flow = device_flow(device, node.head, step)
        node.residual += flow
        node.slope += abs(flow - device_flow(device, node.head + _DELTA_M, step)) / _DELTA_M
    for number in range(group.first_link, group.last_link):
        link = links[number]
        start, end = nodes[link.start], nodes[link.end]
        link.trial, slope = link_flow(link, table, start.head - end.head)
        start.residual -= link.trial
        end.residual += link.trial
        if link.entry < 0:
            start.slope += slope
            end.slope += slope
        else:
            entries[link.entry].weight += slope
            start.diagonal += slope
            end.diagonal += slope


@compiled
def _eliminate(group: Any, nodes: np.ndarray, entries: np.ndarray, fills: np.ndarray) -> float:
    """Find each node's Newton ``change``, and return the initial ``rate`` along it.

    This form of Gaussian elimination has no subtraction, so it loses no precision.
    """
    rate = 0.0
    for number in range(group.first_node, group.last_node):
        node = nodes[number]
        node.diagonal = node.slope
        for entry in range(node.first_entry, node.last_entry):
            node.diagonal += entries[entry].weight
        rate += node.residual * node.residual / node.diagonal
        for entry in range(node.first_entry, node.last_entry):
            other, share = nodes[entries[entry].node], entries[entry].weight / node.diagonal
            other.slope += share * node.slope
            other.residual += share * node.residual
        for index in range(node.first_fill, node.last_fill):
            fill = fills[index]
            added = entries[fill.one].weight * entries[fill.other].weight / node.diagonal
            entries[fill.target].weight += added
    for number in range(group.last_node - 1, group.first_node - 1, -1):
        node = nodes[number]
        for entry in range(node.first_entry, node.last_entry):
            node.residual += entries[entry].weight * nodes[entries[entry].node].change
        node.change = node.residual / node.diagonal
    return rate
