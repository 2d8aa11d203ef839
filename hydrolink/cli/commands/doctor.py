"""``hydrolink doctor``."""

from __future__ import annotations

import contextlib
import math
import platform

import click

_PACKAGES = ("wntr", "epanet-plus", "pyswmm", "swmm-toolkit", "pandas", "geopandas", "matplotlib")


def _solve_with_swmm() -> tuple[str, float, float]:
    """Imported in the worker, so that a library that does not load is one failed line."""
    from hydrolink.engines.swmm.doctor import solve_tiny

    return solve_tiny()


@click.command("doctor")
def command() -> None:
    """Solve a tiny model on each engine, and print versions."""
    from importlib import metadata

    from hydrolink._version import __version__
    from hydrolink.cli.verdict import styled
    from hydrolink.core.errors import HydrolinkError
    from hydrolink.core.tasks import Task, run_one
    from hydrolink.engines.epanet import doctor as epanet
    from hydrolink.engines.epanet.library import PACKAGES, library_path
    from hydrolink.execution.processes import ProcessRunner

    click.echo(
        f"hydrolink {__version__}, Python {platform.python_version()}, {platform.platform()}"
    )
    installed = {
        each.name.replace("_", "-").lower(): each.version for each in metadata.distributions()
    }
    click.echo(", ".join(f"{name} {installed.get(name, 'missing')}" for name in _PACKAGES))
    present = [engine for engine in PACKAGES if library_path(engine)]
    tasks = [Task(engine, epanet.solve_tiny, (engine,)) for engine in present or PACKAGES]
    all_agree = True
    with contextlib.closing(ProcessRunner(1, timeout_s=60)) as runner:
        for task in (*tasks, Task("swmm", _solve_with_swmm)):
            try:
                version, solved, exact = run_one(runner, task)
                agrees = math.isclose(solved, exact, rel_tol=0.02)
                outcome = f"{version}: {solved:.4g} against {exact:.4g} by hand"
            except HydrolinkError as error:
                agrees, outcome = False, str(error)
            all_agree &= agrees
            click.echo(f"{styled('pass' if agrees else 'fail', 5)} {task.label:<11} {outcome}")
    for engine in (engine for engine in PACKAGES if present and engine not in present):
        click.echo(f"{'-':<5} {engine:<11} not available here; --engine auto uses the other")
    click.get_current_context().exit(0 if all_agree else 3)
