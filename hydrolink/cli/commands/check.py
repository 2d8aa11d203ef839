"""``hydrolink check``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from hydrolink.cli.running import FILE, execute, quality_options, run_options


@click.command("check")
@click.argument("models", nargs=-1, required=True, type=FILE, metavar="MODEL.inp...")
@quality_options
@run_options
def command(models: tuple[Path, ...], **options: Any) -> None:
    """Check EPANET or SWMM files as they are."""
    execute(models, **options)
