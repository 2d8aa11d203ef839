"""``hydrolink surge``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import sweep_keys
from hydrolink.cli.running import FILE, execute, run_options


@click.command("surge")
@click.argument("models", nargs=-1, required=True, type=FILE, metavar="MODEL.inp...")
@click.option("--trip", multiple=True, metavar="PUMP", help="A pump that loses power.")
@click.option("--start", multiple=True, metavar="PUMP", help="A pump that starts.")
@click.option("--close", multiple=True, metavar="LINK", help="A valve or pipe that closes.")
@click.option("--stop-demand", multiple=True, metavar="NODE", help="A demand that stops.")
@click.option(
    "--closing-time",
    "closing_time_s",
    type=click.FloatRange(0, 3600),
    metavar="S",
    help="Time in which a link closes or a demand stops; at once if unset.",
)
@click.option(
    "--starting-time",
    "starting_time_s",
    type=click.FloatRange(0, 3600),
    metavar="S",
    help="Time in which a pump reaches its speed; at once if unset.",
)
@click.option(
    "--wave-speed",
    "wave_speed_m_s",
    type=click.FloatRange(20, 1600),
    metavar="M/S",
    help="Wave speed in every pipe; assumed if unset.",
)
@click.option(
    "--duration",
    "duration_s",
    type=click.FloatRange(0, 7200, min_open=True),
    metavar="S",
    help="Time to simulate; until the worst is over if unset.",
)
@click.option(
    "--time",
    "time_h",
    metavar="H|H:MM|peak",
    help="Time of the run at which it happens; when the flow that it stops is highest if unset.",
)
@click.option(
    "--search/--no-search",
    default=None,
    help="Whether to look for the vessel or closing time that a failing event needs; on if unset.",
)
@run_options
def command(models: tuple[Path, ...], **options: Any) -> None:
    """Simulate water hammer in the whole network.

    All that is named happens together. With nothing named, each pumping station trips in turn, and
    then all at once.
    """
    execute(models, partial(sweep_keys, "surge"), **options)
