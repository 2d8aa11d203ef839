"""Which of a pack's selection rules the search can design for, and the bounds that they give it."""

from __future__ import annotations

from collections.abc import Iterable, Mapping

import numpy as np

from hydrolink.core.expressions import evaluate, is_linear, parse, symbols
from hydrolink.core.results import Network, ScenarioResult
from hydrolink.rules import bounds
from hydrolink.rules.columns import COLUMNS, analyses_of
from hydrolink.rules.elements import Elements
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack, Rule
from hydrolink.rules.selected import selection_rules

MIN_COLUMNS = ("pressure_min_m", "pressure_connected_min_m", "head_min_m")
MAX_COLUMNS = ("pressure_max_m", "head_max_m")
VELOCITY = "velocity_max_m_s"
_DIAMETER = "diameter_mm"
_PIPE_COLUMNS = (_DIAMETER, "material", "roughness_mm", "hazen_williams_c", "manning_n")


def binding_rules(scenario: ScenarioResult, pack: Pack) -> dict[str, Rule]:
    """The selection rules that can fail in a scenario, and not only warn.

    A rule on water quality counts only if the scenario has those results.
    """
    judge = Judge(pack, scenario.name, scenario.case)
    rules = selection_rules(pack, "water")
    simulated = {*scenario.nodes, *scenario.links}
    return {
        name: rule
        for name, rule in rules.items()
        if bounds.binds(judge, name)
        if not analyses_of("water", rule)
        or simulated.issuperset(_design_dependent(rule, rule.columns))
    }


def bounded_column(rule: Rule) -> str | None:
    """The one column that a rule is a bound on, if the search can keep that column within bounds.

    The value must be linear in it, and nothing else in the rule may change with the design.
    """
    dependent = _design_dependent(rule, rule.columns)
    fixed = [*rule.selection.conditions, *symbols(rule.offset or "0")]
    if len(dependent) != 1 or _design_dependent(rule, fixed):
        return None
    (column,) = dependent
    bounded = column in (*MIN_COLUMNS, *MAX_COLUMNS, VELOCITY) and is_linear(
        parse(rule.value), column
    )
    return column if bounded else None


def is_on_diameter(rule: Rule) -> bool:
    """Whether a pipe's diameter alone decides the rule."""
    used = [*rule.columns, *rule.selection.conditions]
    return set(_design_dependent(rule, used)) == {_DIAMETER}


def _design_dependent(rule: Rule, columns: Iterable[str]) -> list[str]:
    known = COLUMNS["water"][rule.group]
    return [name for name in columns if known[name].same_results or name in _PIPE_COLUMNS]


def allowed_range(rule: Rule, column: str, elements: Elements) -> tuple[np.ndarray, np.ndarray]:
    """Each element's lowest and highest value of the bounded column that does not fail the rule."""
    table = elements.table(rule.columns)
    values = {name: table[name].astype(float) for name in rule.columns}
    at_zero, at_one = (evaluate(parse(rule.value), values | {column: x}) for x in (0.0, 1.0))
    offset, limits = evaluate(parse(rule.offset or "0"), values), rule.limits
    with np.errstate(all="ignore"):
        ends = [
            (limit + offset - at_zero) / (at_one - at_zero)
            for limit in (limits.fail_below, limits.fail_above)
        ]
    low, high = np.minimum(*ends), np.maximum(*ends)
    chosen = elements.chosen_by(rule).to_numpy() & (at_one != at_zero) & ~np.isnan(low)
    return np.where(chosen, low, -np.inf), np.where(chosen, high, np.inf)


def failing_diameters(
    scenarios: Iterable[ScenarioResult], network: Network, pack: Pack, diameters: Iterable[float]
) -> Mapping[float, set[str]]:
    """For each diameter, the links that would fail a rule for having it."""
    failing: dict[float, set[str]] = {diameter: set() for diameter in diameters}
    for scenario in scenarios:
        links = Elements("water", "links", scenario, network)
        for rule in filter(is_on_diameter, binding_rules(scenario, pack).values()):
            given = links.table(["original_id", *rule.columns, *rule.selection.conditions])
            for diameter, names in failing.items():
                table = given.assign(**{_DIAMETER: diameter})
                values = {name: table[name].astype(float) for name in rule.columns}
                value, offset = (
                    evaluate(parse(f), values) for f in (rule.value, rule.offset or "0")
                )
                value = np.round(value - offset, 6)
                fails = (value < rule.limits.fail_below) | (value > rule.limits.fail_above)
                names.update(table.index[rule.selection.covers(table) & fails])
    return failing


def only_checked(scenarios: Iterable[ScenarioResult], network: Network, pack: Pack) -> list[str]:
    """The rules that a design must meet, but that the search cannot design for."""
    names: dict[str, None] = {}
    for scenario in scenarios:
        for name, rule in binding_rules(scenario, pack).items():
            if column := bounded_column(rule):
                elements = Elements("water", rule.group, scenario, network)
                low, high = (np.isfinite(e).any() for e in allowed_range(rule, column, elements))
                # The search has no upper limit on a minimum pressure, or lower one on a maximum.
                designed = not ((high and column in MIN_COLUMNS) or (low and column in MAX_COLUMNS))
            else:
                designed = is_on_diameter(rule)
            if not designed:
                names[name] = None
    return list(names)
