"""``hydrolink run``."""

from __future__ import annotations

from pathlib import Path
from typing import Any

import click

from hydrolink.cli.running import FILE, execute, quality_options, run_options


@click.command("run")
@click.argument("paths", nargs=-1, required=True, type=FILE, metavar="STUDY.yaml|FOLDER...")
@click.option("--scenario", "scenarios", multiple=True, help="Run only this one; may be repeated.")
@click.option("--dry-run", is_flag=True, help="List the scenarios and works, and run nothing.")
@quality_options
@run_options
def command(paths: tuple[Path, ...], dry_run: bool, **options: Any) -> None:
    """Build, simulate, check and report on studies.

    A folder stands for every study under it, and every .inp model that no study uses.
    """
    if dry_run:
        _list_scenarios(paths, options["scenarios"])
    else:
        execute(paths, **options)


def _list_scenarios(paths: tuple[Path, ...], only: tuple[str, ...]) -> None:
    from hydrolink.core.errors import InputError
    from hydrolink.pipeline.sources import find_sources
    from hydrolink.study.scenarios import NetworkStudy

    errors = []
    for source in find_sources(paths):
        try:
            study, _ = source.load()
            scenarios = study.chosen(only) if isinstance(study, NetworkStudy) else {}
        except InputError as error:
            errors.append(error)
            continue
        click.secho(f"{source.name} ({study.kind})", bold=True)
        width = max(map(len, [*scenarios, *(work.id for work in study.works)]), default=0)
        for name, scenario in scenarios.items():
            keys = scenario.model_dump(exclude_defaults=True, exclude={"description", "changes"})
            keys |= {"changes": len(scenario.changes)} if scenario.changes else {}
            shown = ", ".join(f"{key}: {value}" for key, value in keys.items())
            click.echo(f"  scenario  {name:<{width}}  {shown or 'the model as it is'}")
        for work in study.works:
            click.echo(f"  work      {work.id:<{width}}  {work.kind}")
    if errors:
        raise InputError.of_all(errors, maximum=len(errors))
