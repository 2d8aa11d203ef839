"""Equal pumps in parallel with their pipework: power, and duty points as a table and a chart."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from dataclasses import dataclass

import numpy as np

from hydrolink.core.calculation import Curve
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.formulas.pumps import Duty, HeadAt, duty_point, power_kw
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.pump_curve import CurvePoint, pump_curve

_POWER = "LG 007 (8.3)"
_COLUMNS = {
    "pumps": Text("Pumps running"),
    "flow_l_s": Text("Flow"),
    "head_m": Text("Total head"),
    "power_kw": Text("Power"),
}


def write_power(sheet: Sheet) -> float:
    """Record the efficiency ``eta``, and return the power ``P`` in kW for ``Q`` and ``H``."""
    sheet.parameter("eta", "pump_station.efficiency_pct", "efficiency_pct")
    name = Text("Power at the design flow")
    return sheet.calculate("P", name, "kW", "g * Q * H / (10 * eta)", clause=_POWER)


def write_pump_power(sheet: Sheet, duties: dict[int, Duty], minimum_kw: float = 0) -> None:
    """Record ``P_p``, the maximum power of one pump with any number of pumps running."""
    powers = [power_kw(*duty, sheet["eta"] / 100) / running for running, duty in duties.items()]
    name, note = Text("Power of each pump"), Text("the maximum at any duty point")
    sheet.step("P_p", name, max([minimum_kw, *powers]), "kW", clause=_POWER, note=note)


@dataclass(frozen=True)
class Pumping:
    """``system(n)`` is the head needed against the total flow in m³/s with n pumps running.

    ``separate`` is true if that curve depends on n, as it does when each pump has its own pipes.
    """

    points: Sequence[CurvePoint]
    system: Callable[[int], HeadAt]
    count: int
    separate: bool

    def duties(self) -> dict[int, Duty]:
        """The duty point for each number of pumps."""
        pump = pump_curve(self.points)
        return {n: duty_point(pump, self.system(n), n) for n in range(1, self.count + 1)}

    def write(self, sheet: Sheet, rule: str) -> dict[int, Duty]:
        """Record the duty points, and check that they lie within the pump's curve."""
        duties, pump = self.duties(), pump_curve(self.points)
        sheet.step("H_0", Text("Shut-off head"), pump.shutoff, "m")
        flow, head = duties[self.count]
        note = Text("where the pump and system curves meet")
        sheet.step("Q_d", Text("Flow at the duty point"), 1000 * flow, "l/s", note=note)
        sheet.step("H_d", Text("Head at the duty point"), head, "m", note=note)
        given = sorted(point.flow_l_s / 1000 for point in self.points)
        minimum, maximum = (given[0], given[-1]) if len(given) > 1 else (0, 0.999 * pump.runout)
        covered = all(d.flow > 0 and minimum <= d.flow / n <= maximum for n, d in duties.items())
        sheet.state(rule, Status.PASS if covered else Status.FAIL)
        rows = [
            (n, 1000 * d.flow, d.head, power_kw(*d, sheet["eta"] / 100)) for n, d in duties.items()
        ]
        sheet.tabulate("duty", Text("Duty points"), _COLUMNS, rows)
        self._draw(sheet, duties)
        return duties

    def _draw(self, sheet: Sheet, duties: dict[int, Duty]) -> None:
        flows, heads = np.transpose(pump_curve(self.points).points())
        curves = []
        for n in duties:
            label = Text("Pumps running: {count}", count=n)
            curves.append(Curve(label, (1000 * n * flows).tolist(), heads.tolist()))
        for n in duties if self.separate else [self.count]:
            top = 1.25 * max(1000 * duties[n].flow, n * sheet["Q"] / self.count)
            span, system = np.linspace(0, top, 31).tolist(), self.system(n)
            label = Text("System curve, pumps running: {count}", count=n)
            curves.append(Curve(label, span, [system(flow / 1000) for flow in span], "pipe"))
        points = [1000 * duty.flow for duty in duties.values()], [d.head for d in duties.values()]
        curves.append(Curve(Text("Duty points"), *points, "points"))
        curves.append(Curve(Text("Design point"), [sheet["Q"]], [sheet["H"]], "points"))
        axes = Text("Flow (l/s)"), Text("Head (m)")
        sheet.chart("duty", Text("Pump and system curves"), axes, curves)
