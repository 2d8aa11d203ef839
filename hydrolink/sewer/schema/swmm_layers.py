"""The columns of a SWMM model that is exported as layers."""

from __future__ import annotations

import functools
from collections.abc import Callable, Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

from hydrolink.engines.inp import InpFile, split
from hydrolink.engines.swmm.inventory import SHAPES
from hydrolink.engines.swmm.units import units_of
from hydrolink.gis.model_format import ENDS, ModelFormat, Record, Rows, Word, line, number, text
from hydrolink.readers.schema import NonNegative, Positive
from hydrolink.rules.strickler import Surface
from hydrolink.sewer.schema.elements import SHAPE_KEYS, Role

_ANY_NODE = ("DWF", "INFLOWS", "RDII", "TREATMENT")
_WITHOUT_ROUGHNESS = ("irregular", "street", "dummy", "force_main")
_FLAP = text("flap", "NO", {})
_STRICKLER = Word(
    "strickler",
    lambda word: 1 / float(word) if float(word) else None,
    lambda value: f"{1 / value:.13g}" if value else "0",
)


class SwmmLayers(ModelFormat):
    """Levels are above datum. An empty one is the node's floor, or is left to SWMM."""

    nodes: ClassVar[Mapping[str, Sequence[str]]] = {
        "manholes": ("JUNCTIONS", *_ANY_NODE),
        "outfalls": ("OUTFALLS", *_ANY_NODE),
        "dividers": ("DIVIDERS", *_ANY_NODE),
        "storages": ("STORAGE", *_ANY_NODE),
    }
    links: ClassVar[Mapping[str, Sequence[str]]] = {
        "conduits": ("CONDUITS", "XSECTIONS", "LOSSES", "INLET_USAGE"),
        "pumps": ("PUMPS",),
        "orifices": ("ORIFICES", "XSECTIONS"),
        "weirs": ("WEIRS", "XSECTIONS"),
        "outlets": ("OUTLETS",),
    }
    areas: ClassVar[Mapping[str, Sequence[str]]] = {
        "subcatchments": (
            *("SUBCATCHMENTS", "SUBAREAS", "INFILTRATION", "LID_USAGE"),
            *("GROUNDWATER", "GWF", "COVERAGES", "LOADINGS"),
        )
    }
    numbers = (
        "invert_m ground_m inflow_l_s water_level_m initial_depth_m area_m2 length_m strickler "
        "invert_from_m invert_to_m diameter_mm height_m width_m barrels start_level_m stop_level_m "
        "crest_m mu area_ha impervious_pct slope_pct curb_length_m paved_manning pervious_manning"
    )
    texts = (
        "patterns boundary series flap shape section geom2 geom3 geom4 curve_id status type "
        "rain_gauge outlet area_coefficient area_exponent"
    )
    attributes: ClassVar[Mapping[str, Any]] = {
        "population": NonNegative,
        "standby_pumps": NonNegative,
        "material": Surface,
        "lined": bool,
        "flushed": bool,
        "role": Role,
        "starts_per_h": Positive,
        "strickler_typed": bool,
    }
    first = ("TITLE", "OPTIONS")
    fold = str.upper

    def __init__(self, file: InpFile) -> None:
        super().__init__(file)
        self._units = units_of(file)
        self._metres = functools.partial(number, unit=self._units.length)
        self._by_level = file.keyword("LINK_OFFSETS").startswith("ELEV")
        self._words: dict[str, Callable[[Record], Iterable[Word]]] = {
            "JUNCTIONS": self._manhole,
            "OUTFALLS": self._outfall,
            "DIVIDERS": lambda record: [self._metres("invert_m")],
            "STORAGE": self._storage,
            "CONDUITS": self._conduit,
            "XSECTIONS": self._section,
            "PUMPS": self._pump,
            "ORIFICES": self._orifice,
            "WEIRS": self._weir,
            "OUTLETS": self._outlet,
            "SUBCATCHMENTS": self._subcatchment,
            "SUBAREAS": lambda record: [number("paved_manning"), number("pervious_manning")],
        }

    def words(self, section: str, record: Record) -> Iterable[Word]:
        return self._words[section](record) if section in self._words else ()

    def _floor(self, record: Record, end: str) -> float:
        return float(self.node_records[record[end].upper()].get("invert_m", 0))

    def _offset(self, key: str, record: Record, end: str = "from") -> Word:
        if self._by_level:
            return self._metres(key, blank="*")
        return self._metres(key, blank="0", datum=self._floor(record, end))

    def _manhole(self, record: Record) -> Iterator[Word]:
        yield self._metres("invert_m")
        yield self._metres("ground_m", blank="0", datum=record.get("invert_m", 0))

    def _outfall(self, record: Record) -> Iterator[Word]:
        yield from (self._metres("invert_m"), text("boundary", "NORMAL", {}))
        series = text("series")
        stages = {"fixed": self._metres("water_level_m"), "tidal": series, "timeseries": series}
        yield from filter(None, [stages.get(record.get("boundary", "").lower()), _FLAP])

    def _storage(self, record: Record) -> Iterator[Word]:
        yield from self._manhole(record)
        yield from (self._metres("initial_depth_m", blank="0"), text("shape", "FUNCTIONAL", {}))
        if record.get("shape", "functional").lower() == "functional":
            yield from (text("area_coefficient", "0"), text("area_exponent", "0"))
            yield number("area_m2", self._units.length**2)

    def _conduit(self, record: Record) -> Iterator[Word]:
        own = record.get("shape", "").lower() in _WITHOUT_ROUGHNESS
        yield from (
            *ENDS,
            self._metres("length_m"),
            _STRICKLER._replace(blank="0" if own else None),
        )
        yield self._offset("invert_from_m", record)
        yield self._offset("invert_to_m", record, "to")

    def _section(self, record: Record) -> Iterator[Word]:
        yield text("shape", "CIRCULAR", SHAPES)
        shape = record.get("shape", "circular").lower()
        if shape in ("irregular", "street"):
            yield text("section")
            return
        in_mm = shape in ("circular", "force_main")
        yield number("diameter_mm" if in_mm else "height_m", self._units.length * 1000**in_mm)
        wide = "width_m" in SHAPE_KEYS.get(shape, ())
        yield self._metres("width_m") if wide else _further_size("geom2")
        yield from (_further_size("geom3"), _further_size("geom4"), number("barrels", blank="1"))

    def _pump(self, record: Record) -> Iterator[Word]:
        yield from (*ENDS, text("curve_id", "*"), text("status", "ON", {}))
        for key in ("start_level_m", "stop_level_m"):
            yield self._metres(key, blank="0", datum=self._floor(record, "from"))

    def _orifice(self, record: Record) -> Iterator[Word]:
        yield from (*ENDS, text("type", "SIDE", {}))
        yield from (self._offset("invert_m", record), number("mu"), _FLAP)

    def _weir(self, record: Record) -> Iterator[Word]:
        yield from (*ENDS, text("type", "TRANSVERSE", {}))
        yield self._offset("crest_m", record)

    def _outlet(self, record: Record) -> Iterator[Word]:
        yield from ENDS
        yield self._offset("invert_m", record)

    def _subcatchment(self, record: Record) -> Iterator[Word]:
        yield from (text("rain_gauge"), text("outlet"), number("area_ha", self._units.area))
        yield from (number("impervious_pct"), self._metres("width_m"), number("slope_pct"))
        yield self._metres("curb_length_m", blank="0")

    def before_export(self, rows: Rows, record: Record) -> None:
        for row in [row for row in rows.get("DWF", ()) if row[0].upper() == "FLOW"]:
            rows["DWF"] = [other for other in rows["DWF"] if other is not row] or [[]]
            record["inflow_l_s"] = float(row[1]) * self._units.flow
            record["patterns"] = line(filter(None, row[2:])) or None

    def before_import(self, part: str, record: Record) -> None:
        if "water_level_m" in record:
            record["boundary"] = "fixed"
        if part == "conduits" and "material" in record:
            record["strickler_typed"] = "strickler" in record
            record.setdefault("strickler", 70)  # Each scenario sets it from the material.
        if record.get("ground_m", float("inf")) < record.get("invert_m", -float("inf")):
            raise ValueError("its floor is above its ground level")

    def after_import(self, rows: Rows, record: Record) -> None:
        if "inflow_l_s" in record and "from" not in record:
            flow = number("", self._units.flow).write(record.pop("inflow_l_s"))
            rows.setdefault("DWF", []).insert(0, ["FLOW", flow, *split(record.pop("patterns", ""))])


def _further_size(key: str) -> Word:
    """A size whose meaning depends on the shape, so it is kept in the file's own unit."""
    return Word(key, lambda word: word if word.strip("0.") else None, str, "0")
