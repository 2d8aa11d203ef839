"""What curves need before they are drawn, by matplotlib or by the browser."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hydrolink.core.text import Text

_MAX_POINTS = 600


def scenario_label(name: str, inconclusive_reason: str) -> Text:
    """A scenario's name in a legend, marked if its run is inconclusive."""
    if inconclusive_reason:
        return Text("{scenario} (inconclusive)", scenario=name)
    return Text("{scenario}", scenario=name)


def thinned(x: np.ndarray, y: np.ndarray) -> tuple[list[float], list[float]]:
    """A long series reduced to the lowest and highest point of each interval."""
    kept = np.arange(len(x))
    if len(x) > _MAX_POINTS:
        stretches = np.array_split(kept, _MAX_POINTS // 2)
        extremes = [part[pick(y[part])] for part in stretches for pick in (np.argmin, np.argmax)]
        kept = np.unique([0, *extremes, len(x) - 1])
    return x[kept].tolist(), y[kept].tolist()


def bar_edges(middles: Sequence[float]) -> np.ndarray:
    """Where bars meet, given their middles."""
    x = np.asarray(middles, dtype=float)
    if len(x) == 1:
        return np.array([0, 2 * x[0]])
    inner = (x[1:] + x[:-1]) / 2
    return np.concatenate(([2 * x[0] - inner[0]], inner, [2 * x[-1] - inner[-1]]))
