"""Bounded, robust least squares over the groups' factors, with a pull toward a factor of 1."""

from __future__ import annotations

import contextlib
import itertools
from collections.abc import Mapping, Sequence
from dataclasses import dataclass, field, replace

import numpy as np
from scipy.optimize import least_squares

from hydrolink.analyses.calibration.groups import Group
from hydrolink.analyses.calibration.prior import broad_prior, learned_prior
from hydrolink.analyses.calibration.readings import Readings
from hydrolink.analyses.calibration.trials import OutOfBudgetError, Simulated, Trial, Trials

_LOST = 1000
"""A reading that a run does not give counts as a miss by this many nominal errors."""
_OUTLIER = 2.5
"""Beyond this many standard errors, a residual counts for less and less."""
_AGAINST_AGEING = 3
"""A pipe is less likely to be smoother than stated than rougher, and that error is the unsafe one.
So the pull toward a factor of 1 is this much stronger on the smooth side."""
_FAR = 40
_NEARBY = 0.03
"""Slopes hold within this share of each factor's spread."""
_PLENTY = 5
"""A budget is ample while it has room for so many more sets of slopes."""
_LAST_STEPS = 4
_SLACK = 1e-6
"""SciPy's first step is as short as the start is near a bound, so none starts on one."""


@dataclass(frozen=True)
class Estimate:
    """The logarithm of each group's factor, and the faults that go with them.

    Only the ``active`` groups are fitted. ``offsets`` says by how much some sensors read too high.
    """

    logs: np.ndarray
    active: tuple[int, ...] = ()
    offsets: Mapping[int, float] = field(default_factory=dict)
    closed: tuple[str, ...] = ()

    @property
    def factors(self) -> tuple[float, ...]:
        """As they are simulated and written."""
        return tuple(np.exp(self.logs).round(5).tolist())

    @property
    def vector(self) -> np.ndarray:
        """What is fitted: the active logarithms, then the offsets."""
        return np.array([*self.logs[list(self.active)], *self.offsets.values()])

    def at(self, vector: np.ndarray) -> Estimate:
        """The estimate with another ``vector``."""
        logs, count = self.logs.copy(), len(self.active)
        logs[list(self.active)] = vector[:count]
        offsets = dict(zip(self.offsets, vector[count:].tolist(), strict=True))
        return replace(self, logs=logs, offsets=offsets)


