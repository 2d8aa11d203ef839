"""A study's measurements, read, placed on a model and its run, and cleaned."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import replace

import numpy as np

from hydrolink.core.errors import InputError, Place
from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure, Runner, Task, run_one
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.measurements.cleaning import are_simulated, faulty, leave_out
from hydrolink.measurements.clock import shown
from hydrolink.measurements.keys import MeasuredRun
from hydrolink.measurements.layout import Layout
from hydrolink.measurements.reading import read_logs
from hydrolink.measurements.records import Log, Measurements, Point, Remarks, Sensor, Trace
from hydrolink.measurements.timing import Period, run_times

SWMM = "swmm"
"""The engine of a sewer; any other name is one of EPANET's."""

_SAMPLES, _SAMPLE_S = (300, 20_000), 300
"""The run is also sampled between the readings, for the plots and for the peaks of storms."""


def load_measurements(
    keys: MeasuredRun, model: Model, engine: str, runner: Runner, warm_up_s: float = 0
) -> Measurements:
    """The clean series of each sensor, and one run of the model at them.

    ``warm_up_s`` is the time that hydrolink has put before the period that was measured.
    """
    layout, remarks = run_one(runner, _describing(model, engine)), Remarks()
    period = layout.period._replace(zero_s=warm_up_s)
    logs = read_logs(keys, remarks, layout.units)
    located = _located(logs, layout)
    blanks = [replace(log, times_s=log.blank_s, values=log.blank_s * np.nan) for log in logs]
    placed = run_times([*logs, *blanks], period, keys.start, remarks)
    times, blank_times = placed[: len(logs)], placed[len(logs) :]
    if all(np.isnan(each).all() for each in times):
        raise _no_overlap(logs, period, keys)
    grid = np.linspace(0, period.duration_s, int(np.clip(period.duration_s / _SAMPLE_S, *_SAMPLES)))
    span_s = float(np.nanmax(every := np.concatenate(placed)) - np.nanmin(every))
    wanted = np.unique(np.concatenate([grid, *(np.unique(t[~np.isnan(t)]) for t in times)]))
    (trace,) = runner.run([sampling(model, engine, [point for point, _ in located], wanted)])
    if isinstance(trace, Failure):
        trace = Trace(
            np.empty(0), np.empty((0, len(logs))), np.zeros(len(logs), bool), trace.reason
        )
    sensors = []
    if allow_vacuum := are_simulated(logs):
        remarks.notes.append(
            Text("Many pressures are below vacuum, as only simulated ones can be. They are used.")
        )
    for column, (log, (point, kind), when) in enumerate(zip(logs, located, times, strict=True)):
        leave_out(log, outside := np.isnan(when), Text("outside the run"), remarks)
        log, when = log.only(~outside), when[~outside]
        bad = faulty(log, trace.at(column, when), remarks, allow_vacuum)
        order = np.flatnonzero(~bad)[np.argsort(when[~bad], kind="stable")]
        values = log.values[order] + layout.offset_m(log, point)
        covered = _coverage(when[~bad], np.r_[blank_times[column], when[bad]], span_s)
        sensors.append(Sensor(log.tag, point, kind, when[order], values, int(bad.sum()), covered))
    return Measurements(sensors, trace, remarks)


def _coverage(read_s: np.ndarray, blank_s: np.ndarray, span_s: float) -> float:
    """Each reading stands for the sensor's usual step. A lone spot reading misses nothing.

    Among rows with no value, that step is at most an hour, or the step of the rows.
    """
    read_s, rows_s = np.unique(read_s), np.unique(np.r_[read_s, blank_s[~np.isnan(blank_s)]])
    if len(rows_s) < 2 or not len(read_s):
        return 1.0
    step_s, steps = float(np.median(np.diff(rows_s))), np.diff(read_s)
    if len(steps):
        step_s = min(float(np.median(steps)), max(step_s, HOUR))
    return min(float(np.minimum(steps, step_s).sum() + step_s) / span_s, 1.0)


def sampling(
    model: Model, engine: str, points: Sequence[Point], times_s: np.ndarray
) -> Task[Trace]:
    """The task that runs a model, and gives its values at some points and times."""
    if engine == SWMM:
        from hydrolink.measurements import swmm

        return Task("measurements", swmm.sample, (model, list(points), times_s))
    from hydrolink.measurements import epanet

    return Task("measurements", epanet.sample, (model, engine, list(points)))


def _describing(model: Model, engine: str) -> Task[Layout]:
    if engine == SWMM:
        from hydrolink.measurements import swmm

        return Task("measurements", swmm.describe, (model,))
    from hydrolink.measurements import epanet

    return Task("measurements", epanet.describe, (model, engine))


def _located(logs: Sequence[Log], layout: Layout) -> list[tuple[Point, str]]:
    found, errors = [], []
    for log in logs:
        try:
            found.append(layout.locate(log))
        except InputError as error:
            errors.append(error)
    if errors:
        raise InputError.of_all(errors)
    return found


def _no_overlap(logs: Sequence[Log], period: Period, keys: MeasuredRun) -> InputError:
    place = Place(str(keys.measured[0].file))
    if not (log := next((log for log in logs if len(log.times_s)), None)):
        return InputError("no reading has a value", "Check the file.", place)
    run = f"{(period.duration_s - period.zero_s) / HOUR:g} h"
    if log.dated and (start := keys.start or period.date):
        run += f" from {start}"
    cause = (
        f"no reading is within the run of {run}: they go from {shown(log, 0)} to {shown(log, -1)}"
    )
    hint = "Give the date and time of the run's start with 'start' or --start, or check the times."
    return InputError(cause, hint, place)
