"""The hydraulic profile of one line of a treatment works, from its outlet upstream."""

from __future__ import annotations

from collections.abc import Iterator, Mapping
from typing import Any, Literal, NamedTuple, Self

from pydantic import Field, model_validator

from hydrolink.core.calculation import Curve
from hydrolink.core.text import Text
from hydrolink.readers.schema import NonNegative, invalid
from hydrolink.rules.reference import plain_name
from hydrolink.works.framework.keys import Amount, AmountOrZero, Level
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.parts import lacking
from hydrolink.works.treatment.units import AnyUnit, Pipe, Unit, Weir

_CLAUSE = "LG 007 §10.1"


class _State(NamedTuple):
    """One unit at one flow: its total flow, the levels on its two sides, and its velocities."""

    flow: float
    below: float
    above: float
    speeds: tuple[float, ...]


class Treatment(Work):
    """A sewage, storm or sludge line. The level above each unit is the step z_<id>."""

    title = Text("Hydraulic profile")

    line: Literal["sewage", "storm", "sludge"] = Field("sewage", description="What it carries.")
    flow_max_l_s: Amount = Field(description="Maximum flow at its head.")
    mean_flow_l_s: Amount | None = Field(None, description="Mean flow; a sewage line needs it.")
    outlet_level_m: Level = Field(description="Highest level of the water that it discharges to.")
    outlet_mean_level_m: Level | None = Field(
        None, description="That level at mean flow, if lower."
    )
    inlet_level_m: Level | None = Field(
        None, description="Lowest level at which the water arrives."
    )
    lift_m: AmountOrZero | None = Field(
        None,
        description="Head that pumps give at the inlet; 0 for a line that must run by gravity.",
    )
    solids_pct: NonNegative | None = Field(None, le=100, description="Dry solids in a sludge line.")
    units: list[AnyUnit] = Field(
        min_length=1, max_length=200, description="The units, in the direction of flow."
    )

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterator[str]:
        yield from super().needed(given)
        if str(given.get("line", "sewage")).lower() == "sewage":
            yield "mean_flow_l_s"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        if self.mean_flow_l_s is None and any(unit.mean_flow_l_s for unit in self.units):
            raise invalid("the line has no mean flow", "Add mean_flow_l_s.")
        seen = {_symbol_of(name) for name in "bcd"}  # Symbols that the units' own steps use.
        for unit in self.units:
            if _symbol_of(unit.id) in seen:
                cause = f"the name {unit.id!r} is reserved, or too similar to another unit's"
                raise unit.error(cause, "Rename it.", "id")
            seen.add(_symbol_of(unit.id))
        return self

    def design(self, sheet: Sheet) -> None:
        sheet.input("Q_max", Text("Maximum flow"), "flow_max_l_s")
        sheet.optional("Q_mean", Text("Mean flow"), "mean_flow_l_s")
        outlet = sheet.input("H_out", Text("Level at the outlet"), "outlet_level_m")
        name = Text("Level at the outlet at mean flow")
        low = sheet.optional("H_low", name, "outlet_mean_level_m")
        if low is not None and low > outlet:
            cause = "outlet_mean_level_m is above outlet_level_m"
            raise sheet.error(cause, "Give the highest level as outlet_level_m.", "outlet_level_m")
        largest = usual = self._calculate_upstream(
            sheet, self._flows(sheet, "flow_max_l_s"), outlet
        )
        if self.mean_flow_l_s is not None:
            # Only the steps at the maximum flow are kept.
            scratch, flows = Sheet(self, sheet.context, None), self._flows(sheet, "mean_flow_l_s")
            usual = self._calculate_upstream(scratch, flows, outlet if low is None else low)
        for unit, maximum, mean in zip(self.units, largest, usual, strict=True):
            if mean.flow > maximum.flow:
                raise ValueError(f"the mean flow is above the maximum flow at {unit.id}")
            _check_unit(sheet, unit, maximum, mean)
        self._lift(sheet, largest[0].above)
        if self.line == "sludge":
            solids = sheet.optional("c_s", Text("Dry solids"), "solids_pct")
            sheet.check("treatment.sludge_solids", solids, note=lacking(self, "solids_pct"))
        self._write_profile(sheet, largest, usual if self.mean_flow_l_s else None)

    def _flows(self, sheet: Sheet, key: str) -> list[float]:
        flows = [sheet.number(key)]
        for unit in self.units:
            flows.append(flows[-1] if getattr(unit, key) is None else sheet.number(key, unit))
        return flows[1:]

    def _calculate_upstream(self, sheet: Sheet, flows: list[float], level: float) -> list[_State]:
        states = []
        for unit, flow in zip(reversed(self.units), reversed(flows), strict=True):
            name = Text("{unit}: flow", unit=unit.id)
            note = Text("each of {count}", count=unit.parallel) if unit.parallel > 1 else ""
            sheet.step("Q", name, flow / unit.parallel, "l/s", note=note)
            sheet.step("z_d", Text("{unit}: level downstream", unit=unit.id), level, "m")
            formula, speeds = unit.write_steps(sheet)
            name = Text("{unit}: level upstream", unit=unit.id)
            above = sheet.calculate(_symbol_of(unit.id), name, "m", formula)
            states.append(_State(flow, level, above, speeds))
            level = above
        return states[::-1]

    def _lift(self, sheet: Sheet, level: float) -> None:
        first = _symbol_of(self.units[0].id)
        name = Text("Head lost along the line")
        sheet.calculate("Y", name, "m", f"{first} - H_out", clause=_CLAUSE)
        if (inlet := sheet.optional("H_in", Text("Level at the inlet"), "inlet_level_m")) is None:
            sheet.needs("treatment.head", "inlet_level_m")
            return
        sheet.calculate("H_g", Text("Lift needed"), "m", f"max(0, {first} - H_in)", clause=_CLAUSE)
        lift = sheet.optional("H_p", Text("Lift provided"), "lift_m")
        maximum = 0 if lift is None and level <= inlet else lift
        note = lacking(self, "lift_m") if maximum is None else ""
        sheet.check("treatment.head", level - inlet, maximum=maximum, note=note)

    def _write_profile(
        self, sheet: Sheet, largest: list[_State], usual: list[_State] | None
    ) -> None:
        title, at_maximum = Text("Hydraulic profile"), Text("Level at the maximum flow")
        columns: dict[str, tuple[Text, Any]] = {
            "unit": (Text("Treatment unit"), [unit.id for unit in self.units]),
            "flow_max_l_s": (Text("Maximum flow"), [state.flow for state in largest]),
            "level_max_m": (at_maximum, [state.above for state in largest]),
            "loss_max_m": (Text("Drop in level"), [s.above - s.below for s in largest]),
            "freeboard_m": (Text("Freeboard"), map(_freeboard, self.units, largest)),
        }
        curves = [_surface(at_maximum, largest)]
        if usual:
            at_mean = Text("Level at mean flow")
            columns["flow_mean_l_s"] = Text("Mean flow"), [state.flow for state in usual]
            columns["level_mean_m"] = at_mean, [state.above for state in usual]
            curves.append(_surface(at_mean, usual))
        sheet.tabulate_columns("profile", title, columns)
        labels = {"top_m": Text("Top of the walls"), "crest_m": Text("Level of the crest")}
        for key, label in labels.items():
            levels = {n: getattr(unit, key, None) for n, unit in enumerate(self.units, 1)}
            if marks := {n: level for n, level in levels.items() if level is not None}:
                curves.append(Curve(label, list(marks), list(marks.values()), "points"))
        stations = list(enumerate([*(unit.id for unit in self.units), Text("Outlet")], 1))
        axes = Text("Units in the direction of flow (not to scale)"), Text("Level (m)")
        sheet.chart("profile", title, axes, curves, stations)


