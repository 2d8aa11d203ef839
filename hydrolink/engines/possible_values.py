"""The audit's entry for values in a model file that nothing real can have."""

from __future__ import annotations

from collections.abc import Sequence
from typing import NamedTuple

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.errors import listing
from hydrolink.core.text import Text

TITLE = Text("The model's values are physically possible")
MANNING = Text("Manning's n")
HAZEN_WILLIAMS = Text("Hazen-Williams C")


class Possible(NamedTuple):
    """The range of one quantity. It is wide, so that a value outside it is a mistake."""

    name: Text
    low: float
    high: float
    unit: str = ""

    def breach(self, test: str, value: float, kind: str, ids: Sequence[str]) -> AuditEntry:
        """The entry that withholds passes. ``value`` is that of the first of the elements."""
        note = Text(
            "{name}: the model has {value:.4g}{unit}, outside the possible range, "
            "{low:g} to {high:g}{unit}. Check the value and its unit{where}.",
            name=self.name,
            value=value,
            low=self.low,
            high=self.high,
            unit=f" {self.unit}".rstrip(),
            where=f" ({listing(ids)})" if ids else "",
        )
        asked = min(max(value, self.low), self.high)
        where = kind, ids[0] if ids else "*"
        return AuditEntry(
            test, TITLE, AuditStatus.NOT_COVERED, *where, asked, value, self.unit, note=note
        )
