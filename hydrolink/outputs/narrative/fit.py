"""The chapters on the model's calibration, and on how well it fits the measurements."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.calculation import CALIBRATION
from hydrolink.core.fit import ModelFit
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.figures.catalogue import StudyFigure
from hydrolink.outputs.narrative.calculation_steps import write_calculation
from hydrolink.outputs.narrative.loads import other_tables
from hydrolink.outputs.narrative.phrases import DRAWN, cut_note, figures_of
from hydrolink.outputs.word.writer import Writer

MAX_FIGURES = 12
TITLE = Text("Fit to the measurements")


def fit_sentence(out: Writer, fit: ModelFit | None) -> None:
    """The fit in a line, to stand beside the verdict."""
    if fit:
        out.text(out.joined([out.wording(TITLE), out.outcome(fit.status)], ": "))
        out.text(fit.statement)


def fit_section(out: Writer, figures: Sequence[StudyFigure]) -> None:
    """The map of the residuals, and the plots of the sensors that fit worst."""
    if figures:
        out.heading(2, TITLE)
        out.text(cut_note(MAX_FIGURES, figures))
        lead = Text("The simulated values are drawn with the measured ones, the worst fit first.")
        out.figures(figures[:MAX_FIGURES], lead)


def calibration_chapter(out: Writer, result: StudyResult, figures: Sequence[StudyFigure]) -> None:
    """The method and its outcome, the charts of the errors, and the tables."""
    for sheet in (each for each in result.calculations if each.kind == CALIBRATION):
        out.heading(1, Text("Calibration of the model"))
        out.text(
            Text(
                "The model was fitted to measurements before it was checked. The rest of this "
                "report uses the calibrated model."
            )
        )
        write_calculation(out, sheet, sheet.title)
        out.figures(figures_of(figures, sheet), DRAWN)
        other_tables(out, result, CALIBRATION)
