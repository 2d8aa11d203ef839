"""The network itself as a GeoPackage, which a study can name to build it again."""

from __future__ import annotations

import json
import math
from collections.abc import Iterator
from pathlib import Path
from typing import Any

import pandas as pd

from hydrolink.core.results import Network, StudyResult
from hydrolink.gis.layout import FLUID
from hydrolink.gis.model_format import PREFIX
from hydrolink.outputs.formats.settings import Settings
from hydrolink.outputs.gis.geopackage import write_geopackage
from hydrolink.outputs.gis.layers import Layer
from hydrolink.outputs.gis.shapes import shapes_of

_ADDED = (
    *("tag", "population", "building_height_m", "material", "role", "lined", "flushed"),
    *("starts_per_h", "original_id"),
)
"""Attributes that elements may have gained from the study's other keys and layers."""

_VISCOSITY = "viscosity_m2_s"
_IN_SHAPES = ("x", "y", "vertices", "outline")


def write(result: StudyResult, folder: Path, settings: Settings) -> None:
    """Write ``network.gpkg``: a layer for each part, with the study's keys as its fields."""
    if network := result.network:
        sized = result.tables["sizing"].index if "sizing" in result.tables else pd.Index([])
        layers = list(_layers(network, sized))
        if all(layer.kind for layer in layers):  # A model's options have its viscosity.
            layers += _fluid(result)
        write_geopackage(folder / "network.gpkg", layers, network, None)


def _fluid(result: StudyResult) -> list[Layer]:
    found = [s.facts[_VISCOSITY] for s in result.scenarios.values() if _VISCOSITY in s.facts]
    return [Layer(FLUID, "", pd.DataFrame({_VISCOSITY: found[:1]}), [])] if found else []


def _layers(network: Network, sized: pd.Index) -> Iterator[Layer]:
    shapes, parts = shapes_of(network), network.parts()
    for part, records in parts.items():
        if not records:
            continue
        table = pd.DataFrame(records).drop(columns=list(_IN_SHAPES), errors="ignore").map(_cell)
        if "id" not in table:
            yield Layer(part, "", table, [])
            continue
        group = part if part in shapes else "links" if "from" in table else "nodes"
        known = getattr(network, group).reindex(table["id"])
        for key in (key for key in _ADDED if key in known):
            table[key] = [None if value == "" else value for value in known[key]]
        if "roughness_typed" in known and part == "pipes":
            _as_simulated(table, known.reset_index(drop=True), table["id"].isin(sized))
        if "strickler_typed" in known and "strickler" in table:
            by_material = (known["material"] != "") & known["strickler_typed"].eq(False)
            table.loc[by_material.to_numpy(), "strickler"] = math.nan
        if f"{PREFIX}options" in parts:
            _as_stated(table, known.reset_index(drop=True))
        found = shapes[group]
        table = table.dropna(axis="columns", how="all")
        yield Layer(part, found.kind, table, [*map(found.of.get, table["id"])])


def _as_simulated(pipes: pd.DataFrame, known: pd.DataFrame, sized: pd.Series) -> None:
    """Sizing replaces a pipe's size and roughness, and a material replaces a model's roughness."""
    for key in (key for key in ("diameter_mm", "roughness_mm", "hazen_williams_c") if key in known):
        pipes[key] = known[key].where(sized, pipes.get(key, math.nan))
    if "roughness_mm" in known:
        pipes.loc[(known["material"] != "") & ~known["roughness_typed"], "roughness_mm"] = math.nan


def _as_stated(table: pd.DataFrame, known: pd.DataFrame) -> None:
    """Give a model's sewers their standby pumps, and leave out the uncertain roles."""
    if "standby_pumps" in known:
        table["standby_pumps"] = known["standby_pumps"]
    if "strickler_typed" in known and "strickler" in table:
        table.loc[known["may_be_gravity"], "role"] = None


def _cell(value: Any) -> Any:
    return json.dumps(value, ensure_ascii=False) if isinstance(value, list | dict) else value
