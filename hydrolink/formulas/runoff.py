"""Storm flow and detention by hand. Depths are in mm, durations in hours and areas in hectares."""

from __future__ import annotations

import functools
import math

import numpy as np

L_S_PER_MM_H_HA = 1 / 0.36
"""One mm/h on a hectare, which is often printed as 2.78 l/s."""

_STEPS = 300


@functools.cache
def reservoir_factor(n: float) -> float:
    """D of the *metodo dell'invaso*, in which u = D·(φ·a)^(1/n)·w^(1 − 1/n), u in mm/h, w in mm.

    A linear reservoir that holds w at its peak flow u is filled by the storm that is worst for it.
    With p for the net intensity over u, Dⁿ is the maximum of [ln(p/(p − 1))]^(n − 1) / p. For n
    from 0.25 to 0.6, D is near the 0.78·n that gives the usual constant 2168.

    >>> round(reservoir_factor(0.5) / 0.5 * 1e7 / 3600)
    2263
    """
    from scipy.optimize import minimize_scalar

    if n >= 1:
        return 1.0
    # With x = ln(p/(p − 1)), 1/p is 1 − e^(−x).
    best = minimize_scalar(
        lambda x: math.expm1(-x) * x ** (n - 1), bounds=(1e-6, 50), method="bounded"
    )
    return float((-best.fun) ** (1 / n))


def reservoir_flow(net_a: float, n: float, storage_mm: float) -> float:
    """The peak flow u, in mm/h, by the *metodo dell'invaso*; ``net_a`` is φ·a.

    >>> round(reservoir_flow(30, 0.5, 5), 1)
    73.3
    """
    return float(reservoir_factor(n) * net_a ** (1 / n) * storage_mm ** (1 - 1 / n))


def critical_duration(area_ha: float, a: float, n: float, discharge_l_s: float) -> float:
    """The storm, in hours, that leaves most water to store: D_w = (Q/(2.78·S·φ·a·n))^(1/(n − 1)).

    ``area_ha`` is S·φ, and the discharge is constant. The method of *sole piogge*, R.R. 7/2017.

    >>> round(critical_duration(0.8, 46.49, 0.364, 8), 2)
    11.41
    """
    return float((discharge_l_s / (2.78 * area_ha * a * n)) ** (1 / (n - 1)))


def stored_volume(area_ha: float, depth_mm: float, hours: float, discharge_l_s: float) -> float:
    """The rain on S·φ less a constant discharge, in m³: W = 10·S·φ·h − 3.6·Q·D.

    >>> round(stored_volume(0.8, 46.49 * 11.41**0.364, 11.41, 8), 1)
    573.6
    """
    return 10 * area_ha * depth_mm - 3.6 * discharge_l_s * hours


def routed_volumes(
    runoff_m3: np.ndarray,
    hours: np.ndarray,
    concentration_h: float,
    full_m3: float,
    orifice_l_s: float,
    constant_l_s: float,
) -> np.ndarray:
    """The maximum volume in a tank with vertical walls, for storms of constant intensity.

    Runoff is spread evenly over the time of concentration. An orifice passes its flow when the
    tank holds ``full_m3``, and that flow times √(W/full) otherwise; a constant outflow adds to it.

    >>> routed_volumes(np.array([100.0]), np.array([2.0]), 1e-9, 100, 0, 5).round(1).tolist()
    [64.0]
    """

    def arrived(time: np.ndarray) -> np.ndarray:
        ramps = (time, time - hours, time - concentration_h, time - hours - concentration_h)
        first, second, third, last = (np.maximum(each, 0) ** 2 for each in ramps)
        return np.asarray(
            runoff_m3 * (first - second - third + last) / (2 * hours * concentration_h)
        )

    concentration_h = max(concentration_h, 1e-4)
    step = (hours + concentration_h) / _STEPS
    inflows = np.diff(arrived(np.arange(_STEPS + 1)[:, None] * step), axis=0)
    half = 1.8 * orifice_l_s * step / math.sqrt(full_m3)
    held, highest = np.zeros((2, len(hours)))
    for inflow in inflows - 3.6 * constant_l_s * step:
        # The trapezoidal rule, solved for the new volume.
        rest = np.maximum(held + inflow - half * np.sqrt(held), 0)
        held = (np.sqrt(half**2 / 4 + rest) - half / 2) ** 2
        highest = np.maximum(highest, held)
    return np.asarray(highest)
