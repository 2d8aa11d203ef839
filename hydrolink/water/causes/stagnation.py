"""Old water and low chlorine, as tanks with poor turnover and stagnant districts."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.labels import group_rows
from hydrolink.core.numerics.graph import components
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.study.causes.evidence import Claim, Evidence, figure, numbers
from hydrolink.study.causes.general import MAX_SUSPECTS
from hydrolink.study.causes.sentences import explanation, named

AGE, CHLORINE, TURNOVER = RULES = "quality.age", "quality.chlorine", "quality.tank_turnover"

_MAX_DISTRICTS = 5
_NO_FLOW_L_S = 1e-4
_TANK_H, _PIPES_H = 24, 12
"""A tank, or the pipes of a district, that hold the water for less time are not the cause."""


def stale_water(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """Connected nodes with old water form a group, whose cause is what holds the water longest.

    That is a tank in or next to the group, or else its pipes. The smaller districts share a cause.
    """
    nodes, (starts, ends) = evidence.nodes_of(findings), evidence.ends
    at_taps = ~findings.mask(rule=TURNOVER)
    stale = _stale(evidence, findings)
    stale[nodes[at_taps]] = True
    inside = stale[starts] & stale[ends]
    part = components(len(stale), starts[inside], ends[inside])
    tank_h, pipe_h = _hours_in_tanks(evidence), _hours_in_pipes(evidence)
    # A pipe with no flow delivers no old water, so it counts only if the group has no other.
    flows = numbers(evidence.links, "flow_mean_l_s") > _NO_FLOW_L_S
    by_tank: dict[int, np.ndarray] = {
        int(tank): nodes == tank for tank in np.unique(nodes[~at_taps])
    }
    touching = np.flatnonzero(stale[starts] | stale[ends])
    owners = part[np.where(stale[starts], starts, ends)][touching]
    links_of = {label: touching[rows] for label, rows in group_rows(owners)}
    districts = []
    for label, rows in group_rows(np.where(at_taps, part[nodes], len(stale))):
        if (links := links_of.get(label)) is None:
            continue
        links = links[flows[links]] if flows[links].any() else links
        links = links[np.argsort(-pipe_h[links], kind="stable")]
        near = np.concatenate([starts[links], ends[links]])
        tank = int(near[tank_h[near].argmax()])
        if tank_h[tank] >= max(_TANK_H, 0 if stale[tank] else pipe_h[links[0]]):
            by_tank.setdefault(tank, np.zeros(len(nodes), bool))[rows] = True
        elif pipe_h[links].sum() >= _PIPES_H:
            districts.append((rows, links))
    for tank, which in by_tank.items():
        yield _tank(evidence, findings, tank, which)
    districts.sort(key=lambda each: -len(each[0]))
    for rows, links in districts[:_MAX_DISTRICTS]:
        yield _district(evidence, findings, rows, links, pipe_h, 1)
    if rest := districts[_MAX_DISTRICTS:]:
        rows, links = (np.concatenate(each) for each in zip(*rest, strict=True))
        links = links[np.argsort(-pipe_h[links], kind="stable")]
        yield _district(evidence, findings, rows, links, pipe_h, len(rest))


def _stale(evidence: Evidence, findings: Findings) -> np.ndarray:
    """The nodes beyond a limit that some finding breaks, with or without customers."""
    rules, raised = evidence.result.pack.rules, findings.distinct("rule")
    old = numbers(evidence.nodes, "age_max_h") > rules[AGE].limits.warn_above
    low = numbers(evidence.nodes, "chlorine_min_mg_l") < rules[CHLORINE].limits.warn_below
    return np.asarray((old & (AGE in raised)) | (low & (CHLORINE in raised)))


def _hours_in_tanks(evidence: Evidence) -> np.ndarray:
    """The residence time in each tank; zero for other nodes, and for a tank with no outflow."""
    turnover = numbers(evidence.nodes, "turnover_pct")
    return np.asarray(2400 / np.where(turnover > 0, turnover, np.inf))


def _hours_in_pipes(evidence: Evidence) -> np.ndarray:
    links = evidence.links
    litres = np.pi / 4 * numbers(links, "diameter_mm") ** 2 * numbers(links, "length_m") / 1000
    flow = np.maximum(numbers(links, "flow_mean_l_s"), _NO_FLOW_L_S)
    return np.asarray(np.nan_to_num(litres / flow / HOUR))


def _tank(evidence: Evidence, findings: Findings, tank: int, which: np.ndarray) -> Claim:
    element, turnover = evidence.node(tank), numbers(evidence.nodes, "turnover_pct")[tank]
    fault = Text(
        "{tank} renews {share:g} % of its water per day",
        tank=named(element),
        share=figure(turnover, 2),
    )
    return Claim("tank_turnover", element, explanation(fault, _effects(findings[which])), which)


def _district(
    evidence: Evidence,
    findings: Findings,
    rows: np.ndarray,
    links: np.ndarray,
    pipe_h: np.ndarray,
    groups: int,
) -> Claim:
    slowest, *others = map(evidence.link, links[: MAX_SUSPECTS + 1])
    flow = numbers(evidence.links, "flow_mean_l_s")[links[0]]
    fault = Text("{link} has almost no flow", link=named(slowest))
    if flow > _NO_FLOW_L_S:
        values = {
            "link": named(slowest),
            "hours": figure(pipe_h[links[0]]),
            "flow": figure(flow, 2),
        }
        fault = Text("{link} holds its water for {hours:,.12g} h, at {flow:g} l/s", **values)
    if groups > 1:
        fault = Text("{groups:,} more stagnant places. {slowest}", groups=groups, slowest=fault)
    text = explanation(fault, _effects(findings[rows]))
    return Claim("stagnation", slowest, text, rows, others, "(small)" if groups > 1 else "")


def _effects(findings: Findings) -> list[Text]:
    effects = []
    if old := findings.where(rule=AGE):
        values = {"hours": figure(old.codes("value").max()), "count": len(old)}
        effects.append(Text("water is up to {hours:,.12g} h old (junctions: {count:,})", **values))
    if low := findings.where(rule=CHLORINE):
        values = {"value": figure(low.codes("value").min(), 2), "count": len(low)}
        effects.append(Text("chlorine falls to {value:g} mg/l (junctions: {count:,})", **values))
    return effects
