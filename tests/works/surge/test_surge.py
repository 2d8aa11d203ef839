import math

import pytest

from hydrolink.core.errors import InputError
from hydrolink.core.findings import Status, worst
from hydrolink.formulas.air_vessel import swing
from tests.support import ROOT, finding

MAIN = """
- kind: surge
  id: main
  flow_l_s: 100
  cell_m: 100
  pipe: {wave_speed_m_s: 1000, class_bar: 16}
  reaches: [{length_m: 1000, diameter_mm: 400, loss_m: 0}]
  profile: [{distance_m: 0, axis_m: 0}, {distance_m: 1000, axis_m: 0}]
"""
GRAVITY_MAIN = MAIN + "  head_upstream_m: 50\n  head_downstream_m: 0\n"
PUMPED = MAIN + "  head_upstream_m: -40\n  head_downstream_m: 50\n  pump: {}\n"
SPEED = 0.1 / (math.pi * 0.04)
LIMIT_M = 3e5 / 9810

STATION = """
- kind: lift_station
  id: lift
  inflow_l_s: 400
  starts_per_h: 10
  area_m2: 73.95
  stop_level_m: 34
  delivery_level_m: 40.25
  pump_flow_l_s: 400
  curve: [{flow_l_s: 0, head_m: 18.17}, {flow_l_s: 400, head_m: 11.37}, {flow_l_s: 600, head_m: 3}]
  main: {length_m: 40, diameter_mm: 353, hazen_williams_c: 120, loss_coefficient: 3.94}
- kind: surge
  id: main
  station: lift
  cell_m: 5
  pipe: {material: pe, wall_mm: 24, class_bar: 10, restraint_factor: 0.98}
  pump: {inertia_kg_m2: 4.3, speed_rpm: 585, efficiency_pct: 76.5, stopping_time: abreu_as_printed}
"""

EXAMPLE = (ROOT / "scenarios" / "rising-main.yaml").read_text("utf-8").split("format: 1\n")[1]
NETWORK = EXAMPLE.split("works:")[0] + "works:\n- {kind: surge, id: main, cell_m: 200, "


def verdict(result, work="main"):
    """Of the simulation."""
    return worst(
        found.status
        for found in result.records
        if found.element_type == "surge"
        and found.element_id.split("/")[0] == work
        and not found.element_id.endswith("/formula")
    )


def stop(time, law="law: linear_flow"):
    return GRAVITY_MAIN + f"  valve: {{closing_time_s: {time}, {law}}}\n"


def test_baciacavallo_from_its_station(solve):
    water = "parameters: {surge.bulk_modulus_gpa: 2, surge.density_kg_m3: 1000}"
    result = solve(f"kind: works\n{water}\nworks:{STATION}")
    sheet = result.calculation("main")
    worked = {"T": 0.34, "chi": 1.80, "Gamma": 2.07, "T_c": 3.05, "T_M": 3.40}
    assert {symbol: sheet[symbol] for symbol in worked} == pytest.approx(worked, abs=0.011)
    assert sheet["a"] == pytest.approx(232, abs=0.5)
    assert sheet["Delta_H"] == pytest.approx(10.97, abs=0.02)
    assert finding(result, "surge.overpressure", "main/formula").status is Status.PASS
    assert finding(result, "surge.profile").status is Status.WARN
    assert any("not squared" in note for note in sheet.notes)


def test_abreus_ratio_is_a_pure_number_by_default(design):
    rotor = "pump: {inertia_kg_m2: 2, speed_rpm: 1500, efficiency_pct: 80, count: 2}"
    text = PUMPED.replace("pump: {}", rotor) + "  vessel: {air_m3: 3, volume_m3: 6}\n"
    sheet = design(text).calculation("main")
    rotating = 2 * 2 * (50 * math.pi) ** 2 * 0.8
    assert sheet["chi"] == pytest.approx(rotating / (1000 * 1000 * SPEED * 0.1))
    assert sheet["T_c"] == sheet["T_A"] < sheet["T_M"]


def test_a_vessel_implies_a_pump_trip(design):
    text = PUMPED.replace("pump: {}", "vessel: {volume_m3: 20, air_m3: 10}")
    assert verdict(design(text)) is Status.PASS


def test_a_pumping_station_gives_flow_and_heads(design):
    station = "- {kind: pump_station, id: s, flow_l_s: 20, suction_level_m: 1, head_m: 52, "
    station += "delivery_level_m: 50}"
    sheet = design(station + MAIN.replace("flow_l_s: 100", "station: s")).calculation("main")
    assert [sheet[symbol] for symbol in ("Q", "H_u", "H_d", "H_m")] == [20, 1, 50, 52]


