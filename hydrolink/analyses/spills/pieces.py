"""Simulating one piece of a long run, with flow routed only in and after rain."""

from __future__ import annotations

import itertools
import math
from collections import defaultdict
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from datetime import datetime, timedelta

import numpy as np

from hydrolink.analyses.spills.rain import Gauge, Period, merged, stamp, write_rain
from hydrolink.core.model import Model
from hydrolink.core.units import DAY, HOUR, clock
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.project import Project, open_project, solver
from hydrolink.engines.swmm.simulation import routing_totals
from hydrolink.engines.swmm.times import refuse_endless_run

MAX_DRAIN_S = 14 * DAY
LEAD_S = 2 * HOUR
"""Routing starts this long before the rain, so that the dry-weather flow can settle."""

_STORAGE = 2
_FLOOD_SAMPLE_S = 120


@dataclass(frozen=True)
class Setup:
    """What the pieces of a run share. Times count from ``origin``, and the model has no rain.

    ``overflows`` and ``foul`` are indices of outfalls: those to count, and those that sewage can
    reach. ``fill_s`` is the time to fill the empty sewers, and ``drain_s`` the time to route after
    rain; if that is infinite, routing never stops. ``drained_m3`` is the maximum of ``stored_m3``
    at which routing may stop.
    """

    model: Model
    origin: datetime
    threshold_l_s: float
    separation_s: float
    dry_l_s: float
    overflows: tuple[int, ...] = ()
    foul: tuple[int, ...] = ()
    drain_s: float = math.inf
    fill_s: float = 0
    drained_m3: tuple[float, ...] = ()


@dataclass(frozen=True)
class Piece:
    """The times from which runoff is computed, flow is routed and spills are counted."""

    runoff_s: float
    routing_s: float
    start_s: float
    end_s: float
    gauges: dict[str, Gauge]


@dataclass
class Tally:
    """The spills or floods at one node. ``sewage_m3`` is the dry-weather flow in the volume."""

    count: int = 0
    seconds: float = 0
    volume_m3: float = 0
    sewage_m3: float = 0
    first_s: float = math.inf
    last_s: float = -math.inf

    def flows(self, start_s: float, end_s: float, separation_s: float) -> None:
        """Record a period of flow. After a long enough pause, it is a new spill."""
        self.count += start_s - self.last_s >= separation_s
        self.first_s, self.last_s = min(self.first_s, start_s), end_s


@dataclass
class Outcome:
    """Tallies by year and node index. ``error_m3`` is the size of SWMM's continuity error."""

    spills: dict[tuple[int, int], Tally] = field(default_factory=dict)
    floods: dict[tuple[int, int], Tally] = field(default_factory=dict)
    routed_s: float = 0
    drain_s: float = math.inf
    inflow_m3: float = 0
    error_m3: float = 0


def years_of(origin: datetime, period: Period) -> Iterator[tuple[int, float, float]]:
    """Each calendar year that a period touches, with its part of the period."""
    first, last = (origin + timedelta(seconds=each) for each in (period[0], period[1] - 1))
    for year in range(first.year, last.year + 1):
        start, end = ((datetime(y, 1, 1) - origin).total_seconds() for y in (year, year + 1))
        yield year, max(start, period[0]), min(end, period[1])


def model_for(setup: Setup, period: Period, gauges: Mapping[str, Gauge]) -> InpFile:
    """The model over a period. Only a run from the origin keeps its hot start."""
    file = InpFile.of(setup.model)
    write_rain(file, gauges, setup.origin)
    for key, time_s in (("START", period[0]), ("REPORT_START", period[0]), ("END", period[1])):
        for part, word in zip(("DATE", "TIME"), stamp(setup.origin, time_s), strict=True):
            file.set_option("OPTIONS", f"{key}_{part}", word)
    # Where it does not route, SWMM takes long steps only until its first report is due.
    file.set_option("OPTIONS", "REPORT_STEP", clock(min(period[1] - period[0], 3650 * DAY)))
    file.set_option("OPTIONS", "IGNORE_QUALITY", "YES")
    for row in file.rows("FILE"):
        if period[0] > 0 or not row.tokens[0].upper().startswith("USE"):
            file.replace(row, [])
    return file


def stored_m3(project: Project) -> np.ndarray:
    """The water in each storage unit, and then that in all the rest of the network."""
    nodes = range(len(project.nodes))
    held = np.array([solver.node_get_result(index, 3) for index in nodes])
    tanks = np.array([project.value(solver.swmm_NODE_TYPE, i) == _STORAGE for i in nodes])
    links = sum(solver.link_get_result(index, 2) for index in range(len(project.links)))
    return np.append(held[tanks], held[~tanks].sum() + links) * project.units.volume


def outflow_l_s(project: Project, index: int) -> float:
    """The flow that reaches an outfall."""
    return project.value(solver.swmm_NODE_INFLOW, index) * project.units.flow


def simulate_piece(setup: Setup, piece: Piece) -> Outcome:
    """Run a piece; repeat with a longer drain-down if routing stopped too soon. This is a task."""
    drain_s = setup.drain_s
    while (outcome := _attempt(setup, piece, drain_s)) is None:
        drain_s = 2 * drain_s if drain_s < MAX_DRAIN_S else math.inf
    return outcome


