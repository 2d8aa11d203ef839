"""A water study's model before any scenario: opened by the engine, with the study's attributes."""

from __future__ import annotations

from dataclasses import dataclass, replace

import pandas as pd

from hydrolink.core.errors import InputError, Place, listing
from hydrolink.core.model import Model
from hydrolink.core.numerics.graph import components, joined_to
from hydrolink.core.results import Network
from hydrolink.core.tasks import Runner, Task, run_one
from hydrolink.engines.epanet.choice import open_model
from hydrolink.engines.epanet.inventory import Columns, Inventory, take_inventory
from hydrolink.engines.epanet.proofreading.model import Proof, proofread
from hydrolink.engines.epanet.run_length import with_rule_step
from hydrolink.engines.inp import InpFile
from hydrolink.gis.geometry import mapped_network
from hydrolink.water.model.consumption import Consumption
from hydrolink.water.model.generation import generate
from hydrolink.water.schema.network import WaterNetwork


@dataclass(frozen=True)
class BaseModel:
    """The model that every scenario starts from.

    Besides the engine's columns, nodes have ``demand_l_s`` (the mean), ``population`` and
    ``building_height_m``; links have ``role``, ``material`` and ``roughness_typed``.

    ``junction_supplies`` and ``valve_supplies`` list the zones whose flow each element takes.
    ``valve_flows`` are the flows that the study gives for other flow valves. ``unsized_pipes`` have
    a temporary diameter until they are sized. ``use_l_s`` is each node's mean consumption, without
    its inflows. ``proof`` has the notes from proofreading a user's file. ``original`` is the model
    before the study's structural changes, if it has any.
    """

    model: Model
    engine: str
    inventory: Inventory
    network: Network
    junction_supplies: dict[str, list[str]]
    valve_supplies: dict[str, list[str]]
    valve_flows: dict[str, float]
    unsized_pipes: frozenset[str]
    use_l_s: pd.Series
    proof: Proof
    original: BaseModel | None = None


def open_base(spec: WaterNetwork, title: str, engine: str, runner: Runner) -> BaseModel:
    """Read or generate the model, and list its elements as the engine reads them."""
    file = spec.read_model(spec.inp) if spec.inp else generate(spec, title)
    proof = proofread(file) if spec.inp else Proof([], [])
    return open_file(file, proof, spec, engine, runner)


def open_file(
    file: InpFile, proof: Proof, spec: WaterNetwork, engine: str, runner: Runner
) -> BaseModel:
    """The base model of a file that has been proofread."""
    model = file.model()
    engine, inventory = open_model(model, engine, runner, generated=not spec.inp)
    network = mapped_network(file, table_of(inventory.nodes), table_of(inventory.links))
    _refuse_islands(network, Place(model.source) if spec.inp else spec.place())
    spec.complete(network, model)
    use_l_s = _add_demands(network, inventory)
    _add_attributes(network, spec)
    if spec.census or spec.buildings:
        _add_overlays(network, spec, use_l_s)
    if spec.building_height_m is not None:
        network.nodes.fillna({"building_height_m": spec.building_height_m}, inplace=True)
    return BaseModel(
        with_rule_step(model, inventory),
        engine,
        inventory,
        network,
        {each.id: each.supplies for each in spec.junctions if each.supplies},
        {each.id: each.supplies for each in spec.valves if each.supplies},
        {each.id: each.flow_l_s for each in spec.valves if each.flow_l_s},
        frozenset(each.id for each in spec.pipes if each.diameter_mm is None),
        use_l_s,
        proof,
    )


def with_values(base: BaseModel, model: Model, runner: Runner) -> BaseModel:
    """The base with another model, which has the same elements but other losses and demands."""
    inventory = run_one(runner, Task(model.source, take_inventory, (model, base.engine, False)))
    columns = (inventory.roughness_column, "loss_coefficient")
    links = base.network.links.assign(**{key: inventory.links[key] for key in columns})
    network = replace(base.network, nodes=base.network.nodes.copy(), links=links)
    use_l_s = _add_demands(network, inventory)
    return replace(base, model=model, inventory=inventory, network=network, use_l_s=use_l_s)


def table_of(columns: Columns) -> pd.DataFrame:
    """The engine's columns as a table indexed by ID."""
    return pd.DataFrame(columns).set_index("id") if columns else pd.DataFrame()


def _refuse_islands(network: Network, place: Place | None) -> None:
    nodes, links = network.nodes, network.links
    ends = (nodes.index.get_indexer(links[end]) for end in ("from_node", "to_node"))
    fed = joined_to((nodes["type"] != "junction").to_numpy(), components(len(nodes), *ends))
    if not fed.all():
        cause = f"these junctions are joined to no source: {listing(nodes.index[~fed])}"
        raise InputError(cause, "Connect them to the network, or remove them.", place)


def _add_demands(network: Network, inventory: Inventory) -> pd.Series:
    """Give the nodes their mean demand, and return the part of it that is consumption."""
    nodes, use = network.nodes, Consumption(inventory.patterns)
    means = [list(map(use.mean, inventory.demands.get(node, ()))) for node in nodes.index.tolist()]
    nodes["demand_l_s"] = [float(sum(each)) for each in means]
    return pd.Series([sum(q for q in each if q > 0) for each in means], nodes.index, float)


def _add_attributes(network: Network, spec: WaterNetwork) -> None:
    nodes, links = network.nodes, network.links
    for key in ("population", "building_height_m"):
        nodes[key] = pd.Series({j.id: getattr(j, key) for j in spec.junctions}, dtype=float)
    pipes = {pipe.id: pipe for pipe in spec.pipes}
    names = links.index.tolist()
    is_pipe = links["type"] == "pipe"
    links["role"] = [pipes[name].role if name in pipes else "distribution" for name in names]
    links["material"] = [(name in pipes and pipes[name].material) or "" for name in names]
    links["roughness_typed"] = links.index.isin(
        [p.id for p in spec.pipes if p.roughness_mm or p.hazen_williams_c]
    )
    links.loc[links["material"] == "", "material"] = spec.material or ""
    for table, elements in (
        (nodes, [*spec.junctions, *spec.reservoirs, *spec.tanks]),
        (links, [*spec.pipes, *spec.pumps, *spec.valves]),
    ):
        tags = {each.id: each.tag for each in elements}
        table["tag"] = list(map(tags.get, table.index.tolist(), table["tag"].tolist()))
    spec.restore_attributes(network)
    for attributes in spec.attributes:
        attributes.apply(network)
    links.loc[~is_pipe, ["role", "material"]] = ""


def _add_overlays(network: Network, spec: WaterNetwork, use_l_s: pd.Series) -> None:
    """Add the census and the buildings.

    The census replaces any population in the study, so that its total is kept. A building height in
    the study takes priority over the layer.
    """
    from hydrolink.gis.overlays import building_heights, census_population

    nodes, links = network.nodes, network.links
    streets = links.loc[links["role"] == "distribution", ["from_node", "to_node"]]
    on_street = nodes.index.isin({*streets["from_node"], *streets["to_node"]})
    serving = nodes.index[on_street & (nodes["type"] == "junction")]
    if spec.census:
        nodes["population"] = census_population(spec.census, network, serving)
    if spec.buildings:
        # Pressure is checked only where there are customers, so that is where heights must go.
        customers = (nodes.index[each > 0] for each in (nodes["population"], use_l_s))
        serving = next(filter(len, customers), serving)
        heights = building_heights(spec.buildings, network, serving)
        nodes["building_height_m"] = nodes["building_height_m"].fillna(heights)
