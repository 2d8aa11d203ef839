"""Each check of a sewer's nodes and conduits, on both sides of its limit in the default pack."""

from dataclasses import replace

import pytest

from hydrolink.rules.pack import Rule
from hydrolink.sewer.audit.physics import LEVELS, RAISED_RIM
from hydrolink.sewer.checks import check_across, check_scenario, is_unsettled
from tests.sewer.hand_built import IDLE, NAN, OVERFLOW, PUMP, sewer
from tests.status_support import doubt, only, rows, scenario, statuses


def pack_with(rules, **changes):
    return only(*(f"sewer.{rule}" for rule in rules.split()), **changes)


def check(rules, *tables, audit=(), reason="", pack=None, **keys):
    run, net = sewer(*tables, **keys)
    run.audit, run.inconclusive_reason = list(audit), reason
    return check_scenario(run, net, net.links["lined"], pack or pack_with(rules))


def test_continuity_of_either_sign():
    findings = check("continuity", routing_continuity_pct=-1.1, runoff_continuity_pct=1)
    assert rows(findings, "scenario element_type element_id status") == [
        ("day", "network", "routing", "warn"),
        ("day", "network", "runoff", "pass"),
    ]


@pytest.mark.parametrize(("reason", "status"), [("crashed", "inconclusive"), ("", "fail")])
def test_a_run_with_no_results_is_no_pass(reason, status):
    run = scenario(inconclusive_reason=reason)
    assert statuses(check_scenario(run, None, None, pack_with("continuity"))) == {"": status}


@pytest.mark.parametrize("rule", ["flooding", "velocity_max_unlined"])
@pytest.mark.parametrize("cause", [{"audit": [doubt()]}, {"reason": "in doubt"}])
def test_a_doubtful_run_gives_no_verdict(rule, cause):
    assert rows(check(rule, **cause), "scenario status") == [("day", "inconclusive")]


def test_any_flooding_fails_but_at_an_outfall():
    flooded = {"flood_volume_m3": 0.01}
    findings = check("flooding", {"A": flooded, "B": {}, "O": flooded | {"type": "outfall"}})
    assert rows(findings, "element_id status time_s") == [("A", "fail", 120), ("B", "pass", 120)]


def test_water_that_vanishes_at_a_dead_end_is_no_pass():
    nodes = {"A": {}, "end": {}, "dry": {"inflow_max_l_s": 0}, "tank": {"type": "storage"}}
    findings = check("flooding", nodes, dynamic_wave=False)
    assert statuses(findings) == dict.fromkeys(nodes, "pass") | {"end": "not_evaluated"}
    assert findings[1].note == "no link leaves it, and this routing treats it as an outfall"


def test_water_above_a_rim_that_swmm_raised_is_flooding():
    entry = doubt(at="AB", status="corrected", note="over the rim")._replace(test=RAISED_RIM.id)
    unbroken = entry._replace(note="", elements=frozenset("C"))
    audit = [entry, unbroken, doubt(at="C", status="corrected"), entry._replace(elements=None)]
    findings = check("flooding", {"A": {}, "B": {"flood_volume_m3": 1}, "C": {}}, audit=audit)
    assert rows(findings, "element_type element_id status value time_s note") == [
        ("junction", "A", "fail", None, 60, "over the rim"),
        ("junction", "B", "fail", 1, 120, ""),
        ("junction", "C", "pass", 0, 120, ""),
    ]


def test_water_above_a_raised_rim_fails_even_if_a_small_flood_is_allowed():
    entry = doubt(at="A", status="corrected")._replace(test=RAISED_RIM.id)
    nodes = {"A": {"flood_volume_m3": 0.5}, "B": {"flood_volume_m3": 0.5}}
    findings = check("flooding", nodes, audit=[entry], pack=pack_with("flooding", max=[1]))
    assert statuses(findings) == {"A": "fail", "B": "pass"}


@pytest.mark.parametrize(
    ("total_m3", "later_m3", "warm_up_s", "warns"),
    [(0.2, 0, 60, True), (0.1, 0, 60, False), (0.2, 0, 0, False), (9, 1, 60, False)],
)
def test_flooding_during_the_warm_up_alone_is_a_warning(total_m3, later_m3, warm_up_s, warns):
    nodes = {"A": {"flood_volume_m3": later_m3}}
    findings = check("flooding", nodes, flood_volume_m3=total_m3, warm_up_s=warm_up_s)
    assert rows(findings[1:], "element_type status note") == warns * [
        ("network", "warn", "0.2 m³ flood before the results begin")
    ]


