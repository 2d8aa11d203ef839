"""What a pack or a study may add to the pack that it extends, or change in it."""

from __future__ import annotations

import re
from collections.abc import Callable, Mapping
from itertools import pairwise
from typing import Any, TypeVar

from hydrolink.core.errors import InputError, collected, raise_all, suggest
from hydrolink.readers.schema import Section
from hydrolink.rules.cases import cases_of
from hydrolink.rules.columns import refuse_unknown
from hydrolink.rules.parameter_ranges import RANGES
from hydrolink.rules.schema import GROUPS, Form, Parameter, Rule

Entry = TypeVar("Entry", bound=Section)

_ID = re.compile(r"\w[\w.-]{0,79}")
_DEFINITION = (*GROUPS, "value", "offset", "skip_idle", "kind")
"""The keys that say what a rule measures, and where."""


def each_entry(
    entries: Mapping[str, Entry], make: Callable[[str, Entry], Entry]
) -> dict[str, Entry]:
    """What ``make`` gives for each entry. All the wrong entries are reported together."""
    made = {}
    errors: list[InputError] = []
    for key, entry in entries.items():
        with collected(errors):
            made[key] = make(key, entry)
    raise_all(errors)
    return made


def merged(old: Entry | None, new: Entry, **implied: Any) -> Entry:
    """The old entry with the keys that the new one gives."""
    if old is None:
        return new
    given = {key: getattr(new, key) for key in new.model_fields_set}
    return old.model_copy(update=implied | given)


def extended_checklists(known: Mapping[str, Form], given: Mapping[str, Form]) -> dict[str, Form]:
    """The known checklists, with the new ones after them."""
    forms = dict(known)
    for key, new in given.items():
        _refuse_id(key, new)
        form = forms[key] = merged(known.get(key), new)
        if not form.title:
            raise new.error(f"the checklist {key} has no title", "Add one.")
        if [each.code or name for name, each in forms.items()].count(form.code or key) > 1:
            cause = f"two checklists are called {form.code or key!r}"
            raise new.error(cause, "Give each its own code.", "code")
    return forms


def added_rule(
    key: str, rule: Rule, known: Mapping[str, Rule], forms: Mapping[str, Form], by: str
) -> Rule:
    """A new rule, which must say what it measures, where, and against what limit."""
    if not (rule.group or rule.value):
        hint = f"{suggest(key, known)} A new rule needs nodes, links or subcatchments, and a value."
        raise rule.error(f"the pack has no {key!r}", hint)
    _refuse_id(key, rule)
    for given, what, hint in (
        (rule.group, "selection", "Add nodes, links or subcatchments; '*' selects them all."),
        (rule.value, "value", "Add an expression over the columns of its elements."),
        (rule.min or rule.max, "limit", "Add min, max or both."),
    ):
        if not given:
            raise rule.error(f"the new rule {key} has no {what}", hint)
    _refuse_checklists(rule, forms)
    refuse_unknown(key, rule, rule)
    return rule.model_copy(update={"title": rule.title or key, "clause": rule.clause or by})


def changed_rule(
    key: str, old: Rule, new: Rule, standard: Rule | None, forms: Mapping[str, Form], by: str
) -> Rule:
    """The changed rule. A change with no effect is refused, and a new limit switches it on."""
    if new.unit not in ("", old.unit) and not (new.value and old.value):
        raise new.error(f"{key} is measured in {old.unit!r}", "Convert the limit.", "unit")
    _refuse_checklists(new, forms)
    if not old.group:
        _refuse_for_computed(key, new, standard or old)
    implied: dict[str, Any] = dict.fromkeys(GROUPS) if new.group else {}
    if new.min or new.max:
        implied["enabled"] = True
    if new.given("min", "max", "severity", "cases", *_DEFINITION):
        implied["clause"] = _cited(old.clause, by)
    if new.given("min", "max", "value"):
        implied["force"] = "practice"
    rule = merged(old, new, **implied)
    if rule.limits.fail_below > rule.limits.fail_above:
        cause = f"{key} would be {rule.stated(key)}, which no value meets"
        raise new.error(cause, "Give both min and max.", "min" if new.min else "max")
    if rule.group:
        refuse_unknown(key, rule, new)
    return rule


