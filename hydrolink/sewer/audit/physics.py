"""What SWMM ignores, adjusts or makes up without stopping."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import replace

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.text import Text
from hydrolink.core.units import GRAVITY
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inventory import CONDUITS
from hydrolink.engines.swmm.readings import (
    Reading,
    Test,
)
from hydrolink.sewer.audit.pumps import audit_pumps
from hydrolink.sewer.audit.run import LEVEL_TOLERANCE_M, NOTABLE, Record, Run
from hydrolink.sewer.audit.values import audit_values

_UNCOVERED = AuditStatus.NOT_COVERED
ROUTING = Test("routing_method", Text("The routing method covers the model"), _UNCOVERED)
LEVELS = Test("adjusted_level", Text("SWMM uses the model's levels as they are written"))
STEEPENED = replace(LEVELS, id="minimum_slope", breach=_UNCOVERED)
RAISED_RIM = Test(
    "raised_rim", Text("Flooding is judged at the ground level"), AuditStatus.CORRECTED
)
STORAGE_CURVE = Test("storage_curve", Text("Each tank stays within its curve"), _UNCOVERED)
SPILL = Test(
    "overflow_direction",
    Text("Each overflow spills away from the sewer"),
    rules=("sewer.overflow*",),
)

_MIN_SPILL_M3 = 0.1
_STEEP_PCT = 0.2
"""From about this slope, the normal depth in a large conduit is below the critical depth."""
_STEEPENS = Text("SWMM steepens a conduit to the model's minimum slope")


def audit_physics(run: Run) -> list[AuditEntry]:
    """The tests of the routing method, of levels, of pumps and of overflows."""
    file = InpFile.of(run.model)
    return [
        *ROUTING.entries([*_ignored(run), *_dummies(run)]),
        *_dividers(run),
        *_culverts(run),
        *STORAGE_CURVE.entries(_beyond_curves(run, file)),
        *_raised_rims(run),
        *LEVELS.entries(_adjusted(run, file)),
        *STEEPENED.entries(_lowered_outlets(run, file)),
        *audit_values(run, file),
        *audit_pumps(run),
        *SPILL.entries(_backflows(run)),
    ]


def _ignored(run: Run) -> Iterator[Reading]:
    """Kinematic and steady routing know no backwater, and no local losses."""
    if run.solution.facts["dynamic_wave"]:
        return
    own, why = run.own, Text("backwater needs routing by dynamic wave")
    levels = {name: float(points.y.max()) for name, points in own.varying_levels.items()}
    levels |= own.fixed_levels | run.intent.of("water_level_m")
    levels |= {
        id_: n["head_max_m"] for id_, n in run.nodes.items() if n["type"] == "storage" and run.links
    }
    for name, level in levels.items():
        for link, _, invert in run.ends[name]:
            is_outfall = run.nodes[name]["type"] == "outfall"
            if link["to_node"] != name or not (is_outfall or "filling_max" in link):
                continue
            height = link.get("height_m", 0)
            found = invert + height * link.get("filling_max", 0)
            if found < math.inf:
                drowned = is_outfall and level > invert + height
                reach = run.around([name], None if drowned else level) if level > found else None
                reach = reach and reach - {name}
                figures = level, found, "m", LEVEL_TOLERANCE_M, None, -1
                yield Reading(link["type"], link["id"], *figures, reach, why)
    links, why = (
        {id_.upper(): id_ for id_ in run.links},
        Text("local losses need routing by dynamic wave"),
    )
    for name, *words in (row.tokens for row in own.file.rows("LOSS")):
        link = run.links[links[name.upper()]]
        loss = sum(map(float, words[:3])) * link.get("velocity_max_m_s", 0) ** 2 / (2 * GRAVITY)
        reach = frozenset([link["id"], link["from_node"]])
        yield Reading(
            link["type"], link["id"], loss, 0, "m", LEVEL_TOLERANCE_M, None, -1, reach, why
        )


def _dummies(run: Run) -> Iterator[Reading]:
    """A dummy link passes on whatever arrives, even against a higher water level."""
    why = Text("a dummy link passes no backwater upstream")
    for name, link in run.links.items():
        if link.get("shape") == "dummy":
            upstream, downstream = (run.nodes[link[end]] for end in ("from_node", "to_node"))
            level, time_s = downstream["head_max_m"], downstream["head_max_time_s"]
            figures = level, upstream["head_max_m"], "m", LEVEL_TOLERANCE_M, time_s, -1
            reach = run.around([upstream["id"]], level, without=name)
            yield Reading(link["type"], name, *figures, reach, why)


def _dividers(run: Run) -> list[AuditEntry]:
    """Dynamic wave takes a divider for a junction, whatever it is meant to divert."""
    entries = []
    for name in (name for name, node in run.nodes.items() if node["type"] == "divider"):
        if run.solution.facts["dynamic_wave"]:
            note = Text("dynamic wave ignores how the divider {node} divides the flow", node=name)
            leaving = [link["id"] for link, *_ in run.ends[name] if link["from_node"] == name]
            reading = Reading("divider", name, math.nan, math.nan, "", 1)
            reading = reading._replace(elements=frozenset(leaving))
            entries.append(ROUTING.entry(reading, _UNCOVERED, note))
    return entries


def _culverts(run: Run) -> list[AuditEntry]:
    """Only dynamic wave limits the flow into a culvert by the shape of its inlet."""
    if run.solution.facts["dynamic_wave"]:
        return []
    rows = (row.tokens for row in run.own.file.rows("XSECT"))
    coded = {words[0].upper() for words in rows if float("".join(words[7:8]) or 0)}
    entries = []
    for name in (name for name in run.links if name.upper() in coded):
        note = Text("the inlet of the culvert {link} needs routing by dynamic wave", link=name)
        reach = frozenset([name, run.links[name]["from_node"]])
        reading = Reading("conduit", name, math.nan, math.nan, "", 1, elements=reach)
        entries.append(ROUTING.entry(reading, _UNCOVERED, note))
    return entries


def _beyond_curves(run: Run, file: InpFile) -> Iterator[Reading]:
    """Above the last point of a storage curve, SWMM goes on widening the tank."""
    why, metre = Text("SWMM widens the tank above the end of its curve"), run.own.units.length
    for name, _, _, _, kind, curve, *_ in (row.tokens for row in file.rows("STORAGE")):
        if not kind.upper().startswith("TAB"):
            continue
        depths, areas = run.own.curves[curve.upper()][1]
        node = run.nodes[name]
        above = min(node["head_max_m"], node["ground_m"]) - node["invert_m"]
        if len(depths) > 1 and (above := above / metre - depths[-1]) > 0:
            widening = above * (areas[-1] - areas[-2]) / (depths[-1] - depths[-2])
            asked, found = areas[-1] * metre**2, (areas[-1] + widening) * metre**2
            figures = asked, found, "m²", 1e-9 + NOTABLE * asked, node["head_max_time_s"], 1
            yield Reading("storage", name, *figures, run.around([name], node["rim_m"]), why)


def _raised_rims(run: Run) -> list[AuditEntry]:
    """The check of flooding uses the ground as it is written, so this breach is corrected."""
    why = Text("SWMM raises the rim to the highest crown, and water stands above the ground")
    readings = [
        Reading(
            node["type"],
            name,
            node["rim_m"] - node["raised_m"],
            node["head_max_m"],
            "m",
            LEVEL_TOLERANCE_M,
            node["head_max_time_s"],
            1,
            frozenset([name]),
            why,
        )
        for name, node in run.nodes.items()
        if "raised_m" in node
    ]
    return RAISED_RIM.entries(readings)


def _adjusted(run: Run, file: InpFile) -> Iterator[Reading]:
    """SWMM lifts a link to the floors of its nodes, and steepens it to the model's MIN_SLOPE."""
    metre, why = (
        run.own.units.length,
        Text("SWMM moved a link that lies below the floor of its node"),
    )
    absolute = file.keyword("LINK_OFFSETS").startswith("ELEV")
    furthest = -1.0
    places = {"CONDUIT": {"from": 5, "to": 6}, "ORIFICE": {"from": 4}, "WEIR": {"from": 4}}
    for section, ends in (places | {"OUTLET": {"from": 3}}).items():
        for row in file.rows(section):
            link = run.links[row.tokens[0]]
            for end, position in ends.items():
                if (word := row.tokens[position]).startswith("*") or link.get(
                    "shape"
                ) == "filled_circular":
                    continue
                floor = 0 if absolute else run.nodes[link[f"{end}_node"]]["invert_m"]
                asked, found = floor + float(word) * metre, link[f"invert_{end}_m"]
                if abs(found - asked) <= furthest:
                    continue
                furthest = min(abs(found - asked), LEVEL_TOLERANCE_M)
                where, reach = (link["type"], link["id"]), frozenset([link["id"]])
                yield Reading(*where, asked, found, "m", LEVEL_TOLERANCE_M, None, 0, reach, why)
    if not run.solution.facts["dynamic_wave"]:
        yield from (reading for _, reading in _steepened(run, file))


