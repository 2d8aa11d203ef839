"""Each check of a pressurised network, on both sides of its limit in the default pack."""

import math

import pandas as pd
import pytest

from hydrolink.water.checks import check_across, check_scenario
from hydrolink.water.surge_screen import replace_screening, screen_pumps
from tests.status_support import doubt, found, network, only, rows, scenario, statuses, study, table

NAN, HOUR = math.nan, 3600
NODE = {
    "type": "junction",
    "served": True,
    "pressure_min_m": 30.0,
    "pressure_min_time_s": 60.0,
    "pressure_max_m": 40.0,
    "head_min_m": 130.0,
    "head_max_m": 130.0,
    "level_low_m": NAN,
    "disconnected_pct": 0.0,
    "disconnected_time_s": 120.0,
    "undelivered_max_l_s": 0.0,
    "undelivered_time_s": 180.0,
}
LINK = {
    "type": "pipe",
    "role": "distribution",
    "from_node": "J",
    "to_node": "K",
    "velocity_max_m_s": 1.0,
    "flow_l_s": 10.0,
    "flow_min_l_s": 10.0,
    "flow_max_l_s": 10.0,
    "flow_set_l_s": NAN,
    "off_curve_time_s": NAN,
}
ONE_NODE, ONE_LINK = table(NODE, J={}), table(LINK, P={})
NO_TANKS = pd.DataFrame(index=[0])


def solved(nodes=None, links=None, levels=NO_TANKS, case="as_is", **facts):
    return scenario(
        case,
        nodes=table(NODE, **nodes) if nodes else ONE_NODE,
        links=table(LINK, **links) if links else ONE_LINK,
        series={"level_m": levels},
        facts={"pressure_driven": False, "duration_s": levels.index[-1], "steps": 1} | facts,
    )


def check(rule, run, **changes):
    return check_scenario(run, network(), only(f"water.{rule}", **changes))


@pytest.mark.parametrize(
    ("unstable", "status", "note"),
    [(0, "pass", ""), (1, "warn", "EPANET converged only by freezing the links' states")],
)
def test_convergence(unstable, status, note):
    findings = check("convergence", solved(unstable_steps=unstable))
    assert rows(findings, "scenario status note") == [("day", status, note)]


def test_a_crash_is_inconclusive():
    findings = check("convergence", scenario(inconclusive_reason="crashed"))
    assert rows(findings, "status note") == [("inconclusive", "crashed")]


def test_the_checks_heed_the_audit_and_the_case():
    run = solved()
    run.add_audit([doubt("water.disconnected")])
    assert statuses(check("disconnected", run)) == {"": "inconclusive"}
    assert check("disconnected", run, cases=["night"]) == []


def test_service_pressure_is_5_m_over_the_building_where_there_is_demand():
    run = solved(
        {
            "low": {"pressure_min_m": 4.9},
            "enough": {"pressure_min_m": 5},
            "tall": {"pressure_min_m": 24.9, "building_height_m": 20},
            "at_times": {"disconnected_pct": 1},
            "no_demand": {"pressure_min_m": 0, "served": False},
        }
    )
    assert statuses(check("pressure_min", run)) == {
        "low": "fail",
        "enough": "pass",
        "tall": "fail",
        "at_times": "not_evaluated",
    }


def test_service_pressure_does_not_pass_for_lack_of_customers():
    run = solved({"J": {"served": False}, "T": {"type": "reservoir"}})
    assert rows(check("pressure_min", run), "element_type status note") == [
        ("network", "not_evaluated", "no junction has demand")
    ]


def test_a_disconnection_fails_where_there_is_demand_and_else_warns_if_it_lasts():
    idle = {"served": False, "disconnected_pct": 99}
    run = solved(
        {
            "connected": {"undelivered_max_l_s": 1},
            "briefly": {"disconnected_pct": 0.5},
            "idle": idle,
            "always": idle | {"disconnected_pct": 100},
            "leaking": idle | {"undelivered_max_l_s": 0.1},
        }
    )
    findings = check("disconnected", run)
    assert rows(findings, "element_id status note") == [
        ("briefly", "fail", "it is disconnected"),
        ("always", "warn", "it is disconnected, and has no demand"),
        ("leaking", "warn", "it is disconnected, and has no demand"),
    ]
    assert set(rows(findings, "element_type time_s")) == {("junction", 120)}
    assert statuses(check("disconnected", solved({"idle": idle}))) == {"": "pass"}


