"""The faults of a pressurised network, with the sentences that describe them and their effects."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.text import Text
from hydrolink.core.units import clock
from hydrolink.engines.epanet.state import IMPOSSIBLE_PRESSURE_M
from hydrolink.study.causes.evidence import Claim, figure
from hydrolink.study.causes.fault import Fault, effect, too_fast
from hydrolink.study.causes.sentences import named, sized
from hydrolink.water.causes.layout import Layout

LOW_PRESSURE = ("water.pressure_min", "water.pressure_negative")
NARROW = 0.7
"""A pipe is called narrow from this value of ``Layout.narrowness``."""


def claim(fault: Fault, findings: Findings, which: np.ndarray) -> Claim:
    """A fault as the cause of some of the findings."""
    return fault.claim(which, _effects(findings[which]))


def pipe_in_words(layout: Layout, link: int) -> Text:
    """A pipe with its diameter, and with its neighbours' if they are much larger."""
    beside = layout.beside_mm[:, link] if layout.narrowness[link] >= NARROW else ()
    return sized(layout.evidence.link(link), layout.diameter_mm[link], beside)


def head_loss(layout: Layout, link: int, loss_m: float, flow_l_s: float) -> Fault:
    """A pipe, a valve or a pump that loses much head."""
    element, values = layout.evidence.link(link), {"loss": figure(loss_m), "flow": figure(flow_l_s)}
    if layout.is_pipe[link]:
        kind, name, strength = "bottleneck", pipe_in_words(layout, link), layout.narrowness[link]
    else:
        kind = "pump" if layout.is_pump[link] else "valve_setting"
        name, strength = named(element), 1
    if loss_m < 0.95 * IMPOSSIBLE_PRESSURE_M:
        text = Text("{link} loses {loss:,.12g} m at {flow:,.12g} l/s", link=name, **values)
    else:
        text = Text("{link} cannot carry the demand beyond it", link=name)
    return Fault(kind, element, text, max(float(strength), 0))


def closed_link(layout: Layout, link: int, strength: float, drop_m: float = np.nan) -> Fault:
    """A closed link, with the head across it if that is known."""
    element = layout.evidence.link(link)
    name = named(element)
    if layout.is_pump[link]:
        return Fault("closed_link", element, Text("{link} is not running", link=name), strength)
    if layout.valve[link] == "check":
        text = Text("{link} is closed by its check valve", link=name)
    elif layout.never_flows[link]:
        text = Text("{link} is closed", link=name)
    else:
        text = Text("{link} is closed for part of the time", link=name)
    if drop_m < 0.95 * IMPOSSIBLE_PRESSURE_M:
        text = Text("{text}, with {drop:,.12g} m of head across it", text=text, drop=figure(drop_m))
    return Fault("closed_link", element, text, strength)


def large_demand(layout: Layout, node: int) -> Fault:
    """A junction with a much larger demand than the others."""
    element, demand = layout.evidence.node(node), layout.demand_l_s[node]
    text = Text(
        "{node} has a demand of {demand:,.12g} l/s, {times:,} times the usual demand",
        node=named(element),
        demand=figure(demand),
        times=round(demand / layout.usual_demand_l_s),
    )
    return Fault("demand", element, text, layout.demand_excess[node])


def falling_tank(layout: Layout, node: int) -> Fault:
    """A tank with more outflow than inflow."""
    element, tank = layout.evidence.node(node), layout.evidence.nodes.iloc[node]
    values = {"node": named(element), "low": figure(round(tank["pressure_min_m"], 2))}
    if tank["pressure_min_time_s"] == 0:
        return Fault("tank", element, Text("{node} starts at a level of {low:.12g} m", **values), 1)
    text = Text(
        "{node} has more outflow than inflow, and falls from {start:.12g} m to {low:.12g} m "
        "by {time}",
        start=figure(tank["level_start_m"]),
        time=clock(tank["pressure_min_time_s"]),
        **values,
    )
    return Fault("tank", element, text, 1)


def _effects(findings: Findings) -> Iterator[Text]:
    """What some findings mean for the users, the worst first."""
    rules = findings.groups("rule")
    if cut_off := rules.get("water.disconnected"):
        one, many = Text("junction {id} is cut off"), Text("{count:,} junctions are cut off")
        yield effect(cut_off, one, many)
    if low := findings.where(rule=LOW_PRESSURE):
        one = Text("junction {id} is {by:,.12g} m below the minimum pressure")
        many = Text("{count:,} junctions are up to {by:,.12g} m below the minimum pressure")
        yield effect(low, one, many)
    if (short := rules.get("water.undelivered")) and not cut_off:
        one = Text("junction {id} is {by:,.12g} l/s short")
        yield effect(short, one, Text("{count:,} junctions are up to {by:,.12g} l/s short"))
    if high := rules.get("water.pressure_max"):
        one = Text("junction {id} has {by:,.12g} m too much pressure")
        many = Text("{count:,} junctions have up to {by:,.12g} m too much pressure")
        yield effect(high, one, many)
    if empty := rules.get("water.tank_empty"):
        yield effect(empty, Text("tank {id} empties"), Text("{count:,} tanks empty"))
    elif falling := rules.get("water.tank_recovery"):
        one = Text("tank {id} does not recover its level")
        yield effect(falling, one, Text("{count:,} tanks do not recover their levels"))
    if fast := rules.get("water.velocity_max"):
        yield too_fast(fast)
