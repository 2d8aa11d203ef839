"""A steady model of one instant of a run over time."""

from __future__ import annotations

from collections.abc import Sequence
from typing import Literal, NamedTuple

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.errors import InputError, Place
from hydrolink.core.model import Model
from hydrolink.core.tasks import Failure, Runner, Task, run_one
from hydrolink.core.text import Text
from hydrolink.core.units import FOOT, HOUR, clock
from hydrolink.engines.epanet.audit.ledger import Record, breach_of
from hydrolink.engines.epanet.codes import State
from hydrolink.engines.epanet.inventory import Inventory, take_inventory
from hydrolink.engines.epanet.moment import Moment, run_to
from hydrolink.engines.inp import InpFile
from hydrolink.water.model.editor import Editor

SAME_HEAD_M = 0.1
"""The maximum difference between a head in the steady model and the same head in the run."""

SAME_PEAK = 1.01
"""A total demand within this factor of the peak stands for it."""

_AT_LIMIT_M = 0.0005 * FOOT
"""EPANET 2.2 takes a tank this near a limit as empty or full. For 2.3 it must be at the limit."""


class Instant(NamedTuple):
    """A steady model that stands for ``time_s``, unless it has an ``inconclusive_reason``."""

    model: Model
    time_s: int
    inconclusive_reason: str = ""
    audit: Sequence[Record] = ()


def instant_of(
    model: Model,
    inventory: Inventory,
    engine: str,
    time_h: float | Literal["peak"],
    runner: Runner,
    place: Place | None = None,
) -> Instant:
    """The steady model of a time. ``inventory`` may be that of the base model."""
    has_rules = next(InpFile.of(model).rows("RULES"), None) is not None
    if time_h or has_rules:
        inventory = run_one(runner, Task(model.source, take_inventory, (model, engine)))
    time_s = peak_time(inventory) if time_h == "peak" else round(time_h * HOUR)
    if time_s > (duration := inventory.times["duration"]) and time_h == "peak":
        longer = Editor(model, inventory)
        longer.set_duration(time_s)
        model = longer.finish()
    elif time_s > duration:
        cause = f"{clock(time_s)} is past the end of the run, at {clock(duration)}"
        raise InputError(cause, "Choose an earlier time, or lengthen the run.", place)
    editor = Editor(model, inventory)
    editor.set_duration(0)
    if not (time_s or has_rules):
        return Instant(editor.finish(), time_s)

    def reach(of: Model, until_s: int) -> tuple[Moment | Failure, list[Record]]:
        (found,) = runner.run([Task(of.source, run_to, (of, engine, until_s, time_s - until_s))])
        return (found, []) if isinstance(found, Failure) else found

    moment, records = reach(model, time_s)
    if isinstance(moment, Failure):
        return Instant(editor.finish(), time_s, moment.reason, records)
    start = clock(inventory.times["pattern_start"] + time_s)
    editor.file.set_option("TIMES", "PATTERN START", start, match="PATT STAR")
    _set_levels(editor, moment)
    _set_links(editor, moment)
    _fix_time_premises(editor.file, moment)
    alone, _ = reach(steady := editor.finish(), 0)
    if isinstance(alone, Failure):
        return Instant(steady, time_s, alone.reason, records)
    records = [*records, _compared(moment, alone, inventory, time_s)]
    return Instant(steady, time_s, breach_of(records), records)


def _compared(run: Moment, alone: Moment, inventory: Inventory, time_s: int) -> Record:
    """The node whose head in the steady model is furthest from that in the run."""
    node = int(np.argmax(gaps := np.nan_to_num(abs(alone.head_m - run.head_m))))
    name, asked, found = inventory.nodes["id"][node], run.head_m[node], alone.head_m[node]
    title = Text("The instant has the state of the run")
    where = inventory.nodes["type"][node], name, float(asked), float(found), "m", time_s
    entry = AuditEntry("intent.instant", title, AuditStatus.PASS, *where)
    if gaps[node] > SAME_HEAD_M:
        note = Text(
            "at {time} the head at {node} is {asked:.2f} m in the run, but {found:.2f} m when that "
            "instant is solved alone",
            time=clock(time_s),
            node=name,
            asked=float(asked),
            found=float(found),
        )
        entry = entry._replace(status=AuditStatus.INCONCLUSIVE, note=note)
    return Record(entry, float(gaps[node] / SAME_HEAD_M))


def peak_time(inventory: Inventory) -> int:
    """The first time at which customers ask for most water, s.

    A steady model has no run to search, so its patterns are searched instead.
    """
    times, totals = total_demands(inventory)
    if (duration := inventory.times["duration"]) or totals.max() <= SAME_PEAK * totals[0]:
        totals = totals[times <= duration]
    return int(times[totals.argmax()])


