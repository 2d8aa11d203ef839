"""The command line.

Each module in ``commands`` is one command, under the name ``command``. All are imported at
every start, so they import heavy modules only inside their functions.
"""

from __future__ import annotations

import atexit
import gc
import io
import sys

import click

from hydrolink._version import __version__
from hydrolink.cli.commands import (
    calc,
    calibrate,
    check,
    compare,
    diff,
    doctor,
    fireflow,
    history,
    init,
    outages,
    remedy,
    rules,
    run,
    size,
    spills,
    surge,
)
from hydrolink.core.errors import HydrolinkError, InputError, Place, suggest

INTERRUPTED = 130
COMMANDS = {
    "calc": calc.command,
    "calibrate": calibrate.command,
    "check": check.command,
    "compare": compare.command,
    "diff": diff.command,
    "doctor": doctor.command,
    "fireflow": fireflow.command,
    "history": history.command,
    "init": init.command,
    "outages": outages.command,
    "remedy": remedy.command,
    "rules": rules.command,
    "run": run.command,
    "size": size.command,
    "spills": spills.command,
    "surge": surge.command,
}


class _Commands(click.Group):
    def get_command(self, ctx: click.Context, cmd_name: str) -> click.Command | None:
        if cmd_name not in (names := self.list_commands(ctx)):
            ctx.fail(f"No such command {cmd_name!r}. {suggest(cmd_name, names)}")
        return self.commands[cmd_name]

    def invoke(self, ctx: click.Context) -> None:
        # A console or log in a legacy code page must not turn a Greek letter into a crash.
        for stream in (sys.stdout, sys.stderr):
            if isinstance(stream, io.TextIOWrapper):
                stream.reconfigure(errors="replace")
        try:
            super().invoke(ctx)
            return
        except KeyboardInterrupt:
            click.echo("Interrupted.", err=True)
            ctx.exit(INTERRUPTED)
        except BrokenPipeError:
            raise
        except OSError as failure:
            place = Place(str(failure.filename)) if failure.filename else None
            hint = "Check the path, its permissions and the free space."
            error: HydrolinkError = InputError(failure.strerror or str(failure), hint, place)
        except HydrolinkError as failure:
            error = failure
        click.echo(f"Error: {error}", err=True)
        ctx.exit(error.exit_code)


@click.group(
    cls=_Commands, commands=COMMANDS, context_settings={"help_option_names": ["-h", "--help"]}
)
@click.version_option(__version__, prog_name="hydrolink")
def main() -> None:
    """Build EPANET and SWMM models from Italian design rules, and check them clause by clause.

    Exit codes: 0 nothing fails, 1 a rule fails, 2 bad input, 3 inconclusive.
    """
    # Imports make many objects but no garbage. Collecting less often saves 0.3 s.
    gc.set_threshold(100_000)
    atexit.register(gc.freeze)
