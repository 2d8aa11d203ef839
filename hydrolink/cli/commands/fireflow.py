"""``hydrolink fireflow``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import sweep_keys
from hydrolink.cli.running import FILE, POSITIVE, execute, run_options
from hydrolink.cli.sweeping import PRESSURE, TABLE, time_option


@click.command("fireflow")
@click.argument("models", nargs=-1, required=True, type=FILE, metavar="MODEL.inp...")
@click.option("--flow", type=POSITIVE, metavar="L/S", help="The required fire flow.")
@click.option(
    "--population", metavar="N", help="Inhabitants, to take the flow from Conti's formula instead."
)
@click.option(
    "--min-pressure",
    type=PRESSURE,
    metavar="M",
    help="Minimum pressure at the hydrant and at other customers; by default from the rule pack.",
)
@click.option(
    "--customer-pressure", type=PRESSURE, metavar="M", help="Another limit for other customers."
)
@click.option("--hydrants", type=TABLE, help="Table or layer of hydrants; all junctions if unset.")
@click.option("--no-available-flow", is_flag=True, help="Skip the search for the available flow.")
@time_option
@run_options
def command(models: tuple[Path, ...], **options: Any) -> None:
    """Test the fire flow at every junction or hydrant."""
    keys = {
        "flow_l_s": options.pop("flow"),
        "population": options.pop("population"),
        "min_pressure_m": options.pop("min_pressure"),
        "customer_pressure_m": options.pop("customer_pressure"),
        "hydrants": options.pop("hydrants"),
        "available_flow": not options.pop("no_available_flow"),
        "time_h": options.pop("time"),
    }
    if (keys["flow_l_s"] is None) == (keys["population"] is None):
        raise click.UsageError("Give either --flow or --population.")
    execute(models, sweep_keys("fireflow", keys), **options)
