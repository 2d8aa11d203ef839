"""Faults that no factor should hide: a sensor with a wrong datum, and a link that is closed.

Each is a hypothesis. It is ranked in the linearised model, fitted in the real one, and accepted
only if it explains the measurements far better than the factors do alone.
"""

from __future__ import annotations

import contextlib
import math
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.calibration.closures import best_closure
from hydrolink.analyses.calibration.fitting import Estimate, Misfit
from hydrolink.analyses.calibration.trials import OutOfBudgetError
from hydrolink.analyses.calibration.uncertainty import deviance, dispersion

EVIDENCE = 10.0
"""The fall of chi-square that a hypothesis needs, beyond what trying many would give by chance."""

_SHARE_EXPLAINED = 0.3
_OVERWHELMING = 3
"""A closure must remove that share of the cost, or else have so many times the evidence needed."""
_RIVAL_SHARE = 0.05
"""A link is a rival if closing it gains within this share of what the best closure gains."""
_MISSED = 2
_SENSORS_TRIED = 20
_STEPS = 5


class Suspect(NamedTuple):
    """An estimate with one more fault. Closing one of the ``rivals`` would explain as much."""

    estimate: Estimate
    evidence: float
    rivals: tuple[str, ...] = ()


def find_suspect(misfit: Misfit, estimate: Estimate, links: Sequence[str]) -> Suspect | None:
    """The fault that best explains what is left, if any does. ``links`` might be closed."""
    residuals = misfit.residuals(estimate)
    if not _needs_explaining(misfit, estimate, residuals):
        return None
    jacobian = misfit.jacobian(estimate)
    # What more fitting would gain anyway is no evidence.
    cost = min(misfit.cost(estimate), misfit.linear_fit(estimate, jacobian, residuals)[0])
    datum, closure, proven = _wrong_datum(misfit, estimate, jacobian, cost), None, False
    if links := [link for link in links if link not in estimate.closed]:
        with contextlib.suppress(OutOfBudgetError):
            closure, proven = _closed_link(misfit, estimate, cost, links)
    if not datum or not closure:
        return closure if proven else datum
    # Closing a link changes the model, so it must be clearly the better explanation.
    if proven and closure.evidence > datum.evidence + EVIDENCE / 2:
        return closure
    with misfit.trials.reserve():
        as_good = misfit.cost(closure.estimate) < misfit.cost(datum.estimate) + EVIDENCE
    if as_good:
        return datum._replace(rivals=(closure.estimate.closed[-1], *closure.rivals))
    return datum


def _needs_explaining(misfit: Misfit, estimate: Estimate, residuals: np.ndarray) -> bool:
    """Whether a sensor is missed by more than its accuracy, or the factors are far from likely."""
    readings = misfit.readings
    misses = np.where(readings.fitted, abs(residuals) / readings.nominal, 0)
    prior = misfit.pull(estimate) @ estimate.vector
    missed = any(np.quantile(misses[own], 0.85) > _MISSED for own in readings.of)
    return missed or prior @ prior > EVIDENCE


def _wrong_datum(
    misfit: Misfit, estimate: Estimate, jacobian: np.ndarray, cost: float
) -> Suspect | None:
    readings, residuals = misfit.readings, misfit.residuals(estimate)
    biases = _biases(misfit, residuals)
    sensors = sorted(biases.keys() - estimate.offsets.keys(), key=lambda at: -abs(biases[at]))
    tried = []
    for sensor in sensors[:_SENSORS_TRIED]:
        own = readings.sensor == sensor
        shifted = replace(estimate, offsets={**estimate.offsets, sensor: -biases[sensor]})
        wider = np.column_stack([jacobian, own])
        tried.append((*misfit.linear_fit(shifted, wider, residuals - own * biases[sensor]), sensor))
    needed = EVIDENCE + 2 * math.log(len(sensors) or 1)
    expected, start, sensor = min(tried, key=lambda each: each[0], default=(cost, estimate, 0))
    if cost - expected < needed / 2 or abs(start.offsets[sensor]) < readings.accuracy.datum_m / 2:
        return None
    fitted = misfit.fit(start, _STEPS)
    residuals = misfit.residuals(fitted)
    others = [abs(b) for at, b in _biases(misfit, residuals).items() if at not in fitted.offsets]
    own_scatter = np.median(abs(residuals[readings.fitted & (readings.sensor == sensor)]))
    # It must stand out from the other sensors, and be the same at all times.
    usual = max(6 * np.median(others or [0]), 4 * own_scatter, readings.accuracy.datum_m)
    evidence = cost - misfit.cost(fitted) - needed
    return (
        Suspect(fitted, evidence) if evidence > 0 and abs(fitted.offsets[sensor]) > usual else None
    )


def _biases(misfit: Misfit, residuals: np.ndarray) -> dict[int, float]:
    """The median residual of each sensor that has a datum."""
    readings = misfit.readings
    return {
        at: float(np.median(residuals[readings.of[at]][probe.fitted]))
        for at, probe in enumerate(readings.probes)
        if probe.quantity != "flow_l_s" and probe.fitted.any()
    }


def _closed_link(
    misfit: Misfit, estimate: Estimate, cost: float, links: Sequence[str]
) -> tuple[Suspect | None, bool]:
    """The best link to close, and whether the readings prove that one is closed."""
    chance = 2 * math.log(len(links))
    if not (found := best_closure(misfit, estimate, links, cost - (EVIDENCE + chance) / 3)):
        return None, False
    best, lowest = found.estimate, misfit.cost(found.estimate)
    as_good = lowest + max(EVIDENCE, _RIVAL_SHARE * (cost - lowest))
    rivals = [link for link, other in found.others.items() if other <= as_good]
    cost, caution = min(cost, misfit.cost(found.reopened)), dispersion(misfit, best)
    fall, needed = cost - lowest, (EVIDENCE + chance) * caution
    suspect = Suspect(best, fall - needed, tuple(rivals))
    if fall < min(_SHARE_EXPLAINED * cost, _OVERWHELMING * needed):
        return suspect, False
    if fall > needed:
        return suspect, True
    # A closed link inflates the readings' estimated errors, and so hides some of its own evidence.
    without = min(estimate, found.reopened, key=misfit.cost)
    support = deviance(misfit, without) - deviance(misfit, best)
    return suspect, support > (EVIDENCE / 2 + chance) * caution
