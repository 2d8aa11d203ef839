"""The table that says what each tag of the telemetry measures."""

from __future__ import annotations

from collections.abc import Sequence

from hydrolink.core.text import Text
from hydrolink.measurements.keys import SensorRow, Telemetry
from hydrolink.measurements.quantities import quantity_of
from hydrolink.measurements.records import Quantity, Remarks
from hydrolink.readers import records
from hydrolink.readers.headings import plain
from hydrolink.readers.source import Source

_HEADINGS = {
    "tag": ["sensor", "sensor_id", "sensore", "codice", "id"],
    "element_id": ["element", "elemento", "node", "node_id", "nodo", "link", "link_id"],
    "quantity": ["grandezza"],
    "unit": ["unita", "unita_di_misura", "um", "u_m"],
    "height_m": ["altezza_m", "offset_m", "sensor_height_m", "altezza_sensore_m"],
    "elevation_m": ["quota_m", "sensor_elevation_m", "quota_sensore_m"],
}
_HEIGHT_WORDS = {"height", "elevation", "offset", "depth", "altezza", "quota", "profondita"}


class SensorTable:
    """The listed sensors. A station's tag has one row for each of its quantities."""

    def __init__(self, keys: Telemetry, remarks: Remarks) -> None:
        rows = keys.sensors or []
        self.rows = _read(rows, remarks) if isinstance(rows, Source) else rows
        self._by_tag: dict[str, list[SensorRow]] = {}
        self._used: set[int] = set()
        for row in self.rows:
            same = self._by_tag.setdefault(row.tag.casefold(), [])
            same.append(row)
            quantities = {listed_quantity(each) for each in same}
            if len(same) > max(len(quantities - {None}), 1):
                hint = "Keep one, or give each row its own quantity."
                raise row.error(f"the tag {row.tag!r} is listed twice", hint, "tag")
            if row.height_m is not None and row.elevation_m is not None:
                raise row.error(f"{row.tag!r} has both height_m and elevation_m", "Keep one.")

    def row_for(self, names: Sequence[str], quantity: Quantity | None) -> SensorRow | None:
        """The row of a series that has these names, and may state its quantity."""
        rows = next((found for n in names if (found := self._by_tag.get(n.casefold()))), [])
        if len(rows) > 1:
            rows = [row for row in rows if listed_quantity(row) == quantity]
        self._used.update(map(id, rows))
        return rows[0] if rows else None

    def unused(self) -> list[SensorRow]:
        """The rows that no series has asked for."""
        return [row for row in self.rows if id(row) not in self._used]


def listed_quantity(row: SensorRow) -> Quantity | None:
    """What a row measures, if it says."""
    return quantity_of(row.quantity, row.unit)


def _read(source: Source, remarks: Remarks) -> list[SensorRow]:
    keys = records.keys_of(SensorRow)
    found, table = records.read_records(source, keys, ["tag"], aliases=_HEADINGS)
    known = records.find_columns(table, source, keys, [], _HEADINGS).keys() | source.columns.keys()
    if not known & {"height_m", "elevation_m"}:
        remarks.notes += [
            Text(
                "{file}: the column {name} is not recognised, so no sensor has a height.",
                file=source.file.name,
                name=heading,
            )
            for heading in table.headings
            if _HEIGHT_WORDS & set(plain(heading).split("_"))
        ]
    return list(records.validate_records(SensorRow, found, None))
