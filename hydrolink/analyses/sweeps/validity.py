"""Solutions that EPANET accepts, but that the real network may be unable to give."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, NamedTuple

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.text import Text
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.reading import FLOW_L_S, HEAD_M, SHARE
from hydrolink.engines.epanet.codes import Link, State
from hydrolink.engines.epanet.steady import SteadySolver

VAPOUR_M = -10.0
"""Water cannot flow through a junction at a lower pressure than this."""

_VAPOUR = "physics.vapour", Text("Water flows only above its vapour pressure")
_PUMP_RANGE = "physics.pump_range", Text("No pump runs past the end of its curve")


class Unconfirmed(NamedTuple):
    """A case's outcome, with the audit entry that withholds its passes."""

    outcome: Any
    entry: AuditEntry


class Validity:
    """Finds water that flows below its vapour pressure, and pumps that run past their curve.

    Customers are left out, because they have their own limit. A fault of the base case counts only
    for the cases that make it worse. When this is created, ``solver`` must hold the base case.
    """

    def __init__(self, solver: SteadySolver, customers: np.ndarray) -> None:
        assert solver.base
        self._solver = solver
        self._junctions = np.setdiff1d(np.flatnonzero(solver.reader.is_junction), customers)
        self._pumps = np.flatnonzero(solver.project.types("link") == codes.LINK_TYPES.index("pump"))
        self._read = self._readers(solver)
        self._minimum_m = np.minimum(VAPOUR_M, self._read[0]() - HEAD_M)
        self._minimum_m[solver.base.cut_off[self._junctions]] = VAPOUR_M
        past_curve = solver.base.state == State.PAST_CURVE
        self._accepted_l_s = past_curve * (solver.base.flow_l_s * (1 + SHARE) + FLOW_L_S)

    def breach(self, solver: SteadySolver) -> AuditEntry | None:
        """The first such fault in the latest solution of a solver of the same model."""
        pressures, states = self._read if solver is self._solver else self._readers(solver)
        project, pressure = solver.project, pressures()

        def flow_l_s(link: int) -> float:
            return abs(project.value("link", Link.FLOW, link)) * project.units.flow_l_s

        for at in np.flatnonzero((pressure < self._minimum_m) & (pressure > -np.inf)).tolist():
            node, found = int(self._junctions[at]), float(pressure[at])
            links = np.flatnonzero((project.ends[0] == node) | (project.ends[1] == node))
            if max(map(flow_l_s, links.tolist())) > FLOW_L_S:
                name = project.id_of("node", node)
                note = Text(
                    "water would have to flow through {node} at {pressure:.1f} m, which is below "
                    "its vapour pressure",
                    node=name,
                    pressure=found,
                )
                where = *_VAPOUR, AuditStatus.NOT_COVERED, "junction", name
                return AuditEntry(*where, VAPOUR_M, found, "m", note=note)
        for pump in self._pumps[states() == State.PAST_CURVE].tolist():
            if (found := flow_l_s(pump)) > self._accepted_l_s[pump]:
                name = project.id_of("link", pump)
                note = Text(
                    "the pump {pump} would have to give {flow:.1f} l/s, which is past the end of "
                    "its curve",
                    pump=name,
                    flow=found,
                )
                where = *_PUMP_RANGE, AuditStatus.NOT_COVERED, "pump", name
                return AuditEntry(*where, None, found, "l/s", note=note)
        return None

    def _readers(self, solver: SteadySolver) -> tuple[Callable[[], np.ndarray], ...]:
        states = solver.project.reader("link", Link.STATE, self._pumps)
        return solver.pressures(self._junctions), states
