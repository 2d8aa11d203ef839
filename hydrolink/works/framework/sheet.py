"""The sheet on which one work is designed. It reads the work's keys and the study's results."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import dataclass
from typing import TYPE_CHECKING, Any, TypeVar

from pydantic import TypeAdapter, ValidationError

from hydrolink.core.audit import AuditEntry, AuditStatus, whole_run_reason
from hydrolink.core.calculation import Calculation
from hydrolink.core.errors import InputError, suggest
from hydrolink.core.findings import NO_SCENARIO
from hydrolink.core.results import ScenarioResult, StudyResult
from hydrolink.core.tasks import Failure, Runner, Task
from hydrolink.core.text import Text
from hydrolink.core.units import NO_UNIT, UNITS, Unit, unit_of
from hydrolink.readers.schema import Section
from hydrolink.rules.remarks import far_from_reference
from hydrolink.works.framework.keys import Ref, WorkKeys
from hydrolink.works.framework.record import Record

if TYPE_CHECKING:
    import pandas as pd

T = TypeVar("T")

_SCALE = "work.flow_scale"
_BY_SYMBOL = {unit.symbol: unit for unit in UNITS.values()}


@dataclass(frozen=True)
class Context:
    """What a work can use: the study's results so far, and the workers that run simulations."""

    result: StudyResult
    runner: Runner


class Unavailable(Exception):
    """A simulated result that a work needs does not exist, as after a crash."""


@dataclass
class Design(Calculation):
    """The finished calculation of a work, to which later works can refer.

    ``audit`` has the entries that withhold its verdicts, and so those of the works that use it.
    """

    audit: tuple[AuditEntry, ...] = ()


