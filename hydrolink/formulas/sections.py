"""Part-full cross-sections, and uniform and critical flow in them.

Lengths are in m and flows in m³/s. Dimensions and arguments may be numbers or NumPy arrays.
"""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.core.numerics.roots import reach
from hydrolink.core.units import GRAVITY
from hydrolink.formulas.friction import Values


class Wetted(NamedTuple):
    """The part of a section under water: area in m², perimeter and surface width in m."""

    area: Values
    perimeter: Values
    width: Values

    @property
    def radius(self) -> Values:
        """Hydraulic radius, m: R = A/P."""
        return _plain(self.area / np.maximum(self.perimeter, 1e-30))


@dataclass(frozen=True)
class Shape:
    """A cross-section, ``height`` m from invert to crown or bank."""

    height: Values

    fullest = 1.0
    """The filling at which uniform flow is maximum."""

    def wetted(self, depth: Values) -> Wetted:
        """The geometry at a depth, which is held between 0 and the height."""
        return Wetted(*map(_plain, self._wetted(np.clip(depth, 0, self.height))))

    def _wetted(self, depth: Values) -> Wetted:
        raise NotImplementedError


class Circular(Shape):
    """A circle whose diameter is the height.

    >>> half = Circular(1.0).wetted(0.5)
    >>> round(half.area, 4), round(half.radius, 4), half.width
    (0.3927, 0.25, 1.0)
    """

    fullest = 0.9382

    def _wetted(self, depth: Values) -> Wetted:
        return _between_arcs(depth, self.height / 2, [(0, 2, 0, 1, 1)])


class Egg(Shape):
    """The standard egg, point down: its width is 2/3 of its height. SWMM's EGG.

    With r = H/3, the crown has radius r, the sides 3r and the invert r/2.

    >>> full = Egg(1.0).wetted(1.0)
    >>> round(full.area, 4), round(full.radius, 4)
    (0.5105, 0.1931)
    """

    fullest = 0.9529

    def _wetted(self, depth: Values) -> Wetted:
        arcs = [(0, 0.2, 0, 0.5, 0.5), (0.2, 2, -2, 2, 3), (2, 3, 0, 2, 1)]
        return _between_arcs(depth, self.height / 3, arcs)


@dataclass(frozen=True)
class Trapezoidal(Shape):
    """A bed ``width`` m wide, with banks that run ``side_slope`` m across for each m up.

    >>> Trapezoidal(2, 3, 0.75).wetted(2)
    Wetted(area=9.0, perimeter=8.0, width=6.0)
    """

    width: Values
    side_slope: Values = 0.0

    def _wetted(self, depth: Values) -> Wetted:
        run = self.side_slope * depth
        perimeter = self.width + 2 * np.hypot(run, depth)
        return Wetted((self.width + run) * depth, perimeter, self.width + 2 * run)


class Rectangular(Trapezoidal):
    """Vertical walls: ``Rectangular(height, width)``. A roof, if there is one, is taken as dry.

    >>> Rectangular(1, 2).wetted(1).radius
    0.5
    """


def strickler_velocity(radius: Values, slope: Values, strickler: Values) -> Values:
    """Velocity of uniform flow, m/s: V = χ·√(R·i), with χ = kₛ·R^(1/6). LG 007 (7.8), (7.9).

    kₛ is in m^(1/3)/s and the slope in m/m. It holds for fully rough turbulent flow.

    >>> round(0.83 * strickler_velocity(0.35, 0.0025, 80), 2)  # Baciacavallo §3.1
    1.65
    """
    return _plain(strickler * radius ** (2 / 3) * np.sqrt(np.maximum(slope, 0)))


def uniform_flow(shape: Shape, depth: Values, slope: Values, strickler: Values) -> Values:
    """Flow at a depth by Chézy-Strickler: Q = kₛ·A·R^(2/3)·√i. It is 0 without a fall.

    For fully rough turbulent flow. LG 007 (7.8), (7.9).

    >>> round(uniform_flow(Circular(1.0), 1.0, 0.01, 75), 3)
    2.338
    """
    wet = shape.wetted(depth)
    return wet.area * strickler_velocity(wet.radius, slope, strickler)


def normal_depth(shape: Shape, flow: Values, slope: Values, strickler: Values) -> Values:
    """The minimum depth at which uniform flow carries a flow; NaN if no depth in the section does.

    It is the inverse of :func:`uniform_flow`. LG 007 §6.1, §7.1.

    >>> round(normal_depth(Circular(1.0), 2.338 / 2, 0.01, 75), 3)
    0.5
    """
    return _depth_for(
        lambda depth: uniform_flow(shape, depth, slope, strickler),
        flow,
        shape.fullest * shape.height,
    )


def critical_depth(shape: Shape, flow: Values) -> Values:
    """The depth at which Q²·B = g·A³; NaN if it lies above the section.

    The documents have no formula for this.

    >>> round(critical_depth(Rectangular(2, 1), 9.81**0.5), 6)
    1.0
    """

    def critical_flow(depth: Values) -> Values:
        wet = shape.wetted(depth)
        return np.sqrt(GRAVITY * wet.area**3 / np.maximum(wet.width, 1e-30))

    return _depth_for(critical_flow, flow, shape.height)


def froude(shape: Shape, flow: Values, depth: Values) -> Values:
    """Froude number: Fr = V / √(g·A/B). Flow is supercritical above 1. LG 007 §7.3.

    >>> round(froude(Rectangular(2, 1), 9.81**0.5, 1), 6)
    1.0
    """
    wet = shape.wetted(depth)
    return _plain(abs(flow) * np.sqrt(wet.width / (GRAVITY * wet.area**3)))


def _depth_for(flow_at: Callable[[Values], Values], flow: Values, top: Values) -> Values:
    """Where a flow that rises with depth up to ``top`` is reached; NaN if it is not."""
    depth = reach(flow_at, flow, high=top)
    return _plain(np.where(flow <= flow_at(top), np.where(flow > 0, depth, 0.0), np.nan))


def _between_arcs(depth: Values, scale: Values, arcs: Sequence[tuple[float, ...]]) -> Wetted:
    """A symmetric section whose wall is a stack of arcs.

    Each arc is (lowest level, highest level, x of centre, level of centre, radius), over ``scale``.
    """
    level = depth / scale
    area, perimeter, width = 0.0, 0.0, np.zeros_like(level)
    for bottom, top, x, centre, radius in arcs:
        edge = np.clip(level, bottom, top)
        low, high = np.arcsin((bottom - centre) / radius), np.arcsin((edge - centre) / radius)
        swept = high - low + (np.sin(2 * high) - np.sin(2 * low)) / 2
        area = area + radius**2 * swept + 2 * x * (edge - bottom)
        perimeter = perimeter + 2 * radius * (high - low)
        width = np.where(level > bottom, 2 * (x + radius * np.cos(high)), width)
    return Wetted(np.maximum(area, 0) * scale**2, perimeter * scale, width * scale)


def _plain(values: Values) -> Values:
    return values if np.ndim(values) else float(values)
