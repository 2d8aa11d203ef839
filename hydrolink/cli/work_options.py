"""A work's keys as command-line options, and their values back as keys."""

from __future__ import annotations

import re
from collections.abc import Iterator
from typing import Any, Literal, get_args, get_origin

import click
from pydantic.fields import FieldInfo

from hydrolink.core.errors import InputError
from hydrolink.core.units import unit_of
from hydrolink.readers.schema import Section, types_in
from hydrolink.readers.yaml_file import parse_yaml
from hydrolink.works.framework.keys import Ref
from hydrolink.works.framework.work import Work

_STUDY_ONLY = {"kind", "id", "scenarios", "link", "links", "path", "zones"}


def flag(key: str) -> str:
    """The option for a key."""
    return f"--{key.replace('_', '-')}"


class KeyOption(click.Option):
    """The option for one key. Values stay text, so that only the schema checks them."""

    def __init__(self, key: str, field: FieldInfo) -> None:
        types = list(types_in(field.annotation))
        sections = [each for each in types if _is_section(each)]
        self.key = key
        self.is_list = any(get_origin(each) is list for each in types)
        self.has_keys = bool(sections) or any(get_origin(each) is dict for each in types)
        self.has_rows = self.is_list and self.has_keys
        self.is_numbers = self.is_list and not self.has_keys and str not in types
        notes = [field.description or "", *_notes(key, field)]
        if keys := {i.alias or name: 0 for s in sections for name, i in s.model_fields.items()}:
            notes.insert(1, f"Keys: {', '.join(keys)}.")
        super().__init__(
            [flag(key), f"key_{key}"],
            multiple=True,
            metavar=self._metavar(types),
            help=" ".join(notes),
        )

    def _metavar(self, types: list[Any]) -> str:
        if self.has_keys:
            return "ROW|FILE" if self.has_rows else "KEY=VALUE,..."
        choices = [str(v) for each in types if get_origin(each) is Literal for v in get_args(each)]
        choices += ["true", "false"] if bool in types else []
        choices += ["NUMBER"] if float in types or int in types else []
        return "|".join(choices or ["TEXT"]) + ("..." if self.is_list else "")

    def data(self, texts: tuple[str, ...]) -> Any:
        """What a study would hold under the key, given each use of the option."""
        if self.is_numbers and len(texts) == 1 and not texts[0].startswith("["):
            return self._numbers(texts[0])
        values = [self._value(text.strip()) for text in texts]
        if self.is_list and (len(values) > 1 or isinstance(values[0], dict)):
            return values
        if len(values) > 1:
            raise InputError(f"{flag(self.key)} is given {len(values)} times", "Keep one.")
        return values[0]

    def _numbers(self, text: str) -> Any:
        """Split a list of numbers. ``1,5`` is ambiguous: it is kept whole, and then refused."""
        if re.fullmatch(r"-?\d+,\d+", text):
            return [text]
        return re.split(r",\s+|[;\s]+" if re.search(r"[;\s]", text) else ",", text.strip())

    def _value(self, text: str) -> Any:
        if self.has_keys and "=" in text and not text.startswith(("{", "[")):
            return self._pairs(text)
        if text.startswith(("{", "[")):
            return parse_yaml(f"value: {text}", flag(self.key))["value"]
        return text

    def _pairs(self, text: str) -> dict[str, str]:
        pairs: dict[str, str] = {}
        for pair in text.split(","):
            key, equals, value = map(str.strip, pair.partition("="))
            if not equals or key in pairs:
                cause = f"{flag(self.key)}: {pair!r} is {'repeated' if equals else 'not KEY=VALUE'}"
                raise InputError(cause, "Write each key once, and numbers with a decimal point.")
            pairs[key] = value
        return pairs


def key_options(work: type[Work]) -> list[KeyOption]:
    """An option for each key that makes sense without a network."""
    fields = ((info.alias or name, info) for name, info in work.model_fields.items())
    return [KeyOption(key, info) for key, info in fields if key not in _STUDY_ONLY]


def in_flags(message: str, options: list[KeyOption]) -> str:
    """A message about keys, reworded for the options. A plain word is a key only at a line's start.

    >>> in_flags("depth: 0 is not allowed", [KeyOption("depth", FieldInfo())])
    '--depth: 0 is not allowed'
    """
    for key in (option.key for option in options):
        pattern = rf"(?<![\w.'-]){key}\b" if "_" in key else rf"^{key}(?=[:.\[]| is missing)"
        message = re.sub(pattern, flag(key), message, flags=re.MULTILINE)
        message = re.sub(
            rf"(?m)(^a key is missing.*[:,] ){key}(?=[,.])", rf"\1{flag(key)}", message
        )
    return message


def _notes(key: str, field: FieldInfo) -> Iterator[str]:
    notes = [unit_of(key).symbol, "required" if field.is_required() else ""]
    if isinstance(field.default, str | int | float) and field.default != "":
        notes.append(f"default: {str(field.default).lower()}")
    if any(notes):
        yield f"[{'; '.join(filter(None, notes))}]"


def _is_section(annotation: Any) -> bool:
    return isinstance(annotation, type) and issubclass(annotation, Section) and annotation != Ref
