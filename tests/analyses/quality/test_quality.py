"""Water quality against closed forms, and against EPANET's toolkit used on its own."""

import ctypes
import math

import pandas as pd
import pytest

import hydrolink
from hydrolink.core.errors import InputError
from hydrolink.engines.epanet import library

ENGINES = pytest.mark.parametrize("engine", ["wntr", "epanet-2.3"])
STUDY = "kind: water\nnetwork: {inp: model.inp}\n"
AREA = math.pi / 4 * 0.2**2


def main(hours=72, demand=1.0, extra="", options="", state=""):
    """1 km of 200 mm pipe, which holds 1 l/s for 8.7 h."""
    return f"""[JUNCTIONS]
J 0 {demand}
[RESERVOIRS]
R 50
[PIPES]
P R J 1000 200 130 0 {state}
{extra}
[TIMES]
DURATION {hours}
QUALITY TIMESTEP 0:01
[OPTIONS]
UNITS LPS
{options}
"""


def travel_h(flow_l_s):
    return 1000 * AREA / (flow_l_s / 1000) / 3600


def through_tank(days, diameter):
    """2 l/s through a mixed tank that is 3 m deep."""
    return f"""[JUNCTIONS]
In 0 -2
J 0 2
[TANKS]
T 40 3 0 6 {diameter} 0
[PIPES]
A In T 1 50 130
B T J 1 50 130
[TIMES]
DURATION {24 * days}
[OPTIONS]
UNITS LPS
"""


def tank_h(diameter):
    return math.pi / 4 * diameter**2 * 3 / 0.002 / 3600


RULED = """[JUNCTIONS]
A 0 0
B 5 4 day
C 5 2 day
[RESERVOIRS]
R 10
[TANKS]
T 40 2 0 6 8 0
[PIPES]
1 A B 800 200 130
2 B T 300 150 130
3 B C 900 100 130
[PUMPS]
U R A HEAD curve
[CURVES]
curve 14 38
[PATTERNS]
day 0.4 0.6 1.5 1.2 1.4 0.9
[RULES]
RULE stop
IF TANK T LEVEL ABOVE 4
THEN PUMP U STATUS IS CLOSED
RULE start
IF TANK T LEVEL BELOW 2
THEN PUMP U STATUS IS OPEN
[QUALITY]
{initial}
[REACTIONS]
GLOBAL BULK -0.4
GLOBAL WALL -0.1
[TIMES]
DURATION 96
PATTERN TIMESTEP 4
[OPTIONS]
UNITS LPS
QUALITY {option}
"""


def toolkit(path, engine):
    """Each node's quality over the last day, by the calls of EPANET's own command-line program."""
    epanet, handle = library.load(engine)[0], ctypes.c_void_p()
    time, step, value, count = ctypes.c_long(), ctypes.c_long(1), ctypes.c_double(), ctypes.c_int()

    def call(name, *args):
        assert getattr(epanet, f"EN_{name}")(handle, *args) < 100

    epanet.EN_createproject(ctypes.byref(handle))
    call("open", bytes(path), b"report.txt", b"")
    call("getcount", 0, ctypes.byref(count))
    call("solveH")
    call("openQ")
    call("initQ", 0)
    rows = {}
    while step.value:
        call("runQ", ctypes.byref(time))
        for node in range(1, count.value + 1):
            call("getnodevalue", node, 12, ctypes.byref(value))
            rows.setdefault(time.value, []).append(value.value)
        call("nextQ", ctypes.byref(step))
    call("closeQ")
    call("close")
    epanet.EN_deleteproject(handle)
    return pd.DataFrame.from_dict(rows, orient="index").loc[time.value - 86400 :]


def nodes(result, scenario="base"):
    return result.scenarios[scenario].nodes


def statuses(result, rule):
    return {each.element_id: each.status.value for each in result.records.where(rule=rule)}


