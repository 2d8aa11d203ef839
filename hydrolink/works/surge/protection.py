"""Sizing an air vessel, and finding the minimum protection with which a main passes."""

from __future__ import annotations

import bisect
import functools
import math
from collections.abc import Callable, Sequence

import numpy as np

from hydrolink.core.text import Text
from hydrolink.core.units import ATMOSPHERE
from hydrolink.engines.transient.single_main import Valve
from hydrolink.formulas import air_vessel
from hydrolink.rules import bounds
from hydrolink.rules.judge import Judge
from hydrolink.works.surge.events import closing
from hydrolink.works.surge.keys import AirVessel, ValveClosure
from hydrolink.works.surge.limits import Envelope, breaches, check_envelope, points_of
from hydrolink.works.surge.trials import Cushion, Trial, Trials

Test = Callable[[float], bool | None]
"""Whether a size passes; None if that is not known."""

SIZES = [float(f"{digits}e{power}") for power in range(-3, 4) for digits in range(10, 100)]
"""The volumes and times that are tried: all with two significant digits, from 0.01."""
LONGEST_CLOSURE_S = 3600
_SIZES_TO_DOUBLE = 27


def fitted_vessel(trials: Trials) -> Cushion | None:
    """The study's vessel, sized here if it has no volumes."""
    if (keys := trials.keys.vessel) is None:
        return None
    sizing = _Sizing(trials, keys)
    return sizing.adopted() if keys.air_m3 is None else sizing.typed()


def advise(trials: Trials) -> None:
    """Record the shortest closing time, or the smallest vessel, with which the main passes."""
    sheet, main = trials.sheet, trials.main
    points = points_of(main, sheet.pack, main.joints)
    steady, judge = main.steady_head(points.distance), Judge(sheet.pack)
    # Air valves let a summit drain, so that it never comes to the static head.
    low = steady if trials.keys.air_valves else np.minimum(steady, main.static_head)
    low = low - main.source.level_range
    at_rest = Envelope(points, np.maximum(steady, main.static_head), low)
    check_envelope(judge, sheet.element(), main, at_rest, points.reach >= 0)
    if breaches(judge):
        note = Text("No protection can help: the main fails at rest or in steady flow.")
    elif trials.keys.valve and isinstance(trials.event, Valve):
        note = _shortest_closure(trials, trials.keys.valve, trials.event)
    else:
        note = _Sizing(trials, trials.keys.vessel or AirVessel()).advice()
    sheet.notes.append(note)
    findings = sheet.judge.findings
    for place, found in enumerate(findings):
        if found.status == "fail":
            joined = Text("{place}. {advice}", place=found.note, advice=note)
            findings[place] = found._replace(note=joined if found.note else note)


def _shortest_closure(trials: Trials, keys: ValveClosure, valve: Valve) -> Text:
    times = [time for time in SIZES if keys.closing_time_s < time <= LONGEST_CLOSURE_S]

    time = confirmed(
        lambda time: trials.probe(event=closing(valve, keys, time)).passes,
        lambda time: trials.run(event=closing(valve, keys, time)).passes,
        times,
        trials.sheet["T"],
    )
    if time is None:
        return Text("No closing time up to an hour was found to pass.")
    name = Text("Shortest closing time that passes")
    trials.sheet.step("T_least", name, time, "s", note=Text("by simulation"))
    return Text("The main passes with a closing time of {time:g} s.", time=time)


def confirmed(probe: Test, run: Test, sizes: Sequence[float], guess: float) -> float | None:
    """The minimum size by quick runs, or a larger one if the full run needs it."""
    if (size := minimum(probe, sizes, guess)) is None:
        return None
    return minimum(run, sizes[sizes.index(size) :], 0)


