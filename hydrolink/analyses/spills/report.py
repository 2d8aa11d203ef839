"""The tables and findings of a long run."""

from __future__ import annotations

import calendar
import math
from collections import defaultdict
from collections.abc import Sequence
from dataclasses import dataclass, field
from datetime import timedelta

import pandas as pd

from hydrolink.analyses.spills.pieces import Outcome, Piece, Setup, Tally, years_of
from hydrolink.analyses.spills.rain import Period, Record, merged
from hydrolink.core.audit import AuditEntry, AuditStatus
from hydrolink.core.findings import NETWORK, Status
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.tasks import Failure
from hydrolink.core.text import Text
from hydrolink.core.units import DAY, HOUR
from hydrolink.engines.swmm.readings import CONTINUITY, Reading
from hydrolink.rules.judge import Judge
from hydrolink.study.scenarios import BASE

RULE = "spills.load"
_COMPLETE = 0.99
"""The share of a year that must be measured for its load to pass."""

_COLUMNS = ["year", "count", "hours", "volume_m3", "measured_days"]
_HEADINGS = {
    "year": Text("Calendar year"),
    "count": Text("Events"),
    "hours": Text("Hours of flow"),
    "measured_days": Text("Time with rain data"),
}
SPILLS = TableSpec(
    "spills",
    Text("Spills by overflow and year"),
    Text("A spill belongs to the year in which it starts. Gaps in the rain may hide others."),
    {"outfall_id": Text("Overflow's outfall"), **_HEADINGS},
)
FLOODING = TableSpec(
    "flooding",
    Text("Flooding by node and year"),
    Text("Floods are counted as spills are. Nodes that never flood are left out."),
    _HEADINGS,
)
YEARS = TableSpec(
    "spill_years",
    Text("Spilt load by year"),
    Text("The share of the load is indicative: it comes from assumed concentrations."),
    {
        **_HEADINGS,
        "missing_days": Text("Time without rain data"),
        "load_pct": Text("Share of the dry-weather load"),
    },
)
GAPS = TableSpec(
    "rain_gaps",
    Text("Gaps in the rain record"),
    Text("Nothing is known of the rain in these periods, and they are not counted as dry."),
    {
        "gauge": Text("Rain gauge"),
        "start": Text("Start of the gap"),
        "end": Text("End of the gap"),
        "missing_days": Text("Time without rain data"),
    },
)


def _headline(spills: pd.DataFrame) -> Text:
    """The totals in one sentence, for those who read only the console or the summary."""
    volumes = spills.groupby("outfall_id")["volume_m3"].sum()
    return Text(
        "Spills: {count:,.0f}, with {volume:,.0f} m³ in all. The largest volume is at {outfall}.",
        count=float(spills["count"].sum()),
        volume=float(volumes.sum()),
        outfall=str(volumes.idxmax()),
    )


class _Yearly(defaultdict[tuple[int, int], Tally]):
    """Tallies by year and node, to which pieces are added in order of time."""

    def __init__(self, separation_s: float) -> None:
        super().__init__(Tally)
        self._separation_s = separation_s
        self._last_s: dict[int, float] = {}

    def add(self, tallies: dict[tuple[int, int], Tally]) -> None:
        for (year, node), part in sorted(tallies.items()):
            whole = self[year, node]
            continues = part.first_s - self._last_s.get(node, -math.inf) < self._separation_s
            whole.count += part.count - continues
            whole.seconds += part.seconds
            whole.volume_m3 += part.volume_m3
            whole.sewage_m3 += part.sewage_m3
            if part.count:
                self._last_s[node] = part.last_s


