"""Uniform flow in a part-full circle: LG 007 (7.8) and (7.9), solved for the slope.

Flows are in m³/s and diameters in m, as numbers or arrays. A table of the unit circle replaces
iteration, and is accurate to one part in ten thousand.
"""

from __future__ import annotations

import numpy as np

from hydrolink.formulas.friction import Values
from hydrolink.formulas.sections import Circular

_FILLING = np.geomspace(1e-5, Circular.fullest, 2000)
_WET = Circular(1.0).wetted(_FILLING)
_RADIUS = _WET.radius
_CONVEYANCE = _WET.area * _RADIUS ** (2 / 3)


def slope_for_filling(flow: float, diameter: Values, strickler: float, filling: float) -> Values:
    """The minimum slope at which a flow fills no more than a share of the diameter.

    >>> round(float(slope_for_filling(2.338 / 2, 1.0, 75, 0.5)), 4)
    0.01
    """
    conveyance = np.interp(filling, _FILLING, _CONVEYANCE) * diameter ** (8 / 3)
    return (flow / (strickler * conveyance)) ** 2


def slope_for_velocity(flow: float, diameter: Values, strickler: float, speed: float) -> Values:
    """The slope at which a flow runs at a velocity in m/s; 0 if it is faster even when full.

    >>> round(float(slope_for_velocity(2.338 / 2, 1.0, 75, 2.976)), 4)
    0.01
    """
    if not speed:
        return 0 * diameter
    area = flow / speed / diameter**2
    radius = np.interp(area, _WET.area, _RADIUS) * diameter
    return np.where(area > _WET.area[-1], 0, (speed / (strickler * radius ** (2 / 3))) ** 2)


def uniform(
    flow: float, diameter: Values, strickler: float, slope: Values
) -> tuple[Values, Values]:
    """The filling and the velocity of a flow; a conduit that cannot carry it is full.

    >>> [round(float(value), 2) for value in uniform(2.338 / 2, 1.0, 75, 0.01)]
    [0.5, 2.98]
    """
    conveyance = flow / (strickler * np.maximum(slope, 1e-9) ** 0.5 * diameter ** (8 / 3))
    filling = np.interp(conveyance, _CONVEYANCE, _FILLING, right=1)
    area = np.interp(conveyance, _CONVEYANCE, _WET.area, right=np.pi / 4)
    return filling, flow / (area * diameter**2)
