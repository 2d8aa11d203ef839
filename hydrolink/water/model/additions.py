"""The changes that are made to the base model: new valves and pumps, storage, and pumps' levels."""

from __future__ import annotations

import math
import re
from collections import Counter
from collections.abc import Sequence
from typing import NamedTuple

import pandas as pd

from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile, Row
from hydrolink.water.model.base import BaseModel
from hydrolink.water.model.controls import commands
from hydrolink.water.schema.network_change import WaterNetworkChange

_ALONG = 0.05
"""On the map, a new junction is at this fraction of its pipe's length from the end."""


class LevelControls(NamedTuple):
    """The two controls that start and stop a pump by the depth in the tank that it fills."""

    tank: str
    start: Row
    stop: Row


def level_controls(
    file: InpFile, links: pd.DataFrame, nodes: pd.DataFrame
) -> dict[str, LevelControls]:
    """The pumps that have exactly one such pair of controls."""
    pumps = set(links.index[links["type"] == "pump"])
    tanks = set(nodes.index[nodes["type"] == "tank"])
    found: dict[str, list[tuple[str, bool, Row]]] = {}
    for command in commands(file):
        words = command.row.tokens
        if command.link in pumps and not command.in_rule and len(words) == 8 and words[5] in tanks:
            found.setdefault(command.link, []).append(
                (words[6].upper(), command.closes(is_pump=True), command.row)
            )
    pairs = {}
    for pump, controls in found.items():
        rows = {(side, closes): row for side, closes, row in controls}
        start, stop = rows.get(("BELOW", False)), rows.get(("ABOVE", True))
        if len(controls) == 2 and start and stop and start.tokens[5] == stop.tokens[5]:
            pairs[pump] = LevelControls(start.tokens[5], start, stop)
    return pairs


def cylindrical_tanks(file: InpFile) -> dict[str, Row]:
    """The rows of the tanks that have no volume curve."""
    rows = (row for row in file.rows("TANKS") if len(row.tokens) > 5)
    return {row.tokens[0]: row for row in rows if row.tokens[7:8] in ([], ["*"], [""])}


def with_additions(base: BaseModel, changes: Sequence[WaterNetworkChange]) -> InpFile:
    """The model's file, with the structural changes made in order."""
    additions = _Additions(base)
    for change in changes:
        additions.apply(change)
    return additions.file


def overruled_levels(base: BaseModel, changes: Sequence[WaterNetworkChange]) -> list[Text]:
    """A note for each pump with new levels that something else starts or stops too."""
    rows = Counter(command.link for command in commands(InpFile.of(base.model)))
    return [
        Text("Other controls or rules also act on {pump}, and may override its levels.", pump=pump)
        for change in changes
        if change.given("start_level_m", "stop_level_m")
        for pump in change.pick(base.network.links)
        if rows[pump] > 2
    ]


