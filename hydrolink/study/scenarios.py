"""Scenarios: standard cases, named ones that inherit from one another, and a matrix of them."""

from __future__ import annotations

import dataclasses
import itertools
import math
import re
from collections.abc import Iterator, Sequence
from typing import Any, ClassVar, Self, get_args

import pandas as pd
from pydantic import Field, model_validator

from hydrolink.core.errors import InputError, Place, listing, suggest
from hydrolink.core.findings import ALL_SCENARIOS, NO_SCENARIO
from hydrolink.core.results import Network
from hydrolink.readers.schema import Id, OneOrMore, Section, invalid
from hydrolink.rules.selection import Selection
from hydrolink.study.base import Study

MAX_SCENARIOS = 1000
BASE = "base"
AS_IS = "as_is"
"""The case of a scenario that takes the model's loads as they stand."""

_SURFACE_KEYS = ("material", "roughness_mm", "hazen_williams_c", "strickler")
_OF_A_LINK = ("diameter_mm", "height_m", "width_m", *_SURFACE_KEYS)
_NAME = re.compile(r"\w([\w .+-]{0,98}[\w+-])?")
_RESERVED = re.compile(
    rf"{ALL_SCENARIOS}|{NO_SCENARIO}|(con|prn|aux|nul|com\d|lpt\d)(\..*)?", re.IGNORECASE
)


class Change(Section):
    """New values for some elements. ``KEYS`` gives the values that each kind of element takes."""

    KEYS: ClassVar[dict[str, tuple[str, ...]]]
    STRUCTURAL: ClassVar[dict[str, tuple[str, ...]]] = {}
    """Those of the keys that change the base model, before any scenario is built from it."""

    @property
    def is_structural(self) -> bool:
        """Whether it changes the base model."""
        return bool(self.given(*self.STRUCTURAL.get(self.target, ())))

    @property
    def target(self) -> str:
        """The kind of element that it changes, such as ``links``."""
        return self.given(*self.KEYS)[0]

    @property
    def changed(self) -> list[str]:
        """The keys of its new values."""
        return self.given(*self.KEYS[self.target])

    def pick(self, table: pd.DataFrame) -> list[str]:
        """The IDs that it selects in the table of its ``target``."""
        selection: Selection = getattr(self, self.target)
        return selection.pick(table, self.target.removesuffix("s"), self.place())

    @property
    def link_columns(self) -> dict[str, Any]:
        """Its new sizes and materials, as columns of the network's links."""
        return {key: getattr(self, key) for key in self.changed if key in _OF_A_LINK}

    @model_validator(mode="after")
    def _keys_fit_target(self) -> Self:
        self.require_one(*self.KEYS)
        allowed = self.KEYS[self.target]
        hint = f"For {self.target}, use: {', '.join(allowed)}."
        for key in sorted(self.model_fields_set - {self.target, *allowed}):
            raise invalid(f"{key} does not apply to {self.target}", hint, key)
        if not self.changed:
            raise invalid("the change has no new value", hint)
        structural = self.given(*self.STRUCTURAL.get(self.target, ()))
        for key in (key for key in self.changed if structural and key not in structural):
            cause = f"{structural[0]} and {key} cannot be in one change"
            raise invalid(cause, "Write them as two changes.", key)
        return self


class Scenario(Section):
    """What the scenarios of every kind of network have."""

    inherits: Id | None = Field(None, description="A scenario to start from.")
    description: str = Field("", description="A description for the report.")
    case: str = Field(AS_IS, description="The guideline's load case.")
    changes: Sequence[Any] = Field([], description="Changes, after those inherited.")

    def over(self, parent: Scenario) -> Any:
        """A copy of the parent with this scenario's keys, and the changes of both."""
        keys = {key: getattr(self, key) for key in self.model_fields_set - {"inherits"}}
        merged = parent.model_copy(update={**keys, "changes": [*parent.changes, *self.changes]})
        merged._origin = self._origin or parent._origin
        return merged