@pytest.mark.parametrize(("pressure_driven", "more"), [(False, {}), (True, {"full": "pass"})])
def test_undelivered_demand(pressure_driven, more):
    nodes = {"short": {"undelivered_max_l_s": 0.002}, "full": {}, "idle": {"served": False}}
    findings = check("undelivered", solved(nodes, pressure_driven=pressure_driven))
    assert statuses(findings) == {"short": "fail", **more}
    assert findings[0].time_s == 180


@pytest.mark.parametrize(
    ("minimum", "maximum", "shortfall_pct", "status"),
    [
        (0.5, 0.5, 0, "pass"),
        (0.6, 0.6, 0, "pass"),
        (0.499, 0.5, 0.2, "fail"),
        (0.0005, 0.5, 99.9, "fail"),
        (0.0004, 0.5, 0, "pass"),  # It stops for a while, and then gives its flow.
        (0.0, 0.25, 50, "fail"),
    ],
)
def test_a_valve_that_is_set_to_half_a_litre_a_second(minimum, maximum, shortfall_pct, status):
    valve = {"type": "valve", "flow_set_l_s": 0.5, "flow_min_l_s": minimum, "flow_max_l_s": maximum}
    findings = check("valve_flow", solved(links={"V": valve, "off": {"flow_set_l_s": 0}}))
    assert rows(findings, "value status") == [(pytest.approx(shortfall_pct), status)]


@pytest.mark.parametrize(("flow", "shortfall_pct"), [(-0.5, 100), (0, 0), (0.5, 0)])
def test_a_flow_valve_that_runs_backwards_passes_none_of_its_flow(flow, shortfall_pct):
    valve = {"type": "valve", "flow_set_l_s": 0.5, "flow_l_s": flow}
    assert rows(check("valve_flow", solved(links={"V": valve})), "value") == [(shortfall_pct,)]


def test_a_flow_valve_needs_head_to_dissipate():
    heads = {"short": -0.01, "spare": 0.83, "unknown": NAN}
    links = {name: {"flow_set_l_s": 5, "loss_design_m": head} for name, head in heads.items()}
    assert statuses(check("valve_head", solved(links=links))) == {"short": "fail", "spare": "pass"}


def tanks(hours, **levels):
    """Tanks whose lowest level is 1 m, with their levels at these hours."""
    tank = {"type": "tank", "level_low_m": 1.0}
    nodes = {name: tank | {"pressure_min_m": min(own)} for name, own in levels.items()}
    return solved(nodes | {"J": {}}, levels=pd.DataFrame(levels, [HOUR * each for each in hours]))


NEEDS_A_DAY = "not_evaluated", "needs a duration of at least 24 h"


@pytest.mark.parametrize(("hours", "holding"), [(24, ("pass", "")), (23, NEEDS_A_DAY)])
def test_a_short_run_can_show_that_a_tank_empties_but_not_that_it_does_not(hours, holding):
    findings = check("tank_empty", tanks([0, hours], empty=[3, 1.0], holds=[3, 1.5]), min=[0.5])
    assert rows(findings, "status note") == [("fail", ""), holding]
    assert findings[0].time_s == 60


def test_a_tank_must_regain_its_level_at_the_same_hour_of_the_first_day():
    run = tanks([0, 12, 30], regains=[4, 2, 2.95], falls=[2, 4, 2.85])
    assert rows(check("tank_recovery", run), "value status") == [
        (pytest.approx(-0.05), "pass"),
        (pytest.approx(-0.15), "warn"),
    ]
    assert rows(check("tank_recovery", tanks([0, 23], T=[2, 3])), "status note") == [NEEDS_A_DAY]


