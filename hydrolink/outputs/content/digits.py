"""How many digits a report shows."""

from __future__ import annotations

import math

import numpy as np
from numpy.typing import ArrayLike

from hydrolink.core.findings import Finding, Status
from hydrolink.core.text import Language, format_number

_RAISED = str.maketrans("-0123456789", "⁻⁰¹²³⁴⁵⁶⁷⁸⁹")
_MAX_DECIMALS = 9


def fixed(value: float, decimals: int, language: Language) -> str:
    """A number with fixed decimals. A four-digit integer, such as a year, has no separator.

    >>> fixed(2050, 0, "it"), fixed(-12414.84, 1, "it"), fixed(-0.001, 2, "en")
    ('2050', '−12.414,8', '0.00')
    """
    if math.isinf(value):
        return "∞" if value > 0 else "−∞"
    marks = "," if decimals or abs(round(value)) >= 10_000 else ""
    return format_number(value, f"z{marks}.{decimals}f", language).replace("-", "−")


def natural(value: float, language: Language, digits: int = 4) -> str:
    """A number with ``digits`` significant digits, and up to two decimals below 100,000.

    >>> [natural(value, "en") for value in (127.254, 0.39794, 1.5, 1.006e-6, 1635012.3)]
    ['127.25', '0.3979', '1.5', '1.006·10⁻⁶', '1,635,012']
    """
    size = abs(value)
    if size < 1e-12 or math.isinf(size):
        return fixed(value, 0, language)
    if not 1e-4 <= size < 1e9:
        mantissa, exponent = f"{value:.{digits - 1}e}".split("e")
        power = str(int(exponent)).translate(_RAISED)
        return f"{natural(float(mantissa), language, digits)}·10{power}"
    maximum = max(2 if size < 1e5 else 0, digits - 1 - math.floor(math.log10(size)))
    return fixed(value, _needed(value, maximum), language)


def column_decimals(*parts: ArrayLike) -> int:
    """The decimals for a column: two, or three significant digits of its largest value.

    A long column may be given in parts.

    >>> column_decimals([1200, 400]), column_decimals([63.1, 7e-5]), column_decimals([0.00213])
    (0, 2, 5)
    """
    largest, whole = 0.0, True
    for values in parts:
        sizes = np.abs(np.asarray(values, dtype=float))
        sizes = sizes[np.isfinite(sizes)]
        largest = sizes.max(initial=largest)
        whole &= bool((abs(sizes - sizes.round()) < 1e-6).all())
    if largest >= 1e5 or whole:
        return 0
    return max(2, 2 - math.floor(math.log10(largest)))


def finding_decimals(finding: Finding) -> int:
    """The decimals for a finding's figures: enough to state its limit, and to show a breach.

    >>> finding_decimals(Finding("s", "r", "", "pipe", "1", Status.FAIL, 0.39979, 0.4))
    4
    """
    value, limit = finding.value, finding.limit
    if value is None or limit is None:
        return 2
    if not finding.unit and float(value).is_integer() and float(limit).is_integer():
        return 0  # A count.
    decimals = max(2, _needed(limit, 5)) if 0 < abs(limit) < 0.1 else 2
    if finding.status is not Status.PASS and round(value - limit, _MAX_DECIMALS):
        while decimals < _MAX_DECIMALS and round(value, decimals) == round(limit, decimals):
            decimals += 1
    return decimals


def _needed(value: float, maximum: int) -> int:
    """The fewest decimals that give the same number as ``maximum`` decimals."""
    return next(n for n in range(maximum + 1) if round(value, n) == round(value, maximum))
