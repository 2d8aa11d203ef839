"""Words, numbers and units in the language of a report."""

from __future__ import annotations

import numbers
import re
from collections.abc import Sequence
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, NamedTuple

import numpy as np

from hydrolink.core.findings import Finding
from hydrolink.core.text import Language, Text, translate
from hydrolink.core.units import clock, unit_of
from hydrolink.outputs.content import digits, labels
from hydrolink.outputs.content.headings import column_title, is_time
from hydrolink.outputs.content.names import Names, names_of

if TYPE_CHECKING:
    from hydrolink.core.calculation import Calculation
    from hydrolink.core.results import StudyResult

NOTHING = "–"
"""Stands for a missing value."""

_NO_NAMES = Names()
_ITALIAN_UNITS = {"inh": "ab", "years": "anni", "year": "anno", "rpm": "giri/min"}
_ITALIAN_SUBSCRIPTS = {"stop": "arr", "top": "sup", "end": "fin", "full": "piena", "used": "usati"}
_ITALIAN_SUBSCRIPTS |= {"new": "nuovi", "free": "lib", "down": "valle", "least": "minimo"}
_ITALIAN_SUBSCRIPTS |= {"mean": "med", "out": "usc", "low": "inf"}
_FIXED_DECIMALS = {"reynolds": 0, "friction_factor": 4, "filling_max": 2, "filling_uniform": 2}
_ITALIAN_CLAUSES = {"table": "tab.", "tables": "tabb.", "figure": "fig.", "and": "e", "to": "–"}
_ITALIAN_CLAUSES |= {"study": "studio", "Directive": "Direttiva", "annex": "allegato"}


class Figures(NamedTuple):
    """A finding's numbers as text, without their unit; the limit comes with its ≥ or ≤."""

    value: str
    limit: str
    margin: str


