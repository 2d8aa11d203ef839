"""Causes of the findings of surge in a network: each event, and each reason to doubt a pass."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.text import Text
from hydrolink.study.causes.evidence import Claim, Evidence
from hydrolink.study.causes.general import MAX_SUSPECTS, elements_of, measured

RULES = "surge.overpressure", "surge.pressure_class", "surge.vapour", "surge.depression"


def surges(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """A finding within its limit is an unconfirmed pass, and its note gives the reason."""
    beyond = findings.column("margin") < 0
    subjects = np.where(beyond, findings.converted("note", _event), findings.column("note"))
    for subject in dict.fromkeys(subjects):
        which = subjects == subject
        own = findings[which].worst_first()
        worst, elements = own[0], own.first_of("element_type", "element_id")
        first, *others = elements_of(elements, MAX_SUSPECTS + 1)
        if beyond[which].any():
            text = Text(
                "Surge ({event}) is past a limit in {count:,} of the junctions and pipes. "
                "“{rule}” is worst at {id}: {detail}.",
                event=subject,
                count=len(elements),
                rule=Text(evidence.result.pack.rules[worst.rule].title),
                id=worst.element_id,
                detail=measured(worst),
            )
            yield Claim("surge", first, text, which, others, subject)
        else:
            text = Text("Some surge checks are met, but not confirmed ({reason}).", reason=subject)
            yield Claim("unconfirmed", first, text, which, (), subject)


def _event(note: str) -> str:
    """The name of the event in a note, without any place and advice that were added to it."""
    while isinstance(note, Text) and note.template in ("{place}. {advice}", "{event}: {what}"):
        note = note.values.get("place") or note.values["event"]
    return note
