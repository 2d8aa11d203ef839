"""Running tasks in local processes, where a crash or a hang affects only one task.

The processes are started with ``subprocess``, not ``multiprocessing``, so a user's script needs
no ``__main__`` guard, and one worker's death does not break the pool.
"""

from __future__ import annotations

import contextlib
import os
import pickle
import queue
import shutil
import subprocess
import sys
import tempfile
import threading
from collections import deque
from collections.abc import Callable, Iterable, Iterator, Sequence
from concurrent.futures import Future, ThreadPoolExecutor
from pathlib import Path
from typing import Any, TypeVar, cast

from hydrolink.core.errors import HydrolinkError
from hydrolink.core.tasks import Failure, Task
from hydrolink.core.text import Text
from hydrolink.execution.worker import LARGE_BYTES, Question, make_room, receive, send

T = TypeVar("T")

_START = "import sys; from hydrolink.execution.worker import serve; serve(sys.argv[1])"


def available_cores() -> int:
    """How many cores this process may use."""
    if hasattr(os, "sched_getaffinity"):
        return len(os.sched_getaffinity(0))
    return os.cpu_count() or 1


class Worker:
    """One process with its scratch folder."""

    def __init__(self) -> None:
        self._scratch = tempfile.mkdtemp(prefix="hydrolink-", dir=_ascii_temp_folder())
        environment = {
            **os.environ,
            **dict.fromkeys(("TMP", "TEMP", "TMPDIR"), self._scratch),
            "PYTHONPATH": os.pathsep.join(str(Path(entry).resolve()) for entry in sys.path),
            "LC_NUMERIC": "C",
            "OPENBLAS_NUM_THREADS": "1",
            "OMP_NUM_THREADS": "1",
        }
        # In a session of its own, Ctrl-C reaches the parent alone, which then stops its workers.
        self._process = subprocess.Popen(
            [sys.executable, "-c", _START, self._scratch],
            stdin=subprocess.PIPE,
            stdout=subprocess.PIPE,
            stderr=subprocess.DEVNULL,
            cwd=self._scratch,
            env=environment,
            start_new_session=True,
        )

    @property
    def alive(self) -> bool:
        """Whether it can take another task."""
        return self._process.poll() is None

    def call(self, task: Task[T], timeout_s: float | None = None) -> T | Failure:
        """Run a task. After a failure the worker is stopped, as its engine may be corrupt."""
        late = threading.Event()

        def expire() -> None:
            late.set()
            self._process.kill()

        timer = threading.Timer(timeout_s or 0, expire)
        timer.daemon = True
        if timeout_s is not None:
            timer.start()
        try:
            reply = self._exchange((task.function, task.args))
        finally:
            timer.cancel()
        outcome: Any
        if reply is not None:
            outcome = pickle.loads(reply)
        elif late.is_set():
            outcome = Failure(Text("the run was stopped after {limit:g} s", limit=timeout_s))
        else:
            outcome = Failure(Text("the engine crashed (code {code})", code=self._process.wait()))
        if isinstance(outcome, Failure) or late.is_set() or len(reply or b"") > LARGE_BYTES:
            self.close()
        if isinstance(outcome, HydrolinkError):
            raise outcome
        return outcome

    def converse(self, task: Task[T], answer: Callable[[Any], Any]) -> T | Failure:
        """Run a task that asks questions as it goes (``worker.ask``).

        If the process dies, that is a ``ChildProcessError``.
        """
        message: Any = task.function, task.args
        while reply := self._exchange(message):
            if not isinstance(outcome := pickle.loads(reply), Question):
                return cast("T | Failure", outcome)
            message = answer(outcome.content)
        self.close()
        raise ChildProcessError(f"exit code {self._process.returncode}")

    def _exchange(self, message: Any) -> bytes | None:
        assert self._process.stdin and self._process.stdout
        request = pickle.dumps(message, pickle.HIGHEST_PROTOCOL)
        try:
            send(self._process.stdin, request)
            large = len(request) > LARGE_BYTES
            del request
            if large:
                make_room()
            return receive(self._process.stdout)
        except (OSError, ValueError):
            return None

    def close(self) -> None:
        """Stop the process and remove its folder."""
        self._process.kill()
        self._process.wait()
        for stream in (self._process.stdin, self._process.stdout):
            with contextlib.suppress(OSError):
                if stream:
                    stream.close()
        shutil.rmtree(self._scratch, ignore_errors=True)


class ProcessRunner:
    """Runs tasks on up to ``jobs`` workers, which are started when first needed and kept.

    It steps through ``idle_jobs`` while it would otherwise wait for a result. Several threads may
    use it. A running task holds one of its ``slots``, which other work may share.
    """

    def __init__(
        self,
        jobs: int | None = None,
        timeout_s: float | None = None,
        idle_jobs: Iterable[object] = (),
    ) -> None:
        self._idle_jobs, self._owner = iter(idle_jobs), threading.current_thread()
        self.jobs = jobs or available_cores()
        self.slots = threading.Semaphore(self.jobs)
        self._timeout_s = timeout_s
        self._threads = ThreadPoolExecutor(self.jobs)
        self._idle: queue.LifoQueue[Worker] = queue.LifoQueue()
        self._workers: set[Worker] = set()
        self._lock = threading.Lock()
        self._closed = False

    def start(self) -> None:
        """Start a worker ahead of the first task."""
        self._idle.put(self._take())

    def run(self, tasks: Sequence[Task[T]], title: str = "") -> Iterator[T | Failure]:
        """The results in order. To save memory, only a few tasks run ahead of the caller."""
        pending: deque[Future[T | Failure]] = deque()
        try:
            for task in tasks:
                pending.append(self._threads.submit(self._call, task))
                if len(pending) > 8 * self.jobs:
                    yield self._await(pending.popleft())
            while pending:
                yield self._await(pending.popleft())
        finally:
            for future in pending:
                future.cancel()

    def close(self) -> None:
        """Stop every worker, busy or not."""
        with self._lock:
            self._closed = True
            workers = list(self._workers)
        for worker in workers:
            worker.close()
        self.slots.release(self.jobs)  # So that no thread is left waiting for one.
        self._threads.shutdown(cancel_futures=True)

    def _await(self, future: Future[T | Failure]) -> T | Failure:
        owner = threading.current_thread() is self._owner
        while owner and not future.done() and next(self._idle_jobs, None) is not None:
            pass
        return future.result()

    def _call(self, task: Task[T]) -> T | Failure:
        with self.slots:
            worker = self._take()
            try:
                return worker.call(task, self._timeout_s)
            finally:
                self._idle.put(worker)

    def _take(self) -> Worker:
        with self._lock:
            if self._closed:
                raise RuntimeError("the runner is closed")
            while not self._idle.empty():
                if (worker := self._idle.get()).alive:
                    return worker
                worker.close()
                self._workers.discard(worker)
            self._workers.add(worker := Worker())
            return worker


def _ascii_temp_folder() -> str | None:
    """The engines cannot open a path with accents, which a Windows user's name may have."""
    for folder in (tempfile.gettempdir(), os.environ.get("PUBLIC"), "/tmp"):
        if folder and folder.isascii() and os.access(folder, os.W_OK):
            return folder
    return None
