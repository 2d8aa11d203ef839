"""What a tag measures, and in which unit, from the words that an export has for them."""

from __future__ import annotations

import re
from typing import NamedTuple

from hydrolink.core.errors import InputError, Place
from hydrolink.core.units import UNITS, Unit, unit_of
from hydrolink.measurements.records import FLOW, Quantity
from hydrolink.readers.headings import conversion, plain, stem, unit_named

_WORDS: dict[Quantity, str] = {
    "pressure_m": "pressure pressures pressione pressioni",
    "head_m": "head heads carico piezometrica quota_piezometrica carico_piezometrico",
    "level_m": "level levels livello livelli",
    "depth_m": "depth depths tirante tiranti altezza",
    "flow_l_s": "flow flows portata portate",
}
QUANTITIES = {word: quantity for quantity, words in _WORDS.items() for word in words.split()}
_COUNTER_WORDS = ("volume", "volumes", "volumi", "totalizzatore", "totaliser", "totalizer")
_MEANINGS = QUANTITIES | dict.fromkeys(_COUNTER_WORDS, FLOW)

_GALLON_M3 = 3.785411784e-3
_WATER_COLUMN = ("mca", "m_c_a", "m_ca", "mh2o", "m_h2o", "mwc")
_UNITS = {
    **dict.fromkeys(_WATER_COLUMN, UNITS["m"]),
    "barg": UNITS["bar"],
    **dict.fromkeys(("mbar", "hpa"), Unit("mbar", "pressure", 100)),
    **dict.fromkeys(("kg_cm2", "kgf_cm2", "kg_cmq"), Unit("kg/cm²", "pressure", 98_066.5)),
    "atm": Unit("atm", "pressure", 101_325),
    **dict.fromkeys(("psi", "psig"), Unit("psi", "pressure", 6894.757)),
    "gpm": Unit("gpm", "flow", _GALLON_M3 / 60),
    "cfs": Unit("cfs", "flow", 0.3048**3),
    **dict.fromkeys(("m3h", "mch", "cmh", "m_3_h"), UNITS["m3_h"]),
}
_OTHER_UNITS = {"v", "mv", "deg_c", "dbm", "m_s", "mm_h", "mg_l", "ntu", "μs_cm", "hz", "kw", "kwh"}
"""Of what loggers also record: battery, temperature, signal, velocity, rain, quality and power."""
_BY_DIMENSION: dict[str, Quantity] = {"pressure": "pressure_m", "flow": FLOW, "volume": FLOW}
_BRACKETS = re.compile(r"(.*?)\s*[(\[]([^()\[\]]*)[)\]]")
_SEPARATOR = re.compile(r"[\s_:.|/-]+")
_ABOVE_SEA = re.compile("s_?l_?m$")
_MAX_LABEL_WORDS = 4


class Label(NamedTuple):
    """What one place says of a series: its quantity, its unit, both or neither."""

    quantity: Quantity | None = None
    unit: str | None = None


def find_unit(written: str) -> Unit | None:
    """A unit as telemetry spells it."""
    return _UNITS.get(plain(written)) or unit_named(written)


def label_of(text: str) -> Label | None:
    """A quantity with or without its unit; None if the text is something else.

    >>> label_of("Portata (mc/h)"), label_of("pressure_m"), label_of("J12")
    (Label(quantity='flow_l_s', unit='mc/h'), Label(quantity='pressure_m', unit='m'), None)
    """
    if found := _BRACKETS.fullmatch(text):
        quantity = _MEANINGS.get(stem(found[1])[0])
        return Label(quantity, found[2]) if quantity else None
    words = plain(text).split("_")
    for end in range(min(len(words), 2), 0, -1):
        quantity, unit = _MEANINGS.get("_".join(words[:end])), "_".join(words[end:])
        if quantity and (not unit or find_unit(unit)):
            return Label(quantity, unit or None)
    return None


