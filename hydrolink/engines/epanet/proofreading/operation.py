"""Statuses, controls and rules that EPANET would ignore or misread."""

from __future__ import annotations

import re
from collections.abc import Iterator

from hydrolink.core.errors import InputError
from hydrolink.core.text import Text
from hydrolink.engines.epanet.proofreading.sections import LINKS, Sections, is_number

_OPERATORS = {"=>": ">=", "=<": "<=", "><": "<>"}
"""Misspelt operators. EPANET reads only their first character."""
_LINK_WORDS = ("LINK", "PIPE", "PUMP", "VALVE")


def faults(sections: Sections) -> Iterator[InputError]:
    """The errors that only the user can correct."""
    yield from _statuses(sections)
    yield from _controls(sections)
    for row in sections["RULES"]:
        for word in row.tokens[-3:-1] if len(row.tokens) > 4 else ():
            if meant := _OPERATORS.get(word):
                cause = f"EPANET would read {word} as {word[0]}"
                yield sections.error(row, cause, f"Write {meant}.")


def _statuses(sections: Sections) -> Iterator[InputError]:
    if not sections["STATUS"]:
        return
    links, pipes = sections.ids(*LINKS), sections.ids("PIPES")
    for row in sections["STATUS"]:
        *names, state = row.tokens
        numbered = all(re.fullmatch(r"\d+", name) for name in names)
        if len(names) > 2 or (len(names) == 2 and not numbered and not links.issuperset(names)):
            cause = f"EPANET would read this as the links from {names[0]} to {names[1]}"
            yield sections.error(row, cause, "Give a link's ID, and one status or setting.")
        elif len(names) == 1 and names[0] in pipes and is_number(state) and not float(state):
            cause = f"EPANET would ignore a number as the status of the pipe {names[0]}"
            yield sections.error(row, cause, "Write CLOSED or OPEN.")


def _controls(sections: Sections) -> Iterator[InputError]:
    reservoirs = {row.tokens[0] for row in sections.storage if len(row.tokens) <= 3}
    for row in (row for row in sections["CONTROLS"] if len(row.tokens) > 5):
        words = [word.upper() for word in row.tokens]
        timed = words[4].startswith(("TIME", "CLOCKTIME"))
        if any(word in ("AND", "OR") or is_number(word) for word in words[6 if timed else 8 :]):
            cause = "EPANET would ignore the end of this control, which can have only one condition"
            yield sections.error(row, cause, "Write it as a rule, in [RULES].")
        elif timed and words[7:] not in ([], ["DISABLED"]):
            cause = "EPANET would read the time of this control as 0, since more words follow it"
            yield sections.error(row, cause, "Remove them, or put a semicolon before them.")
        elif words[4] in _LINK_WORDS:
            cause = f"a control cannot depend on a link, so EPANET would use a node {row.tokens[5]}"
            yield sections.error(row, cause, "Write it as a rule, in [RULES].")
        elif not timed and row.tokens[5] in reservoirs and words[-1] != "DISABLED":
            cause = f"EPANET would always apply this control, whatever the level of {row.tokens[5]}"
            yield sections.error(row, cause, "Write it as a rule on the reservoir's HEAD.")


def notes(sections: Sections) -> Iterator[Text]:
    """A note on rules that set a status of ACTIVE, which has no effect."""
    actions = sections.file.rule_actions("RULES")
    if rows := [row for row in actions if [w.upper() for w in row.tokens[5:]] == ["ACTIVE"]]:
        remark = Text("a rule that makes a link active does nothing, unless it gives a setting")
        yield sections.note(rows[0], remark, dict.fromkeys(row.tokens[2] for row in rows))
