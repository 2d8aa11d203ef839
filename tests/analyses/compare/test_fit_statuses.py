"""The status of a sensor and of each storm, from series that are given by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hydrolink.analyses.compare.checks import FitJudge
from hydrolink.analyses.compare.storms import Storm
from hydrolink.measurements.records import Point, Sensor
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import load_pack
from tests.status_support import only, rows

NAN, STEP_S = math.nan, 600
PRESSURE, LEVEL = ("junction", "pressure_m"), ("tank", "level_m")
FLOW, DEPTH = ("link", "flow_l_s"), ("junction", "depth_m")


def sensor(what, values, rejected=0, first_s=0):
    times, point = first_s + STEP_S * np.arange(len(values)), Point("E", what[1], what == FLOW)
    return Sensor("tag", point, what[0], times, np.array(values, dtype=float), rejected)


def fitted(measured, simulated, sewer=False, storms=(), reason=""):
    """The judge, the sensor's outcome and its error as a share of the tolerance."""
    fits = FitJudge(Judge(load_pack(), "day", inconclusive_reason=reason), sewer, storms, 1800)
    return fits, *fits.sensor(measured, np.array(simulated, dtype=float))[1:]


def by_rule(fits, field="status"):
    return {each.rule.removeprefix("fit."): getattr(each, field) for each in fits.findings}


@pytest.mark.parametrize(
    ("what", "sewer", "group", "measured", "error", "value", "status"),
    [
        (PRESSURE, False, "pressure", 30, 1, 1, "pass"),
        (PRESSURE, False, "pressure", 30, -2.5, -2.5, "fail"),
        (LEVEL, False, "level", 3, 0.25, 0.25, "warn"),
        (FLOW, False, "flow", 50, 3, 6, "warn"),
        (FLOW, False, "flow", 0.1, 0.04, 4, "pass"),  # As a share of 1 l/s.
        (FLOW, True, "sewer_flow", 50, 10, 20, "pass"),
        (DEPTH, True, "depth", 1, 0.125, 0.125, "fail"),
    ],
)
def test_each_kind_of_sensor_has_its_own_rules(what, sewer, group, measured, error, value, status):
    fits, outcome, _ = fitted(sensor(what, [measured]), [measured + error], sewer)
    expected = {f"{group}_bias": value, f"{group}_rmse": abs(value)}
    assert by_rule(fits, "value") == pytest.approx(expected)
    assert rows(fits.findings, "element_type element_id note") == 2 * [(what[0], "E", "")]
    assert outcome.status == status


def test_the_outcome_is_in_the_sensors_own_unit():
    _, outcome, share = fitted(sensor(FLOW, [200, 200]), [197, 221])
    # The tolerance is 15 % of 200 l/s, and a quarter of that counts as drift.
    assert outcome == ("tag", "link", "E", "flow_l_s", "pass", 9, 15, "l/s", 7.5)
    assert share == 0.5


def test_the_shape_is_checked_only_if_the_readings_vary_by_more_than_the_tolerance():
    assert "nash_sutcliffe" not in by_rule(fitted(sensor(PRESSURE, [28.5, 31.5]), [30, 30])[0])
    fits, *_ = fitted(sensor(PRESSURE, [28, 32]), [29, 31])
    assert by_rule(fits, "value")["nash_sutcliffe"] == 0.75


@pytest.mark.parametrize(("rejected", "value", "status"), [(1, 20, "pass"), (4, 50, "warn")])
def test_a_fifth_of_the_readings_may_be_faulty(rejected, value, status):
    fits, outcome, _ = fitted(sensor(PRESSURE, 4 * [30], rejected), 4 * [30])
    assert (by_rule(fits, "value")["faulty_readings"], outcome.status) == (value, status)


