"""A study's demand zones: where each one draws its water, and how much."""

from __future__ import annotations

from dataclasses import dataclass

import pandas as pd

from hydrolink.core.calculation import Calculation
from hydrolink.core.errors import InputError, listing, suggest
from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.rules.pack import Pack
from hydrolink.study.population import OTHER_NODES, WHOLE_NETWORK
from hydrolink.study.zones import refuse_double_counts
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.zone_flows import CASE_FLOWS, EQUIVALENT_POPULATION, zone_flows
from hydrolink.water.schema.demand import WaterDemand, Zone


@dataclass(frozen=True)
class PlacedZone:
    """A zone with its flows, and the share of them that each junction takes.

    ``own_patterns`` is true where the junctions' demands are only scaled, and keep their patterns.
    """

    spec: Zone
    flows: Calculation
    shares: pd.Series
    own_patterns: bool

    @property
    def estimated(self) -> bool:
        """Whether its population is estimated from its flow."""
        return self.flows.find("P").name == EQUIVALENT_POPULATION


def place_zones(
    demand: WaterDemand | None, base: BaseModel, pack: Pack, year: int | None
) -> dict[str, PlacedZone]:
    """Every zone by name.

    The junctions outside all of them form one more zone. Its size is their demand in the model or,
    if they have none, their population.
    """
    base = base.original or base  # A junction that comes with a new valve or pump has no users.
    nodes = base.network.nodes.assign(use_l_s=base.use_l_s)
    junctions = nodes[nodes["type"] == "junction"]
    specs = demand.named_zones() if demand else {}
    supplied = _supplied(specs, base, demand)
    zones, members = {}, {}
    for name, zone in specs.items():
        own = junctions.iloc[:0]
        if zone.nodes:
            own = junctions.loc[zone.nodes.pick(junctions, "junction", zone.place("nodes"))]
        elif name not in supplied and zone.share_pct > 0:
            if len(specs) > 1:
                hint = "Give it 'nodes', or name it in the 'supplies' of a junction or valve."
                raise zone.error(f"nothing supplies the zone {name}", hint)
            own = junctions
        zones[name] = _placed(name, zone, own, base.network, pack, year)
        members[name] = zone, own
    refuse_double_counts(members, "use_l_s", "zones")

    covered = [node for zone in zones.values() for node in zone.shares.index]
    rest = junctions[~junctions.index.isin(covered)]
    populated = rest[(rest["population"] > 0) & ~rest.index.isin(list(base.junction_supplies))]
    name = OTHER_NODES if zones else WHOLE_NETWORK
    shared = demand if demand and demand.zones else Zone()
    peaks = shared.given("day_peak", "hour_peak", "night_factor", "pattern")
    if len(drawing := rest[rest["use_l_s"] > 0]):
        zone = Zone(spread="existing", **{key: getattr(shared, key) for key in peaks})
        zones[name] = _placed(name, zone, drawing.assign(population=0), base.network, pack, year)
        if len(dry := populated.index.difference(drawing.index, sort=False)):
            note = Text("These junctions have inhabitants but no demand: {ids}.", ids=listing(dry))
            zones[name].flows.notes.append(note)
    elif len(populated):
        keys = peaks + shared.given("allowance_l_inh_day", "losses_pct", "share_pct")
        zone = Zone(**{key: getattr(shared, key) for key in keys})
        zones[name] = _placed(name, zone, populated, base.network, pack, year)
    return zones


def zone_table(zones: dict[str, PlacedZone]) -> pd.DataFrame:
    """The population and flows of each zone."""
    columns = {"population": "P", **{f"{case}_l_s": flow for case, flow in CASE_FLOWS.items()}}
    rows = [[zone.flows[symbol] for symbol in columns.values()] for zone in zones.values()]
    return pd.DataFrame(rows, pd.Index(list(zones), name="zone"), list(columns))


def _supplied(specs: dict[str, Zone], base: BaseModel, demand: WaterDemand | None) -> set[str]:
    supplied = set()
    for element, names in (*base.junction_supplies.items(), *base.valve_supplies.items()):
        for name in (name for name in names if name not in specs):
            cause = f"{element} supplies {name!r}, which is not a demand zone"
            raise InputError(cause, suggest(name, specs), demand.place() if demand else None)
        supplied.update(names)
    return supplied


def _placed(
    name: str, zone: Zone, own: pd.DataFrame, network: Network, pack: Pack, year: int | None
) -> PlacedZone:
    existing = own["use_l_s"]
    weights = {"population": own["population"].fillna(0), "existing": existing}
    flows = zone_flows(name, zone, pack, year, weights["population"].sum(), existing.sum())
    usable = next((key for key in weights if weights[key].sum() > 0), "length")
    spread: str = zone.spread or usable
    weight = _half_lengths(network.links, own.index) if spread == "length" else weights[spread]
    if len(own) == 1:
        weight = pd.Series(1.0, own.index)
    if len(own) and weight.sum() <= 0:
        cause = f"the zone {name} cannot be spread by {spread}: its junctions have none"
        raise zone.error(cause, "Choose another 'spread', or other nodes.", "spread")
    if spread != "existing" and existing.sum() > 0:
        note = Text("These flows replace {flow:.2f} l/s given at the nodes.", flow=existing.sum())
        flows.notes.append(note)
        if len(lost := own.index[(existing > 0) & (weight == 0)]):
            note = Text(
                "These junctions lose their demand, so their service pressure is not checked: "
                "{ids}.",
                ids=listing(lost),
            )
            flows.notes.append(note)
    keeps = spread == "existing" and zone.pattern is None and existing.sum() > 0
    return PlacedZone(zone, flows, weight / weight.sum(), keeps)


def _half_lengths(links: pd.DataFrame, junctions: pd.Index) -> pd.Series:
    """Half of each distribution pipe at each of its ends."""
    pipes = links[links["role"] == "distribution"]
    halves = [pipes.groupby(end)["length_m"].sum() / 2 for end in ("from_node", "to_node")]
    return halves[0].add(halves[1], fill_value=0).reindex(junctions, fill_value=0.0)
