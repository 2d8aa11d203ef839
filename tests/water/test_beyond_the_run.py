"""A pass claims no more than the demands, times and tank volumes that were simulated."""

import math
from importlib.util import find_spec
from pathlib import Path

import pandas as pd
import pytest

from hydrolink.core.results import ScenarioResult
from hydrolink.water.audit.time_step import refined
from tests.water.test_overridden import DAY, LINE, ONLY, SMALL_TANK, loss_m, run, status

__all__ = ["run"]

IDLE = LINE.replace("A 0 0|B 0 5", "A 0 1|B 0 5 d") + "|[PATTERNS]|d "
FIRE = ONLY + "fireflow: {flow_l_s: 15, nodes: A, available_flow: false}"


def outages(run, model):
    table = run(model, ONLY + "outages: {min_pressure_m: 20}").tables["outages"]
    return table.set_index("link_id")["status"].to_dict()


@pytest.mark.parametrize(
    ("model", "case", "expected"),
    [
        (IDLE.replace("A 0 1", "A 0 0"), "as_is", {"B": "not_evaluated"}),
        (IDLE, "peak_hour", {"A": "pass", "B": "not_evaluated"}),
        (IDLE, "as_is", {"A": "pass", "B": "pass"}),
    ],
)
def test_a_pattern_of_zeros_gives_no_pass_for_its_customers(run, model, case, expected):
    result = run(model + "0", f"scenarios: {{s: {{case: {case}}}}}")
    assert {node: status(result, "pressure_min", node) for node in expected} == expected


def test_a_customer_who_draws_nothing_at_the_instant_can_be_cut_off(run):
    model = IDLE + "0 1|[CONTROLS]|LINK P2 CLOSED IF NODE A BELOW 49"
    (row,) = run(model, FIRE).tables["fireflow"].itertuples()
    assert (row.status, row.worst_node_id) == ("fail", "B")
    assert outages(run, IDLE + "0 1")["P2"] == "fail"


def test_a_check_valve_does_not_cut_off_a_customer_who_draws_nothing(run):
    model = IDLE.replace("B 500 150 120", "B 500 150 120 0 CV|P3 R A 500 150 120") + "0 1"
    assert run(model, FIRE).tables["fireflow"]["status"].item() == "pass"
    assert outages(run, model) == {"P1": "pass", "P2": "fail", "P3": "pass"}


TANK = "[JUNCTIONS]|A 0 5|[TANKS]|T 40 {} 1 9 10 0|[PIPES]|P1 T A 100 150 120"
REFILL = (
    "|[RESERVOIRS]|R 0|[CURVES]|c 30 42|[PUMPS]|U R T HEAD c|[STATUS]|U CLOSED|"
    "[CONTROLS]|LINK U OPEN IF NODE T BELOW 1.5"
)


@pytest.mark.parametrize(("level", "more", "lasts"), [(3.7, "", 0), (3.8, "", 1), (2, REFILL, 1)])
def test_a_tank_must_last_for_three_hours_of_fire(run, level, more, lasts):
    result = run(TANK.format(level) + more, FIRE)
    assert result.tables["fireflow"]["status"].item() == ("pass" if lasts else "not_evaluated")
    hours = [entry.found for _, entry in result.analysis_audit if entry.withholds]
    assert hours == ([] if lasts else [pytest.approx(math.pi * 25 * (level - 1) / 72, rel=1e-3)])


@pytest.mark.parametrize(
    ("control", "expected"), [("OPEN AT TIME 5", "not_evaluated"), ("CLOSED AT TIME 5", "pass")]
)
def test_the_loss_of_a_pump_that_runs_only_later_is_not_tested(run, control, expected):
    model = "[JUNCTIONS]|D 0 0|" + TANK.format(5)
    model += (
        "|P2 D T 50 150 120|[RESERVOIRS]|R 0|[CURVES]|c 30 42|[PUMPS]|"
        f"U R D HEAD c|[STATUS]|U CLOSED|[CONTROLS]|LINK U {control}{DAY}"
    )
    assert outages(run, model) == {"P1": "fail", "P2": expected, "U": expected}


LOOP = LINE + "|P3 R B 900 150 120" + DAY + "|[CONTROLS]|LINK P2 CLOSED AT TIME 2|"
LOOP += "LINK P2 OPEN AT TIME 3|LINK P3 CLOSED AT TIME 5|"
BEAT = LINE.replace("R 50", "R 50 h") + "|[PATTERNS]|1 1 5|h 1 1 .9|[TIMES]|Duration "


@pytest.mark.parametrize(
    ("model", "missed_h"),
    [
        (LOOP + "LINK P2 CLOSED AT TIME 30", [30]),
        (LOOP + "LINK P3 OPEN AT TIME 29|LINK P2 CLOSED AT TIME 30", []),
        (LOOP + "LINK P3 OPEN AT TIME 5.5|[PATTERNS]|1" + " 1" * 23 + " 2", []),
        (BEAT + "3", [5]),
        (BEAT + "5", []),
    ],
)
def test_a_run_must_cover_later_combinations(run, model, missed_h):
    result = run(model)
    gaps = [entry.time_s / 3600 for entry in result.scenarios["base"].audit if entry.withholds]
    assert gaps == missed_h
    assert status(result, "pressure_min", "B") == ("not_evaluated" if missed_h else "pass")


def test_the_run_of_a_sized_network_corrects_a_tank_that_overshoots(run):
    sizes = ", ".join(f"{{diameter_mm: {size}, cost_per_m: {size}}}" for size in (100, 150))
    result = run(SMALL_TANK + DAY, f"sizing: {{evaluations: 10, locked: P2, catalogue: [{sizes}]}}")
    scenario = result.scenarios["base"]
    top = 53 - loss_m(1, 100, scenario.links.at["P1", "diameter_mm"] / 1000)
    assert scenario.nodes.at["T", "head_max_m"] == pytest.approx(top, abs=0.25)
    assert "physics.time_step" in {entry.test for entry in scenario.audit}


def test_a_swinging_tank_gives_no_pass_if_the_shorter_step_fails(run):
    swinging = run(TANK.format(5)).scenarios["base"]
    swinging.series["level_m"] = pd.DataFrame({"T": [5, 8, 2, 8]}, range(0, 4 * 3600, 3600))
    failed = ScenarioResult("base", "as_is", swinging.model, inconclusive_reason="unbalanced")
    last = refined(swinging, lambda model: failed).audit[-1]
    assert (last.test, last.status) == ("physics.time_step", "not_evaluated")


def test_a_tank_that_drains_quickly_lasts_if_its_pump_will_start(solve):
    """In ky4, T-3 would be empty in 1.6 h, but a 3 h run shows that its pump refills it."""
    ky4 = Path(find_spec("wntr").origin).parent / "library" / "networks" / "ky4.inp"
    keys = ONLY + "fireflow: {flow_l_s: 30, nodes: J-1, available_flow: false}"
    result = solve(f"kind: water\nnetwork: model.inp\n{keys}", ky4.read_text())
    assert result.tables["fireflow"]["status"].item() == "pass"
