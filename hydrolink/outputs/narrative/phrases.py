"""Phrases and columns that several chapters use."""

from __future__ import annotations

from collections.abc import Container, Iterable, Mapping, Sequence, Sized
from typing import Any

import pandas as pd

from hydrolink.core.calculation import Calculation
from hydrolink.core.findings import NO_SCENARIO, Finding, Status
from hydrolink.core.text import Text
from hydrolink.outputs.content.wording import NOTHING, Wording, is_number
from hydrolink.outputs.figures.catalogue import StudyFigure
from hydrolink.outputs.word.tables import Column, Span
from hydrolink.outputs.word.writer import Writer

MAX_ROWS = 150
"""The longest table that is printed whole."""

EXCERPT_ROWS = 30
MAX_COMPARED = 12

PIPES = ("pipe", "conduit", "channel")

DRAWN = Text("The result is shown as a graph.")


def name_list(names: Iterable[str], wording: Wording, maximum: int = 8) -> str:
    """Names as a list in a sentence, each once.

    >>> name_list("abc", Wording("en")), name_list("abcd", Wording("en"), maximum=2)
    ('a, b and c', 'a, b and 2 more')
    """
    every = list(dict.fromkeys(map(wording, names)))
    if len(every) > maximum + 1:
        others = wording(Text("and {count:,} more", count=len(every) - maximum))
        return f"{', '.join(every[:maximum])} {others}"
    if len(every) < 2:
        return "".join(every)
    return wording(Text("{names} and {last}", names=", ".join(every[:-1]), last=every[-1]))


def sentence(text: str, wording: Wording) -> str:
    """A note with its capital and its full stop."""
    written = wording(text).strip()
    first = written.partition(" ")[0]
    if first.isalpha() and first.islower() and first[0] < "α":  # χ is a symbol, and stays.
        written = written[0].upper() + written[1:]
    return written + "." * (written[-1:] not in ".!?")


def mid_sentence(name: str, wording: Wording) -> str:
    """A title with a small first letter, for use inside a sentence.

    >>> [mid_sentence(each, Wording("en")) for each in ("Minimum pressure", "EPANET agrees")]
    ['minimum pressure', 'EPANET agrees']
    """
    written = wording(name)
    return written if written[1:2].isupper() else written[:1].lower() + written[1:]


def quoted(title: str, wording: Wording) -> str:
    """A name in quotes. Many rule titles are statements, and would mislead without them."""
    return wording(Text("“{title}”", title=title))


def column(wording: Wording, key: str, values: Sequence[Any], title: str = "") -> Column:
    """A column of results, headed with its unit."""
    return Column(
        wording.heading(key, title), wording.cells(key, values), any(map(is_number, values))
    )


def frame_columns(
    out: Writer, table: pd.DataFrame, headings: Mapping[str, str] = {}
) -> list[Column]:
    """The columns of a result table, with its index first if that has a name."""
    flat = table.reset_index(drop=not table.index.name)
    return [
        Column(Text("Outcome"), [out.outcome(status) for status in flat[key]])
        if key == "status"
        else column(out.wording, str(key), flat[key].tolist(), headings.get(key, ""))
        for key in flat
    ]


def by_rows(
    headings: Sequence[str], rows: Iterable[Sequence[str | Span]], numeric: Container[int] = ()
) -> list[Column]:
    """Columns from rows. ``numeric`` has the places of those that hold numbers."""
    columns = enumerate(zip(headings, zip(*rows, strict=True), strict=False))
    return [Column(heading, cells, place in numeric) for place, (heading, cells) in columns]


def cut_note(shown: int, every: Sized) -> str:
    """The note that only the first of some things are shown; empty if all are."""
    note = Text("{shown} of {count:,} are shown.", shown=shown, count=len(every))
    return note if len(every) > shown else ""


def shown_rows(count: int) -> tuple[int, str]:
    """How many of a table's rows to print, and the note that says what is left out."""
    if count <= MAX_ROWS:
        return count, ""
    note = Text(
        "{shown} of {count:,} rows are shown; the full tables of results accompany this report.",
        shown=EXCERPT_ROWS,
        count=count,
    )
    return EXCERPT_ROWS, note


def figures_of(figures: Sequence[StudyFigure], *calculations: Calculation) -> list[StudyFigure]:
    """Those of the figures that show a chart of one of the calculations."""
    return [each for each in figures if any(each.calculation is own for own in calculations)]


def value_of(finding: Finding, wording: Wording) -> str:
    """A finding's value with its unit; empty if it has none."""
    return wording.with_unit(wording.figures(finding).value, finding.unit)


def limit_of(finding: Finding, wording: Wording) -> str:
    """A finding's limit with its sign and unit; empty if it has none."""
    return wording.with_unit(wording.figures(finding).limit, finding.unit)


def scenario_of(finding: Finding, wording: Wording) -> str:
    """A finding's scenario; empty if it needs no simulation."""
    return "" if finding.scenario == NO_SCENARIO else wording.scenario(finding.scenario)


def finding_columns(
    out: Writer, findings: Sequence[Finding], titles: Sequence[str], places: Sequence[str]
) -> list[Column]:
    """Findings as rows: the rule, where it was tested, its figures and its outcome."""
    wording = out.wording
    notes = [each.note and out.styled(each.note, "Source") for each in findings]
    return [
        Column(Text("Rule"), list(map(out.stacked, titles, notes))),
        Column(Text("Element"), places),
        Column(Text("Value"), [value_of(each, wording) for each in findings], True),
        Column(Text("Limit"), [limit_of(each, wording) for each in findings], True),
        Column(Text("Outcome"), [out.outcome(each.status) for each in findings]),
    ]


def finding_cells(out: Writer, findings: Sequence[Finding | None]) -> tuple[str, list[Span | str]]:
    """One rule's findings as cells of a comparison, and the limit, if they share one.

    A cell has the value, then its limit unless that is shared, then its outcome unless it passes.
    """
    wording = out.wording
    limited = {
        (each.bound, each.limit): each for each in findings if each and limit_of(each, wording)
    }
    shared = limit_of(next(iter(limited.values())), wording) if len(limited) == 1 else ""

    def cell(finding: Finding) -> Span:
        value, limit = value_of(finding, wording), "" if shared else limit_of(finding, wording)
        quiet = value and finding.status is Status.PASS
        outcome = "" if quiet else out.outcome(finding.status)
        return out.stacked(value, limit and out.styled(limit, "Source"), outcome)

    return shared, [cell(each) if each else NOTHING for each in findings]


def comparison_note(scenarios: int, wording: Wording) -> str:
    """How to read a comparison, and what it leaves out."""
    note = wording(
        Text("A value with no outcome beside it is within its limit; – means not tested.")
    )
    if scenarios <= MAX_COMPARED:
        return note
    cut = Text(
        "The {shown} worst of {count} scenarios are shown.", shown=MAX_COMPARED, count=scenarios
    )
    return f"{note} {wording(cut)}"