@pytest.mark.parametrize(
    ("values", "note"),
    [([], "no reading can be used"), ([30], "the model gives no value there at some times")],
)
def test_a_sensor_that_cannot_be_compared_is_not_evaluated(values, note):
    measured, simulated = sensor(PRESSURE, values, rejected=9), [NAN] * len(values)
    fits, outcome, _ = fitted(measured, simulated)
    assert rows(fits.findings, "status note") == [*2 * [("not_evaluated", note)], ("warn", "")]
    assert outcome.status == "not_evaluated"
    assert fitted(measured, simulated, reason="crashed")[1].status == "inconclusive"


def test_an_element_keeps_the_worst_finding_of_its_sensors():
    fits, *_ = fitted(sensor(PRESSURE, [30]), [30.5])
    for simulated, status in ((31.5, "warn"), (30, "pass")):
        assert fits.sensor(sensor(PRESSURE, [30]), np.array([simulated]))[1].status == status
    assert by_rule(fits, "value")["pressure_bias"] == 1.5


STORM = Storm(3600, 4200, 6000)
PEAK = np.array([0, 0, 50, 100, 50, 0])
"""From one step before the storm to its end: 120 m³, with the peak at 4 800 s."""


def in_storm(what, measured, simulated, storms=(STORM,), first_s=3000):
    return fitted(sensor(what, measured, first_s=first_s), simulated, True, storms)


@pytest.mark.parametrize("sign", [1, -1])
def test_a_storms_peak_volume_and_timing_whichever_way_the_link_is_drawn(sign):
    measured, simulated = np.r_[900, PEAK, 900], np.array([900, 0, 0, 30, 60, 130, 0, 900])
    fits, outcome, _ = in_storm(FLOW, sign * measured, sign * simulated, first_s=2400)
    (row,) = fits.storm_rows
    assert row == {
        "element_id": "E",
        "quantity": "flow_l_s",
        "storm": 1,
        "start_h": 0.5,
        "peak_measured": 100,
        "peak_simulated": 130,
        "peak_error_pct": 30,
        "volume_measured_m3": 120,
        "volume_simulated_m3": 132,
        "volume_error_pct": 10,
        "timing_error_minutes": 10,
        "status": "fail",
    }
    assert rows(fits.findings[-3:], "rule value status time_s") == [
        ("fit.storm_peak", 30, "fail", 3600),
        ("fit.storm_volume", 10, "pass", 3600),
        ("fit.storm_timing", 10, "pass", 3600),
    ]
    assert outcome.status == "fail"


@pytest.mark.parametrize(("end_s", "litres"), [(6000, 2400), (9000, 3600)])
def test_a_trickle_is_compared_with_1_l_s_for_the_storms_length_up_to_an_hour(end_s, litres):
    fits, *_ = in_storm(FLOW, PEAK / 1000, PEAK / 500, [STORM._replace(end_s=end_s)])
    values = by_rule(fits, "value")
    assert (values["storm_peak"], values["storm_volume"]) == pytest.approx((10, 12000 / litres))


@pytest.mark.parametrize(("rise", "is_timed"), [(25, False), (26, True)])
def test_a_peak_has_a_time_only_if_both_series_rise_by_a_quarter_of_it(rise, is_timed):
    fits, *_ = in_storm(FLOW, PEAK, PEAK * rise / 100)
    assert ("storm_timing" in by_rule(fits)) is is_timed


def test_one_high_reading_on_a_flat_top_hardly_moves_the_time_of_the_peak():
    flat = np.r_[0, np.full(11, 100.0), 0]
    fits, *_ = in_storm(FLOW, flat + 7 * (np.arange(13) == 1), flat, [Storm(3600, 9000, 10200)])
    # The top fifth starts at 85.6 l/s, and the high reading is 50 minutes before the middle.
    assert by_rule(fits, "value")["storm_timing"] == pytest.approx(50 * 7 / (11 * 14.4 + 7))


