"""What a model holds, as the engine itself reads it, in SI."""

from __future__ import annotations

import ctypes
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model
from hydrolink.engines.epanet import codes
from hydrolink.engines.epanet.codes import Count, Link, Node, Option, Time
from hydrolink.engines.epanet.toolkit import Project
from hydrolink.engines.epanet.units import REFERENCE_VISCOSITY, Units
from hydrolink.engines.inp import InpFile

Columns = dict[str, np.ndarray]


class Demand(NamedTuple):
    """One demand of a junction, with the model's multiplier applied; no pattern means constant."""

    flow_l_s: float
    pattern: str = ""


class PumpStart(NamedTuple):
    """A pump before any control acts, and its relative speed when it runs."""

    running: bool
    speed: float


@dataclass(frozen=True)
class Inventory:
    """A model's elements as columns, with ``id`` among them, and its options."""

    version: str
    nodes: Columns
    links: Columns
    demands: dict[str, list[Demand]]
    patterns: dict[str, list[float]]
    units: Units
    roughness_column: str
    demand_multiplier: float
    times: dict[str, int]
    pressure_driven: bool
    pump_starts: dict[str, PumpStart]

    def first_demands(self, minimum_l_s: float = -np.inf) -> np.ndarray:
        """The requested demand at each node at time zero, l/s. A minimum of 0 omits inflows."""
        period = self.times["pattern_start"] // self.times["pattern_step"]
        now = {name: values[period % len(values)] for name, values in self.patterns.items()}
        demands = (self.demands.get(node, ()) for node in self.nodes["id"])
        flows = ((max(q * now.get(name, 1), minimum_l_s) for q, name in each) for each in demands)
        return np.array(list(map(sum, flows)), float)


def take_inventory(model: Model, engine: str, solvable: bool = True) -> Inventory:
    """Open a model and list its content. This is a task."""
    with Project(model, engine, solvable) as project:
        nodes = node_columns(project)
        links = link_columns(project, nodes["id"])
        patterns = _patterns(project)
        return Inventory(
            version=project.version,
            nodes=nodes,
            links=links,
            demands=_demands(project, nodes, list(patterns)),
            patterns=patterns,
            units=project.units,
            roughness_column=_roughness_column(project),
            demand_multiplier=project.option(Option.DEMAND_MULTIPLIER),
            times={parameter.name.lower(): project.time(parameter) for parameter in Time},
            pressure_driven=pressure_driven(project),
            pump_starts=_pump_starts(project, links),
        )


def node_columns(project: Project) -> Columns:
    """The fixed data of every node."""
    length = project.units.length_m
    kinds = np.array(codes.NODE_TYPES, dtype=object)[project.types("node")]
    columns = {
        "id": np.array(project.ids("node", len(kinds)), dtype=object),
        "type": kinds,
        "elevation_m": project.values("node", Node.ELEVATION) * length,
    }
    tanks = np.flatnonzero(kinds == "tank")
    for name, code in (("level_low_m", Node.MIN_LEVEL), ("level_high_m", Node.MAX_LEVEL)):
        columns[name] = np.full(len(kinds), np.nan)
        columns[name][tanks] = project.reader("node", code, tanks)() * length
    return columns


def link_columns(project: Project, node_ids: np.ndarray) -> Columns:
    """The fixed data of every link."""
    units, numbers = project.units, project.types("link")
    kinds = np.array(codes.LINK_TYPES, dtype=object)[numbers]
    roughness = _roughness_column(project)

    def of(chosen: np.ndarray, code: Link, factor: float = 1.0) -> np.ndarray:
        return np.where(chosen, project.values("link", code) * factor, np.nan)

    valves = {**codes.VALVE_TYPES, codes.CHECK_VALVE_PIPE: "check"}
    return {
        "id": np.array(project.ids("link", len(kinds)), dtype=object),
        "type": kinds,
        "valve": np.array([valves.get(number, "") for number in numbers.tolist()], dtype=object),
        "from_node": node_ids[project.ends[0]],
        "to_node": node_ids[project.ends[1]],
        "length_m": of(kinds == "pipe", Link.LENGTH, units.length_m),
        "diameter_mm": of(kinds != "pump", Link.DIAMETER, units.diameter_mm),
        roughness: of(kinds == "pipe", Link.ROUGHNESS, units.roughness(roughness)),
        "loss_coefficient": of(kinds != "pump", Link.MINOR_LOSS),
    }


