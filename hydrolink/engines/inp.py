"""EPANET and SWMM input files as sections of lines.

Rows are changed one at a time and everything else is kept byte for byte, so a file means to the
engine what it meant before, including the parts that hydrolink knows nothing about.
"""

from __future__ import annotations

import re
from collections.abc import Iterable, Iterator, Sequence
from pathlib import Path
from typing import NamedTuple

from hydrolink.core.errors import Place
from hydrolink.core.model import Model
from hydrolink.readers.files import decode, read_bytes

MAX_MEGABYTES = 500

Token = str | float

_TOKEN = re.compile(r'"([^"\r\n]*)"?|([^ \t\r\n]+)')
_HEADING = re.compile(r"\n[ \t]*\[([^\]\s]*)")
_BREAKS = re.compile(r"[\x00-\x1f\x7f\x85\u2028\u2029]+")

# EPANET reads in one pass, so a row that names an element must come after the one that defines it.
_REFERRING = {"STATUS", "DEMANDS", "CONTROLS"}
_DEFINING = {"JUNCTIONS", "RESERVOIRS", "TANKS", "PIPES", "PUMPS", "VALVES"}
_FREE_TEXT = {"", "TITLE", "LABELS", "BACKDROP", "END"}
_EPANET_LINE_BYTES = 1021


class Row(NamedTuple):
    """A line of data: its section's position in the file, its own in the section, its words."""

    block: int
    position: int
    tokens: list[str]


class _Block:
    """A section with its heading. It stays one string until it is edited, to save memory."""

    def __init__(self, name: str, content: str | list[str]) -> None:
        self.name, self._content = name, content

    def read(self) -> list[str]:
        """Its lines, only to be read."""
        return self._content.split("\n") if isinstance(self._content, str) else self._content

    def edit(self) -> list[str]:
        """Its lines, to be changed."""
        self._content = self.read()
        return self._content


def _blocks_of(text: str) -> Iterator[_Block]:
    """What comes before the first heading, then each section. Nothing after [END] is a heading."""
    name, start = "", 0
    for found in _HEADING.finditer("\n" + text):
        yield _Block(name, text[start : found.start() - 1] if found.start() else [])
        name, start = found[1].upper(), found.start()
        if name == "END":
            break
    yield _Block(name, text[start:] if text else [])


