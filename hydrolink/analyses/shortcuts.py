"""The study keys that a command such as ``fireflow`` or ``size`` builds around a model.

The commands import this module at start-up, so it imports nothing heavy.
"""

from __future__ import annotations

import os
from collections.abc import Mapping
from pathlib import Path
from typing import Any

ADVISORY = ("water.pressure_max", "water.velocity_max", "water.tank_empty")
"""The rules that ``hydrolink size`` only warns of, unless it is given a limit or a pack."""

_FILE_KEYS = ("catalogue", "gauge_series", "hydrants", "sensors", "valves")
_READING_KEYS = ("quantity", "unit", "time_zone", "dates", "decimal", "sheet")
"""Options that describe every file of measurements."""


def sweep_keys(analysis: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """A study of one analysis alone: its scenarios are not checked."""
    keys = _with_absolute_paths(given)
    case = keys.pop("case", None) if analysis == "outages" else None
    return {analysis: keys, "check_scenarios": False, **({"cases": case} if case else {})}


def spill_keys(given: Mapping[str, Any]) -> dict[str, Any]:
    """The study of ``hydrolink spills``."""
    return sweep_keys("spills", _without_none(given))


def remedy_keys(given: Mapping[str, Any]) -> dict[str, Any]:
    """The keys that ``hydrolink remedy`` adds to a study, or builds around a model."""
    keys = _with_absolute_paths(_without_none(given))
    if isinstance(keys.get("locked"), tuple):
        keys["locked"] = list(keys["locked"])
    return {"remedy": keys}


def measurement_keys(analysis: str, given: Mapping[str, Any]) -> dict[str, Any]:
    """The study of ``hydrolink compare`` or ``hydrolink calibrate``."""
    keys = _with_absolute_paths(_without_none(given))
    about = {key: keys.pop(key) for key in _READING_KEYS if key in keys}
    files = keys.get("measured", [])
    files = map(_absolute, files if isinstance(files, list | tuple) else [files])
    files = ({"file": each} if isinstance(each, str) else each for each in files)
    keys["measured"] = [{**about, **each} if isinstance(each, Mapping) else each for each in files]
    return {analysis: keys}


def sizing_keys(
    catalogue: Path,
    min_pressure_m: float,
    max_velocity_m_s: float | None,
    own_pack: bool,
    given: Mapping[str, Any],
) -> dict[str, Any]:
    """The study of ``hydrolink size``."""
    binding = {"severity": "fail", "enabled": True}
    limits: dict[str, Any] = {} if own_pack else {rule: {"severity": "warn"} for rule in ADVISORY}
    limits["water.pressure_min"] = {"min": min_pressure_m, **binding}
    if max_velocity_m_s is not None:
        limits["water.velocity_max"] = {"max": max_velocity_m_s, **binding}
    sizing = {"catalogue": catalogue, "every_junction": not given.get("repair"), **given}
    # Only a water study has an engine to choose, so this key refuses a SWMM model.
    return {"engine": "auto", "sizing": _with_absolute_paths(sizing), "limits": limits}


def _without_none(given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: value for key, value in given.items() if value is not None}


def _with_absolute_paths(given: Mapping[str, Any]) -> dict[str, Any]:
    return {key: _absolute(value) if key in _FILE_KEYS else value for key, value in given.items()}


def _absolute(source: Any) -> Any:
    """A command's paths start from the working folder, but a study's from its own folder."""
    if isinstance(source, Mapping) and "file" in source:
        return {**source, "file": _absolute(source["file"])}
    is_path = isinstance(source, str | os.PathLike)
    return str(Path(source).expanduser().absolute()) if is_path else source
