"""Sections that declare which of their keys are needed, and which are alternatives."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping
from typing import Any, ClassVar, Self

from pydantic import model_validator

from hydrolink.readers.schema import Section, invalid


class Keys(Section):
    """A section that declares which of its keys are needed, and which are alternatives.

    An entry is one key, or several as ``"material or strickler"``. The entries of a subclass are
    added to those of its parents. Override ``needed`` for a key that depends on another's value.
    """

    required: ClassVar[tuple[str, ...]] = ()
    """At least one key of each entry must be given."""
    one_of: ClassVar[tuple[str, ...]] = ()
    """Exactly one key of each entry must be given."""
    at_most_one: ClassVar[tuple[str, ...]] = ()
    """No more than one key of each entry may be given."""
    together: ClassVar[tuple[str, ...]] = ()
    """Both keys of each entry, written as ``"length_m and height_m"``, or neither."""
    required_with: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """For each entry, the entries that are required if it is given."""
    required_without: ClassVar[Mapping[str, tuple[str, ...]]] = {}
    """For each entry, the entries that are required if it is not given."""

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterable[str]:
        entries: list[str] = []
        for name, when_given in (("required_with", True), ("required_without", False)):
            for table in _declared(cls, name):
                for keys, others in table.items():
                    if any(key in given for key in keys.split(" or ")) == when_given:
                        entries += others
        return dict.fromkeys([*entries, *_entries(cls, "required"), *_entries(cls, "one_of")])

    @model_validator(mode="after")
    def _check_combinations(self) -> Self:
        for keys in (*_entries(type(self), "one_of"), *_entries(type(self), "at_most_one")):
            self.require_one(*keys.split(" or "), optional=True)
        for keys in _entries(type(self), "together"):
            if len(self.given(*keys.split(" and "))) == 1:
                raise invalid(f"{keys} must be given together", "Give both, or neither.")
        return self


@functools.cache
def _declared(section: type, name: str) -> list[Any]:
    """The values of a class variable in a class and its parents, the parents' first."""
    return [vars(each)[name] for each in reversed(section.__mro__) if vars(each).get(name)]


def _entries(section: type, name: str) -> list[str]:
    return [entry for entries in _declared(section, name) for entry in entries]
