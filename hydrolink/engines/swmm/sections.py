"""The sections of a SWMM 5.2 input file."""

from __future__ import annotations

_SHORTENED = {
    "EVAP": "EVAPORATION",
    "INFIL": "INFILTRATION",
    "JUNC": "JUNCTIONS",
    "XSECT": "XSECTIONS",
    "LOSS": "LOSSES",
    "POLLUT": "POLLUTANTS",
}
_PLURAL = (
    *("OPTION", "FILE", "RAINGAGE", "SUBCATCHMENT", "SUBAREA", "AQUIFER", "SNOWPACK", "OUTFALL"),
    *("DIVIDER", "CONDUIT", "PUMP", "ORIFICE", "WEIR", "OUTLET", "TRANSECT", "CONTROL"),
    *("LANDUSE", "COVERAGE", "INFLOW", "PATTERN", "HYDROGRAPH", "LOADING", "CURVE", "COORDINATE"),
    *("POLYGON", "LABEL", "SYMBOL", "TAG", "PROFILE", "LID_CONTROL", "ADJUSTMENT", "EVENT"),
    *("STREET", "INLET"),
)
_WHOLE = (
    *("TITLE", "TEMPERATURE", "GROUNDWATER", "STORAGE", "BUILDUP", "WASHOFF", "DWF", "RDII"),
    *("TREATMENT", "TIMESERIES", "REPORT", "VERTICES", "BACKDROP", "MAP", "LID_USAGE", "GWF"),
    "INLET_USAGE",
)

SECTIONS = _SHORTENED | {key: f"{key}S" for key in _PLURAL} | {key: key for key in _WHOLE}
"""Each section's usual name, by the start of it that SWMM looks for."""

NODES = ("JUNC", "OUTFALL", "STORAGE", "DIVIDER")
LINKS = ("CONDUIT", "PUMP", "ORIFICE", "WEIR", "OUTLET")
FREE_TEXT = frozenset(
    {"TITLE", "FILE", "REPORT", "COORDINATE", "VERTICES", "POLYGON", "LABEL", "SYMBOL"}
    | {"BACKDROP", "TAG", "PROFILE", "MAP"}
)
"""The sections that hold no numbers for the simulation."""

PATTERN_LENGTHS = {"MON": 12, "DAI": 7, "HOU": 24, "WEE": 24}
"""How many factors SWMM uses, by the start of a pattern's type."""


def is_section(name: str) -> bool:
    """Whether SWMM takes a name in capitals for one of its sections.

    >>> is_section("JUNCTIONS"), is_section("VENDOR_NOTES")
    (True, False)
    """
    return name.startswith(tuple(SECTIONS))