SURCHARGED = {"surcharge_m": 0.01}


def test_surcharge_is_for_closed_gravity_conduits_and_overtopped_channels():
    links = {
        "over": SURCHARGED,
        "under": {},
        "open": {"shape": "trapezoidal"},
        "brimful": {"shape": "trapezoidal", "surcharge_m": 0.0},
        "overtopped": SURCHARGED | {"shape": "trapezoidal", "surcharge_m": 0.1},
        "main": SURCHARGED | {"role": "rising_main"},
        "no_section": SURCHARGED | {"filling_max": NAN},
    }
    assert rows(check("surcharge", None, links), "element_id status time_s") == [
        ("over", "fail", 240),
        ("under", "pass", 240),
        ("overtopped", "fail", 240),
    ]


def test_a_simple_routing_can_fail_on_surcharge_but_not_pass():
    findings = check("surcharge", None, {"over": SURCHARGED, "under": {}}, dynamic_wave=False)
    assert statuses(findings) == {"": "not_evaluated", "over": "fail"}
    assert findings[0].note == "needs routing by dynamic wave"
    assert check("surcharge", None, {"P": PUMP}, dynamic_wave=False) == []


def test_a_manhole_that_floods_at_the_crown_hides_the_surcharge():
    links = {"from": {"from_node": "F"}, "to": {"to_node": "F"}, "away": {}}
    links["over"] = SURCHARGED | {"to_node": "F"}
    findings = check("surcharge", {"A": {}, "F": {"flood_volume_m3": 0.5}}, links)
    assert [each.status for each in findings] == ["not_evaluated"] * 2 + ["pass", "fail"]
    assert findings[0].note == "its manhole floods at the crown: needs the ground level"


def test_an_unlined_invert_takes_2_4_m_s():
    fast = {"velocity_max_m_s": 2.41, "lined": False}
    links = {
        "unknown": fast | {"lined": None},
        "unlined": fast,
        "slow": {"velocity_max_m_s": 2.4},
        "damp": fast | {"flow_max_l_s": 0, "filling_max": 0.01},
        "trickle": fast | {"flow_max_l_s": 0.001, "filling_max": 0},
        "empty": fast | {"flow_max_l_s": 0, "filling_max": 0},
        "lined": fast | {"lined": True},
        "throttle": fast | {"role": "throttle"},
    }
    findings = check("velocity_max_unlined", None, links)
    failed = dict.fromkeys(["unlined", "damp", "trickle"], "fail")
    assert statuses(findings) == {"unknown": "not_evaluated", "slow": "pass", **failed}
    assert findings[0].note.startswith("it is too fast for an unlined invert")
    assert findings[1].time_s == 180
    assert check("velocity_max_unlined", case="mean") == []


@pytest.mark.parametrize(
    ("rule", "case", "roles", "limit"),
    [
        ("velocity_mean", "mean", ["combined", "foul"], 0.5),
        ("self_cleansing_foul", "half_peak", ["foul"], 0.6),
        ("self_cleansing_combined", "half_peak", ["combined"], 0.75),
    ],
)
def test_each_cleansing_velocity_has_its_own_sewers_and_flow(rule, case, roles, limit):
    links = {
        role: {"role": role, "velocity_min_m_s": 0.49} for role in ("combined", "foul", "storm")
    }
    findings = check(rule, None, links, case=case)
    assert rows(findings, "element_id limit status") == [(role, limit, "fail") for role in roles]


def test_self_cleansing_of_dry_pumped_and_flushed_conduits():
    slow, dry = {"velocity_min_m_s": 0.25}, {"flow_max_l_s": 0}
    links = {
        "dry": dry,
        "flushed": slow | {"flushed": True},
        "not_flushed": slow | {"flushed": False, "flow_max_l_s": 0.001},
        "fast_enough": {"velocity_min_m_s": 0.5, "flushed": True},
        "pumped": slow | {"pumped": True},
        "pumps_off": dry | {"pumped": True},
    }
    findings = check("velocity_mean", None, links, case="mean")
    assert rows(findings, "element_type element_id status note") == [
        ("conduit", "dry", "not_applicable", IDLE),
        ("conduit", "flushed", "warn", "at 0.25 m/s it relies on flushing"),
        ("conduit", "not_flushed", "fail", ""),
        ("conduit", "fast_enough", "pass", ""),
        ("conduit", "pumped", "pass", ""),
        (
            "conduit",
            "pumps_off",
            "not_evaluated",
            "the pumps upstream did not run: lengthen duration_h",
        ),
    ]


