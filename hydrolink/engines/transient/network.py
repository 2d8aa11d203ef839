"""A network in steady flow, in SI, and how it is cut into cells for a time step.

No pipe is stretched to fit the step. One that a wave crosses in n steps and a fraction has n cells,
and the fraction delays the waves that reach its ends. One that is crossed in less than a step
becomes a link with the inertia, friction and elastic storage of that pipe.
"""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import NamedTuple

import numpy as np

from hydrolink.core.units import GRAVITY
from hydrolink.engines.transient.devices import Device, Law


class Nodes(NamedTuple):
    """Columns over the nodes. The head of a ``fixed`` one never changes.

    A ``demand`` leaves through an orifice; an inflow, or a demand under no pressure, is constant.
    ``rest`` is a node's head when the flow has stopped, or −inf if no free surface sets it.
    """

    head: np.ndarray
    level: np.ndarray
    fixed: np.ndarray
    demand: np.ndarray
    rest: np.ndarray


class Pipes(NamedTuple):
    """Columns over the pipes, each of which loses ``resistance``·Q² and runs straight."""

    start: np.ndarray
    end: np.ndarray
    length: np.ndarray
    diameter: np.ndarray
    wave_speed: np.ndarray
    flow: np.ndarray
    resistance: np.ndarray
    start_level: np.ndarray
    end_level: np.ndarray


class Link(NamedTuple):
    """A valve, a pump or a short pipe, which has one flow and passes a wave at once.

    It loses ``resistance``·Q². A valve's ``law`` gives the fraction s of its initial Kv, which adds
    ``valve``·(1/s² − 1) to that. A pump has a ``curve`` of flows and heads, from no flow, and a
    check valve. Its ``law`` gives its relative speed α, unless it loses power at time zero: then
    ``run_down`` is the time in which its steady torque would stop it. Its relative torque is
    α·(β·α + (1 − β)·Q/Q₀), where β is ``shutoff_torque``.
    """

    start: int
    end: int
    flow: float
    resistance: float = 0.0
    inertia: float = 0.0
    one_way: bool = False
    valve: float = 0.0
    law: Law = ()
    curve: Sequence[tuple[float, float]] = ()
    run_down: float | None = None
    shutoff_torque: float = 0.5


class Network(NamedTuple):
    """A network and its devices. The event is given by their laws, and by pumps that run down."""

    nodes: Nodes
    pipes: Pipes
    links: Sequence[Link] = ()
    devices: Sequence[Device] = ()


class Cells(NamedTuple):
    """Columns over the pipes that have cells, then over their points, end to end.

    A pipe has ``count`` cells and one point more. ``lag`` is the rest of its travel time, in steps.
    A point has the impedance a/(gA), resistance and viscosity of the cell that it starts.
    """

    start: np.ndarray
    end: np.ndarray
    count: np.ndarray  # type: ignore[assignment]
    lag: np.ndarray
    flow: np.ndarray
    impedance: np.ndarray
    resistance: np.ndarray
    viscosity: np.ndarray
    level: np.ndarray


class Mesh(NamedTuple):
    """A network ready for one time step. ``storage`` is the volume that a node takes per metre."""

    time_step: float
    nodes: Nodes
    cells: Cells
    links: Sequence[Link]
    devices: Sequence[Device]
    storage: np.ndarray


def cell_counts(pipes: Pipes, time_step: float) -> np.ndarray:
    """The cells of each pipe; none for a short one."""
    return np.asarray(pipes.length / pipes.wave_speed / time_step + 1e-9).astype(np.int64)


def places(counts: np.ndarray) -> tuple[np.ndarray, np.ndarray]:
    """The pipe of each point, and the share of its length at which the point lies.

    >>> [each.tolist() for each in places(np.array([2, 0, 1]))]
    [[0, 0, 0, 2, 2], [0.0, 0.5, 1.0, 0.0, 1.0]]
    """
    points = np.where(counts > 0, counts + 1, 0)
    pipe = np.repeat(np.arange(len(counts)), points)
    return pipe, (np.arange(len(pipe)) - (np.cumsum(points) - points)[pipe]) / counts[pipe]


def mesh_of(network: Network, time_step: float) -> Mesh:
    """Cut the pipes into cells, and turn the short ones into links."""
    pipes, counts = network.pipes, cell_counts(network.pipes, time_step)
    travel, long = pipes.length / pipes.wave_speed, counts > 0
    impedance = pipes.wave_speed / (GRAVITY * math.pi * pipes.diameter**2 / 4)
    pipe, share = places(counts)
    cells = Cells(
        pipes.start[long],
        pipes.end[long],
        counts[long],
        np.maximum(travel / time_step - counts, 0)[long],
        pipes.flow[long],
        impedance[pipe],
        pipes.resistance[pipe] / counts[pipe],
        (pipes.diameter * counts / pipes.length / 2)[pipe],
        pipes.start_level[pipe] + share * (pipes.end_level - pipes.start_level)[pipe],
    )
    columns = pipes.start, pipes.end, pipes.flow, pipes.resistance, impedance * travel
    short = map(Link, *(column[~long].tolist() for column in columns))
    storage = np.zeros(len(network.nodes.head))
    for end in (pipes.start, pipes.end):
        np.add.at(storage, end[~long], (travel / impedance / 2)[~long])
    return Mesh(time_step, network.nodes, cells, [*network.links, *short], network.devices, storage)
