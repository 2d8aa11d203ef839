"""Remedies for a tank that runs low: the levels of its pumps, and its size."""

from __future__ import annotations

import functools
import math

from hydrolink.analyses.remedy.case import Case
from hydrolink.analyses.remedy.common_steps import level_step, storage_step
from hydrolink.analyses.remedy.steps import Step
from hydrolink.analyses.remedy.water.hydraulics import Hydraulics
from hydrolink.core.causes import Element
from hydrolink.core.results import StudyResult
from hydrolink.core.text import Text
from hydrolink.water.model.additions import cylindrical_tanks, level_controls

_MAX_TANKS = 2
_STOP_SHARE = 0.95


def _tanks(case: Case) -> list[str]:
    failing = case.failing("water.tank_empty", "water.tank_recovery")
    return [name for name in dict.fromkeys([*case.named("tank"), *failing]) if name][:_MAX_TANKS]


def change_pump_levels(case: Case) -> None:
    """Start a tank's pumps earlier. Smaller changes are tried only if the largest one helps."""
    for tank in _tanks(case):
        largest, smaller = (
            _earlier_starts(case.shared(Hydraulics), tank, share) for share in (0.8, 0.5)
        )
        if (trial := case.attempt(*largest)) and trial.left != case.failures:
            alone = [[step] for step in (*smaller, *largest)] if largest[1:] else []
            for steps in (*alone, smaller):
                if case.allowed_s > 0:
                    case.attempt(*steps)


def _earlier_starts(water: Hydraulics, tank: str, share: float) -> list[Step]:
    """Have the tank's pumps start at a share of its depth, if they start lower."""
    low, high = water.nodes.loc[tank, ["level_low_m", "level_high_m"]]
    start, steps = round(low + share * (high - low), 2), []
    for pump, pair in level_controls(water.file, water.links, water.nodes).items():
        now = [float(row.tokens[7]) * water.metre for row in (pair.start, pair.stop)]
        if pair.tank == tank and now[0] < start:
            stop = max(min(now[1], high), low + _STOP_SHARE * (high - low))
            steps.append(level_step(pump, start, math.floor(100 * stop) / 100))
    return steps


def add_storage(case: Case) -> None:
    """Widen a tank. If three times its volume helps, look for the smallest that does as well."""
    for tank in _tanks(case):
        water = case.shared(Hydraulics)
        if not (row := cylindrical_tanks(water.file).get(tank)):
            continue
        low, high, diameter = (float(word) * water.metre for word in row.tokens[3:6])
        volume, left = math.pi / 4 * diameter**2 * (high - low), case.failures
        for share in (2, 1, 0.5, 0.25):
            step = storage_step(case, Element("tank", tank), share * volume)
            trial = case.attempt(step._replace(objection=functools.partial(_keeps_falling, tank)))
            if trial and (trial.left == case.failures or len(trial.left) > len(left)):
                break
            left = trial.left if trial else left


def _keeps_falling(tank: str, result: StudyResult) -> str:
    """Refuse a larger tank with too little inflow: it only empties after the end of the run."""
    findings = result.records.where(rule="water.tank_recovery", element_id=tank)
    if findings and not (findings.codes("margin") >= 0).all():
        return Text("tank {id} does not refill within the run", id=tank)
    return ""
