"""What the audit adds to a command, in processor time.

The command is run in this process, with its tasks inline: in turn as it is, and with the audit's
tests replaced by ones that look at nothing. The time of starting up is added to both.
"""

import contextlib
import io
import subprocess
import sys
import tempfile
import time
from typing import NamedTuple
from unittest import mock

from hydrolink.analyses.fire.audit import FIRE_FLOW, DrawnFlow
from hydrolink.cli import main
from hydrolink.engines.epanet.audit.nodes import TankBalance
from hydrolink.engines.epanet.audit.reading import Reading
from hydrolink.engines.epanet.audit.solver import AuditedSolver
from hydrolink.engines.epanet.simulation import simulate
from hydrolink.engines.epanet.toolkit import Project
from hydrolink.execution.processes import ProcessRunner

_START = "import time, hydrolink.cli, hydrolink.pipeline.study; print(time.process_time())"


class _Times(NamedTuple):
    whole_s: float
    epanet_s: float


def _without_audit() -> list[contextlib.AbstractContextManager[object]]:
    drawn = Reading(FIRE_FLOW, "node", 0, 0, 0, "l/s", 0)
    no_intent = mock.MagicMock(of=lambda column: {}, rotating=())
    return [
        mock.patch.object(AuditedSolver, "_corrected", lambda _: []),
        mock.patch.object(TankBalance, "step", lambda *_: None),
        mock.patch.object(DrawnFlow, "measure", lambda *_: drawn),
        mock.patch("hydrolink.engines.swmm.simulation.Samples", return_value=mock.Mock(step=max)),
        mock.patch("hydrolink.sewer.solving.OwnInputs"),
        mock.patch("hydrolink.sewer.solving.state_designed"),
        mock.patch("hydrolink.sewer.solving.state_intent", return_value=no_intent),
        mock.patch("hydrolink.sewer.solving.audit_run", return_value=[]),
    ]


def _times(arguments: tuple[object, ...], audited: bool) -> _Times:
    solve, solving = Project.solve, []

    def inline(_, tasks, title=""):
        for task in tasks:
            no_auditors = task.function is simulate and not audited
            yield task.function(*task.args[: 3 if no_auditors else None])

    def timed_solve(project):
        start = time.process_time()
        try:
            return solve(project)
        finally:
            solving.append(time.process_time() - start)

    with contextlib.ExitStack() as stack:
        stack.enter_context(contextlib.chdir(stack.enter_context(tempfile.TemporaryDirectory())))
        stack.enter_context(contextlib.redirect_stdout(io.StringIO()))
        stack.enter_context(mock.patch.object(ProcessRunner, "run", inline))
        stack.enter_context(mock.patch.object(Project, "solve", timed_solve))
        for patch in [] if audited else _without_audit():
            stack.enter_context(patch)
        start = time.process_time()
        try:
            main([*map(str, arguments), "--no-cache"])
        except SystemExit as end:
            if end.code not in (0, 1, None):
                sys.exit(f"hydrolink {arguments[0]} ended with exit code {end.code}")
        return _Times(time.process_time() - start, sum(solving))


def print_cost(title: str, *arguments: object, repeats: int = 4) -> float:
    """Print the share that the audit adds, and return it.

    The shortest time of each kind counts, which leaves out the imports of the first run. Where the
    audit rejects an answer, EPANET works longer to find the right one: that part is shown too.
    """
    start = float(subprocess.check_output([sys.executable, "-c", _START]))
    rounds = [[_times(arguments, audited) for audited in (False, True)] for _ in range(repeats)]
    plain, audited = map(min, zip(*rounds, strict=True))
    base = start + plain.whole_s
    added, solving = ((after - before) / base for before, after in zip(plain, audited, strict=True))
    print(f"{title}: {base:.2f} s; the audit adds {added:.0%}, of which EPANET takes {solving:.0%}")
    return added
