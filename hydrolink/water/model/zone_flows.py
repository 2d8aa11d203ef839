"""The design flows of one demand zone, with the calculation steps."""

from __future__ import annotations

from hydrolink.core.calculation import Calculation
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, unit_of
from hydrolink.formulas import demand
from hydrolink.rules.pack import Pack
from hydrolink.rules.remarks import far_from_reference
from hydrolink.study.projection import record_population
from hydrolink.water.schema.demand import Zone

CASE_FLOWS = {"mean": "Q_a", "peak_day": "Q_g", "peak_hour": "Q_h", "night": "Q_n"}
"""The symbol of each case's flow, in l/s."""

_NIGHT_SHARE = 0.3
_BY_POPULATION = {
    "hour_peak": (demand.hour_peak, "5 / (P / 1000)**(1 / 6)"),
    "night_factor": (demand.night_factor, "0.2 * (P / 1000)**(1 / 6)"),
}

EQUIVALENT_POPULATION = Text("Equivalent population")


def zone_flows(
    name: str, zone: Zone, pack: Pack, year: int | None, population: float, existing_l_s: float
) -> Calculation:
    """A zone's mean, peak and night flows.

    ``population`` and ``existing_l_s`` are the sums over its nodes, used where it gives no size.
    """
    calc = Calculation(Text("Water demand"), "zone", name)
    flows = _ZoneFlows(calc, zone, pack)
    record_population(calc, zone.population, year, population)
    sized = bool(calc.steps)
    if zone.mean_flow_l_s is not None:
        calc.given("Q", Text("Measured mean flow"), zone.mean_flow_l_s, "l/s")
    elif sized:
        flows.flow_from_population(year)
    elif existing_l_s > 0 and not zone.given("allowance_l_inh_day", "losses_pct"):
        calc.given("Q", Text("Mean demand in the model"), existing_l_s, "l/s", "result")
    else:
        raise zone.error(f"the zone {name} has no size", "Give its population or mean_flow_l_s.")
    if not sized:
        flows.equivalent_population()
    if calc["P"] <= 0:
        raise zone.error(f"the zone {name} has no inhabitants", "Correct it.", "population")
    flows.peaks()
    if zone.pattern:
        columns = {"time_h": Text("Time"), "multiplier": Text("Multiplier")}
        calc.tabulate("pattern", Text("Daily pattern"), columns, enumerate(zone.pattern))
    return calc


