import math

import numpy as np
import pandas as pd
import pytest
from hypothesis import given
from hypothesis import strategies as st
from scipy.optimize import brentq

import hydrolink
from hydrolink.analyses.fire.cases import MAX_FLOW_L_S, available_flow
from hydrolink.core.errors import InputError
from hydrolink.core.text import translate
from tests.gis_support import point, write_layer
from tests.support import finding, wntr_network
from tests.sweep_support import ENGINES, ONLY, branch, fresh, loss, with_rows

FIRE = ONLY + "fireflow: {{flow_l_s: 10, min_pressure_m: 15, {}}}"
NET3 = wntr_network("Net3").read_text()
GPM = 3.785411784 / 60


@pytest.fixture
def fire(solve):
    def run(model, keys="", **options):
        result = solve(FIRE.format(keys), model, **options)
        return result, result.tables["fireflow"].set_index("node_id")

    return run


@pytest.mark.parametrize("engine", ENGINES)
def test_a_branch_follows_hazen_williams(fire, engine):
    result, table = fire(branch(), engine=engine)
    row = table.loc["H"]
    assert row["static_pressure_m"] == pytest.approx(60 - loss(15), abs=0.01)
    assert row["residual_pressure_m"] == pytest.approx(60 - loss(25) - loss(10), abs=0.01)
    assert row["worst_pressure_m"] == pytest.approx(40 - loss(25) - loss(5), abs=0.01)
    flow = brentq(lambda q: 40 - loss(15 + q) - loss(5) - 15, 0, 100)
    assert row["available_flow_l_s"] == pytest.approx(flow, rel=2e-3)
    assert (row["worst_node_id"], row["limiting_node_id"], row["status"]) == ("B", "B", "pass")
    assert table.loc["B", "worst_node_id"] == "A"
    assert {f.rule.split(".")[0] for f in result.records} == {"fire"}
    assert result.exit_code == 0


@pytest.mark.parametrize("engine", ENGINES)
def test_the_available_flow_stops_at_vapour_pressure_where_water_flows(fire, engine):
    """The main to A crosses the hill at H. The higher D is a dead end."""
    model = (
        "[JUNCTIONS]\nH 45 0\nD 49 0\nA 0 1\n[RESERVOIRS]\nR 50\n[OPTIONS]\nUnits LPS\n[PIPES]\n"
        "P1 R H 1000 150 120\nP2 H A 100 150 120\nP3 H D 10 150 120\n"
    )
    row = fire(model, "nodes: A", engine=engine)[1].loc["A"]
    flow = brentq(lambda q: 5 - loss(q + 1) + 10, 0, 100)
    assert row["available_flow_l_s"] == pytest.approx(flow, rel=2e-3)
    assert (row["limiting_node_id"], row["status"]) == ("H", "pass")


@pytest.mark.parametrize(
    ("curve", "speed", "end_l_s"),
    [("0 50|5 49|10 48|15 47", 1, 15), ("0 50|5 49|10 48|15 47", 0.9, 13.5), ("8 40", 1, 16)],
)
def test_the_available_flow_stops_at_the_end_of_a_pumps_curve(fire, curve, speed, end_l_s):
    model = "[JUNCTIONS]\nA 0 1\n[RESERVOIRS]\nR 30\n[OPTIONS]\nUnits LPS\n[PUMPS]\n"
    model += f"U R A HEAD c SPEED {speed}\n[CURVES]\nc " + curve.replace("|", "\nc ")
    row = fire(model)[1].loc["A"]
    assert row["available_flow_l_s"] == pytest.approx(end_l_s - 1, rel=2e-3)
    assert (row["limiting_pump_id"], row["status"]) == ("U", "pass")


def test_the_two_limits_are_held_apart(fire):
    result, table = fire(branch(), "customer_pressure_m: 0")
    flow = brentq(lambda q: 60 - loss(15 + q) - loss(q) - 15, 0, 100)
    assert table.loc["H", "available_flow_l_s"] == pytest.approx(flow, rel=2e-3)
    assert table.loc["H", "limiting_node_id"] == "H"
    result, table = fire(branch(), "customer_pressure_m: 30, available_flow: false")
    assert finding(result, "fire.residual_pressure", "H").status == "pass"
    assert finding(result, "fire.customer_pressure", "H").status == "fail"
    assert "≠" in finding(result, "fire.customer_pressure", "H").clause
    assert table["available_flow_l_s"].isna().all()


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "extra",
    [
        "Demand Multiplier 4\n[PATTERNS]\n1 0.25 9",
        "Pattern hydrolink\nDemand Multiplier 2\n[PATTERNS]\nhydrolink 9 0.5\n"
        "[TIMES]\nPattern Start 1:00",
        "Demand Model PDA\nRequired Pressure 80",
        "Units CMH\nPressure kPa\nDemand Multiplier 3.6",
    ],
)
def test_nothing_scales_the_fire_flow(fire, engine, extra):
    residual = fire(branch(extra), engine=engine)[1].loc["H", "residual_pressure_m"]
    assert residual == pytest.approx(60 - loss(25) - loss(10), abs=0.01)


