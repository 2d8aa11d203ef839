"""Models and studies that EPANET does not run as they seem to ask."""

import math

import pytest

from tests.support import finding

ENGINES = pytest.mark.parametrize("engine", ["wntr", "epanet-2.3"])
LINE = "[JUNCTIONS]|A 0 0|B 0 5|[RESERVOIRS]|R 50|[PIPES]|P1 R A 500 150 120|P2 A B 500 150 120"
VALVED = (
    "[JUNCTIONS]|A 0 0|B 0 5|[RESERVOIRS]|R 50|S 4|[PIPES]|P1 R A 500 150 120|"
    "P2 S B 10 150 120 0 CV|[CURVES]|g 0 0|g 50 5|[VALVES]|V A B 150 "
)
PUMPED = (
    "[JUNCTIONS]|B 0 5|[RESERVOIRS]|R 3|[PIPES]|P R B 5 150 120 0 CV|[CURVES]|c 10 30|"
    "[PATTERNS]|s 1|[PUMPS]|U R B "
)
TANK = "[JUNCTIONS]|B 0 5|[TANKS]|T 66 1 0 18 20 0|[PIPES]|P1 T B 500 150 120"
SMALL_TANK = (
    "[JUNCTIONS]|B 45 1|[RESERVOIRS]|R 53|[TANKS]|T 50 1 0 10 3 0|[PIPES]|P1 R T 100 100 120|"
    "P2 T B 10 200 120"
)
DAY = "|[TIMES]|Duration 24"
PEAKED = LINE + "|[PATTERNS]|1 .2 .2 1 6"
ONLY = "check_scenarios: false\n"


def loss_m(flow_l_s, length_m, diameter_m=0.15):
    """Hazen-Williams, with C = 120."""
    return 10.667 * length_m * (flow_l_s / 120_000) ** 1.852 / diameter_m**4.871


@pytest.fixture
def run(solve):
    def run(model, keys="", **options):
        text = f"[OPTIONS]|Units LPS|{model}|".replace("|", "\n")
        return solve(f"kind: water\nnetwork: model.inp\n{keys}", text, **options)

    return run


def status(result, rule, element):
    return finding(result, f"water.{rule}", element).status.value


def test_a_fire_at_the_peak_of_a_steady_model_follows_its_patterns(run):
    result = run(PEAKED, ONLY + "fireflow: {flow_l_s: 15, time_h: peak, nodes: B}")
    (row,) = result.tables["fireflow"].itertuples()
    assert (row.time_s, row.status) == (3 * 3600, "fail")
    assert row.residual_pressure_m == pytest.approx(50 - loss_m(45, 1000), abs=0.05)


def test_a_fire_cannot_pass_at_the_peak_of_a_run_that_is_too_short(run):
    result = run(PEAKED + "|[TIMES]|Duration 2", ONLY + "fireflow: {flow_l_s: 15, time_h: peak}")
    assert set(result.tables["fireflow"]["status"]) == {"not_evaluated"}


def test_an_outage_with_no_minimum_pressure_still_loses_demand(run):
    model = "[JUNCTIONS]|B 0 20|[RESERVOIRS]|R 30|[PIPES]|P1 R B 500 200 120|P2 R B 500 80 120"
    table = run(model, ONLY + "outages: {min_pressure_m: 0, links: P1}").tables["outages"]
    left = (30 / loss_m(1, 500, 0.08)) ** (1 / 1.852)
    assert table["unserved_l_s"].item() == pytest.approx(20 - left, abs=0.05)


def test_a_well_that_is_cut_off_serves_no_one(run):
    result = run(LINE + "|[DEMANDS]|B 10|B -6", ONLY + "outages: {min_pressure_m: 20, links: P2}")
    assert result.tables["outages"]["unserved_l_s"].item() == pytest.approx(10)


@ENGINES
def test_a_pressure_control_closes_a_general_purpose_valve(run, engine):
    result = run(VALVED + "GPV g|[CONTROLS]|LINK V CLOSED IF NODE A BELOW 60", engine=engine)
    assert finding(result, "water.pressure_min", "B").value == pytest.approx(4, abs=0.02)


RULE = VALVED + "PRV 30" + DAY + "|[RULES]|RULE 1|IF SYSTEM "
NIGHT = RULE + "CLOCKTIME >= 10 PM|{} SYSTEM CLOCKTIME < 6 AM|THEN VALVE V SETTING IS 20"


