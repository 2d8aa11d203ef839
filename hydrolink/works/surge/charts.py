"""The envelope along a main, and the traces of its transient in time."""

from __future__ import annotations

from typing import Any

import numpy as np

from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.text import Text
from hydrolink.engines.transient.devices import Vessel
from hydrolink.engines.transient.solver import thinned
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge.limits import Envelope
from hydrolink.works.surge.main import Main
from hydrolink.works.surge.trials import Trial

_TRACE_SLICES = 400


def draw(sheet: Sheet, main: Main, trial: Trial, by_formula: Envelope) -> None:
    """Add the charts, and the envelope's table at the profile's points."""
    sheet.charts.append(_envelope(sheet, main, trial.envelope))
    _tabulate(sheet, main, trial.envelope, by_formula)
    transient, time = trial.transient, Text("Time (s)")
    heads = [
        trace(Text("at {distance:.0f} m", distance=distance), transient.times, column)
        for distance, column in zip(trial.case.watched, transient.heads.T, strict=True)
    ]
    sheet.chart("heads", Text("Head over time"), (time, Text("Head (m)")), heads)
    pockets = []
    for device, volumes in zip(trial.case.devices, transient.volumes, strict=True):
        valve = Text("Air valve at {distance:.0f} m", distance=device.at)
        label = Text("Air vessel") if isinstance(device, Vessel) else valve
        pockets.append(trace(label, transient.times, volumes))
    if pockets:
        sheet.chart("air", Text("Air volume over time"), (time, Text("Volume (m³)")), pockets)


def _envelope(sheet: Sheet, main: Main, envelope: Envelope) -> Chart:
    points = envelope.points
    heads = main.steady_head(points.distance), envelope.high, envelope.low
    ceiling = np.fmin(main.static_head + points.rise, points.level + points.rating)
    vapour = points.level + sheet.pack.value("surge.vapour_pressure_m")
    stations = [(point.distance, point.name) for point in main.profile]
    return envelope_chart(points.distance.tolist(), points.level, heads, vapour, ceiling, stations)


def envelope_chart(
    x: list[float],
    level: np.ndarray,
    heads: tuple[np.ndarray, np.ndarray, np.ndarray],
    vapour: np.ndarray,
    ceiling: np.ndarray,
    stations: list[tuple[float, str]],
) -> Chart:
    """A profile with the steady, maximum and minimum ``heads``, and their limits."""
    steady, high, low = heads
    curves = [
        Curve(Text("Pipe"), x, level.tolist(), "pipe"),
        Curve(Text("Steady head"), x, steady.tolist(), "water"),
        Curve(Text("Maximum head"), x, high.tolist()),
        Curve(Text("Minimum head"), x, low.tolist()),
        Curve(Text("Vapour pressure"), x, vapour.tolist(), "limit"),
    ]
    if not np.isnan(ceiling).any():
        curves.append(Curve(Text("Maximum allowed head"), x, ceiling.tolist(), "limit"))
    axes = Text("Distance (m)"), Text("Level (m)")
    return Chart("envelope", Text("Envelope of heads"), *axes, curves, stations)


def _tabulate(sheet: Sheet, main: Main, simulated: Envelope, by_formula: Envelope) -> None:
    distances, levels = main.axis
    high, low, formula_high, formula_low = (
        np.interp(distances, envelope.points.distance, heads)
        for envelope in (simulated, by_formula)
        for heads in (envelope.high, envelope.low)
    )
    columns: dict[str, tuple[Text, Any]] = {
        "point": (Text("Point"), [point.name for point in main.profile]),
        "distance_m": (Text("Distance"), distances.astype(float)),
        "axis_m": (Text("Pipe"), levels),
        "head_steady_m": (Text("Steady head"), main.steady_head(distances)),
        "head_max_m": (Text("Maximum head"), high),
        "head_min_m": (Text("Minimum head"), low),
        "formula_max_m": (Text("Maximum by formula, unprotected"), formula_high),
        "formula_min_m": (Text("Minimum by formula, unprotected"), formula_low),
    }
    sheet.tabulate_columns("envelope", Text("Envelope of heads"), columns)


def trace(label: Text, times: np.ndarray, values: np.ndarray) -> Curve:
    """A long trace is thinned to the extremes of each slice, so that it loses no peak."""
    times, kept = thinned(times, values[:, np.newaxis], _TRACE_SLICES)
    return Curve(label, times.tolist(), kept[:, 0].tolist())
