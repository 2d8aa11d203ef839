"""Simulating a sewer with one link out of service."""

from __future__ import annotations

from collections.abc import Mapping
from dataclasses import dataclass, replace
from pathlib import Path
from typing import NamedTuple

from hydrolink.analyses.blockage.models import PLUG, STATE_FILE, Loss, take_out
from hydrolink.core.model import Model
from hydrolink.core.units import DAY
from hydrolink.engines.swmm.evidence import Duty, PumpDuties
from hydrolink.engines.swmm.inventory import describe
from hydrolink.engines.swmm.project import Project, open_project, solver
from hydrolink.engines.swmm.simulation import LAST_PART, max_heads, routing_totals
from hydrolink.engines.swmm.times import refuse_endless_run

_SAVE = 1
"""SWMM's code for saving a hot-start file."""
_READINGS = 100
"""How many times the pumps are read in a run."""


@dataclass(frozen=True)
class Setup:
    """What the cases of a scenario share. The volumes through ``exits`` are always measured."""

    model: Model
    exits: tuple[str, ...]


class Outcome(NamedTuple):
    """The results of a run, by node or by link.

    ``forward_m3`` and ``backward_m3`` passed through the measured links, and ``held_m3`` was in
    them at the start. ``late_rise_m`` is what the last part of the run adds to ``head_max_m``.
    ``lost_m3`` is the continuity error, out of ``water_m3`` that entered or was there.
    """

    duration_s: float
    flood_m3: dict[str, float]
    head_max_m: dict[str, float]
    late_rise_m: dict[str, float]
    forward_m3: dict[str, float]
    backward_m3: dict[str, float]
    held_m3: dict[str, float]
    lost_m3: float
    water_m3: float
    duties: Mapping[str, list[Duty]] = {}


def final_state(model: Model) -> bytes:
    """A hot-start file of the end of a model's run. This is a task."""
    with open_project(model, start=True):
        while solver.swmm_step():
            pass
        solver.swmm_hotstart(_SAVE, STATE_FILE)
        return Path(STATE_FILE).read_bytes()


def simulate_loss(setup: Setup, loss: Loss) -> Outcome:
    """Run the model with one link out of service. This is a task."""
    return simulate_whole(replace(setup, model=take_out(setup.model, loss)), (loss.link,))


def simulate_whole(setup: Setup, links: tuple[str, ...]) -> Outcome:
    """Run the model as it is, and measure ``links`` too. This is a task."""
    with open_project(setup.model, start=True) as project:
        inventory, units = describe(project), project.units
        end_s = inventory.duration_s
        refuse_endless_run(project.file, end_s, inventory.routing_step_s)
        index = {name: position for position, name in enumerate(project.links)}
        measured = {name: index[name] for name in (*setup.exits, *links)}
        held = {name: solver.link_get_result(i, 2) * units.volume for name, i in measured.items()}
        volumes = {i: [0.0, 0.0] for i in measured.values()}
        pumps, time_s = PumpDuties(project, inventory), 0.0
        for part in range(1, _READINGS + 1):
            time_s = _advance(project, volumes, time_s, end_s * (part / _READINGS), end_s)
            pumps.read(time_s)
            if part == round((1 - LAST_PART) * _READINGS):
                earlier = max_heads(project, inventory)
        heads, totals = max_heads(project, inventory), routing_totals(project)
        heads.pop(PLUG, None)
        floods = {
            name: solver.node_get_stats(i).volFlooded * units.volume
            for i, name in enumerate(project.nodes)
            if name != PLUG
        }
        water = totals["inflow_m3"] + totals["initial_volume_m3"]
        lost = water * totals["routing_continuity_pct"] / 100
    forward, backward = (
        {name: volumes[i][way] * units.flow / 1000 for name, i in measured.items()}
        for way in (0, 1)
    )
    rises = {name: head - earlier[name] for name, head in heads.items()}
    return Outcome(end_s, floods, heads, rises, forward, backward, held, lost, water, pumps.duties)


def _advance(
    project: Project, volumes: dict[int, list[float]], time_s: float, until_s: float, end_s: float
) -> float:
    """Step, and add up what passes each way through some links."""
    value, code = project.value, solver.swmm_LINK_FLOW
    while time_s < until_s:
        before, time_s = time_s, solver.swmm_step() * DAY or end_s
        for link, passed in volumes.items():
            flow = value(code, link)
            passed[flow < 0] += abs(flow) * (time_s - before)
    return time_s
