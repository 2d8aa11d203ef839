"""The audit and the statuses of water quality, from results that are given by hand."""

import math
from dataclasses import replace

import numpy as np
import pytest

from hydrolink.analyses.quality.audit import audit_quality
from hydrolink.analyses.quality.checks import check_cases, check_quality
from hydrolink.analyses.quality.results import QUANTITIES
from hydrolink.analyses.quality.runs import QualityRun
from hydrolink.core.units import DAY
from hydrolink.engines.epanet.quality import Flows, QualitySolution
from hydrolink.engines.epanet.settling import Extremes
from hydrolink.rules.selection import Selection
from tests.status_support import doubt, network, pack_of, rows, scenario, statuses, table

NAN = math.nan
BUILT_IN = {f"quality.{name}": {} for name in ("run", "age", "chlorine", "tank_turnover")}
DAYS = {"own.days": {"nodes": {"type": "junction"}, "value": "age_max_h / 24", "max": 2}}
LINKS = {"own.links": {"links": {"type": "pipe"}, "value": "age_max_h", "max": 48}}
ENTRY = "test status element_type element_id elements rules"


def extremes(name, values, size=4, earlier=NAN, settled=True):
    """The values are the maximum of age, and the minimum of chlorine."""
    values, earlier = (np.full(size, each, dtype=float) for each in (values, earlier))
    low, high = (0 * values, values) if name == "age" else (values, 0 * values + 2)
    return Extremes(low, 0 * low, high, 0 * high, earlier, earlier, np.full(size, settled))


def solved(values=10, name="age", true=None, links_settled=True, lost=False, days=1, **nodes):
    """Values at the customers A and B, the unused junction C and the tank T."""
    turnover, found = np.array([NAN, NAN, NAN, 20]), extremes(name, values, **nodes)
    flows = Flows(np.array([True, True, False, False]), np.full(4, lost), turnover, np.ones(1))
    plain = {name: extremes(name, true)} if true else {}
    in_links = {name: extremes(name, 10, 1, settled=links_settled)}
    solution = QualitySolution("", [], flows, {name: found}, in_links, plain)
    rest = {"C": {"served": False}, "T": {"type": "tank", "served": False}}
    own = table({"type": "junction", "served": True}, A={}, B={}, **rest)
    columns = {f"{name}_{side}_{QUANTITIES[name].ending}": values for side in ("min", "max")}
    own = own.assign(turnover_pct=turnover, pressure_min_m=30, disconnected_pct=0, **columns)
    result = scenario(nodes=own, links=table(P={"type": "pipe", "age_max_h": 10}))
    return result, QualityRun("day", days * DAY, {name: None}, np.zeros(0), solution)


def check(result, run, rules=None, audit=()):
    """The entries that withhold a verdict, and the findings."""
    pack = pack_of(BUILT_IN | (rules or {}))
    own = list(audit_quality(result, run, network(), pack))
    findings = check_quality(result, run, [*audit, *own], network(), pack)
    return [entry for entry in own if entry.withholds], findings


def by_rule(findings):
    return {
        rule: "".join(f.status[0] for f in own) for rule, own in findings.groups("rule").items()
    }


def test_a_settled_run_is_checked_against_the_limits():
    result, run = solved([72, 73, 999, 10])
    entries, findings = check(result, run)
    assert entries == []
    assert rows(findings, "scenario rule element_type element_id status") == [
        ("day", "quality.run", "network", "", "pass"),
        ("day", "quality.tank_turnover", "tank", "T", "pass"),
        ("day", "quality.age", "junction", "A", "pass"),
        ("day", "quality.age", "junction", "B", "warn"),
    ]
    entries = audit_quality(result, run, network(), pack_of(BUILT_IN))
    assert rows(entries, "test status element_type unit time_s") == [
        ("quality.settled", "pass", "network", "h", DAY)
    ]


