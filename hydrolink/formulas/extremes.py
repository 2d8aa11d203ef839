"""The statistics of annual maxima: Gumbel and GEV distributions, fitted by L-moments.

The GEV is F(x) = exp(−[1 − k·(x − ε)/α]^(1/k)). With k = 0 it is Gumbel's; with k under 0 its
upper tail is the heavier.
"""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np

from hydrolink.formulas.friction import Values

_RESAMPLES = 999


class Gev(NamedTuple):
    """A distribution's location ε, scale α and shape k: numbers, or arrays of equal length."""

    position: Values
    scale: Values
    shape: Values

    def quantile(self, return_period: Values) -> Values:
        """The value that is exceeded once in so many years: ε + (α/k)·(1 − [ln(T/(T − 1))]^k).

        >>> round(float(Gev(30, 10, 0).quantile(100)), 2)
        76.0
        """
        from scipy.stats import genextreme

        return genextreme.isf(1 / np.asarray(return_period), self.shape, self.position, self.scale)


def fit_maxima(maxima: np.ndarray, gumbel: bool = False) -> Gev:
    """The distribution whose L-moments are those of a sample, or of each row of samples.

    The shape is by Hosking's approximation, which holds for k from −0.5 to 0.5, and is kept there.

    >>> [round(float(value), 3) for value in fit_maxima(np.array([20, 30, 40, 50]), gumbel=True)]
    [28.06, 12.022, 0.0]
    """
    from scipy.special import gamma
    from scipy.stats import lmoment

    mean, spread, skewness = lmoment(np.asarray(maxima, float), [1, 2, 3], axis=-1)
    if gumbel:
        scale = spread / math.log(2)
        return Gev(mean - np.euler_gamma * scale, scale, 0 * scale)
    c = 2 / (3 + skewness) - math.log(2) / math.log(3)
    shape = np.clip(7.859 * c + 2.9554 * c**2, -0.5, 0.5)
    shape = np.where(abs(shape) < 1e-6, 1e-6, shape)
    scale = spread * shape / ((1 - 2**-shape) * gamma(1 + shape))
    return Gev(mean - scale * (1 - gamma(1 + shape)) / shape, scale, shape)


class Appraisal(NamedTuple):
    """A fitted distribution, its Anderson-Darling statistic and p-value, and the resampled fits."""

    law: Gev
    statistic: float
    p_value: float
    resampled: Gev

    def band(self, return_period: float, confidence: float = 0.9) -> tuple[float, float]:
        """The confidence interval of a quantile."""
        shares = (1 - confidence) / 2, (1 + confidence) / 2
        low, high = np.quantile(self.resampled.quantile(return_period), shares)
        return float(low), float(high)


def appraise(maxima: np.ndarray, gumbel: bool = False) -> Appraisal:
    """Fit a distribution, and test it by fitting 999 samples drawn from it with a fixed seed.

    The p-value is the fraction of those samples that fit no better than the real sample does.
    Two separate clusters of values fit no Gumbel distribution:

    >>> appraise(np.array([*range(20, 35), *range(120, 135)]), gumbel=True).p_value < 0.01
    True
    """
    from scipy.stats import genextreme

    def misfit(samples: np.ndarray, law: Gev) -> Values:
        position, scale, shape = (np.expand_dims(each, -1) for each in law)
        below = genextreme.cdf(np.sort(samples), shape, position, scale).clip(1e-12, 1 - 1e-12)
        weights = 2 * np.arange(count) + 1
        return -count - (weights * np.log(below * (1 - below[..., ::-1]))).mean(axis=-1)

    law, count = fit_maxima(maxima, gumbel), len(maxima)
    drawn = genextreme.rvs(law.shape, law.position, law.scale, (_RESAMPLES, count), random_state=0)
    resampled, statistic = fit_maxima(drawn, gumbel), float(misfit(maxima, law))
    worse = int((misfit(drawn, resampled) >= statistic).sum())
    return Appraisal(law, statistic, (worse + 1) / (_RESAMPLES + 1), resampled)
