"""Laying a gravity sewer from upstream, in uniform flow: diameters, slopes and drops.

Each conduit is as shallow as its cover and the conduits upstream allow, with crowns matched. It is
made steeper for self-cleansing only if the conduits downstream do not become too deep.
"""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Callable, Mapping, Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.sewer_sizing import part_full
from hydrolink.formulas.friction import Values

_MM = 1000
_RESERVES_M = 0.01, 0.1, 0.3, 1


class Need(NamedTuple):
    """One scenario's load and limits for a conduit.

    ``flow`` gives m³/s for a time of concentration in minutes. ``filling`` is the maximum share of
    the diameter.
    """

    flow: Callable[[float], float]
    strickler: float
    filling: float
    max_velocity: float
    min_velocity: float


class End(NamedTuple):
    """A conduit's end. ``floor`` is the node's invert and ``invert`` its own, if they are given."""

    node: str
    ground: float
    floor: float | None
    invert: float | None


class Reach(NamedTuple):
    """A conduit to lay. ``diameters`` are its choices in m, narrowest first.

    It may be ``narrower`` than those above it only where part of their flow goes another way.
    """

    id: str
    start: End
    end: End
    length: float
    diameters: np.ndarray
    is_unsized: bool
    narrower: bool
    needs: Sequence[Need] = ()


class Rules(NamedTuple):
    """Limits in m and m/m. ``cleansing_slope`` is the maximum slope to dig for self-cleansing."""

    cover: float
    depth: float
    min_slope: float
    max_slope: float
    cleansing_slope: float
    entry_minutes: float


class Laid(NamedTuple):
    """A conduit as laid, at its maximum flow. ``top`` and ``bottom`` are its inverts.

    ``depths`` are the water depths for each need. ``drop`` is how far it starts below matched
    crowns. ``step`` is the part of that which keeps its water level below the level upstream.
    ``to_cleanse`` is the slope at which it would be self-cleansing, and ``to_carry`` the minimum
    slope for its flows.
    """

    depths: list[float]
    inner_diameter: float
    top: float
    bottom: float
    slope: float
    step: float
    drop: float
    minutes: float
    flow: float
    filling: float
    velocity: float
    to_carry: float
    to_cleanse: float

    @property
    def diameter_mm(self) -> float:
        """The inner diameter, rounded as the keys of the offers are."""
        return round(1000 * self.inner_diameter, 6)


def lay(reaches: Sequence[Reach], rules: Rules) -> dict[str, Laid]:
    """Lay reaches that are listed from upstream."""
    shallowest = _lay_all(reaches, rules, {})
    # A steeper conduit has less water depth, which changes the steps downstream. So some depth
    # is kept in reserve, and more if that is not enough.
    for reserve in _RESERVES_M:
        laid = _lay_all(reaches, rules, _cleansing_slopes(reaches, rules, shallowest, reserve))
        if all(_no_worse(r, rules, laid[r.id], shallowest[r.id]) for r in reaches):
            return laid
    return shallowest


def _no_worse(reach: Reach, rules: Rules, one: Laid, before: Laid) -> bool:
    """Whether a conduit has become neither too deep, nor too flat because of a given level."""
    return (
        one.top >= min(reach.start.ground - rules.depth, before.top)
        and one.bottom >= min(reach.end.ground - rules.depth, before.bottom)
        and one.slope >= min(rules.min_slope, before.slope) - 1e-9
    )


def _lay_all(
    reaches: Sequence[Reach], rules: Rules, slopes: Mapping[str, float]
) -> dict[str, Laid]:
    laid: dict[str, Laid] = {}
    arriving: dict[str, list[Laid]] = defaultdict(list)
    minutes: dict[str, float] = defaultdict(lambda: rules.entry_minutes)
    for reach in reaches:
        start, end = reach.start.node, reach.end.node
        wanted = slopes.get(reach.id, rules.min_slope)
        one = laid[reach.id] = _lay_one(reach, rules, arriving[start], minutes[start], wanted)
        arriving[end].append(one)
        travel = reach.length / one.velocity / 60 if one.velocity else 0
        minutes[end] = max(minutes[end], minutes[start] + travel)
    return laid


def _cleansing_slopes(
    reaches: Sequence[Reach], rules: Rules, shallowest: Mapping[str, Laid], reserve: float
) -> dict[str, float]:
    """The self-cleansing slopes that the maximum depth allows, downstream conduits first."""
    lowest_crown: dict[str, float] = defaultdict(lambda: -math.inf)
    slopes = {}
    for reach in reversed(reaches):
        one, end = shallowest[reach.id], reach.end
        floors = [level for level in (end.invert, end.floor) if level is not None]
        floors += [end.ground - rules.depth] * math.isfinite(end.ground)
        lowest = max(max(floors) + reserve, lowest_crown[end.node] - one.inner_diameter)
        slope = max(min(one.slope, rules.min_slope), one.to_carry)
        reachable = one.top - one.to_cleanse * reach.length >= min(lowest, one.bottom)
        if reachable and slope < one.to_cleanse <= max(rules.cleansing_slope, one.slope):
            slope = slopes[reach.id] = one.to_cleanse
        if reach.start.floor is None:
            lowest_crown[reach.start.node] = (
                lowest + slope * reach.length + one.inner_diameter + one.step
            )
    return slopes


