"""What a rule pack's file holds: rules, checklists and design parameters."""

from __future__ import annotations

import math
import re
from typing import Annotated, Any, Literal, NamedTuple, Self

from pydantic import (
    AfterValidator,
    BeforeValidator,
    Field,
    PlainValidator,
    WithJsonSchema,
    model_validator,
)

from hydrolink.core import expressions
from hydrolink.core.errors import InputError, Place
from hydrolink.core.text import Bilingual, Text
from hydrolink.core.units import unit_of
from hydrolink.readers.schema import OneOrMore, Section, invalid
from hydrolink.readers.yaml_file import PlacedDict
from hydrolink.rules.selection import Selection

FORMAT = 1
DEFAULT_PACK = "lg007"
GROUPS = ("nodes", "links", "subcatchments")

Kind = Literal["water", "sewer"]
Band = Annotated[OneOrMore[float], Field(min_length=1, max_length=2)]
Value = Annotated[
    float | list[float] | list[list[float]] | dict[str, float] | str,
    Field(union_mode="left_to_right"),
]


def _wording(value: Any) -> str:
    if isinstance(value, str):
        return value
    if not (isinstance(value, dict) and value and all(isinstance(v, str) for v in value.values())):
        raise invalid("this is not text", "Write text, or {en: English text, it: Italian text}.")
    for language in value.keys() - {"en", "it"}:
        raise invalid(f"unknown language {language!r}", "Choose from: en, it.", language)
    return Bilingual.of(
        value.get("en") or value.get("it", ""), value.get("it") or value.get("en", "")
    )


def _expression(written: str) -> str:
    try:
        return expressions.check(written)
    except InputError as error:
        raise invalid(error.cause, error.hint) from None


Wording = Annotated[
    str,
    PlainValidator(_wording),
    WithJsonSchema({"type": ["string", "number", "object"], "x-type": "text, or {en, it}"}),
]
"""Text for a report, which may be given in both languages."""

Expression = Annotated[str, AfterValidator(_expression)]


class Limits(NamedTuple):
    """Where a rule's verdict changes; infinite on a side that has no limit.

    The two values of a side differ only if its limit is a warning band.
    """

    fail_below: float
    warn_below: float
    warn_above: float
    fail_above: float

    @property
    def minima(self) -> tuple[float, ...]:
        """The distinct values of the minimum, lowest first."""
        return tuple(dict.fromkeys((self.fail_below, self.warn_below)))


class Rule(Section):
    """A limit. In a pack that extends another, only the keys to change are given."""

    title: Wording = Field("", description="What is checked.")
    clause: Wording = Field("", description="Where the limit is stated.")
    force: Literal["law", "guideline", "practice"] = Field(
        "practice", description="How binding the limit is."
    )
    unit: str = Field("", description="Unit of the value and its limits.")
    min: Band | None = Field(None, description="Minimum; two values make a warning band.")
    max: Band | None = Field(None, description="Maximum; two values make a warning band.")
    severity: Literal["fail", "warn"] = Field("fail", description="Status of a breach.")
    cases: OneOrMore[str] = Field([], description="Cases in which it is tested; all when empty.")
    checklists: OneOrMore[str] = Field([], description="IDs of the checklists that it is in.")
    declared_for: list[str] = Field(
        [], description="If it is declared: the kinds of work, or study keys, that raise it."
    )
    enabled: bool = Field(True, description="Whether it is tested at all.")
    explanation: Wording = Field("", description="What the value is, and to what it applies.")
    remedy: Wording = Field("", description="What usually fixes a breach.")
    nodes: Selection | None = Field(None, description="The nodes at which `value` is checked.")
    links: Selection | None = Field(
        None, description="The links at which `value` is checked, instead of nodes."
    )
    subcatchments: Selection | None = Field(
        None, description="The subcatchments at which `value` is checked, instead of nodes."
    )
    value: Expression = Field("", description="An expression over the columns of their table.")
    offset: Expression = Field("", description="An expression that is added to the limits.")
    skip_idle: bool = Field(False, description="It does not apply to a link with no flow.")
    kind: Kind | None = Field(
        None, description="The only kind of network that it is for; else any that has its columns."
    )

    @property
    def group(self) -> str:
        """The table that it selects from; empty if hydrolink's own code finds its values."""
        return next((group for group in GROUPS if getattr(self, group)), "")

    @property
    def selection(self) -> Selection:
        """The elements of a rule that has a ``group``."""
        chosen: Selection = getattr(self, self.group)
        return chosen

    @property
    def columns(self) -> list[str]:
        """The columns in its value and offset."""
        formulas = filter(None, (self.value, self.offset))
        return list(dict.fromkeys(name for each in formulas for name in expressions.symbols(each)))

    @property
    def limits(self) -> Limits:
        """Its limits as numbers. Code that needs a limit reads it here."""
        low, high = self.min or [-math.inf], self.max or [math.inf]
        return Limits(min(low), max(low), min(high), max(high))

    def stated(self, key: str) -> str:
        """The limits in a few characters."""
        sides = (("≥", self.min), ("≤", self.max))
        limits = [f"{sign} {'–'.join(f'{end:g}' for end in band)}" for sign, band in sides if band]
        return f"{', '.join(limits)} {self.unit}".strip() if self.enabled else "off"

    @model_validator(mode="after")
    def _consistent(self) -> Self:
        self.require_one(*GROUPS, optional=True)
        if self.limits.fail_below > self.limits.fail_above:
            raise invalid("min is above max", "Swap them.", "min")
        return self


