"""Values that no sewer or no catchment has, and that SWMM uses without a message."""

from __future__ import annotations

import math
from collections import defaultdict
from collections.abc import Iterator
from datetime import datetime

from hydrolink.core.audit import AuditEntry
from hydrolink.core.shapes import OPEN_SHAPES
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile
from hydrolink.engines.possible_values import HAZEN_WILLIAMS, MANNING, Possible
from hydrolink.engines.swmm.timeseries import read_series
from hydrolink.engines.swmm.units import units_of
from hydrolink.sewer.audit.run import Run

VALUES_TEST = "model_values"

_CONDUIT_N = Possible(MANNING, 0.005, 0.5)
_MAIN_C = Possible(HAZEN_WILLIAMS, 10, 200)
_SEEPAGE = Possible(Text("Seepage rate"), 0, 500, "mm/h")
_EVAPORATION = Possible(Text("Daily evaporation"), 0, 30, "mm")
_OVERLAND_N = Possible(MANNING, 0, 1)
_STORAGE = Possible(Text("Depression storage"), 0, 100, "mm")
_FIRST_RATE = Possible(Text("Infiltration rate"), 0, 1500, "mm/h")
_FINAL_RATE = _FIRST_RATE._replace(high=500)
_INFILTRATION = {
    "HORTON": (_FIRST_RATE, _FINAL_RATE),
    "GREEN_AMPT": (Possible(Text("Suction head"), 0, 2000, "mm"), _FINAL_RATE),
    "CURVE_NUMBER": (Possible(Text("Curve number"), 20, 100),),
}
_SPARED = "sewer.continuity", "sewer.slope"
_FEW = 10

_Value = tuple[Possible, str, str, str | float]
"""A range, an element's type and ID, and its value in the file's units."""


def audit_values(run: Run, file: InpFile) -> list[AuditEntry]:
    """The values that act in a run. A few smooth conduits affect only the sewers upstream."""
    is_wet = any(each["rain_mm"] for each in run.solution.inventory.subcatchments)
    is_open = any(link.get("shape") in OPEN_SHAPES for link in run.links.values())
    evaporates = is_wet or is_open or any(file.rows("STORAGE"))
    links, entries = {name.upper(): link for name, link in run.links.items()}, []
    for entry, ids in _breaches(file, run.own.inventory.start, is_wet, evaporates):
        reach = None
        is_smooth = entry.asked in (_CONDUIT_N.low, _MAIN_C.high)
        if is_smooth and 0 < len(ids) <= _FEW:
            own = [links[name.upper()] for name in ids]
            behind = (run.around([link["from_node"]], without=link["id"]) for link in own)
            reach = frozenset().union(*behind)
        entries.append(entry._replace(elements=reach))
    return entries


def impossible_values(file: InpFile, start: datetime) -> list[AuditEntry]:
    """An entry for each quantity with an impossible value, in a model that is run with rain."""
    return [entry for entry, _ in _breaches(file, start, True, True)]


def _breaches(
    file: InpFile, start: datetime, is_wet: bool, evaporates: bool
) -> Iterator[tuple[AuditEntry, list[str]]]:
    millimetres = units_of(file).rain
    odd: dict[tuple[Possible, str], dict[str, float]] = defaultdict(dict)
    for possible, kind, name, word in (
        *_conduits(file),
        *(_subcatchments(file) if is_wet else ()),
        *(_evaporation(file, start) if evaporates else ()),
    ):
        value = _number(word) * (millimetres if possible.unit else 1)
        if value < possible.low or value > possible.high:
            odd[possible, kind].setdefault(name, value)
    for (possible, kind), values in odd.items():
        ids = list(filter(None, values))
        entry = possible.breach(VALUES_TEST, next(iter(values.values())), kind, ids)
        yield entry._replace(except_rules=_SPARED), ids


def _number(word: str | float) -> float:
    try:
        return float(word)
    except ValueError:
        return math.nan


def _conduits(file: InpFile) -> Iterator[_Value]:
    sections = {row.tokens[0].upper(): row.tokens for row in file.rows("XSECT")}
    by_c = not file.keyword("FORCE_MAIN_EQUATION").startswith("D")
    for name, _, _, _, manning, *_ in (row.tokens for row in file.rows("CONDUIT")):
        _, shape, *sizes = sections[name.upper()]
        if shape.upper() == "FORCE_MAIN" and by_c:
            yield _MAIN_C, "conduit", name, sizes[1]
        if shape.upper() not in ("FORCE_MAIN", "IRREGULAR", "STREET", "DUMMY"):
            yield _CONDUIT_N, "conduit", name, manning
    for name, *words in (row.tokens for row in file.rows("LOSS")):
        yield from ((_SEEPAGE, "conduit", name, word) for word in words[4:5])
    for name, *words in (row.tokens for row in file.rows("TRANSECT")):
        if name.upper() == "NC":  # A zero repeats the value of the transect before.
            yield from ((_CONDUIT_N, "network", "", word) for word in words[2:3] if _number(word))


def _subcatchments(file: InpFile) -> Iterator[_Value]:
    """The values of a subcatchment's paved and pervious parts, where it has them."""
    paved = {row.tokens[0].upper(): _number(row.tokens[4]) for row in file.rows("SUBCATCHMENT")}
    for name, *words in (row.tokens for row in file.rows("SUBAREA")):
        has_part = paved[name.upper()] > 0, paved[name.upper()] < 100
        for at, possible in enumerate((_OVERLAND_N, _OVERLAND_N, _STORAGE, _STORAGE)):
            if has_part[at % 2]:
                yield possible, "subcatchment", name, words[at]
    default = file.keyword("INFILTRATION", "HORTON")
    for name, *words in (row.tokens for row in file.rows("INFIL")):
        method = words[-1].upper() if words[-1][:1].isalpha() else default
        ranges = next((each for key, each in _INFILTRATION.items() if key in method), ())
        for possible, word in zip(ranges, words, strict=False):
            if paved[name.upper()] < 100:
                yield possible, "subcatchment", name, word


def _evaporation(file: InpFile, start: datetime) -> Iterator[_Value]:
    for source, *words in (row.tokens for row in file.rows("EVAP")):
        if source.upper().startswith(("CONSTANT", "MONTHLY")):
            yield from ((_EVAPORATION, "network", "", word) for word in words)
        elif source.upper().startswith("TIMESERIES"):
            for points in read_series(file, {word.upper() for word in words[:1]}, start).values():
                yield _EVAPORATION, "network", "", points.y.max(initial=0)
