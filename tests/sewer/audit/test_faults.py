"""The audit finds a wrong edit: each test spoils the model after the scenario has been applied."""

from dataclasses import replace

import pytest

from hydrolink.engines.inp import InpFile
from hydrolink.sewer import solving
from tests.sewer_support import breaches, case_model, status

MODEL = case_model("closed-pump").replace("RULE_STEP 00:05:00", "") + (
    "[RAINGAGES]\nG INTENSITY 0:10 1 TIMESERIES R\n[SUBCATCHMENTS]\nS G A 0.02 80 40 1 0\n"
    "[SUBAREAS]\nS 0.013 0.1 1 3 25 OUTLET\n[INFILTRATION]\nS 75 10 4 7 0\n[TIMESERIES]\nR 0 1\n"
)
STUDY = """
kind: sewer
network: model.inp
rain: rome
cases: storm
defaults:
  storm_minutes: 20
  warm_up_h: 0.5
  duration_h: 1
  changes:
    - {links: AB, strickler: 60, diameter_mm: 400}
    - {links: P, start_level_m: 9, stop_level_m: 7.8}
    - {nodes: O, water_level_m: 11.4}
    - {nodes: B, add_inflow_l_s: 2}
"""


@pytest.fixture
def spoil(monkeypatch):
    def install(section, name, position, value):
        build = solving.build_scenario

        def spoiled(*arguments):
            built = build(*arguments)
            file = InpFile.of(built.model)
            for row in (row for row in file.rows(section) if row.tokens[0] == name):
                file.replace(row, [*row.tokens[:position], value, *row.tokens[position + 1 :]])
            return replace(built, model=file.model())

        monkeypatch.setattr(solving, "build_scenario", spoiled)

    return install


def test_a_sound_run_has_one_row_for_each_test(solve):
    table = solve(STUDY, MODEL).tables["audit"]
    assert set(table["status"]) == {"pass"} and table["test"].is_unique
    assert {"continuity", "inflow", "rain", "set_value", "unchanged"} <= set(table["test"])


@pytest.mark.parametrize(
    ("edit", "test", "element", "asked", "found"),
    [
        (("DWF", "A", 2, 9), "inflow", "A", 10, 9),
        (("INFLOW", "B", 6, 3), "inflow", "B", 2, 3),
        (("CONDUIT", "AB", 4, 0.0125), "set_value", "AB", 60, 80),
        (("XSECT", "AB", 2, 0.5), "set_value", "AB", 0.4, 0.5),
        (("OUTFALL", "O", 3, 11.2), "set_value", "O", 11.4, 11.2),
        (("PUMP", "P", 5, 1.5), "set_value", "P", 9, 8.5),
        (("PUMP", "P", 6, 0.5), "set_value", "P", 7.8, 7.5),
        (("XSECT", "DO", 2, 0.5), "unchanged", "DO", 0.3, 0.5),
    ],
)
def test_a_wrong_edit_leaves_no_verdict(solve, spoil, edit, test, element, asked, found):
    spoil(*edit)
    result = solve(STUDY, MODEL)
    (entry,) = (entry for _, entry in result.audit if entry.withholds)
    assert (entry.test, entry.element_id) == (test, element)
    assert (entry.asked, entry.found) == pytest.approx((asked, found), abs=0.04)
    assert result.exit_code == 3 and status(result, "flooding", "A") == "inconclusive"


def test_rain_that_is_scaled_is_found(solve, spoil):
    spoil("RAINGAGE", "G", 1, "VOLUME")
    assert breaches(solve(STUDY, MODEL))["rain"] == "inconclusive"


def test_a_closed_link_that_flows_is_found(solve, spoil):
    spoil("CONTROL", "THEN", 5, "OPEN")
    study = STUDY + "    - {links: DO, status: closed}"
    assert breaches(solve(study, MODEL))["closed_link"] == "inconclusive"


def test_a_continuity_error_names_its_node(solve):
    """A step of a minute is far too long for the conduit of 1 m between B and C."""
    model = case_model("flow-factor").replace("BC B C 100", "BC B C 1.2")
    model = model.replace("ROUTING_STEP 5", "ROUTING_STEP 60\nVARIABLE_STEP 0")
    reason = solve("kind: sewer\nnetwork: model.inp", model).scenarios["base"].inconclusive_reason
    assert "continuity error" in reason and reason.endswith(("node B", "node C"))


def test_the_trials_of_a_station_are_audited(design):
    result = design(
        "  - {kind: lift_station, id: S, inflow_l_s: 20, duty_pumps: 1,\n"
        "     starts_per_h: 10, area_m2: 4, inlet_invert_m: 10, ground_m: 12}"
    )
    assert {entry.test: entry.status for _, entry in result.audit} == dict.fromkeys(
        ("continuity", "inflow", "set_value"), "pass"
    )


DUMMY = """[OPTIONS]
FLOW_UNITS LPS
FLOW_ROUTING DYNWAVE
END_TIME 01:00:00
ROUTING_STEP 5
[JUNCTIONS]
A 12 1
B 11.5 5
[OUTFALLS]
O 11 FIXED {}
[CONDUITS]
AB A B 100 0.0125 0 0
BO B O 100 0.0125 0 0
[XSECTIONS]
AB DUMMY 0 0 0 0
BO CIRCULAR 0.3 0 0 0 1
[DWF]
A FLOW 20
"""


@pytest.mark.parametrize(("tailwater_m", "at_a"), [(14, "not_evaluated"), (11.1, "pass")])
def test_a_dummy_link_does_not_lift_water(solve, tailwater_m, at_a):
    """The ground at A is 13 m, so a tailwater of 14 m would flood it."""
    result = solve("kind: sewer\nnetwork: model.inp\ncases: as_is", DUMMY.format(tailwater_m))
    assert status(result, "flooding", "A") == at_a
    assert status(result, "flooding", "B") != "not_evaluated"
