"""How an engine's whole input file is laid out as layers and tables.

The rows that start with an element's ID are stored with its feature. Their first words become
columns, under the study's keys and in SI; any other words stay as text in a column
``inp_<section>``. Every other section becomes a table ``inp_<section>``. Export and import use the
same description of the columns.
"""

from __future__ import annotations

from collections.abc import Callable, Iterable, Mapping, Sequence
from typing import Any, ClassVar, NamedTuple

from hydrolink.engines.inp import InpFile

PREFIX = "inp_"
FILES = "model_files"
"""The table that holds the files which a model reads, such as rain records."""

Record = dict[str, Any]
Rows = dict[str, list[list[str]]]
"""An element's rows, without its ID, by section."""


class Word(NamedTuple):
    """One word of a row, and the column that holds it.

    ``blank`` is written for an empty cell, which is refused if there is no such word. An empty
    ``blank`` leaves the word out.
    """

    key: str
    read: Callable[[str], Any]
    write: Callable[[Any], str]
    blank: str | None = None


def number(key: str, unit: float = 1, blank: str | None = None, datum: float | None = None) -> Word:
    """A number. One that the file measures from a ``datum`` is a level, and is empty where 0."""

    def read(word: str) -> float | None:
        try:
            value = float(word)
        except ValueError:
            return None
        if datum is not None and not value:
            return None
        return float(f"{value * unit + (datum or 0):.15g}")

    def write(value: float) -> str:
        own = value / unit if datum is None else round((value - datum) / unit, 10)
        return f"{own:.13g}"

    return Word(key, read, write, blank)


def text(key: str, blank: str | None = None, names: Mapping[str, str] | None = None) -> Word:
    """A name. With ``names``, a keyword: they map some of the engine's words to ours."""
    theirs = {ours: word for word, ours in (names or {}).items()}

    def read(word: str) -> str | None:
        if word == "*":
            return None
        return word if names is None else names.get(word.upper(), word.lower())

    def write(value: str) -> str:
        return value if names is None else theirs.get(value.lower(), value.upper())

    return Word(key, read, write, blank)


ENDS = text("from"), text("to")


def line(words: Iterable[str]) -> str:
    """Words as a line of an input file."""
    return " ".join(word if word.split() == [word] else f'"{word}"' for word in words)


class ModelFormat:
    """The layout of one engine's file. An instance serves one model, and knows its units.

    ``nodes``, ``links`` and ``areas`` give the sections of each part, the defining one first.
    The sections ``first`` go before the elements; all others may name elements, and go after them.
    ``numbers``, ``texts`` and ``lists`` are all the columns. ``attributes`` are the types of those
    that the study adds and no file holds. ``fold`` gives the form in which the engine compares IDs,
    and ``node_records`` has the nodes by that form.
    """

    nodes: ClassVar[Mapping[str, Sequence[str]]]
    links: ClassVar[Mapping[str, Sequence[str]]]
    areas: ClassVar[Mapping[str, Sequence[str]]] = {}
    numbers: ClassVar[str]
    texts: ClassVar[str]
    attributes: ClassVar[Mapping[str, Any]]
    lists: ClassVar[Sequence[str]] = ()
    first: ClassVar[Sequence[str]] = ("TITLE",)
    fold: ClassVar[Callable[[str], str]] = str

    def __init__(self, file: InpFile) -> None:
        self.file = file
        self.node_records: dict[str, Record] = {}

    @classmethod
    def parts(cls) -> dict[str, Sequence[str]]:
        """The sections of every part, nodes first."""
        return {**cls.nodes, **cls.links, **cls.areas}

    def words(self, section: str, record: Record) -> Iterable[Word]:
        """The first words of a section's row. Each may depend on the cells before it."""
        raise NotImplementedError

    def sort_rows(self, sections: Rows) -> None:
        """Move any row that the engine accepts in another section than its own."""

    def before_export(self, rows: Rows, record: Record) -> None:
        """Move into the record the values that have no fixed position in a row."""

    def unused_rows(self, section: str, rows: list[list[str]]) -> list[list[str]]:
        """Those rows of another section that no element has taken."""
        return rows

    def before_import(self, part: str, record: Record) -> None:
        """Fill in the cells that follow from others."""

    def after_import(self, rows: Rows, record: Record) -> None:
        """Undo ``before_export``, and take from the record the cells that it set."""
