"""QGIS styles (QML) that colour a layer by status."""

from __future__ import annotations

import functools
from collections.abc import Collection
from html import escape

from hydrolink.core.findings import Status
from hydrolink.core.text import Language, Text, translate
from hydrolink.outputs.content.labels import COLOURS, STATUSES

Category = tuple[str, str, str, float]
"""A value, its label, its colour, and its symbol's size relative to that of a pass."""

_SCALES = {Status.INCONCLUSIVE: 1.4, Status.FAIL: 1.7, Status.WARN: 1.4, Status.NOT_EVALUATED: 1.2}
_STATUSES = tuple((s.value, STATUSES[s], COLOURS[s], _SCALES.get(s, 1)) for s in Status)
_REPAIRS: tuple[Category, ...] = (
    ("false", Text("Unresolved"), COLOURS[Status.FAIL], 1.8),
    ("true", Text("Repaired"), COLOURS[Status.WAIVED], 1.2),
)
_SYMBOLS = {
    "POINT": ("marker", "SimpleMarker", "color", "size", 2.0),
    "LINESTRING": ("line", "SimpleLine", "line_color", "line_width", 0.6),
    "POLYGON": ("fill", "SimpleFill", "color", "outline_width", 0.2),
}


def style(kind: str, columns: Collection[str], language: Language) -> str | None:
    """The style of a layer with these columns, if it has one to be coloured by."""
    if "mended" in columns:
        return _qml(kind, "mended", _REPAIRS, language)
    return _qml(kind, "status", _STATUSES, language) if "status" in columns else None


@functools.cache
def _qml(kind: str, column: str, categories: tuple[Category, ...], language: Language) -> str:
    entries = "".join(
        f'<category value="{value}" symbol="{number}" render="true"'
        f' type="{"bool" if column == "mended" else "string"}"'
        f' label="{escape(translate(label, language))}"/>'
        for number, (value, label, _, _) in enumerate(categories)
    )
    symbols = "".join(
        _symbol(kind, number, colour, scale, len(categories) - number)
        for number, (_, _, colour, scale) in enumerate(categories)
    )
    return (
        "<!DOCTYPE qgis PUBLIC 'http://mrcc.com/qgis.dtd' 'SYSTEM'>"
        '<qgis version="3.22.0" styleCategories="Symbology">'
        f'<renderer-v2 type="categorizedSymbol" attr="{column}" symbollevels="1">'
        f"<categories>{entries}</categories><symbols>{symbols}</symbols>"
        "</renderer-v2></qgis>"
    )


def _symbol(kind: str, number: int, colour: str, scale: float, level: int) -> str:
    """``level`` puts the worse on top, where several findings share a place."""
    symbol, drawing, colour_key, size_key, size = _SYMBOLS[kind]
    options = {colour_key: colour, size_key: f"{size * scale:g}", "outline_color": "#404040"}
    listed = "".join(
        f'<Option type="QString" name="{name}" value="{value}"/>' for name, value in options.items()
    )
    return (
        f'<symbol type="{symbol}" name="{number}" alpha="{0.3 if symbol == "fill" else 1}">'
        f'<layer class="{drawing}" enabled="1" pass="{level}"><Option type="Map">{listed}</Option>'
        "</layer></symbol>"
    )
