"""One study of a call, run and written. If it fails, the others are not affected."""

from __future__ import annotations

import errno
from collections.abc import Callable
from typing import TYPE_CHECKING, NamedTuple

from hydrolink.core.errors import HydrolinkError, InputError, Place
from hydrolink.core.progress import log
from hydrolink.core.tasks import Runner
from hydrolink.core.text import Text
from hydrolink.outputs.formats import Settings, write_formats
from hydrolink.outputs.summary import SUMMARY_FILE, Summary, summarise, summarise_error, write_json
from hydrolink.pipeline.options import Options
from hydrolink.pipeline.sources import Source
from hydrolink.readers.inputs import recording
from hydrolink.store.folder import ResultFolder

if TYPE_CHECKING:
    from hydrolink.core.results import StudyResult

_PATH_ERRORS = {
    *(errno.ENAMETOOLONG, errno.ENOENT, errno.ENOTDIR, errno.EISDIR),
    *(errno.EACCES, errno.EINVAL, errno.ELOOP),
}


class Outcome(NamedTuple):
    """How one study ended. ``unchanged`` says that its earlier results were reused."""

    summary: Summary
    result: StudyResult | None = None
    error: HydrolinkError | None = None
    unchanged: bool = False

    @classmethod
    def of_error(cls, source: Source, error: HydrolinkError) -> Outcome:
        """The outcome of a study that could not be run."""
        return cls(summarise_error(source.name, error), error=error)


def guarded(source: Source, action: Callable[[], Outcome | None]) -> Outcome | None:
    """Turn an error into the study's outcome. A disk error or Ctrl-C ends the whole call."""
    try:
        return action()
    except OSError as failure:
        if failure.errno not in _PATH_ERRORS:
            raise
        hint = "Check the path's length and permissions."
        place = Place(str(failure.filename or source.path))
        error: HydrolinkError = InputError(failure.strerror or str(failure), hint, place)
    except HydrolinkError as failure:
        error = failure
    except Exception as fault:
        log.debug("%s: internal error", source.path, exc_info=True)
        error = HydrolinkError(f"{source.path}: internal error ({fault!r}). Please report it.")
        error.__cause__ = fault
    return Outcome.of_error(source, error)


def attempt(
    runner: Runner, source: Source, options: Options, recipe: str, keep_result: bool
) -> Outcome | None:
    """Run a study, and stage its files in the result folder, which the caller has locked."""
    return guarded(source, lambda: _run(runner, source, options, recipe, keep_result))


def prepare(runner: Runner) -> None:
    """Import what every study needs."""
    import hydrolink.pipeline.loading
    import hydrolink.pipeline.study  # noqa: F401


def _run(
    runner: Runner, source: Source, options: Options, recipe: str, keep_result: bool
) -> Outcome:
    from hydrolink.pipeline.study import run_study

    with recording() as inputs:
        result = run_study(source, options, runner)
        if options.scenarios and result.scenarios:
            note = Text(
                "The verdict covers only the scenarios that were asked for: {names}.",
                names=", ".join(result.scenarios),
            )
            result.warnings.insert(0, note)
        summary = summarise(result, options.lang if options.out else "en")
        if options.out:
            with ResultFolder(options.out).stage(source.name, recipe, inputs) as staged:
                settings = Settings(options.lang, options.template)
                write_formats(result, staged, settings, options.written)
                write_json(staged / SUMMARY_FILE, summary)
    result.storage.keep_loaded()
    return Outcome(summary, result if keep_result else None)