@dataclass(frozen=True)
class Wording:
    """Writes in one language: call ``wording(text)``, or a method such as ``wording.number(x)``.

    Only a ``Text`` is translated, so a user's ID or sentence stays as it was written.
    """

    language: Language
    names: Names = _NO_NAMES

    @classmethod
    def of(cls, result: StudyResult, language: Language) -> Wording:
        """The wording of one study's reports."""
        return cls(language, names_of(result)) if language == "it" else cls(language)

    def __call__(self, text: str) -> str:
        if self.language == "it" and isinstance(text, str):
            text = self.names.worded(text)
        return translate(text, self.language) if isinstance(text, Text) else str(text)

    def number(self, value: float | None, significant: int = 4) -> str:
        """A number on its own."""
        if value is None or value != value:
            return NOTHING
        return digits.natural(value, self.language, significant)

    def quantity(self, value: float | None, unit: str, significant: int = 4) -> str:
        """A number with its unit.

        >>> Wording("it").quantity(187.5, "l/(inh·d)")
        '187,5\\xa0l/(ab·d)'
        """
        return self.with_unit(self.number(value, significant), unit)

    def with_unit(self, number: str, unit: str) -> str:
        """A formatted number and its unit, joined by a non-breaking space."""
        if not unit or number in ("", NOTHING):
            return number
        if unit.startswith("1/"):  # "8 1/h" would read as a fraction.
            return number + self.unit(unit)[1:]
        return number + ("" if unit == "°" else "\N{NO-BREAK SPACE}") + self.unit(unit)

    def unit(self, symbol: str) -> str:
        """A unit's symbol."""
        return self._words(symbol, _ITALIAN_UNITS).replace("^(1/3)", "¹⁄³")

    def clause(self, clause: str) -> str:
        """A citation. The topic that follows a comma or semicolon is translated whole.

        >>> Wording("it").clause("LG 007 table 5")
        'LG 007 tab. 5'
        >>> Wording("it").clause("study (≠ LG 007 (8.10))")
        'studio, in luogo di LG 007 (8.10)'
        """
        if changed := re.fullmatch(r"(.*?) \(≠ (.*)\)", clause):
            by, source = map(self.clause, changed.groups())
            return self(Text("{by}, in place of {source}", by=by, source=source))
        topics = re.sub(r"(?<=[,;] )[a-z][^;()]*", lambda found: self(Text(found[0])), self(clause))
        return self._words(topics, _ITALIAN_CLAUSES)

    def status(self, status: str) -> str:
        """The name of a status."""
        return self(labels.label(labels.STATUSES, status))

    def case(self, case: str) -> str:
        """The name of a case."""
        return self(labels.label(labels.CASES, case))

    def scenario(self, name: str) -> str:
        """A scenario's name, or words for the findings that belong to no one scenario."""
        return self.names.scenarios.get(name) or self(labels.SPANS.get(name, name))

    def element_type(self, element_type: str) -> str:
        """The name of a type of element, or of a kind of work."""
        return self(labels.element_label(element_type))

    def element(self, finding: Finding) -> str:
        """The element that a finding is about, such as "Pipe P1"."""
        kind = self.element_type(labels.shown_type(finding))
        return f"{kind} {self(finding.element_id)}".strip()

    def subject(self, calculation: Calculation) -> str:
        """What a calculation is for: its element's ID, or words for a zone that has no name."""
        name = calculation.element_id
        return self.word("zone", name) if calculation.kind == "zone" else name

    def figures(self, finding: Finding) -> Figures:
        """A finding's value, limit and margin, with enough digits to tell them apart."""
        decimals = digits.finding_decimals(finding)
        value, limit, margin = (
            "" if each is None else digits.fixed(each, decimals, self.language)
            for each in (finding.value, finding.limit, finding.margin)
        )
        bound = labels.BOUNDS[finding.bound]
        return Figures(value, limit and f"{bound}\N{NO-BREAK SPACE}{limit}".strip(), margin)

    def subscript(self, word: str) -> str:
        """A word in a symbol's subscript."""
        return self._words(word, _ITALIAN_SUBSCRIPTS)

    def heading(self, column: str, title: str = "") -> str:
        """A column's heading with its unit; ``title`` replaces the one made from its name.

        >>> Wording("en").heading("velocity_max_m_s")
        'Maximum velocity (m/s)'
        """
        unit = self.column_unit(column)
        return self(title or column_title(column)) + (f" ({unit})" if unit else "")

    def column_unit(self, column: str) -> str:
        """The unit of a column's cells, as :meth:`cells` writes them."""
        return "h:mm:ss" if is_time(column) else self.unit(unit_of(column).symbol)

    def cells(self, column: str, values: Sequence[Any]) -> list[str]:
        """A column as text. Its numbers share their decimals, so that they line up."""
        decimals = self.decimals(column, values)
        return [self._cell(column, value, decimals) for value in values]

    def decimals(self, column: str, values: Sequence[Any]) -> int:
        """The decimals that a column's numbers are written to."""
        if column.endswith(("population", "inhabitants")):
            return 0
        if column in _FIXED_DECIMALS:
            return _FIXED_DECIMALS[column]
        return digits.column_decimals([value for value in values if is_number(value)])

    def word(self, column: str, value: Any) -> str:
        """A cell that is not a number: a code in words, yes or no, or text."""
        if isinstance(value, bool | np.bool_):
            return self(Text("yes") if value else Text("no"))
        if not isinstance(value, str):
            import pandas as pd  # Not at the top: a run that changes nothing needs no tables.

            return NOTHING if pd.isna(value) else str(value)
        if isinstance(value, Text) or not value:
            return self(value)
        codes = {
            "status": self.status,
            "case": self.case,
            "scenario": self.scenario,
            "shape": self._shape,
            "type": self.element_type,
            "element_type": self.element_type,
            "clause": self.clause,
            "unit": self.unit,
            "material": lambda name: self(Text(name)),
            "zone": lambda name: self(labels.ZONES.get(name) or name),
        }
        return codes.get(column, self)(value)

    def _shape(self, name: str) -> str:
        return name if self.language == "en" else self(labels.SHAPES.get(name, Text("Other shape")))

    def _cell(self, column: str, value: Any, decimals: int) -> str:
        if not is_number(value):
            return self.word(column, value)
        return clock(value) if is_time(column) else digits.fixed(value, decimals, self.language)

    def _words(self, text: str, italian: dict[str, str]) -> str:
        if self.language == "en":
            return text
        return re.sub(r"\b[A-Za-z]+\b", lambda word: italian.get(word[0], word[0]), text)


def is_number(value: Any) -> bool:
    """Whether a cell holds a number: not a flag, and not a missing value."""
    return isinstance(value, numbers.Real) and not isinstance(value, bool) and value == value
