"""The EPANET file of each water quality analysis."""

from __future__ import annotations

import re
from collections.abc import Iterable

from hydrolink.analyses.quality.keys import Chlorine, QualityKeys
from hydrolink.core.model import Model
from hydrolink.core.text import Text
from hydrolink.engines.epanet.inventory import Inventory
from hydrolink.engines.epanet.quality import Substance
from hydrolink.engines.epanet.settling import Tolerance
from hydrolink.engines.inp import InpFile, Row

TOLERANCES = {
    "age": Tolerance(0.1, falling=False),
    "chlorine": Tolerance(0.002, rising=False),
    "chemical": Tolerance(0.002),
    "trace": Tolerance(1.0),
}
_CHLORINE = re.compile(r"(?!.*(CH?LOR(ID|UR|AT|IT|OFORM)))(.*CH?LOR|CL2?$)")
_ENGINE_TOLERANCE = 0.01
_DOSE_TOLERANCE = 0.001
"""EPANET merges parcels that differ by less than its tolerance; 0.01 mg/l is too coarse."""


class QualityModels:
    """What is to be computed in a model, and its files. ``notes`` are for the report."""

    def __init__(self, keys: QualityKeys, model: Model, inventory: Inventory) -> None:
        self._keys, self._inventory = keys, inventory
        self.notes: list[Text] = []
        self._words = _quality_option(file := InpFile.of(model))
        self._own = _kind_of(self._words)
        self.trace = keys.trace
        asked = {"age": keys.age, "chlorine": keys.chlorine, "trace": keys.trace}
        self.names = [name for name, wanted in asked.items() if wanted]
        if keys.model:
            self._add_own()
        self.names = self.names or ["age"]
        if self.trace:
            keys.require_known("trace", "node", [self.trace], inventory.nodes["id"].tolist())
        if "chlorine" in self.names:
            self._check_chlorine(file, keys.chlorine or Chlorine())

    def _add_own(self) -> None:
        if not self._own:
            hint = "Ask for age, chlorine or trace:NODE instead, or set QUALITY under [OPTIONS]."
            raise self._keys.error("the model asks for no water quality analysis", hint, "model")
        if self._own == "trace":
            self.trace = self.trace or self._words[1]
        self.names = list(dict.fromkeys([*self.names, self._own]))

    @property
    def _has_chlorine_data(self) -> bool:
        """False if the model's quality sections are for water age or another substance."""
        return self._own in ("chlorine", "trace", "")

    def _check_chlorine(self, file: InpFile, chlorine: Chlorine) -> None:
        usable = self._has_chlorine_data
        dosed = _any_value(file.rows("QUALITY")) or next(file.rows("SOURCES"), None)
        if chlorine.source_mg_l is None and not (usable and dosed):
            hint = (
                "Give it in a study, as 'quality: {chlorine: {source_mg_l: 0.5, "
                "bulk_decay_per_day: 0.5}}', or in the model's [QUALITY] or [SOURCES]."
            )
            raise self._keys.error("the model has no source of chlorine", hint, "chlorine")
        rates = (r for r in file.rows("REACTIONS") if not _starts(r, "ORDER", "LIMIT"))
        stated = chlorine.bulk_decay_per_day is not None or chlorine.wall_decay_m_day is not None
        if stated or (usable and _any_value(rates)):
            return
        if chlorine.source_mg_l is not None:
            hint = "Add bulk_decay_per_day, from a bottle test of the water."
            raise self._keys.error("the model has no decay rate for chlorine", hint, "chlorine")
        self.notes.append(Text("The model has no decay rate, so its chlorine does not decay."))

    def substances(self, model: Model) -> dict[str, Substance]:
        """The analyses of a scenario's model."""
        setups = {"age": self._age, "chlorine": self._chlorine, "trace": self._trace}
        found = {}
        for name in self.names:
            file = InpFile.of(model)
            if name in setups:
                setups[name](file)
            unit = "".join(_quality_option(file)[1:2]).upper()
            is_micro = name in ("chlorine", "chemical") and unit in ("UG/L", "µG/L".upper())
            # A coarse tolerance mixes the whole of a pipe, which hides old water and low chlorine.
            maximum = _ENGINE_TOLERANCE * (1000 if is_micro else 1)
            if float((file.option("OPTIONS", "TOLER") or ["0"])[0]) > maximum:
                file.set_option("OPTIONS", "TOLERANCE", maximum, match="TOLER")
            own, plain = file.model(), file.model() if _drop_check_valves(file) else None
            found[name] = Substance(own, TOLERANCES[name], 0.001 if is_micro else 1.0, plain)
        return found

    def new_water(self, model: Model) -> Model:
        """A tracer that is 100 in all water that enters, and 0 in the water at the start."""
        file = InpFile.of(model)
        _clear(file, "QUALITY", "SOURCES", "REACTIONS")
        _ask_for(file, "NewWater", "mg/L", tolerance=_ENGINE_TOLERANCE)
        self._dose(file, 100)
        _drop_check_valves(file)
        # Without a reaction, EPANET never updates a junction that has no inflow.
        file.append("REACTIONS", [["GLOBAL", "BULK", -1e-9]], last=True)
        return file.model()

    def _age(self, file: InpFile) -> None:
        """Remove the initial concentrations, which EPANET would read as ages."""
        if self._own != "age":
            _clear(file, "QUALITY", "SOURCES")
            _ask_for(file, "AGE", tolerance=_ENGINE_TOLERANCE)

    def _trace(self, file: InpFile) -> None:
        assert self.trace
        tolerance = None if self._own == "trace" else _ENGINE_TOLERANCE
        _ask_for(file, "TRACE", self.trace, tolerance=tolerance)

    def _chlorine(self, file: InpFile) -> None:
        chlorine = self._keys.chlorine or Chlorine()
        if not self._has_chlorine_data:
            _clear(file, "REACTIONS")
        if dose := chlorine.source_mg_l:
            # The network starts full of dosed water, so that the start causes no low residual.
            _clear(file, "QUALITY", "SOURCES")
            _ask_for(file, "Chlorine", "mg/L", tolerance=_DOSE_TOLERANCE)
            file.append("QUALITY", ([n, dose] for n in self._inventory.nodes["id"]), last=True)
            self._dose(file, dose)
        elif self._own != "chlorine":
            _ask_for(file, "Chlorine", "mg/L")
        if (bulk := chlorine.bulk_decay_per_day) is not None:
            _set_decay(file, -bulk, "BULK", "TANK", "LIMIT")
        if (wall := chlorine.wall_decay_m_day) is not None:
            _set_decay(file, -wall / self._inventory.units.length_m, "WALL", "ROUG")

    def _dose(self, file: InpFile, strength: float) -> None:
        """At a junction, such a source acts only on a negative demand."""
        nodes = self._inventory.nodes
        entries = nodes["id"][nodes["type"] != "tank"]
        file.append("SOURCES", ([node, "CONCEN", strength] for node in entries), last=True)


