"""Running the studies of one call, side by side."""

from __future__ import annotations

import contextlib
import datetime
import functools
import itertools
import os
import shutil
import threading
from collections.abc import Callable, Generator, Sequence
from dataclasses import dataclass, field
from pathlib import Path
from typing import TYPE_CHECKING, cast

from hydrolink.core.errors import HydrolinkError, InputError, Place
from hydrolink.core.findings import Status
from hydrolink.core.progress import ReportingRunner, log
from hydrolink.core.tasks import Runner
from hydrolink.execution.cache import CachingRunner
from hydrolink.execution.fingerprints import content_hash
from hydrolink.execution.lanes import Call, Lanes, call_here
from hydrolink.execution.processes import ProcessRunner, available_cores
from hydrolink.outputs.formats import Settings, prepare_formats
from hydrolink.pipeline.attempt import Outcome, attempt, guarded, prepare
from hydrolink.pipeline.options import Options
from hydrolink.pipeline.sources import Source
from hydrolink.store.folder import ResultFolder
from hydrolink.store.results import StoredStudy, read_summary

if TYPE_CHECKING:
    from hydrolink.pipeline.overview import Overview


def run_batch(
    sources: Sequence[Source],
    options: Options,
    report: Callable[[Outcome], None],
    keep_unchanged: bool = False,
    keep_results: bool = True,
) -> Overview | None:
    """Run each study and report its outcome; then publish the results, if there is a folder.

    With ``keep_unchanged``, a study whose inputs and options are as before is not run again.
    Without ``keep_results``, an outcome has only its summary.
    """
    if options.template:
        from hydrolink.outputs.word.template import blank_document

        blank_document(options.template)  # A bad one is refused before anything is simulated.
    with contextlib.ExitStack() as stack:
        folder = stack.enter_context(ResultFolder(options.out)) if options.out else None
        runner, slots = _runner(options, folder)
        stack.callback(runner.close)
        # Imported only now, so that it loads while the first worker starts.
        from hydrolink.pipeline.overview import conclude, read_baseline

        baseline = read_baseline(options, [source.name for source in sources])
        batch = _Batch(options, folder, keep_unchanged and not options.no_cache, keep_results)
        outcomes = stack.enter_context(contextlib.closing(batch.outcomes(sources, runner, slots)))
        summaries = []
        for number, source in enumerate(sources, 1):
            if len(sources) > 1:
                log.info("[%d/%d] %s", number, len(sources), source.path)
            outcome = next(outcomes)
            summaries.append(outcome.summary)
            report(outcome)
        outcomes.close()
        if folder is None:
            return None
        studies = [StoredStudy(each, folder.current(each["study"])) for each in summaries]
        return conclude(folder, studies, baseline, options)


def _runner(options: Options, folder: ResultFolder | None) -> tuple[Runner, threading.Semaphore]:
    """The runner of every study's tasks, and a slot for each process that may be busy here."""
    runner: Runner
    if options.scheduler:
        from hydrolink.execution.cluster import ClusterRunner

        runner = ClusterRunner(options.scheduler, options.timeout)
        slots = threading.Semaphore(options.jobs or available_cores())
    else:
        idle_jobs = prepare_formats(Settings(options.lang), options.written) if folder else ()
        runner = ProcessRunner(options.jobs, options.timeout, idle_jobs)
        runner.start()
        slots = runner.slots
    runner = ReportingRunner(runner)
    cache = options.cache or (folder.state / "cache" if folder else None)
    return CachingRunner(runner, cache) if cache and not options.no_cache else runner, slots


@dataclass
class _Batch:
    options: Options
    folder: ResultFolder | None
    keep_unchanged: bool
    keep_results: bool
    first_with_name: dict[str, Path] = field(default_factory=dict)

    def outcomes(
        self, sources: Sequence[Source], runner: Runner, slots: threading.Semaphore
    ) -> Generator[Outcome, None, None]:
        """In the order of the sources. A study with a time limit runs alone."""
        for source in sources:
            self.first_with_name.setdefault(source.name.casefold(), source.path)
        jobs = min(self.options.jobs or available_cores(), len(sources))
        for alone, group in itertools.groupby(sources, lambda each: jobs == 1 or each.is_timed()):
            work = [functools.partial(self._outcome, source) for source in group]
            if alone or len(work) == 1:
                yield from (each(call_here(runner)) for each in work)
            else:
                with Lanes(work, runner, jobs, slots, prepare) as outcomes:
                    yield from outcomes

    def _outcome(self, source: Source, call: Call) -> Outcome:
        if known := guarded(source, lambda: self._without_running(source)):
            return known
        given = source, self.options, self._recipe(source), self.keep_results
        try:
            return cast(Outcome, call(attempt, *given))
        except ChildProcessError as crash:
            if self.folder:
                shutil.rmtree(self.folder.staging / source.name, ignore_errors=True)
            cause = f"{source.path}: the process that ran this study stopped ({crash})."
            hint = "If the machine ran out of memory, lower --jobs."
            return Outcome.of_error(source, HydrolinkError(f"{cause} {hint}"))

    def _without_running(self, source: Source) -> Outcome | None:
        """Refuse a name that cannot be used. Give the earlier outcome, if it is still valid."""
        if self.folder:
            self.folder.check_name(source.name)
        if (other := self.first_with_name[source.name.casefold()]) != source.path:
            cause = f"its results would have the same name as those of {other}"
            raise InputError(cause, "Rename one of the two.", Place(str(source.path)))
        return self._unchanged(source, self._recipe(source))

    def _recipe(self, source: Source) -> str:
        """A hash of the paths, keys and options that the study's results depend on."""
        places = str(source.path), os.path.expanduser("~")  # noqa: PTH111 (never raises)
        return content_hash((places, dict(source.keys), self.options.affecting_results))

    def _unchanged(self, source: Source, recipe: str) -> Outcome | None:
        folder = self.folder
        if not (self.keep_unchanged and folder and folder.holds(source.name, recipe)):
            return None
        summary = read_summary(folder.path / source.name)
        today = datetime.date.today().isoformat()
        is_valid = summary["verdict"] != Status.INCONCLUSIVE and all(
            (w["expires"] < today) == (w["state"] == "expired") for w in summary["waivers"]
        )
        return Outcome(summary, unchanged=True) if is_valid else None
