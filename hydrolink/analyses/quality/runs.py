"""Running the water quality of scenarios, for as long as the study asks."""

from __future__ import annotations

import math
from collections.abc import Iterator
from dataclasses import dataclass, replace

import numpy as np

from hydrolink.analyses.quality.keys import QualityKeys
from hydrolink.analyses.quality.models import QualityModels
from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure, Task
from hydrolink.core.text import Text
from hydrolink.core.units import DAY
from hydrolink.engines.epanet.quality import QualitySolution, Substance, simulate_quality
from hydrolink.engines.epanet.run_length import refuse_endless
from hydrolink.water.audit.intent import Intent
from hydrolink.water.audit.intent_statement import state_intent
from hydrolink.water.model.editor import Editor
from hydrolink.water.run import WaterRun

FIRST_DAYS = 4
MAX_DAYS = 64


@dataclass(frozen=True)
class QualityRun:
    """The water quality of one scenario. ``series_at`` are the nodes that have series.

    ``cut_short`` says why a longer run was not used.
    """

    name: str
    duration_s: int
    substances: dict[str, Substance]
    series_at: np.ndarray
    solution: QualitySolution
    cut_short: str = ""

    @property
    def in_use(self) -> np.ndarray:
        """The junctions that draw water and are never cut off, and the tanks that supply water."""
        flows = self.solution.flows
        assert flows
        return np.asarray((flows.draws & ~flows.undelivered) | (flows.turnover_pct > 0.1))

    @property
    def is_settled(self) -> bool:
        """Whether every value has settled where water is used."""
        return all(each.settled[self.in_use].all() for each in self.solution.nodes.values())


def run_quality(
    keys: QualityKeys, models: QualityModels, run: WaterRun, names: list[str]
) -> Iterator[QualityRun]:
    """The last run of each scenario. With ``until_settled``, its length is doubled as needed."""
    plans = {name: _durations(keys, run.job.result.scenarios[name].facts) for name in names}
    types = run.base.inventory.nodes["type"]
    series_at = np.flatnonzero((types == "tank") | run.job.series)
    earlier: dict[str, QualityRun] = {}
    while plans:
        durations = {name: plan.pop(0) for name, plan in plans.items()}
        tasks = [_task(run, models, name, s, series_at) for name, s in durations.items()]
        outcomes = run.job.runner.run([task for task, _ in tasks], run.job.result.name)
        for (name, seconds), (_, substances), found in zip(
            durations.items(), tasks, outcomes, strict=True
        ):
            solution = QualitySolution(found.reason, []) if isinstance(found, Failure) else found
            latest = QualityRun(name, seconds, substances, series_at, solution)
            shorter = earlier.pop(name, None)
            if shorter and (reason := _why_unusable(solution, shorter.solution)):
                latest = replace(shorter, cut_short=reason)
            elif plans[name] and not solution.inconclusive_reason and not latest.is_settled:
                earlier[name] = latest
                continue
            del plans[name]
            yield latest


def _why_unusable(longer: QualitySolution, shorter: QualitySolution) -> str:
    """Why a longer run cannot be used: pumps and tanks may not last beyond the model's own run."""
    now, before = longer.flows, shorter.flows
    if now and before and (now.undelivered > before.undelivered).any():
        return Text("junctions become disconnected, as when a tank empties")
    return longer.inconclusive_reason


def _durations(keys: QualityKeys, facts: dict[str, int]) -> list[int]:
    """The lengths to try in turn. A steady scenario has no length, so it runs until it settles."""
    own, given = facts["duration_s"], round((keys.duration_days or 0) * DAY)
    if not keys.until_settled and (given or own):
        return [given or own]
    longest = given or max(MAX_DAYS * DAY, own)
    first = DAY * max(FIRST_DAYS, math.ceil(own / DAY))
    shorter = [first * 2**n for n in range(10) if 1.5 * first * 2**n <= longest]
    return [*shorter, longest]


def _task(
    run: WaterRun, models: QualityModels, name: str, duration_s: int, series_at: np.ndarray
) -> tuple[Task, dict[str, Substance]]:
    base, built = run.base, run.built[name]
    refuse_endless(base.model, base.inventory, duration_s)
    statement = state_intent(base, built.spec, built.zones, run.job.pack, built.model)
    model: Model = built.model
    if duration_s != statement.duration_s:
        editor = Editor(model, base.inventory)
        editor.set_duration(duration_s)
        model = editor.file.model()
    substances, intent = models.substances(model), Intent(replace(statement, duration_s=duration_s))
    arguments = model, base.engine, substances, models.new_water(model), series_at, [intent]
    return Task(f"{name}, water quality", simulate_quality, arguments), substances
