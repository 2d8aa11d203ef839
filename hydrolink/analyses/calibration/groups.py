"""The values that calibration changes: one factor for each group of elements."""

from __future__ import annotations

import math
from collections.abc import Sequence
from dataclasses import dataclass
from typing import NamedTuple

import numpy as np

from hydrolink.core.model import Model
from hydrolink.core.text import Text
from hydrolink.engines.inp import InpFile, Row

_STATUS_WORDS = ("OPEN", "CLOSED", "CV")


class Property(NamedTuple):
    """Something that elements have, and that a factor can change.

    ``cells`` are its sections and columns in the file. ``factors`` are the default bounds of the
    factor, and ``limits`` the physical range of the value, in ``unit``. ``spread`` is how far the
    factor's logarithm is expected to be from zero, as a standard deviation. The value of a group
    is the sum over its elements if the property is ``additive``, and else the mean. Only cells
    of its ``sign`` belong to it: an inflow is a negative demand. ``ageing`` is 1 if the value grows
    with age, and -1 if it falls.
    """

    key: str
    title: Text
    unit: str
    cells: tuple[tuple[str, int], ...]
    factors: tuple[float, float]
    spread: float
    limits: tuple[float, float] = (0, math.inf)
    additive: bool = False
    sign: int = 1
    ageing: int = 0


@dataclass(frozen=True, eq=False)
class Group:
    """Elements whose property changes by one factor.

    ``values`` are those before the change. A value below its element's ``minimum_steps`` changes
    as much as that would, so that zero can change too. Both are in the property's unit, and
    ``file_unit`` is what the file's unit is worth in it. Groups of a similar ``size`` are expected
    to have a similar factor. An ``optional`` group is changed only on clear evidence.
    """

    name: str
    property: Property
    ids: Sequence[str]
    values: np.ndarray
    bounds: tuple[float, float]
    file_unit: float = 1.0
    minimum_steps: np.ndarray | None = None
    size: float = math.nan
    optional: bool = False

    def changed(self, values: np.ndarray, owners: np.ndarray, factor: float) -> np.ndarray:
        """Values in the file's units after the change. ``owners`` are positions in ``ids``.

        A value that is already outside the physical range goes no further out.
        """
        low, high = (limit / self.file_unit for limit in self.property.limits)
        step = values = values * self.property.sign
        if self.minimum_steps is not None:
            step = np.maximum(values, self.minimum_steps[owners] / self.file_unit)
        moved = values + np.where(values < 0, 0, step) * (factor - 1)
        moved = np.clip(moved, np.minimum(low, values), np.maximum(high, values))
        return np.asarray(moved * self.property.sign)

    def value_at(self, factor: float) -> float:
        """The value of the whole group."""
        each = self.changed(self.values / self.file_unit, np.arange(len(self.ids)), factor)
        return float((each.sum() if self.property.additive else each.mean()) * self.file_unit)


def with_factors(model: Model, groups: Sequence[Group], factors: Sequence[float]) -> Model:
    """The model with each group changed by its factor. No other row differs."""
    file = InpFile.of(model)
    for group, factor in zip(groups, factors, strict=True):
        for section, column in group.property.cells if factor != 1 else ():
            _change_column(file, section, column, group, factor)
    return file.model()


def cell(row: Row, column: int) -> float:
    """A number of a row. One that the row leaves out is zero."""
    try:
        return float(row.tokens[column])
    except (IndexError, ValueError):
        return 0.0


def _change_column(file: InpFile, section: str, column: int, group: Group, factor: float) -> None:
    # SWMM's IDs are the same in any case; EPANET's are not.
    same = str if "PIPES" in file.sections else str.upper
    owners = {same(name): number for number, name in enumerate(group.ids)}
    rows = [row for row in file.rows(section) if same(row.tokens[0]) in owners]
    if section == "DWF":
        rows = [row for row in rows if row.tokens[1].upper() == "FLOW"]
    before = np.array([cell(row, column) for row in rows])
    after = group.changed(before, np.array([owners[same(r.tokens[0])] for r in rows], int), factor)
    for row, old, new in zip(rows, before, after, strict=True):
        if new != old:
            head, rest = row.tokens[:column], row.tokens[column:]
            # A pipe's status may stand in the place of its loss coefficient.
            tail = rest if rest and rest[0].upper() in _STATUS_WORDS else rest[1:]
            file.replace(row, [*head, f"{new:.6g}", *tail])
    if section == "EMITTERS":
        listed = {row.tokens[0] for row in rows}
        new_ones = np.array([at for name, at in owners.items() if name not in listed], int)
        values = group.changed(np.zeros(len(new_ones)), new_ones, factor)
        pairs = zip(new_ones, values, strict=True)
        file.append(section, ([group.ids[at], f"{v:.6g}"] for at, v in pairs if v), last=True)


def changed_ids(groups: Sequence[Group], factors: Sequence[float], key: str) -> list[str]:
    """The elements whose property is now a fitted one, which no material may override."""
    changed = (group for group, factor in zip(groups, factors, strict=True) if factor != 1)
    return [name for group in changed if group.property.key == key for name in group.ids]
