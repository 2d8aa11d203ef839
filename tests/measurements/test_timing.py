"""Where in a run a reading falls."""

import datetime as dt

import numpy as np
import pytest

from hydrolink.core.errors import Place
from hydrolink.measurements.records import Log, Remarks
from hydrolink.measurements.timing import Period, run_times

MAY = dt.datetime(2025, 5, 1)
DAY, NO = Period(86400), np.nan


def hours(written, period, start=None, since=MAY, zone=None):
    zero = since.replace(tzinfo=dt.UTC).timestamp() if since else 0
    times = zero + 3600 * np.array(written, dtype=float)
    log = Log("S", "J", "head_m", times, times, Place("m"), bool(since), zone)
    return run_times([log], period, start, Remarks())[0] / 3600


@pytest.mark.parametrize(
    ("period", "start", "expected"),
    [
        (DAY, None, [6, 24, 6, 23.75]),
        (Period(86400, 6 * 3600), None, [0, 18, 24, 17.75]),
        (Period(12 * 3600), None, [6, 0, 6, NO]),
        (DAY, MAY, [6, 24, NO, NO]),
        (DAY, "latest", [NO, 0, 6, 23.75]),
        (Period(86400, 0, MAY + dt.timedelta(days=1)), None, [NO, 0, 6, 23.75]),
        (Period(86400, zero_s=7200), MAY, [8, NO, NO, NO]),
        (Period(0), None, [0, 0, 0, 0]),
        (Period(0), MAY + dt.timedelta(hours=6.2), [0, NO, NO, NO]),
    ],
)
def test_clock_times(period, start, expected):
    np.testing.assert_equal(hours([6, 24, 30, 47.75], period, start), expected)


def test_hours_of_the_run_are_never_repeated():
    np.testing.assert_equal(hours([-1, 0, 24, 25], DAY, since=None), [NO, 0, 24, NO])
    np.testing.assert_equal(hours([0, 1], Period(0), since=None), [0, NO])


def test_later_days_follow_the_local_clock():
    """07:00 UTC is 08:00 in Rome in January, and 06:00 UTC is 08:00 in July."""
    found = hours([7, 181 * 24 + 6], DAY, since=dt.datetime(2025, 1, 1), zone="Europe/Rome")
    assert found.tolist() == [8, 8]


@pytest.mark.parametrize(("day", "is_noted"), [(29, False), (30, True)])
def test_a_run_that_contains_a_clock_change_has_a_note(day, is_noted):
    times = dt.datetime(2025, 3, day, tzinfo=dt.UTC).timestamp() + 3600 * np.arange(48.0)
    log = Log("S", "J", "head_m", times, times, Place("m"), True, "Europe/Rome")
    run_times([log], DAY, None, remarks := Remarks())
    assert ("clocks change during the run" in remarks.notes[0]) is is_noted
