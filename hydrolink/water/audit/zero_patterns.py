"""Customers who draw nothing in any case, because their pattern is all zeros."""

from __future__ import annotations

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.errors import listing
from hydrolink.core.text import Text
from hydrolink.water.audit.intent_coverage import IF_PRESSURES_FALL, TEST
from hydrolink.water.model.scenario import BuiltScenario


def zero_pattern_gaps(built: BuiltScenario) -> list[AuditEntry]:
    """Withhold their passes in a design case, and every pass if no other customer draws water."""
    idle = built.never_drawing
    alone = len(idle) == len(built.served)
    if not idle or built.spec.case == "static" or (built.spec.case == "as_is" and not alone):
        return []
    note = Text("the demand pattern is all zeros at {ids}", ids=listing(idle))
    entry = AuditEntry(*TEST, AuditStatus.NOT_COVERED, "junction", idle[0], note=note)
    elements = None if alone else frozenset(idle)
    return [entry._replace(elements=elements, except_rules=IF_PRESSURES_FALL)]
