"""A full pipe by six formulas side by side, solved for loss, flow or diameter."""

from __future__ import annotations

import itertools
from collections.abc import Iterator, Mapping
from typing import Any, ClassVar, Self

from pydantic import Field, model_validator

from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.core.units import WATER_VISCOSITY
from hydrolink.formulas import friction, pipe_laws
from hydrolink.formulas.pipe_laws import Law, LawName
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import NonNegative, Positive
from hydrolink.rules import materials
from hydrolink.rules.components import Component
from hydrolink.rules.fittings import Fittings, loss_coefficient
from hydrolink.rules.reference import look_up
from hydrolink.rules.remarks import RATIO, ROUGHNESS_RATIO, far_from_reference
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.pipe.sizes import choose_size
from hydrolink.works.shared.commercial import Commercial
from hydrolink.works.shared.linked import LinkedWork, from_network, link_row
from hydrolink.works.shared.loss_laws import (
    LAWS,
    REGIMES,
    outside_range,
    refuse_too_rough,
    refuse_unlikely,
    write_gradient,
)
from hydrolink.works.shared.offered import Offered

_FORMULA = "pipe.formula"
_UNKNOWNS = "flow_l_s", "diameter_mm or nominal_mm", "loss_m"
_LINK_COLUMNS = {"colebrook": "roughness_mm", "hazen_williams": "hazen_williams_c"}


