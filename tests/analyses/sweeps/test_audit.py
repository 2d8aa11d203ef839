"""Fires and outages in which EPANET, left alone, gives a false pass."""

import math

import pytest

from tests.engines.test_epanet_audit import both, case
from tests.sweep_support import ONLY, branch, loss, with_rows


@pytest.fixture
def swept(solve):
    """Gives a sweep's table, and its audit."""

    def run(name, keys, model, engine):
        result = solve(f"{ONLY}{name}: {{{keys}}}", model, engine=engine)
        table = result.tables[name]
        return table.set_index(table.columns[0]), [entry for _, entry in result.analysis_audit]

    return run


def booster(by_rule):
    model = case("booster-at-time")
    if not by_rule:
        return model
    rules = (
        "[RULES]\nRULE off\nIF NODE B PRESSURE > 52\nTHEN PUMP PU STATUS IS CLOSED\n"
        "RULE on\nIF NODE B PRESSURE < 20\nAND SYSTEM TIME >= 1\nTHEN PUMP PU STATUS IS OPEN\n"
    )
    return model[: model.index("[CONTROLS]")] + rules + model[model.index("[TIMES]") :]


@both
@pytest.mark.parametrize("by_rule", [False, True])
def test_a_booster_starts_in_a_fire(swept, engine, by_rule):
    keys = "flow_l_s: 13, min_pressure_m: 10, time_h: 2, hydrants: [B]"
    table, audit = swept("fireflow", keys, booster(by_rule), engine)
    row = table.loc["B", ["worst_node_id", "worst_pressure_m", "status"]]
    assert row.tolist() == ["S", pytest.approx(-2.97, abs=0.01), "fail"]
    assert {"intent.instant", "intent.fire_flow", "physics.pump"} <= {e.test for e in audit}


@both
def test_a_rule_waits_for_its_time(swept, engine):
    keys = "flow_l_s: 13, time_h: 0.5, hydrants: [B]"
    table, _ = swept("fireflow", keys, booster(by_rule=True), engine)
    assert table.at["B", "residual_pressure_m"] == pytest.approx(45 - loss(15, 700, 100), abs=0.01)


@both
def test_rules_act_at_time_zero(swept, engine):
    table, _ = swept("fireflow", "flow_l_s: 15", case("rules-at-time-zero"), engine)
    assert table.at["End", "residual_pressure_m"] == pytest.approx(-2.21, abs=0.01)


@both
def test_a_rule_opens_a_standby_but_not_the_lost_link(swept, engine):
    rules = (
        "[PIPES]\nspare R A 1000 150 120 0 Closed\n[RULES]\nRULE a\nIF LINK P1 FLOW < 1\n"
        "THEN LINK spare STATUS IS OPEN\nAND LINK P2 STATUS IS OPEN\nELSE LINK P2 STATUS IS OPEN"
    )
    table, audit = swept("outages", "min_pressure_m: 20", branch(rules), engine)
    assert table.loc[["P1", "P2"], "unserved_l_s"].tolist() == pytest.approx([0, 5])
    assert [e.status for e in audit if e.test == "intent.lost_links"] == ["pass"]


@both
@pytest.mark.parametrize(("priority", "setting"), [(1, 25), (3, 40)])
def test_the_rule_of_higher_priority_wins(swept, engine, priority, setting):
    rule = (
        "PRIORITY 2\nRULE fire\nIF SYSTEM DEMAND > 100\nOR SYSTEM DEMAND > 20\n"
        f"THEN VALVE V SETTING IS 40\nPRIORITY {priority}\n[TIMES]"
    )
    model = case("rules-at-time-zero").replace("[TIMES]", rule)
    table, _ = swept("fireflow", "flow_l_s: 15", model, engine)
    pressures = table.loc["Dn", ["static_pressure_m", "residual_pressure_m"]].tolist()
    assert pressures == pytest.approx([25, setting])


def test_rules_that_never_rest_cost_only_their_case(swept):
    rules = (
        "[PIPES]\nP4 R B 10 300 120 0 Closed\n[RULES]\nRULE a\nIF NODE B PRESSURE < 20\n"
        "THEN LINK P4 STATUS IS OPEN\nELSE LINK P4 STATUS IS CLOSED"
    )
    table, audit = swept("fireflow", "flow_l_s: 10, min_pressure_m: 15", branch(rules), "wntr")
    assert table["status"].to_dict() == {"A": "pass", "B": "inconclusive", "H": "pass"}
    assert "P4" in table.at["B", "note"]
    assert "at least" in table.at["H", "note"]
    assert any(e.withholds and e.note.startswith("Fire at B") for e in audit)


@both
def test_an_empty_tank_feeds_no_fire(swept, engine):
    table, _ = swept("fireflow", "flow_l_s: 15, time_h: peak", case("empty-tank"), engine)
    assert table.loc["B", ["available_flow_l_s", "status"]].tolist() == [0, "fail"]


