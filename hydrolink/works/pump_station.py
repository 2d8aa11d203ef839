"""A pumping station for clean water: head, duty point, power and standby."""

from __future__ import annotations

from typing import Annotated, ClassVar, Self

from pydantic import Field, model_validator

from hydrolink.core.text import Text
from hydrolink.formulas.pumps import HeadAt, system_head
from hydrolink.readers.quantities import HEAD
from hydrolink.readers.schema import Count, OneOrMore, Positive, invalid
from hydrolink.works.framework.keys import Amount, Level
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.framework.work import Work
from hydrolink.works.shared.parts import PressurePipe, lacking, usual_flow
from hydrolink.works.shared.pump_curve import CurvePoints
from hydrolink.works.shared.pumping import Pumping, write_power, write_pump_power


class StationPipe(PressurePipe):
    """A stretch of the suction or delivery pipework."""

    each_pump: bool = Field(False, description="Whether each pump has one of its own.")


class PumpStation(Work):
    """Equal pumps in parallel. The head comes from two levels and the pipes, or is given whole."""

    title = Text("Pumping station")
    ranges: ClassVar = {"head_m": HEAD}
    one_of = ("pipes or head_m",)

    flow_l_s: Amount = Field(description="Flow that the duty pumps must give together.")
    suction_level_m: Level = Field(description="Lowest water level, or head, on the suction side.")
    delivery_level_m: Level = Field(description="Highest water level, or head, to deliver to.")
    pipes: OneOrMore[StationPipe] = Field([], description="The pipework between the two.")
    head_m: Amount | None = Field(
        None, description="Instead of pipes: the whole head at that flow, as a simulation gives it."
    )
    duty_pumps: Annotated[Count, Field(ge=1, le=20)] = Field(
        1, description="Pumps that run together."
    )
    standby_pumps: Count | None = Field(None, description="Standby pumps.")
    curve: CurvePoints | None = Field(None, description="One pump's duty point, or its curve.")
    efficiency_pct: Positive | None = Field(
        None, ge=5, le=100, description="Overall efficiency, if not the pack's."
    )

    @model_validator(mode="after")
    def _has_a_pipe(self) -> Self:
        if self.given("pipes") and not self.pipes:
            raise invalid("there is no pipe", "List one, or give head_m.", "pipes")
        return self

    def design(self, sheet: Sheet) -> None:
        flow = sheet.input("Q", Text("Design flow"), "flow_l_s")
        pumps = sheet.input("n", Text("Duty pumps"), "duty_pumps")
        sheet.calculate("Q_p", Text("Flow of each pump"), "l/s", "Q / n")
        if self._head(sheet) <= 0:
            raise ValueError("the water needs no lifting at this flow")
        write_power(sheet)
        standby = sheet.optional("n_s", Text("Standby pumps"), "standby_pumps")
        sheet.check("pump_station.standby", standby, note=lacking(self, "standby_pumps"))
        if self.curve:
            separate = any(pipe.each_pump for pipe in self.pipes)
            pumping = Pumping(
                self.curve, lambda n: self._system(sheet, n), self.duty_pumps, separate
            )
            duties = pumping.write(sheet, "water.pump_curve")
            sheet.check("pump_station.flow", sheet["Q_d"], minimum=flow)
            write_pump_power(sheet, duties)
            flows = {running: 1000 * duty.flow for running, duty in duties.items()}
        else:
            sheet.calculate("P_p", Text("Power of each pump"), "kW", "P / n")
            sheet.needs("pump_station.flow", "curve")
            sheet.needs("water.pump_curve", "curve")
            flows = {self.duty_pumps: flow}
        if standby is not None:
            sheet.calculate("P_inst", Text("Installed power"), "kW", "P_p * (n + n_s)")
        for number, pipe in enumerate(self.pipes, 1):
            speed = max(pipe.speed(_through(pipe, total, n)) for n, total in flows.items())
            sheet.check("water.velocity_max", speed, part=str(number))
        narrowest = min((pipe.diameter_mm for pipe in self.pipes), default=0)
        rated = max((point.flow_l_s for point in self.curve or ()), default=0)
        sheet.check_scale(flow, max(usual_flow(narrowest), pumps * rated))

    def _head(self, sheet: Sheet) -> float:
        sheet.input("z_s", Text("Suction level"), "suction_level_m")
        sheet.input("z_d", Text("Delivery level"), "delivery_level_m")
        static = sheet.calculate(
            "H_g", Text("Static head"), "m", "z_d - z_s", clause="LG 007 §8.1.1"
        )
        name = Text("Total head")
        if (head := sheet.optional("H", name, "head_m")) is not None:
            if head < static:
                raise ValueError("head_m is less than the static head")
            return head
        terms = ["H_g"]
        for number, pipe in enumerate(self.pipes, 1):
            terms.append(f"Y_{number}")
            pipe.write_loss(sheet, "Q_p" if pipe.each_pump else "Q", terms[-1])
        return sheet.calculate("H", name, "m", " + ".join(terms), clause="LG 007 (8.2)")

    def _system(self, sheet: Sheet, running: int) -> HeadAt:
        """The head needed against the total flow in m³/s, with some pumps running."""
        static, design_flow = sheet["H_g"], sheet["Q"] / 1000
        if not self.pipes:
            return lambda flow: system_head(flow, static, (sheet["H"] - static) / design_flow**2)
        return lambda flow: (
            static + sum(pipe.loss(_through(pipe, 1000 * flow, running)) for pipe in self.pipes)
        )


def _through(pipe: StationPipe, total: float, running: int) -> float:
    return total / running if pipe.each_pump else total
