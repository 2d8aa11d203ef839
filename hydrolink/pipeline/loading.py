"""From a file to a validated study."""

from __future__ import annotations

from collections.abc import Callable, Mapping
from pathlib import Path
from typing import Any

from hydrolink.core.errors import InputError, Place, suggest
from hydrolink.engines.detection import kind_of
from hydrolink.engines.inp import InpFile
from hydrolink.readers.crs import named_crs
from hydrolink.readers.schema import Reading
from hydrolink.readers.validation import check_format, validate
from hydrolink.readers.yaml_file import PlacedDict, read_yaml
from hydrolink.rules.pack import load_pack
from hydrolink.study.base import FORMAT, Study


def _water() -> type[Study]:
    from hydrolink.analyses.water_study import WaterStudy

    return WaterStudy


def _sewer() -> type[Study]:
    from hydrolink.analyses.sewer_study import SewerStudy

    return SewerStudy


KINDS: dict[str, Callable[[], type[Study]]] = {
    "water": _water,
    "sewer": _sewer,
    "works": lambda: Study,
}


def study_class(kind: str) -> type[Study]:
    """The schema of a kind of study, imported only when it is needed."""
    return KINDS[kind]()


def load_study(path: Path, reading: Reading, added: Mapping[str, Any] | None = None) -> Study:
    """The study in a YAML file. A command's ``added`` sections go over its own, key by key."""
    data = read_yaml(path)
    check_format(data, FORMAT, "study")
    if (kind := str(data.get("kind")).lower()) not in KINDS:
        cause = f"there is no kind of study {kind!r}" if "kind" in data else "kind is missing"
        raise InputError(cause, suggest(kind, KINDS), Place(str(path), data.lines.get("kind")))
    data["kind"] = kind
    for key, section in (added or {}).items():
        if key not in study_class(kind).model_fields:
            cause = f"this is a {kind} study, and {key} does not apply to it"
            raise InputError(cause, "Give a study that has a network.", Place(str(path)))
        if data.get(key) is None:
            data[key] = {}
        if isinstance(data[key], dict):
            data[key].update(section)
    try:
        # The network's layers need it while they are read.
        reading.crs = reading.crs or (named_crs(str(data["crs"])) if data.get("crs") else None)
    except InputError as error:
        raise InputError(error.cause, error.hint, Place(str(path), data.lines["crs"])) from None
    try:
        return validate(study_class(kind), data, reading)
    except InputError as error:
        raise InputError.of_all([error, *_pack_errors(data, reading)]) from None


def _pack_errors(data: PlacedDict, reading: Reading) -> list[InputError]:
    """What is wrong with the pack of a study that is refused, so that one run reports both."""
    try:
        if isinstance(name := data.get("rules"), str):
            load_pack(name, reading.folder, Place(data.place.file, data.lines["rules"]))
    except InputError as error:
        return [error]
    return []


def study_around(model: Path, keys: Mapping[str, Any], reading: Reading) -> Study:
    """A study of an EPANET or SWMM file as it is, with some further keys."""
    kind = kind_of(InpFile.read(model))
    schema = study_class(kind)
    for key in (key for key in keys if key not in schema.model_fields):
        cause = f"this is a {kind} model, and {key} does not apply to it"
        raise InputError(cause, "Give another model.", Place(str(model)))
    return validate(schema, {"kind": kind, "network": {"inp": model.name}, **keys}, reading)
