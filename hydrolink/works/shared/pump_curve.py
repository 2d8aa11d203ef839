"""The keys of a pump's curve."""

from __future__ import annotations

from collections.abc import Iterable
from typing import Annotated, ClassVar

from pydantic import AfterValidator, Field

from hydrolink.formulas.pumps import PumpCurve
from hydrolink.readers.quantities import HEAD
from hydrolink.readers.rows import Rows
from hydrolink.readers.schema import NonNegative, Section, invalid


class CurvePoint(Section):
    """A point of a pump's curve."""

    ranges: ClassVar = {"head_m": HEAD}

    flow_l_s: NonNegative = Field(description="Flow.")
    head_m: NonNegative = Field(description="Head at that flow.")


def pump_curve(points: Iterable[CurvePoint]) -> PumpCurve:
    """The curve through the points, in SI."""
    return PumpCurve(sorted((point.flow_l_s / 1000, point.head_m) for point in points))


def _falling(points: list[CurvePoint]) -> list[CurvePoint]:
    try:
        pump_curve(points)
    except ValueError:
        raise invalid("the curve's head must fall as its flow rises", "Correct it.") from None
    return points


CurvePoints = Annotated[Rows[CurvePoint], AfterValidator(_falling)]
"""A duty point, or points whose head falls as their flow rises."""
