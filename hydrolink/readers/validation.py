"""Validation of a user's data against a schema, with errors that give the line and a hint."""

from __future__ import annotations

import functools
import operator
import re
from typing import Any, TypeVar

from pydantic import BaseModel, TypeAdapter, ValidationError
from pydantic_core import ErrorDetails

from hydrolink.core.errors import MAX_ERRORS, InputError, Place, suggest
from hydrolink.readers.quantities import ranges_of
from hydrolink.readers.schema import Reading

T = TypeVar("T")


_DECIMAL_COMMA = re.compile(r"(?!-?[1-9]\d{0,2},\d{3}$)-?\d+,\d+")
"""Not 1,200, whose comma could mark thousands."""

_SUGGESTED = re.compile(r"Did you mean '(.*)'\?")

_EXPECTED = {
    "model_type": "keys and values",
    "model_attributes_type": "keys and values",
    "dict_type": "keys and values",
    "list_type": "a list",
    "tuple_type": "a list",
    "path_type": "the path of a file",
    "string_type": "text",
    "float_type": "a number",
    "float_parsing": "a number",
    "finite_number": "a finite number",
    "int_type": "a whole number",
    "int_parsing": "a whole number",
    "int_from_float": "a whole number",
    "bool_type": "true or false",
    "bool_parsing": "true or false",
}


def validate(schema: type[T], data: Any, reading: Reading | None = None) -> T:
    """The data as an instance of the schema, or an ``InputError`` that lists what is wrong."""
    context = reading or Reading()
    while True:
        try:
            if isinstance(schema, type) and issubclass(schema, BaseModel):
                return schema.model_validate(data, context=context)
            return TypeAdapter(schema).validate_python(data, context=context)
        except ValidationError as failure:
            if not sum(_respell(error, data) for error in failure.errors()):
                raise InputError.of_all(_explain_all(failure.errors(), data), MAX_ERRORS) from None


def _respell(error: ErrorDetails, data: Any) -> bool:
    """Correct, in place, a value with only one meaning: a choice in capitals, or 0,5."""
    path, written = _locate(error, data)[0], error["input"]
    if not path or not isinstance(written, str):
        return False
    # Where a list may be written as its only item, 10,20 could be two numbers.
    listed = sum(isinstance(p, int) for p in error["loc"]) > sum(isinstance(p, int) for p in path)
    if error["type"] == "literal_error":
        meant = next((c for c in _choices(error) if c.casefold() == written.casefold()), written)
    elif error["type"] == "float_parsing" and not listed and _DECIMAL_COMMA.fullmatch(written):
        meant = written.replace(",", ".")
    else:
        return False
    holder = functools.reduce(operator.getitem, path[:-1], data)
    if meant == written or holder[path[-1]] != written:
        return False
    holder[path[-1]] = meant
    return True


def _choices(error: ErrorDetails) -> list[str]:
    expected = error["ctx"]["expected"]
    return re.findall(r"'([^']*)'", expected) or [expected]


def check_format(data: Any, latest: int, what: str) -> None:
    """Refuse a file whose format version this release does not know."""
    written = data.get("format")
    if str(written) in map(str, range(1, latest + 1)):
        return
    place = Place(data.place.file, data.lines.get("format")) if hasattr(data, "place") else None
    if written is None:
        raise InputError(f"the {what} has no format", f"Start it with 'format: {latest}'.", place)
    cause = f"{what} format {written} is not known to this release, which reads up to {latest}"
    raise InputError(cause, "Upgrade hydrolink, or correct the number.", place)


