"""The devices that can be placed at a node, in SI. Their equations are in ``laws``."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass

from hydrolink.core.units import ATMOSPHERE
from hydrolink.engines.transient import records

Law = Sequence[tuple[float, float]]
"""Shares at rising times, joined by straight lines. The last one holds from then on."""


@dataclass(frozen=True)
class Device:
    """Something ``at`` a node of a network, or at a distance along a single main."""

    at: float

    def record(self) -> dict[str, float]:
        """Its fields in ``records.DEVICE``."""
        raise NotImplementedError


@dataclass(frozen=True)
class Outflow(Device):
    """A flow out of the pipes that follows a law, whatever the head."""

    flow: float
    law: Law

    def record(self) -> dict[str, float]:
        return {"kind": records.OUTFLOW, "size": self.flow}


@dataclass(frozen=True)
class Vessel(Device):
    """An air vessel with its water at ``level``, holding ``air`` m³ under ``static_head``.

    It starts under ``steady_head``, and its throttle loses ``resistance``·Q² either way.
    """

    level: float
    static_head: float
    steady_head: float
    air: float
    exponent: float = 1.4
    resistance: float = 0.0

    def record(self) -> dict[str, float]:
        vacuum = self.level - ATMOSPHERE
        ratio = (self.static_head - vacuum) / (self.steady_head - vacuum)
        return {
            "kind": records.VESSEL,
            "level": vacuum,
            "pressure": self.static_head - vacuum,
            "size": self.air,
            "volume": self.air * ratio ** (1 / self.exponent),
            "exponent": self.exponent,
            "resistance": self.resistance,
        }


@dataclass(frozen=True)
class SurgeTank(Device):
    """An open tank that starts at ``steady_head`` and overflows at ``top``.

    Its volume is the water that it has given since the start.
    """

    static_head: float
    steady_head: float
    area: float
    top: float = math.inf
    resistance: float = 0.0

    def record(self) -> dict[str, float]:
        return {
            "kind": records.SURGE_TANK,
            "level": self.steady_head,
            "size": (self.steady_head - self.static_head) * self.area,
            "outlet": self.area,
            "top": self.top,
            "resistance": self.resistance,
        }


@dataclass(frozen=True)
class AirValve(Device):
    """An air valve at ``level``, with the effective areas of its inlet and its outlet.

    The air stays at the valve and at 20 °C, and passes the orifices as through a nozzle.
    """

    level: float
    inlet_area: float
    outlet_area: float

    def record(self) -> dict[str, float]:
        areas = {"size": self.inlet_area, "outlet": self.outlet_area}
        return {"kind": records.AIR_VALVE, "level": self.level, **areas}


@dataclass(frozen=True)
class ReliefValve(Device):
    """A valve to the open air, whose effective area opens evenly between two heads.

    Its volume is the water that it has let out.
    """

    level: float
    area: float
    set_head: float
    open_head: float

    def record(self) -> dict[str, float]:
        heads = {"level": self.level, "head": self.set_head, "top": self.open_head}
        return {"kind": records.RELIEF_VALVE, "size": self.area, **heads}