class Matrix(Section):
    """Every combination of some keys of a scenario, named by their values joined with '-'."""

    scenario: OneOrMore[Id] | None = Field(
        None, description="Named scenarios to start from. They then run only in the matrix."
    )

    @model_validator(mode="after")
    def _no_empty_list(self) -> Self:
        for key in (key for key in sorted(self.model_fields_set) if not getattr(self, key)):
            raise invalid(f"{key} has no values", "Give a value, or remove the key.", key)
        return self

    def axes(self) -> dict[str, list[Any]]:
        """The values of each key, in the order written."""
        written = list(self._origin[1]) if self._origin else list(type(self).model_fields)
        return {key: getattr(self, key) for key in self.given(*written)}


class NetworkStudy(Study):
    """A study with a network and scenarios. Water and sewer studies give these keys their types."""

    defaults: Scenario = Field(Scenario(), description="Keys that every scenario starts from.")
    cases: Sequence[str] = Field([], description="Standard cases, each run under its own name.")
    scenarios: dict[str, Any] = Field({}, description="Scenarios by name.")
    matrix: Matrix | None = Field(None, description="Scenarios from every combination of keys.")
    changes: Sequence[Change] = Field([], description="Changes to the network in every scenario.")

    @property
    def structural_changes(self) -> list[Any]:
        """Those of its changes that are made to the base model."""
        return [change for change in self.changes if change.is_structural]

    def as_changed(self, network: Network) -> Network:
        """The network to show in the outputs: with the sizes that the study's own changes give."""
        if not self.changes:
            return network
        links = network.links.copy()
        for change in self.changes:
            if selection := getattr(change, "links", None):
                chosen = selection.covers(network.links) & (links["type"] != "pump")
                for column, value in change.link_columns.items():
                    links.loc[chosen, column] = value
                    if column in _SURFACE_KEYS:
                        typed = links.columns.intersection(["roughness_typed", "strickler_typed"])
                        links.loc[chosen, typed] = column != "material"
        return dataclasses.replace(network, links=links)

    def expand(self) -> dict[str, Any]:
        """Every scenario by name, with all that it inherits. With none there is one, ``base``."""
        if self.changes:
            common = [*self.defaults.changes, *(c for c in self.changes if not c.is_structural)]
            defaults = self.defaults.model_copy(update={"changes": common})
            return self.model_copy(update={"defaults": defaults, "changes": []}).expand()
        if self.defaults.inherits is not None:
            hint = "Move 'inherits' to the scenarios."
            raise self.defaults.error("the defaults cannot inherit", hint, "inherits")
        axes = self.matrix.axes() if self.matrix else {}
        size = math.prod(map(len, axes.values())) if axes else 0
        if (total := size + len(self.cases) + len(self.scenarios)) > MAX_SCENARIOS:
            cause = f"the study has {total:,} scenarios, over the limit of {MAX_SCENARIOS:,}"
            raise self.error(cause, "Shorten the lists, or split the study.", "matrix")
        expanded: dict[str, Any] = {}
        taken: set[str] = set()
        for name, scenario, place in self._listed(axes):
            _check_name(name, taken, place)
            expanded[name] = scenario
        expanded = expanded or {BASE: self.defaults}
        for work in self.works:
            work.require_known(None, "scenario", work.scenarios, expanded)
        return expanded

    def name_parts(self) -> dict[str, list[tuple[str, str]]]:
        """The keys and values that each scenario is named after, if the user did not name it."""
        axes = self.matrix.axes() if self.matrix else {}
        stems = [
            [("case", case)]
            for case in (*self.cases, *self.scenarios)
            if case in self._standard_cases()
        ]
        stems += [
            list(zip(axes, map(_written, values), strict=True))
            for values in (itertools.product(*axes.values()) if axes else ())
        ]
        named = {"-".join(value for _, value in parts): parts for parts in stems}
        for name in self.expand().keys() - named.keys() - self.scenarios.keys():
            stem, _, duration = name.rpartition("-")
            if stem in named:
                named[name] = [*named[stem], ("duration", duration)]
        return named

    def _standard_cases(self) -> tuple[str, ...]:
        return get_args(type(self.defaults).model_fields["case"].annotation)

    def chosen(self, only: Sequence[str]) -> dict[str, Any]:
        """The scenarios with these names, or all if none is given."""
        every = self.expand()
        self.require_known(None, "scenario", only, every)
        return {name: each for name, each in every.items() if name in only or not only}

    def present_scenario(self, section: Section, named: str | None) -> str:
        """The scenario of the network as it is today, which a section may name as ``scenario``.

        By default it is the only scenario, or the only one with no case and no changes of its own.
        """
        every = self.expand()
        if named is not None:
            section.require_known("scenario", "scenario", [named], every)
            return named
        changes = len(self.defaults.changes)
        plain = [n for n, s in every.items() if s.case == AS_IS and len(s.changes) == changes]
        for names in (list(every), plain):
            if len(names) == 1:
                return names[0]
        cause = "it is not clear which scenario is the network as it was measured"
        raise section.error(cause, f"Name it with 'scenario': {listing(every)}.")

    def _listed(self, axes: dict[str, list[Any]]) -> Iterator[tuple[str, Any, Place | None]]:
        for case in self.cases:
            yield case, self._named(case, None), self.place("cases")
        for name, written in self.scenarios.items():
            place = written.place() if written else self.place("scenarios")
            if name not in axes.get("scenario", ()):
                yield name, self._named(name, place), place
        for values in itertools.product(*axes.values()) if axes else ():
            keys = dict(zip(axes, values, strict=True))
            start = keys.pop("scenario", None)
            parent = self.defaults if start is None else self._named(start, self.place("matrix"))
            name = "-".join(map(_written, values))
            yield name, parent.model_copy(update=keys), self.place("matrix")

    def _named(self, name: str, place: Place | None) -> Any:
        chain: dict[str, Scenario] = {}
        standard = self._standard_cases()
        step: str | None = name
        while step is not None:
            if step in chain:
                cause = f"scenarios inherit from each other in a loop: {' → '.join([*chain, step])}"
                raise InputError(cause, "Remove one 'inherits'.", place)
            if step in self.scenarios:
                chain[step] = self.scenarios[step] or type(self.defaults)()
            elif step in standard:
                chain[step] = type(self.defaults)(case=step)
            else:
                known = [*self.scenarios, *standard]
                raise InputError(f"there is no scenario {step!r}", suggest(step, known), place)
            place = chain[step].place("inherits")
            step = chain[step].inherits
        scenario = self.defaults
        for each in reversed(chain.values()):
            scenario = each.over(scenario)
        if name in standard and scenario.case != name and not chain[name].given("case"):
            cause = f"the scenario {name!r} is named as a case, but its case is {scenario.case}"
            hint = f"Add 'case: {name}', or rename it."
            raise InputError(cause, hint, chain[name].place() or self.place("scenarios"))
        return scenario


def _written(value: Any) -> str:
    return f"{value:g}" if isinstance(value, float) else str(value)


def _check_name(name: str, taken: set[str], place: Place | None) -> None:
    """Refuse a name that cannot be the name of a folder on every operating system."""
    if not _NAME.fullmatch(name):
        hint = "Use up to 100 letters, digits, spaces and . _ + -, starting with a letter or digit."
        raise InputError(f"{name!r} cannot name a scenario", hint, place)
    if _RESERVED.fullmatch(name):
        raise InputError(f"the name {name!r} is reserved", "Rename the scenario.", place)
    if name.casefold() in taken:
        raise InputError(f"two scenarios are named {name!r}", "Rename or remove one.", place)
    taken.add(name.casefold())