@dataclass
class Totals:
    """The sum of a run's pieces. ``lost`` says why a year has no results."""

    setup: Setup
    period: Period
    record: Record
    nodes: list[str]
    routed_s: float = 0
    drain_s: float = 0
    inflow_m3: float = 0
    error_m3: float = 0
    lost: dict[int, Text] = field(default_factory=dict)

    def __post_init__(self) -> None:
        self.spills, self.floods = (_Yearly(self.setup.separation_s) for _ in range(2))
        every = [gap for gaps in self.record.gaps.values() for gap in gaps]
        gaps = merged((gap[0] for gap in every), (gap[1] for gap in every))
        self.measured_days = {
            year: (end - start - sum(max(min(b, end) - max(a, start), 0) for a, b in gaps)) / DAY
            for year, start, end in years_of(self.setup.origin, self.period)
        }

    def add(self, piece: Piece, outcome: Outcome | Failure) -> None:
        """Add the next piece in order of time."""
        if isinstance(outcome, Failure):
            for year, *_ in years_of(self.setup.origin, (piece.start_s, piece.end_s)):
                self.lost[year] = outcome.reason
            return
        self.spills.add(outcome.spills)
        self.floods.add(outcome.floods)
        self.routed_s += outcome.routed_s
        self.drain_s = max(self.drain_s, outcome.drain_s)
        self.inflow_m3 += outcome.inflow_m3
        self.error_m3 += outcome.error_m3

    def write(self, result: StudyResult, gaps: Sequence[AuditEntry] = ()) -> None:
        """Add the tables, the findings and the audit to a result. ``gaps`` withhold passes."""
        flooded = tuple(sorted({node for _, node in self.floods}))
        spills = self._table("outfall_id", self.spills, self.setup.overflows)
        result.add_table(SPILLS, spills)
        if spills["volume_m3"].sum() > 0:
            result.warnings.insert(0, _headline(spills))
        result.add_table(FLOODING, self._table("node_id", self.floods, flooded))
        judge = Judge(result.pack, BASE, audit=gaps)
        self._check_continuity(result, judge)
        rows = [self._check_year(judge, year) for year in self.measured_days]
        result.add_table(YEARS, pd.DataFrame(rows))
        result.records += judge.findings
        self._write_gaps(result)

    def _is_known(self, year: int) -> bool:
        return year not in self.lost and self.measured_days[year] > 0

    def _table(self, key: str, tallies: _Yearly, nodes: tuple[int, ...]) -> pd.DataFrame:
        rows = []
        for node in nodes:
            for year, days in self.measured_days.items():
                tally = tallies[year, node]
                figures = tally.count, tally.seconds / HOUR, tally.volume_m3
                known = figures if self._is_known(year) else (math.nan,) * 3
                rows.append((self.nodes[node], year, *known, days))
        return pd.DataFrame(rows, columns=[key, *_COLUMNS])

    def _check_continuity(self, result: StudyResult, judge: Judge) -> None:
        error = 100 * self.error_m3 / (self.inflow_m3 or 1)
        limit = result.pack.rules["sewer.continuity"].limits.fail_above
        status, note = AuditStatus.PASS, ""
        if not error <= limit:
            status = AuditStatus.INCONCLUSIVE
            note = Text("SWMM's continuity error is {error:.1f} %", error=error)
            judge.inconclusive_reason = note
            judge.state(RULE, *NETWORK, Status.INCONCLUSIVE, note)
        entry = CONTINUITY.entry(Reading(*NETWORK, 0, error, "%", limit), status, note)
        result.analysis_audit.append((BASE, entry._replace(rules=(RULE,))))

    def _check_year(self, judge: Judge, year: int) -> dict[str, float]:
        """Check a year's spilt load, as a share of the dry-weather load of its measured days."""
        setup, days, whole = self.setup, self.measured_days[year], 365 + calendar.isleap(year)
        sewage, runoff = (judge.pack.value(f"spills.{k}_bod_mg_l") for k in ("sewage", "runoff"))
        foul = [self.spills[year, node] for node in setup.overflows if node in setup.foul]
        load = sum(t.sewage_m3 * sewage + (t.volume_m3 - t.sewage_m3) * runoff for t in foul)
        dry_load = setup.dry_l_s / 1000 * days * DAY * sewage
        share = 100 * load / dry_load if dry_load and self._is_known(year) else math.nan
        where = RULE, NETWORK[0], str(year)
        note = Text(
            "indicative, with BOD₅ of {sewage:g} mg/l in sewage and {runoff:g} mg/l in runoff; "
            "rain data for {days:.1f} of {whole} days",
            sewage=sewage,
            runoff=runoff,
            days=days,
            whole=whole,
        )
        # Rounded as ``Judge`` rounds a margin.
        could_pass = not round(share, 9) > judge.pack.rules[RULE].limits.fail_above
        if year in self.lost:
            judge.state(*where, Status.INCONCLUSIVE, self.lost[year])
        elif not setup.dry_l_s:
            judge.missing(*where, Text("needs a dry-weather flow"))
        elif could_pass and days < _COMPLETE * whole:
            judge.missing(*where, Text("needs a whole year of rain ({note})", note=note))
        else:
            judge.check(*where, share, note=note)
        volume = sum(self.spills[year, node].volume_m3 for node in setup.overflows)
        return {
            "year": year,
            "measured_days": days,
            "missing_days": whole - days,
            "volume_m3": volume if self._is_known(year) else math.nan,
            "load_pct": share,
        }

    def _write_gaps(self, result: StudyResult) -> None:
        def moment(time_s: float) -> str:
            return f"{self.setup.origin + timedelta(seconds=time_s):%Y-%m-%d %H:%M}"

        rows = [
            (name, moment(start), moment(end), (end - start) / DAY)
            for name, gaps in self.record.gaps.items()
            for start, end in gaps
        ]
        if rows:
            result.add_table(GAPS, pd.DataFrame(rows, columns=list(GAPS.headings)))
            note = Text(
                "The rain record has gaps of {days:.2f} days in all. They are not counted as dry, "
                "and spills in them are unknown.",
                days=(self.period[1] - self.period[0]) / DAY - sum(self.measured_days.values()),
            )
            result.warnings.append(note)
