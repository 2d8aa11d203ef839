"""Answers of EPANET that cannot be true are corrected, or give no verdict."""

import math
from pathlib import Path

import pytest
from scipy.optimize import brentq

from hydrolink.core.model import Model
from hydrolink.core.tasks import Task, run_one
from hydrolink.engines.epanet.audit.inspection import Inspection
from hydrolink.engines.epanet.operating_point import flows_in_time
from hydrolink.engines.epanet.state import StateReader
from hydrolink.engines.epanet.toolkit import Project
from hydrolink.pipeline.options import Options
from hydrolink.pipeline.sources import Source
from hydrolink.pipeline.study import run_study
from tests.support import finding, wntr_network
from tests.sweep_support import ENGINES, branch, loss, with_rows

CASES = Path(__file__).parents[1] / "cases"
CHECK = "kind: water\nnetwork: model.inp"
both = pytest.mark.parametrize("engine", ENGINES)


def case(name):
    (path,) = (CASES / name).glob("*.inp")
    return path.read_text()


@pytest.fixture
def check(solve):
    """Gives the result, its nodes and links, and the tests of physics that are no plain pass."""

    def run(model, engine):
        result = solve(CHECK, model, engine=engine)
        run = result.scenarios["base"]
        physics = (each for each in run.audit if each.test.startswith("physics."))
        breaches = {each.test: each.status for each in physics if each.status != "pass"}
        return result, run.nodes, run.links, breaches

    return run


def test_a_pump_has_the_power_that_the_file_states(check):
    _, nodes, _, breaches = check(case("power-pump"), "epanet-2.3")
    assert nodes.at["C", "pressure_min_m"] == pytest.approx(0.34, abs=0.01)
    assert breaches == {"physics.pump": "corrected"}


@both
def test_a_power_in_horsepower_is_left_alone(check, engine):
    model = case("power-pump").replace("LPS", "CFS").replace("[LEAKAGE]\nP2 0 0\n", "")
    _, nodes, _, breaches = check(model, engine)
    assert nodes.at["A", "pressure_min_m"] == pytest.approx(0.3048 * 8.814 * 3 / 10, abs=0.001)
    assert not breaches


@both
def test_frozen_states_warn_whatever_else_epanet_warns_of(check, engine):
    result, *_ = check(case("unstable-masked"), engine)
    assert finding(result, "water.convergence").status == "warn"


@both
def test_a_constant_power_pump_does_not_stall(check, engine):
    """ky10's pump of 20 hp feeds a reducing valve that is set to 139.99 psi."""
    _, nodes, links, breaches = check(wntr_network("ky10").read_text(), engine)
    flow, lift = links.loc["~@Pump-11", ["flow_l_s", "lift_max_m"]]
    assert 9.81 * flow * lift / 1000 == pytest.approx(20 * 0.7457, rel=0.002)
    assert nodes.at["O-RV-4", "pressure_min_m"] == pytest.approx(139.99 * 0.7034, abs=0.01)
    assert breaches == {"physics.pump": "corrected"}


@both
def test_an_empty_tank_gives_nothing(check, engine):
    result, *_ = check(case("empty-tank"), engine)
    cut_off = finding(result, "water.disconnected", "B")
    assert cut_off.status == "fail"
    assert cut_off.time_s == pytest.approx(math.pi * 16 / 0.005, abs=2)


@both
def test_a_full_tank_takes_nothing_from_a_reservoir(check, engine):
    model = branch("[TANKS]\nT 40 2 0 2 5 0\n[PIPES]\nfill R T 1000 150 120")
    assert check(model, engine)[2].at["fill", "flow_max_l_s"] == 0
    spills = check(model.replace("2 5 0", "2 5 0 * YES"), engine)
    assert loss(spills[2].at["fill", "flow_l_s"]) == pytest.approx(18, abs=0.01)
    assert not spills[3]


@both
def test_an_emitter_is_no_source(check, engine):
    _, nodes, _, breaches = check(case("emitter-backflow").replace("A 10 1", "A 10 16"), engine)
    assert nodes.at["A", "pressure_min_m"] == pytest.approx(50 - loss(16, 1500, 100), abs=0.02)
    assert breaches == {"physics.emitter": "corrected"}


