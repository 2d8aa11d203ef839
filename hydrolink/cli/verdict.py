"""A study's verdict on one screen: its causes, then the rules that need attention, then notes."""

from __future__ import annotations

import shutil
import sys
import textwrap
from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import click

from hydrolink.core.errors import listing
from hydrolink.outputs.summary import describe

SCREEN_ROWS, SCREEN_COLUMNS = 24, 100

_OTHER_ROWS = 2
"""For the path of the report, and the prompt."""
_LABEL = 13
_MAX_CAUSES = 6
_MAX_NOTES = 8
_MAX_UNCHECKED = 2
_COLOURS = {
    "error": "red",
    "inconclusive": "magenta",
    "fail": "red",
    "warn": "yellow",
    "not_evaluated": "cyan",
    "pass": "green",
}
_QUIET = ("pass", "not_applicable")


def styled(status: str, width: int = 0) -> str:
    """A status in capitals and in its colour."""
    return click.style(
        status.upper().replace("_", " ").ljust(width), _COLOURS.get(status), bold=True
    )


def print_verdict(summary: Mapping[str, Any], unchanged: bool = False) -> None:
    """Print a study's summary."""
    if "error" in summary:
        click.echo(f"{summary['study']}: {styled('error')}\n  {summary['error']}", err=True)
        return
    counts = tally(summary["counts"])
    made_with = ", ".join(filter(None, (summary["engine"], f"rules {summary['pack']['name']}")))
    made_with += "; unchanged" if unchanged else ""
    heading = f"{summary['study']}: {styled(summary['verdict'])} ({counts}; {made_with})"
    echo_wrapped(heading)
    parts = _parts(summary)
    shown = _share_rows(parts, SCREEN_ROWS - _OTHER_ROWS - len(_wrapped(heading)))
    for part, count in zip(parts, shown, strict=True):
        for line in part.printed(count):
            echo_wrapped(line)


def echo_wrapped(line: str) -> None:
    """Print a line within the terminal's width, or within 100 columns in a file or a pipe."""
    width = shutil.get_terminal_size().columns if sys.stdout.isatty() else SCREEN_COLUMNS
    click.echo("\n".join(_wrapped(line, width)))


class _Part(NamedTuple):
    """The first lines of ``total`` entries. It may add ``turns`` lines in each round."""

    name: str
    lines: list[str]
    total: int
    turns: int = 1

    def printed(self, count: int) -> list[str]:
        left = self.total - count
        more = f"  … and {left:,} more {self.name}{'s' * (left > 1)}; see the report."
        return self.lines[:count] + [more] * (left > 0)


def _parts(summary: Mapping[str, Any]) -> list[_Part]:
    reasons = {each["name"]: each["doubt"] for each in summary["scenarios"] if each["doubt"]}
    inconclusive = [
        f"  {styled('inconclusive', _LABEL)} {name}: {why}" for name, why in reasons.items()
    ]
    causes = [
        f"  {click.style(f'Cause {number}'.ljust(_LABEL), _COLOURS[cause['status']], bold=True)} "
        + cause["explanation"]
        for number, cause in enumerate(summary.get("causes", ()), 1)
    ]
    rules = [
        rule
        for rule in summary["rules"]
        if rule["worst"]["status"] not in _QUIET and rule["worst"]["note"] not in reasons.values()
    ]
    unchecked, together = [rule for rule in rules if rule["worst"]["status"] == "not_evaluated"], []
    if len(unchecked) > _MAX_UNCHECKED:
        rules = [rule for rule in rules if rule not in unchecked]
        names = listing((rule["rule"] for rule in unchecked), 3)
        together = [f"  {styled('not_evaluated', _LABEL)} {names}: the report says what each needs"]
    fit = summary.get("fit")
    fitted = (
        [f"  {styled(fit['status'], _LABEL)} Fit to measurements. {fit['statement']}"]
        if fit
        else []
    )
    notes = [f"  note: {warning}" for warning in summary["warnings"]]
    return [
        _Part("", fitted, len(fitted)),
        _Part("inconclusive scenario", inconclusive, len(inconclusive)),
        _Part("cause", causes[:_MAX_CAUSES], summary.get("cause_count", 0), turns=2),
        _Part("rule", list(map(_rule_line, rules)), len(rules), turns=2),
        _Part("", together, len(together)),
        _Part("note", notes[:_MAX_NOTES], len(notes)),
    ]


def _rule_line(rule: Mapping[str, Any]) -> str:
    status = rule["worst"]["status"]
    times = f" ×{rule['counts'][status]:,}" if rule["counts"][status] > 1 else ""
    return f"  {styled(status, _LABEL)} {rule['title']}{times}: {describe(rule['worst'])}"


def _share_rows(parts: Sequence[_Part], rows: int) -> list[int]:
    """How many entries of each part to print: one each, then more in turn while they fit."""
    shown = [min(1, len(part.lines)) for part in parts]

    def height(place: int, count: int) -> int:
        return sum(len(_wrapped(line)) for line in parts[place].printed(count))

    rows -= sum(height(place, count) for place, count in enumerate(shown))
    for place in [n for n, part in enumerate(parts) for _ in range(part.turns)] * SCREEN_ROWS:
        if (count := shown[place]) < len(parts[place].lines):
            needed = height(place, count + 1) - height(place, count)
            if needed <= max(rows, 0):
                shown[place], rows = count + 1, rows - needed
    return shown


def _wrapped(line: str, width: int = SCREEN_COLUMNS) -> list[str]:
    """A line wrapped under its label. Its colour codes, in the first row, are not counted."""
    plain = click.unstyle(line)
    indent = " " * (_LABEL + 3)
    rows = textwrap.wrap(
        plain,
        max(width, 60),
        subsequent_indent=indent,
        break_on_hyphens=False,
        break_long_words=False,
    )
    return [line[: len(line) - len(plain) + len(rows[0])], *rows[1:]]


def tally(counts: Mapping[str, int]) -> str:
    """The counts by status, on one line."""
    return ", ".join(f"{n:,} {status.replace('_', ' ')}" for status, n in counts.items() if n)
