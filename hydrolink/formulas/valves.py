"""Regulating valves and air valves. Functions take numbers or NumPy arrays."""

from __future__ import annotations

import math

from hydrolink.core.units import GRAVITY, HOUR, METRES_PER_BAR
from hydrolink.formulas.friction import Values


def kv(flow: Values, loss: Values) -> Values:
    """Kv = Q/√Δp in m³/h at 1 bar, from a flow of water in m³/s and a loss above 0 in m.

    Locone §10.1.

    >>> round(kv(0.450, 12.53))
    1461
    """
    return HOUR * flow / (loss / METRES_PER_BAR) ** 0.5


def kv_from_loss_coefficient(loss_coefficient: Values, diameter: Values) -> Values:
    """The Kv in m³/h of a valve that loses K·V²/(2g), with V in a diameter given in m.

    Kv = 3600·A·√(2g·h_bar/K), where h_bar is the head of 1 bar. Locone §10.4.1 tabulates K.

    >>> round(kv_from_loss_coefficient(8.23, 0.2))
    558
    """
    return kv(math.pi * diameter**2 / 4, loss_coefficient / (2 * GRAVITY))


def cavitation_index(
    pressure_head: Values, loss: Values, speed: Values, atmosphere: float = 10, vapour: float = 0.1
) -> Values:
    """σ = (p + pₐ − pᵥ)/(ΔH + V²/(2g)), in m of water and m/s. Locone §10.4.

    p is the pressure head just downstream. The report puts the level above the sea in its place,
    and so prints 9.12 for this valve:

    >>> round(cavitation_index(110.25 - 99.58, 12.53, 0.90), 2)
    1.64
    """
    return (pressure_head + atmosphere - vapour) / (loss + speed**2 / (2 * GRAVITY))


def air_valve_orifice(diameter: Values, filling_speed: Values) -> Values:
    """The orifice that vents a filling pipe at about 0.1 bar: d = D·√(V/195). Locone §13.

    d has the unit of D; V is the speed of the water as it fills, in m/s.

    >>> round(air_valve_orifice(1200, 1.95))
    120
    """
    return diameter * (filling_speed / 195) ** 0.5
