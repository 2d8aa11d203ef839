"""The status of a main under an envelope of heads that is built by hand."""

import math
from types import SimpleNamespace as Stub

import numpy as np
import pytest

from hydrolink.core.units import METRES_PER_BAR as BAR
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import load_pack
from hydrolink.works.surge.limits import Envelope, Points, breaches, check_envelope
from hydrolink.works.surge.verdict import check_trial
from tests.status_support import found, rows

NAN, STATIC = math.nan, 100.0
OVERPRESSURE, CLASS = "surge.overpressure", "surge.pressure_class"


def check(rule, times=True, **given):
    """Three points: at 0, 100 and 200 m. The first is in another reach, and would fail."""
    defaults = {"level": 0, "allowed": 30, "rating": 160, "friction": 0, "high": STATIC, "low": 50}
    outside = {"level": -900, "allowed": 0, "rating": 0, "friction": 0, "high": 999, "low": -999}
    own = {
        key: np.append(outside[key], np.broadcast_to(value, 2)).astype(float)
        for key, value in (defaults | given).items()
    }
    high, low = own.pop("high"), own.pop("low")
    points = Points(np.array([0, 1, 1]), np.array([0, 100, 200]), **own)
    when = (np.array([1, 2, 3]), np.array([4, 5, 6])) if times else ()
    judge, envelope = Judge(load_pack()), Envelope(points, high, low, *when)
    check_envelope(judge, ("surge", "M"), Stub(static_head=STATIC), envelope, points.reach == 1)
    (finding,) = judge.findings.where(rule=rule, element_type="surge", element_id="M")
    return finding


@pytest.mark.parametrize(
    ("rule", "given", "status", "value_m", "limit_m"),
    [
        (OVERPRESSURE, {"high": [120, 130]}, "pass", 30, 30),
        (OVERPRESSURE, {"high": [120, 130.1]}, "fail", 30.1, 30),
        (OVERPRESSURE, {"high": [125, 120], "allowed": [40, 30]}, "pass", 20, 30),
        (OVERPRESSURE, {"high": [120, 130.1], "allowed": [NAN, 30]}, "fail", 30.1, 30),
        (CLASS, {"high": [170, 150], "level": [20, -10]}, "pass", 160, 160),
        (CLASS, {"high": [170, 150.1], "level": [20, -10]}, "fail", 160.1, 160),
    ],
)
def test_the_maximum_is_checked_where_its_margin_is_smallest(rule, given, status, value_m, limit_m):
    finding = check(rule, **given)
    assert rows([finding], "status time_s note") == [(status, 3, "at 200 m")]
    assert (finding.value, finding.limit) == pytest.approx((value_m / BAR, limit_m / BAR))


def test_a_steady_head_above_the_decrees_limit_is_no_surge():
    finding = check(OVERPRESSURE, friction=[0, 40], high=[STATIC, 140 + 1e-7], times=False)
    assert rows([finding], "status margin time_s note") == [
        ("pass", 0, None, "at 200 m; the limit is the steady head there")
    ]
    assert check(CLASS, friction=40).note == check(OVERPRESSURE, friction=30).note == "at 100 m"


@pytest.mark.parametrize("high", [STATIC, 139.5, 140 + 1e-7])
def test_a_point_with_no_limit_leaves_the_main_without_a_pass(high):
    given = {"allowed": [NAN, 30], "level": [STATIC - 35 * BAR, 0], "friction": 40, "high": high}
    assert rows([check(OVERPRESSURE, **given), check(CLASS, rating=[NAN, 160])], "status note") == [
        ("not_evaluated", "the decree sets no limit at a static 35.0 bar"),
        ("not_evaluated", "needs class_bar"),
    ]


@pytest.mark.parametrize(
    ("pressure", "vapour", "depression"),
    [(0, "pass", "pass"), (-9.59, "pass", "warn"), (-9.6, "fail", "warn")],
)
def test_the_minimum_pressure_must_stay_half_a_metre_above_vapour(pressure, vapour, depression):
    given = {"level": [0, 30], "low": [10, 30 + pressure]}
    findings = [check(rule, **given) for rule in ("surge.vapour", "surge.depression")]
    assert rows(findings, "status time_s note") == [
        (vapour, 6, "at 200 m"),
        (depression, 6, "at 200 m"),
    ]
    assert [each.value for each in findings] == pytest.approx([pressure + 10.09, pressure])


def test_only_failures_are_breaches():
    judge = Judge(load_pack())
    judge.findings += [found("fail", "a", "A"), found("warn", "b", "B")]
    assert breaches(judge) == {("a", "A")}


def recorded(values, unreliable_reason=None, air_valve=False, spikes=(), reason=""):
    """The sheet after a trial with these margins above vapour pressure, and a shift of 2 %."""
    judge = Judge(load_pack(), inconclusive_reason=reason)
    judge.findings.append(earlier := found("pass", "surge.vapour", "A"))
    sheet = Stub(judge=judge, notes=[], check=lambda rule, value: judge.check(rule, "", "", value))
    failing = {name for name, value in values.items() if value < 0.5}
    trial = Stub(unreliable_reason=unreliable_reason, breaches=failing, shift=2, values=values)
    trial.undamped = Stub(breaches={("surge.vapour", name) for name in spikes})

    def check_reaches(judge, trial):
        for name, value in trial.values.items():
            judge.check("surge.vapour", "surge", name, value)

    trials = Stub(sheet=sheet, judge=check_reaches, undamped=lambda trial: trial.undamped)
    check_trial(trials, trial, air_valve)
    assert judge.findings[0] == earlier
    return rows(judge.findings[1:], "status note"), sheet.notes


STEP = ("warn", "")


def test_a_reliable_trial_keeps_its_statuses_and_has_its_step_checked():
    assert recorded({"A": 1, "B": 0}, spikes="A") == ([("pass", ""), ("fail", ""), STEP], [])


def test_unreliable_heads_can_fail_but_not_pass():
    note = ["The heads are only indicative: too short."]
    assert recorded({"A": 1, "B": 0}, "too short") == ([("warn", "too short"), ("fail", "")], note)
    assert recorded({"A": 1}, "too short") == ([("inconclusive", "too short")], note)
    assert recorded({"A": 1}, "too short", reason="crashed")[0] == [("inconclusive", "crashed")]


def test_a_pass_that_needs_the_spikes_of_an_air_valve_to_be_damped_is_a_warning():
    note = "it fails if the spikes as an air valve closes are not damped"
    findings, _ = recorded({"A": 1, "B": 1, "C": 0}, air_valve=True, spikes="AC")
    assert findings == [("warn", note), ("pass", ""), ("fail", ""), STEP]
