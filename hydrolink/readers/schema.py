"""The base of every schema for a user's file, and the value types that they share."""

from __future__ import annotations

import functools
import math
import re
from collections.abc import Collection, Iterable, Iterator, Mapping
from dataclasses import dataclass, field
from pathlib import Path
from typing import Annotated, Any, ClassVar, Literal, Self, TypeVar, get_args, get_origin

from pydantic import (
    BaseModel,
    BeforeValidator,
    ConfigDict,
    Field,
    ModelWrapValidatorHandler,
    PlainValidator,
    PrivateAttr,
    ValidationInfo,
    WithJsonSchema,
    model_validator,
)
from pydantic_core import InitErrorDetails, PydanticCustomError

from hydrolink.core.errors import InputError, Place, suggest
from hydrolink.core.text import Text
from hydrolink.readers import thousands
from hydrolink.readers.faults import collecting, invalid
from hydrolink.readers.inputs import record_file
from hydrolink.readers.lists import list_keys, or_one_item
from hydrolink.readers.quantities import ranges_of
from hydrolink.readers.ranges import Ranges, with_ranges

T = TypeVar("T")


@dataclass
class Reading:
    """The context of validation: where paths start from, and the CRS.

    ``bridges`` are pairs of nodes that one of the study's works will join. ``notes`` are about
    numbers that could have been read in two ways, and ``layer_notes`` about how layers were read.
    ``dates`` are the typed dates, each after its key.
    """

    folder: Path = field(default_factory=Path)
    crs: str | None = None
    bridges: list[tuple[str, str]] = field(default_factory=list)
    notes: list[Text] = field(default_factory=list)
    layer_notes: list[Text] = field(default_factory=list)
    dates: list[tuple[str, Any]] = field(default_factory=list)


class Section(BaseModel):
    """A set of keys in a user's file. It refuses unknown keys, and remembers its line."""

    model_config = ConfigDict(
        extra="forbid",
        frozen=True,
        allow_inf_nan=False,
        coerce_numbers_to_str=True,
        defer_build=True,
        populate_by_name=True,
    )

    ranges: ClassVar[Mapping[str, Ranges]] = {}
    """The ranges of those of its numbers that differ from what ``quantities`` gives their names."""

    short_key: ClassVar[str] = ""
    """The key that a bare value or list stands for, if the section has a short form."""

    _origin: tuple[Place, dict[Any, int]] | None = PrivateAttr(None)

    @classmethod
    def shorthand(cls, value: Any) -> Any:
        """The keys that a bare value or list stands for."""
        return {cls.short_key: value} if cls.short_key else value

    @classmethod
    def needed(cls, given: Mapping[str, Any]) -> Iterable[str]:
        """The keys that it needs, given those that are written, beyond those that it always does.

        Alternatives are one entry, as "material or strickler". All that are missing are reported
        together with the section's other faults.
        """
        return ()

    @classmethod
    def __get_pydantic_json_schema__(cls, core: Any, handler: Any) -> Any:
        """Give editors the ranges, and let them accept the short forms too."""
        schema = handler(core)
        full = handler.resolve_ref_schema(schema)
        for key, ranges in numeric_keys(cls).items():
            if ranges and key in full.get("properties", ()):
                full["properties"][key] = with_ranges(full["properties"][key], ranges)
        for key, form in list_keys(cls).items():
            if key in full.get("properties", ()) and not form.of_pairs:
                full["properties"][key] = or_one_item(full["properties"][key])
        if isinstance(short := cls.shorthand(None), dict) and "properties" in full:
            (key,) = short
            full["x-short"] = key
            full["else"] = full["properties"][key]
            full["if"] = {"type": full.pop("type", "object")}
        return schema

    @model_validator(mode="wrap")
    @classmethod
    def _read(
        cls, data: Any, handler: ModelWrapValidatorHandler[Self], info: ValidationInfo
    ) -> Self:
        if not isinstance(data, dict | BaseModel):
            data = cls.shorthand(data)
        if not isinstance(data, dict):
            return handler(data)
        # A key left empty, as when its entries are commented out, counts as not given.
        given = {key: value for key, value in data.items() if value is not None}
        for key, form in list_keys(cls).items():
            if key in given and form.is_one_item(given[key]):
                given[key] = [given[key]]
        before = cls.unknown_keys(data)
        for keys in cls.needed(given):
            if given.keys().isdisjoint(keys.split(" or ")):
                before.append(InitErrorDetails(type="missing", loc=(keys,), input=given))
        section = collecting(handler, given, before, cls._out_of_range(given, info.context))
        if hasattr(data, "place"):
            section._origin = data.place, getattr(data, "lines", {})
        return section

    @classmethod
    def unknown_keys(cls, data: dict[str, Any]) -> list[InitErrorDetails]:
        """For validators: a fault for each key that the section does not have."""
        if data.keys() <= _names(cls):
            return []
        keys = [info.alias or name for name, info in cls.__pydantic_fields__.items()]
        unknown = (key for key in data if key not in _names(cls))
        faults = (invalid(f"unknown key {key!r}", suggest(key, keys), key) for key in unknown)
        return [InitErrorDetails(type=fault, input=data) for fault in faults]

    @classmethod
    def _out_of_range(cls, data: dict[str, Any], reading: Any) -> list[InitErrorDetails]:
        faults = []
        for key, ranges in numeric_keys(cls).items():
            if ranges is None or (value := data.get(key)) is None:
                continue
            if type(value) is float and ranges.possible[0] <= value <= ranges.possible[1]:
                continue  # The quick way, for the rows of a large table.
            if isinstance(value, dict):
                named = get_origin(cls.__pydantic_fields__[key].annotation) is dict
                value = list(value.values()) if named else []
            if refused := _refusal(key, value, ranges, reading or Reading()):
                fault = invalid(*refused, key, about_value=True)
                faults.append(InitErrorDetails(type=fault, input=data))
        return faults

    def place(self, key: str | None = None) -> Place | None:
        """The file and line of the section, or of one of its keys."""
        if self._origin is None:
            return None
        start, lines = self._origin
        return Place(start.file, lines.get(key, start.line))

    def error(self, cause: str, hint: str = "", key: str | None = None) -> InputError:
        """An error about this section, found after it was read."""
        return InputError(cause, hint, self.place(key))

    def require_known(
        self, key: str | None, what: str, names: Iterable[str] | None, known: Collection[str]
    ) -> None:
        """Refuse any of the ``names``, given under ``key``, that is not among the ``known``."""
        for name in names or ():
            if name not in known:
                raise self.error(f"there is no {what} {name!r}", suggest(name, known), key)

    def given(self, *keys: str) -> list[str]:
        """Those of the keys that the user wrote."""
        return [key for key in keys if key in self.model_fields_set]

    def require_one(self, *keys: str, optional: bool = False) -> None:
        """For validators: the keys are alternatives."""
        given = self.given(*keys)
        if len(given) > 1:
            raise invalid(f"{' and '.join(given)} are alternatives", "Keep one.", given[1])
        if not given and not optional:
            raise invalid("a key is missing", f"Give one of: {', '.join(keys)}.")


