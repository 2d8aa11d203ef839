"""The words for the codes that results use."""

from __future__ import annotations

from collections.abc import Mapping

from hydrolink.core.findings import ALL_SCENARIOS, NETWORK, NO_SCENARIO, Finding, Status
from hydrolink.core.text import Text
from hydrolink.works.kinds import KINDS

STATUSES: Mapping[str, Text] = {
    Status.INCONCLUSIVE: Text("Inconclusive"),
    Status.FAIL: Text("Fail"),
    Status.WARN: Text("Warning"),
    Status.NOT_EVALUATED: Text("Not evaluated"),
    Status.WAIVED: Text("Waived"),
    Status.PASS: Text("Pass"),
    Status.NOT_APPLICABLE: Text("Not applicable"),
}

COLOURS: Mapping[str, str] = dict(
    zip(
        Status,
        ("#7b3fa0", "#c62828", "#b26a00", "#51677d", "#1f6fb2", "#2e7d4f", "#737b85"),
        strict=True,
    )
)

VERDICTS: Mapping[str, Text] = {
    Status.INCONCLUSIVE: Text("No verdict: some results cannot be trusted."),
    Status.FAIL: Text("Some checks are not met."),
    Status.WARN: Text("No check fails, but some need attention."),
    Status.NOT_EVALUATED: Text("No check fails, but some could not be made."),
    Status.WAIVED: Text("The checks are met, apart from those waived."),
    Status.PASS: Text("Every check that was made is met."),
    Status.NOT_APPLICABLE: Text("No rule applies to this study."),
}

CASES = {
    "as_is": Text("Model as it is"),
    "mean": Text("Mean day"),
    "peak_day": Text("Peak day"),
    "peak_hour": Text("Peak hour"),
    "night": Text("Night minimum"),
    "static": Text("Static, no demand"),
    "half_peak": Text("Half the peak"),
    "peak": Text("Peak"),
    "dilution": Text("Five times the mean"),
    "daily": Text("Dry day, hour by hour"),
    "storm": Text("Storm"),
}

ELEMENTS = {
    "study": Text("Study"),
    "segment": Text("Segment"),
    "event": Text("Event"),
    "network": Text("Network"),
    "year": Text("Year"),
    "gauge": Text("Rain gauge"),
    "sensor": Text("Sensor"),
    "rule": Text("Control rule"),
    "selection": Text("Selection"),
    "zone": Text("Zone"),
    "junction": Text("Junction"),
    "reservoir": Text("Reservoir"),
    "tank": Text("Tank"),
    "pipe": Text("Pipe"),
    "pump": Text("Pump"),
    "valve": Text("Valve"),
    "outfall": Text("Outfall"),
    "storage": Text("Storage"),
    "divider": Text("Flow divider"),
    "conduit": Text("Conduit"),
    "channel": Text("Channel"),
    "weir": Text("Weir"),
    "orifice": Text("Orifice"),
    "outlet": Text("Rated outlet"),
    "subcatchment": Text("Subcatchment"),
}

SHAPES = {
    "circular": Text("Circular"),
    "egg": Text("Egg-shaped"),
    "rectangular": Text("Rectangular"),
    "rectangular_open": Text("Open rectangular"),
    "trapezoidal": Text("Trapezoidal"),
}

ORIGINS = {
    "typed": Text("Given in the study"),
    "default": Text("Default"),
    "table": Text("From a table"),
    "result": Text("From a result"),
    "computed": Text("Computed"),
}

FORCES = {"law": Text("Law"), "guideline": Text("Guideline"), "practice": Text("Good practice")}

SPANS = {ALL_SCENARIOS: Text("Across scenarios"), NO_SCENARIO: Text("Design calculation")}
"""The scenarios of findings that belong to no one simulation."""

ZONES = {
    "network": Text("Whole network"),
    "other nodes": Text("Other nodes"),
    "industry": Text("Industry"),
    "total": Text("Total"),
}
"""The zones that hydrolink names itself."""

BOUNDS = {"min": "≥", "max": "≤", "": ""}


def label(labels: Mapping[str, Text], code: str) -> Text | str:
    """The label of a code, or the code itself as words if it has no label.

    >>> label(CASES, "peak_day"), label(CASES, "some_other")
    ('Peak day', 'Some other')
    """
    return labels.get(code) or code.replace("_", " ").capitalize()


def shown_type(finding: Finding) -> str:
    """The type of element that a report names. The network's findings for one year are a year's."""
    is_year = finding.element_type == NETWORK[0] and finding.element_id.isdigit()
    return "year" if is_year else finding.element_type


def element_label(element_type: str) -> Text | str:
    """The name of a type of element, or of a kind of work."""
    if element_type not in ELEMENTS and element_type in KINDS:
        return KINDS[element_type]().title
    return label(ELEMENTS, element_type)
