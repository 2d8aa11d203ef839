"""The dry-weather flows of one catchment, with the calculation steps."""

from __future__ import annotations

from statistics import fmean

from hydrolink.core.calculation import Calculation, Origin
from hydrolink.core.errors import suggest
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, unit_of
from hydrolink.formulas import foul_flow
from hydrolink.formulas.demand import PEAK_FORMULA_RANGE
from hydrolink.readers.schema import Section
from hydrolink.rules.pack import Pack
from hydrolink.rules.remarks import far_from_reference
from hydrolink.sewer.schema.loads import PEAK_METHODS, Catchment
from hydrolink.study.projection import record_population

_FAR = 1.5
"""A coefficient in the study gets a note if it differs from the pack's by more than this factor."""


def coefficient(calc: Calculation, symbol: str, key: str, section: Section, pack: Pack) -> float:
    """Record and return a section's own value for a key, or else the pack's."""
    parameter, unit = pack.parameters[f"sewer.{key}"], unit_of(key).symbol
    if (own := getattr(section, key, None)) is not None:
        return calc.given(symbol, parameter.name, own, unit)
    value = pack.value(f"sewer.{key}")
    return calc.given(symbol, parameter.name, value, unit, "default", clause=parameter.clause)


def catchment_flows(
    name: str, catchment: Catchment, pack: Pack, year: int | None, sums: dict[str, float]
) -> Calculation:
    """A catchment's mean foul flow ``Q_n``, peak ``Q_p`` and infiltration ``Q_i``, in l/s.

    ``sums`` are the ``population``, ``existing`` flow and sewer ``length`` over its nodes.
    """
    calc = Calculation(Text("Foul flow"), "zone", name)
    record_population(calc, catchment.population, year, sums["population"])
    _mean(calc, catchment, pack, sums["existing"])
    if calc["P"] <= 0:
        raise catchment.error(f"the catchment {name} has no inhabitants", "Correct it.")
    peak = _peak(calc, catchment, pack) * calc["Q_n"]
    _remark_on_typed(calc, catchment, pack)
    calc.step("Q_p", Text("Peak foul flow"), peak, "l/s", "Q_n * C_p", clause="LG 007 (7.2)")
    _infiltration(calc, catchment, sums["length"])
    return calc


def _mean(calc: Calculation, catchment: Catchment, pack: Pack, existing_l_s: float) -> None:
    has_population, name = bool(calc.steps), Text("Mean foul flow")
    allowance = coefficient(calc, "d", "allowance_l_inh_day", catchment, pack)
    returned = coefficient(calc, "c", "return_coefficient", catchment, pack)
    if catchment.mean_flow_l_s is not None:
        calc.given("Q_n", name, catchment.mean_flow_l_s, "l/s")
    elif has_population:
        flow = 1000 * foul_flow.mean_foul_flow(calc["P"], allowance, returned)
        calc.step("Q_n", name, flow, "l/s", "P * d * c / 86400", clause="LG 007 (7.1)")
    elif catchment.measured:
        flow = fmean(each.flow_l_s for each in catchment.measured)
        calc.given("Q_n", name, flow, "l/s", "table", note=Text("mean of the measurements"))
    elif existing_l_s > 0:
        calc.given("Q_n", name, existing_l_s, "l/s", "result", note=Text("sum over the nodes"))
    else:
        cause = f"the catchment {calc.element_id} has no size"
        raise catchment.error(cause, "Give its population or mean_flow_l_s.")
    if not has_population:
        people = calc["Q_n"] * DAY / (allowance * returned)
        calc.step("P", Text("Equivalent population"), people, "", "Q_n * 86400 / (d * c)")


def _peak(calc: Calculation, catchment: Catchment, pack: Pack, named: str | None = None) -> float:
    parameter = pack.parameters["sewer.peak"]
    name = parameter.name
    method = catchment.peak.method if catchment.peak else named or parameter.value
    if catchment.measured:
        flows = [each.flow_l_s for each in catchment.measured]
        maximum = calc.given("Q_max", Text("Maximum measured flow"), max(flows), "l/s", "table")
        mean = calc.given("Q_med", Text("Measured mean flow"), fmean(flows), "l/s", "table")
        return calc.step("C_p", name, maximum / mean, "", "Q_max / Q_med", clause="LG 007 §7")
    if catchment.peak and catchment.peak.coefficient:
        return calc.given("C_p", name, catchment.peak.coefficient)
    if isinstance(method, float):
        return calc.given("C_p", name, method, "", "default", clause=parameter.clause)
    if method == "observed":
        return coefficient(calc, "C_p", "observed_peak", catchment, pack)
    if method not in PEAK_METHODS:
        cause = f"sewer.peak has no method {method!r}"
        raise catchment.error(cause, suggest(str(method), PEAK_METHODS))
    smallest, largest = PEAK_FORMULA_RANGE
    if not smallest <= calc["P"] <= largest:
        calc.notes.append(Text("The peak formulas are meant for 1,000 to 1,000,000 inhabitants."))
    if method == "wpcf":
        peak = max(foul_flow.wpcf_peak(calc["P"]), 1)
        return calc.step("C_p", name, peak, "", "max(20 * P**-0.2, 1)", clause="LG 007 §7")
    peak = max(foul_flow.foul_peak(calc["P"], calc["d"]), 1)
    formula = "max((150 * 5 / (P / 1000)**(1 / 6) + d - 150) / d, 1)"
    return calc.step("C_p", name, peak, "", formula, clause="LG 007 (7.3)")


def _remark_on_typed(calc: Calculation, catchment: Catchment, pack: Pack) -> None:
    """Add a note for each of the study's coefficients that is far from the pack's."""
    keys = {"d": "allowance_l_inh_day", "c": "return_coefficient"}
    usual = {
        symbol: pack.value(f"sewer.{key}") for symbol, key in keys.items() if catchment.given(key)
    }
    own = catchment.peak and catchment.peak.coefficient
    method = pack.parameters["sewer.peak"].value
    if not catchment.measured and (own or (not catchment.peak and isinstance(method, float))):
        by_rule = Calculation(calc.title, calc.kind, steps=list(calc.steps[:-1]))
        named = "by_population" if not own else None
        usual["C_p"] = _peak(by_rule, catchment.model_copy(update={"peak": None}), pack, named)
    for symbol, value in usual.items():
        calc.notes += far_from_reference(calc.find(symbol).name, calc[symbol], value, _FAR)


def _infiltration(calc: Calculation, catchment: Catchment, length_m: float) -> None:
    name = Text("Infiltration")
    if catchment.infiltration_l_s_km is not None:
        rate = calc.given(
            "q_i", Text("Infiltration rate"), catchment.infiltration_l_s_km, "l/(s·km)"
        )
        length = calc.given("L", Text("Length of sewer"), length_m / 1000, "km", "result")
        calc.step("Q_i", name, rate * length, "l/s", "q_i * L")
    elif catchment.infiltration_pct is not None:
        share = calc.given("p_i", Text("Infiltration rate"), catchment.infiltration_pct, "%")
        calc.step("Q_i", name, calc["Q_n"] * share / 100, "l/s", "Q_n * p_i / 100")
    else:
        origin: Origin = "default" if catchment.infiltration_l_s is None else "typed"
        calc.given("Q_i", name, catchment.infiltration_l_s or 0, "l/s", origin)
