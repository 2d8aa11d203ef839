"""A step's formula as a small layout tree, which each report renders in its own markup."""

from __future__ import annotations

import ast
import unicodedata
from collections.abc import Mapping
from dataclasses import dataclass
from typing import Literal, NamedTuple

from hydrolink.core.calculation import Step
from hydrolink.core.expressions import parse
from hydrolink.core.units import GRAVITY
from hydrolink.outputs.content.inputs import EXACT, step_value
from hydrolink.outputs.content.wording import Wording


@dataclass(frozen=True)
class Atom:
    """Characters. Only a variable is italic; a name is that of a function, or a subscript."""

    text: str
    kind: Literal["variable", "name", "number", "operator", "unit"]


@dataclass(frozen=True)
class Row:
    """Boxes side by side."""

    items: tuple[Box, ...]


@dataclass(frozen=True)
class Fraction:
    """One box over another."""

    top: Box
    bottom: Box


@dataclass(frozen=True)
class Scripts:
    """A box with a subscript, a superscript or both."""

    base: Box
    sub: Box | None = None
    sup: Box | None = None


@dataclass(frozen=True)
class Root:
    """A square root."""

    body: Box


@dataclass(frozen=True)
class Fenced:
    """A box between brackets that grow with it."""

    body: Box
    opening: str = "("
    closing: str = ")"


Box = Atom | Row | Fraction | Scripts | Root | Fenced

EQUALS = Atom("=", "operator")
_TIMES, _MINUS = Atom("·", "operator"), Atom("−", "operator")
_BRACKETS = {"abs": ("|", "|"), "ceil": ("⌈", "⌉")}
_NAMES = {"acos": "arccos"}
_GREEK = {
    spelling(name): spelling(letter)
    for letter in "αβγδεζηθικλμνξπρστυφχψω"
    for name in [unicodedata.name(letter).split()[-1].replace("LAMDA", "LAMBDA")]
    for spelling in (str.lower, str.capitalize)
}


class TypesetStep(NamedTuple):
    """A step, typeset.

    ``formula`` and ``numbers`` are right-hand sides, so that the step reads symbol = formula =
    numbers = result. In an ``implicit`` step they are whole equations, which the result solves.
    A part that would add nothing is None.
    """

    symbol: Box
    formula: Box | None
    numbers: Box | None
    result: Box
    implicit: bool = False

    @property
    def sides(self) -> list[Box]:
        """Those of ``formula`` and ``numbers`` that it has."""
        return [side for side in (self.formula, self.numbers) if side]


def typeset(step: Step, wording: Wording) -> TypesetStep:
    """A step as symbols, as numbers, and as its result."""
    value = step_value(step, wording)
    unit = [Atom(wording.unit(step.unit), "unit")] if step.unit else []
    result = Row((Atom(value, "number"), *unit))
    if not step.formula:
        return TypesetStep(symbol_box(step.symbol, wording), None, None, result)
    tree = parse(step.formula)
    values = {"g": wording.number(GRAVITY)} | {
        s.symbol: step_value(s, wording) for s in step.inputs
    }
    formula, numbers = _Typesetter(wording, {}).box(tree), _Typesetter(wording, values).box(tree)
    return TypesetStep(
        symbol_box(step.symbol, wording),
        None if isinstance(tree, ast.Constant) else formula,
        None if numbers == formula or isinstance(numbers, Atom) else numbers,
        result,
        isinstance(tree, ast.Compare),
    )


def symbol_box(symbol: str, wording: Wording) -> Box:
    """A symbol with its Greek letters and its subscript. Δ and Σ join the letter after them.

    >>> symbol_box("Delta_H_max", Wording("en"))
    Scripts(base=Atom(text='ΔH', kind='variable'), sub=Atom(text='max', kind='name'), sup=None)
    """
    base, *subscripts = (_GREEK.get(part, part) for part in symbol.split("_") if part)
    if base in ("Δ", "Σ") and subscripts:
        base += subscripts.pop(0)
    letter = Atom(base, "variable")
    return (
        Scripts(letter, Atom(",".join(map(wording.subscript, subscripts)), "name"))
        if subscripts
        else letter
    )


