"""The outage analysis of a sewer."""

from __future__ import annotations

from collections.abc import Iterator
from dataclasses import replace
from typing import Any, cast

import pandas as pd
from pydantic import Field

from hydrolink.analyses.blockage import checks
from hydrolink.analyses.blockage.cases import (
    Outcome,
    Setup,
    final_state,
    simulate_loss,
    simulate_whole,
)
from hydrolink.analyses.blockage.effects import Exits, effects_of, with_banks
from hydrolink.analyses.blockage.models import STATE_FILE, Loss, add_plug
from hydrolink.core.audit import AuditEntry
from hydrolink.core.findings import Status
from hydrolink.core.results import ScenarioResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.tasks import Failure, Task
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.inventory import CONDUITS
from hydrolink.engines.swmm.times import route_throughout, set_period
from hydrolink.readers.schema import Id, OneOrMore, Positive
from hydrolink.rules.judge import Judge
from hydrolink.rules.selection import Selection
from hydrolink.sewer.audit.own import OwnInputs
from hydrolink.sewer.audit.pumps import PUMP_CURVE, off_curve
from hydrolink.sewer.model.pump_controls import out_of_rotation
from hydrolink.sewer.run import SewerRun
from hydrolink.sewer.schema.scenario import STEADY_CASES
from hydrolink.study.analysis import Analysis

TABLE = TableSpec(
    "outages",
    Text("Pump failures and blockages"),
    Text(
        "Each pump is stopped and each conduit is blocked in turn, to find the flooding and the "
        "spills that this adds to those of the intact network."
    ),
    {
        "rank": Text("Rank"),
        "added_flood_m3": Text("Added flooding"),
        "flooded_nodes": Text("Nodes that flood more"),
        "worst_node_id": Text("Most affected node"),
        "added_spill_m3": Text("Added spill"),
        "worst_spill_id": Text("Main point of spill"),
        "duration_h": Text("Duration of the outage"),
    },
    details=("rank", "type", "flooded_nodes"),
)
_COLUMNS = (
    *("link_id", "type", "added_flood_m3", "flooded_nodes", "worst_node_id", "added_spill_m3"),
    *("worst_spill_id", "duration_h", "status", "note", "scenario"),
)


class SewerOutages(Analysis[SewerRun]):
    """The loss of each pump, and the blockage of each conduit, in turn."""

    scenarios: OneOrMore[Id] | None = Field(
        None, min_length=1, description="The scenarios to start from; by default all."
    )
    links: Selection | None = Field(
        None, description="The links to take out of service; by default every pump and conduit."
    )
    duration_h: Positive | None = Field(
        None,
        le=24 * 366,
        description="Time until the link is repaired; by default the scenario's whole run, which "
        "is also the minimum if its loads vary.",
    )

    def prepare(self, run: SewerRun) -> None:
        """Refuse an unknown scenario before any is simulated."""
        self.require_known("scenarios", "scenario", self.scenarios, run.study.expand())

    def analyse(self, run: SewerRun) -> None:
        """Add the findings and the table of every outage to the run's result."""
        result, links = run.job.result, run.opened[0].network.links
        chosen = list(links.index[links["type"].isin([*CONDUITS, "pump"])])
        if self.links:
            chosen = self.links.pick(links, "link", self.place("links"))
        if not chosen:
            cause = "the model has no pump or conduit to take out of service"
            raise self.error(cause, "Choose some with 'links'.")
        tables = [
            _ranked(_Sweep(self, run, scenario).rows(links.loc[chosen, "type"].to_dict()))
            for name, scenario in result.scenarios.items()
            if name in (self.scenarios or result.scenarios)
        ]
        if tables:
            result.add_table(TABLE, pd.concat(tables, ignore_index=True))


