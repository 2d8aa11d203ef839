"""Remedies that raise or lower the head of a whole zone: valves and pumps, old and new."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.remedy.case import Case
from hydrolink.analyses.remedy.keys import WaterRemedyKeys
from hydrolink.analyses.remedy.steps import Step
from hydrolink.analyses.remedy.water.hydraulics import Hydraulics
from hydrolink.core.causes import Element
from hydrolink.core.numerics.graph import components, shortest_path_tree
from hydrolink.core.text import Text

_LOW = ("water.pressure_min", "water.pressure_negative", "water.undelivered", "water.disconnected")
_SPARE_M = 0.5
_MAX_LIFT_M = 100
_SHUTOFF = 4 / 3
"""The head of a one-point pump curve at no flow, over that at its duty."""
_MAX_CANDIDATES = 2


def _failing(case: Case, *rules: str) -> np.ndarray:
    return np.asarray(case.network.nodes.index.isin(case.failing(*rules)))


def _round_up(value: float) -> float:
    return math.ceil(10 * value) / 10


def open_valves_and_pumps(case: Case) -> None:
    """Open a valve that is closed or throttles, or run a pump that never does.

    A flow valve that stands for a demand is left alone.
    """
    for name in case.named("valve", "pump")[:_MAX_CANDIDATES]:
        water = case.shared(Hydraulics)
        at = water.links.index.get_loc(name)
        kind, valve = water.links.loc[name, ["type", "valve"]]
        idle, asked = not water.flow_l_s[at], water.by_scenario("links", "flow_set_l_s")[:, at]
        if kind == "pump" and idle:
            words = Text("keep pump {id} running", id=name)
        elif kind == "valve" and valve != "prv" and not (asked > 0).any():
            words = Text("open valve {id} fully", id=name)
        else:
            continue
        case.attempt(Step("links", Element(kind, name), {"status": "open"}, words))


def change_valve_settings(case: Case) -> None:
    """Raise or lower the reducing valves that feed the zone of the failing junctions."""
    if not (case.network.links["valve"] == "prv").any():
        return
    water = case.shared(Hydraulics)
    is_valve = (water.links["valve"] == "prv").to_numpy()
    inner = ~is_valve & (water.links["type"] != "pump").to_numpy()
    label = components(len(water.nodes), water.starts[inner], water.ends[inner])
    low, high = _failing(case, *_LOW), _failing(case, "water.pressure_max")
    ground, top = water.ground, np.fmax.reduce(water.high)

    def step(valve: int | np.integer, head: float) -> Step:
        name, pressure = (
            water.links.index[valve],
            max(_round_up(head - ground[water.ends[valve]]), 0),
        )
        words = Text("set valve {id} to {pressure:g} m", id=name, pressure=pressure)
        return Step("links", Element("valve", name), {"pressure_m": pressure}, words)

    for zone in (label == each for each in np.unique(label[low | high])):
        valves = np.flatnonzero(is_valve & zone[water.ends])
        outlets = water.ends[valves]
        if (zone & high).any():
            drop = min(
                _SPARE_M - water.can_rise[zone & high].min(), water.can_fall[zone].min() - _SPARE_M
            )
            if drop > -water.can_rise[zone & high].max():
                feeding = valves[water.flow_l_s[valves] > 0]
                case.attempt(*(step(v, top[water.ends[v]] - drop) for v in feeding.tolist()))
        if (zone & low).any():
            deficit = -water.can_fall[zone & low].min()
            heads = water.lowest[outlets] + max(deficit, 0) + _SPARE_M
            # A zone that is cut off has no head to start from.
            dry = water.min_head[:, zone].max() + 10
            for valve, head in list(zip(valves, np.nan_to_num(heads, nan=dry), strict=True))[:3]:
                if (
                    head <= top[water.starts[valve]]
                    and deficit <= water.can_rise[zone].clip(0).min()
                ):
                    case.attempt(step(valve, head))


class _Feed(NamedTuple):
    """A pipe that is the only way from the sources into a ``zone``."""

    pipe: int
    inlet: int
    outlet: int
    zone: np.ndarray


_Candidate = tuple[int, _Feed, float]
"""The number of junctions that a new device should clear, where it goes, and its head."""


def _most_promising(candidates: list[_Candidate]) -> list[_Candidate]:
    return sorted(candidates, key=lambda each: -each[0])[:_MAX_CANDIDATES]


def _feeds(case: Case, water: Hydraulics, node: int) -> Iterator[_Feed]:
    """The feeds on the way from the sources to a node, the nearest to the node first."""
    used = np.flatnonzero((water.flow_l_s > 0) | _is_idle_branch(water))
    starts, ends, count = water.starts[used], water.ends[used], len(water.nodes)
    sources = np.flatnonzero(water.nodes["type"] != "junction")
    tree = shortest_path_tree(count, starts, ends, np.ones(len(used)), sources)
    way, path = [node], []
    while tree[way[-1]] >= 0:
        path.append(link := tree[way[-1]])
        way.append(starts[link] + ends[link] - way[-1])
    label = components(count, np.delete(starts, path), np.delete(ends, path))
    # Without the path, the network falls into parts. Each part touches the path from its nearest
    # to its farthest node, and no link between those two is the only way in.
    nearest, farthest = np.full(count, len(way)), np.full(count, -1)
    np.minimum.at(nearest, label[way], np.arange(len(way)))
    np.maximum.at(farthest, label[way], np.arange(len(way)))
    farthest[label[sources]] = len(way)
    reach = np.maximum.accumulate(farthest[label[way]])
    for at, link in enumerate(used[path]):
        name = water.links.index[link]
        if reach[at] == at and water.links.at[name, "type"] == "pipe" and name not in case.locked:
            yield _Feed(link, way[at + 1], way[at], nearest[label] <= at)


def _is_idle_branch(water: Hydraulics) -> np.ndarray:
    """The links with no head loss, which are open even if they have no flow."""
    return np.asarray(water.by_scenario("links", "loss_max_m").max(axis=0) < 1e-3)


def add_reducing_valve(case: Case) -> None:
    """Lower the head of a zone whose pressure is too high or varies too much."""
    high, swings = _failing(case, "water.pressure_max"), _failing(case, "water.pressure_swing")
    if not (failing := high | swings).any():
        return
    assert isinstance(case.keys, WaterRemedyKeys)
    water = case.shared(Hydraulics)
    lowest, max_head = water.lowest, np.where(high, water.max_head.min(axis=0), np.inf)
    swing = np.min([load.swing for load in water.loads], axis=0)
    pressure_m = np.nan_to_num(water.high.max(axis=0) - water.ground)
    worst = np.where(failing, pressure_m, -np.inf).argmax()
    candidates: list[_Candidate] = []
    for feed in _feeds(case, water, int(worst)):
        losses = water.low[:, [feed.outlet]] - water.low
        needed = (
            np.nan_to_num((water.min_head + losses)[:, feed.zone], nan=-np.inf).max() + _SPARE_M
        )
        steady = np.where(
            swings & (lowest[feed.outlet] - lowest < swing), lowest[feed.outlet], np.inf
        )
        allowed = np.minimum(max_head - _SPARE_M, steady)[feed.zone & failing]
        if len(allowed := allowed[(allowed >= needed) & np.isfinite(allowed)]):
            candidates.append((len(allowed), feed, allowed.min()))
    for _, feed, head in _most_promising(candidates):
        pipe, node = water.links.index[feed.pipe], water.nodes.index[feed.outlet]
        pressure = max(-_round_up(water.nodes.at[node, "elevation_m"] - head), 0)
        words = Text(
            "add a reducing valve to pipe {id}, set to {pressure:g} m at {node}",
            id=pipe,
            pressure=pressure,
            node=node,
        )
        values = {"reducing_valve": {"feeds": node, "pressure_m": pressure}}
        case.attempt(Step("links", Element("pipe", pipe), values, words, case.keys.valve_cost_eur))


def add_booster(case: Case) -> None:
    """Raise the head of a zone whose pressure is too low."""
    if not (failing := _failing(case, *_LOW)).any():
        return
    assert isinstance(case.keys, WaterRemedyKeys)
    water = case.shared(Hydraulics)
    candidates: list[_Candidate] = []
    suction = water.lowest - water.ground
    for feed in _feeds(case, water, int(np.where(failing, water.can_fall, np.inf).argmin())):
        lifts = _SPARE_M - water.can_fall[feed.zone & failing]
        max_lift = min(water.can_rise[feed.zone].min() / _SHUTOFF, _MAX_LIFT_M)
        lifts = lifts[(lifts > 0) & (lifts <= max_lift)]
        if len(lifts) and suction[feed.inlet] > -1e-3 and water.flow_l_s[feed.pipe] > 0:
            candidates.append((len(lifts), feed, _round_up(lifts.max())))
    for _, feed, head in _most_promising(candidates):
        pipe, node = water.links.index[feed.pipe], water.nodes.index[feed.outlet]
        flow = _round_up(water.flow_l_s[feed.pipe])
        words = Text(
            "add a booster of {flow:g} l/s and {head:g} m to pipe {id}, towards {node}",
            id=pipe,
            flow=flow,
            head=head,
            node=node,
        )
        values = {"booster": {"feeds": node, "flow_l_s": flow, "head_m": head}}
        case.attempt(
            Step("links", Element("pipe", pipe), values, words, case.keys.booster_cost_eur)
        )