def test_the_flows_that_time_a_surge_are_audited_too(runner):
    """With no backflow through the emitter, the feed carries the whole demand."""
    model = Model(case("emitter-backflow").replace("A 10 1", "A 10 16").encode())
    flows = run_one(runner, Task("flows", flows_in_time, (model, "wntr", [0], [])))
    assert flows.l_s[0, 0] == pytest.approx(16, abs=0.01)


def test_a_breach_that_cannot_be_corrected_gives_no_verdict(check):
    """EPANET 2.3 reads this emitter in other units, so it cannot stand in for 2.2."""
    model = case("emitter-backflow").replace("A 10 1", "A 10 16") + "Pressure kPa\n"
    result, _, _, breaches = check(model, "wntr")
    assert breaches == {"physics.emitter": "inconclusive"}
    verdict = finding(result, "water.pressure_min", "A")
    assert verdict.status == "inconclusive"
    assert all(part in verdict.note for part in ("Hill", "0:00:00", "instead of 0 l/s"))


@both
def test_a_sustaining_valve_keeps_its_setting(check, engine):
    result, nodes, links, _ = check(
        case("sustaining-valve").replace("End 10 3", "End 10 18"), engine
    )
    assert nodes.at["Up", "pressure_min_m"] == pytest.approx(40, abs=0.01)
    assert links.at["P1", "flow_l_s"] == pytest.approx(
        brentq(lambda q: loss(q, 2000) - 10, 1, 99), 1e-3
    )
    assert finding(result, "water.undelivered", "End").status == "fail"


@both
def test_a_control_on_pressure_starts_a_pump_that_is_closed(check, engine):
    model = case("booster-at-time").replace("B 0 2", "B 0 15")
    _, nodes, _, breaches = check(with_rows(model, "[STATUS]\nPU CLOSED"), engine)
    assert nodes.at["S", "pressure_min_m"] == pytest.approx(-2.97, abs=0.01)
    assert breaches == ({"physics.control": "corrected"} if engine == "wntr" else {})


@both
def test_a_control_starts_its_pump_when_the_junction_is_cut_off(check, engine):
    stopped = "[STATUS]\nPU CLOSED\nP2 CLOSED\n[CONTROLS]\nLINK PU OPEN IF NODE B BELOW 20"
    model = with_rows(
        case("booster-at-time").split("[CONTROLS]")[0], f"{stopped}\n[OPTIONS]\nUnits LPS"
    )
    assert check(model, engine)[2].at["PU", "flow_l_s"] == pytest.approx(2, abs=0.01)


def test_a_disabled_control_does_not_act(check):
    model = branch("[CONTROLS]\nLINK P2 CLOSED IF NODE A ABOVE 10 DISABLED")
    assert check(model, "epanet-2.3")[2].at["P2", "flow_l_s"] == pytest.approx(5)


@both
@pytest.mark.parametrize(("clock", "setting"), [("12 AM", 25), ("7 AM", 55)])
def test_rules_act_in_a_run_of_no_duration(check, engine, clock, setting):
    model = case("rules-at-time-zero").replace("Duration 24", f"Start Clocktime {clock}")
    assert check(model, engine)[1].at["Dn", "pressure_max_m"] == pytest.approx(setting)


@both
def test_a_loose_accuracy_is_tightened(check, engine):
    """A thin pipe beside a wide one hardly counts in the sum of flows that EPANET tests."""
    model = branch("Accuracy 0.1\n[PIPES]\nthin R A 1000 15 120")
    _, nodes, links, breaches = check(model.replace("R A 1000 150", "R A 1000 300"), engine)
    fall = 60 - nodes.at["A", "head_min_m"]
    assert loss(links.at["thin", "flow_l_s"], 1000, 15) == pytest.approx(fall, abs=0.002)
    assert breaches == {"physics.head_loss": "corrected"}


@both
def test_a_looped_network_with_no_demand_gets_a_verdict(check, engine):
    result, nodes, _, _ = check(case("static-case").replace(" 20\n", " 0\n"), engine)
    assert result.verdict != "inconclusive"
    assert nodes["head_min_m"].tolist() == pytest.approx([100] * 17)


