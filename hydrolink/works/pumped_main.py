"""A pumped main at the minimum annual cost of pipe and energy, for one or more schedules."""

from __future__ import annotations

from typing import ClassVar, NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from hydrolink.core.calculation import Curve
from hydrolink.core.text import Text
from hydrolink.formulas import sizing
from hydrolink.formulas.friction import Values
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import Positive, Section, invalid
from hydrolink.rules.prices import Offer
from hydrolink.works.framework.keys import Amount, AmountOrZero
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.offered import Offered, slow_enough

_CLAUSE = "Acquedotti §2.2.1"
_DAYS = 365


class Schedule(Section):
    """One way of running the pumps."""

    hours_h: Positive = Field(le=24, description="Hours of pumping per day.")
    energy_eur_kwh: Positive = Field(description="Mean price of energy in those hours.")


class _PriceLaw(NamedTuple):
    """c = β·k·D^α, where β steps up with the diameter: rows of (diameter in mm, β above it)."""

    k: float
    alpha: float
    steps: list[list[float]]

    def accessories(self, diameter_mm: float) -> float:
        return [factor for above, factor in self.steps if diameter_mm > above][-1]

    def of(self, diameter_mm: float) -> float:
        return sizing.pipe_price(
            diameter_mm / 1000, self.k, self.alpha, self.accessories(diameter_mm)
        )


class _Option(NamedTuple):
    """A schedule with a pipe, and their yearly costs."""

    schedule: Schedule
    flow: float
    offer: Offer
    head: float
    capital: float
    energy: float

    @property
    def total(self) -> float:
        return self.capital + self.energy


