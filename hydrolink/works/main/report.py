"""A main's checks along its route, its air valves and drains, and its longitudinal profile."""

from __future__ import annotations

import numpy as np

from hydrolink.core.calculation import Curve
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.formulas import profiles
from hydrolink.formulas.valves import air_valve_orifice
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.main.lines import Line
from hydrolink.works.shared.route import Route, widest_at_stations

_MAX_UNNAMED_STATIONS = 25


def check_line(sheet: Sheet, route: Route, crown: np.ndarray, line: Line, vented: bool) -> None:
    """Check a piezometric line at the station where it is lowest relative to the crown."""
    clearance = line.full_pipe_heads - crown
    worst = int(clearance.argmin())
    where = Text("at {station}", station=route.label(worst))
    sheet.check("main.above_pipe", clearance[worst], part=line.key, note=where)
    if vented:
        note = Text("air enters, so it runs part-full instead")
        sheet.state("main.suction", Status.NOT_APPLICABLE, note, part=line.key)
    else:
        sheet.check("main.suction", max(0, -clearance[worst]), part=line.key)


def check_cover(sheet: Sheet, route: Route) -> None:
    """Check the minimum cover. A cover that is too small fails even if others are unknown."""
    cover = np.where(route.assumed, np.inf, route.ground - route.crown)
    worst = int(cover.argmin())
    if not route.assumed.all():
        where = Text("at {station}", station=route.label(worst))
        sheet.check("main.cover", cover[worst], note=where)
    if route.assumed.any():
        note = Text("needs cover_m, or axis_m from end to end")
        sheet.check("main.cover", None, part="" if route.assumed.all() else "ends", note=note)


def tabulate_stretches(sheet: Sheet, lines: list[Line], vented: bool) -> None:
    """List where the pipe is above a line, if anywhere."""
    rows = [(line.label, a, b, b - a) for line in lines for a, b in line.stretches]
    columns = {
        "line": Text("Line"),
        "from_m": Text("From"),
        "to_m": Text("To"),
        "length_m": Text("Length"),
    }
    if rows and vented:
        sheet.tabulate("part_full", Text("Stretches that run part-full"), columns, rows)
    elif rows:
        sheet.tabulate("suction", Text("Stretches in suction"), columns, rows)


def place_valves(sheet: Sheet, route: Route, highest: np.ndarray) -> list[Curve]:
    """List air valves at the summits and drains at the low points, and return their marks.

    A free vent is a standpipe, so its height depends on the highest of all the lines.
    """
    speed = sheet.parameter("V_f", "main.filling_velocity_m_s", "filling_velocity_m_s")
    free = sheet.parameter("h_free", "main.free_vent_head_m")
    tops, dips = profiles.summits(route.crown), profiles.summits(-route.crown)
    over_ground = (highest - route.ground)[tops]
    types = [Text("free vent") if h <= free else Text("under pressure") for h in over_ground]
    orifices = air_valve_orifice(widest_at_stations(route.diameters_mm)[tops], speed)
    columns = _places(route, tops) | {
        "head_m": (Text("Highest head over the ground"), over_ground),
        "valve": (Text("Type"), types),
        "orifice_mm": (Text("Orifice, D·√(V/195)"), orifices),
    }
    sheet.tabulate_columns("air_valves", Text("Air valves"), columns)
    sheet.tabulate_columns("drains", Text("Drains"), _places(route, dips))
    return [
        Curve(label, route.distance[at].tolist(), route.axis[at].tolist(), "points")
        for label, at in ((Text("Air valves"), tops), (Text("Drains"), dips))
    ]


def draw(sheet: Sheet, route: Route, lines: list[Line], static: Line, marks: list[Curve]) -> None:
    """Record the profile as a table and as a chart."""
    columns = _places(route, list(range(len(route.names)))) | {
        "ground_m": (Text("Ground"), route.ground),
        "cover_m": (Text("Cover"), route.ground - route.crown),
        **{"_".join(filter(None, ("head", e.key, "m"))): (e.label, e.heads) for e in lines},
        "static_m": (static.label, static.heads),
    }
    title = Text("Longitudinal profile")
    sheet.tabulate_columns("profile", title, columns)
    x = route.distance.tolist()
    curves = [
        Curve(Text("Ground"), x, route.ground.tolist(), "ground"),
        Curve(Text("Pipe axis"), x, route.axis.tolist(), "pipe"),
        *(Curve(line.label, *_with_bends(route, line), "water") for line in lines),
        Curve(static.label, *_with_bends(route, static), "limit"),
        *marks,
    ]
    few = len(x) <= _MAX_UNNAMED_STATIONS
    shown = [n for n, name in enumerate(route.names) if name or few or n in (0, len(x) - 1)]
    stations = [(x[n], route.names[n] or str(n + 1)) for n in shown]
    axes = Text("Chainage (m)"), Text("Elevation (m)")
    sheet.chart("profile", title, axes, curves, stations)


def _places(route: Route, at: list[int]) -> dict[str, tuple[Text, object]]:
    return {
        "station": (Text("Station"), [route.names[n] or str(n + 1) for n in at]),
        "distance_m": (Text("Distance"), route.distance[at]),
        "axis_m": (Text("Pipe axis"), route.axis[at]),
    }


def _with_bends(route: Route, line: Line) -> tuple[list[float], list[float]]:
    """A line with the points between stations at which it meets the crown."""
    ends = np.array([end for _, end in line.stretches if end not in route.distance])
    before = np.searchsorted(route.distance, ends)
    levels = np.interp(ends, route.distance, route.crown)
    x, y = np.insert(route.distance, before, ends), np.insert(line.heads, before, levels)
    return x.tolist(), y.tolist()
