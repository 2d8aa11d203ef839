"""Parts of a model that are joined to no source and draw no water, such as an abandoned main."""

from __future__ import annotations

import numpy as np

from hydrolink.core.numerics.graph import components, joined_to
from hydrolink.engines.epanet.proofreading.sections import LINKS, Sections, number
from hydrolink.engines.inp import Row

_BY_NODE = ("JUNCTIONS", "DEMANDS", "EMITTERS", "QUALITY", "SOURCES", "MIXING", "COORDINATES")
_BY_LINK = (*LINKS, "LEAKAGE", "STATUS", "VERTICES")
_NODE_WORDS = ("NODE", "JUNC")
_LINK_WORDS = ("LINK", "PIPE", "PUMP", "VALVE", "BULK", "WALL")


def remove_idle_islands(sections: Sections) -> list[Row]:
    """Remove those parts from the file, since EPANET cannot solve them, and return their junctions.

    A part is kept if a rule names it, or if a control depends on it.
    """
    nodes = [*sections["JUNCTIONS"], *sections.storage]
    numbers = {row.tokens[0]: at for at, row in enumerate(nodes)}
    links = [row for name in LINKS for row in sections[name]]
    ends = np.array([[numbers.get(row.tokens[end], -1) for row in links] for end in (1, 2)], int)
    if len(numbers) < len(nodes) or not sections.storage or not links or ends.min() < 0:
        return []  # EPANET will name the fault.
    parts = components(len(nodes), *ends)
    needed = np.arange(len(nodes)) >= len(sections["JUNCTIONS"])
    if (fed := joined_to(needed, parts)).all() or not fed[~needed].any():
        return []
    first_nodes = {row.tokens[0]: row.tokens[1] for row in links}
    names = [
        *_drawing(sections),
        *(row.tokens[5] for row in sections["CONTROLS"] if row.tokens[7:]),
    ]
    for kind, name in (row.tokens[1:3] for row in sections["RULES"] if row.tokens[2:]):
        names.append(first_nodes.get(name, "") if kind.upper().startswith(_LINK_WORDS) else name)
    needed[[numbers[name] for name in names if name in numbers]] = True
    idle = [nodes[at] for at in np.flatnonzero(~joined_to(needed, parts))]
    gone = {row.tokens[0] for row in idle}
    _remove(sections, gone, {link for link, node in first_nodes.items() if node in gone})
    return idle


def _drawing(sections: Sections) -> list[str]:
    flows = [(row.tokens[0], *row.tokens[2:3]) for row in sections["JUNCTIONS"]]
    flows += [tuple(row.tokens[:2]) for row in sections["DEMANDS"]]
    return [name for name, *flow in flows if flow and number(flow[0]) != 0]


def _remove(sections: Sections, nodes: set[str], links: set[str]) -> None:
    gone = [row for name in _BY_NODE for row in sections[name] if row.tokens[0] in nodes]
    gone += [row for name in _BY_LINK for row in sections[name] if row.tokens[0] in links]
    for name in ("CONTROLS", "TAGS", "ENERGY", "REACTIONS", "REPORT"):
        for row in sections[name]:
            word = row.tokens[0].upper()
            named = row.tokens[1:] if name == "REPORT" else row.tokens[1:2]
            own = links if name == "CONTROLS" or word.startswith(_LINK_WORDS) else set()
            if (nodes if word.startswith(_NODE_WORDS) else own).intersection(named):
                gone.append(row)
    for row in gone:
        sections.file.replace(row, [])
