"""Running the many cases of one model in chunks, one chunk in each task."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Any, Protocol, TypeVar

from hydrolink.core.tasks import Failure, Runner, Task
from hydrolink.core.text import Text

Case = TypeVar("Case", contravariant=True)
Outcome = TypeVar("Outcome", covariant=True)

CHUNK = 64
"""The cases in a task. It is fixed, so that the results do not depend on the number of jobs."""

NOT_CONVERGED = Failure(Text("EPANET did not converge in this case"))
NO_BASE = Failure(Text("EPANET did not converge in the base case"))


class CaseSolver(Protocol[Case, Outcome]):
    """A model that is open in a worker."""

    def run(self, cases: Sequence[Case]) -> Sequence[Outcome | Failure]:
        """The outcome of each case, whatever was run before."""

    def close(self) -> None:
        """Free the model."""


class Setup(Protocol[Case, Outcome]):
    """All that the cases of a sweep share. A worker reuses its solver for an equal setup."""

    def open(self) -> CaseSolver[Case, Outcome]:
        """Open the model."""


def sweep(
    runner: Runner,
    title: str,
    setup: Setup[Case, Outcome],
    cases: Sequence[Case],
    size: int = CHUNK,
) -> list[Outcome | Failure]:
    """The outcome of each case. A chunk that crashes or is too slow is run again case by case."""

    def run(chunks: Sequence[Sequence[Case]]) -> list[Any]:
        tasks = [Task(title, run_chunk, (setup, chunk)) for chunk in chunks]
        outcomes: list[Any] = []
        for chunk, done in zip(chunks, runner.run(tasks, title), strict=True):
            outcomes += [_Lost(done.reason)] * len(chunk) if isinstance(done, Failure) else done
        return outcomes

    outcomes = run([cases[at : at + size] for at in range(0, len(cases), size)])
    if lost := [at for at, outcome in enumerate(outcomes) if isinstance(outcome, _Lost)]:
        for at, outcome in zip(lost, run([[cases[at]] for at in lost]), strict=True):
            outcomes[at] = outcome
    return outcomes


class _Lost(Failure):
    """Stands for a case whose whole task failed."""


_open: list[tuple[Setup[Any, Any], CaseSolver[Any, Any]]] = []
"""The solver that this worker keeps from one task to the next, if any."""


def run_chunk(setup: Setup[Case, Outcome], cases: Sequence[Case]) -> Sequence[Outcome | Failure]:
    """Run some cases. This is a task."""
    if _open and _open[0][0] != setup:
        _open.pop()[1].close()
    if not _open:
        _open.append((setup, setup.open()))
    return _open[0][1].run(cases)
