"""The columns of an EPANET model that is exported as layers."""

from __future__ import annotations

import functools
from collections import defaultdict
from collections.abc import Iterable, Iterator, Mapping, Sequence
from typing import Any, ClassVar

from hydrolink.core.units import FOOT
from hydrolink.engines.epanet.units import Units
from hydrolink.engines.inp import InpFile
from hydrolink.gis.model_format import ENDS, ModelFormat, Record, Rows, Word, number, text
from hydrolink.readers.schema import NonNegative
from hydrolink.readers.validation import validate
from hydrolink.rules.materials import Material
from hydrolink.water.schema.elements import VALVE_SETTINGS, PipeRole

_FLOW_UNITS = ("CFS", "GPM", "MGD", "IMGD", "AFD", "LPS", "LPM", "MLD", "CMH", "CMD", "CMS")
_PSI_PER_M = 0.4333 / FOOT
_PER_METRE = {"PSI": _PSI_PER_M, "KPA": 6.895 * _PSI_PER_M, "BAR": 0.06895 * _PSI_PER_M}
_ROUGHNESS = {"H-W": "hazen_williams_c", "D-W": "roughness_mm", "C-M": "manning_n"}
_STATES = ("OPEN", "CLOSED", "CV")
_VALVES = {code: kind for kind, (code, _) in VALVE_SETTINGS.items()}
_ANY_NODE = ("QUALITY", "SOURCES")


