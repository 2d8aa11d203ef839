"""The history of runs, in SQLite: each study's counts, and how long each breach has been open."""

from __future__ import annotations

import contextlib
import datetime
import json
import sqlite3
from collections.abc import Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hydrolink._version import __version__
from hydrolink.core.errors import InputError, Place
from hydrolink.core.findings import ALL_SCENARIOS, BREACHES, Status
from hydrolink.readers.inputs import file_hash
from hydrolink.store.results import StoredStudy

SCHEMA_VERSION = 1

_APPLICATION_ID = int.from_bytes(b"hlnk", "big")
_SCHEMA = (
    "CREATE TABLE runs (id INTEGER PRIMARY KEY, time TEXT NOT NULL, hydrolink TEXT NOT NULL)",
    """CREATE TABLE studies (
        run INTEGER NOT NULL REFERENCES runs, study TEXT NOT NULL, verdict TEXT NOT NULL,
        counts TEXT NOT NULL, findings_sha256 TEXT NOT NULL, PRIMARY KEY (study, run))""",
    """CREATE TABLE breaches (
        study TEXT NOT NULL, scenario TEXT NOT NULL, rule TEXT NOT NULL,
        element_type TEXT NOT NULL, element_id TEXT NOT NULL, status TEXT NOT NULL,
        first_run INTEGER NOT NULL REFERENCES runs, ended_run INTEGER REFERENCES runs)""",
    "CREATE INDEX standing ON breaches (study) WHERE ended_run IS NULL",
    f"PRAGMA application_id = {_APPLICATION_ID}",
    f"PRAGMA user_version = {SCHEMA_VERSION}",
)
_NO_VERDICT = (Status.INCONCLUSIVE, Status.NOT_EVALUATED)


class StudyRun(NamedTuple):
    """One run: its time in UTC, its verdict, and its findings counted by status."""

    time: str
    verdict: str
    counts: dict[str, int]

    @property
    def failures(self) -> int:
        """How many findings failed; none if the study could not be run."""
        return self.counts.get("fail", 0)


class OpenFinding(NamedTuple):
    """A failure or warning that is still open, and the time of the run in which it began."""

    since: str
    status: str
    scenario: str
    rule: str
    element_id: str


class Trend(NamedTuple):
    """The latest runs, some of the open breaches, and how many of those there are in all."""

    runs: list[StudyRun]
    open_findings: list[OpenFinding]
    open_count: int


