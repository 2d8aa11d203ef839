"""The figures of a study, each drawn only when it is asked for."""

from __future__ import annotations

import itertools
import re
from collections.abc import Callable, Iterator, Sequence
from dataclasses import dataclass, replace
from functools import partial
from typing import TYPE_CHECKING

from hydrolink.core.calculation import Calculation, Chart
from hydrolink.core.findings import NO_SCENARIO, Status
from hydrolink.core.fit import FIGURE_PREFIX, ModelFit
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content.plan import Plan, plan_of, worst_ranks
from hydrolink.outputs.content.wording import Wording
from hydrolink.outputs.figures.levels import level_charts
from hydrolink.outputs.figures.merging import merged_charts

if TYPE_CHECKING:
    from matplotlib.figure import Figure


@dataclass(frozen=True)
class StudyFigure:
    """A figure. ``name`` is safe as a file name; ``draw`` takes a title, which may be empty.

    ``calculation`` is the first of the calculations whose chart it shows.
    """

    name: str
    caption: str
    draw: Callable[[str], Figure]
    chart: Chart | None = None
    calculation: Calculation | None = None

    def image(self, kind: str = "png", titled: bool = False) -> bytes:
        """The figure as a ``png`` or ``svg`` file, 17 cm wide; a report sets its own caption."""
        from hydrolink.outputs.figures.drawing.sheet import image

        return image(self.draw(self.caption if titled else ""), kind)


def study_figures(
    result: StudyResult, wording: Wording, overview: bool = True
) -> list[StudyFigure]:
    """Every figure, under a name of its own. ``overview`` adds the map and the tank levels."""
    named: dict[str, StudyFigure] = {}
    for figure in _chart_figures(result, wording, overview):
        stem = re.sub(r"[^\w-]+", "-", figure.name)[:100].strip("-")
        names = (f"{stem}-{n}" if n > 1 else stem for n in itertools.count(1))
        name = next(name for name in names if name.casefold() not in named)
        named[name.casefold()] = replace(figure, name=name)
    return list(named.values())


def chart_figure(chart: Chart, wording: Wording, owners: Sequence[Calculation] = ()) -> StudyFigure:
    """The figure of a chart, named after its element, and its scenario if it has only one."""
    calculation = owners[0] if owners else None
    about, words = [], [wording(chart.title)]
    if calculation and calculation.element_id:
        about.append(calculation.element_id)
        words.append(wording.subject(calculation))
    if len(owners) == 1 and owners[0].scenario not in ("", NO_SCENARIO):
        about.append(owners[0].scenario)
        words.append(wording.scenario(owners[0].scenario))
    if owners and all(each.inconclusive_reason for each in owners):
        words.append(wording.status(Status.INCONCLUSIVE))
    draw = partial(_draw_chart, chart, wording)
    return StudyFigure("-".join([chart.key, *about]), " – ".join(words), draw, chart, calculation)


def _chart_figures(result: StudyResult, wording: Wording, overview: bool) -> Iterator[StudyFigure]:
    if overview and any((plan := plan_of(result)).shapes):
        caption = wording(Text("The network, with the worst outcome of each element"))
        yield StudyFigure("map", caption, partial(_draw_map, plan, result, wording))
    if result.fit and any((plan := plan_of(result)).shapes):
        caption = wording(Text("Residuals: the mean of simulated minus measured at each sensor"))
        yield StudyFigure(
            f"{FIGURE_PREFIX}map", caption, partial(_draw_residuals, plan, result.fit, wording)
        )
    for chart in [*result.charts, *(level_charts(result) if overview else ())]:
        yield chart_figure(chart, wording)
    for chart, owners in merged_charts(result.calculations):
        yield chart_figure(chart, wording, owners)


def _draw_chart(chart: Chart, wording: Wording, title: str) -> Figure:
    from hydrolink.outputs.figures.drawing.chart import draw_chart

    return draw_chart(chart, wording, title)


def _draw_residuals(plan: Plan, fit: ModelFit, wording: Wording, title: str) -> Figure:
    from hydrolink.outputs.figures.drawing.residuals import draw_residuals

    return draw_residuals(plan, fit.sensors, wording, title)


def _draw_map(plan: Plan, result: StudyResult, wording: Wording, title: str) -> Figure:
    from hydrolink.outputs.figures.drawing.map import draw_map

    return draw_map(plan, worst_ranks(result, plan), wording, title)
