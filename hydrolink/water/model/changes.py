"""Applying a scenario's pipe condition and changes to nodes and links."""

from __future__ import annotations

from collections.abc import Callable
from typing import Any

import pandas as pd

from hydrolink.core.errors import InputError, listing
from hydrolink.core.results import Assumption, Network
from hydrolink.core.text import Text
from hydrolink.engines.epanet.inventory import Demand
from hydrolink.rules.materials import CONDITION_NAMES, Condition, roughness
from hydrolink.water.model.consumption import Consumption
from hydrolink.water.model.editor import Editor
from hydrolink.water.schema.scenario import WaterChange, WaterScenario

_ELEMENT_TYPES = {
    "demand_factor": {"junction"},
    "demand_l_s": {"junction"},
    "add_demand_l_s": {"junction"},
    "head_m": {"reservoir"},
    "level_m": {"tank"},
    "diameter_mm": {"pipe", "valve"},
    "material": {"pipe"},
    "roughness_mm": {"pipe"},
    "hazen_williams_c": {"pipe"},
    "speed": {"pump"},
    "pressure_m": {"prv", "psv", "pbv"},
    "flow_l_s": {"fcv"},
    "loss_coefficient": {"tcv"},
    "status": {"pipe", "pump", "valve"},
}
"""The types of element, or of valve, that each key can change."""

_VALVE_SETTINGS = ("pressure_m", "flow_l_s", "loss_coefficient")


