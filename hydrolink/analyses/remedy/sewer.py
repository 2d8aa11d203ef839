"""The kinds of remedy for a sewer. To add one, write its function and list it in ``KINDS``."""

from __future__ import annotations

import math
from collections.abc import Iterable, Mapping

import numpy as np
import pandas as pd

from hydrolink.analyses.remedy.case import Case, Kind
from hydrolink.analyses.remedy.common_steps import level_step, storage_step
from hydrolink.analyses.remedy.state import Key, State
from hydrolink.analyses.remedy.steps import Step
from hydrolink.analyses.sewer_sizing.offers import sewer_offers
from hydrolink.analyses.sewer_sizing.part_full import slope_for_filling
from hydrolink.core.causes import Element
from hydrolink.core.shapes import OPEN_SHAPES
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.units import units_of
from hydrolink.rules import bounds
from hydrolink.rules.judge import Judge
from hydrolink.sewer.model.roles import SEWERS

_OVERLOAD = ("sewer.flooding", "sewer.surcharge", "sewer.filling", "sewer.filling_foul")
_MAX_CONDUITS = 12
_MAX_ROUNDS = 8
_MIN_SLOPE = 5e-4
_MAX_FILLING = 0.9
_MIN_DEPTH_M = 0.3
"""The minimum depth of water in the well when a pump stops."""


def change_pump_levels(case: Case) -> None:
    """Lower the levels of a well that rises too high; spread those of a pump that starts often."""
    nodes, links = case.network.nodes, case.network.links
    pumps = links[links["type"] == "pump"]
    named = {*case.named("pump", "storage"), *case.failing("sewer.pump_starts", "sewer.well_level")}
    wells = pumps["from_node"][pumps.index.isin(named) | pumps["from_node"].isin(named)]
    for well in wells.unique():
        floor, now = nodes.at[well, "invert_m"], _levels(case, pumps[pumps["from_node"] == well])
        lowest_stop = min((stop for _, stop in now.values()), default=floor)
        if (room := lowest_stop - floor - _MIN_DEPTH_M) < 0.05:
            continue
        drop = 0 if case.failing("sewer.pump_starts") else room
        case.attempt(
            *(level_step(p, start - drop, stop - room) for p, (start, stop) in now.items())
        )


def _levels(case: Case, pumps: pd.DataFrame) -> dict[str, tuple[float, float]]:
    """The start and stop level of each pump that has them."""
    file = InpFile.of(case.scenarios[0].model)
    metre, found = units_of(file).length, {}
    for name, _, _, *words in (row.tokens for row in file.rows("PUMP")):
        if name in pumps.index and len(words) > 3 and float(words[2]) > 0:
            floor = case.network.nodes.at[pumps.at[name, "from_node"], "invert_m"]
            found[name] = floor + float(words[2]) * metre, floor + float(words[3]) * metre
    return found


def replace_conduits(case: Case) -> None:
    """Widen the conduits that are short of capacity, and then those that this overloads."""
    conduits = _Conduits(case)
    sizes: dict[str, int] = {}
    state, failures = case.state, case.failures
    for _ in range(_MAX_ROUNDS):
        if not (wider := conduits.wider(state, failures, sizes)):
            return
        if len(sizes := sizes | wider) > _MAX_CONDUITS:
            return
        if not (trial := case.attempt(*conduits.steps(sizes))):
            return
        if trial.is_complete:
            break
        state, failures = trial.state, trial.left | trial.broken
    else:
        return
    # Uniform flow is only a forecast: a narrower pipe, or the old one, may be enough.
    for name in sorted(sizes, key=conduits.length_m.get, reverse=True):
        while name in sizes and case.allowed_s > 0:
            less = sizes | {name: sizes[name] - 1}
            if less[name] < conduits.next_size(name, {}):
                del less[name]
            if not ((trial := case.attempt(*conduits.steps(less))) and trial.is_complete):
                break
            sizes = less