@both
def test_an_empty_tank_covers_no_outage(swept, engine):
    model = branch("[TANKS]\nT 40 0 0 4 8 0\n[PIPES]\nstub T A 1 600 130")
    table, _ = swept("outages", "min_pressure_m: 5", model, engine)
    assert table.loc["P1", ["unserved_l_s", "status"]].tolist() == [pytest.approx(15), "fail"]


@both
def test_a_sustaining_valve_limits_the_fire_flow(swept, engine):
    table, _ = swept("fireflow", "flow_l_s: 15", case("sustaining-valve"), engine)
    assert table.at["End", "available_flow_l_s"] == pytest.approx(8.03, abs=0.02)
    assert math.isnan(table.at["End", "residual_pressure_m"])
    assert set(table["status"]) == {"fail"}


@both
def test_an_emitter_feeds_no_fire(swept, engine):
    table, audit = swept("fireflow", "flow_l_s: 15", case("emitter-backflow"), engine)
    assert table.at["A", "residual_pressure_m"] == pytest.approx(-29.16, abs=0.01)
    notes = [e.note for e in audit if (e.test, e.status) == ("physics.emitter", "corrected")]
    assert sorted(note.split(":")[0] for note in notes) == ["Fire at A", "Fire at Hill"]


@both
def test_an_emitter_covers_no_outage(swept, engine):
    """With the main lost, a thin pipe is left, and the emitter on the hill runs dry."""
    thin = "[PIPES]\nthin R A 1500 25 120"
    model = with_rows(case("emitter-backflow").replace("A 10 1", "A 10 5"), thin)
    table, _ = swept("outages", "min_pressure_m: 20", model, engine)
    delivered = 5 - table.at["feed", "unserved_l_s"]
    pressure = 50 - loss(delivered, 1500, 25)
    assert table.at["feed", "worst_pressure_m"] == pytest.approx(pressure, abs=0.1)


def test_a_pump_has_its_own_power_in_a_fire(swept):
    table, _ = swept("fireflow", "flow_l_s: 5", case("power-pump"), "epanet-2.3")
    assert table.at["A", "residual_pressure_m"] == pytest.approx(3 / 9.81 / 0.015, abs=0.03)


def test_a_reducing_valve_that_loses_its_supply_is_closed(swept, corpus):
    """L-TOWN has two reservoirs, each with one pipe to a reducing valve. EPANET 2.2 cycles here."""
    model = (corpus / "epanet" / "L-TOWN.inp").read_text()
    keys = "min_pressure_m: 20, time_h: 10.42, links: [p227, p235]"
    table, _ = swept("outages", keys, model, "wntr")
    assert "inconclusive" not in set(table["status"])
    assert table.at["p227", "unserved_l_s"] == 0


HILL = """[JUNCTIONS]\nTop 55 0\nEnd 0 {demand}\nStub 90 0\n[RESERVOIRS]\nR 60\n[PIPES]
up R Top 1000 100 120\ndown Top End 100 150 120\nstub End Stub 10 100 120\n{more}
[OPTIONS]\nUnits LPS\n"""


@both
@pytest.mark.parametrize(("flow", "status"), [(6, "pass"), (13, "not_evaluated")])
def test_a_fire_cannot_be_fed_over_a_hill_below_vapour_pressure(swept, engine, flow, status):
    model = HILL.format(demand=1, more="")
    table, audit = swept("fireflow", f"flow_l_s: {flow}, hydrants: [End]", model, engine)
    assert table.at["End", "status"] == status
    at_top = [("Top", pytest.approx(5 - loss(flow + 1, 1000, 100), abs=0.01))]
    found = [(e.element_id, e.found) for e in audit if e.test == "physics.vapour"]
    assert found == at_top * (status != "pass")


@pytest.mark.parametrize("kind", ["Open", "CV"])
def test_nor_can_the_customers_in_an_outage(swept, kind):
    model = HILL.format(demand=12, more=f"direct R End 100 200 120 0 {kind}")
    table, _ = swept("outages", "links: [direct, up]", model, "auto")
    assert table["status"].to_dict() == {"direct": "not_evaluated", "up": "pass"}
    assert f"Top at {5 - loss(12, 1000, 100):.1f} m" in table.at["direct", "note"]


@both
@pytest.mark.parametrize(
    ("demand", "flow", "at_b"), [(1, 8, "pass"), (1, 30, "not_evaluated"), (12, 8, "not_evaluated")]
)
def test_a_fire_does_not_pass_on_a_pump_past_the_end_of_its_curve(
    swept, engine, demand, flow, at_b
):
    model = (
        f"[JUNCTIONS]\nB 0 {demand}\nC 0 0\n[RESERVOIRS]\nR 20\n[PIPES]\nP R C 10 200 120\n"
        "[PUMPS]\nPU R B HEAD c\n[CURVES]\nc 0 40\nc 4 39\nc 8 37\nc 10 35\n[OPTIONS]\nUnits LPS\n"
    )
    table, _ = swept("fireflow", f"flow_l_s: {flow}", model, engine)
    assert table["status"].to_dict() == {"B": at_b, "C": "pass"}
