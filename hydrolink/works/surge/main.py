"""A main in steady flow, whether its data come from keys, links or a station."""

from __future__ import annotations

from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.core.calculation import Origin
from hydrolink.core.text import Text
from hydrolink.engines.transient.grid import Reach
from hydrolink.formulas.surge import phase_time
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge.keys import SurgeKeys
from hydrolink.works.surge.walls import Pipe, wave_speeds

_LENGTH_TOLERANCE = 0.01


class Idle(Exception):
    """The main carries no flow in this scenario. The argument is the note for the report."""


class Station(NamedTuple):
    """A point of the profile."""

    distance: float
    level: float
    name: str = ""


class Source(NamedTuple):
    """The data of a main, from its keys, a network or a station.

    The sheet already holds its flow Q and its end levels H_u and H_d. ``level_range`` is how far
    the level that sets its static head can fall below the recorded one.
    """

    pipes: list[Pipe]
    origin: Origin
    profile: Sequence[Station] = ()
    level_range: float = 0.0


@dataclass(frozen=True)
class Main:
    """A main in SI. ``pumped`` puts the event at its start; otherwise it is at its end."""

    source: Source
    reaches: list[Reach]
    profile: list[Station]
    flow: float
    static_head: float
    pumped: bool

    @property
    def joints(self) -> np.ndarray:
        """The distance of each end of a reach."""
        return np.cumsum([0, *(reach.length for reach in self.reaches)])

    @property
    def length(self) -> float:
        """The total length."""
        return float(self.joints[-1])

    @property
    def loss(self) -> float:
        """The steady loss from end to end."""
        return sum(reach.loss for reach in self.reaches)

    @property
    def travel_time(self) -> float:
        """The time in which a wave runs from end to end."""
        return sum(reach.length / reach.wave_speed for reach in self.reaches)

    @property
    def axis(self) -> tuple[np.ndarray, np.ndarray]:
        """The profile's distances and levels."""
        distances, levels, _ = zip(*self.profile, strict=True)
        return np.array(distances), np.array(levels)

    def along(self, distance: np.ndarray, amounts: Sequence[float]) -> np.ndarray:
        """How much of an amount in each reach lies between each distance and the fixed level."""
        behind = np.interp(distance, self.joints, np.cumsum([0, *amounts]))
        return np.asarray(sum(amounts) - behind if self.pumped else behind)

    def steady_head(self, distance: np.ndarray) -> np.ndarray:
        """The head before the event."""
        lost = self.along(distance, [reach.loss for reach in self.reaches])
        return self.static_head + (lost if self.pumped else -lost)

    def inertia_share(self, distance: np.ndarray) -> np.ndarray:
        """The share of a slow surge felt at each distance: 1 at the event, 0 at the far end."""
        inertias = [reach.length / reach.area for reach in self.reaches]
        return self.along(distance, inertias) / sum(inertias)


def read_main(sheet: Sheet, keys: SurgeKeys, source: Source) -> Main:
    """Work out the reaches' wave speeds, and record the main."""
    speeds = wave_speeds(sheet, source.pipes, source.origin)
    reaches = [
        Reach(pipe.length_m, pipe.diameter_mm / 1000, speed, pipe.loss_m)
        for pipe, speed in zip(source.pipes, speeds, strict=True)
    ]
    profile = _profile(keys, source, sum(reach.length for reach in reaches))
    pumped = keys.valve is None
    static = sheet["H_d" if pumped else "H_u"]
    main = Main(source, reaches, profile, sheet["Q"] / 1000, static, pumped)
    _record(sheet, main)
    return main


def _profile(keys: SurgeKeys, source: Source, length: float) -> list[Station]:
    typed = [Station(p.distance_m, p.axis_m, p.name or "") for p in keys.profile or ()]
    points = typed or list(source.profile)
    if points[0].distance != 0 or abs(points[-1].distance / length - 1) > _LENGTH_TOLERANCE:
        cause = f"{keys.id}: the profile runs from {points[0].distance:g} to "
        cause += f"{points[-1].distance:g} m, and the main is {length:g} m long"
        raise keys.error(cause, "Make it run from 0 to the main's end.", "profile")
    stretch = length / points[-1].distance
    return [point._replace(distance=min(point.distance * stretch, length)) for point in points]


def _record(sheet: Sheet, main: Main) -> None:
    """Different reaches are shown as one uniform main with the same phase time and inertia."""
    sheet.given("L", Text("Length"), main.length, "m", main.source.origin)
    sheet.step("Y_0", Text("Steady head loss"), main.loss, "m", note=Text("sum of the reaches"))
    speeds = [main.flow / reach.area for reach in main.reaches]
    if sheet.has("a"):
        sheet.velocity()
    else:
        mean = np.average(speeds, weights=[reach.length for reach in main.reaches])
        sheet.step("V", Text("Velocity"), mean, "m/s", note="Σ(L·V) / ΣL")
        celerity = main.length / main.travel_time
        sheet.step("a", Text("Wave speed"), celerity, "m/s", note="ΣL / Σ(L/a)")
    phase = phase_time(main.length, sheet["a"])
    sheet.step("T", Text("Phase time"), phase, "s", "2 * L / a", clause="LG 007 (8.11)")
    columns = {
        "reach": Text("Reach"),
        "length_m": Text("Length"),
        "diameter_mm": Text("Inner diameter"),
        "class_bar": Text("Pressure class"),
        "velocity_m_s": Text("Velocity"),
        "wave_speed_m_s": Text("Wave speed"),
        "loss_m": Text("Steady head loss"),
    }
    rows = (
        (*pipe[:3], pipe.wall.class_bar, speed, reach.wave_speed, pipe.loss_m)
        for pipe, reach, speed in zip(main.source.pipes, main.reaches, speeds, strict=True)
    )
    sheet.tabulate("reaches", Text("Reaches of the main"), columns, rows)
