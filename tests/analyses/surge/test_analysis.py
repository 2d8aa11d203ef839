import math

import docx
import pandas as pd
import pytest
from click.testing import CliRunner

import hydrolink
from hydrolink.cli import main
from hydrolink.core.errors import InputError
from hydrolink.core.findings import Status
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.engines.epanet.operating_point import flows_in_time
from tests.support import finding

G = 9.81
SPEED = 0.1 / (math.pi * 0.04)
JOUKOWSKY = 1000 * SPEED / G
LIMIT_M = 3e5 / 9810

GRAVITY_MAIN = """[JUNCTIONS]
A 0 0
B 0 0
C 0 100
[RESERVOIRS]
R {head}
[PIPES]
1 R A 999 400 1e5
2 A B 1 400 1e5
[VALVES]
V B C 400 TCV 0
[OPTIONS]
UNITS LPS
"""
RISING_MAIN = """[JUNCTIONS]
S 0 0
M 10 0
[RESERVOIRS]
W 0
[TANKS]
T 48 2 0 4 30 0
[PIPES]
1 S M 500 400 130
2 M T 500 400 130
[PUMPS]
P W S HEAD c
[CURVES]
c 60 51
[OPTIONS]
UNITS LPS
"""
TWO_STATIONS = """[JUNCTIONS]
S 0 0
U 0 0
M 0 30 day
[RESERVOIRS]
W 0
X 0 river
T 50
[PIPES]
1 S M 500 400 130
2 U M 700 400 130
3 M T 500 150 130
[PUMPS]
P1 W S HEAD c
P2 W S HEAD c
Q X U HEAD c PATTERN on
IDLE X U HEAD c
[STATUS]
IDLE CLOSED
[CURVES]
c 8 52
[PATTERNS]
day 1 0.5 2
river 1
on 1 1 0
[TIMES]
DURATION 2
[OPTIONS]
UNITS LPS
"""
KNOWN = "wave_speed_m_s: 1000, pipe: {class_bar: 25}, time_step_s: 0.02"
ROTOR = "pumps: {links: '*', inertia_kg_m2: 1, speed_rpm: 1480, efficiency_pct: 78}"


@pytest.fixture
def surge(solve):
    def run(model, keys, more="check_scenarios: false"):
        return solve(f"kind: water\nnetwork: model.inp\nsurge: {{{keys}}}\n{more}", model)

    return run


def heads(result):
    return result.tables["surge"].set_index("node_id")


def statuses(result, rule="surge.overpressure"):
    return {found.status for found in result.records.where(rule=rule)}


@pytest.mark.parametrize(
    ("event", "node"), [("close: V", "B"), ("close: 1", None), ("stop_demand: C", "C")]
)
def test_a_sudden_stop_gives_joukowsky(surge, event, node):
    result = surge(GRAVITY_MAIN.format(head=100), f"{event}, search: false, {KNOWN}")
    pipes = result.tables["surge_pipes"].set_index("link_id")
    assert pipes.at["1", "head_max_m"] - 100 == pytest.approx(JOUKOWSKY, rel=2e-3)
    if node:
        assert heads(result).at[node, "head_max_m"] - 100 == pytest.approx(JOUKOWSKY, rel=2e-3)
    found = finding(result, "surge.overpressure", "1")
    assert found.status is Status.FAIL
    assert [found.value, found.limit] == pytest.approx([JOUKOWSKY * 0.0981, 3.9525], rel=2e-3)


def test_the_shortest_closure_is_michauds_and_passes(surge):
    model = GRAVITY_MAIN.format(head=50).replace("C 0 100", "C 0 105")
    keys = "stop_demand: C, closing_time_s: {}, " + KNOWN
    failing = surge(model, keys.replace("{}", "4"))
    shortest = failing.calculations[0]["T_least"]
    assert shortest == math.ceil(10 * 2 * 1000 * 1.05 * SPEED / (G * LIMIT_M)) / 10
    assert f"closing time of {shortest} s" in finding(failing, "surge.overpressure", "C").note
    assert surge(model, keys.replace("{}", "6")).verdict is Status.PASS


