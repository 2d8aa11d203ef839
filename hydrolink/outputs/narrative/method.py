"""The scenarios, how they were solved and audited, and the record of the input files."""

from __future__ import annotations

import re
from collections.abc import Iterator

import pandas as pd

from hydrolink._version import __version__
from hydrolink.core.calculation import Calculation, Step
from hydrolink.core.results import ScenarioResult, StudyResult
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.inp import InpFile
from hydrolink.outputs.content.audit import AUDIT, LEAD, MAX_NOTES, AuditTest, audit_tests
from hydrolink.outputs.content.typeset import EQUALS, Row, typeset
from hydrolink.outputs.narrative.phrases import by_rows, name_list, sentence, shown_rows
from hydrolink.outputs.word.tables import Column, Span
from hydrolink.outputs.word.writer import Writer

_DARCY = Text("The friction slope follows from the Darcy-Weisbach formula:")
_COLEBROOK = Text("The friction factor is that of Colebrook-White:")
_SWAMEE_JAIN = Text("The simulation approximates Colebrook-White by the Swamee-Jain formula.")
_HAZEN = Text("The friction slope follows from the Hazen-Williams formula, in SI units:")
_MANNING = Text("The friction slope follows from Manning's formula:")
_LOCAL = Text("The head loss in a pipe is the sum of the friction loss and the local losses:")
_CHEZY = Text("In uniform flow, the flow follows from the Chézy-Strickler formula:")

LAWS = {
    "roughness_mm": [
        (_DARCY, "J", "lambda_ / D * V**2 / (2 * g)"),
        (
            _COLEBROOK,
            "lambda_",
            "1 / sqrt(lambda_) == -2 * log10(2.51 / (Re * sqrt(lambda_)) + epsilon / (3.71 * D))",
        ),
    ],
    "hazen_williams_c": [(_HAZEN, "J", "10.667 * Q**1.852 / (C**1.852 * D**4.871)")],
    "manning_n": [(_MANNING, "J", "n**2 * V**2 / R**(4 / 3)")],
    "loss_coefficient": [(_LOCAL, "Delta_H", "J * L + K * V**2 / (2 * g)")],
    "flow_full_l_s": [(_CHEZY, "Q", "k_s * A * R**(2 / 3) * sqrt(i)")],
}
"""The sentence, symbol and formula of each law, by the result column that shows it was used."""

_SYMBOLS = {
    "J": Text("friction slope"),
    "lambda_": Text("friction factor"),
    "Delta_H": Text("head loss"),
    "Q": Text("flow"),
    "V": Text("mean velocity"),
    "D": Text("internal diameter"),
    "L": Text("length"),
    "g": Text("acceleration of gravity"),
    "Re": Text("Reynolds' number"),
    "epsilon": Text("absolute roughness"),
    "C": Text("Hazen-Williams' coefficient"),
    "n": Text("Manning's coefficient"),
    "K": Text("sum of the local loss coefficients"),
    "k_s": Text("Strickler's coefficient"),
    "A": Text("wetted area"),
    "R": Text("hydraulic radius"),
    "i": Text("slope of the invert"),
}
_ROUTING = {
    "DYNWAVE": Text(
        "Flow is routed by the full Saint-Venant equations, which allow for backwater and "
        "surcharge."
    ),
    "KINWAVE": Text(
        "Flow is routed as a kinematic wave, which allows for neither backwater nor surcharge."
    ),
    "STEADY": Text("Flow is taken as steady and uniform in each step, with no storage or delay."),
}


def scenarios(out: Writer, result: StudyResult) -> None:
    """What each scenario stands for."""
    wording, every = out.wording, list(result.scenarios.values())
    out.heading(1, Text("Scenarios"))
    shown, note = shown_rows(len(every))
    headings = (Text("Scenario"), Text("Case"), Text("Period simulated"), Text("Description"))
    rows = [
        (each.name, wording.case(each.case), _period(out, each), wording(each.description))
        for each in every[:shown]
    ]
    lead = (
        Text(
            "The network is checked in {count} scenarios, each simulated separately.",
            count=len(every),
        )
        if every[1:]
        else Text("The network is checked in one scenario.")
    )
    columns = by_rows(headings, rows)
    # New and used pipes are otherwise told apart by a scenario's name alone.
    if len(set(roughness := [_roughness(out, each) for each in every[:shown]]) - {""}) > 1:
        columns.insert(2, Column(wording.heading("roughness_mm"), roughness))
    out.table(Text("Scenarios"), columns, lead, note=note)


