"""The tables of a comparison, and its sentence beside the verdict."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import pandas as pd

from hydrolink.core.errors import listing
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Finding, Status, worst
from hydrolink.core.fit import ModelFit, SensorFit
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.core.units import unit_of
from hydrolink.measurements.fit import Fit
from hydrolink.measurements.records import Remarks

SUSPECT_RULE = "fit.suspect"

_HEADINGS = {
    "sensor": Text("Sensor"),
    "quantity": Text("Quantity"),
    "count": Text("Readings"),
    "bias": Text("Bias"),
    "rmse": Text("RMSE"),
    "nash_sutcliffe": Text("Nash-Sutcliffe"),
    "storm": Text("Storm"),
    "start_h": Text("Start"),
    "peak_measured": Text("Measured peak"),
    "peak_simulated": Text("Simulated peak"),
    "peak_error_pct": Text("Peak error"),
    "peak_error_m": Text("Peak error"),
    "volume_measured_m3": Text("Measured volume"),
    "volume_simulated_m3": Text("Simulated volume"),
    "volume_error_pct": Text("Volume error"),
    "timing_error_minutes": Text("Timing error"),
    "reason": Text("Reason"),
    "first": Text("First"),
    "last": Text("Last"),
}
QUANTITIES = {
    str(name): name
    for name in (
        Text("pressure_m"),
        Text("head_m"),
        Text("level_m"),
        Text("depth_m"),
        Text("flow_l_s"),
    )
}
"""Each quantity under its own name, which an Italian report translates."""

FIT = TableSpec(
    "fit",
    Text("Fit at each sensor"),
    Text(
        "Bias is the mean of simulated minus measured, and RMSE is the root-mean-square error. "
        "Both are in the unit of the quantity."
    ),
    _HEADINGS,
    details=("element_type",),
)
STORMS = TableSpec(
    "fit_storms",
    Text("Fit in each storm"),
    Text(
        "Each error is simulated minus measured, at the times of the readings. The unit is that "
        "of the peaks."
    ),
    _HEADINGS,
    details=("storm", "volume_measured_m3", "volume_simulated_m3", "peak_simulated"),
)
LEFT_OUT = TableSpec(
    "readings_left_out",
    Text("Readings left out"),
    Text("These readings are missing, or were not used."),
    _HEADINGS,
)


def add_tables(
    result: StudyResult,
    sensors: Sequence[tuple[Fit, SensorFit]],
    storms: Sequence[dict[str, Any]],
) -> None:
    """The fit of each sensor, and of each storm at each sensor."""
    rows = [
        {
            "element_id": each.element_id,
            "quantity": QUANTITIES[each.quantity],
            "count": fit.readings,
            "bias": fit.bias,
            "rmse": fit.rmse,
            "status": each.status.value,
            "nash_sutcliffe": fit.nash_sutcliffe,
            "unit": each.unit,
            "sensor": each.sensor,
            "element_type": each.element_type,
        }
        for fit, each in sensors
    ]
    result.add_table(FIT, pd.DataFrame(rows))
    if storms:
        figures = [name for name in _HEADINGS if name.startswith(("peak", "volume", "timing"))]
        named = [
            row | {"quantity": QUANTITIES[row["quantity"]], "unit": unit_of(row["quantity"]).symbol}
            for row in storms
        ]
        columns = ["element_id", "quantity", "storm", "start_h", *figures, "status", "unit"]
        result.add_table(STORMS, pd.DataFrame(named, columns=columns))


def add_remarks(result: StudyResult, remarks: Remarks) -> None:
    """The table of what was left out, and a note for each reason."""
    result.warnings += remarks.notes
    table = pd.DataFrame(
        remarks.omissions, columns=["sensor", "reason", "count", "first", "last"], dtype=object
    )
    result.add_table(LEFT_OUT, table.astype({"count": int}))
    result.warnings += remarks.summary()


def model_fit(
    worst_first: list[SensorFit], scenario: str, findings: Findings, absent: Sequence[Finding] = ()
) -> ModelFit:
    """The fit as a whole, with the faults that a calibration has put among the findings.

    ``absent`` are the findings of the listed sensors that have no readings.
    """
    statement = Text(
        "Sensors within tolerance: {good} of {count}.",
        good=sum(each.status is Status.PASS for each in worst_first),
        count=len(worst_first),
    )
    if first := next((each for each in worst_first if not math.isnan(each.rmse)), None):
        statement = Text(
            "{counts} The worst is {sensor}, with a bias of {bias:+z.2f} {unit} and an RMSE of "
            "{rmse:.2f} {unit}.",
            counts=statement,
            sensor=first.sensor,
            bias=first.bias,
            rmse=first.rmse,
            unit=first.unit,
        )
    statuses = [each.status for each in worst_first] + [each.status for each in absent]
    if absent:
        statement = Text(
            "{fit} These listed sensors have no readings: {names}.",
            fit=statement,
            names=listing(each.element_id for each in absent),
        )
    for suspect in findings.where(rule=SUSPECT_RULE):
        statuses.append(Status.WARN)
        statement = Text(
            "{fit} Check {element} on site: {fault}.",
            fit=statement,
            element=suspect.element_id,
            fault=suspect.note,
        )
    return ModelFit(worst(statuses), statement, worst_first, scenario)