@pytest.mark.parametrize(
    ("spoil", "verdict"),
    [
        (lambda flows: Failure(Text("it took too long")), Status.INCONCLUSIVE),
        (lambda flows: flows._replace(complete=False), Status.WARN),
    ],
)
def test_an_event_whose_worst_time_is_unknown_cannot_pass(
    surge, runner, monkeypatch, spoil, verdict
):
    """The closure of the test above, which passes, when the run that finds its time fails."""
    run = runner.run

    def failing(tasks, title=""):
        for task, outcome in zip(tasks, run(tasks, title), strict=True):
            yield spoil(outcome) if task.function is flows_in_time else outcome

    monkeypatch.setattr(runner, "run", failing)
    model = GRAVITY_MAIN.format(head=50).replace("C 0 100", "C 0 105")
    assert surge(model, f"stop_demand: C, closing_time_s: 6, {KNOWN}").verdict is verdict


def test_a_main_gives_the_same_as_a_network_and_as_a_work(surge):
    vessel = "air_m3: 1, volume_m3: 3"
    work = f"""works:
- {{kind: surge, id: main, links: [P, 1, 2], pipe: {{wave_speed_m_s: 1000}}, vessel: {{{vessel}}},
   pump: {{inertia_kg_m2: 1, speed_rpm: 1480, efficiency_pct: 78}}}}"""
    result = surge(RISING_MAIN, f"{KNOWN}, {ROTOR}, vessels: {{node: S, {vessel}}}", work)
    network, main = result.calculation("trip of P"), result.calculation("main")
    for symbol in ("Z_sim", "p_max", "p_min"):
        assert network[symbol] == pytest.approx(main[symbol], abs=0.05)
    left = [finding(result, "surge.vessel_water", name).value for name in ("S", "main")]
    assert left[0] == pytest.approx(left[1], abs=0.1)


def test_the_smallest_vessel_passes_and_a_smaller_does_not(surge):
    bare = surge(RISING_MAIN, f"{KNOWN}, {ROTOR}")
    air, volume = (bare.calculations[0][symbol] for symbol in ("U_least", "W_least"))
    assert "vessel at S" in finding(bare, "surge.overpressure", "S").note

    def fitted(sizes):
        return surge(RISING_MAIN, f"{KNOWN}, {ROTOR}, search: false, vessels: {{node: S{sizes}}}")

    assert fitted(f", air_m3: {air}, volume_m3: {volume}").exit_code == 0
    assert fitted(f", air_m3: {0.85 * air}, volume_m3: {volume}").exit_code == 1
    emptied = fitted(f", air_m3: {air}, volume_m3: {1.01 * air}")
    assert statuses(emptied, "surge.vessel_water") == {Status.FAIL}
    assert statuses(emptied) == {Status.WARN}
    sized = fitted("")
    assert 1.5 <= sized.calculation("S")["U_a"] / air < 1.65
    assert sized.exit_code == 0


def test_nothing_passes_once_the_column_separates_inside_a_pipe(surge):
    result = surge(RISING_MAIN, f"{KNOWN}, search: false, pumps: {{links: P, inertia_kg_m2: 0}}")
    assert finding(result, "surge.vapour", "2").status is Status.FAIL
    assert statuses(result, "surge.pressure_class") == {Status.WARN}
    assert [cause.cause_id for cause in result.causes][:2] == [
        "surge:trip of P",
        "unconfirmed:trip of P: the water column separates",
    ]


def test_each_station_trips_when_it_delivers_most_and_then_all_do(surge):
    result = surge(TWO_STATIONS, f"{KNOWN}, {ROTOR}, search: false", more="")
    times = {
        sheet.element_id: sheet["t_0"]
        for sheet in result.calculations
        if sheet.kind == "network_surge"
    }
    assert times == {"trip of P1, P2": 2, "trip of Q, IDLE": 0, "trip of all stations": 0}
    assert set(result.tables["surge"]["event"]) == set(times)
    assert statuses(result, "surge.screen") == {Status.NOT_APPLICABLE}


