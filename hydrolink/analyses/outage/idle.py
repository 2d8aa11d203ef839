"""Outages that one instant cannot test, because the lost link works only at other times."""

from __future__ import annotations

from collections.abc import Sequence

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.text import Text
from hydrolink.engines.epanet.audit.reading import FLOW_L_S
from hydrolink.engines.epanet.codes import State
from hydrolink.engines.epanet.steady import SteadySolver

_TEST = "intent.idle_link", Text("The lost links are in use at the chosen time")


class IdleLinks:
    """The links that are closed in the base case, but not for the whole run.

    These are the ones that the scenario may open, and those that EPANET holds closed for a time: at
    a full or empty tank, or a pump that cannot give the head.
    """

    def __init__(self, solver: SteadySolver, opened: Sequence[int]) -> None:
        assert solver.base
        self._project, base = solver.project, solver.base
        self._is_idle = base.state < State.CLOSED
        self._is_idle[list(opened)] |= base.state[list(opened)] == State.CLOSED
        self._links = np.flatnonzero(self._is_idle)
        self._ends = np.array(solver.project.ends)[:, self._links]
        self._had_water = ~base.cut_off[self._ends]
        self._flowing = abs(base.flow_l_s) > FLOW_L_S

    def breach(self, closure: Sequence[int], dry: np.ndarray) -> AuditEntry | None:
        """An idle link that an outage closes, or cuts off without stopping any flow.

        ``dry`` marks the nodes that the outage leaves with no source.
        """
        lost = [link for link in closure if self._is_idle[link]]
        if not lost and not self._flowing[list(closure)].any():
            lost = self._links[(dry[self._ends] & self._had_water).any(axis=0)].tolist()
        if not lost:
            return None
        name = self._project.id_of("link", lost[0])
        note = Text("{link} is not in use at this time, but may be needed at others", link=name)
        return AuditEntry(*_TEST, AuditStatus.NOT_COVERED, "link", name, note=note)
