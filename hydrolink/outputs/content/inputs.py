"""The basis of a study's results: values that the user did not give, and the source documents."""

from __future__ import annotations

from typing import NamedTuple

from hydrolink.core.calculation import Step
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.outputs.content import labels
from hydrolink.outputs.content.headings import column_title
from hydrolink.outputs.content.wording import Wording

EXACT = 10
"""The significant digits of a given value: all that were typed."""


class Input(NamedTuple):
    """A value and where it comes from, in words; ``users`` are the elements that take it."""

    name: str
    value: str
    origin: str
    users: list[str]


class Document(NamedTuple):
    """A source. ``cited_as`` is how clauses name it."""

    cited_as: str
    author: str
    title: str
    year: str = ""


DOCUMENTS = (
    Document(
        "R.R. 7/2017",
        "Regione Lombardia",
        "Regolamento regionale n. 7, invarianza idraulica e idrologica",
        "2017",
    ),
    Document(
        "LG 007",
        "Acea Elabori",
        "LG 007, Dimensionamento e verifica di opere idrauliche, ed. 2",
        "2019",
    ),
    Document(
        "Locone",
        "Acquedotto Pugliese",
        "Lavori di completamento dell'acquedotto del Locone, II lotto. "
        "Relazione di calcolo idraulico",
        "2019",
    ),
    Document(
        "Baciacavallo",
        "G.I.D.A.",
        "Adeguamento delle reti fognarie del Comune di Prato e Montemurlo, Baciacavallo. "
        "Relazione di calcolo idraulica",
        "2018",
    ),
    Document("Adduttore", Text("Lecture notes"), "Il dimensionamento dell'adduttore"),
    Document("Acquedotti", Text("PVC pipe manual, chapter 2"), "Acquedotti"),
    Document(
        "DM 12/12/1985",
        "Ministero dei Lavori Pubblici",
        "Norme tecniche relative alle tubazioni",
        "1985",
    ),
    Document(
        "DPCM 4/3/1996",
        "Presidenza del Consiglio dei Ministri",
        "Disposizioni in materia di risorse idriche",
        "1996",
    ),
)


def cited_documents(result: StudyResult) -> list[Document]:
    """The documents that the study's findings, steps and assumptions cite."""
    clauses = set(result.records.distinct("clause"))
    clauses |= {step.clause for each in result.calculations for step in each.steps}
    clauses |= {assumption.origin for assumption in result.assumptions}
    return [each for each in DOCUMENTS if any(each.cited_as in clause for clause in clauses)]


def step_value(step: Step, wording: Wording) -> str:
    """A step's value without its unit: a given one in full, a computed one rounded."""
    return wording.number(step.value, 4 if step.origin in ("computed", "result") else EXACT)


def step_origin(step: Step, wording: Wording) -> str:
    """Where a step's value, or its formula, comes from."""
    kind = (
        "" if step.origin == "computed" or _is_set(step) else wording(labels.ORIGINS[step.origin])
    )
    note = wording(step.note)
    # A reference to a result is noted as "element: column".
    element, _, column = note.rpartition(": ")
    if step.origin == "result" and element and isinstance(title := column_title(column), Text):
        note = f"{element}: {wording(title)}"
    return " · ".join(filter(None, (kind, wording.clause(step.clause), note)))


def _is_set(step: Step) -> bool:
    """Whether the study overrides a value of the pack, so that it is not a default."""
    return step.clause.partition(" (≠")[0] == "study"


def assumed_inputs(result: StudyResult, wording: Wording) -> list[Input]:
    """Every assumption, default and table value, each once."""
    users: dict[tuple[str, str, str], dict[str, None]] = {}
    for name, value, unit, origin in result.assumptions:
        written = wording(value) if isinstance(value, str) else wording.number(value)
        source = " · ".join(filter(None, (wording(Text("Assumed")), wording.clause(origin))))
        users.setdefault((wording(name), wording.with_unit(written, unit), source), {})
    for calculation in result.calculations:
        for step in calculation.steps:
            if step.origin in ("default", "table") and not _is_set(step):
                written = wording.with_unit(step_value(step, wording), step.unit)
                key = wording(step.name), written, step_origin(step, wording)
                users.setdefault(key, {})[wording.subject(calculation)] = None
    return [Input(*key, list(filter(None, names))) for key, names in users.items()]


def title_block(result: StudyResult) -> list[tuple[Text, str]]:
    """The entries of the title block that the study gives."""
    names = {
        "client": Text("Client"),
        "project": Text("Project"),
        "author": Text("Author"),
        "date": Text("Date"),
        "revision": Text("Revision"),
    }
    return [(name, value) for key, name in names.items() if (value := result.title_block.get(key))]