def _roughness(out: Writer, scenario: ScenarioResult) -> str:
    values = scenario.links.get("roughness_mm", pd.Series()).dropna()
    ends = (values.min(), values.max()) if len(values) else ()
    return " … ".join(dict.fromkeys(map(out.wording.number, ends)))


def _period(out: Writer, scenario: ScenarioResult) -> str:
    if (seconds := scenario.facts.get("duration_s")) is None:
        return ""
    return (
        out.wording.quantity(seconds / HOUR, "h") if seconds else out.wording(Text("Steady flow"))
    )


def method(out: Writer, result: StudyResult) -> None:
    """The solver, and the laws that its results show it to have used."""
    out.heading(1, Text("Method"))
    out.text(*_solver(result))
    solved = [each.links for each in result.scenarios.values()]
    laws = [
        law
        for key, own in LAWS.items()
        if any(key in links and links[key].notna().any() for links in solved)
        for law in own
    ]
    for lead, symbol, formula in laws:
        typeset_step = typeset(Step(symbol, lead, 0, "", "computed", formula), out.wording)
        sides = () if typeset_step.implicit else (typeset_step.symbol, EQUALS)
        out.text(lead, keep_next=True)
        out.equation(Row((*sides, *filter(None, [typeset_step.formula]))))
    used = {name for _, symbol, formula in laws for name in (symbol, *re.findall(r"\w+", formula))}
    if meanings := [out.joined([out.symbol(s), _SYMBOLS[s]], ", ") for s in _SYMBOLS if s in used]:
        out.text(Text("The symbols are:"), out.joined([out.joined(meanings, "; "), "."], ""))
    notes = (n for each in result.calculations if is_by_reach(each, result) for n in each.notes)
    approximated = [_SWAMEE_JAIN] if any(lead is _COLEBROOK for lead, _, _ in laws) else []
    out.text(*(dict.fromkeys(notes) or approximated))


def is_by_reach(calculation: Calculation, result: StudyResult) -> bool:
    """Whether a calculation only tabulates a scenario's links, as the report itself does."""
    return calculation.kind == "network" and calculation.scenario in result.scenarios


def _solver(result: StudyResult) -> Iterator[Text]:
    runs = list(result.scenarios.values())
    yield Text("The network is solved with {engine}.", engine=result.engine)
    if result.kind == "sewer":
        chosen = (InpFile.of(each.model).option("OPTIONS", "FLOW_ROUTING") for each in runs)
        for name in dict.fromkeys(option[0].upper() for option in chosen if option):
            yield from [_ROUTING[name]] if name in _ROUTING else []
    else:
        yield Text(
            "It finds the flows and heads that satisfy continuity and the head-loss equations."
        )
    if any(each.facts.get("pressure_driven") for each in runs):
        yield Text("Where demand depends on pressure, what is not delivered is reported.")
    if any(each.facts.get("duration_s") for each in runs):
        yield Text("Minimum and maximum values are taken over every step that is solved.")


def record(out: Writer, result: StudyResult) -> None:
    """The program, the input files and the warnings of the run."""
    out.heading(1, Text("Record of the calculation"))
    out.table(
        Text("Input files, with their SHA-256"),
        [Column(Text("File"), list(result.inputs)), Column("SHA-256", [*result.inputs.values()])],
        Text("The calculations were made with hydrolink {version}.", version=__version__),
        Text("The fingerprint of each input file identifies the data that were used."),
    )
    warnings = list(dict.fromkeys(result.warnings))
    shown, note = shown_rows(len(warnings))
    out.bullets(
        Text("The program gave these notices:"),
        (sentence(w, out.wording) for w in warnings[:shown]),
    )
    out.text(note)


def audit_section(out: Writer, result: StudyResult) -> None:
    """Each test with its worst outcome, and what was corrected or could not be trusted."""
    if not (tests := audit_tests(result)):
        return
    out.heading(2, AUDIT.title)
    rows = [
        (_described(out, test), out.outcome(test.status, out.wording(test.outcome)))
        for test in tests
    ]
    out.table(AUDIT.title, by_rows([Text("Test"), Text("Outcome")], rows), LEAD)


def _described(out: Writer, test: AuditTest) -> Span:
    wording = out.wording
    notes = [
        f"{name_list(map(wording.scenario, names), wording, 3)}: {wording(note)}"
        for note, names in test.notes.items()
    ]
    if others := notes[MAX_NOTES:]:
        notes[MAX_NOTES:] = [wording(Text("and {count:,} more", count=len(others)))]
    return out.stacked(wording(test.title), *(out.styled(note, "Source") for note in notes))
