"""Solving for one unknown.

SciPy's solvers take longer to import than a whole calculation takes: see scripts/bench_scipy.py.
"""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np

_HALVINGS = 48


def reach(rising: Callable[[Any], Any], target: Any, low: Any = 0.0, high: Any = None) -> Any:
    """Where a rising function reaches a target, by bisection; it may jump, or be infinite.

    The ends are never evaluated. If the target lies beyond one, that end is returned. Arrays are
    solved element by element. For a single number, ``high`` is searched for if not given.

    >>> round(reach(lambda x: x**2, 400), 9), round(reach(lambda x: x, 5, high=1.0), 9)
    (20.0, 1.0)
    """
    if high is None:
        high = next((low + 4**n for n in range(12) if rising(low + 4**n) >= target), None)
    if high is None:
        raise ValueError("no realistic size or level satisfies it")
    step = high - low
    for _ in range(_HALVINGS):
        step = step / 2
        high = high - step * (1 - (rising(high - step) < target))
    return high if getattr(high, "ndim", 0) else float(high)


def solve_rising(rising: Callable[[Any], Any], low: float, high: float, what: str) -> Any:
    """Where a rising function is 1, between ends that are orders of magnitude apart.

    >>> round(solve_rising(lambda x: x**2 / 2, 1, 10, "root"), 6)
    1.414214
    """
    if not np.all((rising(low) < 1) & (rising(high) > 1)):
        raise ValueError(f"no {what} of a real pipe gives this loss")
    root = np.exp(reach(lambda power: rising(np.exp(power)), 1, math.log(low), math.log(high)))
    return root if np.ndim(root) else float(root)
