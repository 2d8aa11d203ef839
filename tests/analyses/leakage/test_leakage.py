"""Real losses as leaks, on a level network whose pipes lose nothing."""

import pytest

from hydrolink.analyses.leakage import analysis
from hydrolink.core.errors import InputError

MODEL = """
[JUNCTIONS]
A 0 1
B 0 1
[RESERVOIRS]
R 50
[PIPES]
1 R A 100 2000 140
2 A B 100 2000 140
[TIMES]
Duration 2
[OPTIONS]
Units LPS
"""
STUDY = """kind: water
network: {inp: model.inp}
scenarios:
  today:
  half: {changes: {nodes: R, head_m: 25}}
  low: {changes: {nodes: R, head_m: 4}}
"""


@pytest.mark.parametrize(
    ("units", "exponent", "engine"),
    [("LPS", 1, "wntr"), ("GPM", 0.5, "wntr"), ("CMH", 1.5, "epanet-2.3")],
)
def test_leakage_follows_the_power_of_pressure(solve, units, exponent, engine):
    model = MODEL.replace("LPS", units).replace("R 50", "R 164.042" if units == "GPM" else "R 50")
    keys = f"engine: {engine}\nleakage: {{losses: {{flow_l_s: 6}}, exponent: {exponent}}}"
    result = solve(STUDY + keys, model)
    table, flows = result.tables["leakage"], [6 * (p / 50) ** exponent for p in (50, 25, 4)]
    assert table["leakage_l_s"].tolist() == pytest.approx(flows, rel=2e-3)
    assert table["saved_m3_day"].tolist() == pytest.approx(
        [86.4 * (6 - q) for q in flows], rel=2e-3
    )
    assert table["status"].tolist() == ["pass", "pass", "fail"]
    # B stands for 50 m of pipe, and A for 100 m.
    links, use = result.scenarios["today"].links, {"LPS": 1, "GPM": 0.0631, "CMH": 1 / 3.6}[units]
    assert links["flow_l_s"].tolist() == pytest.approx([2 * use + 6, use + 2], rel=2e-3)
    assert {entry.status for _, entry in result.audit if entry.test == "intent.leakage"} == {"pass"}


def test_losses_come_from_a_balance(solve):
    work = "{kind: water_balance, id: d, period_days: 1, input_m3: 864, billed_metered_m3: 432}"
    result = solve(f"{STUDY}leakage: d\nworks: [{work}]", MODEL)
    assert result.tables["leakage"].loc[0, "leakage_l_s"] == pytest.approx(5, rel=1e-3)


def test_the_audit_sees_leaks_that_are_too_small(solve, monkeypatch):
    def halved(runner, task, run_one=analysis.run_one):
        coefficients, found = run_one(runner, task)
        return coefficients / 2, found

    monkeypatch.setattr(analysis, "run_one", halved)
    result = solve(STUDY + "leakage: {losses: {flow_l_s: 6}}", MODEL)
    assert result.scenarios["today"].inconclusive_reason == "the model loses 3 l/s, and not 6 l/s"


@pytest.mark.parametrize(
    ("keys", "more", "message"),
    [
        ("{losses: [{flow_l_s: 1}, {flow_l_s: 1, nodes: B}]}", "", "in two districts: B"),
        ("{losses: {flow_l_s: 1}, exponent: 1}", "[EMITTERS]\nA 1", "have the exponent 0.5"),
        ("{losses: {flow_l_s: 1, nodes: R}}", "", "cannot lose 1 l/s"),
        ("north", "", "no water_balance work is named 'north'"),
    ],
)
def test_refusals(solve, keys, more, message):
    with pytest.raises(InputError, match=message):
        solve(f"{STUDY}leakage: {keys}", MODEL + more)


def test_a_junction_above_the_head_loses_nothing_and_draws_nothing_in(solve):
    model = MODEL.replace("B 0 1", "B 30 1")
    table = solve(STUDY + "leakage: {losses: {flow_l_s: 6}}", model).tables["leakage"]
    # A has twice the pipe of B, so today they lose 5 l/s at 50 m and 1 l/s at 20 m.
    assert table["leakage_l_s"].tolist() == pytest.approx([6, 2.5, 0.4], rel=2e-3)
