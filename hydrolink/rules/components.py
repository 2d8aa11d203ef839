"""All of LG 007 table 5: the local loss of a component, by its shape and the velocity in it."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from typing import NamedTuple, Self

import numpy as np
from pydantic import Field, model_validator

from hydrolink.core.errors import suggest
from hydrolink.core.units import GRAVITY
from hydrolink.readers.schema import Count, Section, invalid
from hydrolink.rules.reference import reference_table

_SHAPE = (
    "angle_deg",
    "diameter_ratio",
    "flow_ratio",
    "radius_ratio",
    "length_ratio",
    "thickness_ratio",
)


class _Cell(NamedTuple):
    item: str
    at: dict[str, float]
    k: float
    loss_m: float


@functools.cache
def _table() -> dict[str, list[_Cell]]:
    cells: dict[str, list[_Cell]] = {}
    for row in reference_table("components"):
        at = {axis: float(value) for axis, value in (p.split("=") for p in row["at"].split())}
        cell = _Cell(row["item"], at, float(row["k"] or 0), float(row["loss_m"] or 0))
        cells.setdefault(row["component"], []).append(cell)
    return cells


class Component(Section):
    """A component of LG 007 table 5, with the proportions that its K depends on."""

    short_key = "name"

    name: str = Field(description="Its type: bend, elbow, branch_tee, ball_check_valve and so on.")
    count: Count = Field(1, description="How many there are.")
    angle_deg: float | None = Field(None, description="Angle of a bend, elbow or tee.")
    diameter_ratio: float | None = Field(
        None, description="Smaller diameter divided by larger diameter."
    )
    flow_ratio: float | None = Field(
        None, description="A tee's branch flow divided by the total flow."
    )
    radius_ratio: float | None = Field(
        None, description="Radius of a bend or edge, divided by the diameter."
    )
    length_ratio: float | None = Field(
        None, description="Length of a cone, divided by the diameter."
    )
    thickness_ratio: float | None = Field(
        None, description="Thickness of a wall or disc, divided by the diameter."
    )

    @model_validator(mode="after")
    def _in_the_table(self) -> Self:
        if self.name not in _table():
            raise invalid(f"table 5 has no {self.name!r}", suggest(self.name, _table()), "name")
        for axis in _SHAPE:
            known = [cell.at[axis] for cell in _table()[self.name] if axis in cell.at]
            value = getattr(self, axis)
            if not known and value is not None:
                raise invalid(f"K of {self.name} does not depend on {axis}", "Remove it.", axis)
            if known and (value is None or not min(known) <= value <= max(known)):
                cause = f"{self.name} needs {axis} from {min(known):g} to {max(known):g}"
                raise invalid(cause, "Outside table 5, give its K as loss_coefficient.", axis)
        return self

    @property
    def clause(self) -> str:
        """Where in the table it is."""
        return f"LG 007 table 5 ({_table()[self.name][0].item})"

    def coefficient(self, speed: float, diameter: float) -> float:
        """K of one, at a velocity above 0 in m/s and a diameter in m.

        Between cells it is interpolated. Past the velocities or sizes of the table, it is the K
        of the nearest: see :meth:`is_tabulated`.

        >>> round(Component(name="bend", angle_deg=75, radius_ratio=1).coefficient(1, 0.2), 3)
        0.275
        """
        where = {axis: getattr(self, axis) for axis in _SHAPE} | _running(speed, diameter)
        cells = _table()[self.name]
        return _read(cells, list(cells[0].at), where)

    def is_tabulated(self, speed: float, diameter: float) -> bool:
        """Whether the table reaches a velocity and a diameter."""
        for axis, value in _running(speed, diameter).items():
            known = [cell.at[axis] for cell in _table()[self.name] if axis in cell.at]
            above = "min" not in axis and value > max(known, default=value)
            if above or ("max" not in axis and value < min(known, default=value)):
                return False
        return True


def _running(speed: float, diameter: float) -> dict[str, float]:
    speeds = dict.fromkeys(("velocity_m_s", "velocity_min_m_s", "velocity_max_m_s"), speed)
    return speeds | {"diameter_max_mm": 1000 * diameter}


def _read(cells: list[_Cell], axes: list[str], where: Mapping[str, float]) -> float:
    """K at a point, found one axis at a time."""
    if not axes:
        (cell,) = cells
        speed = min(where["velocity_m_s"], cell.at.get("velocity_max_m_s", np.inf))
        return cell.k + 2 * GRAVITY * cell.loss_m / speed**2
    axis, *others = axes
    marks = sorted({cell.at[axis] for cell in cells})
    if "max" in axis:
        marks = [next((mark for mark in marks if where[axis] <= mark), marks[-1])]
    values = [_read([c for c in cells if c.at[axis] == mark], others, where) for mark in marks]
    return float(np.interp(where[axis], marks, values))
