"""Hashes that show whether an input, or the software, has changed."""

from __future__ import annotations

import contextlib
import functools
import hashlib
import io
import os
import pickle
import platform
import sys
from importlib import metadata
from pathlib import Path
from typing import Any

from hydrolink.core.model import Model

_PACKAGES = (
    *("wntr", "epanet-plus", "pyswmm", "swmm-toolkit", "numpy", "scipy", "pandas"),
    *("pyogrio", "pyproj", "shapely", "openpyxl", "numba"),
)
"""Those that read inputs or compute results."""


def content_hash(value: Any) -> str:
    """A digest of a value's content, and of the software that will work on it."""
    buffer = io.BytesIO()
    pickler = _ContentPickler(buffer, protocol=5)
    pickler.fast = True  # Without the memo, equal values give equal bytes.
    pickler.dump((_software(), value))
    return hashlib.sha256(buffer.getbuffer()).hexdigest()


class _ContentPickler(pickle.Pickler):
    def reducer_override(self, obj: Any) -> Any:
        """Leave out what has no effect on results: a model's name, and an array's memory layout."""
        if isinstance(obj, Model):
            return tuple, ((obj.content, obj.encoding, sorted(obj.files.items())),)
        numpy = sys.modules.get("numpy")  # If it is not loaded, there are no arrays.
        if numpy and type(obj) is numpy.ndarray:
            content = obj.tolist() if obj.dtype.hasobject else obj.tobytes()
            return tuple, (("array", str(obj.dtype), obj.shape, content),)
        return NotImplemented


@functools.cache
def _software() -> str:
    """A hash of the packages' versions and of our files, which can change within a version."""
    digest = hashlib.sha256(f"{platform.system()} {platform.machine()}".encode())
    for folder, inner, names in os.walk(Path(__file__).parent.parent):
        inner[:] = sorted(set(inner) - {"__pycache__"})
        for name in sorted(names):
            # For this many files, pathlib and buffering would take most of the time.
            with contextlib.suppress(FileNotFoundError), io.FileIO(f"{folder}/{name}") as file:
                digest.update(file.readall())
    for package in _PACKAGES:
        with contextlib.suppress(metadata.PackageNotFoundError):
            digest.update(f"{package} {metadata.version(package)}".encode())
    return digest.hexdigest()
