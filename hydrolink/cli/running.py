"""What the commands that run studies share: their options, and the way they report and exit."""

from __future__ import annotations

import contextlib
import errno
import functools
import logging
import os
import sys
from collections.abc import Callable, Iterator, Sequence
from pathlib import Path
from typing import Any

import click

from hydrolink.outputs import formats
from hydrolink.pipeline.options import ENGINES, Options, StudyKeys, split_options

FILE = click.Path(path_type=Path)
POSITIVE = click.FloatRange(min=0, min_open=True)
PRESSURE = click.FloatRange(min=0)
TABLE = click.Path(exists=True, dir_okay=False, path_type=Path)

Command = Callable[..., None]


def option_group(*options: Callable[[Command], Command]) -> Callable[[Command], Command]:
    """One decorator for several options."""
    return lambda command: functools.reduce(lambda c, add: add(c), reversed(options), command)


time_option = click.option(
    "--time",
    "time_h",
    metavar="H|H:MM|peak",
    help="Start from the state at this time of the run, or at its peak demand; 0 if unset.",
)
quality_options = option_group(
    click.option(
        "--quality",
        metavar="KIND",
        multiple=True,
        help="age, chlorine, trace:NODE, or model for the model's own; may be repeated.",
    ),
    click.option(
        "--until-settled", is_flag=True, help="Run water quality for longer, until it settles."
    ),
)
run_options = option_group(
    click.option(
        "--out", type=FILE, default="results", show_default=True, help="Folder for the results."
    ),
    click.option("--rules", metavar="PACK", help="A built-in pack, or your own pack's file."),
    click.option("--engine", type=click.Choice(ENGINES), help="Which EPANET to use."),
    click.option("--crs", metavar="CRS", help="Coordinate system of the model, e.g. EPSG:32633."),
    click.option("--lang", type=click.Choice(["en", "it"]), default="en", help="Report language."),
    click.option(
        "--format",
        "formats",
        type=click.Choice(list(formats.FORMATS)),
        multiple=True,
        help=f"An additional output; may be repeated. By default: {', '.join(formats.DEFAULT)}.",
    ),
    click.option(
        "--tables-only", is_flag=True, help="Write the CSV tables, but no report or GeoPackage."
    ),
    click.option("--template", type=FILE, help="Word file whose styles the docx report uses."),
    click.option(
        "--jobs",
        type=click.IntRange(min=1),
        help="Number of parallel processes; all cores if unset.",
    ),
    click.option("--timeout", type=POSITIVE, metavar="S", help="Time limit for each simulation."),
    click.option("--scheduler", metavar="ADDRESS", help="Run on a Dask cluster, not locally."),
    click.option("--cache", type=FILE, help="Folder for the cache; inside --out if unset."),
    click.option("--no-cache", is_flag=True, help="Simulate everything again."),
    click.option("--baseline", type=FILE, help="Earlier results to list the changes against."),
    click.option(
        "--fail-on",
        type=click.Choice(["any", "new"]),
        default="any",
        help="new: exit with 1 only on a failure that is new or worse than in the baseline.",
    ),
    click.option("--history", type=FILE, help="SQLite file in which to record the run."),
    click.option("--exit-zero", is_flag=True, help="Exit with 0, not 1, when a rule fails."),
)


def execute(paths: Sequence[Path], study_keys: StudyKeys = dict, **given: Any) -> None:
    """Run studies or models, print their verdicts, and exit.

    ``given`` has the run options. Any others that the user set are passed to ``study_keys``.
    """
    from hydrolink.cli.changes import print_changes
    from hydrolink.cli.verdict import print_verdict
    from hydrolink.pipeline.attempt import Outcome
    from hydrolink.pipeline.batch import run_batch
    from hydrolink.pipeline.sources import find_sources

    def report(outcome: Outcome) -> None:
        with _ignoring_closed_pipe():
            print_verdict(outcome.summary, unchanged=outcome.unchanged)

    _start_log()
    exit_zero = given.pop("exit_zero")
    run, own = split_options(given)
    own = {key: value for key, value in own.items() if value not in (None, ())}
    keys = study_keys({key: list(v) if isinstance(v, tuple) else v for key, v in own.items()})
    sources, options = find_sources(paths, keys), Options(**run)
    overview = run_batch(sources, options, report, keep_unchanged=not keys, keep_results=False)
    assert overview
    with _ignoring_closed_pipe():
        if overview.comparisons is not None:
            click.secho("\nSince the baseline", bold=True)
            print_changes(overview.comparisons)
        first, *others = overview.summary["studies"]
        if others or "error" not in first:
            alone = not others and "html" in options.written
            page = Path(first["study"], "report.html") if alone else "index.html"
            click.echo(f"Report: {given['out'] / page}")
    code = overview.summary["exit_code"]
    click.get_current_context().exit(0 if exit_zero and code == 1 else code)


@contextlib.contextmanager
def _ignoring_closed_pipe() -> Iterator[None]:
    """If ``head`` or a like program closes the pipe, still write the results and exit code."""
    try:
        yield
    except OSError as error:
        if error.errno not in (errno.EPIPE, errno.EINVAL):  # Windows gives EINVAL.
            raise
        for stream in (sys.stdout, sys.stderr):
            try:
                stream.flush()
            except OSError:
                os.dup2(os.open(os.devnull, os.O_WRONLY), stream.fileno())


def _start_log() -> None:
    """A terminal has progress bars. A log file has timed lines instead, one for each study."""
    log = logging.getLogger("hydrolink")
    handler = logging.StreamHandler(sys.stderr)
    stamp = "" if sys.stderr.isatty() else "%(asctime)s "
    handler.setFormatter(logging.Formatter(f"{stamp}%(message)s", "%Y-%m-%d %H:%M:%S"))
    log.handlers = [handler]
    log.setLevel(logging.INFO)
