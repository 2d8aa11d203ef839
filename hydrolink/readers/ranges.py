"""The possible and the usual range of a number, and the likely mistake in one outside them."""

from __future__ import annotations

import math
import statistics
from collections.abc import Iterator, Sequence
from dataclasses import dataclass
from typing import Any, Literal

from hydrolink.core.text import Text
from hydrolink.core.units import UNITS, unit_of

_LONG_COLUMN = 10


@dataclass(frozen=True)
class Ranges:
    """A number is refused outside ``possible``, and gets a note outside ``usual``.

    ``thousands`` says how likely it is that the point in 1.234 marks thousands. ``spare`` is the
    share of a long column that may lie under the usual range with no note, as short pipes do.
    """

    possible: tuple[float, float]
    usual: tuple[float, float]
    thousands: Literal["never", "possible", "likely"] = "possible"
    spare: float = 0

    def is_usual(self, value: float) -> bool:
        """Whether a value lies in the usual range."""
        return self.usual[0] <= value <= self.usual[1]

    def refusal(self, key: str, value: float) -> tuple[str, str] | None:
        """The cause and the hint for a value that is not possible.

        >>> Ranges((5, 200), (20, 150)).refusal("strickler", 0.013)
        ('0.013 is outside the possible range, 5 to 200', "It may be Manning's n: give 1/n.")
        """
        if self.possible[0] <= value <= self.possible[1]:
            return None
        cause = f"{value:.10g} is outside the possible range, {_span(key, self.possible)}"
        return cause, self.likely_mistake(key, value)

    def note(self, key: str, values: Sequence[float], where: str = "") -> Text | None:
        """One note for all of a key's values that are not usual; ``where`` leads to the key.

        >>> print(Ranges((1, 9000), (20, 3000)).note("diameter_mm", [150, 4, 6]))
        diameter_mm: 2 of 3 values, such as 4, are outside the usual range, 20 to 3000 mm. It may \
be in inches.
        """
        odd = [value for value in values if not self.is_usual(value)]
        spare = self.spare * len(values) if len(values) >= _LONG_COLUMN else 0
        if not odd or (max(odd) < self.usual[0] and len(odd) <= spare):
            return None
        name, usual = f"{where}.{key}" if where else key, _span(key, self.usual)
        slip = self.likely_mistake(key, statistics.median_low(odd))
        if len(odd) == 1:
            return Text(
                "{key}: {value:.10g} is outside the usual range, {usual}. {slip}",
                key=name,
                value=odd[0],
                usual=usual,
                slip=slip,
            )
        return Text(
            "{key}: {count} of {total} values, such as {value:.10g}, are outside the usual range, "
            "{usual}. {slip}",
            key=name,
            count=len(odd),
            total=len(values),
            value=odd[0],
            usual=usual,
            slip=slip,
        )

    def likely_mistake(self, key: str, value: float) -> Text:
        """The first common mistake, such as a wrong unit, that would explain an unusual value."""
        mistakes = _mistakes(key, value) if value and math.isfinite(value) else ()
        fitting = (text for meant, text in mistakes if self.is_usual(meant))
        return next(fitting, Text("Check the value and its unit."))


def with_ranges(schema: Any, ranges: Ranges) -> Any:
    """A key's JSON Schema, with the ranges on each number in it."""
    if isinstance(schema, list):
        return [with_ranges(each, ranges) for each in schema]
    if not isinstance(schema, dict):
        return schema
    if schema.get("type") not in ("number", "integer"):
        return {key: with_ranges(each, ranges) for key, each in schema.items()}
    (low, high), found = ranges.possible, dict(schema)
    lowest = max(found.get("minimum", -math.inf), found.get("exclusiveMinimum", -math.inf))
    if low > 0 >= lowest and found.get("exclusiveMinimum") != 0:
        found["not"], low = {"exclusiveMinimum": 0, "exclusiveMaximum": low}, 0
    if low > lowest:
        found.pop("exclusiveMinimum", None)
        found["minimum"] = lowest = low
    if high < found.get("exclusiveMaximum", math.inf):
        found["maximum"] = min(high, found.get("maximum", high))
    highest = found["maximum" if "maximum" in found else "exclusiveMaximum"]
    return found | {"x-usual": [max(ranges.usual[0], lowest), min(ranges.usual[1], highest)]}


_MISTAKEN_UNITS = {
    "m": ("mm", "cm", "km"),
    "mm": ("m", "cm"),
    "m²": ("ha",),
    "ha": ("m2", "km2"),
    "km²": ("ha", "m2"),
    "l/s": ("m3_s", "m3_day", "m3_year"),
    "s": ("minutes", "h"),
    "min": ("h", "s"),
    "h": ("minutes", "s"),
    "bar": ("kpa", "mpa"),
    "GPa": ("mpa",),
}
"""For the unit of a key, the units in which its value is often given by mistake."""

_INCH_MM = 25.4


def _mistakes(key: str, value: float) -> Iterator[tuple[float, Text]]:
    """Each common mistake, as the value that was meant and a sentence."""
    unit = unit_of(key)
    if "strickler" in key:
        yield 1 / value, Text("It may be Manning's n: give 1/n.")
    if unit is UNITS["pct"]:
        yield 100 * value, Text("It may be a fraction: give a percentage, such as 60 for 0.6.")
    elif not unit.symbol and 1 < value <= 100:
        yield value / 100, Text("It may be a percentage: give a fraction, such as 0.6 for 60.")
    if unit is UNITS["mm"] and value >= 2 and "diameter" in key:
        yield _INCH_MM * value, Text("It may be in inches.")
    for other in _MISTAKEN_UNITS.get(unit.symbol, ()):
        meant, symbol = value * UNITS[other].factor / unit.factor, UNITS[other].symbol
        if meant > value >= 1 and math.isclose(meant, 1000 * value):
            yield meant, Text("It may be in {unit}, or have a thousands separator.", unit=symbol)
        yield meant, Text("It may be in {unit}.", unit=symbol)
    if value >= 1:
        yield 1000 * value, Text("It may have a thousands separator.")


def _span(key: str, ends: tuple[float, float]) -> Text:
    symbol = unit_of(key).symbol
    unit = f" {symbol}" if symbol else ""
    return Text("{low:.10g} to {high:.10g}{unit}", low=ends[0], high=ends[1], unit=unit)