@ENGINES
@pytest.mark.parametrize(
    ("option", "initial", "column"),
    [
        ("AGE", "T 30", "age_max_h"),
        ("Cloro mg/L", "R 0.8", "chlorine_max_mg_l"),
        ("Fluoride mg/L", "R 0.8", "chemical_max_mg_l"),
        ("TRACE T", "", "trace_max_pct"),
    ],
)
def test_a_models_own_analysis_equals_the_toolkits(
    solve, tmp_path, monkeypatch, engine, option, initial, column
):
    model = RULED.format(option=option, initial=initial)
    result = solve(STUDY + "quality: model", model, engine=engine)
    monkeypatch.chdir(tmp_path)
    expected = toolkit(tmp_path / "model.inp", engine).max().tolist()
    assert nodes(result)[column].tolist() == pytest.approx(expected, rel=2e-3, abs=1e-4)


@ENGINES
@pytest.mark.parametrize(
    ("name", "column"), [("net2-cl2", "chlorine_min_mg_l"), ("Net3_trace", "trace_min_pct")]
)
def test_public_models_equal_the_toolkit(
    solve, corpus, tmp_path, monkeypatch, engine, name, column
):
    text = (corpus / "epanet" / f"{name}.inp").read_text("latin-1")
    result = solve(STUDY + "quality: model", text, engine=engine)
    monkeypatch.chdir(tmp_path)
    expected = toolkit(tmp_path / "model.inp", engine).min()
    assert nodes(result)[column].tolist() == pytest.approx(list(expected), abs=0.01 * max(expected))


@ENGINES
@pytest.mark.parametrize("hours", [0, 24, 72])
def test_age_and_chlorine_in_a_pipe(solve, engine, hours):
    keys = "quality: {age: true, chlorine: {source_mg_l: 0.5, bulk_decay_per_day: 1}}"
    result = solve(STUDY + keys, main(hours), engine=engine)
    assert nodes(result).at["J", "age_max_h"] == pytest.approx(travel_h(1), rel=0.005)
    residual = 0.5 * math.exp(-travel_h(1) / 24)
    assert nodes(result).at["J", "chlorine_min_mg_l"] == pytest.approx(residual, rel=0.005)
    assert result.scenarios["base"].links.at["P", "age_max_h"] == pytest.approx(
        travel_h(1) / 2, rel=0.01
    )
    assert statuses(result, "quality.age") == statuses(result, "quality.chlorine") == {"J": "pass"}


def test_wall_decay_is_the_same_in_us_units(solve):
    keys = STUDY + "quality: {chlorine: {source_mg_l: 1, wall_decay_m_day: 0.05}}"
    us = main(demand=15.850323).replace("LPS", "GPM").replace("1000 200", "3280.84 7.874016")
    # With no diffusivity there is no limit on mass transfer, and the rate is 4 kw / D.
    for model in (main(), us):
        result = solve(keys, model + "DIFFUSIVITY 0\n")
        expected = math.exp(-4 * 0.05 / 0.2 * travel_h(1) / 24)
        assert nodes(result).at["J", "chlorine_min_mg_l"] == pytest.approx(expected, rel=0.005)


def test_concentrations_are_not_taken_for_ages_and_micrograms_are_converted(solve):
    model = main(extra="[QUALITY]\nR 500", options="QUALITY Chlorine ug/L")
    result = solve(STUDY + "quality: [age, chlorine]", model)
    assert nodes(result).at["J", "age_max_h"] == pytest.approx(travel_h(1), rel=0.005)
    assert nodes(result).at["J", "chlorine_min_mg_l"] == pytest.approx(0.5)
    assert any("does not decay" in each for each in result.warnings)


def test_a_trace_gives_the_share_of_each_source(solve):
    model = main(demand=4, extra="[JUNCTIONS]\nWell 0 -1\n[PIPES]\nW Well J 10 100 130")
    result = solve(STUDY + "quality: {trace: R}", model, series=True)
    assert nodes(result).at["J", "trace_min_pct"] == pytest.approx(75, abs=0.01)
    assert result.scenarios["base"].series["trace_pct"]["J"].iloc[[0, -1]].round().tolist() == [
        0,
        75,
    ]


