"""The search for the link whose closing best explains the readings.

Every link is screened by single solves. The best are run in full and ranked in the linearised
model, and the best of those are fitted.
"""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Sequence
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.calibration.fitting import Estimate, Misfit
from hydrolink.analyses.calibration.trials import Closures, OutOfBudgetError

_LINKS_RUN = 10
_LINKS_FITTED = 5
_STEPS = 5
_NEIGHBOURS_FITTED = 3
_AMPLE = 20
"""The search is thorough only while the budget has room for so many more sets of slopes."""


class Closure(NamedTuple):
    """The best ``estimate`` with one more link closed, and the fit from there with it ``reopened``.

    ``others`` has the cost with each of the other links that were tried, the lowest first.
    """

    estimate: Estimate
    reopened: Estimate
    others: dict[str, float]


def best_closure(
    misfit: Misfit, estimate: Estimate, links: Sequence[str], max_cost: float
) -> Closure | None:
    """The best of the links to close, unless none brings the cost below ``max_cost``."""

    def ample() -> bool:
        return misfit.trials.has_room_for(_AMPLE * len(estimate.active))

    misfit.trials.require(min(len(links), _LINKS_RUN))
    # Factors that have bent to hide a closed link would mislead the search for it.
    evened, bent = _evened(misfit, estimate), (abs(estimate.logs) > 2 * misfit.spreads).any()
    starts = [estimate, evened] if bent or ample() else [estimate]
    lists = []
    for start in starts:
        slopes = misfit.jacobian(start)
        lists.append(_tried(misfit, start, slopes, _screened(misfit, start, slopes, links)))
    ranked = sorted(itertools.chain(*lists), key=_cost)
    if not ranked or (ranked[0][0] > max_cost and not ample()):
        return None
    # A closure changes the slopes too, so no ranking is sure: the first of each are fitted.
    mixed = itertools.chain(*zip(ranked, ranked[1:], *lists, strict=False), ranked)
    fits: list[Estimate] = []
    for closed in list(dict.fromkeys(each.closed for _, each in mixed))[:_LINKS_FITTED]:
        if fits and not ample():
            break
        own = [each for _, each in ranked if each.closed == closed]
        misfit.simulate(*(own := [*own, replace(evened, closed=closed)]))
        fits.append(misfit.fit(min(own, key=misfit.cost), _STEPS, tolerance=0.05))
    best = misfit.fit(min(fits, key=misfit.cost), _STEPS)
    if misfit.cost(best) > max_cost:
        return None
    opened = replace(best, closed=estimate.closed)
    # With these factors, a neighbour may prove better.
    near, leading = [], list(dict.fromkeys(each.closed[-1] for _, each in ranked))[:_LINKS_FITTED]
    with contextlib.suppress(OutOfBudgetError):
        slopes = misfit.jacobian(best)
        others = _screened(misfit, opened, slopes, links) if ample() else leading
        near = _tried(misfit, opened, slopes, others)
    for _, each in sorted(near, key=_cost)[:_NEIGHBOURS_FITTED]:
        if each.closed != best.closed and ample():
            fits.append(misfit.fit(each, _STEPS))
    ranked += near
    ranked += [(misfit.cost(each), each) for each in (*fits, best)]
    best, costs = min(best, *fits, key=misfit.cost), dict[str, float]()
    for cost, each in sorted(ranked, key=_cost):
        costs.setdefault(each.closed[-1], cost)
    del costs[best.closed[-1]]
    return Closure(best, misfit.fit(opened, _STEPS) if ample() else estimate, costs)


def _cost(candidate: tuple[float, Estimate]) -> float:
    return candidate[0]


def _evened(misfit: Misfit, estimate: Estimate) -> Estimate:
    """The estimate with one likely factor, the median, for all the groups of each property."""
    logs, active = estimate.logs.copy(), np.array(estimate.active, int)
    keys = np.array([misfit.groups[at].property.key for at in active])
    for key in set(keys):
        logs[active[keys == key]] = np.median(logs[active[keys == key]])
    logs = np.clip(logs, -misfit.spreads, misfit.spreads)
    logs[active] = np.clip(logs, misfit.low, misfit.high)[active]
    return replace(estimate, logs=logs)


def _tried(
    misfit: Misfit, start: Estimate, slopes: np.ndarray, links: Sequence[str]
) -> list[tuple[float, Estimate]]:
    """The cost and the estimate of a linear fit with each link closed."""
    cases = [replace(start, closed=(*start.closed, link)) for link in links]
    misfit.simulate(*cases)
    return [misfit.linear_fit(each, slopes, misfit.residuals(each)) for each in cases]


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
