"""The course of a calibration: fit, look for faults, refine, and validate."""

from __future__ import annotations

import contextlib
from dataclasses import replace

import numpy as np

from hydrolink.analyses.calibration.fitting import Estimate, Misfit
from hydrolink.analyses.calibration.prior import broad_prior
from hydrolink.analyses.calibration.subject import Subject
from hydrolink.analyses.calibration.suspects import EVIDENCE, find_suspect
from hydrolink.analyses.calibration.trials import OutOfBudgetError
from hydrolink.analyses.calibration.uncertainty import deviations

_FAINT = 0.05
"""A group is seen if a likely change of it moves the readings by this share of their accuracy."""
_ROUNDS = 4
_LEAPS = 3
_FREE_STEPS = 8
_SETTLED = 0.002
_JUMPS = (0.5, 1, 1, 2)
"""The length of each round of jumps, in standard deviations."""
_DRAWS = 6
_FAR_MISS = 8
_MAX_SUSPECTS = 5
_HELD_SENSORS = 5
"""Where there are too few times to hold some back, one sensor in so many is."""


class Search:
    """A calibration. Whenever the budget ends, its attributes hold the best that is known.

    Where the ``held`` readings were left out of a separate fit only, ``validated`` is that fit's
    run. ``deviations`` are those of the estimate's vector. ``rivals`` has, for each suspected
    link or sensor, other links whose closing would explain as much. Unless the groups are
    ``detailed``, nothing is suspected: what merged groups cannot fit would look like a fault.
    """

    def __init__(self, misfit: Misfit, subject: Subject, detailed: bool) -> None:
        self.misfit, self.followed = misfit, subject.can_follow(misfit.readings.probes)
        self._subject, self._detailed = subject, detailed
        self._start = self.estimate = Estimate(np.zeros(len(misfit.groups)))
        self.validated: np.ndarray | None = None
        self.held = ~misfit.readings.fitted
        self.seen = np.zeros(len(misfit.groups), bool)
        self.deviations = np.empty(0)
        self.rivals: dict[str | int, tuple[str, ...]] = {}
        self.surveyed = self.finished = False

    def run(self, first_instant: Search | None) -> None:
        """Calibrate. A quick search on the ``first_instant`` alone may give a better start."""
        misfit = self.misfit
        misfit.follow = self.followed
        with misfit.trials.keeping((len(misfit.groups) + _FREE_STEPS) * self.followed):
            if first_instant:
                self._start_from(first_instant)
            self._approach()
            misfit.near = True
            self._anticipate()
            self._rescale()
            self._settle()
            if self._detailed:
                self._find_suspects()
            self._anticipate()
            self._survey(optional=True)
            self._fit(steps=4)
            self._settle(learn=True)
        with contextlib.suppress(OutOfBudgetError):
            if misfit.follow and self.estimate.active and misfit.has_slopes(self.estimate):
                self._free_run()
            if not self.held.any():
                self._validate_on_sensors()
            self.finished = self._detailed and not misfit.trials.ran_out
        with misfit.trials.reserve():
            self._conclude()

    def _start_from(self, other: Search) -> None:
        """No pump has switched and no tank has filled at the start, so the misfit has no jumps."""
        with contextlib.suppress(OutOfBudgetError):
            other._approach()
            other.misfit.learn_prior(other.estimate)
            other._fit(steps=4)
        if not other.estimate.logs.any():
            return
        misfit = self.misfit
        misfit.audited = other.misfit.audited
        with other.misfit.trials.reserve(), misfit.trials.reserve():
            misfit.simulate(self.estimate, other.estimate)
            if misfit.cost(other.estimate) < misfit.cost(self.estimate):
                other._conclude()
                self.estimate, self.seen = other.estimate, other.seen
                self.deviations = other.deviations

    def _approach(self) -> None:
        self._survey(optional=False)
        self._switch_audit()
        self._fit(steps=6, tolerance=0.05)
        if self._switch_audit():
            self._fit(steps=6, tolerance=0.05)

    def _fit(self, steps: int, tolerance: float = 0.01) -> None:
        self.estimate = self.misfit.fit(self.estimate, steps, tolerance)

    def _switch_audit(self) -> bool:
        """Audit the runs once that changes their results, and say whether this is a change.

        It seldom does, and it is slow, so the runs start without. They also go without it if the
        readings then fit far better, as those that plain EPANET has simulated may.
        """
        misfit, estimate, was = self.misfit, self.estimate, self.misfit.audited
        if not self._subject.can_audit or not misfit.trials.has_room_for(3 * len(estimate.active)):
            return False
        jacobian, runs = misfit.jacobian(estimate), []
        with misfit.trials.reserve():
            for audit in (False, True):
                misfit.audited = audit
                runs.append(misfit.residuals(estimate))
        matters = (
            abs(runs[0] - runs[1]) * misfit.readings.fitted > _FAR_MISS * misfit.errors
        ).any()
        plain, audited = (misfit.linear_fit(estimate, jacobian, each)[0] for each in runs)
        misfit.audited = audited < 1.25 * plain + EVIDENCE if matters else was
        return misfit.audited != was

    def _settle(self, learn: bool = False) -> None:
        """Fit and estimate the readings' errors in turn, until those stop falling.

        With ``learn``, the prior is estimated too. That waits until faults have been looked for,
        because a prior that has widened to fit a fault would hide it.
        """
        misfit = self.misfit
        for _ in range(_ROUNDS):
            errors = misfit.errors
            if learn:
                misfit.learn_prior(self.estimate)
            self._fit(steps=4)
            self._leap()
            self._rescale()
            if (misfit.errors > 0.7 * errors).all():
                break

    def _leap(self) -> None:
        """Where the linear model promises more, go on from its answer, even if that is worse.

        Steps that must each lower the cost only creep along a narrow, curved valley.
        """
        misfit = self.misfit
        for _ in range(_LEAPS):
            here, cost = self.estimate, misfit.cost(self.estimate)
            expected, start = misfit.linear_fit(here, misfit.jacobian(here), misfit.residuals(here))
            if cost - expected < max(cost / 20, 1):
                return
            if misfit.cost(found := misfit.fit(start, steps=4)) >= cost:
                return
            self.estimate = found

    def _anticipate(self) -> None:
        """Leaks that must lose a stated flow are sized again as the fit changes the pressures."""
        misfit = self.misfit
        for _ in range(_ROUNDS):
            misfit.trials.require(0)
            estimate = self.estimate
            if change := self._subject.anticipate(misfit.groups, estimate.factors, estimate.closed):
                misfit.trials.forget()
            if change < _SETTLED:
                return
            self._fit(steps=4)

    def _rescale(self) -> None:
        self.misfit.learn_errors(self.estimate)

    def _survey(self, optional: bool) -> None:
        """Make active the groups that the sensors can see, and the optional ones that they need."""
        misfit, estimate = self.misfit, self.estimate
        idle = [at for at in range(len(misfit.groups)) if at not in estimate.active]
        slopes = misfit.slopes(estimate, idle)
        effects = abs(slopes) * misfit.spreads[idle] / misfit.readings.nominal[:, None]
        self.seen[idle] = misfit.weights @ effects**2 > _FAINT**2
        seen = [at for at in idle if self.seen[at]]
        needed = [at for at in seen if not misfit.groups[at].optional]
        self.estimate = replace(estimate, active=(*estimate.active, *needed))
        if optional:
            for at in seen:
                if misfit.groups[at].optional:
                    self._try_optional(at)
        self.surveyed = True

    def _try_optional(self, group: int) -> None:
        misfit, without = self.misfit, self.estimate
        wider = replace(without, active=(*without.active, group))
        residuals = misfit.residuals(without)
        cost, _ = misfit.linear_fit(without, misfit.jacobian(without), residuals)
        lower, found = misfit.linear_fit(wider, misfit.jacobian(wider), residuals)
        if found.logs[group] > 0 and cost - lower > max(EVIDENCE, cost / 20):
            self.estimate = wider

    def _find_suspects(self) -> None:
        links = self._subject.closable()
        for _ in range(_MAX_SUSPECTS):
            if not (suspect := find_suspect(self.misfit, self.estimate, links)):
                return
            found = suspect.estimate
            if found.closed != self.estimate.closed and found.offsets:
                # The closure may be what made a sensor look wrong. If not, that is found again.
                found = self.misfit.fit(replace(found, offsets={}), steps=4)
                self.rivals = {link: self.rivals[link] for link in self.estimate.closed}
            self.estimate = found
            faults: list[str | int] = [*found.closed, *found.offsets]
            self.rivals = dict.fromkeys(faults, suspect.rivals) | self.rivals
            self._rescale()

    def _free_run(self) -> None:
        """Refine on runs that follow nothing, as the calibrated model will be run.

        That is kept only if it still agrees with the followed runs. Otherwise it has bent the
        factors to make up for controls or starting levels that are not the real ones.
        """
        misfit, followed = self.misfit, self.estimate
        # Following is not exact, so precise readings are not held to their full precision.
        misfit.errors = np.maximum(misfit.errors, misfit.readings.nominal / 2)
        errors, prior, cost = misfit.errors, misfit.prior, misfit.cost(followed)
        uncertainty = self._uncertainty()
        try:
            misfit.follow = False
            self._jump(uncertainty)
            self._rescale()
            self._settle(learn=True)
            self._jump(self._uncertainty())
        finally:
            misfit.follow, misfit.errors, misfit.prior = True, errors, prior
            with misfit.trials.reserve():
                if misfit.cost(self.estimate) > 1.25 * cost + EVIDENCE:
                    self.estimate = followed

    def _uncertainty(self) -> np.ndarray:
        misfit = self.misfit
        return misfit.covariance(self.estimate, misfit.precisions(misfit.residuals(self.estimate)))

    def _jump(self, uncertainty: np.ndarray) -> None:
        """Where some readings are missed by far, try other estimates within the uncertainty.

        A pump that switches just before a reading, and not just after it, gives such a miss. No
        slope shows the way past it.
        """
        misfit, random = self.misfit, np.random.default_rng(0)
        for scale in _JUMPS:
            here = self.estimate
            far = abs(misfit.residuals(here)) * misfit.readings.fitted > _FAR_MISS * misfit.errors
            if not here.active or not far.any():
                return
            if not misfit.trials.has_room_for(2 * _DRAWS + 3 * len(here.active)):
                return
            moves = random.multivariate_normal(0 * here.vector, uncertainty, _DRAWS, "ignore")
            vectors = np.clip(here.vector + scale * np.r_[moves, -moves], *misfit.bounds(here))
            misfit.simulate(*(tried := [here.at(vector) for vector in vectors]))
            # One that is past the switch may cost more than this one, until it is fitted again.
            best = min(tried, key=misfit.cost)
            if (abs(misfit.residuals(best)) / misfit.errors)[far].min() < _FAR_MISS / 2:
                self.estimate = min(here, misfit.fit(best, steps=2), key=misfit.cost)

    def _validate_on_sensors(self) -> None:
        """Fit again from the start without some sensors, to see how well those are predicted."""
        misfit, readings = self.misfit, self.misfit.readings
        sensors = [
            at
            for at, probe in enumerate(readings.probes)
            if probe.quantity not in ("flow_l_s", "level_m") and at not in self.estimate.offsets
        ]
        held = np.isin(readings.sensor, sensors[1::_HELD_SENSORS])
        if not held.any():
            return
        weights, errors = misfit.weights, misfit.errors
        try:
            misfit.weights, misfit.near = weights * ~held, False
            misfit.prior = broad_prior(misfit.groups)
            other = misfit.fit(replace(self.estimate, logs=self._start.logs), steps=10)
            self.validated, self.held = misfit.simulate(other)[0].values, held
        finally:
            misfit.weights, misfit.errors, misfit.near = weights, errors, True

    def _conclude(self) -> None:
        """Work out the uncertainty. If no time was left for slopes, the first instant's stands."""
        misfit, estimate = self.misfit, self.estimate
        if estimate.vector.size and misfit.has_slopes(estimate):
            # The ranges do not rely on the groups being as alike as they seemed.
            misfit.prior = broad_prior(misfit.groups)
            self.deviations = deviations(misfit, estimate)
