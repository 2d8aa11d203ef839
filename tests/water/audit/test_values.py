"""Passes that rest on a value which no pipe or no water has."""

import pytest

from tests.support import finding

# 15 l/s lose about 40 m in P1, which leaves A with 5 m. The valve holds B at 4 m.
MODEL = (
    "[JUNCTIONS]\nA 0 15\nB 0 0.01\n[RESERVOIRS]\nR 45\n[PIPES]\nP1 R A {length} 100 {roughness}\n"
    "[VALVES]\nV A B 100 PRV 4\n[OPTIONS]\nUnits LPS\n{option}\n"
)
STUDY = "kind: water\nnetwork: {inp: model.inp}\n"


def model(roughness, option="", length=1000):
    return MODEL.format(roughness=roughness, option=option, length=length)


@pytest.mark.parametrize(
    ("text", "node", "words"),
    [
        (model(1200), "A", "Hazen-Williams C"),
        (model(0.0011, "Headloss C-M"), "A", "Manning's n"),
        (model(0.0001, "Headloss D-W"), "A", "roughness"),
        (model(130, "Headloss D-W", 10), "A", "roughness"),
        (model(0.01, "Headloss D-W\nViscosity 0.01"), "A", "viscosity"),
        (model(130, "Specific Gravity 0.1", 10), "B", "Specific gravity"),
    ],
    ids=["C", "n", "metres", "C as mm", "viscosity", "gravity"],
)
def test_an_impossible_value_earns_no_pass(solve, text, node, words):
    result = solve(STUDY, text)
    withheld = finding(result, "water.pressure_negative", node)
    assert withheld.status == "not_evaluated"
    assert words in withheld.note and withheld.note in result.warnings


@pytest.mark.parametrize(
    ("text", "more"),
    [
        (model(1200, length=1), ""),
        (model(140, "Viscosity 0.01"), ""),
        (model(1200), "changes: [{links: P1, hazen_williams_c: 140}]"),
    ],
    ids=["short", "unused", "replaced"],
)
def test_one_that_cannot_affect_the_results_withholds_nothing(solve, text, more):
    assert finding(solve(STUDY + more, text), "water.pressure_negative", "A").status == "pass"


def test_a_fire_flow_is_withheld_too(solve):
    result = solve(STUDY + "fireflow: {flow_l_s: 5, min_pressure_m: 1}", model(1200))
    statuses = {each.status for each in result.records if each.rule.startswith("fire.")}
    assert statuses == {"not_evaluated"}