class Pipe(Commercial, Offered, LinkedWork):
    """A pipe that runs full. Of flow, diameter and loss, it finds the one that is left out.

    Given all three, it checks that the loss is within the one given. Every formula that has a
    coefficient, given or from the tables, is shown beside the one chosen.
    """

    title = Text("Pipe")
    required_without: ClassVar = {"link": ("length_m",)}

    length_m: Amount | None = Field(None, description="Length.")
    flow_l_s: Amount | None = Field(None, description="Flow.")
    loss_m: Amount | None = Field(None, description="Available head.")
    formula: LawName = Field(
        "colebrook",
        description="The formula that gives the design value. By default it is the one whose "
        "coefficient is given; otherwise Colebrook-White, or the link's.",
    )
    condition: materials.Condition = Field(
        "used", description="Whether to use the material's values for new or for used pipes."
    )
    roughness_mm: NonNegative | None = Field(None, description="Absolute roughness ε.")
    darcy_ageing: Positive = Field(1, description="Factor on Darcy's β, which is for new pipes.")
    bazin: NonNegative | None = Field(None, description="Bazin's γ, in m^½.")
    kutter: NonNegative | None = Field(None, description="Kutter's m, in m^½.")
    strickler: Positive | None = Field(
        None, le=200, description="Gauckler-Strickler's K, in m^⅓/s."
    )
    hazen_williams_c: Positive | None = Field(None, le=200, description="Hazen-Williams' C.")
    fittings: Fittings = Field({}, description="Named fittings, and how many of each.")
    components: Rows[Component] = Field([], description="Fittings by their shape: LG 007 table 5.")
    loss_coefficient: NonNegative = Field(0, description="K of further local losses.")
    viscosity_m2_s: Positive = Field(WATER_VISCOSITY, le=1e-2, description="Kinematic viscosity.")

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterator[str]:
        yield from super().needed(given)
        if "link" in given:
            return
        unknown = [keys for keys in _UNKNOWNS if given.keys().isdisjoint(keys.split(" or "))]
        yield from map(" or ".join, itertools.pairwise(unknown))
        if (formula := str(given.get("formula", "")).lower()) != "darcy":
            laws = [law for name, law in LAWS.items() if formula in (name, "")]
            keys = dict.fromkeys(["material", "roughness_mm", *(law.key for law in laws)])
            yield " or ".join(keys)

    @model_validator(mode="after")
    def _likely_coefficients(self) -> Self:
        for name, written in LAWS.items():
            refuse_unlikely(self, name, written.key)
        return self

    def design(self, sheet: Sheet) -> None:
        length = self.take(sheet, "L", Text("Length"), "length_m")
        flow, inner_diameter = self._flow_and_diameter(sheet)
        if flow is not None and self.link and self.idle(sheet, flow, _FORMULA):
            return
        head = sheet.optional("Y", Text("Available head"), "loss_m")
        laws = self._laws(sheet)
        law = self._chosen(sheet, laws)
        extra = self.loss_coefficient + loss_coefficient(self.fittings) + self._link_k(sheet)

        def local(speed: float, diameter: float) -> float:
            return extra + sum(c.count * c.coefficient(speed, diameter) for c in self.components)

        def solved(law: Law) -> tuple[float, float, float]:
            """Flow in l/s, diameter in mm and loss."""
            q, d = (flow or 0) / 1000, (inner_diameter or 0) / 1000
            q = q or law.flow(head, d, length, local)
            d = d or law.diameter(q, head, length, local)
            return 1000 * q, 1000 * d, law.loss(q, d, length, local)

        rows = {each: solved(each) for each in laws.values()}
        own_flow, own_diameter, loss = rows[law]
        how = Text("solved so that the loss equals the available head")
        if flow is None:
            sheet.step("Q", Text("Flow"), own_flow, "l/s", note=how)
        if inner_diameter is None:
            sheet.step("D", Text("Theoretical diameter"), own_diameter, "mm", note=how)
        speed = self._write_loss(sheet, law, local)
        self._compare(sheet, law, _write_regime(sheet, laws.get("colebrook")), rows)
        if inner_diameter is None:
            speed = choose_size(sheet, self, law, local, self.condition) or speed
        elif flow is not None and head is not None:
            sheet.check("pipe.head", head - loss)
        # The network checks a link's own velocity, by its role and in the scenarios that matter.
        if self.link is None or self.given("flow_l_s", "diameter_mm", "nominal_mm"):
            sheet.check("water.velocity_max", speed)
            sheet.check("pipe.velocity_min", speed)

    def _flow_and_diameter(self, sheet: Sheet) -> tuple[float | None, float | None]:
        inner_diameter = self.inner_diameter(sheet)
        if self.link is None:
            return sheet.optional("Q", Text("Flow"), "flow_l_s"), inner_diameter
        if inner_diameter is None:
            inner_diameter = self.take(sheet, "D", Text("Inner diameter"), "diameter_mm")
        return self.take(sheet, "Q", Text("Flow"), "flow_l_s", "flow_max_l_s"), inner_diameter

    def _link_k(self, sheet: Sheet) -> float:
        """The link's own K, unless the work gives fittings instead."""
        if self.link is None or self.given("fittings", "components", "loss_coefficient"):
            return 0
        if "loss_coefficient" not in link_row(sheet, self.link):
            cause = f"{self.id}: {self.link} is a sewer's link, whose local losses are not known"
            raise self.error(cause, "Give loss_coefficient, or make it a channel.", "link")
        return sheet.link(self.link, "loss_coefficient")

    def _laws(self, sheet: Sheet) -> dict[LawName, Law]:
        """Each formula whose coefficient is known, with that coefficient recorded."""
        viscosity = sheet.input("nu", Text("Kinematic viscosity"), "viscosity_m2_s")
        laws = {}
        for name in LAWS:
            roughness = sheet["epsilon"] if "colebrook" in laws else None
            if (value := self._coefficient(sheet, name, roughness)) is not None:
                laws[name] = Law(name, value / 1000 if name == "colebrook" else value, viscosity)
        return laws

    def _chosen(self, sheet: Sheet, laws: dict[LawName, Law]) -> Law:
        typed = [name for name, law in LAWS.items() if self.given(law.key)]
        # If several coefficients are given and Colebrook's is not known, formula is needed.
        if typed and not self.given("formula") and (len(typed) == 1 or self.formula in laws):
            if len(typed) > 1 and typed[0] != self.formula:
                title = LAWS[typed[0]].title
                note = Text("Several coefficients are given, and {formula} is used.", formula=title)
                sheet.notes.append(note)
            return laws[typed[0]]
        if self.formula in laws:
            return laws[self.formula]
        # Darcy's formula needs no coefficient, so it is always available.
        others = [law for law in laws.values() if law.name != "darcy" or self.given("darcy_ageing")]
        if len(others) == 1 and not self.given("formula"):
            return others[0]
        cause = f"{self.id}: the formula {self.formula} has no coefficient"
        hint = f"Give {LAWS[self.formula].key}, a material that has one, or another formula."
        raise self.error(cause, hint)

    def _coefficient(self, sheet: Sheet, name: LawName, roughness: float | None) -> float | None:
        _, key, symbol, title, *_ = LAWS[name]
        if (typed := getattr(self, key)) is not None and name != "colebrook":
            if found := materials.coefficient(name, self.material, self.condition, roughness):
                # Bazin's and Kutter's indices change with the wall as its roughness does.
                ratio = ROUGHNESS_RATIO if name in ("bazin", "kutter") else RATIO
                sheet.notes += far_from_reference(title, typed, found[0], ratio)
            return sheet.input(symbol, title, key)
        if self.link and not self.material and typed is None:
            column = _LINK_COLUMNS.get(name, "")
            if column in link_row(sheet, self.link):
                value = sheet.link(self.link, column)
                return from_network(sheet, symbol, title, value, key, f"{self.link}: {column}")
        if name == "colebrook":
            return self.wall(sheet, symbol, title, key, self.condition)
        # A roughness that is given describes this pipe better than its material does.
        by_material = self.roughness_mm is None or name == "hazen_williams"
        material = self.material if by_material else None
        if found := materials.coefficient(name, material, self.condition, roughness):
            return sheet.given(symbol, title, found[0], "", "table", clause=found[1])
        return None

    def _write_loss(self, sheet: Sheet, law: Law, local: pipe_laws.Local) -> float:
        diameter = sheet["D"] / 1000
        if law.name == "colebrook":
            refuse_too_rough(law.coefficient, diameter)
        speed = sheet.velocity()
        name = Text("Reynolds number")
        sheet.calculate("Re", name, "", "V * D / (1000 * nu)", clause="LG 007 (6.8)")
        write_gradient(sheet, law)
        formula = "J * L / 1000"
        if total := local(speed, diameter):
            sheet.calculate("Delta_H_f", Text("Friction loss"), "m", formula)
            self._list_fittings(sheet, speed, diameter)
            sheet.step("Sigma_K", Text("Sum of the loss coefficients"), total)
            name, formula = Text("Local losses"), "Sigma_K * V**2 / (2 * g)"
            sheet.calculate("Delta_H_l", name, "m", formula, clause="LG 007 (6.15)")
            formula = "Delta_H_f + Delta_H_l"
        sheet.calculate("Delta_H", Text("Head loss"), "m", formula)
        return speed

    def _list_fittings(self, sheet: Sheet, speed: float, diameter: float) -> None:
        named = ((look_up("fittings", name), count) for name, count in self.fittings.items())
        rows = [(row["fitting"], count, float(row["k"]), row["source"]) for row, count in named]
        for each in self.components:
            rows.append((each.name, each.count, each.coefficient(speed, diameter), each.clause))
        if other := self.loss_coefficient + self._link_k(sheet):
            rows.append((Text("Other losses"), 1, other, ""))
        names = Text("Fitting"), Text("Number"), Text("K of each"), Text("Source")
        columns = dict(zip(("fitting", "count", "k", "clause"), names, strict=True))
        sheet.tabulate("fittings", Text("Fittings"), columns, rows)

    def _compare(
        self, sheet: Sheet, chosen: Law, regime: str | None, rows: Mapping[Law, tuple[float, ...]]
    ) -> None:
        faults = {law: outside_range(law, row[1], regime) for law, row in rows.items()}
        columns = {
            "formula": Text("Formula"),
            "flow_l_s": Text("Flow"),
            "diameter_mm": Text("Diameter"),
            "loss_m": Text("Head loss"),
            "range": Text("Outside its range"),
        }
        table = ((LAWS[law.name].title, *row, faults[law] or "") for law, row in rows.items())
        sheet.tabulate("formulas", Text("The formulas side by side"), columns, table)
        running = sheet["V"], sheet["D"] / 1000
        if fault := faults[chosen]:
            sheet.state(_FORMULA, Status.FAIL, fault)
        elif beyond := [each.name for each in self.components if not each.is_tabulated(*running)]:
            note = Text("table 5 has no {name} at this velocity and size", name=beyond[0])
            sheet.state(_FORMULA, Status.FAIL, note)
        elif chosen.name == "darcy" and self.condition == "used" and not self.given("darcy_ageing"):
            sheet.state(_FORMULA, Status.FAIL, Text("valid for new pipes: needs darcy_ageing"))
        elif regime is None and LAWS[chosen.name].beta:
            sheet.needs(_FORMULA, "roughness_mm")
        else:
            sheet.state(_FORMULA, Status.PASS)


def _write_regime(sheet: Sheet, colebrook: Law | None) -> str | None:
    """The regime, which without a roughness is known only if it is laminar."""
    if colebrook is None:
        return "laminar" if sheet["Re"] <= friction.LAMINAR_LIMIT else None
    diameter, (_, roughness, viscosity) = sheet["D"] / 1000, colebrook
    number = pipe_laws.roughness_reynolds(sheet["J"] / 1000, diameter, roughness, viscosity)
    regime = pipe_laws.regime(sheet["Re"], number)
    name = Text("Roughness Reynolds number")
    formula = "sqrt(g * J * D / 4) * epsilon / (10**6 * nu)"
    sheet.step("Re_r", name, number, "", formula, clause="Locone §10.1", note=REGIMES[regime])
    return regime