@pytest.mark.parametrize("engine", ENGINES)
def test_it_agrees_with_fresh_solves(fire, runner, engine):
    model = with_rows(NET3, "[EMITTERS]\n147 5\n[PATTERNS]\nflat 1")
    _, table = fire(model, engine=engine)
    customers = fresh(runner, NET3, engine).query("type == 'junction' and demand_max_l_s > 0").index

    def pressures(node, flow):
        """The fire is drawn at a junction of its own, beyond a pipe that loses nothing."""
        text = model.replace("[RESERVOIRS]", f"X 0 {flow / GPM} flat\n[RESERVOIRS]")
        text = with_rows(text, f"[PIPES]\nX {node} X 1 48 140")
        return fresh(runner, text, engine)["pressure_min_m"]

    for node, row in table.iloc[3::11].iterrows():
        drawn = pressures(node, 10)
        assert row["residual_pressure_m"] == pytest.approx(drawn[node], abs=0.01)
        others = drawn[customers.difference([node])]
        assert row["worst_pressure_m"] == pytest.approx(others.min(), abs=0.01)
        if row["available_flow_l_s"]:
            minimum = pressures(node, row["available_flow_l_s"])[customers.union([node])].min()
            assert minimum == pytest.approx(15, abs=0.05)


def test_a_control_on_pressure_does_not_carry_over(fire):
    """The fire at B opens a second main, which the one at H must find closed."""
    extra = "[PIPES]\nP4 R A 10 300 120 0 Closed\n[CONTROLS]\nLINK P4 OPEN IF NODE B BELOW 20"
    _, table = fire(branch(extra), "available_flow: false")
    assert table.loc["B", "residual_pressure_m"] == pytest.approx(40 - loss(15), abs=0.02)
    assert table.loc["H", "residual_pressure_m"] == pytest.approx(
        60 - loss(25) - loss(10), abs=0.01
    )


def test_neither_order_nor_jobs_changes_anything():
    keys = {"flow_l_s": 60, "min_pressure_m": 20}
    one = hydrolink.fireflow(wntr_network("Net3"), jobs=1, **keys).tables["fireflow"]
    backwards = one["node_id"].tolist()[::-1]
    two = hydrolink.fireflow(wntr_network("Net3"), jobs=2, hydrants=backwards, **keys)
    pd.testing.assert_frame_equal(one, two.tables["fireflow"], check_exact=True)
    assert set(one["status"]) == {"pass", "fail"}


@pytest.mark.parametrize("engine", ENGINES)
def test_a_hydrant_that_is_cut_off_fails_without_a_number(fire, engine):
    result, table = fire(branch(b="20 0", p2="Closed"), engine=engine)
    assert table.loc["B", ["status", "available_flow_l_s"]].tolist() == ["fail", 0]
    assert math.isnan(table.loc["B", "residual_pressure_m"])
    assert table.loc["H", "residual_pressure_m"] == pytest.approx(
        60 - loss(20) - loss(10), abs=0.01
    )
    assert finding(result, "fire.customer_pressure", "A").status == "not_applicable"


def test_a_customer_already_low_counts_only_where_the_fire_lowers_it(fire):
    apart = "[JUNCTIONS]\nZ 0 0\n[PIPES]\nP4 R Z 1000 150 120"
    result, table = fire(branch(apart, b="45 5"))
    assert finding(result, "fire.base_pressure", "B").status == "warn"
    assert table.loc["H", ["status", "worst_node_id"]].tolist() == ["fail", "B"]
    assert table.loc["Z", ["status", "worst_node_id"]].tolist() == ["pass", "A"]


def test_a_case_that_does_not_converge_leaves_the_others(solve):
    """A large fire at B sets two controls against each other."""
    extra = (
        "[PIPES]\nP4 R B 10 300 120 0 Closed\n[CONTROLS]\nLINK P4 OPEN IF NODE B BELOW 20\n"
        "LINK P4 CLOSED IF NODE B ABOVE 35"
    )
    result = solve(FIRE.format(""), branch(extra))
    table = result.tables["fireflow"].set_index("node_id")
    assert table["status"].to_dict() == {"A": "pass", "B": "inconclusive", "H": "pass"}
    assert math.isnan(table.loc["B", "residual_pressure_m"])
    assert "at least" in table.loc["H", "note"]
    assert result.exit_code == 3


def test_a_base_case_that_does_not_converge_gives_no_verdict(fire):
    result, table = fire(with_rows(NET3, "[OPTIONS]\nTrials 2\nUnbalanced Stop"))
    assert set(table["status"]) == {f.status for f in result.records} == {"inconclusive"}


