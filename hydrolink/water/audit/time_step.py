"""Tank levels that swing because the time step is too long.

EPANET holds a tank's inflow constant over a step. A small tank then overshoots the level that would
stop that flow, and may rise above its source or empty where the real one does not.
"""

from __future__ import annotations

from collections.abc import Callable

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.model import Model
from hydrolink.core.results import ScenarioResult
from hydrolink.core.text import Text
from hydrolink.core.units import clock
from hydrolink.engines.epanet.audit.reading import HEAD_M
from hydrolink.engines.inp import InpFile

TEST = "physics.time_step", Text("The time step is short enough for the tanks")

_DIVISOR = 10
_MIN_STEP_S = 10
_MAX_STEPS = 50_000
_AT_LIMIT_M = 0.001
_SHARP_M = 1.0
_CHANGED_M = 0.25
"""EPANET's own result is kept unless a shorter step moves an extreme level by more than this."""


def refined(first: ScenarioResult, run: Callable[[Model], ScenarioResult]) -> ScenarioResult:
    """A result, run again in shorter steps for as long as that changes its swinging tank levels."""
    result = first
    while step_s := _shorter_step(result):
        file = InpFile.of(result.model)
        file.set_option("TIMES", "HYDRAULIC TIMESTEP", clock(step_s), match="HYDR")
        if reason := (finer := run(file.model())).inconclusive_reason:
            note = Text(
                "a tank's level swings from step to step, and a run in steps of {step} fails: "
                "{reason}",
                step=clock(step_s),
                reason=reason,
            )
            result.add_audit([AuditEntry(*TEST, AuditStatus.NOT_COVERED, "network", note=note)])
        if reason or not _correction(result, finer, step_s):
            break
        finer.add_audit(_correction(first, finer, step_s))
        result = finer
    return result


def _shorter_step(result: ScenarioResult) -> int:
    """A shorter step in seconds, if a tank's level turns sharply or three times in a row; else 0.

    Turns between regular steps, or on leaving a limit, come from controls and from full tanks.
    """
    levels = result.series.get("level_m")
    if levels is None or len(levels) < 3 or result.inconclusive_reason:
        return 0
    times, level = levels.index.to_numpy(), levels.to_numpy()
    limits = result.nodes.loc[levels.columns, ["level_low_m", "level_high_m"]].to_numpy()
    free = (abs(level[:, :, None] - limits) > _AT_LIMIT_M).all(axis=2)
    rise, spans = np.diff(level, axis=0), np.diff(times)
    turns = (rise[1:] * rise[:-1] < 0) & free[:-2] & free[1:-1]
    turns &= (spans[:-1] == spans.max())[:, None]
    size = turns * np.minimum(abs(rise[1:]), abs(rise[:-1]))
    turns = size > HEAD_M
    swings = (size > _SHARP_M).any() or (turns[2:] & turns[1:-1] & turns[:-2]).any()
    shorter = max(int(spans.max()) // _DIVISOR, _MIN_STEP_S, int(times[-1]) // _MAX_STEPS)
    return shorter if swings and shorter < spans.max() else 0


def _correction(first: ScenarioResult, again: ScenarioResult, step_s: int) -> list[AuditEntry]:
    """The record of the extreme level that a shorter step changed most, if it changed any."""
    old, new = (each.series["level_m"].agg(["min", "max"]).unstack() for each in (first, again))
    tank, _ = worst = abs(new - old).idxmax()
    if abs(new[worst] - old[worst]) <= _CHANGED_M:
        return []
    note = Text(
        "the level of {tank} swung from step to step, so the run was repeated in steps of {step}",
        tank=tank,
        step=clock(step_s),
    )
    where = *TEST, AuditStatus.CORRECTED, "tank", tank
    return [AuditEntry(*where, new[worst], old[worst], "m", note=note)]
