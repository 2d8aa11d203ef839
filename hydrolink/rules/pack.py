"""Rule packs: limits, checklists and design parameters, each with its clause."""

from __future__ import annotations

import functools
from collections.abc import Mapping
from dataclasses import dataclass, field, replace
from importlib import resources
from pathlib import Path
from typing import Any

from hydrolink.core.errors import InputError, Place, suggest
from hydrolink.core.text import Text
from hydrolink.readers.inputs import is_file
from hydrolink.readers.validation import check_format, validate
from hydrolink.readers.yaml_file import parse_yaml, read_yaml
from hydrolink.rules.changes import (
    added_rule,
    changed_parameter,
    changed_rule,
    each_entry,
    extended_checklists,
    merged,
)
from hydrolink.rules.parameter_ranges import RANGES
from hydrolink.rules.schema import DEFAULT_PACK, FORMAT, Form, PackFile, Parameter, Parameters, Rule

__all__ = ["DEFAULT_PACK", "Pack", "Parameter", "Parameters", "Rule", "built_in_packs", "load_pack"]

_PACKS = resources.files("hydrolink.rules") / "packs"


@dataclass(frozen=True)
class Pack:
    """A pack with all that it inherits."""

    name: str
    title: str
    version: str
    rules: Mapping[str, Rule] = field(repr=False)
    parameters: Mapping[str, Parameter] = field(repr=False)
    checklists: Mapping[str, Form] = field(repr=False)

    def value(self, parameter: str) -> Any:
        """The value of a parameter."""
        return self.parameters[parameter].value

    def is_own(self, rule: str, *keys: str) -> bool:
        """Whether the default pack lacks a rule, or has something else under any of these keys."""
        own, standard = self.rules[rule], _built_in(DEFAULT_PACK).rules.get(rule)
        return not standard or any(getattr(own, key) != getattr(standard, key) for key in keys)

    @property
    def switched_off(self) -> list[str]:
        """The rules that are switched off, except those that are off in the default pack too."""
        off = (name for name, rule in self.rules.items() if not rule.enabled)
        return [name for name in off if self.is_own(name, "enabled")]

    @property
    def unusual_values(self) -> list[Text]:
        """A note for each parameter that is outside its usual range."""
        notes = (
            RANGES[key].note(key, each.numbers)
            for key, each in self.parameters.items()
            if key in RANGES
        )
        return [note for note in notes if note]

    def override(
        self, rules: Mapping[str, Rule], parameters: Mapping[str, Parameter], by: str
    ) -> Pack:
        """The pack with a user's changes, which may name only what it already has."""
        standard = _built_in(DEFAULT_PACK).rules

        def rule(key: str, new: Rule) -> Rule:
            if key not in self.rules:
                hint = "A new rule goes in a pack." if new.value else suggest(key, self.rules)
                raise new.error(f"the pack has no {key!r}", hint)
            return changed_rule(key, self.rules[key], new, standard.get(key), self.checklists, by)

        def parameter(key: str, new: Parameter) -> Parameter:
            if key not in self.parameters:
                raise new.error(f"the pack has no {key!r}", suggest(key, self.parameters))
            forms = [_built_in(name).value(key) for name in built_in_packs()]
            return changed_parameter(key, self.parameters[key], new, forms, by)

        return replace(
            self,
            rules={**self.rules, **each_entry(rules, rule)},
            parameters={**self.parameters, **each_entry(parameters, parameter)},
        )


def built_in_packs() -> list[str]:
    """The names of the packs that ship with hydrolink."""
    return sorted(folder.name for folder in _PACKS.iterdir())


def load_pack(name: str = DEFAULT_PACK, folder: Path = Path(), place: Place | None = None) -> Pack:
    """A built-in pack by name, or a user's by its path from a folder."""
    return _load(name, folder, place, ())


def _load(name: str, folder: Path, place: Place | None, children: tuple[Path, ...]) -> Pack:
    if name in built_in_packs():
        return _built_in(name)
    path = folder / name.replace("\\", "/")
    if not is_file(path):
        hint = f"{suggest(name, built_in_packs())} Or give the path of your own pack."
        raise InputError(f"there is no rule pack {name!r}", hint, place)
    if path.resolve() in children:
        raise InputError(f"{name} extends itself", "End the chain at a built-in pack.", place)
    data = read_yaml(path)
    check_format(data, FORMAT, "rule pack")
    file = validate(PackFile, data)
    parent = _load(file.extends, path.parent, file.place("extends"), (*children, path.resolve()))
    own_name = file.name or path.stem
    return replace(
        _extended(parent, file, own_name),
        name=own_name,
        title=file.title or own_name,
        version=file.version,
    )


def _extended(parent: Pack, file: PackFile, by: str) -> Pack:
    """A pack with the checklists and rules that a file adds, and with its changes."""
    forms = extended_checklists(parent.checklists, file.checklists)
    new = {key: rule for key, rule in file.rules.items() if key not in parent.rules}
    added = each_entry(new, lambda key, rule: added_rule(key, rule, parent.rules, forms, by))
    changes = {key: rule for key, rule in file.rules.items() if key not in new}
    pack = replace(parent, checklists=forms, rules={**parent.rules, **added})
    return pack.override(changes, file.parameters, by)


@functools.cache
def _built_in(name: str) -> Pack:
    """A built-in pack is a folder: ``pack.yaml``, and a file for each topic."""
    files = {
        file.name: validate(PackFile, parse_yaml(file.read_text("utf-8"), f"{name}/{file.name}"))
        for file in sorted((_PACKS / name).iterdir(), key=str)
    }
    head = files["pack.yaml"]
    parent = _built_in(head.extends) if head.given("extends") else None
    parts = {
        part: dict(getattr(parent, part, {})) for part in ("rules", "parameters", "checklists")
    }
    for file in files.values():
        for part, entries in parts.items():
            entries |= {k: merged(entries.get(k), new) for k, new in getattr(file, part).items()}
    return Pack(
        name, head.title, head.version, parts["rules"], parts["parameters"], parts["checklists"]
    )