class Misfit:
    """How far an estimate is from the measurements, and how to come closer.

    ``errors`` are the standard errors of the readings. At first the loss is nearly convex;
    once ``near``, an outlier has almost no pull. ``step`` is that of the finite differences, as a
    share of a property's spread.
    """

    def __init__(
        self, groups: Sequence[Group], readings: Readings, trials: Trials, step: float
    ) -> None:
        self.groups, self.readings, self.trials = groups, readings, trials
        self.errors, self.weights = readings.nominal, readings.weights
        self.follow = self.audited = self.near = False
        self.prior = broad_prior(groups)
        self.spreads = np.sqrt(self.prior.diagonal())
        self.low, self.high = np.log([group.bounds for group in groups]).T
        self._ageing = np.array([group.property.ageing for group in groups])
        self.steps = step * self.spreads
        self._slopes: dict[int, tuple[Estimate, Trial, np.ndarray]] = {}

    def trial(self, estimate: Estimate) -> Trial:
        """The run of an estimate, in the present manner."""
        return Trial(estimate.factors, self.follow, self.audited)

    def simulate(self, *estimates: Estimate) -> list[Simulated]:
        """Run the model for each estimate."""
        return self.trials.run([(each.closed, self.trial(each)) for each in estimates])

    def residuals(self, estimate: Estimate) -> np.ndarray:
        """Simulated minus measured, for every reading."""
        readings = self.readings
        found = self.simulate(estimate)[0].values - readings.values
        for sensor, offset in estimate.offsets.items():
            found[readings.of[sensor]] += offset
        return np.where(np.isnan(found), _LOST * readings.nominal, found)

    def slopes(self, estimate: Estimate, groups: Sequence[int]) -> np.ndarray:
        """How each reading changes with the logarithm of some groups' factors.

        Slopes cost a run each and change slowly. So those of a nearby estimate are used again,
        and the less budget is left, the further away that may be.
        """
        room, count = self.trials.has_room_for, len(groups)
        reach = _NEARBY if room(_PLENTY * count) else _NEARBY * 10

        def is_known(at: int) -> bool:
            if at not in self._slopes:
                return False
            there, trial, _ = self._slopes[at]
            same_runs = (there.closed, trial) == (estimate.closed, self.trial(there))
            return same_runs and (abs(there.logs - estimate.logs) <= reach * self.spreads).all()

        wanted = [at for at in groups if not is_known(at)]
        if wanted and not room(len(wanted) + _LAST_STEPS):
            self.trials.ran_out = True
            wanted = [at for at in wanted if at not in self._slopes]
        steps = np.where(estimate.logs + self.steps > self.high, -self.steps, self.steps)
        moved = [replace(estimate, logs=estimate.logs + np.diag(steps)[at]) for at in wanted]
        base, *others = self.simulate(estimate, *moved)
        for at, other in zip(wanted, others, strict=True):
            # Where a pump or valve has switched between the two runs, the jump is not a slope.
            change = np.nan_to_num(other.values - base.values) * (other.states == base.states)
            self._slopes[at] = estimate, self.trial(estimate), change / steps[at]
        return np.reshape([self._slopes[at][2] for at in groups], (count, len(self.readings))).T

    def has_slopes(self, estimate: Estimate) -> bool:
        """Whether each of the estimate's groups has slopes, from here or from elsewhere."""
        return self._slopes.keys() >= set(estimate.active)

    def jacobian(self, estimate: Estimate) -> np.ndarray:
        """The slopes of the residuals, with a column for each part of the estimate's vector."""
        offsets = [self.readings.sensor == sensor for sensor in estimate.offsets]
        return np.column_stack([self.slopes(estimate, estimate.active), *offsets])

    def pull(self, estimate: Estimate, with_ageing: bool = True) -> np.ndarray:
        """The matrix that turns the estimate's vector into standard distances from the prior."""
        active = list(estimate.active)
        root = np.linalg.inv(np.linalg.cholesky(self.prior[np.ix_(active, active)]))
        if with_ageing:
            root *= np.where(self._ageing * estimate.logs < 0, _AGAINST_AGEING, 1)[active]
        return np.column_stack([root, np.zeros((len(active), len(estimate.offsets)))])

    def leverages(self, estimate: Estimate) -> np.ndarray:
        """The share of each reading's error that the fit absorbs."""
        jacobian, precisions = self.jacobian(estimate), self.precisions(self.residuals(estimate))
        variances = (jacobian @ self.covariance(estimate, precisions) * jacobian).sum(axis=1)
        return np.asarray(variances * precisions)

    def learn_errors(self, estimate: Estimate) -> None:
        """Estimate the readings' errors from what the fit leaves."""
        self.errors = self.readings.errors(self.residuals(estimate), self.leverages(estimate))

    def learn_prior(self, estimate: Estimate) -> None:
        """Estimate from the readings how alike the groups are."""
        residuals, jacobian = self.residuals(estimate), self.jacobian(estimate)
        weighted = jacobian.T * self.precisions(residuals)
        normal, active = weighted @ jacobian, list(estimate.active)
        right = normal @ estimate.vector - weighted @ residuals
        self.prior = broad_prior(self.groups)
        if active:
            groups = [self.groups[at] for at in active]
            self.prior[np.ix_(active, active)] = learned_prior(groups, normal, right)

    def loss(self, squares: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
        """What squared standard residuals cost, and the slope of that."""
        grown = 1 + squares / _OUTLIER**2
        if self.near:
            return _OUTLIER**2 * np.log(grown), 1 / grown
        # The pressure of a junction that is cut off must not outweigh all other readings.
        size = np.sqrt(grown)
        return 2 * _OUTLIER**2 * _FAR * np.log((_FAR + size) / (_FAR + 1)), _FAR / (
            size * (_FAR + size)
        )

    def precisions(self, residuals: np.ndarray) -> np.ndarray:
        """The weight of each reading in a linear fit."""
        return np.asarray(
            self.weights * self.loss((residuals / self.errors) ** 2)[1] / self.errors**2
        )

    def cost(self, estimate: Estimate, residuals: np.ndarray | None = None) -> float:
        """What the fit minimises: a chi-square of the readings and of the prior."""
        residuals = self.residuals(estimate) if residuals is None else residuals
        prior = self.pull(estimate) @ estimate.vector
        return float(self.weights @ self.loss((residuals / self.errors) ** 2)[0] + prior @ prior)

    def bounds(self, estimate: Estimate) -> tuple[np.ndarray, np.ndarray]:
        """Of the estimate's vector."""
        active, free = list(estimate.active), np.full(len(estimate.offsets), np.inf)
        return np.append(self.low[active], -free), np.append(self.high[active], free)

    def fit(self, start: Estimate, steps: int, tolerance: float = 0.01) -> Estimate:
        """The best estimate that some steps of the optimiser find, or that the budget allows."""
        low, high = self.bounds(start)
        origin, count = np.clip(start.vector, low, high), len(self.readings)
        lowest, best, taken = np.inf, start, itertools.count()

        def estimate_at(move: np.ndarray) -> Estimate:
            return start.at(np.clip(origin + move, low, high))

        def residuals(move: np.ndarray) -> np.ndarray:
            nonlocal lowest, best
            found = self.residuals(estimate := estimate_at(move))
            if (cost := self.cost(estimate, found)) < lowest:
                lowest, best = cost, estimate
            return np.append(found / self.errors, self.pull(estimate) @ estimate.vector)

        def jacobian(move: np.ndarray) -> np.ndarray:
            if next(taken) >= steps:
                raise OutOfBudgetError
            estimate = estimate_at(move)
            return np.vstack([self.jacobian(estimate) / self.errors[:, None], self.pull(estimate)])

        def loss(squares: np.ndarray) -> np.ndarray:
            # With no curvature given, SciPy takes the steadier steps of reweighted least squares.
            table = np.array([squares, np.ones(len(squares)), np.zeros(len(squares))])
            table[:2, :count] = self.weights * np.array(self.loss(squares[:count]))
            return table

        scale = np.append(self.spreads[list(start.active)], np.full(len(start.offsets), 10.0))
        with contextlib.suppress(OutOfBudgetError):
            if len(origin):
                least_squares(
                    residuals,
                    np.zeros(len(origin)),
                    jacobian,
                    (low - origin - _SLACK, high - origin + _SLACK),
                    x_scale=2 * scale,
                    loss=loss,
                    ftol=tolerance,
                    xtol=1e-3,
                    max_nfev=2 * steps + 2,
                )
        return best

    def linear_fit(
        self, estimate: Estimate, jacobian: np.ndarray, residuals: np.ndarray
    ) -> tuple[float, Estimate]:
        """The cost and the estimate at which a fit would end, if the model were linear."""
        start = estimate.vector
        vector, now = start, residuals
        for _ in range(6):
            weighted, pull = jacobian.T * self.precisions(now), self.pull(estimate.at(vector))
            normal = weighted @ jacobian + pull.T @ pull
            move = np.linalg.lstsq(normal, -weighted @ residuals - pull.T @ pull @ start)[0]
            vector, now = start + move, residuals + jacobian @ move
        cost = self.cost(estimate.at(vector), now)
        return cost, estimate.at(np.clip(vector, *self.bounds(estimate)))

    def covariance(self, estimate: Estimate, precisions: np.ndarray) -> np.ndarray:
        """The uncertainty of the estimate's vector, in the linearised model."""
        jacobian, pull = self.jacobian(estimate), self.pull(estimate, with_ageing=False)
        return np.linalg.pinv((jacobian.T * precisions) @ jacobian + pull.T @ pull, hermitian=True)
