"""The measurements as one vector: which are fitted, which are held back, and what each weighs."""

from __future__ import annotations

import itertools
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.calibration.trials import Probe

MAX_READINGS = 50_000
"""Of all sensors together. More are thinned evenly, which hardly changes the fit."""

_BLOCKS = 10
_HELD_BLOCKS = (3, 7)
_MIN_TIMES = 10
_DRAINING_S = 1800
_INDEPENDENT = 30
"""A sensor counts for at most this many readings: its errors are not independent."""
_SCALES = np.geomspace(0.04, 1e4, 300)
"""The errors that readings may have, as multiples of the nominal."""
_SCALE_SPREAD = 0.6
"""The standard deviation of that multiple's logarithm, before the residuals are known."""
_NO_FLOW_L_S = 1e-3
_UPPER_QUARTILE = 1.15
"""Three quarters of normal errors are within this many standard deviations."""


class Accuracy(NamedTuple):
    """What a fit can be expected to miss by.

    A flow's error is a share of its value plus a share of the sensor's peak. A sensor that is out
    by less than ``datum_m`` is not said to have a wrong datum.
    """

    level_m: float
    of_flow: float
    of_peak: float
    datum_m: float


def thinned(probes: Sequence[Probe]) -> list[Probe]:
    """The probes with no more than ``MAX_READINGS`` in all."""
    allowed = max(MAX_READINGS // len(probes), 1)
    steps = (-(-len(probe.times_s) // allowed) for probe in probes)
    return [kept(probe, slice(None, None, n)) for probe, n in zip(probes, steps, strict=True)]


def kept(probe: Probe, which: np.ndarray | slice) -> Probe:
    """A probe with some of its readings."""
    return probe._replace(
        times_s=probe.times_s[which], values=probe.values[which], fitted=probe.fitted[which]
    )


def holding_back(
    probes: Sequence[Probe], rain_s: Sequence[tuple[float, float]] = ()
) -> list[Probe]:
    """The probes with the fourth and eighth tenth of the times held back, if there are enough.

    Wet and dry times are counted apart, so that the storms are tested too.
    """
    times = np.unique(np.concatenate([probe.times_s for probe in probes]))
    wet, held = np.zeros((2, len(times)), bool)
    for start_s, end_s in rain_s:
        wet |= (times >= start_s) & (times <= end_s + _DRAINING_S)
    for own in (wet, ~wet) if min(wet.sum(), (~wet).sum()) >= _MIN_TIMES else (wet | ~wet,):
        if (count := own.sum()) >= _MIN_TIMES:
            held[own] = np.isin(np.arange(count) * _BLOCKS // count, _HELD_BLOCKS)
    return [p._replace(fitted=~held[times.searchsorted(p.times_s)]) for p in probes]


class Readings:
    """The readings of all probes, one after another. ``sensor`` is each one's probe."""

    def __init__(self, probes: Sequence[Probe], accuracy: Accuracy) -> None:
        self.probes, self.accuracy = probes, accuracy
        counts = [len(probe.values) for probe in probes]
        ends = itertools.pairwise([0, *itertools.accumulate(counts)])
        self.of = [slice(*each) for each in ends]
        self.sensor = np.repeat(np.arange(len(probes)), counts)
        self.values = np.concatenate([probe.values for probe in probes])
        self.times_s = np.concatenate([probe.times_s for probe in probes])
        self.fitted = np.concatenate([probe.fitted for probe in probes])
        self.nominal = np.concatenate([self._nominal(probe) for probe in probes])
        self._quantity = np.repeat([probe.quantity for probe in probes], counts)

    def __len__(self) -> int:
        return len(self.values)

    @property
    def weights(self) -> np.ndarray:
        """Zero for a reading that is held back."""
        counts = np.bincount(self.sensor, self.fitted)
        return np.asarray(
            self.fitted * (_INDEPENDENT / np.maximum(counts, _INDEPENDENT))[self.sensor]
        )

    def _nominal(self, probe: Probe) -> np.ndarray:
        accuracy, sizes = self.accuracy, abs(probe.values)
        if probe.quantity != "flow_l_s":
            return np.full(len(sizes), accuracy.level_m)
        return np.asarray(accuracy.of_flow * sizes + max(accuracy.of_peak * sizes.max(), 0.01))

    def errors(self, residuals: np.ndarray, leverages: np.ndarray) -> np.ndarray:
        """The standard error of each reading, from the residuals of its quantity.

        ``leverages`` say how much of each reading's error the fit has absorbed. With few readings,
        which a fit can match whatever their error, the result stays near the nominal.
        """
        errors, weights = self.nominal.copy(), self.weights
        # A closed link's flow of zero is exact, whatever its meter is like.
        telling = self.fitted & (abs(residuals) + abs(self.values) > _NO_FLOW_L_S)
        for quantity in np.unique(self._quantity[telling]):
            own = (self._quantity == quantity) & telling
            sizes = abs(residuals / self.nominal)[own]
            typical = np.quantile(sizes, 0.75, method="lower") / _UPPER_QUARTILE
            count, absorbed = weights[own].sum(), leverages[own].sum()
            costs = count * (typical / _SCALES) ** 2 + 2 * (count - absorbed) * np.log(_SCALES)
            costs += (np.log(_SCALES) / _SCALE_SPREAD) ** 2
            errors[self._quantity == quantity] *= _SCALES[np.argmin(costs)]
        return errors
