"""Checking each sensor's fit, and each storm's, against the pack's tolerances."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import Any

import numpy as np

from hydrolink.analyses.compare import storms as storm_figures
from hydrolink.analyses.compare.storms import Storm
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Finding, Status, worst
from hydrolink.core.fit import SensorFit
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR, unit_of
from hydrolink.measurements.fit import Fit, fit_of
from hydrolink.measurements.records import FLOW, Sensor
from hydrolink.rules.judge import Judge

_MIN_RISE = 0.25
"""A peak's time is checked if the series rises by this share of the peak flow or small depth."""

_SMALL_DEPTH_M = 0.1

Run = tuple[np.ndarray, np.ndarray]
"""The times and values of the whole run at a sensor."""


class FitJudge:
    """Checks sensors. An element keeps the worst finding of each rule, among sensors and storms.

    Each sensor is expected to have the storms between the first and the last time of ``survey_s``.
    """

    def __init__(
        self,
        judge: Judge,
        is_sewer: bool,
        storms: Sequence[Storm],
        zero_s: float,
        survey_s: tuple[float, float] | None = None,
    ) -> None:
        self._survey_s = survey_s
        self._judge, self._is_sewer, self._storms, self._zero_s = judge, is_sewer, storms, zero_s
        self._small_l_s = judge.pack.value("fit.small_flow_l_s")
        self._worst: dict[tuple[str, ...], Finding] = {}
        self.storm_rows: list[dict[str, Any]] = []

    @property
    def findings(self) -> Findings:
        """The findings of the sensors checked so far."""
        return Findings(self._worst.values())

    def sensor(
        self, sensor: Sensor, simulated: np.ndarray, run: Run | None = None
    ) -> tuple[Fit, SensorFit, float]:
        """A sensor's statistics, its outcome, and its error as a share of the tolerance."""
        fit, group, pack = fit_of(sensor.values, simulated), self._group(sensor), self._judge.pack
        # What one unit of the rule is in the sensor's own unit.
        unit = max(fit.size, self._small_l_s) / 100 if sensor.quantity == FLOW else 1.0
        tolerance = pack.rules[f"fit.{group}_rmse"].limits.warn_above * unit
        note: str = ""
        if not fit.readings:
            note = Text("no reading can be used")
        elif math.isnan(fit.rmse):
            note = Text("the model gives no value there at some times")
        checks = {f"fit.{group}_bias": fit.bias / unit, f"fit.{group}_rmse": fit.rmse / unit}
        if fit.readings and np.std(sensor.values) > tolerance:
            checks["fit.nash_sutcliffe"] = fit.nash_sutcliffe
        if sensor.rejected:
            checks["fit.faulty_readings"] = 100 * sensor.rejected / (sensor.rejected + fit.readings)
        if sensor.coverage < 1:
            checks["fit.coverage"] = 100 * sensor.coverage
        statuses = self._check(sensor, checks, note)
        if fit.readings:
            statuses += self._check_storms(sensor, simulated, run or (sensor.times_s, simulated))
        status = worst(statuses)
        if math.isnan(fit.rmse) and status is not Status.INCONCLUSIVE:
            status = Status.NOT_EVALUATED
        names = sensor.tag, sensor.element_type, sensor.element_id, sensor.quantity
        drift = tolerance * pack.value("fit.drift_pct") / 100
        symbol = unit_of(sensor.quantity).symbol
        outcome = SensorFit(*names, status, fit.bias, fit.rmse, symbol, drift)
        return fit, outcome, fit.rmse / tolerance if tolerance else math.inf

    def absent(self, tags: Sequence[str]) -> list[Finding]:
        """Check the listed sensors that are not in the measurements: they cover nothing."""
        judge, note = self._judge, Text("not in the measurements")
        judge.findings = Findings()
        for tag in dict.fromkeys(tags):
            judge.check("fit.coverage", "sensor", tag, 0, note=note)
        self._worst |= {finding.key: finding for finding in judge.findings}
        return list(judge.findings)

    def _group(self, sensor: Sensor) -> str:
        if sensor.quantity == FLOW:
            return "sewer_flow" if self._is_sewer else "flow"
        if self._is_sewer:
            return "depth"
        return "pressure" if sensor.element_type == "junction" else "level"

    def _check(
        self, sensor: Sensor, values: dict[str, float], note: str, time_s: float | None = None
    ) -> list[Status]:
        """Check the value of each rule. ``note`` says why a value is missing."""
        judge = self._judge
        judge.findings = Findings()
        for rule, value in values.items():
            where, why = (sensor.element_type, sensor.element_id), note if math.isnan(value) else ""
            judge.check(rule, *where, value, time_s=time_s, note=why)
        for finding in judge.findings:
            known = self._worst.get(finding.key, finding)
            self._worst[finding.key] = min(known, finding, key=lambda each: each.severity)
        return [finding.status for finding in judge.findings]

    def _check_storms(self, sensor: Sensor, simulated: np.ndarray, run: Run) -> list[Status]:
        times, statuses = sensor.times_s, []
        first_s, last_s = self._survey_s or times[[0, -1]]
        step_s = float(np.median(np.diff(times))) if len(times) > 1 else 0.0
        # A link that is drawn against its flow has negative peaks.
        sign = -1 if sensor.quantity == FLOW and sensor.values.mean() < 0 else 1
        for number, storm in enumerate(self._storms, 1):
            if storm.end_s < first_s or storm.start_s > last_s:
                continue
            rows = slice(*np.searchsorted(times, [storm.start_s - step_s, storm.end_s + 1e-3]))
            during = slice(*np.searchsorted(run[0], [storm.start_s, storm.end_s]))
            measured = found = storm_figures.UNKNOWN
            note: str = Text("the readings do not cover the storm")
            covered = storm_figures.coverage(times[rows], storm, step_s)
            if covered >= storm_figures.MIN_COVERAGE and not storm_figures.misses_peak(
                times[rows], step_s, run[0][during], sign * run[1][during]
            ):
                measured = storm_figures.hydrograph(times[rows], sign * sensor.values[rows])
                found, note = storm_figures.hydrograph(times[rows], sign * simulated[rows]), ""
            row, checks = self._storm(sensor, measured, found, storm.end_s - storm.start_s)
            own = self._check(sensor, checks, note, storm.start_s)
            names = {"element_id": sensor.element_id, "quantity": sensor.quantity}
            when = {"storm": number, "start_h": (storm.start_s - self._zero_s) / HOUR}
            self.storm_rows.append(names | when | row | {"status": worst(own).value})
            statuses += own
        return statuses

    def _storm(
        self,
        sensor: Sensor,
        measured: storm_figures.Hydrograph,
        found: storm_figures.Hydrograph,
        length_s: float,
    ) -> tuple[dict[str, float], dict[str, float]]:
        """A storm's row of the table, and the value for each rule."""
        row = {"peak_measured": measured.peak, "peak_simulated": found.peak}
        error = found.peak - measured.peak
        if sensor.quantity == FLOW:
            size = max(abs(measured.peak), self._small_l_s)
            volume = max(abs(measured.integral), self._small_l_s * min(length_s, HOUR))
            row["peak_error_pct"] = 100 * error / size
            row["volume_measured_m3"] = measured.integral / 1000
            row["volume_simulated_m3"] = found.integral / 1000
            row["volume_error_pct"] = 100 * (found.integral - measured.integral) / volume
            checks = {"fit.storm_peak": row["peak_error_pct"]}
            checks["fit.storm_volume"] = row["volume_error_pct"]
        else:
            size, checks = _SMALL_DEPTH_M, {"fit.storm_depth": error}
            row["peak_error_m"] = error
        if min(measured.rise, found.rise) > _MIN_RISE * size:
            row["timing_error_minutes"] = (found.peak_time_s - measured.peak_time_s) / 60
            checks["fit.storm_timing"] = row["timing_error_minutes"]
        return row, checks
