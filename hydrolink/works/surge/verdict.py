"""Recording the final simulation on the sheet: its values, findings and warnings."""

from __future__ import annotations

from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.engines.transient.devices import AirValve
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge.trials import Trial, Trials


def record(trials: Trials, trial: Trial) -> None:
    """Record a trial's values, findings and notes."""
    sheet, static = trials.sheet, trials.main.static_head
    devices = zip(trial.case.devices, trial.transient.volumes, strict=True)
    opened = [device for device, air in devices if isinstance(device, AirValve) and air.any()]
    for valve in (valve for valve in opened if valve.level > static):
        note = Text(
            "The main drains at {distance:.0f} m. Its refilling is not checked.",
            distance=valve.at,
        )
        sheet.notes.append(note)
    _record_steps(sheet, trial, static)
    check_trial(trials, trial, bool(opened))


def check_trial(trials: Trials, trial: Trial, air_valve_opens: bool) -> None:
    """Add a trial's findings. Unreliable heads are inconclusive if they fail no rule.

    Otherwise, a pass that cannot be relied on becomes a warning.
    """
    sheet = trials.sheet
    if (reason := trial.unreliable_reason) and not trial.breaches:
        sheet.judge.inconclusive_reason = sheet.judge.inconclusive_reason or reason
    findings, first = sheet.judge.findings, len(sheet.judge.findings)
    trials.judge(sheet.judge, trial)
    spiked = trials.undamped(trial).breaches if air_valve_opens and not reason else ()
    note = reason or Text("it fails if the spikes as an air valve closes are not damped")
    for at, found in enumerate(findings[first:], first):
        if found.status is Status.PASS and (reason or (found.rule, found.element_id) in spiked):
            findings[at] = found._replace(status=Status.WARN, note=note)
    if reason:
        sheet.notes.append(Text("The heads are only indicative: {reason}.", reason=reason))
    else:
        sheet.check("surge.time_step", trial.shift)


def _record_steps(sheet: Sheet, trial: Trial, static_head: float) -> None:
    transient, envelope = trial.transient, trial.envelope
    method = Text("method of characteristics, {cells} cells", cells=len(trial.case.grid.loss))
    sheet.step("Delta_t", Text("Time step"), trial.case.grid.time_step, "s", note=method)
    sheet.step("t_end", Text("Time simulated"), transient.times[-1], "s")
    surge = envelope.high.max() - static_head
    sheet.step("Z_sim", Text("Maximum simulated head, above the static"), surge, "m")
    level = envelope.points.level
    sheet.step("p_max", Text("Maximum simulated pressure"), (envelope.high - level).max(), "m")
    sheet.step("p_min", Text("Minimum simulated pressure"), (envelope.low - level).min(), "m")
    if transient.cavity:
        sheet.step("U_v", Text("Maximum volume of vapour"), transient.cavity, "m³")
    if trial.cushion:
        sheet.step("U_sim", Text("Maximum simulated air volume"), trial.max_air, "m³")