def peak_note(inventory: Inventory, time_s: int, scenario: str) -> list[Text]:
    """A note if an instant is past the end of the run, or has less demand than the peak."""
    times, totals = total_demands(inventory)
    now = float(totals[times <= time_s][-1])
    if time_s > inventory.times["duration"]:
        note = Text(
            "{scenario}: the run is extended to {time}, to reach the peak of the demand patterns.",
            scenario=scenario,
            time=clock(time_s),
        )
        return [note]
    note = Text(
        "{scenario}: the cases are solved at {time}, with a demand of {now:.4g} l/s. They do not "
        "cover the peak of {peak:.4g} l/s at {peak_time}.",
        scenario=scenario,
        time=clock(time_s),
        now=now,
        peak=float(totals.max()),
        peak_time=clock(times[totals.argmax()]),
    )
    return [note] if totals.max() > SAME_PEAK * now else []


def total_demands(inventory: Inventory) -> tuple[np.ndarray, np.ndarray]:
    """The start of each period of the run or of the longest pattern, and its demand in l/s."""
    step, start = inventory.times["pattern_step"], inventory.times["pattern_start"]
    flows: dict[tuple[str, bool], float] = {}
    for flow, pattern in (each for demands in inventory.demands.values() for each in demands):
        flows[pattern, flow > 0] = flows.get((pattern, flow > 0), 0) + flow
    longest = max((len(inventory.patterns.get(name, ())) for name, _ in flows), default=0)
    end = max((start + inventory.times["duration"]) // step + 1, start // step + longest)
    periods = np.arange(start // step, end)
    total = np.zeros(len(periods))
    for (pattern, _), flow in flows.items():
        factors = np.array(inventory.patterns.get(pattern) or [1])
        total += np.maximum(flow * factors[periods % len(factors)], 0)
    return np.maximum(periods * step - start, 0), total


def _set_levels(editor: Editor, moment: Moment) -> None:
    nodes = editor.inventory.nodes
    depth = moment.head_m - nodes["elevation_m"]
    for limit in (nodes["level_high_m"], nodes["level_low_m"]):
        depth = np.where(abs(depth - limit) <= _AT_LIMIT_M, limit, depth)
    for tank in np.flatnonzero(nodes["type"] == "tank"):
        editor.set_level(nodes["id"][tank], depth[tank])


def _set_links(editor: Editor, moment: Moment) -> None:
    """Set the links as the controls and rules left them, and keep those that may still act.

    These are the rules, and the controls on a pressure. In EPANET a speed pattern or a control on a
    tank can undo a rule's action at every step, so they can here too.
    """
    file, nodes, links = editor.file, editor.inventory.nodes, editor.inventory.links
    junctions = set(nodes["id"][nodes["type"] == "junction"])
    controls, rules = list(file.rows("CONTROLS")), list(file.rows("RULES"))
    ruled = {row.tokens[2] for row in rules if len(row.tokens) > 5}
    driven = ruled | {row.tokens[1] for row in controls if len(row.tokens) > 1}
    kept = [
        words
        for words in (row.tokens for row in controls)
        if len(words) > 7 and words[3].upper() == "IF"
        if words[5] in junctions or words[1] in ruled
    ]
    patterned = {
        row.tokens[0]
        for row in file.rows("PUMPS")
        if any(word.upper().startswith("PATT") for word in row.tokens[3::2])
    }
    for row in controls:
        file.replace(row, [])
    columns = links["id"], links["type"], links["valve"], moment.state, moment.setting
    editor.hold(
        {
            name: _command(kind, valve, state, setting)
            for name, kind, valve, state, setting in zip(*columns, strict=True)
            if kind == "pump" or (name in driven and valve != "check")
        }
    )
    file.append("CONTROLS", kept)
    for row in rules:
        if len(row.tokens) > 5 and row.tokens[2] not in patterned:
            file.replace(row, row.tokens)


def _fix_time_premises(file: InpFile, moment: Moment) -> None:
    """Replace each time condition of a rule by a constant one, with its value at the moment."""
    rows = [
        row
        for row in file.rows("RULES")
        if len(row.tokens) > 4 and row.tokens[1].upper().startswith("SYSTEM")
        if row.tokens[2].upper().startswith(("TIME", "CLOCKTIME"))
    ]
    for row, holds in zip(rows, moment.time_premises, strict=True):
        file.replace(row, [*row.tokens[:2], "TIME", ">=" if holds else "<", 0])


def _command(kind: str, valve: str, state: int, setting: float) -> str | float:
    """The status or setting that a link was given, which may differ from its hydraulic state.

    A valve that is fixed open or closed shows a setting of zero. A stopped pump gets a speed of
    zero, because a control on a pressure cannot start a pump that is only closed.
    """
    if kind == "pump":
        return 0.0 if state == State.CLOSED else setting
    if kind == "valve" and valve != "gpv" and (setting or state >= State.ACTIVE):
        return setting
    return "CLOSED" if state == State.CLOSED else "OPEN"
