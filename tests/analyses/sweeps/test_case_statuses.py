"""The status of each fire and each outage, on both sides of the limits in the default pack."""

import math

import pandas as pd
import pytest

from hydrolink.analyses.fire.checks import check_fire_flow
from hydrolink.analyses.outage.checks import check_outages
from hydrolink.analyses.sweeps.start import SweepResult
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import load_pack
from tests.status_support import doubt, rows, statuses, table

NAN, DRY, NOON = math.nan, -math.inf, 43200
FIRE = {
    "node_id": "H",
    "residual_pressure_m": 10.0,
    "worst_node_id": "J",
    "worst_pressure_m": 10.0,
    "available_flow_l_s": 30.0,
    "limiting_node_id": "H",
    "inconclusive_reason": "",
    "audit": [],
}
OUTAGE = {
    "type": "pipe",
    "link_id": "P",
    "unserved_l_s": 0.0,
    "cut_off_junctions": 0,
    "under_pressure_junctions": 0,
    "inconclusive_reason": "",
    "audit": [],
}
SWEEPS = {"fire": (check_fire_flow, FIRE), "outage": (check_outages, OUTAGE)}


def swept(topic, *cases, before=None):
    """The table and the findings. Customers need 5 m, and have the pressures ``before``."""
    check, defaults = SWEEPS[topic]
    pressures = pd.Series({"J": 30} if before is None else before, dtype=float)
    customers = pd.DataFrame({"pressure_m": pressures})
    customers = customers.assign(minimum_m=5) if topic == "outage" else customers
    judge = Judge(load_pack(), "day")
    given = table(defaults, **{str(number): case for number, case in enumerate(cases)})
    return check(judge, SweepResult(given, customers), NOON), judge.findings


NO_WATER = "the flow cannot reach it"
AT_LEAST = "the available flow is at least this: the search ended before reaching a limit"
MET, AT_J = ("pass", ""), ("pass", "at J")


@pytest.mark.parametrize(
    ("case", "hydrant", "customer", "row"),
    [
        ({}, MET, AT_J, MET),
        ({"residual_pressure_m": 9.9}, ("warn", ""), AT_J, ("warn", "")),
        ({"residual_pressure_m": 4.9}, ("fail", ""), AT_J, ("fail", "")),
        ({"residual_pressure_m": DRY}, ("fail", NO_WATER), AT_J, ("fail", NO_WATER)),
        ({"worst_pressure_m": 4.9}, MET, ("fail", "at J"), ("fail", "")),
        ({"worst_pressure_m": DRY}, MET, ("fail", "J gets no water"), ("fail", "")),
        ({"worst_node_id": ""}, MET, ("not_applicable", "it affects no other customer"), MET),
        ({"limiting_node_id": "", "available_flow_l_s": 0}, MET, AT_J, ("pass", AT_LEAST)),
        ({"limiting_node_id": "", "available_flow_l_s": NAN}, MET, AT_J, MET),
        ({"inconclusive_reason": "unbalanced"}, *[("inconclusive", "unbalanced")] * 3),
    ],
)
def test_a_fire_must_leave_5_to_10_m(case, hydrant, customer, row):
    cases, findings = swept("fire", case)
    assert rows(findings[1:], "rule element_type element_id status note") == [
        ("fire.residual_pressure", "junction", "H", *hydrant),
        ("fire.customer_pressure", "junction", "H", *customer),
    ]
    assert {each.time_s for each in findings if each.status != "not_applicable"} == {NOON}
    assert rows(cases.itertuples(), "status note") == [row]


def test_each_row_has_its_own_status_and_no_infinite_pressure():
    cases, _ = swept("fire", {"residual_pressure_m": DRY}, {}, before={"J": 0})
    assert rows(cases.itertuples(), "status scenario time_s") == [
        ("fail", "day", NOON),
        ("pass", "day", NOON),
    ]
    assert cases["residual_pressure_m"].tolist() == pytest.approx([NAN, 10], nan_ok=True)
    assert cases["note"].dtype == object  # A column of strings may drop what translates a note.
    assert not {"inconclusive_reason", "audit"} & set(cases)


def test_the_audit_of_a_case_withholds_the_passes_of_that_case_alone():
    judge = Judge(load_pack(), "day", audit=[shared := doubt("outage.customers", at="Q")])
    own = {"audit": [doubt(status="not_evaluated", note="it boils")]}
    given = table(OUTAGE, a=own, b={}, c={"link_id": "Q"}, d=own | {"unserved_l_s": 1})
    cases = check_outages(judge, SweepResult(given, table(J={"pressure_m": 9, "minimum_m": 5})), 0)
    assert rows(cases.itertuples(), "status note") == [
        ("not_evaluated", "it boils"),
        ("pass", ""),
        ("inconclusive", ""),
        ("fail", "it boils"),
    ]
    assert judge.audit == [shared]


@pytest.mark.parametrize(
    ("case", "unserved", "customers", "row"),
    [
        ({"unserved_l_s": 0.001}, "pass", "pass", MET),
        ({"unserved_l_s": 0.002}, "fail", "pass", ("fail", "")),
        ({"cut_off_junctions": 1}, "pass", "fail", ("fail", "")),
        ({"under_pressure_junctions": 1}, "pass", "fail", ("fail", "")),
        ({"inconclusive_reason": "why"}, "inconclusive", "inconclusive", ("inconclusive", "why")),
    ],
)
def test_an_outage_must_cost_no_demand_and_no_customer(case, unserved, customers, row):
    cases, findings = swept("outage", case)
    assert rows(findings[1:], "rule element_type element_id status time_s") == [
        ("outage.unserved", "pipe", "P", unserved, NOON),
        ("outage.customers", "pipe", "P", customers, NOON),
    ]
    assert rows(cases.itertuples(), "status note time_s") == [(*row, NOON)]


def test_no_outage_passes_for_lack_of_customers():
    _, findings = swept("outage", {}, before={})
    assert rows(findings, "element_type element_id status note") == 2 * [
        ("pipe", "P", "not_evaluated", "no junction has demand")
    ]


@pytest.mark.parametrize("topic", SWEEPS)
def test_customers_who_lack_pressure_beforehand_are_a_warning(topic):
    def base(**before):
        return swept(topic, {}, before=before)[1].where(rule=f"{topic}.base_pressure")

    assert rows(base(low=4.9, cut=NAN, enough=5), "element_type element_id status time_s note") == [
        ("junction", "low", "warn", NOON, ""),
        ("junction", "cut", "warn", NOON, "it is disconnected"),
    ]
    assert statuses(base(enough=5)) == {"": "pass"}
    assert base(enough=5)[0].time_s == NOON
