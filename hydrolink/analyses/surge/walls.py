"""Each pipe's wave speed and class: from its wall where that is known, and else assumed."""

from __future__ import annotations

import contextlib
from collections import Counter
from typing import NamedTuple

import numpy as np
import pandas as pd

from hydrolink.analyses.surge.keys import NetworkSurgeKeys
from hydrolink.core.results import Assumption
from hydrolink.core.text import Text
from hydrolink.formulas import surge
from hydrolink.rules.pack import Pack
from hydrolink.works.surge.keys import PipeWall
from hydrolink.works.surge.walls import axial_factor, catalogue_size, layered, of_family


class Walls(NamedTuple):
    """Columns over the links. ``speed`` has three rows: the value used, a low and a high one.

    The three are the same where nothing is assumed. A class that is not known is NaN.
    """

    speed: np.ndarray
    class_bar: np.ndarray
    assumptions: list[Assumption]


def read_walls(keys: NetworkSurgeKeys, links: pd.DataFrame, pack: Pack) -> Walls:
    """The walls of links with a ``type``, a ``material`` and a ``diameter_mm``."""
    pipes = links[links["type"] == "pipe"]
    groups = pd.Series([()] * len(pipes), pipes.index)
    for number, group in enumerate(keys.pipes):
        chosen = group.links.pick(pipes, "pipe", group.place())
        groups[chosen] = pd.Series([(*own, number) for own in groups[chosen]], chosen)
    kinds = list(zip(groups, pipes["material"], pipes["diameter_mm"], strict=True))
    known: dict[tuple[object, ...], tuple[float, ...]] = {}
    assumed: Counter[tuple[str, float]] = Counter()
    for (numbers, material, diameter_mm), count in Counter(kinds).items():
        own = PipeWall().model_copy(update={"material": material or None})
        wall = layered(keys.pipe, own, *(keys.pipes[number] for number in numbers))
        if (
            speed := keys.wave_speed_m_s
            or wall.wave_speed_m_s
            or _from_wall(wall, diameter_mm, pack)
        ):
            speeds = speed, speed, speed
        else:
            speeds = _assumed(wall.material or "", pack)
            assumed[wall.material or "", speeds[0]] += count
        known[numbers, material, diameter_mm] = *speeds, wall.class_bar or np.nan
    columns = np.full((4, len(links)), np.nan)
    columns[:, links["type"] == "pipe"] = np.reshape([known[kind] for kind in kinds], (-1, 4)).T
    assumptions = [
        Assumption(_name(material, count), speed, "m/s", "hydrolink")
        for (material, speed), count in assumed.items()
    ]
    return Walls(columns[:3], columns[3], assumptions)


def _from_wall(wall: PipeWall, diameter_mm: float, pack: Pack) -> float | None:
    """LG 007 (8.10), if all that it needs is known."""
    material, thickness = wall.material or "", wall.wall_mm
    if not thickness and material and wall.class_bar:
        with contextlib.suppress(ValueError):
            thickness = catalogue_size(material, wall.class_bar, diameter_mm).wall_mm
    modulus = wall.modulus_gpa or of_family(pack.value("surge.modulus_gpa"), material)
    poisson, factor = of_family(pack.value("surge.poisson_ratio"), material), wall.restraint_factor
    if thickness and not factor and poisson is not None:
        factor = surge.restraint_factor(
            axial_factor(wall, poisson), poisson, diameter_mm, thickness
        )
    if not (thickness and modulus and factor):
        return None
    water = pack.value("surge.bulk_modulus_gpa") * 1e9, pack.value("surge.density_kg_m3")
    return surge.wave_speed(diameter_mm / 1000, thickness / 1000, modulus * 1e9, factor, *water)


def _assumed(material: str, pack: Pack) -> tuple[float, float, float]:
    """A speed, and the ends of its plausible range: all materials' if the pipe's is not known."""
    typical = pack.value("surge.typical_wave_speed_m_s")
    spread = pack.value("surge.wave_speed_spread_pct") / 100
    speed = of_family(typical, material)
    values = [speed] if speed else list(typical.values())
    speed = speed or pack.value("surge.screen_wave_speed_m_s")
    return speed, min(values) * (1 - spread), max(values) * (1 + spread)


def _name(material: str, count: int) -> Text:
    if not material:
        return Text("Wave speed where the material is not known (pipes: {count})", count=count)
    return Text(
        "Wave speed in {material} where the wall is not known (pipes: {count})",
        material=Text(material),
        count=count,
    )
