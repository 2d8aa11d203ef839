"""A scenario's nodes, links or subcatchments, with the columns that a pack's rules can use."""

from __future__ import annotations

from collections.abc import Callable, Iterable
from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrolink.core.results import Network, ScenarioResult
from hydrolink.core.shapes import OPEN_SHAPES
from hydrolink.formulas.friction import velocity
from hydrolink.rules.columns import COLUMNS, Column
from hydrolink.rules.schema import Rule

STILL_M_S = 1e-3
"""A pipe whose velocity stays under this carries no flow."""
DRY_L_S = 1e-3
DAMP = 0.01
"""The filling that SWMM leaves in a conduit with no water."""


@dataclass(frozen=True)
class Elements:
    """One group of a network's elements: the scenario's results, then the network's own data."""

    kind: str
    group: str
    scenario: ScenarioResult
    network: Network

    @property
    def columns(self) -> dict[str, Column]:
        """The columns that rules can use."""
        return COLUMNS[self.kind][self.group]

    @property
    def ids(self) -> pd.Index:
        """The elements that were simulated; after a crash, those of the network."""
        simulated = getattr(self.scenario, self.group)
        return (simulated if len(simulated) else getattr(self.network, self.group)).index

    def stored(self, column: str) -> pd.Series:
        """A column as it is stored; all NaN if this model does not have it."""
        for table in (getattr(self.scenario, self.group), getattr(self.network, self.group)):
            if column in table:
                return table[column].reindex(self.ids)
        return pd.Series(np.nan, self.ids)

    def table(self, columns: Iterable[str]) -> pd.DataFrame:
        """A table of ``type`` and the given columns."""
        derived = _DERIVED.get((self.kind, self.group), {})
        names = dict.fromkeys(("type", *columns))
        found = {n: derived[n](self) if n in derived else self.stored(n) for n in names}
        return pd.DataFrame(found, self.ids)

    def chosen_by(self, rule: Rule) -> pd.Series:
        """Whether a rule selects each element."""
        return rule.selection.covers(self.table(["original_id", *rule.selection.conditions]))


def is_wet(scenario: ScenarioResult) -> bool:
    """Whether rain reaches the sewer in a scenario."""
    return scenario.case in ("storm", "as_is") and bool(scenario.facts.get("wet_inflow_m3"))


def _never_disconnected(nodes: Elements, column: str) -> pd.Series:
    """NaN at nodes that are ever disconnected: good pressure at other times is not a pass."""
    return nodes.stored(column).where(nodes.stored("disconnected_pct") == 0)


def _idle_pipes(links: Elements) -> pd.Series:
    speed, flow = links.stored("velocity_max_m_s"), links.stored("flow_max_l_s")
    return (speed < STILL_M_S) | (speed.isna() & (flow < DRY_L_S))


def _empty_conduits(links: Elements) -> pd.Series:
    return (links.stored("flow_max_l_s") < DRY_L_S) & ~(links.stored("filling_max") >= DAMP)


def _section(links: Elements) -> pd.Series:
    shape = links.stored("shape")
    is_real = links.stored("type").isin(["conduit", "channel"]) & (shape != "dummy")
    return shape.isin(OPEN_SHAPES).map({True: "open", False: "closed"}).where(is_real, "")


def _carries_rain(links: Elements) -> pd.Series:
    return ~links.stored("role").isin(["foul", "rising_main"]) & is_wet(links.scenario)


def _sewer_velocity(links: Elements) -> pd.Series:
    """Use a rising main's full bore: SWMM treats one with a free outlet as part-full."""
    flow = links.stored("flow_max_l_s") / 1000 / links.stored("barrels")
    rising = (links.stored("role") == "rising_main") & (links.stored("slope_pct") < 0)
    full = velocity(flow, links.stored("diameter_mm") / 1000).where(rising)
    return full.fillna(links.stored("velocity_max_m_s"))


def _known_surcharge(links: Elements) -> pd.Series:
    """Only dynamic wave routing includes backwater, so only it can show no surcharge."""
    above = links.stored("surcharge_m")
    return above.where((above > 0) | bool(links.scenario.facts.get("dynamic_wave")))


_DERIVED: dict[tuple[str, str], dict[str, Callable[[Elements], pd.Series]]] = {
    ("water", "nodes"): {
        "pressure_min_m": lambda nodes: _never_disconnected(nodes, "pressure_min_m"),
        "head_min_m": lambda nodes: _never_disconnected(nodes, "head_min_m"),
        "pressure_connected_min_m": lambda nodes: nodes.stored("pressure_min_m"),
        "service_height_m": lambda nodes: nodes.stored("building_height_m").fillna(0),
    },
    ("water", "links"): {"idle": _idle_pipes},
    ("sewer", "links"): {
        "idle": _empty_conduits,
        "section": _section,
        "carries_rain": _carries_rain,
        "velocity_max_m_s": _sewer_velocity,
        "surcharge_m": _known_surcharge,
    },
}
