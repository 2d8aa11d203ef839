"""An estimate of how long the tanks last in a fire or an outage, at the flows of one instant."""

from __future__ import annotations

from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.audit.reading import FLOW_L_S
from hydrolink.engines.epanet.codes import Node
from hydrolink.engines.epanet.steady import SteadySolver
from hydrolink.engines.epanet.toolkit import Project

TEST = "physics.fire_reserve", Text("The tanks last for the duration of a fire")
_M3_H = HOUR / 1000
"""One l/s in m³/h."""


class Tanks(NamedTuple):
    """The volume of each tank above its minimum level, and its net outflow."""

    volume_m3: tuple[float, ...]
    outflow_l_s: tuple[float, ...]


def solve_tanks(model: Model, engine: str) -> Tanks | None:
    """The tanks of a steady model, unless it cannot be solved. This is a task."""
    with Project(model, engine) as project:
        solver = SteadySolver(project)
        valid = solver.base is not None and solver.keep(solver.readings)
        return _tanks(project) if valid else None


def _tanks(project: Project) -> Tanks:
    tanks, units = project.types("node") == codes.TANK, project.units
    held, minimum, inflow = (
        project.reader("node", code, np.flatnonzero(tanks))()
        for code in (Node.TANK_VOLUME, Node.MIN_VOLUME, Node.DEMAND)
    )
    volume = np.maximum(held - minimum, 0) * units.length_m**3
    return Tanks(tuple(volume.tolist()), tuple((-inflow * units.flow_l_s).tolist()))


class Reserve:
    """Finds a tank that a case would empty. When this is created, ``project`` holds the base case.

    A tank drains at its outflow in the case, down to its volume in ``low``. From there it drains at
    its outflow in ``low``, plus what the case adds.
    """

    def __init__(self, project: Project, duration_h: float, low: Tanks | None) -> None:
        self._project, self._duration_h = project, duration_h
        self._tanks = np.flatnonzero(project.types("node") == codes.TANK)
        self._inflows = project.reader("node", Node.DEMAND, self._tanks)
        base = _tanks(project)
        volume, usual, self._low_m3, low_l_s = map(np.array, (*base, *(low or base)))
        self._upper_m3, self._refill_l_s = volume - self._low_m3, np.maximum(usual - low_l_s, 0)
        lasting = volume / (duration_h * _M3_H) if duration_h else np.inf
        self._safe_l_s = np.maximum(np.maximum(lasting, usual), self._refill_l_s) + FLOW_L_S

    def lasts_h(self, other: Project | None = None) -> float:
        """When the case of the latest solution would first empty a tank; NaN if it ends before.

        That solution may be in an ``other`` project of the same model.
        """
        inflows = other.reader("node", Node.DEMAND, self._tanks) if other else self._inflows
        outflows = -inflows() * self._project.units.flow_l_s
        if not len(at := np.flatnonzero(outflows > self._safe_l_s)):
            return np.nan
        first, later = outflows[at], (outflows - self._refill_l_s)[at]
        hours = (self._upper_m3[at] / first + self._low_m3[at] / later) / _M3_H
        return float(hours.min()) if hours.min() < self._duration_h else np.nan