class Sheet(Record):
    """A record that also reads a work's inputs.

    Once it has read a simulated result it belongs to that scenario. If the scenario is
    inconclusive, so is the sheet.
    """

    def __init__(self, work: WorkKeys, context: Context, scenario: ScenarioResult | None) -> None:
        super().__init__(work.title, work.kind, work.id, context.result.pack)
        self.work = work
        self.context = context
        self._scenario = scenario

    def input(self, symbol: str, name: Text, key: str, of: Section | None = None) -> float:
        """Record and return a key of the work, or of a part of it, in the key's own unit."""
        value = self.optional(symbol, name, key, of)
        if value is None:
            raise (of or self.work).error(f"{self.work.id}: {key} is missing", "Add it.")
        return value

    def optional(
        self, symbol: str, name: Text, key: str, of: Section | None = None
    ) -> float | None:
        """As :meth:`input`, for a key that may have been left out."""
        section = of or self.work
        value, unit = getattr(section, key), unit_of(key).symbol
        if value is None:
            return None
        if isinstance(value, Ref):
            source = value.zone or value.node or value.link or value.work
            number = self.number(key, section)
            return self.given(symbol, name, number, unit, "result", note=f"{source}: {value.value}")
        return self.given(symbol, name, value, unit, "typed" if section.given(key) else "default")

    def parameter(
        self, symbol: str, parameter: str, key: str | None = None, of: Section | None = None
    ) -> float:
        """Record and return a parameter of the pack, unless the work has its own ``key``."""
        found = self.pack.parameters[parameter]
        unit, value = unit_of(parameter).symbol, self.pack.value(parameter)
        if key and (own := self.optional(symbol, found.name, key, of)) is not None:
            if unit != "m":  # A depth or a head loss differs from work to work.
                self.notes += far_from_reference(found.name, own, value)
            return own
        return self.given(symbol, found.name, value, unit, "default", clause=found.clause)

    def number(self, key: str, of: Section | None = None) -> float:
        """The value of a key, or of the reference in it. It is not recorded as a step."""
        section = of or self.work
        ref = getattr(section, key)
        if not isinstance(ref, Ref):
            return float(ref)
        value, unit = self._resolve(ref)
        wanted = unit_of(key)
        if unit.dimension != wanted.dimension:
            cause = f"{key} is a {wanted.dimension}, and {ref.value} is a {unit.dimension}"
            raise ref.error(cause, "Refer to another value.", "value")
        value *= unit.factor / wanted.factor
        field = type(section).model_fields[key]
        try:
            TypeAdapter(field.rebuild_annotation()).validate_python(value)
        except ValidationError:
            note = Text("{key} is {value:g}, which this work cannot take", key=key, value=value)
            raise Unavailable(note) from None
        return value

    def results(self, name: str | None = None, *elements: str) -> ScenarioResult:
        """A scenario's results: by default those of the one that this sheet is for.

        If the audit withholds verdicts at the work's links or at ``elements``, it withholds the
        work's verdicts too.
        """
        scenarios = self.context.result.scenarios
        if name is not None and name not in scenarios:
            raise Unavailable(Text("the scenario {name} was not run", name=name))
        if (scenario := scenarios[name] if name else self._scenario) is None:
            if scenarios or self.context.result.network:
                raise Unavailable(Text("none of its scenarios was run"))
            cause = f"{self.work.id} refers to simulated results, and there are none to use"
            raise self.work.error(cause, "Enter the value, or give the study a network.")
        if name is None:
            self.scenario = self.judge.scenario = scenario.name
            self.judge.case = scenario.case
        self.mark_inconclusive(scenario.inconclusive_reason)
        if scenario.nodes.empty:
            raise Unavailable(scenario.inconclusive_reason)
        links = scenario.links.index.intersection(
            list(self.work.on_links(self.context.result.network))
        )
        ends = scenario.links.loc[links, ["from_node", "to_node"]].to_numpy().ravel()
        self._inherit_status(scenario, [*links, *ends, *elements])
        return scenario

    def node(self, node_id: str, column: str, scenario: str | None = None) -> float:
        """A simulated result at a node."""
        return self._cell(self.results(scenario, node_id).nodes, "node", node_id, column)

    def link(self, link_id: str, column: str, scenario: str | None = None) -> float:
        """A simulated result in a link."""
        return self._cell(self.results(scenario, link_id).links, "link", link_id, column)

    def simulate(self, function: Callable[..., T], *arguments: Any) -> T:
        """Run a function as a task in a worker. If that fails, the work is inconclusive."""
        (outcome,) = self.context.runner.run([Task(self.element_id, function, arguments)])
        if isinstance(outcome, Failure):
            self.mark_inconclusive(outcome.reason)
            raise Unavailable(outcome.reason)
        return outcome

    def add_audit(self, entries: list[AuditEntry], part: str = "") -> None:
        """Record the audit of one of the work's own simulations."""
        self.context.result.analysis_audit += [(self.element(part)[1], each) for each in entries]
        self.mark_inconclusive(whole_run_reason(entries))

    def check_scale(self, flow_l_s: float, usual_l_s: float) -> None:
        """Warn of a flow that is far too small for the structure, as if it were given in m³/s.

        Most rules are easier to meet with less water, so they would all pass. A flow taken from a
        link is not checked, since it may really be small at night.
        """
        minimum = self.limits(_SCALE).warn_below
        from_link = self.work.given("link") and not self.work.given("flow_l_s")
        if 0 < 100 * flow_l_s < minimum * usual_l_s and not from_link:
            note = Text("check that the flow is in l/s, and each size in the unit of its key")
            self.check(_SCALE, 100 * flow_l_s / usual_l_s, note=note)

    def error(self, cause: str, hint: str, key: str | None = None) -> InputError:
        """An error that names the work, and points to it or to one of its keys."""
        return self.work.error(f"{self.work.id}: {cause}", hint, key)

    def finished(self) -> Design:
        """The calculation alone, with each note once."""
        parts = self.steps, self.tables, self.charts, list(dict.fromkeys(self.notes))
        head = self.title, self.kind, self.element_id, self.scenario
        links = tuple(self.work.on_links(self.context.result.network))
        reason, audit = self.judge.inconclusive_reason, tuple(self.judge.audit)
        return Design(*head, *parts, inconclusive_reason=reason, on_links=links, audit=audit)

    def _inherit_status(self, scenario: ScenarioResult, elements: list[str]) -> None:
        for entry in scenario.audit:
            read = entry.elements is None or not entry.elements.isdisjoint(elements)
            if not (read and entry.withholds and entry.touches_rule("work.inputs")):
                continue
            if entry.status is AuditStatus.INCONCLUSIVE:
                self.mark_inconclusive(entry.note)
            elif (whole := entry._replace(elements=None)) not in self.judge.audit:
                self.judge.audit.append(whole)

    def _resolve(self, ref: Ref) -> tuple[float, Unit]:
        if ref.work is not None:
            return self._step_of(ref)
        if ref.node is not None:
            value = self.node(ref.node, ref.value, ref.scenario)
        elif ref.link is not None:
            value = self.link(ref.link, ref.value, ref.scenario)
        elif (zones := self.context.result.tables.get("zones")) is None:
            raise ref.error("the study has no demand zones", "Add them, or enter the value.")
        else:
            value = self._cell(zones, "zone", str(ref.zone), ref.value)
        return value, unit_of(ref.value)

    def _step_of(self, ref: Ref) -> tuple[float, Unit]:
        done = [found for found in self.context.result.calculations if isinstance(found, Design)]
        sheets = {found.scenario: found for found in done if found.element_id == ref.work}
        if not sheets:
            hint = suggest(str(ref.work), {found.element_id for found in done})
            raise ref.error(f"no earlier work is named {ref.work!r}", hint)
        found = sheets.get(NO_SCENARIO) or sheets.get(self.results(ref.scenario).name)
        if found is None or not found.steps:
            raise Unavailable(Text("{work} has no result in this scenario", work=ref.work))
        self.mark_inconclusive(found.inconclusive_reason)
        self.judge.audit += [entry for entry in found.audit if entry not in self.judge.audit]
        symbols = [step.symbol for step in found.steps]
        if ref.value not in symbols:
            raise ref.error(f"{ref.work} has no step {ref.value!r}", suggest(ref.value, symbols))
        step = found.find(ref.value)
        return step.value, _BY_SYMBOL.get(step.unit, NO_UNIT)

    def _cell(self, table: pd.DataFrame, what: str, row: str, column: str) -> float:
        if row not in table.index:
            raise self.error(f"there is no {what} {row!r}", suggest(row, table.index))
        numeric = table.select_dtypes("number").columns
        if column not in numeric:
            raise self.error(f"a {what} has no value {column!r}", suggest(column, numeric))
        if math.isnan(value := float(table.at[row, column])):
            raise Unavailable(Text("{element} has no {column}", element=row, column=column))
        return value
