"""Typeset steps as MathML, which browsers draw without a script."""

from __future__ import annotations

from markupsafe import Markup, escape

from hydrolink.core.calculation import Step
from hydrolink.outputs.content.typeset import (
    EQUALS,
    Atom,
    Box,
    Fenced,
    Fraction,
    Root,
    Row,
    Scripts,
    typeset,
)
from hydrolink.outputs.content.wording import Wording

_ATOMS = {
    "variable": "<mi>{}</mi>",
    "name": "<mtext>{}</mtext>",
    "number": "<mn>{}</mn>",
    "operator": "<mo>{}</mo>",
    "unit": '<mspace width="0.25em"></mspace><mtext>{}</mtext>',
}


def step_mathml(step: Step, wording: Wording) -> Markup:
    """Formula, numbers and result, each an element of its own so that a long step can wrap."""
    typeset_step = typeset(step, wording)
    sides = typeset_step.sides
    if typeset_step.implicit:
        arrow = Atom("⇒", "operator")
        parts = [sides[0], *(Row((arrow, side)) for side in sides[1:])]
        parts.append(Row((arrow, typeset_step.symbol, EQUALS, typeset_step.result)))
    else:
        first, *others = (*sides, typeset_step.result)
        parts = [
            Row((typeset_step.symbol, EQUALS, first)),
            *(Row((EQUALS, side)) for side in others),
        ]
    return Markup("".join(f'<math displaystyle="true">{mathml(part)}</math>' for part in parts))


def mathml(box: Box) -> str:
    """The markup of a box."""
    match box:
        case Atom(text, kind):
            return _ATOMS[kind].format(escape(text))
        case Row(items):
            return _element("mrow", *items)
        case Fraction(top, bottom):
            return _element("mfrac", top, bottom)
        case Root(body):
            return _element("msqrt", body)
        case Fenced(body, opening, closing):
            return _element("mrow", Atom(opening, "operator"), body, Atom(closing, "operator"))
        case Scripts(base, sub, sup):
            tag = "m" + ("sub" if sub else "") + ("sup" if sup else "")
            return _element(tag, base, *filter(None, (sub, sup)))


def _element(tag: str, *children: Box) -> str:
    return f"<{tag}>{''.join(map(mathml, children))}</{tag}>"
