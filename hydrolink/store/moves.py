"""Renaming several files and folders as one step, although other programs may hold them open."""

from __future__ import annotations

import contextlib
import os
import sys
import time
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path

from hydrolink.core.errors import InputError, Place, listing

_PAUSES_S = (0.05, 0.1, 0.25, 0.6, 1.0)
"""A virus scanner may hold a file for a moment, so a refused rename is tried again."""


def rename_all(moves: Sequence[tuple[Path, Path]]) -> None:
    """Make every rename, in order; or, if one is refused, undo those before it and raise."""
    with contextlib.ExitStack() as undo:
        for source, target in moves:
            _rename(source, target)
            undo.callback(_rename, target, source)
        undo.pop_all()


def refuse_if_open(entries: Iterable[Path]) -> None:
    """Raise if Windows would not let these files or folders be replaced, naming the open files."""
    held = [file for entry in entries for file in _open_files(entry)]
    for pause in _PAUSES_S:
        if held:
            time.sleep(pause)
            held = [file for file in held if _is_open(file)]
    if held:
        raise in_use(*held)


def in_use(path: Path, *others: Path) -> InputError:
    """The error for a result that another program keeps from being replaced."""
    also = f" Close also: {listing(map(str, others))}." if others else ""
    if path.is_dir():
        cause = "this folder cannot be replaced: it is in use, or you may not change it"
        hint = "Close any program or command prompt that has it, or a file in it, open."
    else:
        cause = "this file cannot be replaced: another program has it open, or it is protected"
        hint = f"Close it (in Excel, Word or QGIS, for example).{also}"
    return InputError(cause, f"{hint} Then run again.", Place(str(path)))


def _rename(source: Path, target: Path) -> None:
    for pause in (0, *_PAUSES_S):
        time.sleep(pause)
        with contextlib.suppress(PermissionError):
            source.replace(target)
            return
    raise in_use(*(list(_open_files(source)) or [source]))


def _open_files(entry: Path) -> Iterator[Path]:
    inside = (Path(root, name) for root, _, names in os.walk(entry) for name in sorted(names))
    return filter(_is_open, inside if entry.is_dir() else [entry])


def _is_open(file: Path) -> bool:
    """Whether another program has the file open. Only on Windows does that block a rename."""
    if sys.platform == "win32":
        import _winapi

        read, existing, sharing_violation = _winapi.GENERIC_READ, _winapi.OPEN_EXISTING, 32
        try:
            _winapi.CloseHandle(_winapi.CreateFile(str(file), read, 0, 0, existing, 0, 0))
        except OSError as error:
            return error.winerror == sharing_violation
    return False
