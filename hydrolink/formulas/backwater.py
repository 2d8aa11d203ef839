"""The water surface along a uniform channel, worked upstream. Numbers only, in m and m³/s."""

from __future__ import annotations

import functools
import itertools

from hydrolink.core.numerics.roots import reach
from hydrolink.core.units import GRAVITY
from hydrolink.formulas.sections import Shape, critical_depth, uniform_flow

_STEPS = 24


def upstream_depth(
    shape: Shape, flow: float, length: float, slope: float, strickler: float, depth: float
) -> float:
    """The upstream depth of a channel with ``depth`` downstream, by the standard step method.

    It solves dE/dx = i − J with Chézy-Strickler's J (LG 007 §10.2). The depth is never taken below
    critical, so a steep channel gives the critical depth at its entrance. In a closed section a
    depth past the crown is a pressure head.

    >>> from hydrolink.formulas.sections import Circular
    >>> round(upstream_depth(Circular(1.0), 0.3697, 2000, 0.001, 75, 0.8), 3)  # tends to normal
    0.5
    """
    critical = critical_depth(shape, flow)

    def energy(run: float, at: float) -> float:
        """Specific energy, plus the friction over a run at this depth."""
        friction = (flow / uniform_flow(shape, at, 1.0, strickler)) ** 2
        return float(at + (flow / shape.wetted(at).area) ** 2 / (2 * GRAVITY) + friction * run)

    depth = max(depth, critical)
    # The steps are shortest downstream, where a drawdown is steepest.
    for near, far in itertools.pairwise(length * (n / _STEPS) ** 3 for n in range(_STEPS + 1)):
        half = (far - near) / 2
        target = energy(half, depth) - slope * 2 * half
        depth = reach(functools.partial(energy, -half), target, critical)
    return depth
