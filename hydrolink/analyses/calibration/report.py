"""What a calibration hands to the outputs: its tables, its account, and its warnings."""

from __future__ import annotations

import math
from collections.abc import Iterator
from typing import Any, NamedTuple

import numpy as np
import pandas as pd

from hydrolink.analyses.calibration.search import Search
from hydrolink.analyses.calibration.site_checks import add_suspects
from hydrolink.analyses.compare.report import QUANTITIES
from hydrolink.core.calculation import CALIBRATION, Calculation, Chart, Curve
from hydrolink.core.errors import listing
from hydrolink.core.results import Network, StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.core.units import unit_of
from hydrolink.measurements.fit import fit_of
from hydrolink.measurements.records import FLOW

VALUES = TableSpec(
    "calibration",
    Text("Calibrated values"),
    Text(
        "The values of each group were multiplied by one factor. Its range is a 95 % interval, "
        "which assumes that the rest of the model is right."
    ),
    {
        "property": Text("Quantity"),
        "group": Text("Group"),
        "elements": Text("Elements"),
        "factor": Text("Factor"),
        "factor_low": Text("Factor, from"),
        "factor_high": Text("Factor, to"),
        "value_before": Text("Value before"),
        "value_after": Text("Value after"),
    },
    details=("elements",),
)
FIT = TableSpec(
    "calibration_fit",
    Text("Fit before and after calibration"),
    Text("The readings that were held back were not used in the fit that they test."),
    {
        "quantity": Text("Quantity"),
        "data": Text("Use of the readings"),
        "count": Text("Readings"),
        "rmse_before": Text("RMSE before"),
        "rmse": Text("RMSE after"),
        "bias": Text("Bias after"),
        "nash_sutcliffe": Text("Nash-Sutcliffe after"),
    },
    details=("quantity", "nash_sutcliffe"),
)

_UNSEEN = Text("not changed: it has no effect at the sensors")
_NOT_NEEDED = Text("not changed: the measurements do not require it")
_NO_BUDGET = Text("not changed: the limit on time or runs was too short")
_AT_BOUND = Text("at a bound of its range")
_WEAK = Text("weakly determined")
_INTERVAL = 1.96
_PLOTTED = 400
_START_ERROR_M = 0.3


class Outcome(NamedTuple):
    """A finished search, with its readings in audited runs ``before`` and ``after``."""

    search: Search
    before: np.ndarray
    after: np.ndarray
    network: Network
    inconclusive_reason: str


def report(result: StudyResult, outcome: Outcome) -> None:
    """Add the account of a calibration to a study's result."""
    search = outcome.search
    values = pd.DataFrame(_values(search))
    result.add_table(VALUES, values)
    result.add_table(FIT, pd.DataFrame(_fits(outcome)))
    suspects = add_suspects(result, search, outcome.network)
    calc = _account(outcome)
    said = [*suspects, *_summaries(outcome), *_cautions(outcome, values)]
    calc.notes += said
    result.warnings += said
    result.calculations.append(calc)


def _values(search: Search) -> Iterator[dict[str, Any]]:
    misfit, estimate = search.misfit, search.estimate
    deviations = dict(zip(estimate.active, search.deviations, strict=False))
    for at, (group, factor) in enumerate(zip(misfit.groups, estimate.factors, strict=True)):
        ends, note = [math.nan] * 2, Text("fitted")
        if at in deviations:
            reach = _INTERVAL * deviations[at] * np.array([-1, 1])
            ends = np.clip(factor * np.exp(reach), *group.bounds).tolist()
            physical = (
                math.isclose(group.value_at(factor), group.value_at(factor * k))
                for k in (0.98, 1.02)
            )
            if np.isclose(factor, group.bounds, rtol=0.005).any() or any(physical):
                note = _AT_BOUND
            elif deviations[at] > 0.3 * misfit.spreads[at]:
                note = _WEAK
        elif not search.surveyed:
            note = _NO_BUDGET
        else:
            note = _NOT_NEEDED if search.seen[at] or group.optional else _UNSEEN
        yield {
            "property": group.property.title,
            "group": group.name,
            "elements": len(group.ids),
            "factor": factor,
            "factor_low": ends[0],
            "factor_high": ends[1],
            "value_before": group.value_at(1),
            "value_after": group.value_at(factor),
            "unit": group.property.unit,
            "note": note,
        }


def _parts(outcome: Outcome) -> Iterator[tuple[Text, np.ndarray, np.ndarray]]:
    """The fitted readings and those held back, each with the run that it is compared with."""
    search = outcome.search
    yield Text("used in the fit"), search.misfit.readings.fitted, outcome.after
    yield (
        Text("held back"),
        search.held,
        outcome.after if search.validated is None else search.validated,
    )


def _fits(outcome: Outcome) -> Iterator[dict[str, Any]]:
    readings = outcome.search.misfit.readings
    for at, probe in enumerate(readings.probes):
        for name, chosen, after in _parts(outcome):
            if (own := chosen & (readings.sensor == at)).any():
                fit = fit_of(readings.values[own], after[own])
                yield {
                    "element_id": probe.point.element_id,
                    "quantity": QUANTITIES[probe.quantity],
                    "data": name,
                    "count": fit.readings,
                    "rmse_before": fit_of(readings.values[own], outcome.before[own]).rmse,
                    "rmse": fit.rmse,
                    "bias": fit.bias,
                    "nash_sutcliffe": fit.nash_sutcliffe,
                    "unit": unit_of(probe.quantity).symbol,
                }


