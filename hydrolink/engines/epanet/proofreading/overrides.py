"""Data that EPANET reads, but then overrides or never applies."""

from __future__ import annotations

import math
from collections.abc import Iterator

from hydrolink.core.text import Text
from hydrolink.engines.epanet.proofreading.sections import Sections, is_number, number
from hydrolink.engines.inp import Row

_Found = tuple[Text, list[tuple[Row, str]]]
"""A remark, and the rows that it is about, each with its element."""
_Commands = dict[str, list[tuple[Row, str]]]
"""By link, each row that gives it a status or setting, with that word in capitals."""

_REGULATING = ("PRV", "PSV", "PBV", "FCV", "TCV", "PCV")


def correct(sections: Sections) -> None:
    """Reword what EPANET would not apply. New rows go last, so that no line moves."""
    file = sections.file
    for row in _general_valve_controls(sections):
        _, valve, status, _, _, node, side, pressure = row.tokens
        rule = [
            ["RULE", f"control-line-{file.place(row).line}"],
            ["IF", "JUNCTION", node, "PRESSURE", side, pressure],
            ["THEN", "VALVE", valve, "STATUS", "IS", status],
        ]
        file.replace(row, [])
        file.append("RULES", rule, last=True)
    # EPANET would report a pump with no speed as one that cannot lift the water.
    stopped = {row.tokens[0] for row in sections["PUMPS"] if number(_pump(row, "SPEE")) == 0}
    closed = [[pump, "CLOSED"] for pump in sorted(stopped - sections.ids("STATUS"))]
    file.append("STATUS", closed, last=True)


def notes(sections: Sections) -> Iterator[Text]:
    """A note for each kind of data that does not act as it seems to."""
    statuses = _commands(sections["STATUS"], 0, 1)
    controls = _commands(sections["CONTROLS"], 1, 2)
    rules = _commands(list(sections.file.rule_actions("RULES")), 2, 5)
    every: _Commands = {}
    for link, commands in (*statuses.items(), *controls.items(), *rules.items()):
        every.setdefault(link, []).extend(commands)
    for remark, rows in (
        *_pumps(sections, every),
        *_valves(sections, every, rules),
        _clock_controls(sections, statuses, controls, rules),
        _unreachable_levels(sections),
        *_replaced_flows(sections),
    ):
        if rows:
            yield sections.note(rows[0][0], remark, dict.fromkeys(name for _, name in rows))


def _commands(rows: list[Row], link: int, state: int) -> _Commands:
    found: _Commands = {}
    for row in rows:
        if len(row.tokens) > state and row.tokens[-1].upper() != "DISABLED":
            found.setdefault(row.tokens[link], []).append((row, row.tokens[state].upper()))
    return found


def _pump(row: Row, keyword: str) -> str:
    """The value of a keyword in a pump's row. EPANET uses the last one."""
    pairs = zip(row.tokens[3::2], row.tokens[4::2], strict=False)
    return {key[:4].upper(): value for key, value in pairs}.get(keyword, "")


def _valve_rows(sections: Sections, *kinds: str) -> list[Row]:
    return [row for row in sections["VALVES"] if row.tokens[4].upper() in kinds]


def _general_valve_controls(sections: Sections) -> list[Row]:
    """EPANET never applies a control on a junction's pressure to a general-purpose valve."""
    valves = {row.tokens[0] for row in _valve_rows(sections, "GPV")}
    rows = [row for row in sections["CONTROLS"] if len(row.tokens) == 8 and row.tokens[1] in valves]
    junctions = sections.ids("JUNCTIONS") if rows else ()
    return [row for row in rows if row.tokens[5] in junctions]


def _pumps(sections: Sections, commands: _Commands) -> Iterator[_Found]:
    patterned, reset = [], []
    for row in sections["PUMPS"]:
        name, own = row.tokens[0], commands.get(row.tokens[0], [])
        statuses = [word for each, word in own if len(each.tokens) == 2]
        speeds = [number(word) for word in (_pump(row, "SPEE"), *statuses) if is_number(word)]
        has_speed = bool(speeds) and speeds[-1] not in (0, 1)
        if _pump(row, "PATT"):
            if has_speed or "CLOSED" in statuses or len(own) > len(statuses):
                patterned.append((row, name))
        elif has_speed:
            reset += [(each, name) for each, word in own if word == "OPEN"]
    remark = Text(
        "at every time step, the speed pattern of these pumps overrides their own speed and "
        "status, and any earlier action of a control or rule"
    )
    yield remark, patterned
    yield Text("opening these pumps runs them at full speed, not at their own speed"), reset