def test_a_station_that_is_off_at_the_chosen_time_is_not_tripped(surge):
    model = TWO_STATIONS.replace("IDLE CLOSED", "IDLE CLOSED\nP1 CLOSED\nP2 CLOSED")
    result = surge(model, f"{KNOWN}, time_h: 2")
    assert set(result.tables["surge"]["event"]) == {"no event"}
    assert result.verdict is Status.NOT_EVALUATED


def test_only_a_simulated_pump_loses_its_screening(surge):
    result = surge(TWO_STATIONS, f"trip: Q, {KNOWN}, {ROTOR}, search: false", more="")
    assert "trip of Q" in finding(result, "surge.screen", "Q").note
    assert finding(result, "surge.screen", "P1").value > 0


def test_a_pump_starts_when_it_is_off(surge):
    sudden, soft = (
        surge(TWO_STATIONS, f"start: Q, starting_time_s: {t}, {KNOWN}") for t in (0, 60)
    )
    assert sudden.calculations[0]["t_0"] == 2
    assert heads(sudden).at["U", "rise_max_m"] > heads(soft).at["U", "rise_max_m"] > 1


def test_a_pass_that_another_wave_speed_overturns_is_a_warning(surge):
    """At 0.235 m/s, 3 bar is reached at 1,277 m/s."""
    model = GRAVITY_MAIN.format(head=50).replace("C 0 100", "C 0 29.5")
    assumed = surge(model, "stop_demand: C, time_step_s: 0.02")
    found = finding(assumed, "surge.overpressure", "C")
    assert (found.status, "higher wave speeds" in found.note) == (Status.WARN, True)
    assert any("Wave speed" in each.name and each.value == 1200 for each in assumed.assumptions)
    typed = surge(model, "stop_demand: C, time_step_s: 0.02, wave_speed_m_s: 1200")
    assert statuses(typed) == {Status.PASS}


def test_a_pass_that_another_inertia_overturns_is_a_warning(surge):
    model, keys = (
        RISING_MAIN.replace("c 60 51", "c 30 51").replace(" 500 ", " 100 "),
        KNOWN + ", search: false",
    )
    assumed = surge(model, keys)
    (inertia,) = (each.value for each in assumed.assumptions if "Inertia of pump P" in each.name)
    tight = 1.01 * finding(assumed, "surge.pressure_class", "S").value
    keys = keys.replace("class_bar: 25", f"class_bar: {tight}")
    assert "less inertia" in finding(surge(model, keys), "surge.pressure_class", "S").note
    typed = surge(model, f"{keys}, pumps: {{links: P, inertia_kg_m2: {inertia}, speed_rpm: 1450}}")
    assert finding(typed, "surge.pressure_class", "S").status is Status.PASS


def test_wave_speeds_come_from_material_and_wall(surge):
    walls = "pipe: {material: steel, wall_mm: 4, restraint_factor: 1}, "
    walls += "pipes: {links: 2, material: pe, class_bar: 10}"
    result = surge(GRAVITY_MAIN.format(head=50), f"stop_demand: C, closing_time_s: 30, {walls}")
    speeds = result.tables["surge_pipes"]["wave_speed_m_s"].tolist()
    assert speeds == pytest.approx([1426.2 / math.sqrt(1 + 2.03 / 2.06), 233], rel=0.01)
    assert not any("Wave speed" in each.name for each in result.assumptions)
    assert finding(result, "surge.pressure_class", "1").status is Status.NOT_EVALUATED
    assert finding(result, "surge.pressure_class", "2").limit == pytest.approx(10)


