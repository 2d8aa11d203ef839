"""The extremes of water quality over the last day of a run, and whether they have settled."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrolink.core.units import DAY


class Tolerance(NamedTuple):
    """The change that is negligible, and the directions in which a value gets worse."""

    absolute: float
    rising: bool = True
    falling: bool = True
    relative: float = 0.01


class Extremes(NamedTuple):
    """Arrays over all nodes or links. The first four are over the last day.

    ``earlier_low`` and ``earlier_high`` are from before that day, once the water that the run
    started with had gone; they are NaN if it had not.
    """

    low: np.ndarray
    low_time_s: np.ndarray
    high: np.ndarray
    high_time_s: np.ndarray
    earlier_low: np.ndarray
    earlier_high: np.ndarray
    settled: np.ndarray


class _Range:
    def __init__(self, count: int) -> None:
        self.low, self.high = np.full((2, count), np.nan)
        self.all_new = np.ones(count, bool)

    def add(self, values: np.ndarray, is_new: np.ndarray) -> None:
        np.fmin(self.low, values, out=self.low)
        np.fmax(self.high, values, out=self.high)
        self.all_new &= is_new


class QualityTracker:
    """Tracks one quantity of many elements through a run.

    A value has settled if all the water of the last day entered during the run, and the value was
    no worse on that day than before. It has also settled if it is constant, in such water, through
    the second half of that day, which is all that a short run can show.
    """

    def __init__(self, count: int, duration_s: int, tolerance: Tolerance) -> None:
        self._tolerance = tolerance
        self._start = max(duration_s - DAY, 0)
        self._middle = (self._start + duration_s) / 2
        self._earlier, self._last, self._end = (_Range(count) for _ in range(3))
        self._low_time, self._high_time = np.zeros((2, count))
        self._steps_at_end = 0

    def add(self, time_s: int, values: np.ndarray, is_new: np.ndarray) -> None:
        """Take the values of a step. ``is_new`` marks water that entered during the run."""
        if time_s < self._start:
            self._earlier.add(np.where(is_new, values, np.nan), is_new)
            return
        self._low_time[~(values >= self._last.low)] = time_s
        self._high_time[~(values <= self._last.high)] = time_s
        self._last.add(values, is_new)
        if time_s >= self._middle:
            self._end.add(values, is_new)
            self._steps_at_end += 1

    def extremes(self) -> Extremes:
        """The outcome, once the run has ended."""
        last, earlier, end, tolerance = self._last, self._earlier, self._end, self._tolerance
        slack = tolerance.absolute + tolerance.relative * abs(last.high)
        repeats = last.all_new.copy()
        constant = end.all_new & (end.high - end.low <= slack) & (self._steps_at_end > 1)
        if tolerance.rising:
            repeats &= last.high <= earlier.high + slack
        if tolerance.falling:
            repeats &= last.low >= earlier.low - slack
        times = self._low_time, self._high_time
        figures = last.low, times[0], last.high, times[1], earlier.low, earlier.high
        return Extremes(*figures, repeats | constant)
