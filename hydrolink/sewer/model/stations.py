"""Putting the lift stations and detention tanks that a study designs into its network."""

from __future__ import annotations

from collections.abc import Callable
from dataclasses import dataclass, field, replace
from typing import TYPE_CHECKING, Any, TypeVar

from hydrolink.core.results import Network, StudyResult
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm import writer
from hydrolink.engines.swmm.detention import add_tank
from hydrolink.engines.swmm.inventory import Inventory
from hydrolink.engines.swmm.station import Station, add_station
from hydrolink.gis.geometry import write_map
from hydrolink.rules.selection import Selection
from hydrolink.sewer.model.base import BaseModel, Designed, open_base
from hydrolink.sewer.model.placing import check_site, place, prepare_for_pumps
from hydrolink.sewer.schema.network import SewerAttributes, SewerNetwork
from hydrolink.sewer.schema.study import PLACED_KINDS, SewerScenarios
from hydrolink.study.elements import Link
from hydrolink.works.framework.sheet import Context, Sheet, Unavailable
from hydrolink.works.framework.work import design

if TYPE_CHECKING:
    from hydrolink.works.invariance.design import Invariance
    from hydrolink.works.lift_station.design import LiftStation
    from hydrolink.works.shared.placed import Placed

T = TypeVar("T")


def placed_stations(study: SewerScenarios) -> list[Placed]:
    """The stations and tanks that are part of the network."""
    works: list[Placed] = [w for w in study.works if w.kind in PLACED_KINDS]  # type: ignore[misc]
    placed = [work for work in works if work.at]
    spec = study.network
    manholes = {manhole.id for manhole in spec.manholes}
    for work in placed:
        if [other.at for other in placed].count(work.at) > 1:
            raise work.error(f"two works are at {work.at}", "Give each a node of its own.", "at")
        if not spec.inp and work.at not in manholes:
            cause = f"{work.at} is not a manhole that is free to become the well or tank"
            raise work.error(cause, "List one under 'manholes', where the inlet ends.", "at")
        if not spec.inp and work.replaces:
            hint = "Remove these links from the network instead."
            raise work.error("'replaces' is for the links of a SWMM file", hint, "replaces")
        # Its levels would depend on an inlet that does not exist yet when it is designed.
        feeders = (w for w in placed if w.to == work.at and (spec.inp or w.kind != work.kind))
        if (feeder := next(feeders, None)) and getattr(work, "stop_level_m", 0) is None:
            cause = f"{feeder.id} delivers to the well of {work.id}"
            raise work.error(cause, "Give stop_level_m.", "at")
    return placed


def stand_ins(stations: list[Placed]) -> list[Link]:
    """A link for each work, to check the network's topology with."""
    links = []
    for work in stations:
        ends = {"from": work.at, "to": work.to}
        links.append(Link.model_validate({"id": f"{work.id}.pump1", **ends}))
        links[-1]._origin = work._origin
    return links


def add_stations(
    file: InpFile, study: SewerScenarios, base: BaseModel, context: Context
) -> BaseModel:
    """Design each work on the study's results so far, and turn its node into it."""
    result, placed = context.result, placed_stations(study)
    draft = StudyResult(result.name, result.kind, result.pack, result.title)
    draft.network, draft.tables = result.network, dict(result.tables)
    draft.calculations += result.calculations
    site = _Site(file, base.network, study.network, Context(draft, context.runner), base.designed)
    steps: dict[str, Callable[[Any], None]] = {
        "lift_station": site.add_station,
        "invariance": site.add_tank,
    }
    for work in study.works:
        if work.kind == "rain_curve" and any(each.kind == "invariance" for each in placed):
            design(work, site.context)  # A tank may take its rain from it.
        for each in (each for each in placed if each is work):
            check_site(each, base.network)
            steps[each.kind](each)
    result.warnings += site.notes
    built = open_base(file, study.network, context.runner, site.implied)
    built.network.links.loc[site.designed.mains, ["strickler_typed", "material"]] = True, ""
    if study.network.inp:
        site.designed.original.update(_former_values(base.inventory, built.inventory))
    return replace(built, designed=site.designed)


def _former_values(before: Inventory, after: Inventory) -> dict[tuple[str, str, str], float]:
    """The earlier values of the numbers that adding the works changed, for the audit."""
    former = {}
    for table in ("nodes", "links"):
        now = {record["id"]: record for record in getattr(after, table)}
        for old in (old for old in getattr(before, table) if old["id"] in now):
            for key, value in old.items():
                if isinstance(value, int | float) and value != now[old["id"]].get(key):
                    former[table, old["id"], key] = value
    return former


