import math

import pandas as pd
import pytest
from scipy.optimize import brentq

import hydrolink
from hydrolink.core.errors import InputError
from tests.gis_support import point, write_layer
from tests.support import finding, wntr_network
from tests.sweep_support import ENGINES, ONLY, branch, fresh, loss, with_rows

NET3 = wntr_network("Net3").read_text()
THIN_MAIN = "[PIPES]\nP4 R A 1000 100 120\n"


@pytest.fixture
def lose(solve):
    def run(model, keys="", **options):
        result = solve(f"{ONLY}outages: {{min_pressure_m: 20, {keys}}}", model, **options)
        return result, result.tables["outages"].set_index("link_id")

    return run


@pytest.mark.parametrize("engine", ENGINES)
def test_a_branch_loses_what_lies_beyond(lose, engine):
    result, table = lose(branch("[EMITTERS]\nB 0.1"), engine=engine)
    assert table["unserved_l_s"].to_dict() == pytest.approx({"P1": 15, "P2": 5, "P3": 0})
    assert table["rank"].tolist() == [1, 2, 3]
    assert table["cut_off_junctions"].tolist() == [2, 1, 0]
    assert table.loc["P2", "cut_off_inhabitants"] == pytest.approx(5 * 86400 / 350)
    assert table["status"].tolist() == ["fail", "fail", "pass"]
    assert "estimated" in result.warnings[0]
    assert result.exit_code == 1


@pytest.mark.parametrize("engine", ENGINES)
def test_low_pressure_follows_the_square_root_law(lose, engine):
    def pressure(flow):
        return 40 - loss(10 + flow, diameter_mm=100) - loss(flow)

    delivered = brentq(lambda q: q - 5 * (max(pressure(q), 0) / 20) ** 0.5, 0, 5)
    row = lose(branch(THIN_MAIN), engine=engine)[1].loc["P1"]
    assert row["unserved_l_s"] == pytest.approx(5 - delivered, abs=0.01)
    assert row["worst_pressure_m"] == pytest.approx(pressure(delivered), abs=0.02)
    columns = ["cut_off_l_s", "under_pressure_l_s", "under_pressure_junctions", "worst_node_id"]
    assert row[columns].tolist() == [0, pytest.approx(5), 1, "B"]


def test_what_the_base_case_lacks_is_not_counted(lose):
    def served(q):
        return 5 * ((15 - loss(10 + q) - loss(q)) / 20) ** 0.5

    result, table = lose(branch(b="45 5"))
    assert table.loc["P3", "status"] == "pass"
    before = brentq(lambda q: q - served(q), 0, 5)
    assert table.loc["P2", "unserved_l_s"] == pytest.approx(before, abs=0.01)
    assert finding(result, "outage.base_pressure", "B").status == "warn"
    assert lose(branch(p2="Closed"))[1]["unserved_l_s"].tolist() == pytest.approx([10, 0, 0])


@pytest.mark.parametrize("engine", ENGINES)
@pytest.mark.parametrize(
    "model",
    [
        branch(p2="CV"),
        branch("[CONTROLS]\nLINK P2 OPEN AT TIME 0", p2="Closed"),
        branch("[CONTROLS]\nLINK P2 OPEN IF NODE B BELOW 5"),
        branch("[PUMPS]\nU A B HEAD c PATTERN on\n[CURVES]\nc 5 10\n[PATTERNS]\non 1", p2="Closed"),
        branch("Units CMH\nDemand Multiplier 1.8\n[PATTERNS]\n1 2 7"),
    ],
)
def test_nothing_reopens_the_link_or_changes_the_sum(lose, engine, model):
    table = lose(model, engine=engine)[1]
    assert table["unserved_l_s"].iloc[:2].tolist() == pytest.approx([15, 5], abs=1e-3)
    assert table["unserved_l_s"].iloc[2:].max() == 0


def test_an_inflow_that_is_cut_off_stops(lose):
    """Without the well at H, the main alone cannot keep B above 20 m."""
    model = branch("[DEMANDS]\nH -10")
    table = lose(model.replace("B 20 5", "B 35 5"))[1]
    assert table.loc["P3", "worst_node_id"] == "B"


@pytest.mark.parametrize("engine", ENGINES)
def test_it_agrees_with_fresh_solves(lose, runner, engine):
    table = lose(NET3, "links: {type: pipe}", engine=engine)[1].drop("330")
    pda = "[OPTIONS]\nDemand Model PDA\nRequired Pressure 28.4316\n"  # 20 m in psi
    assert table["unserved_l_s"].round(3).is_monotonic_decreasing
    for link, row in pd.concat([table[:20], table[20::20]]).iterrows():
        nodes = fresh(runner, with_rows(NET3, f"{pda}[STATUS]\n{link} Closed"), engine)
        assert row["unserved_l_s"] == pytest.approx(nodes["undelivered_max_l_s"].sum(), abs=0.03)
        if worst := row["worst_node_id"]:
            assert row["worst_pressure_m"] == pytest.approx(
                nodes["pressure_min_m"][worst], abs=0.02
            )


def test_slight_falls_add_to_the_loss(lose, runner, corpus):
    """Every junction of ZJ is short of pressure, and this outage lowers most by under 1 cm."""
    model = (corpus / "epanet" / "ZJ.inp").read_text()
    pda = "[OPTIONS]\nDemand Model PDA\nRequired Pressure 20\n"
    before, after = (
        fresh(runner, with_rows(model, pda + rows), "epanet-2.3")["undelivered_max_l_s"]
        for rows in ("", "[STATUS]\n113 Closed")
    )
    lost = lose(model, "links: '113'")[1].at["113", "unserved_l_s"]
    assert lost == pytest.approx((after - before).clip(lower=0).sum(), abs=0.01)


