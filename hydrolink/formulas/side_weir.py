"""A side weir on a rectangular channel, at constant specific energy. LG 007 §7.3.

The guideline's chart plots the integral of dQ/dx = −μ·(h − c)·√(2g·(h − c)), which is De Marchi's
function. Flows are in m³/s; depths and energy in m above the bed. Numbers only.
"""

from __future__ import annotations

import math

from hydrolink.core.units import GRAVITY


def specific_energy(flow: float, width: float, depth: float) -> float:
    """H = h + Q² / (2g·B²·h²). LG 007 §7.3 (b).

    >>> round(specific_energy(2, 2, 1), 3)
    1.051
    """
    return depth + (flow / (width * depth)) ** 2 / (2 * GRAVITY)


def depth_at_energy(flow: float, width: float, energy: float, fast: bool = False) -> float:
    """The subcritical depth, or if ``fast`` the supercritical one, at a specific energy.

    It is NaN if the energy is too low for the flow. The inverse of :func:`specific_energy`.
    LG 007 §7.3 (b).

    >>> [round(depth_at_energy(2, 2, 1.05097, fast), 3) for fast in (False, True)]
    [1.0, 0.253]
    """
    cosine = 1 - 27 * (flow / width) ** 2 / (4 * GRAVITY * energy**3)
    if cosine < -1:
        return math.nan
    angle = math.acos(cosine) - (2 * math.pi if fast else 0)
    return energy * ((1 + 2 * math.cos(angle / 3)) / 3)


def de_marchi(depth: float, energy: float, crest: float) -> float:
    """Φ = (2H − 3c)/(H − c)·√((H − h)/(h − c)) − 3·asin √((H − h)/(H − c)), for c < h ≤ H.

    Between two sections the weir is B·(Φ₂ − Φ₁)/μ long. It stands for LG 007 figure 7.2.

    >>> round(de_marchi(0.9, 1, 0.6), 4)
    -1.2821
    """
    kinetic, span = energy - depth, energy - crest
    first = (2 * energy - 3 * crest) / span * math.sqrt(kinetic / (depth - crest))
    return first - 3 * math.asin(math.sqrt(kinetic / span))


def side_weir_length(
    inflow: float,
    onward: float,
    width: float,
    crest: float,
    energy: float,
    mu: float = 0.4,
    fast: bool = False,
) -> float:
    """The length that leaves ``onward`` of the inflow in the channel; infinite if none does.

    μ is the coefficient of each short stretch of crest. The water must be over the crest from
    end to end, with no change of regime. L = B·(Φ₂ − Φ₁)/μ; LG 007 §7.3.

    >>> round(side_weir_length(2, 0.5, 2, 0.6, 1.05097), 2)
    3.01
    """
    start, end = (depth_at_energy(flow, width, energy, fast) for flow in (inflow, onward))
    if not (start > crest and end > crest):
        return math.inf
    return width / mu * (de_marchi(end, energy, crest) - de_marchi(start, energy, crest))
