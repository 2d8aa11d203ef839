"""The physical limits of the available flow: vapour pressure, and the end of a pump's curve."""

from __future__ import annotations

from collections.abc import Callable
from typing import NamedTuple

import numpy as np

from hydrolink.analyses.sweeps.validity import VAPOUR_M
from hydrolink.core.audit import AuditEntry
from hydrolink.engines.epanet.audit.links import Curve
from hydrolink.engines.epanet.audit.reading import FLOW_L_S, HEAD_M, SHARE
from hydrolink.engines.epanet.codes import Link
from hydrolink.engines.epanet.steady import SteadySolver

_WHOLE_CURVE_M = 10.0
"""A pump's margin with no flow. It makes the margin comparable with those of pressures."""


class Limit(NamedTuple):
    """A junction or a pump, with -1 for the other. Its margin at rest, and in the latest solve."""

    node: int
    pump: int
    at_rest: float
    margin: Callable[[], float]


def limit_of(breach: AuditEntry, solver: SteadySolver) -> Limit:
    """The limit that a solution broke. What the base case already does is accepted."""
    assert solver.base
    project, base = solver.project, solver.base
    if breach.element_type != "pump":
        node = project.ids("node", project.counts["node"]).index(breach.element_id)
        static = np.inf if base.cut_off[node] else (base.head_m - solver.reader.elevation_m)[node]
        read, minimum = solver.pressures(np.array([node])), min(VAPOUR_M, static - HEAD_M)
        return Limit(node, -1, static - minimum, lambda: read()[0] - minimum)
    pump = project.ids("link", project.counts["link"]).index(breach.element_id)
    usual_l_s, end_l_s = base.flow_l_s[pump], 0.0
    if index := project.value("link", Link.HEAD_CURVE, pump):
        curve = Curve(*project.curve(index))
        terms = curve.power_function()
        end_l_s = (terms[0] / terms[1]) ** (1 / terms[2]) if terms else curve.flows[-1]

    def margin(flow_l_s: float) -> float:
        at_speed = end_l_s * project.value("link", Link.SETTING, pump)
        maximum = at_speed if usual_l_s < at_speed else usual_l_s * (1 + SHARE) + FLOW_L_S
        return float(_WHOLE_CURVE_M * (1 - flow_l_s / maximum))

    def now() -> float:
        return margin(project.value("link", Link.FLOW, pump) * project.units.flow_l_s)

    return Limit(-1, pump, margin(usual_l_s), now)