class _Conduits:
    """The closed gravity conduits, and the catalogue. A size is a position in the catalogue."""

    def __init__(self, case: Case) -> None:
        self._case, links = case, case.scenarios[0].links
        self._offers = list(sewer_offers(case.keys.catalogue, case.result.pack).values())
        self._diameters = np.array([offer.diameter_mm / 1000 for offer in self._offers])
        self._roles = case.network.links["role"]
        closed = self._roles.isin(SEWERS) & ~links["shape"].isin(OPEN_SHAPES)
        self._links = links[closed & links["strickler"].notna() & ~links.index.isin(case.locked)]
        self.length_m = self._links["length_m"] * self._links["barrels"]
        height, width = self._links["height_m"], self._links["width_m"]
        self._now = np.sqrt(4 / math.pi * height * width).fillna(height)

    def next_size(self, name: str, sizes: Mapping[str, int]) -> int:
        """The next size above the conduit's size in ``sizes``, or else above its present one."""
        if name in sizes:
            return sizes[name] + 1
        return int(np.searchsorted(self._diameters, self._now[name] + 1e-3))

    def wider(
        self, state: State, failures: Iterable[Key], sizes: Mapping[str, int]
    ) -> dict[str, int]:
        """New sizes for the conduits that cause the overloads among some failures."""
        links = self._links
        overloads = [key for key in failures if key[1] in _OVERLOAD]
        full = {name for _, _, kind, name in overloads if kind == "conduit"}
        flooded = {name for _, _, kind, name in overloads if kind != "conduit"}
        own = links[links.index.isin(full) | links["from_node"].isin(flooded)]
        suspect = [name for name in self._case.named("conduit")[:1] if name in links.index]
        below = links.index[links["from_node"].isin(own["to_node"])].difference(own.index)
        # Try the suspect conduit alone first: those upstream may only suffer from its backwater.
        for names in ([] if sizes else suspect, own.index, below) if overloads else ():
            needs = {name: self._needed(state, name) for name in names}
            if short := {n: size for n, size in needs.items() if size >= self.next_size(n, sizes)}:
                return short
        last = own.index[~own["to_node"].isin(own["from_node"])]
        names = last if sizes or not overloads else suspect or last
        larger = {name: self.next_size(name, sizes) for name in names}
        return {name: size for name, size in larger.items() if size < len(self._diameters)}

    def _needed(self, state: State, name: str) -> int:
        """The size that carries, in uniform flow, all that reaches the conduit in any scenario."""
        link, size = self._links.loc[name], 0
        for scenario in (each for each in state.result.scenarios.values() if len(each.links)):
            links, judge = scenario.links, Judge(state.result.pack, scenario.name, scenario.case)
            rules = ["sewer.filling", *["sewer.filling_foul"] * (self._roles[name] == "foul")]
            filling = min(_MAX_FILLING, *(bounds.maximum(judge, rule) / 100 for rule in rules))
            leaving = links["flow_max_l_s"][links["from_node"] == link["from_node"]]
            arriving = scenario.nodes.at[link["from_node"], "inflow_max_l_s"]
            flow = max(leaving[name], arriving - leaving.drop(name).sum()) / 1000 / link["barrels"]
            slopes = slope_for_filling(flow, self._diameters, links.at[name, "strickler"], filling)
            size = max(size, int(np.sum(slopes > max(link["slope_pct"] / 100, _MIN_SLOPE))))
        return min(size, len(self._diameters) - 1)

    def steps(self, sizes: Mapping[str, int]) -> list[Step]:
        """The replacements."""
        steps = []
        for name, size in sizes.items():
            offer = self._offers[size]
            words = Text(
                "replace conduit {id} with a pipe of {diameter:g} mm",
                id=name,
                diameter=offer.diameter_mm,
            )
            cost = round(offer.cost_per_m * self.length_m[name])
            values = {"diameter_mm": offer.diameter_mm}
            steps.append(Step("links", Element("conduit", name), values, words, cost))
        return steps


def add_storage(case: Case) -> None:
    """Add storage at the node that floods most, for the flood volume of the whole cause."""
    flooded = [name for name in case.failing("sewer.flooding") if name]
    volumes = pd.concat([each.nodes["flood_volume_m3"][flooded] for each in case.scenarios], axis=1)
    if not (spilt := volumes.sum().max()) > 0:
        return
    name = volumes.max(axis=1).idxmax()
    node, left = Element(case.network.nodes.at[name, "type"], name), len(case.failures) + 1
    # Only the part of the storage that is below the conduits' crowns prevents surcharge.
    for factor in (1.25, 2.5, 5, 10):
        trial = case.attempt(storage_step(case, node, factor * spilt))
        if not trial or trial.is_complete or (len(trial.left) >= left and case.best):
            return
        left = len(trial.left)


KINDS: list[Kind] = [change_pump_levels, replace_conduits, add_storage]
