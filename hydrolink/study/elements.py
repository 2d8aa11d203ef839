"""What the nodes and links of any described network have."""

from __future__ import annotations

from collections.abc import Iterable, Sequence
from typing import Annotated, ClassVar, Self

from pydantic import AfterValidator, Field, model_validator

from hydrolink.core.errors import suggest
from hydrolink.core.results import Network
from hydrolink.engines.identifiers import id_fault
from hydrolink.readers.schema import Id, NonNegative, Section, invalid
from hydrolink.rules.selection import Selection


def _fit_for_engines(name: str) -> str:
    if fault := id_fault(name):
        raise invalid(f"the engines do not accept the ID {name!r}: {fault}", "Rename it.")
    return name


ElementId = Annotated[Id, AfterValidator(_fit_for_engines)]


class Element(Section):
    """A part of a network."""

    id: ElementId = Field(description="Its ID.")
    tag: Id = Field("", description="A label to select it by.")


class Node(Element):
    """A point of a network."""

    x: float | None = Field(None, description="Easting, in the study's coordinate system.")
    y: float | None = Field(None, description="Northing, in the study's coordinate system.")

    @model_validator(mode="after")
    def _both_coordinates(self) -> Self:
        if (self.x is None) != (self.y is None):
            raise invalid("x and y must be given together", "Give both, or neither.")
        return self


class Link(Element):
    """A connection between two nodes."""

    from_node: Id = Field(alias="from", description="The node where it starts.")
    to_node: Id = Field(alias="to", description="The node where it ends.")
    vertices: list[tuple[float, float]] = Field([], description="Points [x, y] between its ends.")


class ElementAttributes(Section):
    """Facts about chosen elements that a model file cannot hold."""

    NODE_KEYS: ClassVar[tuple[str, ...]]
    LINK_KEYS: ClassVar[tuple[str, ...]]

    nodes: Selection | None = Field(None, description="The nodes that these attributes apply to.")
    links: Selection | None = Field(None, description="The links that these attributes apply to.")
    tag: Id | None = Field(None, description="A label to select them by.")
    population: NonNegative | None = Field(None, description="Inhabitants at each node.")

    @model_validator(mode="after")
    def _keys_fit_elements(self) -> Self:
        self.require_one("nodes", "links")
        for key in self.given(*(self.LINK_KEYS if self.nodes else self.NODE_KEYS)):
            raise invalid(f"{key} is not an attribute of these elements", "Move it.", key)
        return self

    def element_types(self, key: str) -> Sequence[str]:
        """The types of element that can have an attribute; empty for all."""
        return ()

    def apply(self, network: Network) -> None:
        """Write the attributes into the network's table of nodes or links."""
        table, what = (network.nodes, "node") if self.nodes else (network.links, "link")
        selection = self.nodes or self.links
        assert selection
        chosen = table.loc[selection.pick(table, what, self.place()), "type"]
        for key in self.given("tag", *self.NODE_KEYS, *self.LINK_KEYS):
            types = self.element_types(key)
            suitable = chosen[chosen.isin(types)] if types else chosen
            if suitable.empty:
                cause = f"this {key} does not apply to the {chosen.iloc[0]} {chosen.index[0]}"
                raise self.error(cause, f"Choose one of these: {', '.join(types)}.", key)
            table.loc[suitable.index, key] = getattr(self, key)


def check_topology(nodes: Iterable[Node], links: Iterable[Link]) -> None:
    """Refuse repeated IDs, links to unknown nodes, and nodes that no link reaches."""
    known = _by_id(nodes, "node")
    reached = set()
    for link in _by_id(links, "link").values():
        assert isinstance(link, Link)
        for key, end in (("from", link.from_node), ("to", link.to_node)):
            if end not in known:
                raise link.error(f"{link.id}: there is no node {end!r}", suggest(end, known), key)
        if link.from_node == link.to_node:
            raise link.error(f"{link.id} starts and ends at the same node", "Correct one end.")
        reached |= {link.from_node, link.to_node}
    for node in (node for name, node in known.items() if name not in reached):
        raise node.error(f"no link reaches {node.id}", "Join it to the network, or remove it.")


def _by_id(elements: Iterable[Element], what: str) -> dict[str, Element]:
    found: dict[str, Element] = {}
    for element in elements:
        if (other := found.setdefault(element.id, element)) is not element:
            also = f" (the other is at {other.place()})" if other.place() else ""
            raise element.error(f"two {what}s are named {element.id!r}{also}", "Rename one.")
    return found