def test_a_pump_must_stay_on_its_curve():
    pumps = {
        "off": {"off_curve_time_s": 0},
        "on": {"flow_max_l_s": 0.1},
        "idle": {"flow_max_l_s": 0},
    }
    links = {name: pump | {"type": "pump"} for name, pump in pumps.items()}
    findings = check("pump_curve", solved(links=links | {"P": {}}))
    assert rows(findings, "element_type element_id status time_s note") == [
        ("pump", "off", "fail", 0, "it cannot give the head, or runs past the end of its curve"),
        ("pump", "on", "pass", None, ""),
        ("pump", "idle", "not_applicable", None, "it carries no flow in this scenario"),
    ]


def across(runs, *rules, role="distribution", complete=True):
    pack = only(*(f"water.{rule}" for rule in rules))
    return check_across(runs, network(links=ONE_LINK.assign(role=role)), pack, complete)


@pytest.mark.parametrize(
    ("role", "cases", "peak", "low"),
    [
        ("distribution", "as_is", None, None),
        ("distribution", "peak_hour night", None, None),
        ("distribution", "peak_day static", "peak_hour", None),
        ("main", "peak_day", None, "night"),
        ("main", "peak_hour", None, "night"),
        ("main", "mean", "peak_day", "night"),
    ],
)
def test_a_study_needs_its_greatest_and_its_least_demand(role, cases, peak, low):
    runs = [solved(case=case) for case in cases.split()]
    needs = {"pressure_min": peak, "velocity_max": peak, "pressure_max": low}
    assert rows(across(runs, *needs, role=role), "scenario rule status note") == [
        ("all", f"water.{rule}", "not_evaluated", f"needs a scenario with the case {case}")
        for rule, case in needs.items()
        if case
    ]


def test_with_no_customers_the_least_demand_is_not_needed():
    assert across([solved({"J": {"served": False}}, case="mean")], "pressure_max") == []


def test_the_swing_is_over_all_scenarios_at_nodes_that_are_served_in_any():
    """The band is 15 to 20 m, and the head is 130 m unless it is given."""
    rest = {"idle": {"served": False}, "cut": {"head_min_m": NAN, "head_max_m": NAN}}
    peak = {"Z": {"head_min_m": 115}, "B": {"head_min_m": 120}, "C": {"served": False}}
    night = {"Z": {}, "B": {"head_max_m": 136}, "C": {"head_max_m": 151}}
    runs = [solved(peak | rest, case="peak_hour"), solved(night | rest, case="night")]
    assert rows(across(runs, "pressure_swing"), "element_type element_id value status note") == [
        ("junction", "Z", 15, "pass", ""),
        ("junction", "B", 16, "warn", ""),
        ("junction", "C", 21, "fail", ""),
        ("junction", "cut", None, "not_evaluated", "it is disconnected"),
    ]


@pytest.mark.parametrize(
    ("case", "steps", "complete", "expected", "note"),
    [
        ("as_is", 2, True, {"J": "pass"}, ""),
        ("as_is", 2, False, {"": "not_evaluated"}, "needs every scenario of the study"),
        ("as_is", 1, True, {"": "not_evaluated"}, "needs several scenarios, or a run over time"),
        ("night", 2, True, {"J": "pass", "": "not_evaluated"}, "the case peak_hour"),
        ("peak_hour", 2, True, {"J": "pass", "": "not_evaluated"}, "the case night"),
    ],
)
def test_the_swing_needs_both_ends_of_the_day(case, steps, complete, expected, note):
    findings = across([solved(case=case, steps=steps)], "pressure_swing", complete=complete)
    assert statuses(findings) == expected
    assert findings[-1].note.endswith(note)


@pytest.mark.parametrize("other", [{"inconclusive_reason": "in doubt"}, {"audit": [doubt()]}])
def test_the_swing_is_in_doubt_if_any_scenario_is(other):
    findings = across([solved(steps=2), scenario(**other)], "pressure_swing")
    assert rows(findings, "status note") == [("inconclusive", "in doubt")]