def _quality_rows(file: InpFile) -> list[Row]:
    return [row for row in file.rows("OPTIONS") if _starts(row, "QUAL")]


def _quality_option(file: InpFile) -> list[str]:
    rows = _quality_rows(file)
    return rows[-1].tokens[1:] if rows else []


def _kind_of(words: list[str]) -> str:
    """What a QUALITY option asks for, or a blank. EPANET reads only the start of the word."""
    word = words[0].upper() if words else "NONE"
    for start, kind in (("NONE", ""), ("AGE", "age"), ("TRACE", "trace")):
        if word.startswith(start):
            return kind
    return "chlorine" if _CHLORINE.match(word) else "chemical"


def _starts(row: Row, *words: str) -> bool:
    return row.tokens[0].upper().startswith(words)


def _any_value(rows: Iterable[Row]) -> bool:
    """Whether any row ends in a number other than zero."""
    return any(re.match(r"[-+]?[0.]*[1-9]", row.tokens[-1]) for row in rows)


def _clear(file: InpFile, *sections: str) -> None:
    for section in sections:
        for row in file.rows(section):
            file.replace(row, [])


def _drop_check_valves(file: InpFile) -> bool:
    """Make them plain pipes, and say whether there were any."""
    rows = [row for row in file.rows("PIPES") if row.tokens[6:] and row.tokens[-1].upper() == "CV"]
    for row in rows:
        file.replace(row, [*row.tokens[:-1], "OPEN"])
    return bool(rows)


def _ask_for(file: InpFile, *words: str, tolerance: float | None = None) -> None:
    """The option goes last, since a node that is traced must be defined before it."""
    for row in _quality_rows(file):
        file.replace(row, [])
    if tolerance:
        file.set_option("OPTIONS", "TOLERANCE", tolerance, match="TOLER")
    file.append("OPTIONS", [["QUALITY", *words]], last=True)


def _set_decay(file: InpFile, rate: float, where: str, *others: str) -> None:
    """One first-order rate, in place of all the rows about that kind of reaction."""
    for row in file.rows("REACTIONS"):
        word = row.tokens[1] if _starts(row, "ORDER", "GLOB") and row.tokens[1:] else row.tokens[0]
        if word.upper().startswith((where, *others)):
            file.replace(row, [])
    file.append("REACTIONS", [["ORDER", where, 1], ["GLOBAL", where, rate]], last=True)
