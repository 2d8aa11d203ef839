"""``hydrolink remedy``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import remedy_keys
from hydrolink.cli.running import FILE, POSITIVE, TABLE, execute, run_options


@click.command("remedy")
@click.argument("source", type=FILE, metavar="MODEL.inp|STUDY.yaml")
@click.option(
    "--time-limit",
    "time_limit_s",
    type=POSITIVE,
    metavar="S",
    help="Time limit for the whole command; 300 if unset.",
)
@click.option(
    "--catalogue",
    type=TABLE,
    metavar="CSV",
    help="Available pipes: diameter_mm (inner) and cost_per_m.",
)
@click.option(
    "--lock", "locked", multiple=True, metavar="ID", help="A link, or pattern, to leave as it is."
)
@run_options
def command(source: Path, **options: Any) -> None:
    """Find and verify the cheapest changes that clear failures.

    Writes remedies.csv, and changes.yaml to paste into a study. The findings, the model and the
    exit code are those of the changed network.
    """
    execute([source], remedy_keys, **options)
