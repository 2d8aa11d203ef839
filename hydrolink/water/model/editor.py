"""Changing an EPANET file in SI, whatever its own units are."""

from __future__ import annotations

import functools
import math
from collections.abc import Collection, Mapping, Sequence

from hydrolink.core.model import Model
from hydrolink.core.units import DAY, HOUR, clock
from hydrolink.engines.epanet.inventory import Demand, Inventory
from hydrolink.engines.epanet.steady import FLOW_CHANGE_L_S
from hydrolink.engines.inp import InpFile, Row, Token
from hydrolink.water.model.controls import commands

_PER_ROW = 12
_DIAMETER = {"PIPES": 4, "VALVES": 3}
_PIPE_ROUGHNESS = 5
_SAME_LEVEL = 1e-6
_PIPE_STATES = ("OPEN", "CLOSED", "CV")
_MULTIPLIER = "MULT"
"""EPANET 2.2 reads a row of [DEMANDS] that starts with this as the demand multiplier."""


def _rows_by_id(file: InpFile, section: str) -> dict[str, Row]:
    return {row.tokens[0]: row for row in file.rows(section)}


class Editor:
    """A copy of a model, to be changed. ``finish`` writes the ``demands`` that have changed."""

    def __init__(self, model: Model, inventory: Inventory) -> None:
        self.file = InpFile.of(model)
        self.inventory = inventory
        self.units = inventory.units
        self.demands: dict[str, list[Demand]] = dict(inventory.demands)
        self._patterns: dict[tuple[float, ...], str] = {}
        self._repeats = 1
        self._duration = inventory.times["duration"]
        self._rows = functools.cache(functools.partial(_rows_by_id, self.file))

    def _put(self, section: str, name: str, position: int, value: float) -> None:
        row = self._rows(section)[name]
        row.tokens[position : position + 1] = [f"{value:.12g}"]
        self.file.replace(row, row.tokens)

    def set_head(self, reservoir: str, head_m: float) -> None:
        """Hold a reservoir at a level, without any pattern that it had."""
        row = self._rows("RESERVOIRS").get(reservoir) or self._rows("TANKS")[reservoir]
        self.file.replace(row, [reservoir, head_m / self.units.length_m])

    def set_level(self, tank: str, level_m: float) -> None:
        """Set a tank's depth at the start. Rounding must not put it outside its own levels."""
        row = self._rows("TANKS").get(tank) or self._rows("RESERVOIRS")[tank]
        level, (low, high) = level_m / self.units.length_m, row.tokens[3:5]
        row.tokens[2] = f"{level:.12g}"
        if level < float(low) + _SAME_LEVEL:
            row.tokens[2] = low
        elif level > float(high) - _SAME_LEVEL:
            row.tokens[2] = high
        self.file.replace(row, row.tokens)

    def set_diameter(self, link: str, diameter_mm: float) -> None:
        """Set the diameter of a pipe or valve."""
        section = "PIPES" if link in self._rows("PIPES") else "VALVES"
        self._put(section, link, _DIAMETER[section], diameter_mm / self.units.diameter_mm)

    def set_roughness(self, pipe: str, value: float) -> None:
        """Set a pipe's roughness, in the terms of the model's own head-loss formula."""
        unit = self.units.roughness(self.inventory.roughness_column)
        self._put("PIPES", pipe, _PIPE_ROUGHNESS, value / unit)

    def hold(self, states: Mapping[str, str | float], may_close: Collection[str] = ()) -> None:
        """Keep links OPEN or CLOSED, or at a setting in the file's units, whatever their controls.

        Links in ``may_close`` can still be closed by their controls. If they are pumps, their
        pattern and their initial status can also stop them.
        """
        starts, initial = self.inventory.pump_starts, {}
        # A row for a range of links stays, so it must be followed by the pipe's own.
        ranges = any(len(row.tokens) > 2 for row in self.file.rows("STATUS"))
        for link, state in states.items():
            if link in self._rows("PIPES"):
                self._hold_pipe(row := self._rows("PIPES")[link], str(state))
                if not ranges or row.tokens[-1].upper() == "CV":
                    continue
            if link in starts:
                self._schedule_pump(link, float(state) if link in may_close else None)
            stopped = link in may_close and link in starts and not starts[link].running
            initial[link] = "CLOSED" if stopped else state
        self._start_at(initial, states)
        for command in commands(self.file) if states else ():
            link = command.link
            if link in states and not (link in may_close and command.closes(link in starts)):
                command.replace(self.file, states[link])

    def _start_at(self, initial: Mapping[str, str | float], instead_of: Collection[str]) -> None:
        for row in self.file.rows("STATUS"):
            if len(row.tokens) == 2 and row.tokens[0] in instead_of:
                self.file.replace(row, [])
        self.file.append("STATUS", initial.items())

    def keep_running(self, pump: str) -> None:
        """Keep a pump running all the time, at the speeds that the model gives it.

        Where its pattern would stop it, it continues at its previous speed.
        """
        own = [command for command in commands(self.file) if command.link == pump]
        speeds = [command.setting for command in own if command.setting]
        running, speed = self.inventory.pump_starts[pump]
        row = self._rows("PUMPS")[pump]
        if not running:
            typed = float(row.tokens[at]) if (at := _value_at(row, "SPEE")) else 0
            opens = [1.0 for command in own if command.word.upper().startswith("OPEN")]
            speed = typed or min(speeds + opens, default=1.0)
        pattern = self.inventory.patterns[row.tokens[at]] if (at := _value_at(row, "PATT")) else []
        if not speeds and not any(pattern):
            self.hold({pump: speed})
            return
        self._start_at({pump: speed}, [pump])
        for command in own:
            if command.closes(is_pump=True):
                command.cancel(self.file)
        if not all(pattern):
            last = next((value for value in reversed(pattern) if value), 0)
            self._set_speeds(pump, [last := value or last for value in pattern] if last else None)

    def _schedule_pump(self, pump: str, speed: float | None) -> None:
        """Keep the hours of a pump's pattern at another speed; with no speed, drop the pattern."""
        if at := _value_at(row := self._rows("PUMPS")[pump], "PATT"):
            hours = () if speed is None else self.inventory.patterns[row.tokens[at]]
            self._set_speeds(pump, [speed if speed and on else 0 for on in hours] or None)

    def _set_speeds(self, pump: str, speeds: Sequence[float] | None) -> None:
        """Give a pump that has a pattern another one, or none."""
        at = _value_at(row := self._rows("PUMPS")[pump], "PATT")
        if speeds is None:
            del row.tokens[at - 1 : at + 1]
        else:
            row.tokens[at] = self._pattern(self._repeated(speeds))
        self.file.replace(row, row.tokens)

    def _hold_pipe(self, row: Row, state: str) -> None:
        stated = row.tokens[-1].upper() in _PIPE_STATES and len(row.tokens) > 6
        if stated and row.tokens[-1].upper() == "CV" and state == "OPEN":
            return
        sizes = [*(row.tokens[:-1] if stated else row.tokens), "0"][:7]
        row.tokens[:] = [*sizes, state]
        self.file.replace(row, row.tokens)

    def set_duration(self, seconds: float) -> None:
        """Set the length of the run."""
        self._duration = round(seconds)
        self.file.set_option("TIMES", "DURATION", clock(seconds), match="DURA")

    def set_demand_model(self, required_pressure_m: float | None) -> None:
        """Set the pressure for full demand; with None, demand does not depend on pressure."""
        self.file.set_option("OPTIONS", "DEMAND MODEL", "PDA" if required_pressure_m else "DDA")
        if required_pressure_m:
            required = max(required_pressure_m / self.units.pressure_m, 0.1)
            self.file.set_option("OPTIONS", "MINIMUM PRESSURE", 0, match="MINI")
            self.file.set_option("OPTIONS", "REQUIRED PRESSURE", required, match="REQ")

    def settle_demands(self) -> None:
        """Make EPANET iterate until pressure-driven demands converge, which 2.2 does not check."""
        own = float(self.file.keyword("FLOWCHANGE", "0"))
        limit = FLOW_CHANGE_L_S / self.units.flow_l_s
        if not 0 < own <= limit:
            self.file.set_option("OPTIONS", "FLOWCHANGE", limit)

    def daily_pattern(self, hourly: Sequence[float]) -> str:
        """The ID of a pattern that follows 24 hourly multipliers by the model's clock."""
        times = self.inventory.times
        offset = times["start_clock"] - times["pattern_start"]
        step = self._pattern_step(math.gcd(times["pattern_step"], HOUR, offset))
        return self._pattern([hourly[(t + offset) % DAY // HOUR] for t in range(0, DAY, step)])

    def _pattern_step(self, step: int) -> int:
        """All patterns share one step, so to shorten it the model's own are written out again."""
        repeats = self.inventory.times["pattern_step"] // step
        if repeats != self._repeats:
            self._repeats = repeats
            self.file.set_option("TIMES", "PATTERN TIMESTEP", clock(step), match="PATT TIME")
            for row in self.file.rows("PATTERNS"):
                if row.tokens[0] in self.inventory.patterns:
                    self.file.replace(row, [])
            for name, values in self.inventory.patterns.items():
                self._write_pattern(name, self._repeated(values))
        return step

    def _repeated(self, values: Sequence[float]) -> list[float]:
        return [value for value in values for _ in range(self._repeats)]

    def _pattern(self, values: Sequence[float]) -> str:
        if (key := tuple(values)) not in self._patterns:
            name = f"hydrolink-{len(self._patterns) + 1}"
            while name in self.inventory.patterns:
                name += "+"
            self._patterns[key] = name
            self._write_pattern(name, values)
        return self._patterns[key]

    def _write_pattern(self, name: str, values: Sequence[float]) -> None:
        starts = range(0, len(values), _PER_ROW)
        self.file.append("PATTERNS", ([name, *values[at : at + _PER_ROW]] for at in starts))

    def finish(self) -> Model:
        """The changed model."""
        changed = {
            node: demands
            for node, demands in self.demands.items()
            if demands != self.inventory.demands.get(node, [])
        }
        for row in self.file.rows("DEMANDS") if changed else ():
            if row.tokens[0] in changed:
                self.file.replace(row, [])
        scale = self.units.flow_l_s * self.inventory.demand_multiplier
        rows: list[list[Token]] = []
        for node, demands in changed.items():
            junction = self._rows("JUNCTIONS")[node]
            # A demand with no pattern would take the model's default one.
            if demands and node.upper().startswith(_MULTIPLIER):
                flow, name = self._merged(demands)
                own: list[Token] = [flow / scale, name or self._pattern([1])]
                self.file.replace(junction, [node, [*junction.tokens, "0"][1], *own])
                continue
            self.file.replace(junction, junction.tokens[:2])
            rows += ([node, flow / scale, name or self._pattern([1])] for flow, name in demands)
        self.file.append("DEMANDS", rows)
        return self.file.model()

    def _merged(self, demands: Sequence[Demand]) -> Demand:
        """One demand that is the sum of several at every time of the run."""
        if len({demand.pattern for demand in demands}) == 1:
            return Demand(sum(demand.flow_l_s for demand in demands), demands[0].pattern)
        known = {name: self._repeated(values) for name, values in self.inventory.patterns.items()}
        known |= {name: list(values) for values, name in self._patterns.items()}
        parts = [(flow, known.get(name, [1])) for flow, name in demands]
        times, lengths = self.inventory.times, [len(values) for _, values in parts]
        run = (times["pattern_start"] + self._duration) * self._repeats // times["pattern_step"] + 2
        periods = range(min(math.lcm(*lengths), max(run, *lengths)))
        flows = [sum(flow * values[n % len(values)] for flow, values in parts) for n in periods]
        return Demand(1, self._pattern(flows))


def _value_at(pump: Row, keyword: str) -> int:
    """The position of a keyword's value in a pump's row, or 0. EPANET uses the last one."""
    places = range(4, len(pump.tokens), 2)
    return max((n for n in places if pump.tokens[n - 1].upper().startswith(keyword)), default=0)