@pytest.mark.parametrize(
    ("pipe", "speed"),
    [
        ("material: acciaio, wall_mm: 4, restraint_factor: 1", 1426.2 / math.sqrt(1 + 2.03 / 2.06)),
        ("material: pvc, wall_mm: 4, restraint: expansion_joints", 171.2),
        ("material: pe, class_bar: 10", 233.0),  # DN 450, SDR 17
    ],
)
def test_wave_speed_by_material_wall_and_restraint(design, pipe, speed):
    text = stop(60).replace("wave_speed_m_s: 1000, class_bar: 16", pipe)
    assert design(text).calculation("main")["a"] == pytest.approx(speed, rel=0.01)


def test_the_shortest_closure_is_michauds_and_passes(design):
    failing = design(stop(4))
    shortest = failing.calculation("main")["T_least"]
    assert shortest == math.ceil(10 * 2 * 1000 * SPEED / (9.81 * LIMIT_M)) / 10
    assert f"closing time of {shortest} s" in finding(failing, "surge.overpressure", "main").note
    assert finding(failing, "surge.overpressure", "main/formula").status is Status.WARN
    assert verdict(design(stop(shortest))) is Status.PASS
    assert verdict(design(stop(shortest - 0.1))) is Status.FAIL


def test_a_law_that_shuts_late_is_as_bad_as_a_sudden_closure(design):
    points = [(0, 1), (95, 1), (100, 0)]
    curve = ", ".join(f"{{time_pct: {time}, kv_ratio: {share}}}" for time, share in points)
    text = stop(20, f"curve: [{curve}]").replace("head_upstream_m: 50", "head_upstream_m: 100")
    assert design(text).calculation("main")["Z_sim"] == pytest.approx(1000 * SPEED / 9.81)


def test_nothing_passes_once_the_column_separates(design):
    result = design(PUMPED.replace("class_bar: 16", "class_bar: 40"))
    assert finding(result, "surge.vapour", "main").status is Status.FAIL
    assert finding(result, "surge.pressure_class", "main").status is Status.WARN
    assert result.exit_code == 1


def test_the_smallest_vessel_passes_and_a_smaller_does_not(design):
    sheet = design(PUMPED).calculation("main")
    air, volume = sheet["U_least"], sheet["W_least"]
    assert air == pytest.approx(sheet["U_s"], rel=0.1)

    def with_vessel(air, volume):
        return design(PUMPED + f"  vessel: {{air_m3: {air}, volume_m3: {volume}}}\n")

    assert verdict(with_vessel(air, volume)) is Status.PASS
    assert verdict(with_vessel(0.9 * air, volume)) is Status.FAIL
    emptied = with_vessel(air, 1.05 * air)
    assert finding(emptied, "surge.vessel_water").status is Status.FAIL
    assert finding(emptied, "surge.overpressure").status is Status.WARN


def test_a_sized_vessel_has_its_margin_and_its_optimal_throttle(design):
    bare = design(PUMPED + "  vessel: {polytropic_exponent: 1}\n").calculation("main")
    z = LIMIT_M / 60.33
    assert bare["sigma"] == pytest.approx(math.log(1 + z) + 1 / (1 + z) - 1, rel=1e-4)
    assert 1.5 <= bare["U_a"] / bare["U_s"] < 1.65
    assert bare["W"] >= 1.5 * bare["U_max"]
    result = design(PUMPED + "  vessel: {polytropic_exponent: 1, throttle: optimal}\n")
    sheet = result.calculation("main")
    assert sheet["W"] < bare["W"]
    sigma, throttle = sheet["sigma"] * sheet["U_s"] / sheet["U_a"], sheet["K_0"] / 60.33
    assert swing(sigma, 1, 0, throttle).z_min == pytest.approx(-throttle, rel=1e-4)
    assert verdict(result) is Status.PASS


SUMMIT = "{distance_m: 437, axis_m: 45}, {distance_m: 1000"


def test_an_air_valve_holds_up_a_summit(design):
    text = stop(9).replace("{distance_m: 1000", SUMMIT).replace("upstream_m: 50", "upstream_m: 46")
    assert finding(design(text), "surge.depression", "main").note == "at 437 m"
    aired = design(text + "  air_valves: [{distance_m: 437, inlet_mm: 80, outlet_mm: 5}]\n")
    assert aired.calculation("main")["p_min"] > design(text).calculation("main")["p_min"] + 1
    assert [chart.key for chart in aired.calculation("main").charts] == ["envelope", "heads", "air"]


def test_the_step_is_halved_until_the_slam_of_an_air_valve_settles(design):
    result = design(
        """- {kind: surge, id: main, flow_l_s: 200, head_upstream_m: 34, head_downstream_m: 40.25,
  reaches: [{length_m: 40, diameter_mm: 353, loss_m: 1}], cell_m: 4, pump: {},
  pipe: {wave_speed_m_s: 232, class_bar: 10},
  profile: [{distance_m: 0, axis_m: 39}, {distance_m: 40, axis_m: 39}],
  air_valves: [{distance_m: 0, inlet_mm: 150, outlet_mm: 30}]}"""
    )
    assert finding(result, "surge.time_step").status is Status.PASS
    assert result.calculation("main")["Delta_t"] < 3 / 232


