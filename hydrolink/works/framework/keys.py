"""The keys that every work has, and numbers that may be taken from elsewhere in the study."""

from __future__ import annotations

from collections.abc import Sequence
from typing import TYPE_CHECKING, Annotated, Any, ClassVar, TypeVar

from pydantic import Discriminator, Field, Tag, field_validator

from hydrolink.core.text import Text
from hydrolink.readers.keys import Keys
from hydrolink.readers.schema import Id, NonNegative, OneOrMore, Positive, invalid

if TYPE_CHECKING:
    from hydrolink.core.results import Network

T = TypeVar("T")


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