def split_heading(heading: str) -> tuple[str, Label]:
    """The name in a wide table's heading, and what the rest of the heading says.

    >>> split_heading("J-12 pressure_m"), split_heading("FT 3 [m3/h]")[0]
    (('J-12', Label(quantity='pressure_m', unit='m')), 'FT 3')
    """
    name, unit = found.groups() if (found := _BRACKETS.fullmatch(heading)) else (heading, None)
    if unit and (label := label_of(unit)):
        return name, label
    cuts = list(_SEPARATOR.finditer(name))
    parts = [(name[: cut.start()], name[cut.end() :]) for cut in cuts[-_MAX_LABEL_WORDS:]]
    parts += [(name[cut.end() :], name[: cut.start()]) for cut in cuts[:_MAX_LABEL_WORDS][::-1]]
    for rest, words in parts:
        if rest and (label := label_of(words)):
            return rest, Label(label.quantity, unit or label.unit)
    for rest, words in parts[: min(len(cuts), _MAX_LABEL_WORDS)] if unit is None else ():
        if (known := find_unit(words)) and known.dimension in ("pressure", "flow"):
            return rest, Label(None, words)
    return name, Label(None, unit)


def stated(
    quantity: str | None, unit: str | None, place: Place | None, unit_is_known: bool = False
) -> Label:
    """A quantity and a unit that stand in cells or keys of their own.

    The m of pressure_m is only a part of its name, if a unit is given here or is known already.
    """
    if quantity is None:
        return Label(None, unit)
    if (label := label_of(quantity)) is None:
        hint = f"Choose from: {', '.join(_WORDS)}."
        raise InputError(f"{quantity!r} is not a quantity that can be compared", hint, place)
    if quantity in _WORDS and (unit or unit_is_known):
        return Label(label.quantity, unit)
    return settle(label, unit, place)


def quantity_of(quantity: str | None, unit: str | None) -> Quantity | None:
    """What a series measures, by its word for it or else by its unit; None if neither says."""
    if quantity:
        return (label_of(quantity) or Label()).quantity
    if plain(unit or "") in _WATER_COLUMN:
        return "pressure_m"
    found = find_unit(unit or "")
    return _BY_DIMENSION.get(found.dimension) if found else None


def is_other_unit(unit: str | None) -> bool:
    """Whether a unit is clearly not that of a pressure, a level or a flow."""
    return plain(unit or "") in _OTHER_UNITS


def settle(label: Label, unit: str | None, place: Place | None) -> Label:
    """A label with a unit that is stated beside it. The two must agree."""
    if unit and label.unit and find_unit(unit) != find_unit(label.unit):
        cause = f"the unit is given both as {label.unit!r} and as {unit!r}"
        raise InputError(cause, "Correct one of them.", place)
    return Label(label.quantity, unit or label.unit)


def is_counter(label: Label) -> bool:
    """Whether the readings are the totals of a volume counter."""
    unit = find_unit(label.unit or "")
    return unit is not None and unit.dimension == "volume" and label.quantity in (None, FLOW)


def resolve(tag: str, label: Label, place: Place) -> tuple[Quantity, float]:
    """A sensor's quantity, and the factor from its readings to its unit; a counter's to litres."""
    where = "in the heading, in a column 'unit', or in the sensor table"
    if label.unit is None:
        raise InputError(f"the unit of {tag!r} is not stated", f"Give it {where}.", place)
    if (unit := find_unit(label.unit)) is None:
        hint = "Use one such as m, cm, bar, kPa, l/s, m3/h or m3."
        raise InputError(
            f"the unit of {tag!r}, {label.unit!r}, is unknown or ambiguous", hint, place
        )
    if is_counter(label):
        return FLOW, unit.factor * 1000
    if _ABOVE_SEA.search(plain(label.unit)) and label.quantity in (None, "level_m", "pressure_m"):
        label = label._replace(quantity="head_m")
    if (quantity := label.quantity or quantity_of(None, label.unit)) is None:
        cause = f"{tag!r} is in {unit.symbol}, which does not show what it measures"
        hint = "Say pressure, head, level, depth or flow, in the heading or in the sensor table."
        raise InputError(cause, hint, place)
    if (factor := conversion(unit, unit_of(quantity))) is None:
        cause = f"{tag!r} measures {stem(quantity)[0]}, which cannot be in {unit.symbol}"
        raise InputError(cause, "Correct its quantity or its unit.", place)
    return quantity, factor
