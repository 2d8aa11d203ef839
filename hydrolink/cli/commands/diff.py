"""``hydrolink diff``."""

from __future__ import annotations

import json
from pathlib import Path

import click

from hydrolink.cli.running import FILE


@click.command("diff")
@click.argument("old", type=FILE)
@click.argument("new", type=FILE)
@click.option("--all", "show_all", is_flag=True, help="List every change, not ten of each kind.")
@click.option("--json", "as_json", is_flag=True, help="Print every change as JSON.")
@click.option("--exit-zero", is_flag=True, help="Exit with 0, not 1, on a new or worse failure.")
def command(old: Path, new: Path, show_all: bool, as_json: bool, exit_zero: bool) -> None:
    """List what changed between two result folders.

    Exits with 1 if a failure is new or worse, and with 2 or 3 if a study in NEW did.
    """
    from hydrolink.cli.changes import MAX_OF_EACH_KIND, print_changes
    from hydrolink.cli.verdict import styled
    from hydrolink.store.comparison import COLUMNS, compare, exit_code_on_new
    from hydrolink.store.results import read_results

    before, after = read_results(old, last_good=True), read_results(new)
    if len(before) == len(after) == 1:  # Two lone studies are compared whatever their names.
        if before.keys() != after.keys():
            click.echo(f"Comparing the study {min(before)} with {min(after)}.", err=True)
        before = dict(zip(after, before.values(), strict=True))
    comparisons = compare(before, after)
    if as_json:
        content = {
            "causes": [
                {"study": c.study, "change": each.kind, **each.cause._asdict()}
                for c in comparisons
                for each in c.causes
            ],
            "changes": [
                dict(zip(COLUMNS, row, strict=True)) for c in comparisons for row in c.rows()
            ],
            "inputs": {each.study: each.inputs for each in comparisons},
        }
        click.echo(json.dumps(content, indent=2))
    else:
        print_changes(comparisons, None if show_all else MAX_OF_EACH_KIND)
    for name, study in after.items():
        if study.summary["exit_code"] > 1:
            why = study.summary.get("error", "see its report")
            click.echo(f"{name}: {styled(study.summary['verdict'])} in {new}: {why}", err=True)
    code = exit_code_on_new(list(after.values()), comparisons)
    click.get_current_context().exit(0 if exit_zero and code == 1 else code)