def _lay_one(reach: Reach, rules: Rules, above: list[Laid], minutes: float, wanted: float) -> Laid:
    """The narrowest choice that carries its flows at the slope that the ground gives it."""
    diameters = reach.diameters
    if above and not reach.narrower:
        widest_above = max(each.inner_diameter for each in above)
        diameters = diameters[diameters >= min(widest_above, diameters[-1]) - 1e-9]
    flows = [need.flow(minutes) for need in reach.needs]
    to_carry, to_cleanse = np.zeros((2, len(diameters)))
    steepest = np.full(len(diameters), rules.max_slope)
    for need, flow in zip(reach.needs, flows, strict=True):
        pipe = flow, diameters, need.strickler
        to_carry = np.maximum(to_carry, part_full.slope_for_filling(*pipe, need.filling))
        to_cleanse = np.maximum(to_cleanse, part_full.slope_for_velocity(*pipe, need.min_velocity))
        steepest = np.minimum(steepest, part_full.slope_for_velocity(*pipe, need.max_velocity))
    # Only the widest choice is made steeper to carry its flow; for the others, a wider is taken.
    aim = np.where(diameters < diameters[-1], wanted, np.maximum(wanted, to_carry))
    aim = np.maximum(np.minimum(aim, steepest), rules.min_slope)
    slopes = aim, np.maximum(steepest, aim)
    crown = min((each.bottom + each.inner_diameter for each in above), default=math.inf)
    matched = np.minimum(crown - diameters, min((each.bottom for each in above), default=math.inf))
    top, bottom = _levels(reach, rules, diameters, matched, *slopes)
    # Its water level must not be above that of a conduit that feeds it, or it causes backwater.
    depths = _depths(reach, flows, diameters, (top - bottom) / reach.length)
    highest = matched
    for each in above:
        for theirs, own in zip(each.depths, depths, strict=True):
            highest = np.minimum(highest, each.bottom + theirs - own if theirs else math.inf)
    top, bottom = _levels(reach, rules, diameters, highest, *slopes)
    slope = (top - bottom) / reach.length
    fits = (to_carry <= np.minimum(slope, steepest)) & (slope >= min(rules.min_slope, slope[0]))
    # Where the given levels leave no fall, a wider pipe does not help. The checks report it.
    at = int((fits if fits.any() else to_carry <= aim).argmax())
    filling = velocity = flow = 0.0
    if any(flows):
        flow, need = max(zip(flows, reach.needs, strict=True), key=lambda each: each[0])
        filling, velocity = part_full.uniform(flow, diameters[at], need.strickler, slope[at])
    falls = (max(matched[at] - level[at], 0) if above else 0 for level in (highest, top))
    figures = (
        diameters[at],
        top[at],
        bottom[at],
        slope[at],
        *falls,
        minutes,
        flow,
        filling,
        velocity,
    )
    needed = to_carry[at], to_cleanse[at]
    return Laid(_depths(reach, flows, diameters[at], slope[at]), *map(float, (*figures, *needed)))


def _depths(
    reach: Reach, flows: list[float], inner_diameter: Values, slope: Values
) -> list[Values]:
    """The depth of uniform flow for each need; 0 with no flow."""
    return [
        flow and inner_diameter * part_full.uniform(flow, inner_diameter, need.strickler, slope)[0]
        for need, flow in zip(reach.needs, flows, strict=True)
    ]


def _levels(
    reach: Reach,
    rules: Rules,
    diameters: np.ndarray,
    highest: np.ndarray,
    aim: np.ndarray,
    steepest: np.ndarray,
) -> tuple[np.ndarray, np.ndarray]:
    """The inverts at both ends for each size, in whole millimetres unless they are given."""
    start, end = reach.start, reach.end
    covered = _floored(end.ground - rules.cover - diameters)
    if end.invert is not None:
        covered = np.full(len(diameters), end.invert)
    if (given := start.floor if start.invert is None else start.invert) is not None:
        top = np.full(len(diameters), given)
    else:
        # Where the ground falls faster than the conduit may, it starts lower, from a drop.
        top = np.minimum(highest, start.ground - rules.cover - diameters)
        top = _floored(np.minimum(top, covered + steepest * reach.length))
    bottom = np.minimum(_floored(top - aim * reach.length), covered)
    floor = end.floor if end.invert is None else end.invert
    return top, bottom if floor is None else np.maximum(bottom, floor)


def _floored(levels: np.ndarray) -> np.ndarray:
    return np.floor(levels * _MM + 1e-6) / _MM