def test_no_pass_rests_on_the_damping_of_an_air_valves_spikes(design):
    text = """- {kind: surge, id: main, flow_l_s: 23, head_upstream_m: 0, head_downstream_m: 33,
  reaches: [{length_m: 400, diameter_mm: 150}], pipe: {material: pe, class_bar: 16, wall_mm: 15},
  pump: {inertia_kg_m2: 0.8, speed_rpm: 1480, efficiency_pct: 75},
  profile: [{distance_m: 0, axis_m: -1}, {distance_m: 236, axis_m: 24.8},
            {distance_m: 400, axis_m: 28}],
  air_valves: [{distance_m: 236, inlet_mm: 38, outlet_mm: 8}]}"""
    damped = finding(design(text), "surge.pressure_class", "main")
    tight = design(text.replace("class_bar: 16", f"class_bar: {1.005 * damped.value}"))
    close = finding(tight, "surge.pressure_class", "main")
    assert (damped.status, close.status) == (Status.PASS, Status.WARN)
    assert "spikes" in close.note


def test_a_run_cut_short_is_inconclusive(design):
    result = design(stop(60) + "  duration_s: 30\n")
    assert verdict(result) is Status.INCONCLUSIVE


def test_what_is_not_known_is_not_evaluated(design):
    text = stop(60).replace(", class_bar: 16", "").replace("upstream_m: 50", "upstream_m: 320")
    result = design(text)
    for rule in ("surge.overpressure", "surge.pressure_class"):
        assert finding(result, rule, "main").status is Status.NOT_EVALUATED


def test_a_main_too_weak_at_rest_gets_no_protection(design):
    sheet = design(stop(60).replace("class_bar: 16", "class_bar: 4")).calculation("main")
    assert "No protection can help" in sheet.notes[-1]


def test_steady_friction_is_no_surge(design):
    text = PUMPED.replace("loss_m: 0", "loss_m: 45") + "  vessel: {air_m3: 3, volume_m3: 6}\n"
    found = finding(design(text), "surge.overpressure")
    assert found.status is Status.PASS
    assert "steady head" in found.note


def test_the_example_fails_bare_and_passes_with_the_sized_vessel(solve):
    result = solve(EXAMPLE.replace("kind: surge\n", "kind: surge\n    cell_m: 60\n"))
    assert verdict(result, "unprotected") is Status.FAIL
    assert verdict(result, "protected") is Status.PASS
    assert finding(result, "surge.screen").status is Status.NOT_APPLICABLE
    sheet, base = result.calculation("protected"), result.scenarios["base"]
    assert sheet["Q"] == base.links.at["valley", "flow_max_l_s"]
    assert sheet["H_d"] == base.nodes.at["tank", "head_max_m"]
    stations = [(0, "station"), (700, "bridge"), (1600, "ridge"), (2400, "tank")]
    assert list(sheet.charts[0].stations) == stations
    at_tank = sheet.table("envelope").column("head_min_m")[-1]
    assert at_tank == pytest.approx(base.nodes.at["tank", "head_min_m"])


FLOATING = """[JUNCTIONS]
S 0 0
A 0 30 day
[RESERVOIRS]
R 0
[TANKS]
T 48 2 0 4 30 0
[PIPES]
1 S A 900 300 120
2 T A 100 300 120 0 {}
[PUMPS]
P R S HEAD c
[CURVES]
c 10 52
[PATTERNS]
day 0.1 {}
[TIMES]
DURATION 1
[OPTIONS]
UNITS LPS
"""
TO_THE_TANK = """kind: water
network: model.inp
works:
- {kind: surge, id: main, links: [P, 1, 2], cell_m: 100, pipe: {wave_speed_m_s: 400, class_bar: 16}}
"""


def test_a_main_may_end_in_a_tank_that_drains_back_through_it(solve):
    result = solve(TO_THE_TANK, FLOATING.format("Open", 1))
    pumped = result.scenarios["base"].links.at["1", "flow_max_l_s"] / 1000
    surge = 400 * pumped / (9.81 * math.pi * 0.15**2)
    assert result.calculation("main")["Z_sim"] == pytest.approx(surge, rel=0.05)
    assert finding(result, "surge.single_main").status is Status.WARN


def test_a_pump_that_runs_is_not_idle_because_its_main_is_shut(solve):
    result = solve(TO_THE_TANK, FLOATING.format("Closed", 0.1))
    assert verdict(result) is Status.NOT_EVALUATED