def test_conti_takes_each_scenarios_population(solve):
    study = (
        "kind: water\nnetwork: model.inp\ndemand: {population: 4000}\ncases: [mean, night]\n"
        "fireflow: {scenarios: night}"
    )
    result = solve(study, branch())
    table = result.tables["fireflow"]
    assert set(table["scenario"]) == {"night"}
    assert table["required_flow_l_s"].tolist() == pytest.approx([12] * 3)
    assert finding(result, "fire.residual_pressure", "H").limit == 10
    assert finding(result, "water.pressure_min", "A", "mean").status == "pass"
    assert any("4.000 abitanti" in translate(each.name, "it") for each in result.assumptions)


def test_hydrants_come_from_a_table(fire, tmp_path):
    (tmp_path / "h.csv").write_text("ID;Nodo;flow (m3/h)\n007;H;72\n008;H;\n009;A;18\n", "utf-8")
    _, table = fire(branch(), "hydrants: h.csv")
    assert table["required_flow_l_s"].to_dict() == pytest.approx({"A": 5, "H": 20})
    assert table.loc["H", "hydrants"] == "007, 008"


def test_a_hydrants_own_name_is_not_taken_for_a_junctions(fire, tmp_path):
    (tmp_path / "h.csv").write_text("id,where\nA,H\n", "utf-8")
    with pytest.raises(InputError, match=r"h.csv, line 2.*node_id"):
        fire(branch(), "hydrants: h.csv")


def test_hydrants_come_from_a_layer_in_another_system(fire, tmp_path):
    spots = [point(1030, 990), point(1500, 500)]
    write_layer(tmp_path / "h.gpkg", spots, "EPSG:4326", id=["near", "far"])
    result, table = fire(branch(), "hydrants: h.gpkg", crs="EPSG:32633")
    assert table["hydrants"].to_dict() == {"H": "near"}
    assert finding(result, "fire.residual_pressure", "far").status == "not_evaluated"


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("{}", "no population"),
        ("{flow_l_s: 5, hydrants: [R]}", "no junction 'R'"),
        ("{flow_l_s: 5, hydrants: [{x: 0, y: 0}]}", "within 50 m"),
        ("{flow_l_s: 5, hydrants: [{x: 0}]}", "no location is given"),
        ("{flow_l_s: 5, scenarios: peak}", "no scenario 'peak'"),
        ("{flow_l_s: 5, time_h: 3}", "past the end"),
        ("{flow_l_s: 5, time_h: noon}", "not a time"),
        ("{flow_l_s: 5, population: 100}", "alternatives"),
    ],
)
def test_mistakes_are_named_with_their_line(solve, keys, message):
    with pytest.raises(InputError, match=f"line 5.*{message}"):
        solve(f"{ONLY}fireflow: {keys}", branch())


@given(st.floats(0.1, 80), st.floats(1e-4, 1), st.floats(1, 2.5), st.floats(0.5, 500))
def test_the_search_finds_any_power_laws_root_from_below(spare, k, power, first):
    def margins(flow):
        return np.array([spare - k * flow**power, np.inf])

    flow, limiting = available_flow(margins, first, margins(0), margins(first))
    root = (spare / k) ** (1 / power)
    assert flow == pytest.approx(min(root, MAX_FLOW_L_S), rel=2e-3, abs=2e-3)
    assert flow <= root
    assert limiting == (0 if root < MAX_FLOW_L_S else None)


@pytest.mark.parametrize(("beyond", "limiting"), [(np.array([-np.inf]), 0), (None, None)])
def test_the_search_stops_at_a_cliff(beyond, limiting):
    def margins(flow):
        return np.array([30.0]) if flow < 42 else beyond

    found = available_flow(margins, 10, margins(0), margins(10))
    assert found == (pytest.approx(42, abs=0.01), limiting)


def test_an_italian_list_gives_its_own_flows(fire, tmp_path):
    (tmp_path / "h.csv").write_text("Idrante;Nodo;Portata (l/min)\nI1;A;750,0\nI2;B;\n")
    table = fire(branch(), "hydrants: h.csv")[1]
    assert table["hydrants"].tolist() == ["I1", "I2"]
    assert table["required_flow_l_s"].tolist() == pytest.approx([12.5, 10])
    (tmp_path / "h.csv").write_text("Nodo;Portata\nA;750\n")
    with pytest.raises(InputError, match="'Portata' has no unit"):
        fire(branch(), "hydrants: h.csv")


def test_a_limit_does_not_switch_a_rule_back_on(solve):
    off = "\nlimits: {fire.customer_pressure: {enabled: false}}"
    result = solve(FIRE.format("") + off, branch())
    assert {each.rule for each in result.records} == {
        "fire.base_pressure",
        "fire.residual_pressure",
    }
