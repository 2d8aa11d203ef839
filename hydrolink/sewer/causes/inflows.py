"""Inflows that are much larger than the others."""

from __future__ import annotations

import numpy as np

from hydrolink.core.causes import Element
from hydrolink.core.text import Text
from hydrolink.study.causes.evidence import Evidence, figure, numbers
from hydrolink.study.causes.fault import Fault
from hydrolink.study.causes.sentences import named

_RATIO_TO_NEXT = 2.5


def large_inflow(evidence: Evidence) -> tuple[int, Fault] | None:
    """The node with by far the largest inflow or drained area, if there is one, and its fault."""
    lateral, areas = numbers(evidence.nodes, "lateral_max_l_s"), np.zeros(len(evidence.nodes))
    assert evidence.scenario
    if len(catchments := evidence.scenario.subcatchments):
        outlets = evidence.nodes.index.get_indexer(catchments["outlet"])
        sizes = numbers(catchments, "area_ha")
        np.add.at(areas, outlets[outlets >= 0], sizes[outlets >= 0])
    (strength, node), _ = sorted((_lead(lateral), _lead(areas)), reverse=True)
    if strength <= 0 or not lateral[node] > 0:
        return None
    element, flow = evidence.node(node), figure(lateral[node])
    if areas[node]:
        largest = np.flatnonzero(outlets == node)[sizes[outlets == node].argmax()]
        others = np.delete(sizes, largest).max(initial=0)
        if sizes[largest] > _RATIO_TO_NEXT * others > 0:
            source = Element("subcatchment", catchments.index[largest])
            text = Text(
                "{source} has {area:,.12g} ha, where the next largest has {others:,.12g} ha, and "
                "sends {flow:,.12g} l/s to {id}",
                source=named(source),
                area=figure(sizes[largest]),
                others=figure(others),
                flow=figure(numbers(catchments, "runoff_max_l_s")[largest]),
                id=element.element_id,
            )
            return node, Fault("inflow", source, text, strength, [element])
    text = Text(
        "Node {id} takes in {flow:,.12g} l/s, where no other takes in more than {others:,.12g} l/s",
        id=element.element_id,
        flow=flow,
        others=figure(np.nanmax(np.delete(lateral, node))),
    )
    return node, Fault("inflow", element, text, strength)


def _lead(values: np.ndarray) -> tuple[float, int]:
    """log₂ of the largest value over the next, if that ratio is unusual; and its position."""
    *_, second, first = np.argsort(np.nan_to_num(values))
    if not values[first] > _RATIO_TO_NEXT * values[second] > 0:
        return 0.0, int(first)
    return float(min(np.log2(values[first] / values[second]), 3.5)), int(first)
