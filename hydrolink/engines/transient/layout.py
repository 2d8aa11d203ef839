"""A mesh as the arrays of the compiled loop, in an exact steady state.

Any steady loss of a pipe or link that its own law does not give is kept as a constant ``offset``.
"""

from __future__ import annotations

import math
from collections.abc import Iterable
from typing import Any

import numpy as np

from hydrolink.core.numerics.graph import components
from hydrolink.engines.transient import records as r
from hydrolink.engines.transient.devices import Outflow
from hydrolink.engines.transient.network import Link, Mesh, places
from hydrolink.engines.transient.ordering import order_nodes

_STABLE_VISCOSITY = 0.25
_ORIFICE_PRESSURE_M = 0.1
_MINIMUM_ADMITTANCE = 1e-8
"""m²/s: gives a head to a node that has no pipe, when its valves are closed."""

_LINEAR_LOSS = 1e-2, 1e-6
"""s/m²: makes a flow with no inertia smooth in its loss; between nodes, and to a fixed head."""


class Layout:
    """The arrays. ``place`` is where each node of the mesh is in ``nodes``."""

    def __init__(self, mesh: Mesh, vapour: float) -> None:
        self.mesh = mesh
        self._rows: list[tuple[float, float]] = []
        fixed = mesh.nodes.fixed
        links = [k for k in mesh.links if k.start != k.end and not (fixed[k.start] & fixed[k.end])]
        pairs = [(k.start, k.end) for k in links if not (fixed[k.start] | fixed[k.end])]
        group = components(len(fixed), *np.array(pairs, dtype=np.int64).reshape(-1, 2).T)
        of_link = np.array([group[k.end if fixed[k.start] else k.start] for k in links], np.int64)
        of_device = group[[int(each.at) for each in mesh.devices]]
        order, self._entries, fills = order_nodes(group, pairs)
        self.place = np.argsort(order)
        self.nodes = self._nodes(vapour)[order]
        self.pipes, self.points, self.states, self.beside = self._pipes(vapour)
        self.links = np.zeros(len(links), r.LINK)
        for record, number in zip(self.links, np.argsort(of_link, kind="stable"), strict=True):
            _fill(record, self._link(links[number]))
        self.device_order = np.argsort(of_device, kind="stable")
        self.devices = self._devices()
        labels = np.union1d(of_link, of_device[~fixed[of_device]])
        self.groups = np.zeros(len(labels), r.GROUP)
        for name, owners in (("node", group), ("link", of_link), ("device", of_device)):
            _spans(self.groups, name, np.sort(owners), labels)
        self.nodes["grouped"] = np.isin(group[order], labels)
        joined = np.array(list(self._entries), dtype=np.int64).reshape(-1, 2)
        self.entries, self.fills = np.zeros(len(joined), r.ENTRY), np.zeros(len(fills), r.FILL)
        self.entries["node"] = joined[:, 1]
        _fill(self.fills, dict(zip(("one", "other", "target"), fills.T[1:], strict=True)))
        for name, owners in (("entry", joined[:, 0]), ("fill", fills[:, 0])):
            _spans(self.nodes, name, owners, np.arange(len(fixed)))
        self.table = np.array(self._rows, dtype=float).reshape(-1, 2)

    @property
    def parts(self) -> tuple[np.ndarray, ...]:
        """What the loop needs to balance the nodes."""
        solving = self.groups, self.entries, self.fills, self.table
        return self.nodes, self.links, self.devices, *solving

    @property
    def sweeps(self) -> int:
        """How often in a step the viscosity must be applied, a part at a time, to be stable."""
        return max(math.ceil(self.mesh.cells.viscosity.max(initial=0) / _STABLE_VISCOSITY), 1)

    def _nodes(self, vapour: float) -> np.ndarray:
        (head, level, fixed, demand, rest), cells = self.mesh.nodes, self.mesh.cells
        step, pressure = self.mesh.time_step, head - level
        orifice = (demand > 0) & (pressure > _ORIFICE_PRESSURE_M)
        piped = np.isin(np.arange(len(head)), [cells.start, cells.end])
        storage = np.maximum(self.mesh.storage, np.where(piped, 0, _MINIMUM_ADMITTANCE * step))
        outflow = np.where(orifice, 0, demand)
        columns = {
            "head": head,
            "level": level,
            "fixed": fixed,
            "rest": rest,
            "vapour_head": np.where(fixed, -np.inf, level + vapour),
            "outflow": outflow,
            "orifice": (demand - outflow) / np.sqrt(np.maximum(pressure, _ORIFICE_PRESSURE_M)),
            "storage": storage,
            "admittance": storage / step,
            "supply": storage / step * head - outflow,
        }
        return _fill(np.zeros(len(head), r.NODE), columns)

    def _pipes(self, vapour: float) -> tuple[np.ndarray, np.ndarray, np.ndarray, np.ndarray]:
        cells, nodes = self.mesh.cells, self.mesh.nodes
        pipe, _ = places(cells.count)
        last = np.cumsum(cells.count + 1) - 1
        first, count, flow = last - cells.count, len(pipe), cells.flow[pipe]
        loss = cells.resistance * flow * abs(flow)
        lost = np.cumsum(loss) - loss
        head = nodes.head[cells.start][pipe] - (lost - lost[first][pipe])
        states = np.zeros((2, 3, count + len(nodes.head)))
        states[:, r.HEAD] = np.concatenate([head, self.nodes["head"]])
        states[:, [r.LEAVING, r.ARRIVING], :count] = flow
        points = np.zeros((r.POINT_ROWS, states.shape[2]))
        points[[r.HIGH, r.LOW, r.NOTED_HIGH, r.NOTED_LOW]] = states[0, r.HEAD]
        points[[r.IMPEDANCE, r.RESISTANCE], :count] = cells.impedance, cells.resistance
        points[r.VISCOSITY, :count] = cells.viscosity / self.sweeps
        points[r.REST, :count] = np.minimum(nodes.rest[cells.start], nodes.rest[cells.end])[pipe]
        points[r.VAPOUR_HEAD, :count] = cells.level + vapour
        points[r.VAPOUR_HEAD, count:] = points[r.VAPOUR_HEAD, first] = points[
            r.VAPOUR_HEAD, last
        ] = -np.inf
        offset = head[last] - nodes.head[cells.end]
        wave, impedance = cells.impedance * flow, cells.impedance + cells.resistance * abs(flow)
        columns = {
            "start": self.place[cells.start],
            "end": self.place[cells.end],
            "first": first,
            "last": last,
            "lag": cells.lag,
            "offset": offset,
            "forward": (head + wave)[last - 1] - offset,
            "forward_impedance": impedance[last - 1],
            "backward": head[first + 1] - wave[first],
            "backward_impedance": impedance[first],
        }
        pipes = _fill(np.zeros(len(first), r.PIPE), columns)
        return pipes, points, states, self._beside(first, last, count)

    def _beside(self, first: np.ndarray, last: np.ndarray, count: int) -> np.ndarray:
        """The cells beside each point. Viscosity stops at a node, unless a pipe just goes on."""
        cells = self.mesh.cells
        beside = np.arange(count)[:, np.newaxis] + [-1, 0]
        beside[first] = beside[last] = 0
        ends = [*cells.start, *cells.end, *(node for k in self.mesh.links for node in k[:2])]
        plain = (np.bincount(ends, minlength=len(self.nodes)) == 2) & ~self.mesh.nodes.fixed
        on = np.flatnonzero((cells.end[:-1] == cells.start[1:]) & plain[cells.end[:-1]])
        beside[last[on]] = beside[first[on + 1]] = np.column_stack([last[on] - 1, first[on + 1]])
        return beside

    def _link(self, link: Link) -> dict[str, float]:
        head = self.mesh.nodes.head
        start, end, flow = self.place[link.start], self.place[link.end], link.flow
        entry = self._entries.get((min(start, end), max(start, end)), -1)
        inertia = link.inertia / self.mesh.time_step
        linear = max(_LINEAR_LOSS[entry < 0] - inertia, 0)
        share = link.law[0][1] if link.law else 1.0
        offset = head[link.start] - head[link.end] - (linear + link.resistance * abs(flow)) * flow
        fields = {"start": start, "end": end, "entry": entry, **self._keep("law", link.law)}
        if link.curve:
            shutoff = link.curve[0][1]
            roots = [(math.sqrt(shutoff - lift), each) for each, lift in link.curve]
            below = np.interp(flow, *np.array(roots).T[::-1]) ** 2
            offset = share * (head[link.start] - head[link.end] + shutoff - below)
            fields |= {"shutoff": shutoff, **self._keep("curve", roots)}
        if (link.curve or link.one_way) and flow <= 0:
            offset = max(offset, 0)
        return fields | {
            "flow": flow,
            "duty": max(flow, 1e-9),
            "offset": offset,
            "linear": linear + inertia,
            "inertia": inertia,
            "resistance": link.resistance,
            "one_way": link.one_way,
            "valve": link.valve,
            "share": share,
            "run_down": -1 if link.run_down is None else link.run_down,
            "torque": link.shutoff_torque,
        }

    def _devices(self) -> np.ndarray:
        devices = np.zeros(len(self.device_order), r.DEVICE)
        for record, number in zip(devices, self.device_order, strict=True):
            device = self.mesh.devices[number]
            law = self._keep("law", device.law if isinstance(device, Outflow) else ())
            _fill(record, {"node": self.place[int(device.at)], **law, **device.record()})
        devices["first_volume"] = devices["volume"]
        return devices

    def _keep(self, name: str, rows: Iterable[tuple[float, float]]) -> dict[str, int]:
        """Add rows to the table, and give the fields that say where they are."""
        first = len(self._rows)
        self._rows += rows
        return {f"first_{name}": first, f"last_{name}": len(self._rows)}


def _fill(records: np.ndarray, fields: dict[str, Any]) -> np.ndarray:
    for name, value in fields.items():
        records[name] = value
    return records


def _spans(records: np.ndarray, name: str, owners: np.ndarray, labels: np.ndarray) -> None:
    """Note where the items of each label begin and end, among items sorted by their owners."""
    records[f"first_{name}"] = np.searchsorted(owners, labels)
    records[f"last_{name}"] = np.searchsorted(owners, labels, side="right")
