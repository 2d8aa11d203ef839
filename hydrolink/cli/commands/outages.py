"""``hydrolink outages``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import sweep_keys
from hydrolink.cli.running import FILE, POSITIVE, PRESSURE, TABLE, execute, run_options, time_option


@click.command("outages")
@click.argument("models", nargs=-1, required=True, type=FILE, metavar="MODEL.inp...")
@click.option(
    "--min-pressure",
    "min_pressure_m",
    type=PRESSURE,
    metavar="M",
    help="Pressure for full service; by default from the rule pack.",
)
@click.option("--valves", type=TABLE, help="Table or layer of isolation valves, to close segments.")
@time_option
@click.option(
    "--link",
    "links",
    metavar="ID",
    multiple=True,
    help="Take only this link out of service; may be a pattern with *, and may be repeated.",
)
@click.option(
    "--case", metavar="CASE", help="Load case, such as peak or daily; the model as it is if unset."
)
@click.option("--duration-h", type=POSITIVE, metavar="H", help="The hours until the repair.")
@run_options
def command(models: tuple[Path, ...], **options: Any) -> None:
    """Close each pipe, pump or segment, and rank the losses.

    In a sewer, stop each pump and block each conduit, and rank by what floods.
    """
    execute(models, partial(sweep_keys, "outages"), **options)
