"""Calibrating a study's model before its scenarios are run."""

from __future__ import annotations

import functools
import math
import time
from collections.abc import Sequence

import numpy as np

from hydrolink.analyses.calibration.fitting import Misfit
from hydrolink.analyses.calibration.grouping import make_groups
from hydrolink.analyses.calibration.keys import TIME_LIMIT_S, CalibrationKeys
from hydrolink.analyses.calibration.readings import Readings, holding_back, kept, thinned
from hydrolink.analyses.calibration.report import Outcome, report
from hydrolink.analyses.calibration.search import Search
from hydrolink.analyses.calibration.subject import Subject
from hydrolink.analyses.calibration.trials import Budget, Probe, Trials
from hydrolink.core.progress import log
from hydrolink.core.tasks import run_one
from hydrolink.measurements.keys import MeasuredRun
from hydrolink.measurements.loading import load_measurements, sampling
from hydrolink.measurements.records import Trace
from hydrolink.study.job import Job

_OVERHEAD_S = 5.0
_OVERHEAD_S_A_NODE = 0.001
"""Of the time limit, this is left for starting up and for writing the results."""
_USED = 0.92
"""The rest of the time limit is a margin for a busy machine."""
_MIN_SHARE = 0.2
"""Of the time limit, the search gets at least this."""
_AUDITED_RUNS = 4
"""The runs that confirm the calibrated model take about as long as so many of the first one."""
_MIN_ITERATIONS = 3
"""If the budget has no room for so many, the automatic groups are made fewer."""


def calibrate_model(
    keys: CalibrationKeys, measured: MeasuredRun, subject: Subject, job: Job
) -> None:
    """Fit the subject's model, put it in the place of the base model, and report."""
    started = time.monotonic()
    found = load_measurements(
        measured, subject.model, subject.engine, job.runner, subject.warm_up_s
    )
    loading_s = time.monotonic() - started
    columns = [at for at, sensor in enumerate(found.sensors) if len(sensor.values)]
    if not columns:
        hint = "Run 'hydrolink compare' to see what was left out, and why."
        raise measured.error("no reading is left to calibrate on", hint, "measured")
    sensors = (found.sensors[at] for at in columns)
    probes = [
        Probe(s.tag, s.point, s.times_s, s.values, np.ones(len(s.values), bool)) for s in sensors
    ]
    readings = Readings(holding_back(thinned(probes), found.trace.rain_s), subject.accuracy)

    limit_s = keys.time_limit_s or (math.inf if keys.evaluations else TIME_LIMIT_S)
    overhead_s = _OVERHEAD_S + _OVERHEAD_S_A_NODE * len(subject.network.nodes)
    searching_s = _USED * limit_s - overhead_s - _AUDITED_RUNS * loading_s
    searching_s = max(searching_s, loading_s + _MIN_SHARE * limit_s)
    budget = Budget(started + searching_s, keys.evaluations or math.inf)
    misfit, detailed = _misfit(keys, subject, readings, budget, job)
    search = Search(misfit, subject, detailed)
    log.info(
        "Calibrating %s: %d groups, %d sensors", job.result.name, len(misfit.groups), len(probes)
    )
    search.run(_first_instant(misfit, subject, job) if search.followed else None)

    subject.adopt(misfit.groups, search.estimate.factors, search.estimate.closed)
    points = [sensor.point for sensor in found.sensors]
    confirmed = run_one(
        job.runner, sampling(subject.model, subject.engine, points, readings.times_s)
    )
    before, after = (
        _at_readings(run, columns, readings.probes) for run in (found.trace, confirmed)
    )
    report(
        job.result, Outcome(search, before, after, subject.network, confirmed.inconclusive_reason)
    )


def _misfit(
    keys: CalibrationKeys, subject: Subject, readings: Readings, budget: Budget, job: Job
) -> tuple[Misfit, bool]:
    """The problem, and whether the budget has room for all its groups, so that none were merged."""
    probes, spent, counts = readings.probes, 0, []
    for detailed in (True, False):
        groups = make_groups(subject.adjustables(probes, detailed), subject.network, keys.groups)
        if not groups:
            hint = "Give the model roughness or demands that the measured scenario does not set."
            raise keys.error("the model has nothing that can be fitted", hint)
        setup_for = functools.partial(subject.setup, groups, probes)
        trials = Trials(job.runner, setup_for, len(readings), budget)
        trials.time_a_run(len(groups))
        trials.count += spent
        counts.append(len(groups))
        if keys.groups or trials.has_room_for(_MIN_ITERATIONS * (len(groups) + job.runner.jobs)):
            break
        spent = trials.count
    return Misfit(groups, readings, trials, subject.step), counts[-1] == counts[0]


def _first_instant(whole: Misfit, subject: Subject, job: Job) -> Search:
    """The search on the earliest readings alone. Its runs are too short to be counted."""
    first_s = min(probe.times_s[0] for probe in whole.readings.probes)
    early = (kept(probe, probe.times_s <= first_s) for probe in whole.readings.probes)
    readings = Readings([probe for probe in early if len(probe.values)], subject.accuracy)
    now, deadline = time.monotonic(), whole.trials.budget.deadline
    share = 0.25 if whole.trials.has_room_for(2 * len(whole.groups)) else 1
    setup_for = functools.partial(subject.setup, whole.groups, readings.probes)
    trials = Trials(job.runner, setup_for, len(readings), Budget(now + share * (deadline - now)))
    return Search(Misfit(whole.groups, readings, trials, subject.step), subject, detailed=False)


def _at_readings(trace: Trace, columns: Sequence[int], probes: Sequence[Probe]) -> np.ndarray:
    pairs = zip(columns, probes, strict=True)
    return np.concatenate([trace.at(column, probe.times_s) for column, probe in pairs])
