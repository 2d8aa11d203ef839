"""What the reports say of each event: its figures, what was assumed, and its charts."""

from __future__ import annotations

import numpy as np

from hydrolink.analyses.surge.keys import NetworkSurgeKeys
from hydrolink.analyses.surge.model import SurgeModel
from hydrolink.analyses.surge.trials import Outcome, Trial
from hydrolink.core.calculation import NETWORK_SURGE, Calculation, Chart, Origin
from hydrolink.core.errors import listing
from hydrolink.core.numerics.graph import distances, shortest_path_tree
from hydrolink.core.results import Assumption
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.transient.devices import AirValve, ReliefValve, SurgeTank, Vessel
from hydrolink.engines.transient.network import cell_counts
from hydrolink.rules.pack import Pack
from hydrolink.works.surge.charts import envelope_chart, trace

_VOLUMES = {
    Vessel: Text("Air in the vessel"),
    AirValve: Text("Air at the air valve"),
    SurgeTank: Text("Water supplied by the surge tank"),
    ReliefValve: Text("Water released by the relief valve"),
}
_MAX_CURVES = 6


def vessel_sheet(scenario: str, keys: NetworkSurgeKeys) -> Calculation:
    """An empty calculation for the vessels that are to be sized."""
    nodes = listing(each.node for each in keys.vessels if not each.air_m3)
    return Calculation(Text("Air vessel"), NETWORK_SURGE, nodes, scenario)


def event_sheet(scenario: str, outcome: Outcome, pack: Pack) -> Calculation:
    """The figures and charts of an event."""
    trial, model = outcome.trial, outcome.model
    sheet = Calculation(Text("Surge event"), NETWORK_SURGE, model.event.name, scenario)
    _record_event(sheet, model)
    _record_steps(sheet, outcome)
    _record_extremes(sheet, trial)
    if reason := outcome.unreliable_reason:
        sheet.notes.append(Text("The heads are only indicative: {reason}.", reason=reason))
    sheet.charts += [*_profile(trial, pack), *_in_time(trial)]
    return sheet


def assumptions(model: SurgeModel) -> list[Assumption]:
    """What an event's results assume, beyond the study and the model."""
    event, types = model.event, model.steady.point.nodes["type"]
    found = [*model.walls.assumptions, *model.pumps.assumptions]
    if (event.close or event.stop_demand) and event.closing_time is None:
        found.append(Assumption(Text("Closing time"), 0, "s", "hydrolink"))
    if event.start and event.starting_time is None:
        found.append(Assumption(Text("Starting time"), 0, "s", "hydrolink"))
    if (model.steady.demand < 0).any():
        found.append(Assumption(Text("Inflows in a surge"), Text("constant, whatever the head")))
    if (types == "reservoir").any():
        level = Text("that of its other end, or the water's if that is lower")
        found.append(Assumption(Text("Level of a pipe at a reservoir, in a surge"), level))
    return found


def _record_event(sheet: Calculation, model: SurgeModel) -> None:
    steady, event = model.steady, model.event
    origin: Origin = "result" if event.keys.time_h is None else "typed"
    sheet.given("t_0", Text("Time of the event in the run"), steady.time_s / HOUR, "h", origin)
    if flow := model.stopped_flow:
        sheet.given("Q", Text("Flow that is stopped"), 1000 * flow, "l/s", "result")
    for symbol, name, time, used in (
        ("T_c", Text("Closing time"), event.closing_time, event.close or event.stop_demand),
        ("T_s", Text("Starting time"), event.starting_time, event.start),
    ):
        if used:
            sheet.given(symbol, name, time or 0, "s", "default" if time is None else "typed")


def _record_steps(sheet: Calculation, outcome: Outcome) -> None:
    """The time step, and the errors that come from it and from the short pipes."""
    plan, transient = outcome.trial.plan, outcome.trial.transient
    pipes, counts = plan.network.pipes, cell_counts(plan.network.pipes, plan.step)
    method = Text("method of characteristics, {cells} cells", cells=int(counts.sum()))
    sheet.step("Delta_t", Text("Time step"), plan.step, "s", note=method)
    sheet.step("t_end", Text("Time simulated"), transient.times[-1], "s")
    if len(short := pipes.length[counts == 0]):
        note = Text(
            "pipes: {count}; the longest is {length:.1f} m", count=len(short), length=short.max()
        )
        name = Text("Share of the length in pipes shorter than a step")
        sheet.step("s_short", name, 100 * short.sum() / pipes.length.sum(), "%", note=note)
    if outcome.shift is not None:
        name, note = Text("Change in the envelope on halving the step"), Text("of its width")
        sheet.step("e", name, outcome.shift, "%", note=note)


