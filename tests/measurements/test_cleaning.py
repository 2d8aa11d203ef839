"""Faulty sensors, and real events that look like them."""

import numpy as np
import pytest

from hydrolink.core.errors import Place
from hydrolink.measurements.cleaning import are_simulated, faulty
from hydrolink.measurements.records import Log, Remarks

TIMES = np.arange(96) * 900.0
DAY = 40 + 5 * np.sin(TIMES * 2 * np.pi / 86400 + 0.1)


def left_out(values, simulated, quantity="pressure_m"):
    remarks = Remarks()
    bad = faulty(Log("S", "J", quantity, TIMES, values, Place("m")), simulated, remarks)
    return [each.reason for each in remarks.omissions], np.flatnonzero(bad).tolist()


def changed(values, rows, value):
    values = np.array(values, dtype=float)
    values[rows] = value
    return values


@pytest.mark.parametrize(
    ("rows", "value", "reason"),
    [
        ([30], 70, "spike"),
        ([0, 50, 95], 0, "spike"),
        ([30, 31], 75, "spike"),
        ([7], -50, "impossible value"),
        (list(range(40, 56)), 41, "stuck at one value"),
    ],
)
def test_faults(rows, value, reason):
    assert left_out(changed(DAY, rows, value), DAY) == ([reason], rows)


def test_what_the_model_shows_too_is_no_fault():
    for values in (np.full(96, 40.0), changed(DAY, [30], 10)):
        assert left_out(values, values + 2) == ([], [])


def test_a_coarse_sensor_is_not_stuck():
    assert left_out(DAY.round(), DAY) == ([], [])


def test_a_storm_or_a_stopped_pump_that_the_model_lacks_is_kept():
    storm = changed(DAY / 4, slice(30, 35), [60, 300, 120, 50, 20])
    for values in (storm, changed(DAY, slice(20, 60), 0), changed(DAY, [20], 0)):
        assert left_out(values, DAY, "flow_l_s") == ([], [])


def test_with_no_model_only_half_a_day_is_stuck():
    assert left_out(changed(DAY, slice(0, 24), 41), None) == ([], [])
    assert left_out(np.full(96, 40.0), None) == ([], [])
    assert left_out(changed(DAY, slice(0, 60), 41), None)[1] == list(range(60))


@pytest.mark.parametrize(
    ("series", "expected"),
    [
        ([DAY - 70, DAY - 60, DAY], True),
        ([DAY - 70, DAY, DAY], False),
        ([changed(DAY, range(9), -25), changed(DAY, range(9), -40), DAY], False),  # A power cut.
    ],
)
def test_pressures_below_vacuum_are_believed_only_of_a_simulation(series, expected):
    logs = [Log("S", "J", "pressure_m", TIMES, each, Place("m")) for each in series]
    assert are_simulated(logs) == expected
