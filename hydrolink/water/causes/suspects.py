"""The unusual elements at one time, and the head that is lost because of each."""

from __future__ import annotations

from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydrolink.engines.epanet.codes import State
from hydrolink.study.causes.evidence import numbers
from hydrolink.study.causes.fault import Fault
from hydrolink.water.causes import faults
from hydrolink.water.causes.supply import Supply

ALWAYS_CLOSED = 3.0
_EMPTY_TANK = 1.5
_MAX_LINKS = 6
_MAX_DEMANDS = 4
_MIN_GAIN_M = 0.5


class Suspect(NamedTuple):
    """A fault, the head that each node would gain without it, and the links that it overloads."""

    fault: Fault
    gain_m: np.ndarray
    overloaded: np.ndarray


def suspects(supply: Supply) -> Iterator[Suspect]:
    """Narrow pipes, throttling valves, closed links, empty tanks and large demands."""
    layout, trees = supply.layout, supply.trees
    throttles = ~layout.is_pipe & ~layout.is_pump & (layout.valve != "prv")
    strength = np.where(layout.narrowness >= faults.NARROW, layout.narrowness, 1.0 * throttles)
    strength = np.where(supply.closed, closure_strength(supply) * ~layout.is_pump, strength)
    # A closed link between two pressure zones explains only the head lost on the other path.
    lost = trees.total(supply.loss_m)
    gain = np.minimum(supply.drop_m, lost[supply.lower])
    score = np.where(gain > _MIN_GAIN_M, strength * gain, 0)
    for link in np.argsort(-score)[:_MAX_LINKS].tolist():
        if not score[link] > 0:
            break
        if supply.closed[link]:
            fault = closure(supply, link, strength[link])
        else:
            fault = faults.head_loss(layout, link, supply.drop_m[link], supply.flow_l_s[link])
        path = trees.path(supply.lower[link])
        losses = supply.loss_m[path]
        yield _suspect(
            supply, fault, path, np.clip(gain[link] - losses.cumsum() + losses, 0, losses)
        )
    score = np.where(layout.demand_excess > 0, 2**layout.demand_excess * lost, 0)
    for node in np.argsort(-score)[:_MAX_DEMANDS].tolist():
        if not score[node] > 0:
            break
        path = trees.path(node)
        flows = np.maximum(supply.flow_l_s[supply.feed[path]], 1e-9)
        rest = np.clip(1 - supply.demand_l_s[node] / flows, 0, 1)
        regained = supply.loss_m[path] * (1 - rest**2)
        if regained.sum() > _MIN_GAIN_M:
            yield _suspect(supply, faults.large_demand(layout, node), path, regained)


def closure_strength(supply: Supply) -> np.ndarray:
    """For each link, if it is closed, how much that looks like a fault."""
    layout = supply.layout
    by_itself = (layout.valve == "check") | (layout.valve == "prv")
    return np.select(
        [_held_by_empty_tank(supply), layout.is_pump, by_itself, layout.never_flows],
        [_EMPTY_TANK, 0.7, 0.0, ALWAYS_CLOSED],
        1.0,
    )


def closure(supply: Supply, link: int, strength: float) -> Fault:
    """A closed link, or the empty tank that holds it closed."""
    layout = supply.layout
    if strength == _EMPTY_TANK:
        start, end = layout.starts[link], layout.ends[link]
        return faults.falling_tank(layout, start if layout.is_tank[start] else end)
    return faults.closed_link(layout, link, strength, supply.drop_m[link])


def _held_by_empty_tank(supply: Supply) -> np.ndarray:
    layout = supply.layout
    floor = layout.elevation_m + numbers(layout.evidence.nodes, "level_low_m")
    empty = supply.head_m < floor + 0.02
    return np.asarray(
        (supply.state == State.HELD_CLOSED) & (empty[layout.starts] | empty[layout.ends])
    )


def _suspect(supply: Supply, fault: Fault, path: np.ndarray, regained_m: np.ndarray) -> Suspect:
    links = supply.feed[path]
    overloaded = links[(regained_m > 0.5 * supply.loss_m[path]) & (links >= 0)]
    if not fault.suspects:
        worst = links[np.argsort(-regained_m)[:3]]
        others = [supply.layout.evidence.link(each) for each in worst if each in overloaded]
        fault = fault._replace(suspects=others)
    return Suspect(fault, supply.relief(path[0], path, regained_m), overloaded)
