import itertools
import json

import pytest

import hydrolink
from hydrolink import InputError, Status
from hydrolink.analyses.sizing import rounds
from hydrolink.core.model import Model
from hydrolink.core.tasks import Task
from hydrolink.engines.epanet.simulation import simulate
from hydrolink.formulas.friction import friction_loss
from tests.support import finding

SIZES = {80: 20, 100: 26, 150: 45, 200: 70}
CATALOGUE = json.dumps([{"diameter_mm": d, "cost_per_m": c} for d, c in SIZES.items()])
LENGTHS = {"1": 800, "2": 500, "3": 700, "4": 400}
LOOP = """[JUNCTIONS]
A 10 6
B 14 9
C 12 5
[RESERVOIRS]
R 50
[PIPES]
1 R A 800 {} 120
2 A B 500 {} 120
3 A C 700 {} 120
4 C B 400 {} 120
[OPTIONS]
UNITS LPS
[END]
"""
NARROW = LOOP.format(150, 80, 80, 80)
LINE = """kind: water
network:
  material: pvc
  reservoirs: [{id: R, head_m: 60}]
  junctions: [{id: A, elevation_m: 20}, {id: B, elevation_m: 20, demand_l_s: 12}]
  pipes:
    - {id: P1, from: R, to: A, length_m: 900}
    - {id: P2, from: A, to: B, length_m: 600, diameter_mm: 120}
"""


def study(sizing="", more="", minimum=30, evaluations=60):
    return (
        f"kind: water\nnetwork: model.inp\nlimits: {{water.pressure_min: {{min: {minimum}}}}}\n"
        f"sizing: {{catalogue: {CATALOGUE}, evaluations: {evaluations}, {sizing}}}\n{more}"
    )


def cost(result):
    return result.tables["quantities"]["cost_eur"].sum()


def bores(result, scenario="base"):
    return result.scenarios[scenario].links["diameter_mm"].round(6).to_dict()


@pytest.fixture(scope="module")
def least_pressures(runner):
    """Every design of the loop, solved by the engine."""
    designs = list(itertools.product(SIZES, repeat=4))
    tasks = [Task("", simulate, (Model(LOOP.format(*d).encode()), "wntr")) for d in designs]
    solved = runner.run(tasks)
    return {d: s.nodes["pressure_min_m"][:3].min() for d, s in zip(designs, solved, strict=True)}


@pytest.mark.parametrize("minimum", [20, 30, 33])
def test_it_finds_the_cheapest_of_all_designs(solve, least_pressures, minimum):
    best = min(
        sum(SIZES[size] * length for size, length in zip(design, LENGTHS.values(), strict=True))
        for design, pressure in least_pressures.items()
        if pressure >= minimum
    )
    result = solve(study(minimum=minimum, evaluations=150), LOOP.format(*[0.0001] * 4))
    assert (cost(result), result.exit_code) == (best, 0)
    assert least_pressures[tuple(bores(result).values())] >= minimum


def test_a_repair_pays_only_for_what_it_replaces(solve, least_pressures):
    pipes = list(zip((150, 80, 80, 80), LENGTHS.values(), strict=True))
    best = min(
        sum(SIZES[new] * n for new, (old, n) in zip(design, pipes, strict=True) if new != old)
        for design, pressure in least_pressures.items()
        if pressure >= 24
    )
    assert 0 < cost(solve(study("repair: true", minimum=24), NARROW)) == best


def test_a_sound_network_needs_no_repair(solve):
    result = solve(study("repair: true", minimum=5), NARROW)
    assert result.tables["sizing"].empty
    assert result.scenarios["base"].model.text == NARROW


def test_a_replacement_has_the_roughness_of_a_new_pipe(solve):
    text = study("repair: true", minimum=24).replace('"cost', '"hazen_williams_c": 150, "cost')
    result = solve(text, NARROW)
    walls = result.scenarios["base"].links["hazen_williams_c"]
    assert set(walls.index[walls == 150]) == set(result.tables["sizing"].index) != set()


def test_locked_pipes_stay_and_cost_nothing(solve):
    result = solve(study("locked: [3, 4]", minimum=20), LOOP.format(1, 1, 93, 93))
    assert list(result.tables["sizing"].index) == ["1", "2"]
    assert bores(result)["3"] == bores(result)["4"] == 93


