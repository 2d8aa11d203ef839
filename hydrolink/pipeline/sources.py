"""The studies and models of one call."""

from __future__ import annotations

import contextlib
import os
import re
from collections.abc import Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, Any

from hydrolink.core.errors import InputError, Place
from hydrolink.readers.files import decode, read_bytes
from hydrolink.readers.yaml_file import MAX_MEGABYTES, read_yaml
from hydrolink.store.folder import MANIFEST
from hydrolink.store.results import STUDY_SUFFIXES

if TYPE_CHECKING:
    from hydrolink.readers.schema import Reading
    from hydrolink.study.base import Study

_TIMED_KEYS = ("calibrate", "remedy", "sizing")
"""The study keys that start a search which may stop at a time limit."""
_ADDED_KEYS = {"remedy"}
"""The keys that a command may add to a study file."""


@dataclass(frozen=True)
class Source:
    """A study file, or a model with the keys of the study to make around it."""

    path: Path
    keys: Mapping[str, Any] = field(default_factory=dict)

    @property
    def name(self) -> str:
        """The name of its results."""
        return self.path.stem

    def is_timed(self) -> bool:
        """Whether its results may depend on how much of the machine it gets."""
        keys = self.keys
        if not keys and self.path.suffix.lower() in STUDY_SUFFIXES:
            with contextlib.suppress(InputError, OSError):  # The error is reported when it is run.
                keys = read_yaml(self.path)
        return any(key in keys for key in _TIMED_KEYS)

    def load(self, crs: str | None = None) -> tuple[Study, Reading]:
        """The study, and the files that it names. ``crs`` overrides its own."""
        from hydrolink.pipeline.loading import load_study, study_around
        from hydrolink.readers.crs import named_crs
        from hydrolink.readers.schema import Reading

        if self.path.is_dir():
            os.scandir(self.path).close()  # Says why, if it is a folder that could not be listed.
        reading = Reading(self.path.parent, crs=named_crs(crs) if crs else None)
        if self.path.suffix.lower() in STUDY_SUFFIXES and self.keys.keys() <= _ADDED_KEYS:
            return load_study(self.path, reading, self.keys), reading
        return study_around(self.path, self.keys, reading), reading


def find_sources(paths: Iterable[Path], keys: Mapping[str, Any] | None = None) -> list[Source]:
    """The files given, and those under the folders given, each once."""
    found: dict[str, Path] = {}
    models_only = not _ADDED_KEYS.issuperset(keys or ())
    for path in paths:
        for file in _in_folder(path, models_only) if path.is_dir() else [path]:
            found.setdefault(os.path.realpath(file), file)
    return [Source(path, keys or {}) for path in found.values()]


def _in_folder(folder: Path, models_only: bool) -> list[Path]:
    """A folder's studies, and the models that none of them uses. Rule packs are not studies."""
    files = list(_walk(folder))
    models = {path: os.path.realpath(path) for path in files if path.suffix.lower() == ".inp"}
    studies = [path for path in files if path.is_dir()]
    used: set[str] = set()
    for path in files if not models_only else ():
        if path.suffix.lower() not in STUDY_SUFFIXES:
            continue
        try:
            content: dict[str, Any] = read_yaml(path)
        except InputError:
            # The error is reported when it is run. Its model must not run, and pass, instead.
            studies.append(path)
            used.update(models[model] for model in _mentioned(path, models))
            continue
        if not _is_pack(content):
            studies.append(path)
            used.update(_model_of(path, content))
    unused = [path for path, real in models.items() if real not in used]
    if not studies and not unused:
        hint = "Give a folder with .yaml studies or .inp models; 'hydrolink init' writes a study."
        raise InputError("there is nothing to run in this folder", hint, Place(str(folder)))
    return studies + unused


def _is_pack(content: dict[str, Any]) -> bool:
    """A study's ``rules`` is a name; a pack's holds the rules themselves."""
    if content.keys() & {"kind", "network", "works"} or isinstance(content.get("rules"), str):
        return False
    return bool(content.keys() & {"extends", "rules", "parameters", "checklists"})


def _model_of(study: Path, content: dict[str, Any]) -> list[str]:
    network = content.get("network")
    model = network.get("inp") if isinstance(network, dict) else network
    if not isinstance(model, str) or "\0" in model:
        return []
    return [os.path.realpath(study.parent / model.replace("\\", "/"))]


def _mentioned(study: Path, models: Iterable[Path]) -> list[Path]:
    """The models that are named in a file that is not valid YAML."""
    try:
        text, _ = decode(read_bytes(study, MAX_MEGABYTES), str(study))
    except InputError:
        return []
    return [path for path in models if re.search(rf"(?<![\w.-]){re.escape(path.name)}", text)]


def _walk(folder: Path) -> Iterator[Path]:
    """Every file except hidden ones, editors' lock files and earlier results.

    Linked folders are followed, once each. Those that cannot be listed are given too.
    """
    unlisted: list[OSError] = []
    seen = set()
    for root, folders, names in os.walk(folder, onerror=unlisted.append, followlinks=True):
        if MANIFEST in names or (real := os.path.realpath(root)) in seen:
            folders.clear()
            continue
        seen.add(real)
        folders[:] = sorted(name for name in folders if not name.startswith("."))
        yield from (Path(root, name) for name in sorted(names) if not name.startswith((".", "~$")))
    yield from (Path(error.filename) for error in unlisted)
