"""Conduits that rise, and conduits that fall too steeply."""

from __future__ import annotations

from collections.abc import Iterator

import numpy as np

from hydrolink.core.finding_table import Findings
from hydrolink.core.labels import group_rows
from hydrolink.core.text import Text
from hydrolink.sewer.causes.faults import adverse_slope
from hydrolink.study.causes.evidence import Claim, Evidence, figure, numbers
from hydrolink.study.causes.fault import Fault, too_fast
from hydrolink.study.causes.general import MAX_SUSPECTS
from hydrolink.study.causes.neighbours import patches
from hydrolink.study.causes.sentences import named

TOO_FAST = (
    *("sewer.velocity_max_foul", "sewer.velocity_max_storm", "sewer.velocity_max_unlined"),
    *("sewer.velocity_max_steep", "sewer.outlet_velocity"),
)


def adverse_slopes(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """Each conduit with an adverse slope is a cause of its own."""
    for link, places in group_rows(evidence.links_of(findings)):
        yield adverse_slope(evidence, link).claim(places)


def steep_runs(evidence: Evidence, findings: Findings) -> Iterator[Claim]:
    """The cause of connected fast conduits is the fastest, if its slope explains the velocity."""
    links, speeds = evidence.links_of(findings), findings.codes("value")
    uniform = numbers(evidence.links, "velocity_uniform_m_s")[links]
    free = numbers(evidence.links, "filling_uniform")[links] < 1
    steep = np.flatnonzero(free & (uniform > findings.codes("limit")))
    for group in patches(evidence, links[steep]):
        places = steep[group]
        own = links[places[np.argsort(-speeds[places], kind="stable")]]
        fastest, *others = map(evidence.link, own[: MAX_SUSPECTS + 1])
        slope = figure(numbers(evidence.links, "slope_pct")[own[0]])
        text = Text("{link} has a slope of {slope:.12g} %", link=named(fastest), slope=slope)
        fault = Fault("steep_slope", fastest, text, suspects=others)
        yield fault.claim(places, [too_fast(findings[places])])