class History:
    """An open history file."""

    def __init__(self, connection: sqlite3.Connection) -> None:
        self._db = connection

    def record(self, studies: Sequence[StoredStudy], partial: bool = False) -> None:
        """Add a run. ``partial`` says that it left scenarios out."""
        now = datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds")
        run = self._db.execute("INSERT INTO runs VALUES (NULL, ?, ?)", (now, __version__)).lastrowid
        for study in studies:
            name, counts = study.summary["study"], json.dumps(study.summary.get("counts", {}))
            digest = file_hash(study.folder / "findings.csv") if study.ran else ""
            query = "SELECT findings_sha256 FROM studies WHERE study = ? ORDER BY run DESC LIMIT 1"
            if study.ran and self._db.execute(query, (name,)).fetchone() != (digest,):
                self._update_breaches(run, study, partial)
            row = run, name, study.summary["verdict"], counts, digest
            self._db.execute("INSERT OR IGNORE INTO studies VALUES (?, ?, ?, ?, ?)", row)

    def _update_breaches(self, run: int | None, study: StoredStudy, partial: bool) -> None:
        """End a breach only if a run shows that it ended. A run with no verdict does not."""
        name = study.summary["study"]
        trusted = {each["name"]: not each["doubt"] for each in study.summary["scenarios"]}
        query = """SELECT rowid, status, scenario, rule, element_type, element_id FROM breaches
            WHERE study = ? AND ended_run IS NULL"""
        still_open, findings = self._db.execute(query, (name,)).fetchall(), study.findings()
        watched = findings.mask(
            rule={row[3] for row in still_open}, element_id={row[5] for row in still_open}
        )
        now = {f.key: f.status for f in findings[watched | findings.mask(status=BREACHES)]}
        ended, restated = [], []
        for rowid, status, *key in still_open:
            found = now.get(tuple(key))
            # A run of only some scenarios cannot end a breach that spans all of them.
            unseen = partial and key[0] == ALL_SCENARIOS and found is not Status.FAIL
            if found == status or unseen:
                now.pop(tuple(key), None)
            elif found is Status.WAIVED or (status == Status.WAIVED and found in BREACHES):
                restated.append((now.pop(tuple(key)).value, rowid))
            elif found not in _NO_VERDICT and (found or trusted.get(key[0], not partial)):
                ended.append((run, rowid))
        self._db.executemany("UPDATE breaches SET ended_run = ? WHERE rowid = ?", ended)
        self._db.executemany("UPDATE breaches SET status = ? WHERE rowid = ?", restated)
        begun = (
            (name, *key, status.value, run) for key, status in now.items() if status in BREACHES
        )
        self._db.executemany("INSERT INTO breaches VALUES (?, ?, ?, ?, ?, ?, ?, NULL)", begun)

    def studies(self) -> dict[str, bool]:
        """Every study that has been recorded, and whether it was in the latest run."""
        query = """SELECT study, max(run) = (SELECT max(id) FROM runs) FROM studies
            GROUP BY study ORDER BY study"""
        return {name: bool(latest) for name, latest in self._db.execute(query)}

    def trend(self, study: str, max_runs: int = 30, max_findings: int = 10) -> Trend:
        """A study's latest runs and its open breaches, each oldest first, with failures on top."""
        query = """SELECT time, verdict, counts FROM studies JOIN runs ON id = run
            WHERE study = ? ORDER BY run DESC LIMIT ?"""
        rows = self._db.execute(query, (study, max_runs)).fetchall()
        runs = [StudyRun(time, verdict, json.loads(counts)) for time, verdict, counts in rows[::-1]]
        query = """SELECT time, status, scenario, rule, element_id, count(*) OVER ()
            FROM breaches JOIN runs ON id = first_run WHERE study = ? AND ended_run IS NULL
            ORDER BY status = 'waived', status, first_run, breaches.rowid LIMIT ?"""
        rows = self._db.execute(query, (study, max_findings)).fetchall()
        return Trend(runs, [OpenFinding(*row[:-1]) for row in rows], rows[0][-1] if rows else 0)


@contextlib.contextmanager
def open_history(path: Path, writing: bool) -> Iterator[History]:
    """A history in one transaction: it is committed only if the block raises no error."""
    place = Place(str(path))
    if writing:
        path.parent.mkdir(parents=True, exist_ok=True)
    elif not path.is_file():
        raise InputError("there is no such file", "Record runs with 'run --history FILE'.", place)
    try:
        with contextlib.closing(sqlite3.connect(path, 60, isolation_level=None)) as connection:
            connection.execute("BEGIN IMMEDIATE" if writing else "BEGIN")
            _prepare(connection, place, writing)
            yield History(connection)
            connection.execute("COMMIT")
    except sqlite3.Error as error:
        hint = "Check that it is a hydrolink history, and that its disk has room."
        raise InputError(f"the history cannot be used ({error})", hint, place) from None


def _prepare(connection: sqlite3.Connection, place: Place, writing: bool) -> None:
    (owner,), (version,), (tables,) = (
        connection.execute(query).fetchone()
        for query in (
            "PRAGMA application_id",
            "PRAGMA user_version",
            "SELECT count(*) FROM sqlite_master",
        )
    )
    if writing and not tables:
        for statement in _SCHEMA:
            connection.execute(statement)
    elif owner != _APPLICATION_ID:
        raise InputError("this is not a hydrolink history", "Give another file.", place)
    elif version > SCHEMA_VERSION:
        cause = f"its schema, version {version}, is newer than this release can read"
        raise InputError(cause, "Upgrade hydrolink.", place)
