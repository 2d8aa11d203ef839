"""Which column of a table holds which key, and in what unit."""

from __future__ import annotations

import difflib
import functools
import re
import unicodedata
from collections.abc import Collection, Mapping, Sequence
from typing import NamedTuple

from hydrolink.core.errors import InputError, Place, collected, listing, suggest
from hydrolink.core.units import DAY, FOOT, METRES_PER_BAR, NO_UNIT, UNITS, Unit, unit_of
from hydrolink.readers.source import Column, Source
from hydrolink.readers.table import Table

_UNITS = UNITS | {
    "in": Unit("in", "length", FOOT / 12),
    "ft": Unit("ft", "length", FOOT),
    "l": Unit("l", "volume", 1e-3),
    "l_min": Unit("l/min", "flow", 1e-3 / 60),
    "l_h": Unit("l/h", "flow", 1e-3 / 3600),
    "l_day": Unit("l/d", "flow", 1e-3 / DAY),
    "m_m": Unit("m/m", "ratio", 1),
    "per_mille": Unit("‰", "ratio", 1e-3),
}
_SPELLINGS = {
    "mc": "m3",
    "mq": "m2",
    "lps": "l_s",
    "sec": "s",
    "min": "minutes",
    "ore": "h",
    "d": "day",
    "g": "day",
    "giorno": "day",
    "anno": "year",
    "euro": "eur",
    "lt": "l",
    "metri": "m",
    "pollici": "in",
    "inch": "in",
}
_SIGNS = str.maketrans({"%": " pct ", "€": " eur ", "‰": " per mille ", "°": " deg "})
_BRACKETS = re.compile(r"(.*?)\s*[(\[](.*)[)\]]")


class Match(NamedTuple):
    """A key's column, if it has one, and the unit that the column is in."""

    position: int | None
    unit: Unit
    spec: Column


@functools.lru_cache(maxsize=4096)
def plain(name: str) -> str:
    """A heading without its case, accents and punctuation.

    >>> plain(" Portata (m³/h) "), plain("Perdite %"), plain("Località")
    ('portata_m3_h', 'perdite_pct', 'localita')
    """
    letters = unicodedata.normalize("NFKD", name.translate(_SIGNS).casefold())
    return "_".join(re.findall(r"[^\W_]+", re.sub("[\u0300-\u036f]", "", letters)))


def unit_named(written: str) -> Unit | None:
    """A unit by its symbol or its Italian abbreviation.

    >>> unit_named("mc/h").symbol, unit_named("m s.l.m.").symbol
    ('m³/h', 'm')
    """
    name = re.sub("_s_?l_?m$", "", plain(written))
    respelt = "_".join(_SPELLINGS.get(word, word) for word in name.split("_"))
    return _UNITS.get(name) or _UNITS.get(respelt)


def conversion(unit: Unit, wanted: Unit) -> float | None:
    """The factor from one unit to another, if they measure the same. Pressure converts to head."""
    if (unit.dimension, wanted.symbol) == ("pressure", "m"):
        return unit.factor / UNITS["bar"].factor * METRES_PER_BAR
    return unit.factor / wanted.factor if unit.dimension == wanted.dimension else None


def stem(name: str) -> tuple[str, Unit | None]:
    """A heading or key without its unit, and that unit, which may be stated twice.

    >>> stem("flow_l_s (l/s)") == stem("Flow [l/s]") == stem("flow_l_s")
    True
    """
    found = _BRACKETS.fullmatch(name)
    if found and (unit := unit_named(found[2])) and (inner := stem(found[1]))[1] == unit:
        return inner
    words = plain(name).split("_")
    for start in range(1, len(words)):
        # Names such as level_min and invert_in are not in minutes or inches.
        if words[start:] in (["min"], ["in"]) and not found:
            break
        if unit := unit_named("_".join(words[start:])):
            return "_".join(words[:start]), unit
    return plain(name), None