def _record_extremes(sheet: Calculation, trial: Trial) -> None:
    envelope, ids = trial.envelope, trial.plan.model.steady.of_elements("id")
    judged = np.flatnonzero(envelope.judged[envelope.element])
    above_static = envelope.high - envelope.static
    for symbol, name, values, pick in (
        ("Z_sim", Text("Maximum simulated head, above the static"), above_static, np.argmax),
        ("p_max", Text("Maximum simulated pressure"), envelope.high - envelope.level, np.argmax),
        ("p_min", Text("Minimum simulated pressure"), envelope.low - envelope.level, np.argmin),
    ):
        at = judged[pick(values[judged])]
        element = envelope.element[at]
        note = Text("at node {name}", name=ids[element])
        if element >= envelope.node_count:
            note = Text("in pipe {name}", name=ids[element])
        sheet.step(symbol, name, values[at], "m", note=note)
    if trial.transient.cavity:
        sheet.step("U_v", Text("Maximum volume of vapour"), trial.transient.cavity, "m³")


def _in_time(trial: Trial) -> list[Chart]:
    transient, steady, time = trial.transient, trial.plan.model.steady, Text("Time (s)")
    heads = [
        trace(_place(trial.plan.model, node), transient.times, column)
        for node, column in zip(trial.plan.settings.watched, transient.heads.T, strict=True)
        if node >= len(steady.head) or steady.alive[node]
    ]
    volumes = [
        trace(
            Text("{event}: {what}", event=keys.node, what=_VOLUMES[type(d)]), transient.times, own
        )
        for (keys, d), own in sorted(trial.volumes, key=lambda each: -np.ptp(each[1]))[:_MAX_CURVES]
    ]
    charts = [
        Chart("heads", Text("Head over time"), time, Text("Head (m)"), heads),
        Chart("volumes", Text("Volumes over time"), time, Text("Volume (m³)"), volumes),
    ]
    return [chart for chart in charts if chart.curves]


def _place(model: SurgeModel, node: int) -> Text:
    """A node, or the pipe at whose valve it was added."""
    point, pipes = model.steady.point, model.network.pipes
    if node < len(point.nodes["id"]):
        return Text("at node {name}", name=point.nodes["id"][node])
    pipe = np.argmax((pipes.start == node) | (pipes.end == node))
    return Text("in pipe {name}", name=point.links["id"][model.pipe_links[pipe]])


def _route(model: SurgeModel) -> list[tuple[int, int]]:
    """Each link, and the node that it is entered at, from the event to the nearest free surface.

    Where there is none, or it is at the event itself, the route ends at the furthest node.
    """
    steady, event = model.steady, model.event
    flowing = [link for link in event.links if steady.flow[link] or link in event.start]
    link = max(flowing, key=lambda link: abs(steady.flow[link]), default=0)
    backward = link in event.close and not steady.is_pipe[link]
    forward = (steady.flow[link] >= 0) != backward
    origin = (steady.end if forward else steady.start)[link] if flowing else model.origins[-1]
    passes = steady.open & ~steady.is_pump
    passes[[each for each in event.close if not steady.is_pipe[each]]] = False
    links, count = np.flatnonzero(passes), len(steady.head)
    lengths = np.nan_to_num(steady.point.links["length_m"])
    graph = steady.start[links], steady.end[links], lengths[links]
    (far,) = distances(count, *graph, np.array([origin]))
    far[np.isinf(far)] = 0
    surfaces = np.flatnonzero(steady.fixed & (far > 1))
    goal = surfaces[far[surfaces].argmin()] if len(surfaces) else far.argmax()
    tree, route = shortest_path_tree(count, *graph, np.array([goal])), []
    while tree[origin] >= 0:
        route.append((link := links[tree[origin]], origin))
        origin = steady.start[link] + steady.end[link] - origin
    return route


def _profile(trial: Trial, pack: Pack) -> list[Chart]:
    envelope, steady = trial.envelope, trial.plan.model.steady
    ids, lengths = steady.point.nodes["id"], np.nan_to_num(steady.point.links["length_m"])
    points: list[int] = []
    x: list[float] = []
    stations: list[tuple[float, str]] = []
    for link, node in _route(trial.plan.model):
        stations = stations or [(0.0, ids[node])]
        own, share = np.r_[envelope.line(link)], envelope.share[envelope.line(link)]
        if node != steady.start[link]:
            own, share = own[::-1], 1 - share[::-1]
        points += own.tolist()
        x += (stations[-1][0] + share * lengths[link]).tolist()
        other = steady.start[link] + steady.end[link] - node
        stations.append((stations[-1][0] + float(lengths[link]), ids[other]))
    if not points:
        return []
    level = envelope.level[points]
    ceiling = np.fmin(envelope.static + envelope.rise, envelope.level + envelope.rating)[points]
    heads = envelope.steady[points], envelope.high[points], envelope.low[points]
    vapour = level + pack.value("surge.vapour_pressure_m")
    return [envelope_chart(x, level, heads, vapour, ceiling, stations)]
