"""A study of a sewer."""

from __future__ import annotations

import dataclasses
import itertools
from collections.abc import Iterator, Mapping
from typing import Any

from pydantic import Field, ValidationInfo, field_validator

from hydrolink.core.errors import Place
from hydrolink.core.results import Network
from hydrolink.readers.schema import Id, OneOrMore
from hydrolink.rules.cases import SewerCase
from hydrolink.sewer.schema.loads import SewerLoads
from hydrolink.sewer.schema.network import SewerNetwork
from hydrolink.sewer.schema.rain import Rain
from hydrolink.sewer.schema.scenario import (
    DESIGN_STORM_KEYS,
    SewerMatrix,
    SewerNetworkChange,
    SewerScenario,
)
from hydrolink.study.scenarios import BASE, MAX_SCENARIOS, NetworkStudy

PLACED_KINDS = ("lift_station", "invariance")
"""The works that can be part of a sewer."""

_RAIN_KEYS = (*DESIGN_STORM_KEYS, "measured_rain", "climate_factor")


class SewerScenarios(NetworkStudy):
    """A sewer, its loads and its scenarios."""

    network: SewerNetwork = Field(description="The network.")
    loads: SewerLoads | None = Field(None, description="Dry-weather flow; by default the model's.")
    rain: Rain | None = Field(None, description="Design storms; by default the model's own rain.")
    defaults: SewerScenario = Field(
        SewerScenario(), description="Keys that every scenario starts from."
    )
    cases: OneOrMore[SewerCase] = Field([], description="Standard cases, each run under its name.")
    scenarios: dict[Id, SewerScenario | None] = Field({}, description="Scenarios by name.")
    matrix: SewerMatrix | None = Field(None, description="Scenarios from every combination.")
    changes: list[SewerNetworkChange] = Field(
        [], description="Changes in every scenario: after those of defaults, before its own."
    )
    check_scenarios: bool = Field(
        True, description="Whether to check the scenarios too, or only run the analyses."
    )

    @field_validator("works")
    @classmethod
    def _stations_join_layers(cls, works: list[Any], info: ValidationInfo) -> list[Any]:
        """Join each station's two nodes, since no layer draws its rising main."""
        if info.context:
            stations = (work for work in works if work.kind in PLACED_KINDS and work.at)
            info.context.bridges += [(work.at, work.to) for work in stations]
        return works

    def as_changed(self, network: Network) -> Network:
        if not self.changes:
            return network
        links = network.links.copy()
        for change in self.changes:
            if change.links:
                chosen = change.links.covers(network.links)
                change.show_in(links, chosen, self.defaults.condition or "used")
        return dataclasses.replace(network, links=links)

    def _listed(self, axes: dict[str, list[Any]]) -> Iterator[tuple[str, Any, Place | None]]:
        listed = list(super()._listed(axes)) or [(BASE, self.defaults, self.place("defaults"))]
        count = itertools.count(1)
        for name, scenario, place in listed:
            if written := self.scenarios.get(name):
                self._check_own_keys(name, written, scenario)
            if place and scenario.place() is None:  # A bare case has no line of its own.
                scenario = scenario.model_copy()
                scenario._origin = place, {}
            for variant_name, variant in scenario.by_duration(name).items():
                if next(count) > MAX_SCENARIOS:
                    cause = f"the storm durations make over {MAX_SCENARIOS:,} scenarios"
                    raise scenario.error(cause, "Shorten the lists.", "storm_minutes")
                yield variant_name, variant, place

    def refuse_unused_rain(self, storms: Mapping[str, SewerScenario]) -> None:
        """Refuse rain keys that have no effect, given the scenarios that will run as storms."""
        parts = self.name_parts()
        keys_of = {name: {"scenario": name, **dict(parts.get(name, ()))} for name in self.expand()}
        for name, written in self.scenarios.items():
            runs = [run for run, keys in keys_of.items() if keys.get("scenario") == name]
            if written and runs and storms.keys().isdisjoint(runs):
                _refuse_rain_keys(name, written)
        for key in self.matrix.given(*_RAIN_KEYS) if self.matrix else ():
            names = (name for name, keys in keys_of.items() if key in keys)
            own = [storms[name] for name in names if name in storms]
            if own and key in DESIGN_STORM_KEYS and all(storm.measured_rain for storm in own):
                cause = f"the matrix has only measured rain, so {key} would change nothing"
                raise self.error(cause, "Keep one of the two.", "matrix")
            if not own:
                cause = f"no scenario of the matrix is a storm, so {key} would change nothing"
                raise self.error(cause, "Add 'case: storm' to it, or remove the key.", "matrix")

    def _check_own_keys(self, name: str, written: SewerScenario, whole: SewerScenario) -> None:
        """A scenario's own rain keys must have an effect. Inherited ones may be for others."""
        if whole.case == "storm":
            for key in written.given(*DESIGN_STORM_KEYS) if whole.measured_rain else ():
                cause = f"the scenario {name} has measured rain, so {key} would change nothing"
                raise written.error(cause, "Keep one of the two.", key)
        elif whole.case != "as_is" or self.network.inp:
            _refuse_rain_keys(name, written)


def _refuse_rain_keys(name: str, written: SewerScenario) -> None:
    for key in written.given(*_RAIN_KEYS):
        cause = f"the scenario {name} is not a storm, so {key} would change nothing"
        raise written.error(cause, "Give it 'case: storm', or move the key.", key)
