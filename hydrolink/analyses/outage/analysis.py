"""The outage analysis."""

from __future__ import annotations

from hydrolink.analyses.outage.checks import check_outages
from hydrolink.analyses.outage.keys import OutageKeys
from hydrolink.analyses.outage.table import (
    isolation_valves,
    outages,
    ranked,
    segment_table,
    segments,
)
from hydrolink.analyses.sweeps.start import keep_table, starts
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.water.run import WaterRun

TABLE = TableSpec(
    "outages",
    Text("Outages"),
    Text(
        "Each link, or each segment between valves, is taken out of service in turn, to find the "
        "demand that can no longer be met."
    ),
    {
        "rank": Text("Rank"),
        "segment": Text("Segment"),
        "segment_links": Text("Links"),
        "unserved_l_s": Text("Demand lost"),
        "cut_off_l_s": Text("Demand cut off"),
        "cut_off_junctions": Text("Junctions cut off"),
        "cut_off_inhabitants": Text("Inhabitants cut off"),
        "under_pressure_l_s": Text("Demand at low pressure"),
        "under_pressure_junctions": Text("Junctions at low pressure"),
        "under_pressure_inhabitants": Text("Inhabitants at low pressure"),
        "tank_lasts_h": Text("A tank is empty after"),
    },
    details=("time_s", "rank", "type", "cut_off_junctions", "under_pressure_junctions"),
)
SEGMENTS = TableSpec("segments", Text("Isolation segments"), headings=TABLE.headings)


class Outages(OutageKeys):
    """The loss of each pipe, pump or segment in turn."""

    def analyse(self, run: WaterRun) -> None:
        """Add the findings and the tables of every outage to the run's result."""
        network = run.base.network
        valves = isolation_valves(self, network, run.job.result.warnings)
        if not (cases := segments(self, valves, network)):
            raise self.error(
                "the model has no pipe or pump to take out of service", "Choose some with 'links'."
            )
        tables = []
        for start, judge in starts(self, run):
            sweep_result = outages(self, cases, start)
            tables.append(ranked(check_outages(judge, sweep_result, start.instant.time_s)))
            passed = tables[-1][tables[-1]["status"] == "pass"].dropna(subset="tank_lasts_h")
            if len(passed) and not self.duration_h:
                first = passed.loc[passed["tank_lasts_h"].idxmin()]
                note = Text(
                    "{scenario}: no time until the repair is given, so outages pass even if they "
                    "drain a tank. Without {link}, a tank may be empty after about {hours:.1f} h.",
                    scenario=start.name,
                    link=first["link_id"],
                    hours=first["tank_lasts_h"],
                )
                run.job.result.warnings.append(note)
        keep_table(run, TABLE, tables)
        if self.valves:
            keep_table(run, SEGMENTS, [segment_table(cases, table, network) for table in tables])
