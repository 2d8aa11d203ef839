"""Design figures by Colebrook-White, beside a Darcy-Weisbach simulation.

EPANET approximates the friction factor by Swamee-Jain. The guidelines ask for Colebrook, so each
pipe's loss is calculated again at its maximum simulated flow. Where a steady network is a tree,
its flows follow from continuity alone, and so the design heads follow too.
"""

from __future__ import annotations

import math
from collections import defaultdict

import pandas as pd

from hydrolink.core.calculation import Calculation
from hydrolink.core.results import ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import GRAVITY
from hydrolink.formulas import friction

MAX_TABULATED_PIPES = 60

_STILL_M_S = 0.005
_COLUMNS = {
    "id": Text("Pipe"),
    "length_m": Text("Length"),
    "diameter_mm": Text("Diameter"),
    "roughness_mm": Text("Roughness"),
    "flow_max_l_s": Text("Flow"),
    "velocity_max_m_s": Text("Velocity"),
    "loss_colebrook_m": Text("Friction loss, Colebrook"),
    "loss_friction_m": Text("Friction loss, EPANET"),
    "loss_local_m": Text("Local losses"),
}
_VALVE_COLUMNS = {
    "id": Text("Valve"),
    "flow_max_l_s": Text("Flow"),
    "loss_design_m": Text("Head to dissipate, Colebrook"),
    "loss_max_m": Text("Head to dissipate, EPANET"),
}


def add_design_figures(scenario: ScenarioResult) -> Calculation | None:
    """Add the Colebrook columns to a scenario's tables; a small network also gets a calculation."""
    nodes, links = scenario.nodes, scenario.links
    if links.empty:
        return None
    is_pipe = links["type"] == "pipe"
    flowing = is_pipe & (links["flow_max_l_s"] > 0)
    local = friction.local_loss(links["loss_coefficient"], links["velocity_max_m_s"])
    simulated = (links["loss_max_m"] - local).clip(lower=0).where(flowing)
    viscosity = scenario.facts["viscosity_m2_s"]
    if "roughness_mm" not in links:
        _add_friction(links, simulated, viscosity)
        return None
    links["loss_local_m"], links["loss_friction_m"] = local.where(is_pipe), simulated
    sizes = links["diameter_mm"] / 1000, links["length_m"], links["roughness_mm"] / 1000
    links["loss_colebrook_m"] = friction.friction_loss(
        links["flow_max_l_s"] / 1000, *sizes, viscosity
    )
    links["loss_design_m"] = links["loss_colebrook_m"] + links["loss_local_m"]
    _add_friction(links, links["loss_colebrook_m"].where(flowing), viscosity)
    if scenario.facts["duration_s"] == 0:
        heads = nodes["head_design_m"] = pd.Series(_design_heads(nodes, links), dtype=float)
        across = links["from_node"].map(heads) - links["to_node"].map(heads)
        links["loss_design_m"] = links["loss_design_m"].where(links["type"] != "valve", across)
    return _tabulated(scenario, flowing) if 0 < flowing.sum() <= MAX_TABULATED_PIPES else None


def _add_friction(links: pd.DataFrame, loss_m: pd.Series, viscosity: float) -> None:
    """Re, J, and the λ with which Darcy-Weisbach gives a loss, whatever law it came from."""
    speed, diameter = links["velocity_max_m_s"].where(loss_m.notna()), links["diameter_mm"] / 1000
    gradient = loss_m / links["length_m"]
    links["reynolds"] = friction.reynolds(speed, diameter, viscosity)
    # In nearly still water the loss is rounding, and λ would mean nothing.
    moving = speed.where(speed > _STILL_M_S)
    links["friction_factor"] = 2 * GRAVITY * diameter * gradient / moving**2
    links["gradient_m_km"] = 1000 * gradient


def _design_heads(nodes: pd.DataFrame, links: pd.DataFrame) -> dict[str, float]:
    """The heads in each tree of pipes that is fed from one tank or reservoir."""
    pipes = links[links["type"] == "pipe"]
    neighbours: dict[str, list[tuple[str, str, float]]] = defaultdict(list)
    columns = (pipes[key].tolist() for key in ("from_node", "to_node", "flow_l_s", "loss_design_m"))
    for name, start, end, flow, loss in zip(pipes.index, *columns, strict=True):
        if flow != 0 or pipes.at[name, "loss_max_m"] < 1e-6:  # Otherwise it is closed.
            neighbours[start].append((name, end, -math.copysign(loss, flow)))
            neighbours[end].append((name, start, math.copysign(loss, flow)))
    levels = nodes["head_max_m"][nodes["type"] != "junction"].to_dict()
    heads = dict(levels)
    for root, level in levels.items():
        for pipe, first, rise in neighbours[root]:
            heads |= _tree(neighbours, levels, pipe, first, level + rise)
    return heads


def _tree(
    neighbours: dict[str, list[tuple[str, str, float]]],
    levels: dict[str, float],
    pipe: str,
    node: str,
    head: float,
) -> dict[str, float]:
    """The heads beyond one pipe, or none if a loop or a second known level lies that way."""
    heads: dict[str, float] = {}
    waiting = [(pipe, node, head)]
    while waiting:
        pipe, node, head = waiting.pop()
        if node in heads or node in levels:
            return {}
        heads[node] = head
        waiting += [(p, other, head + rise) for p, other, rise in neighbours[node] if p != pipe]
    return heads


def _tabulated(scenario: ScenarioResult, flowing: pd.Series) -> Calculation:
    links = scenario.links
    calc = Calculation(
        Text("Head losses"),
        "network",
        scenario=scenario.name,
        inconclusive_reason=scenario.inconclusive_reason,
    )
    rows = links[flowing].reset_index()[list(_COLUMNS)].itertuples(index=False)
    calc.tabulate("pipes", Text("Pipes at their maximum flow"), _COLUMNS, rows)
    valves = links[(links["type"] == "valve") & (links["flow_max_l_s"] > 0)]
    if len(valves := valves.dropna(subset="loss_design_m")):
        rows = valves.reset_index()[list(_VALVE_COLUMNS)].itertuples(index=False)
        calc.tabulate("valves", Text("Regulating valves"), _VALVE_COLUMNS, rows)
    calc.notes.append(
        Text("Colebrook-White gives the design value; EPANET, by Swamee-Jain, is its cross-check.")
    )
    return calc