class PumpedMain(Offered, Work):
    """A pumped main, whose diameter and pumping schedule give the minimum annual cost.

    With no material or catalogue, it chooses among nominal sizes at the manual's prices.
    """

    title = Text("Pumped main")
    required_with: ClassVar = {
        "riser_length_m": ("riser_diameter_mm",),
        "riser_diameter_mm": ("riser_length_m",),
    }

    flow_l_s: Amount = Field(description="Flow to deliver, as a mean over 24 hours.")
    length_m: Amount = Field(description="Length.")
    lift_m: AmountOrZero = Field(description="Static lift, from the level at the pumps.")
    schedules: Rows[Schedule] = Field(description="Pumping schedules to compare.")
    riser_length_m: Positive | None = Field(None, description="A further pipe, as in a well.")
    riser_diameter_mm: Positive | None = Field(None, description="Its inner diameter.")
    efficiency_pct: float | None = Field(None, ge=5, le=100, description="Efficiency of the pumps.")
    amortisation_pct: Positive | None = Field(
        None, description="Annual amortisation rate of the pipe's cost."
    )
    beta: Positive | None = Field(None, description="β of the loss, β·Q²/D^5.33 in m³/s and m.")

    @model_validator(mode="after")
    def _complete(self) -> Self:
        if not self.schedules:
            raise invalid("there is no schedule", "List at least one.", "schedules")
        return self

    def design(self, sheet: Sheet) -> None:
        sheet.input("Q_g", Text("Daily mean flow"), "flow_l_s")
        sheet.input("L", Text("Length"), "length_m")
        sheet.input("H_g", Text("Static lift"), "lift_m")
        sheet.optional("L_p", Text("Length of the riser"), "riser_length_m")
        sheet.optional("D_p", Text("Diameter of the riser"), "riser_diameter_mm")
        sheet.parameter("eta", "sizing.efficiency_pct", "efficiency_pct")
        sheet.parameter("r", "sizing.amortisation_pct", "amortisation_pct")
        sheet.parameter("beta", "sizing.beta", "beta")
        price = self._price(sheet)
        options = [self._options(sheet, price, schedule) for schedule in self.schedules]
        cheapest = [min(each, key=lambda option: option.total) for each in options]
        best = min(cheapest, key=lambda option: option.total)
        self._write(sheet, price, best)
        self._compare(sheet, price, cheapest)
        _draw(sheet, options, best)

    def _price(self, sheet: Sheet) -> _PriceLaw:
        """The manual's price law, or the one that best fits the available pipes."""
        if not (self.catalogue or self.material):
            k = sheet.parameter("k", "sizing.unit_price_eur_m")
            alpha = sheet.parameter("alpha", "sizing.price_exponent")
            return _PriceLaw(k, alpha, sheet.pack.value("sizing.accessories"))
        offers = self.offers(sheet, lambda _: sheet["H_g"])
        pairs = [(o.diameter_mm / 1000, o.cost_per_m) for o in offers if o.cost_per_m]
        if len({diameter for diameter, _ in pairs}) < 2:
            raise ValueError("its catalogue needs prices for two sizes that withstand the lift")
        diameters, costs = np.transpose(pairs)
        alpha, level = np.polyfit(np.log(diameters), np.log(costs), 1, w=costs)
        if alpha <= 0:
            raise ValueError("its catalogue's prices do not rise with the diameter")
        note, names = Text("fitted to the catalogue"), sheet.pack.parameters
        k = sheet.step("k", names["sizing.unit_price_eur_m"].name, np.exp(level), "€/m", note=note)
        sheet.step("alpha", names["sizing.price_exponent"].name, alpha, note=note)
        return _PriceLaw(k, alpha, [[0, 1]])

    def _options(self, sheet: Sheet, price: _PriceLaw, schedule: Schedule) -> list[_Option]:
        """Every size that is slow enough, in the cheapest class that withstands its head."""
        flow = sheet["Q_g"] / 1000 * 24 / schedule.hours_h
        if self.catalogue or self.material:
            offers = self.offers(sheet, lambda diameter: self._head(sheet, flow, diameter))
        else:
            sizes = sorted(sheet.pack.value("sizing.diameters_mm"))
            offers = [Offer(diameter_mm=size, cost_per_m=price.of(size)) for size in sizes]
        options = []
        for offer in slow_enough(sheet, offers, flow):
            head = self._head(sheet, flow, offer.diameter_mm)
            cost = sheet["L"] * offer.cost_per_m + self._riser_cost(price, offer.diameter_mm)
            hours = _DAYS * schedule.hours_h
            energy = sizing.pumping_energy_kwh(flow, head, hours, sheet["eta"] / 100)
            yearly = sheet["r"] / 100 * cost, schedule.energy_eur_kwh * energy
            options.append(_Option(schedule, flow, offer, head, *yearly))
        return options

    def _head(self, sheet: Sheet, flow: float, inner_mm: float) -> Values:
        pipes = (
            (sheet["L"], inner_mm),
            (self.riser_length_m or 0, self.riser_diameter_mm or inner_mm),
        )
        losses = (n * sizing.manual_gradient(flow, d / 1000, sheet["beta"]) for n, d in pipes)
        return sheet["H_g"] + sum(losses)

    def _riser_cost(self, price: _PriceLaw, main_mm: float) -> float:
        """As in the manual, the riser takes the main's factor for accessories."""
        diameter, factor = (self.riser_diameter_mm or 0) / 1000, price.accessories(main_mm)
        unit_price = sizing.pipe_price(diameter, price.k, price.alpha, factor)
        return float((self.riser_length_m or 0) * unit_price)

    def _write(self, sheet: Sheet, price: _PriceLaw, best: _Option) -> None:
        def step(symbol: str, name: Text, value: float, unit: str, formula: str) -> None:
            sheet.step(symbol, name, value, unit, formula, clause=_CLAUSE)

        schedule, offer = best.schedule, best.offer
        sheet.given("t", Text("Hours of pumping per day"), schedule.hours_h, "h")
        sheet.given("c_E", Text("Price of energy"), schedule.energy_eur_kwh, "€/kWh")
        step("Q", Text("Pumped flow"), 1000 * best.flow, "l/s", "Q_g * 24 / t")
        step("n", Text("Hours of pumping per year"), _DAYS * schedule.hours_h, "h", "365 * t")
        theoretical, factor = _theoretical(sheet, price, best)
        sheet.given("beta_a", sheet.pack.parameters["sizing.accessories"].name, factor, "", "table")
        ratio = "980 * n * beta * c_E * (Q / 1000)**3 * 5.33 / (eta * alpha * beta_a * r / 100 * k)"
        formula = f"1000 * ({ratio})**(1 / (5.33 + alpha))"
        step("D_t", Text("Economic diameter"), theoretical, "mm", formula)
        name = Text("Diameter of minimum annual cost")
        sheet.given("D", name, offer.diameter_mm, "mm", "table", note=offer.label)
        sheet.step("c", Text("Unit price"), offer.cost_per_m, "€/m")
        speed = sheet.velocity()
        losses, cost = "L / (D / 1000)**5.33", "L * c"
        if self.riser_length_m:
            riser = self._riser_cost(price, offer.diameter_mm)
            sheet.step("C_p", Text("Cost of the riser"), riser, "€", clause=_CLAUSE)
            losses, cost = f"({losses} + L_p / (D_p / 1000)**5.33)", f"{cost} + C_p"
        step("H_m", Text("Pumping head"), best.head, "m", f"H_g + beta * (Q / 1000)**2 * {losses}")
        step("C", Text("Cost of the pipes"), best.capital / sheet["r"] * 100, "€", cost)
        energy = best.energy / schedule.energy_eur_kwh
        step("E", Text("Annual energy"), energy, "kWh", "9.8 * Q / 1000 * H_m * n / (eta / 100)")
        step("C_y", Text("Annual cost"), best.total, "€", "r / 100 * C + c_E * E")
        sheet.check("water.velocity_max", speed)
        sheet.check("pipe.velocity_min", speed)
        if schedule.hours_h == 24:
            sheet.notes.append(Text("Pumping all day leaves no hours for maintenance."))
        sheet.notes.append(Text("The main must also be checked for surge."))

    def _compare(self, sheet: Sheet, price: _PriceLaw, cheapest: list[_Option]) -> None:
        economic = [_theoretical(sheet, price, option)[0] for option in cheapest]
        schedules = [option.schedule for option in cheapest]
        columns = {
            "hours_h": (Text("Hours of pumping per day"), [s.hours_h for s in schedules]),
            "energy_eur_kwh": (Text("Price of energy"), [s.energy_eur_kwh for s in schedules]),
            "flow_l_s": (Text("Pumped flow"), [1000 * o.flow for o in cheapest]),
            "theoretical_mm": (Text("Economic diameter"), economic),
            "diameter_mm": (Text("Diameter"), [o.offer.diameter_mm for o in cheapest]),
            "head_m": (Text("Pumping head"), [o.head for o in cheapest]),
            "capital_eur": (Text("Amortisation"), [o.capital for o in cheapest]),
            "energy_eur": (Text("Energy"), [o.energy for o in cheapest]),
            "total_eur": (Text("Annual cost"), [o.total for o in cheapest]),
        }
        sheet.tabulate_columns("schedules", Text("The cheapest pipe for each schedule"), columns)


