"""Industrial discharges hour by hour, from permits and a meter. Baciacavallo §2.1."""

from __future__ import annotations

from collections import defaultdict
from datetime import date

import numpy as np

from hydrolink.core.calculation import Calculation, Chart, Curve
from hydrolink.core.text import Text
from hydrolink.formulas.foul_flow import hourly_coefficients, industrial_flow
from hydrolink.rules.pack import Pack
from hydrolink.sewer.model.foul_flows import coefficient
from hydrolink.sewer.schema.loads import INDUSTRY, Industry

_CLAUSE = "Baciacavallo §2.1"
_USUAL_START_HOUR = 8
_FIRM_COLUMNS = {
    "id": Text("Firm"),
    "node": Text("Node"),
    "volume_m3_year": Text("Permitted volume"),
    "working_days": Text("Working days per year"),
    "working_h": Text("Working hours per day"),
    "mean_l_s": Text("Mean flow in working hours"),
    "peak_l_s": Text("Peak flow"),
}


def industrial_flows(industry: Industry, pack: Pack) -> tuple[Calculation, list[np.ndarray]]:
    """The calculation, and each firm's 24 hourly flows in l/s on a working day."""
    calc = Calculation(Text("Industrial discharges"), "zone", INDUSTRY)
    days = coefficient(calc, "N_d", "working_days", industry, pack)
    hours = coefficient(calc, "N_h", "working_hours", industry, pack)
    margin = coefficient(calc, "m", "margin_pct", industry, pack)
    shape = np.array(industry.coefficients or _metered(industry) or [1.0] * 24)
    rows, flows = [], []
    for firm in industry.firms:
        own = firm.working_days or days, firm.working_hours or hours
        mean = 1000 * industrial_flow(firm.volume_m3_year, *own, margin / 100)
        flows.append(mean * _working_day(shape, round(own[1])))
        rows.append((firm.id, firm.node, firm.volume_m3_year, *own, mean, float(flows[-1].max())))
    total = np.sum(flows, axis=0)
    note = Text("over the 24 hours of a working day")
    calc.step("Q_n", Text("Mean foul flow"), total.mean(), "l/s", clause=_CLAUSE, note=note)
    peak, note = sum(row[-1] for row in rows), Text("sum of the firms' peaks")
    calc.step("Q_p", Text("Peak foul flow"), peak, "l/s", clause=_CLAUSE, note=note)
    calc.tabulate("firms", Text("Firms"), _FIRM_COLUMNS, rows)
    columns = {"start_h": Text("Hour"), "n": Text("Hourly coefficient"), "flow_l_s": Text("Flow")}
    hourly = zip(range(24), (shape / shape.mean()).tolist(), total.tolist(), strict=True)
    calc.tabulate("hours", Text("Working day"), columns, hourly)
    bars = Curve(Text("Flow"), [hour + 0.5 for hour in range(24)], total.tolist(), "bars")
    axes = Text("Time (h)"), Text("Flow (l/s)")
    calc.charts.append(Chart("working_day", Text("Working day"), *axes, [bars]))
    if not industry.given("meter", "coefficients"):
        calc.notes.append(
            Text("With no meter readings, discharges are even through working hours.")
        )
    return calc, flows


def _metered(industry: Industry) -> list[float] | None:
    if industry.meter is None:
        return None
    volumes: dict[tuple[date, int], float] = defaultdict(float)
    for reading in industry.meter:
        volumes[reading.time.date(), reading.time.hour] += reading.volume_m3
    in_order = [volumes[hour] for hour in sorted(volumes)]
    if len(in_order) > 24 and in_order == sorted(in_order) and in_order[0] < in_order[-1]:
        cause = "the meter's volumes never fall, as if they were its running total"
        raise industry.error(cause, "Give the volume of each interval.", "meter")
    try:
        return hourly_coefficients([hour for _, hour in volumes], list(volumes.values()))
    except ValueError as error:
        hint = "Give whole days of hourly readings, with 0 for idle hours."
        raise industry.error(f"the meter gives no typical day: {error}", hint, "meter") from None


def _working_day(shape: np.ndarray, hours: int) -> np.ndarray:
    """The coefficients of the consecutive ``hours`` with the most flow, scaled to a mean of 1."""
    first = np.arange(24) < hours
    shifts = (np.roll(first, _USUAL_START_HOUR + later) for later in range(24))
    worked = shape * max(shifts, key=lambda shift: round(float(shape @ shift), 9))
    return np.asarray(worked * hours / worked.sum())
