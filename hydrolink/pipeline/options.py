"""The options of a run, which the command line and the Python API share."""

from __future__ import annotations

import dataclasses
import numbers
import os
import threading
from collections.abc import Callable, Mapping, Sequence
from pathlib import Path
from typing import Any, Literal

from hydrolink.core.errors import InputError, suggest
from hydrolink.core.text import Language
from hydrolink.outputs.formats import DEFAULT, FORMATS, TABLES

ENGINES = ("auto", "wntr", "epanet-2.3")

StudyKeys = Callable[[dict[str, Any]], Mapping[str, Any]]
"""Turns the keys of one analysis into those of the study that runs it on a model."""


@dataclasses.dataclass
class Options:
    """How to run studies. ``rules``, ``engine`` and ``crs`` override each study's own.

    ``quality`` adds to a study's: words such as ``age`` or ``trace:NODE``, or its keys.
    """

    out: Path | None = None
    rules: str | None = None
    engine: str | None = None
    crs: str | None = None
    lang: Language = "en"
    scenarios: Sequence[str] = ()
    formats: Sequence[str] = ()
    tables_only: bool = False
    template: Path | None = None
    series: bool = False
    jobs: int | None = None
    timeout: float | None = None
    scheduler: str | None = None
    cache: Path | None = None
    no_cache: bool = False
    baseline: Path | None = None
    fail_on: Literal["any", "new"] = "any"
    history: Path | None = None
    quality: Sequence[str] | Mapping[str, Any] = ()
    until_settled: bool = False

    def __post_init__(self) -> None:
        for key in ("out", "template", "cache", "baseline", "history"):
            if isinstance(path := getattr(self, key), str | os.PathLike):
                setattr(self, key, Path(path))
            elif path is not None:
                raise InputError(f"{key}: {path!r} is not a path", "Give a string or a Path.")
        if not isinstance(self.quality, Mapping):
            self.quality = _listed(self.quality or ())
        self.rules = None if self.rules is None else str(self.rules)
        self.scenarios, self.formats = _listed(self.scenarios), _listed(self.formats)
        for key, values, choices in (
            ("engine", [self.engine or "auto"], ENGINES),
            ("lang", [self.lang], ("en", "it")),
            ("fail_on", [self.fail_on], ("any", "new")),
            ("formats", self.formats, list(FORMATS)),
        ):
            for value in (value for value in values if value not in choices):
                raise InputError(f"{key}: {value!r} is not known", suggest(value, choices))
        if self.jobs is not None and not (isinstance(self.jobs, int) and self.jobs > 0):
            raise InputError(
                f"jobs: {self.jobs!r} is not a valid number of workers", "Give 1 or more."
            )
        timeout = 1 if self.timeout is None else self.timeout
        if not (isinstance(timeout, numbers.Real) and 0 < float(timeout) <= threading.TIMEOUT_MAX):
            hint = "Give seconds above 0, or leave it out for no limit."
            raise InputError(f"timeout: {self.timeout!r} is not a valid time limit", hint)
        kept = self.formats or self.tables_only or self.baseline or self.history
        if (kept or self.fail_on == "new") and self.out is None:
            cause = "formats, tables_only, baseline, fail_on and history need a result folder"
            raise InputError(cause, "Give 'out'.")
        if self.template and "docx" not in self.formats:
            raise InputError("a template applies only to the Word report", "Add --format docx.")

    @property
    def written(self) -> tuple[str, ...]:
        """The formats to write in each study's folder."""
        return *(TABLES if self.tables_only else DEFAULT), *self.formats

    @property
    def affecting_results(self) -> tuple[object, ...]:
        """The options that change a study's results, unlike ``jobs`` or ``cache``."""
        pack = (
            Path(self.rules).resolve() if self.rules and Path(self.rules).is_file() else self.rules
        )
        own = self.engine, self.crs, self.lang, self.scenarios, self.written, self.template
        return pack, *own, self.quality, self.until_settled


NAMES = [field.name for field in dataclasses.fields(Options)]


def split_options(given: Mapping[str, Any]) -> tuple[dict[str, Any], dict[str, Any]]:
    """The options of the run among some keywords, and the others, which are keys of a study."""
    options = {name: value for name, value in given.items() if name in NAMES}
    return options, {name: value for name, value in given.items() if name not in NAMES}


def _listed(values: Sequence[str] | None) -> tuple[str, ...]:
    return (
        (str(values),) if isinstance(values, str | int) else tuple(() if values is None else values)
    )
