"""``hydrolink size``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import sizing_keys
from hydrolink.cli.running import FILE, POSITIVE, PRESSURE, TABLE, execute, run_options


@click.command("size")
@click.argument("model", type=FILE, metavar="MODEL.inp")
@click.option(
    "--catalogue",
    type=TABLE,
    required=True,
    metavar="CSV",
    help="Available pipes: diameter_mm (inner) and cost_per_m.",
)
@click.option("--min-pressure", type=PRESSURE, required=True, metavar="M", help="Minimum pressure.")
@click.option("--max-velocity", type=POSITIVE, metavar="M/S", help="Maximum velocity, if any.")
@click.option(
    "--time-limit", "time_limit_s", type=POSITIVE, metavar="S", help="Time limit of the search."
)
@click.option(
    "--evaluations", type=click.IntRange(min=10), help="Designs to try; the result is repeatable."
)
@click.option("--seed", type=click.IntRange(min=0), default=0, help="Seed of the search.")
@click.option(
    "--repair", is_flag=True, help="Keep the existing pipes, and find the cheapest replacements."
)
@click.option(
    "--lock", "locked", multiple=True, metavar="ID", help="A pipe, or pattern, to leave as it is."
)
@run_options
def command(
    model: Path, catalogue: Path, min_pressure: float, max_velocity: float | None, **options: Any
) -> None:
    """Choose an EPANET model's pipes at least cost.

    The pack's limits on high pressure, velocity and tank levels only warn, unless --rules is given.
    """
    limits = min_pressure, max_velocity, bool(options["rules"])
    execute([model], partial(sizing_keys, catalogue, *limits), **options)
