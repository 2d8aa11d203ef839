"""The events to simulate in a scenario, and the time of its run at which each happens."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from hydrolink.analyses.surge.keys import NetworkSurgeKeys, SurgeActions
from hydrolink.core.errors import listing, suggest
from hydrolink.core.numerics.graph import components, distances
from hydrolink.core.results import Network
from hydrolink.core.tasks import Failure, Task, run_one
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR, clock
from hydrolink.engines.epanet.audit.solver import not_converged
from hydrolink.engines.epanet.inventory import take_inventory
from hydrolink.engines.epanet.operating_point import Flows, flows_in_time
from hydrolink.engines.inp import InpFile
from hydrolink.water.model.steady import SAME_PEAK, peak_note, peak_time
from hydrolink.water.run import WaterRun

STATION_M = 100
"""Pumps with no more pipe than this between them are one station."""

NO_FLOW_L_S = 0.001
NO_EVENT = Text("no event")


class Event(NamedTuple):
    """What happens, to links and nodes given by their numbers. ``keys`` are those that named it."""

    name: str
    keys: SurgeActions
    trip: tuple[int, ...] = ()
    start: tuple[int, ...] = ()
    close: tuple[int, ...] = ()
    stop_demand: tuple[int, ...] = ()
    closing_time: float | None = None
    starting_time: float | None = None
    time_h: float | Literal["peak"] | None = None
    one_station: bool = True

    @property
    def links(self) -> tuple[int, ...]:
        """The links that it acts on."""
        return *self.trip, *self.close, *self.start

    @property
    def acts(self) -> bool:
        """Whether anything happens."""
        return bool(self.links or self.stop_demand)


def listed_events(keys: NetworkSurgeKeys, network: Network) -> list[Event]:
    """The study's events; or else a trip of each station, and of all together."""
    if keys.acts or keys.events is not None:
        named: Sequence[SurgeActions] = keys.events or ()
        events = [_event(each, keys, network) for each in named or [keys]]
    else:
        events = [
            Event(_name(network.links.index[list(pumps)]), keys, pumps, time_h=keys.time_h)
            for pumps in stations(network)
        ]
        if events[1:]:
            every = tuple(pump for event in events for pump in event.trip)
            name = Text("trip of all stations")
            events.append(events[0]._replace(name=name, trip=every, one_station=False))
    names = [event.name for event in events]
    for event in (event for event in events if names.count(event.name) > 1):
        raise event.keys.error(f"two events are named {event.name!r}", "Give each its own id.")
    return events


def stations(network: Network) -> list[tuple[int, ...]]:
    """The numbers of the pumps of each station."""
    links, count = network.links, len(network.nodes)
    if not len(pumps := np.flatnonzero(links["type"] == "pump")):
        return []
    starts, ends = (network.nodes.index.get_indexer(links[end]) for end in ("from_node", "to_node"))
    lengths = links["length_m"].fillna(0).to_numpy(float)
    apart = distances(count, starts, ends, lengths, starts[pumps])[:, starts[pumps]]
    label = components(len(pumps), *np.nonzero(apart <= STATION_M))
    return [tuple(pumps[label == each].tolist()) for each in np.unique(label)]


def timed(
    events: list[Event], keys: NetworkSurgeKeys, run: WaterRun, name: str
) -> tuple[list[Event], Text | None] | Failure:
    """The events with their times in a scenario. A station that never runs is left out.

    If EPANET fails part of the way, a later time may be worse. The text then says so.
    """
    if not any(event.time_h is None and event.acts for event in events):
        return events, None
    links = sorted({link for event in events for link in event.links})
    nodes = sorted({node for event in events for node in event.stop_demand})
    args = run.built[name].model, run.base.engine, links, nodes
    (flows,) = run.job.runner.run([Task(name, flows_in_time, args)])
    if isinstance(flows, Failure):
        return flows
    if not flows.times_s:
        return Failure(not_converged(0))
    found = [_worst_time(event, flows, links, nodes) for event in events]
    if not (keys.acts or keys.events):
        found = [(event, flow) for event, flow in found if flow > NO_FLOW_L_S]
        if len(found) == 2:  # Only one station runs, so the trip of all is the same event.
            del found[1]
    cut_short = None
    if not flows.complete:
        time = clock(flows.times_s[-1])
        cut_short = Text("EPANET fails after {time}, and a later event may be worse", time=time)
    return [event for event, _ in found], cut_short


