"""A branched system by Marzolo's criterion, or by the PVC manual's method."""

from __future__ import annotations

import math
from collections import Counter
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import Any, Literal, Self

from pydantic import Field, model_validator

from hydrolink.core.errors import listing
from hydrolink.core.text import Text
from hydrolink.formulas import sizing
from hydrolink.formulas.friction import velocity
from hydrolink.formulas.pipe_laws import Law
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Id, NonNegative, Positive, Section, invalid
from hydrolink.rules.prices import Offer, write_bill
from hydrolink.works.framework.keys import Amount, Level
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.offered import Offered, slow_enough

MAX_REACHES = 500

_NO_LEVELS = Text(
    "Some levels are not given, so the classes of the pipes beside them are not checked."
)

_COLUMNS = {
    "id": Text("Reach"),
    "line": Text("Line"),
    "length_m": Text("Length"),
    "flow_l_s": Text("Flow"),
    "theoretical_loss_m": Text("Theoretical loss"),
    "theoretical_mm": Text("Theoretical diameter"),
    "diameter_mm": Text("Diameter"),
    "velocity_m_s": Text("Velocity"),
    "loss_m": Text("Head loss"),
    "head_m": Text("Head at its end"),
    "needed_m": Text("Head needed"),
}


class Reach(Section):
    """A pipe of the tree, which runs away from the source."""

    from_node: Id = Field(alias="from", description="The node where it starts.")
    to_node: Id = Field(alias="to", description="The node where it ends.")
    length_m: Positive = Field(description="Length.")
    demand_l_s: NonNegative = Field(0, description="Flow drawn at its end.")
    spread_l_s: NonNegative = Field(0, description="Flow drawn along it: half counts at each end.")
    population: NonNegative = Field(0, description="Inhabitants along it, who share flow_l_s.")
    elevation_m: float | None = Field(None, description="Ground level at its end.")
    head_m: float | None = Field(None, description="Head needed at its end, if not by pressure_m.")

    @property
    def name(self) -> str:
        """What it is called in tables and findings."""
        return f"{self.from_node}-{self.to_node}"


@dataclass
class _Branch:
    """A reach in the tree: its flow in m³/s, the head that its end needs, and those it feeds."""

    reach: Reach
    needed: float
    flow: float = 0.0
    fed: list[_Branch] = field(default_factory=list)