@pytest.mark.parametrize(
    ("model", "expected"),
    [
        (NIGHT.format("OR"), "pass"),
        (NIGHT.format("AND"), "not_evaluated"),
        (RULE + "TIME >= 0|THEN VALVE V SETTING IS 20|ELSE VALVE V STATUS IS CLOSED", "pass"),
        (RULE + "TIME >= 2|THEN VALVE V STATUS IS OPEN", "not_evaluated"),
        (VALVED + "GPV g" + DAY + "|[CONTROLS]|LINK V CLOSED AT TIME 30", "not_evaluated"),
    ],
)
def test_a_timed_action_must_take_effect(run, model, expected):
    assert status(run(model), "pressure_min", "B") == expected


@pytest.mark.parametrize(
    ("model", "changes", "still_m", "expected"),
    [
        (TANK, "", 84, "not_evaluated"),
        (TANK, "{nodes: T, level_m: 2}", None, "pass"),
        (TANK.replace("T 66", "T 50"), "", None, "pass"),
        (LINE.replace("R 50", "R 90") + "|[EMITTERS]|B 5", "", 90, "not_evaluated"),
        (PUMPED + "POWER 2", "", None, "not_evaluated"),
    ],
)
def test_the_static_case_reaches_the_pressure_of_still_water(
    run, model, changes, still_m, expected
):
    result = run(model, f"scenarios: {{s: {{case: static, changes: [{changes}]}}}}")
    assert status(result, "pressure_max", "B") == expected
    gaps = [entry.asked for entry in result.scenarios["s"].audit if entry.withholds]
    assert gaps == ([] if expected == "pass" else [pytest.approx(still_m)])


@pytest.mark.parametrize(
    ("levels", "expected"), [(".3", "pass"), (".3 .66", "not_evaluated"), (".3 1", "fail")]
)
def test_a_flow_valve_that_closes_must_pass_its_flow_at_other_times(run, levels, expected):
    model = (
        "[JUNCTIONS]|A 0 1|B 0 1|[RESERVOIRS]|R 40|S 60 s|[PIPES]|P1 R A 500 150 120|"
        f"P2 B S 500 150 120|[VALVES]|V A B 150 FCV 10|[PATTERNS]|s {levels}{DAY}|"
        "[CONTROLS]|LINK V CLOSED AT TIME 20"
    )
    result = run(model, "changes: [{links: V, flow_l_s: 12}]")
    assert status(result, "valve_flow", "V") == expected


def test_a_tank_does_not_rise_above_its_source(run):
    result = run(SMALL_TANK + DAY)
    top = result.scenarios["base"].nodes.at["T", "head_max_m"]
    assert top == pytest.approx(53 - loss_m(1, 100, 0.1), abs=0.05)
    assert status(result, "tank_empty", "T") == "pass"
    fire = run(SMALL_TANK + DAY, ONLY + "fireflow: {flow_l_s: 5, time_h: 1}").tables["fireflow"]
    assert fire["static_pressure_m"].item() == pytest.approx(top - 45, abs=0.1)


def test_a_junction_that_gives_more_than_it_draws_has_customers(run):
    model = LINE.replace("B 0 5", "B 47 5") + "|[PATTERNS]|1 1 -1.2" + DAY
    assert status(run(model), "pressure_min", "B") == "fail"


def test_a_blank_option_keeps_the_default_pattern(run):
    model = LINE + "|[PATTERNS]|1 0.1|d 3|[OPTIONS]|Pattern d|Pattern"
    result = run(model, "changes: [{nodes: B, demand_factor: 2}]", engine="epanet-2.3")
    assert result.scenarios["base"].links.at["P2", "flow_l_s"] == pytest.approx(30)


def test_a_pump_with_no_speed_is_off(run):
    assert status(run(PUMPED + "HEAD c SPEED 0"), "pump_curve", "U") == "not_applicable"


def test_sizing_applies_the_rules_of_a_steady_model(run):
    model = LINE + "|P3 R B 100 150 120|[RULES]|RULE 1|IF SYSTEM DEMAND > 1|"
    sizes = ", ".join(f"{{diameter_mm: {size}, cost_per_m: {size}}}" for size in (50, 80, 150))
    keys = f"sizing: {{evaluations: 30, locked: P3, catalogue: [{sizes}]}}"
    nodes = run(model + "THEN PIPE P3 STATUS IS CLOSED", keys).scenarios["base"].nodes
    assert math.isclose(nodes.at["B", "head_min_m"], 50 - loss_m(5, 1000, 0.08), abs_tol=0.05)


