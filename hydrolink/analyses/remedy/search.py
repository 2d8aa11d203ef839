"""The search for remedies: a cause at a time, with the causes found again after each remedy."""

from __future__ import annotations

import contextlib
import time
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass
from typing import Any

from hydrolink.analyses.remedy.case import Case, Kind, OutOfTime, Prover, Trial
from hydrolink.analyses.remedy.keys import RemedyKeys
from hydrolink.analyses.remedy.report import Remedy, report
from hydrolink.analyses.remedy.state import Key, State
from hydrolink.analyses.remedy.steps import combined, price
from hydrolink.analyses.sizing.keys import OVERHEAD_S
from hydrolink.core.causes import Cause
from hydrolink.core.errors import HydrolinkError
from hydrolink.core.progress import log, progress
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.study.analysis import Workbench
from hydrolink.study.causes.ranking import LOSS_OF_SERVICE
from hydrolink.study.scenarios import Change

_MAX_VISITS = 3
_MAX_FOLLOW_UPS = 3
_SHARE = 0.6
"""The share of the remaining time that a cause gets while other causes wait."""


def remedied(
    keys: RemedyKeys, study: Any, bench: Workbench, kinds: Sequence[Kind], change: type[Change]
) -> StudyResult:
    """The result of the study with its remedies, and the tables that list them."""
    started = time.monotonic()
    if study.sizing:
        hint = "Size the network first, and search for remedies on the model that this writes."
        raise study.error("a study cannot have both sizing and remedy", hint, "sizing")
    prover = Prover(keys, study, bench, change)
    before = prover.run([])
    if keys.locked and before.result.network:
        keys.locked.pick(before.result.network.links, "link", keys.place("locked"))
    # Writing the results takes longer for a larger study, as running it does.
    reserve = min(OVERHEAD_S + prover.run_s / 2, 0.75 * keys.time_limit_s)
    prover.deadline = started + keys.time_limit_s - reserve
    search = _Search(prover, kinds, before)
    try:
        with contextlib.suppress(OutOfTime):
            search.run()
    except KeyboardInterrupt:
        log.warning("Keeping the remedies so far; interrupt again to abandon them.")
    reasons = {cause.cause_id: search.reason(cause, own) for cause, own in before.causes.items()}
    report(keys, before, search.state, search.remedies, reasons, prover.runs)
    return search.state.result


@dataclass
class _Progress:
    """How far the search has got with a cause."""

    visits: int = 0
    next_kind: int = 0
    refusal: str = ""


class _Search:
    def __init__(self, prover: Prover, kinds: Sequence[Kind], state: State) -> None:
        self.state = state
        self.remedies: list[Remedy] = []
        self._prover, self._kinds = prover, kinds
        self._progress: dict[str, _Progress] = defaultdict(_Progress)

    def run(self) -> None:
        with progress(f"Remedies for {self.state.result.name}", len(self.state.causes)) as advance:
            while waiting := sorted(filter(self._is_open, self.state.causes), key=self._urgency):
                if self._prover.spare_s < 0:
                    return
                self._visit(waiting[0], _SHARE if waiting[1:] else 1)
                advance()
        self._drop_unnecessary()

    def reason(self, cause: Cause, failures: set[Key]) -> str:
        """Why a cause of the unchanged network may still have failures."""
        own = self.state.failures & failures
        successors = [each for each, its in self.state.causes.items() if its & own]
        refusals = (self._progress[each.cause_id].refusal for each in (cause, *successors))
        if refusal := next(filter(None, refusals), ""):
            return refusal
        if any(map(self._is_open, successors)):
            return Text("the search ended before every kind of change was tried")
        return Text("no change was found that clears it")

    def _is_open(self, cause: Cause) -> bool:
        so_far = self._progress[cause.cause_id]
        return so_far.visits < _MAX_VISITS and so_far.next_kind < len(self._kinds)

    def _urgency(self, cause: Cause) -> tuple[bool, int]:
        """Loss of service comes first. Each cause has a turn before any has a second."""
        harms = any(rule in LOSS_OF_SERVICE for _, rule, _, _ in self.state.causes[cause])
        return not harms, self._progress[cause.cause_id].visits

    def _case(self, state: State, cause: Cause, failures: set[Key], share: float) -> Case:
        until = time.monotonic() + share * self._prover.spare_s
        return Case(self._prover, state, cause, failures, until)

    def _visit(self, cause: Cause, share: float) -> None:
        """Try each kind of remedy while the cause's time lasts, and keep the best."""
        case = self._case(self.state, cause, self.state.causes[cause], share)
        so_far = self._progress[cause.cause_id]
        so_far.visits += 1
        try:
            for kind in self._kinds[so_far.next_kind :]:
                known = case.refused
                if case.scenarios:
                    kind(case)
                so_far.next_kind += 1
                if (refused := case.refused) and refused is not known and case.is_gain(refused):
                    so_far.refusal = refused.refusal
                    self._follow_up(case, refused, share)
                if case.allowed_s < 0:
                    break
        finally:
            if case.best:
                so_far.next_kind = 0
                if not (case.refused and case.is_gain(case.refused)):
                    so_far.refusal = ""
                self._accept(cause, case.best)

    def _follow_up(self, case: Case, refused: Trial, share: float) -> None:
        """Add steps that clear what the refused ones break, so that together they harm nothing."""
        for _ in range(_MAX_FOLLOW_UPS):
            state, broken = refused.state, refused.broken
            causes = [cause for cause, own in state.causes.items() if own & broken]
            if not 0 < len(causes) <= _MAX_FOLLOW_UPS:
                return
            further = self._case(state, causes[0], state.causes[causes[0]] & broken, share)
            for kind in self._kinds if further.scenarios else ():
                if not (further.best and further.best.is_complete):
                    kind(further)
            if not further.best:
                return
            refused = case.judge(combined(refused.steps, further.best.steps), further.best.state)

    def _accept(self, cause: Cause, trial: Trial) -> None:
        """Keep a trial. It is credited with the failures of any remedy that it wholly replaces."""
        remedies, cleared = [], set(trial.cleared)
        for remedy in self.remedies:
            if steps := combined(remedy.steps, trial.steps)[: -len(trial.steps)]:
                remedies.append(remedy._replace(steps=steps))
            else:
                cleared |= remedy.cleared
        self.remedies = [*remedies, Remedy(cause.cause_id, trial.steps, cleared)]
        self.state = trial.state

    def _drop_unnecessary(self) -> None:
        """Remove each earlier remedy that the later ones make unnecessary."""
        for remedy in sorted(self.remedies[:-1], key=lambda each: price(each.steps), reverse=True):
            others = [each for each in self.remedies if each is not remedy]
            with contextlib.suppress(HydrolinkError):
                state = self._prover.run([step for each in others for step in each.steps])
                if state.faults <= self.state.faults and not state.objection:
                    others[-1].cleared.update(remedy.cleared)
                    self.remedies, self.state = others, state
