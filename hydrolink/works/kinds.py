"""The list of the kinds of work.

Each has a function that imports it, so a run loads only the works that it uses. The function's
docstring is the work's line in ``hydrolink calc --help``.
"""

from __future__ import annotations

from collections.abc import Callable
from typing import TYPE_CHECKING

if TYPE_CHECKING:
    from hydrolink.works.framework.work import Work


def _bellmouth() -> type[Work]:
    """A bellmouth that a main spills over: the head on its rim, and the rim's level."""
    from hydrolink.works.bellmouth import Bellmouth

    return Bellmouth


def _branched() -> type[Work]:
    """A branched system by Marzolo's criterion, or by the PVC manual's method."""
    from hydrolink.works.branched import Branched

    return Branched


def _channel() -> type[Work]:
    """A channel or a part-full pipe in uniform flow, solved for depth, flow or diameter."""
    from hydrolink.works.channel.design import Channel

    return Channel


def _first_flush() -> type[Work]:
    """The threshold of a first-flush separator on a storm sewer."""
    from hydrolink.works.first_flush import FirstFlush

    return FirstFlush


def _flow_meter() -> type[Work]:
    """An electromagnetic flow meter: range, velocity and straight runs."""
    from hydrolink.works.flow_meter import FlowMeter

    return FlowMeter


def _hardy_cross() -> type[Work]:
    """Hardy Cross with its table of iterations: a hand check for a small looped network."""
    from hydrolink.works.hardy_cross import HardyCross

    return HardyCross


def _invariance() -> type[Work]:
    """A detention tank for invarianza idraulica: volume, outlet, emptying, and a check in SWMM."""
    from hydrolink.works.invariance.design import Invariance

    return Invariance


def _lift_station() -> type[Work]:
    """A sewage lift station: wet well, levels, duty points, power, and starts by simulation."""
    from hydrolink.works.lift_station.design import LiftStation

    return LiftStation


def _main() -> type[Work]:
    """A main along its ground profile: lines, suction, cover, class, valves, drains, trench."""
    from hydrolink.works.main.design import Main

    return Main


def _needle_valve() -> type[Work]:
    """A needle valve: Kv, opening, velocity and cavitation."""
    from hydrolink.works.needle_valve import NeedleValve

    return NeedleValve


def _orifice() -> type[Work]:
    """A single orifice: its flow from its head, or its head from its flow."""
    from hydrolink.works.orifice import Orifice

    return Orifice


def _overflow() -> type[Work]:
    """A frontal overflow with a throttle, from still water."""
    from hydrolink.works.overflow import Overflow

    return Overflow


def _pipe() -> type[Work]:
    """A full pipe by six formulas side by side, solved for loss, flow or diameter."""
    from hydrolink.works.pipe.design import Pipe

    return Pipe


def _pump_station() -> type[Work]:
    """A pumping station for clean water: head, duty point, power and standby."""
    from hydrolink.works.pump_station import PumpStation

    return PumpStation


def _pumped_main() -> type[Work]:
    """A pumped main at the minimum annual cost of pipe and energy, for one or more schedules."""
    from hydrolink.works.pumped_main import PumpedMain

    return PumpedMain


def _rain_curve() -> type[Work]:
    """The curves h = a·tⁿ of a rain gauge, or of a region's parameters."""
    from hydrolink.works.rain_curve.design import RainCurve

    return RainCurve


def _side_weir() -> type[Work]:
    """A side weir on a rectangular channel, at constant specific energy."""
    from hydrolink.works.side_weir import SideWeir

    return SideWeir


def _storm_flow() -> type[Work]:
    """A catchment's peak flow, by the rational method and the metodo dell'invaso."""
    from hydrolink.works.storm_flow import StormFlow

    return StormFlow


def _surge() -> type[Work]:
    """Water hammer in a main, by formula and by simulation, and the protection that it needs."""
    from hydrolink.works.surge.design import Surge

    return Surge


def _tank() -> type[Work]:
    """A storage tank: its volume, dimensions, level and outlets."""
    from hydrolink.works.tank.design import Tank

    return Tank


def _thrust_block() -> type[Work]:
    """A thrust block at an end, tee, bend or reducer."""
    from hydrolink.works.thrust_block import ThrustBlock

    return ThrustBlock


def _treatment() -> type[Work]:
    """The hydraulic profile of one line of a treatment works, from its outlet upstream."""
    from hydrolink.works.treatment.design import Treatment

    return Treatment


def _water_balance() -> type[Work]:
    """A district's water balance: losses, night flow, UARL and ILI, and ARERA's M1a and M1b."""
    from hydrolink.works.water_balance.design import WaterBalance

    return WaterBalance


def _weir() -> type[Work]:
    """A single weir: its flow, its head or its length, from the other two."""
    from hydrolink.works.weir import Weir

    return Weir


KINDS: dict[str, Callable[[], type[Work]]] = {
    "bellmouth": _bellmouth,
    "branched": _branched,
    "channel": _channel,
    "first_flush": _first_flush,
    "flow_meter": _flow_meter,
    "hardy_cross": _hardy_cross,
    "invariance": _invariance,
    "lift_station": _lift_station,
    "main": _main,
    "needle_valve": _needle_valve,
    "orifice": _orifice,
    "overflow": _overflow,
    "pipe": _pipe,
    "pump_station": _pump_station,
    "pumped_main": _pumped_main,
    "rain_curve": _rain_curve,
    "side_weir": _side_weir,
    "storm_flow": _storm_flow,
    "surge": _surge,
    "tank": _tank,
    "thrust_block": _thrust_block,
    "treatment": _treatment,
    "water_balance": _water_balance,
    "weir": _weir,
}
