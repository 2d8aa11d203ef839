"""The notes on a network's layers: repairs, renamed IDs, and elements with no position."""

from __future__ import annotations

from collections.abc import Collection

import pandas as pd

from hydrolink.core.errors import listing
from hydrolink.core.results import Network, StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.gis.changes import keys_not_exported
from hydrolink.gis.checks import check_problems
from hydrolink.gis.network import LayeredNetwork
from hydrolink.readers.crs import undeclared
from hydrolink.study.base import Study

REPAIRS = TableSpec(
    "repairs",
    Text("Repairs and unresolved problems of the network's layers"),
    Text("These defects of the map layers were found while the model was built."),
    details=("kind", "x", "y"),
)
RENAMED = TableSpec("ids", Text("Renamed elements"))


def refuse_unwritable(study: Study, formats: Collection[str]) -> None:
    """Stop before any simulation if a map format that was asked for could not be written."""
    if not isinstance(network := getattr(study, "network", None), LayeredNetwork):
        return
    if "geojson" in formats and network.crs is None:
        raise undeclared("the network, which GeoJSON needs,", None)


def export_notes(study: Study, formats: Collection[str]) -> list[Text]:
    """A note on those of the study's changes that the export of its network cannot hold."""
    if "network" not in formats or not isinstance(
        spec := getattr(study, "network", None), LayeredNetwork
    ):
        return []
    keys = ", ".join(keys_not_exported(spec, getattr(study, "changes", ())))
    note = Text(
        "The exported network does not have these changes, which must stay in the study: {key}.",
        key=keys,
    )
    return [note] if keys else []


def record_map(result: StudyResult, formats: Collection[str]) -> None:
    """Add the findings, tables and warnings that come from the network's map."""
    if (network := result.network) is None:
        return
    check_problems(result, network)
    if network.repairs:
        result.add_table(REPAIRS, table := _repairs(network))
        repaired = int(table["mended"].sum())
        counts = {"repaired": repaired, "left": len(table) - repaired}
        note = Text(
            "Repairs to the layers: {repaired:,}; unresolved problems: {left:,}. See repairs.csv.",
            **counts,
        )
        result.warnings.append(note)
    renamed = [
        (kind, name, original)
        for table in (network.nodes, network.links, network.subcatchments)
        if "original_id" in table
        for name, kind, original in table[["type", "original_id"]].itertuples()
        if name != original
    ]
    if renamed:
        result.add_table(RENAMED, pd.DataFrame(renamed, columns=["type", "id", "original_id"]))
    result.warnings += _position_warnings(network)


def _repairs(network: Network) -> pd.DataFrame:
    rows = [(*repair[:-1], *(repair.at or (None, None))) for repair in network.repairs]
    table = pd.DataFrame(
        rows, columns=["kind", "mended", "element_id", "note", "x", "y"], dtype=object
    )
    return table.astype({"mended": bool, "x": float, "y": float})


def _position_warnings(network: Network) -> list[Text]:
    placed = network.nodes[["x", "y"]].dropna()
    warnings = []
    unplaced = network.nodes.index.difference(placed.index, sort=False).tolist()
    unplaced += [name for name in network.subcatchments.index if name not in network.outlines]
    if unplaced:
        warnings.append(
            Text(
                "Without coordinates, these and their links have rows but no shapes: {ids}.",
                ids=listing(unplaced),
            )
        )
    if placed.empty:
        return warnings
    if network.crs is None:
        return [*warnings, Text("The map layers have no coordinate system: give crs or --crs.")]
    from hydrolink.readers.crs import outside_area

    if outside_area(placed.to_numpy(), network.crs):
        crs = network.crs[:40]
        warnings.append(Text("Some coordinates lie outside the area of {crs}: check it.", crs=crs))
    return warnings
