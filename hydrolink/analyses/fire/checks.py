"""The checks of fire flow."""

from __future__ import annotations

import math
from typing import Any

import pandas as pd

from hydrolink.analyses.sweeps.checks import check_before, judge_cases
from hydrolink.analyses.sweeps.start import SweepResult
from hydrolink.core.findings import Status
from hydrolink.core.text import Text
from hydrolink.rules.judge import Judge

_NO_WATER = Text("the flow cannot reach it")


def check_fire_flow(judge: Judge, sweep_result: SweepResult, time_s: int) -> pd.DataFrame:
    """Check every fire case, and return the table with ``status`` and ``note``."""
    minimum = judge.pack.rules["fire.customer_pressure"].limits.fail_below
    check_before(judge, "fire.base_pressure", sweep_result.before.assign(minimum_m=minimum), time_s)

    def pressure(rule: str, node: str, value: float, note: str, no_water: str) -> None:
        if value == -math.inf:
            judge.state(rule, "junction", node, Status.FAIL, no_water, time_s)
        else:
            judge.check(rule, "junction", node, value, time_s=time_s, note=note)

    def check(case: Any) -> str:
        rule, node, other = "fire.customer_pressure", case.node_id, case.worst_node_id
        pressure("fire.residual_pressure", node, case.residual_pressure_m, "", _NO_WATER)
        if other:
            no_water = Text("{node} gets no water", node=other)
            pressure(rule, node, case.worst_pressure_m, Text("at {node}", node=other), no_water)
        else:
            judge.not_applicable(rule, "junction", node, Text("it affects no other customer"))
        if case.residual_pressure_m == -math.inf:
            return _NO_WATER
        if case.available_flow_l_s >= 0 and not case.limiting_node_id:
            return Text(
                "the available flow is at least this: the search ended before reaching a limit"
            )
        return ""

    rules = "fire.residual_pressure", "fire.customer_pressure"
    cases = sweep_result.cases
    return judge_cases(judge, cases, lambda case: ("junction", case.node_id), rules, check, time_s)
