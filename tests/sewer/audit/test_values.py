"""Passes that rest on an impossible value, or on a slope or weather that the model replaces."""

import pytest

from tests.sewer.audit.test_omissions import LINE, RAIN, SLOW, STUDY
from tests.sewer_support import breaches, status

WET = LINE + RAIN.replace("A 0.1 80", "A 2 20").replace("75 10 4", "20 5 4")
# At a slope of 0.01 %, a pipe of 300 mm carries about 10 l/s when it is full.
FLAT = """
[OPTIONS]
FLOW_UNITS LPS
FLOW_ROUTING DYNWAVE
END_TIME 2:00
ROUTING_STEP 5
MIN_SLOPE {minimum}
[JUNCTIONS]
A 10.002 3
[OUTFALLS]
O 10 {outfall}
[CONDUITS]
C A O 20 0.013 0 0
[XSECTIONS]
C CIRCULAR 0.3 0 0 0
[DWF]
A FLOW 10
"""


def test_a_sewer_with_possible_values_fails(solve):
    result = solve(STUDY, WET)
    assert (status(result, "filling", "BC"), breaches(result)) == ("fail", {})


@pytest.mark.parametrize(
    ("model", "words"),
    [
        (WET.replace(" 0.0125 ", " 0.0013 "), "manning's n"),
        (WET + "[EVAPORATION]\nCONSTANT 5000\n", "evaporation"),
        (WET + "[EVAPORATION]\nTIMESERIES E\n[TIMESERIES]\nE 0 5000\nE 9 5000\n", "evaporation"),
        (WET.replace("A 2 20", "A 2 5").replace("20 5 4", "2000 900 4"), "infiltration"),
        (WET.replace("0.1 1 3 25", "0.1 100 300 0"), "depression storage"),
        (WET.replace("S 0.012 0.1", "S 70 10"), "manning's n"),
    ],
    ids=["n", "evaporation", "series", "infiltration", "storage", "overland"],
)
def test_an_impossible_value_earns_no_pass(solve, model, words):
    result = solve(STUDY, model)
    assert status(result, "filling", "BC") == "not_evaluated"
    assert breaches(result)["model_values"] == "not_evaluated"
    assert words in " ".join(result.warnings).lower()


def test_one_smooth_conduit_affects_only_the_sewers_upstream(solve):
    result = solve(STUDY, LINE.replace("BC B C 100 0.0125", "BC B C 100 0.004"))
    found = [status(result, "filling", name) for name in ("AB", "BC", "CO")]
    assert found == ["not_evaluated", "not_evaluated", "pass"]


def test_the_losses_of_rain_do_not_affect_a_dry_case(solve):
    model = WET.replace("20 5 4", "2000 900 4") + "[EVAPORATION]\nCONSTANT 5000\n"
    assert status(solve(STUDY + "cases: peak", model), "filling", "BC") == "pass"


@pytest.mark.parametrize(
    ("minimum", "outfall", "expected"),
    [
        (0, "NORMAL", "fail"),
        (0.1, "NORMAL", "not_evaluated"),
        (0.1, "FREE", "pass"),
        (5, "FREE", "not_evaluated"),
    ],
)
def test_a_minimum_slope_cannot_lower_the_level_at_an_outfall(solve, minimum, outfall, expected):
    result = solve(STUDY, FLAT.format(minimum=minimum, outfall=outfall))
    assert status(result, "filling", "C") == expected


def test_a_foul_sewer_needs_its_rain_for_the_maximum_velocity(solve):
    study = "kind: sewer\nnetwork: {inp: model.inp, system: foul}\n"
    model = (
        LINE.replace("A 12 2.5", "A 42 2.5") + RAIN + SLOW.format(0.2, 0.5).replace("B U", "A U")
    )
    whole, without = (
        solve(study, f"{model}[OPTIONS]\nIGNORE_RAINFALL {word}\n") for word in ("NO", "YES")
    )
    assert status(whole, "velocity_max_foul", "AB") == "fail"
    assert status(without, "velocity_max_foul", "AB") == "not_evaluated"
