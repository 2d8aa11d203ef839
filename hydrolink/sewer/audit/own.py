"""What a model, before any scenario, feeds to its network over time.

The editing has its own reading of patterns. This one is kept apart from it on purpose, and every
run of a model as it is holds it against the engine.
"""

from __future__ import annotations

import functools
from collections.abc import Sequence
from datetime import datetime, timedelta
from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inventory import Inventory
from hydrolink.engines.swmm.timeseries import (
    Points,
    read_curves,
    read_linked_inflows,
    read_rain_file,
    read_series,
)
from hydrolink.engines.swmm.units import units_of

_MONTHS, _DAYS, _HOURS, _WEEKEND = "M", "D", "H", "W"
_SIZES = {_MONTHS: 12, _DAYS: 7, _HOURS: 24, _WEEKEND: 24}
_SUNDAY, _SATURDAY = 0, 6


class Clock:
    """Some times of a run, with the month, the day of the week from Sunday, and the hour."""

    def __init__(self, start: datetime, times_s: Sequence[float] | np.ndarray) -> None:
        self.times_s = np.asarray(times_s, dtype=float)
        moments = [start + timedelta(seconds=float(time)) for time in self.times_s]
        self.month = np.array([moment.month - 1 for moment in moments], dtype=int)
        self.day = np.array([moment.isoweekday() % 7 for moment in moments], dtype=int)
        self.hour = np.array([moment.hour for moment in moments], dtype=int)


class Patterns:
    """Some patterns together, by the first letter of their type. Many nodes share one set.

    ``day`` is their factor in each hour of a mean working day, ``peak`` their maximum in a year.
    """

    def __init__(self, given: dict[str, np.ndarray]) -> None:
        self.given = given
        self._months, self._days, hours = (
            given.get(kind, np.ones(_SIZES[kind])) for kind in (_MONTHS, _DAYS, _HOURS)
        )
        self._week = np.tile(hours, (7, 1))
        self._week[[_SUNDAY, _SATURDAY]] = given.get(_WEEKEND, hours)
        self.day: np.ndarray = self._months.mean() * self._days.mean() * hours
        self.peak = float(self._months.max() * (self._week * self._days[:, None]).max())
        self._last: tuple[Clock, np.ndarray] | None = None

    def at(self, clock: Clock) -> np.ndarray:
        """Their factor at some times."""
        if self._last is None or self._last[0] is not clock:
            calendar = self._months[clock.month] * self._days[clock.day]
            self._last = clock, calendar * self._week[clock.day, clock.hour]
        return self._last[1]


class Baseline(NamedTuple):
    """A flow in l/s, and its patterns."""

    flow: float
    patterns: Patterns

    def at(self, clock: Clock) -> np.ndarray:
        """Its flow at some times."""
        return self.flow * self.patterns.at(clock)

    @property
    def day(self) -> np.ndarray:
        """Its flow in each hour of a mean working day."""
        return self.flow * self.patterns.day

    @property
    def peak(self) -> float:
        """Its maximum flow in any hour of a year."""
        return self.flow * self.patterns.peak

    @property
    def varies(self) -> bool:
        """Whether it has any pattern."""
        return bool(self.patterns.given)


NO_FLOW = Baseline(0, Patterns({}))


