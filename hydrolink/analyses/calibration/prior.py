"""What is expected of the factors before the fit, and what the readings teach about that.

The groups of one property may differ little or much, and narrow pipes may or may not have aged
more than wide ones. Each possibility is weighted by how likely it makes the readings. So a group
that the sensors see only faintly follows the others, as far as those agree among themselves.

Everything here is a covariance of the logarithms of the factors. Their mean is always zero: with no
evidence, the model is taken to be right.
"""

from __future__ import annotations

from collections.abc import Iterator, Sequence

import numpy as np
from scipy.special import softmax

from hydrolink.analyses.calibration.groups import Group

_SCATTERS = (0.03, 0.1, 0.3, 0.9)
"""How much the groups of one property may differ, as shares of its spread."""
_COMMON = 0.9
_AGEING_EXPONENT = -0.5
"""The same deposit or corrosion takes more of a narrow pipe's capacity."""


def _similarity(groups: Sequence[Group]) -> np.ndarray:
    sizes = np.log([group.size for group in groups])
    return np.nan_to_num(np.exp(-(np.subtract.outer(sizes, sizes) ** 2) / 2), nan=1.0)


def broad_prior(groups: Sequence[Group]) -> np.ndarray:
    """Groups of one property mostly move together, and those of a similar size more so."""
    spread = np.array([group.property.spread for group in groups])
    keys = np.array([group.property.key for group in groups])
    shared = (keys[:, None] == keys) * (0.45 + 0.4 * _similarity(groups))
    return np.asarray(np.outer(spread, spread) * (shared + 0.15 * np.eye(len(groups))))


def _possibilities(groups: Sequence[Group]) -> Iterator[tuple[np.ndarray, float]]:
    """The covariances that one property's groups may have, each with its weight."""
    variance, own = groups[0].property.spread ** 2, np.eye(len(groups))
    sizes = np.log([group.size for group in groups])
    if np.isnan(sizes).any():
        # Zones and catchments are taken to be alike unless the readings say otherwise.
        for scatter in _SCATTERS:
            yield variance * (_COMMON**2 + scatter**2 * own), 1 / scatter
        return
    # Pipes of different sizes are of different ages and materials, so are never quite alike.
    own += _similarity(groups) / 2
    for exponent in (0, _AGEING_EXPONENT):
        common = _COMMON * np.exp(exponent * np.maximum(sizes - sizes.mean(), -1.5))
        for scatter in _SCATTERS[1:]:
            yield variance * (np.outer(common, common) + scatter**2 * own), 1


def learned_prior(groups: Sequence[Group], normal: np.ndarray, right: np.ndarray) -> np.ndarray:
    """The prior of some groups, given the normal equations of the readings alone.

    Their unknowns are the groups' logarithms, and then any others, which have no prior.
    """
    prior, count = broad_prior(groups), len(groups)
    start = np.linalg.lstsq(normal + _padded(np.linalg.inv(prior), len(right)), right)[0]
    left = right - normal @ start

    def log_evidence(covariance: np.ndarray) -> float:
        # Measured from a near solution, so that precise readings leave no rounding error.
        precision = _padded(np.linalg.inv(covariance), len(right))
        pull = left - precision @ start
        sizes = np.linalg.slogdet(covariance)[1] + np.linalg.slogdet(normal + precision)[1]
        gain = pull @ np.linalg.lstsq(normal + precision, pull)[0] - start @ precision @ start
        return float(gain - sizes) / 2

    keys = [group.property.key for group in groups]
    for key in 2 * list(dict.fromkeys(keys)):
        own = [at for at in range(count) if keys[at] == key]
        parts, scores = [], []
        for part, weight in _possibilities([groups[at] for at in own]):
            prior[np.ix_(own, own)] = part
            parts.append(part)
            scores.append(log_evidence(prior) + np.log(weight))
        prior[np.ix_(own, own)] = np.tensordot(softmax(scores), parts, 1)
    return prior


def _padded(matrix: np.ndarray, size: int) -> np.ndarray:
    return np.pad(matrix, (0, size - len(matrix)))
