"""The status of each junction, pipe and device after surge events that are built by hand."""

import math
from types import SimpleNamespace as Stub

import numpy as np
import pytest

from hydrolink.analyses.surge.checks import check_events
from hydrolink.analyses.surge.envelope import CLASS, DEPRESSION, OVERPRESSURE, RULES, VAPOUR, Worst
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge
from tests.status_support import found, only, rows, statuses

NAN = math.nan
POINT = Stub(
    nodes={"id": np.array(["R", "J"]), "type": np.array(["reservoir", "junction"])},
    links={"id": np.array(["V", "P"]), "type": np.array(["valve", "pipe"]), "length_m": [0, 200]},
)
VESSEL, TANK = "surge.vessel_water", "surge.tank_water"


def run(margins=(1, 1), broken=None, vessels=(), tanks=()):
    """A run with these margins at J, and at a quarter of P."""
    by_rule = dict.fromkeys(RULES, np.array([NAN, margins[0], NAN, margins[1]]))
    envelope = Stub(spare=lambda rule, coarser=None: by_rule[rule] - getattr(coarser, "error", 0))
    return Stub(
        envelope=envelope, broken=broken, vessel_water=lambda: vessels, tank_water=lambda: tanks
    )


def event(values=(2, 2), name="trip", limit=3.0, class_bar=(NAN, 10), trial=None, **fields):
    """An event with these values at J and P. ``limit`` is their own, for the rules that need it."""
    value = np.array([NAN, values[0], NAN, values[1]], dtype=float)
    times, share = np.arange(4.0), np.array([NAN, NAN, NAN, 0.25])
    margin = np.where(np.isnan(value), NAN, np.nan_to_num(limit - value, nan=-1e-12))
    own = Worst(margin, value, np.full(4, limit), times, share)
    packs = Worst(value, value, np.full(4, NAN), times, share)
    trial = trial or run()
    trial.envelope.worst = {OVERPRESSURE: own, CLASS: own, VAPOUR: packs, DEPRESSION: packs}
    walls = Stub(class_bar=np.array(class_bar))
    model = Stub(steady=Stub(point=POINT), event=Stub(name=name), walls=walls)
    defaults = {
        "coarser": None,
        "others": [],
        "advice": None,
        "unreliable_reason": None,
        "shift": 0.5,
    }
    return Stub(model=model, trial=trial, **defaults | fields)


def check(rule, *events, lost=None, **changes):
    judge = Judge(only(rule, **changes), "day")
    judge.findings.append(earlier := found("pass", element="earlier"))
    check_events(judge, events, lost)
    assert judge.findings[0] == earlier
    assert set(judge.findings[1:].distinct("rule")) <= {rule}
    return judge.findings[1:]


@pytest.mark.parametrize("rule", [OVERPRESSURE, CLASS])
def test_each_junction_and_pipe_is_checked_in_its_own_worst_event(rule):
    findings = check(rule, event((3, 1), "trip"), event((1, 3.1), "closure"))
    assert rows(findings, "element_type element_id status value limit time_s note") == [
        ("junction", "J", "pass", 3, 3, 1, "trip"),
        ("pipe", "P", "fail", 3.1, 3, 3, "closure: at 50 m"),
    ]


def test_the_minimum_pressure_has_the_packs_limit():
    assert statuses(check(VAPOUR, event((0.5, 0.49)))) == {"J": "pass", "P": "fail"}
    assert statuses(check(DEPRESSION, event((0, -0.1)))) == {"J": "pass", "P": "warn"}


def test_an_element_is_not_applicable_only_if_no_event_reaches_it():
    findings = check(OVERPRESSURE, event((NAN, NAN)), event((NAN, 4)))
    assert rows(findings, "element_id status note") == [
        ("J", "not_applicable", "it is closed or disconnected"),
        ("P", "fail", "trip: at 50 m"),
    ]
    assert statuses(check(OVERPRESSURE, event((NAN, NAN)), event())) == {"J": "pass", "P": "pass"}


@pytest.mark.parametrize(
    ("rule", "note"),
    [
        (OVERPRESSURE, "the decree sets no limit at so high a static pressure"),
        (CLASS, "needs class_bar"),
    ],
)
def test_an_element_with_no_limit_does_not_pass(rule, note):
    findings = check(rule, event(limit=NAN))
    assert rows(findings, "element_id status note") == [(e, "not_evaluated", note) for e in "JP"]


def test_a_network_with_no_class_has_one_finding_about_it():
    unknown = event(class_bar=(NAN, NAN))
    assert rows(check(CLASS, unknown), "element_type element_id status note") == [
        ("network", "", "not_evaluated", "needs class_bar")
    ]
    assert statuses(check(OVERPRESSURE, unknown)) == {"J": "pass", "P": "pass"}