def test_a_storms_depth_is_compared_in_metres():
    fits, *_ = in_storm(DEPTH, PEAK / 100 - 2, PEAK / 80 - 2)
    assert rows(fits.findings[-2:], "rule value status") == [
        ("fit.storm_depth", 0.25, "fail"),
        ("fit.storm_timing", 0, "pass"),
    ]
    assert fits.storm_rows[0]["peak_error_m"] == 0.25


def test_a_storm_that_the_readings_only_touch_is_not_evaluated():
    missed = Storm(0, 600, 2900)
    for first_s, values in ((3000, [1, 1]), (6000, [1, 1, 1]), (4000, [1])):
        fits, outcome, _ = in_storm(DEPTH, values, values, [missed, STORM], first_s)
        assert rows(fits.findings[2:], "rule status note") == [
            ("fit.storm_depth", "not_evaluated", "the readings do not cover the storm")
        ]
        assert [row["storm"] for row in fits.storm_rows] == [2]
        assert outcome.status == "not_evaluated"


def test_a_reading_just_before_a_storm_does_not_count_as_part_of_it():
    assert in_storm(DEPTH, [1, 1], [1, 1], first_s=2500)[0].storm_rows == []


def test_every_storm_counts_for_the_sensor():
    storms = STORM, Storm(7200, 7800, 9600)
    _, outcome, _ = in_storm(FLOW, np.r_[PEAK, PEAK], np.r_[1.3 * PEAK, PEAK], storms)
    assert outcome.status == "fail"


def test_a_simulated_peak_fails_where_no_flow_was_measured():
    assert by_rule(in_storm(FLOW, 0 * PEAK, PEAK)[0])["storm_peak"] == "fail"


def test_a_storm_with_no_simulated_values_is_not_evaluated():
    fits, *_ = in_storm(DEPTH, PEAK, NAN * PEAK)
    assert rows(fits.findings.where(rule="fit.storm_depth"), "rule status note") == [
        ("fit.storm_depth", "not_evaluated", "no value was computed")
    ]


def test_any_error_is_infinitely_over_a_tolerance_of_zero():
    fits = FitJudge(Judge(only("fit.pressure_rmse", max=[0])), False, [], 0)
    assert fits.sensor(sensor(PRESSURE, [30]), np.array([31.0]))[2] == math.inf


def test_a_sensor_that_is_not_in_the_measurements_covers_nothing():
    fits, *_ = fitted(sensor(PRESSURE, [30]), [30])
    (found,) = fits.absent(["PT", "PT"])
    assert (found.element_type, found.element_id, found.value) == ("sensor", "PT", 0)
    assert found.note == "not in the measurements"
    assert by_rule(fits) == {"pressure_bias": "pass", "pressure_rmse": "pass", "coverage": "warn"}


def test_coverage_is_a_percentage():
    fits, outcome, _ = fitted(replace(sensor(PRESSURE, [30]), coverage=0.25), [30])
    assert (by_rule(fits, "value")["coverage"], outcome.status) == (25, "warn")


def test_a_storm_within_the_survey_is_expected_at_every_sensor():
    fits = FitJudge(Judge(load_pack(), "day"), True, [STORM], 0, (0, 9000))
    assert fits.sensor(sensor(DEPTH, [1, 1]), np.ones(2))[1].status == "not_evaluated"


@pytest.mark.parametrize("sign", [1, -1])
@pytest.mark.parametrize(("in_gap", "status"), [(100, "pass"), (300, "not_evaluated")])
def test_a_storm_is_not_evaluated_if_the_model_peaks_in_a_gap(sign, in_gap, status):
    whole = sensor(FLOW, sign * np.array([0, 0, 50, 100, in_gap, 50, 0]), first_s=3000)
    read = replace(whole, times_s=np.delete(whole.times_s, 4), values=np.delete(whole.values, 4))
    fits = FitJudge(Judge(load_pack(), "day"), True, [STORM._replace(end_s=6600)], 0)
    fits.sensor(read, read.values, (whole.times_s, whole.values))
    assert by_rule(fits)["storm_peak"] == status
