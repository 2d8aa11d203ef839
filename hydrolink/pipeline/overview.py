"""The end of a call: comparing with a baseline, recording history, and publishing the results."""

from __future__ import annotations

import contextlib
import datetime
from collections.abc import Sequence
from pathlib import Path
from typing import NamedTuple

from hydrolink._version import __version__
from hydrolink.core.errors import InputError
from hydrolink.core.findings import Status, worst
from hydrolink.core.progress import log
from hydrolink.outputs.junit import write_junit
from hydrolink.outputs.summary import ERROR, FORMAT, SUMMARY_FILE, Summary, write_json
from hydrolink.pipeline.index_page import write_index
from hydrolink.pipeline.options import Options
from hydrolink.store.comparison import Comparison, compare_study, exit_code_on_new, write_changes
from hydrolink.store.folder import MANIFEST, ResultFolder
from hydrolink.store.history import open_history
from hydrolink.store.results import StoredStudy, read_results, read_summary

_LISTED_KEYS = ("study", "title", "kind", "verdict", "exit_code", "counts", "error")


class Overview(NamedTuple):
    """The summary of a whole call, and what changed since the baseline, if there is one."""

    summary: Summary
    comparisons: list[Comparison] | None


def read_baseline(options: Options, names: Sequence[str]) -> dict[str, StoredStudy] | None:
    """The results to compare with. These and the history are opened before any study is run."""
    if options.history:
        with open_history(options.history, writing=True):
            pass
    folder = options.baseline or (options.out if options.fail_on == "new" else None)
    if folder is None or options.out is None:
        return None
    if folder.resolve() != options.out.resolve():
        return read_results(folder, last_good=True)
    return _last_results(folder, names)


def _last_results(out: Path, names: Sequence[str]) -> dict[str, StoredStudy]:
    """What ``out`` has of these studies, whichever call wrote it, and of those of the last call.

    Results that cannot be read are left out: only this run can replace them.
    """
    with contextlib.suppress(InputError):
        names = [*names, *(entry["study"] for entry in read_summary(out).get("studies", ()))]
    found = {}
    for name in dict.fromkeys(names):
        try:
            if (out / name / MANIFEST).is_file():
                found[name] = StoredStudy(read_summary(out / name), out / name)
        except InputError as error:
            _warn_of_damage(error)
    return found


def _compare(baseline: dict[str, StoredStudy], studies: dict[str, StoredStudy]) -> list[Comparison]:
    """A study whose baseline turns out to be damaged is compared with nothing."""
    comparisons = []
    for name in {**studies, **baseline}:
        try:
            comparisons.append(compare_study(name, baseline.get(name), studies.get(name)))
        except InputError as error:
            _warn_of_damage(error)
            comparisons.append(compare_study(name, None, studies.get(name)))
    return comparisons


def _warn_of_damage(error: InputError) -> None:
    log.warning("%s: %s. All of that study's breaches count as new.", error.place, error.cause)


def conclude(
    folder: ResultFolder,
    studies: Sequence[StoredStudy],
    baseline: dict[str, StoredStudy] | None,
    options: Options,
) -> Overview:
    """Write the files that cover all studies, and put the whole run in place."""
    # Of two studies with one name, the first has the results.
    by_name = {study.summary["study"]: study for study in reversed(studies)}
    comparisons = None if baseline is None else _compare(baseline, dict(reversed(by_name.items())))
    summary = _summarise(studies, comparisons, options)
    summaries = [study.summary for study in studies]
    with contextlib.ExitStack() as stack:
        trends = {}
        if options.history:
            history = stack.enter_context(open_history(options.history, writing=True))
            history.record(studies, partial=bool(options.scenarios))
            trends = {name: history.trend(name) for name in by_name}
        if comparisons is not None:
            write_changes(folder.staging / "changes.csv", comparisons)
        write_junit(folder.staging / "junit.xml", summaries)
        index = folder.staging / "index.html"
        linked = "report.html" if "html" in options.written else "findings.csv"
        write_index(index, summary, summaries, comparisons, trends, options.lang, linked)
        write_json(folder.staging / SUMMARY_FILE, summary)
        folder.publish()
    return Overview(summary, comparisons)


def _summarise(
    studies: Sequence[StoredStudy], comparisons: list[Comparison] | None, options: Options
) -> Summary:
    verdicts = [study.summary["verdict"] for study in studies]
    code = max(study.summary["exit_code"] for study in studies)
    if comparisons is not None and options.fail_on == "new":
        code = exit_code_on_new(studies, comparisons)
    summary = {
        "format": FORMAT,
        "hydrolink": __version__,
        "time": datetime.datetime.now(datetime.UTC).isoformat(timespec="seconds"),
        "verdict": ERROR if ERROR in verdicts else worst(map(Status, verdicts)).value,
        "exit_code": code,
        "studies": [
            {key: study.summary[key] for key in _LISTED_KEYS if key in study.summary}
            for study in studies
        ],
    }
    if comparisons is not None:
        summary["changes"] = {c.study: {**c.counts, "inputs": c.inputs} for c in comparisons}
    return summary