def test_with_no_design_it_names_the_limit_and_gives_no_model(solve, least_pressures):
    result = solve(study(minimum=40), NARROW)
    assert (result.exit_code, result.scenarios, "sizing" in result.tables) == (1, {}, False)
    assert "water.pressure_min at B" in finding(result, "sizing.feasible").note
    assert "The largest available pipes fail water.pressure_min too." in result.warnings
    closest = finding(result, "water.pressure_min", "B").value
    assert closest == pytest.approx(max(least_pressures.values()), abs=0.1)


def test_all_scenarios_are_met_at_once(solve):
    fire = "scenarios: {base: , fire: {changes: [{nodes: C, add_demand_l_s: 15}]}}"
    both, one = (solve(study(keys, fire, minimum=20), NARROW) for keys in ("", "scenarios: base"))
    assert (both.exit_code, one.exit_code) == (0, 1)
    assert cost(both) > cost(one)


def test_a_fire_at_every_junction_is_met(solve):
    result = solve(study(more="fireflow: {flow_l_s: 30}", minimum=20), NARROW)
    assert result.tables["fireflow"]["residual_pressure_m"].min() >= 5
    assert result.exit_code == 0
    assert cost(result) > cost(solve(study(minimum=20), NARROW))


def test_pressure_driven_demand_is_delivered_in_full(solve):
    result = solve(study(more="defaults: {required_pressure_m: 30}", minimum=5), NARROW)
    assert result.scenarios["base"].nodes["pressure_min_m"][:3].min() >= 30


def test_a_model_in_feet_and_gallons_gets_the_same_pipes(solve):
    feet = (
        "[JUNCTIONS]\nA 32.808 95.1\nB 45.932 142.65\nC 39.37 79.25\n[RESERVOIRS]\nR 164.042\n"
        "[PIPES]\n1 R A 2624.7 1 120\n2 A B 1640.4 1 120\n3 A C 2296.6 1 120\n4 C B 1312.3 1 120\n"
    )
    assert bores(solve(study(), feet)) == bores(solve(study(), NARROW))


def test_an_open_diameter_takes_the_narrowest_pipe_that_will_do(solve):
    result = solve(f"{LINE}sizing: {{evaluations: 40}}")
    (pipe,) = result.tables["sizing"].itertuples()
    spare = 35 - friction_loss(0.012, 0.12, 600, 2e-5)
    # PN 6 bears 40 m; its DN 90 has a bore of 84.4 mm, and DN 110 one of 104.6 mm.
    assert friction_loss(0.012, 0.0844, 900, 2e-5) > spare > friction_loss(0.012, 0.1046, 900, 2e-5)
    assert (pipe.Index, pipe.nominal_mm, pipe.class_bar) == ("P1", 110, 6)
    assert any("indicative" in warning for warning in result.warnings)


def test_the_class_follows_the_pressure(solve):
    high = LINE.replace("head_m: 60", "head_m: 95")
    result = solve(f"{high}sizing: {{evaluations: 40}}")
    assert result.tables["sizing"].at["P1", "class_bar"] == 8
    assert finding(result, "sizing.pressure_class").status is Status.PASS


def test_a_class_is_not_met_by_losing_head_that_comes_back_at_night(solve):
    """80 mm would bring the 7.8 bar at rest under PN 6, but only while the water flows."""
    line = "[JUNCTIONS]\nA 0 8\n[RESERVOIRS]\nR 80\n[PIPES]\n1 R A 800 99 120\n[OPTIONS]\nUNITS LPS"
    result = solve(study().replace('"cost', '"class_bar": 6, "cost'), line)
    assert finding(result, "sizing.pressure_class").value == pytest.approx(7.8, abs=0.05)
    assert (result.exit_code, result.scenarios) == (1, {})


def test_the_command_does_not_save_by_emptying_a_tank(tmp_path):
    """The tank holds 157 m³ of the day's 864. 80 mm brings it under 4 l/s, and 100 mm under 7."""
    (model := tmp_path / "net.inp").write_text(
        "[JUNCTIONS]\nA 0 10\nB 0 0\n[RESERVOIRS]\nR 60\n[TANKS]\nT 40 2 0 4 10 0\n[PIPES]\n"
        "1 R B 1900 99 120\n2 B A 10 200 120\n3 T A 10 200 120\n"
        "[TIMES]\nDURATION 24\n[OPTIONS]\nUNITS LPS\n"
    )
    rows = (f"{size},{price}\n" for size, price in SIZES.items())
    (catalogue := tmp_path / "pipes.csv").write_text("".join(["diameter_mm,cost_per_m\n", *rows]))
    result = hydrolink.size(model, catalogue, 5, locked=["2", "3"], evaluations=20, jobs=1)
    assert finding(result, "water.tank_empty").status is Status.PASS
    assert bores(result)["1"] == 150


