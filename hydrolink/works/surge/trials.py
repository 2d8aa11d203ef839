"""Simulating a main, with or without protection."""

from __future__ import annotations

import math
from dataclasses import replace
from typing import NamedTuple

import numpy as np

from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.core.units import GRAVITY
from hydrolink.engines.transient.devices import AirValve, Device, Vessel
from hydrolink.engines.transient.grid import Grid, cells_to_suit, cut
from hydrolink.engines.transient.single_main import STEPS, Case, Pump, Valve, simulate
from hydrolink.engines.transient.solver import Transient
from hydrolink.rules.judge import Judge
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge.keys import SurgeKeys
from hydrolink.works.surge.limits import Envelope, breaches, check_envelope, points_of
from hydrolink.works.surge.main import Main

MAX_CELLS = 2000
MAX_STEPS = 200_000

_MAX_HALVINGS = 3
_CELL_M = 10
_CELLS = (40, 200)
_STEPS_IN_EVENT = 10_000


class Cushion(NamedTuple):
    """An air vessel: its air under the static head, its throttle's loss and its whole volume."""

    air: float
    exponent: float
    throttle_loss: float
    volume: float = math.inf


class Trial(NamedTuple):
    """One simulation, and its failures. ``shift`` is the effect of halving the step, in %."""

    case: Case
    cushion: Cushion | None
    transient: Transient
    envelope: Envelope
    breaches: frozenset[tuple[str, str]] = frozenset()
    shift: float | None = None

    @property
    def passes(self) -> bool | None:
        """Whether it breaks no rule; None if the run ended before the transient did."""
        if self.transient.cavity:
            return False
        return not self.breaches if self.transient.over else None

    @property
    def unreliable_reason(self) -> Text | None:
        """Why its heads cannot show that a rule is met."""
        if self.transient.cavity:
            return Text("the water column separates")
        if self.cushion and self.max_air > self.cushion.volume:
            return Text("the air vessel empties")
        if not self.transient.over:
            time = self.transient.times[-1]
            return Text(
                "the transient lasts longer than {time:.1f} s, so give a longer duration_s",
                time=time,
            )
        return None

    @property
    def max_air(self) -> float:
        """The maximum volume of air in the vessel, which is the last device."""
        return float(self.transient.volumes[-1].max())


