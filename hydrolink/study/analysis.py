"""The interface of an analysis: something that a study asks for under a key of its own."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any, ClassVar, Generic, NamedTuple, TypeVar

from hydrolink.core.results import StudyResult
from hydrolink.core.tasks import Runner
from hydrolink.readers.schema import Section

Run = TypeVar("Run")


class Analysis(Section, Generic[Run]):
    """The keys of an analysis, and what it does with the run of a water or sewer study.

    It acts before the scenarios are simulated, after them, or both, and adds its findings, tables
    and calculations to the run's result. A study's analyses take turns in the order of its fields.
    """

    uses_scenarios: ClassVar[bool] = True
    """Whether a sewer's scenarios must be simulated for it, even if they are not checked."""

    def prepare(self, run: Run) -> None:
        """Change the network that the scenarios will start from, as sizing does."""

    def analyse(self, run: Run) -> None:
        """Solve further cases, once the scenarios have been run."""


class Workbench(NamedTuple):
    """What a search needs in order to run changed copies of a study.

    ``examine`` runs a study to its end, with works, waivers and causes. ``engine`` is the one
    chosen on the command line, which overrides the study's.
    """

    examine: Callable[[Any], StudyResult]
    runner: Runner
    engine: str | None


class Search(Section):
    """The keys of a search among changed copies of the whole study."""

    def run(self, study: Any, bench: Workbench) -> StudyResult:
        """The result of the copy that is chosen."""
        raise NotImplementedError