class EpanetLayers(ModelFormat):
    """A junction's ``demand_l_s`` is its first base demand, and a pump's curve is a column."""

    nodes: ClassVar[Mapping[str, Sequence[str]]] = {
        "junctions": ("JUNCTIONS", "DEMANDS", "EMITTERS", *_ANY_NODE),
        "reservoirs": ("RESERVOIRS", *_ANY_NODE),
        "tanks": ("TANKS", "MIXING", *_ANY_NODE),
    }
    links: ClassVar[Mapping[str, Sequence[str]]] = {
        "pipes": ("PIPES", "STATUS", "LEAKAGE"),
        "pumps": ("PUMPS", "STATUS"),
        "valves": ("VALVES", "STATUS"),
    }
    numbers = (
        "elevation_m demand_l_s head_m level_m level_min_m level_max_m diameter_m volume_min_m3 "
        "length_m diameter_mm roughness_mm hazen_williams_c manning_n loss_coefficient power_kw "
        "pressure_m flow_l_s open_loss_coefficient"
    )
    texts = "pattern volume_curve status type setting"
    attributes: ClassVar[Mapping[str, Any]] = {
        "population": NonNegative,
        "building_height_m": NonNegative,
        "material": Material,
        "role": PipeRole,
        "roughness_typed": bool,
    }
    lists = ("curve",)

    def __init__(self, file: InpFile) -> None:
        super().__init__(file)
        flow = file.keyword("UNIT", "GPM").replace("SI", "LPS")
        code = next((n for n, name in enumerate(_FLOW_UNITS) if flow.startswith(name)), 1)
        metric = Units.of(code, 1).length_m == 1
        stated = (
            row.tokens[-1].upper() for row in file.rows("OPTION") if _names_pressure(row.tokens)
        )
        pressure = next(stated, "METERS" if metric else "PSI")
        per_metre = {**_PER_METRE, "FEET": 1 / FOOT}.get(pressure, 1)
        self._units = Units.of(code, 1)._replace(pressure_m=1 / per_metre)
        self._roughness = _ROUGHNESS.get(file.keyword("HEADL", "H-W")[:3], "hazen_williams_c")
        self._pump_curves: set[str] = set()
        self._fixed = self._fixed_words()

    def _fixed_words(self) -> dict[str, Sequence[Word]]:
        units, pattern = self._units, text("pattern", "")
        metres = functools.partial(number, unit=units.length_m)
        by_formula = units.roughness(self._roughness)
        return {
            "JUNCTIONS": (
                metres("elevation_m"),
                number("demand_l_s", units.flow_l_s, "0"),
                pattern,
            ),
            "RESERVOIRS": (metres("head_m"), pattern),
            "TANKS": (
                *(metres("elevation_m"), metres("level_m"), metres("level_min_m", blank="0")),
                *(metres("level_max_m"), metres("diameter_m")),
                *(number("volume_min_m3", units.length_m**3, "0"), text("volume_curve", "")),
            ),
            "PIPES": (
                *(*ENDS, metres("length_m"), number("diameter_mm", units.diameter_mm)),
                *(number(self._roughness, by_formula), number("loss_coefficient", blank="0")),
                text("status", "OPEN", {"CV": "check_valve"}),
            ),
            "PUMPS": ENDS,
            "STATUS": (text("status", "", {}),),
        }

    def words(self, section: str, record: Record) -> Iterable[Word]:
        return self._valve(record) if section == "VALVES" else self._fixed.get(section, ())

    def _valve(self, record: Record) -> Iterator[Word]:
        units = self._units
        yield from (*ENDS, number("diameter_mm", units.diameter_mm), text("type", None, _VALVES))
        key = VALVE_SETTINGS.get(str(record.get("type")).lower(), ("", ""))[1]
        yield number(key, getattr(units, key, 1)) if key else text("setting")
        yield number("open_loss_coefficient", blank="0")

    @functools.cached_property
    def _curves(self) -> dict[str, list[list[str]]]:
        curves = defaultdict(list)
        for row in self.file.rows("CURVE"):
            curves[row.tokens[0]].append(row.tokens[1:3])
        return curves

    def sort_rows(self, sections: Rows) -> None:
        """EPANET tells a reservoir from a tank by the length of its row, in either section."""
        rows = [*sections["RESERVOIRS"], *sections["TANKS"]]
        sections["RESERVOIRS"] = [row for row in rows if len(row) < 4]
        sections["TANKS"] = [row for row in rows if len(row) >= 4]

    def before_export(self, rows: Rows, record: Record) -> None:
        for row in rows.get("JUNCTIONS", ()):
            row[:] = row or ["0"]
            if "DEMANDS" in rows:  # These replace the junction's own demand.
                row[1:] = rows["DEMANDS"].pop(0)[:2]
                rows["DEMANDS"] = rows["DEMANDS"] or [[]]
        for row in rows.get("PIPES", ()):
            if row[5:6] and row[5].upper() in _STATES:
                row.insert(5, "0")
            if "STATUS" in rows:
                row[5:] = [*(row[5:6] or ["0"]), rows.pop("STATUS")[-1][-1]]
        if "STATUS" in rows:
            del rows["STATUS"][:-1]
            if "VALVES" in rows and not rows["STATUS"][0][0].isalpha():
                rows["VALVES"][0][4] = rows.pop("STATUS")[0][0]
        for row in rows.get("PUMPS", ()):
            self._export_pump(row, record)

    def _export_pump(self, row: list[str], record: Record) -> None:
        units = self._units
        for at in reversed(range(2, len(row) - 1, 2)):
            key, value = row[at].upper()[:4], row[at + 1]
            if key == "HEAD":
                self._pump_curves.add(value)
                record["curve"] = [
                    {"flow_l_s": float(q) * units.flow_l_s, "head_m": float(h) * units.length_m}
                    for q, h in self._curves[value]
                ]
            elif key == "POWE":
                record["power_kw"] = float(value) * self._units.power_kw
            else:
                continue
            del row[at : at + 2]

    def unused_rows(self, section: str, rows: list[list[str]]) -> list[list[str]]:
        if section != "CURVES":
            return rows
        users = (row.tokens for name in ("TANK", "VALVE", "ENERGY") for row in self.file.rows(name))
        taken = self._pump_curves - {word for words in users for word in words[3:]}
        return [row for row in rows if row[0] not in taken]

    def before_import(self, part: str, record: Record) -> None:
        if part == "pipes":
            record["roughness_typed"] = self._roughness in record
            if "material" in record and self._roughness == "roughness_mm":
                record.setdefault("roughness_mm", 1)  # Each scenario sets it from the material.

    def after_import(self, rows: Rows, record: Record) -> None:
        if "DEMANDS" in rows:
            rows["DEMANDS"].insert(0, rows["JUNCTIONS"][0][1:3])
        if "PIPES" in rows:
            rows.pop("STATUS", None)
        for row in rows.get("PUMPS", ()):
            if "power_kw" in record:
                row[2:2] = ["POWER", f"{record.pop('power_kw') / self._units.power_kw:.13g}"]
            if "curve" in record:
                row[2:2] = ["HEAD", name := self._new_curve_name()]
                rows["CURVES"] = [[name, *point] for point in self._points(record.pop("curve"))]

    def _new_curve_name(self) -> str:
        name = f"pump_curve_{len(self._pump_curves) + 1}"
        self._pump_curves.add(name)
        return self._new_curve_name() if name in self._curves else name

    def _points(self, curve: Any) -> list[list[str]]:
        points = validate(list[dict[str, float]], curve if isinstance(curve, list) else [curve])
        flow, head = number("", self._units.flow_l_s), number("", self._units.length_m)
        if any(point.keys() != {"flow_l_s", "head_m"} for point in points):
            raise ValueError("each point of its curve needs flow_l_s and head_m")
        pairs = sorted((point["flow_l_s"], point["head_m"]) for point in points)
        return [[flow.write(q), head.write(h)] for q, h in pairs]


def _names_pressure(words: list[str]) -> bool:
    return len(words) == 2 and words[0].upper().startswith("PRES")
