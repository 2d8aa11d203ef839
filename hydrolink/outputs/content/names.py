"""Italian words for the names that hydrolink generates, and for study keys.

An English report prints them as they are, since its reader types them. The Italian report is a
document to sign, and has words in their place. A user's own names are never changed.
"""

from __future__ import annotations

import re
from collections.abc import Iterator, Mapping
from dataclasses import dataclass, field
from typing import TYPE_CHECKING, Any

from hydrolink.core.text import Text, translate
from hydrolink.outputs.content import labels
from hydrolink.outputs.content.headings import column_title

if TYPE_CHECKING:
    from hydrolink.core.results import StudyResult

KEYS = {
    "outlet": Text("outlet pipe"),
    "capacity_l_s": Text("capacity of the outlet"),
    "material": Text("material"),
    "throttle": Text("throttle"),
    "head_max_m": Text("maximum head"),
    "full_scale_l_s": Text("full scale"),
    "standby_pumps": Text("number of standby pumps"),
    "curve": Text("pump curve"),
    "solids_pct": Text("solids content"),
    "inlet_level_m": Text("inlet water level"),
    "lift_m": Text("lift"),
    "top_m": Text("top of the wall"),
    "tailwater_m": Text("tailwater"),
    "sewer": Text("incoming sewer"),
    "crest_height_m": Text("crest height"),
    "balancing_pct": Text("balancing volume"),
    "floor_m": Text("floor level"),
    "highest_tap_m": Text("level of the highest tap"),
    "bottom_outlet": Text("bottom outlet"),
    "drain": Text("drain pipe"),
    "overflow": Text("overflow weir"),
    "downpipe": Text("downpipe"),
    "clearance_m": Text("clearance"),
    "rim_level_m": Text("level of the rim"),
    "water_level_m": Text("water level"),
    "range_min_l_s": Text("low end of the range"),
    "range_max_l_s": Text("high end of the range"),
    "straight_upstream_m": Text("straight length upstream"),
    "straight_downstream_m": Text("straight length downstream"),
    "surge_m": Text("surge allowance"),
    "main": Text("rising main"),
    "inlet_invert_m": Text("invert of the inlet"),
    "mean_foul_l_s": Text("mean foul flow"),
    "peak_foul_l_s": Text("peak foul flow"),
    "status": Text("status of a link"),
    "speed": Text("speed of a pump"),
    "demand_factor": Text("factor on the demand"),
    "add_demand_l_s": Text("added demand"),
    "flow_factor": Text("factor on the foul flow"),
    "add_inflow_l_s": Text("added inflow"),
}
"""The study keys that a note can name, apart from those that are also result columns."""

_CONDITIONS = {"new": Text("new pipes"), "used": Text("used pipes")}
_PARTS = {**_CONDITIONS, "ends": Text("both ends")}
_STATION = "lift_station"
_STATION_PART = re.compile(r"(.*)([./]pump\d+|\.main\d*(?:\.in)?|\.out)")
_STATION_PARTS = {"pump": "pompa", "main": "premente", "in": "in", "out": "sbocco"}


@dataclass(frozen=True, eq=False)
class Names:
    """The Italian for the generated names of one study."""

    scenarios: Mapping[str, str] = field(default_factory=dict)
    unambiguous: Mapping[str, str] = field(default_factory=dict)
    """The names that are not also an element's ID, and so can be replaced anywhere."""

    def worded(self, text: str) -> str:
        """A name, a list of names, or a ``Text`` with names among its values."""
        if not isinstance(text, Text):
            return ", ".join(self.unambiguous.get(name, name) for name in text.split(", "))
        if not text.values:
            return text
        return Text(text.template, **{key: self._value(key, v) for key, v in text.values.items()})

    def _value(self, key: str, value: Any) -> Any:
        if not isinstance(value, str):
            return value
        if key in ("key", "column") and not isinstance(value, Text):
            return ", ".join(map(_key, value.replace(" / ", ", ").split(", ")))
        if key == "case" and value in labels.CASES:
            return translate(labels.CASES[value], "it")
        return self.scenarios.get(value, value) if key == "scenario" else self.worded(value)


def names_of(result: StudyResult) -> Names:
    """The names of a study's rules, audit tests, cases, matrices and parts of works."""
    scenarios = {name: _scenario(parts) for name, parts in result.scenario_parts.items()}
    rules = {
        name: f"«{translate(Text(rule.title), 'it')}»" for name, rule in result.pack.rules.items()
    }
    tests = {entry.test: translate(entry.title, "it") for _, entry in result.audit}
    every = {**scenarios, **rules, **tests, **dict(_of_works(result))}
    own = {each.element_id for each in result.calculations}
    if network := result.network:
        own |= {
            name for name in scenarios if name in network.nodes.index or name in network.links.index
        }
    return Names(scenarios, {name: words for name, words in every.items() if name not in own})


def _key(key: str) -> str:
    key = key.rpartition(".")[2]  # A note may give the whole path to it.
    title = KEYS.get(key) or column_title(key)
    words = translate(title if isinstance(title, Text) else Text("a design value"), "it")
    return words[:1].lower() + words[1:]


def _scenario(parts: list[tuple[str, str]]) -> str:
    words = {"case": labels.CASES, "condition": _CONDITIONS}
    return " – ".join(
        translate(words[key].get(value, value), "it") if key in words else value
        for key, value in parts
    )


def _of_works(result: StudyResult) -> Iterator[tuple[str, str]]:
    """References to a work's steps, the parts that it checks, and its elements in the model."""
    works = {each.element_id: each for each in result.calculations if each.element_id}
    for name, work in works.items():
        for step in work.steps:
            yield f"{name}: {step.symbol}", f"{name}: {translate(step.name, 'it')}"
        for part, words in _PARTS.items():
            yield f"{name}/{part}", f"{name}/{translate(words, 'it')}"
    parts = {each.element_id for each in result.records.where(element_type=_STATION)}
    if (network := result.network) and any(w.kind == _STATION for w in works.values()):
        parts |= {*network.nodes.index, *network.links.index}
    for name in parts:
        if (found := _STATION_PART.fullmatch(name)) and found[1] in works:
            yield name, found[1] + re.sub("[a-z]+", lambda m: _STATION_PARTS[m[0]], found[2])
