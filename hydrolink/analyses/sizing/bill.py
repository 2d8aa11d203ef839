"""The bill of quantities of a design, and the calculation that describes its search."""

from __future__ import annotations

from collections.abc import Mapping

import pandas as pd

from hydrolink.analyses.sizing.rounds import Rounds
from hydrolink.core.calculation import Calculation, Chart, Curve
from hydrolink.core.findings import Finding, Status
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.rules.pack import Rule
from hydrolink.rules.prices import BILL_COLUMNS, Offer, bill, write_bill

_MARGIN_HEADINGS = {
    "rule": Text("Rule"),
    "scenario": Text("Scenario"),
    "element_id": Text("Element"),
    "value": Text("Value"),
    "limit": Text("Failure limit"),
    "unit": Text("Unit"),
}
_GOVERNING_RULES = (
    "water.pressure_min",
    "water.velocity_max",
    "water.main_velocity_min",
    "fire.residual_pressure",
    "fire.customer_pressure",
)


def quantities(chosen: Mapping[str, Offer], lengths: pd.Series) -> dict[str, pd.DataFrame]:
    """The result tables: ``sizing`` has a row for each pipe laid, ``quantities`` for each kind."""
    laid = _laid(chosen, lengths)
    index = pd.Index(list(chosen), name="link_id")
    each = pd.DataFrame([row for pipe in laid for row in bill([pipe])], index, list(BILL_COLUMNS))
    return {
        "sizing": each.drop(columns="pipes"),
        "quantities": pd.DataFrame(bill(laid), columns=list(BILL_COLUMNS)),
    }


def _laid(chosen: Mapping[str, Offer], lengths: pd.Series) -> list[tuple[Offer, float]]:
    return list(zip(chosen.values(), lengths[list(chosen)].tolist(), strict=True))


def search_calculation(
    search: Rounds, chosen: Mapping[str, Offer], lengths: pd.Series, proof: StudyResult
) -> Calculation:
    """The steps of a search whose design has passed the checks in ``proof``."""
    calc = Calculation(Text("Least-cost sizing"), "sizing")
    calc.given("n", Text("Pipes to size"), len(search.problem.pipes), origin="result")
    calc.given("n_s", Text("Scenarios met together"), len(proof.scenarios), origin="result")
    calc.given("s", Text("Seed"), search.seed)
    method = Text("iterated local search, each design solved in EPANET")
    calc.step("N", Text("Designs tried"), search.evaluations, note=method)
    calc.step("n_p", Text("Pipes laid"), len(chosen))
    calc.step("L", Text("Length laid"), lengths[list(chosen)].sum(), "m")
    write_bill(calc, _laid(chosen, lengths))
    rows = []
    for rule in (*_GOVERNING_RULES, *filter(proof.pack.is_own, proof.pack.rules)):
        judged = [f for f in proof.records.where(rule=rule) if f.margin is not None]
        if judged and proof.pack.rules[rule].severity == "fail":
            rows.append(_margin_row(min(judged, key=lambda f: f.severity), proof.pack.rules[rule]))
    calc.tabulate("tightest", Text("Smallest margin for each limit"), _MARGIN_HEADINGS, rows)
    if len(found := [(n, design.cost) for n, design in search.history if not design.violation]) > 1:
        tried, costs = zip(*found, (search.evaluations, found[-1][1]), strict=True)
        labels = Text("Designs tried"), Text("Cost (€)")
        curve = Curve(Text("Cheapest design within the limits"), tried, costs)
        calc.charts.append(Chart("search", Text("Progress of the search"), *labels, [curve]))
    calc.notes.append(Text("This is the cheapest design found; a cheaper one may exist."))
    return calc


def _margin_row(finding: Finding, rule: Rule) -> tuple[object, ...]:
    """A row of the table of margins, with the limit at which the rule fails.

    A finding that does not fail has the warning limit instead, which the search does not use.
    """
    fail_below, warn_below, warn_above, fail_above = rule.limits
    width = fail_above - warn_above if finding.bound == "max" else fail_below - warn_below
    width *= finding.status is not Status.FAIL
    where = Text(rule.title), finding.scenario, finding.element_id
    return *where, finding.value, (finding.limit or 0) + width, finding.unit