def _windows(setup: Setup, piece: Piece, drain_s: float) -> list[Period]:
    """The periods to route. The first fills the empty sewers."""
    if math.isinf(drain_s):
        return [(piece.routing_s, piece.end_s)]
    starts, ends = [piece.routing_s], [piece.routing_s + setup.fill_s]
    for gauge in piece.gauges.values():
        starts += (gauge.times_s - LEAD_S).tolist()
        ends += (gauge.times_s + gauge.interval_s + drain_s).tolist()
    return merged(*(np.clip(each, piece.routing_s, piece.end_s) for each in (starts, ends)))


def _attempt(setup: Setup, piece: Piece, drain_s: float) -> Outcome | None:
    windows = _windows(setup, piece, drain_s)
    file = model_for(setup, (piece.runoff_s, piece.end_s), piece.gauges)
    if windows != [(piece.runoff_s, piece.end_s)]:
        file.append("EVENTS", (stamp(setup.origin, a) + stamp(setup.origin, b) for a, b in windows))
    years = list(years_of(setup.origin, (piece.start_s, piece.end_s)))
    with open_project(file.model(), start=True) as project:
        refuse_endless_run(file, piece.end_s - piece.runoff_s, solver.simulation_get_parameter(0))
        run = _Run(project, setup, piece)
        for start, end in windows:
            run.skip(start)
            run.route(min(end, piece.start_s), None)
            for year, first, last in years:
                if first < end and start < last:
                    run.route(min(end, last), year)
                    run.outcome.routed_s += min(end, last) - max(start, first)
            if end < piece.end_s and not run.is_drained():
                return None
        totals, outcome = routing_totals(project), run.outcome
        outcome.inflow_m3 = totals["inflow_m3"]
        outcome.error_m3 = abs(totals["routing_continuity_pct"]) / 100 * outcome.inflow_m3
    outcome.drain_s = drain_s
    return outcome


class _Run:
    """A piece that is being simulated."""

    def __init__(self, project: Project, setup: Setup, piece: Piece) -> None:
        self._project, self._setup, self._piece = project, setup, piece
        self._time_s = piece.runoff_s
        self._ponds = project.file.keyword("ALLOW_PONDING") == "YES"
        self._lost = 0.0
        self._tallies: dict[int, Tally] = {}
        self._flooded: dict[int, Period] = defaultdict(lambda: (0, 0))
        self.outcome = Outcome()

    def skip(self, until_s: float) -> None:
        """Advance without counting anything."""
        step, first, end_s = solver.swmm_step, self._piece.runoff_s, self._piece.end_s
        time_s = self._time_s
        while time_s < until_s:
            time_s = first + days * DAY if (days := step()) else end_s
        self._time_s = time_s

    def route(self, until_s: float, year: int | None) -> None:
        """Advance, and count the spills and floods in a year, if one is given."""
        advance = self.skip if year is None else self._count_spills
        self._tallies = {
            index: self.outcome.spills.setdefault((year, index), Tally())
            for index in self._setup.overflows
            if year is not None
        }
        while (before := self._time_s) < until_s:
            advance(min(before + _FLOOD_SAMPLE_S, until_s))
            self._count_floods(before, year)

    def is_drained(self) -> bool:
        """Whether nothing spills, and the network holds no more than in dry weather."""
        project, setup = self._project, self._setup
        spilling = any(outflow_l_s(project, i) > setup.threshold_l_s for i in setup.overflows)
        return not spilling and bool((stored_m3(project) <= setup.drained_m3).all())

    def _count_spills(self, until_s: float) -> None:
        """Sewage is taken as evenly mixed in all that leaves the outfalls that it can reach."""
        setup, value, litres = self._setup, self._project.value, self._project.units.flow
        step, inflow, tallies = solver.swmm_step, solver.swmm_NODE_INFLOW, self._tallies.items()
        time_s, first, end_s = self._time_s, self._piece.runoff_s, self._piece.end_s
        while (before := time_s) < until_s:
            time_s = first + days * DAY if (days := step()) else end_s
            leaving = 0.0
            for index, tally in tallies:
                if (flow := value(inflow, index) * litres) <= 0:
                    continue
                tally.volume_m3 += (volume := flow * (time_s - before) / 1000)
                if flow > setup.threshold_l_s:
                    tally.flows(before, time_s, setup.separation_s)
                    tally.seconds += time_s - before
                    if index in setup.foul:
                        leaving = leaving or sum(map(value, itertools.repeat(inflow), setup.foul))
                        tally.sewage_m3 += volume * min(setup.dry_l_s / (leaving * litres), 1)
        self._time_s = time_s

    def _count_floods(self, since_s: float, year: int | None) -> None:
        """Volumes and hours are SWMM's own. Ponded water is not in its total of water lost."""
        lost = solver.system_get_routing_totals().flooding
        if lost == self._lost and not self._ponds:
            return
        self._lost = lost
        for index in range(len(self._project.nodes)):
            if not (stats := solver.node_get_stats(index)).volFlooded:
                continue
            volume, hours = self._flooded[index]
            self._flooded[index] = stats.volFlooded, stats.timeFlooded
            if year is not None and (stats.volFlooded > volume or stats.timeFlooded > hours):
                tally = self.outcome.floods.setdefault((year, index), Tally())
                tally.flows(since_s, self._time_s, self._setup.separation_s)
                tally.volume_m3 += (stats.volFlooded - volume) * self._project.units.volume
                tally.seconds += (stats.timeFlooded - hours) * HOUR
