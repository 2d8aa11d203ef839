"""Every worker, and every run that changes nothing, pays for what it imports."""

import subprocess
import sys

LIGHT = (
    *("analyses.fire.cases", "analyses.fire.over_time", "analyses.outage.cases"),
    *("analyses.sizing.trials", "engines.epanet.simulation", "engines.swmm.simulation"),
    *("execution.worker", "pipeline.batch", "pipeline.overview"),
)


def test_tasks_and_the_overview_of_a_run_need_no_tables_or_schemas():
    code = f"import sys, {', '.join(f'hydrolink.{name}' for name in LIGHT)}; print(*sys.modules)"
    loaded = subprocess.check_output([sys.executable, "-c", code], text=True).split()
    assert not {"pandas", "pydantic", "pyswmm"} & set(loaded)