class Trials:
    """Runs the transients of one work."""

    def __init__(self, sheet: Sheet, keys: SurgeKeys, main: Main, event: Pump | Valve) -> None:
        self.sheet, self.keys, self.main, self.event = sheet, keys, main, event
        for valve in (valve for valve in keys.air_valves if valve.distance_m > main.length):
            cause = f"the air valve is past the end of the main, at {main.length:g} m"
            raise valve.error(cause, "Correct it.", "distance_m")

    def probe(self, cushion: Cushion | None = None, event: Pump | Valve | None = None) -> Trial:
        """A quick run with a vessel, or with another event, that stops at the first cavity."""
        event = event or self.event
        return self._simulate(cushion, event, self._cells(cushion, event), until_cavity=True)

    def run(
        self,
        cushion: Cushion | None = None,
        event: Pump | Valve | None = None,
        duration: float | None = None,
    ) -> Trial:
        """A full run. Its time step is halved until that no longer changes the result much."""
        event = event or self.event
        cells = self._cells(cushion, event)
        if (duration or 0) > (longest := MAX_STEPS * self.main.travel_time / cells):
            cause = f"duration_s is past the {longest:.0f} s that can be simulated on these cells"
            raise self.keys.error(cause, "Shorten it, or give a longer cell_m.", "duration_s")
        trial = self._simulate(cushion, event, cells, duration)
        if not self.sheet.judge.applies("surge.time_step"):
            return trial
        for halvings in range(1, _MAX_HALVINGS + 1):
            if trial.unreliable_reason:
                break
            cells *= 2
            finer = self._simulate(cushion, event, cells, duration, max_steps=STEPS * 2**halvings)
            shift = _shift(trial.transient, finer.transient)
            if self._has_converged(shift):
                is_worse = finer.transient.cavity or finer.breaches - trial.breaches
                return (finer if is_worse else trial)._replace(shift=shift)
            trial = finer._replace(shift=shift)
            if cells > MAX_CELLS or 2 * finer.transient.steps > MAX_STEPS:
                break
        return trial

    def undamped(self, trial: Trial) -> Trial:
        """Repeat a trial without damping the pressure spikes from its air valves."""
        return self._solve(replace(trial.case, damped=False), trial.cushion)

    def judge(self, judge: Judge, trial: Trial) -> None:
        """Check each reach, and the vessel, against the rules."""
        sheet, pipes = self.sheet, self.main.source.pipes
        for number, pipe in enumerate(pipes):
            element = sheet.element(pipe.name if len(pipes) > 1 else "")
            check_envelope(
                judge, element, self.main, trial.envelope, trial.envelope.points.reach == number
            )
        if trial.cushion:
            water = 100 * (1 - trial.max_air / trial.cushion.volume)
            judge.check("surge.vessel_water", *sheet.element(), water)

    def _has_converged(self, shift: float) -> bool:
        judge = Judge(self.sheet.pack)
        judge.check("surge.time_step", *self.sheet.element(), shift)
        return all(finding.status is Status.PASS for finding in judge.findings)

    def _cells(self, cushion: Cushion | None, event: Pump | Valve) -> int:
        """An event that is very slow for its main is given fewer cells, and so longer steps."""
        main, keys = self.main, self.keys
        if keys.cell_m:
            if (cells := max(round(main.length / keys.cell_m), 2)) > MAX_CELLS:
                cause = f"cell_m gives {cells} cells, and the maximum is {MAX_CELLS}"
                raise keys.error(cause, "Lengthen it, or leave it out.", "cell_m")
            return cells
        lasts = event.times[-1] if isinstance(event, Valve) else event.run_down + self.sheet["T_w"]
        if cushion:
            inertia = main.length * self.sheet["V"] / (GRAVITY * main.flow)
            lasts += 2 * math.pi * math.sqrt(inertia * cushion.air / self.sheet["H_s"])
        affordable = _STEPS_IN_EVENT * main.travel_time / max(lasts, main.travel_time)
        cells = max(int(min(np.clip(main.length / _CELL_M, *_CELLS), affordable)), 2)
        return cells_to_suit(main.reaches, [valve.distance_m for valve in keys.air_valves], cells)

    def _simulate(
        self,
        cushion: Cushion | None,
        event: Pump | Valve,
        cells: int,
        duration: float | None = None,
        until_cavity: bool = False,
        max_steps: int = STEPS,
    ) -> Trial:
        main, sheet = self.main, self.sheet
        grid = cut(main.reaches, *main.axis, cells)
        head = float(main.steady_head(grid.distance)[0])
        devices = self._air_valves(grid)
        if cushion:
            gas = cushion.air, cushion.exponent, cushion.throttle_loss / main.flow**2
            devices.append(Vessel(0.0, main.profile[0].level, main.static_head, head, *gas))
        vapour = sheet.pack.value("surge.vapour_pressure_m")
        watched = event.at, main.length / 2
        ending = vapour, duration, watched, until_cavity, max_steps
        return self._solve(Case(grid, main.flow, head, event, devices, *ending), cushion)

    def _solve(self, case: Case, cushion: Cushion | None) -> Trial:
        main, sheet, grid = self.main, self.sheet, case.grid
        found = sheet.simulate(simulate, case)
        points = points_of(main, sheet.pack, grid.distance)
        at = grid.nearest(points.distance)
        # Between nodes, the steady head's own slope must not be taken for a surge.
        slope = main.steady_head(points.distance) - main.steady_head(grid.distance)[at]
        high = found.head_max[at] + np.where(found.time_max[at] == 0, slope, 0)
        low = found.head_min[at] - main.source.level_range
        envelope = Envelope(points, high, low, found.time_max[at], found.time_min[at])
        trial = Trial(case, cushion, found, envelope)
        self.judge(judge := Judge(sheet.pack, case=sheet.judge.case), trial)
        return trial._replace(breaches=breaches(judge))

    def _air_valves(self, grid: Grid) -> list[Device]:
        """The air valves. One at the fixed level could never open, and is left out."""
        area_per_mm2 = self.sheet.pack.value("surge.air_valve_discharge") * math.pi / 4e6
        fixed = len(grid.loss) if self.main.pumped else 0
        return [
            AirValve(
                valve.distance_m,
                grid.level.item(node),
                area_per_mm2 * valve.inlet_mm**2,
                area_per_mm2 * valve.outlet_mm**2,
            )
            for valve in self.keys.air_valves
            if (node := int(grid.nearest(valve.distance_m))) != fixed
        ]


def _shift(coarse: Transient, fine: Transient) -> float:
    """How far an envelope moves on halving the step, in per cent of its width."""
    shifts = fine.head_max[::2] - coarse.head_max, fine.head_min[::2] - coarse.head_min
    return float(100 * np.abs(shifts).max() / (coarse.head_max - coarse.head_min).max())
