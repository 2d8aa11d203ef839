"""A study's sizing as a problem for the search: its choices and its limits.

Both come from surveys: ordinary runs of the study with the widest pipes. The search therefore sees
each scenario exactly as the checks will.
"""

from __future__ import annotations

import math
from collections.abc import Callable, Iterable, Mapping
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrolink.analyses.sizing.keys import SizingKeys
from hydrolink.analyses.sizing.limits import Limits
from hydrolink.analyses.sizing.pack_rules import failing_diameters
from hydrolink.analyses.sizing.problem import Load, Problem
from hydrolink.core.errors import EngineError, listing
from hydrolink.core.model import Model
from hydrolink.core.results import ScenarioResult, StudyResult
from hydrolink.core.units import METRES_PER_BAR
from hydrolink.formulas.friction import Values
from hydrolink.formulas.pipe_laws import Law
from hydrolink.rules.prices import Offer, bearing
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.replacement import finish_of

Examine = Callable[[Mapping[str, Offer]], StudyResult]
"""Runs and checks the scenarios to be met, with some pipes replaced."""

Options = dict[str, list[Offer | None]]
"""The choices for each pipe, from narrowest to widest. None is to keep the pipe as it is."""

_KEPT = "as it is"


@dataclass(frozen=True)
class Formulation:
    """A problem, with the offer behind each choice. ``survey`` has the widest pipes."""

    problem: Problem
    options: Options
    starts: list[np.ndarray]
    work: float
    survey: StudyResult

    def chosen(self, choices: np.ndarray) -> dict[str, Offer]:
        """The pipes that a design lays."""
        pairs = zip(self.options.items(), choices.tolist(), strict=True)
        return {pipe: offer for (pipe, offers), at in pairs if (offer := offers[at])}


def formulate(
    sizing: SizingKeys,
    base: BaseModel,
    offers: dict[str, list[Offer]],
    examine: Examine,
    at_fire: Callable[[Model], Model],
) -> Formulation:
    """The problem of choosing among the offers. ``at_fire`` gives the state that fires start in."""
    links, column = base.network.links, base.inventory.roughness_column
    surveys = _surveys(sizing, base, offers, examine)
    survey = next(iter(surveys.values()))
    widest = survey.scenarios
    options = _options(sizing, base, offers, max_pressures_bar(widest.values(), links))
    options = _within_rules(options, base, survey)
    pipes = links.index.get_indexer(list(options))
    now = links["diameter_mm"].to_numpy()[pipes]
    keys = list(surveys)
    which = (
        choice_table(options, lambda offer: keys.index(finish_of(offer, column)), -1),
        pipes[:, None],
    )
    roughness = {
        name: np.array([each.scenarios[name].links[column] for each in surveys.values()])[which]
        for name in widest
    }
    unit = base.inventory.units.roughness_mm if column == "roughness_mm" else 1
    rating_m, fires = _node_ratings_m(base, options), survey.tables.get("fireflow")
    loads = []
    for name, scenario in widest.items():
        limits = Limits(
            [each.scenarios[name] for each in surveys.values()], base.network, survey.pack
        )
        loads.append(limits.load(roughness[name] / unit, sizing.every_junction, rating_m))
        if fires is not None and len(sites := fires[fires["scenario"] == name]):
            loads.append(limits.fire_load(roughness[name] / unit, at_fire(scenario.model), sites))
    first = next(iter(roughness.values()))
    problem = problem_of(base.engine, loads, options, links, now, column, first)
    # A repair starts from the pipes as they are, and a new design from the widest.
    nearest = abs(problem.diameter - now[:, None] / 1000).argmin(axis=1)
    kept = [each.index(None) if None in each else len(each) - 1 for each in options.values()]
    starts = [np.array(kept), problem.widest if sizing.repair else nearest]
    solves = sum(0.75 + scenario.facts["steps"] / 4 for scenario in widest.values())
    solves += sum(len(load.fires) for load in loads) / 2
    return Formulation(problem, options, starts, len(links) * solves, survey)


def problem_of(
    engine: str,
    loads: list[Load],
    options: Options,
    links: pd.DataFrame,
    kept_mm: np.ndarray,
    roughness_column: str,
    roughness: np.ndarray,
) -> Problem:
    """The problem of some options. ``kept_mm`` is the diameter of each pipe if it is kept."""
    pipes = links.index.get_indexer(list(options))
    lengths = links["length_m"].to_numpy()[pipes, None]
    diameters = choice_table(options, lambda offer: offer.diameter_mm, np.nan)
    diameters = np.where(np.isnan(diameters), kept_mm[:, None], diameters) / 1000
    return Problem(
        engine,
        loads,
        pipes,
        diameters,
        lengths * choice_table(options, lambda offer: offer.cost_per_m, 0),
        lengths * _resistance(roughness_column, roughness, diameters),
        np.array([len(offers) - 1 for offers in options.values()]),
    )


