"""Putting a district's real losses into the model, and finding what each scenario saves."""

from __future__ import annotations

import math
from collections.abc import Callable
from dataclasses import replace

import numpy as np
import pandas as pd
from pydantic import PrivateAttr

from hydrolink.analyses.leakage.keys import LeakageKeys, Losses
from hydrolink.analyses.leakage.runs import SIZED_WITHIN, Losing, losing, size_leaks
from hydrolink.core.errors import listing, suggest
from hydrolink.core.findings import Status, worst
from hydrolink.core.model import Model
from hydrolink.core.results import Assumption, Network
from hydrolink.core.tables import TableSpec
from hydrolink.core.tasks import Failure, Task, run_one
from hydrolink.core.text import Text
from hydrolink.core.units import DAY
from hydrolink.engines.inp import InpFile
from hydrolink.water.audit.intent_leakage import TOLERANCE, LeakageIntent
from hydrolink.water.run import WaterRun
from hydrolink.works.framework.sheet import Sheet

TABLE = TableSpec(
    "leakage",
    Text("Leakage by scenario"),
    Text(
        "The leaks lose more water at a higher pressure. The saving is relative to the stated "
        "losses. The outcome is that of the service pressure check."
    ),
    {
        "leakage_l_s": Text("Leakage"),
        "saved_m3_day": Text("Water saved"),
        "saved_pct": Text("Water saved"),
        "pressure_mean_m": Text("Mean pressure"),
    },
)
_SERVICE_RULES = ("water.pressure_min", "water.disconnected")
_EPANET_EXPONENT = 0.5


