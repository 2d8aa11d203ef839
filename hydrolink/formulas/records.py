"""Design figures from a utility's own records. Every function takes numbers or NumPy arrays."""

from __future__ import annotations

from hydrolink.formulas.friction import Values


def growth_rate(earlier: Values, later: Values, years: Values) -> Values:
    """The compound yearly rate between two populations: (P₁/P₀)^(1/t) − 1. Locone §2.2.

    >>> round(growth_rate(10_000, 12_100, 2), 6)
    0.1
    """
    return (later / earlier) ** (1 / years) - 1


def billed_allowance(billed: Values, population: Values) -> Values:
    """Net allowance in litres per person per day, from the m³ billed in a year. Locone §3.2.

    >>> round(billed_allowance(4_827_796, 94_971))  # Barletta, 2014
    139
    """
    return 1000 * billed / (365 * population)


def lost_share(supplied: Values, billed: Values) -> Values:
    """The fraction of the volume supplied that is not billed. Locone §4.

    >>> round(lost_share(7_978_293, 4_827_796), 2)  # Barletta, 2014
    0.39
    """
    return 1 - billed / supplied


def losses_on_net(share: Values) -> Values:
    """Losses over the net demand, as a study's ``losses_pct`` counts them: s / (1 − s).

    Water balances give s, a fraction of the volume supplied, below 1. Locone §4 uses both.

    >>> round(losses_on_net(0.20), 6)
    0.25
    """
    return share / (1 - share)
