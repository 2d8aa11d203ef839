"""Whether the engine reads a study's structural changes as they are asked for.

Each scenario is then checked against the model that has them. Nothing here reads the file's rows.
"""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.core.audit import AuditEntry
from hydrolink.core.model import Model
from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.engines.epanet.codes import PRV, PUMP, Link, Node
from hydrolink.engines.epanet.toolkit import Project
from hydrolink.water.audit.intent_outcome import Outcome
from hydrolink.water.audit.intent_reading import actions
from hydrolink.water.schema.network_change import WaterNetworkChange


class Asked(NamedTuple):
    """The additions, by ID. A device has its pipe, the node that it feeds, and its values."""

    volumes_m3: dict[str, float]
    levels_m: dict[tuple[str, bool], float]
    """By pump, and by whether the level stops it."""
    valves: list[tuple[str, str, float]]
    boosters: list[tuple[str, str, float, float]]


def state_additions(changes: Sequence[WaterNetworkChange], network: Network) -> Asked:
    """What the changes ask for."""
    asked = Asked({}, {}, [], [])
    for change in changes:
        for name in change.nodes.pick(network.nodes, "node") if change.nodes else ():
            asked.volumes_m3[name] = asked.volumes_m3.get(name, 0) + (change.add_volume_m3 or 0)
        for name in change.links.pick(network.links, "link") if change.links else ():
            for stops, level in ((False, change.start_level_m), (True, change.stop_level_m)):
                if level is not None:
                    asked.levels_m[name, stops] = level
            if valve := change.reducing_valve:
                asked.valves.append((name, valve.feeds, valve.pressure_m))
            if pump := change.booster:
                asked.boosters.append((name, pump.feeds, pump.flow_l_s, pump.head_m))
    return asked


def audit_additions(before: Model, after: Model, engine: str, asked: Asked) -> list[AuditEntry]:
    """Compare the two models as the engine reads them. This is a task."""
    with Project(before, engine, False) as old, Project(after, engine, False) as new:
        outcome = Outcome(new, "intent.additions", Text("Additions are as asked"))
        units, added = new.units, len(asked.valves) + len(asked.boosters)
        sizes = [count + added for count in old.counts.values()], list(new.counts.values())
        outcome.compare(Text("the number of elements"), None, *sizes)
        nodes, links = _numbers(new, "node"), _numbers(new, "link")
        for tank, volume in asked.volumes_m3.items():
            wanted = _useful_m3(old, _numbers(old, "node")[tank]) + volume
            found = _useful_m3(new, nodes[tank])
            outcome.compare(Text("the volume"), "node", [wanted], [found], "m³", [nodes[tank]])
        levels = {
            (each.link, each.status == "closed"): each.condition[2] * units.length_m
            for each in actions(new)
            if not (each.by_rule or each.times)
        }
        for (pump, stops), level in asked.levels_m.items():
            found = levels.get((links[pump], stops), np.nan)
            outcome.compare(Text("the level"), "link", [level], [found], "m", [links[pump]])
        for pipe, node, pressure in asked.valves:
            found = _valve_setting(new, links[pipe], nodes[node])
            outcome.compare(Text("the setting"), "link", [pressure], [found], "m", [links[pipe]])
        for pipe, node, flow, head in asked.boosters:
            duty, at = _duty(new, links[pipe], nodes[node]), [links[pipe]]
            outcome.compare(Text("the flow"), "link", [flow], duty[:1], "l/s", at)
            outcome.compare(Text("the setting"), "link", [head], duty[1:], "m", at)
        return outcome.entries()


def _numbers(project: Project, kind: str) -> dict[str, int]:
    count = project.counts["node" if kind == "node" else "link"]
    return {name: number for number, name in enumerate(project.ids(kind, count))}


def _useful_m3(project: Project, tank: int) -> float:
    top, bottom = (project.value("node", code, tank) for code in (Node.MAX_VOLUME, Node.MIN_VOLUME))
    return (top - bottom) * project.units.length_m**3


def _valve_setting(project: Project, pipe: int, node: int) -> float:
    """Of the reducing valve that leads from the pipe to the node."""
    starts, ends = project.ends
    leads = np.isin(starts, [starts[pipe], ends[pipe]]) & (ends == node)
    for valve in np.flatnonzero(leads & (project.types("link") == PRV)).tolist():
        return project.value("link", Link.INITIAL_SETTING, valve) * project.units.pressure_m
    return np.nan


def _duty(project: Project, pipe: int, node: int) -> list[float]:
    """The flow and head of the pump that delivers to the pipe's end away from the node."""
    starts, ends = project.ends
    delivers = ends == starts[pipe] + ends[pipe] - node
    for pump in np.flatnonzero(delivers & (project.types("link") == PUMP)).tolist():
        flows, heads = project.curve(project.value("link", Link.HEAD_CURVE, pump))
        return [float(flows[0]), float(heads[0])]
    return [np.nan, np.nan]
