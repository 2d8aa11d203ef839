"""Turning SWMM's report on a file that it refuses into errors with lines and hints."""

from __future__ import annotations

import re

from hydrolink.core.errors import InputError, Place
from hydrolink.core.model import Model
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.sections import LINKS, NODES

_ERROR = re.compile(r"\s*ERROR (\d+):?\s*(.*)")
_LINE = re.compile(r"\s*at line (\d+) of (?:(\[\w+)\]? section|input file)")
_NAMED = re.compile(r"\b(conduit|link|pump|regulator|node|outfall|gage|curve|series) (\S+)", re.I)
_SUMMARY_CODE = "200"
_MAX_LOCATED = 20
_SECTIONS = {
    "node": NODES,
    "outfall": ("OUTFALL",),
    "gage": ("RAINGAGE",),
    "curve": ("CURVE",),
    "series": ("TIMESERIES",),
}
_HINTS = {
    "111": "Give it a length above zero.",
    "113": "Give it a roughness above zero.",
    "115": "Correct its inverts, or route by dynamic wave.",
    "117": "Add its row to [XSECTIONS].",
    "141": "Give each link an outfall of its own, or join them at a junction first.",
    "145": "Add an outfall.",
    "191": "Correct the dates in [OPTIONS]; SWMM writes the month first.",
    "203": "Check the number and order of the line's fields.",
    "205": "Correct the word, or remove the line.",
    "207": "Give one of the two another ID; SWMM ignores letter case.",
    "209": "Define it, or correct its ID.",
    "211": "Write a valid number there.",
    "213": "Write dates as month/day/year, and times as hours:minutes.",
}


def explain_refusal(model: Model, report: str) -> list[InputError]:
    """The errors in a SWMM report, each at its line of the model."""
    file = InpFile.of(model)
    lines = report.splitlines()
    errors: dict[str, InputError] = {}
    for line, following in zip(lines, [*lines[1:], ""], strict=True):
        found = _ERROR.match(line)
        if not found or (errors and (found[1] == _SUMMARY_CODE or "%s" in line)):
            continue
        code, reason, number = found[1], " ".join(found[2].split()).rstrip(".:"), None
        hint = _HINTS.get(code, "Correct it, and open the file in SWMM to confirm.")
        if at := _LINE.search(reason):
            number, echoed = int(at[1]), " ".join(following.split())
            reason = f"{reason[: at.start()]}: '{echoed[:120]}'"
        elif len(errors) < _MAX_LOCATED:
            number = _locate(file, reason)
        if re.search(r'undefined object (.+?): .*"\1"', reason):
            hint = (
                "SWMM cannot define an ID in quotes or with a space: write it without "
                "quotes or spaces."
            )
        if comma := re.search(r"invalid number (-?[\d.]*,\d+)", reason):
            hint = f"{comma[1]} has a decimal comma: SWMM needs a decimal point."
        error = InputError(f"SWMM error {code}: {reason}", hint, Place(model.source, number))
        errors.setdefault(str(error), error)
    if (position := model.text.find("\xa0")) >= 0 and errors:
        place = Place(model.source, model.text.count("\n", 0, position) + 1)
        errors[""] = InputError("SWMM reads a non-breaking space as a letter", "Retype it.", place)
    hint = "Open it in SWMM to see why."
    return list(errors.values()) or [InputError("SWMM refuses the file", hint, Place(model.source))]


def _locate(file: InpFile, reason: str) -> int | None:
    """Errors found after reading name their element."""
    for kind, name in _NAMED.findall(reason):
        for section in _SECTIONS.get(kind.lower(), LINKS):
            for row in file.rows(section):
                if row.tokens[0].upper() == name.upper():
                    return file.place(row).line
    return None
