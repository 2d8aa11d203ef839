"""Running tasks on a Dask cluster. Tasks hold their input, so no shared disk is needed."""

from __future__ import annotations

import contextlib
import logging
import pickle
import threading
import time
from collections import deque
from collections.abc import Iterator, Sequence
from typing import TYPE_CHECKING, Any, TypeVar

from hydrolink._version import __version__
from hydrolink.core.errors import EngineError, InputError
from hydrolink.core.tasks import Failure, Task
from hydrolink.core.text import Text
from hydrolink.execution.processes import Worker

if TYPE_CHECKING:
    from distributed import Client, Future

T = TypeVar("T")

CONNECT_S = 10.0
NO_WORKERS_S = 60.0
"""How long a scheduler may be without any worker before the run gives up."""

_POLL_S = 1.0
_SAME_RELEASE = "Install the same release of hydrolink on the scheduler and on every worker."

_this_thread = threading.local()


class ClusterRunner:
    """Runs tasks on the workers of a Dask scheduler, which repeats those of a lost worker."""

    def __init__(self, address: str, timeout_s: float | None = None) -> None:
        self._address, self._timeout_s = address, timeout_s
        self._client = _connect(address)
        self.jobs = max(self._threads(), 1)

    def run(self, tasks: Sequence[Task[T]], title: str = "") -> Iterator[T | Failure]:
        """The results in order. To save memory, only a few tasks run ahead of the caller."""
        pending: deque[Future[Any]] = deque()
        ahead = 8 * max(self._threads(), self.jobs)
        try:
            for task in tasks:
                with self._cluster_errors():
                    request = pickle.dumps(task, pickle.HIGHEST_PROTOCOL)
                    arguments = request, self._timeout_s, __version__
                    pending.append(self._client.submit(_call, *arguments, pure=False))
                if len(pending) > ahead:
                    yield self._result(pending.popleft())
            while pending:
                yield self._result(pending.popleft())
        finally:
            for future in pending:
                future.release()

    def close(self) -> None:
        """Leave the cluster running, for its other users."""
        self._client.close()

    def _threads(self) -> int:
        with self._cluster_errors():
            return sum(self._client.nthreads().values())

    def _result(self, future: Future[Any]) -> Any:
        from distributed import KilledWorker

        last_worker_seen = time.monotonic()
        while True:
            with self._cluster_errors():
                try:
                    return future.result(_POLL_S)
                except KilledWorker:
                    return Failure(Text("every cluster worker that ran it crashed"))
                except TimeoutError:
                    pass
            if self._threads():
                last_worker_seen = time.monotonic()
            elif time.monotonic() - last_worker_seen > NO_WORKERS_S:
                cause = f"the scheduler at {self._address} has had no worker for {NO_WORKERS_S:g} s"
                raise EngineError(f"{cause}. Start one with 'dask worker {self._address}'.")

    @contextlib.contextmanager
    def _cluster_errors(self) -> Iterator[None]:
        try:
            yield
        except (InputError, EngineError):
            raise
        except Exception as error:  # Dask has many, with no common base.
            hint = f"Check that it is still running. {_SAME_RELEASE}"
            reason = " ".join(str(error).split())[:300] or type(error).__name__
            raise EngineError(
                f"the cluster at {self._address} failed ({reason}). {hint}"
            ) from error


def _connect(address: str) -> Client:
    try:
        import dask
        from distributed import Client
        from distributed.comm.addressing import get_address_host_port
    except ImportError:
        hint = "Install it with 'pip install distributed', or remove --scheduler."
        raise InputError("a cluster needs Dask distributed, which is not installed", hint) from None
    # A model is meant to travel with its task, and a lost scheduler is reported as an error.
    dask.config.set({"distributed.admin.large-graph-warning-threshold": "1 GB"})
    logging.getLogger("distributed.client").setLevel(logging.CRITICAL)
    try:
        get_address_host_port(address)  # A client made with a malformed address cannot be closed.
        return Client(address, timeout=CONNECT_S, set_as_default=False, direct_to_workers=False)
    except (OSError, ValueError) as error:
        hint = "Give the address that 'dask scheduler' printed, as tcp://HOST:8786."
        raise InputError(f"no Dask scheduler answers at {address} ({error})", hint) from None


def _call(request: bytes, timeout_s: float | None, version: str) -> Any:
    """On a Dask worker: run a task in this thread's own engine process, which may crash."""
    if version != __version__:
        raise EngineError(f"a worker has hydrolink {__version__}, not {version}. {_SAME_RELEASE}")
    worker: Worker | None = getattr(_this_thread, "worker", None)
    if worker is None or not worker.alive:
        worker = _this_thread.worker = Worker()
    return worker.call(pickle.loads(request), timeout_s)
