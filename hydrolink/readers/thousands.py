"""Numbers such as 1.200 in a study, whose point could mark decimals or thousands.

Such a number is a decimal if a thousand times as much is not usual for its key, or if the key's
other values in the file show it. It is never read as thousands: it is refused instead.
"""

from __future__ import annotations

import bisect
import math
import re
from collections import defaultdict
from collections.abc import Iterator
from typing import Any

from hydrolink.core.text import Text
from hydrolink.readers.quantities import LEVEL, ranges_of
from hydrolink.readers.ranges import Ranges

_EITHER = re.compile(r"[+-]?[1-9]\d{0,2}\.\d{3}")
_PLAIN = re.compile(r"[+-]?\d{1,15}(\.\d{1,20})?")
_WHOLE = re.compile(r"[1-9]\d{0,15}")
_THREE_DECIMALS = re.compile(r".*\.\d{3}")


class _Decimal(str):
    """A number whose neighbours show that its point is a decimal point."""


def is_ambiguous(written: Any, ranges: Ranges) -> bool:
    """Whether a value, as it is written, could also be a usual number of thousands."""
    if type(written) is not str or ranges.thousands == "never" or not _EITHER.fullmatch(written):
        return False
    return ranges.is_usual(1000 * float(written))


def refusal(written: str, ranges: Ranges) -> tuple[str, str] | None:
    """The cause and hint for an ambiguous number, unless it is most likely a decimal.

    A final zero, as in 1.200, suggests thousands; 1.234 is likely to be a calculated decimal.
    """
    small, large = float(written), written.replace(".", "")
    if ranges.thousands != "likely" and ranges.is_usual(small) and not written.endswith("0"):
        return None
    decimal = f"{small:g}" if written.endswith("0") else f"{written}0"
    return f"{written} could be {small:g} or {large}", f"Write {large}, or {decimal}."


def note(key: str, written: str) -> Text:
    """The note on an ambiguous number that is not refused."""
    return Text(
        "{key}: {value:g} is read as a decimal number. If {large} is meant, write it that way.",
        key=key,
        value=float(written),
        large=written.replace(".", ""),
    )


def settle(data: Any) -> None:
    """Mark, in place, the ambiguous numbers that other values of the same key show to be decimals.

    They do if one of them clearly has three decimals, or is nearer to the small reading than any is
    to the large one. All levels count as one key.

    >>> data = {"length_m": ["1.200", "3"], "flow_l_s": ["1.200", "850"]}
    >>> settle(data)
    >>> [is_ambiguous(values[0], ranges_of(key)) for key, values in data.items()]
    [False, True]
    """
    ambiguous, clear = defaultdict(list), defaultdict(list)
    for holder, slot, key in _numbers(data, ""):
        if ranges := ranges_of(key):
            column = "level" if ranges is LEVEL else key
            if is_ambiguous(holder[slot], ranges):
                ambiguous[column].append((holder, slot))
            elif float(holder[slot]):
                clear[column].append(holder[slot])
    for column, places in ambiguous.items():
        has_decimals = any(map(_THREE_DECIMALS.fullmatch, clear[column]))
        sizes = sorted(math.log10(abs(float(each))) for each in clear[column])
        for holder, slot in places:
            size = math.log10(abs(float(holder[slot])))
            if has_decimals or _distance(sizes, size) < _distance(sizes, size + 3):
                holder[slot] = _Decimal(holder[slot])


def look_like_thousands(ambiguous: list[str], column: list[str]) -> bool:
    """Whether a column's whole numbers are nearer to the large reading of those such as 1.200.

    >>> look_like_thousands(["1.200"], ["850", "1.200"]), look_like_thousands(["1.200"], ["3"])
    (True, False)
    """
    sizes = sorted(math.log10(int(each)) for each in column if _WHOLE.fullmatch(each))
    small = (math.log10(abs(float(each.replace(",", ".")))) for each in ambiguous)
    return all(_distance(sizes, size + 3) < _distance(sizes, size) for size in small)


def _distance(sizes: list[float], size: float) -> float:
    after = bisect.bisect(sizes, size)
    near = sizes[max(after - 1, 0) : after + 1]
    return min((abs(size - each) for each in near), default=math.inf)


def _numbers(data: Any, key: str) -> Iterator[tuple[Any, Any, str]]:
    """Each number's mapping or list, its place in that, and the key that it stands under."""
    for slot, value in data.items() if isinstance(data, dict) else enumerate(data):
        own = slot if isinstance(slot, str) else key
        if isinstance(value, dict | list):
            yield from _numbers(value, own)
        elif isinstance(value, str) and _PLAIN.fullmatch(value):
            yield data, slot, own
