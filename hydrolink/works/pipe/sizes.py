"""From a theoretical diameter to commercial ones."""

from __future__ import annotations

import itertools

from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.formulas.pipe_laws import Law, Local
from hydrolink.rules.materials import Condition
from hydrolink.rules.prices import Offer, write_bill
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.shared.offered import Offered

_CLAUSE = "Adduttore, choice of diameters"


def choose_size(
    sheet: Sheet, pipe: Offered, law: Law, local: Local, condition: Condition
) -> float | None:
    """Write the smallest size that loses no more than ``Y``, and return its velocity.

    Also write how to divide ``L`` between it and the next smaller size, to use all of ``Y``.
    """
    if not pipe.catalogue and (pipe.material is None or pipe.class_bar is None):
        sheet.notes.append(Text("Give material and class_bar to have a commercial size chosen."))
        return None

    def loss_in(size: Offer) -> float:
        own = pipe.law_of(sheet, size, law, condition)
        return float(own.loss(sheet["Q"] / 1000, size.diameter_mm / 1000, sheet["L"], local))

    sizes = pipe.offers(sheet)
    smaller = list(itertools.takewhile(lambda size: loss_in(size) > sheet["Y"], sizes))
    if len(smaller) == len(sizes):
        note = Text("the catalogue has no pipe that large")
        sheet.state("pipe.head", Status.FAIL, note)
        return None
    large = sizes[len(smaller)]
    _write_size(sheet, 1, Text("Next commercial diameter"), large, loss_in(large))
    spare = sheet.calculate("Delta_Y", Text("Head to dissipate"), "m", "Y - Y_1", clause=_CLAUSE)
    sheet.check("pipe.head", spare)
    write_bill(sheet, [(large, sheet["L"])])
    if smaller:
        small = smaller[-1]
        _write_size(sheet, 2, Text("Next smaller commercial diameter"), small, loss_in(small))
        name = Text("Length of the smaller pipe, to use all the head")
        sheet.calculate("L_2", name, "m", "L * (Y - Y_1) / (Y_2 - Y_1)", clause=_CLAUSE)
        sheet.calculate("L_1", Text("Length of the larger pipe"), "m", "L - L_2")
        cost = large.cost_per_m * sheet["L_1"] + small.cost_per_m * sheet["L_2"]
        sheet.step("C_2", Text("Cost with the two sizes"), cost, "€")
    return sheet["V_1"]


def _write_size(sheet: Sheet, n: int, name: Text, size: Offer, loss: float) -> None:
    """Record a commercial pipe's diameter, velocity and head loss, with the subscript ``n``."""
    sheet.given(f"D_{n}", name, size.diameter_mm, "mm", "table", note=size.label)
    name = Text("Velocity in the commercial pipe")
    sheet.calculate(f"V_{n}", name, "m/s", f"4000 * Q / (pi * D_{n}**2)")
    sheet.step(f"Y_{n}", Text("Head loss in the commercial pipe"), loss, "m")
