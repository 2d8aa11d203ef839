"""Time steps with which EPANET would crash, or never end."""

from __future__ import annotations

from hydrolink.core.errors import InputError, Place
from hydrolink.core.model import Model
from hydrolink.core.units import clock
from hydrolink.engines.epanet.inventory import Inventory
from hydrolink.engines.inp import InpFile

MAX_STEPS = 2_000_000
"""A year at steps of 16 s."""

_RULE_STEPS = 10


def refuse_endless(model: Model, inventory: Inventory, duration_s: int) -> None:
    """Refuse a run with more steps than any check needs. ``model`` is the user's own file."""
    step = inventory.times["hydraulic_step"]
    if duration_s > MAX_STEPS * step:
        file = InpFile.of(model)
        rows = [row for row in file.rows("TIMES") if row.tokens[0].upper().startswith("DURA")]
        own = rows and duration_s == inventory.times["duration"]
        cause = (
            f"a run of {clock(duration_s)} in steps of {clock(step)} takes "
            f"{duration_s // step:,} steps, and the maximum is {MAX_STEPS:,}"
        )
        hint = "Shorten the duration, or lengthen the hydraulic, pattern and report time steps."
        raise InputError(cause, hint, file.place(rows[-1]) if own else Place(model.source))


def with_rule_step(model: Model, inventory: Inventory) -> Model:
    """Set a rule step of 1 s where EPANET's default, a tenth of the step, is 0 and crashes it."""
    if inventory.times["hydraulic_step"] >= _RULE_STEPS:
        return model
    file = InpFile.of(model)
    given = "".join(file.option("TIMES", "RULE") or ())
    if next(file.rows("RULES"), None) and not set(given) & set("123456789"):
        file.set_option("TIMES", "RULE TIMESTEP", clock(1), match="RULE")
    return file.model()
