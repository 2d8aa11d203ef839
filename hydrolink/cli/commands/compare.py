"""``hydrolink compare``."""

from __future__ import annotations

from functools import partial
from pathlib import Path
from typing import Any

import click

from hydrolink.analyses.shortcuts import measurement_keys
from hydrolink.cli.running import FILE, TABLE, execute, option_group, run_options

measurement_options = option_group(
    click.option(
        "--measured",
        type=TABLE,
        multiple=True,
        required=True,
        help="Table of readings, or a calibration file; may be repeated.",
    ),
    click.option("--sensors", type=TABLE, help="Table of each tag's element, unit and height."),
    click.option("--start", metavar="TIME", help="Date and time of the run's start, or latest."),
    click.option(
        "--quantity", help="The quantity in the file, if it does not say: pressure, flow..."
    ),
    click.option("--unit", help="Unit of the readings, if the file does not say."),
    click.option("--time-zone", metavar="ZONE", help="Zone of the file's clock, such as UTC."),
    click.option(
        "--dates",
        type=click.Choice(["day_first", "month_first"]),
        help="Order of dates, if the file is ambiguous.",
    ),
    click.option(
        "--decimal",
        type=click.Choice(["comma", "point"]),
        help="Decimal mark, if the file is ambiguous.",
    ),
    click.option("--sheet", help="The sheet of a workbook that has several."),
)


@click.command("compare")
@click.argument("model", type=FILE, metavar="MODEL.inp")
@measurement_options
@run_options
def command(model: Path, **options: Any) -> None:
    """Check a model, and say how well it fits measurements."""
    execute([model], partial(measurement_keys, "compare"), **options)