class _Additions:
    def __init__(self, base: BaseModel) -> None:
        self.file, self._units = InpFile.of(base.model), base.inventory.units
        self._nodes, self._links = base.network.nodes, base.network.links
        self._taken = {*self._nodes.index, *self._links.index}
        self._taken |= {row.tokens[0] for row in self.file.rows("CURVES")}

    def apply(self, change: WaterNetworkChange) -> None:
        names = change.pick(self._nodes if change.nodes else self._links)
        for make, asked in (
            (self._widen_tank, change.add_volume_m3),
            (self._add_valve, change.reducing_valve),
            (self._add_booster, change.booster),
            (self._set_levels, change.given("start_level_m", "stop_level_m")),
        ):
            for name in names if asked else ():
                make(name, change)

    def _widen_tank(self, name: str, change: WaterNetworkChange) -> None:
        if not (row := cylindrical_tanks(self.file).get(name)):
            cause = f"add_volume_m3 does not apply to {name}"
            raise change.error(cause, "It is for a tank with no volume curve.", "add_volume_m3")
        metre = self._units.length_m
        low, high, diameter = (float(word) * metre for word in row.tokens[3:6])
        if high <= low:
            raise change.error(f"the tank {name} has no depth", "Correct its levels in the model.")
        wider = math.sqrt(diameter**2 + 4 / math.pi * (change.add_volume_m3 or 0) / (high - low))
        self.file.replace(row, [*row.tokens[:5], wider / metre, *row.tokens[6:]])

    def _set_levels(self, name: str, change: WaterNetworkChange) -> None:
        if not (pair := level_controls(self.file, self._links, self._nodes).get(name)):
            cause = f"{name} is not a pump that two controls start and stop by one tank's level"
            raise change.error(cause, "Change its controls or rules in the model.")
        metre, tank = self._units.length_m, self._nodes.loc[pair.tank]
        levels = []
        for row, key in ((pair.start, "start_level_m"), (pair.stop, "stop_level_m")):
            if (level := getattr(change, key)) is not None:
                if not tank["level_low_m"] - 1e-6 <= level <= tank["level_high_m"] + 1e-6:
                    hint = f"Give {tank['level_low_m']:g} to {tank['level_high_m']:g} m."
                    raise change.error(f"{level:g} m is outside the tank {pair.tank}", hint, key)
                self.file.replace(row, [*row.tokens[:7], level / metre])
            levels.append(float(row.tokens[7]) * metre if level is None else level)
        if levels[0] >= levels[1]:
            cause = f"{name} would start at {levels[0]:g} m and stop at {levels[1]:g} m"
            raise change.error(cause, "Put start_level_m below stop_level_m.")

    def _add_valve(self, pipe: str, change: WaterNetworkChange) -> None:
        valve = change.reducing_valve
        assert valve
        row, end = self._fed_end(pipe, valve.feeds, change)
        if self._nodes.at[valve.feeds, "type"] != "junction":
            raise valve.error(f"{valve.feeds} is not a junction", "Choose another pipe.", "feeds")
        outlet, inlet = row.tokens[end], self._split(row, end)
        setting = valve.pressure_m / self._units.pressure_m
        name = self._new_id(pipe, "PRV")
        self.file.append("VALVES", [[name, inlet, outlet, row.tokens[4], "PRV", setting, 0]])

    def _add_booster(self, pipe: str, change: WaterNetworkChange) -> None:
        pump = change.booster
        assert pump
        row, end = self._fed_end(pipe, pump.feeds, change)
        inlet, outlet = row.tokens[3 - end], self._split(row, 3 - end)
        name, units = self._new_id(pipe, "PUMP"), self._units
        duty = pump.flow_l_s / units.flow_l_s, pump.head_m / units.length_m
        self.file.append("CURVES", [[name, *duty]])
        self.file.append("PUMPS", [[name, inlet, outlet, "HEAD", name]])

    def _fed_end(self, pipe: str, node: str, change: WaterNetworkChange) -> tuple[Row, int]:
        """A pipe's row, and the position in it of the node that it feeds."""
        link = self._links.loc[pipe]
        if link["type"] != "pipe":
            raise change.error(f"{pipe} is not a pipe", "A valve or a booster is added to a pipe.")
        if node not in (ends := [link["from_node"], link["to_node"]]):
            hint = f"For 'feeds', give {ends[0]} or {ends[1]}."
            raise change.error(f"the pipe {pipe} does not end at {node}", hint)
        row = next(row for row in self.file.rows("PIPES") if row.tokens[0] == pipe)
        if row.tokens[1:3] != ends:
            raise change.error(f"the pipe {pipe} has two additions", "Move one to the next pipe.")
        return row, 1 + ends.index(node)

    def _split(self, row: Row, end: int) -> str:
        """Move one end of a pipe to a new junction at the same elevation, and give its ID."""
        name, node, other = self._new_id(row.tokens[0], "J"), row.tokens[end], row.tokens[3 - end]
        elevation = self._nodes.at[node, "elevation_m"] / self._units.length_m
        self.file.append("JUNCTIONS", [[name, elevation]])
        self.file.replace(row, [*row.tokens[:end], name, *row.tokens[end + 1 :]])
        points = {each.tokens[0]: each.tokens[1:3] for each in self.file.rows("COORD")}
        if len(points.get(node, ())) == len(points.get(other, ())) == 2:
            pairs = zip(map(float, points[node]), map(float, points[other]), strict=True)
            self.file.append("COORDINATES", [[name, *(a + _ALONG * (b - a) for a, b in pairs)]])
        return name

    def _new_id(self, pipe: str, suffix: str) -> str:
        """An unused ID, short enough for EPANET's limit of 31 bytes."""
        stem = f"{re.sub(r'[^A-Za-z0-9_.-]', '_', pipe)[:22]}-{suffix}"
        name, number = stem, 1
        while name in self._taken:
            name, number = f"{stem}{number}", number + 1
        self._taken.add(name)
        return name