@dataclass
class _Site:
    """A model to which works are being added. ``network`` is the network without them."""

    file: InpFile
    network: Network
    spec: SewerNetwork
    context: Context
    designed: Designed
    implied: list[SewerAttributes] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)

    def add_station(self, work: LiftStation) -> None:
        """Turn a node into a wet well, with its pumps and mains."""
        station, well, end = self._design(work, work.lay_out), str(work.at), str(work.to)
        if station.main and station.main.delivery < (low := self.network.nodes.at[end, "invert_m"]):
            cause = f"the delivery level is below the floor of {end}, at {low:g} m"
            raise work.error(cause, "Raise it.", "delivery_level_m")
        if self.spec.inp:
            self._add_to_file(work, station)
        else:
            self._add_to_described(work, station)
        if station.rotation:
            self.designed.rotating[well] = station.pumps
        for pump, levels in zip(station.pumps, station.switches, strict=True):
            if station.rotation or self.spec.inp:
                self.designed.add_levels(pump, *levels)
        pumps = Selection(ids=station.pumps)
        self.implied.append(SewerAttributes(links=pumps, starts_per_h=work.starts_per_h))
        if station.main:
            mains = Selection(ids=station.mains)
            self.implied.append(SewerAttributes(links=mains, role="rising_main"))

    def add_tank(self, work: Invariance) -> None:
        """Turn a node into a tank with the same floor, which floods when it is full."""
        (tank, _), node = self._design(work, work.lay_out), str(work.at)
        floor, ground = self.network.nodes.loc[node, ["invert_m", "ground_m"]]
        if tank.depth > ground - floor + 1e-4:
            cause = f"the tank is deeper than {node}, which has {ground - floor:g} m"
            raise work.error(cause, "Give it a smaller depth_m.", "depth_m")
        if (tank.orifice_diameter or tank.regulated_l_s) and (
            self.network.nodes.at[work.to, "invert_m"] > floor
        ):
            cause = f"{work.to} is above the floor of the tank, so it would not empty"
            raise work.error(cause, f"Choose a node at or below {floor:g} m.", "to")
        parts, outlet, soil = writer.new_file(""), f"{work.id}.outlet", f"{work.id}.soil"
        add_tank(parts, tank, floor, (outlet, node, str(work.to)), soil)
        self._place(work, parts, floor, tank.area)
        self._map({soil: node} if tank.infiltration_l_s else {})
        self.designed.values["links", outlet, "invert_from_m"] = floor
        if tank.orifice_diameter:
            self.designed.values["links", outlet, "height_m"] = tank.orifice_diameter

    def _add_to_described(self, work: LiftStation, station: Station) -> None:
        nodes = {node.id: node for node in self.spec.nodes}
        well, end = nodes[str(work.at)], nodes[str(work.to)]
        if work.main is None and end in self.spec.outfalls:
            hint = "Give the station its 'main', or deliver to a manhole."
            raise work.error(f"{work.to} is an outfall, which takes one link only", hint, "to")
        for row in (row for row in self.file.rows("JUNCTIONS") if row.tokens[0] == well.id):
            self.file.replace(row, [])
        add_station(self.file, station, well.id, [end.id] * len(station.pumps))
        if station.main:
            added = {**dict.fromkeys(station.headers, well), station.chamber: end}
            copies = [node.model_copy(update={"id": id_}) for id_, node in added.items()]
            write_map(self.file, copies, [])

    def _add_to_file(self, work: LiftStation, station: Station) -> None:
        parts, well, end = writer.new_file(""), str(work.at), str(work.to)
        add_station(parts, station, well, [end] * len(station.pumps))
        self._place(work, parts, station.floor, station.area)
        self.notes += prepare_for_pumps(self.file, work)
        values, flow = self.designed.values, station.pump
        for pump in station.pumps:
            maximum = flow if isinstance(flow, float) else max(q for q, _ in flow.points())
            values["links", pump, "capacity_l_s"] = 1000 * maximum
        if main := station.main:
            self._map({**dict.fromkeys(station.headers, well), station.chamber: end})
            values["links", station.chamber, "invert_from_m"] = main.delivery
            for name in dict.fromkeys(station.mains):
                self.designed.mains.append(name)
                values["links", name, "length_m"] = main.length
                values["links", name, "height_m"] = main.diameter

    def _place(self, work: Placed, parts: InpFile, floor: float, area: float) -> None:
        self.notes += place(self.file, parts, work, self.network, floor, area)
        self.designed.values["nodes", str(work.at), "invert_m"] = floor
        self.designed.areas[str(work.at)] = area

    def _map(self, beside: dict[str, str]) -> None:
        """Put each new node where a node of the model is."""
        mapped = self.network.nodes[["x", "y"]].dropna()
        rows = ([new, *mapped.loc[old]] for new, old in beside.items() if old in mapped.index)
        self.file.append("COORDINATES", rows)

    def _design(self, work: Placed, lay_out: Callable[[Sheet], T]) -> T:
        try:
            return lay_out(Sheet(work, self.context, None))
        except Unavailable:
            cause = (
                f"{work.id} is part of the network, so it cannot depend on the network's results"
            )
            raise work.error(
                cause, "Refer to a zone's flow, or enter a number.", "inflow_l_s"
            ) from None
        except (ValueError, ArithmeticError) as error:
            cause = f"{work.id} cannot be calculated: {error}"
            raise work.error(cause, "Check its values and their units.") from error
