"""The faults of a sewer, with the sentences that describe them and their effects."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.text import Text
from hydrolink.sewer.causes.drainage import Drainage
from hydrolink.study.causes.evidence import Evidence, figure, numbers
from hydrolink.study.causes.fault import Fault, effect
from hydrolink.study.causes.sentences import named, sized

FILLING = ("sewer.filling", "sewer.filling_foul", "sewer.filling_open", "sewer.uniform_flow")
_UNUSUAL = 0.8
_KEEPS_UP = 0.03
"""As a log₂ ratio: pumps that lift 98 % of their inflow have enough capacity."""


def restriction(drainage: Drainage, link: int, has_room: bool) -> Fault:
    """A link that backs up the water. One that ``has_room`` does so only by its depth of flow."""
    evidence = drainage.evidence
    element, flow = evidence.link(link), figure(drainage.flow_l_s[link])
    if drainage.is_pump[link]:
        return _station(drainage, link)
    if not drainage.is_conduit[link]:
        text = Text("{link} passes at most {flow:,.12g} l/s", link=named(element), flow=flow)
        return Fault("capacity", element, text)
    strength, narrowness = drainage.strength[link], drainage.narrowness[link]
    if drainage.is_adverse[link] and narrowness < max(strength, _UNUSUAL):
        return adverse_slope(evidence, link)._replace(strength=strength)
    beside = 1000 * drainage.beside_m[:, link] if narrowness >= _UNUSUAL else ()
    values = {"link": sized(element, 1000 * drainage.height_m[link], beside), "flow": flow}
    kind, full = "capacity", figure(drainage.full_l_s[link])
    values |= {"depth": figure(drainage.depth_in_m[link]), "full": full}
    values["slope"] = figure(drainage.slope_pct[link], 2)
    if has_room:
        kind = "tailwater"
        text = Text("{link} carries {flow:,.12g} l/s with {depth:.12g} m of water at its inlet")
    elif drainage.is_flat[link] and strength < _UNUSUAL:
        kind = "flat_slope"
        text = Text("{link} has a slope of only {slope:.12g} % and carries {flow:,.12g} l/s")
    elif full > 0:
        text = Text("{link} has a capacity of {full:,.12g} l/s and carries {flow:,.12g} l/s")
    else:
        text = Text("{link} carries {flow:,.12g} l/s")
    text = text.filled(**values)
    if drainage.roughness[link] > 1:
        text = Text(
            "{text}, with a Strickler coefficient of {own:.12g} where {usual:.12g} is usual",
            text=text,
            own=figure(numbers(evidence.links, "strickler")[link]),
            usual=figure(drainage.usual_strickler),
        )
    return Fault(kind, element, text, strength)


def adverse_slope(evidence: Evidence, link: int) -> Fault:
    """A conduit that rises, or falls less than the rules ask."""
    element, row = evidence.link(link), evidence.links.iloc[link]
    values = {"link": named(element), "length": figure(row["length_m"])}
    rise = figure(abs(row["slope_pct"]) / 100 * row["length_m"])
    ends = [evidence.node(end[link]) for end in evidence.ends[::-1]]
    if row["slope_pct"] >= 0:
        text = Text("{link} falls only {rise:.12g} m in {length:,.12g} m", rise=rise, **values)
        return Fault("flat_slope", element, text, suspects=ends)
    text = Text("{link} rises {rise:.12g} m in {length:,.12g} m", rise=rise, **values)
    return Fault("adverse_slope", element, text, suspects=ends)


def tailwater(drainage: Drainage, node: int) -> Fault:
    """Standing water at a conduit's outlet: at an outfall, or at a node that no link leaves."""
    element = drainage.evidence.node(node)
    entering = np.flatnonzero(drainage.ends == node)
    values = {"id": element.element_id, "head": figure(round(drainage.head_m[node], 2), 6)}
    if not drainage.is_outfall[node]:
        return Fault("no_outlet", element, Text("No link leaves node {id}", **values), 2)
    link = entering[np.nan_to_num(drainage.depth_out_m[entering], nan=-np.inf).argmax()]
    text = Text(
        "The water at {id} reaches {head:.12g} m, {depth:.12g} m above the invert of {link}",
        depth=figure(drainage.depth_out_m[link]),
        link=drainage.evidence.link(link).element_id,
        **values,
    )
    drowns = np.log2(np.fmax(2 * drainage.depth_out_m[link] / drainage.height_m[link], 1))
    return Fault("tailwater", element, text, min(drowns, 3))


def effects(findings: Findings) -> Iterator[Text]:
    """The effects that some findings show, the worst first."""
    if floods := findings.where(rule="sewer.flooding"):
        text = effect(floods, Text("node {id} floods"), Text("{count:,} nodes flood"))
        volume = figure(np.nansum(floods.codes("value")))
        yield Text("{text} ({volume:,.12g} m³)", text=text, volume=volume) if volume else text
    if surcharged := findings.where(rule="sewer.surcharge"):
        one = Text("{id} is surcharged by {value:,.12g} m")
        many = Text("{count:,} conduits are surcharged by up to {value:,.12g} m")
        yield effect(surcharged, one, many)
    elif full := findings.where(rule=FILLING[:-1]):
        one = Text("{id} is {value:.12g} % full")
        yield effect(full, one, Text("{count:,} conduits are up to {value:.12g} % full"))
    elif findings.where(rule=FILLING[-1]):
        yield Text("by uniform flow it would not meet a limit")
    if well := findings.where(rule="sewer.well_level"):
        worst = Text("the level in {id} is {by:.12g} m too high")
        yield effect(well, worst, worst)


def _station(drainage: Drainage, link: int) -> Fault:
    """The pumps of a wet well, named after the one with the largest flow."""
    evidence, well = drainage.evidence, drainage.starts[link]
    pumps = np.flatnonzero(drainage.is_pump & (drainage.starts == well))
    first, *others = map(evidence.link, pumps[np.argsort(-drainage.flow_l_s[pumps], kind="stable")])
    values = {
        "flow": figure(drainage.flow_l_s[pumps].sum()),
        "inflow": figure(inflow := numbers(evidence.nodes, "inflow_max_l_s")[well]),
        "well": evidence.node(well).element_id,
    }
    shortfall = np.log2(max(inflow / max(drainage.flow_l_s[pumps].sum(), 1e-6), 1))
    if shortfall < _KEEPS_UP:
        text = Text(
            "The pumping at {well} keeps up with {inflow:,.12g} l/s, but only with the water at "
            "{head:.12g} m",
            head=figure(round(drainage.head_m[well], 2), 6),
            **values,
        )
    elif others:
        text = Text(
            "The pumps of {well} lift at most {flow:,.12g} l/s, "
            "and up to {inflow:,.12g} l/s arrive",
            **values,
        )
    else:
        text = Text(
            "{link} lifts at most {flow:,.12g} l/s, and up to {inflow:,.12g} l/s reach {well}",
            link=named(first),
            **values,
        )
    return Fault("pump", first, text, min(shortfall, 3), [*others, evidence.node(well)])
