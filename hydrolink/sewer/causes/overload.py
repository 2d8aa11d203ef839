"""Why conduits fill or are surcharged, and why nodes flood."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.labels import group_rows
from hydrolink.sewer.causes import faults
from hydrolink.sewer.causes.drainage import Drainage
from hydrolink.sewer.causes.inflows import large_inflow
from hydrolink.study.causes.evidence import Claim, Evidence, numbers
from hydrolink.study.causes.fault import Fault
from hydrolink.study.causes.general import MAX_SUSPECTS
from hydrolink.study.causes.neighbours import patches

AT_NODES = ("sewer.flooding", "sewer.well_level")
RULES = (*AT_NODES, "sewer.surcharge", *faults.FILLING)


def overloads(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """All the filling, surcharge and flooding that come from one restriction have one cause."""
    if not len(evidence.links):
        return
    drainage, count = evidence.shared(Drainage), len(evidence.links)
    blamed = _culprits(drainage, findings)
    _join_full_runs(drainage, findings, blamed)
    found = [
        (_fault(drainage, culprit, findings[places]), culprit, places)
        for culprit, places in group_rows(blamed)
    ]
    if inflow := large_inflow(evidence):
        node, fault = inflow
        share = numbers(evidence.nodes, "lateral_max_l_s")[node]
        below = set(drainage.downstream.path(node).tolist())
        reaching = numbers(evidence.nodes, "inflow_max_l_s")
        overloaded = [
            (own.element, places)
            for own, culprit, places in found
            if culprit < count
            and (start := drainage.starts[culprit]) in below
            and 2 * share > reaching[start]
            and own.strength < fault.strength
        ]
        if overloaded:
            elements, groups = zip(*overloaded, strict=True)
            fault = fault._replace(suspects=[*fault.suspects, *elements])
            found.insert(0, (fault, node, np.concatenate(groups)))
    for fault, _, places in found:
        yield fault.claim(places, faults.effects(findings[places]))


def _culprits(drainage: Drainage, findings: Findings) -> np.ndarray:
    """For each finding, the row of the link that causes it.

    For tailwater at a node, it is the number of links plus the row of that node.
    """
    evidence, count = drainage.evidence, len(drainage.score)
    control = drainage.control
    holder, score = drainage.holder[control], drainage.node_score[control]
    at_node = findings.mask(rule=AT_NODES)
    of_node = np.where(holder >= 0, holder, count + control)
    nodes = evidence.nodes_of(findings[at_node])
    links = evidence.links_of(findings[~at_node])
    outlets, drowned = drainage.ends[links], drainage.drowned[links].copy()
    if not evidence.scenario or not evidence.scenario.facts.get("dynamic_wave", True):
        drowned &= numbers(evidence.links, "filling_max")[links] < 0.99
    held = drowned & (score[outlets] > np.maximum(drainage.score[links], 0))
    uniform = 100 * numbers(evidence.links, "filling_uniform")[links]
    at_links = findings[~at_node]
    limits = np.where(at_links.mask(rule=faults.FILLING), at_links.codes("limit"), 100)
    over_limit = drainage.depth_out_m[links] > drainage.height_m[links] * limits / 100
    backed_up = drowned & (uniform < limits) & over_limit
    # A conduit with no flow, whose inlet is under water, has the same cause as its inlet node.
    inlets = drainage.starts[links]
    spare = (drainage.flow_l_s[links] == 0) & (score[inlets] > drainage.score[links])
    blamed = np.empty(len(findings), dtype=int)
    blamed[at_node] = of_node[nodes]
    blamed[~at_node] = np.select(
        [held | backed_up, spare], [of_node[outlets], of_node[inlets]], links
    )
    return blamed


def _join_full_runs(drainage: Drainage, findings: Findings, blamed: np.ndarray) -> None:
    """Give connected conduits that are too full, but not surcharged, to the most loaded one."""
    evidence, count = drainage.evidence, len(drainage.score)
    worse = np.unique(blamed[~findings.mask(rule=faults.FILLING)])
    mild = np.flatnonzero((blamed < count) & ~np.isin(blamed, worse))
    mild = mild[~drainage.is_pump[blamed[mild]] & ~drainage.is_adverse[blamed[mild]]]
    load = np.nan_to_num(drainage.flow_l_s / drainage.full_l_s, nan=1)
    for places in list(patches(evidence, blamed[mild])):
        links = blamed[mild[places]]
        blamed[mild[places]] = links[load[links].argmax()]


def _fault(drainage: Drainage, culprit: int, findings: Findings) -> Fault:
    """The fault at a link or node. Other conduits with too little capacity are its suspects."""
    evidence, count = drainage.evidence, len(drainage.score)
    if culprit >= count:
        return faults.tailwater(drainage, culprit - count)
    links = np.unique(evidence.links_of(findings[~findings.mask(rule=AT_NODES)]))
    has_room = drainage.is_conduit[culprit] and drainage.rise_m[culprit] <= 0
    fault = faults.restriction(drainage, culprit, has_room and culprit not in links)
    links = links[drainage.rise_m[links] > 0]
    others = map(evidence.link, links[np.argsort(-drainage.score[links])][: MAX_SUSPECTS + 1])
    return fault._replace(suspects=[*others, *fault.suspects])
