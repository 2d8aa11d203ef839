"""``hydrolink spills``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import spill_keys
from hydrolink.cli.running import FILE, POSITIVE, TABLE, execute, run_options


@click.command("spills")
@click.argument("models", nargs=-1, required=True, type=FILE, metavar="MODEL.inp...")
@click.option(
    "--rain",
    "gauge_series",
    type=TABLE,
    help="Table of time and depth_mm; the model's rain if unset.",
)
@click.option(
    "--outfall",
    "outfalls",
    multiple=True,
    metavar="NODE",
    help="An overflow's outfall; may be repeated. All but those to treatment if unset.",
)
@click.option(
    "--separation",
    "separation_h",
    type=POSITIVE,
    metavar="H",
    help="Time without flow that separates two spills; by default from the rule pack.",
)
@run_options
def command(models: tuple[Path, ...], **options: Any) -> None:
    """Count a sewer's spills and floods over years of rain."""
    execute(models, spill_keys, **options)
