"""The curve h = a·tⁿ for any return period, from a gauge's record or a region's parameters."""

from __future__ import annotations

import functools

import numpy as np

from hydrolink.core.text import Text
from hydrolink.formulas.extremes import Appraisal, Gev, appraise
from hydrolink.formulas.rainfall import RainLaw
from hydrolink.works.rain_curve.keys import RainStatistics

SHORT_EXPONENT = "rain.exponent_under_hour"


class Curves:
    """``maxima`` and ``fits`` are a gauge's, by duration in hours; a region has no fits."""

    def __init__(self, keys: RainStatistics) -> None:
        self.keys = keys
        self.notes: list[Text] = []
        if keys.regional_gev is None:
            from hydrolink.works.rain_curve.gauge import annual_maxima

            self.maxima, self.notes = annual_maxima(keys)

    @functools.cached_property
    def fits(self) -> dict[float, Appraisal]:
        """The fitted distribution of each duration."""
        if self.keys.regional_gev:
            return {}
        gumbel = self.keys.distribution == "gumbel"
        return {t: appraise(own.dropna().to_numpy(), gumbel) for t, own in self.maxima.items()}

    @property
    def has_short_durations(self) -> bool:
        """Whether the exponent under an hour can be fitted."""
        return any(hours < 1 for hours in self.fits)

    def growth(self, period: float) -> float:
        """A region's growth factor w_T."""
        gev = self.keys.regional_gev
        assert gev
        return float(Gev(gev.epsilon, gev.alpha, gev.kappa).quantile(period))

    def law(self, period: float, usual_short_exponent: float) -> RainLaw:
        """The curve of a return period. A gauge's is a straight line through the logarithms."""
        short = self.keys.n_under_hour
        if gev := self.keys.regional_gev:
            a, n = gev.a1_mm * self.growth(period), gev.n
        else:
            depths = np.array([fit.law.quantile(period) for fit in self.fits.values()])
            x, y = np.log(list(self.fits)), np.log(depths.clip(1e-9))
            n, level = np.polyfit(x[x >= 0], y[x >= 0], 1).tolist()
            a = float(np.exp(level))
            if short is None and self.has_short_durations:
                short = float(x[x < 0] @ (y[x < 0] - level) / (x[x < 0] @ x[x < 0]))
        found = RainLaw(a, n, usual_short_exponent if short is None else short)
        if not (a > 0 and 0 < n < 1 and 0 < found.n_under_hour <= 1):
            cause = f"the curve for {period:g} years is impossible: a is {a:.3g} mm, and n {n:.2g}"
            raise self.keys.error(cause, "Check the data, or fit a Gumbel distribution.")
        return found
