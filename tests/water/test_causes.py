"""Each kind of cause, planted in a small network whose losses are known from Hazen-Williams."""

import gc
import re

import pytest

from hydrolink.core.findings import BREACHES
from hydrolink.core.text import translate
from hydrolink.study.causes.evidence import Evidence
from tests.support import wntr_network

STUDY = "kind: water\nnetwork: model.inp\n"
NODES = "ABCDEF"


def line(head=60, extra="", source="[RESERVOIRS]\nR {head}", first="P1 R A 500 300 130", **changed):
    """R feeds six junctions in a row, each at 10 m with 2 l/s, through 500 m pipes of 300 mm."""
    junctions = dict.fromkeys(NODES, "10 2")
    pipes = {f"P{n + 1}": f"{NODES[n - 1]} {NODES[n]} 500 300 130" for n in range(1, 6)}
    for name, value in changed.items():
        (junctions if name in junctions else pipes)[name] = value
    return "\n".join(
        [
            "[JUNCTIONS]",
            *(f"{name} {value}" for name, value in junctions.items()),
            source.format(head=head),
            "[PIPES]",
            first,
            *(f"{name} {value}" for name, value in pipes.items()),
            extra,
            "[OPTIONS]\nUnits LPS\nHeadloss H-W\n[END]\n",
        ]
    )


def hazen_williams(flow_l_s, diameter_mm, length_m=500):
    return 10.667 * length_m * (flow_l_s / 1000 / 130) ** 1.852 / (diameter_mm / 1000) ** 4.871


def held(cause):
    return {(f.rule.removeprefix("water."), f.element_id) for f in cause.findings}


@pytest.fixture
def causes(solve):
    """The causes of a model, which must share out its breaches and have Italian."""

    def run(model, study=STUDY):
        result = solve(study, model)
        table = result.findings
        assert ((table.cause_id != "") == table.status.isin(BREACHES)).all()
        counts = table.cause_id[table.cause_id != ""].value_counts().to_dict()
        assert counts == {cause.cause_id: len(cause.findings) for cause in result.causes}
        for cause in result.causes:
            assert translate(cause.explanation, "it") != cause.explanation
            assert not re.search(r"\bnan\b|\binf\b|[{}]", cause.explanation)
        return result.causes

    return run


def test_a_narrow_pipe_takes_the_pressures_beyond_it_and_its_own_velocity(causes):
    first, *rest = causes(line(P4="C D 500 50 130"))
    assert first.cause_id == "bottleneck:P4"
    assert first.explanation.startswith(
        f"Pipe P4, 50 mm between two of 300 mm, loses {hazen_williams(6, 50):.3g} m at 6 l/s: "
        f"3 junctions are up to {hazen_williams(6, 50) + 5 - 50 + 0.15:.2g}"[:-1]
    )
    low = {(rule, name) for rule in ("pressure_min", "pressure_negative") for name in "DEF"}
    assert held(first) == {*low, ("velocity_max", "P4")}
    assert {cause.kind for cause in rest} <= {"district", "dead_end"}


def test_a_pipe_too_narrow_for_any_sensible_head_is_not_taken_for_a_closure(causes):
    first = causes(line(P4="C D 500 10 130"))[0]
    assert first.cause_id == "bottleneck:P4"
    assert "cannot carry" in first.explanation


@pytest.mark.parametrize(
    ("pipe", "name"),
    [("C D 500 25 130", "bottleneck:P4"), ("C D 500 300 130 0 Closed", "closed_link:P4")],
)
def test_in_a_loop_the_fault_is_named_and_not_the_way_round(causes, pipe, name):
    first = causes(line(P4=pipe, P7="A F 9000 75 130", D="10 4", E="10 4"))[0]
    assert first.cause_id == name
    assert ("pressure_min", "E") in held(first)


def test_two_closures_are_two_causes_and_the_larger_leads(causes):
    model = line(P5="D E 500 300 130 0 Closed", P7="A G 10 100 130 0 Closed")
    found = causes(model.replace("[JUNCTIONS]", "[JUNCTIONS]\nG 10 1"))
    assert [cause.explanation for cause in found[:2]] == [
        "Pipe P5 is closed: 2 junctions are cut off.",
        "Pipe P7 is closed: junction G is cut off.",
    ]


def test_a_demand_out_of_line_is_blamed_before_the_pipes_that_carry_it(causes):
    first = causes(line(E="10 400"))[0]
    assert first.cause_id == "demand:E"
    assert "has a demand of 400 l/s, 200 times the usual demand" in first.explanation
    assert ("velocity_max", "P1") in held(first)


@pytest.mark.parametrize(("level", "words"), [(100, "90 m above"), (-40, "50 m below")])
def test_an_elevation_out_of_line(causes, level, words):
    first = causes(line(C=f"{level} 2"))[0]
    assert (first.cause_id, words in first.explanation) == ("elevation:C", True)


