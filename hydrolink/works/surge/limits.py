"""An envelope of heads, checked against the decree, the pipe's class and vapour pressure."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.core.units import METRES_PER_BAR
from hydrolink.formulas.surge import allowed_surge
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack
from hydrolink.works.surge.main import Main

_SAME_HEAD_M = 1e-6


class Points(NamedTuple):
    """The points at which a main is checked. A joint is there twice, once for each reach.

    ``allowed`` is the decree's overpressure, and ``rating`` the pipe's class; both are in m, and
    NaN where there is none. ``friction`` is the steady head minus the static head.
    """

    reach: np.ndarray
    distance: np.ndarray
    level: np.ndarray
    allowed: np.ndarray
    rating: np.ndarray
    friction: np.ndarray

    @property
    def rise(self) -> np.ndarray:
        """The maximum allowed head above the static head. The steady head is always allowed."""
        return np.asarray(np.maximum(self.allowed, self.friction))


class Envelope(NamedTuple):
    """The maximum and minimum head at each point, and their times if they are known."""

    points: Points
    high: np.ndarray
    low: np.ndarray
    time_high: np.ndarray | None = None
    time_low: np.ndarray | None = None


def points_of(main: Main, pack: Pack, nodes: np.ndarray) -> Points:
    """The points at the distances ``nodes``, at every joint and at every corner of the profile."""
    joints = main.joints
    inner = np.setdiff1d(np.union1d(nodes, main.axis[0]), joints)
    inner = inner[(inner > 0) & (inner < main.length)]
    numbers = np.arange(len(main.reaches))
    reach = np.concatenate([numbers, np.searchsorted(joints, inner) - 1, numbers])
    distance = np.concatenate([joints[:-1], inner, joints[1:]])
    order = np.lexsort((distance, reach))
    reach, distance = reach[order], distance[order]
    level = np.interp(distance, *main.axis)
    static = (main.static_head - level) / METRES_PER_BAR
    allowed = allowed_surge(static, pack.value("surge.allowed_bar")) * METRES_PER_BAR
    classes = np.array([pipe.wall.class_bar or np.nan for pipe in main.source.pipes])
    friction = main.steady_head(distance) - main.static_head
    return Points(reach, distance, level, allowed, classes[reach] * METRES_PER_BAR, friction)


def check_envelope(
    judge: Judge, element: tuple[str, str], main: Main, envelope: Envelope, within: np.ndarray
) -> None:
    """Check each rule at the worst of the points ``within``."""
    points, high, low, time_high, time_low = envelope
    chosen = np.flatnonzero(within)

    def check(
        rule: str,
        values: np.ndarray,
        at: int,
        times: np.ndarray | None,
        maximum: float | None = None,
    ) -> None:
        note = Text("at {distance:.0f} m", distance=points.distance[at])
        if rule == "surge.overpressure" and points.friction[at] > points.allowed[at]:
            note = Text("{place}; the limit is the steady head there", place=note)
        when = None if times is None else times[at]
        judge.check(rule, *element, values[at], maximum=maximum, time_s=when, note=note)

    static = (main.static_head - points.level[chosen].min()) / METRES_PER_BAR
    beyond = Text("the decree sets no limit at a static {pressure:.1f} bar", pressure=static)
    for rule, metres, limits, no_limit in (
        ("surge.overpressure", high - main.static_head, points.rise, beyond),
        ("surge.pressure_class", high - points.level, points.rating, Text("needs class_bar")),
    ):
        # A head that stays at the steady head must not exceed it because of rounding.
        values = np.where(abs(limits - metres) < _SAME_HEAD_M, limits, metres)
        margins = (limits - values)[chosen]
        if np.isnan(margins).any() and not (margins < 0).any():
            judge.missing(rule, *element, no_limit)
        else:
            at = chosen[np.nanargmin(margins)]
            check(rule, values / METRES_PER_BAR, at, time_high, limits[at] / METRES_PER_BAR)
    pressure = low - points.level
    lowest = chosen[pressure[chosen].argmin()]
    above_vapour = (pressure - judge.pack.value("surge.vapour_pressure_m")).round(9) + 0.0
    check("surge.vapour", above_vapour, lowest, time_low)
    check("surge.depression", pressure, lowest, time_low)


def breaches(judge: Judge) -> frozenset[tuple[str, str]]:
    """The rule and the element of each of a judge's failures."""
    return frozenset((f.rule, f.element_id) for f in judge.findings if f.status is Status.FAIL)