class Branched(Offered, Work):
    """A tree of pipes under one level, sized line by line.

    The first line runs to the point with the smallest available head, and divides that head among
    its reaches. Each branch is then sized in the same way, from the actual head at its start.
    """

    title = Text("Branched system")
    required = ("material or catalogue",)

    method: Literal["marzolo", "manual"] = Field(
        "marzolo", description="Marzolo's criterion with Colebrook-White, or Acquedotti §2.3.1."
    )
    head_m: Level = Field(description="Level at the source, at its lowest.")
    reaches: Rows[Reach] = Field(description="The pipes, in any order.")
    flow_l_s: Amount | None = Field(None, description="Flow to share by the reaches' population.")
    pressure_m: NonNegative | None = Field(
        None, description="Pressure needed over the ground, with buildings; by default the pack's."
    )
    roughness_mm: NonNegative | None = Field(
        None, description="Roughness for Marzolo's method; by default the material's."
    )
    beta: Positive | None = Field(None, description="For the manual: β of β·Q²/D^5.33.")

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterator[str]:
        yield from super().needed(given)
        if str(given.get("method", "marzolo")).lower() == "marzolo":
            yield "material or roughness_mm"

    @model_validator(mode="after")
    def _a_tree(self) -> Self:
        if not 0 < len(self.reaches) <= MAX_REACHES:
            cause = f"there are {len(self.reaches):,} reaches"
            raise invalid(cause, f"List from 1 to {MAX_REACHES}, or size a network.", "reaches")
        ends = Counter(reach.to_node for reach in self.reaches)
        if twice := [node for node, count in ends.items() if count > 1]:
            cause = f"more than one reach ends at {listing(twice)}"
            raise invalid(cause, "Cut the loop, or size it as a network.", "reaches")
        if len(sources := {r.from_node: r for r in self.reaches if r.from_node not in ends}) != 1:
            found = listing(sources) or "none"
            cause = f"the reaches must start from one source, not from: {found}"
            raise invalid(cause, "Check their from and to.", "reaches")
        if any(reach.population for reach in self.reaches) != (self.flow_l_s is not None):
            cause = "flow_l_s and the reaches' population must be given together"
            raise invalid(cause, "Give both, or neither.")
        for key in self.given("beta" if self.method == "marzolo" else "roughness_mm"):
            raise invalid(f"the method {self.method} does not use {key}", "Remove it.", key)
        return self

    def design(self, sheet: Sheet) -> None:
        source = sheet.input("H", Text("Head upstream"), "head_m")
        sizer = _Sizer(self, sheet, source)
        waiting = [(branch, source) for branch in self._tree(sheet)]
        for number, (first, head) in enumerate(waiting, 1):
            waiting += sizer.size_line(number, first, head)
        sheet.tabulate("reaches", Text("Reaches, line by line"), _COLUMNS, sizer.rows)
        write_bill(sheet, sizer.laid)

    def _tree(self, sheet: Sheet) -> list[_Branch]:
        """The branches that leave the source, with their flows summed from downstream."""
        pressure = self._pressure(sheet)
        branches = {r.to_node: _Branch(r, _needed(r, pressure)) for r in self.reaches}
        roots: list[_Branch] = []
        for branch in branches.values():
            parent = branches.get(branch.reach.from_node)
            (parent.fed if parent else roots).append(branch)
        ordered = list(roots)
        for branch in ordered:
            ordered += branch.fed
        if len(ordered) < len(branches):
            raise self.error("some reaches form a loop", "Cut the loop.", "reaches")
        people = sum(reach.population for reach in self.reaches)
        each = sheet.input("Q", Text("Flow"), "flow_l_s") / people if people else 0
        entering: dict[str, float] = {}
        for branch in reversed(ordered):
            reach = branch.reach
            along = (reach.spread_l_s + each * reach.population) / 1000
            leaving = reach.demand_l_s / 1000 + sum(entering[b.reach.to_node] for b in branch.fed)
            branch.flow, entering[reach.to_node] = leaving + along / 2, leaving + along
            if not branch.flow:
                raise reach.error(f"{reach.name} carries no flow", "Give it a demand.")
            if not branch.fed and math.isnan(branch.needed):
                raise reach.error(f"{reach.to_node} is an end", "Give its head_m or elevation_m.")
        return roots

    def _pressure(self, sheet: Sheet) -> float:
        if all(reach.head_m is not None or reach.elevation_m is None for reach in self.reaches):
            return math.nan
        name = Text("Pressure needed")
        if self.pressure_m is not None:
            return sheet.input("p", name, "pressure_m")
        sheet.notes.append(Text("No building height is counted: give pressure_m to include it."))
        return sheet.given_minimum("p", name, "water.pressure_min", "m")


def _needed(reach: Reach, pressure: float) -> float:
    if reach.head_m is not None:
        return reach.head_m
    return math.nan if reach.elevation_m is None else reach.elevation_m + pressure


