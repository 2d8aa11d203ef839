"""Values that no pipe or no water has, and that EPANET uses without a message."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hydrolink.core.audit import AuditEntry
from hydrolink.core.text import Text
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.codes import Count, Link, Option
from hydrolink.engines.epanet.inventory import pressure_driven, viscosity
from hydrolink.engines.epanet.state import Snapshot
from hydrolink.engines.epanet.toolkit import Project
from hydrolink.engines.possible_values import HAZEN_WILLIAMS, MANNING, Possible
from hydrolink.formulas.friction import friction_loss, velocity
from hydrolink.formulas.pipe_laws import hazen_williams_gradient

VALUES_TEST = "physics.model_values"

_ROUGHNESS = {
    "hazen_williams_c": (Possible(HAZEN_WILLIAMS, 10, 200), 130),
    "roughness_mm": (Possible(Text("Absolute roughness"), 0.0005, 25, "mm"), 0.1),
    "manning_n": (Possible(MANNING, 0.005, 0.1), 0.011),
}
"""The possible range of each kind of roughness, and an ordinary value."""
_VISCOSITY = Possible(Text("Kinematic viscosity"), 2.5e-7, 1e-4, "m²/s")
_GRAVITY = Possible(Text("Specific gravity"), 0.9, 1.25)
_FRICTIONLESS = ("surge.*",)
"""Friction is often left out of a surge study on purpose, so these rules keep their verdicts."""
_NOTABLE_M = 0.25
"""Short connecting pipes often have such a roughness on purpose. It is accepted if it changes the
sum of their losses by less than this."""


class ModelValues:
    """Withholds the passes of a run whose results depend on an impossible value."""

    def __init__(self, project: Project) -> None:
        self._project = project
        self._column = codes.ROUGHNESS_COLUMNS[round(project.option(Option.HEAD_LOSS_FORMULA))]
        values = project.values("link", Link.ROUGHNESS) * project.units.roughness(self._column)
        is_pipe = np.array(codes.LINK_TYPES)[project.types("link")] == "pipe"
        # A value at an end of the range may be rounded by the change of units.
        nearest = values.clip(*_ROUGHNESS[self._column][0][1:3])
        self._odd = np.flatnonzero(is_pipe & ~np.isclose(values, nearest, 1e-6, 0))
        self._values, self._flow_l_s = values[self._odd], np.zeros(self._odd.size)

    @classmethod
    def watch(cls, project: Project) -> ModelValues:
        """Begin the audit of a project."""
        return cls(project)

    def step(self, time_s: int, now: Snapshot) -> None:
        """Keep the maximum flow of each pipe with an impossible roughness."""
        if self._odd.size:
            self._flow_l_s = np.fmax(self._flow_l_s, abs(now.flow_l_s[self._odd]))

    def entries(self) -> list[AuditEntry]:
        """An entry for each quantity that has such a value."""
        found = *self._roughness(), *_fluid(self._project, self._column)
        return [e._replace(except_rules=("water.convergence", *e.except_rules)) for e in found]

    def _roughness(self) -> Iterator[AuditEntry]:
        project, column, odd = self._project, self._column, self._odd
        if not odd.size:
            return
        units, (possible, ordinary) = project.units, _ROUGHNESS[column]
        diameter = project.values("link", Link.DIAMETER)[odd] * units.diameter_mm / 1000
        length = project.values("link", Link.LENGTH)[odd] * units.length_m
        hidden = _slope(column, diameter, ordinary) - _slope(column, diameter, self._values)
        # A pipe that is too smooth may carry more in a fire or an outage, so it has at least 1 m/s.
        speed = np.maximum(velocity(self._flow_l_s / 1000, diameter), hidden > 0)
        change = length * abs(hidden) * speed**2
        if not change.sum() < _NOTABLE_M:
            order = np.argsort(-change, kind="stable")
            ids = [project.id_of("link", number) for number in odd[order].tolist()]
            entry = possible.breach(VALUES_TEST, float(self._values[order[0]]), "pipe", ids)
            yield entry._replace(except_rules=_FRICTIONLESS if (hidden > 0).all() else ())


def _slope(column: str, diameter: np.ndarray, roughness: np.ndarray | float) -> np.ndarray:
    """The head loss per metre at 1 m/s."""
    flow = math.pi / 4 * diameter**2
    if column == "hazen_williams_c":
        return np.asarray(hazen_williams_gradient(flow, diameter, roughness))
    if column == "manning_n":
        return np.asarray(roughness**2 / (diameter / 4) ** (4 / 3))
    return np.asarray(friction_loss(flow, diameter, 1, np.minimum(roughness / 1000, diameter)))


def _fluid(project: Project, column: str) -> Iterator[AuditEntry]:
    """Only Darcy-Weisbach uses the viscosity. Gravity acts on power, and on any given pressure."""
    found = viscosity(project)
    if column == "roughness_mm" and not _VISCOSITY.low <= found <= _VISCOSITY.high:
        entry = _VISCOSITY.breach(VALUES_TEST, found, "network", [])
        yield entry._replace(except_rules=_FRICTIONLESS if found < _VISCOSITY.low else ())
    found = round(project.option(Option.SPECIFIC_GRAVITY), 6)
    if not _GRAVITY.low <= found <= _GRAVITY.high and (
        any(codes.LINK_TYPES[number] != "pipe" for number in project.types("link").tolist())
        or project.values("node", codes.Node.EMITTER).any()
        or project.count(Count.CONTROLS) + project.count(Count.RULES)
        or pressure_driven(project)
    ):
        yield _GRAVITY.breach(VALUES_TEST, found, "network", [])
