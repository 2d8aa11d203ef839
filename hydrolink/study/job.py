"""The resources that all the steps of one study's run share."""

from __future__ import annotations

from dataclasses import dataclass

from hydrolink.core.results import Assumption, StudyResult
from hydrolink.core.tasks import Runner
from hydrolink.core.units import unit_of
from hydrolink.rules.pack import Pack
from hydrolink.works.framework.sheet import Context


@dataclass(frozen=True)
class Job:
    """The resources for running one study, and the result that its steps fill in.

    ``only`` names the scenarios to run, if not all. ``series`` asks for every time series to be
    kept. ``engine`` is the command's, which overrides the study's.
    """

    runner: Runner
    result: StudyResult
    only: tuple[str, ...] = ()
    series: bool = False
    engine: str | None = None
    crs: str | None = None

    @property
    def pack(self) -> Pack:
        """The study's rules."""
        return self.result.pack

    @property
    def context(self) -> Context:
        """The results and the runner that a work may use."""
        return Context(self.result, self.runner)

    def assume(self, key: str) -> float:
        """The value of a parameter of the pack, which the report then lists as an assumption."""
        parameter, value = self.pack.parameters[key], self.pack.value(key)
        unit = unit_of(key).symbol
        self.result.assumptions.append(Assumption(parameter.name, value, unit, parameter.clause))
        return float(value)
