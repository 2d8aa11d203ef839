"""The units of a SWMM file."""

from __future__ import annotations

from typing import NamedTuple

from hydrolink.core.units import DAY, FOOT
from hydrolink.engines.inp import InpFile

_GALLON = 3.785411784
_LITRES_A_SECOND = {
    "CFS": 1000 * FOOT**3,
    "GPM": _GALLON / 60,
    "MGD": 1e6 * _GALLON / DAY,
    "CMS": 1000.0,
    "LPS": 1.0,
    "MLD": 1e6 / DAY,
}


class Units(NamedTuple):
    """What one of the file's units is in l/s, m, m³, ha and mm of rain."""

    flow: float
    length: float = 1.0
    volume: float = 1.0
    area: float = 1.0
    rain: float = 1.0


def flow_unit_l_s(word: str) -> float:
    """A unit of flow in l/s, by SWMM's name for it."""
    return _LITRES_A_SECOND.get(word.upper()[:3], 1.0)


def units_of(file: InpFile) -> Units:
    """The flow unit sets all the others.

    >>> units_of(InpFile("[OPTIONS]\\nflow_units cms")).flow, units_of(InpFile()).rain
    (1000.0, 25.4)
    """
    word = file.keyword("FLOW_UNITS", "CFS")[:3]
    flow = flow_unit_l_s(word)
    if word in ("CFS", "GPM", "MGD"):
        return Units(flow, FOOT, FOOT**3, 43_560 * FOOT**2 / 1e4, 25.4)
    return Units(flow)
