"""Keeping large values in a temporary file, so that many scenarios take the memory of one."""

from __future__ import annotations

import contextlib
import ctypes
import os
import pickle
import sys
import tempfile
import threading
import weakref
from collections.abc import Iterator
from typing import IO, TYPE_CHECKING, Any

MIN_ELEMENTS = 50_000
"""A study offloads when its elements, counted once for each scenario, are at least this many."""

_OFFLOADED = "_offloaded"
_TRIM = getattr(ctypes.CDLL(None), "malloc_trim", None) if sys.platform == "linux" else None


class Storage:
    """The temporary file of one study. It is deleted with the last object that uses it.

    Of all the attributes with one name, only the one read last stays in memory. So a change made
    in place to an offloaded value is lost, unless it is made within :meth:`in_memory`.
    """

    def __init__(self) -> None:
        self._file: IO[bytes] | None = None
        self._lock = threading.Lock()
        self._latest: dict[str, tuple[int, Any]] = {}
        self._wanted = self._keeps = False

    def expect(self, scenarios: int, elements: int) -> None:
        """Say how large the study is. Nothing is offloaded unless that is worth the time."""
        self._wanted = scenarios > 1 and scenarios * elements >= MIN_ELEMENTS

    def offload(self, holder: Offloadable, *names: str) -> None:
        """Move attributes to the file. If that cannot be written, they stay in memory."""
        for name in (name for name in names if self._wanted and name in vars(holder)):
            with self._lock, contextlib.suppress(OSError):
                if self._file is None:
                    self._file = tempfile.TemporaryFile()  # noqa: SIM115
                    weakref.finalize(self, _close, self._file)
                start = self._file.seek(0, os.SEEK_END)
                pickle.dump(vars(holder)[name], self._file, pickle.HIGHEST_PROTOCOL)
                self._file.flush()
                vars(holder).setdefault(_OFFLOADED, {})[name] = self, start
                del vars(holder)[name]
        if self._wanted:
            return_free_memory()

    @contextlib.contextmanager
    def in_memory(self, holder: Offloadable) -> Iterator[None]:
        """Load a holder's offloaded values for a change, and offload them afterwards."""
        names = list(vars(holder).get(_OFFLOADED, ()))
        vars(holder).update({name: getattr(holder, name) for name in names})
        self._latest.clear()
        yield
        self.offload(holder, *names)

    def keep_loaded(self) -> None:
        """From now on a value stays with its holder once read, as any other attribute does."""
        self._keeps = True
        self._latest.clear()

    def load(self, holder: Offloadable, name: str, start: int) -> Any:
        """The value that was written at ``start``."""
        with self._lock:
            if self._latest.get(name, (None, None))[0] != start:
                assert self._file
                self._latest.pop(name, None)
                self._file.seek(start)
                self._latest[name] = start, pickle.load(self._file)
            if self._keeps:
                return vars(holder).setdefault(name, self._latest.pop(name)[1])
            return self._latest[name][1]

    def __reduce__(self) -> tuple[type[Storage], tuple[()]]:
        return Storage, ()  # A copy of a holder has its values in memory.


class Offloadable:
    """Has attributes that a ``Storage`` may hold for it. They have no default in the class."""

    if not TYPE_CHECKING:  # It would hide every misspelt attribute from the type checker.

        def __getattr__(self, name: str) -> Any:
            if name not in vars(self).get(_OFFLOADED, ()):
                return super().__getattribute__(name)
            storage, start = vars(self)[_OFFLOADED][name]
            return storage.load(self, name, start)

    def __getstate__(self) -> dict[str, Any]:
        names = {**vars(self), **vars(self).get(_OFFLOADED, {})}
        return {name: getattr(self, name) for name in names if name != _OFFLOADED}


def return_free_memory() -> None:
    """Give the system the freed memory that the GNU C library would keep for this process."""
    if _TRIM:
        _TRIM(0)


def _close(file: IO[bytes]) -> None:
    with contextlib.suppress(OSError):  # Closing writes again what a full disk refused.
        file.close()