def test_a_rule_for_another_case_is_left_out():
    _, findings = check(*solved(), {"quality.tank_turnover": {"cases": ["night"]}})
    assert "quality.tank_turnover" not in by_rule(findings)


def test_a_run_with_no_results_is_inconclusive():
    result, run = solved()
    run = replace(run, solution=QualitySolution("it crashed", []))
    findings = check_quality(result, run, [], network(), pack_of(BUILT_IN))
    assert rows(findings, "rule element_type status note") == [
        ("quality.run", "network", "inconclusive", "it crashed")
    ]


def test_every_finding_is_inconclusive_if_either_run_is():
    result, run = solved()
    unbalanced = replace(run, solution=replace(run.solution, inconclusive_reason="why"))
    for runs in ((replace(result, inconclusive_reason="why"), run), (result, unbalanced)):
        assert set(rows(check(*runs)[1], "status note")) == {("inconclusive", "why")}


@pytest.mark.parametrize(
    ("days", "note"), [(0.5, "needs a duration of at least 24 h"), (1, "no value was computed")]
)
def test_a_tank_with_no_turnover_is_not_evaluated(days, note):
    result, run = solved(days=days)
    result.nodes["turnover_pct"] = NAN
    assert rows(check(result, run)[1][1:2], "status note") == [("not_evaluated", note)]


@pytest.mark.parametrize(
    ("entry", "run", "turnover", "age"),
    [
        (doubt(), "i", "i", "ii"),
        (doubt("water.*", at="X", except_rules=("quality.age",)), "p", "i", "ii"),
        (doubt("water.pressure_min"), "p", "p", "pp"),
        (doubt("water.velocity_max", status="not_evaluated"), "p", "p", "pp"),
    ],
)
def test_an_unreliable_flow_anywhere_affects_the_quality_everywhere(entry, run, turnover, age):
    assert list(by_rule(check(*solved(), audit=[entry])[1]).values()) == [run, turnover, age]


def test_the_scenarios_own_audit_affects_only_the_rules_that_read_its_results():
    result, run = solved()
    result.audit = [doubt(status="not_evaluated", except_rules=("own.other",))]
    mixed = DAYS["own.days"] | {"value": "age_max_h / pressure_min_m"}
    _, findings = check(result, run, DAYS | {"own.mixed": mixed})
    assert by_rule(findings[2:]) == {"quality.age": "pp", "own.days": "ppp", "own.mixed": "nnn"}
    low = Selection(type="junction", where={"pressure_min_m": {"max": 50}})
    assert by_rule(check(result, run, {"quality.age": {"nodes": low}})[1])["quality.age"] == "nnn"
    turnover = {"nodes": {"type": "tank"}, "value": "turnover_pct", "min": 10}
    assert by_rule(check(result, run, {"own.turnover": turnover})[1])["own.turnover"] == "p"


@pytest.mark.parametrize(
    ("name", "values", "found", "unit", "title"),
    [
        ("age", [10, 20, 30, 40], 20, "h", "Water age"),
        ("chlorine", [0.5, 0.4, 0.3, 0.2], 0.4, "mg/l", "Chlorine"),
    ],
)
def test_a_value_that_has_not_settled_does_not_pass(name, values, found, unit, title):
    entries, findings = check(*solved(values, name, settled=[False, False, False, True]))
    rule, note = f"quality.{name}", f"{title} has not settled after 24 h"
    assert rows(entries, ENTRY) == [
        ("quality.settled", "not_evaluated", "junction", "B", {"A", "B"}, (rule,))
    ]
    assert rows(entries, "found unit time_s note") == [(found, unit, DAY, note)]
    assert rows(findings[2:], "status note") == 2 * [("not_evaluated", note)]


def test_unused_nodes_and_links_that_have_not_settled_matter_only_to_rules_about_them():
    runs = solved(settled=[True, True, False, True], links_settled=False, days=1.0055)
    entries, findings = check(*runs, DAYS | LINKS)
    assert entries == []
    assert by_rule(findings[2:]) == {"quality.age": "pp", "own.days": "ppn", "own.links": "n"}
    assert findings[-1].note == "Water age has not settled after 24.13 h"


