"""``hydrolink calibrate``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import measurement_keys
from hydrolink.cli.commands.compare import measurement_options
from hydrolink.cli.running import FILE, POSITIVE, execute, run_options


@click.command("calibrate")
@click.argument("model", type=FILE, metavar="MODEL.inp")
@measurement_options
@click.option(
    "--time-limit", "time_limit_s", type=POSITIVE, metavar="S", help="Time limit of the search."
)
@click.option(
    "--evaluations", type=click.IntRange(min=10), help="Runs to try; the result is repeatable."
)
@run_options
def command(model: Path, **options: Any) -> None:
    """Fit a model to measurements, and check the calibrated model.

    To choose the groups and their bounds, write a study with 'calibrate:'.
    """
    execute([model], partial(measurement_keys, "calibrate"), **options)