@pytest.mark.parametrize("hours", [6, 24, 48])
def test_a_value_that_is_still_changing_is_no_pass(solve, hours):
    keys = "quality: {age: true, chlorine: {source_mg_l: 1, bulk_decay_per_day: 0.1}}"
    result = solve(STUDY + keys, main(hours, demand=0.15))
    assert nodes(result).at["J", "age_max_h"] == pytest.approx(hours, rel=0.01)
    for rule in ("quality.age", "quality.chlorine"):
        assert statuses(result, rule) == {"J": "not_evaluated"}


def test_an_age_that_starts_to_rise_late_is_no_pass(solve):
    pattern = "[DEMANDS]\nJ 1 late\n[PATTERNS]\nlate 1 1 1 1 0.1\n[TIMES]\nPATTERN TIMESTEP 24"
    result = solve(STUDY + "quality: age", main(119, extra=pattern))
    assert statuses(result, "quality.age") == {"J": "not_evaluated"}


def test_an_earlier_day_over_the_limit_withholds_the_pass(solve):
    pattern = "[DEMANDS]\nJ 1 week\n[PATTERNS]\nweek 1 0.3 1 1 1\n[TIMES]\nPATTERN TIMESTEP 24"
    result = solve(
        STUDY + "quality: age\nlimits: {quality.age: {max: 12}}", main(119, extra=pattern)
    )
    (finding,) = result.records.where(rule="quality.age")
    assert (finding.status, "earlier day" in finding.note) == ("not_evaluated", True)


def test_a_rising_age_over_the_limit_fails(solve):
    result = solve(STUDY + "quality: age", main(200, demand=0.01))
    assert statuses(result, "quality.age") == {"J": "fail"}
    (cause,) = (each for each in result.causes if each.kind == "stagnation")
    assert cause.element_id == "P"
    assert f"{travel_h(0.01):.0f} h" in cause.explanation


@ENGINES
def test_a_tank_settles_at_its_residence_time(solve, engine):
    result = solve(STUDY + "quality: age", through_tank(2, 6), engine=engine)
    assert statuses(result, "quality.age") == {"J": "not_evaluated"}
    result = solve(STUDY + "quality: age", engine=engine, until_settled=True)
    assert nodes(result).at["J", "age_max_h"] == pytest.approx(tank_h(6), rel=0.01)
    assert nodes(result).at["T", "turnover_pct"] == pytest.approx(2400 / tank_h(6), rel=1e-3)
    assert statuses(result, "quality.age") == {"J": "pass"}


def test_a_tank_with_poor_turnover_is_the_cause_of_its_old_water(solve):
    result = solve(STUDY + "quality: {until_settled: true}", through_tank(1, 20))
    assert nodes(result).at["J", "age_max_h"] == pytest.approx(tank_h(20), rel=0.01)
    (cause,) = (each for each in result.causes if each.kind == "tank_turnover")
    assert cause.element_id == "T"
    assert set(cause.findings.distinct("rule")) == {"quality.age", "quality.tank_turnover"}


def test_a_longer_run_that_empties_the_tank_is_not_used(solve):
    model = through_tank(1, 20).replace("In 0 -2", "In 0 -0.5")
    result = solve(STUDY + "quality: {until_settled: true}", model)
    assert result.scenarios["base"].facts["quality_duration_s"] == 4 * 86400
    assert any("could not be used" in each for each in result.warnings)
    result = solve(STUDY + "quality: {duration_days: 12}\nlimits: {quality.age: {max: 1000}}")
    assert statuses(result, "quality.age") == {"J": "not_evaluated"}


@ENGINES
def test_a_check_valve_does_not_hide_the_age_of_its_pipe(solve, engine):
    result = solve(STUDY + "quality: age", main(state="CV"), engine=engine)
    (entry,) = (each for _, each in result.audit if each.test == "quality.check_valves")
    assert (entry.asked, entry.found) == pytest.approx((travel_h(1), 0), rel=0.005)
    assert statuses(result, "quality.age") == {"J": "not_evaluated"}


