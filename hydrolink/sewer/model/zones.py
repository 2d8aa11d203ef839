"""A study's catchments and industry: where their dry-weather flow enters, and how much."""

from __future__ import annotations

from dataclasses import dataclass

import numpy as np
import pandas as pd

from hydrolink.core.calculation import Calculation
from hydrolink.core.errors import suggest
from hydrolink.core.numerics.patterns import stretched
from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.rules.pack import Pack
from hydrolink.sewer.model.foul_flows import catchment_flows
from hydrolink.sewer.model.industry import industrial_flows
from hydrolink.sewer.model.paths import as_flowing
from hydrolink.sewer.schema import loads as schema
from hydrolink.sewer.schema.loads import Catchment, Industry, SewerLoads
from hydrolink.sewer.schema.scenario import STEADY_CASES
from hydrolink.study.population import OTHER_NODES, WHOLE_NETWORK
from hydrolink.study.zones import refuse_double_counts


@dataclass(frozen=True)
class Zone:
    """A source of dry-weather flow. Its arrays are in l/s, with a row for each of its nodes.

    ``hourly`` is the foul flow through a day. ``own_flows`` is true where it is the model's own,
    ``from_model`` where no infiltration is added either, and ``default_pattern`` where its shape
    is the pack's.
    """

    flows: Calculation
    nodes: pd.Index
    hourly: np.ndarray
    peak: np.ndarray
    infiltration: np.ndarray
    from_model: bool = False
    default_pattern: bool = False
    own_flows: bool = False

    def foul(self, case: str, pack: Pack) -> np.ndarray:
        """The foul flow in a case: one column if it is constant, else one for each hour."""
        if case in ("daily", "as_is"):
            return self.hourly
        if case in ("peak", "half_peak"):
            return self.peak[:, None] * (1 if case == "peak" else 0.5)
        times = dilution(case, pack)
        return np.asarray(self.hourly.mean(axis=1, keepdims=True) * times)


def dilution(case: str, pack: Pack) -> float:
    """The factor on the mean flow in a case that is not a peak: 1, except for ``dilution``."""
    return pack.rules["sewer.overflow_dilution"].limits.warn_below if case == "dilution" else 1


def place_zones(
    loads: SewerLoads | None, network: Network, pack: Pack, year: int | None
) -> dict[str, Zone]:
    """Every zone by name. Flow that the model has outside them all is a zone of its own."""
    loads = loads or SewerLoads()
    nodes = network.nodes[network.nodes["type"] != "outfall"]
    catchments = {name: loads.filled(each) for name, each in loads.catchments.items()}
    sizes = loads.given("population", "mean_flow_l_s", "measured", "nodes", "infiltration_l_s")
    if not catchments and (sizes or loads.spread):
        catchments[WHOLE_NETWORK] = loads
    zones, members = {}, {}
    for name, catchment in catchments.items():
        if catchment.nodes is None and len(catchments) > 1:
            raise catchment.error(f"the catchment {name} has no nodes", "Give it 'nodes'.")
        picked = catchment.nodes and catchment.nodes.pick(nodes, "node", catchment.place("nodes"))
        own = nodes.loc[picked] if picked else nodes
        zones[name] = _placed(name, catchment, own, network.links, pack, year)
        members[name] = catchment, own
    refuse_double_counts(members, "inflow_l_s", "catchments")

    rest = nodes[~nodes.index.isin([node for zone in zones.values() for node in zone.nodes])]
    # Inhabitants and typed flows may stand side by side, at different nodes.
    has_population = rest["population"] > 0
    typed = (rest["inflow_l_s"] > 0) & ~has_population
    for name, loaded, own in (
        (OTHER_NODES, has_population, rest[~typed]),
        (schema.TYPED_FLOWS, typed, rest[typed | ~has_population.any()]),
    ):
        if loaded.any():
            name = name if zones else WHOLE_NETWORK
            zones[name] = _placed(name, loads.filled(Catchment()), own, network.links, pack, year)
    if loads.industry:
        zones[schema.INDUSTRY] = _industry(loads.industry, nodes.index, pack)
    return zones


def zone_table(zones: dict[str, Zone], pack: Pack) -> pd.DataFrame:
    """The flows of each zone, and their total. Those of the cases include infiltration."""
    rows = {
        name: {
            "population": 0 if name == schema.INDUSTRY else zone.flows["P"],
            "foul_mean_l_s": zone.flows["Q_n"],
            "infiltration_l_s": (leaks := zone.infiltration.sum()),
            **{f"{case}_l_s": zone.foul(case, pack).sum() + leaks for case in STEADY_CASES},
        }
        for name, zone in zones.items()
    }
    table = pd.DataFrame.from_dict(rows, orient="index", dtype=float).rename_axis("zone")
    table.loc[schema.TOTAL] = table.sum()
    return table


def _placed(
    name: str,
    catchment: Catchment,
    own: pd.DataFrame,
    links: pd.DataFrame,
    pack: Pack,
    year: int | None,
) -> Zone:
    sewers = as_flowing(links[links["role"].isin(["combined", "foul"])])
    weights = {
        "population": own["population"].fillna(0),
        "existing": own["inflow_l_s"].clip(lower=0),
        "length": sewers.groupby("from_node")["length_m"].sum().reindex(own.index, fill_value=0),
    }
    sums = {key: float(weight.sum()) for key, weight in weights.items()}
    flows = catchment_flows(name, catchment, pack, year, sums)
    spread: str = catchment.spread or next((key for key in sums if sums[key] > 0), "length")
    if len(own) > 1 and sums[spread] <= 0:
        cause = f"the catchment {name} cannot be spread by {spread}: its nodes have none"
        raise catchment.error(cause, "Choose another 'spread', or other nodes.", "spread")
    share = (weights[spread] / sums[spread]).to_numpy() if len(own) > 1 else np.ones(1)
    leaks = (weights["length"] / sums["length"]).to_numpy() if sums["length"] else share
    if spread != "existing" and sums["existing"] > 0:
        note = Text("These flows replace {flow:.2f} l/s given at the nodes.", flow=sums["existing"])
        flows.notes.append(note)
    shape = np.array(
        catchment.pattern or stretched(pack.value("water.daily_pattern"), flows["C_p"])
    )
    typed = catchment.given("population", "mean_flow_l_s", "measured", "pattern")
    own_flows = not (typed or sums["population"]) and spread == "existing"
    return Zone(
        flows,
        own.index,
        np.outer(share * flows["Q_n"], shape / shape.mean()),
        share * flows["Q_p"],
        leaks * flows["Q_i"],
        from_model=own_flows and not flows["Q_i"],
        own_flows=own_flows,
        default_pattern=catchment.pattern is None,
    )


def _industry(industry: Industry, nodes: pd.Index, pack: Pack) -> Zone:
    for firm in (firm for firm in industry.firms if firm.node not in nodes):
        cause = f"{firm.id}: there is no manhole {firm.node!r}"
        raise firm.error(cause, suggest(firm.node, nodes), "node")
    calc, flows = industrial_flows(industry, pack)
    hourly, places = np.array(flows), pd.Index([firm.node for firm in industry.firms])
    return Zone(calc, places, hourly, hourly.max(axis=1), np.zeros(len(hourly)))
