"""A scenario's changes to elements, written in the model's own units."""

from __future__ import annotations

import functools
import math
from collections.abc import Callable, Collection
from typing import Any

from hydrolink.core.errors import InputError, listing
from hydrolink.core.results import Assumption, Network
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile, Row, Token
from hydrolink.engines.swmm.closing import add_closing_rules
from hydrolink.engines.swmm.units import units_of
from hydrolink.rules.materials import CONDITION_NAMES
from hydrolink.rules.strickler import strickler
from hydrolink.sewer.model.dry_weather import forget_saved
from hydrolink.sewer.schema.scenario import SewerChange, SewerScenario

_NO_SIZES = ("IRREGULAR", "STREET", "DUMMY")
_WITH_WIDTH = ("RECT", "TRAPEZOIDAL", "TRIANGULAR", "PARABOLIC", "MODBASKETHANDLE")


class _Unsuitable(Exception):
    """A change that an element cannot take: the cause, and the hint."""


class Changes:
    """Applies a scenario's changes in order, and gives each conduit its material's roughness.

    The subcatchments in ``square`` have no width of their own: it follows from their area.
    """

    def __init__(
        self, file: InpFile, network: Network, scenario: SewerScenario, square: Collection[str] = ()
    ) -> None:
        self._file, self._network, self._scenario = file, network, scenario
        self._units, self._square = units_of(file), square
        self._closed: dict[str, str] = {}
        self._rows = functools.cache(self._rows_of)
        links = network.links
        by_material = links[(links["material"] != "") & ~links["strickler_typed"]]
        self._materials: dict[str, str] = dict(by_material["material"].items())
        self.new_materials: dict[str, str] = {}
        self.closed_pumps: dict[str, list[str]] = {}
        self.assumptions: list[Assumption] = []
        self.notes: list[Text] = []

    def apply(self) -> None:
        """Edit the file."""
        for change in self._scenario.changes:
            if change.target != "zones":
                self._apply(change)
            if change.target == "subcatchments":
                forget_saved(self._file, "RUNOFF")
        self._apply_materials()
        for name, kind in self._closed.items():
            self._start_closed(name, kind)
        add_closing_rules(self._file, self._closed, "hydrolink_closed")

    def _start_closed(self, name: str, kind: str) -> None:
        """Close a link from time zero, before the control rule that keeps it closed acts.

        Between rule steps a pump would follow its levels, and a gate would take time to close.
        """
        if kind == "pump":
            self.closed_pumps[name] = list(self._rows("PUMP")[name.upper()].tokens)
            curve = self.closed_pumps[name][3:4] or ["*"]
            self._set("PUMP", name, 3, *curve, "OFF", 0, 0)
        elif kind == "orifice" and self._rows("ORIFICE")[name.upper()].tokens[7:]:
            self._set("ORIFICE", name, 7, 0)

    def _apply(self, change: SewerChange) -> None:
        table = getattr(self._network, change.target)
        chosen = table.loc[change.pick(table), "type"]
        for key in change.changed:
            setter, types = _SETTERS[key], change.TYPES.get(key, ())
            suitable = chosen[chosen.isin(types)] if types else chosen
            if suitable.empty:
                cause = f"{key} does not apply to the {chosen.iloc[0]} {chosen.index[0]}"
                raise change.error(cause, f"Choose one of these: {', '.join(types)}.", key)
            named = chosen.index.intersection(getattr(change, change.target).ids)
            if len(skipped := named.difference(suitable.index)):
                note = Text(
                    "A change is not applied to {ids}: that type of element has no such value.",
                    ids=listing(skipped),
                )
                self.notes.append(note)
            for name in suitable.index:
                try:
                    setter(self, name, getattr(change, key))
                except _Unsuitable as error:
                    raise change.error(f"{name}: {error.args[0]}", error.args[1], key) from None

    def _add_inflow(self, name: str, flow: float) -> None:
        if name.upper() not in self._rows("INFLOW"):
            words: list[Token] = [name, "FLOW", "", "FLOW", 1, 1, flow / self._units.flow]
            self._file.append("INFLOWS", [words])
            self._rows.cache_clear()
            return
        row = self._rows("INFLOW")[name.upper()].tokens
        if len(row) > 7 and row[7]:
            raise _Unsuitable("its constant inflow follows a pattern", "Choose a node next to it.")
        row += ["FLOW", "1", "1", "0"][len(row) - 3 :]
        self._set("INFLOW", name, 6, float(row[6]) + flow / self._units.flow)

    def _set_water_level(self, name: str, level: float) -> None:
        row = self._rows("OUTFALL")[name.upper()].tokens
        if row[2].upper() in ("FREE", "NORMAL"):
            row.insert(3, "")
        self._set("OUTFALL", name, 2, "FIXED", level / self._units.length)

    def _set_diameter(self, name: str, diameter: float) -> None:
        size = diameter / 1000 / self._units.length
        if self._shape(name) == "FORCE_MAIN":
            self._set("XSECT", name, 2, size)
        else:
            self._set("XSECT", name, 1, "CIRCULAR", size, 0, 0, 0)

    def _set_height(self, name: str, height: float) -> None:
        if self._shape(name) in _NO_SIZES:
            raise _Unsuitable("its section has no height to set", "Change it in the model.")
        self._set("XSECT", name, 2, height / self._units.length)

    def _set_width(self, name: str, width: float) -> None:
        if not self._shape(name).startswith(_WITH_WIDTH):
            raise _Unsuitable("its section has no width to set", "Give diameter_mm or height_m.")
        self._set("XSECT", name, 3, width / self._units.length)

    def _set_material(self, name: str, material: str) -> None:
        self._check_roughness(name)
        self._materials[name] = self.new_materials[name] = material

    def _set_strickler(self, name: str, value: float) -> None:
        self._check_roughness(name)
        self._materials.pop(name, None)
        self._set("CONDUIT", name, 4, 1 / value)

    def _set_crest(self, name: str, level: float) -> None:
        by_level = self._file.keyword("LINK_OFFSETS") == "ELEVATION"
        depth = self._depth(name, level)
        self._set("WEIR", name, 4, level / self._units.length if by_level else depth)
        if self._is_controlled("WEIR", name):
            note = Text(
                "The model's rules can raise the crest of {weir} above the level that is set.",
                weir=name,
            )
            self.notes.append(note)

    def _set_start_level(self, name: str, level: float) -> None:
        self._set_pump_level(name, 5, level)

    def _set_stop_level(self, name: str, level: float) -> None:
        self._set_pump_level(name, 6, level)

    def _close(self, name: str, _: str) -> None:
        self._closed[name] = self._network.links.at[name, "type"].replace("channel", "conduit")

    def _set_impervious(self, name: str, share: float) -> None:
        self._set("SUBCATCHMENT", name, 4, share)

    def _set_area(self, name: str, area: float) -> None:
        if name in self._square:
            words = self._rows("SUBCATCHMENT")[name.upper()].tokens
            growth = math.sqrt(area / self._units.area / float(words[3]))
            self._set("SUBCATCHMENT", name, 5, float(words[5]) * growth)
        self._set("SUBCATCHMENT", name, 3, area / self._units.area)

    def _set_pump_level(self, name: str, position: int, level: float) -> None:
        if self._is_controlled("PUMP", name):
            raise _Unsuitable("the model's control rules switch it", "Change its levels there.")
        tokens = self._rows("PUMP")[name.upper()].tokens
        tokens += ["*", "ON", "0", "0"][len(tokens) - 3 :]
        self._set("PUMP", name, position, self._depth(name, level))

    def _is_controlled(self, kind: str, name: str) -> bool:
        acted = (row.tokens[1:3] for row in self._file.rule_actions("CONTROL"))
        return any([word.upper() for word in words] == [kind, name.upper()] for words in acted)

    def _depth(self, link: str, level: float) -> float:
        """A level as a depth in the link's first node, in the file's unit."""
        node = self._network.nodes.loc[self._network.links.at[link, "from_node"]]
        if not node["invert_m"] <= level <= node["ground_m"]:
            hint = f"Give a level from {node['invert_m']:g} to {node['ground_m']:g} m above datum."
            raise _Unsuitable(f"{level:g} m is outside {node.name}", hint)
        return float(level - node["invert_m"]) / self._units.length

    def _apply_materials(self) -> None:
        condition = self._scenario.condition or "used"
        materials = {n: m for n, m in self._materials.items() if self._has_manning(n)}
        for name, material in materials.items():
            self._set("CONDUIT", name, 4, 1 / strickler(material, condition)[0])
        for material in dict.fromkeys(materials.values()):
            value, source = strickler(material, condition)
            label = Text(
                "Strickler coefficient of {material}, {condition}",
                material=Text(material),
                condition=CONDITION_NAMES[condition],
            )
            self.assumptions.append(Assumption(label, value, "m^(1/3)/s", source))
        if self._scenario.condition and not materials:
            cause = "no conduit has a material, so 'condition' would change nothing"
            hint = "Give the network a 'material', or remove 'condition'."
            raise InputError(cause, hint, self._scenario.place("condition"))

    def _has_manning(self, name: str) -> bool:
        return self._shape(name) not in (*_NO_SIZES, "FORCE_MAIN")

    def _check_roughness(self, name: str) -> None:
        if not self._has_manning(name):
            raise _Unsuitable("its roughness belongs to its section", "Change it in the model.")

    def _shape(self, name: str) -> str:
        return self._rows("XSECT")[name.upper()].tokens[1].upper()

    def _set(self, section: str, name: str, position: int, *values: Token) -> None:
        row = self._rows(section)[name.upper()]
        words = [value if isinstance(value, str) else f"{value:.12g}" for value in values]
        if row.tokens[position : position + len(words)] != words:
            row.tokens[position : position + len(words)] = words
            self._file.replace(row, row.tokens)

    def _rows_of(self, section: str) -> dict[str, Row]:
        """Rows by ID in capitals, as SWMM compares them. Their words are kept up to date."""
        rows = self._file.rows(section)
        return {
            row.tokens[0].upper(): row
            for row in rows
            if section != "INFLOW" or row.tokens[1].upper() == "FLOW"
        }


_SETTERS: dict[str, Callable[[Changes, str, Any], None]] = {
    "add_inflow_l_s": Changes._add_inflow,
    "water_level_m": Changes._set_water_level,
    "diameter_mm": Changes._set_diameter,
    "height_m": Changes._set_height,
    "width_m": Changes._set_width,
    "material": Changes._set_material,
    "strickler": Changes._set_strickler,
    "crest_m": Changes._set_crest,
    "start_level_m": Changes._set_start_level,
    "stop_level_m": Changes._set_stop_level,
    "status": Changes._close,
    "impervious_pct": Changes._set_impervious,
    "area_ha": Changes._set_area,
}
