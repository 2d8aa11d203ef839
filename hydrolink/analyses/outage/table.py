"""Outages: the cases of a scenario, and the table of their results."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.analyses.outage.cases import Closure, OutageOutcome, OutageSetup
from hydrolink.analyses.outage.keys import IsolationValve, OutageKeys
from hydrolink.analyses.sweeps.start import ESTIMATED, Start, SweepResult
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.errors import listing
from hydrolink.core.numerics.graph import components
from hydrolink.core.results import Assumption, Network
from hydrolink.core.text import Text
from hydrolink.core.units import DAY
from hydrolink.water.model.controls import opened_links

_MIN_REQUIRED_M = 0.1
_RESERVE = "physics.outage_reserve", Text("The tanks last until the repair")


class Segment(NamedTuple):
    """The numbers of the links that are lost together, and of all that close to isolate them."""

    links: Sequence[int]
    closed: Closure


def isolation_valves(
    spec: OutageKeys, network: Network, warnings: list[Text]
) -> list[IsolationValve]:
    """The valves that are on the model. Leaving out the others can only enlarge a segment."""
    if spec.valves is None:
        return []
    from hydrolink.analyses.outage.valves import place_valves

    valves = place_valves(spec.valves, spec, network)
    if unplaced := listing(valve.name for valve in valves if valve.link_id is None):
        warnings.append(
            Text(
                "Valves left out, because they cannot be assigned to a single link: {names}",
                names=unplaced,
            )
        )
    return [valve for valve in valves if valve.link_id is not None]


def segments(spec: OutageKeys, valves: Sequence[IsolationValve], network: Network) -> list[Segment]:
    """The cases, in the model's order. With no valves, each link is a segment of its own."""
    links = network.links
    chosen = links["type"].isin(["pipe", "pump"]).to_numpy()
    if spec.links:
        chosen = links.index.isin(spec.links.pick(links, "link", spec.place("links")))
    if spec.valves is None:
        return [Segment([link], (link,)) for link in np.flatnonzero(chosen).tolist()]
    count = len(links)
    names = links[["from_node", "to_node"]].to_numpy().T
    closed = np.zeros(names.shape, dtype=bool)
    for valve in valves:
        link = links.index.get_loc(valve.link_id)
        closed[:, link] |= (names[:, link] == valve.node_id) | (valve.node_id is None)
    # In a graph of links and nodes alike, a link is joined to each end that has no valve.
    own = np.tile(np.arange(count), (2, 1))
    ends = count + network.nodes.index.get_indexer(names.ravel()).reshape(names.shape)
    label = components(count + len(network.nodes), own[~closed], ends[~closed])
    inside = pd.Series(own[0]).groupby(label[:count]).agg(list)
    touching = pd.Series(own.ravel()).groupby(label[ends.ravel()]).agg(list)
    return [
        Segment(inside[name], tuple(sorted({*inside[name], *touching.get(name, ())})))
        for name in np.unique(label[:count][chosen])
    ]


def outages(spec: OutageKeys, cases: Sequence[Segment], start: Start) -> SweepResult:
    """Close each segment. A row is named by its first link; ``before`` has ``minimum_m``."""
    customers, links = start.customers, start.base.network.links
    minimum, heights = spec.min_pressure_m, pd.Series(0.0, customers.index)
    if minimum is None:
        rule = start.job.pack.rules["water.pressure_min"]
        minimum, heights = rule.limits.warn_below, customers["building_height_m"].fillna(0)
        name = Text("Pressure for full demand")
        start.result.assumptions.append(Assumption(name, minimum, "m", rule.clause))
    setup = OutageSetup(
        tuple(customers["number"].tolist()),
        tuple((minimum + heights).tolist()),
        tuple(_people(start).loc[customers.index].tolist()),
        tuple(np.flatnonzero(links.index.isin(opened_links(start.scenario_file))).tolist()),
    )
    if not spec.links and spec.valves is None and (valves := links["type"] == "valve").any():
        note = Text(
            "These valves are not taken out of service: {ids}.", ids=listing(links.index[valves])
        )
        start.result.warnings.append(note)
    first = [case.links[0] for case in cases]
    names = [Text("Loss of {link}", link=name) for name in links.index[first]]
    closures = {name: case.closed for name, case in zip(names, cases, strict=True)}
    model = start.model(max(minimum, _MIN_REQUIRED_M))
    found, before = start.run("Outages", model, setup, closures, OutageOutcome)
    for at, hours in found["tank_lasts_h"].dropna().items():
        if hours < (spec.duration_h or 0):
            note = Text(
                "a tank may be empty after about {found:.1f} h of a {asked:g} h outage",
                found=hours,
                asked=spec.duration_h,
            )
            where = *_RESERVE, AuditStatus.NOT_COVERED, "network", ""
            found["audit"][at].append(AuditEntry(*where, spec.duration_h, hours, "h", note=note))
            start.record(names[at], found["audit"][at][-1])
    found.insert(0, "link_id", links.index[first])
    found.insert(found.columns.get_loc("worst"), "worst_node_id", start.node_ids(found["worst"]))
    found = found.drop(columns="worst").assign(type=links["type"].to_numpy()[first])
    if spec.valves is not None:
        found["segment_links"] = [len(case.links) for case in cases]
    return SweepResult(found, before.assign(minimum_m=minimum + heights.loc[before.index]))


def ranked(table: pd.DataFrame) -> pd.DataFrame:
    """The worst first, then the cases with no result. Ties keep the model's order."""
    keys = pd.DataFrame(
        {
            "flow": table["unserved_l_s"].round(3),
            "customers": table["cut_off_junctions"] + table["under_pressure_junctions"],
        }
    )
    order = keys.sort_values(list(keys), ascending=False, kind="stable").index
    table = table.loc[order].reset_index(drop=True)
    table.insert(2, "rank", (table.index + 1).where(table["unserved_l_s"].notna()))
    return table


def segment_table(cases: Sequence[Segment], table: pd.DataFrame, network: Network) -> pd.DataFrame:
    """Every link of every segment with its segment's results, for the map."""
    names = network.links.index
    pairs = [(names[link], names[case.links[0]]) for case in cases for link in case.links]
    results = table[["link_id", "unserved_l_s", "rank", "status", "scenario"]]
    members = pd.DataFrame(pairs, columns=["link_id", "segment"])
    return members.merge(results.rename(columns={"link_id": "segment"}), on="segment")


def _people(start: Start) -> pd.Series:
    """The study's inhabitants, or else the number that the mean demand would serve."""
    people = start.inhabitants()
    if people.notna().any():
        return people.fillna(0)
    allowance = start.job.assume("outage.allowance_l_inh_day")
    start.result.warnings.append(ESTIMATED)
    return start.base.network.nodes["demand_l_s"].clip(lower=0) * DAY / allowance
