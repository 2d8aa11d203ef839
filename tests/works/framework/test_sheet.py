"""What a work inherits from the audit of the results that it reads, and its declared keys."""

import pytest

from hydrolink.core.errors import InputError
from hydrolink.core.text import Text
from hydrolink.readers.validation import validate
from hydrolink.readers.yaml_file import parse_yaml
from hydrolink.rules.pack import load_pack
from hydrolink.study.base import Study
from hydrolink.works.framework.record import Record
from hydrolink.works.framework.sheet import Context
from hydrolink.works.framework.work import design_all
from tests.status_support import doubt, scenario, study, table
from tests.support import finding


def designed(works, *audit, runner=None, flow_l_s=50.0):
    """Works on a scenario with one pipe, P from A to B, and these entries in its audit."""
    nodes = table(A={"head_min_m": 90.0}, B={"head_min_m": 80.0}, C={"head_min_m": 70.0})
    links = table(P={"from_node": "A", "to_node": "B", "flow_max_l_s": flow_l_s})
    result = study(scenarios=[scenario(nodes=nodes, links=links, audit=list(audit))])
    read = validate(Study, parse_yaml(f"kind: works\nworks:\n{works}", "test.yaml"))
    design_all(read.works, Context(result, runner))
    return result


CHAIN = """
  - {kind: orifice, id: first, diameter_mm: 200, flow_l_s: {link: P, value: flow_max_l_s%s}}
  - {kind: orifice, id: second, diameter_mm: 200, flow_l_s: {work: first, value: Q}}
"""


@pytest.mark.parametrize("fixed_scenario", ["", ", scenario: day"])
@pytest.mark.parametrize("status", ["not_evaluated", "inconclusive"])
@pytest.mark.parametrize(("element", "withheld"), [("P", True), ("C", False)])
def test_a_doubtful_result_stays_doubtful_through_an_earlier_work(
    fixed_scenario, status, element, withheld
):
    result = designed(CHAIN % fixed_scenario, doubt(at=[element], status=status))
    for work in ("first", "second"):
        assert finding(result, "orifice.covered", work).status == (status if withheld else "pass")


def test_a_surge_by_formula_does_not_pass_on_a_doubtful_flow(runner):
    work = """
  - {kind: surge, id: s, flow_l_s: {link: P, value: flow_max_l_s}, valve: {closing_time_s: 20},
     head_upstream_m: 50, head_downstream_m: 40, pipe: {wave_speed_m_s: 1000, class_bar: 16},
     reaches: [{length_m: 500, diameter_mm: 300, loss_m: 1}], cell_m: 100,
     profile: [{distance_m: 0, axis_m: 0}, {distance_m: 500, axis_m: 0}]}
"""
    result = designed(work, doubt(at=["P"], status="not_evaluated"), runner=runner)
    assert finding(result, "surge.overpressure", "s/formula").status == "not_evaluated"
    assert "pass" not in {each.status for each in result.records}


@pytest.mark.parametrize(("own_flow", "warned"), [("", False), (", flow_l_s: 0.05", True)])
def test_a_flow_in_cubic_metres_is_noticed_on_a_link_too(own_flow, warned):
    work = f"  - {{kind: flow_meter, id: m, link: P, diameter_mm: 200{own_flow}}}"
    result = designed(work, flow_l_s=0.05)
    assert any(each.rule == "work.flow_scale" for each in result.records) == warned


def test_a_formula_with_no_value_is_not_recorded():
    record = Record(Text("Pipe"), "pipe", "p", load_pack())
    record.given("a", Text("Length"), 9)
    assert record.calculate("b", Text("Length"), "m", "sqrt(a) + 1") == 4
    with pytest.raises(ArithmeticError):
        record.calculate("c", Text("Length"), "m", "1 / (b - 4)")
    assert not record.has("c")


@pytest.mark.parametrize(
    ("keys", "message"),
    [
        ("orifice, flow_l_s: 5", "one of: diameter_mm, width_m"),
        ("orifice, diameter_mm: 90", "one of: flow_l_s, head_m"),
        ("orifice, diameter_mm: 90, flow_l_s: 5, head_m: 1", "alternatives"),
        ("orifice, diameter_mm: 90, width_m: 1, flow_l_s: 5", "alternatives"),
        ("bellmouth, rim_diameter_mm: 300", "flow_l_s is missing"),
        ("lift_station, inflow_l_s: 9, starts_per_h: 9, area_m2: 4, at: A", "to is missing"),
    ],
)
def test_the_declared_keys_of_a_work_and_of_its_parents_are_checked(keys, message):
    with pytest.raises(InputError, match=message):
        designed(f"  - {{id: w, kind: {keys}}}")