@dataclass(frozen=True)
class _Typesetter:
    """Typesets an expression, writing the symbols in ``values`` as those numbers."""

    wording: Wording
    values: Mapping[str, str]

    def box(self, node: ast.expr) -> Box:
        match node:
            case ast.Constant(value=int() | float() as number):
                return Atom(self.wording.number(number, EXACT), "number")
            case ast.Name(id=name) if name in self.values:
                return Atom(self.values[name], "number")
            case ast.Name(id=name):
                return symbol_box(name, self.wording)
            case ast.Compare(left=left, comparators=[right]):
                return Row((self.box(left), EQUALS, self.box(right)))
            case ast.UnaryOp(op=ast.USub(), operand=operand):
                return Row((_MINUS, self._operand(operand)))
            case ast.BinOp(left=left, op=ast.Add() | ast.Sub() as op, right=right):
                sign = Atom("+", "operator") if isinstance(op, ast.Add) else _MINUS
                return Row((self.box(left), sign, self._operand(right)))
            case ast.BinOp(op=ast.Mult() | ast.Div()):
                return self._product(node)
            case ast.BinOp(left=left, op=ast.Pow(), right=right):
                return self._power(self.box(left), self.box(right))
            case ast.Call(func=ast.Name(id=name), args=args):
                return self._call(name, [self.box(arg) for arg in args])
        raise ValueError(f"not part of the formula language: {ast.unparse(node)}")

    def _operand(self, node: ast.expr, leading: bool = False) -> Box:
        """In brackets if it is a sum, or if its minus sign would follow an operator."""
        box = self.box(node)
        is_sum = isinstance(node, ast.BinOp) and isinstance(node.op, ast.Add | ast.Sub)
        return Fenced(box) if is_sum or (_is_negative(box) and not leading) else box

    def _product(self, node: ast.expr) -> Box:
        """Factors and the divisors after them make a fraction: a*b/c*d/e is two, side by side."""
        chain: list[tuple[bool, ast.expr]] = []
        while isinstance(node, ast.BinOp) and isinstance(node.op, ast.Mult | ast.Div):
            chain.insert(0, (isinstance(node.op, ast.Div), node.right))
            node = node.left
        groups: list[tuple[list[ast.expr], list[ast.expr]]] = [([node], [])]
        for divides, factor in chain:
            if not divides and groups[-1][1]:
                groups.append(([], []))
            groups[-1][divides].append(factor)
        parts = [
            Fraction(self._alone(top), self._alone(bottom))
            if bottom
            else self._factors(top, leading=number == 0)
            for number, (top, bottom) in enumerate(groups)
        ]
        return _joined(parts, _TIMES)

    def _alone(self, factors: list[ast.expr]) -> Box:
        return self.box(factors[0]) if len(factors) == 1 else self._factors(factors, leading=True)

    def _factors(self, factors: list[ast.expr], leading: bool) -> Box:
        boxes = [self._operand(each, leading and not n) for n, each in enumerate(factors)]
        return _joined(boxes, _TIMES)

    def _power(self, base: Box, exponent: Box) -> Box:
        match exponent:
            case Fraction(Atom() as top, Atom() as bottom):
                exponent = Row((top, Atom("/", "name"), bottom))
        match base:
            case Scripts(letter, sub, None):
                return Scripts(letter, sub, exponent)
            case Atom(text) if not _is_negative(base) and "·" not in text:
                return Scripts(base, sup=exponent)
        return Scripts(base if isinstance(base, Fenced) else Fenced(base), sup=exponent)

    def _call(self, name: str, args: list[Box]) -> Box:
        inside = _joined(args, Atom(";", "operator"))
        if name == "sqrt":
            return Root(inside)
        if name in _BRACKETS:
            return Fenced(inside, *_BRACKETS[name])
        if name == "log10":
            return Row((Scripts(Atom("log", "name"), Atom("10", "number")), Fenced(inside)))
        return Row((Atom(_NAMES.get(name, name), "name"), Fenced(inside)))


def _joined(boxes: list[Box], between: Atom) -> Box:
    items = [each for box in boxes for each in (between, box)][1:]
    return Row(tuple(items)) if len(items) > 1 else items[0]


def _is_negative(box: Box) -> bool:
    if isinstance(box, Row):
        return _is_negative(box.items[0])
    return isinstance(box, Atom) and box.text.startswith("−")
