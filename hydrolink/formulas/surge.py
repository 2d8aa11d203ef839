"""Water hammer by formula: wave speed, stopping time, overpressure and its legal limit."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np

from hydrolink.core.units import GRAVITY
from hydrolink.formulas.friction import Values


def restraint_factor(axial: float, poisson: float, diameter: float, wall: float) -> float:
    """The factor on D/s in the wave speed, for a wall of any thickness.

    ψ = 2·(s/D)·(1 + ν) + c·D/(D + s). The thin-wall factor c, ``axial``, is 1 − ν² for a pipe
    anchored throughout, 1 − ν/2 for one anchored at one end, and 1 for one with expansion joints.

    >>> round(restraint_factor(1 - 0.4**2, 0.4, 0.353, 0.024), 2)
    0.98
    """
    return 2 * wall / diameter * (1 + poisson) + axial * diameter / (diameter + wall)


def wave_speed(
    diameter: float,
    wall: float,
    modulus: float,
    restraint: float = 1.0,
    bulk_modulus: float = 2.03e9,
    density: float = 998.0,
) -> float:
    """Speed of a pressure wave, m/s: a = √(ε/ρ) / √(1 + ψ·ε·D/(E·s)).

    Diameter and wall in m, moduli in Pa, density in kg/m³. LG 007 (8.10), with the restraint
    factor ψ of Baciacavallo §3. It holds for water free of air in a linearly elastic pipe.

    >>> round(wave_speed(0.353, 0.024, 8e8, 0.98, 2e9, 1000))
    232
    """
    yielding = restraint * bulk_modulus * diameter / (modulus * wall)
    return math.sqrt(bulk_modulus / density / (1 + yielding))


def phase_time(length: float, celerity: float) -> float:
    """Time for a wave to run along a main and back, s: T = 2L/a. LG 007 (8.11).

    >>> round(phase_time(40, 232), 2)
    0.34
    """
    return 2 * length / celerity


def column_time(length: float, speed: float, head: float) -> float:
    """Time in which a head stops a rigid column of water, s: T_w = L·V/(g·H).

    >>> round(column_time(40, 4.1, 11.37), 2)
    1.47
    """
    return length * speed / (GRAVITY * head)


def mendiluce_constants(length: float, head: float) -> tuple[float, float]:
    """C in s, and K, of LG 007 table 8, from the main's length and the pump's head in m.

    A ratio H/L between two columns of the table takes the smaller C, and so the greater surge.

    >>> mendiluce_constants(40, 11.37)
    (0.5, 1.98)
    """
    columns = ((0.20, 1.0), (0.28, 0.75), (0.32, 0.5), (0.37, 0.25))
    constant = next((value for top, value in columns if head / length <= top), 0.0)
    return constant, max(2 - 0.0005 * length, 1.0)


def mendiluce_time(length: float, speed: float, head: float) -> float:
    """Time for which a tripped pump still delivers, s: T_c = C + K·V·L/(g·H). LG 007 (8.12).

    >>> round(mendiluce_time(3000, 1.5, 90), 2)
    6.1
    """
    constant, factor = mendiluce_constants(length, head)
    return constant + factor * column_time(length, speed, head)


def run_down_time(inertia: float, rpm: float, efficiency: float, flow: float, head: float) -> float:
    """Time in which its duty torque would stop a pump, s: T_m = I·ω²·η/(ρ·g·Q·H).

    Inertia in kg·m², flow in m³/s, head in m, efficiency as a fraction. Abreu's χ is T_m/T_w.

    >>> round(run_down_time(4.3, 585, 0.765, 0.4, 11.37), 3)
    0.277
    """
    return inertia * (rpm * math.pi / 30) ** 2 * efficiency / (1000 * GRAVITY * flow * head)


def estimated_inertia(power_kw: float, rpm: float) -> float:
    """Inertia of a pump with its motor, kg·m²: I = 0.03768·(P/N³)^0.9556 + 0.0043·(P/N)^1.48.

    Thorley's fit to manufacturers' data, with the shaft power P in kW and N in thousands of rpm.
    A real pump may have half or twice as much.

    >>> round(estimated_inertia(1, 1000), 5)
    0.04198
    """
    speed = rpm / 1000
    return float(0.03768 * (power_kw / speed**3) ** 0.9556 + 0.0043 * (power_kw / speed) ** 1.48)


def abreu_ratio(inertia_ratio: float, head: float, shutoff_head: float) -> float:
    """Abreu's Γ = T_c/T_w, the root of χ = (1.2·Γ − 1) / (1 − (H/H*)·(1 − 1.5/Γ)).

    H is the duty head and H* the head at no flow. Baciacavallo §3.

    >>> round(abreu_ratio(1.80, 11.37, 18.17), 2)
    2.07
    """
    share = head / shutoff_head
    linear = 1 + inertia_ratio * (1 - share)
    return (linear + math.sqrt(linear**2 + 7.2 * inertia_ratio * share)) / 2.4


def joukowsky(celerity: Values, speed: Values) -> Values:
    """Surge of a stop quicker than the phase time, m: ΔH = a·V/g. LG 007 (8.13).

    >>> round(joukowsky(1000, 1.5), 1)
    152.9
    """
    return celerity * speed / GRAVITY


def michaud(length: Values, speed: float, stopping_time: float) -> Values:
    """Surge of a linear stop slower than the phase time, m: ΔH = 2·L·V/(g·T_c). LG 007 (8.14).

    >>> round(michaud(40, 4.1, 3.048), 2)
    10.97
    """
    return 2 * length * speed / (GRAVITY * stopping_time)


def allowed_surge(static_pressure: Values, table: Sequence[Sequence[float]]) -> Values:
    """The overpressure allowed at a static pressure, from rows of the two in any one unit.

    It is linear between the rows, that of the first below them, and NaN above the last.

    >>> allowed_surge([2, 8, 31], [(6, 3), (10, 4), (20, 5), (30, 6)]).tolist()
    [3.0, 3.5, nan]
    """
    pressures, limits = zip(*sorted(map(tuple, table)), strict=True)
    return np.interp(static_pressure, pressures, limits, right=np.nan)