def test_a_run_cut_short_passes_nothing(surge):
    keys = f"stop_demand: C, closing_time_s: 30, duration_s: 20, {KNOWN}"
    assert statuses(surge(GRAVITY_MAIN.format(head=50), keys)) == {Status.WARN}


STOP = f"stop_demand: C, closing_time_s: 1, {KNOWN}"


def test_a_relief_valve_lets_out_what_the_wave_brings(surge):
    valve = "relief_valves: {node: A, diameter_mm: 100, pressure_m: 60}"
    head = heads(surge(GRAVITY_MAIN.format(head=50), f"{STOP}, {valve}")).at["A", "head_max_m"]
    let_out = (head - 60) / 6 * 0.6 * math.pi * 0.05**2 * math.sqrt(2 * G * head)
    assert head == pytest.approx(50 + JOUKOWSKY * (1 - let_out / 0.1), abs=0.1)


def test_a_surge_tank_is_followed_to_its_lowest_level(surge):
    result = surge(GRAVITY_MAIN.format(head=50), STOP + ", surge_tanks: {node: A, area_m2: 5}")
    swing = 0.1 * math.sqrt(999 / (G * math.pi * 0.04 * 5))
    assert finding(result, "surge.tank_water").value == pytest.approx(50 - swing, abs=0.01)
    assert statuses(result) == {Status.PASS}


def test_an_air_valve_holds_up_a_summit(surge):
    model, keys = RISING_MAIN.replace("M 10", "M 40"), f"{KNOWN}, {ROTOR}, search: false"
    aired = surge(model, keys + ", air_valves: {node: M, inlet_mm: 100, outlet_mm: 5}")
    assert heads(surge(model, keys)).at["M", "pressure_min_m"] == pytest.approx(-10.09)
    assert heads(aired).at["M", "pressure_min_m"] > -0.5


def test_a_steady_state_below_vapour_pressure_is_refused(surge):
    result = surge(RISING_MAIN.replace("M 10", "M 70"), KNOWN)
    assert result.exit_code == 3
    assert "pressure at M is" in finding(result, "surge.overpressure").note


def test_a_profile_shows_the_envelope_inside_its_pipes(surge):
    keys = f"stop_demand: C, closing_time_s: 10, {KNOWN}"
    more = "check_scenarios: false\nreport: {profiles: {from: A, to: R}}"
    (chart,) = surge(GRAVITY_MAIN.format(head=50), keys, more).charts
    (line,) = (curve for curve in chart.curves if "Maximum head in a surge" in curve.label)
    michaud = 2 * 1000 * SPEED / (G * 10)
    # A place has the maximum of the points near it, up to one place away.
    above = [y - 50 - michaud * (1 - x / 1000) for x, y in zip(line.x, line.y, strict=True)]
    assert -0.1 < min(above) <= max(above) < michaud / 20


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("trip: P3", "no pump 'P3'. Choose from: P1"),
        ("trip: 1", "1 is a pipe"),
        ("trip: IDLE", "no flow to stop at IDLE"),
        ("stop_demand: S", "no flow to stop at S"),
        ("start: P1", "already running"),
        ("trip: Q, start: Q", "both trips and starts"),
        ("trip: Q, events: [{trip: P1}]", "both in 'events' and beside it"),
        ("events: [{trip: Q}, {trip: Q}]", "two events are named"),
        ("events: [{id: x}]", "does nothing"),
        ("vessels: {node: T}", "no junction 'T'"),
        ("vessels: {node: S, air_m3: 2}", "must be given together"),
        ("trip: Q, relief_valves: {node: S, diameter_mm: 50, pressure_m: 20}", "would be open"),
        ("trip: Q, surge_tanks: {node: S, area_m2: 5, top_m: 20}", "would overflow"),
        ("pumps: {links: Q, inertia_kg_m2: 1}", "Add speed_rpm"),
        ("trip: Q, time_step_s: 0.0001, duration_s: 7000", "too many"),
        ("watch: nowhere", "no node 'nowhere'"),
        ("scenarios: night", "no scenario 'night'"),
    ],
)
def test_bad_input(surge, keys, message):
    with pytest.raises(InputError, match=message):
        surge(TWO_STATIONS, keys)


