"""Rules that no calculation can check: the study declares whether they are met.

A study may also declare that other rules do not apply, to close their items in the checklists.
That only adds a finding, so it cannot hide one.
"""

from __future__ import annotations

import fnmatch
from typing import Any, Literal, Protocol, Self

from pydantic import Field, model_validator

from hydrolink.core.errors import InputError, Place, suggest
from hydrolink.core.finding_table import Findings
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.readers.schema import Id, OneOrMore, Section, invalid
from hydrolink.rules.judge import Judge
from hydrolink.rules.pack import Pack, Rule
from hydrolink.works.any_work import AnyWork


class Declaration(Section):
    """Whether a rule is met. A bare true or false is enough."""

    met: bool | Literal["not_applicable"] = Field(description="true, false or not_applicable.")
    evidence: str = Field("", description="Where it is shown, or why it does not apply.")
    works: OneOrMore[Id] = Field(
        [], description="The works that it applies to; by default all that the rule concerns."
    )

    @classmethod
    def shorthand(cls, value: Any) -> Any:
        return {"met": value}

    @model_validator(mode="after")
    def _exemption_has_a_reason(self) -> Self:
        if self.met == "not_applicable" and not self.evidence.strip():
            hint = "Write {met: not_applicable, evidence: the reason}."
            raise invalid("not_applicable needs a reason", hint)
        return self


class Declarations(Protocol):
    """The part of a study that declared rules are about."""

    @property
    def works(self) -> list[AnyWork]: ...

    @property
    def declared(self) -> dict[str, list[Declaration]]: ...

    def given(self, *keys: str) -> list[str]: ...

    def place(self, key: str | None = None) -> Place | None: ...


_STATUS = {True: Status.PASS, False: Status.FAIL, "not_applicable": Status.NOT_APPLICABLE}
_STUDY = ""
"""The element ID of a rule that concerns the whole study."""


def check_declared(study: Declarations, pack: Pack) -> Findings:
    """A finding for each declared rule and each part of the study that it concerns."""
    exempt = _exemptions(study, pack)
    judge = Judge(pack)
    for name, rule in pack.rules.items():
        subjects = _subjects(study, rule)
        answers = _answers(name, subjects, study)
        if name in exempt and not subjects:
            subjects, answers = {_STUDY: "study"}, {_STUDY: exempt[name]}
        elif answers and not subjects:
            subjects = {_STUDY: "study"}
        for element_id, kind in subjects.items():
            if answer := answers.get(element_id, answers.get(_STUDY)):
                judge.state(name, kind, element_id, _STATUS[answer.met], _note(answer))
            else:
                note = Text("not declared: add {rule} under 'declared' in the study", rule=name)
                judge.missing(name, kind, element_id, note)
    return judge.findings


def _exemptions(study: Declarations, pack: Pack) -> dict[str, Declaration]:
    """The rules declared not applicable. Only this answer may be given for any rule or pattern."""
    exempt: dict[str, Declaration] = {}
    for key, declarations in study.declared.items():
        names = [name for name in pack.rules if fnmatch.fnmatchcase(name, key)]
        for each in declarations:
            if not names:
                raise _error(study, each, f"there is no rule {key!r}", suggest(key, pack.rules))
            if each.met == "not_applicable" and not each.works:
                exempt |= dict.fromkeys(names, each)
            elif names != [key] or not pack.rules[key].declared_for:
                cause = (
                    f"{key!r} is calculated, or a pattern, so it cannot be declared met or unmet"
                )
                raise _error(study, each, cause, "Write {met: not_applicable, evidence: why}.")
    return exempt


def _subjects(study: Declarations, rule: Rule) -> dict[str, str]:
    """The element type of each thing that a declared rule concerns, by its ID."""
    whole = {_STUDY: "study"} if study.given(*rule.declared_for) else {}
    return whole | {work.id: work.kind for work in study.works if work.kind in rule.declared_for}


def _answers(rule: str, subjects: dict[str, str], study: Declarations) -> dict[str, Declaration]:
    """The declarations by the work that they name. One that names none applies to the rest."""
    answers: dict[str, Declaration] = {}
    for each in study.declared.get(rule, ()):
        for work in each.works or [_STUDY]:
            if work != _STUDY and work not in subjects:
                cause = f"{rule} does not concern a work named {work!r}"
                raise _error(study, each, cause, suggest(work, filter(None, subjects)))
            if work in answers:
                cause = f"{rule} is declared twice for {work or 'the study'}"
                raise _error(study, each, cause, "Keep one, or name their 'works'.")
            answers[work] = each
    return answers


def _error(study: Declarations, declaration: Declaration, cause: str, hint: str) -> InputError:
    """An error at the declaration's line, or at ``declared`` for a bare true or false."""
    return InputError(cause, hint, declaration.place() or study.place("declared"))


def _note(answer: Declaration) -> Text:
    if answer.evidence:
        return Text("declared by the designer: {evidence}", evidence=answer.evidence)
    return Text("declared by the designer")
