"""The audit and the findings of each case."""

from __future__ import annotations

import math
from typing import Any

from hydrolink.analyses.blockage.cases import Outcome
from hydrolink.analyses.blockage.effects import Effects
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.errors import listing
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.engines.swmm.observers import FLOWING_L_S
from hydrolink.engines.swmm.readings import Reading, Test
from hydrolink.rules.judge import Judge

RULES = FLOODING, SPILL = "outage.flooding", "outage.spill"
LOST_LINK = Test(
    "outage_link", Text("The link that is out of service carries no flow"), rules=RULES
)
CONTINUITY = Test("outage_continuity", Text("Each outage conserves water"), rules=RULES)

_DRAINED = 1.5
"""The volume that may drain from a blocked conduit, as a multiple of what SWMM says it holds."""


def lost_link_entry(link: str, kind: str, case: Outcome, inlet_sign: int) -> AuditEntry:
    """Test that the link carries no flow, apart from draining the water that was in it.

    A conduit that is blocked at its inlet may also fill from its other end. ``inlet_sign`` is then
    the sign of a flow away from the inlet. It is 0 for a link that is closed.
    """
    forward, backward = case.forward_m3[link], case.backward_m3[link]
    carried = inlet_sign * (forward - backward) if inlet_sign else forward + backward
    carried = max(carried - _DRAINED * case.held_m3[link], 0)
    allowed = FLOWING_L_S * case.duration_s / 1000
    why = Text("a closed link carries flow")
    reading = Reading(kind, link, 0, carried, "m³", allowed, elements=frozenset([link]), why=why)
    return LOST_LINK.entries([reading])[0]


def continuity_entry(link: str, kind: str, run: Outcome, limit_pct: float) -> AuditEntry:
    """Test the continuity error of a run. With no ``link``, the run is the intact network's."""
    error = 100 * run.lost_m3 / run.water_m3 if run.water_m3 else math.nan
    elements = frozenset([link]) if link else None
    reading = Reading(kind, link or "*", 0, error, "%", limit_pct, elements=elements)
    if reading.excess <= 1:
        return CONTINUITY.entry(reading, AuditStatus.PASS)
    note = Text("SWMM's continuity error is {error:.1f} %", error=error)
    return CONTINUITY.entry(reading, AuditStatus.INCONCLUSIVE, note)


def unaccounted(link: str, case: Outcome, intact: Outcome, limit_pct: float) -> str:
    """A reason to withhold a pass if the added continuity error is large for this link's flow.

    In a large network, such an error is too small a share of the total for ``continuity_entry``.
    """
    lost = case.lost_m3 - max(intact.lost_m3, 0)
    usual = intact.forward_m3[link] + intact.backward_m3[link]
    if lost <= max(limit_pct / 100 * usual, FLOWING_L_S * case.duration_s / 1000):
        return ""
    return Text(
        "SWMM loses {lost:,.2f} m³ of water, and the link usually carries {usual:,.2f} m³",
        lost=lost,
        usual=usual,
    )


def judge_case(
    judge: Judge, link: str, kind: str, found: Effects, no_pass: str, is_timed: bool
) -> dict[str, Any]:
    """Add a case's findings, and return its columns of the table.

    ``no_pass`` is a reason to withhold a pass. Unless the study says how long the outage lasts
    (``is_timed``), a network that is still filling is such a reason too.
    """
    floods, spills = found.floods, found.spills
    filling: str = ""
    if found.filling:
        filling = Text("the level is still rising at the end, at {ids}", ids=listing(found.filling))
    no_pass = no_pass or ("" if is_timed else filling)
    flood_m3, spill_m3 = (round(float(volumes.sum()), 3) for volumes in (floods, spills))
    for rule, added, where in (
        (FLOODING, flood_m3, Text("it adds flooding at {ids}", ids=listing(floods.index))),
        (SPILL, spill_m3, Text("it adds spill at {ids}", ids=listing(spills.index))),
    ):
        limits = judge.pack.rules[rule].limits
        if rule == FLOODING and added <= limits.fail_above and found.overtopped:
            note = Text("water rises above the ground at {ids}", ids=listing(found.overtopped))
            judge.state(rule, kind, link, Status.FAIL, note)
        elif no_pass and added <= limits.warn_above:
            judge.missing(rule, kind, link, no_pass)
        else:
            judge.check(rule, kind, link, added, note=where if added else filling)
    return {
        "added_flood_m3": flood_m3,
        "flooded_nodes": len(floods),
        "worst_node_id": next(iter(floods.index), ""),
        "added_spill_m3": spill_m3,
        "worst_spill_id": next(iter(spills.index), ""),
    }
