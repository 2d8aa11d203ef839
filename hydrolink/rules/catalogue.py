"""Commercial pipes. Each file ``tables/pipes_<material>.csv`` says where its figures come from."""

from __future__ import annotations

from typing import NamedTuple

from hydrolink.core.errors import listing
from hydrolink.rules.reference import reference_table

CATALOGUED = ("pvc", "pvc_o", "pvc_a", "pe", "ductile_iron", "steel")
"""The materials that have a catalogue, named as in :mod:`hydrolink.rules.materials`."""


class PipeSize(NamedTuple):
    """One commercial pipe. ``class_bar`` is its nominal pressure, PN."""

    nominal_mm: float
    class_bar: float
    outer_mm: float
    wall_mm: float
    inner_mm: float


def pipe_sizes(material: str, class_bar: float | None = None) -> list[PipeSize]:
    """For each nominal size, smallest first, the lightest pipe of at least the pressure class.

    Raises ``ValueError`` if the catalogue has none.

    >>> pipe_sizes("pvc", 16)[6]
    PipeSize(nominal_mm=110.0, class_bar=16.0, outer_mm=110.0, wall_mm=6.6, inner_mm=96.8)
    """
    lightest: dict[float, PipeSize] = {}
    for pipe in (every := catalogue(material)):
        if pipe.class_bar >= (class_bar or 0):
            lightest.setdefault(pipe.nominal_mm, pipe)
    if not lightest:
        highest = max(pipe.class_bar for pipe in every)
        raise ValueError(f"the {material} catalogue goes up to PN {highest:g}, not {class_bar:g}")
    return list(lightest.values())


def pipe_size(material: str, nominal_mm: float, class_bar: float | None = None) -> PipeSize:
    """The lightest pipe of a nominal size that is of the class or above, or a ``ValueError``.

    >>> pipe_size("pe", 400, 10).inner_mm
    352.6
    """
    sizes = {pipe.nominal_mm: pipe for pipe in pipe_sizes(material, class_bar)}
    if nominal_mm not in sizes:
        wanted = f"DN {nominal_mm:g}" + (f" at PN {class_bar:g}" if class_bar else "")
        known = listing((f"{size:g}" for size in sizes), maximum=len(sizes))
        raise ValueError(f"the {material} catalogue has no {wanted}; it has DN {known}")
    return sizes[nominal_mm]


def catalogue(material: str) -> list[PipeSize]:
    """Every pipe of a material, by size and then by class, or a ``ValueError``."""
    family = "steel" if material.startswith("steel") else material
    if family not in CATALOGUED:
        raise ValueError(f"there is no catalogue of {material}, only of {listing(CATALOGUED)}")
    return [PipeSize(*map(float, row.values())) for row in reference_table(f"pipes_{family}")]