@pytest.mark.parametrize(("head", "name"), [(12, "zone_high:R"), (110, "zone_low:R")])
def test_a_zone_too_high_or_too_low_for_its_source(causes, head, name):
    first = causes(line(head))[0]
    assert (first.cause_id, len(first.findings)) == (name, 6)
    assert f"a head of {head} m to a zone with ground at 10 m" in first.explanation


def test_a_reducing_valve_set_too_low(causes):
    model = line(extra="[VALVES]\nV C D 300 PRV 2").replace("P4 C D 500 300 130\n", "")
    first = causes(model)[0]
    assert first.cause_id == "valve_setting:V"
    assert "(2 m at its outlet): 3 junctions are up to" in first.explanation


def test_a_low_setting_is_the_cause_where_no_one_pipe_loses_enough(causes):
    model = line(extra="[VALVES]\nV A B 300 PRV 9").replace("P2 A B 500 300 130\n", "")
    deficit = 5 - (9 - sum(hazen_williams(flow, 100) for flow in (8, 6, 4, 2)))
    assert hazen_williams(8, 100) < deficit < 10  # The minimum pressure is 5 m.
    first = causes(model.replace("500 300", "500 100"))[0]
    assert first.cause_id == "valve_setting:V"
    assert ("pressure_min", "F") in held(first)


def test_a_tank_that_empties_takes_the_junctions_that_it_leaves_dry(causes):
    model = line(source="[TANKS]\nR 50 2 0 4 10 0", extra="[TIMES]\nDuration 24")
    first = causes(model)[0]
    assert first.cause_id == "tank:R"
    assert {("tank_empty", "R"), ("disconnected", "F")} <= held(first)
    assert "from 2 m to 0 m by 3:38" in first.explanation  # 157 m³ at 12 l/s


def test_what_starves_a_tank_is_the_cause_and_the_tank_a_suspect(causes):
    source = "[RESERVOIRS]\nS 70\n[TANKS]\nR 50 2 0 4 10 0"
    model = line(source=source, P0="S A 500 30 130", extra="[TIMES]\nDuration 24")
    first = causes(model)[0]
    assert first.cause_id == "bottleneck:P0"
    assert {("tank_empty", "R"), ("pressure_min", "F")} <= held(first)


def test_a_pump_past_the_end_of_its_curve(causes):
    model = line(first="", extra="[PUMPS]\nU R A HEAD K\n[CURVES]\nK 5 4")
    assert "pump:U" in [cause.cause_id for cause in causes(model)[:2]]


def test_one_fault_in_many_scenarios_is_one_cause_with_the_numbers_of_the_worst(causes):
    study = STUDY + "scenarios: {a: {}, b: {changes: [{links: P4, diameter_mm: 40}]}}"
    found = causes(line(P4="C D 500 50 130"), study)
    assert [cause.kind for cause in found].count("bottleneck") == 1
    assert (found[0].scenario, set(found[0].findings.distinct("scenario"))) == ("b", {"a", "b"})
    assert f"loses {hazen_williams(6, 40):.3g} m" in found[0].explanation


def test_slow_pipes_form_a_dead_end_and_a_district_below_all_other_causes(causes):
    model = line(85, first="P1 R A 50 100 130", P4="C D 50 100 130", P7="A C 900 300 130")
    found = causes(model)
    assert [cause.cause_id for cause in found] == ["zone_low:R", "district:P7", "dead_end:P5"]
    assert found[2].explanation.startswith("A dead end of 2 pipes (1,000 m) at P5")


def test_a_waived_finding_has_no_cause_and_an_analysis_has_one_for_each_rule(causes):
    waiver = "waivers: [{rule: water.velocity_min, elements: '*', reason: x, expires: 2999-01-01}]"
    found = causes(line(), f"{STUDY}{waiver}\nfireflow: {{flow_l_s: 400}}")
    assert found
    assert all(cause.cause_id == f"rule:{cause.findings[0].rule}" for cause in found)
    assert all(cause.findings[0].rule.startswith("fire.") for cause in found)


def test_a_slip_leads_in_a_network_that_has_failures_of_its_own(causes):
    model = wntr_network("Net3").read_text("utf-8")
    model = re.sub(r"(?m)^( 229\s+173\s+199\s+\S+\s+)24", r"\g<1>2.4", model)
    assert causes(re.sub(r"(?i)Duration.*", "Duration 12", model))[0].cause_id == "bottleneck:229"


def test_a_booster_that_draws_from_a_closed_off_part_is_no_source_of_it(causes):
    source = "[RESERVOIRS]\nR 60\nS 70"
    pump = "[PUMPS]\nU F S POWER 5"
    first = causes(line(source=source, extra=pump, P4="C D 500 300 130 0 Closed"))[0]
    assert first.explanation == "Pipe P4 is closed: 3 junctions are cut off."


def test_no_scenario_stays_in_memory_after_its_causes_are_found(solve):
    """The garbage collector runs seldom, so a reference cycle would keep all the tables."""
    gc.collect()
    gc.disable()
    try:
        assert solve(STUDY, line(P3="B C 500 30 130")).causes
        assert not [each for each in gc.get_objects() if type(each) is Evidence]
    finally:
        gc.enable()