EVERYTHING = """[JUNCTIONS]
{junctions}
[RESERVOIRS]
R 80
W 0
[TANKS]
T 60 2 0 4 10 0
[PIPES]
main R A 500 200 {roughness} 5
check A T 800 100 {roughness} 0 CV
drip A J 300 50 {roughness}
[PUMPS]
one W A HEAD one
three W A HEAD three SPEED 1.1
table W A HEAD table SPEED 0.95
power W A POWER 4 SPEED 0.9
[VALVES]
prv A B 100 PRV 30
tcv A C 50 TCV 20
pbv A D 100 PBV 7
gpv A E 100 GPV loss
fcv A F 100 FCV 3
[PIPES]
away F W 100 100 {roughness}
[CURVES]
one 5 75
three 0 90
three 4 75
three 8 30
table 1 110
table 3 100
table 5 80
table 9 20
loss 0 0
loss 10 20
[OPTIONS]
Units LPS
Headloss {formula}
Accuracy 1e-6
"""


def breaches_after(model, engine, column, name, error):
    """The tests that break if one value of the solution is falsified, each with its element."""
    with Project(model, engine) as project:
        reader = StateReader(project)
        project.restart()
        project.solve()
        now = reader.read()
        kind = "link" if column == "flow_l_s" else "node"
        getattr(now, column)[project.ids(kind, project.counts[kind]).index(name)] += error
        readings = Inspection(project, reader).whole(now)
        return {(r.test.id, project.id_of(r.kind, r.number)) for r in readings if r.broken}


@both
@pytest.mark.parametrize(("formula", "roughness"), [("H-W", 120), ("D-W", 0.5), ("C-M", 0.012)])
def test_each_law_holds_for_a_true_solution_and_for_no_other(runner, engine, formula, roughness):
    junctions = "A 0 30\nB 0 4\nC 0 4\nD 0 4\nE 0 4\nF 0 0\nJ 0 0.02"
    text = EVERYTHING.format(junctions=junctions, formula=formula, roughness=roughness)

    def broken(*change):
        return run_one(runner, Task("", breaches_after, (Model(text.encode()), engine, *change)))

    assert not broken("head_m", "A", 0)
    assert broken("demand_l_s", "B", 0.2) == {("physics.continuity", "B")}
    assert broken("head_m", "J", 0.1) == {("physics.head_loss", "drip")}
    for node, valve in zip("BCDE", ["prv", "tcv", "pbv", "gpv"], strict=True):
        assert broken("head_m", node, 0.2) == {("physics.valve", valve)}
    assert ("physics.valve", "fcv") in broken("flow_l_s", "fcv", 0.2)
    assert ("physics.valve", "check") in broken("flow_l_s", "check", -50)
    for pump in ("one", "three", "table", "power"):
        assert ("physics.pump", pump) in broken("flow_l_s", pump, 0.3)


def test_a_reducing_valve_with_no_demand_behind_it_holds_its_setting(runner):
    result = run_study(Source(CASES / "idle-valve" / "s.yaml"), Options(), runner)
    assert finding(result, "water.disconnected").status == "pass"
    pressure = result.scenarios["still"].nodes.at["ALL", "pressure_max_m"]
    assert pressure == pytest.approx(23.4, abs=0.01)


GAINING = "[JUNCTIONS]\nU 0 0\nB 45 {}\n[RESERVOIRS]\nR 50\n[PIPES]\nm R U 10 200 130\n[VALVES]\n{}"
CURVE = "V U B 200 GPV g\n[CURVES]\ng 10 5\ng 12 15"


@pytest.mark.parametrize(
    ("demand", "valve", "status"),
    [
        (5, "V B U 200 PBV 30", "inconclusive"),
        (0.03, "V B U 200 PBV 30", "inconclusive"),
        (5, "V U B 200 PBV 3", "fail"),
        (2, CURVE, "inconclusive"),
        (0.005, CURVE, "inconclusive"),
        (9.5, CURVE, "fail"),
    ],
)
def test_no_valve_raises_the_head(check, demand, valve, status):
    """The source is 5 m above B, so no valve can give B its minimum pressure."""
    result, *_ = check(GAINING.format(demand, valve) + "\n[OPTIONS]\nUnits LPS\n", ENGINES[0])
    assert finding(result, "water.pressure_min", "B").status == status
