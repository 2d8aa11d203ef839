"""Choosing the EPANET version for a model."""

from __future__ import annotations

from hydrolink.core.errors import HydrolinkError, InputError
from hydrolink.core.model import Model
from hydrolink.core.tasks import Runner, Task, run_one
from hydrolink.engines.epanet.inventory import Inventory, take_inventory
from hydrolink.engines.epanet.library import EPANET_23, WNTR, library_path
from hydrolink.engines.epanet.proofreading.options import foreign_pressure_unit
from hydrolink.engines.inp import InpFile, Row

AUTO = "auto"


def open_model(
    model: Model, wanted: str, runner: Runner, generated: bool = False
) -> tuple[str, Inventory]:
    """The engine that will run a model, and what it finds there.

    ``auto`` is WNTR's EPANET 2.2, or 2.3 where the platform or the file needs it. A ``generated``
    model suits either, so the solver need not be tried on it.
    """
    engines = [wanted]
    if wanted == AUTO:
        engines = [engine for engine in (WNTR, EPANET_23) if library_path(engine)] or [WNTR]
    file = InpFile.of(model)
    if needs := _needs_23(file):
        row, reason = needs
        if wanted == WNTR:
            cause = f"'{' '.join(row.tokens)}' is for EPANET 2.3: {reason}"
            raise InputError(cause, "Use --engine auto or epanet-2.3.", file.place(row))
        engines = [EPANET_23]
    errors = []
    for engine in engines:
        try:
            task = Task(model.source, take_inventory, (model, engine, not generated))
            return engine, run_one(runner, task)
        except HydrolinkError as error:
            errors.append(error)
    # The version that names a line and finds the fewest errors is the one that the file is for.
    raise min(errors, key=lambda e: (e.exit_code, ", line " not in str(e), str(e).count("\n")))


def _needs_23(file: InpFile) -> tuple[Row, str] | None:
    """A row that only EPANET 2.3 understands and 2.2 may silently ignore, with the reason."""
    for section in ("CONTROLS", "RULES"):
        for row in file.rows(section):
            if row.tokens[-1].upper() == "DISABLED" and row.tokens[0].upper() != "RULE":
                return row, "2.2 cannot disable it"
    if leak := next(file.rows("LEAKAGE"), None):
        return leak, "2.2 has no leakage"
    if unit := foreign_pressure_unit(file):
        name = unit.tokens[1].lower()
        return unit, f"2.2 would not read pressures in {name} with these flow units"
    rows = [row for row in file.rows("DEMANDS") if row.tokens[0].upper().startswith("MULT")]
    junctions = {row.tokens[0] for row in file.rows("JUNCTIONS")} if rows else ()
    cause = "2.2 would read it as the demand multiplier"
    return next(((row, cause) for row in rows if row.tokens[0] in junctions), None)
