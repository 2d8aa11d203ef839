"""The population of a zone in a given year, with the calculation steps."""

from __future__ import annotations

from hydrolink.core.calculation import Calculation
from hydrolink.core.text import Text
from hydrolink.formulas.population import compound_growth, logistic_fit
from hydrolink.study.population import Census, Population


def record_population(
    calc: Calculation, population: Population | None, year: int | None, at_nodes: float
) -> None:
    """Record a zone's inhabitants as the step ``P``: its own, or the sum over its nodes."""
    if population is not None:
        project(population, year, calc)
    elif at_nodes > 0:
        note = Text("sum over the nodes")
        calc.given("P", Text("Population served"), at_nodes, "", "result", note=note)


def project(population: Population, year: int | None, calc: Calculation) -> float:
    """The inhabitants in a year, recorded as the step ``P``."""
    name = Text("Population served")
    if population.censuses is None and population.growth_pct is None:
        return calc.given("P", name, population.inhabitants or 0)
    if year is None:
        cause = "a projected population needs the year to project it to"
        raise population.error(cause, "Add 'year' under 'defaults', or to each scenario.")
    calc.given("y", Text("Design year"), year)
    if population.censuses is not None:
        return _logistic(population, sorted(population.censuses, key=lambda c: c.year), year, calc)
    start = calc.given("P_0", Text("Population in the base year"), population.inhabitants or 0)
    since = calc.given("y_0", Text("Base year"), population.year or year)
    rate = calc.given("r", Text("Annual growth"), population.growth_pct or 0, "%")
    grown = compound_growth(start, rate / 100, year - since)
    return calc.step("P", name, grown, "", "P_0 * (1 + r / 100)**(y - y_0)", clause="Locone §2.2")


def _logistic(
    population: Population, censuses: list[Census], year: int, calc: Calculation
) -> float:
    counts = [
        calc.given(f"P_{n}", Text("Census of {year}", year=str(census.year)), census.inhabitants)
        for n, census in enumerate(censuses)
    ]
    try:
        curve = logistic_fit(*counts)
    except ValueError as error:
        hint = "Use compound growth, or give the population."
        raise population.error(f"no logistic curve fits: {error}", hint, "censuses") from None
    if counts[0] * counts[2] >= counts[1] ** 2:
        calc.notes.append(Text("The censuses break the condition P₀·P₂ < P₁² of the logistic fit."))
    clause = "Locone §2.3"
    first = calc.given("y_0", Text("Base year"), censuses[0].year)
    span = calc.given("Delta_y", Text("Years between censuses"), censuses[1].year - first)
    formula = "-ln(P_0 * (P_2 - P_1) / (P_2 * (P_1 - P_0)))"
    calc.step("b", Text("Logistic rate"), curve.b, "", formula, clause=clause)
    formula = "P_0 * P_1 * (1 - exp(-b)) / (P_0 - P_1 * exp(-b))"
    calc.step("C", Text("Limit population"), curve.ceiling, "", formula, clause=clause)
    calc.step("A", Text("Logistic constant"), curve.a, "", "C / P_0 - 1", clause=clause)
    if (projected := curve.at((year - first) / span)) <= 0:
        cause = f"the logistic curve gives no population in {year}"
        raise population.error(cause, "Check the year.")
    formula = "C / (1 + A * exp(-b * (y - y_0) / Delta_y))"
    return calc.step("P", Text("Population served"), projected, "", formula, clause=clause)
