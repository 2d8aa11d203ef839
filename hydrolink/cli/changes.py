"""What changed between two runs, on the terminal."""

from __future__ import annotations

import sys
from collections.abc import Sequence

import click

from hydrolink.cli.verdict import echo_wrapped
from hydrolink.outputs.summary import brief
from hydrolink.store.comparison import KINDS, Change, Comparison
from hydrolink.store.drift import Drift

MAX_OF_EACH_KIND = 10

_COLOURS = {
    "new": "red",
    "worsened": "red",
    "no_longer_evaluated": "cyan",
    "improved": "yellow",
    "fixed": "green",
    "gone": "green",
}


def print_changes(
    comparisons: Sequence[Comparison], maximum: int | None = MAX_OF_EACH_KIND
) -> None:
    """Print each study's changes, causes first, with at most ``maximum`` of each kind."""
    changed = [each for each in comparisons if each.changes or each.inputs or each.drifts]
    if not changed:
        click.echo("Nothing has changed.")
    for comparison in changed:
        counts = [f"{n:,} {kind.replace('_', ' ')}" for kind, n in comparison.counts.items() if n]
        echo_wrapped(f"{comparison.study}: {', '.join(counts) or 'no finding changed'}")
        if comparison.inputs:
            echo_wrapped(f"  inputs changed: {', '.join(comparison.inputs)}")
        for drift in comparison.drifts[:maximum]:
            echo_wrapped(f"  {click.style('fit drifted', 'yellow', bold=True)}: {_drifted(drift)}")
        if maximum is not None and (more := len(comparison.drifts) - maximum) > 0:
            echo_wrapped(f"  … and {more:,} more sensors")
        for each in comparison.causes[:maximum]:
            label = click.style(f"{each.kind} cause", _COLOURS[each.kind], bold=True)
            echo_wrapped(f"  {label}: {each.cause.explanation}")
        if maximum is not None and (more := len(comparison.causes) - maximum) > 0:
            echo_wrapped(f"  … and {more:,} more causes")
        for kind in KINDS:
            label = click.style(kind.replace("_", " ").ljust(9), _COLOURS.get(kind), bold=True)
            changes = [change for change in comparison.changes if change.kind == kind]
            for change in changes[:maximum]:
                click.echo(f"  {label} {_describe(change)}")  # One line each, to be searched.
            if maximum is not None and len(changes) > maximum:
                echo_wrapped(f"  {label} … and {len(changes) - maximum:,} more")


def _drifted(drift: Drift) -> str:
    rmse = f"RMSE from {brief(drift.old_rmse)} to {brief(drift.new_rmse)} {drift.unit}"
    return f"{drift.sensor}, {rmse}, bias from {brief(drift.old_bias)} to {brief(drift.new_bias)}"


def _describe(change: Change) -> str:
    old, new = (
        "absent"
        if side is None
        else side.status
        + ("" if side.value is None else f" {brief(side.value)} {side.unit}".rstrip())
        for side in (change.old, change.new)
    )
    finding = change.finding
    # A log file on Windows is in a code page that has no arrow.
    arrow = "→" if "utf" in (sys.stdout.encoding or "").lower() else "->"
    line = f"{finding.rule} {finding.element_id} [{finding.scenario}]: {old} {arrow} {new}"
    return f"{line} (same value: the rule or its limit changed)" if change.by_rule_only else line