def test_a_customer_who_is_disconnected_for_a_time_does_not_pass():
    entries, findings = check(*solved(lost=[False, True, False, False]))
    note = "it is disconnected for part of the water quality run"
    assert rows(entries, f"{ENTRY} note") == [
        ("quality.supplied", "not_evaluated", "junction", "B", {"B"}, ("quality.*",), note)
    ]
    assert by_rule(findings)["quality.age"] == "pn"


@pytest.mark.parametrize(
    ("name", "last", "earlier"),
    [
        ("age", [70, 70, 70, 70], [72.05, 72.15, 99, 0]),
        ("chlorine", [0.3, 0.3, 0.3, 0.3], [0.199, 0.197, 0, 1]),
    ],
)
def test_an_earlier_day_that_breaks_the_limit_withholds_the_pass(name, last, earlier):
    entries, findings = check(*solved(last, name, earlier=earlier))
    rule, note = f"quality.{name}", "the last day meets the limit, but an earlier day does not"
    assert rows(entries, f"{ENTRY} note") == [
        ("quality.worst_day", "not_evaluated", "junction", "B", {"B"}, (rule,), note)
    ]
    assert statuses(findings[2:]) == {"A": "pass", "B": "not_evaluated"}


def test_an_earlier_day_counts_for_a_users_own_rule_too():
    result, run = solved([40, 50, 40, 40], earlier=60)
    entries, findings = check(result, run, DAYS)
    assert rows(entries, "elements rules") == [({"A"}, ("own.days",))]
    assert by_rule(findings[2:]) == {"quality.age": "pp", "own.days": "nfp"}
    for fields in ({"audit": [doubt("own.days")]}, {"inconclusive_reason": "why"}):
        assert check(replace(result, **fields), run, DAYS)[0] == entries


@pytest.mark.parametrize(
    ("name", "found", "true", "unit"),
    [
        ("age", [18.6, 18.4, 0, 20], [20, 20, 20, 20], "h"),  # It may differ by 5 % and 0.5 h.
        ("age", [71, 71, 71, 71], [72, 72.1, 99, 71], "h"),
        ("chlorine", [0.534, 0.536, 1, 0.5], [0.5, 0.5, 0.5, 0.5], "mg/l"),
        ("chlorine", [0.205, 0.205, 1, 0.5], [0.2, 0.199, 0, 0.5], "mg/l"),
    ],
)
def test_the_time_that_epanet_skips_in_check_valves_must_not_matter(name, found, true, unit):
    entries, findings = check(*solved(found, name, true))
    assert rows(entries, ENTRY) == [
        ("quality.check_valves", "not_evaluated", "junction", "B", {"B"}, (f"quality.{name}",))
    ]
    assert rows(entries, "asked found unit") == [(true[1], found[1], unit)]
    assert entries[0].note.endswith(f"at B it gives {found[1]} {unit} instead of {true[1]} {unit}")
    assert statuses(findings[2:]) == {"A": "pass", "B": "not_evaluated"}


def test_check_valves_name_the_worst_node_and_count_for_a_users_own_rule():
    (entry,), _ = check(*solved([47.9, 10, 10, 10], true=[48.1, 20, 10, 10]), DAYS)
    assert (entry.element_id, entry.elements) == ("B", {"A", "B"})


@pytest.mark.parametrize(
    ("cases", "is_missing"), [({"peak_day", "peak_hour"}, True), ({"peak_day", "mean"}, False)]
)
def test_the_peak_cases_alone_cannot_show_a_pass(cases, is_missing):
    findings = check_cases(cases, ["age", "trace"], pack_of(BUILT_IN))
    note = "needs a scenario with the case mean"
    assert rows(findings, "scenario rule element_type status note") == is_missing * [
        ("all", "quality.age", "network", "not_evaluated", note)
    ]
