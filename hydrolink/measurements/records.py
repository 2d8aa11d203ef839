"""The records that measurements pass through. They hold plain values, so a task can take them."""

from __future__ import annotations

from dataclasses import dataclass, field, replace
from typing import Literal, NamedTuple

import numpy as np

from hydrolink.core.errors import Place, listing
from hydrolink.core.text import Text

Quantity = Literal["pressure_m", "head_m", "level_m", "depth_m", "flow_l_s"]
FLOW: Quantity = "flow_l_s"


class Omission(NamedTuple):
    """Readings of one sensor that are not used, or are missing, with the times that they span."""

    sensor: str
    reason: Text
    readings: int
    first: str = ""
    last: str = ""


@dataclass(frozen=True)
class Log:
    """One sensor's readings on its own clock, in the unit of its quantity.

    ``times_s`` count from the start of the run or, if they are ``dated``, from 1970: in UTC if the
    clock follows a ``zone``, and otherwise as they are written. A ``counter`` has totals in
    litres, until they are turned into flows. Times that are ``maybe_of_day`` could also be times
    of day. ``blank_s`` are the times of the rows that have no value.
    """

    tag: str
    element_id: str
    quantity: Quantity
    times_s: np.ndarray
    values: np.ndarray
    place: Place
    dated: bool = False
    zone: str | None = None
    element_type: str | None = None
    height_m: float = 0.0
    elevation_m: float | None = None
    counter: bool = False
    maybe_of_day: bool = False
    blank_s: np.ndarray = field(default_factory=lambda: np.empty(0))

    def only(self, kept: np.ndarray) -> Log:
        """The log with some of its readings."""
        return replace(self, times_s=self.times_s[kept], values=self.values[kept])


class Point(NamedTuple):
    """A quantity at one node or link of a model."""

    element_id: str
    quantity: Quantity
    on_link: bool


@dataclass(frozen=True)
class Sensor:
    """A clean series, which can be checked against a run as it stands.

    ``times_s`` are seconds of the run, in order; a time repeats where several days fall on
    one. ``values`` are in the quantity's unit, and refer to the element's own elevation or invert.
    ``rejected`` counts the readings within the run that were left out as faulty. ``coverage`` is
    the share of the measured part of the run in which this sensor has readings.
    """

    tag: str
    point: Point
    element_type: str
    times_s: np.ndarray
    values: np.ndarray
    rejected: int = 0
    coverage: float = 1.0

    @property
    def element_id(self) -> str:
        """The node or link that it measures."""
        return self.point.element_id

    @property
    def quantity(self) -> Quantity:
        """What it measures."""
        return self.point.quantity


class Trace(NamedTuple):
    """A run at some points: a row for each time, a column for each point.

    A column that is ``stepped`` keeps its value until the next row; the others are interpolated.
    ``rain_s`` has the start and end of each period of rain.
    """

    times_s: np.ndarray
    values: np.ndarray
    stepped: np.ndarray
    inconclusive_reason: str = ""
    rain_s: tuple[tuple[float, float], ...] = ()

    def at(self, column: int, times_s: np.ndarray) -> np.ndarray:
        """One point's values at some times; NaN where the run gave none."""
        if not len(self.times_s):
            return np.full(len(times_s), np.nan)
        values = self.values[:, column]
        if self.stepped[column]:
            found = values[np.maximum(np.searchsorted(self.times_s, times_s, "right") - 1, 0)]
        else:
            found = np.interp(times_s, self.times_s, values)
        return np.where(times_s <= self.times_s[-1] + 1, found, np.nan)


@dataclass
class Remarks:
    """What the reader has to tell: what it left out, and what it assumed.

    ``absent`` are the listed sensors of pressure, level or flow that no file has.
    """

    omissions: list[Omission] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    absent: list[str] = field(default_factory=list)

    def summary(self) -> list[Text]:
        """A note for each reason why readings were left out."""
        by_reason: dict[Text, list[Omission]] = {}
        for each in (each for each in self.omissions if each.readings):
            by_reason.setdefault(each.reason, []).append(each)
        notes = [
            Text(
                "Readings left out ({reason}): {count:,} at {sensors}.",
                reason=reason,
                count=sum(each.readings for each in group),
                sensors=listing(dict.fromkeys(each.sensor for each in group), 5),
            )
            for reason, group in by_reason.items()
        ]
        if absent := [each.sensor for each in self.omissions if not each.readings]:
            notes.append(
                Text("These listed sensors have no readings: {names}.", names=listing(absent))
            )
        return notes


@dataclass(frozen=True)
class Measurements:
    """The sensors of a study, and the model's run at them: a column of ``trace`` for each.

    A sensor whose readings were all left out is still listed, with empty series.
    """

    sensors: list[Sensor]
    trace: Trace
    remarks: Remarks

    def span_s(self) -> tuple[float, float]:
        """The times of the first and the last reading; zeros if there is none."""
        ends = [
            time for each in self.sensors if len(each.times_s) for time in each.times_s[[0, -1]]
        ]
        return float(min(ends, default=0)), float(max(ends, default=0))

    def simulated(self, trace: Trace | None = None) -> list[np.ndarray]:
        """For each sensor, the values at its times in this run, or in another at its points."""
        run = self.trace if trace is None else trace
        return [run.at(column, each.times_s) for column, each in enumerate(self.sensors)]