class _Sweep:
    """The outages of one scenario."""

    def __init__(self, spec: SewerOutages, run: SewerRun, scenario: ScenarioResult) -> None:
        self._spec, self._job, self._scenario = spec, run.job, scenario
        self._base, self._keys = run.opened[0], run.study.expand()[scenario.name]
        self._exits = Exits(self._base.network)
        self._limit_pct = run.job.pack.rules["sewer.continuity"].limits.fail_above
        # Any other pump may have to do the work of the link that is lost.
        self._inherited = [
            entry._replace(elements=None) if entry.test == PUMP_CURVE.id else entry
            for entry in scenario.audit
        ]
        self._audit: list[AuditEntry] = []
        nodes = pd.DataFrame(self._base.inventory.nodes).set_index("id")
        self._nodes = nodes.reindex(columns=["type", "invert_m", "ground_m", "rim_m", "raised_m"])
        if not scenario.links.empty:
            self._nodes = with_banks(self._nodes, scenario.links)
        self._own = OwnInputs(self._base.model, self._base.inventory)
        self._has_plug = False

    def rows(self, kinds: dict[str, str]) -> Iterator[dict[str, Any]]:
        """Simulate and judge the loss of each link, given with its type."""
        name, runner = self._scenario.name, self._job.runner
        reason = self._scenario.inconclusive_reason
        setup = Failure(cast(Text, reason)) if reason else self._setup()
        intact: Outcome | Failure
        if isinstance(setup, Failure):
            intact = setup
        else:
            (intact,) = runner.run([Task(name, simulate_whole, (setup, tuple(kinds)))])
        if isinstance(intact, Failure):
            yield from (self._row(Loss(*each), intact, intact) for each in kinds.items())
            return
        self._audit.append(checks.continuity_entry("", "network", intact, self._limit_pct))
        self._inherited += self._audit
        losses = [self._loss(link, kind, intact) for link, kind in kinds.items()]
        tasks = [self._task(cast(Setup, setup), loss) for loss in losses]
        for loss, case in zip(losses, runner.run(tasks, "Outages"), strict=True):
            yield self._row(loss, case, intact)
        self._job.result.analysis_audit += [(name, entry) for entry in _summary(self._audit)]

    def _task(self, setup: Setup, loss: Loss) -> Task[Outcome]:
        model = out_of_rotation(setup.model, self._base, self._keys, loss.link)
        name = f"{self._scenario.name}, {loss.link}"
        return Task(name, simulate_loss, (replace(setup, model=model), loss))

    def _setup(self) -> Setup | Failure:
        """The scenario's model, with results from its start. A constant load uses a hot start."""
        facts, file = self._scenario.facts, InpFile.of(self._scenario.model)
        start, warm_up_s = self._base.inventory.start, facts["warm_up_s"]
        words = {w.upper() for s in ("FILE", "CONTROL") for r in file.rows(s) for w in r.tokens}
        route_throughout(file)
        # The model's own hot-start file would not fit it with one more node.
        self._has_plug = facts["dynamic_wave"] and not {"USE", "HOTSTART"} <= words
        if self._has_plug:
            add_plug(file)
        is_constant = self._scenario.case in STEADY_CASES and "CLOCKTIME" not in words
        duration_s = facts["duration_s"] - warm_up_s
        if hours := self._spec.duration_h:
            duration_s = max(hours * HOUR, 60 if is_constant else duration_s)
        if is_constant and self._has_plug and warm_up_s:
            set_period(file, start, 0, warm_up_s)
            (state,) = self._job.runner.run([Task("warm-up", final_state, (file.model(),))])
            if isinstance(state, Failure):
                return state
            file.files[STATE_FILE], warm_up_s = state, 0
            file.append("FILES", [["USE", "HOTSTART", STATE_FILE]])
        set_period(file, start, 0, warm_up_s + duration_s)
        return Setup(file.model(), self._exits.links)

    def _loss(self, name: str, kind: str, intact: Outcome) -> Loss:
        """A gravity conduit is blocked at the end where most water enters it."""
        link = self._base.network.links.loc[name]
        is_forward = intact.forward_m3[name] >= intact.backward_m3[name]
        inlet = self._nodes.loc[link["from_node" if is_forward else "to_node"]]
        is_gravity = kind in CONDUITS and link["shape"] != "dummy" and name not in self._base.mains
        if self._has_plug and is_gravity and inlet["type"] in ("junction", "storage"):
            return Loss(name, kind, str(inlet.name), float(inlet["rim_m"] - inlet["invert_m"]))
        return Loss(name, kind)

    def _row(
        self, loss: Loss, case: Outcome | Failure, intact: Outcome | Failure
    ) -> dict[str, Any]:
        link, kind = loss.link, loss.kind
        row: dict[str, Any] = {"link_id": link, "type": kind, "scenario": self._scenario.name}
        if isinstance(case, Outcome) and isinstance(intact, Outcome):
            dynamic_wave = self._scenario.facts["dynamic_wave"]
            is_forward = loss.inlet == self._base.network.links.at[link, "from_node"]
            sign = (1 if is_forward else -1) if loss.inlet else 0
            entries = [
                checks.lost_link_entry(link, kind, case, sign),
                checks.continuity_entry(link, kind, case, self._limit_pct),
            ]
            self._audit += entries
            judge = Judge(self._job.pack, self._scenario.name, audit=entries + self._inherited)
            no_pass = checks.unaccounted(link, case, intact, self._limit_pct)
            no_pass = no_pass or self._beyond_curve(case)
            no_pass = no_pass if dynamic_wave else Text("needs routing by dynamic wave")
            found = effects_of(case, intact, self._nodes, self._exits)
            row |= checks.judge_case(judge, link, kind, found, no_pass, bool(self._spec.duration_h))
            row["duration_h"] = case.duration_s / HOUR
            if breach := next((entry for entry in entries if entry.withholds), None):
                judge = self._inconclusive(link, kind, breach.note)
        else:
            reason = next(each.reason for each in (intact, case) if isinstance(each, Failure))
            judge = self._inconclusive(link, kind, reason)
        self._job.result.records += judge.findings
        if not judge.findings:
            return row | {"status": Status.NOT_EVALUATED.value, "note": ""}
        worst = judge.findings.worst_first()[0]
        return row | {"status": worst.status.value, "note": worst.note}

    def _beyond_curve(self, case: Outcome) -> str:
        """A reason to withhold a pass: a standby pump may be idle in the scenario's own audit."""
        readings = (off_curve(self._own, *each) for each in case.duties.items())
        excess = (reading for some in readings for reading in some if reading.found > reading.asked)
        return next((entry.note for entry in PUMP_CURVE.entries(excess) if entry.withholds), "")

    def _inconclusive(self, link: str, kind: str, reason: str) -> Judge:
        judge = Judge(self._job.pack, self._scenario.name)
        for rule in checks.RULES:
            judge.state(rule, kind, link, Status.INCONCLUSIVE, reason)
        return judge


def _summary(entries: list[AuditEntry]) -> list[AuditEntry]:
    """For each test, every failure, or else the case that comes nearest to failing."""
    kept = []
    for test in dict.fromkeys(entry.test for entry in entries):
        own = [entry for entry in entries if entry.test == test]
        breaches = [entry for entry in own if entry.withholds]
        kept += breaches or [max(own, key=lambda entry: abs(entry.found or 0))]
    return kept


def _ranked(rows: Iterator[dict[str, Any]]) -> pd.DataFrame:
    """The most flooding first, then the most spill. Cases with no result come last, unranked."""
    table = pd.DataFrame(list(rows), columns=_COLUMNS)
    for column in ("worst_node_id", "worst_spill_id"):
        table[column] = table[column].astype(object).fillna("")
    keys = ["added_flood_m3", "added_spill_m3"]
    table = table.sort_values(keys, ascending=False, kind="stable", ignore_index=True)
    table.insert(2, "rank", (table.index + 1).where(table["added_flood_m3"].notna()))
    return table
