"""Breaches that the utility accepts for a time. An inconclusive finding cannot be waived."""

from __future__ import annotations

import datetime
from collections.abc import Callable, Sequence
from typing import Annotated, Any

from pydantic import BeforeValidator, Field, StringConstraints, ValidationInfo

from hydrolink.core.errors import suggest
from hydrolink.core.findings import BREACHES, Status
from hydrolink.core.results import StudyResult, WaiverUse
from hydrolink.core.text import Text
from hydrolink.readers.dates import typed_moment
from hydrolink.readers.schema import Id, OneOrMore, Section
from hydrolink.rules.selection import matches


def _date(value: Any, info: ValidationInfo) -> datetime.date:
    return typed_moment(value, info).date()


class Waiver(Section):
    """Turns the failures and warnings of a rule, on some elements, into ``waived``."""

    rule: str = Field(description="The rule's ID, as `hydrolink rules` lists it.")
    elements: OneOrMore[Id] = Field(description='IDs, or patterns with * and ?; "*" for all.')
    scenarios: OneOrMore[Id] = Field(["*"], description="Scenario names, or patterns.")
    reason: Annotated[str, StringConstraints(strip_whitespace=True, min_length=1)] = Field(
        description="Why the breach is accepted."
    )
    expires: Annotated[datetime.date, BeforeValidator(_date)] = Field(
        description="The last day on which it is valid, as 2030-12-31 or 31/12/2030."
    )


def apply_waivers(waivers: Sequence[Waiver], result: StudyResult, today: datetime.date) -> None:
    """Mark the findings that the waivers cover, and warn of each that is expired or unused."""
    warnings = []
    for waiver in waivers:
        if waiver.rule not in result.pack.rules:
            hint = suggest(waiver.rule, result.pack.rules)
            raise waiver.error(f"there is no rule {waiver.rule!r}", hint, "rule")
        rows = result.records.mask(
            rule=waiver.rule,
            status=BREACHES,
            scenario=_any_of(waiver.scenarios),
            element_id=_any_of(waiver.elements),
        )
        covered = result.records[rows]
        elements, expires = ", ".join(waiver.elements), waiver.expires.isoformat()
        names = covered.distinct("element_id")
        unmatched = [
            each for each in waiver.elements if not any(matches(name, each) for name in names)
        ]
        state = "expired" if waiver.expires < today else "applied" if covered else "unused"
        if state == "expired":
            named = {"rule": waiver.rule, "elements": elements, "day": expires}
            warnings.append(Text("The waiver of {rule} on {elements} expired on {day}.", **named))
        elif unmatched or not covered:
            named = {"rule": waiver.rule, "elements": ", ".join(unmatched)}
            warnings.append(Text("The waiver of {rule} on {elements} is unused.", **named))
        if state == "applied":
            note = Text("waived until {day}: {reason}", day=expires, reason=waiver.reason)
            result.records.assign(rows, status=Status.WAIVED, note=note)
        use = WaiverUse(waiver.rule, elements, waiver.reason, expires, state, len(covered))
        result.waivers.append(use)
    result.warnings[:0] = warnings  # The terminal shows only the first few.


def _any_of(patterns: Sequence[str]) -> Callable[[str], bool]:
    return lambda name: any(matches(name, pattern) for pattern in patterns)