def test_the_peak_alone_shows_no_pass_and_static_is_left_out(solve):
    result = solve(STUDY + "quality: age\ncases: [peak_hour, static]", main(0))
    assert statuses(result, "quality.age")[""] == "not_evaluated"
    assert "age_max_h" not in nodes(result, "static")


def test_users_rules_read_the_columns_and_never_vanish(solve, tmp_path):
    (tmp_path / "house.yaml").write_text(
        "format: 1\nrules:\n"
        "  house.days: {title: Days, nodes: {type: junction}, value: age_max_h / 24, max: 1}\n"
        "  house.pipes: {title: Pipes, links: {type: pipe}, value: age_max_h, max: 100}\n"
    )
    study = STUDY + "rules: house.yaml\n"
    for keys, demand, nodes_status, links_status in (
        ("quality: age", 1, {"J": "pass"}, {"P": "pass"}),
        ("quality: age", 0.01, {"J": "fail"}, {"P": "not_evaluated"}),
        ("quality: {trace: R}", 1, {"": "not_evaluated"}, {"": "not_evaluated"}),
        ("", 1, {"": "not_evaluated"}, {"": "not_evaluated"}),
    ):
        result = solve(study + keys, main(demand=demand))
        assert statuses(result, "house.days") == nodes_status
        assert statuses(result, "house.pipes") == links_status


def test_a_check_without_quality_has_none(solve):
    result = solve(STUDY, main(options="QUALITY AGE"))
    assert "age_max_h" not in nodes(result)
    assert not [rule for rule in result.records.distinct("rule") if rule.startswith("quality")]


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("quality: aeg", "'aeg' is not a kind of water quality"),
        ("quality: model", "asks for no water quality"),
        ("quality: chlorine", "no source of chlorine"),
        ("quality: {chlorine: {source_mg_l: 1}}", "no decay rate"),
        ("quality: {chlorine: {source_mg_l: 1, bulk_decay_per_day: -1}}", "bulk_decay_per_day"),
        ("quality: {trace: X}", "no node 'X'"),
        ("quality: {age: false}", "nothing to compute"),
        ("quality: {scenarios: night}", "no scenario 'night'"),
    ],
)
def test_bad_keys_are_refused(solve, keys, message):
    with pytest.raises(InputError, match=message):
        solve(STUDY + keys, main())


def test_the_command_and_the_function(cli, tmp_path):
    (tmp_path / "main.inp").write_text(main())
    assert cli("check", "main.inp", "--quality", "age", "--format", "series").exit_code == 0
    folder = tmp_path / "results" / "main" / "scenarios" / "base"
    written = pd.read_csv(folder / "nodes.csv", index_col="id")
    assert written.at["J", "age_max_h"] == pytest.approx(travel_h(1), rel=0.005)
    assert (folder / "series" / "age_h.csv").exists()
    assert toolkit(folder / "quality-age.inp", "wntr")[0].max() == pytest.approx(
        written.at["J", "age_max_h"], rel=1e-3
    )
    result = hydrolink.check(tmp_path / "main.inp", quality="trace:R")
    assert nodes(result).at["J", "trace_min_pct"] == pytest.approx(100)


def test_a_coarse_tolerance_does_not_hide_the_decay_of_chlorine(solve):
    extra = "[QUALITY]\nR 0.6\n[REACTIONS]\nGLOBAL BULK -4"
    model = main(extra=extra, options="QUALITY Chlorine mg/L\nTOLERANCE 1")
    nodes = solve(STUDY + "quality: model", model).scenarios["base"].nodes
    expected = 0.6 * math.exp(-4 * travel_h(1) / 24)
    assert nodes.at["J", "chlorine_min_mg_l"] == pytest.approx(expected, abs=0.01)
