"""The model's pumps as links of a transient: their curves, and how they run down or start."""

from __future__ import annotations

import math
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.analyses.surge.events import Event
from hydrolink.analyses.surge.keys import NetworkSurgeKeys, SurgePumps
from hydrolink.analyses.surge.steady import NO_FLOW, Steady
from hydrolink.core.errors import InputError
from hydrolink.core.results import Assumption
from hydrolink.core.text import Text
from hydrolink.core.units import GRAVITY
from hydrolink.engines.epanet.codes import State
from hydrolink.engines.transient.network import Link
from hydrolink.formulas.pumps import PumpCurve, power_kw
from hydrolink.formulas.surge import estimated_inertia, run_down_time
from hydrolink.rules.pack import Pack

_CURVE_POINTS = 41
_APART_M = 1e-4


class PumpLinks(NamedTuple):
    """The pumps that can pass water. ``estimated`` indexes those whose inertia is estimated."""

    links: list[Link]
    estimated: list[int]
    assumptions: list[Assumption]


def rotors(keys: NetworkSurgeKeys, links: pd.DataFrame) -> dict[str, SurgePumps]:
    """What the study says of each pump. A later entry replaces an earlier one."""
    pumps = links[links["type"] == "pump"]
    return {n: each for each in keys.pumps for n in each.links.pick(pumps, "pump", each.place())}


def pump_links(steady: Steady, event: Event, known: dict[str, SurgePumps], pack: Pack) -> PumpLinks:
    """Every pump that runs or starts, even if it cannot lift."""
    found, point = PumpLinks([], [], []), steady.point
    runs = steady.open | (point.now.state == State.CANNOT_LIFT)
    for pump in np.flatnonzero(steady.is_pump & steady.joined).tolist():
        name, flow, lift = point.links["id"][pump], steady.flow[pump], -steady.fall[pump]
        starts = pump in event.start
        if not (starts or (runs[pump] and (pump in point.curves or flow > NO_FLOW))):
            continue
        if pump not in point.curves:
            shape = Text("a parabola through its duty point, with 4/3 of that head at no flow")
            found.assumptions.append(
                Assumption(Text("Curve of a pump that has none among the model's curves"), shape)
            )
        speed = point.setting[pump] or 1.0
        curve = _curve(steady, pump, speed)
        link = Link(steady.start[pump], steady.end[pump], flow, curve=curve)
        if starts:
            link = link._replace(law=[(0, 0), (event.starting_time or 0, 1)])
        elif pump in event.trip:
            keys = known.get(name)
            time = _run_down(name, (flow, lift, speed), keys, pack, found.assumptions)
            if time and (keys is None or keys.inertia_kg_m2 is None):
                found.estimated.append(len(found.links))
            link = link._replace(run_down=time, shutoff_torque=pack.value("surge.shutoff_torque"))
        found.links.append(link)
    return found


def _curve(steady: Steady, pump: int, speed: float) -> list[tuple[float, float]]:
    """The model's curve at the pump's speed, as points, one of which is the steady duty."""
    point, flow, lift = steady.point, steady.flow[pump], -steady.fall[pump]
    try:
        if pump in point.curves:
            curve = PumpCurve([(q * speed, head * speed**2) for q, head in point.curves[pump]])
        elif lift > 0 and flow > NO_FLOW:
            curve = PumpCurve([(flow, lift)])
        elif lift > 0 and pump in point.powers:
            curve = PumpCurve([(point.powers[pump] / (GRAVITY * lift), lift)])
        else:
            raise ValueError("it has no duty point to draw one through")
    except ValueError as error:
        cause = f"pump {point.links['id'][pump]} has no curve for a surge: {error}"
        raise InputError(cause, "Give it a head curve in the model.") from None
    flows = np.linspace(0, curve.runout, _CURVE_POINTS)[1:].tolist()
    points = [(each, curve.head(each)) for each in flows]
    if flow <= 0:
        return [(0, curve.shutoff), *points]
    points = [(q, head) for q, head in points if (q - flow) * (lift - head) > 0]
    points = [(q, head) for q, head in points if abs(head - lift) > _APART_M]
    return sorted([(0, max(curve.shutoff, lift + _APART_M)), (flow, lift), *points])


def _run_down(
    name: str,
    duty: tuple[float, float, float],
    keys: SurgePumps | None,
    pack: Pack,
    assumptions: list[Assumption],
) -> float:
    """The time in which its steady torque would stop a pump of this flow, lift and speed."""
    flow, lift, speed = duty
    inertia = keys.inertia_kg_m2 if keys else None
    if flow <= NO_FLOW or lift <= 0 or inertia == 0:
        return 0.0

    def given(key: str, unit: str) -> float:
        if not (value := getattr(keys, key, None)):
            value = pack.value(f"surge.pump_{key}")
            title = pack.parameters[f"surge.pump_{key}"].name
            assumptions.append(Assumption(title, value, unit, "hydrolink"))
        return float(value)

    rpm, efficiency = given("speed_rpm", "rpm"), given("efficiency_pct", "%") / 100
    if inertia is None:
        inertia = estimated_inertia(power_kw(flow, lift, efficiency) / speed**3, rpm)
        inertia = round(inertia, 1 - math.floor(math.log10(inertia)))
        title = Text("Inertia of pump {pump}, estimated from its power", pump=name)
        assumptions.append(Assumption(title, inertia, "kg·m²", "Thorley"))
    return run_down_time(inertia, rpm * speed, efficiency, flow, lift)
