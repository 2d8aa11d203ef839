"""What a work writes: the steps, tables and charts of its calculation, and its findings."""

from __future__ import annotations

import math
from collections.abc import Mapping, Sequence
from typing import Any

from hydrolink.core import expressions
from hydrolink.core.calculation import Calculation, Chart, Curve
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge, Limit
from hydrolink.rules.pack import Pack
from hydrolink.rules.schema import Limits


class Record(Calculation):
    """A calculation that also checks its results against the rules of a pack."""

    def __init__(self, title: Text, kind: str, element_id: str, pack: Pack) -> None:
        super().__init__(title, kind, element_id)
        self.pack = pack
        self.judge = Judge(pack)

    def has(self, symbol: str) -> bool:
        """Whether a step with this symbol has been recorded."""
        return any(step.symbol == symbol for step in self.steps)

    def calculate(
        self, symbol: str, name: Text, unit: str, formula: str, *, clause: str = "", note: str = ""
    ) -> float:
        """Record and return the value of a formula over earlier steps.

        Use :meth:`step` instead for a value that comes from a function or from a solver.
        """
        inputs = {each: self[each] for each in expressions.symbols(formula)}
        if math.isnan(value := expressions.evaluate(expressions.parse(formula), inputs)):
            raise ArithmeticError(f"{symbol} = {formula} has no value")
        return self.step(symbol, name, value, unit, formula, clause=clause, note=note)

    def velocity(self, flow: str = "Q") -> float:
        """Record and return the velocity ``V`` of a flow in l/s through the diameter ``D``."""
        return self.calculate("V", Text("Velocity"), "m/s", f"4000 * {flow} / (pi * D**2)")

    def from_pack_table(
        self, symbol: str, parameter: str, value: float, unit: str = "", note: str = ""
    ) -> float:
        """Record and return a value that was looked up in a table of the pack."""
        found = self.pack.parameters[parameter]
        return self.given(symbol, found.name, value, unit, "table", clause=found.clause, note=note)

    def limits(self, rule: str) -> Limits:
        """The limits of a rule."""
        return self.pack.rules[rule].limits

    def minimum(self, rule: str) -> float:
        """The smallest value that meets a rule with no warning; 0 if the rule has no minimum."""
        return max(self.limits(rule).warn_below, 0)

    def given_minimum(self, symbol: str, name: Text, rule: str, unit: str = "") -> float:
        """Record and return a rule's :meth:`minimum`, as a value for the design."""
        clause = self.pack.rules[rule].clause
        return self.given(symbol, name, self.minimum(rule), unit, "default", clause=clause)

    def tabulate_columns(
        self, key: str, title: Text, columns: Mapping[str, tuple[Text, Any]]
    ) -> None:
        """Record a table, given each column's heading and its values as a list or an array."""
        values = (
            each.tolist() if hasattr(each, "tolist") else each for _, each in columns.values()
        )
        headings = {name: heading for name, (heading, _) in columns.items()}
        self.tabulate(key, title, headings, zip(*values, strict=True))

    def chart(
        self,
        key: str,
        title: Text,
        axes: tuple[Text, Text],
        curves: Sequence[Curve],
        stations: Sequence[tuple[float, str]] = (),
    ) -> None:
        """Record a chart, given the labels of its x and y axes."""
        self.charts.append(Chart(key, title, *axes, curves, stations))

    def check(
        self,
        rule: str,
        value: float | None,
        *,
        part: str = "",
        minimum: Limit = None,
        maximum: Limit = None,
        note: str = "",
    ) -> None:
        """Check a value of the work, or of a named part; see ``Judge.check``."""
        self.judge.check(
            rule, *self.element(part), value, minimum=minimum, maximum=maximum, note=note
        )

    def state(self, rule: str, status: Status, note: str = "", *, part: str = "") -> None:
        """Record a finding that has no number behind it."""
        self.judge.state(rule, *self.element(part), status, note)

    def needs(self, rule: str, key: str) -> None:
        """Record that a rule is not evaluated, because a key is not given."""
        self.state(rule, Status.NOT_EVALUATED, Text("needs {key}", key=key))

    def mark_inconclusive(self, reason: str) -> None:
        """Make later findings inconclusive, unless the reason is empty. The first one is kept."""
        self.judge.inconclusive_reason = self.judge.inconclusive_reason or reason

    def element(self, part: str = "") -> tuple[str, str]:
        """The element type and ID of its findings."""
        return self.kind, f"{self.element_id}/{part}" if part else self.element_id
