"""Putting generated elements into another SWMM file, in that file's units and offsets."""

from __future__ import annotations

import itertools
from collections.abc import Collection, Iterator, Mapping

from hydrolink.engines.inp import InpFile, Row, Token
from hydrolink.engines.swmm.sections import LINKS, NODES
from hydrolink.engines.swmm.units import units_of

_OFFSETS: dict[str, dict[int, int]] = {
    "CONDUIT": {5: 1, 6: 2},
    "PUMP": {},
    "ORIFICE": {4: 1},
    "WEIR": {4: 1},
    "OUTLET": {3: 1},
}
"""For each section of links: the position of each offset in a row, and that of its node."""
_POWERS: dict[str, dict[int, float]] = {
    "JUNCTIONS": dict.fromkeys((1, 2, 3, 4), 1),
    "OUTFALLS": {1: 1},
    "STORAGE": {1: 1, 2: 1, 3: 1, 7: 2},
    "CONDUITS": {3: 1, 5: 1, 6: 1},
    "PUMPS": {5: 1, 6: 1},
    "ORIFICES": {4: 1},
    "WEIRS": {4: 1, 5: 0.5},
    "OUTLETS": {3: 1},
    "XSECTIONS": {2: 1, 3: 1},
    "CURVES": {-2: 1},
}
"""The generated sections in the order that SWMM needs, with the power of length in each column."""


def taken_ids(file: InpFile, parts: InpFile) -> list[str]:
    """The IDs of the nodes, links and curves of ``parts`` that the file already uses."""
    taken = []
    for sections in (NODES, LINKS, ("CURVE",)):
        own = {row.tokens[0].upper() for section in sections for row in file.rows(section)}
        new = (row.tokens[0] for section in sections for row in parts.rows(section))
        taken += [name for name in new if name.upper() in own]
    return list(dict.fromkeys(taken))


def rules_naming(file: InpFile, node: str, links: Collection[str]) -> Iterator[Row]:
    """The lines of control rules that read or move a node or some links."""
    named = {("NODE", node.upper())}
    named |= {(kind, link.upper()) for kind in ("LINK", *_OFFSETS) for link in links}
    for row in file.rows("CONTROL"):
        words = [word.upper() for word in row.tokens]
        if not named.isdisjoint(itertools.pairwise(words)):
            yield row


def remove_links(file: InpFile, links: Collection[str]) -> None:
    """Take some links out, with the rows that describe them."""
    names = {link.upper() for link in links}
    for section in (*_OFFSETS, "XSECT", "LOSS", "VERTICES", "INLET_USAGE"):
        for row in [row for row in file.rows(section) if row.tokens[0].upper() in names]:
            file.replace(row, [])
    for section in ("TAG", "REPORT"):
        for row in [r for r in file.rows(section) if r.tokens[0].upper().startswith("LINK")]:
            key, *ids = row.tokens[: 2 if section == "TAG" else None]
            if (kept := [name for name in ids if name.upper() not in names]) != ids:
                file.replace(row, [key, *kept] if kept else [])


def remove_node(file: InpFile, node: str, invert: float, floor: float) -> None:
    """Take out the row of a node that gets a new floor. Its links stay at their levels."""
    name, metre, absolute = (
        node.upper(),
        units_of(file).length,
        file.keyword("LINK_OFFSETS").startswith("ELEV"),
    )
    for section in NODES:
        for row in [row for row in file.rows(section) if row.tokens[0].upper() == name]:
            file.replace(row, [])
    for section, offsets in _OFFSETS.items() if floor != invert else ():
        for row in list(file.rows(section)):
            words: list[Token] = list(row.tokens)
            for position in (p for p, end in offsets.items() if row.tokens[end].upper() == name):
                offset = row.tokens[position]
                if not absolute:
                    words[position] = max(float(offset), 0) + (invert - floor) / metre
                elif offset.startswith("*") or float(offset) < invert / metre:
                    words[position] = invert / metre
            if words != row.tokens:
                file.replace(row, words)


def merge(file: InpFile, parts: InpFile) -> None:
    """Add the elements of a generated file, at the end so that no line of the model moves."""
    units, absolute = units_of(file), file.keyword("LINK_OFFSETS").startswith("ELEV")
    floors: Mapping[str, float] = {
        row.tokens[0]: float(row.tokens[1]) for section in NODES for row in parts.rows(section)
    }
    for section, powers in _POWERS.items():
        rows = []
        for row in parts.rows(section):
            words: list[Token] = list(row.tokens)
            for position, end in () if absolute else _OFFSETS.get(section[:-1], {}).items():
                words[position] = round(float(words[position]) - floors[row.tokens[end]], 9)
            for position, power in powers.items():
                words[position] = float(words[position]) / units.length**power
            if section == "CURVES":
                words[-1] = float(words[-1]) / units.flow
            rows.append(words)
        file.append(section, rows, "Designed by hydrolink", last=True)
