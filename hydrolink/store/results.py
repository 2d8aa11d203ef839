"""Result folders, read back."""

from __future__ import annotations

import csv
import itertools
import json
import re
from collections.abc import Callable, Iterator
from dataclasses import dataclass
from pathlib import Path
from typing import Any, NamedTuple

from hydrolink.core.errors import InputError, Place
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Status
from hydrolink.outputs.cells import from_text
from hydrolink.outputs.summary import ERROR, FORMAT, SUMMARY_FILE, Summary

FINDINGS_FILE = "findings.csv"
CAUSES_FILE = "causes.csv"
STUDY_SUFFIXES = (".yaml", ".yml")

_STUDY_KEYS = {"study", "verdict", "exit_code", "counts", "inputs", "pack", "engine", "hydrolink"}


class StoredCause(NamedTuple):
    """A row of ``causes.csv``."""

    cause_id: str
    element_type: str
    element_id: str
    explanation: str
    status: str
    findings: int


@dataclass(frozen=True)
class StoredStudy:
    """A study's summary, and the folder that has its other results if it could be run."""

    summary: Summary
    folder: Path

    @property
    def ran(self) -> bool:
        """Whether the study gave results."""
        return bool(self.summary["verdict"] != ERROR)

    @property
    def has_study_file(self) -> bool:
        """Whether the results come from a study file, which is read first, or from a bare model."""
        return Path(next(iter(self.summary["inputs"]), "")).suffix.lower() in STUDY_SUFFIXES

    def findings(self) -> Findings:
        """Its findings."""
        if not self.ran:
            return Findings()
        path = self.folder / FINDINGS_FILE
        try:
            with path.open(encoding="utf-8-sig", newline="") as file:
                findings = _read_findings(filter(None, csv.reader(file)))
        except (OSError, ValueError, KeyError, TypeError, csv.Error):
            raise _damaged(path) from None
        if len(findings) != sum(self.summary["counts"].values()):
            raise _damaged(path)
        return findings

    def causes(self) -> dict[str, StoredCause]:
        """Its causes by ID, most important first. Older results have none."""
        if not self.summary.get("cause_count"):
            return {}
        path = self.folder / CAUSES_FILE
        try:
            with path.open(encoding="utf-8-sig", newline="") as file:
                rows = [[row[key] for key in StoredCause._fields] for row in csv.DictReader(file)]
            causes = [StoredCause._make([*map(from_text, r[:-1]), int(r[-1])]) for r in rows]
        except (OSError, ValueError, KeyError, TypeError, AttributeError, csv.Error):
            raise _damaged(path) from None
        if len(causes) != self.summary["cause_count"]:
            raise _damaged(path)
        return {cause.cause_id: cause for cause in causes}


def read_summary(folder: Path) -> Summary:
    """The summary of a result folder, or of one study's folder inside it."""
    path = folder / SUMMARY_FILE
    if not path.is_file():
        hint = "Give a folder that hydrolink wrote with --out."
        raise InputError(f"there is no {SUMMARY_FILE} here", hint, Place(str(folder)))
    try:
        summary: Summary = json.loads(path.read_text("utf-8"))
        newer = summary["format"] > FORMAT
        if not newer and "studies" not in summary and not summary.keys() >= _STUDY_KEYS:
            raise _damaged(path)
    except (OSError, ValueError, KeyError, TypeError):
        raise _damaged(path) from None
    if newer:
        cause = f"results of format {summary['format']} are newer than this release can read"
        raise InputError(cause, "Upgrade hydrolink.", Place(str(path)))
    return summary


def read_results(folder: Path, last_good: bool = False) -> dict[str, StoredStudy]:
    """The studies of a result folder, by name.

    A study that could not be run keeps the results of an earlier run; ``last_good`` gives those.
    """
    summary = read_summary(folder)
    if "studies" not in summary:
        return {summary["study"]: StoredStudy(summary, folder)}
    studies = {}
    for entry in summary["studies"]:
        if entry["study"] in studies:
            continue  # Of two studies with one name, the first has the results.
        inside = folder / entry["study"]
        has_results = entry["verdict"] != ERROR or (last_good and (inside / SUMMARY_FILE).is_file())
        studies[entry["study"]] = StoredStudy(
            read_summary(inside) if has_results else entry, inside
        )
    return studies


def _read_findings(rows: Iterator[list[str]]) -> Findings:
    """Each distinct text is converted once."""
    texts = ("scenario", "rule", "clause", "element_type", "element_id", "unit", "note", "bound")
    readers: dict[str, Callable[[str], Any]] = {
        **dict.fromkeys(texts, from_text),
        "cause_id": from_text,
        "status": Status,
        "time_s": _seconds,
    }
    header, findings = next(rows, []), Findings()
    while batch := list(itertools.islice(rows, 10_000)):
        cells = dict(zip(header, zip(*batch, strict=True), strict=True))
        cells["time_s"] = cells.get("time", ("",) * len(batch))
        cells.setdefault("cause_id", ("",) * len(batch))
        fields: dict[str, list[Any]] = {
            name: [float(cell or "nan") for cell in cells[name]]
            for name in ("value", "limit", "margin")
        }
        for name, read in readers.items():
            fields[name] = list(
                map({cell: read(cell) for cell in set(cells[name])}.get, cells[name])
            )
        findings.add_columns(len(batch), **fields)
    return findings


def _seconds(clock: str) -> float | None:
    parts = re.fullmatch(r"(\d+):(\d\d):(\d\d)", clock)
    return int(parts[1]) * 3600 + int(parts[2]) * 60 + int(parts[3]) if parts else None


def _damaged(path: Path) -> InputError:
    cause = "the file is missing, locked, damaged, or was saved again by another program"
    return InputError(cause, "Run the study again.", Place(str(path)))
