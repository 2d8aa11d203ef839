"""Storage tanks: balancing volume, level and emptying. Flows in m³/s, lengths in m."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.core.units import DAY, HOUR
from hydrolink.formulas.friction import Values
from hydrolink.formulas.weirs import orifice_flow


def balancing_volume(peak_day_flow: Values, share: Values = 0.25) -> Values:
    """Balancing volume in m³ as a share of the peak day's: V = share·86,400·Q. LG 007 (9.1).

    The share is 0.15 to 0.33 under gravity feed, and is higher in a smaller town.

    >>> round(balancing_volume(0.150))
    3240
    """
    return share * DAY * peak_day_flow


class MassCurve(NamedTuple):
    """Volumes in m³ that have come in and gone out since midnight, at times in s."""

    time: np.ndarray
    inflow: np.ndarray
    outflow: np.ndarray

    @property
    def surplus(self) -> float:
        """The maximum excess of cumulative inflow over outflow."""
        return float((self.inflow - self.outflow).max())

    @property
    def deficit(self) -> float:
        """The maximum excess of cumulative outflow over inflow."""
        return float((self.outflow - self.inflow).max())

    @property
    def volume(self) -> float:
        """The balancing volume: surplus + deficit. Acquedotti §2.2.2."""
        return self.surplus + self.deficit


def mass_curve(
    flow: float, pattern: Sequence[float], start: float = 0.0, duration: float = DAY
) -> MassCurve:
    """A day's mass curve, at every hour and at each start and stop of the supply.

    The mean ``flow`` is drawn in the proportions of 24 hourly multipliers. It is supplied evenly
    for ``duration`` s from ``start``, which may run past midnight. Acquedotti §2.2.2.

    >>> round(mass_curve(0.150, [1] * 24, 22 * HOUR, 9 * HOUR).volume)  # 15 h with no supply
    8100
    """
    hours = np.arange(25) * float(HOUR)
    time = np.union1d(hours, [start % DAY, (start + duration) % DAY])
    drawn = np.interp(time, hours, np.cumsum([0, *pattern])) / sum(pattern)
    # Yesterday's supply may still be running at midnight.
    running = sum(np.clip(time - begins, 0, duration) for begins in (start - DAY, start))
    running -= np.clip(DAY - start, 0, duration)
    return MassCurve(time, flow * DAY * running / duration, flow * DAY * drawn)


def lowest_level(
    highest_tap: Values, building_loss: Values, tap_head: Values, network_loss: Values
) -> Values:
    """The lowest water level that serves the most unfavourable tap: a + Δy_b + p/γ + Δy.

    The top water level is this plus the working depth. Acquedotti §2.2.2.

    >>> lowest_level(320, 10, 5, 20)
    355
    """
    return highest_tap + building_loss + tap_head + network_loss


def emptying_time(
    plan_area: Values, outlet_area: Values, depth: Values, drop: Values = 0.0, mu: Values = 0.6
) -> Values:
    """Seconds to empty a tank with vertical walls: T = 2S·(√(h + d) − √d) / (μ·A·√(2g)).

    S and A are in m², and the outlet is d below the floor. This is the exact integral of
    LG 007 (9.4), which the guideline sums in steps.

    >>> round(emptying_time(500, 0.0314, 4) / HOUR, 2)
    6.66
    """
    return 2 * plan_area * ((depth + drop) ** 0.5 - drop**0.5) / orifice_flow(outlet_area, 1, mu)
