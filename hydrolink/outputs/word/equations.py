"""Typeset formulas as Office Math (OMML), which Word and LibreOffice both edit."""

from __future__ import annotations

import re

from hydrolink.outputs.content.typeset import (
    EQUALS,
    Atom,
    Box,
    Fenced,
    Fraction,
    Root,
    Row,
    Scripts,
    TypesetStep,
)
from hydrolink.outputs.word.markup import escaped, run

_FONT = '<w:rPr><w:rFonts w:ascii="Cambria Math" w:hAnsi="Cambria Math"/></w:rPr>'
_MATHEMATICAL = {"variable": "[ΔΣ]?.", "number": r"−?[\d.,]+", "operator": "."}
_CHARACTER_WIDTH, _LINE_HEIGHT = 5.9, 14.5


def display(box: Box) -> str:
    """An equation on a line of its own."""
    return f"<m:oMathPara><m:oMath>{_omml(box)}</m:oMath></m:oMathPara>"


def symbol_runs(box: Box) -> str:
    """A symbol as ordinary text, which takes the size of the table or sentence that it is in."""
    match box:
        case Scripts(base, Atom(subscript)):
            return symbol_runs(base) + run(subscript, '<w:vertAlign w:val="subscript"/>')
        case Atom(text):
            return run(text, "<w:i/>")
    raise ValueError(f"not a symbol: {box}")


def equation_lines(typeset_step: TypesetStep, room: float) -> list[Box]:
    """A step in as few lines as fit the page, each a whole equation: LibreOffice wraps none."""
    sides = typeset_step.sides
    if typeset_step.implicit:
        return [*sides, Row((typeset_step.symbol, EQUALS, typeset_step.result))]
    lines: list[Box] = []
    for side in (*sides, typeset_step.result):
        if lines and size(longer := Row((lines[-1], EQUALS, side)))[0] <= room:
            lines[-1] = longer
        else:
            lines.append(Row((typeset_step.symbol, EQUALS, side)))
    return lines


def size(box: Box) -> tuple[float, float]:
    """Roughly how wide and high a box is, in points."""
    match box:
        case Atom(text, kind):
            return (len(text) + (kind in ("operator", "unit"))) * _CHARACTER_WIDTH, _LINE_HEIGHT
        case Row(items):
            widths, heights = zip(*map(size, items), strict=True)
            return sum(widths), max(heights)
        case Fraction(top, bottom):
            widths, heights = zip(size(top), size(bottom), strict=True)
            return max(widths) + _CHARACTER_WIDTH, sum(heights)
        case Root(body) | Fenced(body):
            width, height = size(body)
            return width + 2 * _CHARACTER_WIDTH, height + 1
        case Scripts(base, sub, sup):
            width, height = size(base)
            return width + 0.7 * max(size(each)[0] for each in (sub, sup) if each), height + 1


def _omml(box: Box) -> str:
    match box:
        case Atom():
            return _atom(box)
        case Row(items):
            return "".join(map(_omml, items))
        case Fraction(top, bottom):
            return _element("f", num=top, den=bottom)
        case Root(body):
            return _element("rad", '<m:radPr><m:degHide m:val="1"/></m:radPr><m:deg/>', e=body)
        case Fenced(body, opening, closing):
            ends = f'<m:dPr><m:begChr m:val="{opening}"/><m:endChr m:val="{closing}"/></m:dPr>'
            return _element("d", ends, e=body)
        case Scripts(base, sub, sup):
            tag = "s" + ("Sub" if sub else "") + ("Sup" if sup else "")
            return _element(tag, e=base, sub=sub, sup=sup)


def _element(tag: str, properties: str = "", **parts: Box | None) -> str:
    inside = "".join(f"<m:{key}>{_omml(box)}</m:{key}>" for key, box in parts.items() if box)
    return f"<m:{tag}>{properties}{inside}</m:{tag}>"


def _atom(atom: Atom) -> str:
    """Words are literal text: else LibreOffice reads Re as ℜ, and a subscript "in" as ∈."""
    text = f" {atom.text}" if atom.kind == "unit" else atom.text.replace("·", "⋅")
    pattern = _MATHEMATICAL.get(atom.kind)
    literal = "" if pattern and re.fullmatch(pattern, text) else "<m:rPr><m:nor/></m:rPr>"
    return f'<m:r>{literal}{_FONT}<m:t xml:space="preserve">{escaped(text)}</m:t></m:r>'
