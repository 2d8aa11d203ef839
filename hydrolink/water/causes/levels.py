"""Pressures that are caused by levels: a junction's elevation, or the head of a zone's source."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.labels import group_rows
from hydrolink.core.text import Text
from hydrolink.engines.epanet.codes import State
from hydrolink.study.causes.evidence import Claim, Evidence, figure, numbers
from hydrolink.study.causes.fault import Fault
from hydrolink.study.causes.sentences import named
from hydrolink.water.causes import faults
from hydrolink.water.causes.layout import Layout
from hydrolink.water.causes.supply import Supply

_MIN_STEP_M = 10.0


def odd_elevations(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """Junctions far above or below all their neighbours, which would pass at their level."""
    layout, nodes = evidence.shared(Layout), evidence.nodes_of(findings)
    own, other = np.concatenate(evidence.ends), np.concatenate(evidence.ends[::-1])
    own, other = (each[layout.is_junction[other]] for each in (own, other))
    highest, lowest = np.full((2, len(layout.is_junction)), np.nan)
    np.fmax.at(highest, own, layout.elevation_m[other])
    np.fmin.at(lowest, own, layout.elevation_m[other])
    too_low = findings.mask(rule="water.pressure_max")
    level = layout.elevation_m[nodes]
    step = np.where(too_low, lowest[nodes] - level, level - highest[nodes])
    # In hilly ground, a step stands out only if it is large for this network.
    usual = np.abs(layout.elevation_m[own] - layout.elevation_m[other])[layout.is_junction[own]]
    threshold = max(_MIN_STEP_M, 4 * np.median(usual) if len(usual) > 20 else 0)
    odd = np.flatnonzero((step >= threshold) & (step >= -findings.codes("margin")))
    for node, places in group_rows(nodes[odd]):
        first, element = odd[places[0]], evidence.node(node)
        below = Text("{node}, at {level:.12g} m, is {step:,.12g} m below its neighbours")
        above = Text("{node}, at {level:.12g} m, is {step:,.12g} m above its neighbours")
        values = {"level": figure(level[first], 4), "step": figure(step[first])}
        text = (below if too_low[first] else above).filled(node=named(element), **values)
        fault = Fault("elevation", element, text, min(np.log2(step[first] / threshold) + 1, 3))
        yield faults.claim(fault, findings, odd[places])


def low_source(supply: Supply, source: int, worst: int, deficit_m: float) -> Fault:
    """A source whose head is too low for the ``worst`` junction."""
    layout, link = supply.layout, supply.feed[source]
    evidence, head = layout.evidence, supply.head_m[source]
    top = layout.elevation_m[source] + numbers(evidence.nodes, "level_high_m")[source]
    if layout.is_tank[source] and top - head >= deficit_m:
        return faults.falling_tank(layout, source)
    fault = _source(layout, source, link, head, worst, "zone_high")
    past_curve = link >= 0 and supply.state[link] == State.PAST_CURVE
    return fault._replace(kind="pump") if past_curve else fault


def high_sources(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """The cause of too much pressure in a zone is the source with the most similar head."""
    layout, nodes = evidence.shared(Layout), evidence.nodes_of(findings)
    head = numbers(evidence.nodes, "head_max_m")
    stores = np.flatnonzero(~layout.is_junction)
    feeds = np.flatnonzero(layout.divides)
    feeds = feeds[np.argsort(layout.never_flows[feeds], kind="stable")]
    sources = np.concatenate([stores, layout.ends[feeds]])
    links = np.concatenate([np.full(len(stores), -1), feeds])
    idle = (links >= 0) & layout.never_flows[links]
    for zone, places in group_rows(layout.zone[nodes]):
        worst = nodes[places[findings.codes("margin")[places].argmin()]]
        if len(own := np.flatnonzero(layout.zone[sources] == zone)):
            distance = np.nan_to_num(abs(head[sources[own]] - head[worst]), nan=np.inf).round()
            best = own[np.lexsort((distance, idle[own]))[0]]
            node = sources[best]
            fault = _source(layout, node, links[best], head[node], worst, "zone_low")
            yield faults.claim(fault, findings, places)


def _source(layout: Layout, node: int, link: int, head_m: float, worst: int, kind: str) -> Fault:
    """A fault that compares a source's head with the level of the ``worst`` junction.

    ``link`` is the pump or valve that delivers at ``node``, or -1 for a tank or reservoir.
    """
    evidence = layout.evidence
    element = evidence.link(link) if link >= 0 else evidence.node(node)
    text = Text(
        "{source} gives a head of {head:.12g} m to a zone with ground at {level:.12g} m",
        source=named(element),
        head=figure(round(head_m, 1), 5),
        level=figure(round(layout.elevation_m[worst], 1), 5),
    )
    if link >= 0 and not layout.is_pump[link]:
        kind = "valve_setting"
        pressure = figure(round(head_m - layout.elevation_m[node], 1), 4)
        text = Text("{text} ({pressure:.12g} m at its outlet)", text=text, pressure=pressure)
    return Fault(kind, element, text, suspects=[evidence.node(worst)])
