"""The parts of an explanation that water and sewers share."""

from __future__ import annotations

from collections.abc import Iterable, Sequence

from hydrolink.core.causes import Element
from hydrolink.core.text import Text

_NAMES = {
    "pipe": Text("Pipe {id}"),
    "pump": Text("Pump {id}"),
    "valve": Text("Valve {id}"),
    "tank": Text("Tank {id}"),
    "reservoir": Text("Reservoir {id}"),
    "junction": Text("Junction {id}"),
    "conduit": Text("Conduit {id}"),
    "channel": Text("Channel {id}"),
    "orifice": Text("Orifice {id}"),
    "weir": Text("Weir {id}"),
    "outlet": Text("Outlet {id}"),
    "subcatchment": Text("Subcatchment {id}"),
}


def named(element: Element) -> Text:
    """An element as the subject of a sentence."""
    return _NAMES.get(element.element_type, Text("Node {id}")).filled(id=element.element_id)


def sized(link: Element, size_mm: float, beside_mm: Iterable[float] = ()) -> Text:
    """A link and its diameter, as a subject, with those of its neighbours that are larger.

    >>> sized(Element("pipe", "P12"), 80, [300, 300])
    'Pipe P12, 80 mm between two of 300 mm,'
    """
    values = {"link": named(link), "size": round(size_mm)}
    larger = sorted(round(each) for each in beside_mm if each > 1.05 * size_mm)
    if not larger:
        return Text("{link} ({size} mm)", **values)
    values |= {"a": larger[0], "b": larger[-1]}
    if len(larger) == 1:
        return Text("{link}, {size} mm next to one of {a} mm,", **values)
    if larger[0] == larger[1]:
        return Text("{link}, {size} mm between two of {a} mm,", **values)
    return Text("{link}, {size} mm between others of {a} and {b} mm,", **values)


def explanation(fault: Text, effects: Sequence[Text]) -> Text:
    """A sentence with the fault and its effects.

    >>> explanation(Text("Pipe {id} is closed", id="P1"), [Text("a"), Text("b")])
    'Pipe P1 is closed: a; b.'
    """
    if not effects:
        return Text("{text}.", text=fault)
    listed = effects[0]
    for effect in effects[1:]:
        listed = Text("{first}; {second}", first=listed, second=effect)
    return Text("{text}: {detail}.", text=fault, detail=listed)