@functools.cache
def _names(schema: type[Section]) -> frozenset[str]:
    """The names by which a section's keys can be given."""
    fields = schema.__pydantic_fields__
    return frozenset({*fields, *(info.alias for info in fields.values() if info.alias)})


def types_in(annotation: Any) -> Iterator[Any]:
    """An annotation and all that it is made of, down to sections."""
    yield annotation
    if get_origin(annotation) is not Literal:
        for part in get_args(annotation):
            yield from types_in(part)


@functools.cache
def numeric_keys(schema: type[Section]) -> dict[str, Ranges | None]:
    """The keys of a section that hold numbers, with their ranges."""
    own: dict[str, Ranges] = {}
    for parent in reversed(schema.__mro__):
        own |= vars(parent).get("ranges", {})
    keys = (
        info.alias or name
        for name, info in schema.__pydantic_fields__.items()
        if any(each is float or each is int for each in types_in(info.annotation))
    )
    return {key: own.get(key) or ranges_of(key) for key in keys}


def _refusal(key: str, written: Any, ranges: Ranges, reading: Reading) -> tuple[str, str] | None:
    """The cause and hint for refusing a number, or the first bad one in a list; else None."""
    if isinstance(written, list | tuple):
        return next(filter(None, (_refusal(key, each, ranges, reading) for each in written)), None)
    if thousands.is_ambiguous(written, ranges):
        if refused := thousands.refusal(written, ranges):
            return refused
        reading.notes.append(thousands.note(key, written))
    try:
        value = float(written)
    except OverflowError:
        return "the number is too large", "Check the value."
    except (TypeError, ValueError):
        return None
    # The key's type judges 0, and what is no finite number.
    return ranges.refusal(key, value) if value and math.isfinite(value) else None


def _listed(value: Any) -> Any:
    return value if isinstance(value, list | tuple) else [value]


def _whole(value: Any) -> Any:
    if isinstance(value, str) and re.fullmatch(r"\d{1,3}([.,]\d{3})+", value.strip()):
        digits = re.sub(r"\D", "", value)
        raise invalid(f"{value} seems to have a thousands separator", f"Write {digits}.")
    return value


def _input_path(value: Any, info: ValidationInfo) -> Path:
    if not isinstance(value, str | Path):
        raise PydanticCustomError("path_type", "this must be the path of a file")
    reading = info.context or Reading()
    path = reading.folder / Path(str(value).replace("\\", "/")).expanduser()
    if not path.exists():
        siblings = [each.name for each in path.parent.iterdir()] if path.parent.is_dir() else []
        hint = suggest(path.name, siblings) if siblings else ""
        raise invalid(f"there is no file {path}", f"Paths start at the study's folder. {hint}")
    record_file(path)
    return path


Id = Annotated[
    str,
    Field(min_length=1),
    WithJsonSchema({"type": ["string", "number", "boolean"], "x-type": "ID"}),
]
"""A name that stays text, even if it looks like a number."""

Positive = Annotated[float, Field(gt=0)]
NonNegative = Annotated[float, Field(ge=0)]

Count = Annotated[int, Field(ge=0), BeforeValidator(_whole)]
"""A whole number; 20.000 is refused rather than read as twenty."""

InputPath = Annotated[
    Path, PlainValidator(_input_path), WithJsonSchema({"type": "string", "x-type": "path"})
]
"""A file, from the folder of the file that names it. It is recorded among the run's inputs."""


class _OneOrMore:
    """Lets the JSON Schema of a list accept a bare item too."""

    def __get_pydantic_json_schema__(self, schema: Any, handler: Any) -> dict[str, Any]:
        many = handler(schema)
        return {"anyOf": [many, many["items"]]}


OneOrMore = Annotated[list[T], BeforeValidator(_listed), _OneOrMore()]
"""A list, which may be written as its only item."""
