"""Whether a model's rain, runoff and hydrographs reach the network in the checked period."""

from __future__ import annotations

import math
from collections.abc import Iterator

import numpy as np

from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.text import Text
from hydrolink.core.units import HOUR
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.readings import Reading, Test
from hydrolink.engines.swmm.timeseries import Points, read_seconds, read_unit_hydrographs
from hydrolink.sewer.audit.own import NO_FLOW
from hydrolink.sewer.audit.run import NOTABLE, Run
from hydrolink.sewer.schema.scenario import DRY_CASES

OWN_RAIN = Test("peak_rain", Text("The run covers the model's rain"), AuditStatus.NOT_COVERED)
RUNOFF = Test("runoff_routed", Text("The runoff enters the network"), AuditStatus.NOT_COVERED)
SEASON = Test("wet_season", Text("The storm falls in the wettest month"), AuditStatus.NOT_COVERED)
DRY = Test(
    "dry_weather",
    Text("A dry case has no runoff"),
    AuditStatus.NOT_COVERED,
    ("sewer.velocity_mean", "sewer.self_cleansing*"),
)
IGNORED = Test("ignored_water", Text("The model's options leave out no water"))

_SWITCHED = {"IGNORE_GROUNDWATER": "GROUNDWATER"}
_SWITCHED_IN_RAIN = {
    "IGNORE_RAINFALL": "RAINGAGE",
    "IGNORE_RDII": "RDII",
    "IGNORE_SNOWMELT": "SNOWPACK",
}
_FOUL_VELOCITY = "sewer.velocity_max_foul"
_M2_PER_HA = 10_000


def audit_rain(run: Run) -> list[AuditEntry]:
    """The tests of the model's own rain, and of the runoff from any rain."""
    is_dry = run.intent.case in DRY_CASES
    ignored = ignored_water(run.own.file, own_rain=not is_dry and run.intent.rain is None)
    ignored += [
        entry._replace(rules=(_FOUL_VELOCITY,), except_rules=(), elements=run.separate)
        for entry in ignored
        if run.separate and not entry.touches_rule(_FOUL_VELOCITY)
    ]
    if is_dry:
        return ignored + DRY.entries(_saved_runoff(run))
    return [
        *ignored,
        *OWN_RAIN.entries(_own_rain(run)),
        *RUNOFF.entries([*_skipped(run), *_stranded(run)]),
        *SEASON.entries(_wetter_months(run)),
    ]


def ignored_water(file: InpFile, own_rain: bool) -> list[AuditEntry]:
    """An entry for each option that keeps out water which the model has.

    A case without the model's ``own_rain`` sets the options for rain itself.
    """
    switched = _SWITCHED | (_SWITCHED_IN_RAIN if own_rain else {})
    entry = AuditEntry(IGNORED.id, IGNORED.title, AuditStatus.NOT_COVERED, "network", "*")
    always: tuple[str, ...] = ("sewer.continuity", "sewer.slope", *DRY.rules)
    spared = dict.fromkeys(switched, always)
    if own_rain:  # In a combined sewer this rule is for dry weather, which such a run has.
        spared["IGNORE_RAINFALL"] += (_FOUL_VELOCITY,)
    note = Text("The model has {option}: that water is left out.")
    return [
        entry._replace(note=note.filled(option=option), except_rules=spared[option])
        for option, section in switched.items()
        if file.keyword(option).startswith("YES") and any(file.rows(section))
    ]


def missed_hydrographs(run: Run) -> Iterator[Reading]:
    """The peak of each hydrograph in the model's period, against the most that its node took.

    A hydrograph with wrong dates is outside that period, so its own peak is asked for.
    """
    own = run.own
    if run.intent.case in DRY_CASES:
        return
    if own.uses("INFLOWS") and not own.linked:
        why = Text("the interface file has no flow for any node of the model")
        yield Reading("network", "*", 1, 0, "", 0.5, why=why)
    start, end = own.inventory.report_start_s, own.inventory.duration_s
    series = [*own.hydrographs.items(), *own.linked.items()]
    peaks = [_maximum(points, start, end) for _, points in series]
    why = Text("the run leaves out the peak of an inflow")
    has_inlets = any(own.file.rows("INLET_USAGE"))
    for (name, points), peak in zip(series, peaks, strict=True):
        if not any(peaks) or points.x[0] >= end or points.x[-1] <= 0:
            peak = points.y.max()
        taken_out = (each.get(name, NO_FLOW).peak for each in (own.baselines, own.foul))
        peak += sum(min(flow, 0) for flow in taken_out)
        node = run.nodes[name]
        # Street inlets take their share off a node's inflow.
        found = _maximum(points, *run.period_s) if has_inlets else abs(node["lateral_max_l_s"])
        tolerance = NOTABLE * max(node["inflow_max_l_s"], peak, 1e-3)
        reach = run.downstream([name], peak - found) if peak - found > tolerance else None
        yield Reading(node["type"], name, peak, found, "l/s", tolerance, None, -1, reach, why)


