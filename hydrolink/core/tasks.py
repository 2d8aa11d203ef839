"""Work that is done in another process: the one way in which an engine is ever run."""

from __future__ import annotations

from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Generic, Protocol, TypeVar

from hydrolink.core.errors import EngineError
from hydrolink.core.text import Text

T = TypeVar("T")


@dataclass(frozen=True)
class Task(Generic[T]):
    """A call of a module-level function, whose working directory is a scratch folder.

    The arguments must hold all that the result depends on, as content and never as paths: the
    call may run on another machine, and its result may be cached under them. ``cache`` is false
    for a call whose result also depends on the clock.
    """

    label: str
    function: Callable[..., T]
    args: tuple[Any, ...] = ()
    cache: bool = True


@dataclass(frozen=True)
class Failure:
    """Returned instead of the result of a task that crashed or ran out of time."""

    reason: Text


class Runner(Protocol):
    """Runs tasks, ``jobs`` of them at a time."""

    jobs: int

    def run(self, tasks: Sequence[Task[T]], title: str = "") -> Iterator[T | Failure]:
        """The results in the order of the tasks. A title asks for progress to be shown.

        An ``InputError`` in a task is raised here.
        """

    def close(self) -> None:
        """Stop the workers."""


def run_one(runner: Runner, task: Task[T]) -> T:
    """The result of one task. A crash or a timeout raises ``EngineError``."""
    (outcome,) = runner.run([task])
    if isinstance(outcome, Failure):
        raise EngineError(f"{task.label}: {outcome.reason}")
    return outcome