def viscosity(project: Project) -> float:
    """The model's kinematic viscosity, m²/s."""
    return project.option(Option.VISCOSITY) * REFERENCE_VISCOSITY


def pressure_driven(project: Project) -> bool:
    """Whether demands fall when the pressure is low."""
    return bool(project.get_several("getdemandmodel", "iddd")[0] == 1)


def system_demand(project: Project, time_s: int) -> float:
    """The sum of the positive demands at a time, in the file's units, as a rule sees it."""
    patterns = _patterns(project)
    period = (time_s + project.time(Time.PATTERN_START)) // project.time(Time.PATTERN_STEP)
    now = {name: values[period % len(values)] for name, values in patterns.items()}
    demands = _demands(project, node_columns(project), list(patterns)).values()
    flows = (flow * now.get(name, 1) for each in demands for flow, name in each)
    return sum(flow for flow in flows if flow > 0) / project.units.flow_l_s


class DemandLaw(NamedTuple):
    """How a pressure-driven demand falls, from all of it at ``required_m`` to none."""

    minimum_m: float
    required_m: float
    exponent: float

    def share(self, pressure_m: np.ndarray) -> np.ndarray:
        """How much of its demand a junction gets."""
        span = self.required_m - self.minimum_m
        return np.clip((pressure_m - self.minimum_m) / span, 0, 1) ** self.exponent


def demand_law(project: Project) -> DemandLaw:
    """The model's law of pressure-driven demand."""
    _, minimum, required, exponent = project.get_several("getdemandmodel", "iddd")
    metres = project.units.pressure_m
    return DemandLaw(minimum * metres, required * metres, exponent)


def _roughness_column(project: Project) -> str:
    return codes.ROUGHNESS_COLUMNS[round(project.option(Option.HEAD_LOSS_FORMULA))]


def _pump_starts(project: Project, links: Columns) -> dict[str, PumpStart]:
    starts = {}
    for pump in np.flatnonzero(links["type"] == "pump").tolist():
        speed = project.value("link", Link.INITIAL_SETTING, pump)
        running = bool(speed and project.value("link", Link.INITIAL_STATUS, pump))
        starts[links["id"][pump]] = PumpStart(running, speed or 1.0)
    return starts


def _patterns(project: Project) -> dict[str, list[float]]:
    names = project.ids("pattern", project.count(Count.PATTERNS))
    return {
        name: [
            project.get("getpatternvalue", ctypes.c_double, index, period + 1)
            for period in range(project.get("getpatternlen", ctypes.c_int, index))
        ]
        for index, name in enumerate(names, 1)
    }


def _demands(project: Project, nodes: Columns, patterns: list[str]) -> dict[str, list[Demand]]:
    """The demands that are not zero. EPANET 2.3 does not say which take the default pattern."""
    options = (row.tokens for row in InpFile.of(project.model).rows("OPTIONS") if row.tokens[1:])
    default = ["1", *(words[1] for words in options if words[0].upper().startswith("PATT"))][-1]
    names = [default if default in patterns else "", *patterns]
    scale = project.units.flow_l_s * project.option(Option.DEMAND_MULTIPLIER)
    demands: dict[str, list[Demand]] = {}
    junctions = np.flatnonzero(nodes["type"] == "junction") + 1
    (counts,) = project.get_each("getnumdemands", ctypes.c_int, junctions.tolist())
    owners = np.repeat(junctions, counts)
    each = owners.tolist(), [n + 1 for count in counts.tolist() for n in range(count)]
    (flows,) = project.get_each("getbasedemand", ctypes.c_double, *each).tolist()
    (numbers,) = project.get_each("getdemandpattern", ctypes.c_int, *each).tolist()
    for node, flow, pattern in zip(nodes["id"][owners - 1], flows, numbers, strict=True):
        if flow:
            demands.setdefault(node, []).append(Demand(flow * scale, names[pattern]))
    return demands
