"""The result folder, in which results appear whole or not at all.

A run writes under ``.hydrolink/staging``. One rename to ``ready`` commits it; its entries are then
moved into place, and a run that is killed while moving them is finished by the next. If a move is
refused, all are undone. Each study's folder lists the files that hydrolink wrote there. No other
file is ever removed or replaced.
"""

from __future__ import annotations

import contextlib
import json
import os
import re
import shutil
import signal
import stat
import threading
from collections.abc import Collection, Iterable, Iterator
from pathlib import Path
from typing import Any, Self

from filelock import FileLock, Timeout

from hydrolink.core.errors import InputError, Place
from hydrolink.core.progress import log
from hydrolink.readers.inputs import InputRecord, unchanged
from hydrolink.store.moves import in_use, refuse_if_open, rename_all

STATE = ".hydrolink"
MANIFEST = ".written.json"

_CHANGES = "changes.csv"
_OVERVIEW_MARKS = {
    "summary.json": b'"hydrolink": "',
    "index.html": b'<meta name="generator" content="hydrolink',
    "junit.xml": b'<testsuites name="hydrolink"',
    _CHANGES: rb"study\W+change\W+scenario\W+rule\W",
}
"""The files at the top of the folder, each with a pattern that shows that one is ours."""


class ResultFolder:
    """A result folder, locked against other runs while the ``with`` block lasts."""

    def __init__(self, path: Path) -> None:
        self.path = path
        self.state = path / STATE
        self.staging = self.state / "staging"
        self._ready, self._replaced = self.state / "ready", self.state / "replaced"
        self._lock = FileLock(self.state / "lock")

    def __enter__(self) -> Self:
        if self.path.exists() and not self.path.is_dir():
            raise InputError("this is a file", "Give --out a folder.", Place(str(self.path)))
        for name, mark in _OVERVIEW_MARKS.items():
            start = _start_of(file := self.path / name)
            # A file that a power cut left empty, or full of zeros, may be replaced.
            if start.strip(b"\0") and not re.search(mark, start):
                raise _not_our_file(file)
        self.state.mkdir(parents=True, exist_ok=True)
        try:
            self._lock.acquire(blocking=False)
        except Timeout:
            log.warning("Another run is using %s; waiting for it to end.", self.path)
            self._lock.acquire()
        try:
            self._finish_interrupted()
            shutil.rmtree(self.staging, ignore_errors=True)
            self.staging.mkdir()
        except BaseException:
            self._lock.release()
            raise
        return self

    def __exit__(self, *_: object) -> None:
        shutil.rmtree(self.staging, ignore_errors=True)
        self._lock.release()

    def check_name(self, name: str) -> None:
        """Refuse a study whose results could not have a plain folder of their own."""
        if name.startswith(".") or name != name.rstrip(". ") or name.lower() in _OVERVIEW_MARKS:
            raise InputError(f"{name!r} cannot name a folder of results", "Rename the file.")
        if (target := self.path / name).is_symlink() or target.is_file():
            raise _not_our_file(target)

    @contextlib.contextmanager
    def stage(self, name: str, recipe: str, inputs: InputRecord) -> Iterator[Path]:
        """An empty folder for a study's results.

        ``recipe`` is a hash of the run's options. ``inputs`` may still grow while they are written.
        """
        staged, target = self.staging / name, self.path / name
        staged.mkdir()
        try:
            yield staged
            files = {file: _stamp(staged / file) for file in _files(staged)}
            _check_replaceable(target, files, inputs.digests)
            manifest = {"format": 1, "recipe": recipe, "inputs": inputs.answers, "files": files}
            (staged / MANIFEST).write_text(json.dumps(manifest), "utf-8")
        except BaseException:
            shutil.rmtree(staged, ignore_errors=True)
            raise

    def holds(self, name: str, recipe: str) -> bool:
        """Whether a study's results come from a recipe, and neither they nor an input changed."""
        target = self.path / name
        manifest = _manifest(target)
        return (
            manifest.get("recipe") == recipe
            and all(_stamp(target / file) == stamp for file, stamp in manifest["files"].items())
            and bool(manifest.get("inputs"))
            and unchanged(manifest["inputs"])
        )

    def current(self, name: str) -> Path:
        """Where a study's newest results are, published or not."""
        return self.staging / name if (self.staging / name).is_dir() else self.path / name

    def publish(self) -> None:
        """Put all that was staged in place of the previous results, or leave those as they are."""
        for file in _files(self.staging):
            with (self.staging / file).open("r+b") as written:
                os.fsync(written.fileno())
        refuse_if_open(self._outgoing(self.staging))
        with _uninterrupted():
            rename_all([(self.staging, self._ready), *self._moves(self.staging)])
            try:
                self._remove_replaced()
            except PermissionError as error:  # The new results are in place, so they count.
                log.warning("%s is in use; the next run will remove it.", error.filename)

    def _finish_interrupted(self) -> None:
        if self._ready.is_dir():
            refuse_if_open(self._outgoing(self._ready))
            rename_all(self._moves(self._ready))
        self._remove_replaced()

    def _outgoing(self, coming: Path) -> list[Path]:
        """The entries to be replaced. ``changes.csv`` is removed whenever its summary is."""
        names = {entry.name for entry in coming.iterdir()}
        names |= {_CHANGES} if "summary.json" in names else set()
        return [self.path / name for name in sorted(names) if os.path.lexists(self.path / name)]

    def _moves(self, coming: Path) -> list[tuple[Path, Path]]:
        """Move the old entries away, then the new ones in: folders first, the changes last."""
        self._replaced.mkdir(exist_ok=True)
        entries = sorted(coming.iterdir(), key=lambda e: (e.is_file(), e.name == _CHANGES, e.name))
        return [
            *((old, self._replaced / old.name) for old in self._outgoing(coming)),
            *((self._ready / entry.name, self.path / entry.name) for entry in entries),
        ]

    def _remove_replaced(self) -> None:
        if self._ready.is_dir():
            self._ready.rmdir()
        for old in self._replaced.iterdir() if self._replaced.is_dir() else ():
            if old.is_dir():
                _clear(old, self.path / old.name)
            else:
                _remove(old)


