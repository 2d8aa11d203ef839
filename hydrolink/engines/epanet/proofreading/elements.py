"""Rows of nodes, links and curves that EPANET would read only in part, or fill in."""

from __future__ import annotations

import itertools
from collections.abc import Iterator

from hydrolink.core.errors import InputError
from hydrolink.core.text import Text
from hydrolink.engines.epanet.proofreading.sections import HYDRAULIC, Sections, is_number, number
from hydrolink.engines.inp import Row

_NEEDED = {
    "JUNCTIONS": ("ID", "elevation"),
    "PIPES": ("ID", "first node", "second node", "length", "diameter", "roughness"),
    "PUMPS": ("ID", "first node", "second node", "HEAD curve or POWER"),
    "VALVES": ("ID", "first node", "second node", "diameter", "type", "setting"),
}
_READ = {"JUNCTIONS": 4, "TANKS": 9, "PIPES": 8, "VALVES": 7, "EMITTERS": 2, "LEAKAGE": 3}
"""How many words of a row EPANET reads."""
_TANK_DIAMETER, _VOLUME_CURVE = 5, 7
_AFTER_END = tuple(f"[{name}]" for name in HYDRAULIC)


def faults(sections: Sections) -> Iterator[InputError]:
    """The errors that only the user can correct."""
    for name, needed in _NEEDED.items():
        for row in (row for row in sections[name] if len(row.tokens) < len(needed)):
            cause = f"{row.tokens[0]} has no {needed[len(row.tokens)]}"
            yield sections.error(row, cause, f"Give it: {', '.join(needed)}.")
    for check in (_lost_flows, _pumps_and_valves, _tanks, _curves, _unread_sections):
        for row, cause, hint in check(sections):
            yield sections.error(row, cause, hint)


Fault = tuple[Row, str, str]


def _lost_flows(sections: Sections) -> Iterator[Fault]:
    storage = {row.tokens[0] for row in sections.storage}
    for name, others, kind in (
        ("DEMANDS", storage, "junction"),
        ("EMITTERS", storage, "junction"),
        ("LEAKAGE", sections.ids("PUMPS", "VALVES"), "pipe"),
    ):
        for row in sections[name]:
            if row.tokens[0] in others and row.tokens[1:] and abs(number(row.tokens[1])) > 0:
                cause = (
                    f"{row.tokens[0]} is not a {kind}, so EPANET would ignore this row of [{name}]"
                )
                yield row, cause, f"Move it to a {kind}."


def _pumps_and_valves(sections: Sections) -> Iterator[Fault]:
    for row in sections["PUMPS"]:
        name, words = row.tokens[0], [word.upper() for word in row.tokens[3:]]
        if not words or is_number(words[0]):
            continue  # EPANET 1 listed the points of the curve here.
        if len(words) % 2:
            cause = f"EPANET would ignore {row.tokens[-1]!r}, the last word of the pump {name}"
            yield row, cause, "Give a value after each keyword. A status belongs in [STATUS]."
        elif {"HEAD", "POWE"} <= {key[:4] for key in words[::2]}:
            yield row, f"the pump {name} has both a curve and a power", "Remove one."
    for row in sections["VALVES"]:
        if not _is_positional(row) and {"OPEN", "CLOSED"} & {w.upper() for w in row.tokens[7:]}:
            cause = f"EPANET would ignore the status of the valve {row.tokens[0]}"
            yield row, cause, "Give it in [STATUS]."


def _is_positional(valve: Row) -> bool:
    """Whether it is a positional control valve, whose row has one more word: its curve."""
    return "".join(valve.tokens[4:5]).upper() == "PCV"


def _volume_curve(tank: Row) -> str:
    name = "".join(tank.tokens[_VOLUME_CURVE : _VOLUME_CURVE + 1])
    return "" if name.startswith("*") else name


def _without_diameter(sections: Sections) -> Iterator[Row]:
    for row in sections.storage:
        if len(row.tokens) > _TANK_DIAMETER and number(row.tokens[_TANK_DIAMETER]) == 0:
            yield row


def _tanks(sections: Sections) -> Iterator[Fault]:
    for row in _without_diameter(sections):
        if not _volume_curve(row) and number(row.tokens[3]) < number(row.tokens[4]):
            cause = f"the tank {row.tokens[0]} has no diameter, so EPANET would never let it empty"
            yield row, cause, "Give it a diameter or a volume curve, or make it a reservoir."


def give_tanks_a_diameter(sections: Sections) -> None:
    """Give a diameter to each tank that has only a volume curve, or EPANET makes it a reservoir."""
    for row in filter(_volume_curve, _without_diameter(sections)):
        row.tokens[_TANK_DIAMETER] = "1"
        sections.file.replace(row, row.tokens)


def _curves(sections: Sections) -> Iterator[Fault]:
    used = {_volume_curve(row) for row in sections.storage}
    used |= {word for row in sections["PUMPS"] for word in row.tokens[4::2]}
    used |= {
        row.tokens[5]
        for row in sections["VALVES"]
        if "GPV" in map(str.upper, row.tokens[4:5]) and row.tokens[5:]
    }
    points: dict[str, list[Row]] = {}
    for row in (row for row in sections["CURVES"] if row.tokens[0] in used and row.tokens[2:]):
        points.setdefault(row.tokens[0], []).append(row)
        if any(map(is_number, row.tokens[3:])):
            cause = (
                f"EPANET would read only the first point of this row of the curve {row.tokens[0]}"
            )
            yield row, cause, "Give each point a row of its own."
    for name, rows in points.items():
        for before, row in itertools.pairwise(rows):
            if number(row.tokens[1]) < number(before.tokens[1]):
                cause = f"the points of the curve {name} are out of order"
                yield row, cause, "List them by rising flow, or by rising level."
                break


def _unread_sections(sections: Sections) -> Iterator[Fault]:
    for row in sections["ROUGHNESS"][:1]:
        yield row, "EPANET does not read [ROUGHNESS]", "Give each pipe its roughness in [PIPES]."
    for heading, row in itertools.pairwise(sections["END"]):
        if heading.tokens[0].upper().startswith(_AFTER_END) and not row.tokens[0].startswith("["):
            cause = f"EPANET would not read {heading.tokens[0]}, since it comes after [END]"
            yield heading, cause, "Move it before [END], or remove it."


def notes(sections: Sections) -> Iterator[Text]:
    """Notes on impossible volumes, and on extra words, which may be a number split by a space."""
    for name in filter(None, dict.fromkeys(map(_volume_curve, sections.storage))):
        points = [row for row in sections["CURVES"] if row.tokens[0] == name and row.tokens[2:]]
        pairs = itertools.pairwise(points)
        if falls := [b for a, b in pairs if number(b.tokens[2]) < number(a.tokens[2])]:
            remark = Text(
                "the volume falls as the level rises, so levels from this curve are wrong"
            )
            yield sections.note(falls[0], remark, [name])
    for name, count in _READ.items():
        rows = [row for row in sections[name] if len(row.tokens) > count]
        if rows := [row for row in rows if name != "VALVES" or not _is_positional(row)]:
            remark = Text("these rows have more words than EPANET reads")
            yield sections.note(rows[0], remark, (row.tokens[0] for row in rows))
