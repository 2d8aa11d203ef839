"""How far a fit can be trusted: the ranges of its values, and the worth of a lower cost."""

from __future__ import annotations

import numpy as np

from hydrolink.analyses.calibration.fitting import Estimate, Misfit


def deviations(misfit: Misfit, estimate: Estimate) -> np.ndarray:
    """The standard deviation of each part of the estimate's vector.

    It includes the distance that the fit has still to go, which is large if it was cut short.
    """
    residuals = misfit.residuals(estimate)
    precisions = misfit.precisions(residuals) * _independence(misfit, residuals)
    _, end = misfit.linear_fit(estimate, misfit.jacobian(estimate), residuals)
    variances = misfit.covariance(estimate, precisions).diagonal()
    # The finite differences cannot resolve a factor much more finely than their step.
    resolution = np.pad(misfit.steps[list(estimate.active)] / 10, (0, len(estimate.offsets)))
    return np.asarray(np.sqrt(variances + (end.vector - estimate.vector) ** 2 + resolution**2))


def dispersion(misfit: Misfit, estimate: Estimate) -> float:
    """How many times the residuals' biases or persistence exceed what noise would give them.

    In a model with errors of its own, a fall of the cost proves that much less.
    """
    residuals = misfit.residuals(estimate)
    standard, readings = residuals / misfit.errors, misfit.readings
    biases = [
        misfit.weights[own].sum() * misfit.loss(np.median(standard[own][used]) ** 2)[0]
        for own in readings.of
        if (used := misfit.weights[own] > 0).any()
    ]
    costs = misfit.precisions(residuals) * residuals**2
    repeats = costs @ (1 / _independence(misfit, residuals)) / (costs.sum() or 1)
    return max(float(np.mean(biases)), float(repeats), 1)


def deviance(misfit: Misfit, estimate: Estimate) -> float:
    """The cost with the errors that this estimate leaves, plus the price of larger errors."""
    errors = misfit.errors
    try:
        for _ in range(2):
            misfit.learn_errors(estimate)
        free = misfit.weights - misfit.leverages(estimate)
        return misfit.cost(estimate) + 2 * float(free @ np.log(misfit.errors))
    finally:
        misfit.errors = errors


def _independence(misfit: Misfit, residuals: np.ndarray) -> np.ndarray:
    """What each reading is worth, at most 1: less where its sensor's residuals persist."""
    shares, standard = np.ones(len(residuals)), residuals * np.sqrt(misfit.precisions(residuals))
    for own in misfit.readings.of:
        series = standard[own][misfit.readings.fitted[own]]
        if len(series) > 2 and series.any():
            lag = max(series[1:] @ series[:-1] / (series @ series), 0)
            independent = max(len(series) * (1 - lag) / (1 + lag), 1)
            shares[own] = min(independent / misfit.weights[own].sum(), 1)
    return shares
