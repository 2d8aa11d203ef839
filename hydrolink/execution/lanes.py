"""Running several long jobs in parallel, and returning their results in order.

A lane runs one job at a time. The caller's thread is the first lane. Each other lane is a thread
with its own process, so that the jobs' Python code also runs in parallel.
"""

from __future__ import annotations

import contextlib
import threading
from collections import deque
from collections.abc import Callable, Iterator, Sequence
from concurrent.futures import Future
from typing import Any, Generic, TypeVar

from hydrolink.core.tasks import Failure, Runner, Task
from hydrolink.execution.processes import Worker
from hydrolink.execution.relay import Relay

T = TypeVar("T")

DELAY_S = 0.5
"""How long the first lane works alone: a short list is done before a process could start."""

Call = Callable[..., Any]
"""``call(function, *args)`` gives ``function(runner, *args)``. A crash is a ChildProcessError."""


def call_here(runner: Runner) -> Call:
    """Calls in this process."""
    return lambda function, *args: function(runner, *args)


class Lanes(Generic[T]):
    """Gives each piece of ``work`` the ``Call`` of a free lane, while the ``with`` block lasts.

    A lane holds one of the ``slots`` except while it waits for ``runner``, whose tasks take slots
    too. ``prepare(runner)`` is called in each new process before its lane takes any work.
    """

    def __init__(
        self,
        work: Sequence[Callable[[Call], T]],
        runner: Runner,
        count: int,
        slots: threading.Semaphore,
        prepare: Callable[[Runner], None],
    ) -> None:
        self._results: deque[Future[T]] = deque(Future() for _ in work)
        self._waiting = deque(zip(work, self._results, strict=True))
        self._runner, self._slots, self._prepare = (
            _SlotReleasingRunner(runner, slots),
            slots,
            prepare,
        )
        self._count = min(count, len(work))
        self._workers: set[Worker] = set()
        self._lock, self._stopped = threading.Lock(), threading.Event()

    def __enter__(self) -> Iterator[T]:
        for _ in range(self._count - 1):
            threading.Thread(target=self._lane, daemon=True).start()
        return self._in_order()

    def __exit__(self, *_: object) -> None:
        with self._lock:
            self._stopped.set()
            self._waiting.clear()
        for worker in self._workers:
            worker.close()

    def _in_order(self) -> Iterator[T]:
        while self._results:
            while not self._results[0].done() and self._do_next(call_here(self._runner)):
                pass
            yield self._results.popleft().result()

    def _do_next(self, call: Call) -> bool:
        """Run the next job; False if there is none. An exception cancels the waiting jobs."""
        with self._lock:
            if not self._waiting:
                return False
            work, result = self._waiting.popleft()
        with self._slots:
            try:
                result.set_result(work(call))
            except Exception as error:
                with self._lock:
                    self._waiting.clear()
                result.set_exception(error)
        return True

    def _lane(self) -> None:
        """If a process cannot be started, the work is left to the other lanes."""
        self._stopped.wait(DELAY_S)
        with contextlib.suppress(OSError):
            while (worker := self._start()) and self._serve(worker):
                pass

    def _start(self) -> Worker | None:
        with self._lock:
            if not self._waiting:
                return None
            self._workers.add(worker := Worker())
        return worker

    def _serve(self, worker: Worker) -> bool:
        """Run jobs until none is left. True if the process crashed before that."""

        def call(function: Callable[..., Any], *args: Any) -> Any:
            return Relay(self._runner).call(worker, function, *args)

        with contextlib.closing(worker):
            call(self._prepare)
            while worker.alive:
                if not self._do_next(call):
                    return False
        return True


class _SlotReleasingRunner:
    """A runner that gives up its lane's slot while it waits for a result."""

    def __init__(self, inner: Runner, slots: threading.Semaphore) -> None:
        self.jobs = inner.jobs
        self._inner, self._slots = inner, slots

    def run(self, tasks: Sequence[Task[T]], title: str = "") -> Iterator[T | Failure]:
        outcomes = self._inner.run(tasks, title)
        while True:
            self._slots.release()
            try:
                outcome = [next(outcomes)]
            except StopIteration:
                outcome = []
            except Exception:  # An interrupt must not wait for a slot.
                self._slots.acquire()
                raise
            self._slots.acquire()
            if not outcome:
                return
            yield outcome.pop()

    def close(self) -> None:
        """The inner runner is shared, and stays open."""
