"""``hydrolink fireflow``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import sweep_keys
from hydrolink.cli.running import FILE, POSITIVE, PRESSURE, TABLE, execute, run_options, time_option


@click.command("fireflow")
@click.argument("models", nargs=-1, required=True, type=FILE, metavar="MODEL.inp...")
@click.option("--flow", "flow_l_s", type=POSITIVE, metavar="L/S", help="The required fire flow.")
@click.option(
    "--population", metavar="N", help="Inhabitants, to take the flow from Conti's formula instead."
)
@click.option(
    "--min-pressure",
    "min_pressure_m",
    type=PRESSURE,
    metavar="M",
    help="Minimum pressure at the hydrant and at other customers; by default from the rule pack.",
)
@click.option(
    "--customer-pressure",
    "customer_pressure_m",
    type=PRESSURE,
    metavar="M",
    help="Another limit for other customers.",
)
@click.option("--hydrants", type=TABLE, help="Table or layer of hydrants; all junctions if unset.")
@click.option("--no-available-flow", is_flag=True, help="Skip the search for the available flow.")
@time_option
@run_options
def command(models: tuple[Path, ...], **options: Any) -> None:
    """Test the fire flow at every junction or hydrant."""
    if (options["flow_l_s"] is None) == (options["population"] is None):
        raise click.UsageError("Give either --flow or --population.")
    options["available_flow"] = not options.pop("no_available_flow")
    execute(models, partial(sweep_keys, "fireflow"), **options)
