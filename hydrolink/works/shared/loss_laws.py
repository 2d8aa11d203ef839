"""The steps and the range of validity of each loss formula."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrolink.core.text import Text
from hydrolink.formulas import friction
from hydrolink.formulas.friction import Values
from hydrolink.formulas.pipe_laws import Law, LawName
from hydrolink.readers.schema import Section
from hydrolink.works.framework.sheet import Sheet

_PRACTICAL = "Adduttore, practical formulas"


class LossFormula(NamedTuple):
    """A formula's name, its coefficient's key, symbol and name, its β, and where it holds."""

    title: Text
    key: str
    symbol: str
    name: Text
    beta: str = ""
    clause: str = _PRACTICAL
    max_mm: float = float("inf")


LAWS: dict[LawName, LossFormula] = {
    "colebrook": LossFormula(Text("Colebrook-White"), "roughness_mm", "epsilon", Text("Roughness")),
    "darcy": LossFormula(
        Text("Darcy"),
        *("darcy_ageing", "f", Text("Darcy's factor for age")),
        beta="f * (0.00164 + 0.042 / D)",
        max_mm=500,
    ),
    "bazin": LossFormula(
        Text("Bazin"),
        *("bazin", "gamma", Text("Bazin's index")),
        beta="0.000857 * (1 + 2 * gamma / sqrt(D / 1000))**2",
        max_mm=500,
    ),
    "kutter": LossFormula(
        Text("Kutter"),
        *("kutter", "m", Text("Kutter's index")),
        beta="0.000648 * (1 + 2 * m / sqrt(D / 1000))**2",
        max_mm=500,
    ),
    "strickler": LossFormula(
        Text("Gauckler-Strickler"),
        *("strickler", "k_s", Text("Strickler coefficient")),
        beta="10.3 / (k_s**2 * (D / 1000)**(1 / 3))",
        clause="LG 007 (6.14)",
    ),
    "hazen_williams": LossFormula(
        Text("Hazen-Williams"),
        *("hazen_williams_c", "C", Text("Hazen-Williams coefficient")),
        max_mm=1800,
    ),
}

_PLAUSIBLE: dict[LawName, tuple[float, float, str]] = {
    "colebrook": (0.001, 100, "Give ε in mm, or 0 for a smooth pipe."),
    "darcy": (0.5, 10, "Give the factor on a new pipe's β."),
    "bazin": (0, 3, "Give γ in m^½."),
    "kutter": (0, 3, "Give m in m^½."),
    "strickler": (10, 200, "Give K, which is 1 over Manning's n."),
    "hazen_williams": (10, 200, "Give C."),
}

REGIMES = {
    "laminar": Text("laminar"),
    "smooth": Text("turbulent, smooth wall"),
    "transitional": Text("turbulent, transitional"),
    "rough": Text("fully turbulent"),
}


def write_gradient(sheet: Sheet, law: Law) -> float:
    """Write the steps from ``Q``, ``D``, ``V``, ``Re`` and the coefficient to ``J``, in m/km."""
    diameter, written = sheet["D"] / 1000, LAWS[law.name]
    if law.name == "colebrook":
        write_friction_factor(sheet, law.coefficient / diameter)
        formula, clause = "10**6 * lambda_ * V**2 / (2 * g * D)", "LG 007 (6.7)"
    elif written.beta:
        beta = law.beta(diameter)
        name = Text("Resistance coefficient")
        sheet.step("beta", name, beta, "s²/m", written.beta, clause=written.clause)
        formula, clause = "1000 * beta * (Q / 1000)**2 / (D / 1000)**5", "LG 007 (6.13)"
    else:
        formula, clause = "10675 * (Q / (1000 * C))**1.852 / (D / 1000)**4.8704", written.clause
    gradient = 1000 * law.gradient(sheet["Q"] / 1000, diameter)
    return sheet.step("J", Text("Hydraulic gradient"), gradient, "m/km", formula, clause=clause)


def outside_range(law: Law, diameter_mm: float, regime: str | None) -> Text | None:
    """Why a formula is outside its range, or None. An unknown regime is not a reason."""
    written = LAWS[law.name]
    if law.name == "colebrook" and 1000 * law.coefficient > diameter_mm / 20:
        return Text("valid up to a relative roughness of 0.05")
    if diameter_mm > written.max_mm:
        return Text("valid up to DN {size:g}", size=written.max_mm)
    if written.beta and regime not in ("rough", None):
        return Text("valid in fully turbulent flow")
    if law.name == "hazen_williams" and regime == "laminar":
        return Text("valid in turbulent flow")
    return None


def write_friction_factor(sheet: Sheet, relative_roughness: float) -> None:
    """Write ``lambda_``, after ``Re``, ``epsilon`` and ``D``."""
    formula = "1 / sqrt(lambda_) == -2 * log10(2.51 / (Re * sqrt(lambda_)) + epsilon / (3.71 * D))"
    clause = "LG 007 (6.9)"
    if sheet["Re"] <= friction.LAMINAR_LIMIT:
        formula, clause = "64 / Re", "LG 007 (6.10)"
    factor = friction.friction_factor(sheet["Re"], relative_roughness)
    sheet.step("lambda_", Text("Friction factor"), factor, "", formula, clause=clause)


def refuse_unlikely(section: Section, name: LawName, *keys: str) -> None:
    """Refuse a coefficient that is in another unit, or meant for another formula."""
    minimum, maximum, hint = _PLAUSIBLE[name]
    for key in keys:
        if (value := getattr(section, key)) and not minimum <= value <= maximum:
            cause = f"{key} is {value:g}, and {LAWS[name].title} takes {minimum:g} to {maximum:g}"
            raise section.error(cause, hint, key)


def refuse_too_rough(roughness: Values, diameter: Values) -> None:
    """Raise ``ValueError`` if ε is over D/10, which is far past Colebrook's range.

    At much higher values λ falls again, so a diameter in the wrong unit could pass.

    >>> refuse_too_rough(0.5, 0.25)
    Traceback (most recent call last):
    ValueError: its roughness is over a tenth of its diameter
    """
    if np.any(roughness > diameter / 10):
        raise ValueError("its roughness is over a tenth of its diameter")
