"""The records that the compiled loop works on, and the codes in them. All values are in SI."""

from __future__ import annotations

import numpy as np

OUTFLOW, VESSEL, SURGE_TANK, AIR_VALVE, RELIEF_VALVE = range(5)

TRACE = 0.01
"""A flow or a pocket has gone when less than this share of its maximum is left."""


def _record(integers: str, numbers: str) -> np.dtype:
    fields = [(name, np.int64) for name in integers.split()]
    return np.dtype([*fields, *((name, np.float64) for name in numbers.split())])


NODE = _record(
    "fixed grouped first_entry last_entry first_fill last_fill",
    "head level vapour_head rest outflow orifice storage cavity "
    "supply admittance residual slope diagonal change",
)
"""The pipes that meet at a node bring it the flow supply − admittance·head."""

PIPE = _record(
    "start end first last",
    "lag offset forward forward_impedance backward backward_impedance "
    "end_supply end_admittance start_supply start_admittance",
)
"""``first`` and ``last`` are its points; ``forward`` and ``backward`` the waves of a step ago."""

LINK = _record(
    "start end entry one_way first_law last_law first_curve last_curve",
    "flow trial offset linear inertia resistance valve share shutoff duty run_down torque",
)
"""``share`` is a valve's opening or a pump's speed. Laws and curves are rows of one table."""

DEVICE = _record(
    "kind node first_law last_law refilled peaked drained large vented",
    "level size outlet exponent pressure resistance top "
    "volume first_volume swing free_air flow head slope maximum active_at",
)

GROUP = _record("first_node last_node first_link last_link first_device last_device", "")
"""Nodes that links join, or one with devices: their heads are found together."""

ENTRY = _record("node", "weight")
FILL = _record("one other target", "")

RUN = _record(
    "done last last_change patience until_cavity sweeps unbalanced",
    "step still still_share cavity max_cavity",
)

IMPEDANCE, RESISTANCE, VISCOSITY, VAPOUR_HEAD, REST, CAVITY, STRESS, GRADIENT = range(8)
HIGH, LOW, TIME_HIGH, TIME_LOW, NOTED_HIGH, NOTED_LOW = range(8, 14)
POINT_ROWS = 14
"""Rows of the table of points. A cell's values are with the point at its start."""

HEAD, LEAVING, ARRIVING = range(3)
"""Rows of a state. A point has two flows, since they differ where there is a cavity."""
