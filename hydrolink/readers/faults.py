"""How validators raise errors, so that all of a file's faults are reported in one run."""

from __future__ import annotations

from collections.abc import Callable, Sequence
from typing import Any, TypeVar

from pydantic import ValidationError
from pydantic_core import InitErrorDetails, PydanticCustomError

from hydrolink.core.errors import InputError

T = TypeVar("T")


def invalid(
    cause: str, hint: str = "", key: str | None = None, *, about_value: bool = False
) -> PydanticCustomError:
    """The error for a validator to raise; ``key`` points inside the section being validated.

    A cause that is ``about_value`` does not name the key, so the message does.
    """
    context = {"cause": cause, "hint": hint, "key": key, "about_value": about_value}
    return PydanticCustomError("hydrolink", "{cause}", context)


def collecting(
    read: Callable[[Any], T],
    data: Any,
    before: Sequence[InitErrorDetails] = (),
    after: Sequence[InitErrorDetails] = (),
) -> T:
    """For validators: read the data, or raise its errors together with those already found.

    An ``InputError`` is added to the file's other errors, so that it does not end the validation.
    If one key has two errors, the first is shown.
    """
    found: list[InitErrorDetails] = []
    try:
        value = read(data)
        if not before and not after:
            return value
    except InputError as error:
        context = {"cause": str(error), "hint": "", "key": None, "error": error}
        found.append({"type": PydanticCustomError("hydrolink", "{cause}", context), "input": data})
    except ValidationError as failure:
        if not before and not after:
            raise
        for each in (each for each in failure.errors() if each["type"] != "extra_forbidden"):
            fault = PydanticCustomError(each["type"], each["msg"], each.get("ctx"))
            found.append({"type": fault, "loc": each["loc"], "input": each["input"]})
    raise ValidationError.from_exception_data("input", [*before, *found, *after])
