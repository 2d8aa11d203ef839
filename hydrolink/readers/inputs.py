"""The one way in which a user's file is looked for, and the record of what a study has read.

Results stay valid for as long as each question that the run asked of the disk has the same answer:
what is in this file, is there a file here, which side files does it have. A place that was found
empty is an answer too. Paths are kept as they were asked, so a link is followed again each time.

A reader calls ``files.read_bytes`` for content, :func:`record_file` before it hands a path to a
library, and :func:`is_file`, :func:`any_case` or :func:`sidecars` to look for a file.
"""

from __future__ import annotations

import contextlib
import hashlib
import os
from collections.abc import Callable, Iterator, Mapping
from contextvars import ContextVar
from pathlib import Path

Answers = Mapping[str, Mapping[str, object]]
"""For each kind of question, the answer at each path. It can be stored as JSON."""

_CONTENT = "content"
_UNRELIABLE = None
"""The answer recorded for a file that changed during the run. No later answer equals it."""


class InputRecord:
    """What has been read and looked for. ``digests`` has each file's SHA-256, first read first."""

    def __init__(self) -> None:
        self.answers: dict[str, dict[str, object]] = {}
        self.digests: dict[Path, str] = {}

    def add(self, question: str, path: Path, answer: object) -> None:
        """Note one answer."""
        known = self.answers.setdefault(question, {})
        if known.setdefault(str(path), answer) != answer:
            known[str(path)] = _UNRELIABLE

    def add_content(self, path: Path, digest: str) -> None:
        """Note a file's content. The digest is empty if the file could not be read."""
        self.digests[path] = digest
        self.add(_CONTENT, path, digest or _UNRELIABLE)


_record: ContextVar[InputRecord | None] = ContextVar("input_record", default=None)


@contextlib.contextmanager
def recording() -> Iterator[InputRecord]:
    """Record what this thread reads. A block inside another shares the outer record."""
    record = _record.get() or InputRecord()
    token = _record.set(record)
    try:
        yield record
    finally:
        _record.reset(token)


def unchanged(answers: Answers) -> bool:
    """Whether the disk still gives all the answers of an earlier record."""
    return all(
        question in _QUESTIONS and _QUESTIONS[question](Path(path)) == answer
        for question, known in answers.items()
        for path, answer in known.items()
    )


def record_content(path: Path, content: bytes) -> None:
    """Record the bytes that were read from a file."""
    if record := _record.get():
        record.add_content(path, hashlib.sha256(content).hexdigest())


def record_file(path: Path) -> None:
    """Record a file and its side files, before a library reads them by their path."""
    if record := _record.get():
        for file in (path, *sidecars(path)):
            if file not in record.digests:
                record.add_content(file, file_hash(file))


def is_file(path: Path) -> bool:
    """Whether there is a file at a path."""
    _note("is_file", path, found := _is_file(path))
    return found


def any_case(path: Path) -> Path:
    """The entry of a folder that has this name in any letter case; else the path itself."""
    _note("any_case", path, name := _any_case(path))
    return path.parent / name if name else path


def sidecars(path: Path) -> list[Path]:
    """The other files that make up a Shapefile, or the edits to a GeoPackage that is still open."""
    _note("sidecars", path, found := _sidecars(path))
    return [Path(each) for each in found]


def file_hash(path: Path) -> str:
    """A file's SHA-256, or nothing if it cannot be read."""
    try:
        if not _is_file(path):  # A pipe or a device may never end.
            return ""
        with path.open("rb") as file:
            return hashlib.file_digest(file, "sha256").hexdigest()
    except OSError:
        return ""


def _note(question: str, path: Path, answer: object) -> None:
    if record := _record.get():
        record.add(question, path, answer)


def _is_file(path: Path) -> bool:
    return os.path.isfile(path)  # noqa: PTH113 (Path.is_file raises on a name that is too long)


def _names_in(folder: Path) -> list[str]:
    try:
        return sorted(each.name for each in folder.iterdir())
    except (OSError, ValueError):
        return []


def _any_case(path: Path) -> str:
    names = [name for name in _names_in(path.parent) if name.casefold() == path.name.casefold()]
    return path.name if path.name in names else next(iter(names), "")


def _sidecars(path: Path) -> list[str]:
    if path.suffix.lower() == ".gpkg":
        # SQLite keeps its log beside the real file, not beside a link to it.
        log = Path(f"{os.path.realpath(path) if path.is_symlink() else path}-wal")
        with contextlib.suppress(OSError):
            return [str(log)] if log.stat().st_size else []
    if path.suffix.lower() != ".shp":
        return []
    wanted = {f"{path.stem}.{suffix}".lower() for suffix in ("shx", "dbf", "prj", "cpg")}
    return [str(path.parent / name) for name in _names_in(path.parent) if name.lower() in wanted]


_QUESTIONS: dict[str, Callable[[Path], object]] = {
    _CONTENT: file_hash,
    "is_file": _is_file,
    "any_case": _any_case,
    "sidecars": _sidecars,
}
