"""Drawing the network, with each element in the colour and the mark of its worst status."""

from __future__ import annotations

import io
import math
from itertools import chain, pairwise
from typing import Any

import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection, PolyCollection
from matplotlib.figure import Figure
from matplotlib.image import AxesImage
from matplotlib.lines import Line2D
from matplotlib.path import Path
from matplotlib.transforms import Affine2D
from PIL import Image

from hydrolink.core.background import Backdrop
from hydrolink.core.findings import Status
from hydrolink.core.results import Point
from hydrolink.core.text import Text
from hydrolink.outputs.content.labels import COLOURS
from hydrolink.outputs.content.plan import UNCHECKED, Plan
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.figures.drawing import sheet

_MAX_NAMES, _NAME_SIZE = 80, 6
_PLAIN = "#a9b2bb"

_HOLLOW = Path.make_compound_path(
    Path.unit_circle(), Path.unit_circle().transformed(Affine2D().scale(0.55, -0.55))
)

# A node's mark, a link's dash, and the weight of both.
_LOOKS = {
    Status.INCONCLUSIVE: ("P", (0, (4, 1, 1, 1)), 1.3),
    Status.FAIL: ("X", "-", 2.0),
    Status.WARN: ("^", (0, (3, 1)), 1.3),
    Status.NOT_EVALUATED: ("v", (0, (1, 1)), 1.3),
    Status.WAIVED: ("D", (0, (6, 2)), 1.1),
    Status.PASS: ("o", "-", 0.9),
}
_UNTESTED = (_HOLLOW, "-", 0.6)
_STRUCTURES = {"tank": "s", "storage": "s", "reservoir": "p", "outfall": "p", "pump": "o"}


def draw_map(plan: Plan, ranks: np.ndarray, wording: Wording, title: str = "") -> Figure:
    """The map of a plan that has at least one shape."""
    scale = float(np.clip(22 / len(plan.ids) ** 0.5, 0.35, 1.4))
    placed = plan.shapes.sizes > 0
    layers = {
        int(rank): np.flatnonzero(placed & (ranks == rank)).tolist()
        for rank in np.unique(ranks[placed])
    }
    structures = {
        kind: [middle(plan.shapes[n]) for n in np.flatnonzero(placed) if plan.types[n] == kind]
        for kind in _STRUCTURES
    }
    with sheet.styled():
        legend = [_status_key(rank, wording) for rank in layers]
        legend += [(_ring(k, []), wording.element_type(k)) for k, at in structures.items() if at]
        figure, axes = map_axes(plan, title, legend, min_height=1.0)
        for rank in reversed(layers):
            _draw_layer(axes, plan, layers[rank], rank, scale)
        for kind, places in structures.items():
            axes.add_line(_ring(kind, places))
        axes.margins(0.07)
        for backdrop in plan.backdrops:
            _draw_backdrop(axes, backdrop)
        if plan.groups.count("node") <= _MAX_NAMES:
            _name_nodes(axes, plan, wording)
    return figure


def map_axes(
    plan: Plan, title: str, legend: list[tuple[Artist, str]], min_height: float
) -> tuple[Figure, Axes]:
    """An empty figure in the proportions of a plan, with x and y to one scale."""
    across, up = np.ptp(plan.shapes.points, axis=0)
    height = float(np.clip(sheet.WIDTH * up / (across or 1) + 0.4, min_height, 4.4))
    figure = sheet.new_figure(height + sheet.MARGIN, title, legend)
    axes = sheet.add_axes(figure, 2 * sheet.MARGIN, sheet.MARGIN, height)
    axes.set_axis_off()
    axes.set_aspect("equal", adjustable="datalim")
    return figure, axes


def _draw_backdrop(axes: Axes, backdrop: Backdrop) -> None:
    """Draw a pale background map under the network, without changing the view's limits."""
    axes.add_collection(
        LineCollection(backdrop.lines, color=_PLAIN, lw=0.4, zorder=0), autolim=False
    )
    if backdrop.picture:
        image = AxesImage(axes, extent=tuple(backdrop.corners.T.ravel()), alpha=0.55, zorder=0)
        image.set_data(np.asarray(Image.open(io.BytesIO(backdrop.picture))))
        axes.add_image(image)


