"""Water hammer in a main, by formula and by simulation, and the protection that it needs."""

from __future__ import annotations

from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge import charts, events, protection, sources, verdict
from hydrolink.works.surge.estimate import estimate
from hydrolink.works.surge.keys import SurgeKeys
from hydrolink.works.surge.main import Idle, read_main
from hydrolink.works.surge.station import with_station
from hydrolink.works.surge.trials import Trials


class Surge(SurgeKeys):
    """A main after a pump trip or a valve closure, checked against DM 12/12/1985."""

    title = Text("Water hammer")

    def design(self, sheet: Sheet) -> None:
        keys = with_station(sheet, self) if self.station else self
        try:
            main = read_main(sheet, keys, sources.read(sheet, keys))
        except Idle as idle:
            sheet.state("surge.overpressure", Status.NOT_APPLICABLE, idle.args[0])
            sheet.notes.append(idle.args[0])
            return
        event = events.read(sheet, keys, main)
        by_formula = estimate(sheet, main, event.stopping_time, judged=keys.vessel is None)
        trials = Trials(sheet, keys, main, event.device)
        vessel = protection.fitted_vessel(trials)
        trial = trials.run(vessel, duration=keys.duration_s)
        verdict.record(trials, trial)
        charts.draw(sheet, main, trial, by_formula)
        if trial.breaches and not sheet.judge.inconclusive_reason:
            protection.advise(trials)
