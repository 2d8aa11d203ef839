"""What the search found: remedies.csv, causes_before.csv, changes.yaml and the notes."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import Any, NamedTuple

import pandas as pd

from hydrolink.analyses.remedy.keys import RemedyKeys
from hydrolink.analyses.remedy.state import Key, State, keys_of
from hydrolink.analyses.remedy.steps import Step, changes_yaml, price
from hydrolink.core.errors import listing
from hydrolink.core.findings import Status
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text

CHANGES_FILE = "changes.yaml"
REMEDIES = TableSpec(
    "remedies",
    Text("Remedies"),
    Text(
        "These changes clear failures of the network as it was given. All other results are "
        "those of the changed network. Changes with the same number work together."
    ),
    {
        "change": Text("Proposed change"),
        "findings_cleared": Text("Failures cleared"),
        "remedy": Text("Remedy number"),
    },
    in_summary=True,
)
CAUSES_BEFORE = TableSpec(
    "causes_before",
    Text("Causes before the changes"),
    Text("The causes of failure in the network as it was given, and the outcome for each."),
    {
        "failures": Text("Failures before"),
        "failures_left": Text("Failures left"),
        "outcome": Text("Outcome of the search"),
    },
)
_REMEDY_COLUMNS = ("cause_id", "element_id", "change", "findings_cleared", "remedy", "cost_eur")
_CAUSE_COLUMNS = ("cause_id", "element_id", "explanation", "failures", "failures_left", "outcome")
_NUMBERS = dict.fromkeys(("findings_cleared", "remedy", "failures", "failures_left"), "int64")
_NUMBERS |= {"cost_eur": "float64"}
_MAX_NOTES = 3


class Remedy(NamedTuple):
    """Steps that were accepted together against a cause, and the failures that they clear."""

    cause_id: str
    steps: Sequence[Step]
    cleared: set[Key]


def report(
    keys: RemedyKeys,
    before: State,
    after: State,
    remedies: Sequence[Remedy],
    reasons: Mapping[str, str],
    runs: int,
) -> None:
    """Add the tables and notes of the search to the result of the changed network."""
    result, cleared = after.result, before.cleared_by(after)
    rows = [
        (_first_cause(remedy, before), s.element[1], s.words, len(remedy.cleared), n, s.cost_eur)
        for n, remedy in enumerate(remedies, 1)
        for s in remedy.steps
    ]
    causes, left = [], []
    for cause, own in before.causes.items():
        outcome, reason = Text("cleared"), reasons[cause.cause_id]
        if rest := len(own - cleared):
            left.append(cause.cause_id)
            outcome = Text("not cleared: {reason}", reason=reason)
            if rest < len(own):
                outcome = Text("partly cleared: {reason}", reason=reason)
        causes.append(
            (cause.cause_id, cause.element_id, cause.explanation, len(own), rest, outcome)
        )
    result.add_table(REMEDIES, _table(rows, _REMEDY_COLUMNS))
    result.add_table(CAUSES_BEFORE, _table(causes, _CAUSE_COLUMNS))
    result.files[CHANGES_FILE] = changes_yaml(step.change for step in after.steps)
    if after.steps:
        result.title = Text("{title}, with the proposed changes", title=result.title)
    notes = [_summary(before, after, len(cleared), runs)]
    notes += [Text("{cause}: {change}.", cause=row[0], change=row[2]) for row in rows[:_MAX_NOTES]]
    if left:
        notes.append(Text("Causes that could not be cleared: {causes}.", causes=listing(left)))
        notes.append(Text("{cause}: {change}.", cause=left[0], change=reasons[left[0]]))
    result.warnings[:0] = notes + _side_effects(keys, before, after)


def _table(rows: Sequence[tuple[Any, ...]], columns: Sequence[str]) -> pd.DataFrame:
    """A table whose text columns keep their ``Text`` objects, so that they can be translated."""
    table = pd.DataFrame(list(rows), columns=list(columns), dtype=object)
    return table.astype({name: kind for name, kind in _NUMBERS.items() if name in columns})


def _first_cause(remedy: Remedy, before: State) -> str:
    """The remedy's cause in the unchanged network, even if it was found for a later cause."""
    if any(cause.cause_id == remedy.cause_id for cause in before.causes):
        return remedy.cause_id
    elements = {key[2:] for key in remedy.cleared}
    counts = {
        cause.cause_id: (len(own & remedy.cleared), sum(key[2:] in elements for key in own))
        for cause, own in before.causes.items()
    }
    return max(counts, key=counts.__getitem__)


def _summary(before: State, after: State, cleared: int, runs: int) -> Text:
    if not before.failures and before.result.verdict is Status.INCONCLUSIVE:
        return Text(
            "The run is inconclusive and shows no failure, so there was no search for a remedy."
        )
    if not before.failures:
        return Text("No rule fails, so no remedy is needed.")
    if not after.steps:
        return Text(
            "No remedy was found, and the network is unchanged. Full runs: {runs}.", runs=runs
        )
    count, cost = price(after.steps)
    return Text(
        "These results are of the changed network. Changes: {count}, for {cost:,.0f} €. They clear "
        "{cleared:,} of {failures:,} failures.",
        count=count,
        cost=cost,
        cleared=cleared,
        failures=len(before.failures),
    )


def _side_effects(keys: RemedyKeys, before: State, after: State) -> list[Text]:
    notes = []
    if shown := after.failures - before.faults:
        note = Text(
            "These junctions had no supply, and now fail {rules}: {ids}.",
            rules=listing(sorted({key[1] for key in shown})),
            ids=listing(sorted({key[3] for key in shown})),
        )
        notes.append(note)
    old, new = (keys_of(each.result.records.where(status=Status.WARN)) for each in (before, after))
    if warned := sorted({key[1] for key in new - old - before.faults}):
        notes.append(Text("The changes bring new warnings of {rules}.", rules=listing(warned)))
    if any(s.cost_eur and not (keys.catalogue and "diameter_mm" in s.values) for s in after.steps):
        notes.append(Text("Prices that the study does not give are invented and only indicative."))
    return notes
