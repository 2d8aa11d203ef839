"""The steps, tables and findings of a sewer's layout."""

from __future__ import annotations

import math
from collections.abc import Collection, Mapping, Sequence

import pandas as pd

from hydrolink.analyses.sewer_sizing.layout import Laid, Reach
from hydrolink.analyses.sewer_sizing.needs import Needs
from hydrolink.core.calculation import Calculation
from hydrolink.core.errors import listing
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.core.units import unit_of
from hydrolink.rules.judge import Judge
from hydrolink.rules.prices import BILL, BILL_COLUMNS, INDICATIVE, Offer, bill, write_bill

_PARAMETERS = {
    "t_e": "sizing.entry_minutes",
    "phi_1": "sizing.paved_runoff",
    "phi_2": "sizing.pervious_runoff",
    "i_c": "sizing.cleansing_slope_pct",
}
_FLOWS = {
    "link_id": Text("Conduit"),
    "scenario": Text("Scenario"),
    "runoff_area_ha": Text("Contributing area"),
    "concentration_minutes": Text("Time of concentration"),
    "intensity_mm_h": Text("Intensity"),
    "foul_l_s": Text("Foul flow"),
    "rational_l_s": Text("Foul and rational flow"),
    "flow_l_s": Text("Design flow"),
}
_LAYOUT = {
    "link_id": Text("Conduit"),
    "diameter_mm": Text("Diameter"),
    "slope_pct": Text("Slope"),
    "invert_from_m": Text("Invert upstream"),
    "invert_to_m": Text("Invert downstream"),
    "drop_m": Text("Drop at its start"),
    "filling_pct": Text("Filling, uniform flow"),
    "velocity_m_s": Text("Velocity, uniform flow"),
}


TABLE = TableSpec("sizing", Text("Chosen diameters"))


def report_layout(
    result: StudyResult,
    has_indicative_prices: bool,
    reaches: Sequence[Reach],
    laid: Mapping[str, Laid],
    needs: Needs,
    offers: Mapping[float, Offer],
    flushed: Collection[str],
    rounds: int,
) -> None:
    """Add the calculation, the tables ``sizing`` and ``quantities``, and the layout's findings."""
    calc = Calculation(Text("Sizing of the sewer"), "sizing")
    for symbol, key in _PARAMETERS.items():
        found, value = result.pack.parameters[key], result.pack.value(key)
        calc.given(symbol, found.name, value, unit_of(key).symbol, "default", clause=found.clause)
    calc.step("N", Text("Layouts verified in SWMM"), rounds)
    flows = [_flow_row(name, one, needs) for name, one in laid.items()]
    layout = [_layout_row(name, one) for name, one in laid.items()]
    calc.tabulate("flows", Text("Maximum flows"), _FLOWS, flows)
    calc.tabulate("layout", Text("Designed conduits"), _LAYOUT, layout)
    quantities = [
        (offers[laid[reach.id].diameter_mm], reach.length) for reach in reaches if reach.is_unsized
    ]
    write_bill(calc, quantities)
    calc.notes.append(Text("Rational method: Q = i·Σ(φ·A), with i for the time of concentration."))
    calc.notes.append(
        Text(
            "The design flow is SWMM's where that is higher, and the rational method did not "
            "apply or gave too little. The bill leaves out manholes and the depth of the trench."
        )
    )
    notes = [INDICATIVE] if has_indicative_prices else []
    if flushed:
        names = listing(name for name in laid if name in flushed)
        notes.append(
            Text(
                "Self-cleansing cannot be reached, so these conduits need flushing: {names}.",
                names=names,
            )
        )
    calc.notes += notes
    result.warnings += notes
    result.calculations.append(calc)
    table = pd.DataFrame(layout, columns=list(_LAYOUT))
    table = table.merge(pd.DataFrame(flows, columns=list(_FLOWS))).set_index("link_id")
    result.add_table(TABLE, table.assign(flushed=table.index.isin(flushed)))
    result.add_table(BILL, pd.DataFrame(bill(quantities), columns=list(BILL_COLUMNS)))
    judge = Judge(result.pack)
    for reach in reaches:
        _check(judge, reach, laid[reach.id])
    result.records += judge.findings


def _flow_row(name: str, one: Laid, needs: Needs) -> tuple[object, ...]:
    scenario, flow = max(needs.flows[name].items(), key=lambda item: item[1](one.minutes))
    rain = flow.rain(one.minutes)
    storm = (flow.area / 1e4, one.minutes, rain) if rain else (math.nan,) * 3
    by_hand = 1000 * flow.foul, 1000 * flow.by_hand(one.minutes)
    if name in needs.by_swmm:
        by_hand = math.nan, math.nan
    return name, scenario, *storm, *by_hand, 1000 * one.flow


def _layout_row(name: str, one: Laid) -> tuple[object, ...]:
    levels = one.top, one.bottom, round(one.drop, 2)
    return name, one.diameter_mm, 100 * one.slope, *levels, 100 * one.filling, one.velocity


def _check(judge: Judge, reach: Reach, one: Laid) -> None:
    """An outfall with no ground level has no cover or depth to judge."""
    ends = reach.start.ground - one.top, reach.end.ground - one.bottom
    depths = [depth for depth in ends if math.isfinite(depth)]
    judge.check("sizing.sewer_cover", "conduit", reach.id, min(depths) - one.inner_diameter)
    judge.check("sizing.sewer_depth", "conduit", reach.id, max(depths))
    judge.check("sizing.sewer_slope", "conduit", reach.id, 100 * one.slope)
