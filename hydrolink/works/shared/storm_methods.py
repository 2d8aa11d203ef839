"""The rational method and the *metodo dell'invaso*, step by step."""

from __future__ import annotations

from hydrolink.core.calculation import Calculation
from hydrolink.core.text import Text
from hydrolink.formulas.rainfall import RainLaw
from hydrolink.formulas.runoff import L_S_PER_MM_H_HA, reservoir_factor, reservoir_flow
from hydrolink.works.shared.rain import exponent_symbol, exponents


def write_rational(calc: Calculation, rain: RainLaw) -> float:
    """The peak flow in l/s, from the steps ``S_r``, ``t_c`` in minutes, and those of the rain."""
    hours = calc["t_c"] / 60
    formula = f"a * (t_c / 60)**({exponent_symbol(rain, hours)} - 1)"
    intensity = calc.step("i", Text("Intensity"), rain.depth(hours) / hours, "mm/h", formula)
    flow = L_S_PER_MM_H_HA * calc["S_r"] * intensity
    return calc.step("Q_r", Text("Flow by the rational method"), flow, "l/s", "S_r * i / 0.36")


def write_reservoir(calc: Calculation, rain: RainLaw) -> float:
    """The peak flow in l/s, from ``S``, ``phi``, the storage ``w`` in m³/ha, and the rain's steps.

    A curve that is steeper under an hour is the lower of its two laws, so the lower flow applies.
    """
    depth, net = calc["w"] / 10, calc["phi"] * rain.a
    flows = {key: reservoir_flow(net, n, depth) for key, n in exponents(rain).items()}
    symbol = (min if rain.n_under_hour >= rain.n else max)(flows, key=flows.__getitem__)
    n = calc[symbol]
    note = Text("linear reservoir, filled by its worst storm")
    calc.step("D", Text("Factor of the storage method"), reservoir_factor(n), note=note)
    unit_flow = L_S_PER_MM_H_HA * flows[symbol]
    formula = f"D * (phi * a)**(1 / {symbol}) * (w / 10)**(1 - 1 / {symbol}) / 0.36"
    calc.step("u", Text("Flow per hectare"), unit_flow, "l/(s·ha)", formula)
    return calc.step(
        "Q_i", Text("Flow by the storage method"), unit_flow * calc["S"], "l/s", "u * S"
    )
