"""Surge screening for any EPANET model: the Joukowsky overpressure at each pump's outlet."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Finding, Status
from hydrolink.core.results import ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import METRES_PER_BAR
from hydrolink.formulas.surge import allowed_surge, joukowsky
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack
from hydrolink.works.framework.work import Work

RULE = "surge.screen"


def screen_pumps(scenario: ScenarioResult, pack: Pack, works: Sequence[Work]) -> Findings:
    """A finding for each pump; not applicable if a surge work checks the pump's main."""
    judge = Judge(pack, scenario.name, scenario.case, scenario.inconclusive_reason, scenario.audit)
    links = scenario.links
    if links.empty:
        return Findings()
    verified = {
        part.link: work.id
        for work in works
        if work.kind == "surge"
        for part in getattr(work, "links", None) or ()
    }
    pumps = links[links["type"] == "pump"]
    for name, node, flow in pumps[["to_node", "flow_max_l_s"]].itertuples():
        if name in verified:
            note = Text("the work {work} verifies its main", work=verified[name])
            judge.not_applicable(RULE, "pump", name, note)
        elif not flow > 0:
            judge.not_applicable(RULE, "pump", name, Text("it carries no flow in this scenario"))
        elif scenario.nodes.at[node, "type"] != "junction":
            judge.not_applicable(RULE, "pump", name, Text("it delivers straight into a tank"))
        else:
            _screen(judge, scenario, name, node)
    return judge.findings


def _screen(judge: Judge, scenario: ScenarioResult, pump: str, node: str) -> None:
    """The minimum pressure is used as the static pressure, since it gives the strictest limit."""
    links, pack = scenario.links, judge.pack
    connected = (links["from_node"].to_numpy() == node) | (links["to_node"].to_numpy() == node)
    speed = links["velocity_max_m_s"][connected].max()
    celerity = pack.value("surge.screen_wave_speed_m_s")
    static = scenario.nodes.at[node, "pressure_min_m"] / METRES_PER_BAR
    limit = float(allowed_surge(static, pack.value("surge.allowed_bar")))
    if not speed >= 0:
        note = Text("no pipe starts at its delivery")
    elif not limit >= 0:
        note = Text("the decree sets no limit at a static {pressure:.1f} bar", pressure=static)
    else:
        note = Text(
            "sudden stop of {speed:.2f} m/s, with an assumed wave speed of {celerity:.0f} m/s",
            speed=speed,
            celerity=celerity,
        )
    surge = joukowsky(celerity, speed) / METRES_PER_BAR
    judge.check(RULE, "pump", pump, surge, maximum=limit, note=note)


def replace_screening(records: Findings, scenario: str, pumps: Sequence[str], event: str) -> None:
    """Make the screening not applicable at pumps whose trip has been simulated."""
    rows = records.mask(rule=RULE, scenario=scenario, element_id=pumps)
    rows &= records.ranks != Status.NOT_APPLICABLE.rank
    note = Text("it is simulated: {event}", event=event)
    for row in rows.nonzero()[0].tolist():
        found = records[row]
        records[row] = Finding(*found[:5], Status.NOT_APPLICABLE, unit=found.unit, note=note)
