"""Rules written as a selection and an expression: which elements get a finding, and which one."""

import math

import pytest

from hydrolink.rules.elements import Elements
from hydrolink.rules.selected import check_selected
from hydrolink.rules.selection import Selection
from tests.status_support import doubt, network, pack_of, rows, scenario, statuses, table

NAN = math.nan
NODES = table(
    {"type": "junction", "served": True, "tag": "", "disconnected_pct": 0, "pressure_max_m": 50},
    A={"pressure_min_m": 10, "pressure_min_time_s": 60, "pressure_max_time_s": 120},
    B={"pressure_min_m": 30, "pressure_min_time_s": 60, "tag": "hospital", "original_id": "old"},
)
SURVEY = network(table(A={"elevation_m": 2}, B={"elevation_m": 0}))
LOW = {"nodes": {"type": "junction"}, "value": "pressure_min_m", "min": 20}


def check(rule, name="own.rule", kind="water", **run):
    return check_selected(kind, scenario(**({"nodes": NODES} | run)), SURVEY, pack_of({name: rule}))


def test_a_value_is_judged_at_each_element_with_its_time():
    assert rows(check(LOW), "scenario element_id value status time_s") == [
        ("day", "A", 10, "fail", 60),
        ("day", "B", 30, "pass", 60),
    ]


def test_a_value_from_two_moments_has_no_time():
    findings = check(LOW | {"value": "pressure_max_m - pressure_min_m"})
    assert rows(findings, "value time_s") == [(40, None), (20, None)]


def test_the_offset_can_come_from_the_network():
    findings = check(LOW | {"min": 9, "offset": "elevation_m"})
    assert rows(findings, "limit status time_s") == [(11, "fail", 60), (9, "pass", 60)]


@pytest.mark.parametrize(
    "rule", [LOW | {"kind": "sewer"}, LOW | {"cases": ["night"]}, {"min": 1, "kind": "water"}]
)
def test_a_rule_for_another_network_case_or_check_is_left_alone(rule):
    assert check(rule) == []


@pytest.mark.parametrize(
    ("nodes", "status", "note"),
    [
        ({"ids": ["X", "Y*"]}, "not_evaluated", "no element has the ID X, Y*"),
        ({"tag": "school"}, "not_evaluated", "no element meets the conditions of the rule"),
        ({"ids": "A", "type": "junction", "tag": "hospital"}, "not_evaluated", "no element meets"),
        ({"where": {"elevation_m": {"min": 5}}}, "not_evaluated", "no element meets"),
        ({"type": "tank"}, "not_applicable", "the network has no element of that type"),
    ],
)
def test_a_selection_of_nothing_is_no_pass(nodes, status, note):
    (finding,) = check(LOW | {"nodes": nodes})
    assert (finding.element_type, finding.status) == ("selection", status)
    assert finding.note.startswith(note)


@pytest.mark.parametrize(
    ("column", "value", "mistyped", "kind"),
    [
        ("material", "pvc", "stel", "water"),
        ("valve", "PRV", "reducing", "water"),
        ("diameter_mm", 100, "<80", "water"),
        ("shape", "egg", "circle", "sewer"),
    ],
)
def test_a_mistyped_value_beside_a_right_one_is_no_pass(column, value, mistyped, kind):
    links = table({"type": "pipe", "tag": "", "length_m": 5}, P={column: value})
    for wanted, more in (([value], {}), ([value, mistyped], {"": "not_evaluated"})):
        rule = {"links": {"where": {column: wanted}}, "value": "length_m", "max": 9}
        findings = check(rule, kind=kind, links=links)
        assert statuses(findings) == {"P": "pass"} | more
    assert findings[0].note == f"its conditions have unknown values: {mistyped}"


def test_an_id_of_another_type_is_a_slip():
    nodes = NODES.assign(type=["junction", "tank"])
    findings = check(LOW | {"nodes": {"ids": "A", "type": "tank"}}, nodes=nodes)
    assert statuses(findings) == {"": "not_evaluated"}


def test_a_pipe_of_unknown_material_withholds_the_pass_of_a_rule_for_one_material():
    links = table(
        {"type": "pipe", "material": "", "length_m": 10},
        known={"material": "pvc"},
        other={"material": "steel"},
        blank={},
        missing={"material": NAN},
        long={"length_m": 90},
        pump={"type": "pump"},
    )
    where = {"material": "pvc", "length_m": {"max": 50}}
    rule = {"links": {"where": where}, "value": "length_m", "max": 20}
    findings = check(rule, links=links)
    assert statuses(findings) == {"": "not_evaluated", "known": "pass"}
    assert findings[0].note == "it may also apply where material is not given: blank, missing"
    assert statuses(check(rule, links=links.drop(["blank", "missing"]))) == {"known": "pass"}