class Parameter(Section):
    """A design value. In a pack that extends another, the bare value is enough."""

    short_key = "value"

    value: Value = Field(description="The value, in the unit that its name ends in.")
    title: Wording = Field("", description="What it is.")
    clause: Wording = Field("", description="Where it is stated.")

    def stated(self, key: str) -> str:
        """The value, with the unit that its ID ends in."""
        shown = re.sub(r"\.0\b|'", "", str(self.value))
        return f"{shown} {unit_of(key).symbol}".strip()

    @property
    def numbers(self) -> list[float]:
        """The numbers to check against its ranges; for a table, those in the last column."""
        value = self.value
        if isinstance(value, dict):
            return list(value.values())
        if isinstance(value, list):
            return [each[-1] if isinstance(each, list) else each for each in value]
        return [] if isinstance(value, str) else [value]

    @property
    def name(self) -> Text:
        """The title, for a report."""
        return Text(self.title)


def _as_entries(entries: Any) -> Any:
    """Turn each bare value, or table by name, into a full entry that records its line."""
    for key, value in list(entries.items()) if isinstance(entries, PlacedDict) else ():
        if not (isinstance(value, dict) and value.keys() & Parameter.model_fields.keys()):
            entries[key] = PlacedDict(Place(entries.place.file, entries.lines.get(key)))
            entries[key]["value"] = value
    return entries


Parameters = Annotated[dict[str, Parameter], BeforeValidator(_as_entries)]


class Form(Section):
    """A checklist. Rules join it by naming its ID under ``checklists``."""

    short_key = "title"

    title: Wording = Field("", description="Its subject.")
    code: str = Field("", description="Its short name in reports; by default its ID.")
    note: Wording = Field("", description="A sentence that reports print with the checklists.")
    kind: Kind | None = Field(None, description="The only kind of network that it is for.")


class PackFile(Section):
    """A rule pack."""

    format: int = Field(FORMAT, description="Version of the file format.")
    name: str = Field("", description="Short name; the file's stem if not given.")
    title: Wording = Field("", description="What the pack is.")
    version: str = Field("1", description="Your own version of its content.")
    extends: str = Field(DEFAULT_PACK, description="A built-in pack, or the path of another.")
    checklists: dict[str, Form] = Field({}, description="New checklists, or changes, by ID.")
    rules: dict[str, Rule] = Field({}, description="New rules, or changes to rules, by ID.")
    parameters: Parameters = Field({}, description="Changes to parameters, by ID.")
