"""A study's results as map layers."""

from __future__ import annotations

from collections.abc import Iterable, Iterator, Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.core.finding_table import FIELDS, Findings
from hydrolink.core.findings import NO_SCENARIO, Status
from hydrolink.core.labels import first_rows
from hydrolink.core.results import Network, StudyResult
from hydrolink.core.text import Language, translate
from hydrolink.core.units import clock
from hydrolink.outputs.content.causes import CAUSES, cause_table, site_of
from hydrolink.outputs.content.verdicts import Sites, findings_table, verdicts, withholds_pass
from hydrolink.outputs.gis.envelope import envelope
from hydrolink.outputs.gis.shapes import Shapes, point, shapes_of

_FINDINGS = "findings"
_ID_COLUMNS = {"node_id": "nodes", "link_id": "links"}


class Layer(NamedTuple):
    """Rows with a shape each, in well-known binary, or None where a row has no place.

    A layer that ``continues`` has more rows for the one before it.
    """

    name: str
    kind: str
    table: pd.DataFrame
    shapes: Sequence[bytes | None] | np.ndarray
    continues: bool = False


def map_layers(result: StudyResult, language: Language, in_parts: bool = False) -> Iterator[Layer]:
    """Every layer, under names that differ in more than their letter case.

    ``in_parts`` saves memory, by giving the findings as layers that continue one another.
    """
    findings, sites = result.records.worst_first(), Sites(result)
    shapes = shapes_of(result.network) if result.network else {}
    taken = {CAUSES.name, _FINDINGS}
    marks = np.concatenate([*(each.marks() for each in shapes.values()), []])

    def named(layer: Layer) -> Layer:
        name = layer.name
        while name.casefold() in taken:
            name += "_"
        taken.add(name.casefold())
        return layer._replace(name=name)

    parts = findings.batches() if in_parts else [(0, findings)]
    yield _cause_layer(result, sites, marks, language)
    yield from _finding_layers(parts, sites, marks, language)
    if (network := result.network) is None:
        return
    if network.repairs:
        places = [point(repair.at) for repair in network.repairs]
        yield named(Layer("repairs", "POINT", _repairs(network, language), places))
    yield from map(named, _further_tables(result, shapes, language))
    for group in (group for group in shapes if not getattr(network, group).empty):
        yield from map(named, _elements(result, sites, group, shapes[group]))


def _cause_layer(result: StudyResult, sites: Sites, marks: np.ndarray, language: Language) -> Layer:
    """A point at each cause's element. ``rank`` is 1 for the most important."""
    table = cause_table(result.causes)
    table.insert(0, "rank", np.arange(1, len(table) + 1))
    table["explanation"] = _translated(table["explanation"], language)
    numbers = (site_of(cause.element, sites) for cause in result.causes)
    return Layer(CAUSES.name, "POINT", table, [None if n is None else marks[n] for n in numbers])


def _finding_layers(
    parts: Iterable[tuple[int, Findings]],
    sites: Sites,
    marks: np.ndarray,
    language: Language,
) -> Iterator[Layer]:
    for start, findings in parts:
        rows, numbers = sites.placed(findings)
        places, first = np.full(len(findings), None), first_rows(rows)
        places[rows[first]] = marks[numbers[first]]
        table = findings_table(findings, FIELDS).rename(columns={"time_s": "time"})
        times = findings.converted("time_s", lambda time: None if time is None else clock(time))
        notes = findings.converted("note", lambda note: translate(note, language))
        table["time"], table["note"] = (pd.Series(own, dtype=object) for own in (times, notes))
        yield Layer(_FINDINGS, "POINT", table, places, continues=start > 0)


def _elements(result: StudyResult, sites: Sites, group: str, shapes: Shapes) -> Iterator[Layer]:
    """The envelope of a group of elements, then each scenario's results."""
    own = getattr(result.network, group).drop(columns=["x", "y"], errors="ignore")
    fixed = own.reset_index(names="id")
    records, scenarios, packed = result.records, result.scenarios.values(), shapes.packed()
    rules = [rule for rule, groups in sites.untested(records).items() if group in groups]
    general = records[withholds_pass(records)].where(rule=rules).worst_first()

    def layer(
        name: str, results: pd.DataFrame, shown: pd.DataFrame, is_inconclusive: bool
    ) -> Layer:
        """One table, in which a result replaces the network's column of the same name."""
        shown = shown.assign(status=Status.INCONCLUSIVE.value) if is_inconclusive else shown
        tables = fixed, results.reindex(own.index).reset_index(drop=True), shown
        columns = {name: column for table in tables for name, column in table.items()}
        return Layer(name, shapes.kind, pd.DataFrame(columns, copy=False), packed)

    yield layer(
        group,
        envelope((getattr(scenario, group) for scenario in scenarios), own.columns),
        verdicts(records.worst_first(), sites, group, general),
        any(scenario.inconclusive_reason for scenario in scenarios),
    )
    for each in scenarios:
        # Findings that need no simulation apply in every scenario.
        names = each.name, NO_SCENARIO
        held = records[np.concatenate([np.flatnonzero(records.mask(scenario=n)) for n in names])]
        shown = verdicts(held.worst_first(), sites, group, general.where(scenario=names))
        shown["scenario"], is_inconclusive = each.name, bool(each.inconclusive_reason)
        yield layer(f"{group}_{each.name}", getattr(each, group), shown, is_inconclusive)


def _repairs(network: Network, language: Language) -> pd.DataFrame:
    table = pd.DataFrame(network.repairs, dtype=object).drop(columns="at")
    table = table.astype({"repaired": bool}).rename(columns={"repaired": "mended"})
    return table.assign(note=_translated(table["note"], language))


def _translated(notes: pd.Series, language: Language) -> pd.Series:
    return pd.Series([note and translate(note, language) for note in notes], dtype=object)


def _further_tables(
    result: StudyResult, shapes: dict[str, Shapes], language: Language
) -> Iterator[Layer]:
    """The tables that have a row for a node or for a link, such as the fire flows."""
    for name, table in result.tables.items():
        flat = table.reset_index(drop=not any(table.index.names))
        if column := next((column for column in flat if column in _ID_COLUMNS), None):
            if "note" in flat:
                flat["note"] = _translated(flat["note"].fillna(""), language)
            found = shapes[_ID_COLUMNS[column]]
            yield Layer(name, found.kind, flat, [*map(found.of.get, flat[column])])
