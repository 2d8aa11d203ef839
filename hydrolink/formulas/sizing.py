"""The hand methods of sizing: sharing a head among reaches, and the economic diameter.

Flows are in m³/s, diameters and lengths in m, and money in euros.
"""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.formulas.friction import Values

MARZOLO_EXPONENT = 1 / 3
MANUAL_EXPONENT = 1 / 3.165
DIAMETER_EXPONENT = 5.33

SPECIFIC_WEIGHT = 9.8
"""kN/m³, as the PVC manual takes it."""


def economic_losses(
    head: float,
    lengths: Sequence[float],
    flows: Sequence[float],
    exponent: float = MARZOLO_EXPONENT,
) -> list[float]:
    """The loss of each reach in series that uses a head most cheaply: yᵢ = Y·Lᵢ·Qᵢᵖ / ΣLⱼ·Qⱼᵖ.

    p is 1/3 in Marzolo's criterion (Locone §10.1), and 1/3.165 in Acquedotti §2.3.1.

    >>> [round(loss, 6) for loss in economic_losses(9, [1000, 1000], [0.8, 0.1])]
    [6.0, 3.0]
    """
    weights = [length * flow**exponent for length, flow in zip(lengths, flows, strict=True)]
    return [head * weight / sum(weights) for weight in weights]


def manual_gradient(flow: Values, diameter: Values, beta: float) -> Values:
    """Loss per length, m/m, in fully rough flow: i = β·Q²/D^5.33. Acquedotti §2.2.1.1.

    >>> round(manual_gradient(0.4, 0.4, 0.002), 3)
    0.042
    """
    return beta * flow**2 / diameter**DIAMETER_EXPONENT


def manual_diameter(flow: float, gradient: float, beta: float) -> float:
    """The diameter that has a gradient: D = (β·Q²/i)^(1/5.33). Acquedotti §2.3.1.

    >>> round(manual_diameter(0.4, 0.0423, 0.002), 3)
    0.4
    """
    return float((beta * flow**2 / gradient) ** (1 / DIAMETER_EXPONENT))


def pipe_price(diameter: Values, k: float, alpha: float, accessories: float = 1.0) -> Values:
    """The price of a metre of pipe, laid: c = β·k·D^α, where β allows for its accessories.

    Acquedotti §2.2.1.1.

    >>> round(130 * pipe_price(0.4, 310, 1.4, 1.8) + 2580 * pipe_price(0.5, 310, 1.4, 1.8))
    565634
    """
    return accessories * k * diameter**alpha


def pumping_energy_kwh(flow: Values, head: Values, hours: float, efficiency: float) -> Values:
    """kWh to pump a flow against a head for some hours: E = 9.8·Q·H·n/η. Acquedotti §2.2.1.1.

    >>> round(pumping_energy_kwh(0.1, 50, 10, 0.7))
    700
    """
    return SPECIFIC_WEIGHT * flow * head * hours / efficiency


def economic_diameter(
    flow: float,
    hours: float,
    energy_price: float,
    efficiency: float,
    beta: float,
    yearly_price: float,
    alpha: float,
) -> float:
    """The diameter of minimum yearly cost of pipe and energy; a metre costs P·D^α per year.

    D = (9.8·n·β·c·Q³·5.33 / (η·α·P))^(1/(5.33 + α)), for n hours a year at c €/kWh, with the loss
    of :func:`manual_gradient`. Acquedotti §2.2.1.1.

    >>> round(1000 * economic_diameter(0.4, 9 * 365, 0.026, 0.7, 0.002, 0.08 * 1.8 * 310, 1.4), 1)
    524.8
    """
    energy = energy_price * pumping_energy_kwh(flow, beta * flow**2, hours, efficiency)
    ratio = DIAMETER_EXPONENT * energy / (alpha * yearly_price)
    return float(ratio ** (1 / (DIAMETER_EXPONENT + alpha)))
