"""The wave speed of each pipe, from its material, wall and restraint."""

from __future__ import annotations

from collections.abc import Mapping, Sequence
from typing import NamedTuple

from hydrolink.core.calculation import Origin
from hydrolink.core.text import Text
from hydrolink.formulas import surge
from hydrolink.rules.catalogue import PipeSize, pipe_sizes
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge.keys import PipeWall

_DIAMETER_TOLERANCE = 0.15
"""How far a diameter may be from the catalogue's. Models often have the nominal size instead."""


class Pipe(NamedTuple):
    """A reach as its source gives it."""

    name: str
    length_m: float
    diameter_mm: float
    loss_m: float
    wall: PipeWall


def layered(*walls: PipeWall) -> PipeWall:
    """Each key from the last wall that gives it.

    A wall of another material discards the earlier keys. A thickness discards a wave speed.
    """
    keys: dict[str, object] = {}
    for wall in walls:
        own = {key: value for key in PipeWall.model_fields if (value := getattr(wall, key))}
        if wall.material and keys.get("material", wall.material) != wall.material:
            keys = {}
        if wall.wall_mm:
            keys.pop("wave_speed_m_s", None)
        if wall.restraint:
            keys.pop("restraint_factor", None)
        keys |= own
    return PipeWall().model_copy(update=keys)


def catalogue_size(material: str, class_bar: float, inner_mm: float) -> PipeSize:
    """The commercial pipe nearest to an inner diameter, or a ``ValueError``."""
    size = min(pipe_sizes(material, class_bar), key=lambda size: abs(size.inner_mm - inner_mm))
    if abs(size.inner_mm / inner_mm - 1) > _DIAMETER_TOLERANCE:
        raise ValueError(f"the catalogue has no inner diameter near {inner_mm:g} mm")
    return size


def of_family(values: Mapping[str, float], material: str) -> float | None:
    """The entry for a material, or else for the family that its name starts with."""
    families = [family for family in values if f"{material}_".startswith(f"{family}_")]
    return values[max(families, key=len)] if families else None


def axial_factor(wall: PipeWall, poisson: float) -> float:
    """The thin-wall factor of a pipe's restraint."""
    factors = {"anchored": 1 - poisson**2, "anchored_upstream": 1 - poisson / 2}
    return factors.get(wall.restraint or "anchored", 1.0)


def wave_speeds(sheet: Sheet, pipes: Sequence[Pipe], origin: Origin) -> list[float]:
    """The speed in each pipe. The steps are shown once for each kind of pipe."""
    kinds: dict[tuple[object, ...], Pipe] = {}
    for pipe in pipes:
        kinds.setdefault(_kind(pipe), pipe)
    if not all(pipe.wall.wave_speed_m_s for pipe in pipes):
        sheet.parameter("epsilon", "surge.bulk_modulus_gpa")
        sheet.parameter("rho", "surge.density_kg_m3")
    speeds = {
        kind: _wave_speed(sheet, pipe, f"_{number}" if len(kinds) > 1 else "", origin)
        for number, (kind, pipe) in enumerate(kinds.items(), 1)
    }
    return [speeds[_kind(pipe)] for pipe in pipes]


def _kind(pipe: Pipe) -> tuple[object, ...]:
    return pipe.diameter_mm, *dict(pipe.wall).values()


def _wave_speed(sheet: Sheet, pipe: Pipe, i: str, origin: Origin) -> float:
    note = pipe.name if i else ""
    sheet.given(f"D{i}", Text("Inner diameter"), pipe.diameter_mm, "mm", origin, note=note)
    if pipe.wall.wave_speed_m_s:
        return sheet.given(f"a{i}", Text("Wave speed"), pipe.wall.wave_speed_m_s, "m/s")
    wall = _thickness(sheet, pipe, f"s{i}")
    if not (modulus := pipe.wall.modulus_gpa):
        modulus = _of_material(sheet, pipe, f"E{i}", "surge.modulus_gpa", "GPa")
    else:
        sheet.given(f"E{i}", sheet.pack.parameters["surge.modulus_gpa"].name, modulus, "GPa")
    factor = _restraint(sheet, pipe, i)
    water = sheet["epsilon"] * 1e9, sheet["rho"]
    speed = surge.wave_speed(pipe.diameter_mm / 1000, wall / 1000, modulus * 1e9, factor, *water)
    formula = f"sqrt(10**9 * epsilon / rho) / sqrt(1 + psi{i} * epsilon * D{i} / (E{i} * s{i}))"
    return sheet.step(f"a{i}", Text("Wave speed"), speed, "m/s", formula, clause="LG 007 (8.10)")


def _thickness(sheet: Sheet, pipe: Pipe, symbol: str) -> float:
    name, wall = Text("Wall thickness"), pipe.wall
    if wall.wall_mm:
        return sheet.given(symbol, name, wall.wall_mm, "mm")
    cause = f"the wall of reach {pipe.name} is not known"
    if not (wall.material and wall.class_bar):
        hint = "Under pipe, give material with class_bar or wall_mm; or give wave_speed_m_s."
        raise sheet.error(cause, hint, "pipe")
    try:
        size = catalogue_size(wall.material, wall.class_bar, pipe.diameter_mm)
    except ValueError as error:
        raise sheet.error(f"{cause}: {error}", "Give wall_mm.", "pipe") from None
    row = f"DN {size.nominal_mm:g} PN {size.class_bar:g}"
    return sheet.given(symbol, name, size.wall_mm, "mm", "table", note=row)


def _restraint(sheet: Sheet, pipe: Pipe, i: str) -> float:
    name, wall = Text("Restraint factor"), pipe.wall
    if wall.restraint_factor:
        return sheet.given(f"psi{i}", name, wall.restraint_factor)
    nu = _of_material(sheet, pipe, f"nu{i}", "surge.poisson_ratio")
    term, note = {
        "anchored": (f"(1 - nu{i}**2) * ", Text("anchored throughout")),
        "anchored_upstream": (f"(1 - nu{i} / 2) * ", Text("anchored at one end")),
        "expansion_joints": ("", Text("with expansion joints")),
    }[wall.restraint or "anchored"]
    factor = surge.restraint_factor(axial_factor(wall, nu), nu, pipe.diameter_mm, sheet[f"s{i}"])
    formula = f"2 * s{i} / D{i} * (1 + nu{i}) + {term}D{i} / (D{i} + s{i})"
    return sheet.step(f"psi{i}", name, factor, "", formula, note=note)


def _of_material(sheet: Sheet, pipe: Pipe, symbol: str, parameter: str, unit: str = "") -> float:
    values, material = sheet.pack.value(parameter), pipe.wall.material or ""
    if (value := of_family(values, material)) is None:
        hint = f"Give a material among {', '.join(values)}; or modulus_gpa and restraint_factor."
        raise sheet.error(f"{parameter} has no value for reach {pipe.name}", hint, "pipe")
    return sheet.from_pack_table(symbol, parameter, value, unit)