SCHEDULE = "|[CONTROLS]|LINK P2 CLOSED AT CLOCKTIME 10 PM|LINK P2 OPEN AT CLOCKTIME 6 AM"
FILLED = (
    TANK + "|[RESERVOIRS]|R 50|[CURVES]|c 10 30|[PUMPS]|U R T HEAD c|[CONTROLS]|"
    "LINK U OPEN IF NODE T BELOW 1|LINK U CLOSED IF NODE T ABOVE 4"
)


@pytest.mark.parametrize(
    ("model", "keys", "words"),
    [
        (PUMPED + "HEAD c PATTERN s|[STATUS]|U CLOSED", "", "speed pattern of these pumps"),
        (PUMPED + "HEAD c SPEED 0.5|[STATUS]|U OPEN", "", "at full speed"),
        (RULE + "DEMAND > 1|THEN VALVE V STATUS IS OPEN", "", "continue to regulate: V"),
        (VALVED + "PCV 1", "", "no loss coefficient"),
        (LINE + SCHEDULE, "", "daily schedule"),
        (TANK + "|[CONTROLS]|LINK P1 CLOSED IF NODE T ABOVE 70", "", "outside the tank: P1"),
        (TANK.replace("20 0", "20 0 v") + "|[CURVES]|v 0 0|v 9 90|v 18 80", "", "volume falls"),
        (LINE + "|[DEMANDS]|B 1", "", "in their own row: B"),
        (LINE + "|[EMITTERS]|B 1|B 2", "", "several emitters"),
        (PEAKED, ONLY + "fireflow: {flow_l_s: 5, nodes: B}", "peak of 30 l/s at 3:00"),
        (PEAKED.replace(" 6", " 0" * 20 + " 9"), "cases: peak_hour", "own patterns reach 45 l/s"),
        (VALVED + "PRV 30", ONLY + "outages: {min_pressure_m: 20}", "out of service: V"),
        (FILLED + "|LINK U OPEN AT TIME 0", "changes: [{links: U, stop_level_m: 3}]", "act on U"),
    ],
)
def test_a_note_says_what_does_not_act_as_it_seems_to(run, model, keys, words):
    assert any(words in warning for warning in run(model, keys).warnings)


def test_the_usual_forms_get_no_note(run):
    model = LINE + SCHEDULE + "|[DEMANDS]|B 2|B 3|[TIMES]|Start ClockTime 12 PM"
    assert not [warning for warning in run(model).warnings if ", line" in warning]


EVENING = "RULE 1|IF SYSTEM CLOCKTIME >= 6 PM|{}THEN PIPE P1 STATUS IS CLOSED|"
REOPENS = "ELSE PIPE P1 STATUS IS OPEN"
ALWAYS_OPEN = "RULE 0|IF SYSTEM TIME >= 0|THEN PIPE P1 STATUS IS OPEN|PRIORITY 1|"


@pytest.mark.parametrize(
    "rules",
    [
        EVENING.format("") + REOPENS,
        EVENING.format("AND JUNCTION B DEMAND > 1|") + REOPENS,
        ALWAYS_OPEN + EVENING.format("OR SYSTEM CLOCKTIME < 3 AM|") + "PRIORITY 2",
        EVENING.format("").replace(">=", "=") + "[CONTROLS]|LINK P1 OPEN AT CLOCKTIME 5 AM",
    ],
)
def test_a_run_must_cover_a_peak_that_comes_while_a_rule_closes_a_main(run, rules):
    """The peak comes at noon on the first day, and with P1 closed on the second evening."""
    model = (
        "[JUNCTIONS]|B 0 10 d|[RESERVOIRS]|R 50|[PIPES]|P1 R B 500 200 120|P2 R B 500 100 120|"
        "[PATTERNS]|d 1 1 3 1 1 1 {}|[TIMES]|Pattern Timestep 6|Duration {}|[RULES]|" + rules
    )
    assert status(run(model.format("1 3", 24)), "pressure_min", "B") == "not_evaluated"
    assert status(run(model.format("3 1", 24)), "pressure_min", "B") == "pass"
    whole = finding(run(model.format("1 3", 48)), "water.pressure_min", "B")
    assert whole.value == pytest.approx(50 - loss_m(30, 500, 0.1), abs=0.1)