def missed_patterns(events: list[Event], run: WaterRun, name: str) -> Text | None:
    """A note if an event's time is chosen from a run that ends before a pattern's extremes."""
    chosen = {event.time_h for event in events if event.acts} & {None, "peak"}
    if not chosen:
        return None
    model, base = run.built[name].model, run.base
    task = Task(name, take_inventory, (model, base.engine, False))
    inventory = base.inventory if model is base.model else run_one(run.job.runner, task)
    step, start, end = (inventory.times[k] for k in ("pattern_step", "pattern_start", "duration"))
    if None not in chosen:  # For the peak, a steady model is run on through its patterns.
        missed = bool(end and peak_note(inventory, peak_time(inventory), name))
    else:
        used = {own.pattern for each in inventory.demands.values() for own in each if own.flow_l_s}
        for section, first in (("PUMPS", 4), ("RESERVOIRS", 2)):
            used.update(w for row in InpFile.of(model).rows(section) for w in row.tokens[first:])
        periods = np.arange(start // step, (start + end) // step + 1)
        patterns = (np.array(inventory.patterns[each]) for each in used & set(inventory.patterns))
        missed = any(
            np.ptp(each) - np.ptp(each[periods % len(each)]) > (SAME_PEAK - 1) * abs(each).max()
            for each in patterns
        )
    note = Text(
        "the run ends at {time}, before the extremes of its patterns, and a later event may be "
        "worse: lengthen it, or give the time of the event",
        time=clock(end),
    )
    return note if missed else None


def _worst_time(
    event: Event, flows: Flows, links: list[int], nodes: list[int]
) -> tuple[Event, float]:
    """The event at its worst time, and the flow that it stops then.

    That is the time of the highest such flow at which the pumps that it starts are off.
    """
    stopped = np.searchsorted(links, [*event.trip, *event.close]).tolist()
    stopped += (len(links) + np.searchsorted(nodes, event.stop_demand)).tolist()
    total = abs(flows.l_s[:, stopped]).sum(axis=1).round(3)
    running = (flows.l_s[:, np.searchsorted(links, event.start)] > NO_FLOW_L_S).any(axis=1)
    row = int(np.where(running, -1, total).argmax())
    time_h = flows.times_s[row] / HOUR if event.time_h is None else event.time_h
    return event._replace(time_h=time_h), float(total[row])


def _event(own: SurgeActions, keys: NetworkSurgeKeys, network: Network) -> Event:
    links, nodes = network.links["type"], network.nodes["type"]
    numbers = []
    for key, types, allowed in (
        ("trip", links, ["pump"]),
        ("start", links, ["pump"]),
        ("close", links, ["valve", "pipe"]),
        ("stop_demand", nodes, ["junction"]),
    ):
        names, known = list(dict.fromkeys(getattr(own, key))), types.index[types.isin(allowed)]
        for name in (name for name in names if name not in known):
            cause = f"there is no {' or '.join(allowed)} {name!r}"
            hint = f"{name} is a {types[name]}." if name in types else suggest(name, known)
            raise own.error(cause, hint, key)
        numbers.append(tuple(types.index.get_indexer(names).tolist()))
    if both := set(own.trip) & set(own.start):
        raise own.error(
            f"{listing(sorted(both))} both trips and starts", "Split it into two events."
        )
    name = getattr(own, "id", None) or _name(own.trip, own.start, own.close, own.stop_demand)
    closing, starting, time_h = (
        getattr(keys if getattr(own, key) is None else own, key)
        for key in ("closing_time_s", "starting_time_s", "time_h")
    )
    one_station = any(set(numbers[0]) <= set(pumps) for pumps in stations(network))
    trip, start, close, stop = numbers
    return Event(name, own, trip, start, close, stop, closing, starting, time_h, one_station)


def _name(
    trip: Sequence[str],
    start: Sequence[str] = (),
    close: Sequence[str] = (),
    stop: Sequence[str] = (),
) -> Text:
    parts = [
        Text("trip of {names}", names=", ".join(trip)),
        Text("start of {names}", names=", ".join(start)),
        Text("closure of {names}", names=", ".join(close)),
        Text("stop of the demand at {names}", names=", ".join(stop)),
    ]
    name, *others = [part for part in parts if part.values["names"]] or [NO_EVENT]
    for other in others:
        name = Text("{event} with {other}", event=name, other=other)
    return name
