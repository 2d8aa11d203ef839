"""Water demand: allowances and peak coefficients. Every function takes numbers or NumPy arrays."""

from __future__ import annotations

from hydrolink.core.units import DAY
from hydrolink.formulas.friction import Values

PEAK_FORMULA_RANGE = (1_000, 1_000_000)
"""Populations for which the P^(1/6) coefficients are meant."""


def mean_flow(population: Values, allowance_l_inh_day: Values) -> Values:
    """Mean yearly flow in m³/s: Q = P·d / 86,400, with d in l per person per day. LG 007 (6.1).

    >>> round(1000 * mean_flow(96_593, 190), 2)
    212.42
    """
    return population * allowance_l_inh_day / DAY / 1000


def hour_peak(population: Values) -> Values:
    """Peak-hour flow divided by mean flow: 5 / P^(1/6), with P in thousands. LG 007 (6.3).

    The argument is in inhabitants, from about 1,000 to 1,000,000.

    >>> hour_peak(64_000)
    2.5
    """
    return 5 / (population / 1000) ** (1 / 6)


def night_factor(population: Values) -> Values:
    """Minimum hourly flow divided by mean flow: 0.2·P^(1/6), with P in thousands. LG 007 (6.4).

    The argument is in inhabitants, from about 1,000 to 1,000,000.

    >>> night_factor(64_000)
    0.4
    """
    return 0.2 * (population / 1000) ** (1 / 6)


def allowance(
    base: Values, population: Values = 1, exponent: Values = 0, rate: Values = 0, years: Values = 0
) -> Values:
    """Allowance by size of town and in time: d = d₀·Nᵃ·(1 + r·t), in the unit of d₀.

    d₀ and a are regional statistics; r is a yearly fraction, of either sign. Acquedotti §2.1.

    >>> round(allowance(100, 10_000, 0.05, 0.01, 20), 1)
    190.2
    """
    return base * population**exponent * (1 + rate * years)
