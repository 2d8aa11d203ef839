"""The audit and the status of a sewer outage, from volumes that are given by hand."""

import math

import pandas as pd
import pytest

from hydrolink.analyses.blockage import checks
from hydrolink.analyses.blockage.cases import Outcome
from hydrolink.analyses.blockage.effects import Effects
from hydrolink.engines.swmm.observers import FLOWING_L_S
from hydrolink.rules.judge import Judge
from tests.status_support import only, rows

DURATION_S = 1000 / FLOWING_L_S
"""So long that the smallest flow that counts gives 1 m³."""
ENTRY = "test element_type element_id status asked found unit elements"


def outcome(forward=0, backward=0, held=0, lost=0, water=1000):
    volumes = ({"C": volume} for volume in (forward, backward, held))
    return Outcome(DURATION_S, {}, {}, {}, *volumes, lost, water)


@pytest.mark.parametrize(
    ("volumes", "inlet_sign", "carried", "status"),
    [
        ((0.5, 0.5, 0), 0, 1, "pass"),
        ((0.5, 0.5005, 0), 0, 1.0005, "inconclusive"),
        ((7, 0, 4), 0, 1, "pass"),
        ((0, 0, 4), 0, 0, "pass"),
        ((5, 2, 0), 1, 3, "inconclusive"),
        ((5, 2, 0), -1, 0, "pass"),
        ((2, 5, 0), -1, 3, "inconclusive"),
    ],
)
def test_a_lost_link_may_only_drain_or_fill_from_its_other_end(
    volumes, inlet_sign, carried, status
):
    entry = checks.lost_link_entry("C", "conduit", outcome(*volumes), inlet_sign)
    assert rows([entry], ENTRY) == [
        ("outage_link", "conduit", "C", status, 0, pytest.approx(carried), "m³", {"C"})
    ]
    assert entry.note.startswith("a closed link carries flow") == (status != "pass")


@pytest.mark.parametrize(
    ("lost", "status", "note"),
    [
        (50, "pass", ""),
        (51, "inconclusive", "SWMM's continuity error is 5.1 %"),
        (-51, "inconclusive", "SWMM's continuity error is -5.1 %"),
    ],
)
def test_the_continuity_of_a_case_affects_only_its_link(lost, status, note):
    entry = checks.continuity_entry("C", "conduit", outcome(lost=lost), 5)
    assert rows([entry], f"{ENTRY} note") == [
        ("outage_continuity", "conduit", "C", status, 0, lost / 10, "%", {"C"}, note)
    ]


def test_an_intact_run_with_no_water_affects_every_case():
    entry = checks.continuity_entry("", "network", outcome(water=0), 5)
    assert rows([entry], "element_id status elements") == [("*", "inconclusive", None)]
    assert math.isnan(entry.found)


@pytest.mark.parametrize(
    ("lost", "intact", "withheld"),
    [
        (5, outcome(60, 40), False),
        (5.02, outcome(60, 40), True),
        (7, outcome(60, 40, lost=2), False),
        (7.5, outcome(60, 40, lost=2), True),
        (5, outcome(60, 40, lost=-2), False),
        (1, outcome(1), False),
        (1.0005, outcome(1), True),
    ],
)
def test_the_water_that_swmm_loses_must_be_small_for_the_link(lost, intact, withheld):
    assert bool(checks.unaccounted("C", outcome(lost=lost), intact, 5)) is withheld


def test_the_reason_gives_both_volumes():
    assert checks.unaccounted("C", outcome(lost=9), outcome(60, 40), 5) == (
        "SWMM loses 9.00 m³ of water, and the link usually carries 100.00 m³"
    )


def case(floods=None, spills=None, filling="", overtopped="", no_pass="", timed=False, **limits):
    judge = Judge(only(*checks.RULES, **limits), "day")
    volumes = (pd.Series(each or {}, dtype=float) for each in (floods, spills))
    effects = Effects(*volumes, list(filling), list(overtopped))
    row = checks.judge_case(judge, "C", "conduit", effects, no_pass, timed)
    assert rows(judge.findings, "rule element_type element_id") == [
        (rule, "conduit", "C") for rule in ("outage.flooding", "outage.spill")
    ]
    return rows(judge.findings, "status note"), row


MET, FLOODS = ("pass", ""), ("fail", "it adds flooding at A")
RISING = "the level is still rising at the end, at B"
OVERTOPPED = ("fail", "water rises above the ground at B")


@pytest.mark.parametrize(
    ("given", "flooding", "spill"),
    [
        ({}, MET, MET),
        ({"floods": {"A": 0.001}}, FLOODS, MET),
        ({"floods": {"A": 0.0004}}, MET, MET),
        ({"spills": {"W": 0.1}}, MET, ("pass", "it adds spill at W")),
        ({"spills": {"W": 0.06, "X": 0.05}}, MET, ("fail", "it adds spill at W, X")),
        ({"overtopped": "B"}, OVERTOPPED, MET),
        ({"overtopped": "B", "floods": {"A": 1}}, FLOODS, MET),
        ({"overtopped": "B", "floods": {"A": 1}, "max": [2]}, OVERTOPPED, MET),
        ({"filling": "B"}, *2 * [("not_evaluated", RISING)]),
        ({"filling": "B", "timed": True}, *2 * [("pass", RISING)]),
        ({"filling": "B", "no_pass": "why", "floods": {"A": 1}}, FLOODS, ("not_evaluated", "why")),
    ],
)
def test_an_outage_must_add_no_flooding_and_no_spill(given, flooding, spill):
    assert case(**given)[0] == [flooding, spill]


def test_the_row_has_the_totals_and_the_worst_elements():
    assert case({"A": 2, "B": 1}, {"W": 4, "X": 3})[1] == {
        "added_flood_m3": 3,
        "flooded_nodes": 2,
        "worst_node_id": "A",
        "added_spill_m3": 7,
        "worst_spill_id": "W",
    }
    assert list(case()[1].values()) == [0, 0, "", 0, ""]
