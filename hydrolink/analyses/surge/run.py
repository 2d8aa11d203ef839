"""Simulating and checking the surge events of each scenario."""

from __future__ import annotations

from collections.abc import Iterator
from typing import cast

import numpy as np
import pandas as pd

from hydrolink.analyses.surge import report
from hydrolink.analyses.surge.checks import EVENT, check_events
from hydrolink.analyses.surge.envelope import OVERPRESSURE
from hydrolink.analyses.surge.events import NO_EVENT, Event, listed_events, missed_patterns, timed
from hydrolink.analyses.surge.keys import NetworkSurgeKeys, NodeVessel
from hydrolink.analyses.surge.model import SurgeModel, build
from hydrolink.analyses.surge.protection import check_nodes
from hydrolink.analyses.surge.pumps import pump_links, rotors
from hydrolink.analyses.surge.search import Search
from hydrolink.analyses.surge.starts import Starts, held_still, refuse_idle
from hydrolink.analyses.surge.steady import NO_FLOW, Steady
from hydrolink.analyses.surge.tables import Tables
from hydrolink.analyses.surge.trials import Outcome, Trial, Trials
from hydrolink.analyses.surge.walls import read_walls
from hydrolink.core.findings import NETWORK, Status
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge
from hydrolink.water.run import WaterRun
from hydrolink.water.surge_screen import replace_screening

_HOLD_S = 5
"""The time for which the steady state is simulated with no event, to check that it is steady."""


def run_events(keys: NetworkSurgeKeys, run: WaterRun) -> None:
    """Add the findings, tables and charts of every event to the run's result."""
    known, tables = run.study.expand(), Tables(run.job.result)
    keys.require_known("scenarios", "scenario", keys.scenarios, known)
    check_nodes(keys, run.base.network)
    events = listed_events(keys, run.base.network)
    for name in (name for name in run.built if name in (keys.scenarios or known)):
        _Scenario(keys, run, name).analyse(events, tables)
    tables.keep()


class _Scenario:
    def __init__(self, keys: NetworkSurgeKeys, run: WaterRun, name: str) -> None:
        self.keys, self.run, self.name = keys, run, name
        self.result, self.pack = run.job.result, run.job.pack
        self.judge = Judge(self.pack, name)
        self.trials = Trials(keys, run.job.runner, self.judge)
        self.starts = Starts(run, name)
        self.rotors = rotors(keys, run.base.network.links)
        self._title = f"Surge, {name}"
        self.lost: Text | None = None

    def analyse(self, events: list[Event], tables: Tables) -> None:
        events, cut_short = self._timed(events)
        models, search = list(self._models(events)), Search(self.trials)
        if not (models or self.lost):
            models = list(self._models([Event(NO_EVENT, self.keys, time_h=self.keys.time_h)]))
        self.judge.audit = self.starts.audit
        acting = [model for model in models if model.event.acts]
        sheet = report.vessel_sheet(self.name, self.keys)
        vessels = search.sized(acting, self.keys.vessels, sheet)
        self.result.calculations += [sheet] if sheet.steps or sheet.notes else []
        first = self._first_runs(models, vessels)
        if models and not acting:
            note = Text("no pump runs, and no event is named")
            self.judge.missing(OVERPRESSURE, *NETWORK, note)
            tables.add_heads(self.name, first)
            first = []
        outcomes = []
        for trial, found in zip(first, self.trials.confirmed(first, self._title), strict=True):
            if isinstance(found, Failure):
                self._report_failure(trial.plan.model.event, found)
            else:
                outcomes.append(found)
        for outcome in outcomes:
            self._record(outcome, search)
        if outcomes:
            check_events(self.judge, outcomes, self.lost or cut_short)
            tables.add_heads(self.name, [each.trial for each in outcomes])
            tables.add_envelopes(self.name, outcomes, self.judge.findings)
        self.result.records += self.judge.findings

    def _timed(self, events: list[Event]) -> tuple[list[Event], Text | None]:
        """As ``timed``. If that fails, only the events with a given time are kept."""
        found = timed(events, self.keys, self.run, self.name)
        if isinstance(found, Failure):
            for event in (event for event in events if event.time_h is None):
                self._report_failure(event, found)
            return [event for event in events if event.time_h is not None], None
        if cut_short := found[1] or missed_patterns(events, self.run, self.name):
            self.result.warnings.append(Text("{zone}: {note}", zone=self.name, note=cut_short))
        return found[0], cut_short

    def _models(self, events: list[Event]) -> Iterator[SurgeModel]:
        for event in events:
            if isinstance(steady := self.starts.at(event), Failure):
                self._report_failure(event, steady)
                continue
            refuse_idle(event, steady)
            walls = read_walls(self.keys, self._links(steady), self.pack)
            pumps = pump_links(steady, event, self.rotors, self.pack)
            model = build(steady, event, walls, pumps, self.pack)
            if model.stopped_flow > NO_FLOW or not event.trip or event.keys.acts:
                yield model

    def _links(self, steady: Steady) -> pd.DataFrame:
        """The network's links, with the diameters and materials of this scenario."""
        links = self.run.base.network.links.assign(diameter_mm=steady.point.links["diameter_mm"])
        for change in self.run.specs[self.name].changes:
            if change.material and change.links:
                links.loc[change.links.covers(links), "material"] = change.material
        return links

    def _first_runs(self, models: list[SurgeModel], vessels: list[NodeVessel]) -> list[Trial]:
        """Each event's first run, if its steady state stays as it is when nothing happens."""
        plans = [self.trials.plan(model, vessels) for model in models]
        without_event = []
        for model in (model for model in models if model.event.acts):
            nothing = Event(model.event.name, model.event.keys)
            pumps = pump_links(model.steady, nothing, self.rotors, self.pack)
            still = build(model.steady, nothing, model.walls, pumps, self.pack)
            without_event.append(self.trials.plan(still, vessels, duration=_HOLD_S))
        found = list(self.trials.run([*plans, *without_event], self._title))
        kept = []
        for model, trial, no_event in zip(
            models, found, found[len(plans) :] or found, strict=False
        ):
            if isinstance(no_event, Trial):
                entry = held_still(no_event)
                self.result.analysis_audit.append((self.name, entry))
                trial = Failure(cast(Text, entry.note)) if entry.withholds else trial
            else:
                trial = no_event
            if isinstance(trial, Failure):
                self._report_failure(model.event, trial)
            else:
                kept.append(trial)
        return kept

    def _record(self, outcome: Outcome, search: Search) -> None:
        model = outcome.model
        steady, event = model.steady, model.event
        sheet = report.event_sheet(self.name, outcome, self.pack)

        def rebuilt(other: Event) -> SurgeModel:
            return build(steady, other, model.walls, model.pumps, self.pack)

        if self.keys.search and (advice := search.advice(outcome, rebuilt, sheet)):
            outcome.advice = advice
            sheet.notes.append(advice)
        self.result.calculations.append(sheet)
        self.result.assumptions += report.assumptions(model)
        tripped = np.array(event.trip, dtype=int)
        pumps = steady.point.links["id"][tripped[steady.flow[tripped] > 0]].tolist()
        replace_screening(self.result.records, self.name, pumps, event.name)

    def _report_failure(self, event: Event, failure: Failure) -> None:
        """An event that cannot be simulated leaves the study inconclusive."""
        where = EVENT, event.name
        self.judge.state(OVERPRESSURE, *where, Status.INCONCLUSIVE, failure.reason)
        self.lost = Text("{event} could not be simulated", event=event.name)
