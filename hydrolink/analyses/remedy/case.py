"""One cause of failures, and the trials of the remedies that are proposed for it."""

from __future__ import annotations

import functools
import time
from collections.abc import Callable, Sequence
from typing import Any, NamedTuple, TypeVar, cast

from hydrolink.analyses.remedy.keys import RemedyKeys
from hydrolink.analyses.remedy.state import Key, State
from hydrolink.analyses.remedy.steps import Step, combined, price
from hydrolink.core.causes import Cause, Element
from hydrolink.core.errors import HydrolinkError
from hydrolink.core.progress import log
from hydrolink.core.text import Text
from hydrolink.study.analysis import Workbench
from hydrolink.study.causes.ranking import LOSS_OF_SERVICE
from hydrolink.study.scenarios import Change

T = TypeVar("T")

_SLOWER = 1.2
"""The next run is assumed to take at most this many times as long as the last one."""


class OutOfTime(Exception):
    """There is no time for another full run."""


class Prover:
    """Runs the study with added steps, while another run still fits before the ``deadline``."""

    def __init__(
        self, keys: RemedyKeys, study: Any, bench: Workbench, change: type[Change]
    ) -> None:
        self.keys, self.bench, self._study, self._change = keys, bench, study, change
        self.deadline, self.run_s, self.runs = float("inf"), 0.0, 0

    @property
    def spare_s(self) -> float:
        """The time that would be left after one more run."""
        return self.deadline - time.monotonic() - _SLOWER * self.run_s

    def run(self, steps: Sequence[Step]) -> State:
        """A full, audited run, just as if the steps had been pasted into the study."""
        if self.spare_s < 0:
            raise OutOfTime
        added = (self._change.model_validate(step.change) for step in steps)
        study = self._study.model_copy(update={"changes": [*self._study.changes, *added]})
        started = time.monotonic()
        state = State(study, steps, self.bench.examine(study))
        self.run_s, self.runs = time.monotonic() - started, self.runs + 1
        return state


class Trial(NamedTuple):
    """Some further steps, run in full.

    ``left`` are the cause's failures that they do not clear, and ``broken`` the new failures.
    ``objection`` says why they cannot be accepted; it is blank if they can.
    """

    steps: Sequence[Step]
    state: State
    cleared: set[Key]
    left: set[Key]
    broken: set[Key]
    objection: str

    @property
    def is_complete(self) -> bool:
        """Whether it clears the whole cause and harms nothing."""
        return not (self.left or self.objection)

    @property
    def refusal(self) -> str:
        """Why it is not accepted."""
        change = functools.reduce(_both, (step.words for step in self.steps))
        return Text("“{change}” helps, but {objection}", change=change, objection=self.objection)

    @property
    def rank(self) -> tuple[float, ...]:
        """A sort key, the best first."""
        service = sum(rule in LOSS_OF_SERVICE for _, rule, _, _ in self.left)
        return service, len(self.left), *price(self.steps)


class Case:
    """A cause in the present ``state``, with the ``failures`` that are to be cleared.

    ``best`` is the best trial that harms nothing, and ``refused`` the best of the others. A kind of
    remedy that does its own search must end it within ``allowed_s``.
    """

    def __init__(
        self, prover: Prover, state: State, cause: Cause, failures: set[Key], until: float
    ) -> None:
        self.keys, self.bench = prover.keys, prover.bench
        self.state, self.result = state, state.result
        self.cause, self.failures = cause, failures
        assert state.result.network
        self.network, locked = state.result.network, self.keys.locked
        self.locked = set(locked.pick(self.network.links, "link") if locked else ())
        self.scenarios = [each for each in self.result.scenarios.values() if len(each.nodes)]
        self.best: Trial | None = None
        self.refused: Trial | None = None
        self._prover, self._until = prover, until

    @property
    def allowed_s(self) -> float:
        """What is left of this cause's share of the time."""
        return min(self._until - time.monotonic(), self._prover.spare_s)

    def shared(self, make: Callable[[Case], T]) -> T:
        """Something that several kinds of remedy need, made only once for each state."""
        if make not in self.state.cache:
            self.state.cache[make] = make(self)
        return cast(T, self.state.cache[make])

    def named(self, *types: str) -> list[str]:
        """The cause's own element and its suspects, of these types, the most likely first."""
        blamed = Element(self.cause.element_type, self.cause.element_id), *self.cause.suspects
        return [name for kind, name in blamed if kind in types]

    def failing(self, *rules: str) -> list[str]:
        """The elements at which the cause fails one of these rules."""
        return sorted({name for _, rule, _, name in self.failures if rule in rules})

    def is_gain(self, trial: Trial) -> bool:
        """Whether a trial leaves fewer of the cause's failures than the best one does."""
        return trial.rank[:2] < self.best.rank[:2] if self.best else trial.left != self.failures

    def attempt(self, *steps: Step) -> Trial | None:
        """Run some steps in full, unless they are not allowed or cannot be the best."""
        if not steps or any(s.target == "links" and s.element[1] in self.locked for s in steps):
            return None
        if self.best and self.best.is_complete and price(steps) >= price(self.best.steps):
            return None
        try:
            state = self._prover.run(combined(self.state.steps, steps))
        except HydrolinkError as error:  # As when EPANET does not allow two valves in a row.
            log.debug("%s cannot be tried: %s", steps[0].words, error)
            return None
        return self.judge(steps, state)

    def judge(self, steps: Sequence[Step], state: State) -> Trial:
        """Compare the state that some steps lead to with the present one."""
        cleared, broken = self.state.cleared_by(state), self.state.broken_by(state)
        objection = _breach(broken) if broken else state.objection
        trial = Trial(steps, state, cleared, self.failures - cleared, broken, objection)
        log.debug("%s: %d left. %s", [s.words for s in steps], len(trial.left), objection)
        if not cleared.isdisjoint(self.failures):
            if objection:
                self.refused = min(self.refused or trial, trial, key=lambda each: each.rank)
            else:
                self.best = min(self.best or trial, trial, key=lambda each: each.rank)
        return trial


Kind = Callable[[Case], None]
"""A kind of remedy. It calls ``attempt`` with each of its ideas for the case."""


def _both(first: str, second: str) -> str:
    return Text("{first}, and {second}", first=first, second=second)


def _breach(broken: set[Key]) -> str:
    scenario, rule, element_type, name = min(broken)
    named = {"rule": rule, "element": name or Text(element_type), "scenario": scenario}
    return Text("it breaks {rule} at {element} in the scenario {scenario}", **named)
