"""Wording that reaches a report, and so needs an Italian form."""

from __future__ import annotations

import functools
import string
from collections.abc import Iterable
from importlib import resources
from typing import Any, Literal

Language = Literal["it", "en"]

_ITALIAN_MARKS = str.maketrans(",.", ".,")


class Text(str):
    """An English string that remembers its template, so that a report can translate it.

    The template must be a literal, with its Italian form in a gettext catalogue in ``locale/it``.

    >>> Text("closed for {hours:.1f} h", hours=2)
    'closed for 2.0 h'
    """

    template: str
    values: dict[str, Any]

    def __new__(cls, template: str, /, **values: Any) -> Text:
        if isinstance(template, Bilingual):
            return template
        text = super().__new__(cls, template.format(**values) if values else template)
        text.template = template
        text.values = values
        return text

    def filled(self, **values: Any) -> Text:
        """A template that was made without values, with these.

        >>> Text("Pipe {id}").filled(id="P1")
        'Pipe P1'
        """
        return Text(self.template, **values)

    def __getnewargs_ex__(self) -> tuple[tuple[str], dict[str, Any]]:
        return (self.template,), self.values


class Bilingual(Text):
    """Wording that comes with its own Italian form, as in a user's rule pack.

    >>> translate(Text(Bilingual.of("Head loss", "Perdita di carico")), "it")
    'Perdita di carico'
    """

    italian: str

    @classmethod
    def of(cls, english: str, italian: str) -> Bilingual:
        """The wording in both languages. Neither is a template."""
        text = str.__new__(cls, english)
        text.template, text.values, text.italian = english, {}, italian
        return text


def joined(texts: Iterable[str]) -> str:
    """Texts separated by commas, each of which can still be translated.

    >>> joined(["a", Text("Network")])
    'a, Network'
    """
    every = list(texts)
    return functools.reduce(lambda a, b: Text("{a}, {b}", a=a, b=b), every) if every else ""


def translate(text: str, language: Language) -> str:
    """The text in a language. Wording that is not in the catalogue stays as it is."""
    if language == "en":
        return str(text)
    if isinstance(text, Bilingual):
        return text.italian
    if not isinstance(text, Text) or not text.values:
        return catalogue().get(text, str(text))
    return _Italian().format(catalogue().get(text.template, text.template), **text.values)


def format_number(value: float, spec: str, language: Language) -> str:
    """A number with the language's decimal and thousands marks.

    >>> format_number(12414.84, ",.1f", "it")
    '12.414,8'
    """
    written = format(value, spec)
    return written.translate(_ITALIAN_MARKS) if language == "it" else written


@functools.cache
def catalogue() -> dict[str, str]:
    """Every English template with its Italian form."""
    import polib

    files = sorted((resources.files("hydrolink") / "locale" / "it").iterdir(), key=str)
    catalogues = (polib.pofile(f.read_text("utf-8")) for f in files if f.name.endswith(".po"))
    return {entry.msgid: entry.msgstr for each in catalogues for entry in each.translated_entries()}


class _Italian(string.Formatter):
    def format_field(self, value: Any, format_spec: str) -> str:
        if isinstance(value, Text):
            return translate(value, "it")
        if isinstance(value, int | float):
            return format_number(value, format_spec, "it")
        return format(value, format_spec)