class InpFile:
    """An input file that can be edited.

    Sections are asked for by the start of their name, in capitals, as SWMM matches them.
    """

    def __init__(self, text: str = "", encoding: str = "utf-8", source: str = "model.inp") -> None:
        self.encoding = encoding
        self.source = source
        self.files: dict[str, bytes] = {}
        self._ending = "\r" if "\r\n" in text else ""
        self._blocks = list(_blocks_of(text))

    @classmethod
    def read(cls, path: Path) -> InpFile:
        """A user's file, converted from what the engines cannot read: BOM, UTF-16, CR line ends."""
        text, encoding = decode(read_bytes(path, MAX_MEGABYTES), str(path))
        text = text.rstrip("\x00\x1a")
        if "\n" not in text.rstrip():
            text = text.replace("\r", "\n")
        return cls(text, "utf-8" if encoding.startswith("utf") else encoding, str(path))

    @classmethod
    def of(cls, model: Model) -> InpFile:
        """A model's input file, to change without changing the model."""
        file = cls(model.text, model.encoding, model.source)
        file.files = dict(model.files)
        return file

    def model(self) -> Model:
        """The model with all the edits so far."""
        for_epanet = "PIPES" in self.sections
        text = "\n".join(
            "\n".join(
                _for_epanet(line, block.name, self.encoding)
                if for_epanet and ('"' in line or 4 * len(line) > _EPANET_LINE_BYTES)
                else line
                for line in lines
            )
            for block in self._blocks
            if (lines := block.read())
        )
        try:
            return Model(text.encode(self.encoding), self.encoding, self.source, dict(self.files))
        except UnicodeEncodeError:
            return Model(text.encode(), "utf-8", self.source, dict(self.files))

    @property
    def sections(self) -> set[str]:
        """The names of its sections, in capitals."""
        return {block.name for block in self._blocks if block.name}

    def rows(self, section: str) -> Iterator[Row]:
        """The lines of data in a section, without comments."""
        for block, each in enumerate(self._blocks):
            if each.name and each.name.startswith(section):
                lines = each.read()
                for position in range(1, len(lines)):
                    if tokens := split(lines[position]):
                        yield Row(block, position, tokens)

    def long_rows(self, words: int, size: int) -> Iterator[tuple[str, Row]]:
        """The rows, with their sections, whose data has more words or more bytes than these."""
        for block, each in enumerate(self._blocks):
            lines = each.read() if each.name not in ("", "TITLE", "END") else []
            for position, line in enumerate(lines):
                if len(line) > 2 * words and position and (tokens := split(line)):
                    data = line.partition(";")[0].encode(self.encoding, "replace")
                    if len(tokens) > words or len(data) > size:
                        yield each.name, Row(block, position, tokens)

    def place(self, row: Row) -> Place:
        """The file and line of a row."""
        before = sum(len(each.edit()) for each in self._blocks[: row.block])
        return Place(self.source, before + row.position + 1)

    def heading_place(self, section: str) -> Place | None:
        """Where a section starts, given its full name."""
        blocks = (block for block, each in enumerate(self._blocks) if each.name == section)
        return next((self.place(Row(block, 0, [])) for block in blocks), None)

    def replace(self, row: Row, tokens: Sequence[Token]) -> None:
        """Rewrite a row and keep its comment. With no tokens, the row is removed."""
        lines = self._blocks[row.block].edit()
        _, mark, comment = lines[row.position].rstrip("\r").partition(";")
        lines[row.position] = join(tokens) + (f" {mark}{comment}" if mark else "") + self._ending

    def comment_out(self, section: str) -> None:
        """Turn a section, given by its full name, into comments."""
        for block, each in enumerate(self._blocks):
            if each.name == section:
                lines = [f";{line}" if line.strip() else line for line in each.read()]
                self._blocks[block] = _Block("", lines)

    def append(
        self, section: str, rows: Iterable[Sequence[Token]], heading: str = "", last: bool = False
    ) -> None:
        """Add rows to the end of a section, given by its full name; it is created if missing.

        ``heading`` is a comment to put above them, such as the names of the columns. With ``last``
        they go at the end of the file, so that no other line moves.
        """
        if not (added := [join(tokens) + self._ending for tokens in rows]):
            return
        if heading:
            added.insert(0, f";{_BREAKS.sub(' ', heading)[:250]}{self._ending}")
        lines = self._section(section, last)
        end = len(lines)
        while not lines[end - 1].strip():
            end -= 1
        lines[end:end] = added

    def option(self, section: str, key: str) -> list[str] | None:
        """The words after a key, such as ``DEMAND MULT``, on the last row that starts with it."""
        rows = self._options(section, key)
        return rows[-1].tokens[len(key.split()) :] if rows else None

    def keyword(self, key: str, default: str = "") -> str:
        """The first word of an option's value in [OPTIONS], in capitals."""
        return (self.option("OPTION", key) or [default])[0].upper()

    def rule_actions(self, section: str) -> Iterator[Row]:
        """The actions of the control rules in a section: THEN, ELSE, and each AND after those."""
        acting = False
        for row in self.rows(section):
            word = row.tokens[0].upper()
            if acting := word.startswith(("THEN", "ELSE")) or (acting and word.startswith("AND")):
                yield row

    def set_option(self, section: str, key: str, *values: Token, match: str | None = None) -> None:
        """Give a key its value, in place of any row that starts with ``match``, or the key."""
        for row in self._options(section, match or key):
            self.replace(row, [])
        self.append(section, [[*key.split(), *values]])

    def set_title(self, title: str) -> None:
        """Add a user's text as the title, in a form that no engine takes for data."""
        words = _BREAKS.sub(" ", title).translate(str.maketrans('[];"', "(),'"))[:79].split()
        self.append("TITLE", [words or ["hydrolink"]])

    def _options(self, section: str, key: str) -> list[Row]:
        words = key.upper().split()
        return [
            row
            for row in self.rows(section)
            if len(row.tokens) >= len(words)
            and all(t.upper().startswith(w) for t, w in zip(row.tokens, words, strict=False))
        ]

    def _section(self, section: str, new: bool) -> list[str]:
        for block in () if new else reversed(self._blocks):
            if block.name == section:
                return block.edit()
            if section in _REFERRING and block.name in _DEFINING:
                break
        lines = [f"[{section}]{self._ending}", self._ending]
        # Only [END] can follow, and rows refer to blocks by position, so none of them moves.
        at = len(self._blocks) - (self._blocks[-1].name == "END")
        self._blocks.insert(at, _Block(section, lines))
        return lines


def _for_epanet(line: str, section: str, encoding: str) -> str:
    """A line with the same data, in a form that EPANET 2.2 and 2.3 do not misread.

    They miscount the length of a line with quoted words, and so stop short of its end or read on
    into stale memory: blanks on both sides of a semicolon make either harmless. And they take
    what is past their longest line for another line, so a comment is cut there.
    """
    data, mark, comment = line.rstrip("\r").partition(";")
    if '"' in data and section not in _FREE_TEXT:
        blanks = " " * sum(len(word) + 2 for word in data.split('"')[1::2])
        data, mark = f"{data.rstrip()}{blanks}", f";{blanks}"
        comment = comment.lstrip()
    elif section == "TITLE":
        data, mark, comment = "", "", data + mark + comment
    room = _EPANET_LINE_BYTES - len((data + mark).encode(encoding, "replace"))
    while (excess := len(comment.encode(encoding, "replace")) - max(room, 0)) > 0:
        comment = comment[: -max(excess // 4, 1)]
    return data + mark + comment + "\r" * line.endswith("\r")


def split(line: str) -> list[str]:
    """The words of a line, as the engines split it.

    >>> split('P1  "Via Roma" 3 ; new')
    ['P1', 'Via Roma', '3']
    """
    data = line.partition(";")[0].partition("\x00")[0]
    if '"' not in data and data.isascii():
        return data.split()
    return [quoted or bare for quoted, bare in _TOKEN.findall(data)]


def join(tokens: Sequence[Token]) -> str:
    """A row as a line. A token with a semicolon or a line break is a programming error."""
    words = []
    for token in tokens:
        if not isinstance(token, str):
            words.append(f"{token:.12g}")
        elif ";" in token or "\n" in token or "\r" in token:
            raise ValueError(f"{token!r} is not allowed in an input file")
        else:
            words.append(f'"{token}"' if not token or " " in token or "\t" in token else token)
    return "  ".join(f"{word:<10}" for word in words).rstrip()