class Leakage(LeakageKeys):
    """Real losses, as leaks that depend on the pressure. A bare name is a water balance."""

    _leaks: pd.Series = PrivateAttr()
    _stated_l_s: float = PrivateAttr()
    _exponent: float = PrivateAttr()

    def prepare(self, run: WaterRun) -> None:
        """Give the junctions emitters, sized so that today's scenario loses what is stated."""
        self._leaks, self._exponent = pd.Series(), self._choose_exponent(run)
        self.size(run)
        held = Text("spread by length of pipe, and added to the demand")
        run.job.result.assumptions.append(Assumption(Text("Real losses"), held, origin="hydrolink"))

    def size(self, run: WaterRun, changed: Callable[[Model], Model] = lambda model: model) -> float:
        """Size the leaks for the model as it will be once ``changed``, in place of earlier ones.

        Gives the share by which they differ from those.
        """
        base, name = run.base, run.study.present_scenario(self, self.scenario)
        file, exponent = InpFile.of(base.model), self._exponent
        for row in file.rows("EMITTERS"):
            if self._leaks.get(row.tokens[0], 0) > 0:
                file.replace(row, [])
        run.base = replace(base, model=file.model())
        asked = np.array([_flow(each, run) for each in self.losses])
        weights = np.array([_lengths(each, base.network) for each in self.losses])
        if (shared := (weights > 0).sum(axis=0) > 1).any():
            names = listing(base.network.nodes.index[shared])
            cause = f"these junctions are in two districts: {names}"
            raise self.error(cause, "Give each district its own 'nodes'.", "losses")
        arguments = changed(run.model_of(name)), base.engine, weights, asked, exponent
        coefficients, found = run_one(run.job.runner, Task("leakage", size_leaks, arguments))
        for losses, wanted, got in zip(self.losses, asked, found, strict=True):
            if not abs(got / wanted - 1) <= TOLERANCE:
                cause = f"the scenario {name!r} cannot lose {wanted:.4g} l/s through leaks"
                hint = "Check the losses and their unit, and that it runs with enough pressure."
                raise losses.error(cause, hint)
        change = abs(1 - self._leaks.sum() / coefficients.sum())
        self._leaks = leaks = pd.Series(coefficients, base.network.nodes.index)
        self._stated_l_s = float(asked.sum())
        file = InpFile.of(run.base.model)
        file.append("EMITTERS", [[node, value] for node, value in leaks[leaks > 0].items()])
        file.set_option("OPTIONS", "EMITTER EXPONENT", exponent, match="EMIT")
        run.base = replace(base, model=file.model())
        districts = [tuple(leaks.index[(each > 0) & (leaks > 0)]) for each in weights]
        intent = LeakageIntent(list(zip(districts, asked.tolist(), strict=True)))
        run.expect(name, intent)
        return float(change)

    def _choose_exponent(self, run: WaterRun) -> float:
        """EPANET has one exponent for all emitters, so a model's own emitters settle it."""
        file = InpFile.of(run.base.model)
        if any(file.rows("LEAKAGE")):
            cause = "the model has leaks already, in [LEAKAGE]"
            raise self.error(cause, "Remove them there, or remove 'leakage' here.")
        default = run.job.pack.parameters["leakage.exponent"]
        exponent, origin = self.exponent, None
        if any(float(row.tokens[1]) for row in file.rows("EMITTERS") if row.tokens[1:]):
            own = float((file.option("OPTIONS", "EMIT") or [str(_EPANET_EXPONENT)])[-1])
            if exponent not in (None, own):
                cause = (
                    f"the model's own emitters have the exponent {own:g}, and all emitters "
                    "must have the same one"
                )
                raise self.error(cause, "Remove 'exponent', or those emitters.", "exponent")
            exponent, origin = own, "model.inp"
        elif exponent is None:
            exponent, origin = run.job.pack.value("leakage.exponent"), default.clause
        if origin:
            run.job.result.assumptions.append(Assumption(default.name, exponent, origin=origin))
        return float(exponent)

    def analyse(self, run: WaterRun) -> None:
        """Add the table of each scenario's leakage."""
        tasks = [Task(n, losing, (b.model, run.base.engine)) for n, b in run.built.items()]
        outcomes = run.job.runner.run(tasks)
        rows = [self._row(run, *each) for each in zip(run.built, outcomes, strict=True)]
        run.job.result.add_table(TABLE, pd.DataFrame(rows))

    def _row(self, run: WaterRun, name: str, found: Losing | Failure) -> dict[str, object]:
        result, leakage, pressure, lowest = run.job.result, math.nan, math.nan, math.nan
        if not isinstance(found, Failure):
            leaks = self._leaks.reindex(run.base.network.nodes.index, fill_value=0).to_numpy()
            leakage = float(found.leakage_l_s[leaks > 0].sum())
            pressure = float(np.average(found.pressure_m, weights=leaks))
            served = run.base.network.nodes.index.isin(run.built[name].served)
            lowest = float(found.lowest_m[served].min()) if served.any() else math.nan
        findings = result.records.where(scenario=name, rule=_SERVICE_RULES)
        status = worst(findings.distinct("status"))
        if status is Status.PASS and not len(findings.where(rule=_SERVICE_RULES[0])):
            status = Status.NOT_EVALUATED
        saved = self._stated_l_s - leakage
        if abs(saved) < 2 * SIZED_WITHIN * self._stated_l_s:
            saved = 0.0
        return {
            "scenario": name,
            "leakage_l_s": leakage,
            "saved_m3_day": saved * DAY / 1000,
            "saved_pct": 100 * saved / self._stated_l_s,
            "pressure_mean_m": pressure,
            "pressure_min_m": lowest,
            "status": status.value,
        }


def _flow(losses: Losses, run: WaterRun) -> float:
    """A district's real losses, l/s. Its balance is calculated here, ahead of the other works."""
    if losses.flow_l_s:
        return losses.flow_l_s
    from hydrolink.works.water_balance.design import REAL_LOSSES, WaterBalance

    works = {work.id: work for work in run.study.works if isinstance(work, WaterBalance)}
    if (work := works.get(str(losses.balance))) is None:
        cause = f"no water_balance work is named {losses.balance!r}"
        raise losses.error(cause, suggest(str(losses.balance), works), "balance")
    work.design(sheet := Sheet(work, run.job.context, None))
    if not any(step.symbol == REAL_LOSSES and step.value > 0 for step in sheet.steps):
        raise work.error(f"{work.id} gives no real losses", "Check its volumes and their period.")
    return sheet[REAL_LOSSES]


def _lengths(losses: Losses, network: Network) -> np.ndarray:
    """Half the length of the pipes that meet at each of a district's junctions; else 0."""
    nodes, links = network.nodes, network.links
    ends = pd.concat([links.set_index(end)["length_m"] for end in ("from_node", "to_node")])
    lengths = ends.groupby(level=0).sum().reindex(nodes.index, fill_value=0) / 2
    inside = nodes["type"] == "junction"
    if losses.nodes:
        inside &= nodes.index.isin(losses.nodes.pick(nodes, "node", losses.place("nodes")))
    return np.asarray(lengths.where(inside, 0).to_numpy(float))