UNIFORM = {"filling_uniform": 0.3, "velocity_uniform_m_s": 1.0}
AGREES = [("network", "", "pass", "")]


def differs(figures):
    return [("conduit", "C", "warn", f"uniform flow gives {figures}")]


@pytest.mark.parametrize(
    ("rule", "case", "link", "expected"),
    [
        ("filling", "peak", {}, AGREES),
        ("filling", "peak", {"filling_uniform": 0.8}, differs("80.00 %, against 75")),
        ("filling", "peak", {"filling_uniform": 0.8, "filling_max": 0.8}, AGREES),
        ("filling", "peak", {"filling_uniform": NAN}, []),
        ("filling", "mean", {}, []),
        (
            "filling_foul",
            "peak",
            {"role": "foul", "filling_uniform": 0.7, "filling_max": 0.55},
            differs("70.00 %, against 60"),
        ),
        ("velocity_mean", "mean", {"velocity_uniform_m_s": 0.4}, differs("0.40 m/s, against 0.5")),
        ("velocity_max_foul", "peak", {"velocity_uniform_m_s": 5}, differs("5.00 m/s, against 4")),
    ],
)
def test_uniform_flow_warns_where_it_breaks_a_limit_that_swmm_meets(rule, case, link, expected):
    findings = check(f"uniform_flow {rule}", None, {"C": UNIFORM | link}, case=case)
    compared = findings.where(rule="sewer.uniform_flow")
    assert rows(compared, "element_type element_id status note") == expected


def test_a_users_rule_is_not_held_to_uniform_flow():
    pack, own = pack_with("uniform_flow"), Rule(links={}, value="filling_max", max=0.5)
    pack = replace(pack, rules={**pack.rules, "own": own})
    findings = check("", None, {"C": UNIFORM | {"filling_uniform": 0.8}}, pack=pack)
    assert rows(findings, "rule status") == [("own", "pass")]


def across(links, *cases, pack=None, audit=(), rain_m3=0):
    runs = [sewer(None, links, case, wet_inflow_m3=rain_m3) for case in cases]
    runs[0][0].audit = list(audit)
    pack = pack or only(*(name for name in only().rules if name.startswith("sewer.")))
    return check_across([run for run, _ in runs], runs[0][1], pack)


def test_a_gravity_conduit_must_not_rise():
    links = {"up": {"slope_pct": -0.01}, "level": {"slope_pct": 0}, "moved": {}}
    links["main"] = {"role": "rising_main", "slope_pct": -5}
    audit = [doubt(at=["moved"])._replace(test=LEVELS.id), doubt(at=["level"])]
    findings = across(links, "as_is", pack=pack_with("slope"), audit=audit)
    assert statuses(findings) == {"up": "fail", "level": "pass", "moved": "inconclusive"}


@pytest.mark.parametrize(
    ("link", "needs"),
    [
        (
            {},
            "filling:storm velocity_max_storm:storm velocity_mean:mean "
            "self_cleansing_combined:half_peak",
        ),
        ({"role": "foul"}, "velocity_mean:mean self_cleansing_foul:half_peak"),
        ({"role": "storm"}, "filling:storm velocity_max_storm:storm"),
        ({"role": "outlet"}, "filling:storm outlet_velocity:storm"),
        (OVERFLOW, "overflow_volume:storm overflow_dilution:dilution overflow_dry:peak"),
        ({"type": "orifice"}, ""),
    ],
)
def test_a_rule_whose_flow_was_not_run_says_which_case_it_needs(link, needs):
    findings = across({"L": link}, "as_is").where(scenario="all")
    assert rows(findings, "rule element_type status note") == [
        (f"sewer.{rule}", "network", "not_evaluated", f"needs a scenario with the case {case}")
        for rule, case in (each.split(":") for each in needs.split())
    ]