def test_a_path_that_ends_in_the_network_warns(solve):
    work = "links: feed, pipe: {class_bar: 40}, valve: {closing_time_s: 30}}"
    result = solve(NETWORK + work)
    assert "village" in finding(result, "surge.single_main").note
    assert result.calculation("main")["Q"] == pytest.approx(55)


@pytest.mark.parametrize(
    ("links", "message"),
    [
        ("[pump, valey]", "Did you mean 'valley'"),
        ("[pump, slope]", "slope does not continue from"),
        ("[valley, slope]", "neither pumped nor closed"),
        ("[pump, valley, slope, hill, feed]", "free surface at tank"),
        ("[pump, valley], pipe: {material: steel, class_bar: 40}", "wall of reach valley"),
        ("[pump, valley]", "wall of reach valley is not known"),
    ],
)
def test_bad_links(solve, links, message):
    with pytest.raises(InputError, match=message):
        solve(NETWORK + f"links: {links}}}")


@pytest.mark.parametrize(
    ("text", "message"),
    [
        (GRAVITY_MAIN, "Give one of: pump, valve"),
        (MAIN + "  pump: {}", "(?s)head_upstream_m is missing.*head_downstream_m is missing"),
        (stop(5) + "  vessel: {}", "goes with a pump trip"),
        (stop(5).replace("distance_m: 1000", "distance_m: 900"), "main is 1000 m long"),
        (stop(5).replace("loss_m: 0", "loss_m: 60"), "loses 60.00 m"),
        (stop(5, "curve: [{time_pct: 0, kv_ratio: 1}]"), "from open to closed"),
        (stop(5).replace("cell_m: 100", "cell_m: 0.001"), "the maximum is 2000"),
        (stop(5) + "  duration_s: 1e5", "duration_s is past"),
        (stop(5) + "  air_valves: [{distance_m: 2000, inlet_mm: 9, outlet_mm: 9}]", "past the end"),
        (stop(5).replace("flow_l_s: 100", "flow_l_s: 0.1"), "l/s, not m³/s"),
        (stop(5).replace("loss_m: 0", "roughness_mm: 120"), "over a tenth"),
        (stop(5).replace("wave_speed_m_s: 1000", "wall_mm: 0.008"), "wall_mm"),
        (stop(5).replace("class_bar: 16", "class_bar: 160"), "class_bar"),
        (stop(5).replace("m: 1000, axis_m: 0", "m: 1, axis_m: -30"), "span 30 m in 1 m"),
        (PUMPED.replace("{}", "{inertia_kg_m2: 1}"), "Add speed_rpm, efficiency_pct"),
        (PUMPED.replace("{}", "{head_m: 50}"), "needs 90.00 m"),
        (PUMPED.replace("{}", "{shutoff_head_m: 80}"), "above the duty head"),
        (PUMPED + "  vessel: {air_m3: 2}", "must be given together"),
        (PUMPED + "  vessel: {air_m3: 2, volume_m3: 1}", "would fill the vessel"),
        ("- {kind: surge, id: main, station: lift}", "no earlier station"),
    ],
)
def test_bad_input(design, text, message):
    with pytest.raises(InputError, match=message):
        design(text)


def test_a_reach_takes_a_loss_coefficient_as_any_pipe_does(design):
    losses = [
        design(
            stop(60).replace("loss_m: 0", f"roughness_mm: 0, loss_coefficient: {k}")
        ).calculation("main")["Y_0"]
        for k in (0, 10)
    ]
    assert losses[1] - losses[0] == pytest.approx(10 * SPEED**2 / (2 * 9.81))


def test_a_pumping_station_gives_its_curves_head_at_no_flow(design):
    station = "- {kind: pump_station, id: s, flow_l_s: 20, suction_level_m: 1, head_m: 52, "
    curve = "[{flow_l_s: 0, head_m: 57}, {flow_l_s: 20, head_m: 52}, {flow_l_s: 40, head_m: 30}]"
    station += f"delivery_level_m: 50, curve: {curve}}}"
    sheet = design(station + MAIN.replace("flow_l_s: 100", "station: s")).calculation("main")
    assert sheet["H_0"] == 57


def test_a_lift_station_gives_the_flow_of_its_highest_level(solve):
    result = solve("kind: works\nworks:" + STATION.replace("  pump_flow_l_s: 400\n", ""))
    lift, sheet = result.calculation("lift"), result.calculation("main")
    assert sheet["Q"] > lift["Q_m"]
    assert sheet["H_u"] == lift["z_top"]
    exponent = math.log((18.17 - 3) / (18.17 - 11.37)) / math.log(1.5)
    on_curve = 18.17 - (18.17 - 11.37) * (sheet["Q"] / 400) ** exponent
    assert 40.25 - sheet["H_u"] + sheet["Y_0"] == pytest.approx(on_curve)
    assert finding(result, "sewer.standby").status is Status.NOT_EVALUATED
