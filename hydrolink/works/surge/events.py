"""The event that starts the transient, a pump trip or a valve closure, and its duration."""

from __future__ import annotations

from typing import NamedTuple

from hydrolink.core.text import Text
from hydrolink.engines.transient.single_main import Pump, Valve
from hydrolink.formulas import surge
from hydrolink.formulas.friction import local_loss
from hydrolink.works.framework.sheet import Sheet
from hydrolink.works.surge.keys import PumpTrip, SurgeKeys, ValveClosure
from hydrolink.works.surge.main import Main

_HEAD_TOLERANCE = 0.02
"""The fraction by which given heads may disagree with the main's losses."""


class Event(NamedTuple):
    """The device for the simulation, and the stopping time for the formulas."""

    device: Pump | Valve
    stopping_time: float


def read(sheet: Sheet, keys: SurgeKeys, main: Main) -> Event:
    """Record the event."""
    if keys.valve:
        time = sheet.input("T_c", Text("Closing time"), "closing_time_s", keys.valve)
        return Event(closing(_valve(sheet, keys.valve, main), keys.valve, time), time)
    trip = keys.pump or PumpTrip()
    pump = _pump(sheet, trip, main)
    return Event(pump, _stopping_time(sheet, trip, main))


def closing(valve: Valve, keys: ValveClosure, time: float) -> Valve:
    """The valve with its law spread over a closing time."""
    points = [(p.time_pct / 100, p.kv_ratio) for p in keys.curve or ()] or [(0, 1), (1, 0)]
    times, shares = [time * when for when, _ in points], [share for _, share in points]
    return Valve(valve.at, valve.outlet_head, valve.duty_flow, valve.loss, times, shares)


def _valve(sheet: Sheet, keys: ValveClosure, main: Main) -> Valve:
    """The valve dissipates the head that the main does not use, and at least its open loss."""
    available = sheet["H_u"] - sheet["H_d"]
    if main.source.origin == "typed" and main.loss > available * (1 + _HEAD_TOLERANCE):
        cause = f"the main loses {main.loss:.2f} m at this flow, "
        cause += f"and its levels give it {available:.2f} m"
        raise sheet.error(cause, "Lower the flow, or correct the levels.", "flow_l_s")
    speed = main.flow / main.reaches[-1].area
    minimum = local_loss(sheet.pack.value("surge.open_valve_loss"), speed)
    loss = max(available - main.loss, minimum)
    formula = "H_u - H_d - Y_0" if loss > minimum else ""
    sheet.step("Delta_H_v", Text("Loss at the valve before it moves"), loss, "m", formula)
    outlet = main.static_head - main.loss - loss
    sets_flow = keys.law == "linear_flow"
    return Valve(main.length, outlet, main.flow, None if sets_flow else loss, (), ())


def _pump(sheet: Sheet, keys: PumpTrip, main: Main) -> Pump:
    """Any duty head above what the main needs is taken as a loss within the station."""
    lift = sheet["H_d"] - sheet["H_u"] + main.loss
    if lift <= 0:
        cause = "the main would carry this flow without a pump"
        raise sheet.error(cause, "Check the levels at its ends, or close it with a valve.")
    name = Text("Duty head")
    head = sheet.optional("H_m", name, "head_m", keys)
    head = head or sheet.step("H_m", name, lift, "m", "H_d - H_u + Y_0")
    name = Text("Shut-off head")
    shutoff = sheet.optional("H_0", name, "shutoff_head_m", keys)
    if shutoff is None:
        shutoff = sheet.calculate("H_0", name, "m", "4 * H_m / 3", note=Text("assumed"))
    if head < lift * (1 - _HEAD_TOLERANCE):
        cause = f"the duty head is {head:g} m, and the main needs {lift:.2f} m at this flow"
        raise keys.error(cause, "Correct it, or leave it out.", "head_m")
    if shutoff <= max(head, lift):
        cause = f"the shut-off head must be above the duty head, {max(head, lift):.2f} m"
        raise keys.error(cause, "Correct it, or leave it out.", "shutoff_head_m")
    run_down, torque = _run_down(sheet, keys, main), sheet.pack.value("surge.shutoff_torque")
    return Pump(0.0, sheet["H_u"], main.flow, lift, shutoff, run_down, torque)


def _run_down(sheet: Sheet, keys: PumpTrip, main: Main) -> float:
    if keys.inertia_kg_m2 is None:
        sheet.notes.append(Text("No inertia is given: the simulation stops the pumps at once."))
        return 0.0
    count = sheet.input("n_p", Text("Pumps that feed the main"), "count", keys)
    inertia = sheet.input("I", Text("Inertia of a pump with its motor"), "inertia_kg_m2", keys)
    rpm = sheet.input("N", Text("Speed of rotation"), "speed_rpm", keys)
    efficiency = sheet.input("eta", Text("Efficiency"), "efficiency_pct", keys) / 100
    time = surge.run_down_time(count * inertia, rpm, efficiency, main.flow, sheet["H_m"])
    formula = "n_p * I * (2 * pi * N / 60)**2 * eta / (100 * g * Q * H_m)"
    return sheet.step("T_m", Text("Inertia time of the pumps"), time, "s", formula)


def _stopping_time(sheet: Sheet, keys: PumpTrip, main: Main) -> float:
    length, speed, head = main.length, sheet["V"], sheet["H_m"]
    column = surge.column_time(length, speed, head)
    sheet.step("T_w", Text("Inertia time of the water"), column, "s", "L * V / (g * H_m)")
    constant, factor = surge.mendiluce_constants(length, head)
    sheet.given("C", Text("Mendiluce's constant"), constant, "s", "table", clause="LG 007 table 8")
    sheet.given("K", Text("Mendiluce's factor"), factor, "", "table", clause="LG 007 table 8")
    name, time = Text("Stopping time by Mendiluce"), surge.mendiluce_time(length, speed, head)
    sheet.step("T_M", name, time, "s", "C + K * T_w", clause="LG 007 (8.12)")
    formula = "T_M"
    if keys.inertia_kg_m2:
        _abreu(sheet, keys.stopping_time == "abreu_as_printed")
        formula = {"mendiluce": "T_M", "shortest": "min(T_M, T_A)"}.get(keys.stopping_time, "T_A")
    return sheet.calculate("T_c", Text("Stopping time"), "s", formula)


def _abreu(sheet: Sheet, as_printed: bool) -> None:
    ratio, formula, clause = sheet["T_m"] / sheet["T_w"], "T_m / T_w", "Baciacavallo §3"
    heads = sheet["H_m"], sheet["H_0"]
    if as_printed:
        sheet.notes.append(
            Text(
                "χ is as Baciacavallo §3 prints it, with 2π/60 not squared. As a pure number it is "
                "{ratio:.3f}, and the stopping time {time:.2f} s. The simulation does not use χ.",
                ratio=ratio,
                time=surge.abreu_ratio(ratio, *heads) * sheet["T_w"],
            )
        )
        formula = "60 / (2 * pi) * T_m / T_w"
    chi = sheet.calculate("chi", Text("Ratio of pump inertia to water inertia"), "", formula)
    gamma = surge.abreu_ratio(chi, *heads)
    equation = "chi == (1.2 * Gamma - 1) / (1 - H_m / H_0 * (1 - 1.5 / Gamma))"
    sheet.step("Gamma", Text("Abreu's ratio"), gamma, "", equation, clause=clause)
    sheet.calculate("T_A", Text("Stopping time by Abreu"), "s", "Gamma * T_w", clause=clause)
