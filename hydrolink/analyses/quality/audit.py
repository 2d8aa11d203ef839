"""The audit of a water quality run: the nodes and links at which it cannot show a pass."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace

import numpy as np
import pandas as pd

from hydrolink.analyses.quality.models import TOLERANCES
from hydrolink.analyses.quality.results import QUANTITIES
from hydrolink.analyses.quality.runs import QualityRun
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.findings import BREACHES
from hydrolink.core.results import Network, ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.rules.columns import analyses_of
from hydrolink.rules.pack import Pack
from hydrolink.rules.selected import check_selected, selection_rules

SETTLED = "quality.settled", Text("Water quality has settled by the end of the run")
WORST_DAY = "quality.worst_day", Text("No earlier day breaks a water quality limit")
CHECK_VALVES = "quality.check_valves", Text("Pipes with check valves hide no travel time")
SUPPLIED = "quality.supplied", Text("Customers are supplied throughout the water quality run")

_HIDDEN_SHARE = 0.05
"""By how much the pipes with check valves may change a value."""


def computed(run: QualityRun) -> frozenset[str]:
    """The kinds of column that a run fills in."""
    return frozenset({*run.substances, "turnover"})


def audit_quality(
    scenario: ScenarioResult, run: QualityRun, network: Network, pack: Pack
) -> Iterator[AuditEntry]:
    """The tests of a run that gave results. Each affects only the elements that fail it."""
    assert run.solution.flows
    for name in run.substances:
        yield from _settling(scenario, run, name, pack)
        yield from _earlier_days(name, scenario, run, network, pack)
        yield from _check_valves(name, scenario, run, network, pack)
    if (lost := run.solution.flows.undelivered).any():
        note = Text("it is disconnected for part of the water quality run")
        yield _entry(SUPPLIED, scenario.nodes, lost, note, ("quality.*",))


def _entry(
    test: tuple[str, Text],
    table: pd.DataFrame,
    which: np.ndarray,
    note: Text,
    rules: tuple[str, ...],
    worst: int | None = None,
) -> AuditEntry:
    """An entry that withholds the passes of some rows. It names the ``worst``, or the first."""
    ids, named = table.index[which], int(which.argmax()) if worst is None else worst
    element = table["type"].iloc[named], table.index[named]
    entry = AuditEntry(*test, AuditStatus.NOT_COVERED, *element, note=note)
    return entry._replace(rules=rules, elements=frozenset(ids))


def _unsettled(run: QualityRun, name: str) -> Text:
    values = {"quantity": QUANTITIES[name].title, "hours": round(run.duration_s / HOUR, 2)}
    return Text("{quantity} has not settled after {hours:g} h", **values)


def _settling(
    scenario: ScenarioResult, run: QualityRun, name: str, pack: Pack
) -> Iterator[AuditEntry]:
    """The entry names the worst of the nodes where water is used."""
    found, quantity = run.solution.nodes[name], QUANTITIES[name]
    note, rules = _unsettled(run, name), _rules_reading(pack, name, "nodes")
    if (unsettled := ~found.settled & run.in_use).any():
        sign, values = (-1, found.low) if quantity.sides[0] == "min" else (1, found.high)
        worst = int(np.where(unsettled, sign * values, -np.inf).argmax())
        entry = _entry(SETTLED, scenario.nodes, unsettled, note, rules, worst)
        yield entry._replace(found=float(values[worst]), unit=quantity.unit, time_s=run.duration_s)
    else:
        entry = AuditEntry(*SETTLED, AuditStatus.PASS, "network", time_s=run.duration_s)
        yield entry._replace(unit=quantity.unit)


def unsettled_elsewhere(
    scenario: ScenarioResult, run: QualityRun, pack: Pack
) -> Iterator[AuditEntry]:
    """Unused nodes and idle links may never settle. That matters only to the rules about them."""
    for name in run.substances:
        for group, found in (("nodes", run.solution.nodes), ("links", run.solution.links)):
            if (which := ~found[name].settled).any():
                note, rules = _unsettled(run, name), _rules_reading(pack, name, group)
                yield _entry(SETTLED, getattr(scenario, group), which, note, rules)


def _rules_reading(pack: Pack, substance: str, group: str) -> tuple[str, ...]:
    return tuple(
        name
        for name, rule in selection_rules(pack, "water").items()
        if rule.group == group and substance in analyses_of("water", rule)
    )


def _hidden_breaches(
    name: str,
    low: np.ndarray,
    high: np.ndarray,
    scenario: ScenarioResult,
    run: QualityRun,
    network: Network,
    pack: Pack,
) -> Iterator[tuple[str, np.ndarray]]:
    """Each rule, with the nodes in use that would newly break it with these other extremes."""
    nodes, quantity, extremes = scenario.nodes, QUANTITIES[name], {"min": low, "max": high}
    other = nodes.assign(**{f"{name}_{s}_{quantity.ending}": extremes[s] for s in quantity.sides})
    unaudited = replace(scenario, audit=[], inconclusive_reason="")
    before, after = (
        check_selected("water", replace(unaudited, nodes=each), network, pack, computed(run))
        for each in (nodes, other)
    )
    for rule in _rules_reading(pack, name, "nodes"):
        known, found = (
            nodes.index.isin(each.where(rule=rule, status=BREACHES).column("element_id"))
            for each in (before, after)
        )
        if (hidden := found & ~known & run.in_use).any():
            yield rule, hidden


def _earlier_days(
    name: str, scenario: ScenarioResult, run: QualityRun, network: Network, pack: Pack
) -> Iterator[AuditEntry]:
    """The tables have the last day, which may not be the worst day of a weekly pattern."""
    found, tolerance = run.solution.nodes[name], TOLERANCES[name].absolute
    low = np.fmin(found.low, found.earlier_low + tolerance)
    high = np.fmax(found.high, found.earlier_high - tolerance)
    note = Text("the last day meets the limit, but an earlier day does not")
    for rule, hidden in _hidden_breaches(name, low, high, scenario, run, network, pack):
        yield _entry(WORST_DAY, scenario.nodes, hidden, note, (rule,))


def _check_valves(
    name: str, scenario: ScenarioResult, run: QualityRun, network: Network, pack: Pack
) -> Iterator[AuditEntry]:
    """Withhold a pass where the travel time in pipes with check valves would matter."""
    if (true := run.solution.with_plain_pipes.get(name)) is None:
        return
    nodes = scenario.nodes
    found, quantity = run.solution.nodes[name], QUANTITIES[name]
    side = "low" if quantity.sides[0] == "min" else "high"
    asked, given = getattr(true, side), getattr(found, side)
    excess = abs(asked - given) - _HIDDEN_SHARE * asked - 5 * TOLERANCES[name].absolute
    differs = excess > 0
    for _, hidden in _hidden_breaches(name, true.low, true.high, scenario, run, network, pack):
        differs |= hidden
    if (differs := differs & run.in_use).any():
        worst = int(np.where(differs, excess, -np.inf).argmax())
        note = Text(
            "EPANET leaves out the time spent in pipes with check valves: at {element} it gives "
            "{found:.3g} {unit} instead of {asked:.3g} {unit}",
            element=nodes.index[worst],
            found=given[worst],
            asked=asked[worst],
            unit=quantity.unit,
        )
        entry = _entry(
            CHECK_VALVES, nodes, differs, note, _rules_reading(pack, name, "nodes"), worst
        )
        yield entry._replace(asked=asked[worst], found=given[worst], unit=quantity.unit)