def _steepened(run: Run, file: InpFile) -> Iterator[tuple[Record, Reading]]:
    minimum = float(file.keyword("MIN_SLOPE", "0"))
    for name, link in run.links.items() if minimum > 0 else ():
        if link["type"] in CONDUITS and link["slope_pct"] < minimum and link["shape"] != "dummy":
            figures = link["slope_pct"], minimum, "%", NOTABLE * minimum, None, 1
            yield link, Reading(link["type"], name, *figures, frozenset([name]), _STEEPENS)


def _lowered_outlets(run: Run, file: InpFile) -> Iterator[Reading]:
    """Dynamic wave uses MIN_SLOPE for the normal depth, which may set the level at an outlet.

    That is always so at a NORMAL outfall, and at a free fall if the minimum slope is steep.
    """
    kinds = {row.tokens[0]: row.tokens[2].upper() for row in file.rows("OUTFALL")}
    for link, reading in _steepened(run, file) if run.solution.facts["dynamic_wave"] else ():
        if abs(link["slope_pct"]) >= reading.found:
            continue
        for end, other in (("to", "from"), ("from", "to")):
            node, invert = run.nodes[link[f"{end}_node"]], link[f"invert_{end}_m"]
            kind = kinds.get(node["id"], "")
            falls = kind == "FREE" or invert > node["invert_m"] + LEVEL_TOLERANCE_M
            crown = invert + link["height_m"]
            if node["head_max_m"] < crown - LEVEL_TOLERANCE_M and (
                kind == "NORMAL" or (falls and reading.found >= _STEEP_PCT)
            ):
                behind = run.around([link[f"{other}_node"]], crown, without=link["id"])
                yield reading._replace(elements=behind)


def _backflows(run: Run) -> Iterator[Reading]:
    """Water that passes an overflow only the other way may be its spill."""
    why = Text("water passes the overflow only toward the sewer: check the order of its nodes")
    for name, link in run.links.items():
        if "backflow_m3" in link:
            found = 0 if link["volume_m3"] > _MIN_SPILL_M3 else link["backflow_m3"]
            yield Reading(
                link["type"], name, 0, found, "m³", _MIN_SPILL_M3, None, 1, frozenset([name]), why
            )
