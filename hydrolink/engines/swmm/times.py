"""The period that a SWMM model simulates."""

from __future__ import annotations

from datetime import datetime, timedelta

from hydrolink.core.errors import InputError, Place
from hydrolink.core.units import DAY
from hydrolink.engines.inp import InpFile
from hydrolink.engines.swmm.timeseries import read_date, read_seconds

GENERATED_START = datetime(2001, 1, 1)
MAX_STEPS = 100_000_000
"""Thirty years at 10 s. The smallest sewer takes a quarter of an hour over so many."""


def set_period(file: InpFile, start: datetime, warm_up_s: float, duration_s: float) -> None:
    """Have the model run through a warm-up, of which SWMM reports nothing, and a duration."""
    for key, after in (("REPORT_START", warm_up_s), ("END", warm_up_s + duration_s)):
        moment = start + timedelta(seconds=round(after))
        file.set_option("OPTIONS", f"{key}_DATE", f"{moment:%m/%d/%Y}")
        file.set_option("OPTIONS", f"{key}_TIME", f"{moment:%H:%M:%S}")


def refuse_endless_run(file: InpFile, duration_s: float, step_s: float) -> None:
    """A run that cannot end in a useful time is a slip in its dates or its step."""
    events = [row.tokens for row in file.rows("EVENT")]
    routed_s = sum(_seconds(*words[2:4]) - _seconds(*words[:2]) for words in events)
    if (steps := min(routed_s or duration_s, duration_s) / step_s) > MAX_STEPS:
        rows = [row for row in file.rows("OPTION") if row.tokens[0].upper() == "ROUTING_STEP"]
        cause = (
            f"{duration_s / DAY:,.0f} days in steps of {step_s:g} s are {steps:,.0f} steps, "
            f"and the limit is {MAX_STEPS:,}"
        )
        hint = "Check the dates and the routing step, or route only the wet periods with [EVENTS]."
        raise InputError(cause, hint, file.place(rows[-1]) if rows else Place(file.source))


def _seconds(date: str, time: str) -> float:
    return ((read_date(date) or GENERATED_START) - GENERATED_START).total_seconds() + read_seconds(
        time
    )


def route_throughout(file: InpFile) -> None:
    """Undo a model's ways of skipping periods, which were chosen for other loads."""
    for row in file.rows("EVENT"):
        file.replace(row, [])
    for option in ("IGNORE_ROUTING", "SKIP_STEADY_STATE"):
        if file.keyword(option, "NO") != "NO":
            file.set_option("OPTIONS", option, "NO")