BAR = 1e5 / 9810
PUMP = {"type": "pump", "from_node": "R", "to_node": "J", "velocity_max_m_s": NAN}


def screened(links, node=None, works=(), audit=(), **changes):
    run = solved({"J": node or {}}, {"pump": PUMP, "far": {"from_node": "X"}} | links)
    run.add_audit(audit)
    return screen_pumps(run, only("surge.screen", **changes), works)


@pytest.mark.parametrize(
    ("static_bar", "speed", "limit", "status"),
    [(6, 0.24, 3, "pass"), (6, 0.26, 3, "warn"), (8, 0.26, 3.5, "pass"), (2, 0, 3, "pass")],
)
@pytest.mark.parametrize("ends", [{}, {"from_node": "K", "to_node": "J"}])
def test_surge_at_1200_m_s_is_12_bar_for_each_m_s(static_bar, speed, limit, status, ends):
    findings = screened(
        {"P": {"velocity_max_m_s": speed} | ends}, {"pressure_min_m": static_bar * BAR}
    )
    assert rows(findings, "scenario element_type element_id value limit status") == [
        ("day", "pump", "pump", pytest.approx(12 * speed), pytest.approx(limit), status)
    ]
    note = f"sudden stop of {speed:.2f} m/s, with an assumed wave speed of 1200 m/s"
    assert findings[0].note == note


@pytest.mark.parametrize(
    ("links", "node", "status", "note"),
    [
        ({"pump": PUMP | {"flow_max_l_s": 0}}, {}, "not_applicable", "it carries no flow"),
        ({"P": {}}, {"type": "tank"}, "not_applicable", "it delivers straight into a tank"),
        ({"pump": PUMP | {"flow_max_l_s": 0.5}}, {}, "not_evaluated", "no pipe starts at its"),
        ({"P": {}}, {"pressure_min_m": 31 * BAR}, "not_evaluated", "no limit at a static 31.0 bar"),
    ],
)
def test_a_pump_that_cannot_be_screened_says_why(links, node, status, note):
    (finding,) = screened(links, node)
    assert (finding.element_type, finding.element_id, finding.status) == ("pump", "pump", status)
    assert note in finding.note


def test_only_a_surge_work_on_its_main_takes_over_a_pump():
    def work(kind, **keys):
        return type("Work", (), {"kind": kind, "id": kind, **keys})

    main = [type("Reach", (), {"link": "pump"})]
    others = [work("surge"), work("other", links=main)]
    assert statuses(screened({"P": {}}, works=others)) == {"pump": "warn"}
    findings = screened({"P": {}}, works=[work("surge", links=main)])
    assert rows(findings, "element_type element_id status note") == [
        ("pump", "pump", "not_applicable", "the work surge verifies its main")
    ]


def test_the_screen_heeds_the_audit_and_the_case():
    assert statuses(screened({"P": {}}, audit=[doubt("surge.*")])) == {"pump": "inconclusive"}
    assert screened({"P": {}}, cases=["night"]) == []
    run = solved(links={"pump": PUMP, "P": {}})
    run.inconclusive_reason = "unbalanced"
    assert statuses(screen_pumps(run, only("surge.screen"), ())) == {"pump": "inconclusive"}
    assert screen_pumps(scenario(), only("surge.screen"), ()) == []


def test_a_simulated_trip_replaces_the_screening_of_its_pump_alone():
    screen = found("warn", "surge.screen", "P", value=9.0, unit="bar")
    others = [
        screen._replace(element_id="Q"),
        screen._replace(scenario="night"),
        screen._replace(rule="water.pump_curve"),
        found("not_applicable", "surge.screen", "P", note="idle"),
    ]
    records = study(screen, *others).records
    replace_screening(records, "day", ["P"], "trip")
    replaced = found(
        "not_applicable", "surge.screen", "P", unit="bar", note="it is simulated: trip"
    )
    assert records == [replaced, *others]
