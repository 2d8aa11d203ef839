"""The roughness of sewers and channels."""

from __future__ import annotations

import contextlib
from typing import Annotated

from pydantic import AfterValidator

from hydrolink.rules.materials import Condition
from hydrolink.rules.reference import look_up


def _row(name: str) -> dict[str, str]:
    with contextlib.suppress(ValueError):
        name = look_up("materials", name)["material"]
    return look_up("strickler", name)


Surface = Annotated[str, AfterValidator(lambda name: _row(name)["surface"])]
"""A pipe material or a kind of channel wall, by any of its names, that has a coefficient."""


def strickler(surface: str, condition: Condition) -> tuple[float, str]:
    """The Gauckler-Strickler coefficient in m^(1/3)/s, and its source.

    >>> strickler("gres", "used"), strickler("brick", "new")
    ((75.0, 'LG 007 table 6'), (85.0, 'LG 007 table 1'))
    """
    row = _row(surface)
    return float(row[condition]), row["source"]


def is_lined(surface: str) -> bool:
    """Whether an invert of this material resists wear as a lined one does.

    >>> is_lined("gres"), is_lined("cls")
    (True, False)
    """
    return _row(surface)["lined"] == "yes"
