"""A calculation shown in full, and the table that compares it with others like it."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping, Sequence

from hydrolink.core.calculation import Calculation, Step
from hydrolink.core.text import Text
from hydrolink.outputs.content.digits import fixed
from hydrolink.outputs.content.inputs import step_origin, step_value
from hydrolink.outputs.content.wording import NOTHING, Wording
from hydrolink.outputs.narrative.phrases import by_rows, column, mid_sentence, sentence, shown_rows
from hydrolink.outputs.word.tables import Column, Span
from hydrolink.outputs.word.writer import Writer

_MAX_ACROSS = 7

_DATA = Text("Quantity"), Text("Symbol"), Text("Value"), Text("Unit"), Text("Origin")


def write_calculation(out: Writer, calculation: Calculation, name: str, *lead: str) -> None:
    """Data, steps, tables and notes. ``name`` tells its captions from those of others."""
    wording = out.wording
    if calculation.inconclusive_reason:
        warning = out.styled(sentence(Text("These results cannot be trusted"), wording), "Strong")
        out.text(warning, sentence(calculation.inconclusive_reason, wording))
    opening = (*lead, Text("The calculation starts from these data."))
    if all(step.origin == "computed" for step in calculation.steps):
        out.text(*lead)
    for stage in _stages(calculation.steps):
        rows = [
            (
                wording(s.name),
                out.symbol(s.symbol),
                step_value(s, wording),
                wording.unit(s.unit),
                step_origin(s, wording),
            )
            for s in stage
            if s.origin != "computed"
        ]
        out.table(Text("{name}: data", name=name), by_rows(_DATA, rows, numeric=[2]), *opening)
        for step in (step for step in stage if step.origin == "computed"):
            out.step(step)
        opening = (Text("It continues with these additional data."),)
    for table in calculation.tables:
        title = mid_sentence(table.title, wording)
        cited = Text("The results in detail follow.") if table is calculation.tables[0] else ""
        shown, note = shown_rows(len(table.rows))
        columns = [column(wording, k, table.column(k)[:shown], t) for k, t in table.columns.items()]
        out.table(f"{wording(name)}: {title}", columns, cited, note=note)
    out.text(*(sentence(note, wording) for note in dict.fromkeys(calculation.notes)))


def _stages(steps: Sequence[Step]) -> Iterator[list[Step]]:
    """The steps, cut wherever a given symbol takes a new meaning, as D does for a second pipe."""
    stage: list[Step] = []
    for step in steps:
        if step.origin != "computed" and any(each.symbol == step.symbol for each in stage):
            cut = max((n + 1 for n, s in enumerate(stage) if s.origin == "computed"), default=0)
            if cut:
                yield stage[:cut]
                stage = stage[cut:]
        stage.append(step)
    yield stage


def differences(out: Writer, calculations: Mapping[str, Calculation]) -> dict[str, list[str]]:
    """Each quantity that is not the same in all of some calculations, with its value in each."""
    wording = out.wording
    steps = [_keyed(each) for each in calculations.values()]
    found = {}
    for key, step in {key: step for own in steps for key, step in own.items()}.items():
        cells = _same_decimals(
            [own[key].value if key in own else math.nan for own in steps], wording
        )
        if len(set(cells) - {NOTHING}) > 1 or cells.count(NOTHING) == len(cells) - 1:
            name = wording(step.name) + (f" ({wording.unit(step.unit)})" if step.unit else "")
            found[f"{name}, {key[2]}" if key[2] > 1 else name] = cells
    return found


def _same_decimals(values: Sequence[float], wording: Wording) -> list[str]:
    decimals = wording.decimals("", values)
    return [NOTHING if math.isnan(v) else fixed(v, decimals, wording.language) for v in values]


def compared(
    names: Sequence[str], quantities: Mapping[str, Sequence[str | Span]], kind: Text
) -> list[Column]:
    """A column for each of a few names, or a row for each of many."""
    if len(names) > _MAX_ACROSS:
        return [Column(kind, names), *(Column(key, own, True) for key, own in quantities.items())]
    across = zip(names, zip(*quantities.values(), strict=True), strict=False)
    return [Column(Text("Quantity"), list(quantities)), *(Column(*each, True) for each in across)]


def _keyed(calculation: Calculation) -> dict[tuple[str, str, int], Step]:
    seen: Counter[tuple[str, str]] = Counter()
    keyed = {}
    for step in calculation.steps:
        seen[step.symbol, step.unit] += 1
        keyed[step.symbol, step.unit, seen[step.symbol, step.unit]] = step
    return keyed
