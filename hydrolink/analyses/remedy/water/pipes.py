"""Opening and replacing pipes: the case as a sizing problem, and its answers as steps."""

from __future__ import annotations

import functools
import time
from collections.abc import Iterator
from dataclasses import replace

import numpy as np

from hydrolink.analyses.remedy.case import Case
from hydrolink.analyses.remedy.steps import Step
from hydrolink.analyses.remedy.water.hydraulics import Hydraulics
from hydrolink.analyses.remedy.water.pipe_search import MAX_MOVES, search_pipes
from hydrolink.analyses.remedy.water.pipe_trials import OPEN, Moves, Targets
from hydrolink.analyses.sizing.formulation import (
    Options,
    choice_table,
    max_pressures_bar,
    problem_of,
)
from hydrolink.analyses.sizing.limits import fire_state
from hydrolink.analyses.sizing.offers import require_usable_roughness
from hydrolink.analyses.sizing.problem import Load
from hydrolink.core.causes import Element
from hydrolink.core.results import StudyResult
from hydrolink.core.tasks import Failure, Task
from hydrolink.core.text import Text
from hydrolink.rules.materials import Condition, roughness
from hydrolink.rules.prices import Offer, bearing, built_in_offers, plain_offers
from hydrolink.water.model.replacement import finish_of

_NOT_FOR_WIDER_PIPES = ("water.pressure_max", "water.velocity_min", "water.main_velocity_min")
_MAX_FIRES = 12
_SEARCHING = 0.75
"""The share of a cause's time for the search. The rest is for its last trial and the full run."""


def open_or_replace_pipes(case: Case) -> None:
    """Search with the engine kept open, and prove the few best designs."""
    failures = [key for key in case.failures if key[1] not in _NOT_FOR_WIDER_PIPES]
    if not failures or not (pipes := case.shared(_Pipes)).options:
        return
    nodes, links = case.network.nodes.index, case.network.links.index
    of_nodes = [key for key in failures if key[2] in ("junction", "tank", "hydrant")]
    swings = {name for _, rule, _, name in of_nodes if rule == "water.pressure_swing"}
    fires = any(rule.startswith("fire.") for _, rule, _, _ in failures)
    low = {
        name for _, rule, _, name in of_nodes if not rule.startswith(("fire.", "water.pressure_sw"))
    }
    names, loads = list(pipes.options), list(enumerate(pipes.problem.loads))
    loads += pipes.fire_loads if fires else []
    targets = Targets(
        low=nodes.isin(low),
        swing=nodes.isin(swings),
        links=links.isin({name for _, _, kind, name in failures if kind in ("pipe", "valve")}),
        fires=fires,
        faults=case.cause.kind == "inconclusive" or any(key[2] == "pump" for key in failures),
        without_water=nodes.isin(case.state.without_water),
        suspects=[names.index(name) for name in case.named("pipe") if name in pipes.options],
        held=[pipes.held[at] for at, _ in loads],
        sized_m=[pipes.sized_m[at] for at, _ in loads],
    )
    problem = replace(pipes.problem, loads=[load for _, load in loads])
    deadline = time.time() + _SEARCHING * case.allowed_s
    task = Task("remedy", search_pipes, (problem, targets, deadline), cache=False)
    (designs,) = case.bench.runner.run([task])
    for moves in () if isinstance(designs, Failure) else designs:
        trial = case.attempt(*pipes.steps(moves))
        if (trial and trial.is_complete) or (case.best and case.allowed_s < 0):
            return


def widen_failing_pipes(case: Case) -> None:
    """Widen pipes one size at a time, for a pack's own rule that the search cannot forecast."""
    sizes: dict[int, int] = {}
    failures, is_own = case.failures, case.result.pack.is_own
    while failing := {key[3] for key in failures if key[2] == "pipe" and is_own(key[1])}:
        pipes = case.shared(_Pipes)
        wider = {
            at: sizes.get(at, 0) + 1
            for at, (name, offers) in enumerate(pipes.options.items())
            if name in failing and sizes.get(at, 0) + 1 < len(offers)
        }
        if not wider or len(sizes := sizes | wider) > MAX_MOVES:
            return
        if not (trial := case.attempt(*pipes.steps(tuple(sizes.items())))):
            return
        failures = trial.left


