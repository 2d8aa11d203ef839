"""Options and times that EPANET would ignore or misread."""

from __future__ import annotations

from collections.abc import Iterator

from hydrolink.core.errors import InputError
from hydrolink.core.text import Text
from hydrolink.engines.epanet.proofreading.sections import Sections, is_number, number
from hydrolink.engines.inp import InpFile, Row

_SECOND_WORDS = {
    "DEMAND": ("MULTIPLIER", "MODEL"),
    "SPEC": ("GRAVITY", "VISCOSITY", "DIFFUSIVITY"),
    "EMIT": ("EXPONENT",),
    "MINI": ("PRESSURE",),
    "REQ": ("PRESSURE",),
    "BACK": ("ALLOWED",),
}
"""Options of two words. EPANET reads only the first, and takes the third word as the value."""
_MAY_BE_BLANK = ("PATT", "QUAL", "MAP", "VERI", "HYDR")
_METRIC_FLOWS = ("LPS", "LPM", "MLD", "CMH", "CMD", "CMS", "SI")
_PRESSURE_UNITS = {"PSI": "psi", "KPA": "kPa", "METERS": "m"}


def faults(sections: Sections) -> Iterator[InputError]:
    """The errors that only the user can correct."""
    for row in sections["OPTIONS"]:
        key, *words = (word.upper() for word in row.tokens)
        seconds = next((each for start, each in _SECOND_WORDS.items() if key.startswith(start)), ())
        written = " ".join(row.tokens)
        if seconds and not (words[1:] and words[0].startswith(tuple(s[:3] for s in seconds))):
            hint = f"Write '{row.tokens[0]} {seconds[0].title()}', and then the value."
            yield sections.error(row, f"EPANET would ignore or misread {written!r}", hint)
        elif not words and not (key.isalpha() and key.startswith(_MAY_BE_BLANK)):
            hint = "Give the option its value, after a space."
            yield sections.error(row, f"EPANET would ignore {written!r}", hint)
    for row in sections["TIMES"]:
        values = [word for word in row.tokens if is_number(word.partition(":")[0])]
        if len(values) > 1 or any(word.startswith("-") and number(word) for word in values):
            cause = f"EPANET would misread the time in {' '.join(row.tokens)!r}"
            yield sections.error(row, cause, "Give one time that is not negative, such as 2:30.")
    if default := _undefined_default(sections):
        wanted = default.tokens[1]
        for name in (name for name in sections.ids("PATTERNS") if name.upper() == wanted.upper()):
            cause = f"there is no pattern {wanted}, so EPANET would hold demands constant"
            yield sections.error(default, cause, f"Did you mean {name!r}?")


def _last(sections: Sections, key: str) -> Row | None:
    rows = (row for row in reversed(sections["OPTIONS"]) if row.tokens[1:])
    return next((row for row in rows if row.tokens[0].upper().startswith(key)), None)


def _undefined_default(sections: Sections) -> Row | None:
    """The row that names a default pattern which does not exist. EPANET itself writes '1'."""
    row, patterns = _last(sections, "PATT"), sections.ids("PATTERNS")
    return row if row and patterns and row.tokens[1] not in {"1", *patterns} else None


def correct(sections: Sections) -> None:
    """Remove options that name other files, and reword those that EPANET would read as gravity.

    Saved hydraulics would replace the scenario's own, and a report file would be written outside
    the run's folder.
    """
    for section, key in (("OPTIONS", "HYDR"), ("REPORT", "FILE")):
        for row in sections[section]:
            if row.tokens[0].upper().startswith(key):
                sections.file.replace(row, [])
    for row in sections["OPTIONS"]:
        words = [word.upper()[:4] for word in row.tokens[:2]]
        if words in (["SPEC", "VISC"], ["SPEC", "DIFF"]):
            sections.file.replace(row, row.tokens[1:])


def foreign_pressure_unit(file: InpFile) -> Row | None:
    """The option that gives pressures a unit from the other system, which EPANET 2.2 ignores."""
    flow = file.keyword("UNIT", "GPM")
    rows = [
        row
        for row in file.rows("OPTIONS")
        if row.tokens[0].upper().startswith("PRES")
        and "".join(row.tokens[1:2]).upper() in _PRESSURE_UNITS
    ]
    if rows and (rows[-1].tokens[1].upper() == "PSI") == flow.startswith(_METRIC_FLOWS):
        return rows[-1]
    return None


def notes(sections: Sections) -> Iterator[Text]:
    """What is read as it is written, but may not be what was meant."""
    if row := foreign_pressure_unit(sections.file):
        remark = Text("pressures in the model, valve settings among them, are read in this unit")
        yield sections.note(row, remark, [_PRESSURE_UNITS[row.tokens[1].upper()]])
    if row := _undefined_default(sections):
        remark = Text("the default pattern does not exist, so demands with no pattern are constant")
        yield sections.note(row, remark, row.tokens[1:2])
    for key in ("UNIT", "HEADL"):
        rows = [row for row in sections["OPTIONS"] if row.tokens[0].upper().startswith(key)]
        if len({"".join(row.tokens[1:2]).upper() for row in rows}) > 1:
            remark = Text("this option contradicts an earlier one, and replaces it")
            yield sections.note(rows[-1], remark, rows[-1].tokens[1:2])
    if not _last(sections, "UNIT"):
        yield Text(
            "The model names no units, so it is read in gallons per minute, feet and inches."
        )
