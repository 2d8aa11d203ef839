"""The audit that each fire case draws the flow that was asked for."""

from __future__ import annotations

import numpy as np

from hydrolink.core.text import Text
from hydrolink.engines.epanet.audit.nodes import other_outflows
from hydrolink.engines.epanet.audit.reading import FLOW_L_S, SHARE, Reading, Test
from hydrolink.engines.epanet.codes import Link, Node
from hydrolink.engines.epanet.state import IMPOSSIBLE_PRESSURE_M, Snapshot
from hydrolink.engines.epanet.toolkit import Project

FIRE_FLOW = Test(
    "intent.fire_flow", Text("The fire flow is drawn in full"), Text("wrong fire flow")
)


class DrawnFlow:
    """Checks that a hydrant's links bring it the fire flow, in addition to its usual outflow.

    When it is created, the project must hold the solution of the ``base`` case.
    """

    def __init__(self, project: Project, base: Snapshot) -> None:
        self._project = project
        self._others = other_outflows(project)
        self._own = base.demand_l_s + base.undelivered_l_s - self._others
        ends = np.concatenate(project.ends)
        self._order = ends.argsort()
        self._starts = ends[self._order].searchsorted(np.arange(len(self._own) + 1))

    def measure(self, node: int, flow_l_s: float) -> Reading:
        """What the latest solution draws at a junction, against the fire flow."""
        project, count = self._project, self._project.counts["link"]
        ends = self._order[self._starts[node] : self._starts[node + 1]].tolist()
        inflows = (
            project.value("link", Link.FLOW, e % count) * (2 * (e // count) - 1) for e in ends
        )
        arriving = sum(inflows) * project.units.flow_l_s
        found = arriving - float(self._own[node])
        if self._others[node]:
            found -= float(other_outflows(project, np.array([node]))[0])
        excess = abs(found - flow_l_s) / (FLOW_L_S + 2 * SHARE * abs(arriving))
        if excess > 1 and found > flow_l_s and any(map(self._leads_to_disconnected, ends)):
            # EPANET draws disconnected demand through a closed link. That is on the safe side.
            found, excess = flow_l_s, 0.0
        return Reading(FIRE_FLOW, "node", node, flow_l_s, found, "l/s", excess)

    def _leads_to_disconnected(self, end: int) -> bool:
        project = self._project
        is_second, link = divmod(end, project.counts["link"])
        head = project.value("node", Node.HEAD, project.ends[1 - is_second][link])
        return head * project.units.length_m < -IMPOSSIBLE_PRESSURE_M