def _explain_all(errors: list[ErrorDetails], data: Any) -> list[InputError]:
    """One error for each wrong value.

    A value that fits no member of a union fails once for each. The failure that got furthest into
    the value is the one about the form that the user meant.
    """
    best: dict[tuple[Any, ...], tuple[ErrorDetails, Place | None]] = {}
    for error in errors:
        path, place = _locate(error, data)
        if path in best and "error" in error.get("ctx", {}) and error["type"] == "hydrolink":
            path = (*path, len(best))
        if path not in best or (_is_type_mismatch(best[path][0]) and not _is_type_mismatch(error)):
            best[path] = error, place
    meant = {
        (path[:-1], found[1])
        for path, (error, _) in best.items()
        if (found := _SUGGESTED.fullmatch(error.get("ctx", {}).get("hint", "")))
    }
    # A key that is misspelt is not missing as well.
    best = {
        path: (error, place)
        for path, (error, place) in best.items()
        if error["type"] != "missing"
        or meant.isdisjoint((path[:-1], key) for key in str(path[-1]).split(" or "))
    }
    parents = {path[:depth] for path in best for depth in range(len(path))}
    explained = [
        _explain(error, path, place)
        for path, (error, place) in best.items()
        if not (path in parents and (_is_type_mismatch(error) or error["type"] == "literal_error"))
    ]
    unique = {str(error): error for error in explained}.values()
    return sorted(unique, key=lambda error: (error.place and error.place.line) or 0)


def _is_type_mismatch(error: ErrorDetails) -> bool:
    return error["type"].endswith("_type")


def _locate(error: ErrorDetails, data: Any) -> tuple[tuple[Any, ...], Place | None]:
    """The keys that lead to an error, without the names of union members, and its place."""
    path: list[Any] = []
    place = getattr(data, "place", None)
    for part in (*error["loc"], error.get("ctx", {}).get("key")):
        in_mapping = isinstance(data, dict) and part in data
        if in_mapping or (isinstance(data, list) and isinstance(part, int) and part < len(data)):
            if hasattr(data, "place"):
                place = Place(data.place.file, data.lines.get(part, data.place.line))
            path.append(part)
            data = data[part]
    if error["type"] == "missing" and path[-1:] != [error["loc"][-1]]:
        path.append(error["loc"][-1])
    return tuple(path), place


def _explain(error: ErrorDetails, path: tuple[Any, ...], place: Place | None) -> InputError:
    kind, value, context = error["type"], error["input"], error.get("ctx", {})
    if isinstance(raised := context.get("error"), InputError):
        return InputError(raised.cause, raised.hint, raised.place or place)
    if kind == "hydrolink" and path[-1:] == (context["key"],) and not context.get("about_value"):
        path = path[:-1]
    where = "".join(f"[{part + 1}]" if isinstance(part, int) else f".{part}" for part in path)
    where = where.lstrip(".")
    shown = repr(value) if isinstance(value, str | int | float) else "this"
    if kind == "hydrolink":
        cause, hint = context["cause"], context["hint"].strip()
    elif kind == "missing" and " or " in (keys := str(path[-1])):
        where = where.removesuffix(keys).rstrip(".")
        cause, hint = "a key is missing", f"Give one of: {keys.replace(' or ', ', ')}."
    elif kind == "missing":
        return InputError(f"{where} is missing", "Add it.", place)
    elif kind == "literal_error":
        cause, hint = f"{shown} is not known", suggest(str(value), _choices(error))
    elif kind in _EXPECTED:
        cause, hint = f"{shown} is not {_EXPECTED[kind]}", _hint_for(value, _EXPECTED[kind])
    else:
        message = error["msg"].removeprefix("Value error, ")
        cause, hint = f"{shown} is not allowed", message.replace("Input should", "It must") + "."
        if "than" in kind and path:
            hint += _likely_mistake(str(path[-1]), value)
        # Only tables give floats.
        if kind == "greater_than" and type(value) is float and not value:
            hint += " If 0 stands for no value, give its column 'values: {0: null}'."
    return InputError(f"{where}: {cause}" if where else cause, hint, place)


def _likely_mistake(key: str, value: Any) -> str:
    """A sentence to add to the error of a number that its type refuses."""
    ranges = ranges_of(key)
    try:
        return f" {ranges.likely_mistake(key, float(value))}" if ranges and float(value) > 0 else ""
    except (TypeError, ValueError, OverflowError):
        return ""


def _hint_for(value: Any, expected: str) -> str:
    if isinstance(value, str) and "number" in expected:
        if re.fullmatch(r"-?[\d.]+,\d+", value):
            return "Use a decimal point, and no thousands separator."
        if re.fullmatch(r"-?[\d.,]+\s*[^\d\s.,].*", value):
            return "Write only the number: the key's name gives the unit."
    return f"Write {expected} here."
