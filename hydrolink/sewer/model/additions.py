"""Storage that a study adds to the sewer, before any scenario."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.results import Network
from hydrolink.engines.inp import InpFile, Row
from hydrolink.engines.swmm.units import units_of
from hydrolink.sewer.schema.scenario import SewerNetworkChange


def add_storage(file: InpFile, network: Network, changes: Sequence[SewerNetworkChange]) -> None:
    """Give nodes more plan area, from invert to ground. A manhole becomes a storage unit."""
    metre = units_of(file).length
    for change in changes:
        assert change.add_volume_m3
        for name in change.pick(network.nodes):
            depth = network.nodes.at[name, "ground_m"] - network.nodes.at[name, "invert_m"]
            area = change.add_volume_m3 / depth / metre**2 if depth > 0 else 0
            if area and (row := _row(file, "JUNC", name)):
                _, invert, _, initial, sealed, *_ = [*row.tokens, "0", "0", "0"]
                file.replace(row, [])
                shape = "FUNCTIONAL", 0, 0, area
                file.append("STORAGE", [[name, invert, depth / metre, initial, *shape, sealed, 0]])
            elif not (area and (row := _row(file, "STORAGE", name)) and _widen(file, row, area)):
                hint = "It is for a manhole, or a FUNCTIONAL or TABULAR storage unit, with a depth."
                raise change.error(f"add_volume_m3 does not apply to {name}", hint, "add_volume_m3")


def _row(file: InpFile, section: str, name: str) -> Row | None:
    return next((row for row in file.rows(section) if row.tokens[0] == name), None)


def _widen(file: InpFile, row: Row, area: float) -> bool:
    """A tabular unit gets a curve of its own, since others may share the one that it had."""
    words = row.tokens
    if words[4].upper().startswith("FUNC"):
        file.replace(row, [*words[:7], float(words[7]) + area, *words[8:]])
        return True
    if not words[4].upper().startswith("TAB"):
        return False
    rows = [each.tokens for each in file.rows("CURVE")]
    own = [word for each in rows if each[0].upper() == words[5].upper() for word in each[1:]]
    numbers = [float(word) for word in own if not word.upper().startswith("STOR")]
    name = f"{words[5]}+"
    while any(each[0].upper() == name.upper() for each in rows):
        name += "+"
    first, *rest = ((x, y + area) for x, y in zip(numbers[::2], numbers[1::2], strict=True))
    file.append("CURVES", [(name, "STORAGE", *first)])
    file.append("CURVES", [(name, x, y) for x, y in rest])
    file.replace(row, [*words[:5], name, *words[6:]])
    return True
