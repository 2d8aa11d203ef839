"""Drawing a ``Chart``."""

from __future__ import annotations

import itertools
import textwrap
from collections.abc import Sequence
from typing import Any

from matplotlib.axes import Axes
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch

from hydrolink.core.calculation import Chart, Curve
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.figures.curves import bar_edges
from hydrolink.outputs.figures.drawing import sheet
from hydrolink.outputs.figures.drawing.stations import StationTable

Style = dict[str, Any]

_HEIGHT, _PROFILE_HEIGHT, _BARS_HEIGHT = 2.3, 1.8, 0.8
_LEFT, _BOTTOM = 0.75, 0.45
_DENSE = 500

# Curves of one role differ in dash or mark as well as in colour, for print in black and white.
_DASHES = ("-", (0, (5, 2)), (0, (6, 1.5, 1.2, 1.5)), (0, (1.2, 1.4)), (0, (9, 2)))
_MARKS = "os^Dv"
_ROLES = {
    "line": (1.3, ("#14507d", "#d97a1c", "#2e7d4f", "#7b3fa0", "#17939c", "#8a6d3b")),
    "water": (1.3, ("#1f6fb2", "#17939c", "#14345a", "#6a5acd")),
    "ground": (1.0, ("#8a6d3b",)),
    "pipe": (1.2, (sheet.INK,)),
    "limit": (0.9, ("#c62828", "#7b3fa0", sheet.MUTED)),
    "points": (0.0, (sheet.INK, "#c62828", "#2e7d4f", "#d97a1c")),
    "bars": (0.0, ("#7fa8c9", "#e3b27c")),
}


def draw_chart(chart: Chart, wording: Wording, title: str = "") -> Figure:
    """Draw a chart. A profile has a table of distances and levels under it."""
    pairs = zip(chart.curves, _styles(chart.curves), strict=True)
    curves = [(curve, style) for curve, style in pairs if len(curve.x)]
    # Bars beside lines are another quantity, as rain is beside flow: they get their own panel.
    bars = [each for each in curves if each[0].role == "bars"]
    above = bars if len(bars) < len(curves) else []
    main = [each for each in curves if not (above and each[0].role == "bars")]
    table = StationTable(chart, wording) if chart.stations else None
    left, bottom = (table.LEFT, table.height) if table else (_LEFT, _BOTTOM)
    plot_height = _PROFILE_HEIGHT if table else _HEIGHT
    with sheet.styled():
        legend = [(_handle(curve, style), wording(curve.label)) for curve, style in main]
        height = bottom + plot_height + (_BARS_HEIGHT + sheet.MARGIN if above else 0)
        figure = sheet.new_figure(height, title, legend)
        axes = sheet.add_axes(figure, left, bottom, plot_height)
        _plot(axes, main, wording(chart.y_label), wording)
        sheet.label_axis(axes.xaxis, wording(chart.x_label), wording.language)
        if above:
            panel = sheet.add_axes(figure, left, height - _BARS_HEIGHT, _BARS_HEIGHT)
            panel.sharex(axes)
            _plot(panel, above, textwrap.fill(wording(above[0][0].label), 18), wording)
            panel.tick_params(labelbottom=False)
        if table:
            table.draw(figure, axes)
    return figure


def _styles(curves: Sequence[Curve]) -> list[Style]:
    seen = {role: itertools.count() for role in _ROLES}
    seen["water"] = seen["line"]  # The first of each is a solid blue line.
    styles = []
    for curve in curves:
        (width, colours), number = _ROLES[curve.role], next(seen[curve.role])
        dash = _DASHES[(number + (curve.role == "limit")) % len(_DASHES)]
        style: Style = {"color": colours[number % len(colours)], "lw": width, "ls": dash}
        if len(curve.x) > _DENSE:  # A later line that oscillates would hide the first.
            style |= {"lw": 0.6 * width, "zorder": 2 - number / 100}
        if curve.role == "points" or len(curve.x) == 1:
            mark = _MARKS[number % len(_MARKS)]
            style |= {"ls": "none", "marker": mark, "ms": 5.5, "mec": "white", "mew": 0.6}
            style |= {"zorder": 4, "clip_on": False}
        styles.append(style)
    return styles


def _handle(curve: Curve, style: Style) -> Patch | Line2D:
    return Patch(color=style["color"]) if curve.role == "bars" else Line2D([], [], **style)


def _plot(axes: Axes, curves: list[tuple[Curve, Style]], label: str, wording: Wording) -> None:
    axes.margins(x=0.01, y=0.07)
    axes.grid(True)
    sheet.label_axis(axes.yaxis, label, wording.language)
    for curve, style in curves:
        if curve.role == "bars":
            axes.stairs(curve.y, bar_edges(curve.x), fill=True, color=style["color"])
        else:
            axes.plot(curve.x, curve.y, **style)
    low, high = axes.get_ylim()
    for curve, _ in curves:
        if curve.role == "ground":
            axes.fill_between(curve.x, curve.y, low, color="#f3ede2", lw=0, zorder=0)
    axes.set_ylim(low, high)
