"""A single main between a pump or a valve and a reservoir, as a network for the solver."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass, replace

import numpy as np

from hydrolink.engines.transient.devices import Device, Outflow
from hydrolink.engines.transient.grid import Grid
from hydrolink.engines.transient.network import Cells, Link, Mesh, Nodes
from hydrolink.engines.transient.solver import Settings, Transient, solve

STEPS = 60_000
"""The steps that a run may take to reach the end of its transient."""

_QUIET_PHASES = 6


@dataclass(frozen=True)
class Pump:
    """A pump at the start of the main that loses power at time zero: see ``network.Link``.

    Its curve is the parabola through ``shutoff_head`` that gives ``lift`` at ``duty_flow``.
    """

    at: float
    suction_head: float
    duty_flow: float
    lift: float
    shutoff_head: float
    run_down: float = 0.0
    shutoff_torque: float = 0.5

    def outside(self, node: int, beyond: int) -> tuple[float, Link | Device]:
        """The head at a further node, and what joins that to the main."""
        link = Link(beyond, node, self.duty_flow, shutoff_torque=self.shutoff_torque)
        curve = (0, self.shutoff_head), (self.duty_flow, self.lift)
        return self.suction_head, link._replace(curve=curve, run_down=self.run_down)


@dataclass(frozen=True)
class Valve:
    """A valve at the end of the main. Its law gives fractions of its initial Kv at rising times.

    It loses ``loss`` at ``duty_flow``. With a loss of None the law sets the flow itself.
    """

    at: float
    outlet_head: float
    duty_flow: float
    loss: float | None
    times: Sequence[float]
    shares: Sequence[float]

    def outside(self, node: int, beyond: int) -> tuple[float, Link | Device]:
        """The head at a further node, and what joins that to the main."""
        law = list(zip(self.times, self.shares, strict=True))
        if self.loss is None:
            return self.outlet_head, Outflow(node, self.duty_flow, law)
        resistance = self.loss / self.duty_flow**2
        link = Link(node, beyond, self.duty_flow, resistance, valve=resistance, law=law)
        return self.outlet_head, link


@dataclass(frozen=True)
class Case:
    """A main in steady flow, from ``head`` at its start. The other keys are those of ``Settings``.

    ``event`` is at one end, and the other is a reservoir. ``watched`` are distances.
    """

    grid: Grid
    flow: float
    head: float
    event: Pump | Valve
    devices: Sequence[Device] = ()
    vapour: float = -math.inf
    duration: float | None = None
    watched: Sequence[float] = ()
    until_cavity: bool = False
    max_steps: int = STEPS
    damped: bool = True


def simulate(case: Case) -> Transient:
    """Run a transient, and give its extremes at each point of the grid. This is a task."""
    grid, last = case.grid, len(case.grid.loss)
    stands = grid.nearest(np.array([each.at for each in case.devices]))
    joints = np.union1d(stands, [0, last]).astype(np.int64)
    count = len(joints)
    moved, held = (0, count - 1) if isinstance(case.event, Pump) else (count - 1, 0)
    outer_head, event = case.event.outside(moved, count)
    head = np.append((case.head - np.cumsum([0, *grid.loss]))[joints], outer_head)
    fixed = np.isin(np.arange(count + 1), [held, count])
    level, rest = np.append(grid.level[joints], outer_head), np.full(count + 1, head[held])
    nodes = Nodes(head, level, fixed, np.zeros(count + 1), rest)
    points = np.sort(np.concatenate([np.arange(last + 1), joints[1:-1]]))
    cell, pipes = np.minimum(points, last - 1), np.arange(count - 1)
    cells = Cells(
        pipes,
        pipes + 1,
        np.diff(joints),
        np.zeros(count - 1),
        np.full(count - 1, case.flow),
        grid.impedance[cell],
        grid.loss[cell] / case.flow**2,
        (grid.diameter / np.diff(grid.distance) / 2)[cell],
        grid.level[points],
    )
    numbers = np.searchsorted(joints, stands).tolist()
    devices = [replace(each, at=node) for each, node in zip(case.devices, numbers, strict=True)]
    links, outflows = ([event], []) if isinstance(event, Link) else ([], [event])
    mesh = Mesh(grid.time_step, nodes, cells, links, devices + outflows, np.zeros(count + 1))
    patience = _QUIET_PHASES * 2 * last * grid.time_step
    ending = case.vapour, case.duration, (), case.until_cavity, case.damped
    own = np.searchsorted(points, np.arange(last + 1))
    watched = own[grid.nearest(np.array(case.watched))].tolist()
    found = solve(mesh, Settings(patience, case.max_steps, *ending), watched)
    return replace(
        found,
        head_max=found.head_max[own],
        time_max=found.time_max[own],
        head_min=found.head_min[own],
        time_min=found.time_min[own],
        volumes=found.volumes[: len(devices)],
    )