class Changes:
    """The changes of one scenario. ``set_flows`` is each flow valve's setting, in l/s."""

    def __init__(
        self, editor: Editor, network: Network, scenario: WaterScenario, set_flows: dict[str, float]
    ) -> None:
        self.set_flows = dict(set_flows)
        self.assumptions: list[Assumption] = []
        self._editor, self._network, self._scenario = editor, network, scenario
        self._settings: dict[str, float] = {}
        self._statuses: dict[str, str] = {}

    def apply(self) -> None:
        """Apply all the changes, in order."""
        for valve, flow in list(self.set_flows.items()):
            self._set_flow(valve, flow)
        self._age_pipes()
        for change in self._scenario.changes:
            if change.target != "zones":
                self._apply(change)
        states: dict[str, str | float] = {**self._settings, **self._statuses}
        pumps, editor = self._editor.inventory.pump_starts, self._editor
        for link in (link for link, status in self._statuses.items() if status == "OPEN"):
            # To EPANET, OPEN is full speed for a pump, and no regulation for a valve.
            if link in self._settings:
                states[link] = self._settings[link]
            elif link in pumps:
                del states[link]
                editor.keep_running(link)
        editor.hold(states, may_close=self._settings.keys() - self._statuses.keys())

    def _age_pipes(self) -> None:
        links = self._network.links
        materials = links["material"][(links["material"] != "") & ~links["roughness_typed"]]
        new_material = any(change.material for change in self._scenario.changes)
        if materials.empty and not new_material and self._scenario.condition is not None:
            cause = "the pipes' condition changes nothing: none takes its roughness from a material"
            hint = "Give the network a 'material', or remove 'condition'."
            raise self._scenario.error(cause, hint)
        for material, pipes in materials.groupby(materials):
            value = self._roughness(material)
            unchanged = (links.loc[pipes.index, "roughness_mm"] - value).abs() < 1e-9
            for pipe in pipes.index[~unchanged]:
                self._editor.set_roughness(pipe, value)

    def _roughness(self, material: str) -> float:
        self._require_formula("roughness_mm")
        condition: Condition = self._scenario.condition or "used"
        if (found := roughness(material, condition)) is None:
            cause = f"the documents give no roughness for {material}"
            raise InputError(cause, "Give roughness_mm.")
        names = {"material": Text(material), "state": CONDITION_NAMES[condition]}
        name = Text("Roughness of {material}, {state}", **names)
        self.assumptions.append(Assumption(name, found[0], "mm", found[1]))
        return found[0]

    def _require_formula(self, key: str) -> None:
        if (own := self._editor.inventory.roughness_column) != key:
            cause = (
                f"the model's head-loss formula takes {own}, so a material or {key} cannot set it"
            )
            raise self._scenario.error(cause, f"Change {own}, or convert the model in EPANET.")

    def _apply(self, change: WaterChange) -> None:
        table = getattr(self._network, change.target)
        picked = change.pick(table)
        for key in change.changed:
            value = getattr(change, key)
            if key == "material":
                value = self._roughness(value)
            elif key in ("roughness_mm", "hazen_williams_c"):
                self._require_formula(key)
            setter = self._setter(key, change)
            for name in (names := self._suitable(table.loc[picked], change, key)):
                setter(name, value)
            if key == "demand_factor" and value and self._scenario.case != "static":
                self._note_idle_factor(names)

    def _note_idle_factor(self, junctions: list[str]) -> None:
        use, demands = Consumption(self._editor.inventory.patterns), self._editor.demands
        if not any(use.of(demands.get(node, ())) for node in junctions):
            name = Text("Demand factor at {ids}", ids=listing(junctions))
            effect = Text("no effect: there is no demand, and inflows and emitters are not scaled")
            self.assumptions.append(Assumption(name, effect))

    def _suitable(self, picked: pd.DataFrame, change: WaterChange, key: str) -> list[str]:
        """The selected elements that have the key. One that is named by its ID must have it."""
        fits = picked["type"].isin(_ELEMENT_TYPES[key])
        if "valve" in picked:
            fits |= picked["valve"].isin(_ELEMENT_TYPES[key])
        named = picked.index.isin(getattr(change, change.target).ids)
        if len(wrong := picked.index[~fits & named] if fits.any() else picked.index):
            hint = f"It is for: {', '.join(sorted(_ELEMENT_TYPES[key]))}."
            raise change.error(f"{key} does not apply to {listing(wrong)}", hint, key)
        if key == "level_m":
            tanks, level = picked[fits], change.level_m or 0
            outside = (tanks["level_low_m"] > level + 1e-9) | (tanks["level_high_m"] < level - 1e-9)
            if outside.any():
                cause = f"{level:g} m is outside the levels of {listing(tanks.index[outside])}"
                raise change.error(cause, "Give a depth above the tank's floor.", key)
        return list(picked.index[fits])

    def _setter(self, key: str, change: WaterChange) -> Callable[[str, Any], None]:
        editor, demands, hold = self._editor, self._editor.demands, self._set_valve
        use = Consumption(editor.inventory.patterns)

        def set_status(link: str, status: str) -> None:
            """A valve opened with no setting is fully open. A pump keeps its speed."""
            self._statuses[link] = status.upper()
            if link not in editor.inventory.pump_starts and not change.given(*_VALVE_SETTINGS):
                self._settings.pop(link, None)

        def scale(node: str, factor: float) -> None:
            own = demands.get(node, [])
            demands[node] = [
                each._replace(flow_l_s=each.flow_l_s * factor) if use.mean(each) > 0 else each
                for each in own
            ]

        setters: dict[str, Callable[[str, Any], None]] = {
            "demand_factor": scale,
            "demand_l_s": lambda node, flow: demands.update({node: [Demand(flow)]}),
            "add_demand_l_s": lambda n, flow: demands.update(
                {n: [*demands.get(n, ()), Demand(flow)]}
            ),
            "head_m": editor.set_head,
            "level_m": editor.set_level,
            "diameter_mm": editor.set_diameter,
            "speed": self._settings.__setitem__,
            "loss_coefficient": hold,
            "pressure_m": lambda link, pressure: hold(link, pressure / editor.units.pressure_m),
            "flow_l_s": self._set_flow,
            "status": set_status,
        }
        return setters.get(key, editor.set_roughness)

    def _set_flow(self, valve: str, flow_l_s: float) -> None:
        self.set_flows[valve] = flow_l_s
        self._set_valve(valve, flow_l_s / self._editor.units.flow_l_s)
        if not flow_l_s:
            self._statuses[valve] = "CLOSED"

    def _set_valve(self, valve: str, setting: float) -> None:
        """A setting puts a valve in service, whatever its status was."""
        self._settings[valve] = setting
        self._statuses.pop(valve, None)