def test_so_does_a_junction_with_no_building_height():
    nodes = NODES.assign(building_height_m=[NAN, 15])
    tall = {"where": {"building_height_m": {"min": 10}}}
    assert statuses(check(LOW | {"nodes": tall}, nodes=nodes)) == {"": "not_evaluated", "B": "pass"}
    nodes["original_id"] = ["first", "second"]
    assert statuses(check(LOW | {"nodes": tall | {"ids": "B"}}, nodes=nodes)) == {"B": "pass"}
    findings = check(LOW | {"nodes": tall | {"ids": ["first", "B"]}}, nodes=nodes)
    assert findings[0].note.endswith("not given: A")


def test_one_wrong_id_is_reported_beside_the_right_ones():
    findings = check(LOW | {"nodes": {"ids": ["old", "X"]}})
    assert statuses(findings) == {"": "not_evaluated", "B": "pass"}
    assert findings[0].note == "no element has the ID X"


def test_a_built_in_rule_with_no_element_is_silent_unless_its_selection_was_changed():
    nodes, name = NODES.assign(served=False), "water.pressure_max"
    assert check({}, name, nodes=nodes) == []
    assert statuses(check({"nodes": Selection(tag="school")}, name)) == {"": "not_evaluated"}


NOT_FINITE = "the value is not a finite number, as after a division by zero"


@pytest.mark.parametrize(
    ("keys", "cut_off_pct", "note"),
    [
        ({}, 0.5, "it is disconnected"),
        ({"value": "head_min_m"}, 0, "it has no head_min_m"),
        ({"value": "pressure_max_m", "offset": "population"}, 100, "it has no population"),
        ({"value": "pressure_max_m + head_max_m + population"}, 100, "it is disconnected"),
        ({"value": "pressure_max_m / elevation_m"}, 0, NOT_FINITE),
        ({"offset": "1 / elevation_m"}, 0, NOT_FINITE),
    ],
)
def test_an_element_with_no_value_says_why(keys, cut_off_pct, note):
    findings = check(LOW | keys, nodes=NODES.assign(disconnected_pct=[0, cut_off_pct]))
    assert rows(findings.where(element_id="B"), "status note") == [("not_evaluated", note)]


@pytest.mark.parametrize(
    ("skip_idle", "still"),
    [(True, ("not_applicable", "it carries no flow in this scenario")), (False, ("fail", ""))],
)
def test_a_link_with_no_flow_can_be_skipped(skip_idle, still):
    links = table({"type": "pipe"}, still={"velocity_max_m_s": 0}, slow={"velocity_max_m_s": 0.1})
    rule = {"links": {"type": "pipe"}, "value": "velocity_max_m_s", "min": 0.5}
    findings = check(rule | {"skip_idle": skip_idle}, links=links)
    assert rows(findings, "element_type element_id status note") == [
        ("pipe", "still", *still),
        ("pipe", "slow", "fail", ""),
    ]


ON_PRESSURE = {"nodes": {"where": {"pressure_min_m": {"min": 0}}}, "value": "elevation_m", "min": 0}


@pytest.mark.parametrize(
    ("rule", "entry", "status"),
    [
        (LOW, doubt("own.rule"), "inconclusive"),
        (LOW, doubt("water.pressure_min"), "inconclusive"),
        (LOW, doubt("water.pressure_min", except_rules=("own.*",)), "inconclusive"),
        (LOW, doubt("water.pressure_min", at="A"), "pass"),
        (LOW, doubt("water.pressure_max"), "pass"),
        (ON_PRESSURE, doubt("water.pressure_min"), "inconclusive"),
    ],
)
def test_doubt_of_a_built_in_rule_reaches_rules_on_the_same_results(rule, entry, status):
    assert statuses(check(rule, audit=[entry]))["B"] == status


@pytest.mark.parametrize(
    ("changes", "status"),
    [
        ({}, "pass"),
        ({"value": "pressure_min_m"}, "inconclusive"),
        ({"offset": "elevation_m"}, "inconclusive"),
    ],
)
def test_an_audit_speaks_for_a_built_in_rule_only_as_it_ships(changes, status):
    findings = check(changes, "water.pressure_negative", audit=[doubt("water.pressure_min")])
    assert statuses(findings)["B"] == status