def _valves(sections: Sections, commands: _Commands, rules: _Commands) -> Iterator[_Found]:
    never_closed = [
        row.tokens[0]
        for row in _valve_rows(sections, *_REGULATING)
        if all(word != "CLOSED" for _, word in commands.get(row.tokens[0], ()))
    ]
    opened = [(row, n) for n in never_closed for row, word in rules.get(n, ()) if word == "OPEN"]
    yield Text("a rule opens only a closed valve, so these valves continue to regulate"), opened
    free = [row for row in _valve_rows(sections, "PCV") if not number([*row.tokens, "0"][6])]
    remark = Text("these valves have no loss coefficient, so they lose no head when partly closed")
    yield remark, [(row, row.tokens[0]) for row in free]
    remark = Text("EPANET ignores a pressure control on these valves, so it is applied as a rule")
    yield remark, [(row, row.tokens[1]) for row in _general_valve_controls(sections)]


def _clock_hours(words: list[str]) -> float:
    """The hours since midnight.

    >>> _clock_hours(["12:30", "AM"]), _clock_hours(["7", "pm"]), _clock_hours(["19.5"])
    (0.5, 19.0, 19.5)
    """
    hours = sum(number(part) / 60**n for n, part in enumerate(words[0].split(":")))
    half = {"AM": 0, "PM": 12}.get("".join(words[1:2]).upper())
    return hours % 24 if half is None else hours % 12 + half


def _clock_controls(
    sections: Sections, statuses: _Commands, controls: _Commands, rules: _Commands
) -> _Found:
    """A control acts only at its own time, so a run may start in the wrong part of a schedule."""
    starts = [row.tokens for row in sections["TIMES"] if row.tokens[0].upper().startswith("STAR")]
    start = _clock_hours(starts[-1][2:] or ["0"]) if starts else 0
    pipes = {row.tokens[0]: row.tokens[-1].upper() for row in sections["PIPES"] if controls}
    found = []
    for link, own in controls.items():
        daily = all(row.tokens[5:] and row.tokens[4].upper() == "CLOCKTIME" for row, _ in own)
        if daily and link not in rules and len({word for _, word in own}) > 1:
            ago = [(start - _clock_hours(row.tokens[5:])) % 24 for row, _ in own]
            row, word = own[ago.index(min(ago))]
            initial = statuses[link][-1][1] if link in statuses else pipes.get(link, "OPEN")
            closed = [each == "CLOSED" or number(each) == 0 for each in (word, initial)]
            if min(ago) > 0 and closed[0] != closed[1]:
                found.append((row, link))
    remark = Text("these links do not start in the state that their daily schedule gives that hour")
    return remark, found


def _unreachable_levels(sections: Sections) -> _Found:
    tanks = {row.tokens[0]: row.tokens[3:5] for row in sections.storage if len(row.tokens) > 5}
    found = []
    for row in sections["CONTROLS"]:
        if len(row.tokens) == 8 and row.tokens[5] in tanks:
            (low, high), level = map(number, tanks[row.tokens[5]]), number(row.tokens[7])
            if level > high if row.tokens[6].upper() == "ABOVE" else level < low:
                found.append((row, row.tokens[1]))
    return Text("a control of these links never acts: its level is outside the tank"), found


def _replaced_flows(sections: Sections) -> Iterator[_Found]:
    """Programs that write [DEMANDS] repeat its first row, or its sum, in [JUNCTIONS]."""
    listed = _commands(sections["DEMANDS"], 0, 1)
    lost = []
    for row in sections["JUNCTIONS"] if listed else ():
        flows = [number(word) for _, word in listed.get(row.tokens[0], ())]
        own = number([*row.tokens, "0"][2])
        if (
            flows
            and own
            and not any(math.isclose(own, q, rel_tol=0.01) for q in (*flows, sum(flows)))
        ):
            lost.append((row, row.tokens[0]))
    yield Text("the listed demands of these junctions replace the demand in their own row"), lost
    emitters = _commands(sections["EMITTERS"], 0, 1)
    repeated = [(rows[-1][0], node) for node, rows in emitters.items() if len(rows) > 1]
    yield Text("these junctions have several emitters, and only the last one counts"), repeated