class _ZoneFlows:
    def __init__(self, calc: Calculation, zone: Zone, pack: Pack) -> None:
        self.calc, self.zone, self.pack = calc, zone, pack

    def coefficient(self, symbol: str, key: str) -> float | None:
        """The zone's own value, else the pack's; None where the pack names a method instead."""
        parameter, unit = self.pack.parameters[f"water.{key}"], unit_of(key).symbol
        if (own := getattr(self.zone, key)) is not None:
            self._remark(key, own)
            return self.calc.given(symbol, parameter.name, own, unit)
        value, clause = self.pack.value(f"water.{key}"), parameter.clause
        if isinstance(value, str):
            return None
        if not isinstance(value, list):
            return self.calc.given(symbol, parameter.name, value, unit, "default", clause=clause)
        above, found = self._row(value)
        note = Text("class above {population:,.0f} inhabitants", population=above)
        return self.calc.given(
            symbol, parameter.name, found, unit, "table", clause=clause, note=note
        )

    def _row(self, rows: list[list[float]]) -> list[float]:
        """The zone's row of a table of [population above which it applies, value]."""
        known = any(step.symbol == "P" for step in self.calc.steps)
        return max(row for row in rows if row[0] < (self.calc["P"] if known else 1))

    def _remark(self, key: str, typed: float) -> None:
        """Add a note if the study's value is far from the pack's value for this zone."""
        value, steps = self.pack.value(f"water.{key}"), {s.symbol: s.value for s in self.calc.steps}
        if isinstance(value, list):
            value = self._row(value)[1] if "P" in steps else 0
        elif value == "share_of_peak":
            value = _NIGHT_SHARE * steps["C_h"]
        elif isinstance(value, str):
            value = _BY_POPULATION[key][0](steps["P"]) if key in _BY_POPULATION else 0
        name = self.pack.parameters[f"water.{key}"].name
        self.calc.notes += far_from_reference(name, typed, value)

    def flow_from_population(self, year: int | None) -> None:
        calc = self.calc
        net = 1000 * demand.mean_flow(calc["P"], self._allowance(year))
        formula = "P * d / 86400"
        calc.step("Q_0", Text("Net mean flow"), net, "l/s", formula, clause="LG 007 (6.1)")
        gross = net * (1 + (self.coefficient("p", "losses_pct") or 0) / 100)
        calc.step("Q", Text("Mean flow with losses"), gross, "l/s", "Q_0 * (1 + p / 100)")

    def _allowance(self, year: int | None) -> float:
        calc, law, unit = self.calc, self.zone.allowance_l_inh_day, "l/(inh·d)"
        name = self.pack.parameters["water.allowance_l_inh_day"].name
        if law is None:
            return self.coefficient("d", "allowance_l_inh_day") or 0
        if not law.exponent and not law.growth_pct:
            self._remark("allowance_l_inh_day", law.base)
            return calc.given("d", name, law.base, unit)
        if law.growth_pct and year is None:
            raise law.error(
                "a growing allowance needs a design year", "Add 'year' under 'defaults'."
            )
        calc.given("d_0", Text("Base allowance"), law.base, unit)
        calc.given("a", Text("Exponent of the population"), law.exponent)
        calc.given("r_d", Text("Annual growth"), law.growth_pct, "%")
        years = calc.given(
            "t", Text("Years of growth"), year - law.year if year and law.year else 0
        )
        value = demand.allowance(law.base, calc["P"], law.exponent, law.growth_pct / 100, years)
        if value <= 0:
            raise law.error(f"the allowance falls to zero by {year}", "Check its growth.")
        formula = "d_0 * P**a * (1 + r_d / 100 * t)"
        return calc.step("d", name, value, unit, formula, clause="Acquedotti §2.1")

    def equivalent_population(self) -> None:
        """Record the population that the flow implies, since the peak coefficients depend on it."""
        allowance = self.coefficient("d", "allowance_l_inh_day") or 0
        losses = self.coefficient("p", "losses_pct") or 0
        value = self.calc["Q"] * DAY / (allowance * (1 + losses / 100))
        formula = "Q * 86400 / (d * (1 + p / 100))"
        self.calc.step("P", EQUIVALENT_POPULATION, value, "", formula)

    def peaks(self) -> None:
        calc = self.calc
        name, formula = Text("Mean flow supplied"), "Q"
        if self.zone.share_pct != 100:
            calc.given("s", Text("Share supplied by this network"), self.zone.share_pct, "%")
            formula = "Q * s / 100"
        mean = calc.step("Q_a", name, calc["Q"] * self.zone.share_pct / 100, "l/s", formula)
        day = self.coefficient("C_g", "day_peak") or 1
        hour = self.coefficient("C_h", "hour_peak") or self._by_population("C_h", "hour_peak")
        if (night := self.coefficient("C_n", "night_factor")) is None:
            night = self._night(hour)
        if hour < day:
            calc.notes.append(Text("The peak-hour coefficient is below the peak-day coefficient."))
        for symbol, title, factor, coefficient, clause in (
            ("Q_g", Text("Peak-day flow"), day, "C_g", "LG 007 (6.2)"),
            ("Q_h", Text("Peak-hour flow"), hour, "C_h", "LG 007 (6.3)"),
            ("Q_n", Text("Night flow"), night, "C_n", "LG 007 (6.4)"),
        ):
            calc.step(symbol, title, mean * factor, "l/s", f"Q_a * {coefficient}", clause=clause)

    def _night(self, hour: float) -> float:
        parameter = self.pack.parameters["water.night_factor"]
        if parameter.value != "share_of_peak":
            return self._by_population("C_n", "night_factor")
        value, formula = _NIGHT_SHARE * hour, f"{_NIGHT_SHARE} * C_h"
        return self.calc.step("C_n", parameter.name, value, "", formula, clause=parameter.clause)

    def _by_population(self, symbol: str, key: str) -> float:
        parameter, population = self.pack.parameters[f"water.{key}"], self.calc["P"]
        if parameter.value != "by_population":
            cause = f"water.{key} has no method {parameter.value!r}"
            raise self.zone.error(cause, "Give a number, or by_population.")
        function, formula = _BY_POPULATION[key]
        minimum, maximum = demand.PEAK_FORMULA_RANGE
        note = Text("The hourly coefficients are meant for 1,000 to 1,000,000 inhabitants.")
        if not minimum <= population <= maximum and note not in self.calc.notes:
            self.calc.notes.append(note)
        value = function(population)
        return self.calc.step(symbol, parameter.name, value, "", formula, clause=parameter.clause)
