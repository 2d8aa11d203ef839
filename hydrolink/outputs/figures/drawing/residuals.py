"""Drawing the residuals of a fit on the network."""

from __future__ import annotations

import math
from collections.abc import Sequence

import numpy as np
from matplotlib.artist import Artist
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure
from matplotlib.lines import Line2D
from matplotlib.patches import Patch
from matplotlib.patheffects import withStroke

from hydrolink.core.findings import Status
from hydrolink.core.fit import SensorFit
from hydrolink.core.text import Text, format_number
from hydrolink.outputs.content.labels import COLOURS
from hydrolink.outputs.content.plan import Plan
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.figures.drawing import sheet
from hydrolink.outputs.figures.drawing.map import map_axes, middle

_MAX_LABELS = 40
_LABEL_SIZE = 6.5
_MARKS = {"^": Text("Model too high"), "v": Text("Model too low"), "o": Text("No value")}


def draw_residuals(
    plan: Plan, sensors: Sequence[SensorFit], wording: Wording, title: str
) -> Figure:
    """Each sensor in the colour of its outcome, with its bias. The worst are labelled first."""
    numbers = (plan.number(each.element_type, each.element_id) for each in sensors)
    placed = [
        (each, middle(plan.shapes[number]))
        for each, number in zip(sensors, numbers, strict=True)
        if number is not None and plan.shapes[number]
    ]
    marks, statuses = {_mark(each) for each, _ in placed}, {each.status for each, _ in placed}
    with sheet.styled():
        legend: list[tuple[Artist, str]] = [
            (Line2D([], [], ls="", marker=mark, color=sheet.MUTED), wording(name))
            for mark, name in _MARKS.items()
            if mark in marks
        ]
        legend += [(Patch(color=COLOURS[s]), wording.status(s)) for s in Status if s in statuses]
        figure, axes = map_axes(plan, title, legend, min_height=1.4)
        links = zip(plan.shapes, plan.groups, strict=True)
        lines = [np.array(shape) for shape, group in links if shape and group == "link"]
        axes.add_collection(LineCollection(lines, color="#a9b2bb", lw=0.7))
        for each, (x, y) in reversed(placed):
            axes.plot(x, y, marker=_mark(each), ms=8, color=COLOURS[each.status], mec="white")
        axes.margins(0.12)
        axes.apply_aspect()
        taken: list[tuple[float, float, float]] = []
        for each, point in placed[:_MAX_LABELS]:
            bias = (
                "" if math.isnan(each.bias) else format_number(each.bias, "+z.2f", wording.language)
            )
            label = f"{each.sensor} {bias} {each.unit if bias else ''}"
            x, y = axes.transData.transform(point) * 72 / figure.dpi
            if offset := _free_place(x, y, sheet.text_width(label, _LABEL_SIZE), taken):
                halo = [withStroke(linewidth=2, foreground="white")]
                style = {"size": _LABEL_SIZE, "path_effects": halo, "parse_math": False}
                axes.annotate(label, tuple(point), offset, textcoords="offset points", **style)  # type: ignore[arg-type]
    return figure


def _mark(sensor: SensorFit) -> str:
    return "o" if math.isnan(sensor.bias) else "^" if sensor.bias >= 0 else "v"


def _free_place(
    x: float, y: float, width: float, taken: list[tuple[float, float, float]]
) -> tuple[float, float] | None:
    """An offset, in points, at which a label covers no other. It is added to those taken."""
    for dx, dy in ((dx, dy) for dx in (6, -6 - width) for dy in (3, -9)):
        left, right, base = x + dx, x + dx + width, y + dy
        clear = all(right < a or left > b or abs(base - c) > _LABEL_SIZE + 1 for a, b, c in taken)
        if clear and left > 0 and right < 72 * sheet.WIDTH:
            taken.append((left, right, base))
            return dx, dy
    return None
