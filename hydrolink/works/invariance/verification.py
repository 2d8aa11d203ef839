"""Verifying a detention tank in SWMM, over storms on both sides of its critical duration."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

from hydrolink.core.audit import AuditEntry
from hydrolink.core.calculation import Curve
from hydrolink.core.text import Text
from hydrolink.engines.swmm.detention import Site, Tank, detention_model
from hydrolink.engines.swmm.readings import INFLOW, Reading, continuity_entry
from hydrolink.engines.swmm.simulation import Watch, simulate
from hydrolink.works.framework.sheet import Sheet

_MULTIPLES = 0.25, 0.5, 0.7, 1, 1.4, 2
"""The durations of the storms, as multiples of the critical duration."""
_LONGEST_MINUTES = 14_400
_COLUMNS = {
    "duration_h": Text("Duration"),
    "rain_mm": Text("Depth of rain"),
    "before_l_s": Text("Peak before the development"),
    "after_l_s": Text("Peak into the tank"),
    "discharge_l_s": Text("Peak discharge"),
    "stored_m3": Text("Volume stored"),
    "overflow_m3": Text("Overflow volume"),
}


class Trial(NamedTuple):
    """SWMM's results for one storm."""

    duration_h: float
    rain_mm: float
    before_l_s: float
    after_l_s: float
    discharge_l_s: float
    stored_m3: float
    overflow_m3: float


class Verification(NamedTuple):
    """The storms of one run, and its audit."""

    trials: list[Trial]
    audit: list[AuditEntry]

    def highest(self, column: str) -> float:
        """The maximum of a column over the storms."""
        return float(max(getattr(trial, column) for trial in self.trials))


def verify(
    sheet: Sheet, site: Site, tank: Tank, depth_at: Callable[[float], float], critical_h: float
) -> Verification:
    """Run the storms: one of the time of concentration, and others around the critical one."""
    hours = site.concentration_s / 3600, *(critical_h * each for each in _MULTIPLES)
    minutes = sorted({min(max(round(60 * each), 1), _LONGEST_MINUTES) for each in hours})
    storms = {each: depth_at(each / 60) for each in minutes}
    run = sheet.simulate(simulate, detention_model(site, tank, storms), Watch())
    found = run.inventory
    areas, nodes, links = (
        {row["id"]: row for row in rows} for rows in (found.subcatchments, found.nodes, found.links)
    )
    trials = [
        Trial(
            each / 60,
            depth,
            areas[f"before{each}"]["runoff_max_l_s"],
            areas[f"after{each}"]["runoff_max_l_s"],
            links.get(f"outlet{each}", {}).get("flow_max_l_s", 0.0),
            nodes[f"tank{each}"]["depth_max_m"] * tank.area,
            nodes[f"tank{each}"]["flood_volume_m3"],
        )
        for each, depth in storms.items()
    ]
    why = Text("SWMM did not apply the rain that the scenario states")
    depths = ((f"after{each}", depth) for each, depth in storms.items())
    rains = (
        Reading("subcatchment", name, depth, areas[name]["rain_mm"], "mm", depth / 100, why=why)
        for name, depth in depths
    )
    limit = sheet.limits("sewer.continuity").fail_above
    return Verification(trials, [continuity_entry(run, limit), *INFLOW.entries(rains)])


def write_verification(sheet: Sheet, verification: Verification, allowed_l_s: float) -> None:
    """Record and check the results of the storms."""
    sheet.add_audit(verification.audit)
    sheet.tabulate("storms", Text("Storms simulated in SWMM"), _COLUMNS, verification.trials)
    note = Text("the worst of the storms simulated in SWMM")
    before, discharge, overflow = (
        sheet.step(symbol, _COLUMNS[column], verification.highest(column), unit, note=note)
        for symbol, column, unit in (
            ("Q_0", "before_l_s", "l/s"),
            ("Q_sim", "discharge_l_s", "l/s"),
            ("W_sf", "overflow_m3", "m³"),
        )
    )
    # SWMM's unit conversion factors have only four or five digits.
    sheet.check("invariance.discharge", round(discharge, 3), maximum=allowed_l_s)
    sheet.check("invariance.peak", discharge, maximum=before)
    sheet.check("invariance.overflow", overflow)
    hours = [trial.duration_h for trial in verification.trials]
    lines = [
        Curve(_COLUMNS[key], hours, [getattr(trial, key) for trial in verification.trials])
        for key in ("after_l_s", "before_l_s", "discharge_l_s")
    ]
    title = Text("Peak flows before and after the development")
    sheet.chart("peaks", title, (Text("Duration (h)"), Text("Flow (l/s)")), lines)
