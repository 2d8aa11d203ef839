"""Causes at overloaded pumps, flow valves and pipes."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.labels import group_rows
from hydrolink.core.text import Text
from hydrolink.study.causes.evidence import Claim, Evidence, figure, numbers
from hydrolink.study.causes.fault import Fault
from hydrolink.study.causes.general import MAX_SUSPECTS
from hydrolink.study.causes.neighbours import patches
from hydrolink.study.causes.sentences import named
from hydrolink.water.causes import faults
from hydrolink.water.causes.layout import Layout


def pumps_off_curve(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """Each pump that cannot give the head, or that runs past the end of its curve."""
    lift, flow = (numbers(evidence.links, name) for name in ("lift_max_m", "flow_max_l_s"))
    for link, places in group_rows(evidence.links_of(findings)):
        pump = evidence.link(link)
        text = Text(
            "{link} operates outside its curve, with up to {flow:,.12g} l/s and a lift of up to "
            "{lift:,.12g} m",
            link=named(pump),
            flow=figure(flow[link]),
            lift=figure(np.nan_to_num(lift[link])),
        )
        yield faults.claim(Fault("pump", pump, text), findings, places)


def valves_without_head(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """Each flow valve that is set to more than the head can drive through it."""
    wanted, flow = (numbers(evidence.links, name) for name in ("flow_set_l_s", "flow_min_l_s"))
    for link, places in group_rows(evidence.links_of(findings)):
        valve = evidence.link(link)
        text = Text(
            "{link} is set to {wanted:,.12g} l/s and has too little head for it; it passes "
            "{flow:,.12g} l/s",
            link=named(valve),
            wanted=figure(wanted[link], 4),
            flow=figure(flow[link], 4),
        )
        yield faults.claim(Fault("valve_setting", valve, text), findings, places)


def fast_pipes(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """The cause of connected fast pipes is the fastest one, or a large demand that they feed."""
    layout, links = evidence.shared(Layout), evidence.links_of(findings)
    speeds, flows = findings.codes("value"), numbers(evidence.links, "flow_max_l_s")
    for places in patches(evidence, links):
        own = links[places[np.argsort(-speeds[places], kind="stable")]]
        fastest, *others = map(evidence.link, own[: MAX_SUSPECTS + 1])
        text = Text(
            "{link} carries {flow:,.12g} l/s",
            link=faults.pipe_in_words(layout, own[0]),
            flow=figure(flows[own[0]]),
        )
        fault = Fault("bottleneck", fastest, text, layout.narrowness[own[0]], others)
        fed = np.concatenate([layout.starts[own], layout.ends[own]])
        node = fed[layout.demand_l_s[fed].argmax()]
        draws_most = 2 * layout.demand_l_s[node] > flows[own[0]]
        if draws_most and layout.demand_excess[node] > max(fault.strength, 1):
            fault = faults.large_demand(layout, node)._replace(suspects=[fastest, *others])
        yield faults.claim(fault, findings, places)
