"""What curves need before they are drawn, by matplotlib or by the browser."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hydrolink.core.text import Text


def scenario_label(name: str, inconclusive_reason: str) -> Text:
    """A scenario's name in a legend, marked if its run is inconclusive."""
    if inconclusive_reason:
        return Text("{scenario} (inconclusive)", scenario=name)
    return Text("{scenario}", scenario=name)


def bar_edges(middles: Sequence[float]) -> np.ndarray:
    """Where bars meet, given their middles."""
    x = np.asarray(middles, dtype=float)
    if len(x) == 1:
        return np.array([0, 2 * x[0]])
    inner = (x[1:] + x[:-1]) / 2
    return np.concatenate(([2 * x[0] - inner[0]], inner, [2 * x[-1] - inner[-1]]))