def _look(rank: int) -> tuple[str, Any, Any, float]:
    if rank == UNCHECKED:
        return _PLAIN, *_UNTESTED
    status = list(Status)[rank]
    mark, dash, weight = _LOOKS.get(status, _UNTESTED)
    return COLOURS[status], mark, dash, weight


def _status_key(rank: int, wording: Wording) -> tuple[Artist, str]:
    colour, mark, dash, weight = _look(rank)
    name = wording(Text("No check")) if rank == UNCHECKED else wording.status(list(Status)[rank])
    style = {"color": colour, "marker": mark, "ls": dash, "lw": weight, "ms": 5, "mew": 0}
    return Line2D([], [], **style), name


def _draw_layer(axes: Axes, plan: Plan, numbers: list[int], rank: int, scale: float) -> None:
    colour, mark, dash, weight = _look(rank)
    shapes = {
        group: [np.array(plan.shapes[n]) for n in numbers if plan.groups[n] == group]
        for group in ("node", "link", "subcatchment")
    }
    axes.add_collection(PolyCollection(shapes["subcatchment"], color=colour, alpha=0.15, lw=0.5))
    axes.add_collection(LineCollection(shapes["link"], color=colour, ls=dash, lw=weight * scale))
    x, y = np.array(shapes["node"]).reshape(-1, 2).T
    axes.plot(
        x, y, ls="", marker=mark, color=colour, ms=3.4 * max(weight, 0.8) * scale, mew=0, zorder=3
    )


def _ring(kind: str, places: list[np.ndarray]) -> Line2D:
    x, y = np.array(places).reshape(-1, 2).T
    mark = _STRUCTURES[kind]
    return Line2D(x, y, ls="", marker=mark, ms=8, mfc="none", mec=sheet.INK, mew=0.9, zorder=4)


def middle(shape: list[tuple[float, float]]) -> np.ndarray:
    """Where to mark an element."""
    return (np.array(shape[(len(shape) - 1) // 2]) + shape[len(shape) // 2]) / 2


def _name_nodes(axes: Axes, plan: Plan, wording: Wording) -> None:
    """Label the nodes, structures first, each where it hides little of the network.

    A name is left out if it would cover another, or seem to belong to another node.
    """
    axes.apply_aspect()
    drawn = {
        n: axes.transData.transform(shape) * 72 / axes.figure.dpi
        for n, shape in enumerate(plan.shapes)
        if shape
    }
    nodes = [n for n in drawn if plan.groups[n] == "node"]
    spots = np.reshape([drawn[n] for n in nodes], (-1, 2))
    pieces = chain(*(pairwise(drawn[n]) for n in drawn if plan.groups[n] == "link"))
    ink = np.vstack([spots, *(np.linspace(a, b, 2 + int(math.dist(a, b) / 2)) for a, b in pieces)])
    taken: list[tuple[float, float, float]] = []
    named: set[Point] = set()
    for number in sorted(nodes, key=lambda n: plan.types[n] not in _STRUCTURES):
        name, point, ((x, y),) = wording(plan.ids[number]), plan.shapes[number][0], drawn[number]
        width, is_structure = sheet.text_width(name, _NAME_SIZE), plan.types[number] in _STRUCTURES
        choices: list[tuple[int, int, float, float]] = []
        for dx, dy in _offsets(width):
            left, right, base = x + dx, x + dx + width, y + dy
            clear = all(right + 2 < a or left - 2 > b or abs(base - c) > 5.5 for a, b, c in taken)
            end = np.clip(x, left, right), base + 2
            own = math.dist(end, (x, y)) <= np.hypot(*(spots - end).T).min() + 0.1
            if clear and (own or is_structure) and left > 0 and right < sheet.WIDTH * 72:
                under = (ink > (left - 1, base - 2)) & (ink < (right + 1, base + 6))
                choices.append((under.all(axis=1).sum(), len(choices), dx, dy))
        if choices and point not in named:
            *_, dx, dy = min(choices)
            taken.append((x + dx, x + dx + width, y + dy))
            named.add(point)
            axes.annotate(name, point, (dx, dy), textcoords="offset points", size=_NAME_SIZE)


def _offsets(width: float, gap: float = 6) -> list[Point]:
    """Where a name may start: beside its node, at a corner, above it or below."""
    sides: list[Point] = [(dx, dy) for dy in (-2, 4, -9) for dx in (gap, -gap - width)]
    return [*sides, (-width / 2, gap + 1), (-width / 2, -gap - 6)]
