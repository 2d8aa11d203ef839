"""The fire-flow analysis."""

from __future__ import annotations

from hydrolink.analyses.fire.checks import check_fire_flow
from hydrolink.analyses.fire.keys import FireFlowKeys
from hydrolink.analyses.fire.table import fire_flow, fire_sites
from hydrolink.analyses.sweeps.start import keep_table, starts
from hydrolink.core.results import StudyResult
from hydrolink.core.tables import TableSpec
from hydrolink.core.text import Text
from hydrolink.rules.pack import Rule
from hydrolink.water.run import WaterRun

TABLE = TableSpec(
    "fireflow",
    Text("Fire flow"),
    Text(
        "A fire flow is drawn at each site in turn, and the pressure that remains there and "
        "at the customers is checked against its limit."
    ),
    {
        "hydrants": Text("Hydrants"),
        "required_flow_l_s": Text("Required flow"),
        "available_flow_l_s": Text("Available flow"),
        "static_pressure_m": Text("Pressure without the fire"),
        "residual_pressure_m": Text("Residual pressure"),
        "limiting_node_id": Text("Limiting node"),
        "limiting_pump_id": Text("Pump at the end of its curve"),
        "available_for_h": Text("Tanks give the available flow for"),
    },
    details=("time_s", "limiting_node_id", "limiting_pump_id"),
)


class FireFlow(FireFlowKeys):
    """A fire at each junction or hydrant in turn."""

    def analyse(self, run: WaterRun) -> None:
        """Add the findings and the table of every fire to the run's result."""
        result, minimum, others = run.job.result, self.min_pressure_m, self.customer_pressure_m
        _set_minimum(result, "fire.residual_pressure", minimum)
        _set_minimum(result, "fire.customer_pressure", minimum if others is None else others)
        sites, unplaced = fire_sites(self, run.base.network)
        tables = []
        for start, judge in starts(self, run):
            sweep_result = fire_flow(self, sites, start)
            tables.append(check_fire_flow(judge, sweep_result, start.instant.time_s))
            for name in unplaced:
                note = Text("no junction is within {reach:g} m of it", reach=self.snap_m)
                judge.missing("fire.residual_pressure", "hydrant", name, note)
        keep_table(run, TABLE, tables)


def _set_minimum(result: StudyResult, rule: str, minimum: float | None) -> None:
    """Put a limit of the analysis into the pack, so that the report shows it as the study's."""
    if minimum is not None:
        changed = {rule: Rule(min=[minimum], enabled=result.pack.rules[rule].enabled)}
        result.pack = result.pack.override(changed, {}, "study")
