"""The surge of an unprotected main by Joukowsky or Michaud, as LG 007 §8.3 sets it out."""

from __future__ import annotations

from dataclasses import replace

import numpy as np

from hydrolink.core.text import Text
from hydrolink.formulas.surge import joukowsky, michaud
from hydrolink.rules.judge import Judge
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge.limits import Envelope, check_envelope, points_of
from hydrolink.works.surge.main import Main


def estimate(sheet: Sheet, main: Main, stopping_time: float, judged: bool) -> Envelope:
    """Record the surge, and spread it along the main on either side of the static head.

    Michaud's surge falls to zero at the fixed level, and is never more than Joukowsky's.
    """
    sudden = max(joukowsky(reach.wave_speed, main.flow / reach.area) for reach in main.reaches)
    slow = michaud(main.length, sheet["V"], max(stopping_time, 1e-9))
    if stopping_time > sheet["T"]:
        name, formula = Text("Surge of a slow stop, by Michaud"), "2 * L * V / (g * T_c)"
        surge = sheet.step("Delta_H", name, slow, "m", formula, clause="LG 007 (8.14)")
    else:
        name, uniform = Text("Surge of a sudden stop, by Joukowsky"), sheet.find("V").formula
        formula, note = ("a * V / g", "") if uniform else ("", "max(a·V/g)")
        surge = sheet.step("Delta_H", name, sudden, "m", formula, clause="LG 007 (8.13)", note=note)
    points = points_of(main, sheet.pack, np.linspace(0, main.length, 101))
    _record_limit(sheet, main, points.level, points.allowed)
    spread = np.minimum(surge, slow * main.inertia_share(points.distance))
    low = main.static_head - spread - main.source.level_range
    envelope = Envelope(points, main.static_head + spread, low)
    if judged:
        _judge(sheet, main, envelope)
    return envelope


def _record_limit(sheet: Sheet, main: Main, levels: np.ndarray, allowed: np.ndarray) -> None:
    end, symbol = (0, "H_d") if main.pumped else (-1, "H_u")
    sheet.given("z", Text("Level of the pipe at the event"), levels[end], "m", main.source.origin)
    sheet.calculate("p_s", Text("Static pressure at the event"), "bar", f"g * ({symbol} - z) / 100")
    if not np.isnan(allowed[end]):
        clause = sheet.pack.parameters["surge.allowed_bar"].clause
        name = Text("Surge allowed at the event")
        sheet.step("Delta_H_lim", name, allowed[end], "m", clause=clause)


def _judge(sheet: Sheet, main: Main, envelope: Envelope) -> None:
    """The simulation decides the verdict, so a limit that is exceeded by formula only warns."""
    rules = {
        name: rule.model_copy(update={"severity": "warn"})
        for name, rule in sheet.pack.rules.items()
        if name.startswith("surge.")
    }
    own, pack = sheet.judge, replace(sheet.pack, rules=rules)
    judge = Judge(pack, own.scenario, own.case, own.inconclusive_reason, own.audit)
    check_envelope(judge, sheet.element("formula"), main, envelope, envelope.points.reach >= 0)
    own.findings += judge.findings
