"""What all figures share: their style, title and legend.

Figures are laid out by hand, in inches: matplotlib's layout engines would double the drawing time.
"""

from __future__ import annotations

import io
import math
import textwrap
import warnings
from collections.abc import Iterator, Sequence
from contextlib import AbstractContextManager, contextmanager
from typing import Any

import matplotlib as mpl
import numpy as np
from matplotlib.artist import Artist
from matplotlib.axes import Axes
from matplotlib.axis import Axis
from matplotlib.figure import Figure
from matplotlib.font_manager import FontProperties
from matplotlib.textpath import text_to_path
from matplotlib.ticker import Formatter

from hydrolink.core.text import Language
from hydrolink.outputs.content.digits import fixed

WIDTH = 6.7
"""The text width of an A4 page."""

MARGIN = 0.12
INK, MUTED, RULE = "#1b2631", "#5b6875", "#c5ccd3"

_LINE_HEIGHT = 0.165
_KEY_WIDTH = 0.47

_STYLE: dict[Any, Any] = {
    "figure.autolayout": False,
    "figure.constrained_layout.use": False,
    "font.family": "DejaVu Sans",
    "font.size": 7.5,
    "text.color": INK,
    # A $ in an ID is not the start of a formula.
    "text.parse_math": False,
    "text.usetex": False,
    "axes.edgecolor": MUTED,
    "axes.labelcolor": INK,
    "axes.linewidth": 0.6,
    "axes.spines.top": False,
    "axes.spines.right": False,
    "axes.axisbelow": True,
    "grid.color": "#e6eaee",
    "grid.linewidth": 0.5,
    "xtick.color": MUTED,
    "ytick.color": MUTED,
    "svg.fonttype": "path",
    "svg.hashsalt": "hydrolink",
}


def styled() -> AbstractContextManager[None]:
    """The style, for as long as a figure is being made."""
    return mpl.rc_context(_STYLE)


def new_figure(height: float, title: str, legend: Sequence[tuple[Artist, str]]) -> Figure:
    """A figure with ``height`` inches to draw in, and above that its legend and title."""
    labels = [textwrap.shorten(label, 100, placeholder="…") for _, label in legend]
    rows = _legend_rows(labels)
    heading = textwrap.wrap(title, 80)
    legend_top = height + rows * _LINE_HEIGHT + MARGIN
    total = legend_top + (len(heading) * 0.19 + MARGIN if heading else 0)
    figure = Figure((WIDTH, total), facecolor="white")
    if heading:
        place = MARGIN / WIDTH, 1 - MARGIN / 2 / total
        figure.text(*place, "\n".join(heading), size=9.5, weight="bold", va="top")
    if legend:
        figure.legend(
            [handle for handle, _ in legend],
            # matplotlib would leave out a label that starts with an underscore.
            [f" {label}" for label in labels],
            loc="upper center",
            bbox_to_anchor=(0.5, legend_top / total),
            ncols=math.ceil(len(labels) / rows),
            frameon=False,
            handlelength=2.6,
            handletextpad=0.3,
            columnspacing=1.2,
            borderaxespad=0.2,
        )
    return figure


def add_axes(figure: Figure, left: float, bottom: float, height: float) -> Axes:
    """Axes that reach the right margin."""
    total = figure.get_figheight()
    width = WIDTH - left - 2 * MARGIN
    return figure.add_axes((left / WIDTH, bottom / total, width / WIDTH, height / total))


def label_axis(axis: Axis, label: str, language: Language) -> None:
    """Label an axis, and format its numbers for the language."""
    axis.set_label_text(label)
    axis.set_major_formatter(_Numbers(language))


def image(figure: Figure, kind: str) -> bytes:
    """A figure as a ``png`` or ``svg`` file, the same at every run."""
    file = io.BytesIO()
    with styled(), _missing_glyphs():
        figure.savefig(file, format=kind, dpi=200, metadata={"Date": None})
    return file.getvalue()


def text_width(text: str, size: float) -> float:
    """The width of a line, in points."""
    font = FontProperties(size=size)
    with _missing_glyphs():
        return float(text_to_path.get_text_width_height_descent(text, font, False)[0])


def _legend_rows(labels: list[str]) -> int:
    """The fewest rows in which the labels fit across the page."""
    widths = [_KEY_WIDTH + text_width(label, _STYLE["font.size"]) / 72 for label in labels]
    for rows in range(1, len(labels)):
        columns = np.array_split(widths, math.ceil(len(labels) / rows))
        if sum(column.max() for column in columns) < WIDTH - MARGIN:
            return rows
    return len(labels)


@contextmanager
def _missing_glyphs() -> Iterator[None]:
    """Hide the warning about a letter that the font lacks: it is drawn as a box."""
    with warnings.catch_warnings():
        warnings.filterwarnings("ignore", "Glyph .* missing")
        yield


class _Numbers(Formatter):
    def __init__(self, language: Language) -> None:
        self.language = language
        self.decimals = 0

    def set_locs(self, locs: Any) -> None:
        exact = (n for n in range(9) if all(abs(round(x, n) - x) < 1e-10 for x in locs))
        self.decimals = next(exact, 2)

    def __call__(self, x: float, pos: int | None = None) -> str:
        return fixed(x, self.decimals, self.language)