def choice_table(options: Options, value: Callable[[Offer], float], if_kept: float) -> np.ndarray:
    """A value for each choice of each pipe; a short row repeats its last."""
    size = max(map(len, options.values()))
    rows = ([value(offer) if offer else if_kept for offer in each] for each in options.values())
    return np.array([row + row[-1:] * (size - len(row)) for row in rows])


def max_pressures_bar(scenarios: Iterable[ScenarioResult], links: pd.DataFrame) -> pd.Series:
    """The maximum pressure in bar at either end of each link, in any of the scenarios."""
    solved = [each.nodes["pressure_max_m"] for each in scenarios if len(each.nodes)]
    top = pd.concat(solved, axis=1).max(axis=1) if solved else pd.Series(dtype=float)
    return np.fmax(links["from_node"].map(top), links["to_node"].map(top)) / METRES_PER_BAR


def _surveys(
    sizing: SizingKeys, base: BaseModel, offers: dict[str, list[Offer]], examine: Examine
) -> dict[float | str | None, StudyResult]:
    """Runs with the widest pipes in each available roughness; in a repair, also as they are."""
    widest = {pipe: max(each, key=lambda offer: offer.diameter_mm) for pipe, each in offers.items()}
    lists = {id(each): each for each in offers.values()}.values()
    finishes = {
        finish_of(offer, base.inventory.roughness_column): offer for each in lists for offer in each
    }
    surveys = {}
    for finish, model in finishes.items():
        laid = {
            p: model.model_copy(update={"diameter_mm": o.diameter_mm}) for p, o in widest.items()
        }
        surveys[finish] = examine(laid)
    if sizing.repair:
        surveys[_KEPT] = examine({pipe: widest[pipe] for pipe in base.unsized_pipes})
    for name, scenario in (item for each in surveys.values() for item in each.scenarios.items()):
        if scenario.nodes.empty:
            raise EngineError(
                f"the scenario {name} cannot be sized: {scenario.inconclusive_reason}"
            )
    for name, scenario in next(iter(surveys.values())).scenarios.items():
        diameters = scenario.links["diameter_mm"].to_dict()
        if fixed := [
            p for p, offer in widest.items() if abs(diameters[p] - offer.diameter_mm) > 0.01
        ]:
            cause = f"the scenario {name} sets the diameter of a pipe to be sized: {listing(fixed)}"
            raise sizing.error(cause, "Lock the pipe, or leave the scenario out of the sizing.")
    return surveys


def _options(
    sizing: SizingKeys, base: BaseModel, offers: dict[str, list[Offer]], pressures: pd.Series
) -> Options:
    """Each pipe's offers in the pressure class that it needs, or else in the highest one."""
    diameters, needs = base.network.links["diameter_mm"].to_dict(), pressures.fillna(0).to_dict()
    options: Options = {}
    for pipe, each in offers.items():
        strong = bearing(each, needs[pipe])
        if sizing.repair and pipe not in base.unsized_pipes:
            at = sum(offer.diameter_mm < diameters[pipe] - 0.01 for offer in strong)
            options[pipe] = [*strong[:at], None, *strong[at:]]
        else:
            options[pipe] = [*(strong or bearing(each, max(o.class_bar or 0 for o in each)))]
    return options


def _within_rules(options: Options, base: BaseModel, survey: StudyResult) -> Options:
    """Each pipe's choices without those whose diameter fails a rule, unless all of them fail."""
    now = base.network.links["diameter_mm"].to_dict()
    sizes = {p: [o.diameter_mm if o else now[p] for o in each] for p, each in options.items()}
    every = {size for each in sizes.values() for size in each}
    failing = failing_diameters(survey.scenarios.values(), base.network, survey.pack, every)
    return {
        pipe: [o for o, size in zip(each, sizes[pipe], strict=True) if pipe not in failing[size]]
        or each
        for pipe, each in options.items()
    }


def _node_ratings_m(base: BaseModel, options: Options) -> np.ndarray:
    """The pressure class, in metres, of the weakest choice for the pipes at each node."""
    nodes, links = base.network.nodes, base.network.links.loc[list(options)]
    weakest = [
        min((offer.class_bar for offer in offers if offer and offer.class_bar), default=math.inf)
        for offers in options.values()
    ]
    rating_m = np.full(len(nodes), np.inf)
    for end in ("from_node", "to_node"):
        np.minimum.at(rating_m, nodes.index.get_indexer(links[end]), weakest)
    return np.where(nodes["type"] == "junction", rating_m * METRES_PER_BAR, np.inf)


def _resistance(column: str, roughness: Values, diameters: np.ndarray) -> np.ndarray:
    """Head loss per metre over flow squared, at a flow that suits the median diameter."""
    law = Law("hazen_williams", roughness)
    if column == "roughness_mm":
        law = Law("colebrook", roughness / 1000)
    elif column == "manning_n":
        law = Law("strickler", 1 / roughness)
    flow = np.median(diameters) ** 2
    return np.asarray(law.gradient(flow, diameters) / flow**2)
