"""Data as a JavaScript literal, written in pieces to save memory on a large page."""

from __future__ import annotations

import itertools
import json
from collections.abc import Iterator
from types import FunctionType
from typing import Any

import numpy as np
from markupsafe import Markup

_BATCH = 10_000


def script_literal(data: Any) -> Markup:
    """A JavaScript literal in which no text can end the script. Unlike JSON, it can hold NaN."""
    written = json.dumps(data, ensure_ascii=False, separators=(",", ":"))
    return Markup(written.replace("<", "\\u003c"))


def script_pieces(data: Any) -> Iterator[Markup]:
    """:func:`script_literal` in pieces.

    An array or an iterator is a long list of plain values, and a function gives one when its
    turn comes.

    >>> "".join(script_pieces({"a": [np.arange(2), iter(["</p>"]), [], {}]}))
    '{"a":[[0,1],["\\\\u003c/p>"],[],{}]}'
    """
    if isinstance(data, dict):
        yield Markup("{")
        for number, (key, value) in enumerate(data.items()):
            yield Markup("," if number else "") + script_literal(key) + ":"
            yield from script_pieces(value)
        yield Markup("}")
    elif isinstance(data, list) and any(map(_is_nested, set(map(type, data)))):
        for number, value in enumerate(data):
            yield Markup("," if number else "[")
            yield from script_pieces(value)
        yield Markup("]")
    elif isinstance(data, np.ndarray | Iterator):
        yield Markup("[")
        for number, batch in enumerate(_batches(data)):
            yield Markup("," if number else "") + script_literal(batch)[1:-1]
        yield Markup("]")
    else:
        yield script_literal(data() if callable(data) else data)


def _is_nested(kind: type) -> bool:
    return issubclass(kind, dict | list | np.ndarray | Iterator | FunctionType)


def _batches(values: np.ndarray | Iterator[Any]) -> Iterator[list[Any]]:
    if isinstance(values, np.ndarray):
        return (values[at : at + _BATCH].tolist() for at in range(0, len(values), _BATCH))
    return iter(lambda: list(itertools.islice(values, _BATCH)), [])
