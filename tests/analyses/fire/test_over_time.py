"""A fire that may empty a tank is run over time, and agrees with a plain run of the same fire."""

import math

import pytest

from hydrolink.analyses.fire import over_time
from hydrolink.core.model import Model
from hydrolink.engines.epanet.codes import Node
from hydrolink.engines.epanet.toolkit import Project
from tests.water.test_overridden import ONLY, loss_m, run

__all__ = ["run"]

TANK = "[JUNCTIONS]|A 0 5|[TANKS]|T 40 {} 1 9 10 0|[PIPES]|P1 T A 100 150 120"
BACKED = "[RESERVOIRS]|R {}|" + TANK.format(2) + "|P2 R A 500 100 120 0 CV"
HILL = "|[JUNCTIONS]|B {} 0.001|[PIPES]|P3 A B 10 100 120"
AREA_M2 = math.pi * 25


def fire(run, model, keys="nodes: A", **options):
    result = run(model, ONLY + f"fireflow: {{flow_l_s: 15, {keys}}}", **options)
    return result.tables["fireflow"], [e for _, e in result.analysis_audit if e.withholds]


def plain_run(model, start_h):
    """When T is first empty, and the lowest pressure at A, with the fire written in the file."""
    text = f"[OPTIONS]|Units LPS|{model}|[DEMANDS]|A 5|A 15 f|[PATTERNS]|f{' 0' * 2 * start_h}"
    text += f"{' 1' * 7}|[TIMES]|Duration {start_h + 3}|Pattern Timestep 0:30|"
    empty_s, lowest = math.inf, math.inf
    with Project(Model(text.replace("|", "\n").encode()), "wntr") as project:
        project.restart()
        while True:
            time_s, _ = project.solve()
            pressure = project.values("node", Node.PRESSURE)
            if pressure[project.ids("node", 3).index("T")] < 1.001:
                empty_s = min(empty_s, time_s)
            lowest = min(lowest, pressure[0])
            if not project.advance():
                return empty_s / 3600 - start_h, lowest


@pytest.mark.parametrize(("head_m", "start_h"), [(33, 0), (39, 0), (33, 1), (39, 1)])
def test_an_empty_tank_matters_only_if_the_pressure_is_then_too_low(
    run, head_m, start_h, tmp_path, monkeypatch
):
    model = BACKED.format(head_m).replace("500 100", "400 100")
    table, entries = fire(run, model + "|[TIMES]|Duration 2", f"nodes: A, time_h: {start_h}")
    monkeypatch.chdir(tmp_path)
    empty_h, lowest = plain_run(model, start_h)
    assert empty_h < 3
    assert lowest == pytest.approx(head_m - loss_m(20, 400, 0.1), abs=0.1)
    assert table["status"].item() == ("pass" if lowest > 5 else "not_evaluated")
    assert [e.found for e in entries] == ([] if lowest > 5 else [pytest.approx(empty_h, abs=0.01)])
    assert lowest > 5 or f"the pressure at A is {lowest:.1f} m" in table["note"].item()


@pytest.mark.parametrize("engine", ["wntr", "epanet-2.3"])
def test_the_fire_starts_between_two_steps_and_no_multiplier_scales_it(run, engine):
    model = TANK.format(3) + "|[TIMES]|Duration 1|[OPTIONS]|Demand Multiplier 2"
    table, (entry,) = fire(run, model, "nodes: A, time_h: 0.7", engine=engine)
    assert entry.found == pytest.approx((2 * AREA_M2 - 36 * 0.7) / 90, abs=1e-3)
    assert table["note"].item() == (
        "the tank T is empty after 1.5 h of a 3 h fire, and after 1.5 h A gets no water"
    )


def test_a_tank_that_is_almost_empty_at_the_start_counts(run):
    table, _ = fire(run, TANK.format(1.0005))
    assert table["note"].item().startswith("the tank T is empty after 0.0 h")


def test_a_customer_counts_unless_it_is_as_low_without_the_fire(run):
    backed = BACKED.format(39).replace("500 100", "500 150")
    table, _ = fire(run, backed + HILL.format(29.9))
    assert table["status"].item() == "not_evaluated"
    assert "the pressure at B is" in table["note"].item()
    closes = "|[CONTROLS]|LINK P3 CLOSED AT TIME 2"
    assert fire(run, backed + HILL.format(0) + closes)[0]["status"].item() == "pass"


def test_a_time_control_can_save_a_tank(run):
    supply = "|[RESERVOIRS]|R 50|[PIPES]|P2 R T 100 150 120 0 CLOSED|"
    supply += "[CONTROLS]|LINK P2 OPEN AT TIME "
    statuses = [fire(run, TANK.format(2) + supply + h)[0]["status"].item() for h in "12"]
    assert statuses == ["pass", "not_evaluated"]


def test_a_pump_cannot_replace_a_tank_past_the_end_of_its_curve(run):
    pump = "|[RESERVOIRS]|R 30|[CURVES]|c 9 6|[PUMPS]|U R A HEAD c"
    table, _ = fire(run, TANK.format(2) + pump)
    assert table["note"].item().endswith("the pump U runs past the end of its curve")


def test_only_the_most_urgent_fires_are_run(run, monkeypatch):
    monkeypatch.setattr(over_time, "MAX_RUNS", 1)
    model = BACKED.format(39).replace("500 100", "500 200") + HILL.format(0)
    table, _ = fire(run, model, "hydrants: [A, {node_id: B, flow_l_s: 20}]")
    assert table["status"].tolist() == ["not_evaluated", "pass"]
    assert table["note"][0].endswith("only 1 fires are run")


def test_a_run_that_stops_confirms_nothing(run, monkeypatch):
    failure = over_time.Failure("it crashed")
    monkeypatch.setattr(over_time, "sweep", lambda *_: [failure])
    table, _ = fire(run, BACKED.format(39).replace("500 100", "500 200"))
    assert table["status"].item() == "not_evaluated"
    assert table["note"].item().endswith("could not check this: it crashed")


def test_the_available_flow_says_how_long_a_tank_gives_it(run):
    (row,) = fire(run, TANK.format(9))[0].itertuples()
    assert row.status == "pass"
    assert row.available_for_h == pytest.approx(8 * AREA_M2 / 3.6 / (row.available_flow_l_s + 5))