class OwnInputs:
    """A model's own inflows and outfall levels, in l/s and m, by the ID of the node."""

    def __init__(self, model: Model, inventory: Inventory) -> None:
        self.file = file = InpFile.of(model)
        self.inventory, self.units = inventory, units_of(file)
        self.curves = read_curves(file)
        used_by = {row.tokens[0]: "".join(row.tokens[3:4]).upper() for row in file.rows("PUMP")}
        self.pump_curves = {p: self.curves[c] for p, c in used_by.items() if c in self.curves}
        self._ids = {node["id"].upper(): node["id"] for node in inventory.nodes}
        self._patterns = _read_patterns(file)
        self._sets: dict[tuple[str, ...], Patterns] = {}
        self.foul = {
            node: self._baseline(words[2], words[3:7]) for node, words in self._flows("DWF").items()
        }
        external = self._flows("INFLOW")
        outfalls = [row.tokens for row in file.rows("OUTFALL")]
        used = {words[2].upper() for words in external.values()} - {""}
        used |= {words[3].upper() for words in outfalls if words[2].upper().startswith("TIME")}
        series = read_series(file, used, inventory.start)
        self.baselines: dict[str, Baseline] = {}
        self.hydrographs: dict[str, Points] = {}
        for node, words in external.items():
            self.baselines[node] = self._baseline("".join(words[6:7]) or "0", words[7:8])
            if words[2] and (points := series[words[2].upper()]).x.size:
                scale = float("".join(words[5:6]) or 1) * self.units.flow
                self.hydrographs[node] = Points(points.x, points.y * scale)
        linked = read_linked_inflows(file, inventory.start)
        self.linked = {self._ids[id_]: linked[id_] for id_ in linked if id_ in self._ids}
        self.fixed_levels: dict[str, float] = {}
        self.varying_levels: dict[str, Points] = {}
        self.tidal: set[str] = set()
        for name, _, word, *rest in outfalls:
            if (kind := word.upper()).startswith("FIXED"):
                self.fixed_levels[name] = float(rest[0]) * self.units.length
            elif kind.startswith("TI"):
                tidal = kind.startswith("TIDAL")
                points = self.curves[rest[0].upper()][1] if tidal else series[rest[0].upper()]
                self.tidal |= {name} if tidal else set()
                if points.x.size:
                    self.varying_levels[name] = Points(points.x, points.y * self.units.length)

    @property
    def patterned(self) -> set[str]:
        """The nodes whose dry-weather flow has an hourly pattern."""
        return {node for node, foul in self.foul.items() if _HOURS in foul.patterns.given}

    @functools.cached_property
    def rain(self) -> dict[str, Points]:
        """The readings of each gauge that a subcatchment or a unit hydrograph uses."""
        file, start = self.file, self.inventory.start
        users = (row for part in ("SUBCATCHMENT", "HYDROGRAPH") for row in file.rows(part))
        used = {row.tokens[1].upper() for row in users}
        rows = [row.tokens for row in file.rows("RAINGAGE") if row.tokens[0].upper() in used]
        series = read_series(file, {row[5].upper() for row in rows}, start)
        return {
            name: series[source.upper()]
            if kind.upper().startswith("TIME")
            else read_rain_file(file, source, rest[0], start)
            for name, _, _, _, kind, source, *rest in rows
        }

    def uses(self, kind: str) -> bool:
        """Whether the model reads one kind of saved results, such as HOTSTART."""
        words = ([word.upper() for word in row.tokens[:2]] for row in self.file.rows("FILE"))
        return ["USE", kind] in words

    def node_id(self, word: str) -> str:
        """A node's ID as the engine spells it, or nothing if the word is no node."""
        return str(self._ids.get(word.upper(), ""))

    def _flows(self, section: str) -> dict[str, list[str]]:
        rows = (row.tokens for row in self.file.rows(section))
        return {self.node_id(row[0]): row for row in rows if row[1].upper() == "FLOW"}

    def _baseline(self, flow: str, names: Sequence[str]) -> Baseline:
        if (key := tuple(name.upper() for name in names if name)) not in self._sets:
            self._sets[key] = Patterns(dict(self._patterns[name] for name in key))
        return Baseline(float(flow) * self.units.flow, self._sets[key])


def _read_patterns(file: InpFile) -> dict[str, tuple[str, np.ndarray]]:
    patterns: dict[str, tuple[str, np.ndarray]] = {}
    counts: dict[str, int] = {}
    for name, *words in (row.tokens for row in file.rows("PATTERN")):
        if (name := name.upper()) not in patterns:
            kind = words.pop(0)[0].upper()
            patterns[name], counts[name] = (kind, np.ones(_SIZES[kind])), 0
        factors = patterns[name][1]
        for word in words[: len(factors) - counts[name]]:
            factors[counts[name]] = float(word)
            counts[name] += 1
    return patterns
