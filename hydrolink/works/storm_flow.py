"""The peak storm flow of a catchment, by the rational method and the *metodo dell'invaso*."""

from __future__ import annotations

import math
from collections.abc import Sequence
from typing import ClassVar, Literal, NamedTuple

from pydantic import Field

from hydrolink.core import expressions
from hydrolink.core.findings import Status
from hydrolink.core.results import Network
from hydrolink.core.text import Text
from hydrolink.readers.quantities import HEAD
from hydrolink.readers.schema import Id, Positive
from hydrolink.works.framework.keys import Amount
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.parts import lacking
from hydrolink.works.shared.rain import RainedOn
from hydrolink.works.shared.storm_methods import write_rational, write_reservoir


class Method(NamedTuple):
    """A time of concentration in minutes, and the ranges of area and slope that it was made for.

    S is in ha, L and H in m, J in % and V in m/s.
    """

    symbol: str
    title: Text
    formula: str
    area_ha: tuple[float, float] | None = None
    slope_pct: tuple[float, float] = (0, math.inf)


METHODS = {
    "travel": Method("t_v", Text("Time of entry and travel"), "t_e + L / (60 * V)", (0, math.inf)),
    "kirpich": Method(
        "t_K",
        Text("Time of concentration by Kirpich"),
        "0.0195 * L**0.77 / (J / 100)**0.385",
        (0.5, 45),
        (3, 10),
    ),
    "giandotti": Method(
        "t_G",
        Text("Time of concentration by Giandotti"),
        "60 * (4 * sqrt(S / 100) + 1.5 * L / 1000) / (0.8 * sqrt(H))",
        (10_000, math.inf),
    ),
    "pezzoli": Method(
        "t_Pe", Text("Time of concentration by Pezzoli"), "60 * 0.055 * (L / 1000) / sqrt(J / 100)"
    ),
    "ventura": Method(
        "t_Ve", Text("Time of concentration by Ventura"), "60 * 0.1272 * sqrt(S / J)"
    ),
    "pasini": Method(
        "t_Pa",
        Text("Time of concentration by Pasini"),
        "60 * 0.108 * (S / 100 * L / 1000)**(1 / 3) / sqrt(J / 100)",
    ),
}
_CONCENTRATION = Text("Time of concentration")
_VALIDITY = {
    True: Text("within its range"),
    False: Text("outside the range of area or slope that it was made for"),
    None: Text("its range is not known"),
}


class StormFlow(RainedOn):
    """The peak flow of a catchment. Each time of concentration that its keys allow is given."""

    title = Text("Storm flow")
    ranges: ClassVar = {"mean_height_m": HEAD}
    required_without: ClassVar = {
        "concentration_minutes": ("length_m", "slope_pct or velocity_m_s or mean_height_m")
    }

    length_m: Positive | None = Field(None, description="Length of the longest flow path.")
    slope_pct: Positive | None = Field(None, description="Its mean slope.")
    velocity_m_s: Positive | None = Field(None, description="Velocity along it, as in a sewer.")
    entry_minutes: Positive | None = Field(None, description="Time of entry, if not the pack's.")
    mean_height_m: Positive | None = Field(
        None, description="Mean height of the catchment over its outlet, for Giandotti."
    )
    method: Literal["travel", "kirpich", "giandotti", "pezzoli", "ventura", "pasini"] | None = (
        Field(None, description="The time to use; by default the shortest within its range.")
    )
    concentration_minutes: Positive | None = Field(
        None, description="The time of concentration, if it is known."
    )
    storage_m3_ha: Positive | None = Field(
        None, description="Water on the surfaces and in the pipes, for the storage method."
    )
    capacity_l_s: Amount | None = Field(None, description="The flow that the outlet can carry.")
    link: Id | None = Field(None, description="A conduit, whose simulated flow is shown beside it.")

    def on_links(self, network: Network | None) -> Sequence[str]:
        return [self.link] if self.link else []

    def design(self, sheet: Sheet) -> None:
        self.write_area(sheet)
        rain = self.write_rain(sheet)
        self._write_concentration(sheet)
        write_rational(sheet, rain)
        if sheet.optional("w", Text("Storage per hectare"), "storage_m3_ha"):
            write_reservoir(sheet, rain)
        if self.link:
            name, simulated = Text("Maximum flow in SWMM"), sheet.link(self.link, "flow_max_l_s")
            sheet.given("Q_sim", name, simulated, "l/s", "result", note=self.link)
        formula = "max(Q_r, Q_i)" if self.storage_m3_ha else "Q_r"
        flow = sheet.calculate("Q", Text("Design flow"), "l/s", formula)
        capacity = sheet.optional("Q_c", Text("Capacity of the outlet"), "capacity_l_s")
        sheet.check("storm.capacity", flow, maximum=capacity, note=lacking(self, "capacity_l_s"))

    def _write_concentration(self, sheet: Sheet) -> None:
        sheet.optional("L", Text("Length of the flow path"), "length_m")
        sheet.optional("J", Text("Mean slope"), "slope_pct")
        sheet.optional("H", Text("Mean height over the outlet"), "mean_height_m")
        if sheet.optional("V", Text("Velocity"), "velocity_m_s"):
            sheet.parameter("t_e", "sizing.entry_minutes", "entry_minutes")
        usable = {
            name: method
            for name, method in METHODS.items()
            if all(map(sheet.has, expressions.symbols(method.formula)))
        }
        valid = {name: self._is_valid(method, sheet["S"]) for name, method in usable.items()}
        for name, (symbol, title, formula, *_) in usable.items():
            sheet.calculate(symbol, title, "min", formula, note=_VALIDITY[valid[name]])
        if sheet.optional("t_c", _CONCENTRATION, "concentration_minutes"):
            return
        if self.method and self.method not in usable:
            hint = "Give velocity_m_s for travel, mean_height_m for giandotti, or else slope_pct."
            cause = f"the method {self.method} needs a key that is missing"
            raise self.error(cause, hint, "method")
        candidates = [name for name in usable if valid[name]] or list(usable)
        shortest = min(candidates, key=lambda name: sheet[usable[name].symbol])
        chosen = self.method or shortest
        sheet.calculate("t_c", _CONCENTRATION, "min", usable[chosen].symbol)
        status = {True: Status.PASS, False: Status.FAIL, None: Status.NOT_EVALUATED}[valid[chosen]]
        sheet.state("storm.concentration", status, _VALIDITY[valid[chosen]])

    def _is_valid(self, method: Method, area_ha: float) -> bool | None:
        if method.area_ha is None:
            return None
        (smallest, largest), (flattest, steepest) = method.area_ha, method.slope_pct
        return smallest <= area_ha <= largest and flattest <= (self.slope_pct or 0) <= steepest