def test_a_study_with_every_case_lacks_nothing_if_its_storm_is_wet():
    links, cases = {"C": {}, "W": OVERFLOW}, ("mean", "half_peak", "dilution", "storm")
    assert across(links, *cases, rain_m3=1).where(scenario="all") == []
    dry = across(links, *cases).where(scenario="all")
    assert set(rows(dry, "status note")) == {
        ("not_evaluated", "no runoff enters the network in the storm")
    }


@pytest.mark.parametrize(("link", "expected"), [(PUMP, {"": "not_evaluated"}), ({}, {})])
def test_pumps_need_a_scenario_with_the_greatest_flow(link, expected):
    assert statuses(across({"L": link}, "mean", pack=pack_with("standby"))) == expected


def test_a_link_whose_role_is_in_doubt_is_not_evaluated():
    links = {
        "weir": {"type": "weir", "role": ""},
        "regulator": {"type": "weir", "role": "regulator"},
        "main": {"role": "rising_main", "may_be_gravity": True},
        "pump": PUMP | {"flow_max_l_s": 0},
    }
    findings = across(links, "peak").where(rule=lambda rule: rule != "sewer.main_velocity")
    assert rows(findings, "rule element_type element_id status") == [
        ("sewer.overflow_dilution", "weir", "weir", "not_evaluated"),
        ("sewer.filling", "conduit", "main", "not_evaluated"),
        ("sewer.pump_starts", "pump", "pump", "not_evaluated"),
    ]
    assert all("needs its role" in each.note for each in findings[:2])


@pytest.mark.parametrize(("rain_m3", "expected"), [(1, {"W": "fail"}), (0, {})])
def test_the_volume_of_an_overflow_is_judged_only_in_rain(rain_m3, expected):
    links, pack = {"W": OVERFLOW | {"volume_m3": 11}}, pack_with("overflow_volume", max=[10])
    assert statuses(check("", None, links, pack=pack, wet_inflow_m3=rain_m3)) == expected


FILLING = {"pumps_running_max": 0, "head_max_time_s": 7195}


@pytest.mark.parametrize(
    ("well", "starts", "facts", "unsettled"),
    [
        ({}, 19, {"steady_continuity_pct": 1, "still_filling_pct": 2}, False),
        ({}, 19, {"still_filling_pct": 2.1}, True),
        ({}, 19, {"still_draining_pct": 2.1}, True),
        ({}, 19, {"steady_continuity_pct": -1.1}, True),
        ({}, 20, {"steady_continuity_pct": -1.1}, False),
        (FILLING, 0, {}, True),
        (FILLING | {"head_max_time_s": 7194}, 0, {}, False),
        (FILLING | {"inflow_max_l_s": 0.001}, 0, {}, False),
        (FILLING | {"pumps_running_max": 1}, 0, {}, False),
    ],
)
def test_when_a_steady_run_is_too_short(well, starts, facts, unsettled):
    steady = {"steady_continuity_pct": 0, "still_filling_pct": 0} | facts
    run, _ = sewer({"A": well}, {"P": PUMP | {"starts": starts}}, **steady)
    assert is_unsettled(run, only()) is unsettled


def test_a_run_over_time_is_never_unsettled():
    assert not is_unsettled(sewer({"A": FILLING})[0], only())


def test_a_conduit_that_is_drawn_backwards_is_judged_as_it_flows():
    inlet = {"backwards": True, "slope_pct": -1, "invert_from_m": 9.1}
    nodes, links = {"A": {"pumps": 1, "pumps_running_max": 1}}, {"C": inlet}
    assert statuses(across(links, "as_is", pack=pack_with("slope"))) == {"C": "pass"}
    run, net = sewer(nodes, links)
    run.links = run.links.drop(columns="backwards")
    findings = check_scenario(run, net, net.links["lined"], pack_with("well_level"))
    assert statuses(findings) == {"A": "fail"}


def test_a_conduit_in_a_loop_falls_if_its_water_can_only_have_run_backwards():
    """It carries water, though the level at A stays 1 m under its other end."""
    nodes = {"A": {}, "B": {}, "O": {"type": "outfall"}}
    run, net = sewer(nodes, {"C": {"slope_pct": -1, "invert_from_m": 8.5}, "out": {"to_node": "O"}})
    assert statuses(check_across([run], net, pack_with("slope"))) == {"C": "pass", "out": "pass"}