def _symbol_of(unit_id: str) -> str:
    return f"z_{plain_name(unit_id)}"


def _freeboard(unit: Unit, state: _State) -> float | None:
    return None if unit.top_m is None else unit.top_m - state.above


def _check_unit(sheet: Sheet, unit: Unit, maximum: _State, mean: _State) -> None:
    pumped = isinstance(unit, Pipe) and unit.pumped
    if not pumped or unit.top_m is not None:
        note = lacking(unit, "top_m")
        sheet.check("treatment.freeboard", _freeboard(unit, maximum), part=unit.id, note=note)
    if isinstance(unit, Weir):
        sheet.check("weir.drowned", maximum.below - unit.crest_m, part=unit.id)
    if speeds := maximum.speeds + mean.speeds:
        rule = "treatment.velocity_pumped" if pumped else "treatment.velocity_gravity"
        sheet.check(rule, max(speeds), part=unit.id)
        sheet.check("treatment.velocity_min", min(speeds), part=unit.id)


def _surface(label: Text, states: list[_State]) -> Curve:
    """The water surface: a horizontal line above each unit, and one at the outlet."""
    levels = [*(state.above for state in states), states[-1].below]
    x = [number + side for number in range(1, len(levels) + 1) for side in (-0.3, 0.3)]
    return Curve(label, x, [level for level in levels for _ in range(2)], "water")
