"""Rough sizes of text and pages, in points, for column widths and the contents' page numbers."""

from __future__ import annotations

import math
from dataclasses import dataclass

TWIPS = 20
LEADING = 1.15

_EMS = {
    **dict.fromkeys(" \N{NO-BREAK SPACE}.,'|iIjl/", 0.278),
    **dict.fromkeys("()-:;!ft", 0.333),
    "r": 0.389,
    **dict.fromkeys("0123456789_–acekJsvxyzàèé", 0.556),
    **dict.fromkeys("GOQw", 0.778),
    **dict.fromkeys("mM%", 0.889),
    **dict.fromkeys("W…", 1),
}
_PLAIN_TO_BOLD = 0.92


def text_width(text: str, size: float) -> float:
    """The most that a line takes in bold Arial, so that a column of this width breaks no word."""
    return size * sum(_EMS.get(each, 0.722 if each.isupper() else 0.611) for each in text)


def text_height(text: str, size: float, width: float) -> float:
    """The height of plain text that wraps."""
    widths = (_PLAIN_TO_BOLD * text_width(line, size) for line in text.split("\n"))
    return sum(max(1, math.ceil(each / max(width, size))) for each in widths) * size * LEADING


@dataclass
class Pages:
    """Estimates the page number as text is added. The sizes are those of the text area."""

    width: float
    height: float
    number: int = 1
    _used: float = 0
    _held: float = 0

    def add(self, height: float, keep_next: bool = False) -> None:
        """Place a block whole; one that is kept with the next moves with it."""
        if self._used + height > self.height:
            self.number += 1
            self._used = self._held if self._held + height <= self.height else 0
        self._used += height
        self._held = self._held + height if keep_next else 0
