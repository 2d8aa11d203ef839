"""A main along its ground profile: lines, suction, cover, class, air valves, drains and trench."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping, Sequence
from typing import Any, ClassVar, Literal, Self

import numpy as np
from pydantic import Field, model_validator

from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.formulas import friction, profiles
from hydrolink.formulas.laying import trench_width
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Id, NonNegative, OneOrMore, Positive, Section, invalid
from hydrolink.rules.materials import Condition
from hydrolink.works.framework.keys import Amount, AmountOrZero, Level
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.main import report
from hydrolink.works.main.lines import (
    Line,
    Losses,
    max_flow,
    static_line,
    valve_open_line,
    wetted_crown,
)
from hydrolink.works.shared.commercial import Commercial
from hydrolink.works.shared.linked import highest_head, lowest_heads
from hydrolink.works.shared.loss_laws import refuse_too_rough, refuse_unlikely
from hydrolink.works.shared.parts import write_surge
from hydrolink.works.shared.route import Route, Station, along_links, lay

_FROM_THE_NETWORK = (
    *("flow_l_s", "diameter_mm", "nominal_mm", "material", "roughness_new_mm", "roughness_used_mm"),
    *("head_upstream_m", "head_downstream_m"),
)
_CONDITIONS: dict[Condition, tuple[Text, Text]] = {
    "used": (Text("Piezometric line, used pipes"), Text("Roughness, used pipes")),
    "new": (Text("Piezometric line, new pipes"), Text("Roughness, new pipes")),
}


class Main(Commercial, Work):
    """A main between two levels, along its ground profile, with new and with used pipes.

    A valve dissipates the excess head. At the outlet it keeps the main under the upstream level;
    at the inlet it lets the main empty down to the downstream one. Local losses are neglected.
    """

    title = Text("Main")
    required_without: ClassVar = {
        "links": (
            *("profile", "flow_l_s", "head_upstream_m", "head_downstream_m"),
            *(f"material or roughness_{age}_mm" for age in _CONDITIONS),
        )
    }

    profile: Rows[Station] = Field([], description="Stations, from upstream.")
    links: OneOrMore[Id] = Field(
        [],
        description="Links from upstream, which give lengths, diameters, heads and ground levels.",
    )
    flow_l_s: Amount | None = Field(None, description="Flow at the inlet.")
    head_upstream_m: Level | None = Field(None, description="Level at the inlet, at its lowest.")
    head_downstream_m: Level | None = Field(None, description="Level that it delivers at.")
    head_static_m: Level | None = Field(None, description="Level at the inlet, at its highest.")
    regulation: Literal["downstream", "upstream"] = Field(
        "downstream", description="The end at which the valve is."
    )
    roughness_used_mm: NonNegative | None = Field(None, description="ε of used pipes.")
    roughness_new_mm: NonNegative | None = Field(None, description="ε of new pipes.")
    cover_m: NonNegative | None = Field(
        None, le=20, description="Cover wherever axis_m is not given."
    )
    surge_m: AmountOrZero | None = Field(
        None,
        description="Surge for the pressure class; by default the maximum that the law allows.",
    )
    filling_velocity_m_s: Positive | None = Field(None, description="Speed at which it is filled.")
    trench_width_m: Positive | None = Field(
        None, le=20, description="Width of the trench, to check it."
    )

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterator[str]:
        yield from super().needed(given)
        stations = given.get("profile", [{}])
        first = stations[0] if isinstance(stations, list) and stations else None
        if "links" not in given and isinstance(first, dict) and first.get("diameter_mm") is None:
            yield "diameter_mm or nominal_mm"

    @model_validator(mode="after")
    def _complete(self) -> Self:
        for before, station in itertools.pairwise(self.profile):
            if station.distance_m <= before.distance_m:
                cause = f"distance_m goes from {before.distance_m:g} to {station.distance_m:g}"
                hint = "Give rising distances from the start, not partial ones."
                raise station.error(cause, hint)
        refuse_unlikely(self, "colebrook", "roughness_used_mm", "roughness_new_mm")
        low, high = self.head_upstream_m, self.head_static_m
        if isinstance(low, float) and isinstance(high, float) and high < low:
            raise invalid("it is under head_upstream_m", "Swap them.", "head_static_m")
        if self.links:
            sections: list[Section] = [self, *self.profile]
            for section in sections:
                for key in section.given(*_FROM_THE_NETWORK, "offtake_l_s"):
                    raise section.error(f"the links give {key}", "Remove it.", key)
        elif len(self.profile) < 2:
            raise invalid("profile needs two stations or more", "Add them, or links.", "profile")
        return self

    def on_links(self, network: Network | None) -> Sequence[str]:
        return self.links or []

    def design(self, sheet: Sheet) -> None:
        vented = self.regulation == "upstream"
        if self.links:
            route, source, heads, running = self._linked_route(sheet)
            crown, delivery = route.crown, heads[-1]
            stretches = profiles.in_suction(route.distance, crown, heads)
            lines, shown = [Line("", Text("Piezometric line"), heads, heads, stretches)], []
            # An inlet valve may be fully open in no scenario, so its upstream level is the bound.
            running = np.maximum(running, top := self._top(sheet, source))
        else:
            route, flows = self._typed_route(sheet)
            source = sheet.input("H_u", Text("Head upstream"), "head_upstream_m")
            delivery = sheet.input("H_d", Text("Head downstream"), "head_downstream_m")
            crown = wetted_crown(route, source, delivery)
            top = self._top(sheet, source)
            losses = {age: self._losses(sheet, route, flows, age) for age in _CONDITIONS}
            lines = [self._line(sheet, route, crown, age, each) for age, each in losses.items()]
            shown = [valve_open_line(route, crown, losses["used"], top, delivery)] if vented else []
            running = np.max([line.heads for line in (*lines, *shown)], axis=0)
        static = static_line(route, crown, top, delivery, vented)
        for line in lines:
            report.check_line(sheet, route, crown, line, vented)
        report.check_cover(sheet, route)
        highest = np.maximum(static.heads, running)
        self._pressure_class(sheet, route, highest)
        self._trench(sheet, route)
        report.tabulate_stretches(sheet, lines, vented)
        marks = report.place_valves(sheet, route, highest)
        report.draw(sheet, route, lines + shown, static, marks)

    def _lay(self, sheet: Sheet, stations: list[Station], diameters: list[float]) -> Route:
        length = stations[-1].distance_m - stations[0].distance_m
        sheet.given("L", Text("Length"), length, "m", "result" if self.links else "typed")
        cover = sheet.optional("c", Text("Cover"), "cover_m")
        wall = (self.size.outer_mm - self.size.inner_mm) / 2 if self.size else 0
        depth = sheet.minimum("main.cover") if cover is None else cover
        route = lay(stations, diameters, wall, depth, cover is not None)
        if route.assumed.any():
            sheet.given_minimum("c", Text("Cover"), "main.cover", "m")
        return route

    def _linked_route(self, sheet: Sheet) -> tuple[Route, float, np.ndarray, np.ndarray]:
        """The route, its head when closed at the far end, and its lowest and highest heads."""
        nodes, stations, diameters, places = along_links(sheet, self.links, self.profile)
        route = self._lay(sheet, stations, diameters)
        tops = [sheet.node(node, "head_max_m") for node in nodes]
        heads = np.interp(places, range(len(nodes)), lowest_heads(sheet, nodes))
        peaks = np.interp(places, range(len(nodes)), tops)
        sheet.given("H_u", Text("Head upstream"), heads[0], "m", "result", note=nodes[0])
        sheet.given("H_d", Text("Head downstream"), heads[-1], "m", "result", note=nodes[-1])
        within = sheet.results().nodes.at[nodes[0], "type"] == "junction"
        return route, highest_head(sheet) if within else max(tops), heads, np.maximum(heads, peaks)

    def _typed_route(self, sheet: Sheet) -> tuple[Route, np.ndarray]:
        """The route, and the flow in each reach in m³/s."""
        inner_diameter, diameters = self.inner_diameter(sheet), []
        for station in self.profile[:-1]:
            if (inner_diameter := station.diameter_mm or inner_diameter) is None:
                raise self.error(f"{self.id} has no diameter", "Give diameter_mm or nominal_mm.")
            diameters.append(inner_diameter)
        route = self._lay(sheet, self.profile, diameters)
        inflow = sheet.input("Q", Text("Flow"), "flow_l_s")
        flows = (inflow - np.cumsum([each.offtake_l_s for each in self.profile[:-1]])) / 1000
        if flows[-1] <= 0:
            raise self.error("the offtakes leave no flow", "Check flow_l_s.", "flow_l_s")
        speeds = friction.velocity(flows, route.diameters_mm / 1000)
        fastest = sheet.step("V_max", Text("Maximum velocity"), speeds.max(), "m/s")
        slowest = sheet.step("V_min", Text("Minimum velocity"), speeds.min(), "m/s")
        sheet.check("water.velocity_max", fastest)
        sheet.check("pipe.velocity_min", slowest)
        return route, flows

    def _top(self, sheet: Sheet, source: float) -> float:
        """The highest level upstream, which is never below the operating level."""
        top = sheet.optional("H_s", Text("Highest level upstream"), "head_static_m")
        return source if top is None else max(top, sheet["H_u"])

    def _losses(self, sheet: Sheet, route: Route, flows: np.ndarray, age: Condition) -> Losses:
        name, key = _CONDITIONS[age][1], f"roughness_{age}_mm"
        if (roughness := self.wall(sheet, f"epsilon_{age}", name, key, age)) is None:
            raise self.error(f"{self.id} has no roughness", f"Give material, or {key}.")
        refuse_too_rough(roughness, route.diameters_mm)
        sizes = route.diameters_mm / 1000, np.diff(route.distance), roughness / 1000

        def losses(inflow: float) -> np.ndarray:
            reaches = np.maximum(flows + inflow - sheet["Q"] / 1000, 0)
            return np.r_[0, np.cumsum(friction.friction_loss(reaches, *sizes))]

        return losses

    def _line(
        self, sheet: Sheet, route: Route, crown: np.ndarray, age: Condition, losses: Losses
    ) -> Line:
        loss, source, delivery = losses(sheet["Q"] / 1000), sheet["H_u"], sheet["H_d"]
        clause = "LG 007 (6.7), (6.9)"
        sheet.step(f"Y_{age}", Text("Friction loss"), loss[-1], "m", clause=clause)
        if self.regulation == "downstream":
            heads = full_pipe_heads = source - loss
            stretches = profiles.in_suction(route.distance, crown, heads)
            formula = f"H_u - Y_{age} - H_d"
        else:
            heads = profiles.traced_from_downstream(crown, loss, delivery)
            full_pipe_heads = delivery + loss[-1] - loss
            stretches = profiles.running_part_full(route.distance, crown, loss, delivery)
            sheet.step(f"H_{age}", Text("Head needed after the valve"), heads[0], "m")
            formula = f"H_u - H_{age}"
        spare = sheet.calculate(f"Delta_H_{age}", Text("Head to dissipate"), "m", formula)
        sheet.check("pipe.head", spare, part=age)
        maximum = max_flow(crown, losses, source, delivery)
        sheet.step(f"Q_{age}", Text("Maximum flow with no suction"), 1000 * maximum, "l/s")
        return Line(age, _CONDITIONS[age][0], heads, full_pipe_heads, stretches)

    def _pressure_class(self, sheet: Sheet, route: Route, highest: np.ndarray) -> None:
        worst = int((highest - route.axis).argmax())
        where = Text("at {station}", station=route.label(worst))
        head = highest[worst] - route.axis[worst]
        sheet.step("p_max", Text("Maximum pressure head"), head, "m", note=where)
        if write_surge(sheet, head) is None:
            sheet.needs("main.pressure_class", "surge_m")
            return
        name = Text("Minimum pressure class")
        needed = sheet.calculate("PN", name, "bar", "g * (p_max + Delta_p) / 100")
        if self.class_bar:
            sheet.check("main.pressure_class", needed, maximum=self.class_bar, note=where)
        else:
            sheet.needs("main.pressure_class", "class_bar")

    def _trench(self, sheet: Sheet, route: Route) -> None:
        widest = 2 * (route.crown - route.axis).max()
        sheet.step("D_max", Text("Maximum diameter"), 1000 * widest, "mm")
        clearance, clause = sheet.minimum("main.trench"), sheet.pack.rules["main.trench"].clause
        width, formula = trench_width(widest, clearance), f"D_max / 1000 + {clearance}"
        sheet.step("B", Text("Width of the trench"), width, "m", formula, clause=clause)
        sheet.parameter("a", "main.bedding_m")
        if typed := sheet.optional("B_t", Text("Planned width"), "trench_width_m"):
            sheet.check("main.trench", typed - widest)