def changed_parameter(
    key: str, old: Parameter, new: Parameter, forms: list[Any], by: str
) -> Parameter:
    """Refuse an impossible value or form. A table by name keeps the entries not given."""
    if any(isinstance(form, str) for form in forms):
        forms = [*forms, 1.0]  # A number may replace a named method.
    if not any(_same_form(form, new.value) for form in forms):
        noun = "table" if isinstance(old.value, list | dict) else "value"
        cause = f"{key} cannot be {new.stated(key)}, which is not a {noun} like {old.stated(key)}"
        raise new.error(cause, "Keep its form and sign.")
    _refuse_table(key, new, forms)
    for number in new.numbers if key in RANGES else ():
        if refusal := RANGES[key].refusal(key, number):
            raise new.error(f"{key}: {refusal[0]}", refusal[1], "value")
    if isinstance(old.value, dict) and isinstance(new.value, dict):
        new = new.model_copy(update={"value": old.value | new.value})
    return merged(old, new, clause=_cited(old.clause, by))


def _refuse_table(key: str, new: Parameter, forms: list[Any]) -> None:
    if not isinstance(new.value, list):
        return
    if not any(new.numbers):
        raise new.error(f"{key} has only zeros", "Give a value above zero.", "value")
    rows = [row for row in new.value if isinstance(row, list)]
    if any(len(row) != 2 for row in rows) or any(a[0] >= b[0] for a, b in pairwise(rows)):
        hint = "Write each row as [bound of its class, value], with the bounds rising."
        raise new.error(f"{key} is not a table by class", hint, "value")
    from_zero = any(isinstance(form, list) and rows and form[0][0] == 0 for form in forms)
    if from_zero and rows[0][0] > 0:
        hint = "Give rows of [bound above which it applies, value], the first from 0."
        raise new.error(f"{key} has no value up to {rows[0][0]:g}", hint, "value")
    if key == "water.daily_pattern" and len(new.value) != 24:
        raise new.error(f"{key} is not a day's pattern", "Give 24 hourly multipliers.", "value")


def _cited(clause: str, by: str) -> str:
    """The clause of a changed value, which names the user's pack as well as the guideline."""
    return f"{by} (≠ {clause})" if clause else by


def _refuse_id(key: str, entry: Section) -> None:
    if not _ID.fullmatch(key):
        raise entry.error(f"{key!r} cannot be an ID", "Use up to 80 letters, digits, _ - and dots.")


def _refuse_checklists(rule: Rule, forms: Mapping[str, Form]) -> None:
    for name in rule.checklists:
        if name not in forms:
            hint = f"{suggest(name, forms)} A new one is listed under the pack's 'checklists'."
            raise rule.error(f"there is no checklist {name!r}", hint, "checklists")


def _refuse_for_computed(key: str, new: Rule, standard: Rule) -> None:
    """Refuse what cannot be changed in a rule whose values hydrolink's own code calculates."""
    for name in new.given(*_DEFINITION):
        hint = "Add a rule of your own to a pack, under a new ID."
        raise new.error(f"{key} is computed by hydrolink, and takes no {name!r}", hint, name)
    for case in new.cases:
        if case not in cases_of(key):
            raise new.error(f"{key} has no case {case!r}", suggest(case, cases_of(key)), "cases")
    if (new.min or new.max) and standard.enabled and not (standard.min or standard.max):
        cause = f"{key} takes no limit from a pack or a study's limits"
        hint = f"'hydrolink rules {key}' says which limit applies."
        raise new.error(cause, hint, "min" if new.min else "max")


def _same_form(old: Any, new: Any) -> bool:
    if not isinstance(new, type(old)):
        return False
    if isinstance(old, dict):
        return _same_form([*old.values()], [*new.values()])
    if isinstance(old, list):
        widths = {len(row) for row in (old[0], *new) if isinstance(row, list)}
        return bool(new) and len(widths) < 2 and all(_same_form(old[0], each) for each in new)
    return isinstance(old, str) or (new <= 0 if old < 0 else new >= 0)