def _kinds(outcome: Outcome) -> Iterator[tuple[Text, str, np.ndarray]]:
    """The readings in metres and in l/s, less those of a sensor with a wrong datum."""
    readings = outcome.search.misfit.readings
    flows = np.array([probe.quantity == FLOW for probe in readings.probes])[readings.sensor]
    trusted = ~np.isin(readings.sensor, list(outcome.search.estimate.offsets))
    for name, unit, own in (
        (Text("pressures and levels"), "m", ~flows),
        (Text("flows"), "l/s", flows),
    ):
        if (own & trusted).any():
            yield name, unit, own & trusted


def _summaries(outcome: Outcome) -> Iterator[Text]:
    measured = outcome.search.misfit.readings.values
    (_, fitted, _), (_, held, validated) = _parts(outcome)
    for name, unit, own in _kinds(outcome):

        def error(run: np.ndarray, chosen: np.ndarray) -> float:
            return fit_of(measured[chosen], run[chosen]).rmse

        said = Text(
            "Calibration changes the RMSE of {what} from {before:.3f} to {after:.3f} {unit}.",
            what=name,
            before=error(outcome.before, own & fitted),
            after=error(outcome.after, own & fitted),
            unit=unit,
        )
        if (own & held).any():
            said = Text(
                "{fitted} On the readings held back: from {before:.3f} to {after:.3f} {unit}.",
                fitted=said,
                before=error(outcome.before, own & held),
                after=error(validated, own & held),
                unit=unit,
            )
        yield said


def _cautions(outcome: Outcome, values: pd.DataFrame) -> Iterator[Text]:
    search, readings = outcome.search, outcome.search.misfit.readings
    if not search.surveyed and not search.estimate.active:
        yield Text("The limit on time or runs is too short to calibrate: the model is unchanged.")
    elif not search.finished:
        yield Text(
            "The limit on time or runs stopped the calibration early: a higher limit may give "
            "a better fit."
        )
    if unseen := int((values["note"] == _UNSEEN).sum()):
        yield Text(
            "{count} of {total} groups have no effect at the sensors, and are not changed.",
            count=unseen,
            total=len(values),
        )
    if weak := int((values["note"] == _WEAK).sum()):
        yield Text(
            "Groups that are weakly determined: {count} of {total}. Away from the sensors, the "
            "model may still be wrong.",
            count=weak,
            total=len(values),
        )
    if bound := int((values["note"] == _AT_BOUND).sum()):
        yield Text(
            "Groups at a bound of their range: {count}. Something else may be wrong in the model.",
            count=bound,
        )
    if reason := outcome.inconclusive_reason:
        yield Text("The run that confirms the calibration is unreliable: {reason}.", reason=reason)
    runs, used = (outcome.before, outcome.after), readings.fitted
    before, after = (np.mean((abs(run - readings.values) / readings.nominal)[used]) for run in runs)
    if after > before:
        yield Text(
            "Calibration did not improve the fit: check the model's controls and starting levels."
        )
    if not search.held.any():
        yield Text("No readings were held back, so nothing independent tests the calibration.")
    tanks = outcome.network.nodes.index[outcome.network.nodes["type"] == "tank"]
    other_start = [
        probe.point.element_id
        for probe, own in zip(readings.probes, readings.of, strict=True)
        if probe.point.element_id in tanks and probe.quantity != FLOW and not probe.times_s[0]
        if abs(probe.values[0] - outcome.after[own.start]) > _START_ERROR_M
    ]
    if other_start:
        yield Text(
            "These tanks do not start at their measured level, which makes the fit worse: {tanks}.",
            tanks=listing(other_start),
        )


def _account(outcome: Outcome) -> Calculation:
    search, misfit = outcome.search, outcome.search.misfit
    readings, calc = misfit.readings, Calculation(Text("Calibration"), CALIBRATION)
    calc.given("n_s", Text("Sensors"), len(readings.probes), origin="result")
    calc.given("n_f", Text("Readings fitted"), readings.fitted.sum(), origin="result")
    calc.given("n_h", Text("Readings held back"), search.held.sum(), origin="result")
    calc.given("n_g", Text("Groups of elements"), len(misfit.groups), origin="result")
    calc.step("n_a", Text("Groups fitted"), len(search.estimate.active))
    method = Text(
        "bounded least squares with a robust loss, and regularisation toward the initial values"
    )
    calc.step("N", Text("Runs of the model"), misfit.trials.count, note=method)
    if search.followed:
        calc.notes.append(
            Text(
                "While fitting, the runs followed the measured tank levels and pump states. The "
                "errors given are those of a free, audited run of the calibrated model."
            )
        )
    if search.validated is not None:
        calc.notes.append(
            Text(
                "There are too few times to hold some back. A separate fit held back some "
                "sensors instead; the calibrated model uses them all."
            )
        )
    for name, unit, own in _kinds(outcome):
        shown = np.flatnonzero(own)[:: -(-int(own.sum()) // _PLOTTED)]
        measured = readings.values[shown]
        curves = [
            Curve(label, measured.tolist(), (run[shown] - measured).tolist(), "points")
            for label, run in ((Text("Before"), outcome.before), (Text("After"), outcome.after))
        ]
        title = Text("Errors of {what}, before and after calibration", what=name)
        labels = (
            Text("Measured ({unit})", unit=unit),
            Text("Simulated minus measured ({unit})", unit=unit),
        )
        calc.charts.append(Chart("flows" if unit == "l/s" else "levels", title, *labels, curves))
    return calc