def test_a_doubtful_run_gives_no_verdict():
    assert set(statuses(check(LOW, inconclusive_reason="unbalanced")).values()) == {"inconclusive"}


def derived(kind, group, column, elements, case="as_is", **facts):
    run = scenario(case, facts=facts, **{group: table({"type": "conduit"}, **elements)})
    return Elements(kind, group, run, network()).table([column])[column].tolist()


@pytest.mark.parametrize(
    ("kind", "link", "idle"),
    [
        ("water", {"velocity_max_m_s": 0.0009, "flow_max_l_s": 1}, True),
        ("water", {"velocity_max_m_s": 0.001, "flow_max_l_s": 0}, False),
        ("water", {"flow_max_l_s": 0.0009}, True),
        ("water", {"flow_max_l_s": 0.001}, False),
        ("sewer", {"flow_max_l_s": 0.0009, "filling_max": 0.009}, True),
        ("sewer", {"flow_max_l_s": 0.0009}, True),
        ("sewer", {"flow_max_l_s": 0.001, "filling_max": 0}, False),
        ("sewer", {"flow_max_l_s": 0, "filling_max": 0.01}, False),
    ],
)
def test_when_a_link_is_idle(kind, link, idle):
    assert derived(kind, "links", "idle", {"L": link}) == [idle]


def test_only_a_real_conduit_has_a_section():
    links = {
        "pipe": {"shape": "circular"},
        "ditch": {"shape": "trapezoidal", "type": "channel"},
        "dummy": {"shape": "dummy"},
        "orifice": {"shape": "circular", "type": "orifice"},
    }
    assert derived("sewer", "links", "section", links) == ["closed", "open", "", ""]


@pytest.mark.parametrize(
    ("case", "rain_m3", "wet"),
    [("storm", 5, True), ("as_is", 5, True), ("as_is", 0, False), ("peak", 5, False)],
)
def test_which_sewers_carry_rain(case, rain_m3, wet):
    links = {role: {"role": role} for role in ("combined", "foul", "rising_main")}
    found = derived("sewer", "links", "carries_rain", links, case, wet_inflow_m3=rain_m3)
    assert found == [wet, False, False]


def test_a_rising_main_that_climbs_flows_full():
    """Two barrels of 200 mm have 0.0628 m², so 62.8 l/s is 1 m/s."""
    main = {"role": "rising_main", "slope_pct": -0.5, "velocity_max_m_s": 3.0}
    main |= {"flow_max_l_s": 20 * math.pi, "barrels": 2, "diameter_mm": 200}
    links = {"up": main, "level": main | {"slope_pct": 0}, "gravity": main | {"role": "foul"}}
    assert derived("sewer", "links", "velocity_max_m_s", links) == pytest.approx([1, 3, 3])


@pytest.mark.parametrize(("dynamic_wave", "free"), [(True, 0), (False, NAN)])
def test_only_the_dynamic_wave_can_show_that_there_is_no_surcharge(dynamic_wave, free):
    links = {"full": {"surcharge_m": 0.5}, "free": {"surcharge_m": 0}}
    found = derived("sewer", "links", "surcharge_m", links, dynamic_wave=dynamic_wave)
    assert found == pytest.approx([0.5, free], nan_ok=True)


def test_after_a_crash_the_elements_are_those_of_the_network():
    elements = Elements("water", "nodes", scenario(), SURVEY)
    assert elements.stored("elevation_m").to_dict() == {"A": 2, "B": 0}


def test_the_networks_data_is_given_only_for_the_simulated_elements():
    elements = Elements("sewer", "nodes", scenario(nodes=NODES.loc[["B"]]), SURVEY)
    assert elements.stored("elevation_m").to_dict() == {"B": 0}
    assert elements.table([]).to_dict() == {"type": {"B": "junction"}}


@pytest.mark.parametrize(
    ("analyses", "checked"), [([], {"low"}), (["age"], {"age"}), (["chlorine"], set())]
)
def test_a_rule_on_water_quality_waits_for_its_analysis(analyses, checked):
    pack = pack_of({"low": LOW, "age": LOW | {"value": "age_max_h"}})
    findings = check_selected("water", scenario(nodes=NODES), SURVEY, pack, frozenset(analyses))
    assert set(findings.distinct("rule")) == checked
