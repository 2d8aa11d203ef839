"""The first chapters: the subject, the causes, the rules applied, and the network."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

import pandas as pd

from hydrolink.core.results import Network, StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content import inputs, labels
from hydrolink.outputs.content.causes import CAUSES, LEAD
from hydrolink.outputs.content.rules import RuleOutcome
from hydrolink.outputs.figures.catalogue import StudyFigure
from hydrolink.outputs.narrative.phrases import (
    PIPES,
    by_rows,
    column,
    cut_note,
    mid_sentence,
    name_list,
    sentence,
    shown_rows,
)
from hydrolink.outputs.word.writer import Writer

_SUBJECTS = {
    "water": Text("It concerns a system of pipes under pressure, checked on a hydraulic model."),
    "sewer": Text("It concerns a sewer system, checked on a hydraulic model."),
}
_MAX_SIZES = 20
MAX_CAUSES = 12


def introduction(out: Writer, result: StudyResult, kinds: Iterable[str]) -> None:
    """The subject, and the outcome in a sentence."""
    wording, given = out.wording, result.title_block
    out.heading(1, Text("Introduction"))
    project, client = given.get("project"), given.get("client")
    out.text(
        Text("This report presents the hydraulic calculations for “{title}”.", title=result.title),
        Text("They are part of the project “{project}”.", project=project) if project else "",
        sentence(Text("The client is {client}", client=client), wording) if client else "",
        _SUBJECTS.get(result.kind, ""),
    )
    for written in result.description.splitlines():
        out.text(written)
    works = name_list((mid_sentence(kind, wording) for kind in kinds), wording, maximum=20)
    out.text(
        Text("The kinds of structure calculated are: {kinds}.", kinds=works) if works else "",
        Text(
            "The chapters that follow give the criteria, the data and the method, then the "
            "results, each checked against its limit."
        ),
    )
    out.text(
        Text("The overall outcome is as follows, and the conclusions give its reasons."),
        out.styled(labels.VERDICTS[result.verdict], "Strong"),
    )


def criteria(out: Writer, result: StudyResult, outcomes: Sequence[RuleOutcome]) -> None:
    """The documents cited, the rules that gave a finding, and the values assumed."""
    wording = out.wording
    out.heading(1, Text("References and criteria"))
    if documents := inputs.cited_documents(result):
        out.heading(2, Text("Documents cited"))
        out.bullets(
            Text("Limits and formulas come from these documents, cited by their short names:"),
            (
                out.joined(
                    [
                        out.styled(each.cited_as, "Strong"),
                        ", ".join(filter(None, (wording(each.author), each.title, each.year)))
                        + ".",
                    ],
                    " – ",
                )
                for each in documents
            ),
        )
    out.heading(2, Text("Rules applied"))
    _rules(out, result, outcomes)
    if assumed := inputs.assumed_inputs(result, wording):
        out.heading(2, Text("Assumed values"))
        shown, note = shown_rows(len(assumed))
        headings = (Text("Input"), Text("Value"), Text("Origin"), Text("Used for"))
        out.table(
            Text("Assumed values"),
            by_rows(
                headings,
                ((*each[:3], name_list(each.users, wording, 3)) for each in assumed[:shown]),
            ),
            Text(
                "Where the design data give no value, one is taken from the documents or by "
                "default. The results are valid only if these values are."
            ),
            note=note,
        )


def _rules(out: Writer, result: StudyResult, outcomes: Sequence[RuleOutcome]) -> None:
    wording, pack = out.wording, result.pack
    out.text(
        Text(
            "The checks follow the set of rules “{name}”, version {version}{title}.",
            name=pack.name,
            version=pack.version,
            title=pack.title and f" ({wording(Text(pack.title))})",
        ),
        Text(
            "A check fails when its value is past the limit. It gives a warning when the "
            "value is inside a limit that is a range, or past one that is only advised. A "
            "check with a missing input is not evaluated, and one that depends on an "
            "unreliable run is inconclusive: neither counts as met."
        ),
    )
    order = list(pack.rules)
    headings = (Text("Requirement"), Text("Limit"), Text("Clause"), Text("Outcome"))
    rows = [
        (
            out.joined([out.styled(sentence(each.title, wording), "Strong"), each.explanation]),
            each.limits(wording),
            out.stacked(wording.clause(each.rule.clause), out.styled(each.force, "Source")),
            out.outcome(each.overall(result)),
        )
        for each in sorted(outcomes, key=lambda each: order.index(each.id))
    ]
    out.table(
        Text("Rules applied"),
        by_rows(headings, rows),
        Text(
            "Each requirement is listed with its source, how binding it is, and its worst outcome. "
            "Where no limit is shown, it depends on the element, or the rule has no numeric limit."
        ),
    )


def description(out: Writer, network: Network, figures: Sequence[StudyFigure]) -> None:
    """What the model is made of, and its map."""
    wording, links = out.wording, network.links
    out.heading(1, Text("The network"))
    types = pd.concat([network.nodes["type"], links["type"]]).value_counts(sort=False)
    if len(network.subcatchments):
        types["subcatchment"] = len(network.subcatchments)
    pipes = links[links["type"].isin(PIPES)]
    levels = network.nodes.loc[network.nodes["type"] == "junction"]
    ground = levels.get("ground_m", levels.get("elevation_m", pd.Series())).dropna()
    out.table(
        Text("Elements of the model"),
        [
            column(wording, "type", list(types.index)),
            column(wording, "n", list(types), Text("Number")),
        ],
        Text(
            "Its junctions lie between {low} and {high} above datum.",
            low=wording.quantity(ground.min(), "m"),
            high=wording.quantity(ground.max(), "m"),
        )
        if ground.nunique() > 1
        else "",
        Text(
            "The pipes have a total length of {length}, and the model is made of the elements "
            "listed below.",
            length=wording.quantity(round(pipes["length_m"].sum()), "m"),
        ),
    )
    sizes = pipes.groupby(pipes["diameter_mm"].round(1))["length_m"].agg(["size", "sum"])
    if 1 < len(sizes) <= _MAX_SIZES and sizes["size"].sum() == len(pipes):
        out.table(
            Text("Pipes by diameter"),
            [
                column(wording, "diameter_mm", list(sizes.index)),
                column(wording, "n", list(sizes["size"]), Text("Number")),
                column(wording, "length_m", list(sizes["sum"])),
            ],
            Text("That length is divided among {count} internal diameters.", count=len(sizes)),
        )
    out.figures(figures, Text("The plan shows the worst outcome of each element in any scenario."))


def cause_section(out: Writer, result: StudyResult) -> None:
    """The most important causes, with how many findings each has."""
    if not (causes := result.causes):
        return
    out.heading(2, CAUSES.title)
    rows = [
        (
            out.wording(each.explanation),
            out.wording.number(len(each.rows)),
            out.outcome(each.status),
        )
        for each in causes[:MAX_CAUSES]
    ]
    columns = by_rows([Text("Cause"), Text("Findings"), Text("Outcome")], rows, numeric=[1])
    out.table(CAUSES.title, columns, LEAD, note=cut_note(MAX_CAUSES, causes))
