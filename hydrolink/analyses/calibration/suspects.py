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

from hydrolink.analyses.calibration.fitting import Estimate, Misfit
from hydrolink.analyses.calibration.trials import Closures, OutOfBudgetError

EVIDENCE = 10.0
"""The fall of chi-square that a hypothesis needs, beyond what trying many would give by chance."""

_SHARE_EXPLAINED = 0.3
_MISSED = 2
_SENSORS_TRIED = 20
_LINKS_RUN = 6
_LINKS_FITTED = 3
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
    datum, closure = _wrong_datum(misfit, estimate, jacobian, cost), None
    if links := [link for link in links if link not in estimate.closed]:
        with contextlib.suppress(OutOfBudgetError):
            closure = _closed_link(misfit, estimate, jacobian, cost, links)
    if not datum or not closure:
        return datum or closure
    # Closing a link changes the model, so it must be clearly the better explanation.
    if closure.evidence > datum.evidence + EVIDENCE / 2:
        return closure
    if closure.evidence > datum.evidence - EVIDENCE:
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
    misfit: Misfit, estimate: Estimate, jacobian: np.ndarray, cost: float, links: Sequence[str]
) -> Suspect | None:
    misfit.trials.require(min(len(links), _LINKS_RUN))
    chance = EVIDENCE + 2 * math.log(len(links))
    needed = max(chance, _SHARE_EXPLAINED * cost)
    starts = [(estimate, jacobian)]
    # Factors that have bent far to hide a closed link would mislead the search for it.
    if (abs(estimate.logs) > 2 * misfit.spreads).any():
        likely = replace(estimate, logs=np.clip(estimate.logs, -misfit.spreads, misfit.spreads))
        starts.append((likely, misfit.jacobian(likely)))
    tried = []
    for start, slopes in starts:
        screened = _screened(misfit, start, slopes, links)
        cases = [replace(start, closed=(*start.closed, link)) for link in screened]
        misfit.simulate(*cases)
        tried += [misfit.linear_fit(each, slopes, misfit.residuals(each)) for each in cases]
    tried.sort(key=lambda each: each[0])
    if not tried or cost - tried[0][0] < needed / 2:
        return None
    # The slopes with the link closed differ from those that ranked it.
    by_link = {each.closed: each for _, each in reversed(tried)}
    leading = list(dict.fromkeys(each.closed for _, each in tried))[:_LINKS_FITTED]
    fits = sorted((misfit.fit(by_link[closed], _STEPS) for closed in leading), key=misfit.cost)
    best = fits[0]
    costs = {each.closed: expected for expected, each in reversed(tried)}
    costs |= {each.closed: misfit.cost(each) for each in fits}
    close = costs.pop(best.closed) + EVIDENCE
    rivals = sorted(closed[-1] for closed, found in costs.items() if found <= close)
    fall = cost - misfit.cost(best)
    evidence = fall - chance * misfit.dispersion(best)
    return Suspect(best, evidence, tuple(rivals)) if evidence > 0 and fall > needed else None


def _screened(
    misfit: Misfit, estimate: Estimate, jacobian: np.ndarray, links: Sequence[str]
) -> list[str]:
    """The links whose closing best explains the readings at two times that are badly fitted."""
    readings, residuals = misfit.readings, misfit.residuals(estimate)
    times, at_time = np.unique(readings.times_s[readings.fitted], return_inverse=True)
    each = misfit.weights * misfit.loss((residuals / misfit.errors) ** 2)[0]
    order = np.argsort(np.bincount(at_time, each[readings.fitted]))
    # The very worst time is often one at which a pump switches.
    chosen = {float(times[order[int(share * len(order))]]) for share in (0.6, 0.85)}
    costs = np.sum([_closure_costs(misfit, estimate, jacobian, links, t) for t in chosen], axis=0)
    return [links[at] for at in np.argsort(costs)[:_LINKS_RUN] if np.isfinite(costs[at])]


def _closure_costs(
    misfit: Misfit, estimate: Estimate, jacobian: np.ndarray, links: Sequence[str], time_s: float
) -> np.ndarray:
    """The chi-square of the readings at one time, with each link closed in turn."""
    readings, residuals = misfit.readings, misfit.residuals(estimate)
    away = np.where(readings.fitted, abs(readings.times_s - time_s), np.inf)
    rows = np.array([own.start + np.argmin(away[own]) for own in readings.of])
    case = Closures(misfit.trial(estimate), time_s, tuple(links))
    changes = misfit.trials.closures(estimate.closed, case)
    if not changes.size:
        return np.full(len(links), np.nan)
    # With the factors free to move under their prior, the cost of each closure has a closed form.
    active, used = list(estimate.active), away[rows] <= 3600
    slopes = jacobian[rows][:, : len(active)]
    unfitted = residuals[rows] - slopes @ estimate.logs[active]
    used[list(estimate.offsets)] = False
    spread = slopes @ misfit.prior[np.ix_(active, active)] @ slopes.T
    spread += np.diag(misfit.errors[rows] ** 2)
    precision = np.linalg.inv(spread[np.ix_(used, used)])
    unfitted, changes = unfitted[used], changes[:, used]
    # A closure's pattern is surer than its size, which depends on the factors.
    sizes = -(changes @ precision @ unfitted) / ((changes @ precision * changes).sum(axis=1) + 1e-9)
    misses = unfitted + np.clip(sizes, 0.5, 2)[:, None] * changes
    return np.asarray((misses @ precision * misses).sum(axis=1))
