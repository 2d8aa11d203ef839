"""The cache of task results, each stored under a hash of all its input."""

from __future__ import annotations

import contextlib
import dataclasses
import hashlib
import io
import os
import pickle
import re
import uuid
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import Any, TypeVar

from hydrolink.core.progress import log
from hydrolink.core.tasks import Failure, Runner, Task
from hydrolink.execution.fingerprints import content_hash

T = TypeVar("T")

MAX_BYTES = 2 << 30

_OURS = re.compile(r"[0-9a-f]{64}\.(result|\d+\.part)")
_MISS: Any = object()
_DIGEST_BYTES = 32
_NUMPY_PARTS = {"_frombuffer", "_reconstruct", "dtype", "ndarray", "scalar"}


class CachingRunner:
    """Runs only the tasks that have no valid result in the cache. Failures are not cached.

    Above ``max_bytes``, the entries that were used longest ago are deleted. If the cache cannot be
    written, as on a full disk, the run is only slower.
    """

    def __init__(self, inner: Runner, folder: Path, max_bytes: int = MAX_BYTES) -> None:
        self.jobs = inner.jobs
        self._inner, self._folder, self._max_bytes = inner, folder, max_bytes
        self._unchecked_bytes = 0
        self._warned = False

    def run(self, tasks: Sequence[Task[T]], title: str = "") -> Iterator[T | Failure]:
        """As ``Runner.run``."""
        keys = [content_hash((task.function, task.args)) if task.cache else "" for task in tasks]
        kept = [bool(key) and os.path.isfile(self._path(key)) for key in keys]  # noqa: PTH113
        missing = [task for task, found in zip(tasks, kept, strict=True) if not found]
        fresh = self._inner.run(missing, title if missing else "")
        for task, key, found in zip(tasks, keys, kept, strict=True):
            # Results are read one at a time, to save memory.
            if (outcome := self._read(key) if found else _MISS) is _MISS:
                alone: list[Task[T]] = [task]
                again = list(self._inner.run(alone)) if found else []
                outcome = again[0] if again else next(fresh)
                if key and not isinstance(outcome, Failure):
                    self._write(key, outcome)
            yield outcome
        next(fresh, None)

    def close(self) -> None:
        """Stop the workers, and reduce the cache to its maximum size."""
        self._inner.close()
        if self._unchecked_bytes:
            self._trim()

    def _path(self, key: str) -> Path:
        return self._folder / f"{key}.result"

    def _read(self, key: str) -> Any:
        path = self._path(key)
        try:
            content = path.read_bytes()
            digest, body = content[:_DIGEST_BYTES], content[_DIGEST_BYTES:]
            if digest != _checksum(key, body):
                return _MISS
            with contextlib.suppress(OSError):  # A shared cache may be read-only.
                os.utime(path)
            return _DataUnpickler(io.BytesIO(body)).load()
        except (OSError, pickle.UnpicklingError):
            return _MISS

    def _write(self, key: str, outcome: Any) -> None:
        body = pickle.dumps(outcome, pickle.HIGHEST_PROTOCOL)
        part = self._folder / f"{key}.{uuid.uuid4().int}.part"
        try:
            self._folder.mkdir(parents=True, exist_ok=True)
            part.write_bytes(_checksum(key, body) + body)
            part.replace(self._path(key))
        except OSError as error:
            with contextlib.suppress(OSError):
                part.unlink()
            if not self._warned:
                log.warning("The cache in %s cannot be written (%s).", self._folder, error.strerror)
                self._warned = True
        self._unchecked_bytes += len(body)
        if self._unchecked_bytes > self._max_bytes / 10:
            self._trim()

    def _trim(self) -> None:
        self._unchecked_bytes = 0
        with contextlib.suppress(OSError):  # Another run may be trimming the same folder.
            entries = {p: p.stat() for p in self._folder.iterdir() if _OURS.fullmatch(p.name)}
            size = 0
            for path in sorted(entries, key=lambda path: -entries[path].st_mtime_ns):
                if (size := size + entries[path].st_size) > self._max_bytes:
                    path.unlink()


def _checksum(key: str, body: bytes) -> bytes:
    return hashlib.sha256(key.encode() + body).digest()


class _DataUnpickler(pickle.Unpickler):
    """Builds only arrays, dates and our own records: the cache may come from someone else."""

    def find_class(self, module: str, name: str) -> Any:
        package = module.partition(".")[0]
        is_date = (module, name) == ("datetime", "datetime")
        if is_date or (package == "numpy" and name in _NUMPY_PARTS):
            return super().find_class(module, name)
        if package == "hydrolink" and "__main__" not in module and "." not in name:
            found = super().find_class(module, name)
            plain = isinstance(found, type) and issubclass(found, tuple | str | int)
            if plain or (isinstance(found, type) and dataclasses.is_dataclass(found)):
                return found
        raise pickle.UnpicklingError(f"{module}.{name} is not data")