def _maximum(series: Points, start: float, end: float) -> float:
    times, values = series
    ends = np.interp([start, end], times, values, 0, 0)
    return float(max(*ends, values[(times >= start) & (times <= end)].max(initial=-math.inf)))


def _own_rain(run: Run) -> Iterator[Reading]:
    """The maximum reading of each gauge in the model's period; if that is dry, in its series."""
    own, why = run.own, Text("the run leaves out the heaviest rain: check its dates and duration")
    if run.intent.rain is not None or own.file.keyword("IGNORE_RAINFALL") == "YES":
        return
    period = own.inventory.report_start_s, own.inventory.duration_s
    gauges = {row.tokens[0]: row.tokens for row in own.file.rows("RAINGAGE")}
    from_files = any(words[4].upper() == "FILE" for words in gauges.values())
    if from_files and run.period_s == (0, period[1]) and run.solution.facts["wet_inflow_m3"]:
        return  # The whole period is checked and has rain, so a long file need not be read.
    in_period, in_run = (
        {
            name: y[(x > start - read_seconds(gauges[name][2])) & (x < end)].max(initial=0)
            for name, (x, y) in own.rain.items()
        }
        for start, end in (period, run.period_s)
    )
    for name, (_, readings) in own.rain.items():
        asked = in_period[name] if any(in_period.values()) else readings.max(initial=0)
        yield Reading(
            "gauge", name, asked, in_run[name], "", 1e-9 + NOTABLE * asked, None, -1, why=why
        )


def _saved_runoff(run: Run) -> Iterator[Reading]:
    """A hot start may have water on the subcatchments, which helps to clean the sewers."""
    if run.own.uses("HOTSTART"):
        facts, why = run.solution.facts, Text("rain from the hot start runs off in a dry case")
        tolerance = 1 + NOTABLE * facts["inflow_m3"]
        yield Reading("network", "*", 0, facts["runoff_inflow_m3"], "m³", tolerance, why=why)


def _wetter_months(run: Run) -> Iterator[Reading]:
    """A design storm may come in any month, and is run in the one in which the model starts."""
    if run.intent.rain is None:
        return
    why = Text("more of the rain infiltrates into the sewer in another month")
    users = [row.tokens for row in run.own.file.rows("RDII")]
    for name, months in read_unit_hydrographs(run.own.file).items():
        shares = [100 * sum(share for share, _ in month.values()) for month in months]
        asked, found = max(shares), shares[run.own.inventory.start.month - 1]
        if nodes := [run.own.node_id(node) for node, own, *_ in users if own.upper() == name]:
            tolerance = 1e-9 + NOTABLE * asked
            reach = run.around(nodes) if asked - found > tolerance else None
            yield Reading("hydrograph", name, asked, found, "%", tolerance, None, -1, reach, why)


def _skipped(run: Run) -> Iterator[Reading]:
    """Outside a model's [EVENTS], SWMM computes the runoff and drops it."""
    if not any(run.own.file.rows("EVENT")):
        return
    subcatchments = run.solution.inventory.subcatchments
    runoff = sum(each["runoff_m3"] for each in subcatchments if run.own.node_id(each["outlet"]))
    found, why = (
        run.solution.facts["runoff_inflow_m3"],
        Text("runoff falls outside the model's events"),
    )
    yield Reading("network", "*", runoff, found, "m³", 1 + NOTABLE * runoff, None, -1, why=why)


def _stranded(run: Run) -> Iterator[Reading]:
    """SWMM keeps the rain on a subcatchment with no width or slope, or whose outlet is no node."""
    rows = {row.tokens[0].upper(): row.tokens for row in run.own.file.rows("SUBCATCHMENT")}
    with_lids = {row.tokens[0].upper() for row in run.own.file.rows("LID_USAGE")}
    for each in run.solution.inventory.subcatchments:
        path = [each["id"].upper()]
        while not (node := run.own.node_id(outlet := rows[path[-1]][2].upper())):
            if outlet in path or outlet not in rows:
                break
            path.append(outlet)
        is_level = path[0] not in with_lids and not all(map(float, rows[path[0]][5:7]))
        if node and not is_level:
            continue
        why = Text("the subcatchment has no width or no slope, so its rain does not run off")
        if not node:
            why = Text("the subcatchment does not drain to any node")
        rain_m3 = each["rain_mm"] / 1000 * each["area_ha"] * _M2_PER_HA
        found = each["runoff_m3"] if node else 0
        if found < NOTABLE * rain_m3:
            # Its peak is taken as all its rain in a quarter of an hour.
            reach = run.downstream([node], 1000 * rain_m3 / (HOUR / 4)) if node else None
            yield Reading("subcatchment", each["id"], rain_m3, found, "m³", 1, None, -1, reach, why)
