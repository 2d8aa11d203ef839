"""Projections of the population served. Years and intervals may be NumPy arrays."""

from __future__ import annotations

import math
from typing import NamedTuple

from hydrolink.formulas.friction import Values


def compound_growth(population: Values, rate: Values, years: Values) -> Values:
    """Population after some years of compound growth: P = P₀·(1 + r)ᵗ.

    ``rate`` is a yearly fraction. It overstates growth over long spans. Locone §2.2.

    >>> round(compound_growth(10_000, 0.01, 30))
    13478
    """
    return population * (1 + rate) ** years


class Logistic(NamedTuple):
    """The curve P = C / (1 + A·e^(−b·t)), with t in census intervals from the first census."""

    ceiling: float
    a: float
    b: float

    def at(self, intervals: Values) -> Values:
        """The population so many census intervals after the first."""
        return self.ceiling / (1 + self.a * math.e ** (-self.b * intervals))


def logistic_fit(first: float, second: float, third: float) -> Logistic:
    """The logistic curve through three equally spaced censuses.

    e^(−b) = P₀(P₂ − P₁) / (P₂(P₁ − P₀)); C = P₀P₁(1 − e^(−b)) / (P₀ − P₁e^(−b)); A = C/P₀ − 1.
    The method is meant for P₀·P₂ < P₁². A decline that slows down does not meet that
    condition, but still has a curve. A trend that reverses, or growth that speeds up, has none.
    Locone §2.3.

    >>> round(logistic_fit(89_527, 92_094, 94_239).at(5.9))
    99538
    """
    if (second - first) * (third - second) <= 0:
        raise ValueError("the censuses must rise twice or fall twice")
    decay = first * (third - second) / (third * (second - first))
    if decay >= 1 or first - second * decay <= 0:
        raise ValueError("the change between the censuses does not slow down towards a limit")
    ceiling = first * second * (1 - decay) / (first - second * decay)
    return Logistic(ceiling, ceiling / first - 1, -math.log(decay))
