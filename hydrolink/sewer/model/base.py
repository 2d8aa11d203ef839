"""A sewer study's model before any scenario: read by the engine, with the study's attributes."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass, field

import pandas as pd

from hydrolink.core.errors import InputError, Place, listing
from hydrolink.core.model import Model
from hydrolink.core.results import Network
from hydrolink.core.tasks import Runner, Task, run_one
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inflows import dry_weather_flows
from hydrolink.engines.swmm.inventory import Inventory, Records, take_inventory
from hydrolink.gis.geometry import mapped_network
from hydrolink.sewer.model.paths import as_flowing, drained
from hydrolink.sewer.model.roles import add_roles, pumps_of_mains
from hydrolink.sewer.schema.network import SewerAttributes, SewerNetwork

NODE_COLUMNS = ("type", "invert_m", "ground_m")
LINK_COLUMNS = (
    *("type", "from_node", "to_node", "length_m", "invert_from_m", "invert_to_m", "slope_pct"),
    *("shape", "diameter_mm", "height_m", "width_m", "side_slope", "barrels", "strickler"),
)
_FOR_AUDIT = ("rim_m", "raised_m", "backflow_m3")


@dataclass(frozen=True)
class Designed:
    """The design values of the works in a network and of rotating pumps, for the audit.

    ``values`` are by table, element and column. ``original`` has, in the same form, the earlier
    values that adding the works changed. ``areas`` are those of wet wells and tanks. ``rotating``
    gives the pumps of each well. ``mains`` are the rising mains that stations add to a user's
    model.
    """

    values: dict[tuple[str, str, str], float] = field(default_factory=dict)
    original: dict[tuple[str, str, str], float] = field(default_factory=dict)
    areas: dict[str, float] = field(default_factory=dict)
    rotating: dict[str, list[str]] = field(default_factory=dict)
    mains: list[str] = field(default_factory=list)

    def add_levels(self, pump: str, start: float, stop: float) -> None:
        """Record the levels at which a pump switches."""
        self.values["links", pump, "start_level_m"] = start
        self.values["links", pump, "stop_level_m"] = stop


@dataclass(frozen=True)
class BaseModel:
    """The model that every scenario starts from.

    Beyond the engine's columns, nodes have ``inflow_l_s`` (the model's mean dry-weather flow) and
    the study's attributes; links have theirs, ``strickler_typed``, and the columns of
    ``add_roles``. ``mains`` gives the pumps that feed each rising main. ``square`` are the
    described subcatchments that are given no width.
    """

    model: Model
    inventory: Inventory
    network: Network
    generated: bool
    mains: dict[str, list[str]]
    designed: Designed = field(default_factory=Designed)
    square: frozenset[str] = frozenset()


def open_base(
    file: InpFile, spec: SewerNetwork, runner: Runner, implied: Sequence[SewerAttributes] = ()
) -> BaseModel:
    """List a model's elements as SWMM reads them, and add the study's attributes.

    ``implied`` attributes are applied first, so that the study's own can replace them.
    """
    model = file.model()
    inventory = run_one(runner, Task(model.source, take_inventory, (model,)))
    if not inventory.nodes:
        hint = "hydrolink checks sewers. Add the network that takes the runoff."
        raise InputError("the model has no nodes", hint, Place(model.source))
    nodes, links = table_of(inventory.nodes, NODE_COLUMNS), table_of(inventory.links, LINK_COLUMNS)
    network = mapped_network(file, nodes, links, table_of(inventory.subcatchments, ()))
    network.nodes["inflow_l_s"] = nodes.index.map(dry_weather_flows(file)).astype(float)
    spec.complete(network, model)
    _add_attributes(network, spec, [*implied, *spec.attributes])
    add_roles(network, spec)
    links = network.links
    if spec.census:
        from hydrolink.gis.overlays import census_population

        heads = as_flowing(links).loc[links["role"].isin(["combined", "foul"]), "from_node"]
        serving = pd.Index(heads.unique())
        network.nodes["population"] = census_population(spec.census, network, serving)
    mains = pumps_of_mains(links)
    square = frozenset(each.id for each in spec.subcatchments if not each.width_m)
    rotating = _rotating_wells(spec)
    return BaseModel(model, inventory, network, spec.inp is None, mains, rotating, square)


def _rotating_wells(spec: SewerNetwork) -> Designed:
    designed = Designed()
    for well in (well for well in spec.storages if well.rotation):
        pumps = [pump for pump in spec.pumps if pump.from_node == well.id]
        if len(pumps) < 2:
            cause = f"fewer than two pumps draw from {well.id}, so they cannot rotate"
            raise well.error(cause, "List all its pumps, standby included.", "rotation")
        designed.rotating[well.id] = [pump.id for pump in pumps]
        for pump in pumps:
            designed.add_levels(pump.id, pump.start_level_m, pump.stop_level_m)
    return designed


def refuse_dead_ends(base: BaseModel, spec: SewerNetwork) -> None:
    """Refuse a node of a described network from which no outfall can be reached."""
    reached = drained(base.network)
    if stranded := [node for node in spec.nodes if node.id not in reached]:
        cause = f"no outfall lies downstream of {listing(node.id for node in stranded)}"
        raise stranded[0].error(cause, "Check that links go 'from' upstream 'to' downstream.")


def table_of(records: Records, columns: tuple[str, ...]) -> pd.DataFrame:
    """Records as a table indexed by ID. It starts with ``columns``, even if they are empty."""
    table = pd.DataFrame(records)
    rest = [column for column in table if column not in ("id", *columns, *_FOR_AUDIT)]
    return table.reindex(columns=["id", *columns, *rest]).astype({"id": str}).set_index("id")


def _add_attributes(network: Network, spec: SewerNetwork, chosen: list[SewerAttributes]) -> None:
    nodes, links = network.nodes, network.links
    for table, elements, keys in (
        (nodes, spec.nodes, SewerAttributes.NODE_KEYS),
        (links, spec.links, SewerAttributes.LINK_KEYS),
        (network.subcatchments, spec.subcatchments, ()),
    ):
        for key in keys:
            table[key] = pd.Series({e.id: getattr(e, key, None) for e in elements}, dtype=object)
        table.loc[[each.id for each in elements], "tag"] = [each.tag for each in elements]
    grounds = {end.id: end.ground_m for end in spec.outfalls}
    nodes["ground_m"] = nodes["ground_m"].fillna(pd.Series(grounds, dtype=float))
    by_material = [conduit.id for conduit in spec.conduits if not conduit.strickler]
    # The mains of designed stations are not among the study's conduits, and keep their roughness.
    links["strickler_typed"] = ~links.index.isin(by_material) & (spec.inp is None)
    spec.restore_attributes(network)
    for attributes in chosen:
        attributes.apply(network)

    for key in SewerAttributes.NODE_KEYS:
        nodes[key] = nodes[key].astype(float)
    links["starts_per_h"] = links["starts_per_h"].astype(float)
    shared = links["strickler_typed"].map({True: "", False: spec.material or ""})
    materials = links["material"].where(links["material"].notna(), shared)
    links["material"] = materials.where(links["type"] == "conduit", "").astype(str)
    links["lined"] = [own if isinstance(own, bool) else spec.lined for own in links["lined"]]
    if not spec.inp:  # A described well has all its pumps in the model.
        nodes["standby_pumps"] = nodes["standby_pumps"].fillna(0)
