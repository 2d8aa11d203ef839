"""Mass oscillation between an air vessel and a reservoir: the equations of Evangelisti's charts.

All is in the ratios of LG 007 (8.17): heads over the absolute static head H_s at the vessel,
velocity over the steady one, air volume over the static one U_s. After the pump stops,

    √(2σ)·dv/dτ = z − (h₀ + k₀)·v·|v|,   du/dτ = √(2σ)·v,   (1 + z)·uⁿ = 1

from v = 1 and z = h₀, where h₀ is the steady loss of the main and k₀ that of the throttle.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.core.units import GRAVITY

SIGMA_RANGE = (1e-5, 10.0)
"""The vessels that are considered, from the largest to the smallest."""


class Swing(NamedTuple):
    """The minimum head of the air, and the maximum in the main when the water comes back."""

    z_min: float
    z_max: float


def sigma(area: float, length: float, speed: float, static_head: float, air: float) -> float:
    """σ = A·L·V²/(2g·H_s·U_s), in m², m, m/s, m absolute and m³. LG 007 (8.17).

    >>> round(sigma(0.0707, 2000, 1.2, 80, 2.5), 4)
    0.0519
    """
    return area * length * speed**2 / (2 * GRAVITY * static_head * air)


def expansion(z: float, exponent: float = 1.4) -> float:
    """The air's volume over its static volume: u = (1 + z)^(−1/n). LG 007 (8.18).

    >>> round(expansion(-0.2235), 3)
    1.198
    """
    return float((1 + z) ** (-1 / exponent))


def swing(
    sigma: float, exponent: float = 1.4, friction: float = 0.0, throttle: float = 0.0
) -> Swing:
    """The extremes of the first oscillation, for losses h₀ (``friction``) and k₀ (``throttle``).

    >>> [round(z, 3) for z in swing(0.02372)]
    [-0.223, 0.3]
    """
    from scipy.integrate import solve_ivp

    scale = math.sqrt(2 * sigma)

    # The volume is integrated as its logarithm, which no trial step can make negative.
    def slopes(_: float, state: Sequence[float]) -> tuple[float, float]:
        v, log_u = state
        push = math.expm1(-exponent * log_u) - (friction + throttle) * v * abs(v)
        return push / scale, scale * v * math.exp(-log_u)

    def until_rest(v: float, log_u: float, direction: int) -> np.ndarray:
        def rest(_: float, state: Sequence[float]) -> float:
            return state[0]

        vars(rest).update(terminal=True, direction=direction)
        path = solve_ivp(slopes, (0, 1e6), (v, log_u), "LSODA", events=rest, rtol=1e-8, atol=1e-10)
        return np.asarray(path.y)

    fullest = until_rest(1.0, math.log(expansion(friction, exponent)), -1)[1, -1]
    v, log_u = until_rest(0.0, fullest, 1)
    in_main = np.expm1(-exponent * log_u) + throttle * v**2
    return Swing(math.expm1(-exponent * fullest), float(in_main.max()))


def optimal_throttle(sigma: float, exponent: float = 1.4, friction: float = 0.0) -> float:
    """The k₀ whose first drop of head equals the minimum that follows: k₀ = h₀ + |z_min|.

    LG 007 (8.19).

    >>> k = optimal_throttle(0.1, friction=0.05)
    >>> round(k + swing(0.1, friction=0.05, throttle=k).z_min, 4)
    0.05
    """
    from scipy.optimize import brentq

    def excess(throttle: float) -> float:
        return throttle - friction + swing(sigma, exponent, friction, throttle).z_min

    return float(brentq(excess, friction, friction + 1, xtol=1e-7))


def greatest_sigma(
    z_max: float,
    z_min: float = -1.0,
    exponent: float = 1.4,
    friction: float = 0.0,
    throttle: float | None = 0.0,
) -> float:
    """The σ of the smallest vessel that keeps within both heads; a throttle of None is optimal.

    The result is limited to ``SIGMA_RANGE``.

    >>> round(greatest_sigma(0.3), 5)
    0.02372
    """
    from scipy.optimize import brentq

    def excess(log_sigma: float) -> float:
        trial = math.exp(log_sigma)
        loss = optimal_throttle(trial, exponent, friction) if throttle is None else throttle
        found = swing(trial, exponent, friction, loss)
        return max(found.z_max - z_max, z_min - found.z_min)

    low, high = map(math.log, SIGMA_RANGE)
    if excess(low) >= 0:
        return SIGMA_RANGE[0]
    if excess(high) <= 0:
        return SIGMA_RANGE[1]
    return math.exp(brentq(excess, low, high, xtol=1e-6))
