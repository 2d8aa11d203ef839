"""Every junction and pipe, checked against each rule in the event that is worst for it."""

from __future__ import annotations

import math
from collections.abc import Callable, Iterator, Sequence

import numpy as np

from hydrolink.analyses.surge.envelope import CLASS, OVERPRESSURE, RULES, Worst
from hydrolink.analyses.surge.trials import Outcome, Trial
from hydrolink.core.findings import NETWORK, Status
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge

EVENT = "event"

_OWN_LIMITS = OVERPRESSURE, CLASS
"""The rules for which each element has its own limit."""


def check_events(judge: Judge, outcomes: Sequence[Outcome], lost: Text | None) -> None:
    """Check the events of a scenario. ``lost`` says that another event could not be simulated.

    A pass that cannot be relied on becomes a warning.
    """
    for rule in filter(judge.applies, RULES):
        if rule == CLASS and np.isnan(outcomes[0].model.walls.class_bar).all():
            judge.missing(rule, *NETWORK, Text("needs class_bar"))
        else:
            _check_elements(judge, rule, outcomes, lost)
    for outcome in outcomes:
        name, note = outcome.model.event.name, outcome.trial.broken or ""
        judge.check("surge.time_step", EVENT, name, outcome.shift, note=note)
    _check_devices(judge, "surge.vessel_water", lambda run: run.vessel_water(), outcomes, lost)
    _check_devices(judge, "surge.tank_water", lambda run: run.tank_water(), outcomes, lost)


def _check_elements(
    judge: Judge, rule: str, outcomes: Sequence[Outcome], lost: Text | None
) -> None:
    point = outcomes[0].model.steady.point
    ids, types = (np.append(point.nodes[key], point.links[key]) for key in ("id", "type"))
    lengths = np.append(np.zeros(len(point.nodes["id"])), point.links["length_m"])
    every = np.array([each.trial.envelope.worst[rule] for each in outcomes])
    events = np.nan_to_num(every[:, 0], nan=np.inf).argmin(axis=0)
    worst = Worst(*every[events, :, np.arange(len(ids))].T)
    reasons = np.full(len(ids), None)
    reasons[:] = [lost]
    for outcome in reversed(outcomes):
        for where, reason in reversed(list(_uncertain(judge, rule, outcome))):
            reasons[where] = [_during(outcome, reason)]
    elements = np.flatnonzero((types == "junction") | (types == "pipe"))
    first, threshold = len(judge.findings), _pass_threshold(judge, rule)
    rows = np.column_stack([*worst[:4], worst.share * lengths])[elements].tolist()
    for element, (margin, value, limit, time, distance) in zip(
        elements.tolist(), rows, strict=True
    ):
        where, outcome = (rule, types[element], ids[element]), outcomes[events[element]]
        if math.isnan(margin):
            judge.not_applicable(*where, Text("it is closed or disconnected"))
        elif rule in _OWN_LIMITS and math.isnan(limit):
            beyond = Text("the decree sets no limit at so high a static pressure")
            judge.missing(*where, beyond if rule == OVERPRESSURE else Text("needs class_bar"))
        else:
            note = outcome.model.event.name
            if not math.isnan(distance):
                note = _during(outcome, Text("at {distance:.0f} m", distance=distance))
            if margin < threshold and outcome.advice and judge.pack.rules[rule].severity == "fail":
                note = Text("{place}. {advice}", place=note, advice=outcome.advice)
            maximum = limit if rule in _OWN_LIMITS else None
            judge.check(*where, value, maximum=maximum, time_s=time, note=note)
    _warn_uncertain(judge, first, reasons[elements])


def _unreliable(outcome: Outcome) -> Iterator[Text]:
    """Why an event can show no pass at all: in its main run, or in one with other assumptions."""
    if outcome.unreliable_reason:
        yield outcome.unreliable_reason
    for name, other in outcome.others:
        if reason := other.reason if isinstance(other, Failure) else other.broken:
            yield Text("with {other}, {reason}", other=name, reason=reason)


def _uncertain(
    judge: Judge, rule: str, outcome: Outcome
) -> Iterator[tuple[np.ndarray | slice, Text]]:
    """The elements whose pass an event makes uncertain, with the reason; most important first."""
    threshold = _pass_threshold(judge, rule)
    for reason in _unreliable(outcome):
        yield slice(None), reason
    for name, other in outcome.others:
        if not isinstance(other, Failure):
            where = other.envelope.spare(rule) < threshold
            yield where, Text("it is not met with {other}", other=name)
    if outcome.coarser:
        margin = outcome.trial.envelope.spare(rule, outcome.coarser.envelope)
        yield margin < threshold, Text("its margin is within the error of the time step")


def _check_devices(
    judge: Judge,
    rule: str,
    water_in: Callable[[Trial], list[tuple[str, float]]],
    outcomes: Sequence[Outcome],
    lost: Text | None,
) -> None:
    """The water that is left in each vessel or surge tank."""
    threshold = _pass_threshold(judge, rule)
    lowest: dict[str, tuple[float, str]] = {}
    reasons: dict[str, Text | None] = {}
    for outcome in outcomes:
        unreliable = lost or next(_unreliable(outcome), None)
        for node, water in water_in(outcome.trial):
            own = water, outcome.model.event.name
            lowest[node] = min(lowest.get(node, own), own)
            reasons[node] = reasons.get(node) or unreliable
        for name, other in outcome.others:
            for node, water in () if isinstance(other, Failure) else water_in(other):
                if water < threshold:
                    reasons[node] = Text("it is not met with {other}", other=name)
    first = len(judge.findings)
    for node, (water, event) in lowest.items():
        judge.check(rule, "junction", node, water, note=event)
    _warn_uncertain(judge, first, np.array([reasons[node] for node in lowest], dtype=object))


def _warn_uncertain(judge: Judge, first: int, reasons: np.ndarray) -> None:
    """From the row ``first`` on, turn into a warning each pass that has a reason against it."""
    if len(judge.findings) == first:  # The rule is switched off, or has no element.
        return
    passed = judge.findings.ranks[first:] == Status.PASS.rank
    rows = np.flatnonzero(passed & reasons.astype(bool))
    judge.findings.assign(first + rows, status=Status.WARN, note=reasons[rows].tolist())


def _pass_threshold(judge: Judge, rule: str) -> float:
    """The minimum that passes: a margin if the element has its own limit, or else a value."""
    return 0.0 if rule in _OWN_LIMITS else judge.pack.rules[rule].limits.warn_below


def _during(outcome: Outcome, what: Text) -> Text:
    return Text("{event}: {what}", event=outcome.model.event.name, what=what)
