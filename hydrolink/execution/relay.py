"""Work in a process of its own, whose tasks and log lines go to the process that started it.

So there is one pool of engines and one cache, however many studies are under way.
"""

from __future__ import annotations

import gc
import logging
import os
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from hydrolink.core.progress import log
from hydrolink.core.tasks import Failure, Runner, Task
from hydrolink.execution.processes import Worker
from hydrolink.execution.worker import ask

T = TypeVar("T")


class Relay:
    """The starting side: it answers the other process with ``runner``."""

    def __init__(self, runner: Runner) -> None:
        self._runner = runner
        self._runs: dict[int, Iterator[Any]] = {}

    def call(self, worker: Worker, function: Callable[..., T], *args: Any) -> T:
        """``function(runner, *args)`` in a worker, from this process's working directory."""
        given = function, args, self._runner.jobs, Path.cwd(), log.getEffectiveLevel()
        outcome = worker.converse(Task("", _call, given), self._answer)
        if isinstance(outcome, OSError):
            raise outcome
        if isinstance(outcome, Failure):
            raise ChildProcessError(outcome.reason)
        return outcome

    def _answer(self, question: tuple[Callable[..., Any], tuple[Any, ...]]) -> Any:
        method, args = question
        try:
            return method(self, *args)
        except Exception as error:  # The other side raises it.
            return error

    def _start(self, run: int, tasks: Sequence[Task[Any]], title: str) -> None:
        self._runs[run] = self._runner.run(tasks, title)

    def _next(self, run: int) -> list[Any]:
        """The next result in a list, which is empty after the last."""
        return next(([outcome] for outcome in self._runs[run]), [])

    def _stop(self, run: int) -> None:
        del self._runs[run]

    def _log(self, level: int, message: str) -> None:
        log.log(level, "%s", message)


def _request(method: Callable[..., T], *args: Any) -> T:
    answer: T | Exception = ask((method, args))
    if isinstance(answer, Exception):
        raise answer
    return answer


class _RelayedRunner:
    def __init__(self, jobs: int) -> None:
        self.jobs = jobs
        self._started = 0
        self._ended: list[int] = []

    def run(self, tasks: Sequence[Task[T]], title: str = "") -> Iterator[T | Failure]:
        while self._ended:
            _request(Relay._stop, self._ended.pop())
        run = self._started = self._started + 1
        _request(Relay._start, run, tasks, title)
        try:
            while outcome := _request(Relay._next, run):
                yield outcome.pop()
        finally:
            # The garbage collector may run this during another request, so it must not send one.
            self._ended.append(run)

    def close(self) -> None:
        """The workers belong to the other process."""


class _RelayedLog(logging.Handler):
    def emit(self, record: logging.LogRecord) -> None:
        _request(Relay._log, record.levelno, self.format(record))


def _call(
    function: Callable[..., T], args: tuple[Any, ...], jobs: int, folder: Path, level: int
) -> T | OSError:
    os.chdir(folder)
    gc.set_threshold(100_000)
    log.handlers = [_RelayedLog()]
    log.setLevel(level)
    try:
        return function(_RelayedRunner(jobs), *args)
    except OSError as error:
        return error