def test_only_a_failure_gets_the_advice():
    advised = event((3, 3.5), advice="Close slowly")
    assert rows(check(OVERPRESSURE, advised), "note") == [
        ("trip",),
        ("trip: at 50 m. Close slowly",),
    ]
    assert check(OVERPRESSURE, advised, severity="warn")[1].note == "trip: at 50 m"
    assert check(VAPOUR, event((0.4, 1), advice="Add air"))[0].note == "trip. Add air"


UNRELIABLE = [
    ({"unreliable_reason": "too short"}, "too short"),
    ({"others": [("less inertia", Failure("it crashed"))]}, "with less inertia, it crashed"),
    ({"others": [("less inertia", run(broken="it separates"))]}, "with less inertia, it separates"),
]


@pytest.mark.parametrize(("fields", "note"), UNRELIABLE)
def test_an_unreliable_event_turns_every_pass_into_a_warning(fields, note):
    findings = check(OVERPRESSURE, event((2, 4)), event((1, 1), "closure", **fields))
    assert rows(findings, "status note") == [
        ("warn", f"closure: {note}"),
        ("fail", "trip: at 50 m"),
    ]


def test_a_lost_event_turns_every_pass_into_a_warning():
    assert rows(check(VAPOUR, event(), lost="lost"), "status note") == 2 * [("warn", "lost")]


def test_the_first_reason_of_the_first_event_is_given():
    first = event(unreliable_reason="too short", others=[("less inertia", Failure("it crashed"))])
    findings = check(VAPOUR, first, event(name="closure", unreliable_reason="other"), lost="lost")
    assert findings[0].note == "trip: too short"


@pytest.mark.parametrize(("rule", "threshold"), [(OVERPRESSURE, 0), (VAPOUR, 0.5)])
def test_a_pass_must_hold_with_other_assumptions_and_within_the_error_of_the_step(rule, threshold):
    other = run((threshold, threshold - 0.1))
    assert rows(check(rule, event(others=[("less inertia", other)])), "status note") == [
        ("pass", "trip"),
        ("warn", "trip: it is not met with less inertia"),
    ]
    coarser = Stub(envelope=Stub(error=1))
    refined = event(trial=run((threshold + 1, threshold + 0.9)), coarser=coarser)
    assert rows(check(rule, refined), "status note") == [
        ("pass", "trip"),
        ("warn", "trip: its margin is within the error of the time step"),
    ]


def test_the_time_step_of_each_event():
    broken = event(name="c", shift=None, trial=run(broken="it separates"))
    findings = check(
        "surge.time_step", event(name="a", shift=1), event(name="b", shift=1.1), broken
    )
    assert rows(findings, "element_type element_id status note") == [
        ("event", "a", "pass", ""),
        ("event", "b", "warn", ""),
        ("event", "c", "not_evaluated", "it separates"),
    ]


@pytest.mark.parametrize(("rule", "key", "minimum"), [(VESSEL, "vessels", 5), (TANK, "tanks", 0.5)])
def test_each_device_is_checked_in_the_event_that_leaves_it_least_water(rule, key, minimum):
    trip = event(trial=run(**{key: [("A", minimum), ("B", 50)]}))
    closure = event(name="closure", trial=run(**{key: [("A", 50), ("B", minimum - 0.1)]}))
    assert rows(check(rule, trip, closure), "element_type element_id status note") == [
        ("junction", "A", "pass", "trip"),
        ("junction", "B", "fail", "closure"),
    ]


@pytest.mark.parametrize(("fields", "note"), UNRELIABLE)
def test_a_device_does_not_pass_after_an_unreliable_event(fields, note):
    events = (event(trial=run(vessels=[("A", 50)]), **each) for each in (fields, {}))
    assert rows(check(VESSEL, *events), "status note") == [("warn", note)]


def test_a_device_must_keep_its_water_with_other_assumptions_and_in_every_event():
    other = run(vessels=[("A", 5), ("B", 4.9)])
    trip = event(trial=run(vessels=[("A", 50), ("B", 50)]), others=[("less inertia", other)])
    assert rows(check(VESSEL, trip), "status note") == [
        ("pass", "trip"),
        ("warn", "it is not met with less inertia"),
    ]


@pytest.mark.parametrize("rule", [VESSEL, TANK])
def test_a_device_does_not_pass_if_an_event_is_lost(rule):
    trip = event(trial=run(vessels=[("A", 50)], tanks=[("A", 50)]))
    (finding,) = check(rule, trip, lost=Text("lost"))
    assert (finding.status, finding.note, type(finding.note)) == ("warn", "lost", Text)
