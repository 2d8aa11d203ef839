"""The chapter on water hammer in the whole network."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.calculation import NETWORK_SURGE
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.figures.catalogue import StudyFigure
from hydrolink.outputs.narrative.calculation_steps import write_calculation
from hydrolink.outputs.narrative.phrases import DRAWN, cut_note, figures_of, frame_columns
from hydrolink.outputs.word.writer import Writer

MAX_IN_FULL = 12
_ROWS = 10
_COLUMNS = "node_id", "link_id", "pressure_max_m", "pressure_min_m", "rise_max_m", "status"


def surge_chapter(out: Writer, result: StudyResult, figures: Sequence[StudyFigure]) -> None:
    """The method, each event with its charts, and the worst junctions and pipes."""
    if not (sheets := [each for each in result.calculations if each.kind == NETWORK_SURGE]):
        return
    out.heading(1, Text("Water hammer in the network"))
    out.text(
        Text(
            "Each event starts from a steady state of the model, and is simulated in the whole "
            "network by the method of characteristics, with steady friction and vapour cavities. "
            "Demands act as orifices, regulating valves keep their opening, and tanks their level."
        ),
        Text(
            "No pipe's length or wave speed is changed to fit the time step. A pipe that a wave "
            "crosses in less than a step keeps its inertia, friction and elasticity as one "
            "element. Each event is repeated with a smaller step, to measure the error that "
            "remains."
        ),
    )
    out.text(
        Text(
            "Every junction, and the inside of every pipe, is checked against DM 12/12/1985, "
            "the pipe's class and vapour pressure. Where a wave speed or an inertia is "
            "assumed, the event is repeated with other plausible values, and a check that "
            "would fail with one of them gives a warning."
        )
    )
    out.text(cut_note(MAX_IN_FULL, sheets))
    for sheet in sheets[:MAX_IN_FULL]:
        name = f"{out.wording(sheet.title)}: {out.wording(sheet.element_id)}"
        name += f" ({out.wording.scenario(sheet.scenario)})" if len(result.scenarios) > 1 else ""
        out.heading(2, name)
        write_calculation(out, sheet, name)
        out.figures(figures_of(figures, sheet), DRAWN)
    for spec, table in result.described_tables():
        if spec.name in ("surge_nodes", "surge_pipes") and "rise_max_m" in table:
            out.heading(2, spec.title)
            highest, lowest = (
                table.nlargest(_ROWS, "rise_max_m"),
                table.nsmallest(_ROWS, "pressure_min_m"),
            )
            rows = table.loc[highest.index.union(lowest.index, sort=False)].filter(_COLUMNS)
            lead = Text("These have the highest rise or the lowest pressure, over all the events.")
            out.table(spec.title, frame_columns(out, rows, spec.headings), lead)