def test_pressure_driven_results_are_converged_ones(solve, runner, corpus):
    """A plain run of EPANET 2.2 stops 0.16 m short here; 2.3 tests the demands too."""
    model = (corpus / "epanet" / "d-town.inp").read_text()
    rows = "[OPTIONS]\nDemand Model PDA\nRequired Pressure 20\n[STATUS]\nP527 Closed"
    expected = fresh(runner, with_rows(model, rows), "epanet-2.3")["pressure_min_m"]
    result = solve(
        "kind: water\nnetwork: model.inp\ndefaults: {duration_h: 0}\n"
        "outages: {min_pressure_m: 20, links: P527, scenarios: base}\nscenarios:\n  base:\n"
        "  shut: {required_pressure_m: 20, changes: [{links: P527, status: closed}]}",
        model,
        engine="wntr",
    )
    (row,) = result.tables["outages"].itertuples()
    assert row.worst_pressure_m == pytest.approx(expected[row.worst_node_id], abs=0.01)
    assert (result.scenarios["shut"].nodes["pressure_min_m"] - expected).abs().max() < 0.01


def test_jobs_change_nothing():
    one, two = (hydrolink.outages(wntr_network("Net3"), min_pressure_m=25, jobs=n) for n in (1, 2))
    pd.testing.assert_frame_equal(one.tables["outages"], two.tables["outages"], check_exact=True)


def test_a_study_counts_its_own_people_and_building_heights(solve):
    study = (
        "kind: water\noutages:\nnetwork:\n  inp: model.inp\n"
        "  attributes: [{nodes: B, population: 700, building_height_m: 20}]"
    )
    result = solve(study, branch(THIN_MAIN.replace("100 120", "110 120")))
    table = result.tables["outages"].set_index("link_id")
    assert 5 < 40 - loss(15, diameter_mm=110) - loss(5) < 25
    assert table.loc["P1", ["unserved_l_s", "under_pressure_inhabitants"]].tolist() == [0, 700]
    assert table.loc["P1", "status"] == "fail"
    assert table.loc["P2", "cut_off_inhabitants"] == 700


def test_a_segment_reaches_to_its_valves(lose, tmp_path):
    """Nothing parts the dead end P3 from A, so its repair takes the whole network."""
    (tmp_path / "v.csv").write_text("link,node\nP2,A\nP1,R\n", "utf-8")
    result, table = lose(branch(), "valves: v.csv")
    assert table["unserved_l_s"].to_dict() == pytest.approx({"P1": 15, "P2": 5})
    assert table["segment_links"].tolist() == [2, 1]
    members = result.tables["segments"].set_index("link_id")["segment"]
    assert members.to_dict() == {"P1": "P1", "P3": "P1", "P2": "P2"}


def test_valves_on_the_map_take_the_nearer_end(lose, tmp_path):
    spots = [point(1001, 30), point(1990, 2), point(1000, 0), point(300, 700)]
    write_layer(tmp_path / "v.shp", spots, id=["a", "b", "tee", "far"])
    result, table = lose(
        branch("[PIPES]\nP4 R B 9 150 120\n[VERTICES]\nP4 501000 4499000"), "valves: v.shp"
    )
    assert set(table.index) == {"P1", "P3"}
    assert table.loc["P3", "unserved_l_s"] == 0
    assert any("tee, far" in warning for warning in result.warnings)


def test_a_valve_of_the_model_is_a_whole_link(lose):
    extra = "[JUNCTIONS]\nC 0 2\nD 0 1\n[VALVES]\nV B C 150 TCV 0\n[PIPES]\nP4 C D 10 150 120"
    assert lose(branch(extra), "valves: [V]")[1]["unserved_l_s"].to_dict() == pytest.approx(
        {"P1": 18, "P4": 3}
    )


def test_a_valve_must_be_at_an_end(lose):
    with pytest.raises(InputError, match=r"line 5.*Give node_id: A or B"):
        lose(branch(), "valves: [{link_id: P2, node_id: H}]")


def test_with_no_customers_nothing_passes(lose):
    assert lose(branch("[DEMANDS]\nA 0\nB 0"))[0].verdict == "not_evaluated"


@pytest.mark.parametrize("inlet", ["Open", "CV"])
def test_a_tank_must_last_until_the_repair(lose, inlet):
    """Without its inlet P0, the tank gives 10 l/s from the 2 m above its minimum level."""
    model = (
        "[JUNCTIONS]\nA 0 10\n[RESERVOIRS]\nR 70\n[TANKS]\nT 40 3 1 9 5 0\n[OPTIONS]\nUnits LPS\n"
        f"[PIPES]\nP0 R T 1000 100 120 0 {inlet}\nP1 T A 100 150 120\n"
    )
    result, table = lose(model, "links: P0")
    assert table["tank_lasts_h"].item() == pytest.approx(2 * math.pi * 2.5**2 / 36, rel=1e-3)
    assert any("Without P0, a tank may be empty after about 1.1 h" in w for w in result.warnings)
    statuses = [lose(model, f"links: P0, duration_h: {h}")[1]["status"].item() for h in (1, 1.2)]
    assert statuses == ["pass", "not_evaluated"]