def test_tnet0_agrees_with_hammer(corpus):
    keys = {"closing_time_s": 2, "wave_speed_m_s": 1200, "duration_s": 60}
    found = heads(hydrolink.surge(corpus / "surge" / "Tnet0.inp", stop_demand="4", jobs=1, **keys))
    for node, envelope in {"2": [759.3, 740.6], "3": [761.8, 738.3]}.items():
        assert found.loc[node, ["head_max_m", "head_min_m"]].tolist() == pytest.approx(
            envelope, abs=0.1
        )


def test_the_command_writes_the_heads_and_a_chapter_in_italian(tmp_path):
    (model := tmp_path / "main.inp").write_text(RISING_MAIN)
    flags = ["--trip", "P", "--duration", "10", "--no-search", "--lang", "it", "--jobs", "1"]
    formats = ["--format", "csv", "--format", "docx", "--out", str(tmp_path)]
    assert CliRunner().invoke(main, ["surge", str(model), *flags, *formats]).exit_code == 1
    table = pd.read_csv(tmp_path / "main" / "surge.csv", index_col="node_id")
    assert {"event", "head_steady_m", "head_max_m", "head_min_m"} <= set(table)
    assert table.loc["T", ["head_max_m", "head_min_m"]].tolist() == [50, 50]
    text = [each.text for each in docx.Document(tmp_path / "main" / "report.docx").paragraphs]
    assert "Evento di moto vario: arresto di P" in text


def test_tnet1_agrees_with_tsnet(surge, corpus):
    model = (corpus / "surge" / "Tnet1.inp").read_text()
    expected = pd.read_csv(corpus / "surge" / "Tnet1-expected.csv", index_col="node_id")
    found = heads(surge(model, "close: VALVE, wave_speed_m_s: 1200, duration_s: 10"))
    error = (found.loc[expected.index, expected.columns] - expected).abs().max(axis=1)
    assert (error < 0.05 * (expected["head_max_m"] - expected["head_min_m"])).all()


@pytest.mark.parametrize(
    "name", ["2PRVs-aquis", "BWSN_Network_1", "OBCL-1", "Richmond_skeleton", "ZJ", "d-town"]
)
def test_with_no_event_a_network_stays_steady(surge, corpus, name):
    model = (corpus / "epanet" / f"{name}.inp").read_text("latin-1")
    result = surge(model, "events: [], duration_s: 10, time_step_s: 0.02")
    found = heads(result).dropna()
    assert (found["head_max_m"] - found["head_min_m"]).max() < 0.01
    epanet = result.scenarios["base"].nodes["head_max_m"][found.index]
    assert found["head_steady_m"].tolist() == pytest.approx(epanet.tolist(), abs=0.05)
    assert result.verdict is Status.NOT_EVALUATED


@pytest.mark.parametrize(
    ("hours", "time", "expected"),
    [(0, "", "warn"), (1, "time_h: peak", "warn"), (0, "time_h: 0", "pass"), (2, "", "fail")],
)
def test_an_event_cannot_pass_in_a_run_that_ends_before_the_peak(solve, hours, time, expected):
    """Joukowsky's surge is 8 m at the start, and 81 m after two hours."""
    model = GRAVITY_MAIN.format(head=100).replace("C 0 100", "C 0 100 day")
    model += f"[PATTERNS]\nday 0.1 0.1 1\n[TIMES]\nDURATION {hours}\n"
    keys = f"stop_demand: C, search: false, pipe: {{wave_speed_m_s: 1000}}, {time}"
    study = f"kind: water\nnetwork: model.inp\ncheck_scenarios: false\nsurge: {{{keys}}}"
    assert finding(solve(study, model), "surge.overpressure", "B").status == expected
