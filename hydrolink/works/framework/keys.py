"""The keys that every work has, and numbers that may be taken from elsewhere in the study."""

from __future__ import annotations

import functools
from collections.abc import Iterable, Mapping, Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, Self, TypeVar

from pydantic import Discriminator, Field, Tag, field_validator, model_validator

from hydrolink.core.text import Text
from hydrolink.readers.schema import Id, NonNegative, OneOrMore, Positive, Section, invalid

if TYPE_CHECKING:
    from hydrolink.core.results import Network

T = TypeVar("T")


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
    def _no_alternatives_together(self) -> Self:
        for keys in (*_entries(type(self), "one_of"), *_entries(type(self), "at_most_one")):
            self.require_one(*keys.split(" or "), optional=True)
        return self


@functools.cache
def _declared(section: type, name: str) -> list[Any]:
    """The values of a class variable in a class and its parents, the parents' first."""
    return [vars(each)[name] for each in reversed(section.__mro__) if vars(each).get(name)]


def _entries(section: type, name: str) -> list[str]:
    return [entry for entries in _declared(section, name) for entry in entries]


class Ref(Keys):
    """A reference to a number elsewhere in the study, so that it need not be entered again."""

    one_of = ("zone or node or link or work",)

    zone: Id | None = Field(None, description="A demand zone, or catchment.")
    node: Id | None = Field(None, description="A node, in the scenario being checked.")
    link: Id | None = Field(None, description="A link, in the scenario being checked.")
    work: Id | None = Field(None, description="A work listed earlier.")
    value: str = Field(description="The column of its results; for a work, a step's symbol.")
    scenario: Id | None = Field(None, description="Always take it from this scenario.")


def _number_or_ref(value: Any) -> str:
    return "<ref>" if isinstance(value, dict | Ref) else "<number>"


OrRef = Annotated[
    Annotated[T, Tag("<number>")] | Annotated[Ref, Tag("<ref>")], Discriminator(_number_or_ref)
]
Level = OrRef[float]
"""Any number, or a reference to one."""
Amount = OrRef[Positive]
"""A number above zero, or a reference to one."""
AmountOrZero = OrRef[NonNegative]


class WorkKeys(Keys):
    """The keys of every kind of work."""

    title: ClassVar[Text]

    kind: str = Field(description="The kind of work.")
    id: Id = Field(description="Its name in findings and reports.")
    scenarios: OneOrMore[Id] | None = Field(
        None, description="Where it takes simulated results: the scenarios to use; all by default."
    )

    @field_validator("id")
    @classmethod
    def _no_slash(cls, name: str) -> str:
        if "/" in name:
            raise invalid(
                "findings are named work/part, so it cannot contain a slash", "Rename it."
            )
        return name

    def on_links(self, network: Network | None) -> Sequence[str]:
        """The links that show its findings on a map: by default, those that it added."""
        return links_added_by(self.id, network)


def links_added_by(work_id: str, network: Network | None) -> list[str]:
    """The links, named ``<work>.<part>``, that a work such as a lift station put in a network."""
    names = network.links.index.tolist() if network else []
    return [name for name in names if name.rpartition(".")[0] == work_id]
