"""The table of distances and levels beneath a longitudinal profile."""

from __future__ import annotations

import textwrap
from collections.abc import Sequence

import numpy as np
from matplotlib.axes import Axes
from matplotlib.collections import LineCollection
from matplotlib.figure import Figure

from hydrolink.core.calculation import Chart, Curve
from hydrolink.core.text import Text
from hydrolink.outputs.content.digits import fixed
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.figures.drawing import sheet

_SIZE = 6.5
_LINE = 0.115
_LEADERS = 0.2
_LETTER = 0.058
_LEVELS = ("ground", "pipe", "water", "line")


class StationTable:
    """A column for each station; crowded ones are moved apart, with leader lines.

    Numbers are horizontal if there is room, and otherwise vertical. If there is still no room,
    stations are left out evenly, and partial distances run between those shown.
    """

    LEFT = 1.5
    _ROOM = sheet.WIDTH - LEFT - 2 * sheet.MARGIN

    def __init__(self, chart: Chart, wording: Wording) -> None:
        stations = sorted(chart.stations, key=lambda station: station[0])
        distances = np.array([distance for distance, _ in stations], dtype=float)
        levels = [
            (wording(curve.label), levels_at(curve, distances))
            for curve in chart.curves
            if curve.role in _LEVELS and len(curve.x)
        ]
        lines = max((len(cell) for _, cells in levels for cell in cells), default=1)
        self.gap = _LINE * max(lines, 1) + 0.035
        maximum = int(self._ROOM / self.gap)
        shown = np.unique(np.linspace(0, len(stations) - 1, maximum).round().astype(int))
        self.distances = distances[shown]

        def written(values: Sequence[float]) -> str:
            return "\n".join(fixed(value, 2, wording.language) for value in values)

        partial = ["", *(written([each]) for each in np.diff(self.distances))]
        lengths = [
            (wording(Text("Partial distance (m)")), partial),
            (wording(Text("Chainage (m)")), [written([each]) for each in self.distances]),
        ]
        self.rows = [
            (wording(Text("Point")), [_shortened(wording(stations[n][1])) for n in shown]),
            *(lengths if chart.x_label.endswith("(m)") else ()),  # A schematic has no distances.
            *((label, [written(cells[n]) for n in shown]) for label, cells in levels),
        ]
        self.rows = [row for row in self.rows if any(row[1])]
        across = max(_extent(cells)[0] for _, cells in self.rows) + 0.1
        self.upright = across * len(shown) > self._ROOM
        self.gap = self.gap if self.upright else across
        self.heights = [
            max(_extent(cells)[not self.upright], _extent([_wrapped(label)])[1]) + 0.09
            for label, cells in self.rows
        ]
        self.height = sum(self.heights) + _LEADERS + sheet.MARGIN

    def draw(self, figure: Figure, plot: Axes) -> None:
        """Draw the table under a plot, in place of its x axis."""
        start, end = plot.get_xlim()
        start, end = min(start, self.distances[0]), max(end, self.distances[-1])
        pad = (end - start) * self.gap / 2 / (self._ROOM - self.gap)
        plot.set_xlim(start - pad, end + pad)
        plot.xaxis.set_visible(False)
        plot.vlines(self.distances, *plot.get_ylim(), color=sheet.RULE, lw=0.4, zorder=0.5)
        true = self.LEFT + self._ROOM * (self.distances - start + pad) / (end - start + 2 * pad)
        right, half = self.LEFT + self._ROOM, self.gap / 2
        columns = spread(true, self.gap, self.LEFT + half, right - half)
        top = self.height - _LEADERS
        rules = [[(a, self.height), (b, top)] for a, b in zip(true, columns, strict=True)]
        rules += [[(x, top), (x, sheet.MARGIN)] for x in (sheet.MARGIN, self.LEFT, right)]
        rules.append([(sheet.MARGIN, top), (right, top)])
        inches = figure.dpi_scale_trans
        for (label, cells), height in zip(self.rows, self.heights, strict=True):
            middle, top = top - height / 2, top - height
            rules.append([(sheet.MARGIN, top), (right, top)])
            common = {"size": _SIZE, "va": "center", "transform": inches}
            figure.text(sheet.MARGIN + 0.05, middle, _wrapped(label), None, **common)
            for x, cell in zip(columns, cells, strict=True):
                figure.text(
                    x, middle, cell, None, rotation=90 * self.upright, ha="center", **common
                )
        figure.add_artist(LineCollection(rules, color=sheet.RULE, lw=0.6, transform=inches))


def levels_at(curve: Curve, distances: np.ndarray) -> list[list[float]]:
    """A curve's level at each station: none off its ends, and two where it steps.

    Stations that share a distance, as on the two sides of a valve, each take their own points.
    """
    order = np.argsort(curve.x, kind="stable")
    x, y = np.asarray(curve.x, dtype=float)[order], np.asarray(curve.y, dtype=float)[order]
    cells = []
    for number, distance in enumerate(distances):
        here = y[abs(x - distance) < 1e-6]
        sharing = np.flatnonzero(abs(distances - distance) < 1e-6).tolist()
        if len(here) % len(sharing) == 0:
            here = np.split(here, len(sharing))[sharing.index(number)]
        if len(here):
            found = [here[0], here[-1]]
        else:
            found = [np.interp(distance, x, y, left=np.nan, right=np.nan)]
        cells.append(list(dict.fromkeys(round(float(v), 2) for v in found if np.isfinite(v))))
    return cells


def spread(places: np.ndarray, gap: float, low: float, high: float) -> np.ndarray:
    """Places moved apart until they are a gap from each other, within bounds.

    >>> spread(np.array([0.0, 5.0, 5.0, 10.0, 10.0]), 1, 0, 10).tolist()
    [0.0, 4.5, 5.5, 9.0, 10.0]
    """
    steps = gap * np.arange(len(places))
    slack = places - steps
    either_way = np.maximum.accumulate(slack) + np.minimum.accumulate(slack[::-1])[::-1]
    return np.asarray(np.clip(either_way / 2, low, high - steps[-1]) + steps)


def _shortened(name: str) -> str:
    return name if len(name) <= 24 else f"{name[:23]}…"


def _wrapped(label: str) -> str:
    return textwrap.fill(label, 25, max_lines=4, placeholder="…")


def _extent(cells: list[str]) -> tuple[float, float]:
    """The length of the longest line of some cells, and the depth of the one with most lines."""
    lines = [cell.splitlines() for cell in cells]
    longest = max((len(line) for own in lines for line in own), default=0)
    return longest * _LETTER, max(map(len, lines)) * _LINE