def _check_replaceable(target: Path, files: Collection[str], inputs: Iterable[Path]) -> None:
    """Refuse to put new files where an input, or a file that is not ours, would be lost."""
    ours = _ours(target, files)
    replaced = {(target / file).resolve() for file in ours}
    for path in (path for path in inputs if path.resolve() in replaced):
        cause = "this input is among the results that the run would replace"
        raise InputError(cause, "Choose another --out, or copy the file.", Place(str(path)))
    for file in _files(target):
        if file in files and file not in ours:
            raise _not_our_file(target / file)
        # A GeoPackage's write-ahead log would be applied to the file that replaces it.
        database = file.removesuffix("-wal")
        if file not in ours and database in files and (target / file).stat().st_size:
            cause = f"this file is open in another program, which has edits to it in {file}"
            hint = "Close it in QGIS (if it is not open, open it and close it). Then run again."
            raise InputError(cause, hint, Place(str(target / database)))


def _ours(folder: Path, coming: Collection[str]) -> Collection[str]:
    """The files that hydrolink wrote in a study's folder.

    If the list is lost, as in a copy without hidden files, but the folder has our summary, the
    files that are about to be written again count as ours.
    """
    if manifest := _manifest(folder):
        return set(manifest["files"])
    summary = _start_of(folder / "summary.json")
    return coming if re.search(_OVERVIEW_MARKS["summary.json"], summary) else ()


def _start_of(file: Path) -> bytes:
    try:
        return file.read_bytes()[:1000] if file.exists() else b""
    except PermissionError:
        raise in_use(file) from None


def _remove(file: Path) -> None:
    try:
        file.unlink()
    except PermissionError:  # Windows does not delete a file that is marked read-only.
        file.chmod(stat.S_IREAD | stat.S_IWRITE)
        file.unlink()


def _clear(old: Path, new: Path) -> None:
    """Remove our files from a replaced folder, and carry all the others over to the new one."""
    ours = {*_manifest(old).get("files", ()), *_manifest(new).get("files", ())}
    for file in _files(old):
        if file in ours:
            _remove(old / file)
        else:
            (new / file).parent.mkdir(parents=True, exist_ok=True)
            (old / file).rename(new / file)
    folders = {parent.as_posix() for file in ours for parent in Path(file).parents}
    for root, _, _ in os.walk(old):
        if (inside := Path(root).relative_to(old)).as_posix() not in folders:
            (new / inside).mkdir(parents=True, exist_ok=True)
    if os.path.lexists(old / MANIFEST):
        _remove(old / MANIFEST)
    shutil.rmtree(old)


def _files(folder: Path) -> list[str]:
    """Every file and link under a folder, except its manifest."""
    paths = (path for path in folder.rglob("*") if path.is_symlink() or not path.is_dir())
    return sorted({path.relative_to(folder).as_posix() for path in paths} - {MANIFEST})


def _manifest(folder: Path) -> dict[str, Any]:
    try:
        manifest = json.loads((folder / MANIFEST).read_text("utf-8"))
    except (OSError, ValueError):
        return {}
    valid = isinstance(manifest, dict) and isinstance(manifest.get("files"), dict)
    return manifest if valid else {}


def _stamp(path: Path) -> str:
    try:
        status = path.stat()
    except OSError:
        return ""
    return f"{status.st_size} {status.st_mtime_ns}"


def _not_our_file(path: Path) -> InputError:
    cause = "hydrolink did not write this, and its results would overwrite it"
    return InputError(cause, "Choose another --out, or move it away.", Place(str(path)))


@contextlib.contextmanager
def _uninterrupted() -> Iterator[None]:
    """Ignore Ctrl-C for the moment that publishing takes."""
    if threading.current_thread() is not threading.main_thread():
        yield
        return
    handler = signal.signal(signal.SIGINT, signal.SIG_IGN)
    try:
        yield
    finally:
        signal.signal(signal.SIGINT, handler)