def minimum(passes: Test, sizes: Sequence[float], guess: float) -> float | None:
    """A size that passes while the next smaller one does not. The search starts at a guess.

    It stops with the best so far when a size can be neither passed nor failed.

    >>> minimum(lambda size: size > 2.34, SIZES, 50)
    2.4
    """
    low, high = -1, len(sizes)
    at = min(bisect.bisect(sizes, guess), high - 1)
    while high - low > 1 and (passed := passes(sizes[at])) is not None:
        low, high = (low, at) if passed else (at, high)
        at = min(max((low + high) // 2, at - _SIZES_TO_DOUBLE), at + _SIZES_TO_DOUBLE)
    return sizes[high] if high < len(sizes) else None


def rounded_up(volume: float) -> float:
    """The next volume with two significant digits."""
    return SIZES[min(bisect.bisect_left(SIZES, volume), len(SIZES) - 1)]


class _Sizing:
    """A vessel by Evangelisti's equations, LG 007 §8.3, and by simulation."""

    def __init__(self, trials: Trials, keys: AirVessel) -> None:
        self.trials, self.keys = trials, keys
        self.sheet, self.main = sheet, main = trials.sheet, trials.main
        if (absolute := main.static_head - sheet["z"] + ATMOSPHERE) <= 0:
            raise ValueError("the vessel is more than an atmosphere above the static level")
        if not sheet.has("H_s"):
            name = sheet.pack.parameters["surge.polytropic_exponent"].name
            if sheet.optional("n", name, "polytropic_exponent", keys) is None:
                sheet.parameter("n", "surge.polytropic_exponent")
            name = Text("Absolute static head at the vessel")
            sheet.step("H_s", name, absolute, "m", f"H_d - z + {ATMOSPHERE}")
        self.head, self.exponent, self.friction = absolute, sheet["n"], main.loss / absolute
        area = main.flow / sheet["V"]
        self._sigma_air = air_vessel.sigma(area, main.length, sheet["V"], absolute, 1)

    def typed(self) -> Cushion:
        """The vessel that the study gives."""
        sheet, keys = self.sheet, self.keys
        air = sheet.input("U_a", Text("Air in the vessel under the static head"), "air_m3", keys)
        volume = sheet.input("W", Text("Volume of the vessel"), "volume_m3", keys)
        if air >= volume:
            raise keys.error("the air would fill the vessel", "Lower it.", "air_m3")
        return self._fitted(air, volume)

    def adopted(self) -> Cushion:
        """Evangelisti's vessel with its margin, or a larger one if the simulation needs it."""
        sheet = self.sheet
        air, max_air = self._evangelisti()
        margin = 1 + sheet.parameter("m", "surge.vessel_margin_pct") / 100
        origin = Text("U_s and U_max with the margin, rounded up")
        if not self._probe(rounded_up(margin * air)).passes and (smallest := self._smallest(air)):
            air, max_air = smallest
            origin = Text("the smallest that passes with the margin, rounded up")
        air = rounded_up(margin * air)
        volume = max(rounded_up(margin * max_air), self._total_volume(air))
        sheet.step("U_a", Text("Air in the vessel under the static head"), air, "m³", note=origin)
        sheet.step("W", Text("Volume of the vessel"), volume, "m³", note=origin)
        return self._fitted(air, volume)

    def advice(self) -> Text:
        """Record the smallest vessel that passes, and say what it is."""
        sized_before = self.keys.air_m3 is None and self.trials.keys.vessel is not None
        guess = self.sheet["U_s"] if sized_before else self._evangelisti()[0]
        if smallest := self._smallest(guess):
            return Text(
                "The smallest air vessel that passes has a volume of {volume:g} m³, with "
                "{air:g} m³ of air.",
                air=smallest[0],
                volume=smallest[1],
            )
        if self.keys.throttle == "optimal" or self.keys.throttle_loss_m:
            return Text(
                "No air vessel was found to pass with this throttle: try one with a smaller loss."
            )
        return Text("No air vessel was found to pass: consider air valves, or another pipe.")

    def _fitted(self, air: float, volume: float) -> Cushion:
        cushion = self._cushion(air)._replace(volume=volume)
        name, loss = Text("Loss of the throttle at the steady flow"), cushion.throttle_loss
        if self.keys.throttle == "optimal":
            self.sheet.step("K_0", name, loss, "m", clause="LG 007 (8.19)")
        elif loss:
            self.sheet.given("K_0", name, loss, "m")
        return cushion

    def _cushion(self, air: float) -> Cushion:
        return Cushion(air, self.exponent, self._throttle(self._sigma_air / air) * self.head)

    def _throttle(self, sigma: float) -> float:
        if self.keys.throttle == "optimal":
            return air_vessel.optimal_throttle(sigma, self.exponent, self.friction)
        return (self.keys.throttle_loss_m or 0) / self.head

    def _total_volume(self, air: float) -> float:
        """The minimum volume that keeps water in the vessel."""
        water = max(bounds.minimum(self.sheet.judge, "surge.vessel_water"), 0) / 100
        return rounded_up(self._probe(air).max_air / (1 - water))

    @functools.cached_property
    def _probe(self) -> Callable[[float], Trial]:
        return functools.cache(lambda air: self.trials.probe(self._cushion(air)))

    def _smallest(self, guess: float) -> tuple[float, float] | None:
        """The smallest vessel's air and volume. The air is at most 3 times the main's volume."""
        sheet = self.sheet
        content = sum(reach.area * reach.length for reach in self.main.reaches)
        sizes = [size for size in SIZES if size <= 3 * content]
        air = confirmed(
            lambda air: self._probe(air).passes,
            lambda air: self.trials.run(self._cushion(air)).passes,
            sizes,
            guess,
        )
        if air is None:
            return None
        note = Text("by simulation")
        sheet.step("U_least", Text("Air in the smallest vessel that passes"), air, "m³", note=note)
        name = Text("Smallest vessel that passes")
        return air, sheet.step("W_least", name, self._total_volume(air), "m³", note=note)

    def _allowed_rise_and_fall(self) -> tuple[float, float]:
        """How far the head at the vessel may rise and fall, with no point past its limits."""
        main, pack, judge = self.main, self.sheet.pack, self.sheet.judge
        points = points_of(main, pack, np.linspace(0, main.length, 101))
        share = np.maximum(main.inertia_share(points.distance), 1e-6)
        static = main.static_head - points.level
        margin = max(bounds.minimum(judge, "surge.vapour"), 0)
        vapour = pack.value("surge.vapour_pressure_m") + margin
        floor = max(vapour, bounds.minimum(judge, "surge.depression")) + main.source.level_range
        rise = np.fmin(points.rise, points.rating - static) / share
        return np.fmin.reduce(rise, initial=10 * self.head), ((floor - static) / share).max()

    def _evangelisti(self) -> tuple[float, float]:
        """Record the theoretical vessel; return its static and its maximum volume of air."""
        sheet, head, clause = self.sheet, self.head, "LG 007 (8.17)"
        rise, fall = self._allowed_rise_and_fall()
        note = Text("from the limits along the main")
        sheet.step("Z_up", Text("Rise of head allowed at the vessel"), rise, "m", note=note)
        sheet.step("Z_down", Text("Fall of head allowed at the vessel"), -fall, "m", note=note)
        sheet.step("h_0", Text("Relative loss"), self.friction, "", "Y_0 / H_s", clause=clause)
        throttle = None if self.keys.throttle == "optimal" else self._throttle(math.nan)
        gas = self.exponent, self.friction
        sigma = air_vessel.greatest_sigma(rise / head, fall / head, *gas, throttle)
        swing = air_vessel.swing(sigma, *gas, self._throttle(sigma))
        note = Text("Evangelisti's equations, integrated")
        sheet.step("sigma", Text("Evangelisti's parameter"), sigma, note=note)
        sheet.step("z_max", Text("Maximum relative head"), swing.z_max, note=note)
        sheet.step("z_min", Text("Minimum relative head"), swing.z_min, note=note)
        name, formula = Text("Theoretical static air"), "Q * L * V / (2000 * g * H_s * sigma)"
        air = sheet.step("U_s", name, self._sigma_air / sigma, "m³", formula, clause=clause)
        name, formula = Text("Theoretical maximum air"), "U_s * (1 / (1 + z_min))**(1 / n)"
        max_air = air * air_vessel.expansion(swing.z_min, self.exponent)
        return air, sheet.step("U_max", name, max_air, "m³", formula, clause="LG 007 (8.18)")