def position_of(heading: str, table: Table, place: Place | None) -> int:
    """The column that a study names, with or without the unit in its brackets."""
    found = [n for n, each in enumerate(table.headings) if each == heading]
    for simplify in (plain, lambda each: plain(_BRACKETS.sub(r"\1", each))):
        found = found or [n for n, h in enumerate(table.headings) if simplify(h) == plain(heading)]
    if not found:
        hint = suggest(heading, filter(None, table.headings))
        raise InputError(f"{table.source} has no column {heading!r}", hint, place)
    return _only(found, heading, table)


def match_columns(
    table: Table,
    source: Source,
    keys: Collection[str],
    aliases: Mapping[str, Sequence[str]],
    errors: list[InputError],
) -> dict[str, Match]:
    """The column of each key that has one. What is wrong with the others is added to ``errors``."""
    matches = {}
    for key in keys:
        if (spec := source.columns.get(key, Column())) is None:
            continue
        with collected(errors):
            if spec.column is None:
                found = (_by_name(name, table, keys) for name in (key, *aliases.get(key, ())))
                position = next((each for each in found if each is not None), None)
            else:
                position = position_of(spec.column, table, spec.place() or source.place())
            if position is not None or spec.default is not None:
                matches[key] = Match(position, _unit(key, spec, position, table), spec)
    return matches


def _only(found: list[int], name: str, table: Table) -> int:
    if len(found) > 1:
        cause = f"several columns could be {name}: {listing(table.headings[n] for n in found)}"
        raise InputError(cause, "Rename one, or choose under 'columns'.", Place(table.source))
    return found[0]


def _by_name(key: str, table: Table, keys: Collection[str]) -> int | None:
    """The column headed by the key, or else by the key in another unit."""
    name, wanted = stem(key)
    exact, converted = [], []
    for position, heading in enumerate(table.headings):
        other, unit = stem(heading)
        cut = len(heading) == table.name_length and key.startswith(heading.lower())
        if plain(heading) == plain(key) or (cut and plain(heading) not in keys):
            exact.append(position)
        elif other == name and unit and wanted and plain(heading) not in keys:
            converted += [position] if conversion(unit, wanted) else []
    return _only(exact or converted, key, table) if exact or converted else None


def _unit(key: str, spec: Column, position: int | None, table: Table) -> Unit:
    wanted = unit_of(key)
    if spec.unit is not None:
        if (unit := unit_named(spec.unit)) is None or not conversion(unit, wanted):
            fitting = [each.symbol for each in _UNITS.values() if conversion(each, wanted)]
            cause = f"{key} cannot be given in {spec.unit!r}"
            raise spec.error(cause, f"Choose from: {listing(fitting, 20)}.", "unit")
        return unit
    heading = "" if position is None else table.headings[position]
    unit = stem(heading)[1]
    if wanted is NO_UNIT or unit == wanted or "_per_" in key:
        return wanted
    fits = unit is not None and conversion(unit, wanted) is not None
    cut = len(heading) == table.name_length
    if (fits and cut) or (not fits and _BRACKETS.fullmatch(heading)):
        why = "may have been truncated" if cut else f"is not one that {key} can be given in"
        hint = f"State it: 'columns: {{{key}: {{column: {heading}, unit: {wanted.symbol}}}}}'."
        raise InputError(f"the unit of the column {heading!r} {why}", hint, Place(table.source))
    return unit if unit and fits else wanted


def near_miss(key: str, headings: list[str], table: Table) -> InputError | None:
    """An error for an unused column whose heading is almost a key, so that it is not ignored."""
    name = stem(key)[0]
    for heading in headings:
        unitless = plain(_BRACKETS.sub(r"\1", heading)) == name
        if unitless or difflib.SequenceMatcher(None, plain(heading), key).ratio() >= 0.89:
            cause = f"the column {heading!r} looks like {key}, but its name or unit differs"
            hint = f"Rename it, or write 'columns: {{{key}: {heading}}}'; null ignores the column."
            return InputError(cause, hint, Place(table.source))
    return None