def _theoretical(sheet: Sheet, price: _PriceLaw, option: _Option) -> tuple[float, float]:
    """The economic diameter in mm, with the factor for accessories that belongs to its size."""
    hours, energy = _DAYS * option.schedule.hours_h, option.schedule.energy_eur_kwh
    for above, factor in reversed(price.steps):
        pipe = sheet["beta"], sheet["r"] / 100 * factor * price.k, price.alpha
        diameter = sizing.economic_diameter(option.flow, hours, energy, sheet["eta"] / 100, *pipe)
        if 1000 * diameter > above:
            break
    return 1000 * diameter, factor


def _draw(sheet: Sheet, options: list[list[_Option]], best: _Option) -> None:
    curves = []
    for each in options:
        minimum = min(each, key=lambda option: option.total).offer.diameter_mm
        near = [option for option in each if 0.5 < option.offer.diameter_mm / minimum < 2.1]
        diameters = [option.offer.diameter_mm for option in near]
        label = Text("Total, {hours:g} h a day", hours=each[0].schedule.hours_h)
        curves.append(Curve(label, diameters, [option.total for option in near]))
        if best in each:
            curves.append(Curve(Text("Amortisation"), diameters, [o.capital for o in near]))
            curves.append(Curve(Text("Energy"), diameters, [o.energy for o in near]))
    curves.append(Curve(Text("Chosen"), [best.offer.diameter_mm], [best.total], "points"))
    labels = Text("Diameter (mm)"), Text("Annual cost (€)")
    sheet.chart("costs", Text("Annual cost by diameter"), labels, curves)