class _Sizer:
    """Sizes lines of one system, and keeps their rows."""

    def __init__(self, work: Branched, sheet: Sheet, source: float) -> None:
        self.rows: list[tuple[object, ...]] = []
        self.laid: list[tuple[Offer, float]] = []
        self._work, self._sheet, self._source = work, sheet, source
        self._ground = {reach.to_node: reach.elevation_m for reach in work.reaches}
        self._law: Law | None = None
        if work.method == "manual":
            beta = sheet.parameter("beta", "sizing.beta", "beta")
            self._beta = beta * sheet.parameter("alpha", "sizing.node_factor")
            self._exponent, self._clause = sizing.MANUAL_EXPONENT, "Acquedotti §2.3.1"
            return
        roughness = work.wall(sheet, "epsilon", Text("Roughness"), "roughness_mm", "used")
        if roughness is None:
            raise work.error(f"{work.id} has no roughness", "Give material, or roughness_mm.")
        self._law = Law("colebrook", roughness / 1000)
        self._exponent, self._clause = sizing.MARZOLO_EXPONENT, "Locone §10.1"

    def size_line(self, number: int, first: _Branch, head: float) -> list[tuple[_Branch, float]]:
        """Size the line that starts with a branch. Return its side branches, with their heads."""
        line = self._worst_line(first, head)
        end = line[-1].reach.to_node
        name = Text("Head available on line {number}, to {end}", number=number, end=end)
        spare = head - line[-1].needed
        self._sheet.step(f"Y_{number}", name, spare, "m", clause=self._clause)
        lengths, flows = [b.reach.length_m for b in line], [b.flow for b in line]
        shares = sizing.economic_losses(max(spare, 0), lengths, flows, self._exponent)
        target, others = head, []
        for branch, following, share in zip(line, [*line[1:], None], shares, strict=True):
            target -= share
            head = self._size_reach(number, branch, share, head, target)
            others += [(other, head) for other in branch.fed if other is not following]
        return others

    def _worst_line(self, first: _Branch, head: float) -> list[_Branch]:
        """The path to the point that needs the flattest piezometric line, which governs."""
        paths = [([first], first.reach.length_m * first.flow**self._exponent)]
        for path, weight in paths:
            paths += [
                ([*path, b], weight + b.reach.length_m * b.flow**self._exponent)
                for b in path[-1].fed
            ]
        known = [(path, weight) for path, weight in paths if not math.isnan(path[-1].needed)]
        return min(known, key=lambda each: (head - each[0][-1].needed) / each[1])[0]

    def _size_reach(
        self, line: int, branch: _Branch, share: float, head: float, target: float
    ) -> float:
        """Take the narrowest pipe that keeps the head at its end up to the theoretical line."""
        sheet, reach, flow = self._sheet, branch.reach, branch.flow
        offers = slow_enough(sheet, self._strong_enough(reach), flow)
        losses = [self._gradient(flow, offer) * reach.length_m for offer in offers]
        at = next((at for at, loss in enumerate(losses) if head - loss >= target), -1)
        offer, loss = offers[at], losses[at]
        speed = velocity(flow, offer.diameter_mm / 1000)
        theoretical = 1000 * self._diameter(flow, share / reach.length_m) if share else math.nan
        given = reach.name, line, reach.length_m, 1000 * flow, share, theoretical
        self.rows.append((*given, offer.diameter_mm, speed, loss, head - loss, branch.needed))
        self.laid.append((offer, reach.length_m))
        sheet.check("water.velocity_max", speed, part=reach.name)
        slowest = "pipe.velocity_min" if self._law else "water.velocity_min"
        sheet.check(slowest, speed, part=reach.name)
        if not math.isnan(branch.needed):
            sheet.check("pipe.head", head - loss - branch.needed, part=reach.to_node)
        return head - loss

    def _strong_enough(self, reach: Reach) -> list[Offer]:
        """The offers that withstand the static head at the lower of a reach's ends."""
        ends = self._ground.get(reach.from_node, self._source), reach.elevation_m
        static = self._source - min((end for end in ends if end is not None), default=self._source)
        offers = self._work.offers(self._sheet, lambda _: static)
        if None in ends and any(offer.class_bar for offer in offers):
            self._sheet.notes.append(_NO_LEVELS)
        return offers

    def _gradient(self, flow: float, offer: Offer) -> float:
        diameter = offer.diameter_mm / 1000
        if self._law is None:
            return sizing.manual_gradient(flow, diameter, self._beta)
        return self._work.law_of(self._sheet, offer, self._law).gradient(flow, diameter)

    def _diameter(self, flow: float, gradient: float) -> float:
        if self._law:
            return self._law.diameter(flow, gradient, 1)
        return sizing.manual_diameter(flow, gradient, self._beta)