def test_a_flow_valve_is_left_its_head(solve):
    result = solve(
        """kind: water
network:
  material: steel
  reservoirs: [{id: R, head_m: 60}, {id: T, head_m: 40}]
  junctions: [{id: A, elevation_m: 20}, {id: B, elevation_m: 20}]
  valves: [{id: V, from: A, to: B, type: flow_control, diameter_mm: 200, flow_l_s: 1}]
  pipes:
    - {id: P1, from: R, to: A, length_m: 4000, role: main}
    - {id: P2, from: B, to: T, length_m: 10, diameter_mm: 250, role: main}
defaults: {changes: [{links: V, flow_l_s: 50}]}
sizing: {evaluations: 40}"""
    )
    assert friction_loss(0.05, 0.2091, 4000, 5e-4) > 20 > friction_loss(0.05, 0.2618, 4000, 5e-4)
    assert (bores(result)["P1"], result.exit_code) == (261.8, 0)


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (LINE, "no diameter: P1"),
        (f"{LINE}sizing: {{locked: P1}}", "locked pipe needs a diameter"),
        (f"{LINE}sizing: {{material: concrete}}", "no catalogue of concrete"),
        (f"{LINE}sizing: {{min_diameter_mm: 5000}}", "large enough diameter and pressure class"),
        (study("locked: '*'"), "no pipe is left"),
        (study("scenarios: peak"), "no scenario 'peak'"),
        (study(more="defaults: {changes: [{links: 1, diameter_mm: 90}]}"), "sets the diameter"),
        (study().replace('"cost', '"roughness_mm": 1, "cost'), "takes hazen_williams_c"),
        ("kind: water\nnetwork: model.inp\nsizing:", "nothing to choose from"),
    ],
)
def test_bad_input_is_refused(solve, text, message):
    with pytest.raises(InputError, match=message):
        solve(text, NARROW)


def test_an_interrupt_keeps_the_best_design(solve, monkeypatch):
    whole = rounds.Rounds.run

    def interrupted(self, runner):
        yield next(whole(self, runner))
        raise KeyboardInterrupt

    monkeypatch.setattr(rounds.Rounds, "run", interrupted)
    result = solve(study(evaluations=400), NARROW)
    assert result.exit_code == 0
    assert result.calculation("")["N"] <= 100
    assert any("interrupted" in warning for warning in result.warnings)


def test_the_command_writes_the_sized_model_and_only_warns_of_other_limits(cli, tmp_path):
    (tmp_path / "net.inp").write_text(NARROW.replace("R 50", "R 150"))
    (tmp_path / "pipes.csv").write_text("diameter_mm;cost_per_m\n80;20,5\n100;26\n150;45\n")
    given = "size", "net.inp", "--catalogue", "pipes.csv", "--min-pressure", 30, "--evaluations", 40
    done = cli(*given, "--max-velocity", 1.5, "--jobs", 1)
    assert done.exit_code == 0
    assert "breaks water.pressure_max at A, B, C" in " ".join(done.output.split())
    model = Model((tmp_path / "results/net/scenarios/base/model.inp").read_bytes())
    assert [line.split()[4] for line in model.text.splitlines()[7:9]] == ["150", "100"]


def test_a_budget_gives_the_same_design_with_any_workers(corpus):
    files = corpus / "sizing" / "HAN.inp", corpus / "sizing" / "HAN.csv"
    one, two = (hydrolink.size(*files, 30, evaluations=400, seed=3, jobs=n) for n in (1, 2))
    assert bores(one) == bores(two)
    assert one.calculation("")["N"] <= 400


def test_the_two_loop_network_reaches_its_best_known_cost(corpus):
    files = corpus / "sizing" / "TLN.inp", corpus / "sizing" / "TLN.csv"
    assert cost(hydrolink.size(*files, 30, evaluations=2000, jobs=1)) == pytest.approx(419_000)
