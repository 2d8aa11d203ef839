"""What the checks of fire flow and outages share."""

from __future__ import annotations

import math
from collections.abc import Callable
from typing import Any

import numpy as np
import pandas as pd

from hydrolink.core.findings import NETWORK, Status, worst
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge


def judge_cases(
    judge: Judge,
    cases: pd.DataFrame,
    element: Callable[[Any], tuple[str, str]],
    rules: tuple[str, ...],
    check: Callable[[Any], str],
    time_s: int,
) -> pd.DataFrame:
    """Check each case with ``check``, which returns its note, and add ``status`` to the table.

    ``element`` gives the type and ID under which a case's findings are listed.
    """
    statuses, notes, shared = [], [], judge.audit
    for case in cases.itertuples():
        first, judge.audit = len(judge.findings), [*shared, *case.audit]
        for rule in rules if case.inconclusive_reason else ():
            judge.state(rule, *element(case), Status.INCONCLUSIVE, case.inconclusive_reason, time_s)
        note = case.inconclusive_reason or check(case)
        notes.append(case.audit[0].note if case.audit else note)
        statuses.append(worst(finding.status for finding in judge.findings[first:]).value)
    judge.audit = shared
    table = cases.drop(columns=["inconclusive_reason", "audit"]).replace(-np.inf, np.nan)
    texts = pd.Series(notes, cases.index, dtype=object)
    return table.assign(status=statuses, note=texts, scenario=judge.scenario, time_s=time_s)


def check_before(judge: Judge, rule: str, before: pd.DataFrame, time_s: int) -> None:
    """Report the customers whose pressure is already too low before any fire or outage."""
    low = before[~(before["pressure_m"] >= before["minimum_m"])]
    for node, pressure, minimum in low[["pressure_m", "minimum_m"]].itertuples():
        if math.isnan(pressure):
            judge.state(rule, "junction", node, Status.FAIL, Text("it is disconnected"), time_s)
        else:
            judge.check(rule, "junction", node, pressure, minimum=minimum, time_s=time_s)
    if low.empty and not before.empty:
        judge.state(rule, *NETWORK, Status.PASS, time_s=time_s)
