"""Whether SWMM's pumps keep to their curves, and their wells to their size."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.text import Text
from hydrolink.core.units import FOOT
from hydrolink.engines.swmm.evidence import Duty
from hydrolink.engines.swmm.readings import Reading, Test
from hydrolink.sewer.audit.own import OwnInputs
from hydrolink.sewer.audit.run import LEVEL_TOLERANCE_M, NOTABLE, Run
from hydrolink.sewer.schema.scenario import STEADY_CASES

_UNCOVERED = AuditStatus.NOT_COVERED
PUMP_CURVE = Test("pump_curve", Text("Each pump operates on its curve"))
RUNS_DRY = replace(PUMP_CURVE, breach=_UNCOVERED, rules=("sewer.pump_starts",))
"""A real pump would stop and start, which the model does not show."""
WELL_AREA = Test(
    "well_area", Text("Each wet well has its own area"), _UNCOVERED, ("sewer.pump_starts",)
)

_OFF_CURVE, _OFF_CURVE_TIME = 0.1, 0.1
"""A pump may be this far from its curve's maximum flow, for this share of its running time."""
_MIN_READINGS = 3
_DEFAULT_AREA_M2 = 12.566 * FOOT**2
"""SWMM's MIN_SURFAREA where the model gives none."""
_MAX_MANHOLE_M2 = 15
"""Many models in metres keep the default for feet, 12.566."""
MANHOLE_AREA = Test("manhole_area", Text("Manholes have a realistic area"), AuditStatus.NOT_COVERED)


def audit_pumps(run: Run) -> list[AuditEntry]:
    """The tests of pumps, and of the areas of wet wells and manholes."""
    manholes = MANHOLE_AREA.entries(_widened_manholes(run))
    return _pumps(run) + WELL_AREA.entries(_widened_wells(run)) + manholes


def _pumps(run: Run) -> list[AuditEntry]:
    ideal: list[AuditEntry] = []
    readings: list[Reading] = []
    starved: list[Reading] = []
    for name, duties in run.solution.evidence.duties.items():
        pump = run.links[name]
        if name in run.own.pump_curves:
            for reading in off_curve(run.own, name, duties):
                is_short = reading.found < reading.asked
                reach = frozenset([name]) if is_short else run.around([pump["from_node"]])
                is_dry = is_short and reading.excess > 1
                (starved if is_dry else readings).append(reading._replace(elements=reach))
        elif name not in run.intent.closed:
            note = Text("the pump {pump} has no curve, so SWMM lifts whatever arrives", pump=name)
            reading = Reading("pump", name, math.nan, pump["flow_max_l_s"], "l/s", 1)
            mains = [main for main, pumps in run.mains.items() if name in pumps]
            reach = frozenset([name, pump["from_node"], *mains])
            ideal.append(PUMP_CURVE.entry(reading._replace(elements=reach), _UNCOVERED, note))
    uncovered = ideal + RUNS_DRY.entries(starved)
    return uncovered + [e for e in PUMP_CURVE.entries(readings) if e.withholds or not uncovered]


def off_curve(own: OwnInputs, pump: str, duties: list[Duty]) -> list[Reading]:
    """SWMM keeps the last flow of a curve at any head beyond it, and lets a pump run dry."""
    if not duties or pump not in own.pump_curves:
        return []
    units, (kind, curve) = own.units, own.pump_curves[pump]
    times, flows, speeds, heads, depths, volumes = np.array(duties).T
    x, y = curve.x * (units.volume if kind == "PUMP1" else units.length), curve.y * units.flow
    if not x.size:
        return []
    by_head = kind in ("PUMP3", "PUMP5")
    by_type: dict[str, np.ndarray] = {"PUMP1": volumes, "PUMP3": heads, "PUMP5": heads / speeds**2}
    at: np.ndarray = by_type.get(kind, np.asarray(depths))
    slack = LEVEL_TOLERANCE_M + 0.02 * np.abs(at)
    if kind in ("PUMP1", "PUMP2"):
        near = [
            y[np.searchsorted(x, at + d, "right").clip(max=len(x) - 1)] for d in (-slack, slack)
        ]
    else:
        if by_head and len(x) > 1 and y[-2] > y[-1] > 0:  # Its last stretch runs on to no flow.
            x, y = np.append(x, x[-1] + y[-1] * (x[-1] - x[-2]) / (y[-2] - y[-1])), np.append(y, 0)
        near = [np.interp(at + d, x, y) for d in (-slack, slack)]
    asked = np.clip(flows, *(np.sort(np.maximum(near, 0), axis=0) * speeds))
    order = np.argsort(np.abs(flows - asked))[::-1]
    worst = order[min(max(int(_OFF_CURVE_TIME * len(order)), _MIN_READINGS - 1), len(order) - 1)]
    starved = flows[worst] < asked[worst]
    why = (
        Text("the pump empties its well and runs dry")
        if starved
        else Text("the pump gives more than its curve allows at this head")
    )
    tolerance = (
        _OFF_CURVE * max(float(y.max()), 1e-3) * (1 if len(order) >= _MIN_READINGS else math.inf)
    )
    figures = asked[worst], flows[worst], "l/s", tolerance, times[worst], 0
    return [Reading("pump", pump, *figures, why=why)]


def _minimum_area_m2(run: Run) -> float:
    given = float(run.own.file.keyword("MIN_SURFAREA", "0")) * run.own.units.length**2
    return given or _DEFAULT_AREA_M2


def _widened_manholes(run: Run) -> Iterator[Reading]:
    """A large MIN_SURFAREA turns every manhole into a tank, which flattens a peak."""
    varies = run.solution.facts["dynamic_wave"] and run.intent.case not in STEADY_CASES
    if varies and (minimum := _minimum_area_m2(run)) > _MAX_MANHOLE_M2:
        why = Text("the model's minimum surface area stores water that no manhole could hold")
        yield Reading("network", "*", _MAX_MANHOLE_M2, minimum, "m²", 1e-9, None, 1, why=why)


def _widened_wells(run: Run) -> Iterator[Reading]:
    """Dynamic wave gives every node at least MIN_SURFAREA, so a smaller well cycles too slowly."""
    minimum = _minimum_area_m2(run)
    why = Text("SWMM widens the wet well to the model's minimum surface area")
    for name, volume in run.solution.evidence.fullest_m3.items():
        depth = min(run.nodes[name]["head_max_m"], run.nodes[name]["ground_m"])
        depth -= run.nodes[name]["invert_m"]
        if run.solution.facts["dynamic_wave"] and depth > LEVEL_TOLERANCE_M:
            area, pumps = volume / depth, frozenset(link["id"] for link, *_ in run.ends[name])
            figures = area, max(area, minimum), "m²", NOTABLE * minimum, None, 1
            yield Reading("storage", name, *figures, pumps, why)