class _Pipes:
    """The pipes that may change. The options of each are the pipe as it is, then wider offers."""

    def __init__(self, case: Case) -> None:
        self._case, self._water = case, case.shared(Hydraulics)
        water, links = self._water, case.network.links
        engine, inventory = water.opened
        self._column = inventory.roughness_column
        self._specs = [case.state.study.expand()[each.name] for each in water.scenarios]
        sized, self.held = self._set_by_scenarios()
        every = water.by_scenario("links", "diameter_mm")
        self.sized_m = np.where(sized, every / 1000, np.nan)
        diameters = np.fmax.reduce(np.where(sized, np.nan, every))
        pressures = max_pressures_bar(water.scenarios, links).fillna(0).to_numpy()
        free = (
            (links["type"] == "pipe").to_numpy()
            & ~links.index.isin(case.locked)
            & ~sized.all(axis=0)
        )
        self._offered = functools.cache(self._offers)
        wider = functools.cache(self._wider)
        self.options: Options = {
            links.index[at]: wider(material, float(np.ceil(pressures[at])), diameters[at])
            for at, material in zip(np.flatnonzero(free), links["material"][free], strict=True)
        }
        if not self.options:
            return
        pipes = np.flatnonzero(free)
        self._diameters = dict(zip(self.options, diameters[pipes].tolist(), strict=True))
        roughnesses = list(self._roughness(pipes))
        unit = inventory.units.roughness_mm if self._column == "roughness_mm" else 1
        loads = [
            replace(a, roughness=b / unit) for a, b in zip(water.loads, roughnesses, strict=True)
        ]
        self.problem = problem_of(
            engine, loads, self.options, links, diameters[pipes], self._column, roughnesses[0]
        )

    def _set_by_scenarios(self) -> tuple[np.ndarray, np.ndarray]:
        """For each scenario, the links whose diameter it sets, and those whose status it sets."""
        study, links = self._case.state.study, self._case.network.links
        common = len(study.defaults.changes) + len(study.changes) - len(study.structural_changes)
        sized, held = np.zeros((2, len(self._specs), len(links)), bool)
        for at, spec in enumerate(self._specs):
            for change in (change for change in spec.changes[common:] if change.links):
                chosen = change.links.covers(links).to_numpy()
                sized[at] |= chosen & bool(change.diameter_mm)
                held[at] |= chosen & bool(change.status)
        return sized, held

    def _offers(self, material: str) -> list[Offer]:
        """The study's catalogue, else that of the material, else plain diameters."""
        pack = self._case.result.pack
        if catalogue := self._case.keys.catalogue:
            require_usable_roughness(catalogue, self._column)
            return catalogue
        try:
            own = built_in_offers(material, pack) if material else []
        except ValueError:
            own = []
        return own or plain_offers(pack, "sizing.diameters_mm")

    def _wider(self, material: str, pressure_bar: float, diameter_mm: float) -> list[Offer | None]:
        strong = bearing(self._offered(material), pressure_bar)
        return [None, *(offer for offer in strong if offer.diameter_mm > diameter_mm + 0.5)]

    def _roughness(self, pipes: np.ndarray) -> Iterator[np.ndarray]:
        """For each scenario, the roughness of each choice."""
        now = self._water.by_scenario("links", self._column)[:, pipes, None]
        for spec, own in zip(self._specs, now, strict=True):

            def of_offer(offer: Offer, condition: Condition = spec.condition or "used") -> float:
                if isinstance(finish := finish_of(offer, self._column), str):
                    return (roughness(finish, condition) or (np.nan,))[0]
                return finish or np.nan

            table = choice_table(self.options, of_offer, np.nan)
            yield np.where(np.isnan(table), own, table)

    @functools.cached_property
    def fire_loads(self) -> list[tuple[int, Load]]:
        """By scenario, the fires that leave the lowest pressures. The full run checks them all."""
        case, water, loads = self._case, self._water, []
        if (table := case.result.tables.get("fireflow")) is None:
            return []
        engine, inventory = water.opened
        for at, (scenario, load) in enumerate(
            zip(water.scenarios, self.problem.loads, strict=True)
        ):
            own = table[table["scenario"] == scenario.name]
            if len(sites := own.nsmallest(_MAX_FIRES, "residual_pressure_m")):
                keys, runner = case.state.study.fireflow, case.bench.runner
                steady = fire_state(keys, scenario.model, inventory, engine, runner)
                loads.append((at, water.limits[at].fire_load(load.roughness, steady, sites)))
        return loads

    def steps(self, moves: Moves) -> Iterator[Step]:
        """A design's steps."""
        names = list(self.options)
        for pipe, choice in moves:
            element = Element("pipe", name := names[pipe])
            if choice == OPEN:
                yield Step("links", element, {"status": "open"}, Text("open pipe {id}", id=name))
                continue
            offer = self.options[name][choice]
            assert offer
            values: dict[str, object] = {"diameter_mm": offer.diameter_mm}
            if finish := finish_of(offer, self._column):
                values["material" if isinstance(finish, str) else self._column] = finish
            words = Text(
                "replace pipe {id} of {old:g} mm with one of {new:g} mm",
                id=name,
                old=round(self._diameters[name], 1),
                new=offer.diameter_mm,
            )
            if offer.label:
                words = Text("{text} ({label})", text=words, label=offer.label)
            objection = functools.partial(_class_exceeded, name, offer) if offer.class_bar else None
            cost = round(self.problem.cost[pipe, choice])
            yield Step("links", element, values, words, cost, objection)


def _class_exceeded(pipe: str, offer: Offer, result: StudyResult) -> str:
    assert result.network
    pressure = max_pressures_bar(result.scenarios.values(), result.network.links.loc[[pipe]])[pipe]
    if offer.bears(pressure):
        return ""
    return Text("the pressure is above the class of the new pipe {id}", id=pipe)
