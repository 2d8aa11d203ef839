"""Whether a static case reaches the highest pressure that still water can have."""

from __future__ import annotations

import numpy as np
import pandas as pd

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.numerics.graph import components
from hydrolink.core.results import ScenarioResult
from hydrolink.core.text import Text
from hydrolink.engines.epanet.audit.links import STALLED_L_S
from hydrolink.engines.epanet.audit.reading import HEAD_M
from hydrolink.engines.epanet.codes import State
from hydrolink.engines.inp import InpFile
from hydrolink.rules.pack import Pack
from hydrolink.water.audit.intent_coverage import TEST

_RULE = "water.pressure_max"


def hydrostatic_gaps(
    scenario: ScenarioResult, set_tanks: list[int], pack: Pack
) -> list[AuditEntry]:
    """Withhold the passes of maximum pressure that still water at its top level would not get.

    A static run falls short of that if a tank is not full, an emitter or a leak still flows, or a
    constant-power pump works against a dead end. ``set_tanks`` have a level from the scenario.
    """
    if scenario.case != "static" or not scenario.states:
        return []
    nodes, limits = scenario.nodes, pack.rules[_RULE].limits
    still = _still_heads(scenario, set_tanks) - nodes["elevation_m"]
    found = nodes["pressure_max_m"]
    warns, fails = (
        (found <= top) & (still > top) for top in (limits.warn_above, limits.fail_above)
    )
    missed = nodes["served"] & (warns | fails) & (still > found + HEAD_M)
    if not missed.any():
        return []
    node = still[missed].idxmax()
    asked = still[node] if np.isfinite(still[node]) else None
    note = Text(
        "a constant-power pump with no flow could give any pressure at {element}", element=node
    )
    if asked is not None:
        note = Text(
            "with full tanks and no outflow, the pressure at {element} is {asked:.2f} m: the run "
            "reaches {found:.2f} m",
            element=node,
            asked=asked,
            found=found[node],
        )
    entry = AuditEntry(*TEST, AuditStatus.NOT_COVERED, "junction", node, asked, found[node], "m")
    return [entry._replace(note=note, rules=(_RULE,), elements=frozenset(nodes.index[missed]))]


def _still_heads(scenario: ScenarioResult, set_tanks: list[int]) -> pd.Series:
    """At each node, the lowest top level of the sources that open pipes join it to; else NaN."""
    nodes, links = scenario.nodes, scenario.links
    state = next(iter(scenario.states.values()))["state"]
    first, second = (nodes.index.get_indexer(links[end]) for end in ("from_node", "to_node"))
    joins = (state == State.OPEN) & (links["type"] == "pipe") & (links["valve"] == "")
    joins |= (state > State.CLOSED) & (links["valve"] == "tcv")
    top = (nodes["elevation_m"] + nodes["level_high_m"]).to_numpy(copy=True)
    held = [*np.flatnonzero(nodes["type"] == "reservoir"), *set_tanks]
    held += second[(links["valve"] == "prv") & (state == State.ACTIVE)].tolist()
    top[held] = nodes["head_max_m"].to_numpy()[held]
    pumps = InpFile.of(scenario.model).rows("PUMPS")
    powered = [r.tokens[0] for r in pumps if any(w.upper()[:4] == "POWE" for w in r.tokens[3::2])]
    stalled = links.index.isin(powered) & (links["flow_max_l_s"] < STALLED_L_S)
    outlets = second[stalled & (state != State.CLOSED)]
    top[outlets] = np.fmin(top[outlets], np.inf)
    part = components(len(nodes), first[joins], second[joins])
    return pd.Series(top, nodes.index).groupby(part).transform("min")
